//! Recent files, and the built-in scenes with their pictures.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};

use eframe::egui::{self, Align2, ColorImage, Rect, TextStyle, TextureHandle, Ui, Vec2, vec2};

use crate::app::command::Command;
use crate::app::files::Request;
use crate::app::style::{self, ROUNDING, TARGET};
use crate::app::widgets::{modal, pad, text_button};
use crate::formats::gallery::{Example, GALLERY};
use crate::geometry::Point;

const PICTURE: Vec2 = vec2(168.0, 104.0);
const MARGIN: f32 = 6.0;
const MOST_COLUMNS: usize = 5;

/// Pictures have this many pixels to the point, which is sharp on any screen.
const DENSITY: f32 = 2.0;

pub struct Gallery {
    /// In the order of the examples, as far as they have been drawn.
    pictures: Vec<Option<TextureHandle>>,
    drawn: Receiver<Option<TextureHandle>>,
}

fn card(ui: &mut Ui, example: &Example, picture: Option<&TextureHandle>) -> bool {
    let (response, colour) = pad(ui, PICTURE + vec2(2.0 * MARGIN, 34.0), example.title, false);
    let place = Rect::from_min_size(response.rect.min + Vec2::splat(MARGIN), PICTURE);
    match picture {
        Some(picture) => egui::Image::new(picture)
            .corner_radius(ROUNDING)
            .paint_at(ui, place),
        None => {
            _ = ui
                .painter()
                .rect_filled(place, ROUNDING, ui.visuals().faint_bg_color)
        }
    }
    ui.painter().text(
        place.center_bottom() + Vec2::Y * 5.0,
        Align2::CENTER_TOP,
        example.title,
        TextStyle::Body.resolve(ui.style()),
        colour,
    );
    response.clicked()
}

impl Gallery {
    /// The pictures are drawn in the background, until it is closed.
    pub fn new(context: &egui::Context) -> Self {
        let (sender, drawn) = mpsc::channel();
        let theme = style::map_theme(context);
        let context = context.clone();
        let size = PICTURE * DENSITY;
        std::thread::spawn(move || {
            GALLERY.iter().flat_map(|it| it.1).try_for_each(|example| {
                let image = example
                    .thumbnail(Point::new(size.x.into(), size.y.into()), theme)
                    .map(|it| {
                        ColorImage::from_rgba_premultiplied([size.x as usize, size.y as usize], &it)
                    });
                let sent = sender.send(image.map(|it| {
                    context.load_texture(example.title, it, egui::TextureOptions::LINEAR)
                }));
                context.request_repaint();
                sent.ok()
            })
        });
        Self {
            pictures: Vec::new(),
            drawn,
        }
    }

    /// Says whether it stays open.
    pub fn show(
        &mut self,
        context: &egui::Context,
        recent: &[PathBuf],
        commands: &mut Vec<Command>,
    ) -> bool {
        self.pictures.extend(self.drawn.try_iter());
        let room = context.content_rect().size() - vec2(90.0, 170.0);
        let cell = PICTURE.x + 2.0 * MARGIN + 8.0;
        let mut chosen = None;
        let columns = ((room.x / cell) as usize).clamp(1, MOST_COLUMNS);
        let shown = modal(context, "gallery").show(context, |ui| {
            ui.set_width(cell * columns as f32);
            egui::ScrollArea::vertical()
                .min_scrolled_height(room.y)
                .max_height(room.y)
                .show(ui, |ui| {
                    if !recent.is_empty() {
                        ui.heading("Recent files");
                        ui.horizontal_wrapped(|ui| {
                            for path in recent {
                                let button = egui::Button::new(
                                    path.file_name().unwrap_or_default().to_string_lossy(),
                                )
                                .min_size(vec2(0.0, TARGET));
                                if ui
                                    .add(button)
                                    .on_hover_text(path.display().to_string())
                                    .clicked()
                                {
                                    chosen = Some(Request::OpenPath(path.clone()));
                                }
                            }
                        });
                    }
                    let mut pictures = self.pictures.iter();
                    for (group, examples) in &GALLERY {
                        ui.add_space(8.0);
                        ui.heading(*group);
                        for row in examples.chunks(columns) {
                            ui.horizontal(|ui| {
                                for example in row {
                                    if card(ui, example, pictures.next().and_then(Option::as_ref)) {
                                        chosen = Some(Request::OpenScene(example));
                                    }
                                }
                            });
                        }
                    }
                });
            text_button(ui, "Close the gallery")
        });
        let stays = chosen.is_none() && !shown.inner && !shown.should_close();
        commands.extend(chosen.map(Command::File));
        stays
    }
}
