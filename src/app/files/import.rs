//! The dialog that shows a map before it is imported, to crop it and to choose the driving side.

use std::path::PathBuf;

use eframe::egui::{
    self, Color32, DragValue, Event, Pos2, Rect, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2,
};

use super::request::{Reply, Request};
use crate::app::style::{ACCENT, TARGET, distance_text};
use crate::app::widgets::{button_row, text_button};
use crate::document::DriveSide;
use crate::formats::{Crop, MapOptions, MapPreview};
use crate::geometry::{Bounds, Point};

const PREVIEW: egui::Vec2 = vec2(560.0, 360.0);
const METRES_PER_DEGREE: f64 = 111_200.0;

/// A box that is dragged out smaller than this is a slip.
const LEAST_BOX: f32 = 4.0;

pub struct Import {
    path: PathBuf,
    preview: MapPreview,
    picture: egui::TextureHandle,
    /// In degrees.
    kept: Bounds,
    /// Where the box that is being dragged was begun.
    corner: Option<Pos2>,
    /// If the user has chosen one. Otherwise the country of what is kept decides.
    side: Option<DriveSide>,
}

impl Import {
    pub fn new(context: &egui::Context, path: PathBuf, preview: MapPreview) -> Self {
        let image = egui::ColorImage::new(
            preview.size_px,
            preview
                .ink
                .iter()
                .map(|&ink| Color32::from_white_alpha(ink))
                .collect(),
        );
        Self {
            path,
            picture: context.load_texture("preview", image, egui::TextureOptions::LINEAR),
            kept: preview.lonlat,
            corner: None,
            side: None,
            preview,
        }
    }

    pub fn show(&mut self, ui: &mut Ui) -> Reply {
        ui.set_width(PREVIEW.x);
        ui.heading(format!(
            "Import {}",
            self.path.file_name().unwrap_or_default().display()
        ));
        let size_m = self.kept.size()
            * Point::new(self.kept.centre().y.to_radians().cos(), 1.0)
            * METRES_PER_DEGREE;
        let [width, height] = size_m.max(Point::ZERO).to_array().map(distance_text);
        let advice = if self.preview.is_large {
            "This is a large map: drag"
        } else {
            "Drag"
        };
        ui.weak(format!(
            "{width} by {height}. {advice} a box to import only that part."
        ));
        self.preview(ui);
        self.fields(ui);
        const SIDES: [DriveSide; 2] = [DriveSide::Left, DriveSide::Right];
        let pressed = button_row(
            ui,
            &["Drive on the left", "Drive on the right"],
            SIDES.iter().position(|&side| side == self.preview.drive),
        );
        self.side = pressed.map(|index| SIDES[index]).or(self.side);
        self.preview.drive = self.side.unwrap_or(self.preview.drive);
        let crop = Some(self.kept)
            .filter(|&kept| kept != self.preview.lonlat)
            .map(Crop::new)
            .transpose();
        ui.add_space(8.0);
        let buttons = ui.horizontal(|ui| {
            let pressed = [
                ui.add_enabled_ui(crop.is_ok(), |ui| text_button(ui, "Import"))
                    .inner,
                text_button(ui, "Whole map"),
                text_button(ui, "Cancel"),
            ];
            crop.inspect_err(|why| drop(ui.weak(*why))).ok();
            pressed
        });
        match (buttons.inner, crop) {
            ([true, ..], Ok(crop)) => {
                return Reply::Given(Request::Import(
                    self.path.clone(),
                    MapOptions {
                        crop,
                        drive: self.side,
                    },
                ));
            }
            ([_, true, _], _) => self.kept = self.preview.lonlat,
            ([.., true], _) => return Reply::Cancelled,
            _ => {}
        }
        Reply::Pending
    }

    fn preview(&mut self, ui: &mut Ui) {
        let (frame, response) = ui.allocate_exact_size(PREVIEW, Sense::drag());
        response.widget_info(|| WidgetInfo::labeled(egui::Role::Image, true, "Map to crop"));
        let size = self.picture.size_vec2();
        let whole = self.preview.lonlat;
        let place =
            Rect::from_center_size(frame.center(), size * (0.96 * PREVIEW / size).min_elem());
        let to_degrees = |at: Pos2| {
            let share = (place.clamp(at) - place.left_bottom()) / place.size();
            whole.min + Point::new(share.x.into(), (-share.y).into()) * whole.size()
        };
        for event in ui.input(|input| input.events.clone()) {
            match (event, self.corner) {
                (Event::PointerButton { pos, pressed, .. }, _) => {
                    self.corner = (pressed && frame.contains(pos)).then_some(pos)
                }
                (Event::PointerMoved(to), Some(from))
                    if (to - from).abs().min_elem() > LEAST_BOX =>
                {
                    self.kept = Bounds::of([from, to].map(to_degrees))
                }
                _ => {}
            }
        }
        let [from, to] = [self.kept.min, self.kept.max]
            .map(|at| (at - whole.min) / whole.size())
            .map(|share| place.lerp_inside([share.x as f32, 1.0 - share.y as f32]));
        let kept = Rect::from_two_pos(from, to);
        let painter = ui.painter_at(frame);
        let all = Rect::from_min_max(Pos2::ZERO, egui::pos2(1.0, 1.0));
        painter.rect_filled(frame, 6.0, ui.visuals().extreme_bg_color);
        painter.image(
            self.picture.id(),
            place,
            all,
            ui.visuals().text_color().gamma_multiply(0.3),
        );
        painter.with_clip_rect(kept).image(
            self.picture.id(),
            place,
            all,
            ui.visuals().text_color(),
        );
        painter.rect_stroke(kept, 0.0, Stroke::new(2.0, ACCENT), StrokeKind::Outside);
    }

    fn fields(&mut self, ui: &mut Ui) {
        let Bounds { min, max } = &mut self.kept;
        ui.horizontal(|ui| {
            for (name, degrees) in [
                ("West", &mut min.x),
                ("South", &mut min.y),
                ("East", &mut max.x),
                ("North", &mut max.y),
            ] {
                let label = ui.label(name);
                ui.add_sized(
                    vec2(2.0 * TARGET, TARGET),
                    DragValue::new(degrees)
                        .speed(1e-4)
                        .max_decimals(4)
                        .suffix("°"),
                )
                .labelled_by(label.id);
            }
        });
    }
}
