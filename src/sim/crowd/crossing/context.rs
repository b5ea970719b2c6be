//! What a walker's dealings with a crossing may touch.

use crate::geometry::Bounds;
use crate::sim::clock::Clock;
use crate::sim::crowd::environment::Environment;
use crate::sim::crowd::walker::Attempt;
use crate::sim::junctions::SignalControllers;
use crate::sim::links::Leg;
use crate::sim::pool::Pool;
use crate::sim::reservations::Rival;
use crate::sim::vehicles::Traffic;

/// The memory of attempts that are over, kept so that a step need not allocate.
#[derive(Default)]
pub struct SpareLists {
    attempts: Vec<Option<Box<Attempt>>>,
    pub(super) legs: Pool<Leg>,

    pub(super) rivals: Vec<Rival>,
}

impl SpareLists {
    pub(super) fn boxed(&mut self, attempt: Attempt) -> Box<Attempt> {
        match self.attempts.pop().flatten() {
            Some(mut spare) => {
                *spare = attempt;
                spare
            }
            None => Box::new(attempt),
        }
    }

    pub(super) fn keep(&mut self, mut attempt: Box<Attempt>) {
        if let Attempt::ConflictAreas(crossing) = &mut *attempt {
            self.legs.keep(std::mem::take(&mut crossing.legs));
        }
        self.attempts.push(Some(attempt));
    }
}

/// It has no state of its own: that of each attempt is kept by the walker.
pub struct Crossings<'a> {
    pub(super) clock: Clock,
    pub(super) traffic: &'a mut Traffic,
    pub(super) signals: &'a mut SignalControllers,
    pub(super) spare: &'a mut SpareLists,
}

impl<'a> Crossings<'a> {
    pub fn new(environment: &'a mut Environment, spare: &'a mut SpareLists) -> Self {
        Self {
            clock: environment.clock,
            traffic: environment.traffic,
            signals: environment.signals,
            spare,
        }
    }

    pub fn has_a_vehicle_in(&self, area: Bounds) -> bool {
        let mut vehicles = self.traffic.vehicles().iter();
        vehicles.any(|(_, it)| area.contains(it.vertex(self.traffic.network()).pose.position))
    }
}
