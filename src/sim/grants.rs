//! Makes and ends grants, and works out who must then wait for whom.

use std::ops::RangeInclusive;

use super::Simulation;
use super::character::{CAR_GAP_M, Character};
use super::claims::{Block, Claim, Order, Shadow, Yield};
use super::leg::Leg;
use super::store::Slot;
use crate::network::{Conflict, Kind, LinkId, LinkIndex, LinkKind, Role};

/// A conflict with a grant that someone holds already.
#[derive(Clone, Copy)]
pub struct Meeting {
    pub order: Order,
    /// If the holder goes first, what is owed to it.
    pub owed: Yield,
    /// What it would owe otherwise.
    pub owing: Yield,
}

/// A turn that can be taken this fast is not tight.
const GENTLE_MS: f32 = 3.0;

/// From centre to centre, behind the holder of a claim.
fn spacing_m(character: &Character, leg: &Leg, claim: &Claim) -> f64 {
    // The inside of a tight turn is much shorter than its track, so riders leave more.
    let is_gentle = leg.entry_ms > GENTLE_MS
        && character.kind.mode().is_rider()
        && claim.footprint_m < Kind::Car.body().length_m as f32;
    let least_m = if matches!(leg.role, Role::Connector { .. }) && !is_gentle {
        Kind::Car.body().length_m + character.gap_m
    } else {
        0.0
    };
    claim.spacing_m(character).max(least_m)
}

/// No vehicle keeps further than this from the centre of the one ahead.
pub const MOST_SPACING_M: f64 = Kind::Bus.body().length_m + CAR_GAP_M;

impl Simulation {
    /// Finds the meetings on `legs`. It gives up, and says `false`, if `is_put_off` by someone who
    /// wants a conflicting link. That is told the own reading at the conflict, and the other's.
    pub(super) fn find_meetings(
        &self,
        slot: Slot,
        is_long: bool,
        legs: &[Leg],
        meetings: &mut Vec<Meeting>,
        is_put_off: impl Fn(Slot, [f64; 2]) -> bool,
    ) -> bool {
        let motions = self.agents.motions();
        let mut meet = |leg: &Leg, conflict: &Conflict, claim: &Claim| {
            let ([own_from_m, own_to_m], [from_m, to_m]) = (
                conflict.own_span_m().map(|it| leg.zero_m + it),
                conflict.other_span_m().map(|it| claim.zero_m + it),
            );
            let (other, clear_m, apart_m) = (
                motions[claim.slot.get()],
                to_m.min(claim.until_m),
                leg.zero_m - claim.zero_m,
            );
            if claim.slot != slot
                && other.odometer_m < clear_m
                && motions[slot.get()].odometer_m < own_to_m
            {
                meetings.push(Meeting {
                    order: claim.order,
                    owed: Yield {
                        slot: claim.slot,
                        serial: other.serial,
                        hold_m: own_from_m.max(leg.from_m),
                        clear_m,
                        follow_m: apart_m - conflict.other_lead_m(),
                    },
                    owing: Yield {
                        slot,
                        serial: motions[slot.get()].serial,
                        hold_m: from_m,
                        clear_m: own_to_m.min(leg.to_m),
                        follow_m: -apart_m - conflict.own_lead_m(),
                    },
                });
            }
        };
        for leg in legs.iter().filter(|leg| leg.kind == LinkKind::ConflictArea) {
            for encounter in self
                .atlas
                .encounters(leg.others)
                .iter()
                .filter(|it| !it.is_beside)
            {
                let Some(queue) = self.claims.queue(encounter.other) else {
                    continue;
                };
                let at_m = |zero_m: f64| {
                    [
                        leg.zero_m + encounter.conflict.own_span_m()[0],
                        zero_m + encounter.conflict.other_span_m()[0],
                    ]
                };
                if !encounter.is_with_long
                    && queue
                        .wants
                        .iter()
                        .any(|&(other, zero_m)| other != slot && is_put_off(other, at_m(zero_m)))
                {
                    return false;
                }
                for claim in queue
                    .claims
                    .iter()
                    .filter(|claim| claim.is_long == encounter.is_with_long)
                {
                    meet(leg, &encounter.conflict, claim);
                }
            }
            for shadow in self
                .claims
                .queue(leg.index)
                .filter(|_| !is_long)
                .into_iter()
                .flat_map(|queue| &queue.shadows)
            {
                meet(leg, &shadow.conflict, &shadow.claim);
            }
        }
        true
    }

    /// Tells those who give way whether the agent wants its next passage. That must be taken back
    /// before the passage changes.
    pub(super) fn announce(&mut self, slot: Slot, wants: bool) {
        let agent = &mut self.agents[slot];
        if std::mem::replace(&mut agent.is_announced, wants) != wants {
            for leg in agent
                .journey
                .passage()
                .iter()
                .filter(|leg| leg.kind == LinkKind::ConflictArea)
            {
                self.claims.change(leg.index, |queue| {
                    if wants {
                        queue.wants.push((slot, leg.zero_m))
                    } else {
                        queue.wants.retain(|it| it.0 != slot)
                    }
                });
            }
        }
    }

    /// Gives the agent `passage`, in its place among the `meetings`. [`Order::LAST`] is after every
    /// grant so far.
    pub(super) fn grant(
        &mut self,
        slot: Slot,
        passage: RangeInclusive<usize>,
        mut order: Order,
        meetings: &[Meeting],
    ) {
        if order == Order::LAST {
            self.claims.latest = self.claims.latest.next();
            order = self.claims.latest;
        }
        self.announce(slot, false);
        self.go_before(order, meetings);
        let agent = &mut self.agents[slot];
        let journey = &mut agent.journey;
        agent.yields.extend(
            meetings
                .iter()
                .filter(|it| it.order < order)
                .map(|it| it.owed),
        );
        let next_in_line = self.claims.unberth(journey.berth().index, slot, order);
        let mut passed = smallvec::SmallVec::<[Slot; 8]>::new();
        for leg in journey.legs[passage.clone()].iter() {
            let claim = Claim::new(slot, &agent.character, leg, order);
            let position = self
                .claims
                .on(leg.index)
                .iter()
                .rposition(|it| it.order <= order)
                .map_or(0, |it| it + 1);
            passed.extend(self.claims.insert(leg.index, position, claim));
            for encounter in self
                .atlas
                .encounters(leg.others)
                .iter()
                .filter(|it| claim.is_long && !it.is_with_long)
            {
                self.claims.change(encounter.other, |queue| {
                    queue.shadows.push(Shadow {
                        claim,
                        conflict: encounter.conflict.reversed(leg.link),
                    })
                });
            }
        }
        journey.berth = *passage.end();
        journey.look_ahead(&mut self.atlas, &agent.character);
        (
            agent.refused_s,
            agent.refusal,
            agent.asks_s,
            agent.granted_delay_s,
        ) = (0.0, None, 0.0, agent.delay_s);
        if let Some(next) = next_in_line {
            self.agents[next].asks_s = 0.0;
        }
        passed
            .into_iter()
            .chain([slot])
            .for_each(|slot| self.find_leaders(slot));
    }

    /// Tells the holders of grants that are later than `order` to wait.
    pub(super) fn go_before(&mut self, order: Order, meetings: &[Meeting]) {
        for Meeting { owed, owing, .. } in meetings.iter().filter(|it| it.order > order) {
            self.agents[owed.slot].yields.push(*owing);
        }
    }

    /// Puts a vehicle among those in a bay.
    pub(super) fn cut_in(&mut self, bay: LinkIndex, position: usize, claim: Claim) {
        let behind = self.claims.insert(bay, position, claim);
        behind
            .into_iter()
            .chain([claim.slot])
            .for_each(|slot| self.find_leaders(slot));
    }

    /// Ends a claim before its holder has reached the end of the link.
    pub(super) fn withdraw(&mut self, link: LinkIndex, slot: Slot) {
        if let Some(behind) = self.claims.release(link, slot).filter(|&it| it != slot) {
            self.find_leaders(behind);
        }
    }

    pub(super) fn lift_shadows(&mut self, slot: Slot, encounters: [u32; 2]) {
        for encounter in self
            .atlas
            .encounters(encounters)
            .iter()
            .filter(|it| !it.is_with_long)
        {
            self.claims.change(encounter.other, |queue| {
                queue
                    .shadows
                    .iter()
                    .position(|it| it.claim.slot == slot)
                    .map(|oldest| queue.shadows.remove(oldest))
            });
        }
    }

    /// Ends all of an agent's claims.
    pub(super) fn disclaim(&mut self, slot: Slot) {
        self.end_pass(slot);
        self.announce(slot, false);
        let agent = &self.agents[slot];
        for bay in [agent.trail.map(|it| it.bay), agent.change.map(|it| it.bay)]
            .into_iter()
            .flatten()
        {
            self.withdraw(bay, slot);
        }
        let journey = &self.agents[slot].journey;
        for place in journey.current..=journey.berth {
            let agent = &self.agents[slot];
            let leg = agent.journey.legs[place];
            if agent.character.kind.is_long() {
                self.lift_shadows(slot, leg.others);
            }
            self.withdraw(leg.index, slot);
        }
    }

    /// Has the vehicles in a bay stop short of someone who is in it.
    pub(super) fn add_block(&mut self, bay: LinkId, block: Block) {
        let bay = self.network.numbering().of(bay);
        self.claims.change(bay, |queue| queue.blocks.push(block));
        self.find_all_leaders(bay);
    }

    pub(super) fn find_all_leaders(&mut self, bay: LinkIndex) {
        for place in 0..self.claims.on(bay).len() {
            self.find_leaders(self.claims.on(bay)[place].slot);
        }
    }

    /// Must follow any change of who is next ahead of a vehicle, other than by their driving on.
    pub(super) fn find_leaders(&mut self, slot: Slot) {
        let mut leaders = std::mem::take(&mut self.agents[slot].leaders);
        leaders.clear();
        let (agent, motions) = (&self.agents[slot], self.agents.motions());
        let ahead_on = |link: LinkIndex, zero_m: f64| {
            let claims = self.claims.on(link);
            let before = claims
                .iter()
                .take_while(|claim| claim.slot != slot || claim.zero_m != zero_m)
                .count();
            let mut goes_on = true;
            let heeded = claims[..before]
                .iter()
                .rev()
                .filter(|claim| agent.pass.is_none() || !self.is_clear_of(agent, claim.slot));
            heeded.take_while(move |claim| {
                std::mem::replace(&mut goes_on, claim.is_passing) && claim.slot != slot
            })
        };
        let mut follow = |claim: &Claim, [zero_m, from_m]: [f64; 2], spacing_m: f64| {
            // A leader that has yet to reach the link, by another way, is waited for outside it.
            let duty = Yield {
                slot: claim.slot,
                serial: motions[claim.slot.get()].serial,
                hold_m: from_m - spacing_m,
                clear_m: claim.until_m,
                follow_m: zero_m - claim.zero_m - spacing_m,
            };
            match leaders.last_mut() {
                Some(last)
                    if last.slot == duty.slot && (last.follow_m - duty.follow_m).abs() < 1e-3 =>
                {
                    last.clear_m = last.clear_m.max(duty.clear_m)
                }
                _ => leaders.push(duty),
            }
        };
        for leg in agent.journey.granted_legs() {
            for claim in ahead_on(leg.index, leg.zero_m) {
                follow(
                    claim,
                    [leg.zero_m, leg.from_m],
                    spacing_m(&agent.character, leg, claim),
                );
            }
        }
        for (change, claim) in agent
            .change
            .into_iter()
            .flat_map(|it| ahead_on(it.bay, it.zero_m).map(move |claim| (it, claim)))
        {
            follow(
                claim,
                [change.zero_m, f64::MIN],
                claim.spacing_m(&agent.character),
            );
        }
        let bays = agent
            .journey
            .granted_legs()
            .iter()
            .map(|leg| (leg.index, leg.zero_m))
            .chain(agent.change.map(|it| (it.bay, it.zero_m)));
        for (block, zero_m) in bays
            .filter_map(|(bay, zero_m)| {
                Some(
                    self.claims
                        .queue(bay)?
                        .blocks
                        .iter()
                        .map(move |it| (it, zero_m)),
                )
            })
            .flatten()
        {
            if agent.journey.odometer_m < zero_m + block.span_m[0]
                && !block.passing.contains(&motions[slot.get()].serial)
            {
                let hold_m = zero_m + block.span_m[0] - Block::standoff_m(&agent.character);
                leaders.push(Yield {
                    slot: block.slot,
                    serial: motions[block.slot.get()].serial,
                    hold_m,
                    clear_m: block.clear_m,
                    follow_m: f64::NEG_INFINITY,
                });
            }
        }
        self.agents[slot].leaders = leaders;
    }
}
