//! How the selected junction's signals are run, and the coordination of a selected street's.

use eframe::egui::Ui;

use super::controls::{NumberStyle, choice, fact, heading, number};
use crate::app::build_worker::Built;
use crate::app::command::Command;
use crate::app::panels::context::PanelContext;
use crate::app::signal_edits::{PlanEditor, coordinate_street};
use crate::app::widgets::{button_row, toggle};
use crate::document::{SignalPlan, Walkers};
use crate::sim::output::Readings;
use crate::study::Corridor;

pub fn junction(ui: &mut Ui, panel: &mut PanelContext, built: &Built, readings: &Readings) {
    let Some(editor) = PlanEditor::of_selection(panel.project, built) else {
        return;
    };
    let given = editor.given(panel.project);
    heading(ui, "Signal plan");
    if button_row(ui, &["Time for this traffic"], None).is_some() {
        editor.time_for_traffic(panel.project, readings, panel.notices);
    }
    let mut changed = given.clone();
    let timings = [(false, "Actuated"), (true, "Fixed")];
    changed.is_fixed = choice(ui, timings, given.is_fixed).unwrap_or(given.is_fixed);
    let has_own_stage = given.walkers == Walkers::OwnStage;
    ui.columns_const(|[left, right]| {
        if toggle(left, left.available_width(), "Walkers alone", has_own_stage) {
            changed.walkers = if has_own_stage {
                Walkers::Parallel
            } else {
                Walkers::OwnStage
            };
        }
        changed.turn_on_red ^= toggle(
            right,
            right.available_width(),
            "Turn on red",
            given.turn_on_red,
        );
    });
    if given.is_fixed {
        offset(ui, panel, editor, &given);
    }
    if !given.stages.is_empty() && button_row(ui, &["Back to the default stages"], None).is_some() {
        changed.stages.clear();
        changed.walk_times = None;
    }
    if changed != given {
        editor.set(panel.project, changed);
    }
}

fn offset(ui: &mut Ui, panel: &mut PanelContext, editor: PlanEditor, given: &SignalPlan) {
    let style = NumberStyle {
        range: 0.0..=editor.plan.cycle_s().min(*SignalPlan::OFFSET_RANGE_S.end()),
        per_point: 0.3,
        decimals: 0,
        unit: " s",
    };
    if let Some((maker, offset_s)) = number(ui, "Offset", given.offset_s, style) {
        let plan = SignalPlan {
            offset_s: offset_s.round(),
            ..given.clone()
        };
        editor.adjust(panel.project, maker, plan);
    }
}

pub fn street(ui: &mut Ui, panel: &mut PanelContext, built: &Built, readings: &Readings) {
    let Some(corridor) = Corridor::along(&built.network, &panel.project.selection.roads()) else {
        return;
    };
    heading(ui, &format!("{} signals along it", corridor.signals.len()));
    let pressed = button_row(ui, &["Coordinate", "Diagram"], None);
    if pressed == Some(0) {
        coordinate_street(panel.project, built, readings, None, panel.notices);
    }
    panel
        .commands
        .extend(pressed.map(|_| Command::ShowGreenWave));
    if let Some(cycle_s) = corridor.common_cycle_s() {
        fact(ui, "Common cycle", &format!("{cycle_s:.0} s"));
    }
}
