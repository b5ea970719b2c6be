//! Crossing a street away from any marked crossing.
//!
//! Once a walker sets out, each vehicle in the street either passes first or is held short of them.

use std::sync::Arc;

use smallvec::SmallVec;

use super::context::Crossings;
use super::gap_acceptance::{Approach, Route, StreetTraffic};
use crate::network::{Cut, TrackId};
use crate::sim::crowd::walker::{Attempt, MidBlockCrossing, Walker};
use crate::sim::reservations::{Blockage, Reservation, Yield};
use crate::sim::travellers::Refusal;
use crate::sim::vehicles::PULLING_AWAY_MS;

/// A walker looks for a gap from this near to the kerb.
const AT_THE_KERB_M: f32 = 0.4;

/// After this long without one, they look for a marked crossing.
const GIVING_UP_S: f64 = 45.0;

/// A walker is frightened by a vehicle that comes this close.
const FRIGHT_M: f64 = 5.0;
/// It must be faster than this.
const FRIGHTENING_MS: f64 = 1.5;
/// They then run for the kerb at this speed.
const RUNNING_MS: f32 = 2.6;

/// A vehicle is taken to clear the way at least this fast.
const CREEPING_MS: f64 = 0.1;
/// A vehicle that has stood for this long is in a queue.
const QUEUEING_S: f64 = 1.0;

pub fn gives_up_mid_block(walker: &Walker) -> bool {
    let state = walker.crossing();
    matches!(state.attempt(), Some(Attempt::MidBlock(it)) if !it.has_set_out)
        && state.waited_s() > GIVING_UP_S
}

impl Crossings<'_> {
    /// One step of waiting for a gap, or of crossing from the kerb of `footway` at `kerb_m`.
    pub(super) fn cross_mid_block(
        &mut self,
        walker: &mut Walker,
        crossing: &mut MidBlockCrossing,
        footway: TrackId,
        kerb_m: f32,
    ) {
        if !crossing.has_set_out {
            let is_there =
                walker.odometer_m() > kerb_m - AT_THE_KERB_M && !walker.tracker().is_in_the_open();
            crossing.has_set_out = is_there
                && Route::numbers(walker)
                    .any(|number| self.try_route(walker, crossing, footway, number));
            let refusal = (is_there && !crossing.has_set_out).then_some(Refusal::Gap);
            walker.crossing_mut().note_answer(refusal);
            walker.crossing_mut().wait_for_a_gap(self.clock.step_s());
            if !crossing.has_set_out {
                return;
            }
            self.block_lanes(crossing);
        }
        crossing
            .yields
            .retain(|duty| duty.still_holds(self.traffic.motions()));
        let limit_m = crossing
            .yields
            .iter()
            .map(|duty| duty.hold_m as f32)
            .fold(walker.tracker().following_kerb_m(), f32::min)
            .max(walker.odometer_m());
        walker.tracker_mut().allow_up_to(limit_m);
        if let Some((plan, from_s)) = &crossing.plan {
            let [at_m, speed_ms] =
                plan.at(self.clock.time_s() - from_s + self.clock.step_s() / 2.0);
            // Whatever they lag behind the plan is made up in a second.
            let speed_ms = speed_ms + at_m - f64::from(walker.odometer_m() - kerb_m);
            walker
                .crossing_mut()
                .cross_at(speed_ms.clamp(0.0, plan.task.top_ms) as f32);
        } else if !crossing.is_running && self.is_frightened(walker, crossing) {
            crossing.is_running = true;
            walker.crossing_mut().cross_at(RUNNING_MS);
            if walker.is_in_the_road() {
                let street = self
                    .traffic
                    .network()
                    .track(footway)
                    .path
                    .nearest(walker.position());
                walker
                    .tracker_mut()
                    .straighten_crossing(street.pose.direction().as_vec2());
            }
        }
    }

    /// Takes a route if it is clear, and says whether it was.
    fn try_route(
        &self,
        walker: &mut Walker,
        crossing: &mut MidBlockCrossing,
        footway: TrackId,
        number: u8,
    ) -> bool {
        let Some(route) = Route::new(walker.tracker(), number) else {
            return false;
        };
        let ends = route.ends(walker.tracker());
        let Some(cuts) = self
            .traffic
            .network()
            .cuts(footway.piece, ends, route.z_m.into())
        else {
            return false;
        };
        if cuts.iter().any(|cut| self.has_an_overtaker(cut)) {
            return false;
        }
        let approaches = self.approaches(&route, &cuts);
        let traffic = StreetTraffic {
            route: &route,
            cuts: &cuts,
            approaches: &approaches,
        };
        let Some(goes_first) = accept_gap(walker, crossing, &traffic, self.clock.time_s()) else {
            return false;
        };
        let first = approaches
            .iter()
            .zip(goes_first)
            .filter(|&(_, goes_first)| goes_first);
        crossing.yields = first.map(|(it, _)| it.duty).collect();
        let blockage = |cut: &Cut| Blockage {
            slot: crossing.slot,
            span_m: cut.span_m,
            clear_m: route.along_m(cut.shares[1]),
            exempt: crossing.yields.iter().map(|it| it.serial).collect(),
        };
        crossing.blockages = cuts
            .iter()
            .map(|cut| (cut.storage, blockage(cut)))
            .collect();
        route.take(walker.tracker_mut());
        true
    }

    fn has_an_overtaker(&self, cut: &Cut) -> bool {
        let blockages = self
            .traffic
            .reservations()
            .blockages(self.traffic.network().numbering().of(cut.storage));
        blockages.iter().any(|it| it.is_for_overtaking())
    }

    /// Lane by lane, each in the order in which they come.
    fn approaches(&self, route: &Route, cuts: &[Cut]) -> SmallVec<[Approach; 32]> {
        let motions = self.traffic.motions();
        let mut approaches = SmallVec::new();
        for (index, cut) in cuts.iter().enumerate() {
            let mut arrives_s: f64 = 0.0;
            for reservation in
                self.traffic
                    .reservations()
                    .on(self.traffic.network().numbering().of(cut.storage))
            {
                let vehicle = &self.traffic[reservation.slot];
                let standoff_m = Blockage::standoff_m(vehicle.driver());
                let near_m = cut.span_m[0] - standoff_m - reservation.at_m(motions);
                let far_m = cut.span_m[1] + standoff_m - reservation.at_m(motions);
                if far_m <= 0.0 {
                    continue;
                }
                let odometer_m = vehicle.odometer_m();
                let bound_m = vehicle
                    .pace()
                    .cell_move()
                    .map_or(0.0, |it| it.to_m - odometer_m);
                arrives_s = arrives_s.max(near_m / vehicle.speed_ms().max(PULLING_AWAY_MS));
                approaches.push(Approach {
                    cut: index,
                    duty: Yield {
                        slot: reservation.slot,
                        serial: motions[reservation.slot].serial,
                        hold_m: route.along_m(cut.shares[0]),
                        clear_m: odometer_m + far_m,
                        follow_m: f64::NEG_INFINITY,
                    },
                    arrives_s,
                    clears_s: arrives_s.max(far_m / vehicle.speed_ms().max(CREEPING_MS)),
                    can_stop: near_m > bound_m + vehicle.stopping_m(),
                    is_queueing: vehicle.pace().standing_s() > QUEUEING_S,
                });
            }
        }
        approaches
    }

    /// Whether a vehicle bears down on a lane that the walker has yet to clear.
    fn is_frightened(&self, walker: &Walker, crossing: &MidBlockCrossing) -> bool {
        let is_frightening = |reservation: &Reservation| {
            let vehicle = &self.traffic[reservation.slot];
            let distance_m = || {
                vehicle
                    .vertex(self.traffic.network())
                    .pose
                    .position
                    .distance(walker.position())
            };
            vehicle.speed_ms() > FRIGHTENING_MS
                && distance_m() < FRIGHT_M + vehicle.driver().body.length_m / 2.0
        };
        crossing
            .blockages
            .iter()
            .filter(|(_, blockage)| blockage.clear_m > walker.odometer_m().into())
            .any(|(link, blockage)| {
                self.traffic
                    .reservations()
                    .on(self.traffic.network().numbering().of(*link))
                    .iter()
                    .filter(|reservation| {
                        reservation.at_m(self.traffic.motions()) < blockage.span_m[0]
                    })
                    .any(is_frightening)
            })
    }

    pub fn block_lanes(&mut self, crossing: &MidBlockCrossing) {
        for (link, blockage) in &crossing.blockages {
            self.traffic.add_blockage(*link, blockage.clone());
        }
    }
}

/// If the walker sets out, says of each vehicle whether it goes first. Those beyond the end of the
/// list do not.
fn accept_gap(
    walker: &Walker,
    crossing: &mut MidBlockCrossing,
    traffic: &StreetTraffic,
    time_s: f64,
) -> Option<Vec<bool>> {
    if !walker.person().is_hurried {
        return traffic.has_a_gap_for(walker).then(Vec::new);
    }
    let plan = traffic.plan_for(walker)?;
    let goes_first = traffic.order_under(&plan);
    crossing.plan = Some((Arc::new(plan), time_s));
    goes_first
}
