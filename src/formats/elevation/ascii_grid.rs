//! An ESRI ASCII grid: a few lines of header, and then the heights from the north-west.

use std::collections::BTreeMap;

use super::raster::{Raster, Units};
use crate::formats::error::Fault;
use crate::formats::source::Source;
use crate::geometry::Point;

/// The format does not state its units. No survey has cells this small in metres.
const LARGEST_CELL_IN_DEGREES: f64 = 0.01;

pub fn read(source: &Source) -> Result<Raster, Fault> {
    let text = source.text()?;
    let mut words = text.split_whitespace().peekable();
    let mut header = BTreeMap::new();
    while let Some(key) =
        words.next_if(|word| word.starts_with(char::is_alphabetic) && word.parse::<f64>().is_err())
    {
        header.insert(
            key.to_lowercase(),
            number(words.next().unwrap_or_default())?,
        );
    }
    let field = |key: &str| {
        let value = header.get(key).copied().filter(|value| value.is_finite());
        value.ok_or_else(|| Fault::new(format!("its header has no {key}")))
    };
    let (columns, rows, cell) = (
        field("ncols")? as usize,
        field("nrows")? as usize,
        field("cellsize")?,
    );
    if columns.min(rows) < 2 || cell <= 0.0 {
        return Err(Fault::new(
            "it needs two rows, two columns and a cellsize above zero",
        ));
    }
    let first = |axis: &str| {
        field(&format!("{axis}llcenter"))
            .or_else(|_| field(&format!("{axis}llcorner")).map(|edge| edge + cell / 2.0))
    };
    let north_west = Point::new(first("x")?, first("y")? + (rows - 1) as f64 * cell);

    let void = header.get("nodata_value");
    let height_m = |word| {
        number(word).map(|value| {
            if Some(&value) == void {
                f32::NAN
            } else {
                value as f32
            }
        })
    };
    let heights_m: Vec<f32> = words.map(height_m).collect::<Result<_, _>>()?;
    if columns.checked_mul(rows) != Some(heights_m.len()) {
        return Err(Fault::damaged(format!(
            "it has {} heights for {columns} × {rows} cells",
            heights_m.len()
        )));
    }
    let in_degrees = cell <= LARGEST_CELL_IN_DEGREES
        && north_west.x.abs() <= 180.0
        && north_west.y.abs() <= 90.0;
    Ok(Raster {
        units: if in_degrees {
            Units::Degrees
        } else {
            Units::Metres
        },
        north_west,
        cell,
        columns,
        heights_m,
    })
}

fn number(word: &str) -> Result<f64, Fault> {
    word.parse()
        .map_err(|_| Fault::new(format!("{word:?} is not a number with a decimal point")))
}
