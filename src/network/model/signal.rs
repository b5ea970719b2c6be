//! Signal plans, and what they show at a time.

use crate::document::{ArmId, MAX_STAGES, Node, NodeId, Timing};

pub const AMBER_S: f64 = 3.0;
const ALL_RED_S: f64 = 2.0;

/// How long walkers may set out for.
const WALK_GREEN_S: f64 = 8.0;
/// How long they then have to finish crossing, before any vehicle may go.
const WALK_CLEARANCE_S: f64 = 7.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    Green,
    Amber,
    Red,
}

/// One stage of a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signal(pub(in crate::network) u8);

impl Signal {
    pub const WALK: Self = Self(MAX_STAGES as u8);

    pub fn index(self) -> usize {
        self.0.into()
    }

    /// The intergreen: from the end of its green to the start of the next stage's.
    pub fn intergreen_s(self) -> f64 {
        if self == Self::WALK {
            WALK_CLEARANCE_S
        } else {
            AMBER_S + ALL_RED_S
        }
    }
}

/// What a control unit shows to one stage. All its other stages are at red.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Light(pub Signal, pub Aspect);

impl Light {
    /// At a time since a stage's green ended, which is below zero before that.
    pub fn after(stage: Signal, ended_s: f64) -> Self {
        match ended_s {
            ..0.0 => Self(stage, Aspect::Green),
            ..AMBER_S => Self(stage, Aspect::Amber),
            _ => Self(stage, Aspect::Red),
        }
    }

    pub fn aspect(self, signal: Signal) -> Aspect {
        if signal == self.0 {
            self.1
        } else {
            Aspect::Red
        }
    }
}

/// The stages of a control unit, which is one or more junctions that are run together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plan {
    pub(in crate::network) driven_stages: u8,
    pub(in crate::network) is_walked: bool,
    pub timing: Timing,
}

impl Plan {
    /// In their order. There is at least one.
    pub fn stages(self) -> impl Iterator<Item = Signal> + Clone {
        (0..self.driven_stages)
            .map(Signal)
            .chain((self.is_walked || self.driven_stages == 0).then_some(Signal::WALK))
    }

    pub fn green_s(self, stage: Signal) -> f64 {
        self.timing
            .greens_s
            .get(stage.index())
            .map_or(WALK_GREEN_S, |&green_s| {
                green_s.max(*Timing::GREENS_S.start()).into()
            })
    }

    pub fn cycle_s(self) -> f64 {
        self.stages()
            .map(|stage| self.green_s(stage) + stage.intergreen_s())
            .sum()
    }

    /// What a fixed-time controller shows at a time.
    pub fn light_at(self, time_s: f64) -> Light {
        let mut into_s = time_s.rem_euclid(self.cycle_s());
        let mut light = Light(Signal::WALK, Aspect::Red);
        for stage in self.stages() {
            if into_s >= 0.0 {
                light = Light::after(stage, into_s - self.green_s(stage));
            }
            into_s -= self.green_s(stage) + stage.intergreen_s();
        }
        light
    }
}

/// One junction's part of its unit's plan.
#[derive(Clone, Debug, PartialEq)]
pub struct Signals {
    /// The unit's lowest node.
    pub unit: NodeId,
    pub plan: Plan,
    /// Its arms by which vehicles enter the unit.
    pub arms: Vec<(ArmId, Signal)>,
    pub walk: Option<Signal>,
    /// The junctions of streets that it is paved together with.
    pub neighbours: Vec<Node>,
}
