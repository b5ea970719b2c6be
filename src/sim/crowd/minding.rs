//! Vehicles on lanes that are part of open ground go at a crawl among people, and stop for whoever
//! is in their way.
//!
//! The crowd moves first and keeps off where vehicles stand. Then each vehicle goes no further than
//! is free, so the two never touch.

use smallvec::SmallVec;

use super::Crowd;
use super::hulls::{Wheeled, goes_first};
use crate::geometry::{Bounds, Point, Vertex};
use crate::network::{LinkIndex, Place};
use crate::sim::Simulation;
use crate::sim::agent::Agent;
use crate::sim::character::Character;
use crate::sim::models::Hull;

/// A vehicle's way is looked along in steps of this, as far as it needs to stop and the second
/// figure more.
const STEP_M: f64 = 0.4;
const BEYOND_M: f64 = 3.0;

/// It comes no nearer to anyone than this, and likes to stand the second figure short of that.
const GAP_M: f64 = 0.14;
const SHORT_M: f64 = 0.5;

/// It passes those who are within the first figure of its way at the second, or at the third if it
/// is ridden.
const CLOSE_M: f64 = 2.0;
const CRAWL_MS: [f64; 2] = [2.5, 3.5];

/// A driver looks so far about before setting out.
const SETTING_OUT_M: f64 = 13.0;

/// A driver who has stood for this long asks whoever is in the way to step back.
const ASKING_S: f64 = 3.0;

/// People are expected to keep going for this long.
const FORESIGHT_S: f64 = 1.5;

fn hull(character: &Character, body: Vertex, speed_ms: f64) -> Hull {
    Hull::new(
        character.kind,
        character.body,
        body.pose,
        body.pose.direction() * speed_ms,
    )
}

impl Crowd {
    pub fn is_shared(&self, link: LinkIndex) -> bool {
        self.shared.as_ref().is_some_and(|links| {
            links
                .binary_search_by_key(&link.get(), |it| it.get())
                .is_ok()
        })
    }

    /// Those on open ground within a distance of a point, each with their place.
    fn bodies_about(
        &self,
        point: Point,
        z_m: f64,
        within_m: f64,
    ) -> impl Iterator<Item = (u32, Hull)> {
        let walkers = self
            .figures
            .on_foot(Bounds::around(point, within_m), z_m as f32)
            .filter(|it| it.is_in_the_open);
        let riders = self.hulls.near(point, z_m as f32, within_m).filter(|it| {
            it.place
                .and_then(|place| self.latest[place as usize])
                .is_some_and(|it| it.is_in_the_open)
        });
        walkers
            .map(|it| (it.place, Hull::walker(it.position, it.velocity.as_dvec2())))
            .chain(riders.filter_map(|it| Some((it.place?, it.hull))))
    }
}

impl Simulation {
    /// Forgets what was found in the last step.
    pub(super) fn free_the_drivers(&mut self) {
        for slot in self
            .crowd
            .drivers
            .drain(..)
            .filter(|&it| self.agents.get(it).is_some())
            .collect::<SmallVec<[_; 64]>>()
        {
            (self.agents[slot].stop_m, self.agents[slot].most_ms) = (f64::INFINITY, f32::INFINITY);
        }
        self.crowd.hulls.vehicles.clear();
    }

    /// Finds those who are on a shared lane, or have been granted one.
    pub(super) fn find_the_drivers(&mut self) {
        let network = &*self.network;
        let shared = self.crowd.shared.get_or_insert_with(|| {
            let links = network
                .walk_map()
                .shared_pieces()
                .flat_map(|piece| network.links_on(piece))
                .filter(|it| !network.track_of(it.0).is_walked());
            let mut links: Vec<LinkIndex> = links.map(|it| network.numbering().of(it.0)).collect();
            links.sort_unstable_by_key(|it| it.get());
            links.dedup();
            links
        });
        self.crowd.drivers.extend(
            shared
                .iter()
                .flat_map(|&link| self.claims.on(link))
                .map(|it| it.slot),
        );
        self.crowd.drivers.sort_unstable();
        self.crowd.drivers.dedup();
        self.crowd
            .hulls
            .vehicles
            .extend(self.crowd.drivers.iter().map(|&slot| {
                let (agent, body) = (&self.agents[slot], self.agents[slot].vertex(network));
                let is_queueing = agent.leaders.iter().chain(&agent.yields).any(|it| {
                    it.other(self.agents.motions()).is_some_and(|other| {
                        it.hold_m.max(other.odometer_m + it.follow_m)
                            < agent.journey.odometer_m + 1.0
                    })
                });
                Wheeled {
                    hull: hull(&agent.character, body, agent.speed_ms),
                    id: agent.id,
                    z_m: body.z_m as f32,
                    place: None,
                    is_eager: !is_queueing
                        && agent.journey.limit_m() > agent.journey.odometer_m + 0.5
                        || agent.journey.is_fully_granted(),
                }
            }));
    }

    pub(super) fn mind_the_crowd(&mut self) {
        for place in 0..self.crowd.drivers.len() {
            let slot = self.crowd.drivers[place];
            let (stop_m, most_ms, obstacle) = self.way_through_the_crowd(&self.agents[slot]);
            let agent = &mut self.agents[slot];
            (agent.stop_m, agent.most_ms) = (agent.stop_m.min(stop_m), most_ms as f32);
            agent.hop.take_if(|it| it.to_m > stop_m);
            // In a bend, someone can be in its way without knowing it.
            if let Some((place, inwards)) =
                obstacle.filter(|_| agent.stalled_s > ASKING_S && stop_m < agent.journey.limit_m())
                && let Some(walker) = self.crowd.walkers[place as usize]
                    .as_mut()
                    .filter(|it| !goes_first(it.wedged_s))
            {
                walker.overhang = Some((inwards.as_vec2(), 0.0));
            }
        }
    }

    /// The reading at which a vehicle must stop, the speed that it should keep to, and the place of
    /// whoever is in its way, with the direction from them to the middle of that way.
    fn way_through_the_crowd(&self, agent: &Agent) -> (f64, f64, Option<(u32, Point)>) {
        let (odometer_m, driver) = (agent.journey.odometer_m, agent.character.driver);
        let ahead_m = driver.stopping_m(agent.speed_ms)
            + BEYOND_M
            + (agent.speed_ms + 3.0) * self.settings.step_s.max(agent.hop.map_or(0.0, |_| 2.0));
        let body = |at_m: f64| agent.vertex_at(&self.network, odometer_m + at_m);
        let (middle, now) = (body(ahead_m / 2.0), hull(&agent.character, body(0.0), 0.0));
        let bodies: SmallVec<[(Hull, f64, u32); 32]> = self
            .crowd
            .bodies_about(
                middle.pose.position,
                middle.z_m,
                ahead_m / 2.0 + now.half_m().x + CLOSE_M,
            )
            .map(|(place, it)| (it, now.gap_to(&it).1, place))
            .collect();
        let mut most_ms = f64::INFINITY;
        for at_m in (1..=(ahead_m / STEP_M).ceil() as u32)
            .take_while(|_| !bodies.is_empty())
            .map(|step| STEP_M * f64::from(step))
        {
            let (own, in_s) = (
                hull(&agent.character, body(at_m), 0.0),
                (at_m / agent.speed_ms.max(1.0)).min(FORESIGHT_S),
            );
            let slowing_ms = |to_ms: f64| {
                (to_ms * to_ms + driver.braking_ms2 * (at_m - STEP_M - SHORT_M).max(0.0)).sqrt()
            };
            for (other, now_m, place) in bodies
                .iter()
                .filter(|it| it.0.centre.distance(own.centre) < own.half_m().x + CLOSE_M + 1.0)
            {
                let (way, gap_m) = own.gap_to(other);
                if gap_m < GAP_M.min(now_m - 1e-3) {
                    let inwards =
                        own.axis.perp() * own.axis.perp_dot(own.centre - other.centre).signum();
                    return (
                        odometer_m + at_m - STEP_M,
                        most_ms.min(slowing_ms(0.0)),
                        Some((*place, inwards)),
                    );
                }
                let will_be_there = way.dot(own.axis) > 0.0
                    && own
                        .gap_to(&Hull {
                            centre: other.centre + other.velocity * in_s,
                            ..*other
                        })
                        .1
                        < 0.0;
                if gap_m < CLOSE_M {
                    most_ms = most_ms.min(slowing_ms(if will_be_there {
                        0.3
                    } else {
                        CRAWL_MS[usize::from(agent.mode.is_rider())]
                    }));
                }
            }
        }
        (f64::INFINITY, most_ms, None)
    }

    /// The most that a vehicle may set out with. `None` if people are in the way.
    pub(in crate::sim) fn speed_among_the_crowd_ms(
        &self,
        character: &Character,
        place: Place,
    ) -> Option<f64> {
        if self.crowd.count() == 0
            || !self
                .crowd
                .is_shared(self.network.numbering().of(place.link))
        {
            return Some(f64::INFINITY);
        }
        let body = self
            .network
            .track_of(place.link)
            .path_for(character.kind.mode())
            .at(place.at_m);
        let own = hull(character, body, 0.0);
        let is_clear = |(_, other): (u32, Hull)| {
            own.gap_to(&other).1 > 1.0 + FORESIGHT_S * other.velocity.length()
        };
        self.crowd
            .bodies_about(own.centre, body.z_m, own.half_m().x + SETTING_OUT_M)
            .all(is_clear)
            .then_some(0.0)
    }
}
