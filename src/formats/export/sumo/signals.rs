//! One program for each unit of signals.

use std::collections::BTreeMap;

use super::junction::{Node, Passage};
use crate::document::{NodeId, Timing};
use crate::formats::xml::Xml;
use crate::network::{AMBER_S, Plan, Signal};

pub struct Program {
    unit: NodeId,
    plan: Plan,
    /// Each link's stage, and its letters for green and for amber.
    links: Vec<(Signal, [char; 2])>,
}

/// Also gives each signalled link its index.
pub fn programs(nodes: &mut [Node]) -> Vec<Program> {
    let mut programs = BTreeMap::new();
    for node in nodes {
        for index in 0..node.links.len() {
            let Some((signals, stage)) = node
                .junction
                .site
                .signals
                .as_ref()
                .zip(node.links[index].signal())
            else {
                continue;
            };
            let yields = node
                .betters(index)
                .any(|other| node.links[other].signal().is_none_or(|it| it == stage));
            let amber = if matches!(node.links[index].passage, Passage::Turn(_)) {
                'y'
            } else {
                'r'
            };
            let program = programs.entry(signals.unit).or_insert(Program {
                unit: signals.unit,
                plan: signals.plan,
                links: Vec::new(),
            });
            node.links[index].signal_index = Some(program.links.len());
            program
                .links
                .push((stage, [if yields { 'g' } else { 'G' }, amber]));
        }
    }
    programs.into_values().collect()
}

impl Program {
    pub fn write(&self, xml: &mut Xml) {
        let kind = if self.plan.timing.is_fixed {
            "static"
        } else {
            "actuated"
        };
        xml.with(
            "tlLogic",
            &[
                ("id", &self.unit),
                ("type", &kind),
                ("programID", &0),
                ("offset", &0),
            ],
            |xml| {
                for stage in self
                    .plan
                    .stages()
                    .filter(|&stage| self.links.iter().any(|it| it.0 == stage))
                {
                    let state = |aspect: usize| {
                        self.links
                            .iter()
                            .map(|it| if it.0 == stage { it.1[aspect] } else { 'r' })
                            .collect::<String>()
                    };
                    let green_s = self.plan.green_s(stage);
                    let least_s = if self.plan.timing.is_fixed || stage == Signal::WALK {
                        green_s
                    } else {
                        f64::from(*Timing::GREENS_S.start())
                    };
                    xml.empty(
                        "phase",
                        &[
                            ("duration", &green_s),
                            ("state", &state(0)),
                            ("minDur", &least_s),
                            ("maxDur", &green_s),
                        ],
                    );
                    xml.empty("phase", &[("duration", &AMBER_S), ("state", &state(1))]);
                    xml.empty(
                        "phase",
                        &[
                            ("duration", &(stage.intergreen_s() - AMBER_S)),
                            ("state", &"r".repeat(self.links.len())),
                        ],
                    );
                }
            },
        );
    }
}
