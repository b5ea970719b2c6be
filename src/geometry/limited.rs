//! Banded least squares under inequalities, by a primal–dual interior point method.
//!
//! Each inequality has a price for being broken. So there is always a solution, and where limits
//! conflict the cheaper gives way. Every step is one banded solve.

use super::Banded;

/// Bounds the work. The solution of the last step is taken as it is.
const MAX_STEPS: usize = 80;

/// The solution is taken once no inequality's slack and force multiply to more than about this.
const FINAL_GAP: f64 = 1e-5;

/// Each step aims at this share of the gap.
const CENTRING: f64 = 0.1;
/// Each step goes this share of the way to the nearest boundary.
const DAMPING: f64 = 0.995;

/// No term gets more weight than the inverse of this, or it would drown the others in rounding
/// error.
const SOFTNESS: f64 = 1e-12;

/// `Σ factor · unknown ≤ most`, over up to three neighbouring unknowns.
#[derive(Clone, Copy, Debug)]
pub struct Limit<'a> {
    pub first: usize,
    pub factors: &'a [f64],
    pub most: f64,
    /// For each unit of excess.
    pub price: f64,
}

impl Limit<'_> {
    fn excess(&self, unknowns: &[f64]) -> f64 {
        let terms = self.factors.iter().zip(&unknowns[self.first..]);
        terms.map(|(factor, unknown)| factor * unknown).sum::<f64>() - self.most
    }
}

/// How one limit stands. All four are positive, and the force and its spare add up to the price.
#[derive(Clone, Copy)]
struct State {
    slack: f64,
    excess: f64,
    force: f64,
    spare: f64,
}

impl State {
    fn values(self) -> [f64; 4] {
        [self.slack, self.excess, self.force, self.spare]
    }

    fn weight(self) -> f64 {
        1.0 / (self.slack / self.force + self.excess / self.spare + SOFTNESS)
    }

    /// The excess at which the force would stay as it is, when `gap` is aimed at.
    fn rest(self, gap: f64) -> f64 {
        gap / self.spare - gap / self.force
    }

    /// Newton's step, given the excess in the new solution.
    fn step(self, excess: f64, gap: f64) -> Self {
        let force = self.weight() * (excess - self.rest(gap));
        Self {
            slack: (gap - self.slack * force) / self.force - self.slack,
            excess: (gap + self.excess * force) / self.spare - self.excess,
            force,
            spare: -force,
        }
    }
}

impl Banded {
    /// The unknowns that minimise half the sum of squares and the prices of the broken limits.
    pub fn solve_within(&self, limits: &[Limit]) -> Vec<f64> {
        let mut unknowns = self.clone().solve();
        if limits.iter().all(|limit| limit.excess(&unknowns) <= 0.0) {
            return unknowns;
        }
        let dearest = limits.iter().map(|limit| limit.price).fold(0.0, f64::max);
        let begin = |limit: &Limit| {
            let excess = limit.excess(&unknowns);
            let room = dearest / limit.price;
            State {
                slack: room - excess.min(0.0),
                excess: room + excess.max(0.0),
                force: limit.price / 2.0,
                spare: limit.price / 2.0,
            }
        };
        let mut states: Vec<State> = limits.iter().map(begin).collect();
        for _ in 0..MAX_STEPS {
            let gaps = states
                .iter()
                .map(|it| it.slack * it.force + it.excess * it.spare);
            let gap = CENTRING * gaps.sum::<f64>() / (2 * states.len()) as f64;
            if gap < FINAL_GAP {
                break;
            }
            let mut system = self.clone();
            for (limit, state) in limits.iter().zip(&states) {
                let weight = state.weight();
                system.add(
                    limit.first,
                    limit.factors,
                    limit.most + state.rest(gap) - state.force / weight,
                    weight,
                );
            }
            let aim = system.solve();
            if !aim.iter().all(|unknown| unknown.is_finite()) {
                break;
            }
            let steps: Vec<State> = limits
                .iter()
                .zip(&states)
                .map(|(limit, state)| state.step(limit.excess(&aim), gap))
                .collect();
            let changes = states
                .iter()
                .zip(&steps)
                .flat_map(|(state, step)| state.values().into_iter().zip(step.values()));
            let share = DAMPING
                / changes.fold(DAMPING, |worst, (value, change)| worst.max(-change / value));
            for (state, step) in states.iter_mut().zip(steps) {
                state.slack += share * step.slack;
                state.excess += share * step.excess;
                state.force += share * step.force;
                state.spare += share * step.spare;
            }
            for (unknown, aim) in unknowns.iter_mut().zip(aim) {
                *unknown += share * (aim - *unknown);
            }
        }
        unknowns
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dear_limit_is_kept_and_a_cheap_one_gives_way_by_its_price() {
        // Two unknowns want to be 0 and 10, and may differ by at most 2.
        let mut system = Banded::new(2);
        system.add(0, &[1.0], 0.0, 1.0);
        system.add(1, &[1.0], 10.0, 1.0);
        for (price, expected) in [(1e6, [4.0, 6.0]), (1.5, [1.5, 8.5])] {
            let solved = system.solve_within(&[Limit {
                first: 0,
                factors: &[-1.0, 1.0],
                most: 2.0,
                price,
            }]);
            assert!(
                solved
                    .iter()
                    .zip(expected)
                    .all(|(a, b)| (a - b).abs() < 1e-3),
                "{solved:?}"
            );
        }
    }
}
