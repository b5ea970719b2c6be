//! Moves cars and riders along their tracks.

use super::agent::{Agent, Event};
use super::atlas::Atlas;
use super::cells::Hop;
use super::claims::{Claims, Yield};
use super::leg::steered_ms;
use super::models::gipps::{Driver, Leader};
use super::store::{Motion, Slot};
use super::sway::Stride;
use super::{Settings, Simulation, gridlock};
use crate::document::Mode;
use crate::geometry::Bounds;
use crate::network::EASING_MS2;

/// The hardest that anyone brakes, unless the only other choice is to touch.
const EMERGENCY_BRAKING_MS2: f64 = 5.0;

/// Brake lights come on above this deceleration, and below this speed.
const BRAKE_LIGHT_MS2: f64 = 0.6;
const STANDING_MS: f64 = 0.2;

/// The speed at which a vehicle turns off the road at the end of its trip.
const PARKING_MS: f64 = 2.5;

/// In each second, this share of drivers ease off for no reason, and lose so much speed.
const DAWDLING_SHARE: f64 = 0.06;
const DAWDLING_MS2: f64 = 0.7;

/// A vehicle's acceleration falls by this much for each unit of grade, down to the second figure's
/// share.
const CLIMBING: [f64; 2] = [3.0, 0.4];

struct Move {
    speed_ms: f64,
    odometer_m: f64,
    /// What the speed would be with nobody else about.
    desired_ms: f64,
    hop: Option<Hop>,
}

/// All that a vehicle reads in a step, but for the others' motions.
pub struct Road<'a> {
    pub atlas: &'a Atlas,
    pub claims: &'a Claims,
    pub settings: Settings,
    pub detailed_area: Option<Bounds>,
    pub ticks: u64,
    pub time_s: f64,
    pub has_riders: bool,
}

/// The constraints on one vehicle, gathered one by one. Distances are readings.
struct Outlook {
    braking_ms2: f64,
    odometer_m: f64,
    /// The nearest place at which it must be able to stand.
    stop_m: f64,
    /// Of the vehicles to follow, the one that could stop the nearest, and where.
    leader: Option<(f64, Leader)>,
    /// What must not be passed in this step, whatever the speed.
    limit_m: f64,
}

impl Outlook {
    /// Either stop at the duty's hold, or stay behind the other. Each is safe by itself. Says
    /// whether the duty still stands.
    fn heed(&mut self, duty: &Yield, motions: &[Motion]) -> bool {
        let Some(other) = duty.other(motions) else {
            return false;
        };
        let (follow_m, speed_ms) = (other.odometer_m + duty.follow_m, f64::from(other.speed_ms));
        let rest_m = follow_m + speed_ms * speed_ms / (2.0 * self.braking_ms2);
        // Whichever leaves more room to stop in.
        if follow_m <= self.odometer_m || rest_m <= duty.hold_m {
            self.stop_m = self.stop_m.min(duty.hold_m);
        } else if self.leader.is_none_or(|(nearest_m, _)| rest_m < nearest_m) {
            self.leader = Some((
                rest_m,
                Leader {
                    gap_m: follow_m - self.odometer_m,
                    speed_ms,
                },
            ));
        }
        self.limit_m = self.limit_m.min(duty.hold_m.max(follow_m));
        true
    }

    fn speed_ms(&self, driver: Driver, speed_ms: f64, step_s: f64) -> f64 {
        let stopping_ms = driver.safe_speed_ms(
            speed_ms,
            Leader {
                gap_m: (self.stop_m - self.odometer_m).max(0.0),
                speed_ms: 0.0,
            },
        );
        self.leader.map_or(stopping_ms, |(_, leader)| {
            stopping_ms.min(driver.following_speed_ms(speed_ms, leader, step_s))
        })
    }
}

impl Simulation {
    pub(super) fn has_riders(&self) -> bool {
        self.tallies[Mode::Bike].active + self.tallies[Mode::Scooter].active > 0
    }

    pub(super) fn move_vehicles(&mut self) {
        let road = Road {
            atlas: &self.atlas,
            claims: &self.claims,
            settings: self.settings,
            detailed_area: self.detailed_area,
            ticks: self.ticks,
            time_s: self.time_s(),
            has_riders: self.has_riders(),
        };
        let looks_for_gridlock = self.every(gridlock::CHECK_S);
        for mode in Mode::ALL.into_iter().filter(|&mode| mode != Mode::Walk) {
            self.tallies[mode].updates += self.tallies[mode].active;
        }
        self.agents
            .act(&mut self.events, |slot, agent, motions, events| {
                road.step(slot, agent, motions, |event| events.push((slot, event)));
                events.extend(
                    (looks_for_gridlock && gridlock::may_be_stuck(agent))
                        .then_some((slot, Event::IsStuck)),
                );
            });
    }
}

impl Road<'_> {
    fn step(&self, slot: Slot, agent: &mut Agent, motions: &[Motion], mut tell: impl FnMut(Event)) {
        let (next, step_s) = (self.drive(agent, motions), self.settings.step_s);
        agent.advance(next.odometer_m, &mut tell);
        let standing = next.speed_ms < STANDING_MS;
        agent.braking = standing || agent.speed_ms - next.speed_ms > BRAKE_LIGHT_MS2 * step_s;
        agent.stalled_s = if standing {
            agent.stalled_s + step_s
        } else {
            0.0
        };
        agent.delay_s += step_s * (1.0 - next.speed_ms / next.desired_ms).max(0.0);
        (agent.speed_ms, agent.hop) = (next.speed_ms, next.hop);
        if let Some(sway) = &mut agent.sway {
            sway.follow(Stride {
                journey: &agent.journey,
                pass: agent.pass,
                speed_ms: agent.speed_ms,
                time_s: self.time_s,
                riding: &self.atlas.riding,
                kerb_side: self.atlas.network.drive().kerb_sign(),
            });
        }
        if agent.pass.is_some() {
            tell(Event::IsPassing);
        } else if agent.is_proxy {
            // Its test vehicle chooses the lane.
        } else if self.may_pass(agent) {
            tell(Event::WouldPass);
        } else if let Some(wish) = self.better_lane(slot, agent, motions) {
            tell(Event::Wishes(wish));
        }
        if self.nears_its_gate(slot, agent) {
            tell(Event::NearsItsGate);
        }
    }

    fn drive(&self, agent: &mut Agent, motions: &[Motion]) -> Move {
        let (journey, step_s) = (&agent.journey, self.settings.step_s);
        if agent.is_proxy {
            agent.yields.retain(|duty| duty.other(motions).is_some());
            agent.leaders.retain(|duty| duty.other(motions).is_some());
            return Move {
                speed_ms: agent.speed_ms,
                odometer_m: journey.odometer_m + agent.speed_ms * step_s,
                desired_ms: journey.leg().open_ms.into(),
                hop: None,
            };
        }
        if let Some(hop) = agent
            .hop
            .filter(|hop| hop.until_s > self.time_s + step_s / 2.0)
        {
            return self.glide(agent, hop);
        }
        let (speed_ms, odometer_m, leg) = (agent.speed_ms, journey.odometer_m, journey.leg());
        let mut driver = agent.character.driver;
        driver.reaction_s = driver.reaction_s.max(step_s);
        driver.acceleration_ms2 *=
            (1.0 - CLIMBING[0] * f64::from(leg.grade)).clamp(CLIMBING[1], 1.0);
        let stop_m = agent
            .pass
            .map_or(agent.stop_m, |it| it.limit_m(agent).min(agent.stop_m));
        let mut outlook = Outlook {
            braking_ms2: driver.braking_ms2,
            odometer_m,
            stop_m: stop_m.min(if journey.is_fully_granted() {
                f64::INFINITY
            } else {
                journey.gate_m()
            }),
            leader: None,
            limit_m: journey.limit_m().min(stop_m),
        };
        let mut is_stale = false;
        for duty in &agent.leaders {
            is_stale |= !outlook.heed(duty, motions);
        }
        if is_stale {
            agent.leaders.retain(|duty| duty.other(motions).is_some());
        }
        agent.yields.retain(|duty| outlook.heed(duty, motions));
        let kink_ms = agent.sway.as_mut().map_or(f64::INFINITY, |it| {
            it.kinks
                .most_ms(&self.atlas.network, agent.mode, journey, [speed_ms, step_s])
        });
        let desired_ms = eased_speed_ms(self.atlas, agent, step_s).min(kink_ms);
        if self.moves_by_cells(agent) {
            return self.glide(
                agent,
                self.hop(agent, outlook.limit_m - odometer_m, desired_ms),
            );
        }
        // In a slow bend one still pulls away as on the road beyond it.
        let free_ms = driver.free_speed_ms(
            speed_ms,
            f64::from(leg.open_ms.max(journey.berth_ms)),
            step_s,
        );
        let mut wanted_ms = free_ms
            .min(desired_ms)
            .min(outlook.speed_ms(driver, speed_ms, step_s));
        let most_ms = agent
            .pass
            .map_or(agent.most_ms, |it| it.most_ms.min(agent.most_ms));
        wanted_ms = wanted_ms.min(f64::from(most_ms).max(speed_ms - driver.braking_ms2 * step_s));
        if speed_ms > PARKING_MS && self.chance(agent) < DAWDLING_SHARE {
            wanted_ms = wanted_ms.min(speed_ms - DAWDLING_MS2 * step_s);
        }
        let braked_ms = wanted_ms.max(speed_ms - EMERGENCY_BRAKING_MS2 * step_s);
        let reached_m = (odometer_m + braked_ms * step_s)
            .min(outlook.limit_m)
            .max(odometer_m);
        Move {
            speed_ms: if reached_m < journey.goal_m {
                (reached_m - odometer_m) / step_s
            } else {
                braked_ms.max(0.0)
            },
            odometer_m: reached_m,
            desired_ms,
            hop: None,
        }
    }

    /// From 0 to 1, by the driver and the second alone, so that it is the same at any step and on
    /// any thread.
    pub(super) fn chance(&self, agent: &Agent) -> f64 {
        let hash = (agent.id.0 << 32 ^ self.time_s as u64 ^ self.settings.seed << 20)
            .wrapping_mul(0x9E37_79B9_7F4A_7C15);
        f64::from(((hash ^ hash >> 32).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 32) as u32)
            / 2_f64.powi(32)
    }

    fn glide(&self, agent: &Agent, hop: Hop) -> Move {
        let (odometer_m, step_s) = (agent.journey.odometer_m, self.settings.step_s);
        let speed_ms = (hop.to_m - odometer_m) / (hop.until_s - self.time_s);
        let is_last = hop.until_s < self.time_s + 1.5 * step_s;
        Move {
            speed_ms,
            odometer_m: if is_last {
                hop.to_m
            } else {
                odometer_m + speed_ms * step_s
            },
            desired_ms: agent.journey.leg().open_ms.into(),
            hop: Some(hop),
        }
    }
}

/// The speed from which the bends, the limits and the goal ahead can all be met gently.
pub fn eased_speed_ms(atlas: &Atlas, agent: &Agent, step_s: f64) -> f64 {
    let (journey, leg) = (&agent.journey, agent.journey.leg());
    let here_m = journey.odometer_m + agent.speed_ms * step_s;
    let eased =
        |squared: f64, at_m: f64| squared + 2.0 * f64::from(EASING_MS2) * (at_m - here_m).max(0.0);
    let parking = if journey.parks {
        eased(PARKING_MS * PARKING_MS, journey.goal_m)
    } else {
        f64::INFINITY
    };
    let speed_ms = eased(leg.exit_ms2.into(), leg.to_m)
        .min(parking)
        .sqrt()
        .min(leg.open_ms.into());
    let bend_ms = atlas.bend_ms(leg, journey.odometer_m);
    speed_ms.min(
        if agent.mode.is_rider() && bend_ms.is_finite() {
            steered_ms(agent.character.kind, &atlas.riding, bend_ms)
        } else {
            bend_ms
        }
        .into(),
    )
}
