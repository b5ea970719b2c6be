//! Changes of lane between junctions: to pass, to join a shorter queue, to line up for a turn or a
//! merge, and back to the kerb.
//!
//! A change is made only from one storage link to another, only with room to finish it, and only if
//! the driver's roads can be followed from the new lane. The driver has a reservation of both lanes
//! until it is done.

use smallvec::{SmallVec, smallvec};

use super::events::TargetLane;
use super::insertion::gap_in_traffic;
use super::traffic::Traffic;
use super::vehicle::{LaneChange, Vehicle};
use crate::document::Mode;
use crate::network::{LaneSide, LinkIndex, LinkKind, Network, Place, Role, Route, TrackId};
use crate::sim::clock::Clock;
use crate::sim::interaction::Constraints;
use crate::sim::reservations::{Motions, Reservations, Slot};

/// Each driver looks at the other lanes this often.
const LOOK_S: f64 = 2.0;

/// A change takes this long, and at least this far and so many of the vehicle's lengths.
const CHANGE_S: f64 = 3.0;
const SHORTEST_M: f64 = 14.0;
const SHORTEST_LENGTHS: f64 = 3.0;
/// It ends at least this far before the stop line.
const END_MARGIN_M: f64 = 1.0;

/// Lanes are neighbours if they are nearer than this.
const NEIGHBOURS_M: f64 = 5.2;
/// In a bend one lane gains on the other. Over a change, it may gain no more than this.
const MOST_GAIN_M: f64 = 0.7;

/// A lane is worth the speed at which one would catch up with its next vehicle in this time.
const FORESIGHT_S: f64 = 8.0;

/// The speed that a lane further from the kerb must gain.
const OUTWARD_GAIN_MS: f64 = 1.5;
/// The speed that a lane nearer the kerb must gain. Drivers go back even at a slight loss.
const KERBWARD_GAIN_MS: f64 = -0.1;
/// What it is worth to be in a lane that leads on without a change inside the junction.
const IN_LINE_WORTH_MS: f64 = 3.0;

/// What it is worth to be in the lane for one's exit from a roundabout.
const EXIT_LANE_WORTH_MS: f64 = 8.0;

/// Drivers make room for merging traffic on roads of this speed, and from this far before it joins.
const FAST_ROAD_MS: f32 = 19.0;
const MERGE_AHEAD_M: f64 = 600.0;
/// Two vehicles meet at a merge if they would reach it within this time of each other.
const TOGETHER_S: f64 = 3.0;
/// A lane in which a driver would meet merging traffic is worth this much less.
const COURTESY_MS: f64 = 3.0;
/// Times of arrival at a merge are found for no lower speed than this.
const CRAWLING_MS: f64 = 1.0;

/// A leader cannot stop more sharply than this.
const HARDEST_BRAKING_MS2: f64 = 6.0;
/// A driver takes a gap in which they must slow by this much.
const ACCEPTED_SLOWING_MS: f64 = 0.5;

/// The new lane must lead back to the route within so many tracks.
const REJOIN_TRACKS: usize = 30;

/// The distance that a change would take at the vehicle's present speed.
fn change_m(vehicle: &Vehicle) -> f64 {
    SHORTEST_M
        .max(SHORTEST_LENGTHS * vehicle.driver().body.length_m)
        .max(CHANGE_S * vehicle.speed_ms())
}

/// What a lane offers a driver.
struct Prospect {
    speed_ms: f64,
    /// How far they can surely go in it.
    free_m: f64,
}

/// One driver's look at the other lanes.
pub struct LaneChoice<'a> {
    pub network: &'a Network,
    pub reservations: &'a Reservations,
    pub motions: Motions<'a>,
    pub slot: Slot,
    pub vehicle: &'a Vehicle,
}

impl LaneChoice<'_> {
    /// Whether a driver is free to change lanes, and looks in this step.
    pub fn is_due(vehicle: &Vehicle, clock: Clock) -> bool {
        let journey = vehicle.journey();
        journey.leg().has_neighbours
            && journey.is_in_its_storage()
            && vehicle.lane_change().is_none()
            && vehicle.pace().cell_move().is_none()
            && vehicle.obligations().yields().is_empty()
            && clock.every_staggered(LOOK_S, vehicle.id().0)
            && journey.odometer_m() + change_m(vehicle) < journey.limit_m() - END_MARGIN_M
    }

    pub fn better_lane(&self) -> Option<TargetLane> {
        let own = self.vehicle.journey().leg().link.track();
        let mut lanes = self.network.lanes_abreast(own);
        lanes.find_map(|lane| self.weigh(lane))
    }

    fn weigh(&self, lane: TrackId) -> Option<TargetLane> {
        let here = self.vehicle.journey().place();
        let own = self.network.track(here.link.track());
        let other = self.network.track(lane);
        let roughly_m = here.at_m * other.path.length_m() / own.path.length_m();
        let roughly = self.network.place_on(lane, roughly_m);
        if !self.is_worth_changing(here, roughly) {
            return None;
        }
        let length_m = change_m(self.vehicle);
        let ends = [0.0, length_m].map(|ahead_m| own.path.at(here.at_m + ahead_m).pose.position);
        let [start, end] = ends.map(|point| other.path.nearest(point));
        let direction = start.pose.direction();
        let left_m = direction.perp_dot(ends[0] - start.pose.position);
        let is_alongside =
            left_m.abs() < NEIGHBOURS_M && (end.at_m - start.at_m - length_m).abs() < MOST_GAIN_M;
        let is_storage = self.network.link(roughly.link).kind == LinkKind::Storage;
        (is_alongside && is_storage).then_some(TargetLane {
            place: Place {
                at_m: start.at_m,
                ..roughly
            },
            left_m: left_m as f32,
        })
    }

    fn is_worth_changing(&self, here: Place, there: Place) -> bool {
        let network = self.network;
        let own = self.prospect(here);
        let other = self.prospect(there);
        let gain_ms = other.speed_ms - own.speed_ms;

        let has_room = own.free_m.min(other.free_m) > change_m(self.vehicle);
        if !has_room {
            return false;
        }
        let route = self.vehicle.journey().tracks_ahead();
        let side = network.side_of(there.link.track(), here.link.track());
        let side_ms = match (network.side_for_roundabout(route), side) {
            (Some(wanted), _) if wanted == side => -EXIT_LANE_WORTH_MS,
            (Some(_), _) => return false,
            (None, LaneSide::Kerb) => KERBWARD_GAIN_MS,
            (None, LaneSide::Far) => OUTWARD_GAIN_MS,
        };
        if gain_ms <= side_ms - IN_LINE_WORTH_MS {
            return false;
        }
        let out_of_line = |lane| f64::from(!leads_on_in_line(network, lane, route));
        let route_ms = IN_LINE_WORTH_MS * (out_of_line(there.link.track()) - out_of_line(route[0]));
        gain_ms > side_ms + route_ms
    }

    fn prospect(&self, place: Place) -> Prospect {
        let mut prospect = Prospect {
            speed_ms: self.vehicle.journey().leg().open_ms.into(),
            free_m: f64::INFINITY,
        };
        let storage = self.network.numbering().of(place.link);
        let mut line = self.reservations.on(storage).iter();
        if let Some(leader) =
            line.rfind(|it| it.slot != self.slot && it.at_m(self.motions) > place.at_m)
        {
            let spacing_m = leader.spacing_m(self.vehicle.driver());
            let gap_m = leader.at_m(self.motions) - place.at_m - spacing_m;
            let leader_ms = f64::from(self.motions[leader.slot].speed_ms);
            // A second of the leader's travel is kept as a headway.
            let closing_ms = (gap_m - leader_ms).max(0.0) / FORESIGHT_S;
            prospect.speed_ms = prospect.speed_ms.min(leader_ms + closing_ms);
            prospect.free_m = gap_m + leader_ms.powi(2) / (2.0 * HARDEST_BRAKING_MS2);
        }
        if self.meets_merging_traffic(place) {
            prospect.speed_ms -= COURTESY_MS;
        }
        prospect
    }

    fn meets_merging_traffic(&self, place: Place) -> bool {
        let network = self.network;
        let lane = place.link.track();
        let to_merge_m = network.track(lane).path.length_m() - place.at_m;
        let own_s = to_merge_m / self.vehicle.speed_ms().max(CRAWLING_MS);
        let has_someone_level = |merging: TrackId| {
            let length_m = network.track(merging).path.length_m();
            let mut links = network.links_along(merging);
            let Some((storage, _)) = links.rfind(|it| it.1.kind == LinkKind::Storage) else {
                return false;
            };
            let line = self.reservations.on(network.numbering().of(storage));
            line.iter().any(|other| {
                let speed_ms = f64::from(self.motions[other.slot].speed_ms).max(CRAWLING_MS);
                let other_s = (length_m - other.at_m(self.motions)) / speed_ms;
                other.slot != self.slot && (other_s - own_s).abs() < TOGETHER_S
            })
        };
        self.vehicle.journey().leg().open_ms > FAST_ROAD_MS
            && to_merge_m < MERGE_AHEAD_M
            && network.merging_lanes(lane).any(has_someone_level)
    }
}

/// Begins the change, if there is a gap for it.
pub fn change_lane(
    slot: Slot,
    target: TargetLane,
    traffic: &mut Traffic,
    constraints: &Constraints,
) {
    let Some(position) = find_gap(slot, target.place, traffic, constraints) else {
        return;
    };
    let vehicle = &traffic[slot];
    let Some(way_back) = way_back(traffic.network(), vehicle, target.place) else {
        return;
    };
    let old = vehicle.journey().leg();
    let change = LaneChange {
        track: old.link.track(),
        storage: old.index,
        track_start_m: old.track_start_m,
        from_m: vehicle.odometer_m(),
        to_m: vehicle.odometer_m() + change_m(vehicle),
        left_m: target.left_m.into(),
    };
    traffic.retract_announcements(slot);
    traffic.reservations.give_up_room(change.storage, slot);
    let ends = [target.place, way_back.goal];
    traffic.vehicles[slot].begin_lane_change(&mut traffic.links, change, &way_back.tracks, ends);
    traffic.cut_in(slot, position);
}

/// How many would be ahead of the vehicle in the new lane, if it can move over to a place there.
fn find_gap(
    slot: Slot,
    there: Place,
    traffic: &mut Traffic,
    constraints: &Constraints,
) -> Option<usize> {
    let kind = traffic[slot].kind();
    traffic.network().standing_place(kind, there)?;
    if constraints.is_obstructed(there, traffic[slot].speed_ms()) {
        return None;
    }
    let storage = traffic.leg(there.link, kind);
    let vehicle = &traffic[slot];
    let length_m = change_m(vehicle);
    if there.at_m < storage.from_m || there.at_m + length_m + END_MARGIN_M >= storage.to_m {
        return None;
    }
    let speed_ms = vehicle.speed_ms();
    let gap = gap_in_traffic(traffic, &storage, there.at_m, vehicle.driver(), speed_ms)?;
    // Someone may have come in ahead since the driver looked.
    let motions = traffic.motions();
    let is_free = |link: LinkIndex, at_m: f64| {
        let mut line = traffic.reservations().on(link).iter();
        let leader = line.rfind(|it| it.slot != slot && it.at_m(motions) > at_m);
        leader.is_none_or(|leader| {
            let gap_m = leader.at_m(motions) - at_m - leader.spacing_m(vehicle.driver());
            gap_m + traffic[leader.slot].speed_ms().powi(2) / (2.0 * HARDEST_BRAKING_MS2) > length_m
        })
    };
    let journey = vehicle.journey();
    (gap.safe_ms > speed_ms - ACCEPTED_SLOWING_MS
        && traffic.reservations().blockages(storage.index).is_empty()
        && is_free(storage.index, there.at_m)
        && is_free(journey.leg().index, journey.place().at_m))
    .then_some(gap.position)
}

/// Whether `lane` leads to the next road of a route without moving over inside the junction.
fn leads_on_in_line(network: &Network, lane: TrackId, route: &[TrackId]) -> bool {
    let Some(&planned) = route.get(1) else {
        return true;
    };
    let arm = network.track(planned).ports[1].arm();
    let mut onward = network.tracks_after(lane).map(|it| network.track(it));
    onward.any(|track| {
        track.ports[1].arm() == arm
            && matches!(track.role, Role::Connector { .. })
            && !track.changes_lane()
    })
}

/// How another lane leads back to a driver's route.
struct WayBack {
    /// They replace as many of the route's.
    tracks: SmallVec<[TrackId; REJOIN_TRACKS + 2]>,
    /// The goal moves over to the new lane, if that never leads back.
    goal: Place,
}

/// `None` if there is none, or a long vehicle does not fit it.
fn way_back(network: &Network, vehicle: &Vehicle, from: Place) -> Option<WayBack> {
    let mut way = search_way_back(network, vehicle, from)?;
    if vehicle.kind().is_long() {
        let rest = &vehicle.journey().tracks_ahead()[way.tracks.len()..];
        let route = Route {
            tracks: [&way.tracks, rest].concat(),
            ends: [from, way.goal],
        };
        way.goal = network.fitted(vehicle.kind(), route)?.ends[1];
    }
    Some(way)
}

/// A track that the search for the way back has reached.
#[derive(Clone, Copy)]
struct Visit {
    track: TrackId,
    /// The place in the route of the track that it would replace.
    depth: usize,
    /// The index of the visit that it was reached from.
    parent: Option<usize>,
}

/// Depth first along the route's roads, keeping in line for as long as that leads on.
fn search_way_back(network: &Network, vehicle: &Vehicle, from: Place) -> Option<WayBack> {
    let planned = vehicle.journey().tracks_ahead();
    let goal = vehicle.journey().goal();
    let mut visits: SmallVec<[Visit; 128]> = smallvec![Visit {
        track: from.link.track(),
        depth: 0,
        parent: None,
    }];
    let mut open: SmallVec<[usize; 128]> = smallvec![0];
    let (last, goal) = loop {
        let index = open.pop()?;
        let Visit { track, depth, .. } = visits[index];
        if depth > 0 && track == planned[depth] {
            break (index, goal);
        }
        let Some(&next) = planned.get(depth + 1) else {
            let mut goals = network.places_abreast(Mode::Car, goal).into_iter();
            let beside = goals.find(|it| it.link.track() == track);
            match beside.filter(|it| depth > 0 || it.at_m > from.at_m + 2.0 * change_m(vehicle)) {
                Some(goal) => break (index, goal),
                None => continue,
            }
        };
        if depth >= REJOIN_TRACKS {
            continue;
        }
        let arm = network.track(next).ports[1].arm();
        // Those that keep in line are pushed last, and so tried first.
        for moves_over in [true, false] {
            for id in network.tracks_after(track) {
                let onward = network.track(id);
                let is_known = |it: &Visit| it.track == id && it.depth == depth + 1;
                if onward.modes.contains(Mode::Car)
                    && onward.ports[1].arm() == arm
                    && onward.changes_lane() == moves_over
                    && !visits.iter().any(is_known)
                {
                    open.push(visits.len());
                    visits.push(Visit {
                        track: id,
                        depth: depth + 1,
                        parent: Some(index),
                    });
                }
            }
        }
    };
    let path = std::iter::successors(Some(last), |&index| visits[index].parent);
    let mut tracks: SmallVec<_> = path.map(|index| visits[index].track).collect();
    tracks.reverse();
    Some(WayBack { tracks, goal })
}
