//! An SRTM tile: a square of big-endian 16-bit heights, placed by its file name.

use super::Tile;
use super::raster::{Header, Raster, Reader};
use crate::formats::Projection;
use crate::formats::error::Fault;
use crate::formats::source::Source;
use crate::geometry::Point;

/// Heights along one side, at three arc seconds and at one.
const SIDES: [usize; 2] = [1201, 3601];

struct Heights {
    bytes: Vec<u8>,
    side: usize,
}

pub fn open(source: Source) -> Result<Tile, Fault> {
    let side = SIDES
        .into_iter()
        .find(|side| 2 * side * side == source.bytes.len());
    let side =
        side.ok_or_else(|| Fault::damaged("an SRTM tile has 1201 or 3601 heights a side"))?;
    let south_west = source
        .names()
        .find_map(|name| (0..name.len()).find_map(|at| south_west(name.get(at..)?)));
    let south_west = south_west
        .ok_or_else(|| Fault::new("an SRTM tile's name must give its corner, as in N43E007.hgt"))?;
    let cell = Point::splat(1.0 / (side - 1) as f64);
    Ok(Tile {
        header: Header::north_up(
            [side; 2],
            south_west + Point::Y,
            cell,
            Projection::degrees(),
        ),
        reader: Box::new(Heights {
            bytes: source.bytes,
            side,
        }),
    })
}

impl Reader for Heights {
    fn read(self: Box<Self>, raster: &mut Raster) -> Result<(), Fault> {
        for (row, bytes) in self.bytes.chunks(2 * self.side).enumerate() {
            for (column, &pair) in bytes.as_chunks().0.iter().enumerate() {
                raster.put(column, row, i16::from_be_bytes(pair).into());
            }
        }
        Ok(())
    }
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
