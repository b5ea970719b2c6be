//! The parts of the network that traffic has used, copied into flat arrays. The network itself is
//! laid out for sharing between versions, and a step is bound by cache misses.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::leg::{ConflictRange, Leg};
use super::stream::Stream;
use crate::document::{Mode, Riding};
use crate::network::{
    Conflict, Duty, Kind, LinkId, LinkIndex, LinkKind, Network, RightOfWay, Role, Track, TrackId,
};
use crate::sim::pool::Pool;

/// On a link that is shorter than this, one speed serves for all its bends.
const SHORTEST_SAMPLED_M: f64 = 14.0;
/// On a longer link, the speed of its bends is sampled this often.
const SAMPLE_M: f64 = 3.0;
/// So many samples lie at and beyond a link's end, for interpolating up to it.
const END_SAMPLES: u32 = 3;

/// No driver goes this many times as fast as the limit, so a bend that allows it slows nobody.
const TOP_LIMIT_SHARE: f64 = 1.1;

/// In a slow turn drivers accept more sideways acceleration than in a bend: AASHTO's side friction
/// is 0.35 at 20 km/h, and 0.27 at 32. That makes a turn faster by this share, which fades away
/// between these speeds.
const SLOW_TURN_GAIN: f64 = 0.14;
const SLOW_TURNS_MS: Range<f64> = 5.0..8.9;

/// A new list of legs has room for this many, which few journeys outgrow.
const USUAL_LEGS: usize = 32;

/// A conflict as one kind of traveller has it.
pub struct LinkConflict {
    pub other: LinkIndex,
    pub conflict: Conflict,
    pub relation: Relation,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    /// With bodies of the usual size on the other link.
    Touches,
    /// With lorries and buses there. Only a long vehicle has such conflicts.
    WithLong,
    /// A walker's, with a cycle track that runs along their way. No reservation covers it.
    Alongside,
    /// With a lane of a roundabout's ring that an entering driver gives way to, and does not cross.
    Watched,
}

pub struct LinkCache {
    network: Arc<Network>,
    riding: Riding,
    /// Where in `legs` each track is.
    tracks: FxHashMap<(TrackId, Kind), Range<u32>>,
    /// As they are for a traveller who keeps the limit, and whose odometer is at zero where the
    /// track begins.
    legs: Vec<Leg>,
    conflicts: Vec<LinkConflict>,
    bends_ms: Vec<f32>,
    spare_lists: Pool<Leg>,
}

impl LinkCache {
    pub fn new(network: Arc<Network>, riding: Riding) -> Self {
        Self {
            network,
            riding,
            tracks: FxHashMap::default(),
            legs: Vec::new(),
            conflicts: Vec::new(),
            bends_ms: Vec::new(),
            spare_lists: Pool::default(),
        }
    }

    pub fn network(&self) -> &Arc<Network> {
        &self.network
    }

    /// The riders' models, on which their speeds in bends and on slopes depend.
    pub fn riding(&self) -> &Riding {
        &self.riding
    }

    pub fn set_riding(&mut self, riding: Riding) {
        self.riding = riding;
    }

    /// An empty list for a traveller's legs.
    pub fn new_list(&mut self) -> Vec<Leg> {
        self.spare_lists.take(USUAL_LEGS)
    }

    pub fn recycle(&mut self, legs: Vec<Leg>) {
        self.spare_lists.keep(legs);
    }

    /// The links of a track, in order. A long vehicle must fit the track.
    pub fn legs(&mut self, track: TrackId, kind: Kind) -> &[Leg] {
        let kind = if kind.is_long() {
            kind
        } else {
            Kind::usual(kind.mode())
        };
        let known = self.tracks.get(&(track, kind)).cloned();
        let Range { start, end } = known.unwrap_or_else(|| self.copy_track(track, kind));
        &self.legs[start as usize..end as usize]
    }

    pub fn leg(&mut self, link: LinkId, kind: Kind) -> Leg {
        let legs = self.legs(link.track(), kind);
        legs[legs.partition_point(|leg| leg.link < link)]
    }

    pub fn conflicts(&self, range: ConflictRange) -> &[LinkConflict] {
        &self.conflicts[range.first as usize..range.end as usize]
    }

    /// The speed that the bends of a leg allow a driver at an odometer reading.
    pub fn bend_ms(&self, leg: &Leg, odometer_m: f64) -> f32 {
        let Some(first) = leg.bends else {
            return f32::INFINITY;
        };
        let samples = ((odometer_m.min(leg.to_m) - leg.from_m).max(0.0) / SAMPLE_M) as f32;
        let before = first as usize + samples as usize;
        let from_ms = self.bends_ms[before];
        let to_ms = self.bends_ms[before + 1];
        from_ms + (to_ms - from_ms) * (samples - samples as u32 as f32)
    }

    fn copy_track(&mut self, id: TrackId, kind: Kind) -> Range<u32> {
        let network = self.network.clone();
        let first = self.legs.len() as u32;
        let mode = kind.mode();
        let swept_path = kind.is_long().then(|| network.swept_path(id, kind));
        let swept_path = swept_path.flatten();
        let track = network.track(id);
        let junction = network.piece_of(id).junction();
        let arm = track.ports[0].arm();
        let duty = match (track.role, junction) {
            (Role::Connector { .. }, Some(junction)) => junction.mouth(arm).duty,
            (Role::Crossing(duty), _) => duty,
            _ => Duty::None,
        };
        let is_on_a_ring =
            (network.piece_of(id).stretch()).is_some_and(|it| it.road.traits.roundabout);
        let between_junctions = if is_on_a_ring {
            Stream::round_a_ring(track, network.drive())
        } else {
            Stream::FREE
        };
        let stream = Stream::of(track, network.drive()).unwrap_or(between_junctions);
        for (place, (link_id, link)) in network.links_along(id).enumerate() {
            let span_m = match &swept_path {
                Some(swept_path) => swept_path.spans_m[place].map(f64::from),
                None => [link.start_m(), link.end_m()],
            };
            let lists: [&[Conflict]; 2] = match (link.kind, &swept_path) {
                (LinkKind::Storage, _) => [&[], &[]],
                (LinkKind::ConflictArea, None) => [network.conflicts(link_id), &[]],
                (LinkKind::ConflictArea, Some(swept)) => [&swept.conflicts[0], &swept.conflicts[1]],
            };
            let mut conflicts = self.copy_conflicts(track, mode, span_m, lists);
            if let RightOfWay::RoundaboutEntry(_) = stream.right_of_way {
                self.watch_the_ring(link_id, &mut conflicts);
            }
            let (entry_ms, bends) = self.sample_bends(track, mode, span_m);
            let [from_m, to_m] = span_m;
            self.legs.push(Leg {
                link: link_id,
                index: network.numbering().of(link_id),
                track_start_m: 0.0,
                from_m,
                to_m,
                kind: link.kind,
                role: track.role,
                route_index: 0,
                shortfall_m: (link.end_m() - to_m) as f32,
                duty,
                signal_unit: junction.and_then(|it| Some(it.site.signals.as_ref()?.unit)),
                stream,
                is_a_zebra: matches!(track.role, Role::Crossing(_))
                    && junction.is_some_and(|it| it.mouth(arm).zebra),
                has_neighbours: mode == Mode::Car && network.lanes_abreast(id).next().is_some(),
                room_m: track.room_left_m.abs(),
                has_a_kerb: track.has_a_kerb,
                grade: track.line_for(mode).grade() as f32,
                conflicts,
                bends,
                open_ms: track.limit_ms,
                entry_ms,
                exit_ms2: f32::INFINITY,
            });
        }
        let range = first..self.legs.len() as u32;
        self.tracks.insert((id, kind), range.clone());
        range
    }

    /// Keeps those that touch a span of the track. The `lists` are of the conflicts with bodies of
    /// the usual size, and of those with long vehicles.
    fn copy_conflicts(
        &mut self,
        track: &Track,
        mode: Mode,
        [from_m, to_m]: [f64; 2],
        lists: [&[Conflict]; 2],
    ) -> ConflictRange {
        let network = &*self.network;
        let first = self.conflicts.len() as u32;
        for (conflicts, relation) in lists
            .into_iter()
            .zip([Relation::Touches, Relation::WithLong])
        {
            let here = conflicts.iter().filter(|it| {
                it.own_span_m()[0] <= to_m
                    && it.own_span_m()[1] >= from_m
                    && !track.runs_beside(|| network.track_of(it.other), it.own_span_m())
            });
            self.conflicts.extend(here.map(|&conflict| {
                let is_alongside = mode == Mode::Walk
                    && network
                        .track_of(conflict.other)
                        .runs_beside(|| track, conflict.other_span_m());
                LinkConflict {
                    other: network.numbering().of(conflict.other),
                    conflict,
                    relation: if is_alongside {
                        Relation::Alongside
                    } else {
                        relation
                    },
                }
            }));
        }
        ConflictRange {
            first,
            end: self.conflicts.len() as u32,
        }
    }

    /// Adds to the latest conflicts, which are those of a connector into a roundabout, the ones that
    /// its neighbours have with the other lanes of the ring.
    fn watch_the_ring(&mut self, entry: LinkId, range: &mut ConflictRange) {
        let network = &*self.network;
        let arm = network.track_of(entry).ports[0].arm();
        let piece = network.piece_of(entry.track());
        let goes_on_round = |track: &Track| {
            let onward = network.piece(track.ports[1].road.into());
            matches!(
                track.role,
                Role::Connector {
                    right_of_way: RightOfWay::Circulating,
                    ..
                }
            ) && onward
                .and_then(|it| it.stretch())
                .is_some_and(|it| it.road.traits.roundabout)
        };
        let neighbours = network.links_on(piece.id).filter(|&(link, _)| {
            let track = network.track_of(link);
            !track.is_walked() && track.ports[0].arm() == arm
        });
        for &conflict in neighbours.flat_map(|(link, _)| network.conflicts(link)) {
            let other = network.numbering().of(conflict.other);
            let mut known = self.conflicts[range.first as usize..].iter();
            if goes_on_round(network.track_of(conflict.other)) && known.all(|it| it.other != other)
            {
                self.conflicts.push(LinkConflict {
                    other,
                    conflict,
                    relation: Relation::Watched,
                });
            }
        }
        range.end = self.conflicts.len() as u32;
    }

    /// The speed that the bends allow at the start of a span, and where the samples along it begin
    /// if it needs any.
    fn sample_bends(
        &mut self,
        track: &Track,
        mode: Mode,
        [from_m, to_m]: [f64; 2],
    ) -> (f32, Option<u32>) {
        if mode == Mode::Walk {
            return (f32::INFINITY, None);
        }
        let line = track.line_for(mode);
        let is_a_driven_turn = mode == Mode::Car && matches!(track.role, Role::Connector { .. });
        let least_speed_ms = |span_m| match line.least_speed_ms(span_m) {
            bend_ms if is_a_driven_turn => turning_ms(bend_ms),
            bend_ms => bend_ms,
        };
        let least_ms = least_speed_ms([from_m, to_m]);
        let slows_anyone = least_ms < TOP_LIMIT_SHARE * f64::from(track.limit_ms);
        if !slows_anyone || to_m - from_m <= SHORTEST_SAMPLED_M {
            return (least_ms as f32, None);
        }
        let first = self.bends_ms.len();
        for sample in 0..((to_m - from_m) / SAMPLE_M) as u32 + END_SAMPLES {
            let at_m = from_m + SAMPLE_M * f64::from(sample);
            let speed_ms = least_speed_ms([at_m - SAMPLE_M / 2.0, at_m]);
            self.bends_ms.push(speed_ms as f32);
        }
        (self.bends_ms[first], Some(first as u32))
    }
}

/// The speed through a junction, on a curve that would be taken at `bend_ms` on the open road.
fn turning_ms(bend_ms: f64) -> f64 {
    let slowness = (SLOW_TURNS_MS.end - bend_ms) / (SLOW_TURNS_MS.end - SLOW_TURNS_MS.start);
    bend_ms * (1.0 + SLOW_TURN_GAIN * slowness.clamp(0.0, 1.0))
}
