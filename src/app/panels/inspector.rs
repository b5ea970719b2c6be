//! The panel on the right: the selection or the pen's kind of road, the traffic, and the problems.

use eframe::egui::{
    self, Align, Align2, Layout, Margin, Panel, RichText, Sense, TextStyle, Ui, vec2,
};

use super::section;
use crate::app::command::Command;
use crate::app::project::Project;
use crate::app::studio::Built;
use crate::app::style::{self, TARGET};
use crate::app::tools::{Tool, Toolbox};
use crate::app::widgets::{pad, text_button};
use crate::document::{Mode, Problem, Road, RoadKind, Structure};
use crate::scene::View;
use crate::sim::Report;

const WIDTH: f32 = 264.0;

/// A problem is shown at least this closely.
const PROBLEM_METRES_PER_PIXEL: f64 = 0.3;
const MAX_PROBLEM_ROWS: usize = 30;

/// Any straighter, and a road is called straight.
const STRAIGHT_RADIUS_M: f64 = 10_000.0;

pub struct Inspected<'a> {
    pub project: &'a Project,
    pub built: &'a Built,
    pub report: &'a Report,
}

pub fn inspector(
    ui: &mut Ui,
    inspected: &Inspected,
    tools: &mut Toolbox,
    view: &mut View,
    commands: &mut Vec<Command>,
) {
    let frame = style::panel(ui.style(), Margin::symmetric(14, 0));
    Panel::right("inspector")
        .resizable(false)
        .exact_size(WIDTH)
        .frame(frame)
        .show(ui, |ui| {
            egui::ScrollArea::vertical()
                .auto_shrink(false)
                .show(ui, |ui| {
                    let roads: Vec<&Road> = inspected.project.selected_roads().collect();
                    if !roads.is_empty() {
                        selection(ui, &roads, commands);
                    } else if tools.current() == Tool::Draw {
                        kinds(ui, inspected.project, &mut tools.kind);
                    }
                    traffic(ui, inspected.report);
                    heading(ui, "Network");
                    fact(
                        ui,
                        "Roads",
                        &inspected.built.document.road_count().to_string(),
                    );
                    fact(ui, "Length", &distance(inspected.built.length_m));
                    problems(ui, &inspected.built.problems, view);
                    ui.add_space(12.0);
                });
        });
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

fn distance(length_m: f64) -> String {
    if length_m < 1000.0 {
        format!("{length_m:.0} m")
    } else {
        format!("{:.1} km", length_m / 1000.0)
    }
}

fn kinds(ui: &mut Ui, project: &Project, chosen: &mut RoadKind) {
    heading(ui, "Road to draw");
    let (size, palette) = (
        vec2((ui.available_width() - 4.0) / 2.0, 58.0),
        style::map_theme(ui.ctx()).palette(),
    );
    egui::Grid::new("kinds").spacing([4.0, 2.0]).show(ui, |ui| {
        for pair in RoadKind::ALL.chunks(2) {
            for &kind in pair {
                let (button, colour) = pad(ui, size, kind.label(), kind == *chosen);
                let (picture, caption) = button.rect.shrink(7.0).split_top_bottom_at_fraction(0.55);
                section::paint(
                    ui.painter(),
                    picture,
                    &kind.traits(project.document().drive),
                    palette,
                    4.6,
                );
                let font = egui::FontId::proportional(13.0);
                ui.painter().text(
                    caption.center_bottom() + vec2(0.0, 2.0),
                    Align2::CENTER_BOTTOM,
                    kind.label(),
                    font,
                    colour,
                );
                if button.clicked() {
                    *chosen = kind;
                }
            }
            ui.end_row();
        }
    });
}

fn selection(ui: &mut Ui, roads: &[&Road], commands: &mut Vec<Command>) {
    heading(ui, "Selection");
    if let [road] = roads {
        one_road(ui, road);
    } else {
        ui.heading(format!("{} roads", roads.len()));
        fact(
            ui,
            "Length",
            &distance(roads.iter().map(|road| road.length_m()).sum()),
        );
    }
    ui.add_space(4.0);
    if ui
        .vertical_centered_justified(|ui| text_button(ui, "Delete"))
        .inner
    {
        commands.push(Command::Delete);
    }
}

fn one_road(ui: &mut Ui, road: &Road) {
    let traits = &road.traits;
    ui.heading(traits.name.as_deref().unwrap_or(traits.kind.label()));
    let (picture, _) = ui.allocate_exact_size(vec2(ui.available_width(), TARGET), Sense::hover());
    section::paint(
        ui.painter(),
        picture,
        traits,
        style::map_theme(ui.ctx()).palette(),
        14.0,
    );
    let structure = match traits.structure {
        Structure::Ground => "",
        Structure::Bridge => ", bridge",
        Structure::Tunnel => ", tunnel",
    };
    let radius_m = 1.0 / road.plan.max_curvature();
    fact(ui, "Kind", &format!("{}{structure}", traits.kind.label()));
    fact(ui, "Length", &distance(road.length_m()));
    fact(ui, "Width", &format!("{:.1} m", traits.lanes.width_m()));
    if traits.access.contains(Mode::Car) {
        fact(ui, "Speed limit", &format!("{:.0} km/h", traits.speed_kmh));
    } else if traits.access.is_empty() {
        fact(ui, "Access", "Private");
    }
    fact(
        ui,
        "Tightest radius",
        &if radius_m < STRAIGHT_RADIUS_M {
            distance(radius_m)
        } else {
            "Straight".to_owned()
        },
    );
    fact(
        ui,
        "Steepest grade",
        &format!(
            "{:.1}%",
            100.0 * road.profile.steepest_grade(road.length_m())
        ),
    );
    if let Some(way) = traits.osm_ways.first() {
        fact(ui, "OpenStreetMap way", &way.to_string());
    }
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
            [style::mode_label(mode), &counts[0], &counts[1]],
            TextStyle::Body,
            ui.visuals().text_color(),
        );
        ui.painter().circle_filled(
            area.left_center() + vec2(4.5, 0.0),
            4.5,
            style::color32(style::mode_colour(mode)),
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
            view.centre = problem.position;
            view.metres_per_pixel = view.metres_per_pixel.min(PROBLEM_METRES_PER_PIXEL);
        }
    }
}
