//! Puts riders into the crowd.

use crate::document::WalkerModel;
use crate::geometry::Pose;
use crate::sim::agent::AgentId;
use crate::sim::character::Character;
use crate::sim::crowd::Crowd;
use crate::sim::crowd::itinerary::{Itinerary, RidePlan};
use crate::sim::crowd::walker::{Person, RiderState, Walker};
use crate::sim::models::riding::Rider;
use crate::sim::report::Ending;

/// Riders' ids spread the phases of their weaving over this many metres.
const WEAVING_PHASES: u64 = 97;

/// A rider who is about to join the crowd, at the start of a trip or from a lane.
pub struct NewRider {
    pub id: AgentId,
    pub plan: RidePlan,
    pub itinerary: Itinerary,
    pub pose: Pose,
    pub speed_ms: f64,
    pub so_far: Ending,
}

impl Crowd {
    pub fn spawn_rider(&mut self, new: NewRider, seed: u64, model: WalkerModel) {
        let NewRider { id, plan, .. } = new;
        let parameters = Character::draw((plan.kind, plan.is_aggressive), id, seed);
        let person = Person {
            cruising_ms: parameters.cruising_ms as f32,
            ..Person::draw(id, seed, false)
        };
        let rider = Rider::new(
            plan.kind,
            new.pose,
            [new.speed_ms, parameters.cruising_ms],
            (id.0 % WEAVING_PHASES) as f64,
        );
        let rider = RiderState::new(plan, parameters, rider);
        let walker = Walker::riding(id, person, new.itinerary, rider, new.so_far);
        let index = self.walkers.allocate_rider();
        if let Some(body) = walker.wheeled(index) {
            self.wheeled_grid.add(body);
        }
        self.walkers.put(index, walker, model);
    }
}
