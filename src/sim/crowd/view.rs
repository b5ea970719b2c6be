//! What the window and the trajectory file are told of walkers.

use super::itinerary::Way;
use crate::document::{Mode, Structure};
use crate::geometry::Pose;
use crate::network::{Body, Kind};
use crate::sim::frame::Indicator;
use crate::sim::{AgentState, Simulation};

impl Simulation {
    pub(in crate::sim) fn walker_states(&self) -> impl Iterator<Item = AgentState> {
        self.crowd.walkers.iter().flatten().map(|walker| {
            let size_m = 2.0 * walker.half_m(self.trips.walker_model()).as_dvec2();
            let level = |leg: usize| match walker.itinerary.waypoints[leg].way {
                Way::Path { level, .. } => level,
                Way::Open(_) => (0, Structure::Ground),
            };
            let (layer, structure) = level(walker.leg);
            AgentState {
                id: walker.id.0,
                mode: walker.mode(),
                kind: Kind::usual(walker.mode()),
                pose: Pose::new(walker.position(), walker.facing.to_angle().into()),
                z_m: walker.z_m.into(),
                grade: 0.0,
                speed_ms: walker.velocity.length().into(),
                body: walker.mount.as_ref().map_or(
                    Body {
                        length_m: size_m.x,
                        width_m: size_m.y,
                    },
                    |it| it.character.body,
                ),
                layer,
                structure,
                braking: false,
                indicator: Indicator::Off,
            }
        })
    }

    /// The mode, the speed and the delay of each.
    pub(in crate::sim) fn walker_progress(&self) -> impl Iterator<Item = (Mode, f64, f64)> {
        self.crowd
            .walkers
            .iter()
            .flatten()
            .map(|it| (it.mode(), it.velocity.length().into(), it.delay_s))
    }

    #[cfg(feature = "gui")]
    pub(in crate::sim) fn watch_walker(&self, id: u64) -> Option<crate::sim::Watch> {
        use super::walker::Passing;
        use crate::sim::models::velocity_intervals::{Plan, Task};
        use crate::sim::{Doing, Watch};

        let walker = self
            .crowd
            .walkers
            .iter()
            .flatten()
            .find(|it| it.id.0 == id)?;
        let (itinerary, top_ms) = (&walker.itinerary, f64::from(walker.person.cruising_ms));
        let ahead = itinerary.waypoints[walker.leg + 1..]
            .iter()
            .map(|it| itinerary.point(it.place).extend(it.z_m.into()));
        let plan = match walker.passing.as_deref() {
            Some(Passing::Street(dash)) => dash
                .plan
                .clone()
                .map(|(plan, from_s)| (plan, self.time_s() - from_s)),
            _ => None,
        };
        // Away from the traffic, the plan is a free run to the next kerb or the goal.
        let free_run = || {
            let length_m =
                f64::from(walker.range_m[1].min(itinerary.last().reading_m) - walker.reading_m);
            let speed_ms = top_ms.min(walker.velocity.length().into());
            let stopping_m = speed_ms * speed_ms / (2.0 * super::dash::HURRYING_MS2);
            let task = Task {
                length_m: length_m.max(stopping_m + 0.01),
                speeds_ms: [speed_ms, 0.0],
                top_ms,
                acceleration_ms2: super::dash::HURRYING_MS2,
            };
            Some((Plan::new(task, Vec::new())?.into(), 0.0))
        };
        Some(Watch {
            id,
            doing: match walker.refusal {
                Some(refusal) => Doing::Refused(refusal),
                None if walker.makes_way.is_some()
                    || walker.passing.is_some() && walker.is_held() =>
                {
                    Doing::Yielding
                }
                None if walker.is_in_the_road() => Doing::Crossing,
                None if walker.person.is_hurried => Doing::Hurrying,
                None if !walker.group.is_empty() => Doing::WithOthers,
                None => Doing::Going,
            },
            delay_s: walker.delay_s,
            left_m: (itinerary.last().reading_m - walker.reading_m).into(),
            route: [walker.position().extend(walker.z_m.into())]
                .into_iter()
                .chain(ahead)
                .collect(),
            is_hurried: walker.person.is_hurried,
            plan: plan.or_else(|| walker.person.is_hurried.then(free_run).flatten()),
        })
    }
}
