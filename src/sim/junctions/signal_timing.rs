//! Signal controllers, fixed-time and actuated. An actuated one changes only when somebody calls
//! it, so an idle one costs nothing.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::document::{MAX_STAGES, NodeId};
use crate::network::{Aspect, Light, Network, Plan, Signal};
use crate::sim::clock::Clock;

/// The minimum green of an actuated stage.
const LEAST_GREEN_S: f64 = 6.0;
/// The maximum green of the walkers' stage, while riders on a cycle track are using it.
const LONGEST_RIDDEN_GREEN_S: f64 = 25.0;

/// Those who wait keep calling. A call is forgotten after this long and one step.
const CALL_MEMORY_S: f64 = 1.0;

/// A time before the run began.
const NEVER_S: f64 = -1.0;

/// The stages for vehicles, and the one for walkers.
const STAGES: usize = MAX_STAGES + 1;

/// What somebody wants of a stage.
#[derive(Clone, Copy, PartialEq)]
pub enum Call {
    /// To have it next.
    Request,
    /// To have it next, or to keep its green a little longer.
    Extend,
    /// An extension by riders on a cycle track. They have green with the walkers, but cannot all
    /// set out at once.
    Ride,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Controller {
    plan: Plan,
    /// The stage that has green, or will have after the intergreen.
    stage: Signal,
    green_from_s: f64,
    previous_stage: Signal,
    /// By stage, until when the latest call for it is remembered.
    called_until_s: [f64; STAGES],
    /// Until when the present green is in use by anyone, and by riders.
    extended_until_s: f64,
    ridden_until_s: f64,
}

impl Controller {
    fn new(plan: Plan) -> Self {
        let stage = plan.stages().next().unwrap_or(Signal::WALK);
        Self {
            plan,
            stage,
            green_from_s: 0.0,
            previous_stage: stage,
            called_until_s: [NEVER_S; STAGES],
            extended_until_s: NEVER_S,
            ridden_until_s: NEVER_S,
        }
    }

    fn light(&self, time_s: f64) -> Light {
        let green_s = time_s - self.green_from_s;
        if self.plan.timing.is_fixed {
            self.plan.light_at(time_s)
        } else if green_s < 0.0 {
            let previous = self.previous_stage;
            Light::after(previous, green_s + previous.intergreen_s())
        } else {
            Light(self.stage, Aspect::Green)
        }
    }

    fn take_call(&mut self, stage: Signal, call: Call, clock: Clock) {
        let time_s = clock.time_s();
        let until_s = time_s + CALL_MEMORY_S + clock.step_s();
        self.called_until_s[stage.index()] = until_s;
        if stage == self.stage {
            if call != Call::Request {
                self.extended_until_s = until_s;
            }
            if call == Call::Ride {
                self.ridden_until_s = until_s;
            }
        } else if self.is_green_over(time_s) {
            let next = self.next_called_stage(time_s).unwrap_or(stage);
            self.green_from_s = time_s + self.stage.intergreen_s();
            self.previous_stage = std::mem::replace(&mut self.stage, next);
        }
    }

    /// Whether the green has run to its maximum, or has had its minimum and is no longer in use.
    fn is_green_over(&self, time_s: f64) -> bool {
        let green_s = time_s - self.green_from_s;
        let most_s = if self.ridden_until_s >= time_s {
            LONGEST_RIDDEN_GREEN_S
        } else {
            self.plan.green_s(self.stage)
        };
        green_s >= most_s || green_s >= LEAST_GREEN_S && self.extended_until_s < time_s
    }

    /// In the plan's order, after the present one. Stages that nobody wants are skipped.
    fn next_called_stage(&self, time_s: f64) -> Option<Signal> {
        let twice_round = self.plan.stages().cycle().take(2 * STAGES);
        let mut later = twice_round.skip_while(|&it| it != self.stage).skip(1);
        later.find(|it| self.called_until_s[it.index()] >= time_s)
    }
}

/// The controllers that have ever been called, by the node that stands for each unit of junctions.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SignalControllers(FxHashMap<NodeId, Controller>);

fn plan_of(network: &Network, unit: NodeId) -> Option<Plan> {
    let junction = network.piece(unit.into())?.junction()?;
    Some(junction.site.signals.as_ref()?.plan)
}

impl SignalControllers {
    /// Calls a stage of a unit, and says whether it has green.
    pub(in crate::sim) fn call(
        &mut self,
        network: &Network,
        unit: NodeId,
        stage: Signal,
        call: Call,
        clock: Clock,
    ) -> bool {
        let controller = match self.0.entry(unit) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => match plan_of(network, unit) {
                Some(plan) => entry.insert(Controller::new(plan)),
                None => return true,
            },
        };
        controller.take_call(stage, call, clock);
        controller.light(clock.time_s()).aspect(stage) == Aspect::Green
    }

    #[cfg(any(test, feature = "gui"))]
    pub fn light(&self, unit: NodeId, plan: Plan, time_s: f64) -> Light {
        let uncalled = Controller::new(plan);
        self.0.get(&unit).unwrap_or(&uncalled).light(time_s)
    }

    /// On an edited network a controller stays in its stage, if its plan still has that.
    pub(in crate::sim) fn carry_over(&mut self, network: &Network) {
        self.0
            .retain(|&unit, controller| match plan_of(network, unit) {
                Some(plan) if plan.stages().any(|it| it == controller.stage) => {
                    controller.plan = plan;
                    true
                }
                _ => false,
            });
    }
}
