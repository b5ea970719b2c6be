//! The rows of buttons: files and history above, tools on the left, and zoom over the map.

use eframe::egui::{self, Align, Align2, Layout, Margin, Panel, Rect, Ui, Vec2};

use super::command_button::{Caption, CommandButton};
use crate::app::command::Command;
use crate::app::files::Request;
use crate::app::icons::Icon;
use crate::app::project::Project;
use crate::app::style::{self, TARGET};
use crate::app::tools::Tool;
use crate::app::widgets::float;

/// Of a tool's button with the space after it.
const TOOL_SIZE: Vec2 = Vec2::new(69.0, 57.0);

/// In a narrower window, the top bar has icons alone.
const CAPTIONED_WIDTH: f32 = 1160.0;

pub fn top_bar(ui: &mut Ui, project: &Project, is_comparing: bool, commands: &mut Vec<Command>) {
    let frame = style::panel(ui.style(), Margin::symmetric(8, 3));
    Panel::top("top bar")
        .resizable(false)
        .exact_size(TARGET + 7.0)
        .frame(frame)
        .show(ui, |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            ui.horizontal_centered(|ui| {
                let caption = if ui.available_width() > CAPTIONED_WIDTH {
                    Caption::Beside
                } else {
                    Caption::Hidden
                };
                for (icon, label, command) in [
                    (Icon::NEW, "New", Command::File(Request::New)),
                    (Icon::OPEN, "Open", Command::File(Request::Open)),
                    (Icon::TILES, "Gallery", Command::Gallery),
                    (Icon::SAVE, "Save", Command::File(Request::Save)),
                    (Icon::SAVE_AS, "Save as", Command::File(Request::SaveAs)),
                    (Icon::PICTURE, "Export", Command::File(Request::Export)),
                    (Icon::TRACE, "Trace", Command::File(Request::Trace)),
                    (Icon::HILLS, "Terrain", Command::File(Request::Terrain)),
                ] {
                    CommandButton::new(icon, label, command).show(ui, caption, commands);
                }
                ui.add(egui::Separator::default().spacing(16.0).shrink(10.0));
                for (enabled, button) in [
                    (
                        project.history().can_undo(),
                        CommandButton::new(Icon::UNDO, "Undo", Command::Undo),
                    ),
                    (
                        project.history().can_redo(),
                        CommandButton::new(Icon::REDO, "Redo", Command::Redo),
                    ),
                ] {
                    ui.add_enabled_ui(enabled, |ui| button.show(ui, Caption::Hidden, commands));
                }
                ui.add(egui::Separator::default().spacing(16.0).shrink(10.0));
                CommandButton {
                    selected: is_comparing,
                    ..CommandButton::new(Icon::SCALES, "Compare", Command::ToggleComparison)
                }
                .show(ui, Caption::Beside, commands);
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    CommandButton::new(Icon::THEME, "Light or dark", Command::SwitchTheme).show(
                        ui,
                        Caption::Hidden,
                        commands,
                    );
                    CommandButton::new(Icon::PLOT, "Profile and curvature", Command::ToggleDrawer)
                        .show(ui, Caption::Hidden, commands);
                    CommandButton::new(Icon::MAGNIFIER, "Find a command", Command::Palette).show(
                        ui,
                        Caption::Hidden,
                        commands,
                    );
                    ui.add_space(10.0);
                    ui.add(egui::Label::new(project.caption()).truncate());
                });
            });
        });
}

const TOOLS: [(Icon, &str, Tool); 18] = [
    (Icon::PEN, "Draw", Tool::Draw),
    (Icon::POINTER, "Select", Tool::Select),
    (Icon::SHAPE, "Shape", Tool::Shape),
    (Icon::PIN, "Pin", Tool::Pin),
    (Icon::SPLIT, "Split", Tool::Split),
    (Icon::ERASE, "Erase", Tool::Erase),
    (Icon::OVERPASS, "Overpass", Tool::Overpass),
    (Icon::CIRCLE, "Circle", Tool::Circle),
    (Icon::POLYGON, "Polygon", Tool::Polygon),
    (Icon::BRUSH, "Ground", Tool::Ground),
    (Icon::AREA, "Area", Tool::Area),
    (Icon::PLANTER, "Obstacle", Tool::Obstacle),
    (Icon::ZEBRA, "Crossing", Tool::Crossing),
    (Icon::FLOW, "Flow", Tool::Flow),
    (Icon::BARRIER, "Close", Tool::Close),
    (Icon::BARS, "Measure", Tool::Measure),
    (Icon::CAR, "Drive", Tool::Drive),
    (Icon::MOVE, "Pan", Tool::Pan),
];

pub fn tool_rail(ui: &mut Ui, current: Tool, commands: &mut Vec<Command>) {
    let frame = style::panel(ui.style(), Margin::symmetric(5, 8));
    // It has a second column where one would not show every tool.
    let columns = if ui.available_height() > TOOLS.len() as f32 * TOOL_SIZE.y + 16.0 {
        1
    } else {
        2
    };
    Panel::left("tool rail")
        .resizable(false)
        .exact_size(7.0 + columns as f32 * TOOL_SIZE.x)
        .frame(frame)
        .show(ui, |ui| {
            egui::ScrollArea::vertical().show(ui, |ui| {
                ui.spacing_mut().item_spacing = Vec2::splat(3.0);
                for row in TOOLS.chunks(columns) {
                    ui.columns(columns, |cells| {
                        for (ui, &(icon, label, tool)) in cells.iter_mut().zip(row) {
                            let button = CommandButton {
                                selected: tool == current,
                                ..CommandButton::new(icon, label, Command::Use(tool))
                            };
                            button.show(ui, Caption::Below, commands);
                        }
                    });
                }
            });
        });
}

/// In 3D there are more, so that the view can be turned without a second button or a key.
pub fn zoom_buttons(ui: &Ui, area: Rect, is_tilted: bool, commands: &mut Vec<Command>) {
    let orbit = [
        (Icon::TURN_LEFT, "Orbit left", Command::Orbit(-1, 0)),
        (Icon::TURN_RIGHT, "Orbit right", Command::Orbit(1, 0)),
        (Icon::TILT_UP, "Look from higher", Command::Orbit(0, -1)),
        (Icon::TILT_DOWN, "Look from lower", Command::Orbit(0, 1)),
    ];
    let always = [
        (Icon::CUBE, "3D view", Command::ToggleTilt),
        (Icon::PLUS, "Zoom in", Command::ZoomIn),
        (Icon::MINUS, "Zoom out", Command::ZoomOut),
        (Icon::FIT, "Show all", Command::ShowAll),
    ];
    float(
        ui,
        "zoom",
        area.shrink2(Vec2::Y * 12.0),
        Align2::RIGHT_BOTTOM,
        |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            style::card(ui.style()).inner_margin(0).show(ui, |ui| {
                for (icon, label, command) in orbit.into_iter().filter(|_| is_tilted).chain(always)
                {
                    let selected = is_tilted && command == Command::ToggleTilt;
                    CommandButton {
                        selected,
                        ..CommandButton::new(icon, label, command)
                    }
                    .show(ui, Caption::Hidden, commands);
                }
            });
        },
    );
}

/// It is part of the canvas, so that a stroke can begin on it.
pub fn hint(ui: &mut Ui, area: Rect, text: &str) {
    let width = ui
        .painter()
        .layout_no_wrap(
            text.to_owned(),
            egui::TextStyle::Body.resolve(ui.style()),
            style::ACCENT,
        )
        .size()
        .x;
    let place = Align2::CENTER_TOP
        .align_size_within_rect(egui::vec2(width + 30.0, TARGET), area.shrink(14.0));
    style::card(ui.style()).show(
        &mut ui.new_child(egui::UiBuilder::new().max_rect(place)),
        |ui| ui.label(text),
    );
}
