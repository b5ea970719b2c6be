//! Puts riders into the crowd, and takes them out again at a lane.

use crate::geometry::Pose;
use crate::sim::crowd::Crowd;
use crate::sim::crowd::environment::Environment;
use crate::sim::crowd::itinerary::{Itinerary, RidePlan};
use crate::sim::crowd::walker::{Person, RiderState, Walker};
use crate::sim::models::riding::Rider;
use crate::sim::travellers::{Outcome, Progress, TravellerId, Travellers};

/// A rider who is about to join the crowd, at the start of a trip or from a lane.
pub struct NewRider {
    pub id: TravellerId,
    pub plan: RidePlan,
    pub itinerary: Itinerary,
    pub pose: Pose,
    pub speed_ms: f64,
}

/// A rider of the crowd who is making for a lane.
pub struct LeavingRider {
    pub id: TravellerId,
    pub pose: Pose,
    pub speed_ms: f64,
    pub progress: Progress,
    /// The start of that lane.
    pub lane_entry: Pose,
}

/// What comes of an attempt to put a rider on their lane.
pub enum HandOver {
    Done,
    NotYet,
    /// An edit has taken the lane away, or the way on from it.
    Impossible,
}

impl LeavingRider {
    fn of(walker: &Walker) -> Option<Self> {
        let rider = walker.rider()?;
        Some(Self {
            lane_entry: rider.plan().lane_entry?,
            id: walker.id(),
            pose: rider.model().pose,
            speed_ms: rider.model().speed_ms,
            progress: walker.totals(),
        })
    }
}

impl Crowd {
    pub fn spawn_rider(&mut self, new: NewRider, travellers: &Travellers) {
        let NewRider { id, plan, .. } = new;
        let parameters = travellers.driver_parameters(id);
        let person = Person {
            cruising_ms: parameters.cruising_ms as f32,
            ..Person::draw(id, self.seed, false)
        };
        let rider = Rider::new(
            plan.kind,
            new.pose,
            [new.speed_ms, parameters.cruising_ms],
            id.weaving_phase_m(),
        );
        let rider = RiderState::new(plan, parameters, rider);
        let walker = Walker::riding(id, person, new.itinerary, rider, travellers[id].progress());
        let index = self.walkers.allocate_rider();
        if let Some(body) = walker.wheeled(index) {
            self.wheeled_grid.add(body);
        }
        self.walkers.put(index, walker, self.model);
    }

    /// Offers each rider who is making for a lane to `hand_over`, and lets go of those whom it takes.
    pub fn hand_over_riders(
        &mut self,
        environment: &mut Environment,
        mut hand_over: impl FnMut(&LeavingRider, &mut Environment) -> HandOver,
    ) {
        for number in (0..self.walkers.rider_indices().len()).rev() {
            let index = self.walkers.rider_indices()[number];
            let Some(rider) = self.walkers.get(index).and_then(LeavingRider::of) else {
                continue;
            };
            match hand_over(&rider, environment) {
                HandOver::Done => self.walkers.release(index),
                HandOver::Impossible => {
                    if let Some(walker) = self.walkers.take(index) {
                        self.end_trip(index, &walker, Outcome::Removed, environment);
                    }
                }
                HandOver::NotYet => {}
            }
        }
    }
}
