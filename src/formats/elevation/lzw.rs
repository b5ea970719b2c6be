//! Unpacks the LZW strips and tiles of a TIFF.
//!
//! Version 0.11 of the `tiff` crate refuses some sound tiles at the edge of a picture, with "no lzw
//! end code found" (its issue 395). Each is therefore unpacked in one go here, with the same
//! decoder.

use std::io::{Read, Seek, SeekFrom};

use tiff::decoder::Decoder;
use tiff::tags::{ByteOrder, Tag};
use weezl::decode::Configuration;
use weezl::{BitOrder, LzwStatus};

use crate::formats::error::Fault;

const LZW: u16 = 5;
const SIGNED: u16 = 2;
const FLOAT: u16 = 3;
const DIFFERENCES: u16 = 2;
const BYTE_DIFFERENCES: u16 = 3;

/// The same bound as the crate puts on one chunk.
const MAX_CHUNK_BYTES: usize = 256 << 20;

pub struct Lzw {
    sample_bytes: usize,
    format: u16,
    predictor: u16,
    is_little_endian: bool,
}

impl Lzw {
    /// `None` if the file is packed in another way. It has one band of whole bytes.
    pub fn of(decoder: &mut Decoder<impl Read + Seek>) -> Option<Self> {
        let mut number = |tag| {
            decoder
                .get_tag_u16_vec(tag)
                .ok()
                .and_then(|all| all.first().copied())
        };
        let [compression, bits, format, predictor] = [
            Tag::Compression,
            Tag::BitsPerSample,
            Tag::SampleFormat,
            Tag::Predictor,
        ]
        .map(|tag| number(tag).unwrap_or(1));
        let is_little_endian = decoder.byte_order() == ByteOrder::LittleEndian;
        let is_known = compression == LZW && bits >= if format == FLOAT { 32 } else { 8 };
        is_known.then_some(Self {
            sample_bytes: usize::from(bits / 8),
            format,
            predictor,
            is_little_endian,
        })
    }

    /// The values of a chunk of so many columns and rows, which is packed into `length` bytes at
    /// `offset`.
    pub fn unpack(
        &self,
        file: &mut (impl Read + Seek),
        [offset, length]: [u64; 2],
        [columns, rows]: [usize; 2],
    ) -> Result<Vec<f64>, Fault> {
        let row_bytes = columns * self.sample_bytes;
        let size = row_bytes
            .checked_mul(rows)
            .filter(|&size| size <= MAX_CHUNK_BYTES)
            .ok_or(tiff::TiffError::LimitsExceeded)?;
        let mut packed = Vec::new();
        let mut bytes = vec![0; size];
        file.seek(SeekFrom::Start(offset))?;
        file.take(length).read_to_end(&mut packed)?;
        let mut decoder = Configuration::with_tiff_size_switch(BitOrder::Msb, 8)
            .with_yield_on_full_buffer(true)
            .build();
        let mut read = 0;
        let mut written = 0;
        while written < size {
            let step = decoder.decode_bytes(&packed[read..], &mut bytes[written..]);
            read += step.consumed_in;
            written += step.consumed_out;
            if written < size
                && (step.consumed_in + step.consumed_out == 0
                    || matches!(step.status, Err(_) | Ok(LzwStatus::Done)))
            {
                return Err(Fault::damaged("a strip or tile cannot be unpacked"));
            }
        }
        Ok(bytes
            .chunks_mut(row_bytes)
            .flat_map(|row| self.words(row))
            .map(|word| self.value(word))
            .collect())
    }

    /// The bits of each sample in a row, with the predictor undone.
    fn words(&self, row: &mut [u8]) -> Vec<u64> {
        let columns = row.len() / self.sample_bytes;
        let mut place: Box<dyn Fn(usize, usize) -> usize> = match self.is_little_endian {
            true => Box::new(|column, byte| (column + 1) * self.sample_bytes - 1 - byte),
            false => Box::new(|column, byte| column * self.sample_bytes + byte),
        };
        if self.predictor == BYTE_DIFFERENCES {
            for at in 1..row.len() {
                row[at] = row[at].wrapping_add(row[at - 1]);
            }
            place = Box::new(|column, byte| byte * columns + column);
        }
        let word = |column: usize| {
            (0..self.sample_bytes).fold(0, |word, byte| {
                word << 8 | u64::from(row[place(column, byte)])
            })
        };
        let mut words: Vec<u64> = (0..columns).map(word).collect();
        if self.predictor == DIFFERENCES {
            for at in 1..columns {
                words[at] = words[at].wrapping_add(words[at - 1]);
            }
        }
        words
    }

    /// Bits above the sample's own are left over from the sums, and do not count.
    fn value(&self, word: u64) -> f64 {
        let spare = 64 - 8 * self.sample_bytes as u32;
        match self.format {
            FLOAT if self.sample_bytes == 4 => f32::from_bits(word as u32).into(),
            FLOAT => f64::from_bits(word),
            SIGNED => ((word << spare).cast_signed() >> spare) as f64,
            _ => (word << spare >> spare) as f64,
        }
    }
}
