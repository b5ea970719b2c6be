//! Has ordinary drivers and riders stop for a body that is in their lane without a claim: an actor,
//! or a test vehicle that is out of line.

use super::thing::Thing;
use crate::document::Mode;
use crate::geometry::Bounds;
use crate::network::{Kind, Place};
use crate::sim::Simulation;

/// A test vehicle is out of line beyond this.
const IN_LINE_M: f64 = 0.45;

/// Others keep this far from its side, and stop the second figure short of it.
const BESIDE_M: f64 = 0.15;
const SHORT_M: f64 = 1.5;

/// It is not expected to stop more sharply than this.
const HARDEST_MS2: f64 = 6.0;

/// Nobody moves over into its lane within this distance of it, and this time before it.
const CLEAR_M: f64 = 20.0;
const CLEAR_S: f64 = 8.0;

impl Simulation {
    /// Forgets what was found in the last step.
    pub(in crate::sim) fn lift_warnings(&mut self) {
        self.proving.intruded.clear();
        while let Some(slot) = self.proving.warned.pop() {
            if self.agents.get(slot).is_some() {
                self.agents[slot].stop_m = f64::INFINITY;
            }
        }
    }

    /// Whether a driver who moved over to a place at a speed would find such a body beside them, or
    /// too close ahead.
    pub(in crate::sim) fn is_intruded_on(&self, place: Place, speed_ms: f64) -> bool {
        self.proving.intruded.iter().any(|&(track, at_m)| {
            track == place.link.track()
                && (-CLEAR_M..CLEAR_M + CLEAR_S * speed_ms).contains(&(at_m - place.at_m))
        })
    }

    pub(super) fn warn_of_intruders(&mut self) {
        let strays = self.proving.drives.iter().filter(|it| {
            it.is_on_the_road() && (it.seat.is_none() || it.place_m[1].abs() > IN_LINE_M)
        });
        let actors = self
            .proving
            .actors
            .iter()
            .filter(|it| it.state().is_some())
            .map(|it| it.thing());
        for intruder in strays
            .map(|it| Thing::of(&it.state()))
            .chain(actors)
            .collect::<Vec<_>>()
        {
            self.warn_of(&intruder);
        }
    }

    fn warn_of(
        &mut self,
        Thing {
            outline,
            z_m,
            speed_ms,
            ..
        }: &Thing,
    ) {
        let (network, area) = (
            &*self.network,
            Bounds::around(outline.centre, outline.half_m.x),
        );
        for track in [Mode::Car, Mode::Bike]
            .into_iter()
            .flat_map(|mode| network.tracks_within(area, mode))
        {
            let middle = network.track(track).path.nearest(outline.centre);
            let is_in_the_lane = middle.pose.position.distance(outline.centre)
                < outline.reach_m(middle.pose.direction().perp()) + Kind::Bus.body().width_m / 2.0;
            self.proving
                .intruded
                .extend(is_in_the_lane.then_some((track, middle.at_m)));
            for claim in network
                .links_along(track)
                .flat_map(|(link, _)| self.claims.on(network.numbering().of(link)))
            {
                let Some(agent) = self.agents.get(claim.slot).filter(|it| !it.is_proxy) else {
                    continue;
                };
                let near = network
                    .track(track)
                    .path_for(agent.mode)
                    .nearest(outline.centre);
                let (along, body) = (near.pose.direction(), agent.character.body);
                let is_in_the_way = near.pose.position.distance(outline.centre)
                    < outline.reach_m(along.perp()) + body.width_m / 2.0 + BESIDE_M;
                let touching_m =
                    claim.zero_m + near.at_m - outline.reach_m(along) - body.length_m / 2.0;
                if is_in_the_way
                    && (near.z_m - z_m).abs() < 2.5
                    && agent.journey.odometer_m < touching_m + 0.3
                {
                    let stop_m = touching_m - SHORT_M
                        + (speed_ms * outline.axis.dot(along)).max(0.0).powi(2)
                            / (2.0 * HARDEST_MS2);
                    let agent = &mut self.agents[claim.slot];
                    agent.stop_m = agent.stop_m.min(stop_m);
                    self.proving.warned.push(claim.slot);
                }
            }
        }
    }
}
