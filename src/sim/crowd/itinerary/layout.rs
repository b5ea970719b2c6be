//! Lays out an itinerary from a route on the network.

use std::sync::Arc;

use super::waypoints::{Crossing, CrossingKind, Itinerary, SAME_M, Way, Waypoint, grade};
use crate::geometry::Point;
use crate::network::{
    Duty, Ground, LinkId, LinkKind, Network, Ride, Role, Stride, TrackId, WALKER_SLACK_M, Walk,
};

/// The least length of pavement between two crossings on which walkers wait.
const REFUGE_M: f32 = 3.0;
/// After a crossing with signals they make do with this much of a street corner, since the next has
/// its green at another time.
const CORNER_M: f32 = 1.5;

/// On steps, one makes this share of one's speed.
const STEPS_PACE: f32 = 0.5;

/// A corner is taken wide only if the lines to and from it keep this far from the walls.
const WIDE_CORNER_CLEARANCE_M: f64 = 0.13;

/// In Tobler's hiking function, walking is fastest on a descent of this grade.
const FASTEST_DESCENT: f32 = 0.05;
/// How fast the logarithm of the speed falls with the grade on either side of that.
const SLOWING_PER_GRADE: f32 = 3.5;
/// The product of the two, which makes the pace 1 on the level.
const LEVEL_SLOWING: f32 = 0.175;
/// Nobody climbs more slowly than this share of their speed.
const LEAST_PACE: f32 = 0.35;
/// A descent gains little.
const MOST_PACE: f32 = 1.05;

/// Tobler's hiking function, as a share of the speed on the level.
fn pace(grade: f32) -> f32 {
    (LEVEL_SLOWING - SLOWING_PER_GRADE * (grade + FASTEST_DESCENT).abs())
        .exp()
        .clamp(LEAST_PACE, MOST_PACE)
}

impl Itinerary {
    /// `corner_share` is the share of the room at each corner by which this walker keeps off it.
    pub fn new(network: &Network, walk: &Walk, corner_share: f64) -> Self {
        let mut itinerary = Self::starting_at(walk.origin.position(network));
        for (index, stride) in walk.strides.iter().enumerate() {
            match *stride {
                Stride::Along { line, span_m } => {
                    let (track, span_m) = Stride::directed(network, line, span_m);
                    itinerary.add_track(network, track, span_m);
                }
                Stride::Over { ground, ends, room } => itinerary.add_open_leg(
                    network.walk_map().ground(ground),
                    ends,
                    ends[1] + room * corner_share,
                    walk.strides.get(index + 1),
                ),
                Stride::Across { line, ends } => itinerary.add_mid_block(network, line, ends),
            }
        }
        if let [only] = itinerary.waypoints[..] {
            itinerary.waypoints.push(only);
        }
        itinerary.take_shortcuts();
        itinerary.add_slopes();
        itinerary
    }

    /// Of a ride over one piece of open ground.
    pub fn across(ride: &Ride) -> Self {
        let mut itinerary = Self::starting_at(ride.points[0]);
        itinerary.grounds = vec![ride.ground.clone()];
        for &point in &ride.points {
            itinerary.add(point, ride.ground.height_m(point), Way::Open(0), 1.0);
        }
        if let [only] = itinerary.waypoints[..] {
            itinerary.waypoints.push(only);
        }
        itinerary
    }

    fn starting_at(origin: Point) -> Self {
        Self {
            origin,
            waypoints: Vec::new(),
            crossings: Vec::new(),
            grounds: Vec::new(),
            tracks: Vec::new(),
        }
    }

    /// Adds a waypoint straight on from the last, and gives its distance along the itinerary.
    fn add(&mut self, point: Point, z_m: f64, way: Way, pace: f32) -> f32 {
        let place = self.place(point);
        let along_m = self
            .waypoints
            .last()
            .map_or(0.0, |last| last.along_m + last.place.distance(place));
        self.push(Waypoint {
            place,
            z_m: z_m as f32,
            along_m,
            way,
            pace,
        })
    }

    /// A waypoint that repeats the last takes its place.
    fn push(&mut self, mut waypoint: Waypoint) -> f32 {
        let is_repeated = |last: &mut Waypoint| last.place.distance(waypoint.place) < SAME_M;
        if let Some(last) = self.waypoints.pop_if(is_repeated) {
            waypoint.along_m = last.along_m.max(waypoint.along_m);
        }
        self.waypoints.push(waypoint);
        waypoint.along_m
    }

    /// The leg ends at `wide`, further from the corner, if that is in sight of its start and of the
    /// end of the next.
    fn add_open_leg(
        &mut self,
        ground: &Arc<Ground>,
        ends: [Point; 2],
        wide: Point,
        next: Option<&Stride>,
    ) {
        if self
            .grounds
            .last()
            .is_none_or(|it| !Arc::ptr_eq(it, ground))
        {
            self.grounds.push(ground.clone());
        }
        let way = Way::Open(self.grounds.len() as u16 - 1);
        let from = self
            .waypoints
            .last()
            .map_or(ends[0], |it| self.point(it.place));
        let is_clear = match next {
            Some(Stride::Over { ends, .. }) => [from, ends[1]]
                .iter()
                .all(|&end| ground.is_clear([end, wide], WIDE_CORNER_CLEARANCE_M)),
            _ => false,
        };
        for point in [from, if is_clear { wide } else { ends[1] }] {
            self.add(point, ground.height_m(point), way, 1.0);
        }
    }

    fn add_mid_block(&mut self, network: &Network, footway: TrackId, kerbs: [Point; 2]) {
        let z_m = network.track(footway).path.nearest(kerbs[0]).z_m;
        let way = Way::Path {
            slack_m: WALKER_SLACK_M as f32,
            level: network.piece_of(footway).level_at(kerbs[0]),
        };
        let [from_m, to_m] = kerbs.map(|kerb| self.add(kerb, z_m, way, 1.0));
        self.crossings.push(Crossing {
            from_m,
            to_m,
            kind: CrossingKind::MidBlock(footway),
        });
        self.tracks.push(footway);
    }

    fn add_track(&mut self, network: &Network, id: TrackId, [from_m, to_m]: [f64; 2]) {
        let piece = network.piece_of(id);
        let track = network.track(id);
        let has_steps = piece.stretch().is_some_and(|it| it.road.traits.has_steps);
        let pace = if has_steps { STEPS_PACE } else { 1.0 };
        let way = |point: Point| Way::Path {
            slack_m: track.slack_m,
            level: piece.level_at(point),
        };
        let start = track.path.at(from_m);
        let start_m = self.add(
            start.pose.position,
            start.z_m,
            way(start.pose.position),
            pace,
        );
        let track_start_m = start_m - from_m as f32;
        let knots_m = track
            .path
            .knots_m()
            .filter(|&at_m| at_m > from_m && at_m < to_m);
        for at_m in knots_m.chain([to_m]) {
            let at = track.path.at(at_m);
            self.push(Waypoint {
                place: self.place(at.pose.position),
                z_m: at.z_m as f32,
                along_m: track_start_m + at_m as f32,
                way: way(at.pose.position),
                pace,
            });
        }
        self.add_conflict_areas(network, id, [from_m, to_m], track_start_m);
        self.tracks.push(id);
    }

    /// Those on a part of a track that starts `track_start_m` along the itinerary. Conflict areas with no
    /// refuge or open ground between them make one crossing.
    fn add_conflict_areas(
        &mut self,
        network: &Network,
        track: TrackId,
        [start_m, end_m]: [f64; 2],
        track_start_m: f32,
    ) {
        let last_open_m = self
            .waypoints
            .iter()
            .rev()
            .take_while(|it| it.along_m > track_start_m + start_m as f32 - 2.0 * REFUGE_M)
            .find(|it| it.way.is_open())
            .map_or(f32::MIN, |it| it.along_m + SAME_M);
        let areas = network.links_along(track).filter(|(_, it)| {
            it.kind == LinkKind::ConflictArea
                && it.start_m() < end_m - 1e-3
                && it.end_m() > start_m + 1e-3
        });
        for (link, area) in areas {
            let from_m = track_start_m + area.start_m().max(start_m) as f32;
            let to_m = track_start_m + area.end_m().min(end_m) as f32;
            if let Some(last) = self.crossings.last_mut()
                && let CrossingKind::ConflictAreas(links) = &mut last.kind
                && from_m < last.to_m + refuge_m(network, links, track)
                && last_open_m < last.to_m
            {
                last.to_m = to_m;
                links.push((link, track_start_m));
            } else {
                self.crossings.push(Crossing {
                    from_m,
                    to_m,
                    kind: CrossingKind::ConflictAreas(vec![(link, track_start_m)]),
                });
            }
        }
    }

    fn add_slopes(&mut self) {
        for index in 1..self.waypoints.len() {
            let to = self.waypoints[index];
            let from = &mut self.waypoints[index - 1];
            let most = if from.pace < 1.0 { from.pace } else { f32::MAX };
            from.pace = pace(grade(from, &to)).min(most);
        }
    }
}

/// The least pavement on which walkers wait, after crossing some links and before going on along a track.
fn refuge_m(network: &Network, crossed: &[(LinkId, f32)], track: TrackId) -> f32 {
    let has_signals =
        |it: &(LinkId, f32)| network.track_of(it.0).role == Role::Crossing(Duty::Signal);
    if network.track(track).role == Role::Walkway && crossed.iter().any(has_signals) {
        CORNER_M
    } else {
        REFUGE_M
    }
}
