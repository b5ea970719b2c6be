//! Who has been granted each link, and whom a new grant must yield to.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::Simulation;
use super::agent::{Agent, AgentId, Agents, Slot};
use crate::network::{LinkId, LinkKind, Network, PerLink};

/// A queue closes up ever more slowly, so a bay is never planned full to the last centimetre.
const PACKING_SLACK_M: f64 = 0.6;

#[derive(Clone, Copy, Debug)]
pub struct Claim {
    pub slot: Slot,
    /// The holder's odometer reading at the start of the link's track.
    pub zero_m: f64,
    /// The holder has been granted nothing beyond this link, and takes up room in it.
    pub berthed: bool,
}

/// A duty to let another agent through a conflict first.
#[derive(Clone, Copy, Debug)]
pub struct Yield {
    slot: Slot,
    id: AgentId,
    /// The own reading at which the conflict begins.
    pub hold_m: f64,
    /// The other's reading at which it is over.
    pub clear_m: f64,
    /// Added to the other's reading, the own reading up to which it can be followed.
    pub follow_m: f64,
}

impl Yield {
    /// The other agent, while it is still in the way.
    pub fn other<'a>(&self, agents: &'a Agents) -> Option<&'a Agent> {
        agents
            .get(self.slot)
            .filter(|other| other.id == self.id && other.journey.odometer_m < self.clear_m)
    }
}

/// For each link, its claims in the order in which their holders pass along it.
/// Walkers claim zones only: in a bay they steer round each other.
pub struct Claims(PerLink<VecDeque<Claim>>);

impl Claims {
    pub fn new(network: &Network) -> Self {
        Self(PerLink::new(network, VecDeque::new()))
    }

    pub fn on(&self, link: LinkId) -> &VecDeque<Claim> {
        &self.0[link]
    }

    pub fn insert(&mut self, link: LinkId, position: usize, claim: Claim) {
        self.0[link].insert(position, claim);
    }

    /// Drops the holder's earliest claim on the link, if it has one.
    pub fn release(&mut self, link: LinkId, slot: Slot) {
        let queue = &mut self.0[link];
        if let Some(position) = queue.iter().position(|claim| claim.slot == slot) {
            queue.remove(position);
        }
    }

    /// The vehicles that have a berth in a bay, from its gate backwards.
    pub fn berthed(&self, bay: LinkId) -> impl Iterator<Item = Slot> {
        self.on(bay)
            .iter()
            .filter(|claim| claim.berthed)
            .map(|claim| claim.slot)
    }
}

/// Whether a queue with these footprints has all of its centres within `length_m`.
pub fn queue_fits(footprints_m: impl Iterator<Item = f64>, length_m: f64) -> bool {
    let (mut span_m, mut before_m) = (0.0, None);
    for footprint_m in footprints_m {
        span_m += before_m
            .replace(footprint_m)
            .map_or(0.0, |before_m| footprint_m.midpoint(before_m));
    }
    span_m == 0.0 || span_m + PACKING_SLACK_M <= length_m
}

impl Simulation {
    /// Whether the agent can join the back of `bay` and stand clear of the zone before it.
    pub(super) fn has_room(&self, bay: LinkId, slot: Slot) -> bool {
        let queue = self
            .claims
            .berthed(bay)
            .filter(|&other| other != slot)
            .chain([slot]);
        let footprints_m = queue.map(|slot| self.agents[slot].character.footprint_m());
        queue_fits(footprints_m, self.network.link(bay).length_m())
    }

    /// Whether there would be room for one more after the agent, or the bay is empty. Those who
    /// join from a side road leave that room, so that a ring of main roads cannot fill and lock.
    pub(super) fn has_room_to_spare(&self, bay: LinkId, slot: Slot) -> bool {
        let queue = self.claims.berthed(bay).chain([slot, slot]);
        let footprints_m = queue.map(|slot| self.agents[slot].character.footprint_m());
        self.claims.berthed(bay).all(|other| other == slot)
            || queue_fits(footprints_m, self.network.link(bay).length_m())
    }

    /// What the agent would owe to earlier grants, if it were granted `passage`.
    pub(super) fn yields(
        &self,
        slot: Slot,
        passage: RangeInclusive<usize>,
    ) -> impl Iterator<Item = Yield> {
        self.agents[slot].journey.legs[passage]
            .iter()
            .flat_map(move |leg| {
                self.network
                    .conflicts(leg.link)
                    .iter()
                    .flat_map(move |conflict| {
                        let others = self
                            .claims
                            .on(conflict.other)
                            .iter()
                            .filter(move |claim| claim.slot != slot);
                        let yields = others.map(move |claim| Yield {
                            slot: claim.slot,
                            id: self.agents[claim.slot].id,
                            hold_m: leg.zero_m + conflict.own_span_m()[0],
                            clear_m: claim.zero_m + conflict.other_span_m()[1],
                            follow_m: leg.zero_m - claim.zero_m - conflict.other_lead_m(),
                        });
                        yields.filter(|duty| duty.other(&self.agents).is_some())
                    })
            })
    }

    /// Gives the agent `passage`, after everyone who holds a conflicting grant already.
    pub(super) fn grant(&mut self, slot: Slot, passage: RangeInclusive<usize>) {
        let mut yields = std::mem::take(&mut self.agents[slot].yields);
        let owed_before = yields.len();
        yields.extend(self.yields(slot, passage.clone()));
        let agent = &mut self.agents[slot];
        let (walker, journey) = (agent.is_walker(), &mut agent.journey);
        if walker && journey.legs[journey.berth].kind == LinkKind::Bay {
            // A walker waits on the kerb until the whole way is clear, never in the road.
            for duty in &mut yields[owed_before..] {
                (duty.hold_m, duty.follow_m) = (journey.gate_m(), f64::NEG_INFINITY);
            }
        }
        for claim in &mut self.claims.0[journey.legs[journey.berth].link] {
            claim.berthed &= claim.slot != slot;
        }
        journey.berth = *passage.end();
        for leg in journey.legs[passage]
            .iter()
            .filter(|leg| !walker || leg.kind == LinkKind::Zone)
        {
            let claim = Claim {
                slot,
                zero_m: leg.zero_m,
                berthed: leg.kind == LinkKind::Bay,
            };
            self.claims.0[leg.link].push_back(claim);
        }
        (agent.yields, agent.refused_s, agent.blocked_by) = (yields, 0.0, None);
    }

    /// Moves the agent's odometer on, and gives up the links and the duties that are behind it.
    pub(super) fn advance(&mut self, slot: Slot, odometer_m: f64) {
        let mut yields = std::mem::take(&mut self.agents[slot].yields);
        yields.retain(|duty| duty.other(&self.agents).is_some());
        let agent = &mut self.agents[slot];
        agent.yields = yields;
        let journey = &mut agent.journey;
        (journey.odometer_m, journey.current) = (odometer_m, journey.leg_back_at(odometer_m));
        while journey.current < journey.berth && odometer_m > journey.leg().to_m {
            self.claims.release(journey.leg().link, slot);
            journey.current += 1;
        }
    }
}
