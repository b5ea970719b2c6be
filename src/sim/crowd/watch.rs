//! What the window is told of the one walker whom the user watches.

use std::sync::Arc;

use super::Crowd;
use super::crossing::HURRYING_MS2;
use super::walker::{Attempt, Walker};
use crate::sim::models::velocity_intervals::{Plan, Task};
use crate::sim::travellers::{Doing, Watch};

/// A free run is at least this much longer than it takes to stop, so that it has a plan.
const SPARE_M: f64 = 0.01;

impl Crowd {
    pub fn watch(&self, id: u64, time_s: f64) -> Option<Watch> {
        let walker = self.walkers.iter().find(|it| it.id().0 == id)?;
        let itinerary = walker.tracker().itinerary();
        let here = walker.position().extend(walker.z_m().into());
        let ahead = itinerary.waypoints[walker.tracker().leg() + 1..]
            .iter()
            .map(|it| itinerary.point(it.place).extend(it.z_m.into()));
        Some(Watch {
            id,
            doing: doing(walker),
            delay_s: walker.totals().delay_s,
            left_m: (itinerary.last().along_m - walker.odometer_m()).into(),
            route: std::iter::once(here).chain(ahead).collect(),
            is_hurried: walker.person().is_hurried,
            plan: plan(walker, time_s),
        })
    }
}

fn doing(walker: &Walker) -> Doing {
    let waits_to_cross = walker.crossing().attempt().is_some() && walker.is_held();
    match walker.crossing().refusal() {
        Some(refusal) => Doing::Refused(refusal),
        None if walker.right_of_way().is_making_way() || waits_to_cross => Doing::Yielding,
        None if walker.is_in_the_road() => Doing::Crossing,
        None if walker.person().is_hurried => Doing::Hurrying,
        None if walker.group().leader().is_some() => Doing::WithOthers,
        None => Doing::Going,
    }
}

/// That of someone in a hurry, and how long it has run.
fn plan(walker: &Walker, time_s: f64) -> Option<(Arc<Plan>, f64)> {
    if let Some(Attempt::MidBlock(crossing)) = walker.crossing().attempt()
        && let Some((plan, from_s)) = &crossing.plan
    {
        Some((plan.clone(), time_s - from_s))
    } else if walker.person().is_hurried {
        Some((Arc::new(free_run(walker)?), 0.0))
    } else {
        None
    }
}

/// Away from the traffic, the plan is a run to the next kerb or the goal.
fn free_run(walker: &Walker) -> Option<Plan> {
    let tracker = walker.tracker();
    let end_m = tracker.limit_m().min(tracker.itinerary().last().along_m);
    let top_ms = f64::from(walker.person().cruising_ms);
    let speed_ms = top_ms.min(walker.velocity().length().into());
    let stopping_m = speed_ms * speed_ms / (2.0 * HURRYING_MS2);
    let task = Task {
        length_m: f64::from(end_m - walker.odometer_m()).max(stopping_m + SPARE_M),
        speeds_ms: [speed_ms, 0.0],
        top_ms,
        acceleration_ms2: HURRYING_MS2,
    };
    Plan::new(task, Vec::new())
}
