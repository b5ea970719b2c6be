//! Asks which format to export, and how large a picture is to be.

use std::sync::Arc;

use eframe::egui::{Button, DragValue, Grid, Ui, vec2};

use super::request::{Reply, Request, SaveRequest};
use crate::app::style::TARGET;
use crate::app::widgets::{field, text_button};
use crate::formats::export::{self, FORMATS, Options};
use crate::scene::{Scene, View};

pub struct Export {
    scene: Arc<Scene>,
    view: View,
    width_px: f64,
}

impl Export {
    pub fn new(scene: Arc<Scene>, view: View) -> Self {
        Self {
            scene,
            view,
            width_px: view.size_px.x,
        }
    }

    pub fn show(&mut self, ui: &mut Ui) -> Reply {
        let mut chosen = None;
        ui.heading("Export as");
        Grid::new("formats").spacing([16.0, 4.0]).show(ui, |ui| {
            for (_, ending, label, purpose) in FORMATS {
                chosen = ui
                    .add_sized(vec2(150.0, TARGET), Button::new(label))
                    .clicked()
                    .then_some(ending)
                    .or(chosen);
                ui.weak(format!("{purpose} (.{ending})"));
                ui.end_row();
            }
            field(
                ui,
                "Width of a picture",
                DragValue::new(&mut self.width_px)
                    .range(16.0..=32_000.0)
                    .speed(10.0)
                    .max_decimals(0)
                    .suffix(" pixels"),
            );
        });
        match chosen {
            Some(ending) => Reply::Given(Request::SaveOther(self.save_request(ending))),
            None if text_button(ui, "Cancel") => Reply::Cancelled,
            None => Reply::Pending,
        }
    }

    /// Another format's ending, if the user gives the file one, has the last word.
    fn save_request(&self, ending: &'static str) -> SaveRequest {
        let times = self.width_px / self.view.size_px.x;
        let scene = self.scene.clone();
        let view = View {
            metres_per_pixel: self.view.metres_per_pixel / times,
            size_px: (self.view.size_px * times).round(),
            ..self.view
        };
        let endings = [ending]
            .into_iter()
            .chain(FORMATS.iter().map(|it| it.1).filter(|&it| it != ending))
            .collect();
        SaveRequest {
            title: "Export to",
            endings,
            write: Arc::new(move |path| export::write(path, &scene, &Options::of(view))),
        }
    }
}
