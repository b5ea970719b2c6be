//! Something that is to be written, once the user has said where.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::Request;
use crate::app::command::Command;
use crate::formats::FileError;

/// It gives what was left out, in sentences.
type Writer = dyn Fn(&Path) -> Result<Vec<String>, FileError> + Send + Sync;

#[derive(Clone)]
pub struct Keepsake {
    pub title: &'static str,
    /// The first is the usual one.
    pub endings: Vec<&'static str>,
    pub write: Arc<Writer>,
}

impl Keepsake {
    pub fn command(
        title: &'static str,
        endings: &[&'static str],
        write: impl Fn(&Path) -> Result<(), FileError> + Send + Sync + 'static,
    ) -> Command {
        Command::File(Request::Keep(Self {
            title,
            endings: endings.to_vec(),
            write: Arc::new(move |path| write(path).map(|()| Vec::new())),
        }))
    }
}

impl PartialEq for Keepsake {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.write, &other.write)
    }
}

impl fmt::Debug for Keepsake {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.title)
    }
}
