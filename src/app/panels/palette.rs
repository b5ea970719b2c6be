//! Finds a command by typing a part of its name, or of what it is for.

use eframe::egui::{self, Align2, Key, Modifiers, TextEdit, TextStyle, Ui, vec2};

use crate::app::catalogue::CATALOGUE;
use crate::app::command::Command;
use crate::app::style::TARGET;
use crate::app::widgets::{modal, pad};

const WIDTH: f32 = 560.0;
const ROWS: f32 = 7.5;

#[derive(Default)]
pub struct Palette {
    typed: String,
    row: usize,
}

/// Those that have every word, with the ones first whose name begins so.
fn matches(typed: &str) -> Vec<(Command, &'static str, &'static str)> {
    let typed = typed.trim().to_lowercase();
    let has_all = |text: String| {
        typed
            .split_whitespace()
            .all(|word| text.to_lowercase().contains(word))
    };
    let mut found: Vec<_> = CATALOGUE
        .into_iter()
        .filter(|it| it.0 != Command::Palette && has_all(format!("{} {}", it.1, it.2)))
        .collect();
    found.sort_by_key(|it| {
        (
            !it.1.to_lowercase().starts_with(&typed),
            !has_all(it.1.to_owned()),
        )
    });
    found
}

fn row(
    ui: &mut Ui,
    (command, name, purpose): &(Command, &str, &str),
    is_chosen: bool,
) -> egui::Response {
    let (response, colour) = pad(
        ui,
        vec2(WIDTH, TARGET),
        &format!("{name}: {purpose}"),
        is_chosen,
    );
    let inside = response.rect.shrink2(vec2(12.0, 4.0));
    let weak = ui.visuals().weak_text_color();
    let [body, small] = [TextStyle::Body, TextStyle::Small].map(|it| it.resolve(ui.style()));
    ui.painter().text(
        inside.left_top(),
        Align2::LEFT_TOP,
        name,
        body.clone(),
        colour,
    );
    ui.painter().text(
        inside.left_bottom(),
        Align2::LEFT_BOTTOM,
        purpose,
        small,
        weak,
    );
    ui.painter().text(
        inside.right_center(),
        Align2::RIGHT_CENTER,
        command.key_name(ui.ctx()).unwrap_or_default(),
        body,
        weak,
    );
    response
}

impl Palette {
    /// Says whether it stays open.
    pub fn show(&mut self, context: &egui::Context, commands: &mut Vec<Command>) -> bool {
        let [up, down, enter] = [Key::ArrowUp, Key::ArrowDown, Key::Enter].map(|key| {
            context.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key))
        });
        let card = modal(context, "palette").show(context, |ui| {
            let title = ui.weak("Type what you want to do");
            let field = ui
                .add(
                    TextEdit::singleline(&mut self.typed)
                        .desired_width(WIDTH - 24.0)
                        .margin(12),
                )
                .labelled_by(title.id);
            field.request_focus();
            let found = matches(&self.typed);
            self.row = if field.changed() {
                0
            } else {
                (self.row + down)
                    .saturating_sub(up)
                    .min(found.len().saturating_sub(1))
            };
            let mut chosen = (enter > 0).then_some(self.row);
            egui::ScrollArea::vertical()
                .min_scrolled_height(ROWS * TARGET)
                .max_height(ROWS * TARGET)
                .auto_shrink([true, false])
                .show(ui, |ui| {
                    ui.spacing_mut().item_spacing.y = 0.0;
                    for (index, entry) in found.iter().enumerate() {
                        let response = row(ui, entry, index == self.row);
                        if index == self.row && (up + down > 0 || field.changed()) {
                            response.scroll_to_me(None);
                        }
                        chosen = response.clicked().then_some(index).or(chosen);
                    }
                    if found.is_empty() {
                        ui.weak("There is no such command.");
                    }
                });
            chosen
                .and_then(|index| found.into_iter().nth(index))
                .map(|it| commands.push(it.0))
                .is_some()
        });
        !card.inner && !card.should_close()
    }
}
