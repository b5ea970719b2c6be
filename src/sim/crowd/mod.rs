//! Walkers, and riders who are off the lanes: free bodies in the plane. Walkers have one grid and
//! one route finder, whichever model they avoid each other by.
//!
//! [`step`] has its part of a step. A [`walker`] follows an [`itinerary`], and sees the
//! others as [`bodies`]. On foot they move by [`avoidance`], and on wheels by [`riders`]. They meet
//! vehicles at a [`crossing`] and in [`shared_space`].

mod avoidance;
mod bodies;
mod crossing;
mod departures;
mod edits;
mod environment;
mod itinerary;
mod output;
mod riders;
mod shared_space;
mod step;
mod store;
mod walker;
#[cfg(feature = "gui")]
mod watch;

pub use self::departures::CrowdDeparture;
pub use self::environment::Environment;
pub use self::itinerary::{Itinerary, RidePlan};
pub use self::riders::{HandOver, LeavingRider, NewRider};

use self::bodies::{SnapshotGrid, WheeledGrid};
use self::crossing::SpareLists;
use self::shared_space::{LongVehicles, SharedLanes};
use self::step::Scratch;
use self::store::Walkers;
use crate::document::WalkerModel;
use crate::network::LinkIndex;

#[derive(Default)]
pub struct Crowd {
    seed: u64,
    model: WalkerModel,
    walkers: Walkers,
    /// Those who have not yet found room to start.
    waiting: Vec<CrowdDeparture>,
    snapshot_grid: SnapshotGrid,
    wheeled_grid: WheeledGrid,
    shared_lanes: SharedLanes,
    long_vehicles: LongVehicles,
    /// One for each task.
    scratches: Vec<Scratch>,
    spare_lists: SpareLists,
    /// How many steps the crowd has taken. They may be shorter than those of the vehicles.
    steps: u64,
}

impl Crowd {
    pub fn new(seed: u64, model: WalkerModel) -> Self {
        Self {
            seed,
            model,
            ..Self::default()
        }
    }

    pub fn set_model(&mut self, model: WalkerModel) {
        self.model = model;
    }

    /// Whether nobody is in it, or waiting to be.
    pub fn is_empty(&self) -> bool {
        self.walkers.count() == 0 && self.waiting.is_empty()
    }

    /// They set out as soon as there is room.
    pub fn queue(&mut self, departure: CrowdDeparture) {
        self.waiting.push(departure);
    }

    /// Whether a link is a lane that is part of open ground.
    pub fn is_shared(&self, link: LinkIndex) -> bool {
        self.shared_lanes.contains(link)
    }

    fn refill_grids(&mut self) {
        self.snapshot_grid.refill(self.walkers.snapshots());
        let vehicles = self.shared_lanes.vehicles().iter().copied();
        let riders = self
            .walkers
            .riders()
            .filter_map(|(index, it)| it.wheeled(index));
        self.wheeled_grid.refill(vehicles.chain(riders));
    }
}
