//! Decides who is granted the way to their next bay, and when (Applegate 5.1.1).
//!
//! Only room in that bay is required. The rest is courtesy: wait for a gap in traffic that has
//! priority, and do not take a grant that would leave you standing in the junction.

use super::Simulation;
use super::agent::{Agent, Gait, Refusal, Slot};
use super::claims::Yield;
use super::lights::Call;
use crate::network::{Duty, LinkKind};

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
/// Those who go round a roundabout were granted it at their own entries, and so long before they come by.
const ROUNDABOUT_HOLD_S: f64 = 5.5;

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

/// A vehicle that is this near to its gate keeps a green going.
const EXTENDING_S: f64 = 4.5;

#[derive(Clone, Copy)]
struct Request {
    slot: Slot,
    precedence: usize,
    insists: bool,
    refused_s: f64,
}

/// Working memory for one tick's requests.
#[derive(Default)]
pub struct Desk {
    requests: Vec<Request>,
    owed: Vec<Yield>,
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

fn to_gate_m(agent: &Agent) -> f64 {
    agent.journey.gate_m() - agent.journey.odometer_m
}

impl Simulation {
    pub(super) fn admit_to_zones(&mut self) {
        let Desk {
            mut requests,
            mut owed,
        } = std::mem::take(&mut self.desk);
        for gait in [Gait::Rolling, Gait::Walking] {
            for place in 0..self.agents.of(gait).len() {
                let slot = self.agents.of(gait)[place];
                requests.extend(if gait == Gait::Walking {
                    self.approach_on_foot(slot)
                } else {
                    self.approach(slot)
                });
            }
        }
        let rank = |request: &Request| {
            if request.insists {
                0
            } else {
                1 + request.precedence
            }
        };
        requests.sort_unstable_by(|a, b| {
            rank(a)
                .cmp(&rank(b))
                .then(b.refused_s.total_cmp(&a.refused_s))
                .then(a.slot.cmp(&b.slot))
        });
        for request in requests.drain(..) {
            let (slot, journey) = (request.slot, &self.agents[request.slot].journey);
            let (bay, spare) = (
                &journey.legs[journey.passage_end],
                usize::from(request.precedence >= SIDE_ROAD_PRECEDENCE),
            );
            owed.clear();
            let refusal = if request.precedence < WALKER_PRECEDENCE
                && !self.has_room((bay.index, bay.length_m()), slot, spare)
            {
                Refusal::Room
            } else if self.is_courteous(request, &mut owed) {
                self.grant(slot, journey.berth + 1..=journey.passage_end, &owed);
                continue;
            } else {
                Refusal::Gap
            };
            let agent = &mut self.agents[slot];
            (agent.refused_s, agent.refusal) =
                (agent.refused_s + self.settings.step_s, Some(refusal));
        }
        self.desk = Desk { requests, owed };
    }

    fn approach_on_foot(&mut self, slot: Slot) -> Option<Request> {
        let (agent, clock_s) = (&self.agents[slot], [self.time_s(), self.settings.step_s]);
        (to_gate_m(agent) <= WALKER_ASK_M && !agent.journey.is_fully_granted()).then_some(())?;
        let light = agent
            .journey
            .passage()
            .iter()
            .find_map(|leg| match leg.duty {
                Duty::Signal(signal) if leg.kind == LinkKind::Zone => Some((leg.unit?, signal)),
                _ => None,
            });
        // Whoever is still on one crossing goes on over the next.
        let is_crossing = agent.journey.leg().kind == LinkKind::Zone
            && matches!(agent.journey.leg().duty, Duty::Signal(_));
        if !is_crossing
            && light.is_some_and(|light| {
                !self
                    .lights
                    .call(&self.network, light, Call::Extend, clock_s)
            })
        {
            self.agents[slot].refusal = Some(Refusal::Signal);
            return None;
        }
        Some(Request {
            slot,
            precedence: WALKER_PRECEDENCE,
            insists: light.is_some() || agent.refused_s > WALKER_PATIENCE_S,
            refused_s: agent.refused_s,
        })
    }

    /// Announces a vehicle that is next at a gate, and gives its request once it is time to ask.
    fn approach(&mut self, slot: Slot) -> Option<Request> {
        let agent = &self.agents[slot];
        let (journey, speed_ms, to_gate_m, refused_s) = (
            &agent.journey,
            agent.speed_ms,
            to_gate_m(agent),
            agent.refused_s,
        );
        let ask_m = agent.character.driver.stopping_m(speed_ms)
            + speed_ms * (ASK_AHEAD_S + 2.0 * self.settings.step_s)
            + ASK_AHEAD_M;
        let in_sight = to_gate_m <= ask_m.max(HORIZON_S * speed_ms.max(PULLING_AWAY_MS));
        if !in_sight
            || journey.is_fully_granted()
            || self.claims.berthed(journey.berth().index).next() != Some(slot)
        {
            return None;
        }
        let precedence = usize::from(journey.precedence);
        if let Some(refusal) = self.held_at_the_line(slot, ask_m) {
            self.agents[slot].refusal = Some(refusal);
            return None;
        }
        self.agents[slot]
            .refusal
            .take_if(|it| matches!(it, Refusal::Signal | Refusal::StopSign));
        self.announce(slot, true);
        // One who moves by cells can stop at once.
        let committed = self.agents[slot].hop.is_none()
            && speed_ms > 1.0
            && speed_ms * speed_ms > 2.0 * COMMITTED_MS2 * to_gate_m;
        let ask_m = if precedence >= SIDE_ROAD_PRECEDENCE && self.agents[slot].hop.is_none() {
            ask_m.min(LOOKING_M)
        } else {
            ask_m
        };
        (committed || to_gate_m <= ask_m).then_some(Request {
            slot,
            precedence,
            insists: committed || refused_s > DRIVER_PATIENCE_S,
            refused_s,
        })
    }

    /// By the first signal or stop sign on a vehicle's way.
    fn held_at_the_line(&mut self, slot: Slot, ask_m: f64) -> Option<Refusal> {
        let (agent, clock_s) = (&self.agents[slot], [self.time_s(), self.settings.step_s]);
        let leg = agent
            .journey
            .passage()
            .iter()
            .find(|leg| matches!(leg.duty, Duty::Stop | Duty::Signal(_)))?;
        let Duty::Signal(signal) = leg.duty else {
            let has_stopped = agent.refused_s > 0.0
                || agent.speed_ms < STOPPED_MS && to_gate_m(agent) < AT_THE_LINE_M;
            return (!has_stopped).then_some(Refusal::StopSign);
        };
        let is_near = to_gate_m(agent) <= ask_m || travel_s(agent, to_gate_m(agent)) < EXTENDING_S;
        let call = if is_near && !matches!(agent.refusal, Some(Refusal::Room)) {
            Call::Extend
        } else {
            Call::Request
        };
        (!self
            .lights
            .call(&self.network, (leg.unit?, signal), call, clock_s))
        .then_some(Refusal::Signal)
    }

    /// Whether the request cuts in before nobody, and would not be held up for long. If so, `owed` gets its duties.
    fn is_courteous(
        &self,
        Request {
            slot,
            precedence,
            insists,
            ..
        }: Request,
        owed: &mut Vec<Yield>,
    ) -> bool {
        let agent = &self.agents[slot];
        let legs = agent.journey.passage();
        let gap_s = CRITICAL_GAPS_S.get(precedence).copied().unwrap_or_else(|| {
            CROSSING_MARGIN_S
                + travel_s(
                    agent,
                    legs.iter()
                        .filter(|leg| leg.kind == LinkKind::Zone)
                        .map(|leg| leg.length_m())
                        .sum(),
                )
        });
        let comes_first = |&other: &Slot| {
            let other = &self.agents[other];
            usize::from(other.journey.precedence) < precedence
                && matches!(other.refusal, None | Some(Refusal::Gap))
                && travel_s(other, to_gate_m(other)) < gap_s
        };
        let holds_up = |duty: &Yield| {
            let (free_at_m, there_m, accepted_s) = match agent.is_walker() {
                true => (duty.clear_m, agent.journey.gate_m(), 0.0),
                false => (
                    duty.clear_m.min(duty.hold_m - duty.follow_m),
                    duty.hold_m,
                    if legs.iter().any(|leg| leg.is_at_a_roundabout) {
                        ROUNDABOUT_HOLD_S
                    } else {
                        ACCEPTED_HOLD_S
                    },
                ),
            };
            duty.other(&self.agents).is_some_and(|other| {
                travel_s(other, free_at_m - other.journey.odometer_m)
                    > travel_s(agent, there_m - agent.journey.odometer_m) + accepted_s
            })
        };
        self.all_meetings(slot, legs, |leg, conflict, queue| {
            let known = owed.len();
            owed.extend(self.yields(slot, leg, conflict, queue));
            insists
                || !(precedence > 0 && queue.wants.iter().any(comes_first)
                    || owed[known..].iter().any(holds_up))
        })
    }
}
