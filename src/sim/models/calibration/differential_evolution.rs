//! The least of a function in the unit cube, by differential evolution (Storn and Price 1997,
//! rand/1/bin).

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;
use rayon::prelude::*;

/// The size of the population, for each parameter.
const MEMBERS_PER_DIMENSION: usize = 8;
/// The differential weight F is drawn from this range for each trial.
const WEIGHTS: std::ops::Range<f64> = 0.4..0.9;
/// The chance CR that a trial takes a coordinate from the mutant.
const CROSSOVER: f64 = 0.9;

struct Member {
    point: Vec<f64>,
    cost: f64,
}

/// `first` is one of the first generation, so the result is no worse. `goes_on` is told the share
/// that is done, and may stop the search.
pub fn minimise(
    first: Vec<f64>,
    generations: u32,
    seed: u64,
    cost: impl Fn(&[f64]) -> f64 + Sync,
    goes_on: impl Fn(f64) -> bool,
) -> Vec<f64> {
    let mut random = Pcg32::seed_from_u64(seed);
    let size = first.len();
    let rated = |points: Vec<Vec<f64>>| -> Vec<Member> {
        points
            .into_par_iter()
            .map(|point| Member {
                cost: cost(&point),
                point,
            })
            .collect()
    };
    let others =
        (1..MEMBERS_PER_DIMENSION * size).map(|_| (0..size).map(|_| random.random()).collect());
    let mut members = rated([first].into_iter().chain(others).collect());
    for done in 0..generations {
        if !goes_on(f64::from(done) / f64::from(generations)) {
            break;
        }
        let trials = members
            .iter()
            .map(|it| trial(&it.point, &members, &mut random));
        let trials = rated(trials.collect());
        for (member, trial) in members.iter_mut().zip(trials) {
            if trial.cost < member.cost {
                *member = trial;
            }
        }
    }
    members
        .into_iter()
        .min_by(|a, b| a.cost.total_cmp(&b.cost))
        .map_or_else(Vec::new, |it| it.point)
}

/// Crosses a point with a mutant that is made of three random members.
fn trial(own: &[f64], members: &[Member], random: &mut Pcg32) -> Vec<f64> {
    let parents = rand::seq::index::sample(random, members.len(), 3);
    let [a, b, c] = [0, 1, 2].map(|at| &members[parents.index(at)].point);
    let weight = random.random_range(WEIGHTS);
    let always_mutated = random.random_range(0..own.len());
    let coordinate = |at: usize| {
        let mutant = a[at] + weight * (b[at] - c[at]);
        if at != always_mutated && random.random::<f64>() > CROSSOVER {
            own[at]
        } else if (0.0..=1.0).contains(&mutant) {
            mutant
        } else {
            // One that leaves the cube goes half the way to its side.
            own[at].midpoint(mutant.clamp(0.0, 1.0))
        }
    };
    (0..own.len()).map(coordinate).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_finds_the_floor_of_rosenbrocks_valley() {
        let valley = |it: &[f64]| {
            (1.0 - 2.0 * it[0]).powi(2) + 100.0 * (4.0 * it[1] - 4.0 * it[0] * it[0]).powi(2)
        };
        let best = super::minimise(vec![0.9, 0.1], 200, 1, valley, |_| true);
        assert!(
            (best[0] - 0.5).abs() < 1e-3 && (best[1] - 0.25).abs() < 1e-3,
            "{best:?}"
        );
    }
}
