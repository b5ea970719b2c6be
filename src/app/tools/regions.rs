//! The tools that make influence regions: circle and polygon.

use super::grab::Grab;
use super::{Behaviour, Release, Sight, Workbench};
use crate::app::canvas::Easel;
use crate::app::project::{Project, Selection};
use crate::app::style::ACCENT;
use crate::design::edit;
use crate::document::{Outline, Region};
use crate::geometry::{Point, polyline};

/// A lasso keeps the corners that it needs to stay within this of the stroke.
const LASSO_PX: f64 = 2.5;

/// A tap this close to the first or the last corner closes the polygon.
const CLOSING_PX: f64 = 12.0;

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
    fn press(&mut self, at: Point, bench: &mut Workbench) {
        *self = bench
            .picker(at)
            .region_handle()
            .map_or(Self::Sizing(at), |hit| {
                Self::Holding(Grab::new(hit, at, bench))
            });
    }

    fn drag(&mut self, through: &[Point], bench: &mut Workbench) {
        match *self {
            Self::Sizing(centre) => {
                let outline = Outline::Circle {
                    centre,
                    radius_m: centre.distance(through[through.len() - 1]),
                };
                let region = Region {
                    outline,
                    weight: bench.settings.weight,
                };
                if let Some(id) = bench.preview(|document| edit::add_region(document, region)) {
                    bench.project.selection = Selection::Region(id);
                }
            }
            Self::Holding(grab) => grab.drag(through, bench),
            Self::Idle => {}
        }
    }

    fn release(&mut self, _: Point, how: Release, bench: &mut Workbench) {
        if let (Self::Sizing(_), Release::Tap { .. }) = (std::mem::take(self), how) {
            bench.project.selection = Selection::Nothing;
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
pub enum Polygon {
    #[default]
    Idle,
    /// One drag all the way round, which may yet turn out to be a tap on the first corner.
    Lassoing(Vec<Point>),
    /// Corner by corner.
    Tapping(Vec<Point>),
    Holding(Grab),
}

fn add_polygon(corners: Vec<Point>, bench: &mut Workbench) {
    let region = Region {
        outline: Outline::Polygon(corners.into()),
        weight: bench.settings.weight,
    };
    if let Some(id) = bench.edit(|document| edit::add_region(document, region)) {
        bench.project.selection = Selection::Region(id);
    }
}

impl Behaviour for Polygon {
    fn press(&mut self, at: Point, bench: &mut Workbench) {
        if !self.is_unfinished() {
            *self = bench
                .picker(at)
                .region_handle()
                .map_or(Self::Lassoing(vec![at]), |hit| {
                    Self::Holding(Grab::new(hit, at, bench))
                });
        }
    }

    fn drag(&mut self, through: &[Point], bench: &mut Workbench) {
        match self {
            Self::Lassoing(points) => points.extend(through),
            Self::Holding(grab) => grab.drag(through, bench),
            Self::Idle | Self::Tapping(_) => {}
        }
    }

    fn release(&mut self, at: Point, how: Release, bench: &mut Workbench) {
        let pixel_m = bench.pixel_m();
        match (std::mem::take(self), how) {
            (Self::Lassoing(points), Release::Drag { .. }) => {
                add_polygon(polyline::simplify(&points, LASSO_PX * pixel_m), bench)
            }
            (Self::Lassoing(first), _) => {
                (*self, bench.project.selection) = (Self::Tapping(first), Selection::Nothing)
            }
            (Self::Tapping(mut corners), _) => {
                let repeats = [corners[0], corners[corners.len() - 1]]
                    .iter()
                    .any(|corner| corner.distance(at) < CLOSING_PX * pixel_m);
                if repeats && corners.len() >= 3 {
                    return add_polygon(corners, bench);
                }
                corners.extend((!repeats).then_some(at));
                *self = Self::Tapping(corners);
            }
            (Self::Idle | Self::Holding(_), _) => {}
        }
    }

    fn paint(&mut self, easel: &Easel, &Sight { hover, .. }: &Sight) {
        match self {
            Self::Lassoing(points) => easel.line(points.iter().copied(), 2.0, ACCENT),
            Self::Tapping(corners) => {
                easel.line(corners.iter().copied().chain(hover), 2.0, ACCENT);
                corners.iter().for_each(|&corner| easel.handle(corner));
            }
            Self::Idle | Self::Holding(_) => {}
        }
    }

    fn hint(&self, project: &Project) -> &'static str {
        match (self, &project.selection) {
            (Self::Tapping(_), _) => "Tap the next corner, or the first one to close the region",
            (Self::Idle, Selection::Region(_)) => ADJUST_HINT,
            _ => "Lasso a region, or tap its corners one by one",
        }
    }

    fn is_unfinished(&self) -> bool {
        matches!(self, Self::Tapping(_))
    }
}
