//! When the trips of one flow fall due, and which walkers go together.

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;
use smallvec::SmallVec;

/// The shares of groups that have two members, and four. The rest have three.
const PAIR_SHARE: f64 = 0.6;
const FOUR_SHARE: f64 = 0.1;
const MEAN_GROUP_SIZE: f64 = 2.5;

/// Demand is counted by the quarter hour, so each one's total is as asked.
const PERIOD_S: f64 = 900.0;

/// A running total is rounded up from a fraction in this range, drawn once for each flow. It keeps
/// off the ends, so that a total which is whole but for rounding errors stays what it is.
const ROUNDING: Range<f64> = 0.001..0.999;

/// Those who set out together, by the step at which each fell due.
pub type Party = SmallVec<[u64; 4]>;

/// What a flow is asked for.
#[derive(Clone, Copy)]
pub struct Rate {
    pub per_hour: f64,
    /// It ends after so many trips.
    pub most_trips: u64,
    /// It ends at this time, which may be infinite.
    pub until_s: f64,
}

/// A Poisson process whose total in each quarter hour is given: so many trips fall due at
/// independent, uniform times within it.
#[derive(Clone)]
pub struct Arrivals {
    random: Pcg32,
    rounding: f64,
    made: u64,
    /// The rate for which the present period was laid out.
    per_hour: f64,
    period_end_s: f64,
    /// How many there would be by the end of the period, if they could be fractions.
    expected: f64,
    /// How many are still to fall due in the period, and when the next does.
    left: u64,
    next_s: f64,
    gathering: Party,
    /// How many that party is to have.
    party_size: usize,
}

impl Arrivals {
    /// It has a random stream of its own, so that its times do not depend on the length of a step.
    pub fn new(seeds: &mut Pcg32) -> Self {
        let mut random = Pcg32::from_rng(seeds);
        Self {
            rounding: random.random_range(ROUNDING),
            random,
            made: 0,
            per_hour: 0.0,
            period_end_s: f64::INFINITY,
            expected: 0.0,
            left: 0,
            next_s: f64::INFINITY,
            gathering: Party::new(),
            party_size: 0,
        }
    }

    /// How many have fallen due so far.
    pub fn made(&self) -> u64 {
        self.made
    }

    /// How many fall due in the next span of time.
    pub fn advance(&mut self, rate: Rate, span_s: Range<f64>) -> u64 {
        let before = self.made;
        if rate.per_hour != self.per_hour {
            self.expected = self.made as f64;
            self.begin_period(rate, span_s.start);
        }
        while self.next_s.min(self.period_end_s) < span_s.end {
            if self.left == 0 {
                self.begin_period(rate, self.period_end_s);
            } else {
                self.made += 1;
                self.left -= 1;
                self.draw_next(self.next_s);
            }
        }
        self.made - before
    }

    /// It lasts to the end of the quarter hour, or of the flow if that comes first.
    fn begin_period(&mut self, rate: Rate, from_s: f64) {
        let per_s = rate.per_hour / 3600.0;
        let trips_left = rate.most_trips.saturating_sub(self.made);
        let last_s = rate.until_s.min(from_s + trips_left as f64 / per_s);
        self.per_hour = rate.per_hour;
        if trips_left > 0 && last_s > from_s {
            self.period_end_s = last_s.min(PERIOD_S * ((from_s / PERIOD_S).floor() + 1.0));
            self.expected += per_s * (self.period_end_s - from_s);
            let total = (self.expected + self.rounding) as u64;
            self.left = total.saturating_sub(self.made).min(trips_left);
        } else {
            self.period_end_s = f64::INFINITY;
            self.left = 0;
        }
        self.draw_next(from_s);
    }

    /// The least of as many uniform times as there are trips left.
    fn draw_next(&mut self, from_s: f64) {
        self.next_s = if self.left == 0 {
            f64::INFINITY
        } else {
            let later_share = self.random.random::<f64>().powf(1.0 / self.left as f64);
            self.period_end_s - later_share * (self.period_end_s - from_s)
        };
    }

    /// Adds one who falls due at the step `tick` to the next party, and gives that once it is
    /// whole. `group_share` is the share of people who go in a group.
    pub fn gather(&mut self, tick: u64, group_share: f64) -> Option<Party> {
        if self.gathering.is_empty() {
            self.party_size = draw_party_size(group_share, &mut self.random);
        }
        self.gathering.push(tick);
        (self.gathering.len() == self.party_size).then(|| self.take_gathering())
    }

    /// Those who are still waiting for the rest of their group.
    pub fn take_gathering(&mut self) -> Party {
        std::mem::take(&mut self.gathering)
    }
}

fn draw_party_size(group_share: f64, random: &mut Pcg32) -> usize {
    // Groups make up a smaller share of the parties than of the people.
    let parties = group_share + MEAN_GROUP_SIZE * (1.0 - group_share);
    let is_a_group = group_share > 0.0 && random.random::<f64>() * parties < group_share;
    let drawn = random.random::<f64>();
    if is_a_group {
        2 + usize::from(drawn > PAIR_SHARE) + usize::from(drawn > 1.0 - FOUR_SHARE)
    } else {
        1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ENDLESS: Rate = Rate {
        per_hour: 720.0,
        most_trips: u64::MAX,
        until_s: f64::INFINITY,
    };

    /// The start of the step in which each trip falls due.
    fn times_s(rate: Rate, step_s: f64, for_s: f64) -> Vec<f64> {
        let mut arrivals = Arrivals::new(&mut Pcg32::seed_from_u64(1));
        let starts_s = (0..(for_s / step_s).round() as u32).map(|it| f64::from(it) * step_s);
        starts_s
            .flat_map(|it| vec![it; arrivals.advance(rate, it..it + step_s) as usize])
            .collect()
    }

    #[test]
    fn every_quarter_hour_has_its_total_and_headways_are_exponential() {
        let times_s = times_s(ENDLESS, 0.125, 40.0 * PERIOD_S);
        let quarters = times_s.chunk_by(|a, b| (a / PERIOD_S).floor() == (b / PERIOD_S).floor());
        assert!(quarters.map(<[f64]>::len).eq([180; 40]));
        for headway_s in [1.0, 2.5, 5.0, 10.0, 20.0_f64] {
            let longer = times_s.windows(2).filter(|it| it[1] - it[0] > headway_s);
            let share = longer.count() as f64 / times_s.len() as f64;
            assert!((share - (-headway_s / 5.0).exp()).abs() < 0.025, "{share}");
        }
    }

    #[test]
    fn the_times_do_not_depend_on_the_step() {
        let [fine_s, coarse_s] = [0.125, 0.5].map(|it| times_s(ENDLESS, it, 2000.0));
        assert_eq!(fine_s.len(), coarse_s.len());
        let is_within_a_step = |(a, b): (&f64, &f64)| (0.0..0.5).contains(&(a - b));
        assert!(fine_s.iter().zip(&coarse_s).all(is_within_a_step));
    }

    #[test]
    fn a_flow_that_ends_early_has_made_its_share_by_then() {
        let timed = Rate {
            until_s: 1000.0,
            ..ENDLESS
        };
        let counted = Rate {
            most_trips: 200,
            ..ENDLESS
        };
        for rate in [timed, counted] {
            let times_s = times_s(rate, 0.5, 3000.0);
            assert!(times_s.len() == 200 && times_s[199] < 1000.0);
        }
    }

    #[test]
    fn a_flow_of_less_than_one_trip_a_quarter_keeps_its_rate() {
        let thin = Rate {
            per_hour: 1.5,
            ..ENDLESS
        };
        assert_eq!(times_s(thin, 2.0, 10.0 * 3600.0).len(), 15);
    }
}
