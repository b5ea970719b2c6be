//! Counts what an import had to assume or leave out.

use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Note {
    MissingNodes,
    NoShape,
    UnreadSpeed,
    UnreadLanes,
}

/// For each kind of note, how many ways it was made on, and the first of them.
#[derive(Default)]
pub struct Notes(BTreeMap<Note, (usize, i64)>);

impl Notes {
    pub fn add(&mut self, note: Note, way: i64) {
        self.0.entry(note).or_insert((0, way)).0 += 1;
    }

    /// One sentence for each kind.
    pub fn sentences(&self) -> Vec<String> {
        let sentence = |(note, &(count, way)): (&Note, &(usize, i64))| {
            let what = match note {
                Note::MissingNodes => "cut where nodes are not in the file",
                Note::NoShape => "left out in part, for having no usable shape",
                Note::UnreadSpeed => {
                    "given the usual speed of the class, as maxspeed is no number or known zone"
                }
                Note::UnreadLanes => {
                    "given the usual lanes of the class, as the lane count is unusable"
                }
            };
            match count {
                1 => format!("way {way} was {what}"),
                _ => format!("{count} ways were {what} (the first is way {way})"),
            }
        };
        self.0.iter().map(sentence).collect()
    }
}
