//! What the editor remembers from one day to the next.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{FileError, write_atomically};
use crate::scene::Units;

const MOST_RECENT: usize = 8;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    /// The latest first.
    pub recent: Vec<PathBuf>,
    pub units: Units,
    /// `None` follows the system.
    pub is_dark: Option<bool>,
    pub has_seen_the_guide: bool,
}

impl Preferences {
    /// They are not worth an error: what cannot be read is as it was at first.
    pub fn read(path: &Path) -> Self {
        std::fs::read(path)
            .ok()
            .and_then(|it| serde_json::from_slice(&it).ok())
            .unwrap_or_default()
    }

    pub fn write(&self, path: &Path) -> Result<(), FileError> {
        if let Some(folder) = path.parent() {
            std::fs::create_dir_all(folder).ok();
        }
        write_atomically(path, |out| Ok(serde_json::to_writer_pretty(out, self)?))
    }

    /// A name that is not Unicode cannot be written, and is not remembered.
    pub fn remember(&mut self, path: &Path) {
        if let Some(path) = std::path::absolute(path)
            .ok()
            .filter(|it| it.to_str().is_some())
        {
            self.recent.retain(|it| *it != path);
            self.recent.insert(0, path);
            self.recent.truncate(MOST_RECENT);
        }
    }
}
