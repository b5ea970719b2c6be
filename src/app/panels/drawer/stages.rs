//! The signal editor's page: the timing diagram, and beside it what can be done to the stage that is
//! selected in it.

use eframe::egui::{Align2, Rect, Sense, TextStyle, Ui, vec2};

use super::beside_controls;
use super::signal_bar::paint_span;
use super::timing_diagram::{Timing, TimingDiagram};
use crate::app::build_worker::Built;
use crate::app::canvas::StageArrows;
use crate::app::panels::context::PanelContext;
use crate::app::panels::inspector::controls::{NumberStyle, number};
use crate::app::project::Project;
use crate::app::selected_junction::SelectedJunction;
use crate::app::signal_edits::PlanEditor;
use crate::app::style::TARGET;
use crate::app::widgets::{button_row, toggle};
use crate::document::{NodeId, SignalStage};
use crate::geometry::{Bounds, Point};
use crate::network::{Aspect, Plan, Right};
use crate::scene::View;
use crate::sim::Snapshot;

/// When a stage is selected, the junction is shown with this much room on each side for its arrows.
const MARGIN_PX: f64 = 3.2 * TARGET as f64;
/// On a small canvas it is still shown at this size.
const LEAST_SIZE_PX: f64 = 150.0;
/// On a large one it is shown no closer than this, so that its queues are in view.
const CLOSEST_PIXEL_M: f64 = 0.06;

const KEY: [(Aspect, &str); 4] = [
    (Aspect::Green(Right::Protected), "Protected green, or walk"),
    (
        Aspect::Green(Right::Permitted),
        "Permitted: goes, and gives way",
    ),
    (Aspect::Amber, "Amber, or time to finish crossing"),
    (Aspect::Red, "Red"),
];

#[derive(Default)]
pub struct StagesPage {
    /// A unit of signals, and the index of one of its stages.
    selected: Option<(NodeId, usize)>,
    diagram: TimingDiagram,
}

impl StagesPage {
    /// The selected signals with the index of their selected stage, whose arrows are on the map.
    pub fn in_hand<'a>(
        &self,
        project: &Project,
        built: &'a Built,
    ) -> Option<(PlanEditor<'a>, usize)> {
        let editor = PlanEditor::of_selection(project, built)?;
        Some((editor, self.selected_stage(editor.plan)?))
    }

    fn selected_stage(&self, plan: &Plan) -> Option<usize> {
        let (unit, index) = self.selected?;
        (unit == plan.unit && index < plan.stages.len()).then_some(index)
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        panel: &mut PanelContext,
        editor: PlanEditor,
        traffic: &Snapshot,
    ) {
        let plan = editor.plan;
        if panel.view.metres_per_pixel > StageArrows::FURTHEST_PIXEL_M {
            self.selected = None;
        }
        let selected = self.selected_stage(plan);
        let timing = Timing {
            editor,
            junction: &SelectedJunction::of(panel.project, &editor.built.network),
            selected,
            now_s: traffic.time_in_cycle_s(plan),
        };
        let mut wanted = selected;
        let pressed = beside_controls(
            ui,
            panel,
            |ui, panel| wanted = controls(ui, panel, editor, selected),
            |ui, panel| self.diagram.show(ui, panel.project, timing),
        );
        if pressed.is_some() {
            wanted = pressed.filter(|_| pressed != selected);
        }
        if wanted != selected {
            self.selected = wanted.map(|index| (plan.unit, index));
            if selected.is_none() {
                *panel.view = view_of(plan, panel.view.size_px);
            }
        }
    }
}

fn view_of(plan: &Plan, size_px: Point) -> View {
    let area: Bounds = plan.groups().map(|(_, it)| it.line.bounds()).collect();
    let room_px = (size_px - 2.0 * MARGIN_PX).max(Point::splat(LEAST_SIZE_PX));
    let fitted = View::of(area, room_px);
    View {
        centre: fitted.centre,
        metres_per_pixel: fitted
            .metres_per_pixel
            .clamp(CLOSEST_PIXEL_M, StageArrows::FURTHEST_PIXEL_M),
        size_px,
    }
}

/// Gives the stage that is selected afterwards.
fn controls(
    ui: &mut Ui,
    panel: &mut PanelContext,
    editor: PlanEditor,
    selected: Option<usize>,
) -> Option<usize> {
    let mut wanted = selected;
    if button_row(ui, &["Add a stage"], None).is_some() {
        wanted = editor.add_stage(panel.project, selected).or(selected);
    }
    let Some(index) = selected else {
        ui.add_space(4.0);
        ui.weak(
            "Tap a stage to change its movements on the map. Drag its end to change the greens.",
        );
        ui.add_space(4.0);
        key(ui);
        return wanted;
    };
    // The walkers' own stage is not among these, and is always the last.
    let count = editor.plan.explicit.stages.len();
    ui.spacing_mut().button_padding.x = 2.0;
    ui.columns_const(|[earlier, later, remove]| {
        let button = |ui: &mut Ui, label: &str, is_enabled: bool| {
            let button = |ui: &mut Ui| toggle(ui, ui.available_width(), label, false);
            ui.add_enabled_ui(is_enabled, button).inner
        };
        if button(earlier, "Earlier", (1..count).contains(&index)) {
            editor.swap_stages(panel.project, [index, index - 1]);
            wanted = Some(index - 1);
        }
        if button(later, "Later", index + 1 < count) {
            editor.swap_stages(panel.project, [index, index + 1]);
            wanted = Some(index + 1);
        }
        if button(remove, "Remove", count > 1 || index >= count) {
            editor.remove_stage(panel.project, index);
            wanted = None;
        }
    });
    times(ui, panel, editor, index);
    wanted
}

fn times(ui: &mut Ui, panel: &mut PanelContext, editor: PlanEditor, index: usize) {
    let seconds = |range, per_point, decimals| NumberStyle {
        range,
        per_point,
        decimals,
        unit: " s",
    };
    let name = if editor.plan.explicit.is_fixed {
        "Green"
    } else {
        "Longest green"
    };
    let style = seconds(SignalStage::GREEN_RANGE_S, 0.3, 0);
    if let Some((maker, green_s)) = number(ui, name, editor.plan.stages[index].green_s, style) {
        editor.adjust_greens(panel.project, maker, &[(index, green_s.round())]);
    }
    let mut plan = editor.explicit(panel.project);
    let Some(stage) = plan.stages.get_mut(index) else {
        return;
    };
    let mut maker = None;
    for (name, time_s) in [
        ("Amber", &mut stage.amber_s),
        ("All-red", &mut stage.all_red_s),
    ] {
        let style = seconds(SignalStage::CHANGE_RANGE_S, 0.05, 1);
        if let Some((field, changed_s)) = number(ui, name, *time_s, style) {
            *time_s = (10.0 * changed_s).round() / 10.0;
            maker = Some(field);
        }
    }
    if let Some(maker) = maker {
        editor.adjust(panel.project, maker, plan);
    }
}

fn key(ui: &mut Ui) {
    for (aspect, meaning) in KEY {
        let (row, _) = ui.allocate_exact_size(vec2(ui.available_width(), 14.0), Sense::hover());
        let sample = Rect::from_min_size(row.min + vec2(0.0, 2.0), vec2(28.0, 10.0));
        paint_span(ui.painter(), sample, aspect);
        ui.painter().text(
            sample.right_center() + vec2(8.0, 0.0),
            Align2::LEFT_CENTER,
            meaning,
            TextStyle::Small.resolve(ui.style()),
            ui.visuals().text_color(),
        );
    }
}
