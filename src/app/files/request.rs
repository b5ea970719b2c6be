//! What the user can ask to be done with files.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::document::Mode;
use crate::formats::gallery::Example;
use crate::formats::{FileError, MapOptions, TerrainFiles};
use crate::terrain::Landform;

#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    New,
    Generate(Landform, u64),
    Open,
    /// A map is imported at once, unless it is large.
    OpenPath(PathBuf),
    OpenScene(&'static Example),
    Import(PathBuf, MapOptions),
    Save,
    SaveAs,
    Export,
    /// Anything but the project: an export, a chart or a report.
    SaveOther(SaveRequest),
    Trace,
    TracePath(PathBuf),
    Terrain,
    /// Elevation files that may need a question first.
    Examine(Vec<PathBuf>, TerrainAction),
    OpenTerrain(TerrainFiles),
    AddTerrain(TerrainFiles),
    Calibrate(Mode),
    Quit,
}

/// Where a dialog has got to.
pub enum Reply {
    Pending,
    Cancelled,
    Given(Request),
}

/// What is to be done with elevation files.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TerrainAction {
    Open,
    Add,
    /// A PNG was dropped on the window, and may be a picture to trace.
    Dropped,
}

/// It gives what was left out, in sentences.
type Writer = dyn Fn(&Path) -> Result<Vec<String>, FileError> + Send + Sync;

/// Something that is to be written, once the user has said where.
#[derive(Clone)]
pub struct SaveRequest {
    pub title: &'static str,
    /// The first is the usual one.
    pub endings: Vec<&'static str>,
    pub write: Arc<Writer>,
}

impl PartialEq for SaveRequest {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.write, &other.write)
    }
}

impl fmt::Debug for SaveRequest {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.title)
    }
}
