//! One message at a time, over the map.

use std::time::{Duration, Instant};

use eframe::egui::{self, Align2, Rect, Stroke, Ui, Vec2};

use super::icons::Icon;
use super::{style, widgets};
use crate::design::SketchError;

/// How long a remark stays. Warnings and errors stay until they are dismissed.
const REMARK: Duration = Duration::from_secs(5);

const WIDTH: f32 = 560.0;

#[derive(Clone, Copy)]
enum Severity {
    Remark { since: Instant },
    Warning,
    Error,
}

#[derive(Default)]
pub struct Notices(Option<(Severity, String)>);

impl Notices {
    pub fn remark(&mut self, text: &str) {
        self.set(
            Severity::Remark {
                since: Instant::now(),
            },
            text,
        );
    }

    pub fn warning(&mut self, text: &str) {
        self.set(Severity::Warning, text);
    }

    pub fn error(&mut self, text: &str) {
        self.set(Severity::Error, text);
    }

    /// The result of an edit, or `None` after telling the user why it was not made.
    pub fn unless_refused<T>(&mut self, outcome: Result<T, SketchError>) -> Option<T> {
        outcome
            .inspect_err(|reason| self.remark(&reason.to_string()))
            .ok()
    }

    pub fn dismiss(&mut self) {
        self.0 = None;
    }

    fn set(&mut self, severity: Severity, text: &str) {
        self.0 = Some((
            severity,
            text.lines().map(as_sentence).collect::<Vec<_>>().join("\n"),
        ));
    }

    pub fn show(&mut self, ui: &Ui, area: Rect) {
        let Some((severity, text)) = &self.0 else {
            return;
        };
        let (colour, mut stays) = match severity {
            Severity::Remark { since } => {
                ui.ctx()
                    .request_repaint_after(REMARK.saturating_sub(since.elapsed()));
                (style::ACCENT, since.elapsed() < REMARK)
            }
            Severity::Warning => (style::WARNING, true),
            Severity::Error => (style::ERROR, true),
        };
        widgets::float(
            ui,
            "notice",
            area.shrink2(Vec2::Y * 24.0),
            Align2::CENTER_BOTTOM,
            |ui| {
                style::card(ui.style())
                    .stroke(Stroke::new(1.5, colour))
                    .show(ui, |ui| {
                        let font = egui::TextStyle::Body.resolve(ui.style());
                        let text = ui.painter().layout(
                            text.clone(),
                            font,
                            ui.visuals().text_color(),
                            WIDTH.min(area.width() - 140.0),
                        );
                        ui.spacing_mut().interact_size.y = style::TARGET.max(text.size().y);
                        ui.horizontal(|ui| {
                            ui.label(text);
                            let (close, colour) =
                                widgets::pad(ui, Vec2::splat(style::TARGET), "Dismiss", false);
                            Icon::CLOSE.paint(ui.painter(), close.rect.center(), colour);
                            stays &= !close.clicked();
                        });
                    });
            },
        );
        if !stays {
            self.dismiss();
        }
    }
}

/// Errors and warnings are clauses, which the command line prints after a prefix.
fn as_sentence(clause: &str) -> String {
    let mut letters = clause.trim_end_matches('.').chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .chain(['.'])
        .collect()
}
