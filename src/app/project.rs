//! The open project: its history, the edit in hand, its file and what is selected in it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use eframe::egui::Id;

use crate::design::{SketchError, edit};
use crate::document::{Cover, Document, History, NodeId, RegionId, Revision, Road, RoadId};
use crate::formats::Opened;
use crate::formats::recovery::Label;
use crate::geometry::Point;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Selection {
    #[default]
    Nothing,
    /// At least one.
    Roads(BTreeSet<RoadId>),
    Node(NodeId),
    Region(RegionId),
    Picture,
    /// An area or an obstacle, by its place in the scenery.
    Feature(usize),
    Flow(usize),
    Traveller(u64),
    Counter(usize),
    /// To see how far one gets from it.
    Place(Point),
}

impl Selection {
    pub fn of_roads(roads: impl IntoIterator<Item = RoadId>) -> Self {
        let roads: BTreeSet<RoadId> = roads.into_iter().collect();
        if roads.is_empty() {
            Self::Nothing
        } else {
            Self::Roads(roads)
        }
    }

    pub fn roads(&self) -> Vec<RoadId> {
        match self {
            Self::Roads(roads) => roads.iter().copied().collect(),
            _ => Vec::new(),
        }
    }
}

pub struct Project {
    history: History,
    /// An edit that is shown but not yet made, with the control or the gesture that is making it.
    draft: Option<(Id, Document)>,
    /// Counts the changes of what is shown.
    stamp: u64,
    name: String,
    /// Where Save writes. A map or a script is never written over.
    path: Option<PathBuf>,
    /// The version that nothing would be lost by closing.
    safe: Option<Revision>,
    pub selection: Selection,
}

fn name_of(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let endings = [
        ".roads", ".gz", ".bz2", ".zip", ".pbf", ".osm", ".json", ".geojson", ".hgt", ".asc",
        ".tif", ".tiff", ".png",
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
            safe: Some(history.revision()),
            history,
            draft: None,
            stamp: 0,
            name,
            path,
            selection: Selection::Nothing,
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

    pub fn recovered(opened: Opened, Label { name, path }: Label) -> Self {
        Self {
            safe: None,
            ..Self::new(opened, name, path)
        }
    }

    /// As it is shown, with the edit in hand.
    pub fn document(&self) -> &Document {
        self.draft
            .as_ref()
            .map_or(self.history.current(), |(_, draft)| draft)
    }

    pub fn history(&self) -> &History {
        &self.history
    }

    pub fn stamp(&self) -> u64 {
        self.stamp
    }

    pub fn has_draft(&self) -> bool {
        self.draft.is_some()
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn has_unsaved_changes(&self) -> bool {
        !self.is_saved() || self.has_draft()
    }

    /// But for the edit in hand.
    pub fn is_saved(&self) -> bool {
        Some(self.history.revision()) == self.safe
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
        self.safe = Some(revision);
        self.name = name_of(&path);
        self.path = Some(path);
    }

    pub fn selected_roads(&self) -> impl Iterator<Item = &Road> {
        self.selection
            .roads()
            .into_iter()
            .filter_map(|id| self.document().roads().get(&id))
            .map(|road| &**road)
    }

    /// Shows `change` of the last committed version, in place of whatever `maker` showed before. If
    /// it fails, that stays. Someone else's edit in hand is committed first.
    pub fn preview<T>(
        &mut self,
        maker: Id,
        change: impl FnOnce(&mut Document) -> Result<T, SketchError>,
    ) -> Result<T, SketchError> {
        if self
            .draft
            .as_ref()
            .is_some_and(|(other, _)| *other != maker)
        {
            self.commit();
        }
        let mut draft = self.history.draft();
        let outcome = change(&mut draft)?;
        self.draft = Some((maker, draft));
        self.stamp += 1;
        Ok(outcome)
    }

    /// The same for a change that cannot fail.
    pub fn adjust(&mut self, maker: Id, change: impl FnOnce(&mut Document)) {
        let adjusted = self.preview(maker, |document| {
            change(document);
            Ok(())
        });
        adjusted.ok();
    }

    /// Makes the edit in hand one undo step.
    pub fn commit(&mut self) {
        if let Some((_, draft)) = self.draft.take() {
            self.history.commit(draft);
            self.note_change();
        }
    }

    pub fn abandon(&mut self) {
        if self.draft.take().is_some() {
            self.note_change();
        }
    }

    /// One whole edit, as one undo step.
    pub fn edit<T>(
        &mut self,
        change: impl FnOnce(&mut Document) -> Result<T, SketchError>,
    ) -> Result<T, SketchError> {
        self.commit();
        self.preview(Id::NULL, change).inspect(|_| self.commit())
    }

    /// The same for a change that cannot fail.
    pub fn change(&mut self, change: impl FnOnce(&mut Document)) {
        self.commit();
        self.adjust(Id::NULL, change);
        self.commit();
    }

    pub fn delete_selection(&mut self) {
        match std::mem::take(&mut self.selection) {
            Selection::Nothing | Selection::Traveller(_) | Selection::Place(_) => {}
            Selection::Counter(index) => {
                self.change(|document| _ = document.counters.remove(index))
            }
            Selection::Feature(index) => self.change(|document| {
                drop(std::sync::Arc::make_mut(&mut document.scenery).remove(index))
            }),
            Selection::Flow(index) => {
                self.change(|document| _ = document.demand.flows.remove(index))
            }
            Selection::Roads(roads) => {
                self.change(|document| edit::delete(document, &Vec::from_iter(roads)))
            }
            Selection::Node(node) => self.change(|document| {
                edit::delete(
                    document,
                    &document
                        .arms_at(node)
                        .iter()
                        .copied()
                        .map(|(id, _)| id)
                        .collect::<Vec<_>>(),
                );
            }),
            Selection::Region(id) => self
                .edit(|document| edit::set_region(document, id, None))
                .unwrap_or_default(),
            Selection::Picture => self.change(|document| document.underlay = None),
        }
    }

    pub fn undo(&mut self) {
        self.commit();
        self.history.undo();
        self.note_change();
    }

    pub fn redo(&mut self) {
        self.commit();
        self.history.redo();
        self.note_change();
    }

    /// Nothing that has gone stays selected.
    fn note_change(&mut self) {
        self.stamp += 1;
        let document = self.history.current();
        self.selection = match std::mem::take(&mut self.selection) {
            Selection::Roads(roads) => Selection::of_roads(
                roads
                    .into_iter()
                    .filter(|id| document.roads().contains_key(id)),
            ),
            Selection::Node(id) if !document.nodes().contains_key(&id) => Selection::Nothing,
            Selection::Region(id) if !document.regions.contains_key(&id) => Selection::Nothing,
            Selection::Picture if document.underlay.is_none() => Selection::Nothing,
            Selection::Feature(index)
                if document
                    .scenery
                    .get(index)
                    .is_none_or(|it| it.cover != Cover::Square && !it.cover.is_obstacle()) =>
            {
                Selection::Nothing
            }
            Selection::Flow(index) if index >= document.demand.flows.len() => Selection::Nothing,
            Selection::Counter(index) if index >= document.counters.len() => Selection::Nothing,
            kept => kept,
        };
    }
}
