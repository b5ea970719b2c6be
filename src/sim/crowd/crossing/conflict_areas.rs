//! Walkers at marked crossings, and wherever else their paths meet those of vehicles. They ask for
//! reservations as vehicles do.

use super::cycle_tracks::Verdict;
use crate::network::{Duty, Kind};
use crate::sim::crowd::itinerary::CrossingKind;
use crate::sim::crowd::walker::{AreaCrossing, CycleTrackHold, Walker};
use crate::sim::reservations::{Applicant, ConflictStart, Order, Rival, Slot};
use crate::sim::travellers::Refusal;

use crate::sim::links::Leg;

use super::context::Crossings;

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

impl Crossings<'_> {
    /// `None` unless the walker's next crossing is through conflict areas.
    pub fn begin_area_crossing(&mut self, walker: &Walker) -> Option<AreaCrossing> {
        let CrossingKind::ConflictAreas(links) = &walker.tracker().next_crossing()?.kind else {
            return None;
        };
        let odometer_m = f64::from(walker.odometer_m());
        let mut legs = self.spare.legs.take(LEGS_CAPACITY);
        legs.extend(
            links
                .iter()
                .map(|&(link, start_m)| {
                    self.traffic
                        .leg(link, Kind::Walker)
                        .starting_at(start_m.into())
                })
                .filter(|leg| leg.to_m >= odometer_m),
        );
        Some(AreaCrossing {
            slot: self.traffic.add_walker(walker.id(), odometer_m),
            legs,
            is_reserved: false,
            yields: self.spare.yields.take(YIELDS_CAPACITY),
            cycle_tracks: CycleTrackHold::default(),
        })
    }

    /// Gives the crossing at once to a walker who is on it already.
    pub fn seize_conflict_areas(
        &mut self,
        walker: &mut Walker,
        crossing: &mut AreaCrossing,
        span_m: [f32; 2],
    ) {
        self.reserve_conflict_areas(crossing, Order::LAST, &[]);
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
                walker.crossing_mut().wait_for_a_gap(self.clock.step_s());
            }
        }
        crossing
            .yields
            .retain(|duty| duty.still_holds(self.traffic.motions()));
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
            self.traffic.release_crossing(crossing.slot, &leg);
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
        let mut rivals = std::mem::take(&mut self.spare.rivals);

        let comes_first = |other: Slot, start: ConflictStart| {
            !has_priority
                && self.traffic[other].approach().is_free_to_go()
                && self.traffic.time_to_s(other, start.other_m) < MARGIN_S + walking_s(length_m)
        };
        let to_the_kerb_s = walking_s(walker.tracker().limit_m() - walker.odometer_m());
        let clears_in_time =
            |it: &Rival| self.traffic.time_to_s(it.slot(), it.owed.clear_m) <= to_the_kerb_s;
        let applicant = Applicant {
            slot: crossing.slot,
            is_long: false,
            passage: &crossing.legs,
        };
        let is_clear = self
            .traffic
            .find_rivals(applicant, &mut rivals, comes_first)
            && (has_priority || rivals.iter().all(clears_in_time));
        if is_clear {
            let order = self.walkers_order(&rivals, has_priority);
            let earlier = rivals.iter().filter(|it| it.order < order);
            crossing.yields.extend(earlier.map(|it| it.owed));
            self.reserve_conflict_areas(crossing, order, &rivals);
        }
        self.spare.rivals = rivals;
        if is_clear { Ok(()) } else { Err(Refusal::Gap) }
    }

    /// Presses the button, and says whether the signal is green. `None` if there is no signal.
    fn call_pedestrian_signal(&mut self, legs: &[Leg]) -> Option<bool> {
        let leg = legs.iter().find(|leg| leg.duty == Duty::Signal)?;
        let network = self.traffic.network();
        Some(self.signals.call_crossing(network, leg, self.clock))
    }

    /// A walker with priority goes before a driver who is being held up anyway, unless that has
    /// gone on too long.
    fn walkers_order(&self, rivals: &[Rival], has_priority: bool) -> Order {
        let is_held_up = |slot: Slot| {
            self.traffic.vehicles().get(slot).is_some_and(|it| {
                it.speed_ms() < HELD_UP_MS && it.pace().standing_s() < DRIVERS_TURN_S
            })
        };
        let gives_way = |it: &Rival| {
            has_priority
                && is_held_up(it.slot())
                && self.traffic.can_stop(it.slot(), it.owing.hold_m)
        };
        Order::earliest(rivals.iter().map(|it| (it.order, gives_way(it)))).unwrap_or(Order::LAST)
    }

    fn reserve_conflict_areas(
        &mut self,
        crossing: &mut AreaCrossing,
        order: Order,
        rivals: &[Rival],
    ) {
        self.traffic
            .reserve_crossing(crossing.slot, &crossing.legs, order, rivals);
        crossing.is_reserved = true;
    }
}
