//! Fixed-time signals: each pair of opposite arms has green in turn.

use super::outline::Arm;
use super::priority::STRAIGHT_RAD;
use crate::geometry::wrap_angle;

const GREEN_S: f64 = 25.0;
const AMBER_S: f64 = 3.0;
const ALL_RED_S: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    Green,
    Amber,
    Red,
}

/// One arm's place in the cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signal {
    stage: usize,
    stages: usize,
}

impl Signal {
    pub fn aspect(self, time_s: f64) -> Aspect {
        let stage_s = GREEN_S + AMBER_S + ALL_RED_S;
        match (time_s - self.stage as f64 * stage_s).rem_euclid(self.stages as f64 * stage_s) {
            into_s if into_s < GREEN_S => Aspect::Green,
            into_s if into_s < GREEN_S + AMBER_S => Aspect::Amber,
            _ => Aspect::Red,
        }
    }
}

/// A signal for each arm, which means something only where traffic is `arriving`. There are at least
/// two stages, so that on a plain road walkers have one.
pub fn stages(arms: &[Arm], arriving: &[bool]) -> Vec<Signal> {
    let (mut stage_of, mut stages) = (vec![None; arms.len()], 0);
    for first in (0..arms.len()).filter(|&index| arriving[index]) {
        if stage_of[first].is_some() {
            continue;
        }
        let kink_rad = |other: &usize| {
            wrap_angle(arms[*other].bearing_rad - arms[first].bearing_rad + std::f64::consts::PI)
                .abs()
        };
        let waiting = (first + 1..arms.len()).filter(|other| {
            arriving[*other] && stage_of[*other].is_none() && kink_rad(other) < STRAIGHT_RAD
        });
        for index in waiting
            .min_by(|a, b| kink_rad(a).total_cmp(&kink_rad(b)))
            .into_iter()
            .chain([first])
        {
            stage_of[index] = Some(stages);
        }
        stages += 1;
    }
    stage_of
        .into_iter()
        .map(|stage| Signal {
            stage: stage.unwrap_or(0),
            stages: stages.max(2),
        })
        .collect()
}
