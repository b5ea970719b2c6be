//! Lower bounds on the time between two tracks, from their times to and from a few landmarks
//! (Goldberg and Harrelson's ALT). Queues only add to a time, so the bounds hold in any traffic.

use glam::Vec2;
use rayon::prelude::*;

use super::graph::{Adjacency, Graph, TrackIndex};
use crate::network::shortest_path::{Node, ShortestPaths};

/// Stands for no way at all. A bound of over half of it is proof of that.
pub const NO_WAY_S: f32 = 1e7;

/// So many places are tried in search of the main part of a network.
const HUBS: usize = 8;

const LANDMARKS: usize = 8;

/// Times are stored in units of which the longest has this many.
const LONGEST_UNITS: i16 = 15_000;
/// Stands for no way. It exceeds every real time by more than [`LONGEST_UNITS`].
const NO_WAY_UNITS: i16 = 32_000;

/// A track's times to the landmarks, and its negated times from them. None of these falls along a
/// route by more than the route takes. A search spends most of its time fetching these, so they
/// fill half a cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
struct Row([i16; 2 * LANDMARKS]);

#[derive(Debug)]
pub struct Landmarks {
    unit_s: f32,
    rows: Vec<Row>,
}

impl Landmarks {
    /// They lie round the rim of the largest part of the network that is connected both ways.
    pub fn new(graph: &Graph) -> Self {
        let before = graph.next.reversed();
        let main = main_part(graph, &before);
        let of_landmark = |index: usize| {
            let way = Vec2::from_angle(std::f32::consts::TAU * index as f32 / LANDMARKS as f32);
            let out_m = |track: &&usize| graph.summaries[**track].start.dot(way);
            let furthest = main.iter().max_by(|a, b| out_m(a).total_cmp(&out_m(b)));
            Times::new(graph, &before, furthest.copied().unwrap_or(0))
        };
        let all: Vec<Times> = (0..LANDMARKS).into_par_iter().map(of_landmark).collect();
        let longest_s = all
            .iter()
            .flat_map(|it| it.to_s.iter().chain(&it.from_s))
            .copied()
            .filter(|&it| it < NO_WAY_S)
            .fold(1.0, f32::max);
        let unit_s = longest_s / f32::from(LONGEST_UNITS);
        let units = |time_s: f32| {
            if time_s < NO_WAY_S {
                (time_s / unit_s) as i16
            } else {
                NO_WAY_UNITS
            }
        };
        let row = |track: usize| {
            Row(std::array::from_fn(|at| match at % 2 {
                0 => units(all[at / 2].to_s[track]),
                _ => -units(all[at / 2].from_s[track]),
            }))
        };
        Self {
            unit_s,
            rows: (0..graph.len()).into_par_iter().map(row).collect(),
        }
    }

    /// Gives a bound on the time from the start of a track to the start of the nearest of `goals`.
    pub fn towards(&self, goals: impl Iterator<Item = TrackIndex>) -> impl Fn(TrackIndex) -> f32 {
        let there = goals.fold([i16::MIN; 2 * LANDMARKS], |most, goal| {
            std::array::from_fn(|at| most[at].max(self.rows[goal.get()].0[at]))
        });
        move |track| match self.rows[track.get()]
            .0
            .iter()
            .zip(&there)
            .fold(0, |most, (own, there)| own.saturating_sub(*there).max(most))
        {
            units if units > LONGEST_UNITS => NO_WAY_S,
            units => self.unit_s * f32::from(units),
        }
    }
}

/// The largest set of tracks that all lead to one another, among those that hold a hub.
fn main_part(graph: &Graph, before: &Adjacency) -> Vec<usize> {
    let count = graph.len();
    let mut main = Vec::new();
    for hub in (0..HUBS).map(|hub| (count / 2 + hub * count / HUBS) % count) {
        if 2 * main.len() >= count {
            break;
        }
        let Times { to_s, from_s } = Times::new(graph, before, hub);
        let part = (0..count)
            .filter(|&track| to_s[track].max(from_s[track]) < NO_WAY_S)
            .collect();
        main = std::cmp::max_by_key(main, part, Vec::len);
    }
    main
}

/// By track, the times between its start and that of one other track.
struct Times {
    to_s: Vec<f32>,
    from_s: Vec<f32>,
}

impl Times {
    /// `before` lists the tracks that lead to each.
    fn new(graph: &Graph, before: &Adjacency, track: usize) -> Self {
        let track = TrackIndex(track as u32);
        let free_s = |track: TrackIndex| graph.summary(track).free_s;
        let (to_s, from_s) = rayon::join(
            || all_times_s(graph.len(), before, track, |_, earlier| free_s(earlier)),
            || {
                all_times_s(graph.len(), &graph.next, track, |earlier, _| {
                    free_s(earlier)
                })
            },
        );
        Self { to_s, from_s }
    }
}

/// The least time from `source` to each of `count` tracks, where `step_s` is that from a track to
/// one of its neighbours.
fn all_times_s(
    count: usize,
    neighbours: &Adjacency,
    source: TrackIndex,
    step_s: impl Fn(TrackIndex, TrackIndex) -> f32,
) -> Vec<f32> {
    let mut paths = ShortestPaths::<f32>::default();
    paths.begin(count);
    paths.offer(source.0, 0.0, ());
    while let Some((node, time_s)) = paths.settle_next(NO_WAY_S) {
        let track = TrackIndex(node);
        for &next in neighbours.of(track) {
            let next_s = time_s + step_s(track, next);
            if !paths.relax(next.0, next_s, ()) {
                continue;
            }
            // A connector leads to one lane, so it need not wait in the queue.
            if let &[lane] = neighbours.of(next) {
                paths.offer(lane.0, next_s + step_s(next, lane), ());
            } else {
                paths.enqueue(next.0, next_s);
            }
        }
    }
    (0..count as Node)
        .map(|node| paths.cost(node).min(NO_WAY_S))
        .collect()
}
