//! The panel on the right: the selection or the tool's settings, then the traffic and the problems.

mod compare;
mod drive;
pub mod heights;
mod junction;
mod lanes;
mod map;
mod measure;
mod pen;
mod region;
mod riding;
mod road;
mod section;
mod signals;
mod travel;
mod walking;
mod works;

use eframe::egui::{
    self, Align, Align2, DragValue, Id, Layout, Margin, Panel, RichText, Sense, TextStyle, Ui, vec2,
};

use crate::app::analysis::Analysis;
use crate::app::command::Command;
use crate::app::notices::Notices;
use crate::app::project::{Project, Selection};
use crate::app::studio::Built;
use crate::app::style::{self, TARGET, distance_text};
use crate::app::tools::{Settings, Tool};
use crate::document::{Mode, Problem};
use crate::geometry::Point;
use crate::scene::{Units, View};
use crate::sim::{Report, Snapshot};

const WIDTH: f32 = 272.0;
const SCROLL_BAR_WIDTH: f32 = 12.0;

/// A problem is shown at least this closely.
const PROBLEM_METRES_PER_PIXEL: f64 = 0.3;
const MAX_PROBLEM_ROWS: usize = 12;

/// What the inspector can change.
pub struct Desk<'a> {
    pub project: &'a mut Project,
    pub settings: &'a mut Settings,
    pub analysis: &'a mut Analysis,
    pub view: &'a mut View,
    pub notices: &'a mut Notices,
    pub commands: &'a mut Vec<Command>,
    /// Whether frames are being saved.
    pub is_filming: bool,
    /// A place to ring on the map in this frame.
    pub spotlight: &'a mut Option<Point>,
}

pub fn inspector(ui: &mut Ui, desk: &mut Desk, tool: Tool, built: &Built, snapshot: &Snapshot) {
    let frame = style::panel(
        ui.style(),
        Margin {
            left: 14,
            right: 2,
            top: 0,
            bottom: 0,
        },
    );
    Panel::right("inspector")
        .resizable(false)
        .exact_size(WIDTH)
        .frame(frame)
        .show(ui, |ui| {
            let selection = desk.project.selection.clone();
            let scroll = egui::ScrollArea::vertical()
                .id_salt((
                    std::mem::discriminant(&selection),
                    selection.roads().first(),
                ))
                .auto_shrink(false);
            scroll.show(ui, |ui| {
                // The scroll bar gets a margin of its own, clear of the ends of the sliders.
                ui.set_max_width(ui.available_width() - SCROLL_BAR_WIDTH);
                if desk.analysis.shows_comparison {
                    compare::show(ui, desk);
                }
                match (&selection, tool) {
                    (Selection::Nothing | Selection::Place(_), Tool::Measure)
                    | (Selection::Counter(_), _) => measure::show(ui, desk),
                    (Selection::Roads(_), _) => road::show(ui, desk, &selection.roads(), built),
                    (Selection::Node(node), _) => junction::show(ui, desk, *node, |ui, desk| {
                        signals::show(ui, desk, *node, &built.network, snapshot)
                    }),
                    (Selection::Feature(index), _) => {
                        if tool == Tool::Obstacle {
                            walking::new_obstacles(ui, desk);
                        }
                        walking::feature(ui, desk, *index)
                    }
                    (Selection::Nothing, Tool::Obstacle) => walking::new_obstacles(ui, desk),
                    (Selection::Nothing, Tool::Crossing) => walking::new_crossings(ui, desk),
                    (Selection::Flow(index), _) => travel::flow(ui, desk, *index),
                    (Selection::Traveller(id), _) => travel::agent(ui, desk, *id, snapshot),
                    (Selection::Nothing, Tool::Drive) => drive::show(ui, desk, snapshot),
                    (Selection::Nothing, Tool::Flow) => travel::new_flows(ui, desk),
                    (Selection::Nothing, Tool::Close) => travel::closures(ui, desk),
                    (Selection::Region(id), _) => region::show(ui, desk, *id),
                    (Selection::Picture, _) => region::picture(ui, desk),
                    (Selection::Nothing, Tool::Draw) => {
                        pen::show(ui, desk.settings, desk.project.document().drive)
                    }
                    (Selection::Nothing, Tool::Circle | Tool::Polygon) => {
                        region::new_regions(ui, desk);
                        map::scenery(ui, desk);
                    }
                    (Selection::Nothing, Tool::Ground) => works::brush(ui, desk),
                    (Selection::Nothing | Selection::Place(_), _) => {}
                }
                problems(ui, &built.problems, desk.view);
                traffic(ui, &snapshot.report);
                heading(ui, "Network");
                fact(ui, "Roads", &built.document.road_count().to_string());
                fact(ui, "Length", &distance_text(built.length_m));
                map::report(ui, desk);
                works::project(ui, desk, built);
                works::standard(ui, desk);
                if tool != Tool::Drive {
                    drive::conditions(ui, desk);
                }
                travel::simulation(ui, desk);
                heading(ui, "Units");
                if choice(
                    ui,
                    [(Units::Metric, "Metric"), (Units::Imperial, "Imperial")],
                    style::units(),
                )
                .is_some()
                {
                    desk.commands.push(Command::SwitchUnits);
                }
                ui.add_space(12.0);
            });
        });
}

/// A labelled number to type or drag. Gives the field's id and the new value, if there is one.
fn number(ui: &mut Ui, label: &str, value: f64, style: NumberStyle) -> Option<(Id, f64)> {
    // Lengths and speeds come and go in metric units, and are shown in the user's.
    let (unit, size) = match (style.unit, style::units()) {
        (" m", units) => (format!(" {}", units.short().0), units.short().1),
        (" km/h", units) => (format!(" {}", units.speed().0), units.long().1 / 1000.0),
        (other, _) => (other.to_owned(), 1.0),
    };
    let (value, mut edited, [least, most]) = (
        value / size,
        value / size,
        [*style.range.start(), *style.range.end()],
    );
    let row = ui.allocate_ui_with_layout(
        vec2(ui.available_width(), TARGET),
        Layout::left_to_right(Align::Center),
        |ui| {
            let label = ui.label(label);
            ui.spacing_mut().interact_size = vec2(2.0 * TARGET, TARGET);
            let field = DragValue::new(&mut edited)
                .range(least / size..=most / size)
                .speed(style.per_point / size)
                .max_decimals(style.decimals)
                .suffix(unit);
            let field = field
                .update_while_editing(false)
                .clamp_existing_to_range(false);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.add(field).labelled_by(label.id)
            })
            .inner
        },
    );
    // Opening a field and leaving it gives back the value as it was shown, which is no change.
    let is_new =
        edited.is_finite() && (edited - value).abs() > 0.501 * 0.1_f64.powi(style.decimals as i32);
    is_new.then_some((row.inner.id, (edited * size).clamp(least, most)))
}

struct NumberStyle {
    range: std::ops::RangeInclusive<f64>,
    /// How much a drag changes it. With 0, it can only be typed.
    per_point: f64,
    decimals: usize,
    unit: &'static str,
}

impl NumberStyle {
    const fn metres(range: std::ops::RangeInclusive<f64>, per_point: f64, decimals: usize) -> Self {
        Self {
            range,
            per_point,
            decimals,
            unit: " m",
        }
    }
}

/// A button that shows or hides what few users need.
fn fold(ui: &mut Ui, label: &str, inside: impl FnOnce(&mut Ui)) {
    let id = Id::unique(("fold", label));
    let was_open = ui.data(|data| data.get_temp(id)).unwrap_or(false);
    let is_open = was_open ^ crate::app::widgets::toggle(ui, ui.available_width(), label, was_open);
    ui.data_mut(|data| data.insert_temp(id, is_open));
    if is_open {
        inside(ui);
    }
}

fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(14.0);
    ui.label(
        RichText::new(text.to_uppercase())
            .small()
            .extra_letter_spacing(0.8)
            .color(ui.visuals().weak_text_color()),
    );
}

fn fact(ui: &mut Ui, name: &str, value: &str) {
    ui.horizontal(|ui| {
        ui.label(name);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.label(value));
    });
}

fn traffic(ui: &mut Ui, report: &Report) {
    heading(ui, "Traffic");
    let row = |ui: &mut Ui, cells: [&str; 3], font: TextStyle, colour| {
        let (area, _) = ui.allocate_exact_size(vec2(ui.available_width(), 16.0), Sense::hover());
        let places = [
            (area.left() + 16.0, Align2::LEFT_CENTER),
            (area.right() - 66.0, Align2::RIGHT_CENTER),
            (area.right(), Align2::RIGHT_CENTER),
        ];
        for (text, (x, align)) in cells.into_iter().zip(places) {
            ui.painter().text(
                egui::pos2(x, area.center().y),
                align,
                text,
                font.resolve(ui.style()),
                colour,
            );
        }
        area
    };
    row(
        ui,
        ["", "under way", "arrived"],
        TextStyle::Small,
        ui.visuals().weak_text_color(),
    );
    for mode in Mode::ALL {
        let counts =
            [report.mode(mode).active, report.mode(mode).arrived].map(|count| count.to_string());
        let area = row(
            ui,
            [mode.label(), &counts[0], &counts[1]],
            TextStyle::Body,
            ui.visuals().text_color(),
        );
        ui.painter().circle_filled(
            area.left_center() + vec2(4.5, 0.0),
            4.5,
            style::mode_colour(mode),
        );
    }
    let totals = Mode::ALL.map(|mode| report.mode(mode));
    for (name, count) in [
        (
            "Rescued from gridlock",
            totals.iter().map(|total| total.rescued).sum::<u64>(),
        ),
        (
            "Removed by edits",
            totals.iter().map(|total| total.removed).sum(),
        ),
    ] {
        if count > 0 {
            fact(ui, name, &count.to_string());
        }
    }
}

fn problems(ui: &mut Ui, problems: &[Problem], view: &mut View) {
    if problems.is_empty() {
        return;
    }
    heading(ui, &format!("Problems ({})", problems.len()));
    for problem in problems.iter().take(MAX_PROBLEM_ROWS) {
        let row = egui::Button::new(RichText::new(&problem.message).size(13.0)).wrap();
        if ui
            .add(row.min_size(vec2(ui.available_width(), TARGET)))
            .clicked()
        {
            go_to(view, problem.position);
        }
    }
}

fn go_to(view: &mut View, place: Point) {
    view.centre = place;
    view.metres_per_pixel = view.metres_per_pixel.min(PROBLEM_METRES_PER_PIXEL);
}

/// Gives the one that was pressed, unless it is the `chosen` one.
fn choice<T: Copy + PartialEq, const N: usize>(
    ui: &mut Ui,
    options: [(T, &str); N],
    chosen: T,
) -> Option<T> {
    crate::app::widgets::button_row(
        ui,
        &options.map(|it| it.1),
        options.iter().position(|it| it.0 == chosen),
    )
    .map(|index| options[index].0)
    .filter(|&it| it != chosen)
}
