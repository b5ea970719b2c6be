//! Lorries and buses overhang the pavement in a tight turn. Walkers step back from them, and their
//! drivers wait for that.

use smallvec::SmallVec;

use crate::document::Mode;
use crate::geometry::{Bounds, Point, Vertex};
use crate::network::{Body, Network, WALKER_RADIUS_M};
use crate::sim::crowd::Crowd;
use crate::sim::crowd::bodies::Snapshot;
use crate::sim::crowd::walker::SweptPath;
use crate::sim::interaction::{Constraint, Constraints};
use crate::sim::vehicles::{Traffic, Vehicle};

/// A vehicle's swept path is looked along in steps of this.
const STEP_M: f64 = 0.75;
/// It is looked along as far as the vehicle needs to stop, and this much more.
const BEYOND_M: f64 = 3.0;

/// Walkers take notice of it from this far.
const NOTICE_M: f64 = 0.8;

/// What each long vehicle that is on the move may soon sweep over.
#[derive(Default)]
pub struct LongVehicles(Vec<Bounds>);

impl LongVehicles {
    pub fn may_sweep_over(&self, point: Point) -> bool {
        self.0.iter().any(|it| it.contains(point))
    }
}

/// The direction of a vehicle's side from a walker, and the room between them. `None` for one who
/// is well ahead or behind.
fn beside(size: Body, vehicle: Vertex, walker: &Snapshot) -> Option<(Point, f64)> {
    let along = vehicle.pose.direction();
    let offset = walker.position - vehicle.pose.position;
    let left_m = along.perp_dot(offset);
    let is_beside = along.dot(offset).abs() < size.length_m / 2.0 + WALKER_RADIUS_M + STEP_M / 2.0
        && walker.is_level_with(vehicle.z_m as f32);
    let room_m = left_m.abs() - size.width_m / 2.0 - WALKER_RADIUS_M;
    is_beside.then(|| (-along.perp() * left_m.signum(), room_m))
}

impl Crowd {
    /// Warns those who are near a long vehicle's swept path, and gives the odometer reading at which
    /// it must stop for them.
    fn warn_of_overhang(&mut self, vehicle: &Vehicle, network: &Network) -> f64 {
        let journey = vehicle.journey();
        let size = vehicle.driver().body;
        let ahead_m = (vehicle.stopping_m() + BEYOND_M)
            .min(journey.limit_m() - journey.odometer_m())
            .max(0.0);
        let vertex = |at_m: f64| {
            journey.vertex(network, Mode::Car, journey.odometer_m() + at_m.min(ahead_m))
        };
        let centres = [0.0, ahead_m / 2.0, ahead_m].map(|at_m| vertex(at_m).pose.position);
        let area = Bounds::of(centres).grown(size.length_m / 2.0 + 2.0 * NOTICE_M);
        if !journey.is_in_its_storage() || vehicle.speed_ms() > 0.0 {
            self.long_vehicles.0.push(area);
        }
        let near: SmallVec<[&Snapshot; 16]> = self.snapshot_grid.within(area).collect();
        let mut stop_m = f64::INFINITY;
        if near.is_empty() {
            return stop_m;
        }
        for step in 0..=(ahead_m / STEP_M).ceil() as u32 {
            let at_m = STEP_M * f64::from(step);
            let there = vertex(at_m);
            for seen in &near {
                let Some((towards, room_m)) = beside(size, there, seen) else {
                    continue;
                };
                if room_m < 0.0 {
                    stop_m = stop_m.min(journey.odometer_m() + at_m - STEP_M);
                }
                // Those in the road have right of way, and carry on.
                if room_m < NOTICE_M
                    && let Some(walker) = self.walkers.get_mut(seen.index)
                    && !walker.is_in_the_road()
                {
                    let path = SweptPath {
                        towards: towards.as_vec2(),
                        room_m: room_m as f32,
                    };
                    walker.right_of_way_mut().warn_of(path);
                }
            }
        }
        stop_m
    }

    pub(in crate::sim::crowd) fn stop_long_vehicles(
        &mut self,
        traffic: &Traffic,
        constraints: &mut Constraints,
    ) {
        self.long_vehicles.0.clear();
        for &slot in traffic.vehicles().long() {
            let stop_m = self.warn_of_overhang(&traffic[slot], traffic.network());
            constraints.add(slot, traffic[slot].id(), Constraint::stop_at(stop_m));
        }
    }
}
