//! An SRTM tile: a square of big-endian 16-bit heights, placed by its file name.

use super::raster::{Raster, Units};
use crate::formats::error::Fault;
use crate::formats::source::Source;
use crate::geometry::Point;

/// Heights along one side, at three arc seconds and at one.
const SIDES: [usize; 2] = [1201, 3601];

pub fn read(source: &Source) -> Result<Raster, Fault> {
    let side = SIDES
        .into_iter()
        .find(|side| 2 * side * side == source.bytes.len());
    let side =
        side.ok_or_else(|| Fault::damaged("an SRTM tile has 1201 or 3601 heights a side"))?;
    let south_west = south_west(&source.file_name()).ok_or_else(|| {
        Fault::new("an SRTM tile's name must begin with its corner, as in N43E007.hgt")
    })?;
    let heights_m = source
        .bytes
        .as_chunks()
        .0
        .iter()
        .map(|&pair| f32::from(i16::from_be_bytes(pair)));
    Ok(Raster {
        units: Units::Degrees,
        north_west: south_west + Point::Y,
        cell: 1.0 / (side - 1) as f64,
        columns: side,
        heights_m: heights_m.collect(),
    })
}

fn south_west(name: &str) -> Option<Point> {
    let degrees = |text: &str, [positive, negative]: [char; 2]| {
        let number = |digits: &str| digits.parse::<u8>().ok().map(f64::from);
        text.strip_prefix(positive)
            .and_then(number)
            .or_else(|| Some(-number(text.strip_prefix(negative)?)?))
    };
    Some(Point::new(
        degrees(name.get(3..7)?, ['e', 'w'])?,
        degrees(name.get(..3)?, ['n', 's'])?,
    ))
}
