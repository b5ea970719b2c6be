//! A button with an icon, which gives a command and names its key.

use eframe::egui::{Align2, Color32, TextStyle, Ui, Vec2, vec2};

use crate::app::command::Command;
use crate::app::icons::Icon;
use crate::app::style::TARGET;
use crate::app::widgets::pad;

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
        let font = TextStyle::Button.resolve(ui.style());
        let key = self.command.key_name(ui.ctx());
        let text = ui
            .painter()
            .layout_no_wrap(self.label.to_owned(), font, Color32::PLACEHOLDER);
        let size = match caption {
            Caption::Hidden => Vec2::splat(TARGET),
            Caption::Beside => vec2(TARGET + text.size().x + 6.0, TARGET),
            Caption::Below => vec2(ui.available_width(), 54.0),
        };
        let (response, colour) = pad(ui, size, self.label, self.selected);
        let area = response.rect;
        let painter = ui.painter();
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
                let small = TextStyle::Small.resolve(ui.style());
                let weak = ui.visuals().weak_text_color();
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
