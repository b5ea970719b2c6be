//! The timing diagram of a unit of signals: a bar for each movement and crossing, under a button for
//! each stage. The end of a stage is dragged to change the greens.

use eframe::egui::{
    self, Align2, CursorIcon, FontId, Id, Painter, Rangef, Rect, Response, Role, Sense, Stroke, Ui,
    UiBuilder, WidgetInfo, pos2, vec2,
};

use super::signal_bar::{paint_span, spans};
use super::time_axis::{AXIS_HEIGHT, TimeAxis};
use crate::app::movement_icon::{crossing_icon, movement_icon, on_screen};
use crate::app::project::Project;
use crate::app::selected_junction::SelectedJunction;
use crate::app::signal_edits::PlanEditor;
use crate::app::style::{ACCENT, ROUNDING, TARGET};
use crate::network::{Group, Plan, Purpose, Stage};

const NAMES_WIDTH: f32 = 92.0;

/// Rows share the height within these limits. If they need more, they scroll.
const ROW_HEIGHTS: Rangef = Rangef {
    min: 12.0,
    max: 22.0,
};

/// Between the buttons of the stages and the bars.
const GAP: f32 = 6.0;

/// A drag leaves no green shorter than this, in which a car could hardly move off.
const LEAST_GREEN_S: f64 = 4.0;

/// The diagram as it was when the end of a stage was pressed.
#[derive(Clone, Copy)]
struct Drag {
    axis: TimeAxis,
    green_s: f64,
    /// The last stage has none after it, and its end changes the cycle.
    next_green_s: Option<f64>,
}

#[derive(Default)]
pub struct TimingDiagram {
    drag: Option<Drag>,
}

/// What the diagram shows.
#[derive(Clone, Copy)]
pub struct Timing<'a> {
    pub editor: PlanEditor<'a>,
    pub junction: &'a SelectedJunction,
    pub selected: Option<usize>,
    /// The present time in the cycle.
    pub now_s: f64,
}

/// Each stage with its index, and the times at which it begins and ends.
fn stage_spans(plan: &Plan) -> impl Iterator<Item = (usize, &Stage, [f64; 2])> {
    plan.stages
        .iter()
        .enumerate()
        .scan(0.0, |from_s, (index, stage)| {
            let span_s = [*from_s, *from_s + stage.duration_s()];
            *from_s = span_s[1];
            Some((index, stage, span_s))
        })
}

impl TimingDiagram {
    /// Gives the stage whose button was pressed.
    pub fn show(&mut self, ui: &mut Ui, project: &mut Project, timing: Timing) -> Option<usize> {
        let plan = timing.editor.plan;
        let (whole, _) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
        if !ui.input(|input| input.pointer.any_down()) {
            self.drag = None;
        }
        let axis = TimeAxis {
            area: Rect::from_min_max(
                whole.min + vec2(NAMES_WIDTH, TARGET + GAP),
                whole.max - vec2(TARGET / 2.0, AXIS_HEIGHT),
            ),
            // The scale holds still under a drag that shortens the cycle.
            span_s: self
                .drag
                .map_or(0.0, |it| it.axis.span_s)
                .max(plan.cycle_s()),
        };
        let mut pressed = None;
        for (index, stage, span_s) in stage_spans(plan) {
            let [left, right] = span_s.map(|it| axis.x(it));
            let button =
                Rect::from_x_y_ranges(left + 1.0..=right - 1.0, whole.top()..=whole.top() + TARGET);
            let is_selected = timing.selected == Some(index);
            if stage_button(ui, button, index, stage, is_selected).clicked() {
                pressed = Some(index);
            }
            if is_selected {
                let column = Rect::from_x_y_ranges(left..=right, axis.area.y_range());
                ui.painter()
                    .rect_filled(column, 0.0, ACCENT.gamma_multiply(0.08));
            }
        }
        cycle_caption(ui, whole, plan);
        rows(
            ui,
            Rect::from_x_y_ranges(whole.x_range(), axis.area.y_range()),
            axis,
            timing,
        );
        axis.paint_labels(ui);
        for (index, _, [_, end_s]) in stage_spans(plan) {
            let handle = boundary(ui, axis, index, end_s);
            if let Some(greens_s) = self.dragged_greens_s(ui, &handle, axis, plan, index) {
                timing.editor.adjust_greens(project, handle.id, &greens_s);
            }
        }
        axis.paint_now(ui, timing.now_s);
        pressed
    }

    /// What a stage's green gains, the next one's loses.
    fn dragged_greens_s(
        &mut self,
        ui: &Ui,
        handle: &Response,
        axis: TimeAxis,
        plan: &Plan,
        index: usize,
    ) -> Option<Vec<(usize, f64)>> {
        let pointer = handle.interact_pointer_pos().filter(|_| handle.dragged())?;
        let origin = ui.input(|input| input.pointer.press_origin())?;
        let is_new = self.drag.is_none();
        let moved_s = self
            .drag
            .map_or(axis, |it| it.axis)
            .seconds_in(pointer.x - origin.x)
            .round();
        if is_new && moved_s == 0.0 {
            return None;
        }
        let drag = *self.drag.get_or_insert(Drag {
            axis,
            green_s: plan.stages[index].green_s,
            next_green_s: plan.stages.get(index + 1).map(|it| it.green_s),
        });
        if !is_new && ui.input(|input| input.pointer.delta().x == 0.0) {
            return None;
        }
        let spare_s = |green_s: f64| (green_s - LEAST_GREEN_S).max(0.0);
        let most_s = drag.next_green_s.map_or(f64::INFINITY, spare_s);
        let gain_s = moved_s.clamp(-spare_s(drag.green_s), most_s);
        let next = drag.next_green_s.map(|it| (index + 1, it - gain_s));
        Some(
            [(index, drag.green_s + gain_s)]
                .into_iter()
                .chain(next)
                .collect(),
        )
    }
}

fn cycle_caption(ui: &mut Ui, whole: Rect, plan: &Plan) {
    let name = if plan.explicit.is_fixed {
        "Cycle"
    } else {
        "Longest cycle"
    };
    let place = Rect::from_min_size(whole.min + vec2(0.0, 3.0), vec2(NAMES_WIDTH, TARGET));
    let layout = egui::Layout::top_down(egui::Align::Min);
    let mut ui = ui.new_child(UiBuilder::new().max_rect(place).layout(layout));
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.label(egui::RichText::new(name).small().weak());
    ui.heading(format!("{:.0} s", plan.cycle_s()));
}

fn stage_button(ui: &Ui, area: Rect, index: usize, stage: &Stage, is_selected: bool) -> Response {
    let name = format!("Stage {}", index + 1);
    // A short stage is narrower than a finger, and may be tapped a little beside itself.
    let target = Rect::from_center_size(area.center(), area.size().max(vec2(TARGET, TARGET)));
    let response = ui.interact(target, Id::unique(("stage", index)), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_selected, &name));
    let visuals = ui.visuals();
    let (fill, ink) = if is_selected {
        (visuals.selection.bg_fill, visuals.selection.stroke.color)
    } else {
        (ui.style().interact(&response).bg_fill, visuals.text_color())
    };
    let painter = ui.painter().with_clip_rect(area);
    painter.rect_filled(area, ROUNDING, fill);
    let title = match stage.purpose {
        _ if area.width() < 1.3 * TARGET => (index + 1).to_string(),
        Purpose::Crossing | Purpose::WalkersOwn => "Walkers".to_owned(),
        Purpose::Traffic | Purpose::ProtectedTurn => name,
    };
    let green = format!("{:.0} s", stage.green_s);
    for (text, down, size, colour) in [
        (title, -8.0, 13.0, ink),
        (green, 9.0, 11.5, visuals.weak_text_color()),
    ] {
        let place = area.center() + vec2(0.0, down);
        painter.text(
            place,
            Align2::CENTER_CENTER,
            text,
            FontId::proportional(size),
            colour,
        );
    }
    response
}

fn rows(ui: &mut Ui, area: Rect, axis: TimeAxis, timing: Timing) {
    let plan = timing.editor.plan;
    let intervals_s = plan.intervals_s();
    let height = ROW_HEIGHTS.clamp((area.height() / plan.groups().len().max(1) as f32).floor());
    let layout = egui::Layout::top_down(egui::Align::Min);
    let mut ui = ui.new_child(UiBuilder::new().max_rect(area).layout(layout));
    ui.spacing_mut().item_spacing.y = 0.0;
    egui::ScrollArea::vertical()
        .auto_shrink(false)
        .show(&mut ui, |ui| {
            for (id, group) in plan.groups() {
                let (row, _) =
                    ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
                let painter = ui.painter().with_clip_rect(area);
                row_name(ui, &painter, row, group, timing.junction);
                for ([from_s, to_s], aspect) in spans(plan, id, &intervals_s) {
                    let bar = Rect::from_x_y_ranges(axis.x(from_s)..=axis.x(to_s), row.y_range());
                    paint_span(
                        &painter,
                        bar.shrink2(vec2(0.0, (0.17 * height).round())),
                        aspect,
                    );
                }
            }
        });
}

fn row_name(ui: &Ui, painter: &Painter, row: Rect, group: &Group, junction: &SelectedJunction) {
    let radius = (0.4 * row.height()).min(7.0);
    let centre = row.left_center() + vec2(7.0, 0.0);
    let colour = ui.visuals().weak_text_color();
    let ends = [group.line.first(), group.line.last()];
    let directions = ends.map(|it| on_screen(it.pose.direction()));
    if group.is_a_crossing() {
        crossing_icon(painter, centre, radius, directions[0], colour);
    } else {
        movement_icon(painter, centre, radius, directions, colour);
    }
    painter.text(
        row.left_center() + vec2(20.0, 0.0),
        Align2::LEFT_CENTER,
        junction.name_of_group(group),
        FontId::proportional((row.height() - 1.5).min(13.0)),
        ui.visuals().text_color(),
    );
}

/// The line at the end of a stage, with a grip on it.
fn boundary(ui: &Ui, axis: TimeAxis, index: usize, at_s: f64) -> Response {
    let middle = pos2(axis.x(at_s), axis.area.center().y);
    let target = Rect::from_center_size(middle, vec2(TARGET, axis.area.height()));
    let response = ui
        .interact(target, Id::unique(("end of stage", index)), Sense::drag())
        .on_hover_cursor(CursorIcon::ResizeHorizontal);
    response.widget_info(|| WidgetInfo::slider(true, at_s, format!("End of stage {}", index + 1)));
    let colour = if response.hovered() || response.dragged() {
        ACCENT
    } else {
        ui.visuals().weak_text_color()
    };
    let stroke = Stroke::new(1.0, colour);
    let painter = ui.painter();
    painter.vline(middle.x, axis.area.y_range(), stroke);
    let grip = Rect::from_center_size(middle, vec2(12.0, 32.0));
    painter.rect(
        grip,
        6.0,
        ui.visuals().panel_fill,
        stroke,
        egui::StrokeKind::Middle,
    );
    for aside in [-1.5, 1.5] {
        painter.vline(middle.x + aside, grip.y_range().shrink(10.0), stroke);
    }
    response
}
