//! The report of a comparison: JSON that can be read again and merged, or one page for people.

mod figures;
mod page;

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::error::Fault;
use super::source::Source;
use super::{FileError, has_ending, json, write_atomically};
use crate::document::MAX_COORDINATE_M;
use crate::study::{Comparison, Findings};

const FORMAT: &str = "roadsketch comparison";
const VERSION: u64 = 1;

#[derive(Serialize)]
struct Report<'a> {
    format: &'a str,
    version: u64,
    #[serde(flatten)]
    findings: &'a Findings,
    #[serde(flatten)]
    comparison: &'a Comparison,
}

/// A page if the name ends as one does, and otherwise JSON.
pub fn write(path: &Path, comparison: &Comparison) -> Result<(), FileError> {
    let findings = &comparison.findings();
    write_atomically(path, |out| {
        if has_ending(path, &["html", "htm"]) {
            return out.write_all(&page::encode(comparison, findings));
        }
        serde_json::to_writer(
            &mut *out,
            &Report {
                format: FORMAT,
                version: VERSION,
                findings,
                comparison,
            },
        )?;
        writeln!(out)
    })
}

pub fn read(path: &Path) -> Result<Comparison, FileError> {
    Source::open(path)
        .and_then(|source| parse(&source.text()?))
        .map_err(|fault| fault.reading(path))
}

fn parse(text: &str) -> Result<Comparison, Fault> {
    #[derive(Default, Deserialize)]
    #[serde(default)]
    struct Header {
        format: String,
        version: u64,
    }

    let Header { format, version } = if text.trim_start().starts_with('{') {
        json::parse(text)?
    } else {
        Header::default()
    };
    if format != FORMAT {
        return Err(Fault::new(
            "it is not a JSON report of `roadsketch compare`",
        ));
    }
    if version > VERSION {
        return Err(Fault::new(format!(
            "it was written in format {version} by a newer roadsketch"
        )));
    }
    let comparison: Comparison = json::parse(text)?;
    match comparison.roads.iter().position(|road| {
        road.line
            .iter()
            .any(|it| it.abs().max_element() > MAX_COORDINATE_M)
    }) {
        Some(index) => Err(Fault::new(format!("roads[{index}].line is not on Earth"))),
        None => Ok(comparison),
    }
}
