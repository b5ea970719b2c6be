//! Plans a rider's trip: on lanes, over open ground, by both in stages, or by scooter on the
//! pavements.

use rand::Rng;
use rand_pcg::Pcg32;

use super::crowd::{CrowdDeparture, Itinerary, RidePlan};
use super::guide::Guide;
use super::places::Places;
use super::trip::{Booking, Planned, Trip, within};
use crate::document::{Flow, Mode};
use crate::geometry::{Point, polyline};
use crate::network::{Heed, Kind, Network, Place, Portal, Route, Spot};

/// So many squares near the straight line are tried as a short cut. One is near if it adds no more
/// than a share and a distance.
const SQUARES_TRIED: usize = 3;
const NEAR: [f64; 2] = [1.3, 60.0];

/// Open ground is ridden at this share of the speed, and going on and off it takes so long.
const OPEN_PACE: f64 = 0.8;
const PORTALS_S: f64 = 6.0;

/// Where they may, this share of scooters take the pavement, for trips of no more than the
/// distance.
const ON_PAVEMENTS: f64 = 0.2;
const PAVEMENT_TRIP_M: f64 = 3000.0;

const DRAWS: usize = 40;

/// A later part of a ride. It is planned when it is reached, so an edit cannot make it stale.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    pub to: Point,
    pub is_open: bool,
}

/// One end of a ride.
#[derive(Clone)]
enum End {
    Lanes(Vec<Place>),
    Open(u32, Point),
}

/// The route of a ride's first stage or else its start in the open, and all its stages in order.
type Outline = (Result<Route, Point>, Vec<Stage>);

fn portal_places(network: &Network, ground: u32, mode: Mode, is_exit: bool) -> Vec<Place> {
    network
        .portals(ground, mode)
        .filter(|it| it.is_exit == is_exit)
        .map(|it| it.place)
        .collect()
}

impl Network {
    pub(super) fn portal_at(&self, point: Point, mode: Mode, is_exit: bool) -> Option<Portal> {
        let portals = self
            .portals(self.walk_map().ground_for_riders(point)?, mode)
            .filter(|it| it.is_exit == is_exit);
        portals.min_by(|a, b| {
            a.pose
                .position
                .distance(point)
                .total_cmp(&b.pose.position.distance(point))
        })
    }
}

impl Booking {
    pub(super) fn ride(
        &self,
        guide: &Guide,
        places: &Places,
        random: &mut Pcg32,
        on_lanes: impl FnOnce(&mut Pcg32) -> Option<Route>,
    ) -> Option<Planned> {
        let (network, kind) = (&*guide.network, Kind::usual(self.mode));
        let is_aggressive =
            self.mode == Mode::Scooter && random.random::<f64>() < self.shares.aggressive;
        let direct = on_lanes(random);
        let outing = |saddle, itinerary, onward| {
            Planned::Walk(CrowdDeparture {
                id: self.id,
                size: 1,
                is_hurried: false,
                itinerary,
                start_area: self.flow.as_ref().map(|it| (it.from, it.radius_m)),
                ride: Some(saddle),
                onward,
            })
        };
        let staged = places
            .has_ridden_ground
            .then(|| {
                self.flow
                    .as_ref()
                    .and_then(|flow| self.in_the_open(guide, flow, random))
            })
            .flatten();
        if let Some(itinerary) = (staged.is_none() && self.may_use_pavements)
            .then(|| self.on_pavements(network, direct.as_ref(), random))
            .flatten()
        {
            return Some(outing(
                RidePlan::on_pavements(kind, is_aggressive),
                itinerary,
                Vec::new(),
            ));
        }
        let by_a_square = || self.by_a_square(guide, direct.as_ref(), &mut Pcg32::clone(random));
        let (first, mut stages) = staged
            .or_else(|| places.has_ridden_ground.then(by_a_square).flatten())
            .or(direct.map(|it| (Ok(it), Vec::new())))?;
        stages.reverse();
        let stage = stages.pop();
        Some(match first {
            Ok(route) => Planned::Ride(Trip {
                id: self.id,
                kind,
                is_aggressive,
                route,
                queued_s: 0.0,
                onward: stages,
            }),
            Err(from) => {
                let (saddle, itinerary) = RidePlan::in_the_open(
                    network,
                    kind,
                    is_aggressive,
                    [from, stage?.to],
                    !stages.is_empty(),
                )?;
                outing(saddle, itinerary, stages)
            }
        })
    }

    /// A flow takes the pavement if that is nearer to its start than any lane is.
    fn on_pavements(
        &self,
        network: &Network,
        direct: Option<&Route>,
        random: &mut Pcg32,
    ) -> Option<Itinerary> {
        let ends = match &self.flow {
            Some(flow) => {
                let gap_m = |point: Point| point.distance(flow.from);
                let is_nearer = |place: &Place| {
                    gap_m(
                        network
                            .track_of(place.link)
                            .path_for(self.mode)
                            .at(place.at_m)
                            .pose
                            .position,
                    ) < network
                        .nearest_spot(flow.from)
                        .map_or(f64::MAX, |it| gap_m(it.position(network)))
                };
                (direct.is_none()
                    || !network
                        .nearest_storage(self.mode, flow.from)
                        .iter()
                        .any(is_nearer))
                .then(|| [flow.from, flow.to].map(|it| within(it, flow.radius_m, random)))?
            }
            None => Some(direct?.ends.map(|it| network.vertex(it).pose.position)).filter(|it| {
                it[0].distance(it[1]) < PAVEMENT_TRIP_M && random.random::<f64>() < ON_PAVEMENTS
            })?,
        };
        Some(Itinerary::new(
            network,
            &network.walk(
                [
                    network.nearest_spot(ends[0])?,
                    network.nearest_spot(ends[1])?,
                ],
                Heed::Wheels,
            )?,
            1.0,
        ))
    }

    /// For a flow that has an end in a square, or nearer to one than to any lane.
    fn in_the_open(&self, guide: &Guide, flow: &Flow, random: &mut Pcg32) -> Option<Outline> {
        let network = &*guide.network;
        let [origins, goals] = [flow.from, flow.to].map(|centre| {
            let ground = network
                .walk_map()
                .ground_for_riders(centre)
                .map(|it| network.walk_map().ground(it));
            let point = (0..DRAWS)
                .map(|_| within(centre, flow.radius_m, random))
                .find(|&it| ground.is_none_or(|ground| ground.holds(it, 0.9)))
                .unwrap_or(centre);
            let lanes = network.nearest_storage(self.mode, point);
            let lane_m = lanes
                .iter()
                .map(|&it| network.vertex(it).pose.position.distance(point))
                .fold(f64::MAX, f64::min);
            let open = network.spot_for_riders(point, lane_m).and_then(|spot| {
                if let Spot::In(ground, point) = spot {
                    Some(End::Open(ground, point))
                } else {
                    None
                }
            });
            open.into_iter()
                .chain([End::Lanes(lanes)])
                .collect::<Vec<_>>()
        });
        origins
            .iter()
            .flat_map(|origin| goals.iter().map(move |goal| (origin, goal)))
            .find_map(|ends| self.between(guide, ends))
    }

    fn between(&self, guide: &Guide, (origin, goal): (&End, &End)) -> Option<Outline> {
        let network = &*guide.network;
        let open = |ground: u32, ends: [Point; 2]| {
            network.walk_map().ride(ground, ends).map(|_| Stage {
                to: ends[1],
                is_open: true,
            })
        };
        match (origin, goal) {
            (End::Lanes(_), End::Lanes(_)) => return None,
            (&End::Open(ground, from), &End::Open(other, to)) if ground == other => {
                return Some((Err(from), vec![open(ground, [from, to])?]));
            }
            _ => {}
        }
        let places = |end: &End, is_exit: bool| match end {
            End::Lanes(places) => places.clone(),
            End::Open(ground, _) => portal_places(network, *ground, self.mode, is_exit),
        };
        let route = guide.route(
            self.mode,
            self.id,
            [&places(origin, false), &places(goal, true)],
            &[],
        )?;
        let [on, off] = route.ends.map(|it| self.point(network, it));
        let mut stages = vec![Stage {
            to: off,
            is_open: false,
        }];
        if let &End::Open(ground, to) = goal {
            stages.push(open(ground, [off, to])?);
        }
        let &End::Open(ground, from) = origin else {
            return Some((Ok(route), stages));
        };
        stages.insert(0, open(ground, [from, on])?);
        Some((Err(from), stages))
    }

    fn point(&self, network: &Network, place: Place) -> Point {
        network
            .track_of(place.link)
            .path_for(self.mode)
            .at(place.at_m)
            .pose
            .position
    }

    /// From lane to lane across one square, if that is better than the `direct` route or there is
    /// none.
    fn by_a_square(
        &self,
        guide: &Guide,
        direct: Option<&Route>,
        random: &mut Pcg32,
    ) -> Option<Outline> {
        let (network, map) = (&*guide.network, guide.network.walk_map());
        let [origins, goals] = match (direct, &self.flow) {
            (Some(route), _) => route.ends.map(|it| network.places_abreast(self.mode, it)),
            (None, flow) => flow.as_ref().map(|it| {
                [it.from, it.to].map(|centre| {
                    network.nearest_storage(self.mode, within(centre, it.radius_m, random))
                })
            })?,
        };
        let [from, to] = [*origins.first()?, *goals.first()?].map(|it| self.point(network, it));
        let squares = map.ridden_grounds().map(|(index, ground, _)| {
            (
                index,
                from.distance(ground.bounds.centre()) + to.distance(ground.bounds.centre()),
            )
        });
        let is_a_way_through =
            |ground: u32| network.portals(ground, self.mode).count() > 2 || direct.is_none();
        let mut squares: Vec<_> = squares
            .filter(|it| {
                (direct.is_none() || it.1 < NEAR[0] * from.distance(to) + NEAR[1])
                    && is_a_way_through(it.0)
            })
            .collect();
        squares.sort_by(|a, b| a.1.total_cmp(&b.1));
        let through = |&(ground, _): &(u32, f64)| {
            let there = guide.route(
                self.mode,
                self.id,
                [&origins, &portal_places(network, ground, self.mode, true)],
                &[],
            )?;
            let on = guide.route(
                self.mode,
                self.id,
                [&portal_places(network, ground, self.mode, false), &goals],
                &[],
            )?;
            let points = [there.ends[1], on.ends[0], on.ends[1]].map(|it| self.point(network, it));
            let across_m = polyline::length_m(&map.ride(ground, [points[0], points[1]])?.points);
            let time_s = guide.time_s(self.mode, &there)
                + PORTALS_S
                + across_m / (OPEN_PACE * self.mode.cruising_ms())
                + guide.time_s(self.mode, &on);
            Some((
                time_s,
                (
                    Ok(there),
                    points
                        .into_iter()
                        .zip([false, true, false])
                        .map(|(to, is_open)| Stage { to, is_open })
                        .collect(),
                ),
            ))
        };
        let best = squares
            .iter()
            .take(SQUARES_TRIED)
            .filter_map(through)
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        direct
            .is_none_or(|it| best.0 < guide.time_s(self.mode, it))
            .then_some(best.1)
    }
}
