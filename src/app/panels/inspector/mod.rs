//! The panel on the right: the selection or the tool's settings, then the traffic and the problems.

mod compare;
pub mod controls;
mod drive;
pub mod heights;
mod junction;
mod lanes;
mod map;
mod measure;
mod movements;
mod pen;
mod region;
mod riding;
mod road;
mod section;
mod signals;
mod travel;
mod walking;
mod works;

use eframe::egui::{self, Align2, Margin, Panel, RichText, Sense, TextStyle, Ui, vec2};

use self::controls::{choice, fact, go_to, heading};
use super::context::PanelContext;
use crate::app::build_worker::Built;
use crate::app::command::Command;
use crate::app::project::Selection;
use crate::app::selected_junction::SelectedJunction;
use crate::app::style::{self, TARGET, distance_text};
use crate::app::tools::Tool;
use crate::document::{Mode, Problem};
use crate::scene::{Units, View};
use crate::sim::{Report, Snapshot};

const WIDTH: f32 = 272.0;
const SCROLL_BAR_WIDTH: f32 = 12.0;

const MAX_PROBLEM_ROWS: usize = 12;

pub fn inspector(
    ui: &mut Ui,
    panel: &mut PanelContext,
    tool: Tool,
    built: &Built,
    snapshot: &Snapshot,
) {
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
            let selection = panel.project.selection.clone();
            let selected = SelectedJunction::of(panel.project, &built.network);
            let scroll = egui::ScrollArea::vertical()
                .id_salt((
                    std::mem::discriminant(&selection),
                    selection.roads().first(),
                ))
                .auto_shrink(false);
            scroll.show(ui, |ui| {
                // The scroll bar gets a margin of its own, clear of the ends of the sliders.
                ui.set_max_width(ui.available_width() - SCROLL_BAR_WIDTH);
                if panel.analysis.shows_comparison {
                    compare::show(ui, panel);
                }
                match (&selection, tool) {
                    (Selection::Nothing | Selection::Place(_), Tool::Measure)
                    | (Selection::Counter(_), _) => measure::show(ui, panel),
                    (Selection::Roads(_), _) => {
                        movements::show(ui, &selected, &built.network, &snapshot.readings);
                        signals::street(ui, panel, built, &snapshot.readings);
                        road::show(ui, panel, &selection.roads(), built)
                    }
                    (Selection::Node(node), _) => {
                        junction::show(ui, panel, *node, &selected, |ui, panel| {
                            signals::junction(ui, panel, built, &snapshot.readings);
                            movements::show(ui, &selected, &built.network, &snapshot.readings);
                        })
                    }
                    (Selection::Feature(index), _) => {
                        if tool == Tool::Obstacle {
                            walking::new_obstacles(ui, panel);
                        }
                        walking::feature(ui, panel, *index)
                    }
                    (Selection::Nothing, Tool::Obstacle) => walking::new_obstacles(ui, panel),
                    (Selection::Nothing, Tool::Crossing) => walking::new_crossings(ui, panel),
                    (Selection::Flow(index), _) => travel::flow(ui, panel, *index),
                    (Selection::Traveller(id), _) => travel::agent(ui, panel, *id, snapshot),
                    (Selection::Nothing, Tool::Drive) => drive::show(ui, panel, snapshot),
                    (Selection::Nothing, Tool::Flow) => travel::new_flows(ui, panel),
                    (Selection::Nothing, Tool::Close) => travel::closures(ui, panel),
                    (Selection::Region(id), _) => region::show(ui, panel, *id),
                    (Selection::Picture, _) => region::picture(ui, panel),
                    (Selection::Nothing, Tool::Draw) => {
                        pen::show(ui, panel.settings, panel.project.document().drive)
                    }
                    (Selection::Nothing, Tool::Circle | Tool::Polygon) => {
                        region::new_regions(ui, panel);
                        map::scenery(ui, panel);
                    }
                    (Selection::Nothing, Tool::Ground) => works::brush(ui, panel),
                    (Selection::Nothing | Selection::Place(_), _) => {}
                }
                problems(ui, &built.problems, panel.view);
                traffic(ui, &snapshot.report);
                heading(ui, "Network");
                fact(ui, "Roads", &built.document.road_count().to_string());
                fact(ui, "Length", &distance_text(built.length_m));
                map::report(ui, panel);
                works::project(ui, panel, built);
                works::standard(ui, panel);
                if tool != Tool::Drive {
                    drive::conditions(ui, panel);
                }
                travel::simulation(ui, panel);
                heading(ui, "Units");
                if choice(
                    ui,
                    [(Units::Metric, "Metric"), (Units::Imperial, "Imperial")],
                    style::units(),
                )
                .is_some()
                {
                    panel.commands.push(Command::SwitchUnits);
                }
                ui.add_space(12.0);
            });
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
