//! The vehicle detectors on the lanes that lead into a unit of signals.

use crate::network::{Duty, GroupId, LinkIndex, LinkKind, Network, PieceId, Plan, Stage, TrackId};
use crate::sim::travellers::Refusal;
use crate::sim::vehicles::{Traffic, Vehicle};

/// A vehicle calls for a green from this far before its stop line.
const CALLING_M: f64 = 40.0;

/// A vehicle holds a green while it is within this of its stop line, as on a loop of the usual
/// length.
const PRESENCE_M: f64 = 12.0;
/// A faster one does so from this long before the line, as on a loop that is set back.
const SETBACK_S: f64 = 2.0;

/// A vehicle that is slower than this is in a queue.
const QUEUED_MS: f64 = 2.0;

/// An approach is followed upstream over at most so many tracks. Maps have runs of very short ones.
const MAX_TRACKS: usize = 64;

/// What the detectors see of one movement.
#[derive(Clone, Copy, Default)]
pub struct Detection {
    /// Someone needs a green.
    pub is_called: bool,
    /// Someone is at the stop line or about to pass it, and is not held by a red light or by a
    /// queue beyond the junction.
    pub is_discharging: bool,
    pub queued: u32,
}

/// The part of a storage link that a detector covers.
struct Zone {
    link: LinkIndex,
    /// Along the link's track.
    from_m: f64,
}

pub struct Detectors {
    zones: Vec<Zone>,
}

impl Detectors {
    /// Covers every lane that has a signal of the plan, and whatever leads into a short one.
    pub fn new(network: &Network, plan: &Plan) -> Self {
        let movements = plan.groups().filter(|(_, group)| !group.is_a_crossing());
        let connectors = movements.flat_map(|(_, group)| &group.tracks);
        let mut lanes: Vec<TrackId> = connectors
            .flat_map(|&connector| tracks_before(network, connector))
            .collect();
        lanes.sort_unstable();
        lanes.dedup();
        let mut zones = Vec::new();
        for lane in lanes {
            cover_approach(network, lane, &mut zones);
        }
        Self { zones }
    }

    /// Whether no vehicle is on or bound for any of their links, which is quick to tell.
    pub fn are_clear(&self, traffic: &Traffic) -> bool {
        let reservations = traffic.reservations();
        self.zones
            .iter()
            .all(|it| reservations.on(it.link).is_empty())
    }

    /// Adds what they see to `detections`, which are by group. `stage` is the one that has green.
    pub fn read(
        &self,
        traffic: &Traffic,
        plan: &Plan,
        stage: &Stage,
        detections: &mut [Detection],
    ) {
        for zone in &self.zones {
            let covered = traffic.reservations().on(zone.link).iter();
            let covered = covered.take_while(|it| it.at_m(traffic.motions()) >= zone.from_m);
            let mut is_lane_held = false;
            for vehicle in covered.filter_map(|it| traffic.vehicles().get(it.slot)) {
                let Some(arrival) = Arrival::of(vehicle, traffic.network(), plan) else {
                    continue;
                };
                let is_queued = vehicle.speed_ms() < QUEUED_MS;
                let has_no_room = vehicle.approach().refusal() == Some(Refusal::Room);
                is_lane_held |= is_queued
                    && !arrival.is_let_through
                    && (has_no_room || !stage.serves(arrival.group));
                let holding_m = PRESENCE_M.max(SETBACK_S * vehicle.speed_ms());
                let detection = &mut detections[arrival.group.index()];
                detection.is_discharging |= !is_lane_held && arrival.to_line_m <= holding_m;
                if !arrival.is_let_through && arrival.to_line_m <= CALLING_M {
                    detection.is_called = true;
                    let is_here = vehicle.journey().leg().index == zone.link;
                    detection.queued += u32::from(is_queued && is_here);
                }
            }
        }
    }
}

/// A vehicle that has not yet passed its stop line at a unit.
struct Arrival {
    group: GroupId,
    to_line_m: f64,
    /// It has reserved its way past the signal, and will go whatever that shows.
    is_let_through: bool,
}

impl Arrival {
    fn of(vehicle: &Vehicle, network: &Network, plan: &Plan) -> Option<Self> {
        let journey = vehicle.journey();
        let legs = journey.legs_ahead();
        let signalled = legs
            .iter()
            .position(|leg| leg.duty == Duty::Signal && leg.signal_unit == Some(plan.unit))?;
        let line_m = legs[..signalled].iter().rfind(|leg| leg.is_storage())?.to_m;
        let tracks = &journey.route().tracks[legs[signalled].route_index as usize..];
        Some(Self {
            group: network.signal_group(plan, tracks)?,
            to_line_m: line_m - journey.odometer_m(),
            is_let_through: journey.stop_line_m() > line_m,
        })
    }
}

/// Adds a zone for each storage link within calling distance of the stop line of a lane.
fn cover_approach(network: &Network, lane: TrackId, zones: &mut Vec<Zone>) {
    // Each track has the distance from its end to the stop line, once that has been found.
    let mut open = vec![(lane, None::<f64>)];
    for _ in 0..MAX_TRACKS {
        let Some((track, mut to_line_m)) = open.pop() else {
            return;
        };
        for (id, link) in network.links_along(track).rev() {
            let is_storage = link.kind == LinkKind::Storage;
            let Some(end_m) = to_line_m.or(is_storage.then_some(0.0)) else {
                continue;
            };
            let index = network.numbering().of(id);
            if is_storage && end_m < CALLING_M && zones.iter().all(|it| it.link != index) {
                zones.push(Zone {
                    link: index,
                    from_m: link.end_m() - (CALLING_M - end_m),
                });
            }
            to_line_m = Some(end_m + link.length_m());
        }
        if to_line_m.is_none_or(|it| it < CALLING_M) {
            open.extend(tracks_before(network, track).map(|it| (it, to_line_m)));
        }
    }
}

/// The vehicles' tracks that end where one begins.
fn tracks_before(network: &Network, track: TrackId) -> impl Iterator<Item = TrackId> {
    let port = network.track(track).ports[0];
    let before: PieceId = match network.piece_of(track).stretch() {
        Some(stretch) => stretch.road.node(port.end).into(),
        None => port.road.into(),
    };
    let pieces = network.piece(before).into_iter();
    pieces
        .flat_map(|piece| piece.tracks_with_ids())
        .filter(move |(_, it)| it.ports[1] == port)
        .map(|(id, _)| id)
}
