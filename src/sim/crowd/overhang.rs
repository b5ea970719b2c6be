//! Lorries and buses overhang the pavement in a tight turn. Walkers step back from them, and their
//! drivers wait for that.

use smallvec::SmallVec;

use super::figures::Figure;
use crate::document::Mode;
use crate::geometry::{Bounds, Point, Vertex};
use crate::network::WALKER_RADIUS_M;
use crate::sim::Simulation;
use crate::sim::agent::Agent;

/// A vehicle's way is looked along in steps of this, as far as it needs to stop and the second
/// figure more.
const STEP_M: f64 = 0.75;
const BEYOND_M: f64 = 3.0;

/// Walkers take notice of its way from this far.
const NOTICE_M: f64 = 0.8;

/// The way towards a vehicle's side, and the room between it and a walker. `None` for one who is
/// well ahead or behind.
fn beside(vehicle: &Agent, body: Vertex, walker: &Figure) -> Option<(Point, f64)> {
    let (along, offset) = (body.pose.direction(), walker.position - body.pose.position);
    let (left_m, size) = (along.perp_dot(offset), vehicle.character.body);
    let is_level = along.dot(offset).abs() < size.length_m / 2.0 + WALKER_RADIUS_M + STEP_M / 2.0
        && walker.is_level_with(body.z_m as f32);
    is_level.then(|| {
        (
            -along.perp() * left_m.signum(),
            left_m.abs() - size.width_m / 2.0 - WALKER_RADIUS_M,
        )
    })
}

impl Simulation {
    pub(super) fn mind_long_vehicles(&mut self) {
        self.crowd.long_vehicles.clear();
        for place in 0..self.agents.long().len() {
            let slot = self.agents.long()[place];
            let (vehicle, odometer_m) = (&self.agents[slot], self.agents[slot].journey.odometer_m);
            let ahead_m = (vehicle.character.driver.stopping_m(vehicle.speed_ms) + BEYOND_M)
                .min(vehicle.journey.limit_m() - odometer_m)
                .max(0.0);
            let body = |at_m: f64| {
                vehicle
                    .journey
                    .vertex(&self.network, Mode::Car, odometer_m + at_m.min(ahead_m))
            };
            let ends = [0.0, ahead_m / 2.0, ahead_m].map(body);
            let area = Bounds::of(ends.map(|it| it.pose.position))
                .grown(vehicle.character.body.length_m / 2.0 + 2.0 * NOTICE_M);
            self.crowd.long_vehicles.extend(
                (!vehicle.journey.is_in_its_berth() || vehicle.speed_ms > 0.0).then_some(area),
            );
            let walkers: SmallVec<[&Figure; 16]> = self.crowd.figures.within(area).collect();
            let mut stop_m = f64::INFINITY;
            for at_m in (0..=(ahead_m / STEP_M).ceil() as u32)
                .take_while(|_| !walkers.is_empty())
                .map(|step| STEP_M * f64::from(step))
            {
                let body = body(at_m);
                for (figure, (towards, room_m)) in walkers
                    .iter()
                    .filter_map(|it| Some((it, beside(vehicle, body, it)?)))
                    .filter(|it| it.1.1 < NOTICE_M)
                {
                    stop_m = stop_m.min(if room_m < 0.0 {
                        odometer_m + at_m - STEP_M
                    } else {
                        f64::INFINITY
                    });
                    // Those in the road have right of way, and carry on.
                    let walker = self.crowd.walkers[figure.place as usize]
                        .as_mut()
                        .filter(|it| {
                            !it.is_in_the_road()
                                && it.overhang.is_none_or(|known| (room_m as f32) < known.1)
                        });
                    walker
                        .into_iter()
                        .for_each(|it| it.overhang = Some((towards.as_vec2(), room_m as f32)));
                }
            }
            drop(walkers);
            self.agents[slot].stop_m = stop_m;
        }
    }
}
