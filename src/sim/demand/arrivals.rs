//! When the trips of one flow fall due, and which walkers go together.

use rand::RngExt;
use rand_pcg::Pcg32;
use smallvec::SmallVec;

/// The shares of groups that have two members, and four. The rest have three.
const PAIR_SHARE: f64 = 0.6;
const FOUR_SHARE: f64 = 0.1;
const MEAN_GROUP_SIZE: f64 = 2.5;

/// Where a trip may fall within its share of time. It keeps off the ends, so that rounding cannot
/// move it into another's.
const JITTER: std::ops::Range<f64> = 0.001..0.999;

/// Those who set out together, by the step at which each fell due.
pub type Party = SmallVec<[u64; 4]>;

/// Spreads trips at random but without drift: the n-th falls within the n-th equal share of time.
#[derive(Clone, Default)]
pub struct Arrivals {
    /// How many there would have been by now, if they were evenly spread.
    expected: f64,
    made: u64,
    /// Where the next trip falls within its share.
    jitter: Option<f64>,
    gathering: Party,
    /// How many that party is to have.
    party_size: usize,
}

impl Arrivals {
    /// How many have fallen due so far.
    pub fn made(&self) -> u64 {
        self.made
    }

    /// How many fall due in the next step.
    pub fn advance(&mut self, per_hour: f64, step_s: f64, random: &mut Pcg32) -> u64 {
        let before = self.made;
        self.expected += per_hour * step_s / 3600.0;
        loop {
            let jitter = *self
                .jitter
                .get_or_insert_with(|| random.random_range(JITTER));
            if self.expected <= self.made as f64 + jitter {
                return self.made - before;
            }
            self.made += 1;
            self.jitter = None;
        }
    }

    /// Adds one who falls due at the step `tick` to the next party, and gives that once it is
    /// whole. `group_share` is the share of people who go in a group.
    pub fn gather(&mut self, tick: u64, group_share: f64, random: &mut Pcg32) -> Option<Party> {
        if self.gathering.is_empty() {
            self.party_size = draw_party_size(group_share, random);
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
