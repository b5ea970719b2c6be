//! Decides who is granted the way to their next bay, and when (Applegate 5.1.1).
//!
//! Only room in that bay is required. The rest is courtesy: wait for a gap in traffic that has
//! priority, and do not take a grant that would leave you standing in the junction.

use super::Simulation;
use super::agent::{Agent, Refusal};
use super::claims::Order;
use super::grants::{MOST_SPACING_M, Meeting};
use super::leg::Leg;
use super::lights::Call;
use super::overtaking::Phase;
use super::store::Slot;
use super::vehicles::Road;
use crate::document::Mode;
use crate::network::{Duty, LinkIndex, LinkKind, Role, Signal};

/// By precedence, the least time for which other traffic must still be short of a conflict. From
/// the second on, these are the Highway Capacity Manual's critical gaps, less the second that it
/// takes to cover the conflict's near half.
const CRITICAL_GAPS_S: [f64; 5] = [3.1, 3.1, 5.2, 5.5, 6.1];
const ROUNDABOUT_GAP_S: f64 = 3.0;

/// Traffic that is further from its gate than this is not yet reckoned with.
const HORIZON_S: f64 = 7.0;

/// After this long, an agent takes its turn whatever is coming, and that traffic gives way.
const DRIVER_PATIENCE_S: f64 = 25.0;

/// A driver accepts a grant that means being held up inside the junction for this long.
const ACCEPTED_HOLD_S: f64 = 2.0;

/// Vehicles ask this long, and this far, before they would have to brake for the gate.
const ASK_AHEAD_S: f64 = 0.6;
const ASK_AHEAD_M: f64 = 5.0;
/// On a side road they slow down and look first, from this precedence on and at this distance.
const SIDE_ROAD_PRECEDENCE: usize = 2;
const LOOKING_M: f64 = 12.0;

/// From this far, a driver asks early if someone is waiting for the room.
const FAR_OFF_M: f64 = 30.0;

/// A driver who would have to brake harder than this is past giving way.
const COMMITTED_MS2: f64 = 4.0;

/// A vehicle has stopped at a sign once it is this slow and this near.
const STOPPED_MS: f64 = 0.3;
const AT_THE_LINE_M: f64 = 2.0;

/// A standing vehicle is expected to pull away at about this speed.
const PULLING_AWAY_MS: f64 = 3.0;

/// A vehicle that is this near to its gate keeps a green going.
const EXTENDING_S: f64 = 4.5;

/// A vehicle that stands at a red light or behind a full bay looks up this often, and one that
/// waits for a gap at the second.
const IDLE_S: f64 = 0.9;
const LOOKING_S: f64 = 0.25;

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
    pub meetings: Vec<Meeting>,
}

/// How far from its gate a vehicle asks for a grant.
pub fn ask_m(agent: &Agent, step_s: f64) -> f64 {
    agent.character.driver.stopping_m(agent.speed_ms)
        + agent.speed_ms * (ASK_AHEAD_S + 2.0 * step_s)
        + ASK_AHEAD_M
}

impl Road<'_> {
    /// Whether a vehicle is next at its gate, and near enough to be reckoned with.
    pub(super) fn nears_its_gate(&self, slot: Slot, agent: &mut Agent) -> bool {
        let sight_m =
            ask_m(agent, self.settings.step_s).max(HORIZON_S * agent.speed_ms.max(PULLING_AWAY_MS));
        if agent.asks_s > self.time_s
            || agent.to_gate_m() > sight_m && !agent.asks_early
            || agent.journey.is_fully_granted()
            || agent.pass.is_some_and(|it| it.phase != Phase::Returning)
        {
            return false;
        }
        // It is woken when the one ahead is granted.
        agent.asks_s = self.time_s + IDLE_S;
        self.claims.first_in(agent.journey.berth().index) == Some(slot)
    }
}

impl Simulation {
    pub(super) fn admit_to_zones(&mut self) {
        let Desk {
            mut requests,
            mut meetings,
        } = std::mem::take(&mut self.desk);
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
        self.agents.read_ahead(|| {
            let agents = requests.iter().filter_map(|it| self.agents.get(it.slot));
            let legs = agents
                .filter(|it| !it.journey.is_fully_granted())
                .flat_map(|it| it.journey.passage());
            let encounters = legs.flat_map(|it| self.atlas.encounters(it.others));
            encounters
                .map(|it| self.claims.on(it.other).len())
                .sum::<usize>()
        });
        for request in requests.drain(..) {
            let slot = request.slot;
            // It may have been rescued since it asked.
            let Some(agent) = self
                .agents
                .get(slot)
                .filter(|it| !it.journey.is_fully_granted())
            else {
                continue;
            };
            let (journey, spare) = (
                &agent.journey,
                usize::from(request.precedence >= SIDE_ROAD_PRECEDENCE),
            );
            meetings.clear();
            if self.claims.first_in(journey.berth().index) != Some(slot) {
                continue;
            }
            let refusal = (!self.claims.has_room(
                &journey.legs[journey.passage_end],
                (slot, &agent.character),
                spare,
            ))
            .then_some(Refusal::Room);
            if let Some(order) = refusal
                .is_none()
                .then(|| self.courteous_order(request, &mut meetings))
                .flatten()
            {
                self.grant(
                    slot,
                    journey.berth + 1..=journey.passage_end,
                    order,
                    &meetings,
                );
                continue;
            }
            if refusal.is_some() {
                let journey = &self.agents[slot].journey;
                self.hurry_through(journey.legs[journey.passage_end].index);
            }
            let agent = &self.agents[slot];
            let pause_s = match refusal {
                Some(_) if agent.stalled_s > 0.0 => IDLE_S,
                _ => LOOKING_S,
            };
            let (time_s, step_s, agent) =
                (self.time_s(), self.settings.step_s, &mut self.agents[slot]);
            (agent.asks_s, agent.refusal) = (time_s + pause_s, refusal.or(Some(Refusal::Gap)));
            agent.refused_s += step_s * (pause_s / step_s).ceil().max(1.0);
        }
        self.desk = Desk { requests, meetings };
    }

    /// Has the first of those who are bound for a full bay ask for the way on from it, if they are
    /// still far off. Otherwise a long junction with a short bay behind it would take one vehicle
    /// at a time.
    fn hurry_through(&mut self, bay: LinkIndex) {
        let Some(first) = self.claims.first_in(bay) else {
            return;
        };
        let (time_s, agent) = (self.time_s(), &mut self.agents[first]);
        let is_unsigned = |leg: &Leg| !matches!(leg.duty, Duty::Stop | Duty::Signal(_));
        if !agent.asks_early
            && agent.to_gate_m() > FAR_OFF_M
            && agent.journey.passage().iter().all(is_unsigned)
        {
            (agent.asks_early, agent.asks_s) = (true, time_s);
        }
    }

    /// The time that a vehicle, or a walker in the road, will take to a reading if they are not
    /// held up.
    pub(super) fn until_s(&self, slot: Slot, reading_m: f64) -> f64 {
        let (motion, floor_ms) = (
            self.agents.motions()[slot.get()],
            if self.agents.get(slot).is_some() {
                PULLING_AWAY_MS
            } else {
                Mode::Walk.cruising_ms()
            },
        );
        (reading_m - motion.odometer_m) / floor_ms.max(motion.speed_ms.into())
    }

    /// Announces a vehicle that is next at a gate, and takes its request once it is time to ask.
    pub(super) fn approach(&mut self, slot: Slot) {
        let (agent, time_s, step_s) = (&self.agents[slot], self.time_s(), self.settings.step_s);
        let (precedence, speed_ms, to_gate_m, refused_s) = (
            usize::from(agent.journey.precedence),
            agent.speed_ms,
            agent.to_gate_m(),
            agent.refused_s,
        );
        // One who moves by cells can stop at once.
        let (ask_m, is_detailed, is_standing) = (
            ask_m(agent, step_s),
            agent.hop.is_none(),
            agent.stalled_s > 0.0,
        );
        if agent.journey.is_fully_granted() {
            return;
        }
        if let Some(refusal) = self.held_at_the_line(slot, ask_m) {
            let agent = &mut self.agents[slot];
            (agent.refusal, agent.asks_s) = (
                Some(refusal),
                time_s + if is_standing { IDLE_S } else { LOOKING_S },
            );
            return;
        }
        self.announce(slot, true);
        let committed =
            is_detailed && speed_ms > 1.0 && speed_ms * speed_ms > 2.0 * COMMITTED_MS2 * to_gate_m;
        let ask_m = if precedence >= SIDE_ROAD_PRECEDENCE && is_detailed {
            ask_m.min(LOOKING_M)
        } else {
            ask_m
        };
        let agent = &mut self.agents[slot];
        agent
            .refusal
            .take_if(|it| matches!(it, Refusal::Signal | Refusal::StopSign));
        // It may be speeding up, which also brings the place of asking nearer.
        agent.asks_s = time_s
            + IDLE_S.min((to_gate_m - ask_m) / (2.0 * speed_ms + PULLING_AWAY_MS) - step_s / 2.0);
        let insists = committed || refused_s > DRIVER_PATIENCE_S;
        let is_early = std::mem::take(&mut agent.asks_early);
        self.desk
            .requests
            .extend(
                (committed || is_early || to_gate_m <= ask_m).then_some(Request {
                    slot,
                    precedence,
                    insists,
                    refused_s,
                }),
            );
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
                || agent.speed_ms < STOPPED_MS && agent.to_gate_m() < AT_THE_LINE_M;
            return (!has_stopped).then_some(Refusal::StopSign);
        };
        let is_near =
            agent.to_gate_m() <= ask_m || self.until_s(slot, agent.journey.gate_m()) < EXTENDING_S;
        let call = if is_near && !matches!(agent.refusal, Some(Refusal::Room)) {
            if signal == Signal::WALK {
                Call::Ride
            } else {
                Call::Extend
            }
        } else {
            Call::Request
        };
        (!self
            .lights
            .call(&self.network, (leg.unit?, signal), call, clock_s))
        .then_some(Refusal::Signal)
    }

    /// The request's place among the grants, if it cuts in before nobody and would not be held up
    /// for long.
    fn courteous_order(
        &self,
        Request {
            slot,
            precedence,
            insists,
            ..
        }: Request,
        meetings: &mut Vec<Meeting>,
    ) -> Option<Order> {
        let (agent, legs) = (&self.agents[slot], self.agents[slot].journey.passage());
        let gap_s = agent.character.caution
            * if legs.iter().any(|leg| leg.is_at_a_roundabout) {
                ROUNDABOUT_GAP_S
            } else {
                CRITICAL_GAPS_S[precedence.min(CRITICAL_GAPS_S.len() - 1)]
            };
        // A conflict that lies far into the passage is reached that much later.
        let is_far_off = |other: Slot, [own_m, other_m]: [f64; 2]| {
            self.until_s(other, other_m)
                >= gap_s
                    + (own_m - agent.journey.gate_m() - LOOKING_M).max(0.0)
                        / agent.speed_ms.max(2.0 * PULLING_AWAY_MS)
        };
        let turns = agent.mode == Mode::Car && self.has_riders() && legs.iter().any(|it| it.turns);
        let comes_first = |other: Slot, at_m: [f64; 2]| {
            let rival = || &self.agents[other];
            // A driver who turns gives way to a rider who goes straight on.
            let is_cut_up = || {
                turns
                    && rival().mode.is_rider()
                    && usize::from(rival().journey.precedence) == precedence
                    && !rival().journey.passage().iter().any(|it| it.turns)
            };
            let is_in_time = || self.until_s(other, at_m[1]) < self.until_s(slot, at_m[0]) + gap_s;
            !insists
                && (precedence > 0
                    && usize::from(rival().journey.precedence) < precedence
                    && !is_far_off(other, at_m)
                    || is_cut_up() && is_in_time())
                && matches!(rival().refusal, None | Some(Refusal::Gap))
        };
        self.find_meetings(
            slot,
            agent.character.kind.is_long(),
            legs,
            meetings,
            comes_first,
        )
        .then_some(())?;
        let holds_up = |Meeting { owed, .. }: &Meeting| {
            self.until_s(owed.slot, owed.clear_m.min(owed.hold_m - owed.follow_m))
                > self.until_s(slot, owed.hold_m) + ACCEPTED_HOLD_S
        };
        // The rider goes first even if the driver has been granted the turn, as long as they can
        // stop.
        let rides_on = agent.mode.is_rider() && !legs.iter().any(|it| it.turns);
        let ranks_no_higher = |role: Role| match role {
            Role::Connector {
                precedence: own, ..
            } => usize::from(own) >= precedence,
            _ => false,
        };
        let must_let_by = |other: Slot| {
            rides_on
                && self.agents.get(other).is_some_and(|it| {
                    it.mode == Mode::Car
                        && it.stalled_s < DRIVER_PATIENCE_S
                        && it
                            .journey
                            .granted_legs()
                            .iter()
                            .any(|leg| leg.turns && ranks_no_higher(leg.role))
                })
        };
        if !meetings
            .iter()
            .any(|it| holds_up(it) || must_let_by(it.owed.slot))
        {
            return Some(Order::LAST);
        }
        let order = self
            .early_order(slot, meetings, |other, at_m| {
                must_let_by(other)
                    || is_far_off(other, at_m) && !(turns && self.agents[other].mode.is_rider())
            })
            .unwrap_or(Order::LAST);
        (insists || !meetings.iter().filter(|it| it.order < order).any(holds_up)).then_some(order)
    }

    /// A place before those grants whose holders are still so far off that they will not be
    /// troubled, and after all others.
    fn early_order(
        &self,
        slot: Slot,
        meetings: &[Meeting],
        is_far_off: impl Fn(Slot, [f64; 2]) -> bool,
    ) -> Option<Order> {
        let journey = &Some(&self.agents[slot])
            .filter(|it| !it.character.kind.is_long())?
            .journey;
        let met = meetings.iter().map(|it| {
            (
                it.order,
                self.can_stop(it.owed.slot, it.owing.hold_m)
                    && is_far_off(it.owed.slot, [it.owed.hold_m, it.owing.hold_m]),
            )
        });
        let in_line = journey.passage().iter().flat_map(|leg| {
            let may_pass = move |claim: &super::claims::Claim| {
                claim.berthed == (leg.kind == LinkKind::Storage)
                    && self.can_stop(
                        claim.slot,
                        claim.zero_m + leg.from_m - leg.zero_m - MOST_SPACING_M / 2.0,
                    )
            };
            self.claims
                .on(leg.index)
                .iter()
                .map(move |claim| (claim.order, may_pass(claim)))
        });
        let own_bay = self
            .claims
            .on(journey.berth().index)
            .iter()
            .filter(|claim| claim.slot == slot || !claim.berthed);
        Order::before(
            met.chain(in_line)
                .chain(own_bay.map(|claim| (claim.order, false))),
        )
    }

    /// Whether the holder of a grant could still be asked to wait at a reading. A walker or a long
    /// vehicle never is.
    pub(super) fn can_stop(&self, slot: Slot, at_m: f64) -> bool {
        self.agents.get(slot).is_some_and(|agent| {
            !agent.character.kind.is_long()
                && at_m
                    > agent.hop.map_or(agent.journey.odometer_m, |hop| hop.to_m)
                        + agent.character.driver.stopping_m(agent.speed_ms)
        })
    }
}
