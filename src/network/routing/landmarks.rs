//! Lower bounds on the time between two tracks, from their times to and from a few landmarks
//! (Goldberg and Harrelson's ALT). Queues only add to a time, so the bounds hold in any traffic.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::Vec2;
use rayon::prelude::*;

use super::graph::{Adjacency, Graph, TrackIndex};

/// Stands for no way at all. A bound of over half of it is proof of that.
pub const NO_WAY_S: f32 = 1e7;

/// So many places are tried in search of the main part of a network.
const HUBS: usize = 8;

const LANDMARKS: usize = 8;

/// Times are counted in units of which the longest has the first figure. The second is no way.
const UNITS: [i16; 2] = [15_000, 32_000];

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
        let (count, before) = (graph.len(), graph.next.reversed());
        let times_s = |track: usize| {
            let track = TrackIndex(track as u32);
            rayon::join(
                || spread(graph, &before, track, false),
                || spread(graph, &graph.next, track, true),
            )
        };
        let mut main: Vec<usize> = Vec::new();
        for hub in (0..HUBS).map(|hub| (count / 2 + hub * count / HUBS) % count) {
            if 2 * main.len() < count {
                let (to_s, from_s) = times_s(hub);
                let part = (0..count)
                    .filter(|&track| to_s[track].max(from_s[track]) < NO_WAY_S)
                    .collect();
                main = std::cmp::max_by_key(main, part, Vec::len);
            }
        }
        let of_landmark = |index: usize| {
            let way = Vec2::from_angle(std::f32::consts::TAU * index as f32 / LANDMARKS as f32);
            let out_m = |track: usize| graph.summaries[track].start.dot(way);
            times_s(
                main.iter()
                    .copied()
                    .max_by(|&a, &b| out_m(a).total_cmp(&out_m(b)))
                    .unwrap_or(0),
            )
        };
        let all: Vec<_> = (0..LANDMARKS).into_par_iter().map(of_landmark).collect();
        let longest_s = all
            .iter()
            .flat_map(|it| it.0.iter().chain(&it.1))
            .copied()
            .filter(|&it| it < NO_WAY_S)
            .fold(1.0, f32::max);
        let unit_s = longest_s / f32::from(UNITS[0]);
        let units = |time_s: f32| {
            if time_s < NO_WAY_S {
                (time_s / unit_s) as i16
            } else {
                UNITS[1]
            }
        };
        let row = |track: usize| {
            Row(std::array::from_fn(|at| {
                all.get(at / 2).map_or(0, |it| {
                    if at % 2 == 0 {
                        units(it.0[track])
                    } else {
                        -units(it.1[track])
                    }
                })
            }))
        };
        Self {
            unit_s,
            rows: (0..count).into_par_iter().map(row).collect(),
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
            units if units > UNITS[0] => NO_WAY_S,
            units => self.unit_s * f32::from(units),
        }
    }
}

/// The times from the start of one track to that of every other, or the other way, by Dijkstra's
/// method.
fn spread(graph: &Graph, lists: &Adjacency, source: TrackIndex, is_forward: bool) -> Vec<f32> {
    let (mut times_s, mut open) = (
        vec![NO_WAY_S; graph.len()],
        BinaryHeap::from([Reverse(u64::from(source.0))]),
    );
    times_s[source.get()] = 0.0;
    while let Some(Reverse(entry)) = open.pop() {
        let track = TrackIndex(entry as u32);
        if times_s[track.get()].to_bits() != (entry >> 32) as u32 {
            continue;
        }
        let mut improves = |from: TrackIndex, to: TrackIndex| {
            let time_s =
                times_s[from.get()] + graph.stage(if is_forward { from } else { to }).free_s;
            (time_s < times_s[to.get()]).then(|| {
                times_s[to.get()] = time_s;
                Reverse(u64::from(time_s.to_bits()) << 32 | u64::from(to.0))
            })
        };
        for &next in lists.of(track) {
            // A turn leads to one lane, so it need not wait in the heap.
            open.extend(
                improves(track, next).and_then(|entry| match *lists.of(next) {
                    [only] => improves(next, only),
                    _ => Some(entry),
                }),
            );
        }
    }
    times_s
}
