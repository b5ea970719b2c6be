//! A GeoTIFF. Only the strips or tiles that are needed are read, so the file may be of any size.

use std::io::{BufReader, Cursor, Read, Seek};

use glam::DAffine2;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

use super::Tile;
use super::crs::{self, GeoKeys};
use super::lzw::Lzw;
use super::raster::{Header, Raster, Reader};
use crate::formats::error::Fault;
use crate::formats::source::Source;
use crate::geometry::Point;

const RASTER_TYPE: u16 = 1025;
const PIXEL_IS_POINT: f64 = 2.0;
const VERTICAL_UNITS: u16 = 4099;

/// Where GDAL keeps a band's scale and offset, as XML.
const GDAL_METADATA: Tag = Tag::Unknown(42112);

/// Room for the offsets of a million tiles.
const MAX_TAG_BYTES: usize = 64 << 20;

impl From<TiffError> for Fault {
    fn from(error: TiffError) -> Self {
        match error {
            TiffError::UnsupportedError(what) => Fault::new(format!(
                "it is a kind of TIFF that cannot be read ({what}). Save it with LZW or deflate"
            )),
            TiffError::LimitsExceeded => {
                Fault::new("one of its strips is too large to read. Save it in tiles")
            }
            other => Fault::damaged(other),
        }
    }
}

struct Heights<R: Read + Seek> {
    decoder: Decoder<R>,
    void: Option<f32>,
    /// From a stored value to metres.
    scale_m: f64,
    offset_m: f64,
}

pub fn open(source: Source) -> Result<Tile, Fault> {
    match source.into_file() {
        Ok(file) => open_in(BufReader::new(file)),
        Err(bytes) => open_in(Cursor::new(bytes)),
    }
}

fn open_in<R: Read + Seek + 'static>(mut file: R) -> Result<Tile, Fault> {
    file.rewind()?;
    let mut limits = Limits::default();
    limits.ifd_value_size = MAX_TAG_BYTES;
    let mut decoder = Decoder::new(file)?.with_limits(limits);
    if !matches!(decoder.colortype()?, ColorType::Gray(8 | 16 | 32 | 64)) {
        return Err(Fault::new(
            "it is a picture or has several bands, and is not one band of heights",
        ));
    }
    let keys = geo_keys(&mut decoder)?;
    let (columns, rows) = decoder.dimensions()?;
    let mut placement = placement(&mut decoder)?;
    if keys.get(&RASTER_TYPE) != Some(&PIXEL_IS_POINT) {
        placement *= DAffine2::from_translation(Point::splat(0.5));
    }
    let projection = crs::from_keys(&keys)?;
    let stated_m = keys.get(&VERTICAL_UNITS).map(|&code| crs::unit_m(code));
    let unit_m = stated_m
        .or(projection.as_ref().and_then(|it| it.unit_m()))
        .unwrap_or(1.0);
    let assumed = (stated_m.is_none() && unit_m != 1.0).then(|| {
        "the terrain's heights were taken to be in feet, as its coordinates are".to_owned()
    });

    let mut text = |tag| decoder.get_tag_ascii_string(tag).unwrap_or_default();
    let void = text(Tag::GdalNodata).trim().parse().ok();
    let metadata = text(GDAL_METADATA);
    let item = |role: &str| {
        metadata
            .split_once(&format!("role=\"{role}\">"))?
            .1
            .split('<')
            .next()?
            .parse::<f64>()
            .ok()
    };
    let scale_m = unit_m * item("scale").unwrap_or(1.0);
    let offset_m = unit_m * item("offset").unwrap_or(0.0);
    Ok(Tile {
        header: Header {
            columns: columns as usize,
            rows: rows as usize,
            placement,
            projection,
            assumed,
        },
        reader: Box::new(Heights {
            decoder,
            void,
            scale_m,
            offset_m,
        }),
    })
}

fn doubles(decoder: &mut Decoder<impl Read + Seek>, tag: Tag) -> Result<Vec<f64>, TiffError> {
    Ok(decoder
        .find_tag(tag)?
        .map(|value| value.into_f64_vec())
        .transpose()?
        .unwrap_or_default())
}

fn geo_keys(decoder: &mut Decoder<impl Read + Seek>) -> Result<GeoKeys, TiffError> {
    let directory: Vec<u16> = decoder
        .find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag)?
        .unwrap_or_default();
    let doubles = doubles(decoder, Tag::GeoDoubleParamsTag)?;
    let entry = |&[key, location, _, value]: &[u16; 4]| match location {
        0 => Some((key, f64::from(value))),
        _ if location == Tag::GeoDoubleParamsTag.to_u16() => {
            Some((key, *doubles.get(usize::from(value))?))
        }
        _ => None,
    };
    Ok(directory
        .as_chunks()
        .0
        .iter()
        .skip(1)
        .filter_map(entry)
        .collect())
}

/// From the corner of the first pixel, or from its middle if pixels are points.
fn placement(decoder: &mut Decoder<impl Read + Seek>) -> Result<DAffine2, Fault> {
    let matrix = doubles(decoder, Tag::ModelTransformationTag)?;
    let scale = doubles(decoder, Tag::ModelPixelScaleTag)?;
    match (
        &matrix[..],
        &scale[..],
        &doubles(decoder, Tag::ModelTiepointTag)?[..],
    ) {
        (&[a, b, _, x, c, d, _, y, ..], ..) => Ok(DAffine2::from_cols_array(&[a, c, b, d, x, y])),
        (_, &[width, height, ..], &[column, row, _, x, y, ..]) => Ok(DAffine2::from_cols_array(&[
            width,
            0.0,
            0.0,
            -height,
            x - column * width,
            y + row * height,
        ])),
        _ => Err(Fault::new(
            "it is a plain TIFF, which does not say how large its cells are. Save it as a \
             GeoTIFF or a grey PNG",
        )),
    }
}

impl<R: Read + Seek> Reader for Heights<R> {
    fn read(mut self: Box<Self>, raster: &mut Raster) -> Result<(), Fault> {
        let (width, height) = self.decoder.chunk_dimensions();
        let width = width.max(1) as usize;
        let height = height.max(1) as usize;
        let across = (self.decoder.dimensions()?.0 as usize).div_ceil(width);
        let mut list = |tags: [Tag; 2]| {
            tags.into_iter()
                .find_map(|tag| self.decoder.get_tag_u64_vec(tag).ok())
                .unwrap_or_default()
        };
        let offsets = list([Tag::TileOffsets, Tag::StripOffsets]);
        let lengths = list([Tag::TileByteCounts, Tag::StripByteCounts]);
        let lzw = Lzw::of(&mut self.decoder);
        let window = raster.window.clone();
        for y in window.rows.start / height..window.rows.end.div_ceil(height) {
            for x in window.columns.start / width..window.columns.end.div_ceil(width) {
                let index = y * across + x;
                let (&offset, &length) = offsets
                    .get(index)
                    .zip(lengths.get(index))
                    .ok_or_else(|| Fault::damaged("a strip or tile is missing"))?;
                // A sparse file leaves out the chunks that are all void.
                if length == 0 {
                    continue;
                }
                let (columns, rows) = self.decoder.chunk_data_dimensions(index as u32);
                let (values, filled) = match &lzw {
                    Some(lzw) => (
                        widened(lzw.unpack(
                            self.decoder.inner(),
                            [offset, length],
                            [width, rows as usize],
                        )?),
                        width,
                    ),
                    None => (
                        values(self.decoder.read_chunk(index as u32)?),
                        columns.max(1) as usize,
                    ),
                };
                for (at, value) in values
                    .enumerate()
                    .filter(|&(_, value)| Some(value as f32) != self.void)
                {
                    let height_m = self.offset_m + self.scale_m * value;
                    raster.put(
                        x * width + at % filled,
                        y * height + at / filled,
                        height_m as f32,
                    );
                }
            }
        }
        Ok(())
    }
}

fn widened<T: Into<f64> + 'static>(values: Vec<T>) -> Box<dyn Iterator<Item = f64>> {
    Box::new(values.into_iter().map(Into::into))
}

fn values(chunk: DecodingResult) -> Box<dyn Iterator<Item = f64>> {
    match chunk {
        DecodingResult::U8(values) => widened(values),
        DecodingResult::U16(values) => widened(values),
        DecodingResult::U32(values) => widened(values),
        DecodingResult::I8(values) => widened(values),
        DecodingResult::I16(values) => widened(values),
        DecodingResult::I32(values) => widened(values),
        DecodingResult::F16(values) => widened(values),
        DecodingResult::F32(values) => widened(values),
        DecodingResult::F64(values) => widened(values),
        DecodingResult::U64(values) => Box::new(values.into_iter().map(|value| value as f64)),
        DecodingResult::I64(values) => Box::new(values.into_iter().map(|value| value as f64)),
    }
}
