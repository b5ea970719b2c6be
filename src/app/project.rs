//! The open project: its history, its file and what is selected in it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::design::SketchError;
use crate::document::{Document, History, Mode, Revision, Road, RoadId, Stroke};
use crate::formats::Opened;

pub struct Project {
    history: History,
    name: String,
    /// Where Save writes. A map or a script is never written over.
    path: Option<PathBuf>,
    /// The version that nothing would be lost by closing.
    safe: Revision,
    pub selection: BTreeSet<RoadId>,
    /// A rate whose slider is still being dragged.
    pub rate_in_hand: Option<(Mode, f64)>,
}

fn name_of(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let endings = [
        ".roads", ".gz", ".bz2", ".zip", ".pbf", ".osm", ".json", ".hgt", ".asc",
    ];
    endings
        .into_iter()
        .fold(&*name, |name, ending| {
            name.strip_suffix(ending).unwrap_or(name)
        })
        .to_owned()
}

impl Project {
    pub fn new(opened: Opened, name: String, path: Option<PathBuf>) -> Self {
        let history = History::new(opened.document);
        Self {
            safe: history.revision(),
            history,
            name,
            path,
            selection: BTreeSet::new(),
            rate_in_hand: None,
        }
    }

    pub fn empty() -> Self {
        Self::new(
            Opened::new(Document::default()),
            "Untitled".to_owned(),
            None,
        )
    }

    pub fn from_file(opened: Opened, path: &Path) -> Self {
        let own_path = opened.is_project.then(|| path.to_owned());
        Self::new(opened, name_of(path), own_path)
    }

    pub fn document(&self) -> &Document {
        self.history.current()
    }

    pub fn history(&self) -> &History {
        &self.history
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn has_unsaved_changes(&self) -> bool {
        self.history.revision() != self.safe
    }

    pub fn caption(&self) -> String {
        format!(
            "{}{}",
            self.name,
            if self.has_unsaved_changes() {
                " •"
            } else {
                ""
            }
        )
    }

    pub fn mark_saved(&mut self, revision: Revision, path: PathBuf) {
        (self.safe, self.name, self.path) = (revision, name_of(&path), Some(path));
    }

    pub fn selected_roads(&self) -> impl Iterator<Item = &Road> {
        self.selection
            .iter()
            .filter_map(|id| self.document().roads().get(id))
            .map(|road| &**road)
    }

    pub fn sketch(&mut self, stroke: &Stroke) -> Result<(), SketchError> {
        let mut draft = self.history.draft();
        draft.sketch(stroke)?;
        self.history.commit(draft);
        self.selection.clear();
        Ok(())
    }

    pub fn delete_selection(&mut self) {
        if !self.selection.is_empty() {
            let mut draft = self.history.draft();
            draft.remove_roads(std::mem::take(&mut self.selection));
            self.history.commit(draft);
        }
    }

    /// Makes the rate in hand one undo step.
    pub fn commit_rate(&mut self) {
        let Some((mode, per_hour)) = self.rate_in_hand.take() else {
            return;
        };
        if per_hour != self.document().demand.per_hour[mode] {
            let mut draft = self.history.draft();
            draft.set_trips_per_hour(mode, per_hour);
            self.history.commit(draft);
        }
    }

    pub fn undo(&mut self) {
        self.history.undo();
        self.forget_missing_roads();
    }

    pub fn redo(&mut self) {
        self.history.redo();
        self.forget_missing_roads();
    }

    fn forget_missing_roads(&mut self) {
        self.selection
            .retain(|id| self.history.current().roads().contains_key(id));
    }
}
