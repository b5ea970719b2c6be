//! Flags that commands share, and parsers for their values.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::Context;

use crate::document::{CyclistModel, Document, MAX_COORDINATE_M, Riding, ScooterModel};
use crate::formats::{FileError, PictureScale, Projection, TerrainFiles, riders};
use crate::geometry::Point;

pub fn number_within(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text
            .trim()
            .parse()
            .ok()
            .filter(|number| range.contains(number));
        number.ok_or_else(|| format!("give a number from {} to {}", range.start(), range.end()))
    }
}

pub fn point(text: &str) -> Result<Point, String> {
    let coordinate = number_within(-MAX_COORDINATE_M..=MAX_COORDINATE_M);
    let (x, y) = text.split_once(',').ok_or("give two numbers: X,Y")?;
    Ok(Point::new(coordinate(x)?, coordinate(y)?))
}

/// A point of the project in `file`, which is given as a longitude and a latitude or else in
/// metres.
pub fn locate(
    document: &Document,
    file: &Path,
    place: Point,
    is_lonlat: bool,
) -> anyhow::Result<Point> {
    if !is_lonlat {
        return Ok(place);
    }
    let projection = document.crs.as_deref().and_then(Projection::new);
    let name = file.display();
    let projection = projection
        .with_context(|| format!("{name} is not placed on Earth, so --lonlat cannot be used"))?;
    projection
        .place(place)
        .with_context(|| format!("{},{} is too far from {name}", place.x, place.y))
}

#[derive(clap::Args)]
pub struct Riders {
    /// How cyclists plan their way [default: the project's]
    #[arg(long, value_name = "MODEL")]
    cyclist_model: Option<CyclistModel>,
    /// Whether e-scooter riders look ahead [default: the project's]
    #[arg(long, value_name = "MODEL")]
    scooter_model: Option<ScooterModel>,
    /// Riders' parameters, as `calibrate` writes them
    #[arg(long, value_name = "FILE.json")]
    riders: Option<PathBuf>,
}

impl Riders {
    pub fn applied_to(&self, riding: Riding) -> Result<Riding, FileError> {
        let riding = self
            .riders
            .as_deref()
            .map(riders::read)
            .transpose()?
            .map_or(riding, |it| riding.with_the_parameters_of(it));
        Ok(Riding {
            cyclist_model: self.cyclist_model.unwrap_or(riding.cyclist_model),
            scooter_model: self.scooter_model.unwrap_or(riding.scooter_model),
            ..riding
        })
    }
}

#[derive(clap::Args)]
pub struct Terrain {
    /// An elevation file to lay the roads on (.hgt, .tif, .asc or .png); repeat it for several
    /// tiles
    #[arg(long, value_name = "DEM")]
    terrain: Vec<PathBuf>,
    /// How wide a PNG heightmap is, in metres [default: 10 for each pixel]
    #[arg(
        long,
        value_name = "M",
        requires = "terrain",
        value_parser = number_within(PictureScale::WIDTHS_M),
    )]
    terrain_width: Option<f64>,
    /// The heights of black and of white in a grey PNG [default: 0,1000]
    #[arg(
        long,
        value_name = "LOW,HIGH",
        requires = "terrain",
        value_parser = heights,
        allow_hyphen_values = true,
    )]
    terrain_heights: Option<[f64; 2]>,
}

fn heights(text: &str) -> Result<[f64; 2], String> {
    let height = number_within(PictureScale::HEIGHTS_M);
    let (low, high) = text.split_once(',').ok_or("give two heights: LOW,HIGH")?;
    Ok([height(low)?, height(high)?])
}

impl From<Terrain> for TerrainFiles {
    fn from(flags: Terrain) -> Self {
        Self {
            paths: flags.terrain,
            scale: PictureScale {
                width_m: flags.terrain_width,
                heights_m: flags.terrain_heights,
            },
        }
    }
}
