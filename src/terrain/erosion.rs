//! Lets streams carve valleys, by the stream power law in Braun and Willett's implicit form.
//!
//! Each corner drains to one neighbour, and is lowered towards it at a rate that grows with the
//! root of the area upstream. That gives the branching valleys and the sharp ridges of real land.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::Lattice;

const ROUNDS: usize = 22;

/// The land starts at this share of its height, and is lifted by the rest as the streams cut into
/// it.
const FIRST_SHARE: f64 = 0.3;

pub struct Weather {
    pub seed: u64,
    /// How far a corner with nothing upstream sinks towards its neighbour, in each round.
    pub incision: f64,
    /// How far each corner creeps towards the mean of its neighbours, in each round.
    pub creep: f64,
}

/// The land that is left of `uplift_m`. Water leaves by the edges of the map, and wherever it is at
/// or below height 0.
pub fn erode(uplift_m: &[f64], lattice: Lattice, weather: &Weather) -> Vec<f64> {
    let mut land_m: Vec<f64> = uplift_m
        .iter()
        .map(|height_m| FIRST_SHARE * height_m)
        .collect();
    let heights_m = &mut land_m[..];
    let mut random = Pcg32::seed_from_u64(weather.seed);
    for _ in 0..ROUNDS {
        for (height_m, uplift_m) in heights_m.iter_mut().zip(uplift_m) {
            *height_m += uplift_m * (1.0 - FIRST_SHARE) / ROUNDS as f64;
        }
        let streams = drain(heights_m, lattice, &mut random);
        let mut upstream = vec![1.0_f64; heights_m.len()];
        for &(from, to) in streams.iter().rev() {
            upstream[to] += upstream[from];
        }
        for &(from, to) in &streams {
            let rate = weather.incision * upstream[from].sqrt();
            heights_m[from] = (heights_m[from] + rate * heights_m[to].max(0.0)) / (1.0 + rate);
        }
        creep(heights_m, lattice, weather.creep);
    }
    land_m
}

fn neighbours(lattice: Lattice, at: usize) -> impl Iterator<Item = (usize, f64)> {
    let column = at % lattice.columns;
    let row = at / lattice.columns;
    let steps = [
        (-1, -1),
        (0, -1),
        (1, -1),
        (-1, 0),
        (1, 0),
        (-1, 1),
        (0, 1),
        (1, 1),
    ];
    steps.into_iter().filter_map(move |(east, north)| {
        let column = column
            .checked_add_signed(east)
            .filter(|&it| it < lattice.columns)?;
        let row = row
            .checked_add_signed(north)
            .filter(|&it| it < lattice.rows)?;
        let cells = if east * north == 0 {
            1.0
        } else {
            std::f64::consts::SQRT_2
        };
        Some((row * lattice.columns + column, cells))
    })
}

/// Each corner with the one that it drains to, from the outlets upwards. The land is flooded from
/// its lowest outlet on, so a hollow drains over its lowest rim.
fn drain(heights_m: &[f64], lattice: Lattice, random: &mut Pcg32) -> Vec<(usize, usize)> {
    #[derive(Clone, Copy, PartialEq)]
    enum State {
        Dry,
        Shore,
        Flooded,
    }
    let entry = |at: usize| Reverse(((1000.0 * heights_m[at]) as i32, at as u32));
    let is_outlet = |at: usize| heights_m[at] <= 0.0 || neighbours(lattice, at).count() < 8;
    let mut states: Vec<State> = (0..lattice.len())
        .map(|at| {
            if is_outlet(at) {
                State::Shore
            } else {
                State::Dry
            }
        })
        .collect();
    let mut shore: BinaryHeap<_> = (0..lattice.len())
        .filter(|&at| states[at] == State::Shore)
        .map(entry)
        .collect();
    let mut streams = Vec::new();
    while let Some(Reverse((_, at))) = shore.pop() {
        let at = at as usize;
        let mut steepest = None::<(f64, usize)>;
        states[at] = State::Flooded;
        for (other, cells) in neighbours(lattice, at) {
            match states[other] {
                State::Dry => {
                    states[other] = State::Shore;
                    shore.push(entry(other));
                }
                State::Shore => {}
                State::Flooded => {
                    // Without some chance, streams would run in the eight directions of the grid.
                    let fall =
                        (heights_m[at] - heights_m[other]) / cells * random.random_range(0.3..1.0);
                    steepest = steepest
                        .filter(|best| best.0 >= fall)
                        .or(Some((fall, other)));
                }
            }
        }
        streams.extend(
            steepest
                .filter(|_| heights_m[at] > 0.0)
                .map(|(_, to)| (at, to)),
        );
    }
    streams
}

fn creep(heights_m: &mut [f64], lattice: Lattice, share: f64) {
    let before = heights_m.to_vec();
    for (at, height_m) in heights_m.iter_mut().enumerate() {
        let rises_m = neighbours(lattice, at).map(|(other, _)| before[other] - before[at]);
        *height_m += share * rises_m.sum::<f64>() / 8.0;
    }
}
