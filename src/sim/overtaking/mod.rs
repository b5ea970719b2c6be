//! Passing a rider between two junctions: by another rider within the lane, or by anyone through
//! the oncoming lane.
//!
//! The passer follows as usual until it is out to the side, then pays no heed to the riders there,
//! and changes places with each in the queue once it is clear ahead. The oncoming lane is held for
//! it. If it cannot finish, it falls back.

mod pass;

pub use self::pass::{Pass, Phase};

use self::pass::class;
use super::Simulation;
use super::agent::Agent;
use super::claims::{Block, Claim};
use super::models::gipps::Leader;
use super::oncoming;
use super::store::Slot;
use super::vehicles::Road;
use crate::document::Mode;
use crate::network::{Kind, LinkKind, RIDER_SLACK_M, Side};

/// What a driver leaves beside a rider, and the least from middle to middle of two riders.
const SPARE_M: f64 = 1.5;
const ABREAST_M: f64 = 0.64;

/// A rider needs the first room to pass within the lane, and goes as far as the second if that is
/// through the oncoming one.
const RIDER_OUT_M: [f64; 2] = [0.68, 0.8];

/// Whoever is held up looks for a chance this often, from so many seconds and metres behind.
const LOOK_S: f64 = 1.0;
const NEAR_S: f64 = 3.0;
const NEAR_M: f64 = 8.0;

/// For a driver and for a rider: the least gain in speed that is worth it, the time and the least
/// distance for moving over, the longest time in the oncoming lane, and how near no other pass may
/// be.
const GAIN_MS: [f64; 2] = [1.5, 0.3];
const MOVING_S: [f64; 2] = [1.8, 1.2];
const MOVING_M: [f64; 2] = [9.0, 5.0];
const LONGEST_S: [f64; 2] = [14.0, 20.0];
pub const ALONE_M: [f64; 2] = [80.0, 20.0];

/// One rider in so many stays beside another instead of following, if there is at least the second
/// figure to go.
const SOCIABLE: u64 = 4;
const WORTH_IT_M: f64 = 40.0;

/// What is left to a rider who has been passed.
const HEADWAY_S: f64 = 0.6;

/// One who falls back is this much slower.
const FALLING_BACK_MS: f64 = 1.5;

/// How long and how far it takes to gain a distance on someone, and the speed by then. `None` if it
/// takes minutes.
fn effort(agent: &Agent, other_ms: f64, mut gain_m: f64) -> Option<(f64, f64, f64)> {
    let (mut speed_ms, mut length_m, open_ms) =
        (agent.speed_ms, 0.0, agent.journey.leg().open_ms.into());
    (1..240).find_map(|half_seconds| {
        speed_ms = agent.character.driver.free_speed_ms(speed_ms, open_ms, 0.5);
        (length_m, gain_m) = (
            length_m + speed_ms / 2.0,
            gain_m - (speed_ms - other_ms) / 2.0,
        );
        (gain_m < 0.0).then_some((f64::from(half_seconds) / 2.0, length_m, speed_ms))
    })
}

impl Road<'_> {
    /// A first look, at the agent alone.
    pub(super) fn may_pass(&self, agent: &Agent) -> bool {
        let (journey, leg) = (&agent.journey, agent.journey.leg());
        self.has_riders
            && !agent.leaders.is_empty()
            && journey.is_in_its_berth()
            && leg.kind == LinkKind::Storage
            && !leg.has_neighbours
            && agent.hop.is_none()
            && agent.trail.is_none()
            && (self.ticks + agent.id.0)
                .is_multiple_of((LOOK_S / self.settings.step_s).ceil() as u64)
            && journey.limit_m() - journey.odometer_m > 4.0 * MOVING_M[class(agent)]
    }
}

impl Simulation {
    /// Whether a passer that is out to the side is clear of another agent in its bay.
    pub(super) fn is_clear_of(&self, passer: &Agent, other: Slot) -> bool {
        let (pass, other) = (
            passer.pass.filter(|it| it.phase == Phase::Beside),
            &self.agents[other],
        );
        pass.zip(other.sway.as_deref()).is_some_and(|(_, sway)| {
            other.pass.is_none()
                && passer.sway.as_ref().is_none_or(|own| {
                    sway.makes_way_s > self.time_s() && sway.out_m() + ABREAST_M <= own.out_m()
                })
        })
    }

    /// How far ahead of a rider a passer must be, for them to follow it without a shock.
    fn lead_m(&self, passer: &Agent, rider: &Claim) -> f64 {
        rider.spacing_m(&passer.character)
            + self.agents[rider.slot].speed_ms * HEADWAY_S.max(1.2 * self.settings.step_s)
    }

    /// The place of an agent's claim in its bay, and the claims there.
    fn in_line(&self, slot: Slot) -> Option<(usize, &[Claim])> {
        let leg = self.agents[slot].journey.leg();
        let claims = self.claims.on(leg.index);
        Some((
            claims
                .iter()
                .position(|it| it.slot == slot && it.zero_m == leg.zero_m)?,
            claims,
        ))
    }

    pub(super) fn begin_pass(&mut self, slot: Slot) -> Option<()> {
        let (agent, motions, (position, claims)) = (
            &self.agents[slot],
            self.agents.motions(),
            self.in_line(slot)?,
        );
        let (journey, leg, class, at_m) = (
            &agent.journey,
            *agent.journey.leg(),
            class(agent),
            agent.journey.place().at_m,
        );
        let ahead = claims[..position]
            .last()
            .filter(|it| it.berthed && !it.is_passing)?;
        let (other, apart_m) = (
            Some(&self.agents[ahead.slot]).filter(|it| it.mode.is_rider())?,
            ahead.at_m(motions) - at_m,
        );
        let (gain_ms, left_m) = (
            f64::from(leg.open_ms) - other.speed_ms.max(other.journey.leg().open_ms.into()),
            journey.limit_m() - journey.odometer_m - 1.0,
        );
        let is_alone = claims[position + 1..]
            .iter()
            .all(|it| !it.is_passing || at_m - it.at_m(motions) > ALONE_M[0])
            && claims[..position]
                .iter()
                .all(|it| !it.is_passing || class == 1);
        (is_alone
            && agent.change.is_none()
            && other.speed_ms > 1.5
            && gain_ms > 0.0
            && apart_m < NEAR_M + NEAR_S * agent.speed_ms
            && !self.crowd.is_shared(leg.index))
        .then_some(())?;

        let moving_m = MOVING_M[class]
            .max(MOVING_S[class] * agent.speed_ms)
            .max(2.0 * agent.character.body.length_m);
        let needs = effort(agent, other.speed_ms, apart_m + self.lead_m(agent, ahead))
            .filter(|_| gain_ms > GAIN_MS[class]);
        let needs = needs.map(|(time_s, length_m, speed_ms)| {
            (
                time_s + moving_m / agent.speed_ms.max(2.0),
                moving_m
                    + length_m
                    + agent.character.driver.stopping_m(speed_ms) / 2.0
                    + MOVING_M[class],
                speed_ms,
            )
        });
        let plain = Pass {
            phase: Phase::Leaving,
            out_m: leg.room_m.into(),
            span_m: [journey.odometer_m, journey.odometer_m + moving_m],
            end_m: journey.odometer_m + left_m,
            oncoming: None,
            most_ms: f32::INFINITY,
            is_sociable: false,
        };
        let pass = if class == 1 && plain.out_m >= RIDER_OUT_M[0] {
            let finishes = needs.is_some_and(|it| it.1 < left_m);
            let is_sociable = gain_ms < 3.0 * GAIN_MS[1]
                && agent.id.0.is_multiple_of(SOCIABLE)
                && left_m > 2.0 * WORTH_IT_M;
            (finishes || is_sociable).then_some(Pass {
                is_sociable,
                ..plain
            })?
        } else {
            let (time_s, length_m, speed_ms) = needs.filter(|it| it.0 < LONGEST_S[class])?;
            // Even if all who are ahead come to stand at the gate, there is room to pull in behind
            // them.
            let free_m = left_m
                - claims[..position]
                    .iter()
                    .map(|it| f64::from(it.footprint_m))
                    .sum::<f64>();
            let is_open = claims[..position].iter().all(|it| {
                self.agents[it.slot].mode.is_rider()
                    || it.at_m(motions) > at_m + length_m / 2.0
                        && motions[it.slot.get()].speed_ms > 3.0
            });
            (length_m < free_m && is_open).then_some(())?;
            let length_m = (length_m + agent.character.driver.stopping_m(speed_ms)).min(free_m);
            let out_m = self.out_m(agent);
            Pass {
                out_m,
                end_m: journey.odometer_m + length_m,
                oncoming: Some(
                    oncoming::beside(&self.network, agent, out_m, length_m).filter(|&it| {
                        self.is_free_for(it, time_s) && self.claims.blocks(leg.index).is_empty()
                    })?,
                ),
                ..plain
            }
        };
        self.agents[slot].pass = Some(pass);
        self.hold_the_road(slot);
        Some(())
    }

    /// How far one goes from one's line, to pass through the oncoming lane.
    fn out_m(&self, agent: &Agent) -> f64 {
        let riders_m = match self.network.track_of(agent.journey.leg().link).side {
            Side::Parallel([left_m, _]) => -self.network.drive().kerb_sign() * f64::from(left_m),
            Side::Own(_) => 0.0,
        };
        match agent.mode {
            Mode::Car => {
                riders_m
                    + RIDER_SLACK_M
                    + Kind::Bicycle
                        .body()
                        .width_m
                        .midpoint(agent.character.body.width_m)
                    + SPARE_M
                    + 0.08
            }
            _ => RIDER_OUT_M[1],
        }
    }

    /// Tells those behind and those who come the other way of an agent's pass.
    pub(super) fn hold_the_road(&mut self, slot: Slot) -> Option<()> {
        let pass = self.agents.get(slot)?.pass?;
        self.mark_as_passing(slot, true);
        let (bay, span_m) = pass.oncoming?;
        self.add_block(
            bay,
            Block {
                slot,
                span_m: span_m.map(f64::from),
                clear_m: f64::INFINITY,
                passing: Default::default(),
            },
        );
        Some(())
    }

    pub(super) fn end_pass(&mut self, slot: Slot) -> Option<()> {
        let pass = self.agents[slot].pass.take()?;
        self.mark_as_passing(slot, false);
        let bay = self.network.numbering().of(pass.oncoming?.0);
        self.claims
            .change(bay, |queue| queue.blocks.retain(|it| it.slot != slot));
        self.find_all_leaders(bay);
        Some(())
    }

    fn mark_as_passing(&mut self, slot: Slot, is_passing: bool) {
        let agent = &self.agents[slot];
        for bay in [
            Some(agent.journey.leg().index),
            agent.trail.map(|it| it.bay),
        ]
        .into_iter()
        .flatten()
        {
            self.claims.change(bay, |queue| {
                queue
                    .claims
                    .iter_mut()
                    .filter(|it| it.slot == slot)
                    .for_each(|it| it.is_passing = is_passing)
            });
            self.find_all_leaders(bay);
        }
    }

    /// Follows each of a passer's steps.
    pub(super) fn go_on_passing(&mut self, slot: Slot) -> Option<()> {
        let agent = &self.agents[slot];
        let (mut pass, odometer_m, bay) = (
            agent.pass?,
            agent.journey.odometer_m,
            agent.journey.leg().index,
        );
        let (is_out, is_back) = agent.sway.as_ref().map_or(
            (odometer_m >= pass.span_m[1], odometer_m >= pass.span_m[1]),
            |it| {
                (
                    it.out_m() > pass.out_m - 0.01,
                    it.out_m() <= RIDER_SLACK_M.min(agent.journey.leg().room_m.into()) + 1e-6,
                )
            },
        );
        match pass.phase {
            Phase::Returning if is_back || odometer_m >= pass.end_m => return self.end_pass(slot),
            Phase::Leaving if is_out => pass.phase = Phase::Beside,
            Phase::Leaving if odometer_m >= pass.limit_m(agent) - 0.5 && class(agent) == 1 => {
                pass.phase = Phase::Returning
            }
            _ => {}
        }
        self.agents[slot].pass = Some(pass);
        if pass.phase != Phase::Returning {
            self.ask_for_room(slot);
        }
        if pass.phase == Phase::Beside {
            while self.move_up(slot).is_some() {}
            self.agents[slot].pass = Some(self.judge(slot, pass)?);
        }
        let (position, claims) = self.in_line(slot)?;
        for place in position..claims.len().min(position + 4) {
            self.find_leaders(self.claims.on(bay)[place].slot);
        }
        Some(())
    }

    /// Riders move to the kerb for a rider who comes up behind them.
    fn ask_for_room(&mut self, slot: Slot) -> Option<()> {
        let (leg, at_m, until_s) = (
            *self.agents[slot].journey.leg(),
            self.agents[slot].journey.place().at_m,
            self.time_s() + 2.5 * self.settings.step_s,
        );
        for place in (0..self
            .in_line(slot)
            .filter(|_| self.agents[slot].mode.is_rider())?
            .0)
            .rev()
        {
            let claim = Some(self.claims.on(leg.index)[place])
                .filter(|it| it.at_m(self.agents.motions()) < at_m + ALONE_M[1])?;
            self.agents[claim.slot].sway.as_mut()?.makes_way_s = until_s;
        }
        Some(())
    }

    /// Changes places with the next in line, if that is a rider who has been left behind.
    fn move_up(&mut self, slot: Slot) -> Option<()> {
        let (agent, (position, claims)) = (&self.agents[slot], self.in_line(slot)?);
        let passed = *claims[..position].last().filter(|it| {
            it.berthed
                && !it.is_passing
                && agent.journey.place().at_m - it.at_m(self.agents.motions())
                    > self.lead_m(agent, it)
        })?;
        self.claims.change(agent.journey.leg().index, |queue| {
            queue.claims.swap(position - 1, position)
        });
        self.announce(passed.slot, false);
        self.agents[passed.slot].refusal = None;
        Some(())
    }

    /// Whether to go on past the next rider, to pull in, or to fall back until that can be done.
    fn judge(&self, slot: Slot, pass: Pass) -> Option<Pass> {
        let (agent, motions, (position, claims)) = (
            &self.agents[slot],
            self.agents.motions(),
            self.in_line(slot)?,
        );
        let (at_m, odometer_m, class) = (
            agent.journey.place().at_m,
            agent.journey.odometer_m,
            class(agent),
        );
        let left_m = pass.limit_m(agent) - odometer_m;
        if let Some(ahead) = claims[..position].last() {
            let (apart_m, spacing_m, speed_ms) = (
                ahead.at_m(motions) - at_m,
                ahead.spacing_m(&agent.character),
                f64::from(motions[ahead.slot.get()].speed_ms),
            );
            let is_next = ahead.berthed
                && !ahead.is_passing
                && self.agents[ahead.slot].mode.is_rider()
                && apart_m < NEAR_M + NEAR_S * agent.speed_ms;
            if is_next && pass.is_sociable && left_m > WORTH_IT_M / 2.0 {
                return Some(Pass {
                    most_ms: (speed_ms + 0.5 * apart_m).max(0.0) as f32,
                    ..pass
                });
            }
            if is_next
                && effort(agent, speed_ms, apart_m + self.lead_m(agent, ahead))
                    .is_some_and(|it| it.1 < left_m)
            {
                return Some(Pass {
                    most_ms: f32::INFINITY,
                    ..pass
                });
            }
            let leader = Leader {
                gap_m: apart_m - spacing_m,
                speed_ms,
            };
            if leader.gap_m < 0.0
                || agent.character.driver.safe_speed_ms(agent.speed_ms, leader)
                    < agent.speed_ms - 0.5
            {
                return Some(Pass {
                    most_ms: (speed_ms - FALLING_BACK_MS).max(0.0) as f32,
                    ..pass
                });
            }
        }
        let is_clear_behind = claims
            .get(position + 1)
            .is_none_or(|it| at_m - it.at_m(motions) >= it.spacing_m(&agent.character) - 1e-3);
        let length_m = MOVING_M[class]
            .max(MOVING_S[class] * agent.speed_ms)
            .max(2.0 * agent.character.body.length_m)
            .min(pass.end_m - odometer_m);
        Some(if is_clear_behind {
            Pass {
                phase: Phase::Returning,
                span_m: [odometer_m, odometer_m + length_m],
                most_ms: f32::INFINITY,
                ..pass
            }
        } else {
            Pass {
                most_ms: f32::INFINITY,
                ..pass
            }
        })
    }
}
