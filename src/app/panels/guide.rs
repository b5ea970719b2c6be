//! A first sketch in four steps, each of which is passed by doing it.

use eframe::egui::{Align2, Rect, Ui, Vec2};

use crate::app::analysis::Analysis;
use crate::app::project::Project;
use crate::app::{style, widgets};

const STEPS: [&str; 4] = [
    "Drag from one street to another to draw a road. Traffic will use it at once.",
    "Take the Circle tool, and drag out a circle beside your road. The road bends away from it.",
    "Press Compare at the top and then Run both, to see who gains by your road.",
    "That is the whole idea. Gallery has more to open, and the magnifier finds any command.",
];

const WIDTH: f32 = 250.0;

pub struct Guide {
    step: usize,
    /// How many roads and regions there were when the step began.
    counts: [usize; 2],
}

fn counts(project: &Project) -> [usize; 2] {
    let document = project.history().current();
    [document.road_count(), document.regions.len()]
}

impl Guide {
    pub fn new(project: &Project) -> Self {
        Self {
            step: 0,
            counts: counts(project),
        }
    }

    /// Says whether it stays.
    pub fn show(&mut self, ui: &Ui, area: Rect, project: &Project, analysis: &Analysis) -> bool {
        let before = std::mem::replace(&mut self.counts, counts(project));
        let mut is_done = match self.step {
            0 | 1 => self.counts[self.step] > before[self.step],
            2 => analysis.compared.is_some(),
            _ => false,
        };
        let mut stays = true;
        widgets::float(
            ui,
            "guide",
            area.translate(Vec2::Y * style::TARGET),
            Align2::LEFT_TOP,
            |ui| {
                style::card(ui.style()).show(ui, |ui| {
                    ui.set_width(WIDTH);
                    ui.weak(format!(
                        "A first sketch: {} of {}",
                        self.step + 1,
                        STEPS.len()
                    ));
                    ui.label(STEPS[self.step]);
                    let labels: &[&str] = if self.step + 1 < STEPS.len() {
                        &["No guide", "Skip this"]
                    } else {
                        &["Done"]
                    };
                    let pressed = widgets::button_row(ui, labels, None);
                    stays = pressed != Some(0);
                    is_done = is_done || pressed == Some(1);
                });
            },
        );
        self.step += usize::from(is_done);
        stays
    }
}
