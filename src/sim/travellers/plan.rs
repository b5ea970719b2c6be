//! A trip as a list of stages. The route of a later stage is found when it is reached, so an edit
//! cannot make it stale.

use smallvec::SmallVec;

use crate::geometry::Point;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StageKind {
    Drive,
    Walk,
    RideOnLanes,
    RideOnOpenGround,
    RideOnPavements,
}

/// A part of a trip that is made in one way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stage {
    pub kind: StageKind,
    pub to: Point,
}

/// The stage that a traveller is in, and those that are still to come.
#[derive(Clone, Debug)]
pub struct Plan {
    current: Stage,
    later: SmallVec<[Stage; 2]>,
}

impl Plan {
    pub fn new(kind: StageKind, to: Point) -> Self {
        Self {
            current: Stage { kind, to },
            later: SmallVec::new(),
        }
    }

    /// The plan with one more stage at its end.
    pub fn then(mut self, kind: StageKind, to: Point) -> Self {
        self.later.push(Stage { kind, to });
        self
    }

    pub fn stage(&self) -> Stage {
        self.current
    }

    pub fn is_in_its_last_stage(&self) -> bool {
        self.later.is_empty()
    }

    pub fn destination(&self) -> Point {
        self.later.last().unwrap_or(&self.current).to
    }

    /// Begins the next stage, if there is one.
    pub(super) fn advance(&mut self) -> Option<Stage> {
        if self.later.is_empty() {
            return None;
        }
        self.current = self.later.remove(0);
        Some(self.current)
    }
}
