//! The tools that take hold of something and move it: shape and pin.

use eframe::egui::CursorIcon;

use super::behaviour::{Behaviour, PaintContext, Release, ToolContext};
use super::pick::{Hit, Part, Picker};
use crate::app::canvas::OverlayPainter;
use crate::app::project::{Project, Selection};
use crate::design::shift_feature;
use crate::design::{SketchError, edit};
use crate::document::{Document, Outline, Region, Underlay};
use crate::geometry::Point;

/// At least this much of a road follows a dragged point, to each side.
const DRAG_REACH_PX: f64 = 140.0;

/// Something that is held, and where it was taken hold of.
#[derive(Clone, Copy)]
pub struct Grab {
    hit: Hit,
    from: Point,
}

impl Grab {
    pub(super) fn new(hit: Hit, from: Point, context: &mut ToolContext) -> Self {
        context.project.selection = hit.selection();
        Self { hit, from }
    }

    pub(super) fn drag(self, through: &[Point], context: &mut ToolContext) {
        let to = through[through.len() - 1];
        let pixel_m = context.pixel_m();
        context.preview(|document| self.apply(document, to, pixel_m));
    }

    fn apply(self, document: &mut Document, to: Point, pixel_m: f64) -> Result<(), SketchError> {
        let shift = to - self.from;
        match self.hit {
            Hit::Road(id, at_m) => {
                edit::drag_point(document, id, at_m, shift, DRAG_REACH_PX * pixel_m)
            }
            Hit::Node(id) => edit::drag_node(document, id, document.nodes()[&id].position + shift),
            Hit::Pin(id, index) => {
                edit::resketch(document, &[id], |sketch| sketch.pins[index] += shift)
            }
            Hit::Region(id, part) => edit::set_region(
                document,
                id,
                Some(self.reshaped(&document.regions[&id], part, to)),
            ),
            Hit::Feature(index) => shift_feature(document, index, shift),
            Hit::Picture(part) => {
                if let Some(picture) = &mut document.underlay {
                    self.move_picture(picture, part, to);
                }
                Ok(())
            }
        }
    }

    /// An edge scales the region about its peak.
    fn reshaped(self, region: &Region, part: Part, to: Point) -> Region {
        let peak = region.peak().0;
        let shift = to - self.from;
        let scale = if part == Part::Edge {
            to.distance(peak) / self.from.distance(peak).max(1e-9)
        } else {
            1.0
        };
        let moved = |index: usize, point: Point| match part {
            Part::Edge => peak + (point - peak) * scale,
            Part::Corner(held) if held != index => point,
            Part::Corner(_) | Part::Body => point + shift,
        };
        let outline = match &region.outline {
            Outline::Circle { centre, radius_m } => Outline::Circle {
                centre: moved(0, *centre),
                radius_m: radius_m * scale,
            },
            Outline::Polygon(polygon) => {
                let corners = polygon
                    .corners()
                    .iter()
                    .enumerate()
                    .map(|(index, &corner)| moved(index, corner));
                Outline::Polygon(corners.collect::<Vec<_>>().into())
            }
        };
        Region { outline, ..*region }
    }

    /// A corner scales the picture about the opposite one.
    fn move_picture(self, picture: &mut Underlay, part: Part, to: Point) {
        let Part::Corner(index) = part else {
            return picture.centre += to - self.from;
        };
        let corner = picture.corners()[index];
        let anchor = picture.corners()[(index + 2) % 4];
        let scale = ((corner + to - self.from - anchor).dot(corner - anchor)
            / corner.distance_squared(anchor))
        .max(0.01);
        picture.scale_about(anchor, scale);
    }
}

#[derive(Default)]
pub struct Shape(Option<Grab>);

impl Behaviour for Shape {
    fn press(&mut self, at: Point, context: &mut ToolContext) {
        // The picture lies under everything, and moves only once it has been selected.
        let hit = context.picker(at).anything();
        let held = hit.filter(|hit| {
            !matches!(hit, Hit::Picture(_) | Hit::Feature(_))
                || context.project.selection == hit.selection()
        });
        self.0 = held.map(|hit| Grab::new(hit, at, context));
    }

    fn drag(&mut self, through: &[Point], context: &mut ToolContext) {
        if let Some(grab) = self.0 {
            grab.drag(through, context);
        }
    }

    fn release(&mut self, at: Point, _: Release, context: &mut ToolContext) {
        if self.0.take().is_none() {
            context.select(context.picker(at).anything(), false);
        }
    }

    fn paint(
        &mut self,
        overlay: &OverlayPainter,
        &PaintContext { project, hover, .. }: &PaintContext,
    ) {
        let document = project.document();
        let pixel_m = overlay.view.metres_per_pixel;
        match hover.filter(|_| self.0.is_none()).and_then(|at| {
            Picker {
                project,
                at,
                pixel_m,
            }
            .anything()
        }) {
            Some(Hit::Node(id)) => overlay.handle(document.nodes()[&id].position),
            Some(Hit::Road(id, at_m)) => {
                overlay.handle(document.roads()[&id].plan.pose_at(at_m).position)
            }
            _ => {}
        }
    }

    fn hint(&self, project: &Project) -> &'static str {
        match project.selection {
            Selection::Picture => "Drag the picture to move it, or a corner to scale it",
            Selection::Region(_) => "Drag the region to move it, or its edge to resize it",
            _ => "Drag a point of a road, a junction, a pin or a region",
        }
    }

    fn cursor(&self) -> CursorIcon {
        if self.0.is_some() {
            CursorIcon::Grabbing
        } else {
            CursorIcon::Default
        }
    }
}

#[derive(Default)]
pub enum Pin {
    #[default]
    Idle,
    /// A pin that was there.
    Holding(Grab),
    /// A new one, on this road.
    Placing(crate::document::RoadId),
}

impl Behaviour for Pin {
    fn press(&mut self, at: Point, context: &mut ToolContext) {
        let picker = context.picker(at);
        let selected = context.project.selection.roads();
        *self = match (picker.pin(), picker.road(), &selected[..]) {
            (Some(pin), ..) => Self::Holding(Grab::new(pin, at, context)),
            (_, Some((id, _)), _) | (_, _, &[id]) => Self::Placing(id),
            _ => Self::Idle,
        };
    }

    fn drag(&mut self, through: &[Point], context: &mut ToolContext) {
        match *self {
            Self::Holding(grab) => grab.drag(through, context),
            Self::Placing(id) => drop(context.preview(|document| {
                edit::resketch(document, &[id], |sketch| {
                    sketch.pins.push(through[through.len() - 1])
                })
            })),
            Self::Idle => {}
        }
    }

    fn release(&mut self, at: Point, how: Release, context: &mut ToolContext) {
        match (std::mem::take(self), how, context.picker(at).road()) {
            (
                Self::Holding(Grab {
                    hit: Hit::Pin(id, index),
                    ..
                }),
                Release::Tap { .. },
                _,
            ) => {
                context.edit(|document| {
                    edit::resketch(document, &[id], |sketch| _ = sketch.pins.remove(index))
                });
            }
            (Self::Placing(_), Release::Tap { .. }, Some((id, at_m))) => context
                .project
                .change(|document| edit::pin(document, id, at_m)),
            (Self::Placing(id), Release::Tap { .. }, None) => {
                context.edit(|document| {
                    edit::resketch(document, &[id], |sketch| sketch.pins.push(at))
                });
            }
            _ => {}
        }
    }

    fn hint(&self, _: &Project) -> &'static str {
        "Tap a road to pin it, drag to pull it somewhere, or tap a pin to free it"
    }
}
