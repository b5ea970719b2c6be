//! The stages of the selected junction's signals, with their lamps and their times.

use eframe::egui::{Sense, Ui, vec2};

use super::controls::{NumberStyle, fact, heading, number};
use crate::app::panels::context::PanelContext;
use crate::app::style::{TARGET, arm_letter, aspect_colour};
use crate::app::widgets::button_row;
use crate::document::{Document, MAX_STAGES, NodeId, Timing};
use crate::network::{Network, Signal, Signals};
use crate::sim::Snapshot;

pub fn show(
    ui: &mut Ui,
    panel: &mut PanelContext,
    node: NodeId,
    network: &Network,
    traffic: &Snapshot,
) {
    let Some(signals) = network
        .piece(node.into())
        .and_then(|piece| piece.junction()?.site.signals.as_ref())
    else {
        return;
    };
    let unit = signals.unit;
    let plan = signals.plan;
    let arms = panel.project.document().arms_at(node).to_vec();
    let mut timing = panel
        .project
        .document()
        .rules
        .get(&unit)
        .map(|it| it.timing)
        .unwrap_or_default();
    let set = move |timing: Timing| {
        move |document: &mut Document| {
            if document.nodes().contains_key(&unit) {
                document.rules.get_or_default(unit).timing = timing;
            }
        }
    };
    heading(ui, "Stages");
    if let Some(pressed) = button_row(ui, &["Actuated", "Fixed"], Some(timing.is_fixed.into()))
        .filter(|&it| it != usize::from(timing.is_fixed))
    {
        panel.project.change(set(Timing {
            is_fixed: pressed == 1,
            ..timing
        }));
    }
    for stage in plan.stages() {
        let letters: Vec<String> = (0..arms.len())
            .filter(|&arm| signals.arms.contains(&(arms[arm], stage)))
            .map(arm_letter)
            .collect();
        let name = if letters.is_empty() {
            "From next door".to_owned()
        } else {
            format!("From {}", letters.join(", "))
        };
        ui.horizontal(|ui| {
            let (lamp, _) = ui.allocate_exact_size(vec2(14.0, TARGET), Sense::hover());
            ui.painter().circle_filled(
                lamp.center(),
                7.0,
                aspect_colour(traffic.light(unit, plan).aspect(stage)),
            );
            let style = NumberStyle {
                range: f64::from(*Timing::GREENS_S.start())..=f64::from(*Timing::GREENS_S.end()),
                per_point: 0.3,
                decimals: 0,
                unit: " s",
            };
            if stage == Signal::WALK {
                ui.label("Walkers");
            } else if let Some((maker, green_s)) =
                number(ui, &name, timing.greens_s[stage.index()].into(), style)
            {
                timing.greens_s[stage.index()] = green_s.round() as u8;
                panel.project.adjust(maker, set(timing));
            }
        });
    }
    fact(
        ui,
        if timing.is_fixed {
            "Cycle"
        } else {
            "Longest cycle"
        },
        &format!("{:.0} s", plan.cycle_s()),
    );
    stage_of_each_arm(ui, panel, node, signals);
}

fn stage_of_each_arm(ui: &mut Ui, panel: &mut PanelContext, node: NodeId, signals: &Signals) {
    let driven = || signals.arms.iter().filter(|it| it.1 != Signal::WALK);
    for (index, arm) in panel
        .project
        .document()
        .arms_at(node)
        .to_vec()
        .into_iter()
        .enumerate()
    {
        let Some(stage) = driven().find(|it| it.0 == arm).map(|it| it.1.index()) else {
            continue;
        };
        let labels: [String; MAX_STAGES] = std::array::from_fn(|stage| {
            format!("{} in {}", arm_letter(index), ["1st", "2nd", "3rd"][stage])
        });
        if let Some(chosen) = button_row(ui, &labels.each_ref().map(String::as_str), Some(stage))
            .filter(|&it| it != stage)
        {
            let stages =
                driven().map(|it| (it.0, if it.0 == arm { chosen } else { it.1.index() } as u8));
            panel.project.change(|document| {
                let present = document.arms_at(node).to_vec();
                document.rules.get_or_default(node).stages =
                    stages.filter(|it| present.contains(&it.0)).collect();
            });
        }
    }
}
