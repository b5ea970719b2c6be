//! Finds a ring of full bays, and breaks it: by another way out if there is one, else by a rescue.

use super::Simulation;
use super::agent::Slot;
use super::demand::pace;
use super::report::Outcome;
use crate::network::{LinkId, LinkKind, Place};

const CHECK_S: f64 = 2.0;

/// Every driver at the head of a ring must have stood this long before it counts as locked, and
/// this long before one is taken out.
const DIVERT_AFTER_S: f64 = 6.0;
const RESCUE_AFTER_S: f64 = 40.0;

/// A walker who is free to go on and has not, for this long, is wedged in a crowd.
const WEDGED_WALKER_S: f64 = 120.0;

/// Grants cannot deadlock, except when an edit has put more vehicles into a bay than it holds.
const WEDGED_VEHICLE_S: f64 = 900.0;

impl Simulation {
    pub(super) fn break_gridlock(&mut self) {
        if !self.every(CHECK_S) {
            return;
        }
        for slot in self.agents.slots() {
            let Some(agent) = self.agents.get(slot) else {
                continue;
            };
            let wedged = match agent.journey.leg().kind {
                _ if agent.is_walker() => agent.stalled_s > WEDGED_WALKER_S,
                LinkKind::Zone => agent.stalled_s > WEDGED_VEHICLE_S,
                LinkKind::Bay => false,
            };
            if wedged {
                self.retire(slot, Outcome::Rescued);
            } else if let Some(ring) = self.ring_from(slot) {
                self.unlock(&ring);
            }
        }
    }

    /// The drivers who each wait for room in the next one's bay, if that leads back to `first`.
    /// A ring is reported from its lowest slot only.
    fn ring_from(&self, first: Slot) -> Option<Vec<Slot>> {
        let (mut ring, mut slot) = (Vec::new(), first);
        while slot >= first && !ring.contains(&slot) {
            let agent = &self.agents[slot];
            let bay = agent
                .blocked_by
                .filter(|_| agent.stalled_s > DIVERT_AFTER_S)?;
            ring.push(slot);
            slot = self.claims.berthed(bay).next()?;
        }
        (slot == first).then_some(ring)
    }

    fn unlock(&mut self, ring: &[Slot]) {
        let full: Vec<LinkId> = ring
            .iter()
            .filter_map(|&slot| self.agents[slot].blocked_by)
            .collect();
        if !ring.iter().any(|&slot| self.divert(slot, &full))
            && ring
                .iter()
                .all(|&slot| self.agents[slot].stalled_s > RESCUE_AFTER_S)
        {
            self.retire(ring[0], Outcome::Rescued);
        }
    }

    /// Sends a driver out through any other bay that has room, if the goal can be reached from it.
    fn divert(&mut self, slot: Slot, full: &[LinkId]) -> bool {
        let (agent, network) = (&self.agents[slot], &*self.network);
        let berth = agent.journey.legs[agent.journey.berth].link;
        let gate = Place {
            link: berth,
            at_m: network.link(berth).end_m(),
        };
        let mut avoided = full.to_vec();
        // Each round rules out one more way out, and a junction has only so many.
        loop {
            let goal = agent.journey.goal();
            let route = self
                .router
                .find(network, agent.mode, [&[gate], &[goal]], |id, link| {
                    let shunned = id != berth && id != goal.link && avoided.contains(&id);
                    if shunned {
                        f64::INFINITY
                    } else {
                        pace(network, agent.mode, agent.id, id, link)
                    }
                });
            let Some(route) = route else { return false };
            let Some(&exit) = route.links[1..]
                .iter()
                .find(|&&id| network.link(id).kind == LinkKind::Bay)
            else {
                return false;
            };
            if self.has_room_to_spare(exit, slot) {
                let agent = &mut self.agents[slot];
                agent.journey.divert(network, &route);
                agent.blocked_by = None;
                return true;
            }
            if exit == goal.link || exit == berth {
                return false;
            }
            avoided.push(exit);
        }
    }
}
