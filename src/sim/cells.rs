//! The coarse model: Nagel and Schreckenberg's rule on cells of 6 m, once a second (Applegate 3.1.3
//! and 5.2).
//!
//! A vehicle glides through its cells between decisions. It keeps its grants and claims, so it can
//! be handed to the detailed model and back at any step.

use super::agent::Agent;
use super::vehicles::Road;
use crate::document::Mode;
use crate::geometry::Bounds;

pub const CELL_M: f64 = 6.0;
const PERIOD_S: f64 = 1.0;

/// The chance of going one cell less than one could.
const SLOWING: f64 = 0.15;

/// How closely motor vehicles are simulated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Detail {
    /// Car following, bends and changes of lane.
    #[default]
    Full,
    /// Whole cells of 6 m, once a second.
    Cells,
}

/// What a vehicle has decided on for the present second.
#[derive(Clone, Copy, Debug)]
pub struct Hop {
    pub to_m: f64,
    pub until_s: f64,
}

#[cfg(any(test, feature = "gui"))]
impl super::Simulation {
    /// From now on, vehicles beyond `area` move by cells. `None` is no such limit.
    pub(crate) fn set_detailed_area(&mut self, area: Option<Bounds>) {
        self.detailed_area = area;
    }
}

impl Road<'_> {
    pub(super) fn moves_by_cells(&self, agent: &Agent) -> bool {
        let is_far = |area: Bounds| {
            !area.intersects(
                self.atlas
                    .network
                    .piece_of(agent.journey.leg().link.track())
                    .bounds,
            )
        };
        agent.mode == Mode::Car
            && agent.change.is_none()
            && agent.pass.is_none()
            && (self.settings.detail == Detail::Cells || self.detailed_area.is_some_and(is_far))
    }

    /// How long a hop lasts, which is a whole number of steps.
    pub(super) fn hop_s(&self) -> f64 {
        (PERIOD_S / self.settings.step_s).round().max(1.0) * self.settings.step_s
    }

    /// `free_m` is how far the way is clear, and `desired_ms` the speed on an empty road.
    pub(super) fn hop(&self, agent: &Agent, free_m: f64, desired_ms: f64) -> Hop {
        let (hop_s, chance) = (self.hop_s(), self.chance(agent));
        // A limit that is no whole number of cells is kept on average, random slowing included.
        let top = (desired_ms * hop_s / CELL_M + SLOWING + (64.0 * chance).fract())
            .floor()
            .max(1.0);
        let cells = ((agent.speed_ms * hop_s / CELL_M).round() + 1.0).min(top);
        // Lanes are no whole number of cells either, so the last before a stop may be short.
        let length_m = (CELL_M * cells).min(free_m) - if chance < SLOWING { CELL_M } else { 0.0 };
        Hop {
            to_m: agent.journey.odometer_m + length_m.max(0.0),
            until_s: self.time_s + hop_s,
        }
    }
}
