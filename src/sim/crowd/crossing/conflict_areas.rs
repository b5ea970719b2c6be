//! Walkers at marked crossings, and wherever else their paths meet those of vehicles. They ask for
//! reservations as vehicles do.

use super::cycle_tracks::Verdict;
use crate::network::{Duty, Kind};
use crate::sim::crowd::itinerary::CrossingKind;
use crate::sim::crowd::walker::{AreaCrossing, CycleTrackHold, Walker};
use crate::sim::reservations::{Applicant, Rival, encounters};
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

/// A new list has room for so many, which few crossings exceed.
const LEGS_CAPACITY: usize = 32;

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
        self.reserve_conflict_areas(crossing, &[]);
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

        if !crossing.is_reserved {
            return Verdict::Wait;
        }
        let mut verdict = Verdict::Wait;
        if self.traffic.is_crossing_clear(crossing.slot) {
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

        let applicant = Applicant {
            slot: crossing.slot,
            is_long: false,
            footprint_m: None,
            storage: None,
            passage: &crossing.legs,
        };
        let heeds = |_, _, other| {
            !has_priority && self.traffic.first_in_lane(other).approach().is_free_to_go()
        };
        self.traffic.find_rivals(applicant, &mut rivals, heeds);
        let to_the_kerb_s = walking_s(walker.tracker().limit_m() - walker.odometer_m());
        let leaves_time = |it: &Rival| match it.binds() {
            true => self.traffic.time_to_s(it.slot(), it.owed.clear_m) <= to_the_kerb_s,
            false => {
                self.traffic.time_to_s(it.slot(), it.owing.hold_m) >= MARGIN_S + walking_s(length_m)
            }
        };
        let is_clear = has_priority || rivals.iter().all(leaves_time);
        if is_clear {
            if has_priority {
                self.go_before_those_who_yield(crossing, &mut rivals);
            } else {
                rivals.iter_mut().for_each(wait_on_the_kerb);
            }
            self.reserve_conflict_areas(crossing, &rivals);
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

    /// A walker with priority goes before every driver who can stop, and would not then stand in the
    /// way of traffic that they had to give way to. A driver who has stood too long has the next turn.
    fn go_before_those_who_yield(&self, crossing: &AreaCrossing, rivals: &mut [Rival]) {
        let yields = |it: &Rival| {
            let driver = self.traffic.vehicles().get(it.slot());
            driver.is_some_and(|driver| {
                let may_stand = it.stream.precedence() == 0
                    || driver.approach().waiting_place().is_some()
                    || driver.speed_ms() < HELD_UP_MS;
                may_stand && driver.pace().standing_s() < DRIVERS_TURN_S
            }) && self.traffic.can_stop(it.slot(), it.owing.hold_m)
        };
        for encounter in encounters(rivals) {
            let is_passed = encounter.iter().all(yields);
            encounter.iter_mut().for_each(|it| it.is_passed = is_passed);
        }
        rivals.iter_mut().for_each(wait_on_the_kerb);
        if self.traffic.would_wait_in_a_circle(crossing.slot, rivals) {
            rivals.iter_mut().for_each(|it| it.is_passed = false);
        }
    }

    fn reserve_conflict_areas(&mut self, crossing: &mut AreaCrossing, rivals: &[Rival]) {
        self.traffic
            .reserve_crossing(crossing.slot, &crossing.legs, rivals);
        crossing.is_reserved = true;
    }
}

/// A walker does not set out until those who go first have cleared the whole crossing.
fn wait_on_the_kerb(rival: &mut Rival) {
    rival.owed.hold_m = f64::NEG_INFINITY;
    rival.owed.follow_m = f64::NEG_INFINITY;
}
