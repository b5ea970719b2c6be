//! The least of a function in the unit cube, by differential evolution (Storn and Price 1997,
//! rand/1/bin).

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use rayon::prelude::*;

const MEMBERS_PER_DIMENSION: usize = 8;
const WEIGHTS: std::ops::Range<f64> = 0.4..0.9;
const CROSSOVER: f64 = 0.9;

/// `first` is one of the first generation, so the result is no worse. `goes_on` is told the share
/// that is done, and may stop the search.
pub fn minimise(
    first: Vec<f64>,
    generations: u32,
    seed: u64,
    cost: impl Fn(&[f64]) -> f64 + Sync,
    goes_on: impl Fn(f64) -> bool,
) -> Vec<f64> {
    let (mut random, size) = (Pcg32::seed_from_u64(seed), first.len());
    let rated = |members: Vec<Vec<f64>>| {
        members
            .into_par_iter()
            .map(|it| (cost(&it), it))
            .collect::<Vec<_>>()
    };
    let others =
        (1..MEMBERS_PER_DIMENSION * size).map(|_| (0..size).map(|_| random.random()).collect());
    let mut members = rated([first].into_iter().chain(others).collect());
    for _ in (0..generations).take_while(|&done| goes_on(f64::from(done) / f64::from(generations)))
    {
        let mut trial = |own: &[f64]| {
            let parents = rand::seq::index::sample(&mut random, members.len(), 3);
            let ([a, b, c], weight, sure) = (
                [0, 1, 2].map(|at| &members[parents.index(at)].1),
                random.random_range(WEIGHTS),
                random.random_range(0..size),
            );
            let gene = |at: usize| match a[at] + weight * (b[at] - c[at]) {
                _ if at != sure && random.random::<f64>() > CROSSOVER => own[at],
                // One that leaves the cube goes half the way to its side.
                mutant if !(0.0..=1.0).contains(&mutant) => {
                    own[at].midpoint(mutant.clamp(0.0, 1.0))
                }
                mutant => mutant,
            };
            (0..size).map(gene).collect()
        };
        let trials = rated(members.iter().map(|it| trial(&it.1)).collect());
        members
            .iter_mut()
            .zip(trials)
            .filter(|(member, trial)| trial.0 < member.0)
            .for_each(|(member, trial)| *member = trial);
    }
    members
        .into_iter()
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map_or_else(Vec::new, |it| it.1)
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
