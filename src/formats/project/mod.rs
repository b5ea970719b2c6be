//! The `.roads` project: one JSON object that names its format and version.

mod version_1;

use std::io::{BufWriter, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use self::version_1::OldSignals;
use super::error::{Fault, FileError};
use super::source::unknown_kind;
use super::{Opened, json, write_atomically};
use crate::document::Document;

const FORMAT: &str = "roadsketch";
pub const VERSION: u64 = 2;

#[derive(Serialize, Deserialize)]
struct Envelope<D> {
    format: String,
    version: u64,
    project: D,
}

/// Writes `document` as one self-contained project file, atomically.
///
/// # Errors
/// If the file cannot be written. Whatever was at `path` is then untouched.
pub fn save(document: &Document, path: impl AsRef<Path>) -> Result<(), FileError> {
    let envelope = Envelope {
        format: FORMAT.to_owned(),
        version: VERSION,
        project: document,
    };
    write_atomically(path.as_ref(), |out| {
        // Through a buffer of a known type, each of the many small writes is no more than a copy.
        let mut out = BufWriter::with_capacity(1 << 18, out);
        serde_json::to_writer(&mut out, &envelope)?;
        writeln!(out).and_then(|()| out.flush())
    })
}

pub fn read(text: &str) -> Result<Opened, Fault> {
    #[derive(Deserialize)]
    struct Header {
        format: serde_json::Value,
        version: serde_json::Value,
    }

    let Header { format, version } = json::parse(text)?;
    if format != FORMAT {
        return Err(unknown_kind());
    }
    if version.as_u64().is_some_and(|version| version > VERSION) {
        return Err(Fault::new(format!(
            "it was saved in format {version} by a newer roadsketch, and this one reads \
             up to format {VERSION}"
        )));
    }
    let mut document = json::parse::<Envelope<Document>>(text)?.project;
    document
        .validate()
        .map_err(|fault| Fault::new(format!("it is damaged: {fault}")))?;
    document.make_indexes();
    if version == 1 {
        let old = json::parse::<Envelope<OldSignals>>(text)?.project;
        old.restore(&mut document);
    }
    Ok(Opened {
        is_project: true,
        ..Opened::new(document)
    })
}
