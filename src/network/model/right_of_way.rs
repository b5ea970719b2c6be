//! What each movement through a junction must give way to.

/// The kinds of movement that the Highway Capacity Manual tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RightOfWay {
    /// It gives way to no vehicle: the manual's rank 1.
    Priority,
    /// Round a roundabout's ring, or off it.
    Circulating,
    /// From the main road, across the oncoming traffic.
    MainRoadTurn,
    /// Across the oncoming traffic, at signals.
    SignalledTurn,
    /// From a side road, towards the kerb.
    SideRoadMerge,
    /// From a side road, straight over the main road.
    SideRoadCrossing,
    /// From a side road, away from the kerb, with another side road opposite.
    SideRoadTurn,
    /// The same from the stem of a T.
    StemTurn,
    RoundaboutEntry(EntryLane),
    MiniRoundabout,
    /// Between equal streets, it gives way to whoever comes from the kerb side.
    ToTheRight,
    AllWayStop,
}

/// A lane into a roundabout, by the number of its neighbours and of the lanes that it yields to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryLane {
    /// The only one, into a ring of one lane.
    Single,
    /// One of several, into a ring of one lane.
    Paired,
    /// The one at the kerb, into a ring of several lanes.
    Outer,
    /// Any other, into a ring of several lanes.
    Inner,
}

impl RightOfWay {
    /// Its rank. A movement gives way to those of a lower one, so 0 gives way to nobody.
    pub fn precedence(self) -> u8 {
        match self {
            Self::Priority | Self::Circulating => 0,
            Self::MainRoadTurn | Self::SignalledTurn => 1,
            Self::SideRoadMerge
            | Self::RoundaboutEntry(_)
            | Self::MiniRoundabout
            | Self::ToTheRight
            | Self::AllWayStop => 2,
            Self::SideRoadCrossing => 3,
            Self::SideRoadTurn | Self::StemTurn => 4,
        }
    }

    /// Whether it has priority as far as the middle of the junction, and gives way there.
    pub fn turns_across_oncoming(self) -> bool {
        matches!(self, Self::MainRoadTurn | Self::SignalledTurn)
    }

    /// Whether it gives way at the line.
    pub fn is_minor(self) -> bool {
        self.precedence() > 0 && !self.turns_across_oncoming()
    }
}
