//! A first look at a map: where it is, and a picture to crop it by.

use super::drive_side;
use super::extract::{Extract, to_degrees};
use super::filter::Filter;
use super::reading::{Reading, no_roads};
use crate::document::DriveSide;
use crate::formats::Progress;
use crate::formats::error::Fault;
use crate::formats::source::{Source, Syntax};
use crate::geometry::{Bounds, Point};

/// A larger file is not held whole, but shown by a sample of its nodes.
const LARGE_BYTES: u64 = 25 << 20;

/// One node is sampled for about so many bytes of the largest files.
const BYTES_PER_SAMPLE_STEP: u64 = 4 << 20;

/// The longer side of the picture.
const PICTURE_PX: f64 = 900.0;

#[derive(Clone, Debug, PartialEq)]
pub struct MapPreview {
    pub lonlat: Bounds,
    pub drive: DriveSide,
    /// Whether it is too large to import whole without asking.
    pub is_large: bool,
    pub size_px: [usize; 2],
    /// How much is mapped at each pixel, from the north-west.
    pub ink: Vec<u8>,
}

pub fn preview(source: &Source, syntax: Syntax, progress: &Progress) -> Result<MapPreview, Fault> {
    let is_large = source.size() > LARGE_BYTES;
    let filter = if is_large {
        Filter::Sample(source.size() / BYTES_PER_SAMPLE_STEP)
    } else {
        Filter::Everything
    };
    let extract = Reading::new(source, syntax, progress).read(filter, [0.0, 1.0])?;
    let strokes = strokes(&extract, is_large);
    let lonlat = Bounds::of(strokes.iter().flatten().copied());
    if lonlat.is_empty() {
        return Err(no_roads(None));
    }
    let lonlat = lonlat.grown(1e-5);
    let shape = lonlat.size() * Point::new(lonlat.centre().y.to_radians().cos(), 1.0);
    let size_px = (shape * PICTURE_PX / shape.max_element())
        .ceil()
        .max(Point::ONE);
    let mut ink = vec![0_u8; size_px.element_product() as usize];
    for stroke in &strokes {
        let [from, to] = stroke.map(|at| (at - lonlat.min) / lonlat.size() * size_px);
        let steps = from.distance(to).ceil().max(1.0);
        for at in (0..steps as usize).map(|step| {
            from.lerp(to, step as f64 / steps)
                .min(size_px - 1.0)
                .floor()
        }) {
            let pixel = &mut ink[((size_px.y - 1.0 - at.y) * size_px.x + at.x) as usize];
            *pixel += (255 - *pixel) / if is_large { 5 } else { 3 };
        }
    }
    let middle = extract.middle_of_roads(None).unwrap_or(lonlat.centre());
    let drive =
        drive_side::of_country(middle).unwrap_or_else(|| drive_side::of_roundabouts(&extract));
    Ok(MapPreview {
        lonlat,
        drive,
        is_large,
        size_px: size_px.to_array().map(|side| side as usize),
        ink,
    })
}

fn strokes(extract: &Extract, is_sample: bool) -> Vec<[Point; 2]> {
    if is_sample {
        return extract
            .nodes
            .iter()
            .map(|node| [to_degrees(node.1); 2])
            .collect();
    }
    let steps = extract.highways().flat_map(|way| way.nodes.windows(2));
    steps
        .filter_map(|pair| Some([extract.lonlat(pair[0])?, extract.lonlat(pair[1])?]))
        .collect()
}
