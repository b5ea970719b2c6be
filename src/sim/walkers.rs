//! Moves walkers, who are free bodies in the plane.
//!
//! A walker pulls their odometer along their route as if on a lead of [`WALKER_SLACK_M`]. The
//! odometer obeys grants just as a vehicle's does, and the lead keeps the body within the band
//! that conflicts were computed for.

use super::Simulation;
use super::agent::{Agent, Slot};
use super::steering::{self, Neighbour, Walk};
use crate::geometry::{Grid, Point, Pose, wrap_angle};
use crate::network::{LinkKind, WALKER_SLACK_M};

/// Walkers take as many steps within one of the vehicles' as keeps each below this.
const MAX_STEP_S: f64 = 0.125;

/// How far a walker takes notice of others, and beyond what difference in height they do not.
const NOTICE_M: f64 = 2.5;
const OTHER_LEVEL_M: f64 = 2.8;

/// The aim is this far along the route from the odometer, which trails the body.
const AIM_M: f64 = 2.0;

/// The route ahead is tried at this spacing for a place that the lead reaches.
const LEAD_STEP_M: f64 = 0.05;

/// A walker who must stop slows down over this time.
const STOPPING_S: f64 = 0.5;

/// How fast the body turns to the way that it is going, and from what speed.
const TURNING_RAD_PER_S: f64 = 5.0;
const FACING_MS: f64 = 0.25;

struct Stride {
    velocity: Point,
    odometer_m: f64,
    /// Standing still is no fault of the walker's own.
    held: bool,
}

/// Where all the walkers are, and working memory for moving them.
pub struct Crowd {
    grid: Grid<Slot>,
    strides: Vec<Option<Stride>>,
}

impl Default for Crowd {
    fn default() -> Self {
        Self {
            grid: Grid::new(NOTICE_M),
            strides: Vec::new(),
        }
    }
}

impl Simulation {
    pub(super) fn move_walkers(&mut self) {
        let steps = (self.settings.step_s / MAX_STEP_S).ceil();
        let step_s = self.settings.step_s / steps;
        let mut strides = std::mem::take(&mut self.crowd.strides);
        for _ in 0..steps as usize {
            self.locate_walkers();
            self.agents.decide(&mut strides, |slot, agent| {
                agent.is_walker().then(|| self.stride(slot, agent, step_s))
            });
            for (slot, stride) in self.agents.slots().zip(&strides) {
                if let Some(stride) = stride {
                    self.take_stride(slot, stride, step_s);
                }
            }
        }
        self.crowd.strides = strides;
    }

    pub(super) fn locate_walkers(&mut self) {
        let walkers = self.agents.iter().filter(|(_, agent)| agent.is_walker());
        self.crowd
            .grid
            .refill(walkers.map(|(slot, agent)| (agent.pose.position, slot)));
    }

    /// The walkers near a place, as of the last [`Self::locate_walkers`].
    pub(super) fn walkers_near(
        &self,
        position: Point,
        z_m: f64,
    ) -> impl Iterator<Item = (Slot, &Agent)> {
        let near = self
            .crowd
            .grid
            .near(position)
            .map(|&slot| (slot, &self.agents[slot]));
        near.filter(move |(_, other)| {
            (other.z_m - z_m).abs() < OTHER_LEVEL_M
                && other.pose.position.distance(position) < NOTICE_M
        })
    }

    /// The reading that a walker may not pass.
    fn walker_limit_m(&self, agent: &Agent) -> f64 {
        let limits_m = agent.yields.iter().filter_map(|duty| {
            let other = duty.other(&self.agents)?;
            Some(duty.hold_m.max(other.journey.odometer_m + duty.follow_m))
        });
        limits_m
            .fold(agent.journey.limit_m(), f64::min)
            .max(agent.journey.odometer_m)
    }

    /// The velocity that a walker would take alone, and the reading at which they are aiming.
    fn wish(&self, agent: &Agent) -> (Point, f64) {
        let (journey, position) = (&agent.journey, agent.pose.position);
        let aim_m = self.walker_limit_m(agent).min(journey.odometer_m + AIM_M);
        let aside_m = self.network.drive().kerb_sign() * agent.character.aside_m;
        let to_aim = journey
            .vertex(&self.network, agent.mode, aim_m)
            .pose
            .local(0.0, aside_m)
            - position;
        (
            (to_aim / STOPPING_S).clamp_length_max(agent.character.cruising_ms),
            aim_m,
        )
    }

    fn stride(&self, slot: Slot, agent: &Agent, step_s: f64) -> Stride {
        let (journey, position) = (&agent.journey, agent.pose.position);
        let (wish, aim_m) = self.wish(agent);
        let on_route = |reading_m: f64| {
            journey
                .vertex(&self.network, agent.mode, reading_m)
                .pose
                .position
        };
        let reaches =
            |reading_m: f64, point: Point| on_route(reading_m).distance(point) <= WALKER_SLACK_M;
        // The first reading from which the lead reaches a point, if any that is allowed does.
        let pulled_to = |point: Point| {
            let steps = ((aim_m - journey.odometer_m) / LEAD_STEP_M).ceil() as usize;
            let mut readings_m =
                (0..=steps).map(|step| aim_m.min(journey.odometer_m + step as f64 * LEAD_STEP_M));
            readings_m.find(|&reading_m| reaches(reading_m, point))
        };
        let others = self
            .walkers_near(position, agent.z_m)
            .filter(|(other, _)| *other != slot);
        let neighbours: Vec<Neighbour> = others
            .map(|(_, other)| Neighbour {
                offset: other.pose.position - position,
                velocity: other.velocity,
                wish: self.wish(other).0,
                has_right_of_way: seniority(other) > seniority(agent),
            })
            .collect();
        let held = aim_m < journey.odometer_m + AIM_M && aim_m < journey.goal_m;
        let walk = Walk {
            wish,
            velocity: agent.velocity,
            queueing: held,
            kerb_sign: self.network.drive().kerb_sign(),
            step_s,
        };
        let velocity = steering::choose(&walk, &neighbours, |step| {
            pulled_to(position + step).is_some()
        });
        let reached = position + velocity * step_s;
        // At a gate, or round a hairpin, the aim is within reach and there is nothing left to pull.
        let odometer_m = if reaches(aim_m, reached) {
            aim_m
        } else {
            pulled_to(reached).unwrap_or(journey.odometer_m)
        };
        Stride {
            velocity,
            odometer_m,
            held,
        }
    }

    fn take_stride(&mut self, slot: Slot, stride: &Stride, step_s: f64) {
        let headway = stride.odometer_m > self.agents[slot].journey.odometer_m;
        self.advance(slot, stride.odometer_m);
        let agent = &mut self.agents[slot];
        (agent.velocity, agent.speed_ms) = (stride.velocity, stride.velocity.length());
        let turn_rad = wrap_angle(stride.velocity.to_angle() - agent.pose.heading_rad);
        let most_rad = if agent.speed_ms > FACING_MS {
            TURNING_RAD_PER_S * step_s
        } else {
            0.0
        };
        let heading_rad = wrap_angle(agent.pose.heading_rad + turn_rad.clamp(-most_rad, most_rad));
        agent.pose = Pose::new(agent.pose.position + stride.velocity * step_s, heading_rad);
        agent.z_m = agent
            .journey
            .vertex(&self.network, agent.mode, stride.odometer_m)
            .z_m;
        agent.stalled_s = if headway || stride.held {
            0.0
        } else {
            agent.stalled_s + step_s
        };
        agent.delay_s += step_s * (1.0 - agent.speed_ms / agent.character.cruising_ms).max(0.0);
        self.tallies[agent.mode].updates += 1;
    }
}

/// Who makes way for whom: first for those in the road, then for those who have been stuck longest.
fn seniority(agent: &Agent) -> impl PartialOrd {
    (
        agent.journey.leg().kind == LinkKind::Zone,
        agent.stalled_s as u32,
        std::cmp::Reverse(agent.id),
    )
}
