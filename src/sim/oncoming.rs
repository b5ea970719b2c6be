//! The oncoming lane, as someone who would overtake through it sees it.

use super::Simulation;
use super::agent::Agent;
use super::claims::{Block, Claim};
use crate::geometry::wrap_angle;
use crate::network::{LinkId, LinkKind, Network};

/// Nobody passes where the road turns by more than this, and hides what is coming. The second is
/// for a long vehicle.
const BLIND_RAD: [f64; 2] = [0.6, 0.2];

/// Oncoming traffic may have to ease off, but for no more than the rest of a pass after this share
/// of it.
const UNTROUBLED: f64 = 0.7;

/// A bay, and a part of its track.
pub type Stretch = (LinkId, [f32; 2]);

/// What lies beside the next `length_m` of an agent's lane, if it is a plain bay and no less than
/// `out_m` away.
pub fn beside(network: &Network, agent: &Agent, out_m: f64, length_m: f64) -> Option<Stretch> {
    let (here, half_m) = (agent.journey.place(), agent.character.body.length_m / 2.0);
    let lane = network.oncoming_lane(here.link.track())?;
    let (own, other) = (
        network.track_of(here.link).path_for(agent.mode),
        network.track(lane).path_for(agent.mode),
    );
    let places = [1.0, 0.75, 0.5, 0.25, 0.0].map(|share| own.at(here.at_m + share * length_m));
    let across = places.map(|it| other.nearest(it.pose.position));
    let turn_rad: f64 = places
        .windows(2)
        .map(|it| wrap_angle(it[1].pose.heading_rad - it[0].pose.heading_rad).abs())
        .sum();
    let is_wide = places
        .iter()
        .zip(&across)
        .all(|(a, b)| a.pose.position.distance(b.pose.position) > out_m - 0.05);
    let (span_m, id) = (
        [across[0].at_m - half_m, across[4].at_m + half_m],
        network.place_on(lane, across[2].at_m).link,
    );
    let is_plain = network.link(id).kind == LinkKind::Storage
        && network.link(id).start_m() <= across[0].at_m
        && network.link(id).end_m() >= span_m[1];
    (is_wide && is_plain && turn_rad < BLIND_RAD[usize::from(agent.character.kind.is_long())])
        .then_some((id, span_m.map(|it| it as f32)))
}

impl Simulation {
    /// Whether a stretch will stay empty for long enough.
    pub(super) fn is_free_for(&self, (bay, span_m): Stretch, time_s: f64) -> bool {
        let (bay, [from_m, to_m]) = (self.network.numbering().of(bay), span_m.map(f64::from));
        let is_out_of_the_way = |claim: &Claim| {
            let (at_m, other) = (claim.at_m(self.agents.motions()), &self.agents[claim.slot]);
            let (standoff_m, goes_m) = (
                Block::standoff_m(&other.character),
                (other.speed_ms.max(3.0) * time_s * UNTROUBLED)
                    .max(other.character.driver.stopping_m(other.speed_ms)),
            );
            !claim.is_passing && (at_m > to_m + standoff_m || at_m + standoff_m + goes_m < from_m)
        };
        self.claims.blocks(bay).is_empty() && self.claims.on(bay).iter().all(is_out_of_the_way)
    }
}
