//! `roadsketch export`: a project to a picture, or to the format of another tool.

use std::path::PathBuf;

use anyhow::Result;

use super::arguments::{number_within, point};
use super::traffic::Trips;
use crate::formats::export::{self, Format, Options};
use crate::geometry::Point;
use crate::network::Network;
use crate::scene::{Scene, Theme, View};

const SIDES_PX: std::ops::RangeInclusive<f64> = 16.0..=32_000.0;

/// The longer side of a picture whose size is not given. The other side suits the project.
const LONG_SIDE_PX: f64 = 2400.0;

/// The longer side of an animation whose size is not given.
const FILM_SIDE_PX: f64 = 960.0;

/// However narrow the project, the shorter side is at least this share of the longer.
const SHORTEST_SIDE_SHARE: f64 = 0.4;

const DRAWING_PIXEL_M: f64 = 0.8;
const MOST_ENLARGED: f64 = 3.0;

#[derive(clap::Args)]
pub struct Arguments {
    /// A project, map or script
    file: PathBuf,
    /// The file to write; its ending picks the format: .png .svg .gif .geojson .xodr .net.xml
    /// .landxml .glb
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The picture's size in pixels [default: 2400 on the longer side, or 960 for an animation]
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<Point>,
    /// The point in the middle of the picture [default: the middle of the project]
    #[arg(long, value_name = "X,Y", value_parser = point, allow_hyphen_values = true)]
    centre: Option<Point>,
    /// Metres to the pixel [default: as many as show the whole project]
    #[arg(long, value_name = "M", value_parser = number_within(0.01..=500.0))]
    scale: Option<f64>,
    /// The map's colours
    #[arg(long, value_enum, default_value_t)]
    theme: Theme,
    /// How long an animation lasts
    #[arg(
        long,
        value_name = "S",
        default_value_t = Options::FILM_S,
        value_parser = number_within(0.1..=120.0),
    )]
    seconds: f64,
    /// How many times as fast as life it runs
    #[arg(
        long,
        value_name = "N",
        default_value_t = Options::PACE,
        value_parser = number_within(0.25..=60.0),
    )]
    speed: f64,
    #[command(flatten)]
    trips: Trips,
}

fn size(text: &str) -> Result<Point, String> {
    let (width, height) = text
        .split_once(['x', 'X', '×', ','])
        .ok_or("give a width and a height: 1600x1000")?;
    Ok(Point::new(
        number_within(SIDES_PX)(width)?,
        number_within(SIDES_PX)(height)?,
    )
    .round())
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let output = &arguments.output;
    let format = Format::of(output)?;
    let mut document = super::open(&arguments.file)?;
    arguments.trips.apply(&mut document)?;
    let long_side_px = if format == Format::Gif {
        FILM_SIDE_PX
    } else {
        LONG_SIDE_PX
    };
    let extent = document.extent();
    let shape =
        (extent.size() / extent.size().max_element()).max(Point::splat(SHORTEST_SIDE_SHARE));
    let whole = View::of(
        extent,
        arguments.size.unwrap_or((shape * long_side_px).round()),
    );
    // A drawing can be enlarged, so it is made at a scale that shows the lanes.
    let is_free = format == Format::Svg && arguments.size.is_none() && arguments.scale.is_none();
    let times = if is_free {
        (whole.metres_per_pixel / DRAWING_PIXEL_M).clamp(1.0, MOST_ENLARGED)
    } else {
        1.0
    };
    let whole = View {
        metres_per_pixel: whole.metres_per_pixel / times,
        size_px: (whole.size_px * times).round(),
        ..whole
    };
    let view = View {
        centre: arguments.centre.unwrap_or(whole.centre),
        metres_per_pixel: arguments.scale.unwrap_or(whole.metres_per_pixel),
        ..whole
    };
    let scene = Scene::default().rebuilt(&document, &Network::compile(&document), arguments.theme);
    let options = Options {
        view,
        seed: arguments.trips.seed,
        duration_s: arguments.trips.duration,
        film_s: arguments.seconds,
        pace: arguments.speed,
    };
    for line in export::write(output, &scene, &options)? {
        super::tell(&format!("note: {line}"));
    }
    Ok(())
}
