//! The one place where input is unpacked, decoded, and told apart by its content.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use serde::de::IgnoredAny;

use super::error::Fault;
use super::{elevation, json, osm, script};

/// Anything but a PBF or a TIFF is held whole. This bounds what a small archive can unpack to.
const MAX_BYTES: u64 = 2 << 30;

/// Enough of a file's start to recognise it by.
const HEAD_BYTES: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Project,
    Script,
    Map(osm::Syntax),
    Elevation(elevation::Layout),
}

impl Kind {
    pub fn instead_of(self, wanted: &str) -> Fault {
        let found = match self {
            Self::Project => "a project",
            Self::Script => "a script",
            Self::Map(_) => "an OpenStreetMap file",
            Self::Elevation(_) => "an elevation file",
        };
        Fault::new(format!("it is {found}, not {wanted}"))
    }
}

pub struct Source {
    pub path: PathBuf,
    /// The unpacked content. Of a PBF or a TIFF, which are read in parts, only the start.
    pub bytes: Vec<u8>,
    rest: Option<File>,
    /// The name of what was taken out of a zip archive.
    member: Option<String>,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self, Fault> {
        let (mut file, mut head) = (File::open(path)?, Vec::new());
        file.by_ref()
            .take(HEAD_BYTES as u64)
            .read_to_end(&mut head)?;
        if is_pbf(&head) || is_tiff(&head) {
            return Ok(Self {
                path: path.to_owned(),
                bytes: head,
                rest: Some(file),
                member: None,
            });
        }
        if file.metadata()?.len() >= MAX_BYTES {
            return Err(too_large());
        }
        let (packed, mut member) = (read_all(Cursor::new(head).chain(file))?, None);
        let bytes = match packed[..] {
            [0x1f, 0x8b, ..] => read_all(flate2::bufread::MultiGzDecoder::new(&packed[..]))?,
            [b'B', b'Z', b'h', ..] => read_all(bzip2::bufread::MultiBzDecoder::new(&packed[..]))?,
            [b'P', b'K', 3, 4, ..] => largest_member(&packed, &mut member)?,
            _ => packed,
        };
        Ok(Self {
            path: path.to_owned(),
            bytes,
            rest: None,
            member,
        })
    }

    pub fn into_stream(self) -> Box<dyn Read + Send> {
        match self.rest {
            Some(rest) => Box::new(Cursor::new(self.bytes).chain(rest)),
            None => Box::new(Cursor::new(self.bytes)),
        }
    }

    /// The file, if it is read in parts, or else its content.
    pub fn into_file(self) -> Result<File, Vec<u8>> {
        self.rest.ok_or(self.bytes)
    }

    pub fn into_text(self) -> Result<String, Fault> {
        match self.text()? {
            Cow::Borrowed(text) if text.len() == self.bytes.len() => {
                String::from_utf8(self.bytes).map_err(Fault::damaged)
            }
            text => Ok(text.into_owned()),
        }
    }

    /// The file's name, and then that of the archive's member, in lower case.
    pub fn names(&self) -> impl Iterator<Item = String> {
        let own = self
            .path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        [own]
            .into_iter()
            .chain(self.member.as_deref().map(str::to_lowercase))
    }

    fn head(&self) -> &[u8] {
        &self.bytes[..self.bytes.len().min(HEAD_BYTES)]
    }

    /// By the byte-order mark, the zeros of UTF-16, or an XML declaration. Otherwise UTF-8.
    fn encoding(&self) -> &'static Encoding {
        let declared = || {
            let head = String::from_utf8_lossy(self.head());
            let declaration = head
                .trim_start()
                .strip_prefix("<?xml")?
                .split("?>")
                .next()?;
            let label = declaration
                .split_once("encoding")?
                .1
                .split(['"', '\''])
                .nth(1)?;
            // A declaration that can be read byte by byte is not in UTF-16, whatever it says.
            Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding)
        };
        match (Encoding::for_bom(&self.bytes), &self.bytes[..]) {
            (Some((encoding, _)), _) => encoding,
            (None, [1..=255, 0, ..]) => UTF_16LE,
            (None, [0, 1..=255, ..]) => UTF_16BE,
            (None, _) => declared().unwrap_or(UTF_8),
        }
    }

    pub fn text(&self) -> Result<Cow<'_, str>, Fault> {
        let (text, encoding, malformed) = self.encoding().decode(&self.bytes);
        if malformed {
            let line = text
                .split(char::REPLACEMENT_CHARACTER)
                .next()
                .map_or(1, |good| good.split('\n').count());
            return Err(Fault::new(format!(
                "line {line} is not {} text. Save the file as UTF-8",
                encoding.name()
            )));
        }
        Ok(text)
    }

    pub fn kind(&self) -> Result<Kind, Fault> {
        if is_pbf(&self.bytes) {
            return Ok(Kind::Map(osm::Syntax::Pbf));
        }
        if is_tiff(&self.bytes) {
            return Ok(Kind::Elevation(elevation::Layout::GeoTiff));
        }
        if self.bytes.starts_with(b"\x89PNG") {
            return Ok(Kind::Elevation(elevation::Layout::Png));
        }
        if self
            .names()
            .any(|name| name.split('.').skip(1).any(|ending| ending == "hgt"))
        {
            return Ok(Kind::Elevation(elevation::Layout::Hgt));
        }
        let head = self
            .encoding()
            .decode(self.head())
            .0
            .trim_start()
            .to_lowercase();
        match head.chars().next() {
            None if self.bytes.len() <= HEAD_BYTES => Err(Fault::new("it is empty")),
            Some('<') => Ok(Kind::Map(osm::Syntax::Xml)),
            Some('{') | None => json_kind(&self.text()?),
            _ if head.starts_with("ncols") || head.starts_with("nrows") => {
                Ok(Kind::Elevation(elevation::Layout::AsciiGrid))
            }
            _ => Err(unknown_kind()),
        }
    }
}

pub fn unknown_kind() -> Fault {
    Fault::new(
        "it is not a project (.roads), an OpenStreetMap file (.osm.pbf, .osm), a script (.json) \
         or an elevation file (.hgt, .tif, .asc, .png)",
    )
}

fn is_pbf(bytes: &[u8]) -> bool {
    bytes.get(6..15) == Some(b"OSMHeader")
}

fn is_tiff(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..]
    )
}

fn too_large() -> Fault {
    Fault::new(
        "it holds more than 2 GB. Crop it, or convert a map to .osm.pbf and terrain to GeoTIFF",
    )
}

fn json_kind(text: &str) -> Result<Kind, Fault> {
    let keys: BTreeMap<String, IgnoredAny> = json::parse(text)?;
    if keys.contains_key("format") && keys.contains_key("version") {
        Ok(Kind::Project)
    } else if keys.contains_key("elements") {
        Ok(Kind::Map(osm::Syntax::Overpass))
    } else if script::recognises(keys.keys()) {
        Ok(Kind::Script)
    } else {
        Err(unknown_kind())
    }
}

fn read_all(reader: impl Read) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    if reader.take(MAX_BYTES).read_to_end(&mut bytes)? as u64 == MAX_BYTES {
        return Err(too_large());
    }
    Ok(bytes)
}

fn largest_member(packed: &[u8], name: &mut Option<String>) -> Result<Vec<u8>, Fault> {
    let mut archive = zip::ZipArchive::new(Cursor::new(packed)).map_err(Fault::damaged)?;
    let largest = (0..archive.len())
        .max_by_key(|&index| archive.by_index(index).map_or(0, |member| member.size()));
    let member = archive
        .by_index(largest.unwrap_or(0))
        .map_err(Fault::damaged)?;
    *name = Some(member.name().to_owned());
    read_all(member)
}
