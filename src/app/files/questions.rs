//! What must be asked before there can be a project: which land to make, how large a picture is, or
//! what of a map to take.

use eframe::egui::{self, DragValue, Ui, vec2};

use super::import::Import;
use super::request::{Reply, Request, TerrainAction};
use crate::app::style::TARGET;
use crate::app::widgets::{field, modal, text_button};
use crate::formats::{PictureQuestion, PictureScale, TerrainFiles};
use crate::terrain::Landform;

pub const LANDFORMS: [(Landform, &str); 5] = [
    (Landform::Flat, "Flat"),
    (Landform::Hills, "Hills"),
    (Landform::Valley, "Valley"),
    (Landform::Mountains, "Mountains"),
    (Landform::Coast, "Coast"),
];

pub enum Question {
    Map(Box<Import>),
    Export(super::exporting::Export),
    Land {
        seed: u32,
    },
    Scale {
        files: TerrainFiles,
        action: TerrainAction,
        may_be_a_picture: bool,
    },
}

impl TerrainAction {
    fn request(self, files: TerrainFiles) -> Request {
        if self == Self::Add {
            Request::AddTerrain(files)
        } else {
            Request::OpenTerrain(files)
        }
    }

    /// What follows once the first of `files` has been looked at: a question, or else the work
    /// itself.
    pub fn after_a_look(
        self,
        mut files: TerrainFiles,
        found: Option<PictureQuestion>,
    ) -> Result<Question, Request> {
        match (found, self) {
            (Some(found), _) if found.usual != PictureScale::default() => {
                files.scale = found.usual;
                Ok(Question::Scale {
                    files,
                    action: self,
                    may_be_a_picture: found.may_be_a_picture && self == Self::Dropped,
                })
            }
            (None, Self::Dropped) => Err(Request::TracePath(files.paths.swap_remove(0))),
            _ => Err(self.request(files)),
        }
    }
}

impl Question {
    pub fn show(&mut self, context: &egui::Context) -> Reply {
        let shown = modal(context, "question").show(context, |ui| {
            ui.spacing_mut().interact_size.y = TARGET;
            match self {
                Self::Map(import) => import.show(ui),
                Self::Export(export) => export.show(ui),
                Self::Land { seed } => land(ui, seed),
                Self::Scale {
                    files,
                    action,
                    may_be_a_picture,
                } => scale(ui, files, *action, *may_be_a_picture),
            }
        });
        if shown.should_close() {
            Reply::Cancelled
        } else {
            shown.inner
        }
    }
}

fn land(ui: &mut Ui, seed: &mut u32) -> Reply {
    ui.heading("Begin a project on");
    let chosen = ui
        .horizontal(|ui| LANDFORMS.map(|(form, label)| text_button(ui, label).then_some(form)))
        .inner;
    ui.horizontal(|ui| {
        let label = ui.label("Seed");
        ui.add_sized(vec2(2.0 * TARGET, TARGET), DragValue::new(seed).speed(0.1))
            .labelled_by(label.id);
        ui.weak("Another number gives another landscape.");
    });
    let cancelled = text_button(ui, "Cancel");
    match chosen.into_iter().flatten().next() {
        Some(form) => Reply::Given(Request::Generate(form, (*seed).into())),
        None if cancelled => Reply::Cancelled,
        None => Reply::Pending,
    }
}

fn scale(
    ui: &mut Ui,
    files: &mut TerrainFiles,
    action: TerrainAction,
    may_be_a_picture: bool,
) -> Reply {
    ui.heading("How large is this terrain?");
    ui.weak("A PNG heightmap does not say.");
    egui::Grid::new("scale")
        .spacing([24.0, 4.0])
        .show(ui, |ui| {
            if let Some(width_m) = &mut files.scale.width_m {
                field(
                    ui,
                    "Width, west to east",
                    DragValue::new(width_m)
                        .range(PictureScale::WIDTHS_M)
                        .speed(10.0)
                        .max_decimals(0)
                        .suffix(" m"),
                );
            }
            for (label, height_m) in ["Height of black", "Height of white"]
                .into_iter()
                .zip(files.scale.heights_m.iter_mut().flatten())
            {
                field(
                    ui,
                    label,
                    DragValue::new(height_m)
                        .range(PictureScale::HEIGHTS_M)
                        .max_decimals(1)
                        .suffix(" m"),
                );
            }
        });
    ui.add_space(8.0);
    match ui
        .horizontal(|ui| {
            [
                text_button(ui, "OK"),
                may_be_a_picture && text_button(ui, "Trace it instead"),
                text_button(ui, "Cancel"),
            ]
        })
        .inner
    {
        [true, ..] => Reply::Given(action.request(files.clone())),
        [_, true, _] => Reply::Given(Request::TracePath(files.paths[0].clone())),
        [.., true] => Reply::Cancelled,
        _ => Reply::Pending,
    }
}
