//! One link of a traveller's route, with all that a step needs to know of it.

use super::stream::Stream;
use crate::document::{NodeId, Riding};
use crate::network::{CORNERING_MS2, Duty, EASING_MS2, Kind, LinkId, LinkIndex, LinkKind, Role};
use crate::sim::models::riding::{cornering_ms, cruising_on};
use crate::sim::travellers::{CAR_GAP_M, DriverParameters};

/// Motor vehicles keep their speed on climbs up to this grade.
const FREE_GRADE: f32 = 0.04;
/// The share of its speed that a vehicle loses for each unit of grade above that.
const SPEED_LOSS_PER_GRADE: f32 = 2.5;
/// A lorry or a bus loses this many times as much.
const LONG_VEHICLE_LOSS: f32 = 2.0;
/// No climb takes a vehicle below this share of its speed.
const LEAST_SPEED_SHARE: f32 = 0.6;

/// Where the link cache keeps the conflicts of one leg.
#[derive(Clone, Copy, Debug)]
pub struct ConflictRange {
    pub(super) first: u32,
    pub(super) end: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub link: LinkId,
    pub index: LinkIndex,
    /// The odometer reading at the start of the link's track.
    pub track_start_m: f64,
    /// The odometer readings at the start and the end of the link.
    pub from_m: f64,
    pub to_m: f64,
    pub kind: LinkKind,
    pub role: Role,
    /// Its track's place in the route.
    pub route_index: u32,
    /// By how much a long vehicle's storage ends before the link does.
    pub shortfall_m: f32,
    /// The sign or signal that rules a connector or a crossing.
    pub duty: Duty,
    /// The node that stands for the signal controller of its junction.
    pub signal_unit: Option<NodeId>,
    /// In a junction, that of the movement which the link is a part of.
    pub stream: Stream,
    pub is_a_zebra: bool,
    /// Whether there is another lane for a car to change to.
    pub has_neighbours: bool,

    /// How far from their line a rider may go.
    pub room_m: f32,
    pub has_a_kerb: bool,
    pub grade: f32,
    pub conflicts: ConflictRange,
    /// Where the link cache keeps the speeds of its bends, if they vary along it.
    pub(super) bends: Option<u32>,
    /// The speed that the traveller wants here, leaving aside bends that vary along it.
    pub open_ms: f32,
    /// The speed that the traveller wants at its start, bends included.
    pub entry_ms: f32,
    /// The square of the highest speed at its end from which all that follows can be met gently.
    pub exit_ms2: f32,
}

/// The speed at which a rider can steer a bend that a driver takes at `bend_ms`.
pub fn steered_ms(kind: Kind, riding: &Riding, bend_ms: f32) -> f32 {
    let radius_m = f64::from(bend_ms * bend_ms / CORNERING_MS2);
    bend_ms.min(cornering_ms(kind, riding, radius_m) as f32)
}

impl Leg {
    /// A leg of the link cache with the speeds of one driver or rider.
    pub(super) fn with_speeds_of(&self, driver: &DriverParameters, riding: &Riding) -> Self {
        let limit_ms = f64::from(self.open_ms) * driver.limit_share;
        let is_rider = driver.kind.mode().is_rider();
        let open_ms = if is_rider {
            cruising_on(driver.kind, riding, driver.cruising_ms, self.grade.into()).min(limit_ms)
                as f32
        } else {
            self.climbing_share(driver.kind) * driver.cruising_ms.min(limit_ms) as f32
        };
        let entry_ms = if is_rider {
            steered_ms(driver.kind, riding, self.entry_ms).min(open_ms)
        } else {
            self.entry_ms.min(open_ms)
        };
        Self {
            open_ms: if self.bends.is_some() {
                open_ms
            } else {
                entry_ms
            },
            entry_ms,
            ..*self
        }
    }

    /// The share of its speed that a motor vehicle keeps on this leg's grade.
    fn climbing_share(&self, kind: Kind) -> f32 {
        let weight = if kind.is_long() {
            LONG_VEHICLE_LOSS
        } else {
            1.0
        };
        (1.0 - weight * SPEED_LOSS_PER_GRADE * (self.grade - FREE_GRADE).max(0.0))
            .max(LEAST_SPEED_SHARE)
    }

    /// A leg of the link cache, for a traveller whose odometer reads `track_start_m` where its
    /// track begins.
    pub fn starting_at(&self, track_start_m: f64) -> Self {
        Self {
            track_start_m,
            from_m: track_start_m + self.from_m,
            to_m: track_start_m + self.to_m,
            ..*self
        }
    }

    pub fn is_storage(&self) -> bool {
        self.kind == LinkKind::Storage
    }

    /// The odometer reading at which a reservation of the link ends. That of storage lasts until
    /// the next in line can stand at the stop line.
    pub fn reserved_until_m(&self, driver: &DriverParameters) -> f64 {
        match self.kind {
            LinkKind::ConflictArea => self.to_m,
            LinkKind::Storage => {
                let car_m = Kind::Car.body().length_m + CAR_GAP_M;
                self.to_m + f64::from(self.shortfall_m) + driver.footprint_m().max(car_m)
            }
        }
    }

    pub fn length_m(&self) -> f64 {
        self.to_m - self.from_m
    }

    /// Takes the square of the speed at which the next leg may begin, and gives that for this one.
    pub(super) fn ease_into(&mut self, next_ms2: f32) -> f32 {
        self.exit_ms2 = next_ms2;
        self.entry_ms
            .powi(2)
            .min(next_ms2 + 2.0 * EASING_MS2 * self.length_m() as f32)
    }
}
