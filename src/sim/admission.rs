//! Decides who is granted the way to their next bay, and when (Applegate 5.1.1).
//!
//! Only room in that bay is required. The rest is courtesy: wait for a gap in traffic that has
//! priority, and do not take a grant that would leave you standing in the junction.

use std::ops::RangeInclusive;

use super::Simulation;
use super::agent::{Agent, Slot};
use super::journey::Leg;
use crate::network::{Aspect, Duty, LinkId, LinkKind, Network, PerLink, Role};

/// Walkers come after every precedence of turn.
const WALKER_PRECEDENCE: usize = 5;

/// By precedence, the least time for which priority traffic must still be short of its own gate.
/// These are the Highway Capacity Manual's critical gaps, less the run from gate to conflict.
const CRITICAL_GAPS_S: [f64; WALKER_PRECEDENCE] = [0.0, 2.6, 4.7, 5.0, 5.6];

/// A walker wants the time to cross and this much more, up to [`HORIZON_S`].
const CROSSING_MARGIN_S: f64 = 1.0;

/// Traffic that is further from its gate than this is not yet reckoned with.
const HORIZON_S: f64 = 7.0;

/// After this long, an agent takes its turn whatever is coming, and that traffic gives way.
const DRIVER_PATIENCE_S: f64 = 25.0;
const WALKER_PATIENCE_S: f64 = 10.0;

/// A driver accepts a grant that means being held up inside the junction for this long.
const ACCEPTED_HOLD_S: f64 = 2.0;

/// Vehicles ask this long, and this far, before they would have to brake for the gate.
const ASK_AHEAD_S: f64 = 0.6;
const ASK_AHEAD_M: f64 = 5.0;
/// On a side road they slow down and look first, from this precedence on and at this distance.
const SIDE_ROAD_PRECEDENCE: usize = 2;
const LOOKING_M: f64 = 12.0;
const WALKER_ASK_M: f64 = 2.6;

/// A driver who would have to brake harder than this is past giving way.
const COMMITTED_MS2: f64 = 4.0;

/// A vehicle has stopped at a sign once it is this slow and this near.
const STOPPED_MS: f64 = 0.3;
const AT_THE_LINE_M: f64 = 2.0;

/// A standing vehicle is expected to pull away at about this speed.
const PULLING_AWAY_MS: f64 = 3.0;

struct Request {
    slot: Slot,
    passage: RangeInclusive<usize>,
    precedence: usize,
    insists: bool,
    refused_s: f64,
}

/// Working memory for one tick's requests.
#[derive(Default)]
pub struct Desk {
    requests: Vec<Request>,
    /// For each link, how soon a vehicle of each precedence will want it.
    wanted_in_s: PerLink<[f32; WALKER_PRECEDENCE]>,
    wanted: Vec<LinkId>,
}

impl Desk {
    pub fn new(network: &Network) -> Self {
        Self {
            wanted_in_s: PerLink::new(network, [f32::INFINITY; WALKER_PRECEDENCE]),
            ..Self::default()
        }
    }

    fn clear(&mut self) {
        for link in self.wanted.drain(..) {
            self.wanted_in_s[link].fill(f32::INFINITY);
        }
        self.requests.clear();
    }

    fn announce(&mut self, link: LinkId, precedence: usize, in_s: f64) {
        let soonest_s = &mut self.wanted_in_s[link][precedence];
        *soonest_s = soonest_s.min(in_s as f32);
        self.wanted.push(link);
    }
}

/// The time that an agent will take over `distance_m`, if it is not held up.
fn travel_s(agent: &Agent, distance_m: f64) -> f64 {
    let floor_ms = if agent.is_walker() {
        agent.character.cruising_ms
    } else {
        PULLING_AWAY_MS
    };
    distance_m / agent.speed_ms.max(floor_ms)
}

impl Simulation {
    pub(super) fn admit_to_zones(&mut self) {
        let mut desk = std::mem::take(&mut self.desk);
        desk.clear();
        for (slot, agent) in self.agents.iter() {
            let request = self.approach(slot, agent, &mut desk);
            desk.requests.extend(request);
        }
        let rank = |request: &Request| {
            if request.insists {
                0
            } else {
                1 + request.precedence
            }
        };
        desk.requests.sort_unstable_by(|a, b| {
            rank(a)
                .cmp(&rank(b))
                .then(b.refused_s.total_cmp(&a.refused_s))
                .then(a.slot.cmp(&b.slot))
        });
        for request in &desk.requests {
            let (slot, agent) = (request.slot, &self.agents[request.slot]);
            let bay = agent.journey.legs[*request.passage.end()].link;
            let has_room = match request.precedence {
                WALKER_PRECEDENCE => true,
                SIDE_ROAD_PRECEDENCE.. => self.has_room_to_spare(bay, slot),
                _ => self.has_room(bay, slot),
            };
            if has_room && (request.insists || self.is_courteous(request, &desk)) {
                self.grant(slot, request.passage.clone());
            } else {
                let agent = &mut self.agents[slot];
                agent.refused_s += self.settings.step_s;
                agent.blocked_by = (!has_room).then_some(bay);
            }
        }
        self.desk = desk;
    }

    /// Announces an agent who is next at a gate, and gives their request once it is time to ask.
    fn approach(&self, slot: Slot, agent: &Agent, desk: &mut Desk) -> Option<Request> {
        let (journey, speed_ms) = (&agent.journey, agent.speed_ms);
        let to_gate_m = journey.gate_m() - journey.odometer_m;
        let ask_m = if agent.is_walker() {
            WALKER_ASK_M
        } else {
            let ahead_s = ASK_AHEAD_S + 2.0 * self.settings.step_s;
            agent.character.driver.stopping_m(speed_ms) + speed_ms * ahead_s + ASK_AHEAD_M
        };
        let in_sight =
            to_gate_m <= ask_m || (!agent.is_walker() && travel_s(agent, to_gate_m) < HORIZON_S);
        if !in_sight || journey.is_fully_granted() {
            return None;
        }
        let passage = agent.passage_from(journey.berth + 1);
        let refused_s = agent.refused_s;
        if agent.is_walker() {
            let signal = journey.legs[passage.clone()].iter().find_map(|leg| {
                match self.network.track_of(leg.link).role {
                    Role::Crossing(signal) if leg.kind == LinkKind::Zone => signal,
                    _ => None,
                }
            });
            // Whoever has been let on to a crossing by its signal finishes it.
            let is_crossing = matches!(
                self.network.track_of(journey.leg().link).role,
                Role::Crossing(_)
            ) && journey.leg().kind == LinkKind::Zone;
            if !is_crossing
                && signal.is_some_and(|signal| signal.aspect(self.time_s()) != Aspect::Green)
            {
                return None;
            }
            let insists = signal.is_some() || refused_s > WALKER_PATIENCE_S;
            return Some(Request {
                slot,
                passage,
                precedence: WALKER_PRECEDENCE,
                insists,
                refused_s,
            });
        }
        if self.claims.berthed(journey.legs[journey.berth].link).next() != Some(slot) {
            return None;
        }
        let legs = &journey.legs[passage.clone()];
        let precedences = legs
            .iter()
            .map(|leg| match self.network.track_of(leg.link).role {
                Role::Turn { precedence, .. } => usize::from(precedence),
                Role::Along(_) | Role::Walkway | Role::Crossing(_) => 0,
            });
        let precedence = precedences.max().unwrap_or(0);
        if !self.may_enter(agent, legs, to_gate_m) {
            return None;
        }
        if agent.blocked_by.is_none() {
            for leg in legs {
                desk.announce(leg.link, precedence, travel_s(agent, to_gate_m));
            }
        }
        let committed = speed_ms > 1.0 && speed_ms * speed_ms > 2.0 * COMMITTED_MS2 * to_gate_m;
        let ask_m = if precedence >= SIDE_ROAD_PRECEDENCE {
            ask_m.min(LOOKING_M)
        } else {
            ask_m
        };
        let insists = committed || refused_s > DRIVER_PATIENCE_S;
        (committed || to_gate_m <= ask_m).then_some(Request {
            slot,
            passage,
            precedence,
            insists,
            refused_s,
        })
    }

    /// Whether the signal or the stop sign at the first junction on the way lets a vehicle ask.
    fn may_enter(&self, agent: &Agent, legs: &[Leg], to_gate_m: f64) -> bool {
        let mut duties = legs.iter().filter_map(|leg| {
            let (track, junction) = (
                self.network.track_of(leg.link),
                self.network.piece_of(leg.link.track()).junction()?,
            );
            Some(junction.mouth(track.ports[0].arm()).duty)
        });
        match duties.find(|duty| matches!(duty, Duty::Stop | Duty::Signal(_))) {
            Some(Duty::Signal(signal)) => signal.aspect(self.time_s()) == Aspect::Green,
            Some(_) => {
                agent.refused_s > 0.0 || (agent.speed_ms < STOPPED_MS && to_gate_m < AT_THE_LINE_M)
            }
            None => true,
        }
    }

    fn is_courteous(&self, request: &Request, desk: &Desk) -> bool {
        let agent = &self.agents[request.slot];
        let (journey, legs) = (&agent.journey, &agent.journey.legs[request.passage.clone()]);
        let zones = || legs.iter().filter(|leg| leg.kind == LinkKind::Zone);
        let gap_s = CRITICAL_GAPS_S
            .get(request.precedence)
            .copied()
            .unwrap_or_else(|| {
                CROSSING_MARGIN_S + travel_s(agent, zones().map(|leg| leg.to_m - leg.from_m).sum())
            });
        let mut conflicts = zones().flat_map(|leg| self.network.conflicts(leg.link));
        let cuts_in = conflicts.any(|conflict| {
            let senior = &desk.wanted_in_s[conflict.other][..request.precedence];
            senior.iter().any(|&in_s| f64::from(in_s) < gap_s)
        });
        let held_up = self
            .yields(request.slot, request.passage.clone())
            .any(|duty| {
                let Some(other) = duty.other(&self.agents) else {
                    return false;
                };
                let (free_at_m, there_m) = match agent.is_walker() {
                    true => (duty.clear_m, journey.gate_m()),
                    false => (duty.clear_m.min(duty.hold_m - duty.follow_m), duty.hold_m),
                };
                let accepted_s = if agent.is_walker() {
                    0.0
                } else {
                    ACCEPTED_HOLD_S
                };
                let free_in_s = travel_s(other, free_at_m - other.journey.odometer_m);
                free_in_s > travel_s(agent, there_m - journey.odometer_m) + accepted_s
            });
        !cuts_in && !held_up
    }
}
