//! The nodes that govern traffic: signals, signs, crossings, barriers and mini-roundabouts.

use rustc_hash::FxHashMap;

use super::access;
use super::extract::Extract;
use super::tags::Tags;
use crate::document::{Crossing, Direction, LaneUse, Mode, Modes, RoadTraits, Sign};

/// A crossing that is nearer than this to a junction is that junction's own.
pub const CROSSING_ROOM_M: f64 = 14.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Control {
    Signal,
    Sign(Sign),
    AllWayStop,
    MiniRoundabout,
}

pub struct Mark {
    pub control: Option<Control>,
    /// Of the traffic that the control is for.
    pub direction: Direction,
    pub crossing: Option<Crossing>,
    pub has_walk_signals: bool,
    pub closed: Modes,
}

pub type Marks = FxHashMap<i64, Mark>;

pub fn read(extract: &Extract) -> Marks {
    let marks = extract
        .marks
        .iter()
        .map(|(id, tags)| (*id, Mark::new(tags)));
    marks
        .filter(|(_, mark)| {
            mark.control.is_some() || mark.crossing.is_some() || !mark.closed.is_empty()
        })
        .collect()
}

impl Mark {
    fn new(tags: &Tags) -> Self {
        let control = match tags.get("highway") {
            Some("traffic_signals")
                if !tags.is("traffic_signals", &["emergency", "blinker", "ramp_meter"]) =>
            {
                Some(Control::Signal)
            }
            Some("stop") if tags.is("stop", &["all"]) => Some(Control::AllWayStop),
            Some("stop") => Some(Control::Sign(Sign::Stop)),
            Some("give_way") => Some(Control::Sign(Sign::GiveWay)),
            Some("mini_roundabout") => Some(Control::MiniRoundabout),
            _ => None,
        };
        let direction = match tags.first(&["traffic_signals:direction", "direction"]) {
            Some("forward") => Direction::Forward,
            Some("backward") => Direction::Backward,
            _ => Direction::Both,
        };
        let is_crossing = tags
            .get("crossing")
            .map_or(tags.is("highway", &["crossing"]), |kind| kind != "no");
        let is_bare =
            tags.is("crossing", &["unmarked", "informal"]) || tags.is("crossing:markings", &["no"]);
        Self {
            control,
            direction,
            crossing: is_crossing.then_some(if is_bare {
                Crossing::Unmarked
            } else {
                Crossing::Marked
            }),
            has_walk_signals: is_crossing
                && (control == Some(Control::Signal)
                    || tags.is("crossing", &["traffic_signals"])
                    || tags.is("crossing:signals", &["yes"])),
            closed: tags.get("barrier").map_or(Modes::NONE, |barrier| {
                Modes::ALL.without(access::modes(tags, passing(barrier)))
            }),
        }
    }

    /// How far it must be from the next junction to be worth a node of its own. `None` if it never
    /// is.
    pub fn room_for_a_node_m(&self, road: &RoadTraits) -> Option<f64> {
        let is_walked_across = self.crossing.is_some()
            && road.lanes.has(LaneUse::Car)
            && road.access.contains(Mode::Walk);
        match self.closed.and(road.access).is_empty() {
            false => Some(0.0),
            true => is_walked_across.then_some(CROSSING_ROOM_M),
        }
    }
}

/// Who gets past a barrier, unless its tags say otherwise. A gate is taken to be open.
fn passing(barrier: &str) -> Modes {
    let walkers = Modes::only(Mode::Walk);
    match barrier {
        "bollard" | "block" | "cycle_barrier" | "jersey_barrier" | "planter" | "bus_trap"
        | "sump_buster" | "chain" | "log" | "motorcycle_barrier" => walkers.or(Modes::RIDERS),
        "stile" | "kissing_gate" | "turnstile" | "full-height_turnstile" | "horse_stile" => walkers,
        "wall" | "fence" | "hedge" | "debris" => Modes::NONE,
        _ => Modes::ALL,
    }
}
