//! The one place where input is unpacked, decoded, and told apart by its content.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use serde::de::IgnoredAny;

use super::error::Fault;
use super::{Progress, json, script};

/// Anything but a PBF, XML or a TIFF is held whole. This bounds what a small archive can unpack to.
const MAX_BYTES: u64 = 2 << 30;

/// Enough of a file's start to recognise it by.
const HEAD_BYTES: usize = 512;

/// How a map is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Syntax {
    Pbf,
    Xml,
    Overpass,
    GeoJson,
}

/// How an elevation file is laid out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    Hgt,
    AsciiGrid,
    GeoTiff,
    Png,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Project,
    Script,
    Map(Syntax),
    Elevation(Layout),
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
    /// The unpacked content, or only its start if the file is read in parts.
    pub bytes: Vec<u8>,
    in_parts: Option<File>,
    /// The name of what was taken out of a zip archive.
    member: Option<String>,
}

/// `stream` without its gzip or bzip2 wrapping.
fn unpacked<'a>(stream: impl Read + Send + 'a) -> io::Result<Box<dyn Read + Send + 'a>> {
    let mut stream = BufReader::with_capacity(1 << 16, stream);
    Ok(match stream.fill_buf()? {
        [0x1f, 0x8b, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(stream)),
        [b'B', b'Z', b'h', ..] => Box::new(bzip2::bufread::MultiBzDecoder::new(stream)),
        _ => Box::new(stream),
    })
}

impl Source {
    pub fn open(path: &Path) -> Result<Self, Fault> {
        let file = File::open(path)?;
        let mut source = Self {
            path: path.to_owned(),
            bytes: Vec::new(),
            in_parts: None,
            member: None,
        };
        let mut stream = BufReader::new(&file);
        let mut magic = [0; 4];
        stream.fill_buf()?.read(&mut magic).map(drop)?;
        let mut stream = unpacked(stream)?;
        stream
            .by_ref()
            .take(HEAD_BYTES as u64)
            .read_to_end(&mut source.bytes)?;
        // A pipe cannot be read again.
        if file.metadata()?.is_file()
            && (is_tiff(&magic) || is_pbf(&source.bytes) || source.is_xml())
        {
            drop(stream);
            return Ok(Self {
                in_parts: Some(file),
                ..source
            });
        }
        if file.metadata()?.len() >= MAX_BYTES {
            return Err(too_large());
        }
        source.bytes = read_all(Cursor::new(&source.bytes).chain(stream))?;
        if source.bytes.starts_with(b"PK\x03\x04") {
            source.bytes = largest_member(&source.bytes, &mut source.member)?;
        }
        Ok(source)
    }

    /// The size of the file, or of its content if that is held.
    pub fn size(&self) -> u64 {
        let of_file = self.in_parts.as_ref().and_then(|file| file.metadata().ok());
        of_file.map_or(self.bytes.len() as u64, |file| file.len())
    }

    /// The unpacked content from its start, as often as it is wanted. Reading it takes `progress`
    /// through `shares`.
    pub fn stream(
        &self,
        progress: &Progress,
        shares: [f64; 2],
    ) -> io::Result<Box<dyn Read + Send + '_>> {
        match self.in_parts.as_ref() {
            Some(mut file) => file
                .rewind()
                .and_then(|()| unpacked(progress.metered(file, self.size(), shares))),
            None => Ok(Box::new(progress.metered(
                &self.bytes[..],
                self.size(),
                shares,
            ))),
        }
    }

    /// The same, as UTF-8.
    pub fn text_stream(&self, progress: &Progress, shares: [f64; 2]) -> io::Result<impl BufRead> {
        let encoding = Some(self.encoding()).filter(|&encoding| encoding != UTF_8);
        let decoded = DecodeReaderBytesBuilder::new()
            .encoding(encoding)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(self.stream(progress, shares)?);
        Ok(BufReader::with_capacity(1 << 16, decoded))
    }

    /// The file, if it is read in parts, or else its content.
    pub fn into_file(self) -> Result<File, Vec<u8>> {
        self.in_parts.ok_or(self.bytes)
    }

    fn is_xml(&self) -> bool {
        let head = self.encoding().decode(self.head()).0;
        head.trim_start()
            .strip_prefix('<')
            .is_some_and(|rest| rest.starts_with(['?', '!']) || rest.starts_with("osm"))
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

    /// Where it is not Unicode, it is taken to be in the Western code page that spreadsheets save
    /// in.
    pub fn spreadsheet_text(&self) -> Cow<'_, str> {
        self.text()
            .unwrap_or_else(|_| encoding_rs::WINDOWS_1252.decode(&self.bytes).0)
    }

    pub fn kind(&self) -> Result<Kind, Fault> {
        if is_pbf(&self.bytes) {
            return Ok(Kind::Map(Syntax::Pbf));
        }
        if is_tiff(&self.bytes) {
            return Ok(Kind::Elevation(Layout::GeoTiff));
        }
        if self.bytes.starts_with(b"\x89PNG") {
            return Ok(Kind::Elevation(Layout::Png));
        }
        if self
            .names()
            .any(|name| name.split('.').skip(1).any(|ending| ending == "hgt"))
        {
            return Ok(Kind::Elevation(Layout::Hgt));
        }
        let head = self
            .encoding()
            .decode(self.head())
            .0
            .trim_start()
            .to_lowercase();
        match head.chars().next() {
            None if self.bytes.len() <= HEAD_BYTES => Err(Fault::new("it is empty")),
            Some('<') => Ok(Kind::Map(Syntax::Xml)),
            Some('{') | None => json_kind(&self.text()?),
            _ if head.starts_with("ncols") || head.starts_with("nrows") => {
                Ok(Kind::Elevation(Layout::AsciiGrid))
            }
            _ => Err(unknown_kind()),
        }
    }
}

pub fn unknown_kind() -> Fault {
    Fault::new(
        "it is not a project (.roads), an OpenStreetMap file (.osm.pbf, .osm), centre lines (.geojson), a script (.json) \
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
        Ok(Kind::Map(Syntax::Overpass))
    } else if keys.contains_key("type")
        && ["features", "geometry", "geometries", "coordinates"]
            .iter()
            .any(|key| keys.contains_key(*key))
    {
        Ok(Kind::Map(Syntax::GeoJson))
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
    *name = Some(member.name().map_err(Fault::damaged)?.into_owned());
    read_all(member)
}
