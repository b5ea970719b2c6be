//! How far one gets from a place in a given time, through the empty network.

use glam::DVec3;

use super::graph::TrackIndex;
use super::rider_effort::slope_share;
use crate::document::Mode;
use crate::geometry::Point;
use crate::network::Network;
use crate::network::model::TrackId;
use crate::network::pedestrian::Stride;
use crate::network::shortest_path::ShortestPaths;

/// A line that is travelled at an even speed.
pub struct Reached {
    pub points: Vec<DVec3>,
    /// When it is begun and when it is finished.
    pub times_s: [f64; 2],
}

impl Network {
    /// Every way that can be begun within `most_s`, soonest first.
    pub(crate) fn isochrone(&self, mode: Mode, from: Point, most_s: f64) -> Vec<Reached> {
        match mode {
            Mode::Walk => self.reached_on_foot(from, most_s),
            _ => self.reached_on_lanes(mode, from, most_s),
        }
    }

    fn reached_on_foot(&self, from: Point, most_s: f64) -> Vec<Reached> {
        let speed_ms = Mode::Walk.cruising_ms();
        let reached = |(stride, from_m): (Stride, f64)| {
            let points = match stride {
                Stride::Along { line, span_m } => {
                    let (track, span_m) = Stride::directed(self, line, span_m);
                    self.points_along(track, span_m)
                }
                Stride::Over { ends, .. } | Stride::Across { ends, .. } => {
                    ends.map(|it| it.extend(self.ground_m(it))).into()
                }
            };
            Reached {
                points,
                times_s: [from_m, from_m + stride.length_m()].map(|it| it / speed_ms),
            }
        };
        let strides = self.strides_within(from, most_s * speed_ms);
        strides.into_iter().map(reached).collect()
    }

    fn reached_on_lanes(&self, mode: Mode, from: Point, most_s: f64) -> Vec<Reached> {
        let graph = self.graph(mode);
        // A rider's cost in the graph holds likes and dislikes, which take no time.
        let time_s = |index: TrackIndex| {
            if mode == Mode::Car {
                return graph.summary(index).free_s.into();
            }
            let track = self.track(graph.track(index));
            let own_ms = mode.cruising_ms() * slope_share(track.path.grade());
            track.path.time_s(f64::from(track.limit_ms).min(own_ms))
        };
        let mut reached = Vec::new();
        let mut travel =
            |paths: &mut ShortestPaths<f64>, index: TrackIndex, from_m: f64, from_s: f64| {
                let length_m = f64::from(graph.summary(index).length_m);
                let to_s = from_s + time_s(index) * (1.0 - from_m / length_m.max(1e-6)).max(0.0);
                reached.push(Reached {
                    points: self.points_along(graph.track(index), [from_m, length_m]),
                    times_s: [from_s, to_s],
                });
                for next in graph.next.of(index) {
                    paths.offer(next.0, to_s, ());
                }
            };
        let mut paths = ShortestPaths::default();
        paths.begin(graph.len());
        for place in self.nearest_storage(mode, from) {
            if let Some(index) = graph.index(place.link.track()) {
                travel(&mut paths, index, place.at_m, 0.0);
            }
        }
        while let Some((node, from_s)) = paths.settle_next(most_s) {
            travel(&mut paths, TrackIndex(node), 0.0, from_s);
        }
        reached
    }

    fn points_along(&self, track: TrackId, [from_m, to_m]: [f64; 2]) -> Vec<DVec3> {
        let path = &self.track(track).path;
        let inner = path.knots_m().filter(|&at_m| at_m > from_m && at_m < to_m);
        [from_m]
            .into_iter()
            .chain(inner)
            .chain([to_m])
            .map(|at_m| path.at(at_m).point())
            .collect()
    }
}
