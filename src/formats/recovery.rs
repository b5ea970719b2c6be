//! Copies of unsaved work. Each running editor has a folder, and holds a lock on it that the system
//! lifts however the editor ends.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::error::Fault;
use super::{FileError, save, write_atomically};
use crate::document::Document;

const LOCK: &str = "lock";
const LABEL: &str = "label.json";
const PROJECT: &str = "unsaved.roads";

/// What a copy is of.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Label {
    pub name: String,
    pub path: Option<PathBuf>,
}

pub struct RecoveryFolder {
    folder: PathBuf,
    lock: File,
}

impl RecoveryFolder {
    fn take(folder: PathBuf) -> std::io::Result<Self> {
        let lock = File::options()
            .create(true)
            .append(true)
            .open(folder.join(LOCK))?;
        lock.try_lock()?;
        Ok(Self { folder, lock })
    }

    pub fn new(parent: &Path) -> Result<Self, FileError> {
        let made = fs::create_dir_all(parent)
            .and_then(|()| tempfile::Builder::new().prefix("work").tempdir_in(parent));
        made.and_then(|it| Self::take(it.keep()))
            .map_err(|error| Fault::from(error).writing(parent))
    }

    /// Those that an editor has left work in, the latest first.
    pub fn abandoned(parent: &Path) -> Vec<Self> {
        let folders = fs::read_dir(parent)
            .into_iter()
            .flatten()
            .flatten()
            .map(|it| it.path());
        let mut found: Vec<Self> = folders
            .filter(|it| it.join(PROJECT).is_file())
            .filter_map(|it| Self::take(it).ok())
            .collect();
        found.sort_by_key(|it| {
            std::cmp::Reverse(fs::metadata(it.project()).and_then(|it| it.modified()).ok())
        });
        found
    }

    pub fn project(&self) -> PathBuf {
        self.folder.join(PROJECT)
    }

    pub fn label(&self) -> Label {
        fs::read(self.folder.join(LABEL))
            .ok()
            .and_then(|it| serde_json::from_slice(&it).ok())
            .unwrap_or(Label {
                name: "Untitled".to_owned(),
                path: None,
            })
    }

    pub fn keep(&self, document: &Document, label: &Label) -> Result<(), FileError> {
        let label = Label {
            path: label.path.clone().filter(|it| it.to_str().is_some()),
            ..label.clone()
        };
        write_atomically(&self.folder.join(LABEL), |out| {
            Ok(serde_json::to_writer(out, &label)?)
        })?;
        save(document, self.project())
    }

    /// The copy goes first, as a folder without one is never offered.
    pub fn discard(self) {
        fs::remove_file(self.project()).ok();
        drop(self.lock);
        fs::remove_dir_all(self.folder).ok();
    }
}
