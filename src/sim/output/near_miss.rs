//! A near miss: two who would have touched within a second, had both kept their speed along their
//! ways.

use std::collections::VecDeque;

use super::sighting::keep_latest;
use crate::document::Mode;
use crate::geometry::Point;
use crate::network::{Network, is_same_level};
use crate::sim::crowd::Crowd;
use crate::sim::interaction::{BodyState, Grid, Located};
use crate::sim::models::Hull;
use crate::sim::vehicles::{Traffic, Vehicle, body_state};

/// The times at which the two are looked at.
const AHEAD_S: [f64; 4] = [0.25, 0.5, 0.75, 1.0];

/// Those who close more slowly than this would come to no harm.
const HARMFUL_MS: f64 = 2.5;

/// Nobody goes further than this in a second.
const REACH_M: f64 = 40.0;

/// One pair is counted once in this time.
const ONCE_S: f64 = 10.0;

const MOST_NEAR_MISSES: usize = 2000;

#[derive(Clone, Copy)]
pub struct NearMiss {
    pub position: Point,
    pub modes: [Mode; 2],
    ids: [u64; 2],
    time_s: f64,
}

#[derive(Clone, Copy)]
struct Mover<'a> {
    id: u64,
    hull: Hull,
    z_m: f64,
    /// A vehicle follows its lane. Those in the crowd go straight on.
    vehicle: Option<&'a Vehicle>,
}

impl Located for Mover<'_> {
    const CELL_M: f64 = REACH_M;

    fn position(&self) -> Point {
        self.hull.centre
    }
}

impl<'a> Mover<'a> {
    fn new(body: &BodyState, vehicle: Option<&'a Vehicle>) -> Self {
        Self {
            id: body.id,
            hull: body.hull(),
            z_m: body.z_m,
            vehicle,
        }
    }

    fn after(&self, time_s: f64, network: &Network) -> Hull {
        let Some(vehicle) = self.vehicle else {
            return Hull {
                centre: self.hull.centre + self.hull.velocity * time_s,
                ..self.hull
            };
        };
        let odometer_m = vehicle.odometer_m() + vehicle.speed_ms() * time_s;
        let pose = vehicle.vertex_at(network, odometer_m).pose;
        Hull {
            centre: pose.position,
            axis: pose.direction(),
            ..self.hull
        }
    }

    fn is_faster_than(&self, other: &Self) -> bool {
        let key = |it: &Self| (it.hull.velocity.length_squared(), it.id);
        key(self) > key(other)
    }

    fn threatens(&self, other: &Self, network: &Network) -> bool {
        let closing_ms = self.hull.velocity.distance(other.hull.velocity);
        let reach_m = closing_ms + self.hull.half_m().length() + other.hull.half_m().length();
        let touch_after = |&time_s: &f64| {
            let own = self.after(time_s, network);
            own.touches(&other.after(time_s, network))
        };
        closing_ms > HARMFUL_MS
            && self.hull.centre.distance(other.hull.centre) < reach_m
            && is_same_level(self.z_m, other.z_m)
            && AHEAD_S.iter().any(touch_after)
    }
}

/// Adds the near misses of this moment to those that have been `found`.
pub fn find(traffic: &Traffic, crowd: &Crowd, time_s: f64, found: &mut VecDeque<NearMiss>) {
    let network = traffic.network();
    let vehicles = traffic.vehicles().iter();
    let movers: Vec<Option<Mover>> = vehicles
        .map(|(_, vehicle)| Mover::new(&body_state(vehicle, network), Some(vehicle)))
        .chain(crowd.states().map(|body| Mover::new(&body, None)))
        .map(Some)
        .collect();
    let mut grid = Grid::default();
    grid.refill(&movers);
    // Each pair is looked at from the faster of the two.
    let could_harm = |it: &&Mover| {
        it.hull.kind.mode() != Mode::Walk && it.hull.velocity.length() > HARMFUL_MS / 2.0
    };
    for own in movers.iter().flatten().filter(could_harm) {
        for other in grid.runs_about(own.hull.centre, REACH_M).flatten() {
            if own.is_faster_than(other) && own.threatens(other, network) {
                add_once(found, own, other, time_s);
            }
        }
    }
}

fn add_once(found: &mut VecDeque<NearMiss>, own: &Mover, other: &Mover, time_s: f64) {
    let ids = [own.id.min(other.id), own.id.max(other.id)];
    let latest_first = found.iter().rev();
    let mut recent = latest_first.take_while(|it| it.time_s > time_s - ONCE_S);
    if !recent.any(|it| it.ids == ids) {
        let near_miss = NearMiss {
            position: other.hull.centre,
            modes: [own, other].map(|it| it.hull.kind.mode()),
            ids,
            time_s,
        };
        keep_latest(found, near_miss, MOST_NEAR_MISSES);
    }
}
