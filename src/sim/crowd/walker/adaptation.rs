//! How a walker has adapted to the crowd about them. It is all that avoidance remembers from one
//! step to the next.

use crate::sim::crowd::bodies::NOTICE_M;

/// A walker who sees fewer others than this looks further, by [`WIDENING`] a step.
const FEWEST_HEEDED: usize = 11;
const WIDENING: f32 = 1.1;
/// One who sees more than this looks less far, by [`NARROWING`] a step.
const MOST_HEEDED: usize = 16;
const NARROWING: f32 = 0.9;
/// Even in the densest crowd, a walker looks this far.
pub const LEAST_NOTICE_M: f32 = 1.2;

/// Keeping aside wears off in this time.
const WEARING_OFF_S: f32 = 2.0;

/// The longest that one steps sideways or back without turning (Best).
const LONGEST_SIDESTEP_S: f32 = 3.0;

/// The weight on seeking is revised this often.
const REVISING_S: f32 = 0.5;
/// Progress and contacts are averaged over this long.
const MEMORY_S: f32 = 10.0;
/// The weight doubles if progress is under this share of the preferred speed.
const LEAST_PROGRESS: f32 = 0.75;
/// It halves if there are more contacts than this.
const MOST_CONTACTS_PER_S: f32 = 3.0;
/// Where the weight starts, and the bounds that it stays within.
const FIRST_WEIGHT: f32 = 0.8;
const LEAST_WEIGHT: f32 = 0.5;
const MOST_WEIGHT: f32 = 4.0;

#[derive(Clone, Copy, Debug)]
pub struct Adaptation {
    notice_m: f32,
    keeps_aside: f32,
    /// How long they have gone in another direction than that of their route.
    deviated_s: f32,
    seeking: SeekingWeight,
}

impl Default for Adaptation {
    fn default() -> Self {
        Self {
            notice_m: NOTICE_M,
            keeps_aside: 0.0,
            deviated_s: 0.0,
            seeking: SeekingWeight {
                weight: FIRST_WEIGHT,
                progress: 1.0,
                contacts_per_s: 0.0,
                since_revised_s: 0.0,
            },
        }
    }
}

impl Adaptation {
    /// How far they look about, which is less in a crowd.
    pub fn notice_m(&self) -> f32 {
        self.notice_m
    }

    pub fn note_neighbours(&mut self, count: usize) {
        let factor = if count > MOST_HEEDED {
            NARROWING
        } else if count < FEWEST_HEEDED {
            WIDENING
        } else {
            1.0
        };
        self.notice_m = (self.notice_m * factor).clamp(LEAST_NOTICE_M, NOTICE_M);
    }

    /// How much they keep to their side, from 0 to 1.
    pub fn keeps_aside(&self) -> f32 {
        self.keeps_aside
    }

    /// It rises to what is `wanted` at once, and falls slowly.
    pub fn keep_aside(&mut self, wanted: f32, step_s: f32) {
        self.keeps_aside = wanted.max(self.keeps_aside - step_s / WEARING_OFF_S);
    }

    pub fn may_sidestep(&self) -> bool {
        self.deviated_s < LONGEST_SIDESTEP_S
    }

    pub fn note_deviation(&mut self, deviates: bool, step_s: f32) {
        self.deviated_s = if deviates {
            self.deviated_s + step_s
        } else {
            0.0
        };
    }

    /// Follows a step of the steering model, and gives the weight on seeking. `progress` is a share
    /// of the preferred speed.
    pub fn weigh_seeking(&mut self, progress: f32, contacts: usize, step_s: f32) -> f32 {
        self.seeking.adapt(progress, contacts, step_s);
        self.seeking.weight
    }
}

/// How a walker weighs getting on against keeping clear (Applegate 6.1).
#[derive(Clone, Copy, Debug)]
struct SeekingWeight {
    weight: f32,
    progress: f32,
    contacts_per_s: f32,
    since_revised_s: f32,
}

impl SeekingWeight {
    fn adapt(&mut self, progress: f32, contacts: usize, step_s: f32) {
        self.progress += (progress - self.progress) * step_s / MEMORY_S;
        self.contacts_per_s += (contacts as f32 - self.contacts_per_s * step_s) / MEMORY_S;
        self.since_revised_s += step_s;
        if self.since_revised_s < REVISING_S {
            return;
        }
        if self.progress < LEAST_PROGRESS {
            self.weight *= 2.0;
        }
        if self.contacts_per_s > MOST_CONTACTS_PER_S {
            self.weight /= 2.0;
        }
        self.weight = self.weight.clamp(LEAST_WEIGHT, MOST_WEIGHT);
        self.since_revised_s = 0.0;
    }
}
