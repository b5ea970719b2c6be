//! Why a file could not be read or written, as one sentence that names it.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

/// A file that could not be read or written.
#[derive(Debug, thiserror::Error)]
#[error("cannot {action} {}: {cause}", path.display())]
pub struct FileError {
    action: &'static str,
    path: PathBuf,
    cause: String,
}

#[cfg(feature = "gui")]
impl FileError {
    /// The file was read, but does not serve.
    pub(crate) fn unusable(path: &Path, cause: &impl Display) -> Self {
        Self {
            action: "use",
            path: path.to_owned(),
            cause: cause.to_string(),
        }
    }

    /// The thread that was working on the file has gone without an answer.
    pub(crate) fn unfinished(path: &Path) -> Self {
        Self {
            action: "finish with",
            path: path.to_owned(),
            cause: "there is a fault in roadsketch".to_owned(),
        }
    }
}

/// The cause alone, as a clause in the user's words.
#[derive(Debug)]
pub struct Fault(String);

impl Fault {
    pub fn new(cause: impl Into<String>) -> Self {
        Self(cause.into())
    }

    pub fn damaged(detail: impl Display) -> Self {
        Self(format!("it is damaged or cut short ({detail})"))
    }

    pub fn reading(self, path: &Path) -> FileError {
        FileError {
            action: "open",
            path: path.to_owned(),
            cause: self.0,
        }
    }

    pub fn writing(self, path: &Path) -> FileError {
        FileError {
            action: "write",
            path: path.to_owned(),
            cause: self.0,
        }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        use io::ErrorKind::*;
        match error.kind() {
            NotFound => Self::new("there is no such file or folder"),
            IsADirectory => Self::new("it is a folder"),
            PermissionDenied => Self::new("permission was denied"),
            StorageFull => Self::new("the disk is full"),
            UnexpectedEof | InvalidData | InvalidInput => Self::damaged(error),
            _ => Self(error.to_string()),
        }
    }
}
