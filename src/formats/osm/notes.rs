//! Counts what an import read, assumed and dropped.

use crate::document::{Finding, Verdict};
use crate::geometry::Point;

/// A finding keeps this many of its places.
const MAX_PLACES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Note {
    Streets,
    Paths,
    Squares,
    Signals,
    Signs,
    Crossings,
    Barriers,
    MiniRoundabouts,
    Restrictions,
    Buildings,
    Land,
    UsualSpeed,
    UsualLanes,
    UsualPavements,
    SeparatePavements,
    Narrowed,
    ClosedArea,
    UnreadSpeed,
    UnreadLanes,
    UnreadWidth,
    UnreadTurns,
    MissingNodes,
    NoShape,
    NoRoad,
    StraySign,
    BrokenRestriction,
    OtherRestriction,
    BrokenArea,
}

impl Note {
    fn meaning(self) -> (Verdict, &'static str) {
        use Verdict::{Assumed, Dropped, Read};
        match self {
            Self::Streets => (Read, "streets"),
            Self::Paths => (Read, "footways and cycle tracks"),
            Self::Squares => (Read, "pedestrian areas"),
            Self::Signals => (Read, "traffic signals"),
            Self::Signs => (Read, "stop and give-way signs"),
            Self::Crossings => (Read, "crossings"),
            Self::Barriers => (Read, "barriers that stop someone"),
            Self::MiniRoundabouts => (Read, "mini-roundabouts"),
            Self::Restrictions => (Read, "turn restrictions"),
            Self::Buildings => (Read, "buildings"),
            Self::Land => (Read, "waters, woods and parks"),
            Self::UsualSpeed => (
                Assumed,
                "streets with no speed limit, given that of their class",
            ),
            Self::UsualLanes => (
                Assumed,
                "streets with no lane count, given that of their class",
            ),
            Self::UsualPavements => (Assumed, "streets with no pavement tags, given pavements"),
            Self::SeparatePavements => (
                Assumed,
                "streets whose pavements or cycle tracks are the ways beside them",
            ),
            Self::Narrowed => (Assumed, "streets narrowed to fit beside another"),
            Self::ClosedArea => (Assumed, "areas closed where the file ends"),
            Self::UnreadSpeed => (
                Assumed,
                "ways given the speed of their class, as maxspeed is no number or known zone",
            ),
            Self::UnreadLanes => (
                Assumed,
                "ways given the lanes of their class, as the lane count is unusable",
            ),
            Self::UnreadWidth => (
                Assumed,
                "ways given the usual width, as theirs does not hold their lanes",
            ),
            Self::UnreadTurns => (Dropped, "sets of turn arrows that do not match their lanes"),
            Self::MissingNodes => (Dropped, "ways cut where nodes are not in the file"),
            Self::NoShape => (Dropped, "parts of ways with no usable shape"),
            Self::NoRoad => (
                Dropped,
                "highways that are no roads, such as platforms and building sites",
            ),
            Self::StraySign => (Dropped, "signals and signs that lead to no junction"),
            Self::BrokenRestriction => (
                Dropped,
                "turn restrictions whose ways are missing or do not meet",
            ),
            Self::OtherRestriction => (
                Dropped,
                "turn restrictions for some hours or for other vehicles",
            ),
            Self::BrokenArea => (Dropped, "areas whose outline is not in the file"),
        }
    }

    /// Whether it is a fault in the map, of which the user is told at once.
    fn is_warning(self) -> bool {
        matches!(
            self,
            Self::UnreadSpeed
                | Self::UnreadLanes
                | Self::UnreadTurns
                | Self::MissingNodes
                | Self::NoShape
        )
    }
}

/// Each with the id of what it is about, and where that is.
#[derive(Default)]
pub struct Notes(Vec<(Note, i64, Option<Point>)>);

impl Notes {
    pub fn add(&mut self, note: Note, id: i64, position: impl Into<Option<Point>>) {
        self.0.push((note, id, position.into()));
    }

    /// The report, and one warning for each kind of fault.
    pub fn summary(mut self) -> (Vec<Finding>, Vec<String>) {
        self.0.sort_by_key(|it| (it.0, it.1));
        let mut findings = Vec::new();
        let mut warnings = Vec::new();
        for notes in self.0.chunk_by(|a, b| a.0 == b.0) {
            let (note, first, _) = notes[0];
            let count = notes.len();
            let (verdict, what) = note.meaning();
            let places = notes
                .iter()
                .filter_map(|it| Some((it.1, it.2?.round())))
                .take(MAX_PLACES)
                .collect();
            findings.push(Finding {
                verdict,
                what: what.to_owned(),
                count,
                places,
            });
            warnings.extend(
                note.is_warning()
                    .then(|| format!("{what}: {count} (the first is way {first})")),
            );
        }
        (findings, warnings)
    }
}
