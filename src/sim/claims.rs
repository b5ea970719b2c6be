//! Who has been granted each link, and whom a new grant must yield to.

use std::ops::RangeInclusive;

use super::Simulation;
use super::agent::{Agent, AgentId, Agents, CAR_GAP_M, Slot};
use super::leg::Leg;
use crate::document::Mode;
use crate::network::{Body, Conflict, LinkIndex, LinkKind, Network};

/// A queue closes up ever more slowly, so a bay is never planned full to the last centimetre.
const PACKING_SLACK_M: f64 = 0.6;

const LONGEST_FOOTPRINT_M: f64 = Body::largest(Mode::Car).length_m + CAR_GAP_M;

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

#[derive(Default)]
pub struct Queue {
    /// In the order in which their holders pass along the link. Walkers claim zones only: in a bay they steer round each other.
    pub claims: Vec<Claim>,
    /// The vehicles that are about to ask for it.
    pub wants: Vec<Slot>,
}

/// Only a link that is in use has a queue, and queues are used again, so empty roads cost four bytes a link.
pub struct Claims {
    /// By link. The first queue is always empty.
    places: Vec<u32>,
    queues: Vec<Queue>,
    spare: Vec<u32>,
}

impl Claims {
    pub fn new(network: &Network) -> Self {
        Self {
            places: vec![0; network.numbering().count],
            queues: vec![Queue::default()],
            spare: Vec::new(),
        }
    }

    pub fn queue(&self, link: LinkIndex) -> Option<&Queue> {
        let place = self.places[link.get()];
        (place > 0).then(|| &self.queues[place as usize])
    }

    pub fn on(&self, link: LinkIndex) -> &[Claim] {
        &self.queues[self.places[link.get()] as usize].claims
    }

    fn change(&mut self, link: LinkIndex, change: impl FnOnce(&mut Queue)) {
        let place = &mut self.places[link.get()];
        if *place == 0 {
            *place = self.spare.pop().unwrap_or_else(|| {
                self.queues.push(Queue::default());
                self.queues.len() as u32 - 1
            });
        }
        let queue = &mut self.queues[*place as usize];
        change(queue);
        if queue.claims.is_empty() && queue.wants.is_empty() {
            self.spare.push(std::mem::take(place));
        }
    }

    pub fn insert(&mut self, link: LinkIndex, position: usize, claim: Claim) {
        self.change(link, |queue| queue.claims.insert(position, claim));
    }

    /// Drops the holder's earliest claim on the link, if it has one.
    pub fn release(&mut self, link: LinkIndex, slot: Slot) {
        if let Some(position) = self.on(link).iter().position(|claim| claim.slot == slot) {
            self.change(link, |queue| _ = queue.claims.remove(position));
        }
    }

    /// The holder is on its way out of the bay, and takes up no more room in it.
    pub fn unberth(&mut self, bay: LinkIndex, slot: Slot) {
        self.change(bay, |queue| {
            queue
                .claims
                .iter_mut()
                .for_each(|claim| claim.berthed &= claim.slot != slot)
        });
    }

    /// The vehicles that have a berth in a bay, from its gate backwards.
    pub fn berthed(&self, bay: LinkIndex) -> impl Iterator<Item = Slot> {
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
    /// Whether the agent can join the back of `bay` and stand clear of the zone before it, with room for `spare` more if
    /// it is not alone there. Those who join from a side road leave some, so that a ring of main roads cannot fill and lock.
    pub(super) fn has_room(
        &self,
        (bay, length_m): (LinkIndex, f64),
        slot: Slot,
        spare: usize,
    ) -> bool {
        let others = || self.claims.berthed(bay).filter(|&other| other != slot);
        let queue = others().chain(std::iter::repeat_n(slot, 1 + spare));
        let is_roomy = (self.claims.on(bay).len() + spare) as f64 * LONGEST_FOOTPRINT_M
            + PACKING_SLACK_M
            <= length_m;
        is_roomy
            || others().next().is_none()
            || queue_fits(
                queue.map(|slot| self.agents[slot].character.footprint_m()),
                length_m,
            )
    }

    /// Calls `meet` for each conflict of `legs` that anyone else holds or wants, until that gives `false`. Says whether it never did.
    pub(super) fn all_meetings(
        &self,
        slot: Slot,
        legs: &[Leg],
        mut meet: impl FnMut(&Leg, &Conflict, &Queue) -> bool,
    ) -> bool {
        legs.iter().all(|leg| {
            self.atlas
                .others(leg)
                .iter()
                .enumerate()
                .all(|(place, &other)| {
                    let is_own = |queue: &&Queue| {
                        queue
                            .claims
                            .iter()
                            .map(|claim| &claim.slot)
                            .chain(&queue.wants)
                            .all(|&it| it == slot)
                    };
                    self.claims
                        .queue(other)
                        .filter(|queue| !is_own(queue))
                        .is_none_or(|queue| {
                            meet(leg, &self.network.conflicts(leg.link)[place], queue)
                        })
                })
        })
    }

    /// What an agent would owe at one conflict to the grants in `queue`.
    pub(super) fn yields(
        &self,
        slot: Slot,
        leg: &Leg,
        conflict: &Conflict,
        queue: &Queue,
    ) -> impl Iterator<Item = Yield> {
        queue
            .claims
            .iter()
            .filter(move |claim| claim.slot != slot)
            .filter_map(move |claim| {
                let (other, clear_m) = (
                    &self.agents[claim.slot],
                    claim.zero_m + conflict.other_span_m()[1],
                );
                (other.journey.odometer_m < clear_m).then(|| Yield {
                    slot: claim.slot,
                    id: other.id,
                    hold_m: leg.zero_m + conflict.own_span_m()[0],
                    clear_m,
                    follow_m: leg.zero_m - claim.zero_m - conflict.other_lead_m(),
                })
            })
    }

    /// Tells those who give way whether the agent wants its next passage. That must be taken back before the passage changes.
    pub(super) fn announce(&mut self, slot: Slot, wants: bool) {
        let agent = &mut self.agents[slot];
        if std::mem::replace(&mut agent.is_announced, wants) != wants {
            for leg in agent
                .journey
                .passage()
                .iter()
                .filter(|leg| leg.kind == LinkKind::Zone)
            {
                self.claims.change(leg.index, |queue| {
                    if wants {
                        queue.wants.push(slot)
                    } else {
                        queue.wants.retain(|&it| it != slot)
                    }
                });
            }
        }
    }

    /// Gives the agent `passage`, after the earlier grants to which it then `owes` way.
    pub(super) fn grant(&mut self, slot: Slot, passage: RangeInclusive<usize>, owes: &[Yield]) {
        self.announce(slot, false);
        let agent = &mut self.agents[slot];
        let (walker, journey) = (agent.is_walker(), &mut agent.journey);
        // A walker waits on the kerb until the whole way is clear, never in the road.
        let waits = walker && journey.berth().kind == LinkKind::Bay;
        agent.yields.extend(owes.iter().map(|&duty| {
            if waits {
                Yield {
                    hold_m: journey.gate_m(),
                    follow_m: f64::NEG_INFINITY,
                    ..duty
                }
            } else {
                duty
            }
        }));
        if !walker {
            self.claims.unberth(journey.berth().index, slot);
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
            self.claims
                .change(leg.index, |queue| queue.claims.push(claim));
        }
        journey.look_ahead(&mut self.atlas);
        (agent.refused_s, agent.refusal, agent.granted_delay_s) = (0.0, None, agent.delay_s);
    }

    /// Moves the agent's odometer on, and gives up the links and the duties that are behind it.
    pub(super) fn advance(&mut self, slot: Slot, odometer_m: f64) {
        if !self.agents[slot].yields.is_empty() {
            let mut yields = std::mem::take(&mut self.agents[slot].yields);
            yields.retain(|duty| duty.other(&self.agents).is_some());
            self.agents[slot].yields = yields;
        }
        let agent = &mut self.agents[slot];
        if let Some(change) = agent
            .change
            .take_if(|change| odometer_m >= change.span_m[1])
        {
            self.claims.release(change.bay, slot);
        }
        let journey = &mut agent.journey;
        (journey.odometer_m, journey.current) = (odometer_m, journey.leg_back_at(odometer_m));
        while journey.current < journey.berth && odometer_m > journey.leg().to_m {
            self.claims.release(journey.leg().index, slot);
            journey.current += 1;
        }
        self.arrivals.extend(journey.has_arrived().then_some(slot));
    }
}
