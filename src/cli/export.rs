//! `roadsketch export`: a project to a picture, or to the format of another tool.

use std::path::PathBuf;

use anyhow::Result;

use super::arguments::{number_within, point};
use crate::formats::export::{self, Format};
use crate::geometry::Point;
use crate::network::Network;
use crate::scene::{Scene, Theme, View};

const SIDES_PX: std::ops::RangeInclusive<f64> = 64.0..=8000.0;

/// Unless it is told its size, a picture has this long a side, and the other to suit the project.
const LONG_SIDE_PX: f64 = 2400.0;
const SHORTEST_SIDE_SHARE: f64 = 0.4;

const DRAWING_PIXEL_M: f64 = 0.8;
const MOST_ENLARGED: f64 = 3.0;

#[derive(clap::Args)]
pub struct Arguments {
    /// A project, map or script
    file: PathBuf,
    /// The file to write; its ending picks the format: .png .svg .geojson .xodr .landxml .glb
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The picture's size in pixels [default: 2400 on the longer side]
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
    let document = super::open(&arguments.file)?;
    let extent = document.extent();
    let shape =
        (extent.size() / extent.size().max_element()).max(Point::splat(SHORTEST_SIDE_SHARE));
    let whole = View::of(
        extent,
        arguments.size.unwrap_or((shape * LONG_SIDE_PX).round()),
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
    export::write(output, &scene, view)?
        .iter()
        .for_each(|line| super::tell(&format!("note: {line}")));
    Ok(())
}
