//! One link of an agent's route, with all that a step needs to know of it.

use super::character::{CAR_GAP_M, Character};
use super::models::riding::{cornering_ms, cruising_on};
use crate::document::{NodeId, Riding};
use crate::network::{CORNERING_MS2, Duty, EASING_MS2, Kind, LinkId, LinkIndex, LinkKind, Role};

/// Above the first grade, a vehicle gives up the second times the rest from its speed, down to the
/// third.
const CLIMBING: [f32; 3] = [0.04, 2.5, 0.6];

/// A lorry or a bus gives up this much more.
const LADEN: f32 = 2.0;

/// Distances are readings of the agent's odometer.
#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub link: LinkId,
    pub index: LinkIndex,
    /// The reading at the start of the link's track.
    pub zero_m: f64,
    pub from_m: f64,
    pub to_m: f64,
    pub kind: LinkKind,
    pub role: Role,
    /// Its track's place in the route.
    pub step: u32,
    /// By how much a long vehicle's bay ends before the link does.
    pub short_m: f32,
    /// Of a turn or a crossing, with the signals' unit.
    pub duty: Duty,
    pub unit: Option<NodeId>,
    pub is_at_a_roundabout: bool,
    pub is_a_zebra: bool,
    /// Whether a car could change lanes here.
    pub has_neighbours: bool,
    /// Whether it is part of a turn that leaves the line of the road.
    pub turns: bool,
    /// How far from their line a rider may go.
    pub room_m: f32,
    pub has_a_kerb: bool,
    pub grade: f32,
    /// Where the atlas has its encounters, and the speeds of its bends if they vary.
    pub others: [u32; 2],
    pub bends: Option<u32>,
    /// The speed that the agent wants here but for such bends, and the same with them at its start.
    pub open_ms: f32,
    pub entry_ms: f32,
    /// The square of the highest speed at its end, from which all that follows can be met gently.
    pub exit_ms2: f32,
}

/// The speed at which a rider can steer a bend that a driver takes at `bend_ms`.
pub fn steered_ms(kind: Kind, riding: &Riding, bend_ms: f32) -> f32 {
    bend_ms.min(cornering_ms(kind, riding, f64::from(bend_ms * bend_ms / CORNERING_MS2)) as f32)
}

impl Leg {
    /// A leg of the atlas as one traveller takes it, on a track that starts at the reading
    /// `zero_m`.
    pub fn taken(
        &self,
        (character, riding): (&Character, &Riding),
        step: usize,
        zero_m: f64,
    ) -> Self {
        let weight = if character.kind.is_long() { LADEN } else { 1.0 };
        let climbing =
            (1.0 - weight * CLIMBING[1] * (self.grade - CLIMBING[0]).max(0.0)).max(CLIMBING[2]);
        let limit_ms = f64::from(self.open_ms) * character.limit_share;
        let (open_ms, entry_ms) = match character.kind.mode().is_rider() {
            true => (
                cruising_on(
                    character.kind,
                    riding,
                    character.cruising_ms,
                    self.grade.into(),
                )
                .min(limit_ms) as f32,
                steered_ms(character.kind, riding, self.entry_ms),
            ),
            false => (
                climbing * character.cruising_ms.min(limit_ms) as f32,
                self.entry_ms,
            ),
        };
        let entry_ms = entry_ms.min(open_ms);
        Self {
            step: step as u32,
            open_ms: if self.bends.is_some() {
                open_ms
            } else {
                entry_ms
            },
            entry_ms,
            ..self.moved(zero_m)
        }
    }

    pub fn moved(&self, zero_m: f64) -> Self {
        Self {
            zero_m,
            from_m: zero_m + self.from_m,
            to_m: zero_m + self.to_m,
            ..*self
        }
    }

    /// The reading at which a claim on it ends. That on a bay lasts until the next in line can
    /// stand at the gate.
    pub fn claimed_until_m(&self, character: &Character) -> f64 {
        match self.kind {
            LinkKind::ConflictArea => self.to_m,
            LinkKind::Storage => {
                self.to_m
                    + f64::from(self.short_m)
                    + character
                        .footprint_m()
                        .max(Kind::Car.body().length_m + CAR_GAP_M)
            }
        }
    }

    pub fn length_m(&self) -> f64 {
        self.to_m - self.from_m
    }

    /// Gives the square of the speed at which the leg before may end.
    pub fn ease_into(&mut self, next_ms2: f32) -> f32 {
        self.exit_ms2 = next_ms2;
        self.entry_ms
            .powi(2)
            .min(next_ms2 + 2.0 * EASING_MS2 * self.length_m() as f32)
    }
}
