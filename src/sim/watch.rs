//! Tells what one agent is about.

use glam::DVec3;

use super::Simulation;
use super::agent::{Agent, Refusal};

/// A route is traced in steps of no more than this.
const TRACE_M: f64 = 5.0;

/// Below this share of the speed that it wants, an agent is being held up.
const HELD_SHARE: f64 = 0.6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doing {
    Going,
    Hurrying,
    WithOthers,
    Crossing,
    ChangingLane,
    Overtaking,
    Abreast,
    Following,
    /// Letting through someone who was granted the junction first.
    Yielding,
    Refused(Refusal),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Watch {
    pub id: u64,
    pub doing: Doing,
    pub delay_s: f64,
    pub left_m: f64,
    /// What is left of it.
    pub route: Vec<DVec3>,
    pub is_hurried: bool,
    /// Of a walker in a hurry, with how long it has run.
    pub plan: Option<(std::sync::Arc<super::Hurry>, f64)>,
}

impl Simulation {
    pub(crate) fn watch(&self, id: u64) -> Option<Watch> {
        let Some((_, agent)) = self.agents.iter().find(|(_, agent)| agent.id.0 == id) else {
            return self.crowd.watch(id, self.time_s());
        };
        let (journey, mut route, mut left_m) = (&agent.journey, Vec::new(), 0.0);
        let tracks = &journey.route().tracks[journey.leg().step as usize..];
        for (step, track) in tracks.iter().map(|&id| self.network.track(id)).enumerate() {
            let from_m = if step == 0 { journey.place().at_m } else { 0.0 };
            let length_m = if step + 1 == tracks.len() {
                journey.goal().at_m
            } else {
                track.path.length_m()
            } - from_m;
            let parts = (length_m / TRACE_M).ceil().max(3.0);
            route.extend((0..=parts as usize).map(|part| {
                track
                    .path_for(agent.mode)
                    .at(from_m + length_m * part as f64 / parts)
                    .point()
            }));
            left_m += length_m;
        }
        Some(Watch {
            id,
            doing: self.doing(agent),
            delay_s: agent.delay_s,
            left_m,
            route,
            is_hurried: false,
            plan: None,
        })
    }

    fn doing(&self, agent: &Agent) -> Doing {
        let is_slow = agent.speed_ms
            < HELD_SHARE
                * super::vehicles::eased_speed_ms(&self.atlas, agent, self.settings.step_s);
        match agent.refusal {
            Some(refusal) => Doing::Refused(refusal),
            None if agent.pass.is_some_and(|it| it.is_sociable) => Doing::Abreast,
            None if agent.pass.is_some() => Doing::Overtaking,
            None if agent.change.is_some() => Doing::ChangingLane,
            None if is_slow && !agent.leaders.is_empty() => Doing::Following,
            None if is_slow && !agent.yields.is_empty() => Doing::Yielding,
            None => Doing::Going,
        }
    }
}
