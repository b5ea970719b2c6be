//! An ESRI ASCII grid: a few lines of header, and then the heights from the north-west.

use std::collections::BTreeMap;

use super::raster::{Header, Raster, Reader};
use super::{Tile, crs};
use crate::formats::Projection;
use crate::formats::error::Fault;
use crate::formats::source::Source;
use crate::geometry::Point;

/// Without a `.prj` the units are not stated. No survey has cells this small in metres.
const LARGEST_CELL_IN_DEGREES: f64 = 0.01;

struct Heights {
    text: String,
    header_words: usize,
    size: [usize; 2],
    void: Option<f64>,
}

pub fn open(source: Source) -> Result<Tile, Fault> {
    let projection = crs::beside(&source.path)?;
    let text = source.into_text()?;
    let mut words = text.split_whitespace().peekable();
    let mut fields = BTreeMap::new();
    let mut header_words = 0;
    while let Some(key) =
        words.next_if(|word| word.starts_with(char::is_alphabetic) && word.parse::<f64>().is_err())
    {
        fields.insert(
            key.to_lowercase(),
            number(words.next().unwrap_or_default())?,
        );
        header_words += 2;
    }
    let field = |key: &str| {
        let value = fields.get(key).copied().filter(|value| value.is_finite());
        value.ok_or_else(|| Fault::new(format!("its header has no {key}")))
    };
    let size = [field("ncols")? as usize, field("nrows")? as usize];
    let side = |key| field(key).or_else(|_| field("cellsize"));
    let cell = Point::new(side("dx")?, side("dy")?);
    if cell.min_element() <= 0.0 {
        return Err(Fault::new("its cellsize must be above zero"));
    }
    let first = |axis: &str, cell: f64| {
        field(&format!("{axis}llcenter"))
            .or_else(|_| field(&format!("{axis}llcorner")).map(|edge| edge + cell / 2.0))
    };
    let north_west = Point::new(
        first("x", cell.x)?,
        first("y", cell.y)? + (size[1] as f64 - 1.0) * cell.y,
    );
    let mut header = Header::north_up(size, north_west, cell, projection);
    if header.projection.is_none()
        && cell.x <= LARGEST_CELL_IN_DEGREES
        && north_west.abs().cmple(Point::new(180.0, 90.0)).all()
    {
        header.projection = Projection::degrees();
        header.assumed =
            Some("the terrain has no .prj beside it, and was taken to be in degrees".to_owned());
    }
    let void = fields.get("nodata_value").copied();
    Ok(Tile {
        header,
        reader: Box::new(Heights {
            text,
            header_words,
            size,
            void,
        }),
    })
}

impl Reader for Heights {
    fn read(self: Box<Self>, raster: &mut Raster) -> Result<(), Fault> {
        let [columns, rows] = self.size;
        let mut count = 0;
        for word in self.text.split_whitespace().skip(self.header_words) {
            let value = number(word)?;
            if Some(value) != self.void {
                raster.put(count % columns, count / columns, value as f32);
            }
            count += 1;
        }
        if columns.checked_mul(rows) != Some(count) {
            return Err(Fault::damaged(format!(
                "it has {count} heights for {columns} × {rows} cells"
            )));
        }
        Ok(())
    }
}

fn number(word: &str) -> Result<f64, Fault> {
    word.parse()
        .map_err(|_| Fault::new(format!("{word:?} is not a number with a decimal point")))
}
