//! One program for each unit of signals.

use std::collections::BTreeMap;

use super::junction::Node;
use crate::formats::xml::Xml;
use crate::network::{Aspect, GroupId, Network, Plan, Purpose, Right, Stage};

/// The shortest green of an actuated stage.
const LEAST_GREEN_S: f64 = 6.0;

/// SUMO's letters for what a link shows.
const RED: char = 'r';
const TURN_ON_RED: char = 's';
const AMBER: char = 'y';
const PERMITTED: char = 'g';
const PROTECTED: char = 'G';

struct SignalledLink {
    /// The movements that begin with it, or its crossing.
    groups: Vec<GroupId>,
    /// The indexes of the program's links that it gives way to.
    betters: Vec<usize>,
    /// Whether it also gives way to a link that has no signal.
    always_yields: bool,
}

pub struct Program<'a> {
    plan: &'a Plan,
    links: Vec<SignalledLink>,
}

/// Also gives each signalled link its index.
pub fn programs<'a>(network: &'a Network, nodes: &mut [Node]) -> Vec<Program<'a>> {
    let mut programs = BTreeMap::new();
    for node in nodes {
        let Some(plan) = network.signal_plan(node.junction.site.id) else {
            continue;
        };
        let program = programs.entry(plan.unit).or_insert(Program {
            plan,
            links: Vec::new(),
        });
        let is_signalled = |&index: &usize| plan.groups_on(node.links[index].id).next().is_some();
        let signalled: Vec<usize> = (0..node.links.len()).filter(is_signalled).collect();
        for (&index, signal_index) in signalled.iter().zip(program.links.len()..) {
            node.links[index].signal_index = Some(signal_index);
        }
        for index in signalled {
            let betters = || node.betters(index).map(|it| node.links[it].signal_index);
            program.links.push(SignalledLink {
                groups: plan.groups_on(node.links[index].id).collect(),
                betters: betters().flatten().collect(),
                always_yields: betters().any(|it| it.is_none()),
            });
        }
    }
    programs.retain(|_, program| !program.links.is_empty());
    programs.into_values().collect()
}

/// A span of the cycle in which no link changes.
struct Phase {
    state: String,
    duration_s: f64,
    /// Less than the duration if a gap in the traffic may end it.
    least_s: f64,
}

impl Program<'_> {
    pub fn write(&self, xml: &mut Xml) {
        let plan = self.plan;
        let (kind, offset_s) = if plan.explicit.is_fixed {
            ("static", plan.explicit.offset_s.rem_euclid(plan.cycle_s()))
        } else {
            ("actuated", 0.0)
        };
        xml.with(
            "tlLogic",
            &[
                ("id", &plan.unit),
                ("type", &kind),
                ("programID", &0),
                ("offset", &seconds(offset_s)),
            ],
            |xml| {
                for phase in self.phases() {
                    let duration = seconds(phase.duration_s);
                    if phase.least_s < phase.duration_s {
                        xml.empty(
                            "phase",
                            &[
                                ("duration", &duration),
                                ("state", &phase.state),
                                ("minDur", &seconds(phase.least_s)),
                                ("maxDur", &duration),
                            ],
                        );
                    } else {
                        xml.empty("phase", &[("duration", &duration), ("state", &phase.state)]);
                    }
                }
            },
        );
    }

    fn phases(&self) -> Vec<Phase> {
        let mut phases: Vec<Phase> = Vec::new();
        let mut last_stage = None;
        for [from_s, to_s] in self.plan.intervals_s() {
            let middle_s = from_s.midpoint(to_s);
            let (index, _) = self.plan.stage_in_cycle(middle_s);
            let stage = &self.plan.stages[index];
            let duration_s = to_s - from_s;
            // Only the first part of a green can be cut short. The rest is for walkers to clear.
            let begins_green = last_stage.replace(index) != Some(index);
            let is_actuated = !self.plan.explicit.is_fixed
                && begins_green
                && matches!(stage.purpose, Purpose::Traffic | Purpose::ProtectedTurn);
            let phase = Phase {
                state: self.state(stage, middle_s),
                duration_s,
                least_s: if is_actuated {
                    duration_s.min(LEAST_GREEN_S)
                } else {
                    duration_s
                },
            };
            match phases.last_mut() {
                Some(last) if last.state == phase.state && !begins_green => {
                    last.duration_s += phase.duration_s;
                    last.least_s += phase.least_s;
                }
                _ => phases.push(phase),
            }
        }
        phases
    }

    /// A letter for each link. SUMO lets a protected link ignore all others, so one is protected
    /// only if none that it gives way to is going.
    fn state(&self, stage: &Stage, cycle_time_s: f64) -> String {
        let letters: Vec<char> = (self.links.iter())
            .map(|link| self.letter(link, stage, cycle_time_s))
            .collect();
        let is_going = |&other: &usize| matches!(letters[other], PERMITTED | PROTECTED);
        let checked = |(link, &letter): (&SignalledLink, &char)| match letter {
            PROTECTED if link.always_yields || link.betters.iter().any(is_going) => PERMITTED,
            _ => letter,
        };
        self.links.iter().zip(&letters).map(checked).collect()
    }

    /// A link that several movements share is open while any of them may go.
    fn letter(&self, link: &SignalledLink, stage: &Stage, cycle_time_s: f64) -> char {
        let plan = self.plan;
        let letter = |group: GroupId| match plan.aspect_in_cycle(group, cycle_time_s) {
            Aspect::Green(Right::Protected) => PROTECTED,
            Aspect::Green(Right::Permitted) => PERMITTED,
            Aspect::Amber if !plan[group].is_a_crossing() => AMBER,
            Aspect::Red if plan.allows_turn_on_red(group, stage) => TURN_ON_RED,
            Aspect::Amber | Aspect::Red => RED,
        };
        let is_shown = |wanted: &char| link.groups.iter().any(|&it| letter(it) == *wanted);
        let by_precedence = [PERMITTED, PROTECTED, AMBER, RED, TURN_ON_RED];
        by_precedence.into_iter().find(is_shown).unwrap_or(RED)
    }
}

/// To the millisecond, which is what SUMO counts in, and never rounded away to nothing.
fn seconds(time_s: f64) -> f64 {
    let milliseconds = (1000.0 * time_s).round();
    milliseconds.max(if time_s > 0.0 { 1.0 } else { 0.0 }) / 1000.0
}
