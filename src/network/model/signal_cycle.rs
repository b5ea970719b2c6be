//! What a plan shows when it runs by the clock. A time in the cycle counts from the start of the
//! first stage's green.

use super::signal::{Aspect, GroupId, Plan, Right, Stage};

/// However long a crossing is for its stage, walkers have this long to set out.
const LEAST_WALK_S: f64 = 4.0;

/// Changes of aspect that are nearer together than this are one.
const SAME_TIME_S: f64 = 1e-6;

/// A crossing's times over a run of consecutive stages that serve it, from the start of one of
/// them.
struct WalkEnds {
    walk_s: f64,
    clearance_s: f64,
}

impl Plan {
    /// For an actuated plan, the cycle when every stage runs to its longest.
    pub fn cycle_s(&self) -> f64 {
        self.stages.iter().map(Stage::duration_s).sum()
    }

    /// The time in the cycle at a time of the simulation.
    pub fn time_in_cycle_s(&self, time_s: f64) -> f64 {
        (time_s - self.explicit.offset_s).rem_euclid(self.cycle_s())
    }

    /// The index of the stage at a time in the cycle, and the time since its green began.
    pub fn stage_in_cycle(&self, cycle_time_s: f64) -> (usize, f64) {
        let mut index = 0;
        let mut into_s = cycle_time_s;
        while index + 1 < self.stages.len() && into_s >= self.stages[index].duration_s() {
            into_s -= self.stages[index].duration_s();
            index += 1;
        }
        (index, into_s)
    }

    pub fn aspect_in_cycle(&self, group: GroupId, cycle_time_s: f64) -> Aspect {
        let (index, into_s) = self.stage_in_cycle(cycle_time_s);
        let stage = &self.stages[index];
        let Some(right) = stage.right(group) else {
            return Aspect::Red;
        };
        if self[group].is_a_crossing() {
            match self.walk_ends(group, index) {
                ends if into_s < ends.walk_s => Aspect::Green(Right::Protected),
                ends if into_s < ends.clearance_s => Aspect::Amber,
                _ => Aspect::Red,
            }
        } else if into_s < stage.green_s {
            Aspect::Green(right)
        } else {
            let next = self.stages_after(index).next();
            stage.aspect_after(group, next, into_s - stage.green_s)
        }
    }

    /// The cycle, cut into spans of time in which no group's aspect changes. Each lies within one
    /// green, amber or all-red.
    pub fn intervals_s(&self) -> Vec<[f64; 2]> {
        let mut times_s = vec![self.cycle_s()];
        let mut start_s = 0.0;
        for (index, stage) in self.stages.iter().enumerate() {
            let crossings = self
                .groups()
                .filter(|&(id, group)| group.is_a_crossing() && stage.serves(id));
            let changes_s = crossings
                .map(|(id, _)| self.walk_ends(id, index))
                .flat_map(|ends| [ends.walk_s, ends.clearance_s])
                .chain([0.0, stage.green_s, stage.green_s + stage.amber_s])
                .filter(|into_s| (0.0..stage.duration_s()).contains(into_s));
            times_s.extend(changes_s.map(|into_s| start_s + into_s));
            start_s += stage.duration_s();
        }
        times_s.sort_by(f64::total_cmp);
        times_s.dedup_by(|later, earlier| *later - *earlier < SAME_TIME_S);
        times_s.array_windows().copied().collect()
    }

    /// The other stages, in the order in which they follow one.
    fn stages_after(&self, index: usize) -> impl DoubleEndedIterator<Item = &Stage> {
        self.stages[index + 1..].iter().chain(&self.stages[..index])
    }

    fn walk_ends(&self, crossing: GroupId, index: usize) -> WalkEnds {
        let serves = |stage: &&Stage| stage.serves(crossing);
        if self.stages.len() > 1 && self.stages.iter().all(|it| serves(&it)) {
            return WalkEnds {
                walk_s: f64::INFINITY,
                clearance_s: f64::INFINITY,
            };
        }
        let earlier = self.stages_after(index).rev().take_while(serves);
        let green_from_s = -earlier.map(Stage::duration_s).sum::<f64>();
        let mut last = &self.stages[index];
        let mut green_to_s = last.green_s;
        for later in self.stages_after(index).take_while(serves) {
            green_to_s += last.intergreen_s() + later.green_s;
            last = later;
        }
        let walk_s = (green_to_s - last.walk_ends_early_s(&self[crossing]))
            .max(green_from_s + LEAST_WALK_S)
            .min(green_to_s);
        WalkEnds {
            walk_s,
            clearance_s: walk_s + self[crossing].clearance_s(),
        }
    }
}
