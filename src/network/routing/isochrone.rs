//! How far one gets from a place in a given time, through the empty network.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::DVec3;

use super::graph::TrackIndex;
use super::rider_effort::slope_share;
use crate::document::Mode;
use crate::geometry::Point;
use crate::network::Network;
use crate::network::model::TrackId;
use crate::network::pedestrian::Stride;

/// A line that is travelled at an even speed.
pub struct Reached {
    pub points: Vec<DVec3>,
    pub times_s: [f64; 2],
}

impl Network {
    /// Every way that can be begun within `most_s`, soonest first.
    pub(crate) fn spread(&self, mode: Mode, from: Point, most_s: f64) -> Vec<Reached> {
        if mode != Mode::Walk {
            return self.spread_on_lanes(mode, from, most_s);
        }
        let speed_ms = mode.cruising_ms();
        let strides =
            self.walks_from(from, most_s * speed_ms)
                .into_iter()
                .map(|(stride, from_m)| {
                    let points = match stride {
                        Stride::Along { line, span_m } => {
                            self.points_along(Stride::directed(self, line, span_m))
                        }
                        Stride::Over { ends, .. } | Stride::Across { ends, .. } => {
                            ends.map(|it| it.extend(self.ground_m(it))).into()
                        }
                    };
                    Reached {
                        points,
                        times_s: [from_m, from_m + stride.length_m()].map(|it| it / speed_ms),
                    }
                });
        strides.collect()
    }

    fn points_along(&self, (track, [from_m, to_m]): (TrackId, [f64; 2])) -> Vec<DVec3> {
        let path = &self.track(track).path;
        let inner = path.knots_m().filter(|&at_m| at_m > from_m && at_m < to_m);
        [from_m]
            .into_iter()
            .chain(inner)
            .chain([to_m])
            .map(|at_m| path.at(at_m).point())
            .collect()
    }

    fn spread_on_lanes(&self, mode: Mode, from: Point, most_s: f64) -> Vec<Reached> {
        let graph = self.graph(mode);
        // A rider's cost in the graph holds likes and dislikes, which take no time.
        let time_s = |index: TrackIndex| {
            let track = self.track(graph.track(index));
            match mode {
                Mode::Car => graph.stage(index).free_s.into(),
                _ => track.path.time_s(
                    f64::from(track.limit_ms)
                        .min(mode.cruising_ms() * slope_share(track.path.grade())),
                ),
            }
        };
        let (mut open, mut reached) = (BinaryHeap::new(), Vec::new());
        let mut travel = |open: &mut BinaryHeap<_>, index: TrackIndex, from_m: f64, from_s: f64| {
            let length_m = f64::from(graph.stage(index).length_m);
            let to_s = from_s + time_s(index) * (1.0 - from_m / length_m.max(1e-6)).max(0.0);
            reached.push(Reached {
                points: self.points_along((graph.track(index), [from_m, length_m])),
                times_s: [from_s, to_s],
            });
            open.extend(
                graph
                    .next
                    .of(index)
                    .iter()
                    .filter(|_| to_s < most_s)
                    .map(|next| Reverse((to_s.to_bits(), next.0))),
            );
        };
        for place in self.nearest_storage(mode, from) {
            graph
                .index(place.link.track())
                .into_iter()
                .for_each(|index| travel(&mut open, index, place.at_m, 0.0));
        }
        let mut is_done = vec![false; graph.len()];
        while let Some(Reverse((bits, index))) = open.pop() {
            if !std::mem::replace(&mut is_done[index as usize], true) {
                travel(&mut open, TrackIndex(index), 0.0, f64::from_bits(bits));
            }
        }
        reached
    }
}
