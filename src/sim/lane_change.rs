//! Changes of lane between junctions: to pass, to join a shorter queue, to line up for a turn or a merge, and back
//! to the kerb.
//!
//! A change is made only from one bay to another, only with room to finish it, and only if the driver's roads can be
//! followed from the new lane. The driver has a claim on both lanes until it is done.

use super::Simulation;
use super::agent::{Agent, Gait, Slot};
use super::claims::Claim;
use super::journey::Journey;
use crate::document::Mode;
use crate::geometry::Vertex;
use crate::network::{LinkIndex, LinkKind, Network, Place, Role, Route, TrackId};

/// Each driver looks at the other lanes this often.
const LOOK_S: f64 = 2.0;

/// A change takes this long, and at least this far.
const CHANGE_S: f64 = 3.0;
const SHORTEST_M: f64 = 14.0;

/// Lanes are neighbours if they are nearer than this. In a bend one gains on the other, by no more than the second figure.
const NEIGHBOURS_M: f64 = 5.2;
const MOST_GAIN_M: f64 = 0.7;

/// A lane is worth the speed at which one would catch up with its next vehicle in this time.
const FORESIGHT_S: f64 = 8.0;

/// What a lane must gain, in speed. It is less towards the kerb, and less again if it saves a change in the junction.
const OUTWARD_MS: f64 = 1.5;
const KERBWARD_MS: f64 = -0.1;
const FOR_THE_ROUTE_MS: f64 = 3.0;

/// A leader cannot stop more sharply than this.
const HARDEST_MS2: f64 = 6.0;

/// The new lane must lead back to the route within so many tracks.
const REJOIN_TRACKS: usize = 30;

#[derive(Clone, Copy, Debug)]
pub struct LaneChange {
    /// The bay that is being left, and the reading at the start of its track.
    pub track: TrackId,
    pub bay: LinkIndex,
    pub zero_m: f64,
    /// The readings at which it begins and ends.
    pub span_m: [f64; 2],
    /// Where the old lane lies from the new.
    pub left_m: f64,
}

impl LaneChange {
    /// The body, given the place in the new lane.
    pub fn bend(&self, in_lane: Vertex, reading_m: f64) -> Vertex {
        let length_m = self.span_m[1] - self.span_m[0];
        let t = ((reading_m - self.span_m[0]) / length_m).clamp(0.0, 1.0);
        let mut vertex = in_lane.shifted(self.left_m * (1.0 - t * t * (3.0 - 2.0 * t)));
        vertex.pose.heading_rad -= (self.left_m * 6.0 * t * (1.0 - t) / length_m).atan();
        vertex
    }
}

impl Simulation {
    pub(super) fn change_lanes(&mut self) {
        let period = (LOOK_S / self.settings.step_s).ceil() as u64;
        for place in ((self.ticks % period) as usize..self.agents.of(Gait::Rolling).len())
            .step_by(period as usize)
        {
            let slot = self.agents.of(Gait::Rolling)[place];
            let (agent, journey) = (&self.agents[slot], &self.agents[slot].journey);
            let length_m = SHORTEST_M.max(CHANGE_S * agent.speed_ms);
            let is_free = journey.leg().has_neighbours
                && journey.is_in_its_berth()
                && agent.change.is_none()
                && agent.hop.is_none()
                && agent.yields.is_empty();
            if is_free && journey.odometer_m + length_m < journey.limit_m() - 1.0 {
                let own = journey.leg().link.track();
                self.network
                    .clone()
                    .lanes_abreast(own)
                    .any(|lane| self.try_lane(slot, lane, length_m).is_some());
            }
        }
    }

    /// The speed that a bay offers a driver at a distance along it, and how far they can surely go there.
    fn prospect(&self, slot: Slot, bay: LinkIndex, at_m: f64) -> (f64, f64) {
        let (agent, open_ms) = (
            &self.agents[slot],
            f64::from(self.agents[slot].journey.leg().open_ms),
        );
        let others = self
            .claims
            .on(bay)
            .iter()
            .rev()
            .filter(|claim| claim.slot != slot)
            .map(|claim| (&self.agents[claim.slot], claim.zero_m));
        let leader = others
            .map(|(other, zero_m)| (other, other.journey.odometer_m - zero_m - at_m))
            .find(|it| it.1 > 0.0);
        leader.map_or((open_ms, f64::INFINITY), |(leader, ahead_m)| {
            let gap_m = ahead_m
                - agent
                    .character
                    .footprint_m()
                    .midpoint(leader.character.footprint_m());
            (
                open_ms.min(leader.speed_ms + (gap_m - leader.speed_ms).max(0.0) / FORESIGHT_S),
                gap_m + leader.speed_ms.powi(2) / (2.0 * HARDEST_MS2),
            )
        })
    }

    fn try_lane(&mut self, slot: Slot, lane: TrackId, length_m: f64) -> Option<()> {
        let (agent, network) = (&self.agents[slot], &*self.network);
        let (journey, leg, here) = (&agent.journey, agent.journey.leg(), agent.journey.place());
        let lines = [here.link.track(), lane].map(|id| &network.track(id).path);
        let (own, scale) = (
            lines[0].at(here.at_m).pose,
            lines[1].length_m() / lines[0].length_m(),
        );
        let roughly = network.place_on(lane, here.at_m * scale);
        let bay = network.numbering().of(roughly.link);
        let [(own_ms, own_m), (other_ms, other_m)] = [
            self.prospect(slot, leg.index, here.at_m),
            self.prospect(slot, bay, roughly.at_m),
        ];
        let [own_port, port] = [here.link.track(), lane].map(|id| network.track(id).ports[0]);
        let is_kerbward = port.is_left_of(own_port) == (network.drive().kerb_sign() > 0.0);
        (other_ms - own_ms > KERBWARD_MS - FOR_THE_ROUTE_MS && own_m.min(other_m) > length_m)
            .then_some(())?;
        let tracks = &journey.route().tracks[leg.step as usize..];
        let needed_ms = if is_kerbward { KERBWARD_MS } else { OUTWARD_MS }
            + FOR_THE_ROUTE_MS
                * (awkwardness(network, lane, tracks) - awkwardness(network, tracks[0], tracks));
        (other_ms - own_ms > needed_ms).then_some(())?;

        let [start, end] = [
            own.position,
            lines[0].at(here.at_m + length_m).pose.position,
        ]
        .map(|point| lines[1].nearest(point));
        let (there, left_m) = (
            Place {
                at_m: start.at_m,
                ..roughly
            },
            start
                .pose
                .direction()
                .perp_dot(own.position - start.pose.position),
        );
        let link = network.link(there.link);
        let fits = link.kind == LinkKind::Bay
            && start.at_m >= link.start_m()
            && start.at_m + length_m + 1.0 < link.end_m();
        (fits
            && left_m.abs() < NEIGHBOURS_M
            && (end.at_m - start.at_m - length_m).abs() < MOST_GAIN_M)
            .then_some(())?;
        let (position, safe_ms) = self.gap_in_traffic(there, &agent.character, agent.speed_ms)?;
        (safe_ms > agent.speed_ms - 0.5).then_some(())?;
        let route = rejoining(network, agent, there)?;

        let (from_m, mode, character) = (journey.odometer_m, agent.mode, agent.character);
        let change = LaneChange {
            track: here.link.track(),
            bay: leg.index,
            zero_m: leg.zero_m,
            span_m: [from_m, from_m + length_m],
            left_m,
        };
        let journey = Journey::new(&mut self.atlas, (mode, character), route, from_m);
        self.announce(slot, false);
        self.claims.unberth(change.bay, slot);
        self.claims.insert(
            bay,
            position,
            Claim {
                slot,
                zero_m: journey.leg().zero_m,
                berthed: true,
            },
        );
        let agent = &mut self.agents[slot];
        (agent.journey, agent.change, agent.refusal) = (journey, Some(change), None);
        Some(())
    }
}

/// 0 if `lane` leads in line to the next road of `tracks`, and 1 if only by moving over in the junction.
fn awkwardness(network: &Network, lane: TrackId, tracks: &[TrackId]) -> f64 {
    let Some(&turn) = tracks.get(1) else {
        return 0.0;
    };
    let arm = network.track(turn).ports[1].arm();
    let mut turns = network.tracks_after(lane).map(|it| network.track(it));
    f64::from(!turns.any(|it| {
        it.ports[1].arm() == arm
            && matches!(
                it.role,
                Role::Turn {
                    changes_lane: false,
                    ..
                }
            )
    }))
}

/// The driver's roads by way of another lane, keeping in line for as long as that leads on.
fn rejoining(network: &Network, agent: &Agent, from: Place) -> Option<Route> {
    let (journey, goal) = (&agent.journey, agent.journey.goal());
    let planned = &journey.route().tracks[journey.leg().step as usize..];
    // Each track that has been reached, with its place in the route and the entry before it.
    let (mut reached, mut open) = (vec![(from.link.track(), 0, 0)], vec![0]);
    let (last, goal) = loop {
        let entry = open.pop()?;
        let (track, step, _) = reached[entry];
        if step > 0 && track == planned[step] {
            break (entry, goal);
        }
        let Some(&next) = planned.get(step + 1) else {
            let beside = network
                .places_abreast(Mode::Car, goal)
                .into_iter()
                .find(|it| it.link.track() == track);
            match beside.filter(|it| {
                step > 0 || it.at_m > from.at_m + 2.0 * SHORTEST_M.max(CHANGE_S * agent.speed_ms)
            }) {
                Some(goal) => break (entry, goal),
                None => continue,
            }
        };
        let arm = network.track(next).ports[1].arm();
        for in_line in [false, true] {
            for onward in network.tracks_after(track).filter(|_| step < REJOIN_TRACKS) {
                let it = network.track(onward);
                let suits = it.modes.contains(Mode::Car)
                    && it.ports[1].arm() == arm
                    && in_line
                        != matches!(
                            it.role,
                            Role::Turn {
                                changes_lane: true,
                                ..
                            }
                        );
                if suits
                    && reached
                        .iter()
                        .all(|known| (known.0, known.1) != (onward, step + 1))
                {
                    open.push(reached.len());
                    reached.push((onward, step + 1, entry));
                }
            }
        }
    };
    let mut tracks: Vec<TrackId> =
        std::iter::successors(Some(last), |&entry| (entry > 0).then(|| reached[entry].2))
            .map(|entry| reached[entry].0)
            .collect();
    tracks.reverse();
    tracks.extend(&planned[tracks.len()..]);
    Some(Route {
        tracks,
        ends: [from, goal],
    })
}
