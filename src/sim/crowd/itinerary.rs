//! A walk laid out as a line of waypoints, so that following it needs nothing of the network.

use std::sync::Arc;

use glam::Vec2;

use crate::document::Structure;
use crate::geometry::{Bounds, Point};
use crate::network::{
    Ground, LinkId, LinkKind, Network, Ride, Spot, Stride, TrackId, WALKER_SLACK_M, Walk,
};

/// The least length of pavement between two crossings on which walkers wait.
const REFUGE_M: f32 = 3.0;

/// On steps, one makes this share of one's speed.
const STEPS_PACE: f32 = 0.5;

/// Slopes are those of stretches of at least this length.
const SLOPE_M: f32 = 3.0;

/// What lies between a waypoint and the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    /// One stays within `slack_m` of the line.
    Path {
        slack_m: f32,
        level: (i8, Structure),
    },
    /// One of the itinerary's grounds.
    Open(u16),
}

#[derive(Clone, Copy, Debug)]
pub struct Waypoint {
    /// From the itinerary's origin.
    pub place: Vec2,
    pub z_m: f32,
    pub reading_m: f32,
    pub way: Way,
    /// The share of one's speed that the way allows.
    pub pace: f32,
}

/// A part of a walk that vehicles use too.
#[derive(Clone, Debug)]
pub struct Crossing {
    pub span_m: [f32; 2],
    pub over: Over,
}

#[derive(Clone, Debug)]
pub enum Over {
    /// Each with the reading at the start of its track.
    Zones(Vec<(LinkId, f32)>),
    /// Away from any crossing.
    Street(TrackId),
}

#[derive(Clone, Debug)]
pub struct Itinerary {
    pub origin: Point,
    /// At least two.
    pub waypoints: Vec<Waypoint>,
    pub crossings: Vec<Crossing>,
    pub grounds: Vec<Arc<Ground>>,
    pub tracks: Vec<TrackId>,
}

/// Tobler's hiking function, as a share of the speed on the level. A descent gains little.
fn pace(grade: f32) -> f32 {
    (0.175 - 3.5 * (grade + 0.05).abs()).exp().clamp(0.35, 1.05)
}

impl Itinerary {
    /// `berth` is the share of their room that this walker gives to corners.
    pub fn new(network: &Network, walk: &Walk, berth: f64) -> Self {
        let origin = walk.origin.position(network);
        let mut itinerary = Self {
            origin,
            waypoints: Vec::new(),
            crossings: Vec::new(),
            grounds: Vec::new(),
            tracks: Vec::new(),
        };
        for (index, stride) in walk.strides.iter().enumerate() {
            match *stride {
                Stride::Along { line, span_m } => {
                    itinerary.add_track(network, Stride::directed(network, line, span_m))
                }
                Stride::Over { ground, ends, room } => {
                    let ground = network.walk_map().ground(ground);
                    if itinerary
                        .grounds
                        .last()
                        .is_none_or(|last| !Arc::ptr_eq(last, ground))
                    {
                        itinerary.grounds.push(ground.clone());
                    }
                    let (way, from) = (
                        Way::Open(itinerary.grounds.len() as u16 - 1),
                        itinerary
                            .waypoints
                            .last()
                            .map_or(ends[0], |it| itinerary.point(it.place)),
                    );
                    let (wide, next) = (ends[1] + room * berth, walk.strides.get(index + 1));
                    let is_clear = match next {
                        Some(Stride::Over { ends, .. }) => [from, ends[1]]
                            .iter()
                            .all(|&end| ground.is_clear([end, wide], 0.13)),
                        _ => false,
                    };
                    for point in [from, if is_clear { wide } else { ends[1] }] {
                        itinerary.add(point, ground.height_m(point), way, 1.0);
                    }
                }
                Stride::Across { line, ends } => {
                    let (z_m, level) = (
                        network.track(line).path.nearest(ends[0]).z_m,
                        network.piece_of(line).level_at(ends[0]),
                    );
                    let span_m = ends.map(|end| {
                        itinerary.add(
                            end,
                            z_m,
                            Way::Path {
                                slack_m: WALKER_SLACK_M as f32,
                                level,
                            },
                            1.0,
                        )
                    });
                    itinerary.crossings.push(Crossing {
                        span_m,
                        over: Over::Street(line),
                    });
                    itinerary.tracks.push(line);
                }
            }
        }
        if let [only] = itinerary.waypoints[..] {
            itinerary.waypoints.push(only);
        }
        itinerary.cut_spurs();
        itinerary.add_slopes();
        itinerary
    }

    pub fn across(ride: &Ride) -> Self {
        let mut itinerary = Self {
            origin: ride.points[0],
            waypoints: Vec::new(),
            crossings: Vec::new(),
            grounds: vec![ride.ground.clone()],
            tracks: Vec::new(),
        };
        ride.points.iter().for_each(|&point| {
            _ = itinerary.add(point, ride.ground.height_m(point), Way::Open(0), 1.0)
        });
        itinerary
            .waypoints
            .resize(itinerary.waypoints.len().max(2), *itinerary.last());
        itinerary
    }

    /// Gives its reading. One that repeats the last takes its place.
    fn add(&mut self, point: Point, z_m: f64, way: Way, pace: f32) -> f32 {
        let place = (point - self.origin).as_vec2();
        let reading_m = self
            .waypoints
            .last()
            .map_or(0.0, |last| last.reading_m + last.place.distance(place));
        self.put(Waypoint {
            place,
            z_m: z_m as f32,
            reading_m,
            way,
            pace,
        })
    }

    fn put(&mut self, mut waypoint: Waypoint) -> f32 {
        if let Some(last) = self
            .waypoints
            .pop_if(|last| last.place.distance(waypoint.place) < 0.01)
        {
            waypoint.reading_m = last.reading_m.max(waypoint.reading_m);
        }
        self.waypoints.push(waypoint);
        waypoint.reading_m
    }

    fn add_track(&mut self, network: &Network, (id, [from_m, to_m]): (TrackId, [f64; 2])) {
        let (piece, track) = (network.piece_of(id), network.track(id));
        let pace = if piece.stretch().is_some_and(|it| it.road.traits.has_steps) {
            STEPS_PACE
        } else {
            1.0
        };
        let way = |point: Point| Way::Path {
            slack_m: track.slack_m,
            level: piece.level_at(point),
        };
        let start = track.path.at(from_m);
        let zero_m = self.add(
            start.pose.position,
            start.z_m,
            way(start.pose.position),
            pace,
        ) - from_m as f32;
        for at_m in track
            .path
            .knots_m()
            .filter(|&at_m| at_m > from_m && at_m < to_m)
            .chain([to_m])
        {
            let at = track.path.at(at_m);
            self.put(Waypoint {
                place: (at.pose.position - self.origin).as_vec2(),
                z_m: at.z_m as f32,
                reading_m: zero_m + at_m as f32,
                way: way(at.pose.position),
                pace,
            });
        }
        let is_near = |it: &&Waypoint| it.reading_m > zero_m + from_m as f32 - 2.0 * REFUGE_M;
        let open_m = self
            .waypoints
            .iter()
            .rev()
            .take_while(is_near)
            .find(|it| matches!(it.way, Way::Open(_)))
            .map_or(f32::MIN, |it| it.reading_m + 0.01);
        for (link, zone) in network.links_along(id).filter(|(_, it)| {
            it.kind == LinkKind::ConflictArea
                && it.start_m() < to_m - 1e-3
                && it.end_m() > from_m + 1e-3
        }) {
            let span_m = [zone.start_m().max(from_m), zone.end_m().min(to_m)]
                .map(|at_m| zero_m + at_m as f32);
            match self.crossings.last_mut() {
                Some(Crossing {
                    span_m: [_, end_m],
                    over: Over::Zones(links),
                }) if span_m[0] < *end_m + REFUGE_M && open_m < *end_m => {
                    *end_m = span_m[1];
                    links.push((link, zero_m));
                }
                _ => self.crossings.push(Crossing {
                    span_m,
                    over: Over::Zones(vec![(link, zero_m)]),
                }),
            }
        }
        self.tracks.push(id);
    }

    fn add_slopes(&mut self) {
        for index in 1..self.waypoints.len() {
            let (to, from) = (self.waypoints[index], &mut self.waypoints[index - 1]);
            from.pace = pace((to.z_m - from.z_m) / (to.reading_m - from.reading_m).max(SLOPE_M))
                .min(if from.pace < 1.0 { from.pace } else { f32::MAX });
        }
    }

    pub fn point(&self, place: Vec2) -> Point {
        self.origin + place.as_dvec2()
    }

    pub fn last(&self) -> &Waypoint {
        &self.waypoints[self.waypoints.len() - 1]
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.waypoints.iter().map(|it| self.point(it.place)))
    }

    pub fn ground(&self, way: Way) -> Option<&Ground> {
        match way {
            Way::Open(index) => Some(&self.grounds[usize::from(index)]),
            Way::Path { .. } => None,
        }
    }

    /// The place at a reading, which is sought from the waypoint `near` on, and the direction
    /// there.
    pub fn at(&self, near: usize, reading_m: f32) -> (Vec2, Vec2) {
        let legs = &self.waypoints[near..];
        let [from, to] = legs
            .array_windows()
            .find(|[_, to]| to.reading_m >= reading_m)
            .unwrap_or(&[legs[legs.len() - 2], legs[legs.len() - 1]])
            .to_owned();
        let share = ((reading_m - from.reading_m) / (to.reading_m - from.reading_m).max(1e-6))
            .clamp(0.0, 1.0);
        (
            from.place.lerp(to.place, share),
            (to.place - from.place).normalize_or(Vec2::X),
        )
    }

    /// Where it ends, on another version of the network.
    pub fn goal_on(&self, network: &Network) -> Option<Spot> {
        network.nearest_spot(self.point(self.last().place))
    }
}
