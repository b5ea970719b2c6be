//! Runs the signals. An actuated unit changes only when somebody calls it, so an idle one costs
//! nothing.

use rustc_hash::FxHashMap;

use crate::document::{MAX_STAGES, NodeId};
use crate::network::{Aspect, Light, Network, Plan, Signal};

const LEAST_GREEN_S: f64 = 6.0;
const LONGEST_RIDDEN_S: f64 = 25.0;

/// Those who wait call in every step. A call is forgotten after this long and one step.
const MEMORY_S: f64 = 1.0;

/// What somebody wants of a stage.
#[derive(Clone, Copy, PartialEq)]
pub enum Call {
    /// To have it next.
    Request,
    /// That, or to keep its green a little longer.
    Extend,
    /// The same, by riders on a cycle track. They have green with the walkers, but cannot all set
    /// out at once.
    Ride,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Controller {
    plan: Plan,
    /// The stage that has green or is about to, and from when.
    stage: Signal,
    from_s: f64,
    before: Signal,
    /// Until when each stage is wanted, and the green is in use.
    wanted_s: [f64; MAX_STAGES + 1],
    used_s: f64,
    ridden_s: f64,
}

impl Controller {
    fn new(plan: Plan) -> Self {
        let stage = plan.stages().next().unwrap_or(Signal::WALK);
        Self {
            plan,
            stage,
            from_s: 0.0,
            before: stage,
            wanted_s: [-1.0; MAX_STAGES + 1],
            used_s: -1.0,
            ridden_s: -1.0,
        }
    }

    fn light(&self, time_s: f64) -> Light {
        match time_s - self.from_s {
            _ if self.plan.timing.is_fixed => self.plan.light_at(time_s),
            early_s if early_s < 0.0 => {
                Light::after(self.before, early_s + self.before.clearing_s())
            }
            _ => Light(self.stage, Aspect::Green),
        }
    }

    fn hear(&mut self, signal: Signal, call: Call, time_s: f64, step_s: f64) {
        let (until_s, green_s) = (time_s + MEMORY_S + step_s, time_s - self.from_s);
        self.wanted_s[signal.index()] = until_s;
        if signal == self.stage && call != Call::Request {
            self.used_s = until_s;
            self.ridden_s = if call == Call::Ride {
                until_s
            } else {
                self.ridden_s
            };
        }
        let most_s = if self.ridden_s >= time_s {
            LONGEST_RIDDEN_S
        } else {
            self.plan.green_s(self.stage)
        };
        if signal != self.stage
            && (green_s >= most_s || green_s >= LEAST_GREEN_S && self.used_s < time_s)
        {
            let mut later = self
                .plan
                .stages()
                .cycle()
                .take(2 * (MAX_STAGES + 1))
                .skip_while(|&it| it != self.stage)
                .skip(1);
            let next = later
                .find(|it| self.wanted_s[it.index()] >= time_s)
                .unwrap_or(signal);
            (self.before, self.stage, self.from_s) =
                (self.stage, next, time_s + self.stage.clearing_s());
        }
    }
}

/// The units that have ever been called.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lights(FxHashMap<NodeId, Controller>);

fn plan(network: &Network, unit: NodeId) -> Option<Plan> {
    Some(
        network
            .piece(unit.into())?
            .junction()?
            .site
            .signals
            .as_ref()?
            .plan,
    )
}

impl Lights {
    /// Says whether the stage has green. `clock_s` is the time and the step.
    pub(super) fn call(
        &mut self,
        network: &Network,
        (unit, signal): (NodeId, Signal),
        call: Call,
        [time_s, step_s]: [f64; 2],
    ) -> bool {
        let controller = match self.0.entry(unit) {
            std::collections::hash_map::Entry::Occupied(entry) => entry.into_mut(),
            std::collections::hash_map::Entry::Vacant(entry) => match plan(network, unit) {
                Some(plan) => entry.insert(Controller::new(plan)),
                None => return true,
            },
        };
        controller.hear(signal, call, time_s, step_s);
        controller.light(time_s).aspect(signal) == Aspect::Green
    }

    #[cfg(any(test, feature = "gui"))]
    pub fn light(&self, unit: NodeId, plan: Plan, time_s: f64) -> Light {
        self.0
            .get(&unit)
            .unwrap_or(&Controller::new(plan))
            .light(time_s)
    }

    /// A unit stays in its stage, if it still has that.
    pub(super) fn set_network(&mut self, network: &Network) {
        self.0.retain(|&unit, controller| {
            let plan =
                plan(network, unit).filter(|plan| plan.stages().any(|it| it == controller.stage));
            plan.map(|plan| controller.plan = plan).is_some()
        });
    }
}
