//! Changes of lane between junctions: to pass, to join a shorter queue, to line up for a turn or a
//! merge, and back to the kerb.
//!
//! A change is made only from one bay to another, only with room to finish it, and only if the
//! driver's roads can be followed from the new lane. The driver has a claim on both lanes until it
//! is done.

use smallvec::{SmallVec, smallvec};

use super::Simulation;
use super::agent::Agent;
use super::claims::{Claim, Order};
use super::store::{Motion, Slot};
use super::vehicles::Road;
use crate::document::Mode;
use crate::geometry::Vertex;
use crate::network::{LinkIndex, LinkKind, Network, Place, Role, Route, TrackId};

/// Each driver looks at the other lanes this often.
const LOOK_S: f64 = 2.0;

/// A change takes this long, and at least this far.
const CHANGE_S: f64 = 3.0;
const SHORTEST_M: f64 = 14.0;

/// Lanes are neighbours if they are nearer than this. In a bend one gains on the other, by no more
/// than the second figure.
const NEIGHBOURS_M: f64 = 5.2;
const MOST_GAIN_M: f64 = 0.7;

/// A lane is worth the speed at which one would catch up with its next vehicle in this time.
const FORESIGHT_S: f64 = 8.0;

/// What a lane must gain, in speed. It is less towards the kerb, and less again if it saves a
/// change in the junction.
const OUTWARD_MS: f64 = 1.5;
const KERBWARD_MS: f64 = -0.1;
const FOR_THE_ROUTE_MS: f64 = 3.0;

/// On a road of this speed, and this near to a merge, a lane is worth the third figure less to a
/// driver who would reach the merge within the fourth of someone in the other lane.
const FAST_ROAD_MS: f32 = 19.0;
const MERGE_AHEAD_M: f64 = 600.0;
const COURTESY_MS: f64 = 3.0;
const TOGETHER_S: f64 = 3.0;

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

/// A lane that a driver would rather be in.
#[derive(Clone, Copy, Debug)]
pub struct Wish {
    there: Place,
    left_m: f32,
}

fn change_m(agent: &Agent) -> f64 {
    SHORTEST_M
        .max(3.0 * agent.character.body.length_m)
        .max(CHANGE_S * agent.speed_ms)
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

impl Road<'_> {
    pub(super) fn better_lane(
        &self,
        slot: Slot,
        agent: &Agent,
        motions: &[Motion],
    ) -> Option<Wish> {
        let journey = &agent.journey;
        let is_free = journey.leg().has_neighbours
            && journey.is_in_its_berth()
            && agent.change.is_none()
            && agent.hop.is_none()
            && agent.yields.is_empty();
        let looks = || {
            (self.ticks + agent.id.0).is_multiple_of((LOOK_S / self.settings.step_s).ceil() as u64)
        };
        (is_free && looks() && journey.odometer_m + change_m(agent) < journey.limit_m() - 1.0)
            .then_some(())?;
        self.atlas
            .network
            .lanes_abreast(journey.leg().link.track())
            .find_map(|lane| self.weigh_lane(slot, agent, motions, lane))
    }

    /// The speed that a bay offers a driver at a distance along it, and how far they can surely go
    /// there.
    fn prospect(&self, slot: Slot, agent: &Agent, motions: &[Motion], place: Place) -> (f64, f64) {
        let (open_ms, bay) = (
            f64::from(agent.journey.leg().open_ms),
            self.atlas.network.numbering().of(place.link),
        );
        let leader = self
            .claims
            .on(bay)
            .iter()
            .rfind(|claim| claim.slot != slot && claim.at_m(motions) > place.at_m);
        let (speed_ms, sure_m) = leader.map_or((open_ms, f64::INFINITY), |leader| {
            let (gap_m, leader_ms) = (
                leader.at_m(motions) - place.at_m - leader.spacing_m(&agent.character),
                f64::from(motions[leader.slot.get()].speed_ms),
            );
            (
                open_ms.min(leader_ms + (gap_m - leader_ms).max(0.0) / FORESIGHT_S),
                gap_m + leader_ms.powi(2) / (2.0 * HARDEST_MS2),
            )
        });
        (
            speed_ms
                - if self.meets_merging_traffic(slot, agent, motions, place) {
                    COURTESY_MS
                } else {
                    0.0
                },
            sure_m,
        )
    }

    fn meets_merging_traffic(
        &self,
        slot: Slot,
        agent: &Agent,
        motions: &[Motion],
        place: Place,
    ) -> bool {
        let (network, lane) = (&*self.atlas.network, place.link.track());
        let left_m = network.track(lane).path.length_m() - place.at_m;
        let is_level = |other: TrackId| {
            let (length_m, bay) = (
                network.track(other).path.length_m(),
                network
                    .links_along(other)
                    .rfind(|it| it.1.kind == LinkKind::Storage),
            );
            let mut claims = bay
                .into_iter()
                .flat_map(|(id, _)| self.claims.on(network.numbering().of(id)));
            claims.any(|claim| {
                let until_s = (length_m - claim.at_m(motions))
                    / f64::from(motions[claim.slot.get()].speed_ms).max(1.0);
                claim.slot != slot
                    && (until_s - left_m / agent.speed_ms.max(1.0)).abs() < TOGETHER_S
            })
        };
        agent.journey.leg().open_ms > FAST_ROAD_MS
            && left_m < MERGE_AHEAD_M
            && network.merging_lanes(lane).any(is_level)
    }

    fn weigh_lane(
        &self,
        slot: Slot,
        agent: &Agent,
        motions: &[Motion],
        lane: TrackId,
    ) -> Option<Wish> {
        let (network, length_m) = (&*self.atlas.network, change_m(agent));
        let (journey, here) = (&agent.journey, agent.journey.place());
        let lines = [here.link.track(), lane].map(|id| &network.track(id).path);
        let roughly = network.place_on(lane, here.at_m * lines[1].length_m() / lines[0].length_m());
        let [(own_ms, own_m), (other_ms, other_m)] =
            [here, roughly].map(|place| self.prospect(slot, agent, motions, place));
        let [own_port, port] = [here.link.track(), lane].map(|id| network.track(id).ports[0]);
        let is_kerbward = port.is_left_of(own_port) == (network.drive().kerb_sign() > 0.0);
        (other_ms - own_ms > KERBWARD_MS - FOR_THE_ROUTE_MS && own_m.min(other_m) > length_m)
            .then_some(())?;
        let tracks = &journey.route().tracks[journey.leg().step as usize..];
        let needed_ms = if is_kerbward { KERBWARD_MS } else { OUTWARD_MS }
            + FOR_THE_ROUTE_MS
                * (awkwardness(network, lane, tracks) - awkwardness(network, tracks[0], tracks));
        (other_ms - own_ms > needed_ms).then_some(())?;

        let own = [0.0, length_m].map(|ahead_m| lines[0].at(here.at_m + ahead_m).pose.position);
        let [start, end] = own.map(|point| lines[1].nearest(point));
        let left_m = start
            .pose
            .direction()
            .perp_dot(own[0] - start.pose.position);
        let is_alongside =
            left_m.abs() < NEIGHBOURS_M && (end.at_m - start.at_m - length_m).abs() < MOST_GAIN_M;
        (is_alongside && network.link(roughly.link).kind == LinkKind::Storage).then_some(Wish {
            there: Place {
                at_m: start.at_m,
                ..roughly
            },
            left_m: left_m as f32,
        })
    }
}

impl Simulation {
    /// Begins the change, if there is a gap for it.
    pub(super) fn change_lane(&mut self, slot: Slot, Wish { there, left_m }: Wish) -> Option<()> {
        let (agent, network) = (&self.agents[slot], &*self.network);
        let (character, leg, from_m, length_m) = (
            agent.character,
            *agent.journey.leg(),
            agent.journey.odometer_m,
            change_m(agent),
        );
        network
            .standing_place(character.kind, there)
            .filter(|_| !self.is_intruded_on(there, agent.speed_ms))?;
        let bay = self.atlas.leg(there.link, character.kind);
        (there.at_m >= bay.from_m && there.at_m + length_m + 1.0 < bay.to_m).then_some(())?;
        // Someone may have come in ahead since the wish was made.
        let is_clear = |bay: LinkIndex, at_m: f64| {
            let ahead = self
                .claims
                .on(bay)
                .iter()
                .rfind(|it| it.slot != slot && it.at_m(self.agents.motions()) > at_m);
            ahead.is_none_or(|it| {
                it.at_m(self.agents.motions()) - at_m - it.spacing_m(&character)
                    + self.agents[it.slot].speed_ms.powi(2) / (2.0 * HARDEST_MS2)
                    > length_m
            })
        };
        let (position, safe_ms) =
            self.gap_in_traffic(&bay, there.at_m, &character, agent.speed_ms)?;
        (safe_ms > agent.speed_ms - 0.5
            && self.claims.blocks(bay.index).is_empty()
            && is_clear(bay.index, there.at_m)
            && is_clear(leg.index, from_m - leg.zero_m))
        .then_some(())?;
        let (tracks, mut goal) = rejoining(network, agent, there)?;
        if character.kind.is_long() {
            let rest = &agent.journey.route().tracks[leg.step as usize + tracks.len()..];
            goal = network
                .fitted(
                    character.kind,
                    Route {
                        tracks: [&tracks, rest].concat(),
                        ends: [there, goal],
                    },
                )?
                .ends[1];
        }

        self.announce(slot, false);
        self.claims.unberth(leg.index, slot, Order::default());
        let agent = &mut self.agents[slot];
        agent
            .journey
            .change_lane(&mut self.atlas, &character, &tracks, [there, goal]);
        agent.change = Some(LaneChange {
            track: leg.link.track(),
            bay: leg.index,
            zero_m: leg.zero_m,
            span_m: [from_m, from_m + length_m],
            left_m: left_m.into(),
        });
        (agent.refusal, agent.asks_s) = (None, 0.0);
        let claim = Claim::new(slot, &character, agent.journey.leg(), Order::default());
        self.cut_in(bay.index, position, claim);
        Some(())
    }
}

/// 0 if `lane` leads in line to the next road of `tracks`, and 1 if only by moving over in the
/// junction.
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
                Role::Connector {
                    changes_lane: false,
                    ..
                }
            )
    }))
}

/// The tracks by which another lane leads back to the driver's route, keeping in line for as long
/// as that leads on, and the goal.
fn rejoining(
    network: &Network,
    agent: &Agent,
    from: Place,
) -> Option<(SmallVec<[TrackId; REJOIN_TRACKS + 2]>, Place)> {
    let (journey, goal) = (&agent.journey, agent.journey.goal());
    let planned = &journey.route().tracks[journey.leg().step as usize..];
    // Each track that has been reached, with its place in the route and the entry before it.
    let mut reached: SmallVec<[_; 128]> = smallvec![(from.link.track(), 0, 0)];
    let mut open: SmallVec<[usize; 128]> = smallvec![0];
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
            match beside.filter(|it| step > 0 || it.at_m > from.at_m + 2.0 * change_m(agent)) {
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
                            Role::Connector {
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
    let mut tracks: SmallVec<_> =
        std::iter::successors(Some(last), |&entry| (entry > 0).then(|| reached[entry].2))
            .map(|entry| reached[entry].0)
            .collect();
    tracks.reverse();
    Some((tracks, goal))
}
