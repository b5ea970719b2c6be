//! The fastest legal way between two points of an empty network, told by road.

use serde::Serialize;

use super::route::Route;
use super::router::{Router, Search};
use crate::document::{Direction, Mode, RoadId};
use crate::geometry::Point;
use crate::network::Network;
use crate::network::model::{Place, Role, TrackId};
use crate::network::pedestrian::{Heed, Spot, Stride};

/// Roads that are this nearly as close as the closest count as well: at a junction, all its arms.
const TIE_M: f64 = 0.5;

/// A route, as [`Network::directions`] gives it.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Directions {
    /// The length of the way.
    pub length_m: f64,
    /// The time at the speed limit, or at the mode's own speed where that is lower.
    pub time_s: f64,
    /// The roads, in order of travel.
    pub roads: Vec<RoadId>,
    /// The OpenStreetMap ways that those roads came from.
    pub osm_ways: Vec<i64>,
}

/// A track of the road nearest to a point.
#[derive(Clone, Copy)]
struct Access {
    place: Place,
    /// Tracks stop short of the node. This is how far past `place` the point lies.
    beyond_m: f64,
    /// The length of road before the point and after it, in the direction of travel.
    road_m: [f64; 2],
    on_road: Point,
}

/// From a node, one starts on the roads that leave it, and finishes on those that reach it.
fn leave_and_reach(ends: &mut [Vec<Access>; 2]) {
    for (accesses, side) in ends.iter_mut().zip([1, 0]) {
        if accesses.iter().any(|access| access.road_m[side] > TIE_M) {
            accesses.retain(|access| access.road_m[side] > TIE_M);
        }
    }
}

impl Directions {
    fn add_road(&mut self, network: &Network, track: TrackId) {
        if let Some(stretch) = network.piece_of(track).stretch() {
            self.roads.push(stretch.id);
            self.osm_ways.extend(&stretch.road.traits.osm_ways);
            self.osm_ways.dedup();
        }
    }
}

impl Network {
    /// The fastest legal way between the points open to `mode` that are nearest to `from` and
    /// `to`, leaving and arriving in either legal direction. `None` if there is no way.
    pub fn directions(
        &self,
        mode: Mode,
        from: impl Into<Point>,
        to: impl Into<Point>,
    ) -> Option<Directions> {
        let points = [from.into(), to.into()];
        if mode == Mode::Walk {
            return self.walking_directions(points);
        }
        let mut ends = points.map(|point| self.accesses(mode, point));
        if ends[0].first()?.on_road.distance(ends[1].first()?.on_road) < 1e-6 {
            return Some(Directions::default());
        }
        leave_and_reach(&mut ends);
        let pace = |id: TrackId| 1.0 / f64::from(self.track(id).limit_ms).min(mode.cruising_ms());
        let (mut router, graph) = (Router::default(), self.graph(mode));
        let cost_s = |track| graph.stage(track).length_m * pace(graph.track(track)) as f32;
        let pairs = ends[0]
            .iter()
            .flat_map(|origin| ends[1].iter().map(move |goal| [*origin, *goal]));
        let found = pairs.filter_map(|[origin, goal]| {
            let route = router.find(
                self,
                mode,
                [&[origin.place], &[goal.place]],
                Search::Exact,
                cost_s,
            )?;
            Some(self.describe(&route, [origin.beyond_m, goal.beyond_m], pace))
        });
        found
            .filter(|way| way.length_m >= 0.0)
            .min_by(|a, b| a.time_s.total_cmp(&b.time_s))
    }

    /// By the crossings, and straight over any open ground.
    fn walking_directions(&self, points: [Point; 2]) -> Option<Directions> {
        let [origins, goals] = points.map(|point| {
            match point
                .is_finite()
                .then(|| self.nearest_spot(point))
                .flatten()
            {
                Some(spot @ Spot::In(..)) => vec![(spot, 0.0)],
                _ => self
                    .accesses(Mode::Walk, point)
                    .iter()
                    .map(|it| (Spot::on(self, it.place), it.beyond_m.abs()))
                    .collect(),
            }
        });
        let ways = origins
            .iter()
            .flat_map(|origin| goals.iter().map(move |goal| (origin, goal)))
            .filter_map(|(origin, goal)| {
                let (walk, mut way) = (
                    self.walk([origin.0, goal.0], Heed::LengthAlone)?,
                    Directions::default(),
                );
                for stride in &walk.strides {
                    way.length_m += stride.length_m();
                    if let Stride::Along { line, span_m } = *stride
                        && span_m[0] != span_m[1]
                        && way.roads.last() != self.piece_of(line).stretch().map(|it| &it.id)
                    {
                        way.add_road(self, line);
                    }
                }
                way.length_m += if points[0] == points[1] {
                    0.0
                } else {
                    origin.1 + goal.1
                };
                Some(Directions {
                    time_s: way.length_m / Mode::Walk.cruising_ms(),
                    ..way
                })
            });
        ways.min_by(|a, b| a.length_m.total_cmp(&b.length_m))
    }

    fn accesses(&self, mode: Mode, point: Point) -> Vec<Access> {
        if !point.is_finite() {
            return Vec::new();
        }
        self.nearest(mode, point, TIE_M, |id: TrackId| {
            let (Some(stretch), track) = (self.piece_of(id).stretch(), self.track(id)) else {
                return Vec::new();
            };
            let on_road = stretch.centre.nearest(point);
            let on_track = track.path.nearest(on_road.pose.position);
            let beyond_m =
                (on_road.pose.position - on_track.pose.position).dot(on_track.pose.direction());
            let mut road_m = [on_road.at_m, stretch.centre.length_m() - on_road.at_m];
            if track.role == Role::Along(Direction::Backward) {
                road_m.reverse();
            }
            // A walker starts on the nearer side of the street.
            let side_m = stretch.centre.nearest(on_track.pose.position).pose;
            let side_m = side_m
                .direction()
                .perp_dot(on_track.pose.position - side_m.position);
            let own_side = on_road
                .pose
                .direction()
                .perp_dot(point - on_road.pose.position);
            let across_m = if mode == Mode::Walk && side_m * own_side < -1.0 {
                2.0 * side_m.abs()
            } else {
                0.0
            };
            let place = self.place_on(id, on_track.at_m);
            let access = Access {
                place,
                beyond_m,
                road_m,
                on_road: on_road.pose.position,
            };
            vec![(on_road.pose.position.distance(point) + across_m, access)]
        })
    }

    fn describe(
        &self,
        route: &Route,
        beyond_m: [f64; 2],
        pace: impl Fn(TrackId) -> f64,
    ) -> Directions {
        let mut way = Directions::default();
        for (index, (track, mut length_m)) in route.lengths_m(self).enumerate() {
            length_m -= if index == 0 { beyond_m[0] } else { 0.0 };
            length_m += if index + 1 == route.tracks.len() {
                beyond_m[1]
            } else {
                0.0
            };
            way.length_m += length_m;
            way.time_s += length_m * pace(track);
            way.add_road(self, track);
        }
        way
    }
}
