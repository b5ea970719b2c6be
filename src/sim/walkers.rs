//! Moves walkers, who are free bodies in the plane.
//!
//! A walker pulls their odometer along their route as if on a lead of [`WALKER_SLACK_M`]. The
//! odometer obeys grants just as a vehicle's does, and the lead keeps the body within the band
//! that conflicts were computed for.

use super::Simulation;
use super::agent::{Agent, Event, Gait};
use super::journey::Journey;
use super::steering::{self, Intent, Neighbour, Rank, Walk};
use super::store::Slot;
use crate::document::Mode;
use crate::geometry::{Grid, Point, Pose, Vertex, wrap_angle};
use crate::network::{LinkKind, Network, WALKER_SLACK_M};

/// Walkers take as many steps within one of the vehicles' as keeps each below this.
const MAX_STEP_S: f64 = 0.125;

/// How far a walker takes notice of others, and beyond what difference in height they do not.
const NOTICE_M: f64 = 2.5;
const OTHER_LEVEL_M: f64 = 2.8;

/// The aim is this far along the route from the odometer, which trails the body.
const AIM_M: f64 = 2.0;

/// Aims to try in turn: how far along the route, and what share of the usual way to the side.
/// The last is within the lead's own reach, so it never fails.
const AIMS: [(f64, f64); 3] = [(AIM_M, 1.0), (1.2, 0.5), (0.6, 0.0)];
/// The way to an aim is tested at these times: inside a hairpin it can leave the lead and come back.
const LOOK_AHEAD_S: [f64; 3] = [0.03, 0.1, 0.25];

/// The lead is let out by this much more than it must be.
const LEAD_STEP_M: f64 = 0.03;

/// A walker who must stop slows down over this time.
const STOPPING_S: f64 = 0.5;

/// How fast the body turns to the way that it is going, and from what speed.
const TURNING_RAD_PER_S: f64 = 5.0;
const FACING_MS: f64 = 0.25;

struct Stride {
    velocity: Point,
    intent: Intent,
    odometer_m: f64,
    /// At a kerb, where standing still is no sign of being stuck.
    waiting: bool,
}

/// Where all the walkers are, and working memory for moving them.
pub struct Crowd {
    grid: Grid<Slot>,
    strides: Vec<(Slot, Stride)>,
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
            self.agents
                .decide(Gait::Walking, &mut strides, |slot, agent| {
                    self.stride(slot, agent, step_s)
                });
            strides
                .iter()
                .for_each(|(slot, stride)| self.take_stride(*slot, stride, step_s));
        }
        self.crowd.strides = strides;
    }

    pub(super) fn locate_walkers(&mut self) {
        let walkers = self
            .agents
            .of(Gait::Walking)
            .iter()
            .map(|&slot| (slot, &self.agents[slot]));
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
            let other = duty.other(self.agents.motions())?;
            Some(duty.hold_m.max(other.odometer_m + duty.follow_m))
        });
        limits_m
            .fold(agent.journey.limit_m(), f64::min)
            .max(agent.journey.odometer_m)
    }

    fn lead<'a>(&'a self, agent: &'a Agent) -> Lead<'a> {
        let journey = &agent.journey;
        let ahead_m = self.walker_limit_m(agent).min(journey.odometer_m + AIM_M);
        Lead {
            network: &self.network,
            journey,
            ahead_m,
        }
    }

    /// The velocity that a walker would take alone. Round a tight corner the aim comes nearer, until
    /// the way to it stays within the lead.
    fn wish(&self, agent: &Agent, lead: &Lead) -> Point {
        let (position, aside_m) = (
            agent.pose.position,
            self.network.drive().kerb_sign() * agent.character.aside_m,
        );
        let mut wishes = AIMS.into_iter().map(|(ahead_m, aside)| {
            let aim_m = lead.ahead_m.min(lead.journey.odometer_m + ahead_m);
            let to_aim = lead.vertex(aim_m).pose.local(0.0, aside * aside_m) - position;
            (to_aim / STOPPING_S).clamp_length_max(agent.character.cruising_ms)
        });
        wishes
            .find(|&wish| {
                LOOK_AHEAD_S
                    .iter()
                    .all(|in_s| lead.pulled_to(position + wish * in_s).is_some())
            })
            .unwrap_or_default()
    }

    fn stride(&self, slot: Slot, agent: &Agent, step_s: f64) -> Stride {
        let (journey, position, lead) = (&agent.journey, agent.pose.position, self.lead(agent));
        let held = lead.ahead_m < journey.odometer_m + AIM_M && lead.ahead_m < journey.goal_m;
        let in_the_road = journey.leg().kind == LinkKind::Zone;
        let others = self
            .walkers_near(position, agent.z_m)
            .filter(|(other, _)| *other != slot);
        let neighbours: Vec<Neighbour> = others
            .map(|(_, other)| Neighbour {
                offset: other.pose.position - position,
                velocity: other.velocity,
                intent: other.intent,
            })
            .collect();
        let walk = Walk {
            intent: Intent {
                wish: self.wish(agent, &lead),
                rank: Rank::new(in_the_road, !held, agent.id),
                relays: 0,
            },
            velocity: agent.velocity,
            queueing: held && !in_the_road,
            kerb_sign: self.network.drive().kerb_sign(),
            step_s,
        };
        let (velocity, intent) = steering::choose(&walk, &neighbours, |step| {
            lead.pulled_to(position + step).is_some()
        });
        let reached = position + velocity * step_s;
        // At a gate, or round a hairpin, the aim is within reach and there is nothing left to pull.
        let odometer_m = match lead.reaches(lead.ahead_m, reached) {
            true => lead.ahead_m,
            false => lead.pulled_to(reached).unwrap_or(journey.odometer_m),
        };
        Stride {
            velocity,
            intent,
            odometer_m,
            waiting: walk.queueing,
        }
    }

    fn take_stride(&mut self, slot: Slot, stride: &Stride, step_s: f64) {
        let mut yields = std::mem::take(&mut self.agents[slot].yields);
        yields.retain(|duty| duty.other(self.agents.motions()).is_some());
        let agent = &mut self.agents[slot];
        agent.yields = yields;
        self.events.resize_with(self.events.len().max(1), Vec::new);
        agent.advance(stride.odometer_m, |event| {
            self.events[0].push((slot, event))
        });
        self.events[0]
            .extend(super::gridlock::may_be_stuck(agent).then_some((slot, Event::IsStuck)));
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
        agent.intent = stride.intent;
        let headway = stride.odometer_m > agent.furthest_m;
        agent.furthest_m = agent.furthest_m.max(stride.odometer_m);
        agent.stalled_s = if headway || stride.waiting {
            0.0
        } else {
            agent.stalled_s + step_s
        };
        agent.delay_s += step_s * (1.0 - agent.speed_ms / agent.character.cruising_ms).max(0.0);
        self.tallies[agent.mode].updates += 1;
        self.agents.publish(slot);
    }
}

/// The part of the route that a walker's odometer may move to in this step.
struct Lead<'a> {
    network: &'a Network,
    journey: &'a Journey,
    ahead_m: f64,
}

impl Lead<'_> {
    fn vertex(&self, reading_m: f64) -> Vertex {
        self.journey.vertex(self.network, Mode::Walk, reading_m)
    }

    fn reaches(&self, reading_m: f64, point: Point) -> bool {
        self.vertex(reading_m).pose.position.distance(point) <= WALKER_SLACK_M
    }

    /// The nearest reading from which the lead reaches a point: ahead if possible, or else behind.
    fn pulled_to(&self, point: Point) -> Option<f64> {
        let here_m = self.journey.odometer_m;
        let search = |end_m: f64| {
            let mut reading_m = here_m;
            loop {
                // The route cannot close on the point faster than the odometer runs.
                let short_m = self.vertex(reading_m).pose.position.distance(point) - WALKER_SLACK_M;
                if short_m <= 0.0 || reading_m == end_m {
                    return (short_m <= 0.0).then_some(reading_m);
                }
                let step_m = short_m + LEAD_STEP_M;
                reading_m = if end_m > here_m {
                    end_m.min(reading_m + step_m)
                } else {
                    end_m.max(reading_m - step_m)
                };
            }
        };
        search(self.ahead_m)
            .or_else(|| search(self.journey.retreat_m().max(here_m - WALKER_SLACK_M)))
    }
}
