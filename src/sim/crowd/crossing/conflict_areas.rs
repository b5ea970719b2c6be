//! Walkers at marked crossings, and wherever else their paths meet those of vehicles. They ask for
//! reservations as vehicles do.

use super::cycle_tracks::Verdict;
use crate::network::{Duty, Kind};
use crate::sim::Simulation;
use crate::sim::agent::Refusal;
use crate::sim::claims::{Claim, Order};
use crate::sim::crowd::itinerary::CrossingKind;
use crate::sim::crowd::walker::{AreaCrossing, CycleTrackHold, Walker};
use crate::sim::grants::Meeting;
use crate::sim::leg::Leg;
use crate::sim::lights::Call;
use crate::sim::store::Slot;

/// A walker accepts a gap of the time to cross and this much more.
const MARGIN_S: f64 = 1.0;
/// After this long without one, they take their turn, and drivers give way.
const PATIENCE_S: f64 = 10.0;

/// A longer crossing than this is more than its zebra, and gives no right of way.
const LONGEST_ZEBRA_M: f32 = 28.0;

/// A driver who is slower than this is being held up.
const HELD_UP_MS: f64 = 3.0;
/// One who has stood for this long has the next turn.
const DRIVERS_TURN_S: f64 = 10.0;

/// A walker who is this far past the kerb is under way.
const UNDER_WAY_M: f32 = 0.01;

/// New lists have room for so many, which few crossings exceed.
const LEGS_CAPACITY: usize = 32;
const YIELDS_CAPACITY: usize = 16;

impl Simulation {
    /// `None` unless the walker's next crossing is through conflict areas.
    pub(in crate::sim::crowd) fn begin_area_crossing(
        &mut self,
        walker: &Walker,
    ) -> Option<AreaCrossing> {
        let CrossingKind::ConflictAreas(links) = &walker.tracker().next_crossing()?.kind else {
            return None;
        };
        let odometer_m = f64::from(walker.odometer_m());
        let mut legs = self.atlas.spare.take(LEGS_CAPACITY);
        legs.extend(
            links
                .iter()
                .map(|&(link, zero_m)| self.atlas.leg(link, Kind::Walker).moved(zero_m.into()))
                .filter(|leg| leg.to_m >= odometer_m),
        );
        Some(AreaCrossing {
            slot: self.agents.reserve(walker.id(), odometer_m),
            legs,
            is_reserved: false,
            yields: self.spare_yields.take(YIELDS_CAPACITY),
            cycle_tracks: CycleTrackHold::default(),
        })
    }

    /// Gives the crossing at once to a walker who is on it already.
    pub(in crate::sim::crowd) fn seize_conflict_areas(
        &mut self,
        walker: &mut Walker,
        crossing: &mut AreaCrossing,
        span_m: [f32; 2],
    ) {
        self.reserve_conflict_areas(crossing, Order::LAST);
        self.hold_cycle_tracks(crossing, true);
        self.cross_conflict_areas(walker, crossing, span_m);
    }

    /// One step of asking, waiting and crossing.
    pub(super) fn cross_conflict_areas(
        &mut self,
        walker: &mut Walker,
        crossing: &mut AreaCrossing,
        [from_m, to_m]: [f32; 2],
    ) -> Verdict {
        if !crossing.is_reserved {
            let refusal = self.ask_to_cross(walker, crossing, to_m - from_m).err();
            walker.crossing_mut().note_answer(refusal);
            if refusal == Some(Refusal::Gap) {
                walker.crossing_mut().wait_for_a_gap(self.settings.step_s);
            }
        }
        crossing
            .yields
            .retain(|duty| duty.other(self.agents.motions()).is_some());
        if !crossing.is_reserved {
            return Verdict::Wait;
        }
        let mut verdict = Verdict::Wait;
        if crossing.yields.is_empty() {
            verdict = self.hold_cycle_tracks(crossing, walker.odometer_m() > from_m + UNDER_WAY_M);
            if verdict != Verdict::Go {
                return verdict;
            }
            // The next crossing may begin where this one ends.
            let limit_m = walker.tracker().following_kerb_m().max(to_m);
            walker.tracker_mut().allow_up_to(limit_m);
        }
        for leg in crossing
            .legs
            .extract_if(.., |leg| leg.to_m < walker.odometer_m().into())
        {
            self.claims.release(leg.index, crossing.slot);
        }
        verdict
    }

    /// Reserves the crossing if the signal and the traffic allow.
    fn ask_to_cross(
        &mut self,
        walker: &Walker,
        crossing: &mut AreaCrossing,
        length_m: f32,
    ) -> Result<(), Refusal> {
        let has_green = self.call_pedestrian_signal(&crossing.legs);
        if has_green == Some(false) {
            return Err(Refusal::Signal);
        }
        let has_priority = has_green.is_some()
            || length_m < LONGEST_ZEBRA_M && crossing.legs.iter().any(|leg| leg.is_a_zebra)
            || walker.crossing().waited_s() > PATIENCE_S;
        let walking_s = |distance_m: f32| f64::from(distance_m / walker.person().cruising_ms);
        let mut conflicts = std::mem::take(&mut self.desk.meetings);
        conflicts.clear();
        let comes_first = |other: Slot, [_, at_m]: [f64; 2]| {
            !has_priority
                && matches!(self.agents[other].refusal, None | Some(Refusal::Gap))
                && self.until_s(other, at_m) < MARGIN_S + walking_s(length_m)
        };
        let to_the_kerb_s = walking_s(walker.tracker().limit_m() - walker.odometer_m());
        let clears_in_time =
            |it: &Meeting| self.until_s(it.owed.slot, it.owed.clear_m) <= to_the_kerb_s;
        let is_clear = self.find_meetings(
            crossing.slot,
            false,
            &crossing.legs,
            &mut conflicts,
            comes_first,
        ) && (has_priority || conflicts.iter().all(clears_in_time));
        if is_clear {
            let order = self.walkers_order(&conflicts, has_priority);
            let earlier = conflicts.iter().filter(|it| it.order < order);
            crossing.yields.extend(earlier.map(|it| it.owed));
            self.go_before(order, &conflicts);
            self.reserve_conflict_areas(crossing, order);
        }
        self.desk.meetings = conflicts;
        if is_clear { Ok(()) } else { Err(Refusal::Gap) }
    }

    /// Presses the button, and says whether the signal is green. `None` if there is no signal.
    fn call_pedestrian_signal(&mut self, legs: &[Leg]) -> Option<bool> {
        let light = legs.iter().find_map(|leg| match leg.duty {
            Duty::Signal(signal) => Some((leg.unit?, signal)),
            _ => None,
        })?;
        let clock_s = [self.time_s(), self.settings.step_s];
        Some(
            self.lights
                .call(&self.network, light, Call::Extend, clock_s),
        )
    }

    /// A walker with priority goes before a driver who is being held up anyway, unless that has
    /// gone on too long.
    fn walkers_order(&self, conflicts: &[Meeting], has_priority: bool) -> Order {
        let is_held_up = |slot: Slot| {
            self.agents
                .get(slot)
                .is_some_and(|it| it.speed_ms < HELD_UP_MS && it.stalled_s < DRIVERS_TURN_S)
        };
        let gives_way = |it: &Meeting| {
            has_priority && is_held_up(it.owed.slot) && self.can_stop(it.owed.slot, it.owing.hold_m)
        };
        Order::before(conflicts.iter().map(|it| (it.order, gives_way(it)))).unwrap_or(Order::LAST)
    }

    fn reserve_conflict_areas(&mut self, crossing: &mut AreaCrossing, order: Order) {
        self.claims.latest = self.claims.latest.next();
        crossing.is_reserved = true;
        let order = if order == Order::LAST {
            self.claims.latest
        } else {
            order
        };
        for leg in &crossing.legs {
            let claim = Claim {
                zero_m: leg.zero_m,
                until_m: leg.to_m,
                order,
                slot: crossing.slot,
                footprint_m: 0.0,
                short_m: 0.0,
                berthed: false,
                is_long: false,
                is_passing: false,
            };
            self.claims
                .change(leg.index, |queue| queue.claims.push(claim));
        }
    }
}
