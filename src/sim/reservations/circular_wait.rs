//! Tells whether a new reservation would leave holders waiting for one another in a circle.
//!
//! To reach a place, a holder needs each of those whom it yields to before there to reach some place
//! of theirs, and so on. It can get there if every such chain ends at someone who is far enough on
//! already. On a ring a chain may come back to a holder, which is harmless if it then asks for less:
//! by as much as there is free room on the ring.

use smallvec::SmallVec;

use super::holder::{Motions, Slot, Yield};
use super::rivals::Rival;

/// A chain must ask for this much less each time round, which keeps a place free on every ring.
const FREE_PLACE_M: f64 = 6.6;

/// A driver stops a little short of where they must.
const SHORT_M: f64 = 0.3;

/// A search that takes more steps than this is taken to have found a circle.
const MOST_STEPS: usize = 500;

/// Whether an applicant could never reach `end_m`, if it went before the `rivals` that are passed
/// and after the others. `duties` are the lists of what each holder owes already.
pub fn would_wait_in_a_circle<'a>(
    applicant: Slot,
    end_m: f64,
    rivals: &[Rival],
    motions: Motions,
    duties: impl Fn(Slot) -> [&'a [Yield]; 2],
) -> bool {
    // Nobody new waits for one who goes after everyone.
    rivals.iter().any(|it| it.is_passed && it.binds())
        && !Search {
            applicant,
            rivals,
            motions,
            duties,
            chain: SmallVec::new(),
            reachable: SmallVec::new(),
            steps: 0,
        }
        .can_reach(applicant, end_m)
}

struct Search<'a, D> {
    applicant: Slot,
    rivals: &'a [Rival],
    motions: Motions<'a>,
    duties: D,
    /// The holders that are being looked at, with the odometer readings that are asked of them.
    chain: SmallVec<[(Slot, f64); 32]>,
    /// Those that are known to be able to reach a reading.
    reachable: SmallVec<[(Slot, f64); 64]>,
    steps: usize,
}

impl<'a, D: Fn(Slot) -> [&'a [Yield]; 2]> Search<'_, D> {
    fn can_reach(&mut self, slot: Slot, odometer_m: f64) -> bool {
        let is_known = |it: &(Slot, f64)| it.0 == slot && it.1 >= odometer_m;
        if self.motions[slot].odometer_m >= odometer_m || self.reachable.iter().any(is_known) {
            return true;
        }
        self.steps += 1;
        let last_time = self.chain.iter().rfind(|it| it.0 == slot);
        if self.steps > MOST_STEPS || last_time.is_some_and(|it| odometer_m > it.1 - FREE_PLACE_M) {
            return false;
        }
        let applicant = self.applicant;
        let binding = self.rivals.iter().filter(|it| it.binds());
        let new = binding.filter_map(|it| match it.is_passed {
            true => (it.slot() == slot).then_some(&it.owing),
            false => (slot == applicant).then_some(&it.owed),
        });
        let mut duties = new.chain((self.duties)(slot).into_iter().flatten());
        self.chain.push((slot, odometer_m));
        let can_reach = duties.all(|duty| {
            let needed_m = duty.clear_m.min(odometer_m + SHORT_M - duty.follow_m);
            // An overtaker's blockage has no end that is known, and waits for nobody.
            odometer_m + SHORT_M <= duty.hold_m
                || needed_m.is_infinite()
                || !duty.still_holds(self.motions)
                || self.can_reach(duty.slot, needed_m)
        });
        self.chain.pop();
        self.reachable.push((slot, odometer_m));
        can_reach
    }
}
