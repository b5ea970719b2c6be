//! Undo and redo, as stacks of whole documents.

use super::Document;

/// Older steps are forgotten beyond this, which bounds the memory that a large map can hold.
const MAX_STEPS: usize = 5000;

/// Names one version within a [`History`]. Undoing and redoing return to the same revision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Revision(u64);

type Version = (Revision, Document);

/// A document with its past and its undone future.
#[derive(Debug)]
pub struct History {
    current: Version,
    undo: Vec<Version>,
    redo: Vec<Version>,
    commits: u64,
    /// The highest id that any version has used, undone ones included.
    last_id: u32,
}

impl History {
    /// A history with nothing to undo.
    pub fn new(document: Document) -> Self {
        Self {
            last_id: document.last_id,
            current: (Revision(0), document),
            commits: 0,
            undo: Vec::new(),
            redo: Vec::new(),
        }
    }

    /// The present version.
    pub fn current(&self) -> &Document {
        &self.current.1
    }

    /// Which version the present one is.
    pub fn revision(&self) -> Revision {
        self.current.0
    }

    /// A copy to edit and then commit or drop. It never reuses the id of something undone.
    pub fn draft(&self) -> Document {
        Document {
            last_id: self.last_id,
            ..self.current().clone()
        }
    }

    /// Makes `draft` the present version, as one step.
    pub fn commit(&mut self, draft: Document) {
        self.last_id = self.last_id.max(draft.last_id);
        self.commits += 1;
        self.undo.push(std::mem::replace(
            &mut self.current,
            (Revision(self.commits), draft),
        ));
        self.redo.clear();
        if self.undo.len() > MAX_STEPS {
            self.undo.remove(0);
        }
    }

    /// Whether there is a step to take back.
    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    /// Whether there is an undone step to take again.
    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    /// Takes back the last step, if there is one.
    pub fn undo(&mut self) {
        if let Some(earlier) = self.undo.pop() {
            self.redo
                .push(std::mem::replace(&mut self.current, earlier));
        }
    }

    /// Takes the last undone step again, if there is one.
    pub fn redo(&mut self) {
        if let Some(later) = self.redo.pop() {
            self.undo.push(std::mem::replace(&mut self.current, later));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::document::Node;
    use crate::geometry::Point;

    #[test]
    fn an_undone_id_is_not_given_out_again() {
        let node = Node {
            position: Point::ZERO,
            height_m: 0.0,
        };
        let mut history = History::new(Document::default());
        let mut draft = history.draft();
        let first = draft.add_node(node);
        history.commit(draft);
        history.undo();
        assert_eq!(history.current(), &Document::default());
        assert_ne!(history.draft().add_node(node), first);
    }
}
