//! Decides which signal groups have green in each stage, and with what right.

use super::groups::{Conflict, Groups};
use crate::document::{Movement, SignalStage, WalkTimes};
use crate::network::model::{Bound, Purpose, Right, Stage, WALK_S};

/// A stage while its groups are being chosen.
pub struct Draft {
    pub given: SignalStage,
    pub purpose: Purpose,
    /// The indexes of the groups that have green.
    pub green: Vec<usize>,
}

/// The stages of a unit, as far as they have been worked out.
pub struct Staging<'a> {
    groups: &'a Groups,
    pub stages: Vec<Draft>,
}

impl<'a> Staging<'a> {
    pub fn new(groups: &'a Groups, given: Vec<SignalStage>) -> Self {
        let mut staging = Self {
            groups,
            stages: Vec::new(),
        };
        for stage in given {
            staging.add(stage);
        }
        staging
    }

    /// Adds a stage, with the movements that it names.
    pub fn add(&mut self, given: SignalStage) {
        let all = &self.groups.all;
        let is_named = |&index: &usize| {
            let vehicles = all[index].vehicles();
            vehicles.is_some_and(|it| given.go.iter().any(|go| go.includes(it.arms)))
        };
        let green: Vec<usize> = (0..all.len()).filter(is_named).collect();
        let has_traffic = green.iter().any(|&it| all[it].is_street_traffic());
        self.stages.push(Draft {
            given,
            purpose: if has_traffic {
                Purpose::Traffic
            } else {
                Purpose::Crossing
            },
            green,
        });
    }

    pub fn is_served(&self, group: usize) -> bool {
        self.stages.iter().any(|it| it.green.contains(&group))
    }

    /// Puts a group that no stage serves into the one in which it does least harm, and gives that
    /// stage's index. A movement goes with others from its arm if it can.
    pub fn serve_somehow(&mut self, group: usize) -> usize {
        let all = &self.groups.all;
        let entry = |index: usize| all[index].vehicles().map(|it| it.arms[0]);
        let harm = |stage: &Draft| {
            let count = |conflict: Conflict| {
                let green = stage.green.iter();
                green
                    .filter(|&&other| self.groups.conflict(group, other) == conflict)
                    .count()
            };
            let has_its_arm = stage.green.iter().any(|&it| entry(it) == entry(group));
            (
                stage.purpose != Purpose::Traffic,
                count(Conflict::Barred),
                !has_its_arm,
                count(Conflict::Permissible),
            )
        };
        let best = (0..self.stages.len()).min_by_key(|&index| harm(&self.stages[index]));
        let index = best.unwrap_or_default();
        let stage = &mut self.stages[index];
        stage.green.push(group);
        if all[group].is_street_traffic() {
            stage.purpose = Purpose::Traffic;
        }
        index
    }

    /// Finds the stages that are there only to protect turns.
    pub fn mark_protected_turns(&mut self) {
        for index in 0..self.stages.len() {
            let stage = &self.stages[index];
            let elsewhere = |group: usize| {
                let others = self.stages[..index].iter().chain(&self.stages[index + 1..]);
                others
                    .filter(|it| it.purpose == Purpose::Traffic && it.green.contains(&group))
                    .map(|other| self.right(group, other))
                    .max()
            };
            let gains = |&group: &usize| {
                self.is_a_protected_turn(group, stage) && elsewhere(group) == Some(Right::Permitted)
            };
            if stage.green.iter().all(|&it| elsewhere(it).is_some())
                && stage.green.iter().any(gains)
            {
                self.stages[index].purpose = Purpose::ProtectedTurn;
            }
        }
    }

    /// Gives a crossing or a cycle track green wherever the traffic runs beside it. It crosses a
    /// protected turn only if it has no other stage of traffic, as at the stem of a T.
    pub fn serve_with_parallel_traffic(&mut self, group: usize) {
        let suits = |stage: &Draft, may_cross_turns: bool| {
            let traffic = stage.green.iter().copied();
            let mut traffic = traffic.filter(|&it| self.groups.all[it].is_street_traffic());
            stage.purpose == Purpose::Traffic
                && traffic.all(|other| match self.groups.conflict(group, other) {
                    Conflict::None => true,
                    Conflict::Permissible => {
                        may_cross_turns || !self.is_a_protected_turn(other, stage)
                    }
                    Conflict::Barred => false,
                })
        };
        let must_cross_turns = !self.stages.iter().any(|stage| suits(stage, false));
        let is_served = |it: &Draft| it.purpose == Purpose::Crossing || suits(it, must_cross_turns);
        let served: Vec<bool> = self.stages.iter().map(is_served).collect();
        for (stage, is_served) in self.stages.iter_mut().zip(served) {
            stage.green.extend(is_served.then_some(group));
        }
    }

    /// Ends the cycle with a stage for some crossings and cycle tracks alone.
    pub fn add_walkers_own(&mut self, green: Vec<usize>, times: Option<WalkTimes>) {
        let times = times.unwrap_or(WalkTimes {
            walk_s: WALK_S,
            clearance_s: self.longest_clearance_s(&green).max(SignalStage::AMBER_S)
                + SignalStage::ALL_RED_S,
        });
        let amber_s = SignalStage::AMBER_S.min(times.clearance_s);
        self.stages.push(Draft {
            given: SignalStage {
                green_s: times.walk_s,
                amber_s,
                all_red_s: times.clearance_s - amber_s,
                go: Vec::new(),
            },
            purpose: Purpose::WalkersOwn,
            green,
        });
    }

    /// Of the crossings among some groups. It is 0 if there are none.
    pub fn longest_clearance_s(&self, among: &[usize]) -> f64 {
        let groups = among.iter().map(|&index| &self.groups.all[index]);
        let crossings = groups.filter(|group| group.is_a_crossing());
        crossings.fold(0.0, |longest_s, it| it.clearance_s().max(longest_s))
    }

    /// Whether a group is a turn across traffic that no vehicle from a street has priority over.
    fn is_a_protected_turn(&self, group: usize, stage: &Draft) -> bool {
        let opposes = |&other: &usize| {
            self.groups.all[other].is_street_traffic() && self.groups.gives_way(group, other)
        };
        self.groups.all[group].is_bound(Bound::FarTurn) && !stage.green.iter().any(opposes)
    }

    pub fn right(&self, group: usize, stage: &Draft) -> Right {
        let mut green = stage.green.iter();
        if green.any(|&other| self.groups.gives_way(group, other)) {
            Right::Permitted
        } else {
            Right::Protected
        }
    }

    /// Writes out each stage's movements turn by turn. That is for when the stages have their
    /// street traffic, and no cycle track that they do not name.
    pub fn spell_out(&mut self) {
        for stage in &mut self.stages {
            stage.green.sort_unstable();
            let green = stage.green.iter();
            let vehicles = green.filter_map(|&index| self.groups.all[index].vehicles());
            let movement = |[from, to]: [_; 2]| Movement { from, to: Some(to) };
            stage.given.go = vehicles.map(|it| movement(it.arms)).collect();
        }
    }

    pub fn compiled(&self, stage: &Draft) -> Stage {
        let mut rights = vec![None; self.groups.all.len()];
        for &group in &stage.green {
            rights[group] = Some(self.right(group, stage));
        }
        Stage {
            purpose: stage.purpose,
            green_s: stage.given.green_s,
            amber_s: stage.given.amber_s,
            all_red_s: stage.given.all_red_s,
            rights,
        }
    }
}
