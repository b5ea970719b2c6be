//! The fastest legal way between two points of an empty network, told by road.

use serde::Serialize;

use super::route::Route;
use super::router::{Router, Search};
use crate::document::{Direction, Mode, RoadId};
use crate::geometry::{Point, Pose};
use crate::network::Network;
use crate::network::model::{Place, Role, TrackId};
use crate::network::pedestrian::{Spot, Stride, Walk, WalkPreference};

/// Roads that are this nearly as close as the closest count as well: at a junction, all its arms.
const TIE_M: f64 = 0.5;

/// A walker is on the far side of a street from a walking line if their two offsets from its centre
/// line multiply to less than this. One who is all but on the centre line is on both sides.
const OPPOSITE_SIDES_M2: f64 = -1.0;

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
    /// The length of road before the point, in the direction of travel.
    before_m: f64,
    /// The length of road after the point.
    after_m: f64,
    on_road: Point,
}

/// From a node, one starts on the roads that leave it and finishes on those that reach it. So this
/// keeps only the accesses with some `road_m` to travel, if there are any.
fn prefer_road(accesses: &mut Vec<Access>, road_m: impl Fn(&Access) -> f64) {
    if accesses.iter().any(|access| road_m(access) > TIE_M) {
        accesses.retain(|access| road_m(access) > TIE_M);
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
        let [mut origins, mut goals] = points.map(|point| self.accesses(mode, point));
        if origins.first()?.on_road.distance(goals.first()?.on_road) < 1e-6 {
            return Some(Directions::default());
        }
        prefer_road(&mut origins, |it| it.after_m);
        prefer_road(&mut goals, |it| it.before_m);
        let pace = |id: TrackId| 1.0 / f64::from(self.track(id).limit_ms).min(mode.cruising_ms());
        let mut router = Router::default();
        let graph = self.graph(mode);
        let cost_s = |track| graph.summary(track).length_m * pace(graph.track(track)) as f32;
        let pairs = origins
            .iter()
            .flat_map(|origin| goals.iter().map(move |goal| [origin, goal]));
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
        let [origins, goals] = points.map(|point| self.walking_accesses(point));
        let pairs = origins
            .iter()
            .flat_map(|origin| goals.iter().map(move |goal| (origin, goal)));
        let ways = pairs.filter_map(|(&(origin, before_m), &(goal, after_m))| {
            let mut way =
                self.describe_walk(&self.walk([origin, goal], WalkPreference::LengthAlone)?);
            if points[0] != points[1] {
                way.length_m += before_m + after_m;
            }
            way.time_s = way.length_m / Mode::Walk.cruising_ms();
            Some(way)
        });
        ways.min_by(|a, b| a.length_m.total_cmp(&b.length_m))
    }

    /// Where a walk from a point can start, each with the length of road from the point to there.
    fn walking_accesses(&self, point: Point) -> Vec<(Spot, f64)> {
        if point.is_finite()
            && let Some(spot @ Spot::In(..)) = self.nearest_spot(point)
        {
            return vec![(spot, 0.0)];
        }
        let accesses = self.accesses(Mode::Walk, point).into_iter();
        accesses
            .map(|it| (Spot::on(self, it.place), it.beyond_m.abs()))
            .collect()
    }

    fn accesses(&self, mode: Mode, point: Point) -> Vec<Access> {
        if !point.is_finite() {
            return Vec::new();
        }
        self.nearest(mode, point, TIE_M, |track| {
            self.access(mode, point, track).into_iter().collect()
        })
    }

    /// With its distance from the point. `None` for a track of a junction.
    fn access(&self, mode: Mode, point: Point, id: TrackId) -> Option<(f64, Access)> {
        let centre = &self.piece_of(id).stretch()?.centre;
        let track = self.track(id);
        let on_road = centre.nearest(point);
        let on_track = track.path.nearest(on_road.pose.position);
        let mut access = Access {
            place: self.place_on(id, on_track.at_m),
            beyond_m: (on_road.pose.position - on_track.pose.position)
                .dot(on_track.pose.direction()),
            before_m: on_road.at_m,
            after_m: centre.length_m() - on_road.at_m,
            on_road: on_road.pose.position,
        };
        if track.role == Role::Along(Direction::Backward) {
            std::mem::swap(&mut access.before_m, &mut access.after_m);
        }
        let mut distance_m = on_road.pose.position.distance(point);
        // A walker starts on the nearer side of the street.
        let left_m = |of: Pose, point: Point| of.direction().perp_dot(point - of.position);
        let track_left_m = left_m(
            centre.nearest(on_track.pose.position).pose,
            on_track.pose.position,
        );
        if mode == Mode::Walk && track_left_m * left_m(on_road.pose, point) < OPPOSITE_SIDES_M2 {
            distance_m += 2.0 * track_left_m.abs();
        }
        Some((distance_m, access))
    }

    /// Its length and its roads.
    fn describe_walk(&self, walk: &Walk) -> Directions {
        let mut way = Directions::default();
        for stride in &walk.strides {
            way.length_m += stride.length_m();
            if let Stride::Along { line, span_m } = *stride
                && span_m[0] != span_m[1]
                && way.roads.last() != self.piece_of(line).stretch().map(|it| &it.id)
            {
                way.add_road(self, line);
            }
        }
        way
    }

    /// `beyond_m` is how far past the route's origin, and past its goal, the points lie that were
    /// asked for. `pace` is in seconds a metre.
    fn describe(
        &self,
        route: &Route,
        beyond_m: [f64; 2],
        pace: impl Fn(TrackId) -> f64,
    ) -> Directions {
        let mut way = Directions::default();
        for (index, (track, mut length_m)) in route.lengths_m(self).enumerate() {
            if index == 0 {
                length_m -= beyond_m[0];
            }
            if index + 1 == route.tracks.len() {
                length_m += beyond_m[1];
            }
            way.length_m += length_m;
            way.time_s += length_m * pace(track);
            way.add_road(self, track);
        }
        way
    }
}
