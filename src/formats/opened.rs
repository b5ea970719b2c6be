//! What reading a file gives.

use crate::document::Document;

/// A file that has been read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Opened {
    /// What the file holds, as a project.
    pub document: Document,
    /// What was assumed or left out, in sentences for the user.
    pub warnings: Vec<String>,
    /// Whether the file was a project, and so is the place to save this one.
    pub is_project: bool,
}

impl Opened {
    pub(crate) fn new(document: Document) -> Self {
        Self {
            document,
            warnings: Vec::new(),
            is_project: false,
        }
    }
}
