//! Moves cars and riders along their tracks.

use super::Simulation;
use super::agent::{Agent, Slot};
use super::claims::Claim;
use super::gipps::{Driver, Leader};
use super::journey::Leg;
use crate::document::Mode;
use crate::network::{Body, Role, Track};

/// The hardest that anyone brakes, unless the only other choice is to touch.
const EMERGENCY_BRAKING_MS2: f64 = 5.0;

/// Brake lights come on above this deceleration, and below this speed.
const BRAKE_LIGHT_MS2: f64 = 0.6;
const STANDING_MS: f64 = 0.2;

/// The speed at which a vehicle turns off the road at the end of its trip.
const PARKING_MS: f64 = 2.5;

/// A leader's centre may be this much further than the stopping distance, and still matter.
const LEADER_REACH_M: f64 = 12.0;

pub struct Move {
    speed_ms: f64,
    odometer_m: f64,
    /// What the speed would be with nobody else about.
    desired_ms: f64,
}

/// The constraints on one vehicle, gathered one by one.
struct Outlook {
    driver: Driver,
    speed_ms: f64,
    odometer_m: f64,
    safe_ms: f64,
    /// The reading that must not be passed in this step, whatever the speed.
    limit_m: f64,
}

impl Outlook {
    fn safe_behind_ms(&self, reading_m: f64, speed_ms: f64) -> f64 {
        let gap_m = reading_m - self.odometer_m;
        if gap_m <= 0.0 {
            0.0
        } else {
            self.driver
                .safe_speed_ms(self.speed_ms, Leader { gap_m, speed_ms })
        }
    }

    /// Either stop at `hold_m`, or stay behind `follow_m`, which moves. Each is safe by itself.
    fn hold_or_follow(&mut self, hold_m: f64, follow_m: f64, leader_ms: f64) {
        let safe_ms = self
            .safe_behind_ms(hold_m, 0.0)
            .max(self.safe_behind_ms(follow_m, leader_ms));
        self.safe_ms = self.safe_ms.min(safe_ms);
        self.limit_m = self.limit_m.min(hold_m.max(follow_m));
    }
}

impl Simulation {
    pub(super) fn move_vehicles(&mut self) {
        let (mut moves, step_s) = (std::mem::take(&mut self.moves), self.settings.step_s);
        self.agents.decide(&mut moves, |slot, agent| {
            (!agent.is_walker()).then(|| self.drive(slot, agent))
        });
        for (slot, next) in self.agents.slots().zip(&moves) {
            let Some(next) = next else { continue };
            self.advance(slot, next.odometer_m);
            let agent = &mut self.agents[slot];
            let vertex = agent
                .journey
                .vertex(&self.network, agent.mode, next.odometer_m);
            let standing = next.speed_ms < STANDING_MS;
            agent.braking = standing || agent.speed_ms - next.speed_ms > BRAKE_LIGHT_MS2 * step_s;
            agent.stalled_s = if standing {
                agent.stalled_s + step_s
            } else {
                0.0
            };
            agent.delay_s += step_s * (1.0 - next.speed_ms / next.desired_ms).max(0.0);
            (agent.pose, agent.z_m, agent.speed_ms) = (vertex.pose, vertex.z_m, next.speed_ms);
            self.tallies[agent.mode].updates += 1;
        }
        self.moves = moves;
    }

    fn drive(&self, slot: Slot, agent: &Agent) -> Move {
        let (journey, step_s) = (&agent.journey, self.settings.step_s);
        let (speed_ms, odometer_m) = (agent.speed_ms, journey.odometer_m);
        let mut driver = agent.character.driver;
        driver.reaction_s = driver.reaction_s.max(step_s);
        let mut outlook = Outlook {
            driver,
            speed_ms,
            odometer_m,
            safe_ms: f64::INFINITY,
            limit_m: journey.limit_m(),
        };
        if !journey.is_fully_granted() {
            outlook.safe_ms = outlook.safe_behind_ms(journey.gate_m(), 0.0);
        }
        self.follow_leaders(slot, agent, &mut outlook);
        for duty in &agent.yields {
            if let Some(other) = duty.other(&self.agents) {
                let leader_ms = if other.is_walker() {
                    0.0
                } else {
                    other.speed_ms
                };
                outlook.hold_or_follow(
                    duty.hold_m,
                    other.journey.odometer_m + duty.follow_m,
                    leader_ms,
                );
            }
        }
        let open_ms =
            agent.open_speed_ms(self.network.track_of(journey.leg().link).limit_ms.into());
        let desired_ms = self.eased_speed_ms(agent).min(open_ms);
        let wanted_ms = driver
            .free_speed_ms(speed_ms, open_ms, step_s)
            .min(desired_ms)
            .min(outlook.safe_ms);
        let braked_ms = wanted_ms.max(speed_ms - EMERGENCY_BRAKING_MS2 * step_s);
        let reached_m = (odometer_m + braked_ms * step_s)
            .min(outlook.limit_m)
            .max(odometer_m);
        Move {
            speed_ms: (reached_m - odometer_m) / step_s,
            odometer_m: reached_m,
            desired_ms,
        }
    }

    /// Keeps behind whoever is next ahead on each granted link, and just beyond the last one.
    fn follow_leaders(&self, slot: Slot, agent: &Agent, outlook: &mut Outlook) {
        let journey = &agent.journey;
        let sight_m = outlook.driver.stopping_m(agent.speed_ms + 2.0) + LEADER_REACH_M;
        let in_sight = |leg: &Leg| leg.from_m < journey.odometer_m + sight_m;
        for leg in journey
            .granted_legs()
            .iter()
            .take_while(|leg| in_sight(leg))
        {
            let own = |claim: &Claim| claim.slot == slot && claim.zero_m == leg.zero_m;
            let ahead = self
                .claims
                .on(leg.link)
                .iter()
                .take_while(|claim| !own(claim))
                .last();
            if let Some(claim) = ahead.filter(|claim| claim.slot != slot) {
                self.follow(agent, leg, claim, outlook);
            }
        }
        let berth = journey.legs[journey.berth];
        for link in self.network.further_along(berth.link) {
            let leg = Leg {
                link,
                from_m: berth.zero_m + self.network.link(link).start_m(),
                ..berth
            };
            if !in_sight(&leg) {
                break;
            }
            if let Some(claim) = self
                .claims
                .on(link)
                .iter()
                .rfind(|claim| claim.slot != slot)
            {
                self.follow(agent, &leg, claim, outlook);
            }
        }
    }

    fn follow(&self, agent: &Agent, leg: &Leg, claim: &Claim, outlook: &mut Outlook) {
        let leader = &self.agents[claim.slot];
        let spacing_m = match self.network.track_of(leg.link).role {
            // The inside of a tight turn is much shorter than its track, so riders leave more.
            Role::Turn { .. } => Body::largest(Mode::Car).length_m + agent.character.gap_m,
            _ => agent
                .character
                .footprint_m()
                .midpoint(leader.character.footprint_m()),
        };
        // A leader that has yet to reach the link, by another way, is waited for outside it.
        let leader_m = leader.journey.odometer_m - claim.zero_m + leg.zero_m;
        outlook.hold_or_follow(
            leg.from_m - spacing_m,
            leader_m - spacing_m,
            leader.speed_ms,
        );
    }

    /// The speed from which the bends, the limits and the goal ahead can all be met gently.
    fn eased_speed_ms(&self, agent: &Agent) -> f64 {
        let journey = &agent.journey;
        let here_m = journey.odometer_m + agent.speed_ms * self.settings.step_s;
        let mut speed_ms = Track::eased_ms(PARKING_MS, (journey.goal_m - here_m).max(0.0));
        for (index, leg) in journey.legs[journey.current..].iter().enumerate() {
            let ahead_m = if index == 0 {
                0.0
            } else {
                (leg.from_m - here_m).max(0.0)
            };
            if Track::eased_ms(0.0, ahead_m) > speed_ms.min(agent.speed_ms + 5.0) {
                break;
            }
            let track = self.network.track_of(leg.link);
            let at_m = journey.odometer_m.max(leg.from_m) - leg.zero_m;
            let there_ms = track
                .bend_speed_ms(agent.mode, at_m)
                .min(agent.open_speed_ms(track.limit_ms.into()));
            speed_ms = speed_ms.min(Track::eased_ms(there_ms, ahead_m));
        }
        speed_ms
    }
}

impl Agent {
    fn open_speed_ms(&self, limit_ms: f64) -> f64 {
        self.character
            .cruising_ms
            .min(limit_ms * self.character.limit_share)
    }
}
