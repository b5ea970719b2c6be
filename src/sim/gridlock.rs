//! Finds a ring of full bays, and breaks it: by another way out if there is one, else by a rescue.

use smallvec::SmallVec;

use super::Simulation;
use super::agent::{Agent, Refusal};
use super::report::Outcome;
use super::store::Slot;
use crate::network::{LinkKind, TrackId};

pub const CHECK_S: f64 = 2.0;

/// Every driver at the head of a ring must have stood this long before it counts as locked, and
/// this long before one is taken out.
const DIVERT_AFTER_S: f64 = 6.0;
const RESCUE_AFTER_S: f64 = 40.0;

/// Grants cannot deadlock, except when an edit has put more vehicles into a bay than it holds.
const WEDGED_VEHICLE_S: f64 = 900.0;

const MAX_EXITS: usize = 6;

pub fn may_be_stuck(agent: &Agent) -> bool {
    is_wedged(agent)
        || agent.stalled_s > DIVERT_AFTER_S
            && matches!(agent.refusal, Some(Refusal::Room | Refusal::Signal))
}

fn is_wedged(agent: &Agent) -> bool {
    agent.stalled_s > WEDGED_VEHICLE_S && agent.journey.leg().kind == LinkKind::ConflictArea
}

impl Simulation {
    pub(super) fn break_gridlock(&mut self, slot: Slot) {
        if is_wedged(&self.agents[slot]) {
            self.retire(slot, Outcome::Rescued);
        } else if let Some(ring) = self.ring_from(slot) {
            self.unlock(&ring);
        }
    }

    /// The drivers who each wait for room in the next one's bay, if that leads back to `first`.
    /// A ring is reported from its lowest slot only.
    fn ring_from(&self, first: Slot) -> Option<SmallVec<[Slot; 64]>> {
        let (mut ring, mut slot) = (SmallVec::new(), first);
        while slot >= first && !ring.contains(&slot) {
            let agent = &self.agents[slot];
            let journey = &agent.journey;
            // A red light hides that there is no room either.
            let bay = journey
                .passage()
                .last()
                .filter(|_| agent.stalled_s > DIVERT_AFTER_S)?;
            let is_blocked = match agent.refusal? {
                Refusal::Room => true,
                Refusal::Signal => !self.claims.has_room(bay, (slot, &agent.character), 0),
                Refusal::StopSign | Refusal::Gap => false,
            };
            let bay = is_blocked.then_some(bay.index)?;
            ring.push(slot);
            slot = self.claims.first_in(bay)?;
        }
        (slot == first).then_some(ring)
    }

    fn unlock(&mut self, ring: &[Slot]) {
        let full: Vec<TrackId> = ring
            .iter()
            .map(|&slot| self.agents[slot].journey.berth().link.track())
            .collect();
        if !ring.iter().any(|&slot| self.send_round(slot, &full))
            && ring
                .iter()
                .all(|&slot| self.agents[slot].stalled_s > RESCUE_AFTER_S)
        {
            // A test vehicle cannot be taken out by its proxy.
            let slot = ring.iter().find(|&&it| !self.agents[it].is_proxy);
            self.retire(*slot.unwrap_or(&ring[0]), Outcome::Rescued);
        }
    }

    /// Sends a driver out through any other bay that has room, if the goal can be reached from it.
    fn send_round(&mut self, slot: Slot, full: &[TrackId]) -> bool {
        let (agent, network, mut shunned) = (&self.agents[slot], &*self.network, full.to_vec());
        let (gate, goals) = (
            agent.journey.gate(),
            network.places_abreast(agent.mode, agent.journey.goal()),
        );
        // Each round rules out one more way out.
        for _ in 0..MAX_EXITS {
            let Some(route) = self.guidance.guide.route_for(
                agent.character.kind,
                agent.id,
                [&[gate], &goals],
                &shunned,
            ) else {
                return false;
            };
            let mut links = route
                .tracks
                .iter()
                .flat_map(|&track| network.links_along(track))
                .skip_while(|it| it.0 != gate.link)
                .skip(1);
            let Some((exit, _)) = links
                .find(|it| it.1.kind == LinkKind::Storage)
                .filter(|it| !shunned.contains(&it.0.track()))
            else {
                return false;
            };
            if self.claims.has_room(
                &self.atlas.leg(exit, agent.character.kind),
                (slot, &agent.character),
                1,
            ) {
                drop(links);
                self.divert(slot, route);
                return true;
            }
            shunned.push(exit.track());
        }
        false
    }
}
