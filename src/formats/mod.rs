//! Every file that is read or written, one module a format.

mod atomic;
#[cfg(feature = "gui")]
pub mod chart;
pub mod comparison;
pub mod drive_log;
mod elevation;
mod error;
pub mod export;
#[cfg(feature = "gui")]
pub mod gallery;
pub mod info;
mod json;
mod opened;
mod osm;
#[cfg(feature = "gui")]
pub mod picture;
#[cfg(feature = "gui")]
pub mod preferences;
mod progress;
mod project;
mod projection;
#[cfg(feature = "gui")]
pub mod recovery;
pub mod riders;
mod script;
mod source;
#[cfg(test)]
mod tests;
pub mod tracks;
pub mod trajectories;
mod xml;

use std::path::Path;

pub use atomic::write_atomically;
#[cfg(feature = "gui")]
pub use elevation::{PictureQuestion, add_terrain, picture_question};
pub use elevation::{PictureScale, TerrainFiles};
pub use error::FileError;
pub use opened::Opened;
#[cfg(feature = "gui")]
pub use osm::MapPreview;
pub use osm::{Crop, MapOptions};
pub use progress::Progress;
pub use project::save;
pub use projection::Projection;

use self::source::{Kind, Source};
use crate::document::Document;

/// Reads a project, an OpenStreetMap file, a script or an elevation file. The content decides
/// which it is.
///
/// # Errors
/// If the file cannot be read, is damaged, or is of another kind.
pub fn open(path: impl AsRef<Path>) -> Result<Opened, FileError> {
    let path = path.as_ref();
    let source = Source::open(path).map_err(|fault| fault.reading(path))?;
    let opened = match source.kind().map_err(|fault| fault.reading(path))? {
        Kind::Project => source.text().and_then(|text| project::read(&text)),
        Kind::Script => source
            .text()
            .and_then(|text| script::read(&text)?.draw(Document::default())),
        Kind::Map(syntax) => {
            osm::read(&source, syntax, MapOptions::default(), &Progress::default())
        }
        Kind::Elevation(_) => return elevation::into_project(source),
    };
    opened.map_err(|fault| fault.reading(path))
}

/// Whether a file's name has one of some endings, in whatever case.
pub fn has_ending(path: &Path, endings: &[&str]) -> bool {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    endings.iter().any(|ending| {
        name.strip_suffix(ending)
            .is_some_and(|stem| stem.ends_with('.'))
    })
}

/// The town that the editor opens with.
#[must_use]
pub fn valley_town() -> Document {
    let script = script::read(include_str!("../../maps/valley-town.json"));
    let town = script.and_then(|script| script.draw(Document::default()));
    town.expect("a test draws the built-in script").document
}

/// Reads an OpenStreetMap file, and lays its roads on `terrain`.
pub fn import(
    map: &Path,
    options: MapOptions,
    terrain: &TerrainFiles,
    progress: &Progress,
) -> Result<Opened, FileError> {
    let read = |source: Source| match source.kind()? {
        Kind::Map(syntax) => osm::read(&source, syntax, options, progress),
        other => Err(other.instead_of("an OpenStreetMap file")),
    };
    let mut opened = Source::open(map)
        .and_then(read)
        .map_err(|fault| fault.reading(map))?;
    elevation::add_terrain(&mut opened, terrain, &[])?;
    Ok(opened)
}

/// A first look at a map, to crop it by. `None` if the file is of another kind.
#[cfg(feature = "gui")]
pub fn preview(path: &Path, progress: &Progress) -> Result<Option<MapPreview>, FileError> {
    let look = |source: Source| match source.kind()? {
        Kind::Map(syntax) => osm::preview(&source, syntax, progress).map(Some),
        _ => Ok(None),
    };
    Source::open(path)
        .and_then(look)
        .map_err(|fault| fault.reading(path))
}

/// Draws a script on `base`, after laying that on `terrain`.
pub fn sketch(path: &Path, mut base: Opened, terrain: &TerrainFiles) -> Result<Opened, FileError> {
    let read = |source: Source| match source.kind()? {
        Kind::Script => script::read(&source.text()?),
        other => Err(other.instead_of("a script")),
    };
    let script = Source::open(path)
        .and_then(read)
        .map_err(|fault| fault.reading(path))?;
    elevation::add_terrain(&mut base, terrain, &script.points())?;
    let mut drawn = script
        .draw(base.document)
        .map_err(|fault| fault.reading(path))?;
    drawn.warnings.splice(..0, base.warnings);
    Ok(drawn)
}
