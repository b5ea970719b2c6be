//! Walkers at crossings, and wherever else their paths meet those of vehicles. They ask for grants
//! as vehicles do.

use super::alongside::{Alongside, Verdict};
use super::dash::Dash;
use super::itinerary::Over;
use super::walker::{Passing, Walker};
use crate::network::{Duty, Kind};
use crate::sim::Simulation;
use crate::sim::agent::Refusal;
use crate::sim::claims::{Claim, Order, Yield};
use crate::sim::leg::Leg;
use crate::sim::lights::Call;
use crate::sim::store::Slot;

/// A walker wants the time to cross and this much more. After the second figure they take their
/// turn, and drivers give way.
const MARGIN_S: f64 = 1.0;
const PATIENCE_S: f64 = 10.0;

/// A longer passage than this is more than its zebra, and gives no right of way.
const LONGEST_ZEBRA_M: f32 = 28.0;

/// A driver who is slower than this is being held up, and after the second figure has the next
/// turn.
const HELD_MS: f64 = 3.0;
const DRIVERS_TURN_S: f64 = 10.0;

#[derive(Clone, Debug)]
pub struct Passage {
    /// By which vehicles know the walker.
    pub slot: Slot,
    /// Those that are not yet behind.
    pub legs: Vec<Leg>,
    pub is_granted: bool,
    /// The vehicles that go first. The walker waits on the kerb until the whole way is clear, never
    /// in the road.
    pub yields: Vec<Yield>,
    pub alongside: Alongside,
}

impl Simulation {
    pub(super) fn passage(&mut self, walker: &Walker) -> Option<Passage> {
        let Over::Zones(links) = &walker.next_crossing()?.over else {
            return None;
        };
        let mut legs = self.atlas.spare.take(32);
        legs.extend(
            links
                .iter()
                .map(|&(link, zero_m)| self.atlas.leg(link, Kind::Walker).moved(zero_m.into()))
                .filter(|leg| leg.to_m >= walker.reading_m.into()),
        );
        Some(Passage {
            slot: self.agents.reserve(walker.id, walker.reading_m.into()),
            legs,
            is_granted: false,
            alongside: Alongside::default(),
            yields: self.spare_yields.take(16),
        })
    }

    /// `None` if the walker must give the passage up, and ask again.
    pub(super) fn cross_zones(
        &mut self,
        walker: &mut Walker,
        passage: &mut Passage,
        [from_m, to_m]: [f32; 2],
    ) -> Option<()> {
        if !passage.is_granted {
            walker.refusal = self.ask_to_cross(walker, passage, to_m - from_m).err();
            walker.refused_s += if walker.refusal == Some(Refusal::Gap) {
                self.settings.step_s
            } else {
                0.0
            };
        }
        passage
            .yields
            .retain(|duty| duty.other(self.agents.motions()).is_some());
        if passage.is_granted && passage.yields.is_empty() {
            match self.go_alongside(passage, walker.reading_m > from_m + 0.01) {
                Verdict::Go => {}
                Verdict::Wait => return Some(()),
                Verdict::GiveUp => return None,
            }
            // The next may begin where this ends.
            walker.range_m[1] = walker
                .itinerary
                .crossings
                .get(walker.crossing + 1)
                .map_or(f32::INFINITY, |next| next.span_m[0].max(to_m));
        }
        for leg in passage.legs.extract_if(.., |leg| {
            passage.is_granted && leg.to_m < walker.reading_m.into()
        }) {
            self.claims.release(leg.index, passage.slot);
        }
        Some(())
    }

    fn ask_to_cross(
        &mut self,
        walker: &Walker,
        passage: &mut Passage,
        length_m: f32,
    ) -> Result<(), Refusal> {
        let clock_s = [self.time_s(), self.settings.step_s];
        let light = passage.legs.iter().find_map(|leg| match leg.duty {
            Duty::Signal(signal) => Some((leg.unit?, signal)),
            _ => None,
        });
        if light.is_some_and(|light| {
            !self
                .lights
                .call(&self.network, light, Call::Extend, clock_s)
        }) {
            return Err(Refusal::Signal);
        }
        let insists = light.is_some()
            || length_m < LONGEST_ZEBRA_M && passage.legs.iter().any(|leg| leg.is_a_zebra)
            || walker.refused_s > PATIENCE_S;
        let walking_s = |distance_m: f32| f64::from(distance_m / walker.person.cruising_ms);
        let mut meetings = std::mem::take(&mut self.desk.meetings);
        let comes_first = |other: Slot, [_, at_m]: [f64; 2]| {
            !insists
                && matches!(self.agents[other].refusal, None | Some(Refusal::Gap))
                && self.until_s(other, at_m) < MARGIN_S + walking_s(length_m)
        };
        meetings.clear();
        let is_clear = self.find_meetings(
            passage.slot,
            false,
            &passage.legs,
            &mut meetings,
            comes_first,
        ) && (insists
            || meetings.iter().all(|it| {
                self.until_s(it.owed.slot, it.owed.clear_m)
                    <= walking_s(walker.range_m[1] - walker.reading_m)
            }));
        if is_clear {
            // On a zebra, a walker goes before a driver who is being held up anyway, unless that
            // has gone on too long.
            let is_held = |slot: Slot| {
                self.agents
                    .get(slot)
                    .is_some_and(|it| it.speed_ms < HELD_MS && it.stalled_s < DRIVERS_TURN_S)
            };
            let order = Order::before(meetings.iter().map(|it| {
                (
                    it.order,
                    insists
                        && is_held(it.owed.slot)
                        && self.can_stop(it.owed.slot, it.owing.hold_m),
                )
            }))
            .unwrap_or(Order::LAST);
            passage.yields.extend(
                meetings
                    .iter()
                    .filter(|it| it.order < order)
                    .map(|it| it.owed),
            );
            self.go_before(order, &meetings);
            self.claim_zones(passage, order);
        }
        self.desk.meetings = meetings;
        is_clear.then_some(()).ok_or(Refusal::Gap)
    }

    pub(super) fn claim_zones(&mut self, passage: &mut Passage, order: Order) {
        (self.claims.latest, passage.is_granted) = (self.claims.latest.next(), true);
        let order = if order == Order::LAST {
            self.claims.latest
        } else {
            order
        };
        for leg in &passage.legs {
            let claim = Claim {
                zero_m: leg.zero_m,
                until_m: leg.to_m,
                order,
                slot: passage.slot,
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

    pub(super) fn begin_passing(&mut self, walker: &Walker) -> Box<Passing> {
        let passing = self.passage(walker).map_or_else(
            || {
                Passing::Street(Dash::new(
                    self.agents.reserve(walker.id, walker.reading_m.into()),
                ))
            },
            Passing::Zones,
        );
        match self.crowd.spare_passings.pop().flatten() {
            Some(mut spare) => {
                *spare = passing;
                spare
            }
            None => Box::new(passing),
        }
    }

    pub(super) fn end_passing(&mut self, mut passing: Box<Passing>) {
        self.leave_the_road(&passing);
        if let Passing::Zones(passage) = &mut *passing {
            self.atlas.spare.keep(std::mem::take(&mut passage.legs));
            self.spare_yields.keep(std::mem::take(&mut passage.yields));
        }
        self.crowd.spare_passings.push(Some(passing));
    }

    /// Gives up all that a walker holds of the road.
    pub(super) fn leave_the_road(&mut self, passing: &Passing) {
        match passing {
            Passing::Zones(passage) => {
                passage
                    .legs
                    .iter()
                    .for_each(|leg| _ = self.claims.release(leg.index, passage.slot));
                self.leave_the_cycle_tracks(passage);
            }
            Passing::Street(dash) => self.unblock(dash),
        }
        self.agents.release(passing.slot());
    }
}

impl Passing {
    pub fn slot(&self) -> Slot {
        match self {
            Self::Zones(passage) => passage.slot,
            Self::Street(dash) => dash.slot,
        }
    }
}
