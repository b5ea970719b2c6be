//! The tools that make influence regions: circle and polygon.

use super::behaviour::{Behaviour, PaintContext, Release, ToolContext};
use super::grab::Grab;
use super::lasso::Lasso;
use crate::app::canvas::OverlayPainter;
use crate::app::project::{Project, Selection};
use crate::design::edit;
use crate::document::{Outline, Region};
use crate::geometry::Point;

const ADJUST_HINT: &str =
    "Set its weight on the right, drag its badge to move it, or its edge to resize it";

#[derive(Default)]
pub enum Circle {
    #[default]
    Idle,
    Sizing(Point),
    Holding(Grab),
}

impl Behaviour for Circle {
    fn press(&mut self, at: Point, context: &mut ToolContext) {
        *self = context
            .picker(at)
            .region_handle()
            .map_or(Self::Sizing(at), |hit| {
                Self::Holding(Grab::new(hit, at, context))
            });
    }

    fn drag(&mut self, through: &[Point], context: &mut ToolContext) {
        match *self {
            Self::Sizing(centre) => {
                let outline = Outline::Circle {
                    centre,
                    radius_m: centre.distance(through[through.len() - 1]),
                };
                let region = Region {
                    outline,
                    weight: context.settings.weight,
                };
                if let Some(id) = context.preview(|document| edit::add_region(document, region)) {
                    context.project.selection = Selection::Region(id);
                }
            }
            Self::Holding(grab) => grab.drag(through, context),
            Self::Idle => {}
        }
    }

    fn release(&mut self, _: Point, how: Release, context: &mut ToolContext) {
        if let (Self::Sizing(_), Release::Tap { .. }) = (std::mem::take(self), how) {
            context.project.selection = Selection::Nothing;
        }
    }

    fn hint(&self, project: &Project) -> &'static str {
        match (self, &project.selection) {
            (Self::Idle, Selection::Region(_)) => ADJUST_HINT,
            _ => "Press in the middle of a region, and drag out its radius",
        }
    }
}

#[derive(Default)]
pub struct Polygon {
    lasso: Lasso,
    held: Option<Grab>,
}

impl Behaviour for Polygon {
    fn press(&mut self, at: Point, context: &mut ToolContext) {
        self.held = context
            .picker(at)
            .region_handle()
            .filter(|_| !self.is_unfinished())
            .map(|hit| Grab::new(hit, at, context));
        if self.held.is_none() {
            self.lasso.press(at);
        }
    }

    fn drag(&mut self, through: &[Point], context: &mut ToolContext) {
        match self.held {
            Some(grab) => grab.drag(through, context),
            None => self.lasso.drag(through),
        }
    }

    fn release(&mut self, at: Point, how: Release, context: &mut ToolContext) {
        if self.held.take().is_none() {
            let corners = self.lasso.release(at, how, context.pixel_m());
            let weight = context.settings.weight;
            let id = corners.and_then(|corners| {
                context.edit(|document| {
                    edit::add_region(
                        document,
                        Region {
                            outline: Outline::Polygon(corners.into()),
                            weight,
                        },
                    )
                })
            });
            context.project.selection = id.map_or(Selection::Nothing, Selection::Region);
        }
    }

    fn paint(&mut self, overlay: &OverlayPainter, context: &PaintContext) {
        self.lasso.paint(overlay, context.hover);
    }

    fn hint(&self, project: &Project) -> &'static str {
        match project.selection {
            _ if self.is_unfinished() => {
                "Tap the next corner, or the first one to close the region"
            }
            Selection::Region(_) => ADJUST_HINT,
            _ => "Lasso a region, or tap its corners one by one",
        }
    }

    fn is_unfinished(&self) -> bool {
        self.lasso.is_unfinished()
    }
}
