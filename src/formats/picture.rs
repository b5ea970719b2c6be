//! A PNG or a JPEG to trace.

use std::io::Cursor;
use std::path::Path;

use image::{DynamicImage, ImageDecoder, ImageError, ImageReader, RgbaImage};

use super::error::{Fault, FileError};
use super::source::Source;
use crate::document::Underlay;
use crate::geometry::Bounds;

const FIRST_OPACITY: f32 = 0.7;

/// The picture, as large as fits within `area`.
pub fn open(path: &Path, area: Bounds) -> Result<Underlay, FileError> {
    let read = |source: Source| {
        let pixels = decode(&source.bytes)?;
        let size_px = glam::UVec2::new(pixels.width(), pixels.height()).as_dvec2();
        let size_m = size_px * (area.size() / size_px).min_element();
        Ok(Underlay {
            centre: area.centre(),
            size_m,
            opacity: FIRST_OPACITY,
            file: source.bytes.into(),
        })
    };
    Source::open(path)
        .and_then(read)
        .map_err(|fault| fault.reading(path))
}

/// The pixels, shrunk to at most `max_side`. `None` if a project's copy of the file is damaged.
pub fn pixels(file: &[u8], max_side: u32) -> Option<RgbaImage> {
    let picture = decode(file).ok()?;
    let is_too_large = picture.width().max(picture.height()) > max_side;
    Some(
        if is_too_large {
            picture.thumbnail(max_side, max_side)
        } else {
            picture
        }
        .into_rgba8(),
    )
}

/// The right way up, by the note that a camera leaves.
fn decode(file: &[u8]) -> Result<DynamicImage, Fault> {
    let upright = || {
        let mut decoder = ImageReader::new(Cursor::new(file))
            .with_guessed_format()?
            .into_decoder()?;
        let orientation = decoder.orientation()?;
        image::Limits::default().reserve(decoder.total_bytes())?;
        let mut picture = DynamicImage::from_decoder(decoder)?;
        picture.apply_orientation(orientation);
        Ok(picture)
    };
    upright().map_err(|error| match error {
        ImageError::Unsupported(_) => Fault::new("it is not a PNG or JPEG picture"),
        ImageError::Limits(_) => {
            Fault::new("the picture is too large. Shrink it to under 100 megapixels")
        }
        other => Fault::damaged(other),
    })
}

/// Writes rows of red, green, blue and opacity as a PNG.
pub fn save(path: &Path, size: [usize; 2], pixels: &[u8]) -> Result<(), FileError> {
    super::write_atomically(path, |out| {
        let mut encoder = png::Encoder::new(out, size[0] as u32, size[1] as u32);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_compression(png::Compression::Fast);
        Ok(encoder.write_header()?.write_image_data(pixels)?)
    })
}
