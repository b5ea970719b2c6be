//! Marks to lay over the map, each in one of the classes of a legend.

use glam::DVec3;

use crate::geometry::Bounds;
use crate::scene::Colour;

/// From good to bad. These scales are from Cynthia Brewer's ColorBrewer, and from viridis, and are
/// made to be told apart without full colour vision.
pub const GOOD_TO_BAD: [u32; 6] = [0x4575B4, 0x91BFDB, 0xFEE090, 0xFC8D59, 0xD73027, 0x67001F];
pub const FEW_TO_MANY: [u32; 6] = [0xFDE725, 0x7AD151, 0x22A884, 0x2A788E, 0x414487, 0x440154];
pub const LESS_TO_MORE: [u32; 6] = [0x542788, 0x8073AC, 0xB2ABD2, 0xFDB863, 0xE08214, 0x8C4507];

pub enum Glyph {
    /// It is drawn this many of its own widths to the left of its points.
    Line {
        points: Vec<DVec3>,
        width_px: f64,
        aside: f64,
    },
    Disc {
        centre: DVec3,
        radius_px: f64,
        label: String,
    },
    Cell,
}

pub struct Mark {
    pub class: usize,
    pub bounds: Bounds,
    pub glyph: Glyph,
}

#[derive(Default)]
pub struct Overlay {
    pub title: String,
    pub legend: Vec<(Colour, String)>,
    /// Those that matter most come first, and are drawn on top.
    pub marks: Vec<Mark>,
}

/// How many of some rising limits a value reaches.
pub fn class_of(limits: &[f64], value: f64) -> usize {
    limits.partition_point(|&limit| limit <= value)
}

impl Glyph {
    /// Its points and its width.
    pub fn as_line(&self) -> Option<(&[DVec3], f64)> {
        match self {
            Self::Line {
                points, width_px, ..
            } => Some((points, *width_px)),
            _ => None,
        }
    }
}

impl Overlay {
    pub fn new(title: String, colours: &[u32], labels: impl IntoIterator<Item = String>) -> Self {
        Self {
            title,
            legend: colours
                .iter()
                .map(|&it| Colour::rgb(it))
                .zip(labels)
                .collect(),
            marks: Vec::new(),
        }
    }

    pub fn line(&mut self, class: usize, points: Vec<DVec3>, width_px: f64, aside: f64) {
        let bounds = Bounds::of(points.iter().map(|it| it.truncate()));
        self.marks.push(Mark {
            class,
            bounds,
            glyph: Glyph::Line {
                points,
                width_px,
                aside,
            },
        });
    }

    pub fn disc(&mut self, class: usize, centre: DVec3, radius_px: f64, label: String) {
        self.marks.push(Mark {
            class,
            bounds: Bounds::around(centre.truncate(), 0.0),
            glyph: Glyph::Disc {
                centre,
                radius_px,
                label,
            },
        });
    }

    /// Those of the later classes come first.
    pub fn ranked(mut self) -> Self {
        self.marks.sort_by(|a, b| {
            b.class
                .cmp(&a.class)
                .then(a.bounds.min.x.total_cmp(&b.bounds.min.x))
        });
        self
    }
}
