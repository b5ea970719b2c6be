//! Where each mode runs within a road's cross-section, and the tracks along a road.

use crate::document::{
    ArmId, Direction, DriveSide, End, Lane, LaneUse, Mode, Modes, RoadId, RoadKind, RoadTraits,
    Turns,
};
use crate::geometry::{Path, Pose};
use crate::network::model::{Draft, Port, Role, Side, Track, WALKER_SLACK_M};

/// From the edge of a lane to the wheels of a rider who keeps as far to its side as anyone does.
const RIDER_FROM_EDGE_M: f64 = 0.55;

/// One who overtakes goes no further out than the first figure. They keep the second from the other
/// edge of a cycle lane, or the third if riders come the other way there. In a car's lane they stay
/// within the fourth of its line.
const RIDER_ROOM_M: [f64; 4] = [1.0, 0.35, 0.6, 0.55];

/// From the kerb to the line that walkers follow where there is no pavement.
const VERGE_M: f64 = 1.0;

/// The least width of a wide pavement or footway, and the most of it that is used.
const WIDE_M: [f64; 2] = [2.4, 6.0];

/// On a single lane that is used both ways, cars pull this far aside to pass, and walkers keep the
/// second figure further out.
const PULLED_ASIDE_M: [f64; 2] = [1.1, 0.5];

/// They can at both its ends, and about this often between. Otherwise a car would hold a junction
/// from the far end of the road. A passing place is as long as the second figure, and is left
/// within the third.
const PASSING_M: [f64; 3] = [130.0, 28.0, 12.0];

fn is_single_track(lane: &Lane) -> bool {
    lane.usage == LaneUse::Car && lane.direction == Direction::Both
}

/// The line of a single track that runs `left_m` from the centre in its passing places, and
/// `middle_m` between them.
fn by_passing_places(centre: &Path, [middle_m, left_m]: [f64; 2]) -> Vec<(Pose, f64)> {
    let [spacing_m, place_m, taper_m] = PASSING_M;
    let (first_m, length_m) = (
        centre.first().at_m,
        centre.last().at_m - centre.first().at_m,
    );
    let period_m = (length_m - place_m) / ((length_m - place_m) / spacing_m).round().max(1.0);
    let offset_m = |at_m: f64| {
        let into_m = (at_m - first_m).rem_euclid(period_m);
        let t = ((into_m - place_m).min(period_m - into_m) / taper_m).clamp(0.0, 1.0);
        left_m + (middle_m - left_m) * t * t * (3.0 - 2.0 * t)
    };
    let tapers = (0..(length_m / period_m) as u32).flat_map(|passed| {
        [place_m, period_m - taper_m].map(|from_m| first_m + f64::from(passed) * period_m + from_m)
    });
    let steps_m =
        tapers.flat_map(|from_m| (0..=4).map(move |step| from_m + taper_m * f64::from(step) / 4.0));
    let mut stations_m: Vec<f64> = centre
        .vertices()
        .iter()
        .map(|it| it.at_m)
        .chain(steps_m)
        .collect();
    stations_m.sort_by(f64::total_cmp);
    let place = |at_m: f64| {
        let at = centre.at(at_m).shifted(offset_m(at_m));
        (
            Pose::new(
                at.pose.position,
                at.pose.heading_rad + (offset_m(at_m + 0.5) - offset_m(at_m - 0.5)).atan(),
            ),
            at.z_m,
        )
    };
    stations_m.into_iter().map(place).collect()
}

/// One direction of one vehicle lane. Offsets are to the left of the road's centre line.
#[derive(Clone, Copy, Debug)]
pub struct DirectedLane {
    pub lane: usize,
    pub direction: Direction,
    pub modes: Modes,
    pub turns: Turns,
    pub left_m: f64,
    pub rider_left_m: f64,
    /// How much further from the kerb riders may go.
    pub room_m: f64,
}

impl DirectedLane {
    /// The end of the road at which this strip arrives.
    pub fn arrives_at(self) -> End {
        if self.direction == Direction::Forward {
            End::Finish
        } else {
            End::Start
        }
    }

    /// 1 if the strip runs along the road, and −1 if against it.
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
            index: self.lane as u8,
            direction: self.direction,
        }
    }
}

/// The lanes that someone may use, each direction's in order from its kerb.
pub fn directed_lanes(traits: &RoadTraits, drive: DriveSide) -> Vec<DirectedLane> {
    let mut lanes = Vec::new();
    for (direction, sign) in [(Direction::Forward, 1.0), (Direction::Backward, -1.0)] {
        let kerb_sign = sign * drive.kerb_sign();
        let lanes = traits.lanes.placed().enumerate();
        let mut lanes: Vec<_> = lanes
            .filter(|(_, (lane, _))| {
                lane.is_driven() && !lane.is_closed && lane.direction.ways().contains(&direction)
            })
            .collect();
        if kerb_sign < 0.0 {
            lanes.reverse();
        }
        let has_cycle_lane = lanes
            .iter()
            .any(|(_, (lane, _))| lane.usage == LaneUse::Bike);
        for (from_kerb, (index, (lane, left_m))) in lanes.into_iter().enumerate() {
            let modes = traits.access.and(match lane.usage {
                LaneUse::Bike => Modes::RIDERS,
                LaneUse::Bus if from_kerb == 0 && !has_cycle_lane => Modes::RIDERS,
                LaneUse::Bus => Modes::NONE,
                _ if from_kerb == 0 && !has_cycle_lane => Modes::RIDERS.or(Modes::only(Mode::Car)),
                _ => Modes::only(Mode::Car),
            });
            let aside_m = (lane.width_m / 2.0 - RIDER_FROM_EDGE_M).max(0.0);
            let rider_left_m = left_m + kerb_sign * aside_m;
            let pulled_m = if is_single_track(&lane) {
                kerb_sign * PULLED_ASIDE_M[0]
            } else {
                0.0
            };
            let left_m = if modes.contains(Mode::Car) {
                left_m + pulled_m
            } else {
                rider_left_m
            };
            let is_oncoming = |at: Option<usize>| {
                at.and_then(|at| traits.lanes.0.get(at))
                    .is_some_and(|it| it.usage == LaneUse::Bike && it.direction != direction)
            };
            let room_m = match lane.direction {
                _ if !modes.has_riders() => 0.0,
                _ if modes.contains(Mode::Car) => aside_m - pulled_m.abs() + RIDER_ROOM_M[3],
                Direction::Both => aside_m - RIDER_ROOM_M[2],
                _ => {
                    aside_m + lane.width_m / 2.0
                        - RIDER_ROOM_M[1 + usize::from(
                            is_oncoming(index.checked_sub(1)) || is_oncoming(Some(index + 1)),
                        )]
                }
            };
            if !modes.is_empty() {
                lanes.push(DirectedLane {
                    lane: index,
                    direction,
                    modes,
                    turns: lane.turns,
                    left_m,
                    rider_left_m,
                    room_m: room_m.clamp(0.0, RIDER_ROOM_M[0]),
                });
            }
        }
    }
    lanes
}

/// A line beside a carriageway, or down the middle of a footway.
#[derive(Clone, Copy, Debug)]
pub struct WalkLine {
    pub left_m: f64,
    /// A line that is not walked along the road still carries walkers round its junctions.
    pub walked: bool,
    pub paved: bool,
    pub slack_m: f64,
}

/// Walkers use the whole of a way that is wider than maps are taken to mean by default, up to a
/// limit.
fn slack_m(width_m: f64) -> f64 {
    if width_m < WIDE_M[0] {
        WALKER_SLACK_M
    } else {
        width_m.min(WIDE_M[1]) / 2.0 - 0.35
    }
}

/// One line for a footway. For a carriageway, the left and the right: walkers use its pavements,
/// or both verges if it has none.
pub fn walk_lines(traits: &RoadTraits) -> Vec<WalkLine> {
    let open = traits.access.contains(Mode::Walk);
    if !traits.lanes.has_carriageway() {
        return vec![WalkLine {
            left_m: 0.0,
            walked: open,
            paved: true,
            slack_m: slack_m(traits.lanes.width_m()),
        }];
    }
    let pavements_m = traits.lanes.pavements_m();
    let spare_m = if traits.lanes.0.iter().any(is_single_track) {
        PULLED_ASIDE_M[1]
    } else {
        0.0
    };
    let line = |(pavement_m, sign): (f64, f64)| WalkLine {
        left_m: sign * (traits.lanes.kerb_m() + (pavement_m / 2.0).max(VERGE_M + spare_m)),
        walked: open && (pavement_m > 0.0 || pavements_m == [0.0; 2]),
        paved: pavement_m > 0.0,
        slack_m: slack_m(pavement_m),
    };
    pavements_m.into_iter().zip([1.0, -1.0]).map(line).collect()
}

/// The tracks along `centre`, which is the road's centre line between its junctions.
pub fn road_tracks(id: RoadId, traits: &RoadTraits, centre: &Path, drive: DriveSide) -> Vec<Track> {
    let mut tracks = Vec::new();
    for strip in directed_lanes(traits, drive) {
        let (mut ports, limit_ms) = (
            End::BOTH.map(|end| strip.port((id, end))),
            traits.speed_kmh / 3.6,
        );
        let lane = traits
            .lanes
            .placed()
            .nth(strip.lane)
            .filter(|(lane, _)| is_single_track(lane) && strip.modes.contains(Mode::Car));
        let mut places = match lane.filter(|_| {
            centre.last().at_m - centre.first().at_m > 2.0 * (PASSING_M[1] + PASSING_M[2])
        }) {
            Some((_, middle_m)) => by_passing_places(centre, [middle_m, strip.left_m]),
            None => centre
                .parallel(strip.left_m)
                .map(|at| (at.pose, at.z_m))
                .collect(),
        };
        if strip.direction == Direction::Backward {
            ports.reverse();
            places.reverse();
            places
                .iter_mut()
                .for_each(|place| place.0 = place.0.reversed());
        }
        let aside_m = if strip.modes.has_riders() {
            (strip.rider_left_m - strip.left_m) * strip.sign()
        } else {
            0.0
        };
        let track = Track::new(
            Role::Along(strip.direction),
            strip.modes,
            ports,
            Draft::new(places).driven(limit_ms),
            limit_ms,
        );
        tracks.push(Track {
            side: Side::Parallel([aside_m as f32; 2]),
            room_left_m: (-drive.kerb_sign() * strip.room_m) as f32,
            has_a_kerb: traits.lanes.has(LaneUse::Walk) && traits.kind != RoadKind::Shared,
            ..track
        });
    }
    for (line, walk) in walk_lines(traits)
        .into_iter()
        .enumerate()
        .filter(|(_, walk)| walk.walked)
    {
        let (roles, ports) = (
            [Direction::Forward, Direction::Backward].map(Role::Along),
            End::BOTH.map(|end| Port::walk((id, end), line)),
        );
        let path = Draft::new(centre.parallel(walk.left_m).map(|at| (at.pose, at.z_m))).walked();
        let is_makeshift = traits.has_footways_beside && !walk.paved;
        tracks.extend(Track::walked(roles, ports, path).map(|track| Track {
            is_makeshift,
            slack_m: walk.slack_m as f32,
            ..track
        }));
    }
    tracks
}
