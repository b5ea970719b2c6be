//! Where each mode runs within a road's cross-section, and the tracks along a road.

use crate::document::{
    ArmId, Direction, DriveSide, End, Lane, LaneUse, Mode, Modes, RoadId, RoadKind, RoadTraits,
    Turns,
};
use crate::geometry::{Path, Pose};
use crate::network::model::{Draft, Port, Role, Side, Track, WALKER_SLACK_M};

/// From the edge of a lane to the wheels of a rider who keeps as far to its side as anyone does.
const RIDER_FROM_EDGE_M: f64 = 0.55;

/// A rider who overtakes goes no further than this from their line.
const MAX_RIDER_ROOM_M: f64 = 1.0;
/// In a cycle lane, a rider who overtakes keeps this far from its other edge.
const RIDER_FROM_FAR_EDGE_M: f64 = 0.35;
/// A rider who overtakes keeps this far from where riders come the other way.
const RIDER_FROM_ONCOMING_M: f64 = 0.6;
/// In a car's lane, a rider who overtakes goes no further than this beyond the car's line.
const RIDER_PAST_CAR_LINE_M: f64 = 0.55;

/// From the kerb to the line that walkers follow where there is no pavement.
const VERGE_M: f64 = 1.0;

/// A pavement or footway counts as wide from this width on.
const WIDE_WALKWAY_M: f64 = 2.4;
/// Walkers spread over no more of a walkway than this.
const MAX_USED_WALKWAY_M: f64 = 6.0;
/// From the edge of a wide walkway to a walker's centre.
const WALKER_FROM_EDGE_M: f64 = 0.35;

/// On a single lane that is used both ways, cars pull this far aside to pass.
const PULLED_ASIDE_M: f64 = 1.1;
/// Beside such a lane, walkers keep this much further out.
const SINGLE_TRACK_VERGE_M: f64 = 0.5;

/// A single track has a passing place at both its ends, and about this often between. Otherwise a
/// car would hold a junction from the far end of the road.
const PASSING_SPACING_M: f64 = 130.0;
const PASSING_PLACE_M: f64 = 28.0;
/// A car leaves or enters a passing place within this length.
const PASSING_TAPER_M: f64 = 12.0;
/// A taper is followed in so many steps.
const TAPER_STEPS: u32 = 4;

fn is_single_track(lane: &Lane) -> bool {
    lane.usage == LaneUse::Car && lane.direction == Direction::Both
}

/// The line of a single track that runs `left_m` from the centre in its passing places, and
/// `middle_m` between them.
fn by_passing_places(centre: &Path, middle_m: f64, left_m: f64) -> Vec<(Pose, f64)> {
    let first_m = centre.first().at_m;
    let length_m = centre.last().at_m - first_m;
    let spaced_m = length_m - PASSING_PLACE_M;
    let period_m = spaced_m / (spaced_m / PASSING_SPACING_M).round().max(1.0);
    let offset_m = |at_m: f64| {
        let into_m = (at_m - first_m).rem_euclid(period_m);
        let t =
            ((into_m - PASSING_PLACE_M).min(period_m - into_m) / PASSING_TAPER_M).clamp(0.0, 1.0);
        left_m + (middle_m - left_m) * t * t * (3.0 - 2.0 * t)
    };
    let mut stations_m: Vec<f64> = centre.vertices().iter().map(|it| it.at_m).collect();
    for passed in 0..(length_m / period_m) as u32 {
        for into_m in [PASSING_PLACE_M, period_m - PASSING_TAPER_M] {
            let from_m = first_m + f64::from(passed) * period_m + into_m;
            let step_m = |step| from_m + PASSING_TAPER_M * f64::from(step) / f64::from(TAPER_STEPS);
            stations_m.extend((0..=TAPER_STEPS).map(step_m));
        }
    }
    stations_m.sort_by(f64::total_cmp);
    let place = |at_m: f64| {
        let at = centre.at(at_m).shifted(offset_m(at_m));
        // The slope of the offset, over the metre about the place.
        let askew_rad = (offset_m(at_m + 0.5) - offset_m(at_m - 0.5)).atan();
        (
            Pose::new(at.pose.position, at.pose.heading_rad + askew_rad),
            at.z_m,
        )
    };
    stations_m.into_iter().map(place).collect()
}

/// One direction of one vehicle lane. Offsets are to the left of the road's centre line.
#[derive(Clone, Copy, Debug)]
pub struct DirectedLane {
    /// Of the lane in the cross-section, from the left.
    pub index: usize,
    pub direction: Direction,
    pub modes: Modes,
    pub turns: Turns,
    pub left_m: f64,
    pub rider_left_m: f64,
    /// How much further from the kerb riders may go.
    pub room_m: f64,
}

impl DirectedLane {
    /// The end of the road at which it arrives.
    pub fn arrives_at(self) -> End {
        if self.direction == Direction::Forward {
            End::Finish
        } else {
            End::Start
        }
    }

    /// 1 if it runs along the road, and −1 if against it.
    pub fn sign(self) -> f64 {
        if self.direction == Direction::Forward {
            1.0
        } else {
            -1.0
        }
    }

    pub fn port(self, (road, end): ArmId) -> Port {
        Port {
            road,
            end,
            index: self.index as u8,
            direction: self.direction,
        }
    }
}

/// The lanes that someone may use, each direction's in order from its kerb.
pub fn directed_lanes(traits: &RoadTraits, drive: DriveSide) -> Vec<DirectedLane> {
    let mut directed = Vec::new();
    for (direction, sign) in [(Direction::Forward, 1.0), (Direction::Backward, -1.0)] {
        let kerb_sign = sign * drive.kerb_sign();
        let is_open = |lane: &Lane| {
            lane.is_driven() && !lane.is_closed && lane.direction.ways().contains(&direction)
        };
        let placed = traits.lanes.placed().enumerate();
        let mut lanes: Vec<_> = placed.filter(|(_, (lane, _))| is_open(lane)).collect();
        if kerb_sign < 0.0 {
            lanes.reverse();
        }
        let has_cycle_lane = lanes
            .iter()
            .any(|(_, (lane, _))| lane.usage == LaneUse::Bike);
        for (from_kerb, (index, (lane, middle_m))) in lanes.into_iter().enumerate() {
            let modes = traits
                .access
                .and(users(&lane, from_kerb == 0 && !has_cycle_lane));
            if modes.is_empty() {
                continue;
            }
            let has_cars = modes.contains(Mode::Car);
            let aside_m = (lane.width_m / 2.0 - RIDER_FROM_EDGE_M).max(0.0);
            let rider_left_m = middle_m + kerb_sign * aside_m;
            let pulled_m = if is_single_track(&lane) {
                kerb_sign * PULLED_ASIDE_M
            } else {
                0.0
            };
            let far_edge_m = aside_m + lane.width_m / 2.0;
            let room_m = match lane.direction {
                _ if !modes.has_riders() => 0.0,
                _ if has_cars => aside_m - pulled_m.abs() + RIDER_PAST_CAR_LINE_M,
                Direction::Both => aside_m - RIDER_FROM_ONCOMING_M,
                _ if is_beside_oncoming_riders(traits, index, direction) => {
                    far_edge_m - RIDER_FROM_ONCOMING_M
                }
                _ => far_edge_m - RIDER_FROM_FAR_EDGE_M,
            };
            directed.push(DirectedLane {
                index,
                direction,
                modes,
                turns: lane.turns,
                left_m: if has_cars {
                    middle_m + pulled_m
                } else {
                    rider_left_m
                },
                rider_left_m,
                room_m: room_m.clamp(0.0, MAX_RIDER_ROOM_M),
            });
        }
    }
    directed
}

/// `takes_riders` is for the lane at the kerb of a road that has no cycle lane in that direction.
fn users(lane: &Lane, takes_riders: bool) -> Modes {
    match lane.usage {
        LaneUse::Bike => Modes::RIDERS,
        LaneUse::Bus if takes_riders => Modes::RIDERS,
        LaneUse::Bus => Modes::NONE,
        _ if takes_riders => Modes::RIDERS.or(Modes::only(Mode::Car)),
        _ => Modes::only(Mode::Car),
    }
}

fn is_beside_oncoming_riders(traits: &RoadTraits, index: usize, direction: Direction) -> bool {
    let neighbours = index.checked_sub(1).into_iter().chain([index + 1]);
    neighbours
        .filter_map(|at| traits.lanes.0.get(at))
        .any(|it| it.usage == LaneUse::Bike && it.direction != direction)
}

/// A line beside a carriageway, or down the middle of a footway.
#[derive(Clone, Copy, Debug)]
pub struct WalkLine {
    pub left_m: f64,
    /// A line that is not walked along the road still carries walkers round its junctions.
    pub is_walked: bool,
    pub is_paved: bool,
    pub slack_m: f64,
}

/// Walkers use the whole of a way that is wider than maps are taken to mean by default, up to a
/// limit.
fn slack_m(width_m: f64) -> f64 {
    if width_m < WIDE_WALKWAY_M {
        WALKER_SLACK_M
    } else {
        width_m.min(MAX_USED_WALKWAY_M) / 2.0 - WALKER_FROM_EDGE_M
    }
}

/// One line for a footway. For a carriageway, the left and the right: walkers use its pavements,
/// or both verges if it has none.
pub fn walk_lines(traits: &RoadTraits) -> Vec<WalkLine> {
    let open = traits.access.contains(Mode::Walk);
    if !traits.lanes.has_carriageway() {
        return vec![WalkLine {
            left_m: 0.0,
            is_walked: open,
            is_paved: true,
            slack_m: slack_m(traits.lanes.width_m()),
        }];
    }
    let pavements_m = traits.lanes.pavements_m();
    let spare_m = if traits.lanes.0.iter().any(is_single_track) {
        SINGLE_TRACK_VERGE_M
    } else {
        0.0
    };
    let line = |(pavement_m, sign): (f64, f64)| WalkLine {
        left_m: sign * (traits.lanes.kerb_m() + (pavement_m / 2.0).max(VERGE_M + spare_m)),
        is_walked: open && (pavement_m > 0.0 || pavements_m == [0.0; 2]),
        is_paved: pavement_m > 0.0,
        slack_m: slack_m(pavement_m),
    };
    pavements_m.into_iter().zip([1.0, -1.0]).map(line).collect()
}

/// The tracks along `centre`, which is the road's centre line between its junctions.
pub fn road_tracks(id: RoadId, traits: &RoadTraits, centre: &Path, drive: DriveSide) -> Vec<Track> {
    let mut tracks = Vec::new();
    for lane in directed_lanes(traits, drive) {
        tracks.push(lane_track(id, traits, centre, lane, drive));
    }
    for (index, line) in walk_lines(traits).into_iter().enumerate() {
        if !line.is_walked {
            continue;
        }
        let roles = [Direction::Forward, Direction::Backward].map(Role::Along);
        let ports = End::BOTH.map(|end| Port::walk((id, end), index));
        let path = Draft::new(centre.parallel(line.left_m).map(|at| (at.pose, at.z_m))).walked();
        tracks.extend(Track::walked(roles, ports, path).map(|track| Track {
            is_makeshift: traits.has_footways_beside && !line.is_paved,
            slack_m: line.slack_m as f32,
            ..track
        }));
    }
    tracks
}

fn lane_track(
    id: RoadId,
    traits: &RoadTraits,
    centre: &Path,
    lane: DirectedLane,
    drive: DriveSide,
) -> Track {
    let has_room_to_pass =
        centre.last().at_m - centre.first().at_m > 2.0 * (PASSING_PLACE_M + PASSING_TAPER_M);
    let mut places = match traits.lanes.placed().nth(lane.index) {
        Some((whole, middle_m))
            if is_single_track(&whole) && lane.modes.contains(Mode::Car) && has_room_to_pass =>
        {
            by_passing_places(centre, middle_m, lane.left_m)
        }
        _ => centre
            .parallel(lane.left_m)
            .map(|at| (at.pose, at.z_m))
            .collect(),
    };
    let mut ports = End::BOTH.map(|end| lane.port((id, end)));
    if lane.direction == Direction::Backward {
        ports.reverse();
        places.reverse();
        for (pose, _) in &mut places {
            *pose = pose.reversed();
        }
    }
    let aside_m = if lane.modes.has_riders() {
        (lane.rider_left_m - lane.left_m) * lane.sign()
    } else {
        0.0
    };
    let limit_ms = traits.speed_kmh / 3.6;
    let path = Draft::new(places).driven(limit_ms);
    Track {
        side: Side::Parallel([aside_m as f32; 2]),
        room_left_m: (-drive.kerb_sign() * lane.room_m) as f32,
        has_a_kerb: traits.lanes.has(LaneUse::Walk) && traits.kind != RoadKind::Shared,
        ..Track::new(
            Role::Along(lane.direction),
            lane.modes,
            ports,
            path,
            limit_ms,
        )
    }
}
