//! Moves cars and riders along their tracks.

use super::Simulation;
use super::agent::{Agent, Gait, Slot};
use super::cells::Hop;
use super::claims::Claim;
use super::gipps::{Driver, Leader};
use crate::document::Mode;
use crate::network::{Body, EASING_MS2, LinkIndex, Role};

/// The hardest that anyone brakes, unless the only other choice is to touch.
const EMERGENCY_BRAKING_MS2: f64 = 5.0;

/// Brake lights come on above this deceleration, and below this speed.
const BRAKE_LIGHT_MS2: f64 = 0.6;
const STANDING_MS: f64 = 0.2;

/// The speed at which a vehicle turns off the road at the end of its trip.
const PARKING_MS: f64 = 2.5;

/// A leader's centre may be this much further than the stopping distance, and still matter.
const LEADER_REACH_M: f64 = 12.0;

/// In each second, this share of drivers ease off for no reason, and lose so much speed.
const DAWDLING_SHARE: f64 = 0.06;
const DAWDLING_MS2: f64 = 0.7;

/// A vehicle's acceleration falls by this much for each unit of grade, down to the second figure's share.
const CLIMBING: [f64; 2] = [3.0, 0.4];

pub struct Move {
    speed_ms: f64,
    odometer_m: f64,
    /// What the speed would be with nobody else about.
    desired_ms: f64,
    hop: Option<Hop>,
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
        // Whichever leaves more room to stop in.
        let safe_ms = match follow_m > self.odometer_m
            && 2.0 * self.driver.braking_ms2 * (hold_m - follow_m) < leader_ms * leader_ms
        {
            true => self.safe_behind_ms(follow_m, leader_ms),
            false => self.safe_behind_ms(hold_m, 0.0),
        };
        self.safe_ms = self.safe_ms.min(safe_ms);
        self.limit_m = self.limit_m.min(hold_m.max(follow_m));
    }
}

impl Simulation {
    pub(super) fn move_vehicles(&mut self) {
        let (mut moves, step_s) = (std::mem::take(&mut self.moves), self.settings.step_s);
        self.agents
            .decide(Gait::Rolling, &mut moves, |slot, agent| {
                self.drive(slot, agent)
            });
        for (slot, next) in moves.drain(..) {
            self.advance(slot, next.odometer_m);
            let agent = &mut self.agents[slot];
            let standing = next.speed_ms < STANDING_MS;
            agent.braking = standing || agent.speed_ms - next.speed_ms > BRAKE_LIGHT_MS2 * step_s;
            agent.stalled_s = if standing {
                agent.stalled_s + step_s
            } else {
                0.0
            };
            agent.delay_s += step_s * (1.0 - next.speed_ms / next.desired_ms).max(0.0);
            (agent.speed_ms, agent.hop) = (next.speed_ms, next.hop);
            self.tallies[agent.mode].updates += 1;
        }
        self.moves = moves;
    }

    fn drive(&self, slot: Slot, agent: &Agent) -> Move {
        let (journey, step_s) = (&agent.journey, self.settings.step_s);
        if let Some(hop) = agent
            .hop
            .filter(|hop| hop.until_s > self.time_s() + step_s / 2.0)
        {
            return self.glide(agent, hop);
        }
        let (speed_ms, odometer_m, leg) = (agent.speed_ms, journey.odometer_m, journey.leg());
        let mut driver = agent.character.driver;
        driver.reaction_s = driver.reaction_s.max(step_s);
        driver.acceleration_ms2 *=
            (1.0 - CLIMBING[0] * f64::from(leg.grade)).clamp(CLIMBING[1], 1.0);
        let mut outlook = Outlook {
            driver,
            speed_ms,
            odometer_m,
            safe_ms: f64::INFINITY,
            limit_m: journey.limit_m(),
        };
        let sight_m = odometer_m
            + driver.stopping_m(speed_ms + 2.0 + driver.acceleration_ms2 * step_s)
            + LEADER_REACH_M;
        if journey.gate_m() < sight_m && !journey.is_fully_granted() {
            outlook.safe_ms = outlook.safe_behind_ms(journey.gate_m(), 0.0);
        }
        self.follow_leaders(slot, agent, sight_m, &mut outlook);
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
        let desired_ms = self.eased_speed_ms(agent);
        if self.moves_by_cells(agent) {
            return self.glide(
                agent,
                self.hop(agent, outlook.limit_m - odometer_m, desired_ms),
            );
        }
        // In a slow bend one still pulls away as on the road beyond it.
        let free_ms = driver.free_speed_ms(
            speed_ms,
            f64::from(leg.open_ms.max(journey.berth().open_ms)),
            step_s,
        );
        let mut wanted_ms = free_ms.min(desired_ms).min(outlook.safe_ms);
        if speed_ms > PARKING_MS && self.chance(agent) < DAWDLING_SHARE {
            wanted_ms = wanted_ms.min(speed_ms - DAWDLING_MS2 * step_s);
        }
        let braked_ms = wanted_ms.max(speed_ms - EMERGENCY_BRAKING_MS2 * step_s);
        let reached_m = (odometer_m + braked_ms * step_s)
            .min(outlook.limit_m)
            .max(odometer_m);
        Move {
            speed_ms: (reached_m - odometer_m) / step_s,
            odometer_m: reached_m,
            desired_ms,
            hop: None,
        }
    }

    /// From 0 to 1, by the driver and the second alone, so that it is the same at any step and on any thread.
    pub(super) fn chance(&self, agent: &Agent) -> f64 {
        let hash = (agent.id.0 << 32 ^ self.time_s() as u64 ^ self.settings.seed << 20)
            .wrapping_mul(0x9E37_79B9_7F4A_7C15);
        f64::from(((hash ^ hash >> 32).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 32) as u32)
            / 2_f64.powi(32)
    }

    fn glide(&self, agent: &Agent, hop: Hop) -> Move {
        let (odometer_m, step_s) = (agent.journey.odometer_m, self.settings.step_s);
        let speed_ms = (hop.to_m - odometer_m) / (hop.until_s - self.time_s());
        let is_last = hop.until_s < self.time_s() + 1.5 * step_s;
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

    /// Keeps behind whoever is next ahead on each granted link up to the reading `sight_m`, and just beyond the last one.
    fn follow_leaders(&self, slot: Slot, agent: &Agent, sight_m: f64, outlook: &mut Outlook) {
        let ahead_on = |link: LinkIndex, zero_m: f64| {
            let before = self
                .claims
                .on(link)
                .iter()
                .take_while(|claim| claim.slot != slot || claim.zero_m != zero_m);
            before.last().filter(|claim| claim.slot != slot)
        };
        for leg in agent
            .journey
            .granted_legs()
            .iter()
            .take_while(|leg| leg.from_m < sight_m)
        {
            if let Some(claim) = ahead_on(leg.index, leg.zero_m) {
                self.follow(
                    agent,
                    matches!(leg.role, Role::Turn { .. }),
                    [leg.zero_m, leg.from_m],
                    claim,
                    outlook,
                );
            }
        }
        let berth = agent.journey.berth();
        for further in (1..=berth.further).filter(|_| berth.to_m < sight_m) {
            if let Some(claim) = self
                .claims
                .on(berth.index.further(further))
                .iter()
                .rfind(|claim| claim.slot != slot)
            {
                self.follow(agent, false, [berth.zero_m, berth.to_m], claim, outlook);
            }
        }
        if let Some((change, claim)) = agent
            .change
            .and_then(|it| Some((it, ahead_on(it.bay, it.zero_m)?)))
        {
            self.follow(agent, false, [change.zero_m, f64::MIN], claim, outlook);
        }
    }

    /// Given the readings at the start of the track and of the link.
    fn follow(
        &self,
        agent: &Agent,
        is_turn: bool,
        [zero_m, from_m]: [f64; 2],
        claim: &Claim,
        outlook: &mut Outlook,
    ) {
        let leader = &self.agents[claim.slot];
        let spacing_m = match is_turn {
            // The inside of a tight turn is much shorter than its track, so riders leave more.
            true => Body::largest(Mode::Car).length_m + agent.character.gap_m,
            false => agent
                .character
                .footprint_m()
                .midpoint(leader.character.footprint_m()),
        };
        // A leader that has yet to reach the link, by another way, is waited for outside it.
        let leader_m = leader.journey.odometer_m - claim.zero_m + zero_m;
        outlook.hold_or_follow(from_m - spacing_m, leader_m - spacing_m, leader.speed_ms);
    }

    /// The speed from which the bends, the limits and the goal ahead can all be met gently.
    pub(super) fn eased_speed_ms(&self, agent: &Agent) -> f64 {
        let (journey, leg) = (&agent.journey, agent.journey.leg());
        let here_m = journey.odometer_m + agent.speed_ms * self.settings.step_s;
        let eased = |squared: f64, at_m: f64| {
            squared + 2.0 * f64::from(EASING_MS2) * (at_m - here_m).max(0.0)
        };
        let parking = if journey.parks {
            eased(PARKING_MS * PARKING_MS, journey.goal_m)
        } else {
            f64::INFINITY
        };
        let speed_ms = eased(leg.exit_ms2.into(), leg.to_m)
            .min(parking)
            .sqrt()
            .min(leg.open_ms.into());
        speed_ms.min(self.atlas.bend_ms(leg, journey.odometer_m).into())
    }
}
