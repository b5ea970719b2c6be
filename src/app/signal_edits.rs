//! The edits of signal plans that the inspector, the drawer and the map offer. Each is one undo
//! step.

use eframe::egui::Id;

use super::build_worker::Built;
use super::notices::Notices;
use super::project::{Project, Selection};
use crate::document::{ArmId, Document, Movement, SignalPlan, SignalStage, WalkTimes, Walkers};
use crate::network::{GroupId, Plan, Purpose};
use crate::sim::output::Readings;
use crate::study::{Corridor, Favour, coordinate, time_for_traffic};

/// Long enough to see and to tap, and short enough to do little harm until it is given movements.
const NEW_GREEN_S: f64 = 12.0;

/// Above this degree of saturation, chance makes queues that take several cycles to clear.
const NEARLY_FULL: f64 = 0.95;

/// One unit of signals, as the map was last built. That may be a moment behind the project.
#[derive(Clone, Copy)]
pub struct PlanEditor<'a> {
    pub built: &'a Built,
    pub plan: &'a Plan,
}

/// Leaves the document as it is if the plan is of arms that an undo has just taken away.
fn put(document: &mut Document, compiled: &Plan, plan: SignalPlan) {
    let is_there = |arm: ArmId| {
        let mut nodes = compiled.nodes.iter();
        nodes.any(|&node| document.arms_at(node).contains(&arm))
    };
    let mut movements = plan.stages.iter().flat_map(|it| &it.go);
    if movements.all(|it| is_there(it.from) && it.to.is_none_or(is_there)) {
        document.set_signal_plan(&compiled.nodes, plan);
    }
}

impl<'a> PlanEditor<'a> {
    /// `None` unless a junction with signals is selected.
    pub fn of_selection(project: &Project, built: &'a Built) -> Option<Self> {
        let Selection::Node(node) = project.selection else {
            return None;
        };
        let plan = built.network.signal_plan(node)?;
        Some(Self { built, plan })
    }

    /// What the designer has chosen. It has no stages for as long as those are the defaults.
    pub fn given(self, project: &Project) -> SignalPlan {
        let rules = &project.document().rules;
        let mut plans = self.plan.nodes.iter().filter_map(|it| rules.get(it));
        let chosen = plans.find(|it| it.signal != SignalPlan::default());
        chosen.map(|it| it.signal.clone()).unwrap_or_default()
    }

    /// The same with its stages written out, so that they can be changed.
    pub fn explicit(self, project: &Project) -> SignalPlan {
        let mut plan = self.given(project);
        if plan.stages.is_empty() || self.built.stamp() == project.stamp() {
            plan.stages.clone_from(&self.plan.explicit.stages);
        }
        plan
    }

    pub fn set(self, project: &mut Project, plan: SignalPlan) {
        project.change(|document| put(document, self.plan, plan));
    }

    /// Shows a plan while a control is being dragged or typed in.
    pub fn adjust(self, project: &mut Project, maker: Id, plan: SignalPlan) {
        project.adjust(maker, |document| put(document, self.plan, plan));
    }

    /// Changes the greens of some stages, which may include the walkers' own.
    pub fn adjust_greens(self, project: &mut Project, maker: Id, greens_s: &[(usize, f64)]) {
        let mut plan = self.explicit(project);
        let range_s = SignalStage::GREEN_RANGE_S;
        for &(index, green_s) in greens_s {
            let green_s = green_s.clamp(*range_s.start(), *range_s.end());
            match (plan.stages.get_mut(index), self.plan.stages.get(index)) {
                (Some(stage), _) => stage.green_s = green_s,
                (None, Some(own)) if own.purpose == Purpose::WalkersOwn => {
                    plan.walk_times = Some(WalkTimes {
                        walk_s: green_s,
                        clearance_s: own.intergreen_s().min(*SignalStage::CHANGE_RANGE_S.end()),
                    });
                }
                (None, _) => {}
            }
        }
        self.adjust(project, maker, plan);
    }

    /// Adds a stage without movements after another, or else at the end. Gives its index.
    pub fn add_stage(self, project: &mut Project, after: Option<usize>) -> Option<usize> {
        let mut plan = self.explicit(project);
        let count = plan.stages.len();
        let index = after.map_or(count, |it| count.min(it + 1));
        (count < SignalPlan::MAX_STAGES).then(|| {
            let stage = SignalStage::new(NEW_GREEN_S, Vec::new());
            plan.stages.insert(index, stage);
            self.set(project, plan);
            index
        })
    }

    pub fn remove_stage(self, project: &mut Project, index: usize) {
        let mut plan = self.explicit(project);
        if index < plan.stages.len() {
            plan.stages.remove(index);
        } else {
            plan.walkers = Walkers::Parallel;
        }
        self.set(project, plan);
    }

    pub fn swap_stages(self, project: &mut Project, [a, b]: [usize; 2]) {
        let mut plan = self.explicit(project);
        if a.max(b) < plan.stages.len() {
            plan.stages.swap(a, b);
            self.set(project, plan);
        }
    }

    /// Puts a movement into a stage or takes it out, or says why it cannot.
    pub fn toggle(
        self,
        project: &mut Project,
        index: usize,
        group: GroupId,
    ) -> Result<(), &'static str> {
        let Some(vehicles) = self.plan[group].vehicles() else {
            return Err("Walkers go with the traffic beside them, or in a stage of their own.");
        };
        let mut plan = self.explicit(project);
        let names_it = |stage: &SignalStage| stage.go.iter().any(|it| it.includes(vehicles.arms));
        let stages_with_it = plan.stages.iter().filter(|it| names_it(it)).count();
        let Some(stage) = plan.stages.get_mut(index) else {
            return Err("The walkers' own stage has no traffic. Add another stage for that.");
        };
        if !names_it(stage) {
            let [from, to] = vehicles.arms;
            stage.go.push(Movement { from, to: Some(to) });
        } else if stages_with_it > 1 || vehicles.is_from_a_cycle_track {
            stage.go.retain(|it| !it.includes(vehicles.arms));
        } else {
            return Err("This is its only stage. Put it into another first, or ban the turn.");
        }
        self.set(project, plan);
        Ok(())
    }

    pub fn time_for_traffic(
        self,
        project: &mut Project,
        readings: &Readings,
        notices: &mut Notices,
    ) {
        let Built {
            document, network, ..
        } = self.built;
        let Some(timed) = time_for_traffic(document, network, self.plan, readings) else {
            return notices.warning("Too few cars have been counted here. Let the traffic run.");
        };
        let cycle_s = timed.cycle_s;
        let percent = 100.0 * timed.saturation;
        if timed.saturation > 1.0 {
            notices.warning(&format!(
                "Overloaded: with a cycle of {cycle_s} s, the busiest lane is asked for \
                 {percent:.0}% of what it can carry. It needs more lanes, or fewer stages."
            ));
        } else if timed.saturation > NEARLY_FULL {
            notices.warning(&format!(
                "Fixed with a cycle of {cycle_s} s. The busiest lane is {percent:.0}% full, so \
                 expect long queues."
            ));
        } else {
            notices.remark(&format!(
                "Fixed with a cycle of {cycle_s} s. The busiest lane is {percent:.0}% full."
            ));
        }
        self.set(project, timed.plan);
    }
}

/// Gives all the signals of a street one cycle, and offsets for a green wave.
pub fn coordinate_street(
    project: &mut Project,
    built: &Built,
    readings: &Readings,
    favour: Option<Favour>,
    notices: &mut Notices,
) {
    let Some(corridor) = Corridor::along(&built.network, &project.selection.roads()) else {
        return;
    };
    match coordinate(&corridor, &built.network, readings, favour) {
        Some(coordinated) => project.change(|document| {
            for signal in &coordinated.signals {
                put(document, &signal.plan, signal.plan.explicit.clone());
            }
        }),
        None => notices.warning("One of these junctions has too many stages to be coordinated."),
    }
}
