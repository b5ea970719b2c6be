//! A file of riders' parameters. It is a script with the one key `riding`, so `sketch` takes it
//! too.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::error::Fault;
use super::source::Source;
use super::{FileError, json, write_atomically};
use crate::document::Riding;

#[derive(Serialize, Deserialize)]
struct File {
    riding: Riding,
}

pub fn read(path: &Path) -> Result<Riding, FileError> {
    let read = |source: Source| {
        let File { riding } = json::parse(&source.text()?)?;
        riding.validate().map(|()| riding).map_err(Fault::new)
    };
    Source::open(path)
        .and_then(read)
        .map_err(|fault| fault.reading(path))
}

pub fn write(path: &Path, riding: Riding) -> Result<(), FileError> {
    write_atomically(path, |out| {
        writeln!(out, "{}", serde_json::to_string_pretty(&File { riding })?)
    })
}
