//! Draws an influence region as a wash that deepens as its field does.

use super::Colour;
use super::shape::{Coat, Figure, Pen, Relief, Sheet};
use crate::document::Region;
use crate::geometry::Point;

const NEUTRAL: Colour = Colour::rgb(0x8A8F96);
const REPELLING: Colour = Colour::rgb(0xD63A35);
const ATTRACTING: Colour = Colour::rgb(0x159447);

/// The field is shown on a grid of this many cells along the longer side.
const CELLS: f64 = 48.0;

/// Red or green, and greyer the weaker it is.
pub fn region_colour(weight: f64) -> Colour {
    NEUTRAL.mixed(
        if weight < 0.0 { REPELLING } else { ATTRACTING },
        weight.abs().sqrt(),
    )
}

pub fn wash(sheet: &mut Sheet, region: &Region) {
    let colour = region_colour(region.weight);
    let bounds = region.bounds();
    let ring: Vec<_> = region
        .ring()
        .into_iter()
        .map(|point| point.extend(0.0))
        .collect();
    sheet.fill(Coat::Region, colour.faded(0.08), ring.iter().copied());
    let cell_m = bounds.size().max_element() / CELLS;
    let [columns, rows] = (bounds.size() / cell_m)
        .ceil()
        .to_array()
        .map(|cells| cells as usize + 1);
    let corner = |index: usize| {
        let point =
            bounds.min + Point::new((index % columns) as f64, (index / columns) as f64) * cell_m;
        colour.faded(0.42 * region.weight.abs() * region.roof(point))
    };
    sheet.add(
        Coat::Region,
        Figure::Relief(Relief {
            origin: bounds.min,
            cell_m,
            columns,
            corners: (0..columns * rows).map(corner).collect(),
        }),
    );
    sheet.line(Coat::Region, colour.faded(0.8), Pen::pixels(1.5), ring);
}
