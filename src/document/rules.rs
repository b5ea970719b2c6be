//! What the designer has decided about a junction.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{End, RoadId};

/// A road and one of its ends, so that both ends of a loop can meet at one junction.
pub type ArmId = (RoadId, End);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Regime {
    /// Side roads give way.
    #[default]
    Priority,
    AllWayStop,
    Signal,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Rules {
    pub regime: Regime,
    /// From one arm into another, for every vehicle.
    pub banned: BTreeSet<[ArmId; 2]>,
}
