//! What there is to draw, and in what order.

use glam::DVec3;

use super::Colour;
use crate::document::RoadClass;
use crate::geometry::{Path, Point};

/// The coats of paint on one level, from the bottom up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Coat {
    Park,
    Wood,
    Relief,
    Contour,
    Hachure,
    Shore,
    Water,
    Square,
    BuildingShadow,
    Roof,
    Wall,
    Region,
    Shadow,
    PathLine,
    Casing,
    Line(RoadClass),
    Edge,
    Footway,
    Pavement,
    Kerb,
    CycleTrack,
    Carriageway,
    CycleLane,
    Paint,
    ObstacleRim,
    Obstacle,
    ObstacleTop,
    /// Not paint, but a body in 3D.
    Solid,
}

/// A place in the drawing order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Layer {
    /// The layer of the road, or `None` for the land, which is under even the deepest tunnel.
    pub level: Option<i8>,
    pub coat: Coat,
}

impl Layer {
    /// The place of traffic, which is drawn after the last coat of its level.
    #[cfg(feature = "gui")]
    pub fn above_roads(level: i8) -> Self {
        Self {
            level: Some(level),
            coat: Coat::ObstacleTop,
        }
    }

    #[cfg(feature = "gui")]
    pub fn is_under_pictures(self) -> bool {
        self.level.is_none() && self.coat < Coat::Region
    }

    /// Whether the 3D view paints it on its roads. The land is in the ground's own picture.
    pub fn is_on_a_road(self) -> bool {
        self.level.is_some() && self.coat != Coat::Shadow && self.coat < Coat::ObstacleRim
    }

    /// Fine detail is left out once it would be no more than noise.
    pub fn shows_at(self, metres_per_pixel: f64) -> bool {
        metres_per_pixel < self.coarsest_pixel_m()
    }

    pub fn coarsest_pixel_m(self) -> f64 {
        match self.coat {
            Coat::Paint | Coat::Kerb => 0.9,
            Coat::BuildingShadow => 1.5,
            Coat::Wall => 2.0,
            Coat::PathLine => 7.0,
            Coat::Roof | Coat::Line(RoadClass::Service) => 12.0,
            Coat::Line(RoadClass::Local) | Coat::Casing => 60.0,
            _ => f64::INFINITY,
        }
    }
}

/// A line is as wide as its metres and its pixels together, so it never vanishes with distance.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Pen {
    pub width_m: f64,
    pub width_px: f64,
    pub round_ends: bool,
}

impl Pen {
    pub const fn metres(width_m: f64) -> Self {
        Self {
            width_m,
            width_px: 0.0,
            round_ends: false,
        }
    }

    pub const fn pixels(width_px: f64) -> Self {
        Self {
            width_m: 0.0,
            width_px,
            round_ends: false,
        }
    }

    pub const fn plus_px(self, more_px: f64) -> Self {
        Self {
            width_px: self.width_px + more_px,
            ..self
        }
    }

    pub const fn rounded(self) -> Self {
        Self {
            round_ends: true,
            ..self
        }
    }

    pub fn width_at_m(self, metres_per_pixel: f64) -> f64 {
        self.width_m + self.width_px * metres_per_pixel
    }
}

/// A grid with a colour at each corner, row by row from the south-west.
#[derive(Clone, Debug)]
pub struct Relief {
    pub origin: Point,
    pub cell_m: f64,
    pub columns: usize,
    pub corners: Vec<Colour>,
}

#[derive(Clone, Debug)]
pub enum Figure {
    /// The inside of an outline, by the non-zero rule.
    Fill(Vec<DVec3>, Colour),
    /// The ribbon through rungs of so many points each. Unlike a fill, it keeps to the height of
    /// each.
    Strip(Vec<DVec3>, usize, Colour),
    Line(Vec<DVec3>, Colour, Pen),
    Relief(Relief),
}

#[derive(Clone, Debug)]
pub struct Shape {
    pub layer: Layer,
    pub figure: Figure,
}

/// The pattern of a broken line.
#[derive(Clone, Copy)]
pub struct Dashes {
    pub dash_m: f64,
    /// From the start of one dash to the start of the next.
    pub period_m: f64,
}

/// Collects the shapes of one level.
pub struct Sheet<'a> {
    pub shapes: &'a mut Vec<Shape>,
    pub level: Option<i8>,
}

impl Sheet<'_> {
    pub fn add(&mut self, coat: Coat, figure: Figure) {
        self.shapes.push(Shape {
            layer: Layer {
                level: self.level,
                coat,
            },
            figure,
        });
    }

    pub fn fill(&mut self, coat: Coat, colour: Colour, outline: impl IntoIterator<Item = DVec3>) {
        self.add(coat, Figure::Fill(outline.into_iter().collect(), colour));
    }

    pub fn line(
        &mut self,
        coat: Coat,
        colour: Colour,
        pen: Pen,
        points: impl IntoIterator<Item = DVec3>,
    ) {
        self.add(
            coat,
            Figure::Line(points.into_iter().collect(), colour, pen),
        );
    }

    /// The surface between two offsets to the left of `centre`, with its crown if that lies between
    /// them.
    pub fn band(&mut self, coat: Coat, colour: Colour, centre: &Path, [left_m, right_m]: [f64; 2]) {
        let offsets_m = if left_m > 0.0 && right_m < 0.0 {
            vec![left_m, 0.0, right_m]
        } else {
            vec![left_m, right_m]
        };
        let points = centre.vertices().iter().flat_map(|at| {
            offsets_m
                .iter()
                .map(|&offset_m| at.shifted(offset_m).point())
        });
        self.add(
            coat,
            Figure::Strip(points.collect(), offsets_m.len(), colour),
        );
    }

    /// A line all the way round `outline`.
    pub fn ring(&mut self, coat: Coat, colour: Colour, pen: Pen, outline: &[DVec3]) {
        self.line(
            coat,
            colour,
            pen,
            outline.iter().chain(outline.first()).copied(),
        );
    }

    /// Dashes of `dash_m` at about every `period_m`, with half a gap at each end.
    pub fn dashes(
        &mut self,
        coat: Coat,
        colour: Colour,
        pen: Pen,
        path: &Path,
        Dashes { dash_m, period_m }: Dashes,
    ) {
        let count = (path.length_m() / period_m).round();
        for dash in 0..count as usize {
            let middle_m = path.length_m() * (dash as f64 + 0.5) / count;
            self.line(
                coat,
                colour,
                pen,
                along(&path.slice(middle_m - dash_m / 2.0, middle_m + dash_m / 2.0)),
            );
        }
    }
}

pub fn along(path: &Path) -> impl DoubleEndedIterator<Item = DVec3> {
    path.vertices().iter().map(|vertex| vertex.point())
}

/// The outline of the strip between two offsets to the left of `centre`.
pub fn outline(centre: &Path, left_m: f64, right_m: f64) -> Vec<DVec3> {
    along(&centre.offset(right_m))
        .chain(along(&centre.offset(left_m)).rev())
        .collect()
}
