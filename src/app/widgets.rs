//! Buttons that are large enough for a finger, and that a screen reader can name.

use eframe::egui::{
    self, Align2, Color32, Rect, Response, Role, Sense, TextStyle, Ui, Vec2, WidgetInfo, vec2,
};

use super::command::Command;
use super::icons::Icon;
use super::style::{ROUNDING, TARGET, card};

#[derive(Clone, Copy, PartialEq)]
pub enum Caption {
    /// In a tooltip only.
    Hidden,
    Beside,
    /// With the command's key under it.
    Below,
}

pub struct CommandButton<'a> {
    pub icon: Icon,
    pub label: &'a str,
    pub command: Command,
    pub selected: bool,
}

impl<'a> CommandButton<'a> {
    pub fn new(icon: Icon, label: &'a str, command: Command) -> Self {
        Self {
            icon,
            label,
            command,
            selected: false,
        }
    }

    pub fn show(self, ui: &mut Ui, caption: Caption, commands: &mut Vec<Command>) {
        let (font, key) = (
            TextStyle::Button.resolve(ui.style()),
            self.command.key_name(ui.ctx()),
        );
        let text = ui
            .painter()
            .layout_no_wrap(self.label.to_owned(), font, Color32::PLACEHOLDER);
        let size = match caption {
            Caption::Hidden => Vec2::splat(TARGET),
            Caption::Beside => vec2(TARGET + text.size().x + 6.0, TARGET),
            Caption::Below => vec2(ui.available_width(), 54.0),
        };
        let (response, colour) = pad(ui, size, self.label, self.selected);
        let (area, painter) = (response.rect, ui.painter());
        let icon_centre = match caption {
            Caption::Hidden => area.center(),
            Caption::Beside => {
                painter.galley(
                    area.left_center() + vec2(TARGET - 6.0, -text.size().y / 2.0),
                    text,
                    colour,
                );
                area.left_center() + vec2(TARGET / 2.0 - 2.0, 0.0)
            }
            Caption::Below => {
                painter.galley(
                    area.center() + vec2(-text.size().x / 2.0, 6.0),
                    text,
                    colour,
                );
                let (small, weak) = (
                    TextStyle::Small.resolve(ui.style()),
                    ui.visuals().weak_text_color(),
                );
                painter.text(
                    area.right_top() + vec2(-5.0, 3.0),
                    Align2::RIGHT_TOP,
                    key.as_deref().unwrap_or(""),
                    small,
                    weak,
                );
                area.center_top() + vec2(0.0, 19.0)
            }
        };
        self.icon.paint(painter, icon_centre, colour);
        let tip = key.map_or(self.label.to_owned(), |key| {
            format!("{} ({key})", self.label)
        });
        let tip = self
            .command
            .purpose()
            .map_or(tip.clone(), |purpose| format!("{tip}\n{purpose}"));
        if response.on_hover_text(tip).clicked() {
            commands.push(self.command);
        }
    }
}

/// The background of a button, and the colour for what goes on it.
pub fn pad(ui: &mut Ui, size: Vec2, label: &str, selected: bool) -> (Response, Color32) {
    let (area, response) = ui.allocate_exact_size(size, Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, ui.is_enabled(), selected, label));
    let visuals = ui.visuals();
    if selected {
        ui.painter()
            .rect_filled(area, ROUNDING, visuals.selection.bg_fill);
    } else if response.hovered() || response.has_focus() {
        ui.painter()
            .rect_filled(area, ROUNDING, visuals.faint_bg_color);
    }
    (
        response,
        if selected {
            visuals.selection.stroke.color
        } else {
            visuals.text_color()
        },
    )
}

pub fn text_button(ui: &mut Ui, label: &str) -> bool {
    ui.add(egui::Button::new(label).min_size(vec2(2.0 * TARGET, TARGET)))
        .clicked()
}

/// Floats `contents` over the map, at one of the corners or edges of `area`.
pub fn float(ui: &Ui, name: &str, area: Rect, place: Align2, contents: impl FnOnce(&mut Ui)) {
    let floating = egui::Area::new(egui::Id::unique(name))
        .pivot(place)
        .fixed_pos(place.pos_in_rect(&area.shrink(14.0)));
    floating.show(ui.ctx(), contents);
}

/// A card in the middle of the window, behind which nothing can be pressed.
pub fn modal(context: &egui::Context, name: &str) -> egui::Modal {
    egui::Modal::new(egui::Id::unique(name)).frame(card(&context.global_style()).inner_margin(20))
}

pub fn toggle(ui: &mut Ui, width: f32, label: &str, is_on: bool) -> bool {
    ui.add_sized([width, TARGET], egui::Button::new(label).selected(is_on))
        .clicked()
}

/// Buttons that share the width of the panel. Gives the index of the one that was pressed.
pub fn button_row(ui: &mut Ui, labels: &[&str], chosen: Option<usize>) -> Option<usize> {
    const GAP: f32 = 4.0;
    let width = (ui.available_width() + GAP) / labels.len() as f32 - GAP;
    let row = ui.horizontal(|ui| {
        (
            ui.spacing_mut().item_spacing.x,
            ui.spacing_mut().button_padding.x,
        ) = (GAP, 2.0);
        let pressed = labels
            .iter()
            .enumerate()
            .filter(|&(index, label)| toggle(ui, width, label, chosen == Some(index)));
        pressed
            .map(|(index, _)| index)
            .fold(None, |_, index| Some(index))
    });
    row.inner
}
