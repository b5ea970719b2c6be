//! The coarse model, in which a motor vehicle decides once a second how many cells to go.
//!
//! It glides through those cells between decisions, and keeps its reservations, so it can be handed
//! to the detailed model and back at any step.

use super::vehicle::{CellMove, Move, Vehicle};
use crate::document::Mode;
use crate::geometry::Bounds;
use crate::network::Network;
use crate::sim::clock::Clock;
use crate::sim::models::nagel_schreckenberg::{PERIOD_S, Situation};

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

/// Which vehicles move by cells.
#[derive(Clone, Copy)]
pub struct Resolution {
    pub detail: Detail,
    /// Vehicles beyond it move by cells, whatever the detail.
    pub detailed_area: Option<Bounds>,
}

impl Resolution {
    pub fn moves_by_cells(&self, vehicle: &Vehicle, network: &Network) -> bool {
        let is_beyond = |area: Bounds| {
            let track = vehicle.journey().leg().link.track();
            !area.intersects(network.piece_of(track).bounds)
        };
        vehicle.mode() == Mode::Car
            && vehicle.lane_change().is_none()
            && vehicle.pass().is_none()
            && (self.detail == Detail::Cells || self.detailed_area.is_some_and(is_beyond))
    }
}

/// The next cell move, which lasts a whole number of steps. `chance` is random, from 0 to 1.
pub fn decide(vehicle: &Vehicle, situation: &Situation, chance: f64, clock: Clock) -> CellMove {
    let period_s = (PERIOD_S / clock.step_s()).round().max(1.0) * clock.step_s();
    CellMove {
        to_m: vehicle.odometer_m() + situation.advance_m(period_s, chance),
        until_s: clock.time_s() + period_s,
    }
}

/// One step of a cell move.
pub fn glide(vehicle: &Vehicle, cell_move: CellMove, clock: Clock) -> Move {
    let odometer_m = vehicle.odometer_m();
    let speed_ms = (cell_move.to_m - odometer_m) / (cell_move.until_s - clock.time_s());
    let is_last_step = cell_move.until_s < clock.time_s() + 1.5 * clock.step_s();
    Move {
        speed_ms,
        odometer_m: if is_last_step {
            cell_move.to_m
        } else {
            odometer_m + speed_ms * clock.step_s()
        },
        desired_ms: vehicle.journey().leg().open_ms.into(),
        cell_move: Some(cell_move),
    }
}
