//! An outline, drawn in one drag or tapped corner by corner.

use super::behaviour::Release;
use crate::app::canvas::OverlayPainter;
use crate::app::style::ACCENT;
use crate::geometry::{Point, polyline};

/// A lasso keeps the corners that it needs to stay within this of the stroke.
const LASSO_PX: f64 = 2.5;

/// A tap this close to the first or the last corner closes the outline.
const CLOSING_PX: f64 = 12.0;

#[derive(Default)]
pub enum Lasso {
    #[default]
    Idle,
    /// One drag all the way round, which may yet turn out to be a tap on the first corner.
    Dragging(Vec<Point>),
    Tapping(Vec<Point>),
}

impl Lasso {
    pub fn press(&mut self, at: Point) {
        if !self.is_unfinished() {
            *self = Self::Dragging(vec![at]);
        }
    }

    pub fn drag(&mut self, through: &[Point]) {
        if let Self::Dragging(points) = self {
            points.extend(through);
        }
    }

    /// Gives the corners once the outline is closed.
    pub fn release(&mut self, at: Point, how: Release, pixel_m: f64) -> Option<Vec<Point>> {
        match (std::mem::take(self), how) {
            (Self::Dragging(points), Release::Drag { .. }) => {
                return Some(polyline::simplify(&points, LASSO_PX * pixel_m));
            }
            (Self::Dragging(first), _) => *self = Self::Tapping(first),
            (Self::Tapping(mut corners), _) => {
                let repeats = [corners[0], corners[corners.len() - 1]]
                    .iter()
                    .any(|corner| corner.distance(at) < CLOSING_PX * pixel_m);
                if repeats && corners.len() >= 3 {
                    return Some(corners);
                }
                corners.extend((!repeats).then_some(at));
                *self = Self::Tapping(corners);
            }
            (Self::Idle, _) => {}
        }
        None
    }

    pub fn paint(&self, overlay: &OverlayPainter, hover: Option<Point>) {
        match self {
            Self::Dragging(points) => overlay.line(points.iter().copied(), 2.0, ACCENT),
            Self::Tapping(corners) => {
                overlay.line(corners.iter().copied().chain(hover), 2.0, ACCENT);
                for &corner in corners {
                    overlay.handle(corner);
                }
            }
            Self::Idle => {}
        }
    }

    pub fn is_unfinished(&self) -> bool {
        matches!(self, Self::Tapping(_))
    }
}
