//! Heights in a PNG: shades of grey, or Terrarium's colours.

use std::io::Cursor;
use std::path::Path;

use png::{BitDepth, Decoder, Transformations};

use super::raster::{Header, Raster, Reader};
use super::{MAX_READ_CELLS, Tile, crs};
use crate::formats::error::Fault;
use crate::formats::source::Source;
use crate::geometry::Point;

/// The width of a picture's pixel, if nobody says.
const USUAL_PIXEL_M: f64 = 10.0;

/// The range of heights from black to white, if nobody says.
const USUAL_HEIGHTS_M: [f64; 2] = [0.0, 1000.0];

/// Terrarium's red is 128 at sea level, and counts in 256 m: these reach from the deepest sea to
/// Everest.
const TERRARIUM_REDS: std::ops::RangeInclusive<u8> = 84..=163;

const WEB_MERCATOR: u16 = 3857;
const WEB_MERCATOR_WIDTH_M: f64 = std::f64::consts::TAU * 6_378_137.0;

/// What a PNG does not say about itself.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PictureScale {
    /// From its west edge to its east.
    pub width_m: Option<f64>,
    /// Of black and of white.
    pub heights_m: Option<[f64; 2]>,
}

impl PictureScale {
    pub const WIDTHS_M: std::ops::RangeInclusive<f64> = 50.0..=1e6;
    pub const HEIGHTS_M: std::ops::RangeInclusive<f64> = -9000.0..=9000.0;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shades {
    Grey { is_deep: bool },
    Terrarium,
}

/// A decoded PNG of heights.
pub struct Picture {
    pub size: [usize; 2],
    pub shades: Shades,
    /// The zoom, x and y of a Terrarium tile, if its path gives them.
    pub tile: Option<[u32; 3]>,
    pixels: Vec<u8>,
    heights_m: [f64; 2],
}

impl Picture {
    pub fn decode(source: &Source) -> Result<Self, Fault> {
        let mut decoder = Decoder::new(Cursor::new(&source.bytes));
        decoder.set_transformations(Transformations::EXPAND);
        let mut reader = decoder.read_info().map_err(Fault::damaged)?;
        let size = [reader.info().width, reader.info().height].map(|side| side as usize);
        let bytes = reader
            .output_buffer_size()
            .filter(|_| size[0].saturating_mul(size[1]) <= MAX_READ_CELLS);
        let mut pixels = vec![0; bytes.ok_or_else(|| super::too_large(size))?];
        let frame = reader.next_frame(&mut pixels).map_err(Fault::damaged)?;
        let is_deep = frame.bit_depth == BitDepth::Sixteen;
        let channels = frame.color_type.samples();
        let step = 1 + usize::from(is_deep);
        let each = || pixels.chunks_exact(channels * step);
        let shades = if channels < 3 || each().all(|it| it[0] == it[step] && it[0] == it[2 * step])
        {
            Shades::Grey { is_deep }
        } else if !is_deep
            && each().all(|it| {
                TERRARIUM_REDS.contains(&it[0]) || it.get(3) == Some(&0) || it[..3] == [0; 3]
            })
        {
            Shades::Terrarium
        } else {
            return Err(Fault::new(
                "it is a coloured picture, and neither a grey heightmap nor a Terrarium tile",
            ));
        };
        let tile = tile_in(&source.path).filter(|_| shades == Shades::Terrarium);
        Ok(Self {
            size,
            shades,
            tile,
            pixels,
            heights_m: USUAL_HEIGHTS_M,
        })
    }

    /// The scale that is assumed. What the picture does not need is `None`.
    pub fn usual_scale(&self) -> PictureScale {
        PictureScale {
            width_m: self
                .tile
                .is_none()
                .then_some(USUAL_PIXEL_M * (self.size[0] as f64 - 1.0)),
            heights_m: (self.shades != Shades::Terrarium).then_some(USUAL_HEIGHTS_M),
        }
    }

    /// Unless it is a named tile, it has its middle at `centre`, or else its south-west corner at
    /// the origin.
    pub fn into_tile(mut self, given: PictureScale, centre: Option<Point>) -> Result<Tile, Fault> {
        let usual = self.usual_scale();
        let size = Point::new(self.size[0] as f64, self.size[1] as f64);
        let mut header = match self.tile {
            Some([zoom, x, y]) => {
                let side_m = WEB_MERCATOR_WIDTH_M / f64::from(1 << zoom);
                let from_corner = (Point::new(x.into(), y.into()) + 0.5 / size) * side_m
                    - WEB_MERCATOR_WIDTH_M / 2.0;
                let north_west = Point::new(from_corner.x, -from_corner.y);
                Header::north_up(
                    self.size,
                    north_west,
                    side_m / size,
                    Some(crs::from_code(WEB_MERCATOR)?),
                )
            }
            None => {
                let cell_m = given.width_m.or(usual.width_m).unwrap_or_default() / (size.x - 1.0);
                let half_m = (size - 1.0) * cell_m / 2.0;
                let north_west = centre.unwrap_or(half_m) + Point::new(-half_m.x, half_m.y);
                Header::north_up(self.size, north_west, Point::splat(cell_m), None)
            }
        };
        self.heights_m = given.heights_m.unwrap_or(self.heights_m);
        let width = usual
            .width_m
            .filter(|_| given.width_m.is_none())
            .map(|it| format!("{it} m wide (--terrain-width)"));
        let heights = usual.heights_m.filter(|_| given.heights_m.is_none());
        let heights =
            heights.map(|[low, high]| format!("from {low} to {high} m high (--terrain-heights)"));
        let guesses: Vec<String> = width.into_iter().chain(heights).collect();
        header.assumed = (!guesses.is_empty())
            .then(|| format!("the picture was taken to be {}", guesses.join(" and ")));
        Ok(Tile {
            header,
            reader: Box::new(self),
        })
    }
}

/// From the last three numbers in a path, as in `11/385/803.png` or `z11-x385-y803@2x.png`.
fn tile_in(path: &Path) -> Option<[u32; 3]> {
    let path = path.with_extension("").to_string_lossy().replace("@2x", "");
    let mut numbers = path
        .rsplit(|letter: char| !letter.is_ascii_digit())
        .filter(|digits| !digits.is_empty());
    let mut next = || numbers.next()?.parse::<u32>().ok();
    let y = next()?;
    let x = next()?;
    let zoom = next()?;
    (zoom <= 22 && x.max(y) < 1 << zoom).then_some([zoom, x, y])
}

impl Reader for Picture {
    fn read(self: Box<Self>, raster: &mut Raster) -> Result<(), Fault> {
        let [columns, rows] = self.size;
        let [black_m, white_m] = self.heights_m;
        for (at, pixel) in self
            .pixels
            .chunks_exact(self.pixels.len() / (columns * rows))
            .enumerate()
        {
            let step = 1 + usize::from(self.shades == Shades::Grey { is_deep: true });
            let is_clear = (pixel.len() / step).is_multiple_of(2) && pixel[pixel.len() - step] == 0;
            let byte = |index: usize| f64::from(pixel[index]);
            let height_m = match self.shades {
                _ if is_clear => continue,
                Shades::Terrarium => 256.0 * byte(0) + byte(1) + byte(2) / 256.0 - 32768.0,
                Shades::Grey { .. } => {
                    black_m + (white_m - black_m) * (256.0 * byte(0) + byte(step - 1)) / 65535.0
                }
            };
            raster.put(at % columns, at / columns, height_m as f32);
        }
        Ok(())
    }
}
