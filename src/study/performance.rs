//! How well an intersection serves its motor traffic: flow, delay, queue and level of service, for
//! each movement and for the whole.

use std::collections::BTreeMap;

use super::level_of_service::LevelOfService;
use crate::sim::output::{EntryAndExit, Intersection, MovementLoad, Readings};

/// A movement is overloaded when its queue has grown by more vehicles than one red leaves waiting,
const OVERLOADING_GROWTH: f64 = 12.0;
/// and by this share of those who got through.
const OVERLOADING_SHARE: f64 = 0.15;

/// A movement that has faded to fewer arrivals than this is no longer listed.
const LEAST_ARRIVALS: f64 = 0.2;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Figures {
    /// Those who get through.
    pub flow_per_hour: f64,
    /// Those who arrive.
    pub demand_per_hour: f64,
    /// The mean control delay. It is `None` until somebody has been timed.
    pub delay_s: Option<f64>,
    /// The mean number of vehicles in the queue.
    pub queue: f64,
    /// More arrive than get through, so the queue grows.
    pub is_overloaded: bool,
    pub level: Option<LevelOfService>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Performance {
    /// Those that anybody has made.
    pub movements: BTreeMap<EntryAndExit, Figures>,
    pub whole: Figures,
    /// The time that the flows cover.
    pub counted_s: f64,
}

impl Performance {
    pub fn of(intersection: &Intersection, readings: &Readings) -> Self {
        let Some(load) = readings.intersections.get(&intersection.id()) else {
            return Self::default();
        };
        let counted_s = readings.counted_s(load);
        let hours = counted_s / 3600.0;
        let figures = |movement: &MovementLoad| {
            let is_timed = movement.delay.count + movement.queued > 0.0;
            let delay_s = is_timed.then(|| movement.delay_s());
            Figures {
                flow_per_hour: movement.passed / hours,
                demand_per_hour: movement.arrived() / hours,
                delay_s,
                queue: movement.queued_s / readings.timed_s(load),
                is_overloaded: movement.queue_growth
                    > OVERLOADING_GROWTH.max(OVERLOADING_SHARE * movement.passed),
                level: delay_s.map(|it| LevelOfService::of_delay(it, intersection.has_signals)),
            }
        };
        // A trip that begins or ends inside the intersection makes none of its movements.
        let listed = load.movements.iter().filter(|(arms, movement)| {
            arms.iter().all(|arm| intersection.arms.contains(arm))
                && movement.arrived().max(movement.passed) > LEAST_ARRIVALS
        });
        let movements: BTreeMap<_, _> = listed
            .clone()
            .map(|(&arms, movement)| (arms, figures(movement).failed_if_overloaded()))
            .collect();
        let whole = Figures {
            is_overloaded: movements.values().any(|it| it.is_overloaded),
            ..figures(&listed.map(|(_, &movement)| movement).sum())
        };
        Self {
            movements,
            whole,
            counted_s,
        }
    }

    pub fn demand_per_hour(&self, arms: EntryAndExit) -> f64 {
        self.movements
            .get(&arms)
            .map_or(0.0, |it| it.demand_per_hour)
    }
}

impl Figures {
    /// The manual gives an F to a movement that is over its capacity, whatever its delay so far.
    fn failed_if_overloaded(self) -> Self {
        Self {
            level: self
                .is_overloaded
                .then_some(LevelOfService::F)
                .or(self.level),
            ..self
        }
    }
}
