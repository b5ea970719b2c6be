//! From what a test vehicle believes, or from the keys, to its target and its behaviour.

use super::Drive;
use crate::document::Driver;
use crate::network::Role;
use crate::sim::Simulation;
use crate::sim::agent::Agent;
use crate::sim::autonomy::chassis::GRAVITY_MS2;
use crate::sim::autonomy::control::Target;
use crate::sim::autonomy::forecast::Forecast;
use crate::sim::autonomy::line::Manner;
use crate::sim::autonomy::log::Behaviour;
use crate::sim::autonomy::planner::{self, Choice, Judgement, Situation};
use crate::sim::autonomy::thing::{Class, Thing};

/// The shares of the friction that it corners with, and slows with for what it knows of.
const CORNERING: f64 = 0.33;
const EASING: f64 = 0.26;

/// Within its lane it steers for lines this far from the middle, and in a turn for the first alone.
const SHIFTS_M: [f64; 2] = [0.3, 0.6];

/// It goes round debris by these, at this cost, from so far off, if nothing comes the other way
/// within the last figure.
const DETOURS_M: [f64; 4] = [1.0, 1.5, 2.0, 2.7];
const DETOUR_COST: f64 = 10.0;
const DETOUR_AHEAD_M: f64 = 60.0;
const ONCOMING_M: f64 = 130.0;

/// A turn is one of at least this angle, and is indicated from this far.
const TURN_RAD: f64 = 0.6;
const INDICATING_M: f64 = 25.0;

impl Drive {
    /// The angle of the turn that it is in or is coming to.
    fn turn_rad(simulation: &Simulation, proxy: &Agent) -> Option<f64> {
        let legs = proxy.journey.legs[proxy.journey.current..]
            .iter()
            .take_while(|it| it.from_m < proxy.journey.odometer_m + INDICATING_M);
        legs.filter(|it| matches!(it.role, Role::Connector { .. }))
            .map(|it| simulation.network.track_of(it.link).path.turn_rad())
            .find(|it| it.abs() > TURN_RAD)
    }

    /// The lines that its behaviour lets it steer for.
    fn choices(
        &mut self,
        simulation: &Simulation,
        proxy: &Agent,
        neighbours: &[Forecast],
    ) -> Vec<Choice> {
        if self.setup.driver == Driver::Basic {
            return vec![Choice {
                left_m: 0.0,
                lane_m: 0.0,
                cost: 0.0,
            }];
        }
        let mut choices =
            simulation.lane_choices(proxy, self.goal(), &mut self.lane_times, self.aim_m);
        let (own, is_turning) = (
            choices[0],
            matches!(
                self.behaviour,
                Behaviour::TurningLeft | Behaviour::TurningRight
            ) && self.chassis.speed_ms() > 1.0,
        );
        let both_ways = |shifts_m: &'static [f64], cost: f64| {
            shifts_m.iter().flat_map(move |it| {
                [-it, *it].map(|left_m| Choice {
                    left_m,
                    cost: own.cost + cost,
                    ..own
                })
            })
        };
        choices.extend(both_ways(
            if is_turning {
                &SHIFTS_M[..1]
            } else {
                &SHIFTS_M
            },
            0.0,
        ));
        let ahead = |within_m: f64| {
            neighbours.iter().filter(move |it| {
                (-5.0..within_m).contains(&(it.place_m[0] - proxy.journey.odometer_m))
            })
        };
        let is_obstructed = ahead(DETOUR_AHEAD_M)
            .any(|it| it.thing.class == Class::Obstruction && it.place_m[1].abs() < 1.6);
        if let Some([right_m, left_m]) = simulation
            .network
            .carriageway_m(proxy.journey.leg().link.track())
            .filter(|_| is_obstructed)
        {
            let oncoming = ahead(ONCOMING_M).filter(|it| {
                it.alignment < -0.5
                    && it.thing.speed_ms > 1.0
                    && it.thing.class != Class::Pedestrian
            });
            let (half_m, is_out) = (
                self.car.body.width_m / 2.0,
                self.place_m[1].abs() > SHIFTS_M[1] + 0.2,
            );
            let is_free = |it: &Choice| {
                is_out
                    || !oncoming.clone().any(|other| {
                        (other.place_m[1] - it.left_m).abs() < half_m + other.reach_m.y + 0.5
                    })
            };
            // Its drift is from the line itself, or it would rather stand than go round.
            let detours = both_ways(&DETOURS_M, DETOUR_COST).map(|it| Choice {
                lane_m: it.left_m,
                cost: it.cost + DETOUR_COST * it.left_m.abs(),
                ..it
            });
            choices.extend(
                detours
                    .filter(|it| it.left_m - half_m > right_m && it.left_m + half_m < left_m)
                    .filter(is_free),
            );
        }
        choices
    }

    /// One planning step, from beliefs to a target.
    pub fn decide(&mut self, simulation: &Simulation, proxy: &Agent, beliefs: &[Thing]) {
        let (grip_ms2, speed_ms, journey) = (
            self.limits.friction * GRAVITY_MS2,
            self.chassis.speed_ms(),
            &proxy.journey,
        );
        // It goes no faster than lets it stop in what it can see.
        let seeing_ms = if self.setup.driver == Driver::Basic {
            f64::MAX
        } else {
            (0.8 * grip_ms2 * self.range_m(simulation.trips.conditions())).sqrt()
        };
        let manner = Manner {
            cornering_ms2: CORNERING * grip_ms2,
            easing_ms2: EASING * grip_ms2,
            top_ms: seeing_ms.min(f64::from(proxy.most_ms).max(speed_ms - 0.7)),
        };
        let tracks = (
            &journey.route().tracks[journey.leg().step as usize..],
            journey.leg().zero_m,
        );
        self.line.lay(
            &simulation.network,
            tracks,
            [journey.odometer_m, speed_ms],
            manner,
        );
        self.place_m = self.line.locate(
            self.chassis.pose.position,
            [journey.odometer_m - 3.0, journey.odometer_m + 4.0],
        );
        if self.setup.driver == Driver::Manual {
            return;
        }
        let neighbours: Vec<Forecast> = beliefs
            .iter()
            .filter_map(|&it| Forecast::new(it, &self.line))
            .collect();
        let (choices, stop_m) = (
            self.choices(simulation, proxy, &neighbours),
            simulation.ruled_stop_m(proxy),
        );
        let situation = Situation {
            car: &self.car,
            limits: &self.limits,
            chassis: &self.chassis,
            manner,
            line: &self.line,
            place_m: self.place_m,
            stop_m,
            choices: &choices,
            last_left_m: self.aim_m,
            neighbours: &neighbours,
        };
        let plan = situation.plan();
        let (sample, turn_rad) = (
            &plan.samples[plan.chosen],
            Self::turn_rad(simulation, proxy),
        );
        self.behaviour = match sample.left_m - self.place_m[1] {
            _ if !matches!(sample.judgement, Judgement::Costs(_))
                || speed_ms - plan.target.speed_ms > 4.0 * planner::STEP_S =>
            {
                Behaviour::Evading
            }
            1.0.. => Behaviour::MergingLeft,
            ..-1.0 => Behaviour::MergingRight,
            _ if turn_rad.is_some_and(|it| it > 0.0) => Behaviour::TurningLeft,
            _ if turn_rad.is_some() => Behaviour::TurningRight,
            _ if stop_m - self.place_m[0]
                < 2.0 + speed_ms * speed_ms / (2.0 * manner.easing_ms2) =>
            {
                Behaviour::Stopping
            }
            _ => Behaviour::Driving,
        };
        (self.target, self.aim_m, self.plan) = (plan.target, sample.left_m, Some(plan));
    }

    /// Keys ask for a share of the steering that would still grip, which comes back when they are
    /// let go.
    pub(super) fn obey_the_keys(&mut self) {
        let speed_ms = self.chassis.speed_ms();
        let most_rad = (0.7 * self.car.wheelbase_m() * self.limits.friction * GRAVITY_MS2)
            .atan2(speed_ms * speed_ms)
            .min(0.6);
        let change_ms2 = self.keys.throttle
            * if self.keys.throttle < 0.0 {
                self.limits.braking_ms2.at(speed_ms)
            } else {
                3.0
            };
        let steering_rad = self.chassis.steering_rad
            + 0.3 * (self.keys.steering * most_rad - self.chassis.steering_rad);
        (self.target, self.behaviour, self.plan) = (
            Target {
                speed_ms: (speed_ms + change_ms2 * planner::STEP_S).max(0.0),
                steering_rad,
            },
            Behaviour::Manual,
            None,
        );
    }
}
