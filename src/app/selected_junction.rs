//! The junction or the roundabout that is selected, with the letters by which the map, the
//! inspector and the drawer all call its arms.

use super::project::{Project, Selection};
use crate::document::{ArmId, Document, End, LaneUse};
use crate::geometry::Point;
use crate::network::{Group, Network, Users};
use crate::sim::output::{EntryAndExit, Intersection};

/// An arm's direction is judged this far along it, beyond the curve of its mouth.
const BEARING_M: f64 = 12.0;

#[derive(Default)]
pub struct SelectedJunction {
    pub intersection: Option<Intersection>,
    /// In the order of their letters, each with the direction in which it leads away.
    arms: Vec<(ArmId, Point)>,
}

fn outward(document: &Document, (id, end): ArmId) -> Option<Point> {
    let road = document.roads().get(&id)?;
    let out_m = BEARING_M.min(road.length_m() / 2.0);
    Some(match end {
        End::Start => road.plan.pose_at(out_m).direction(),
        End::Finish => -road.plan.pose_at(road.length_m() - out_m).direction(),
    })
}

impl SelectedJunction {
    /// It has no arms if anything else is selected.
    pub fn of(project: &Project, network: &Network) -> Self {
        let document = project.document();
        let (node, own_arms) = match &project.selection {
            Selection::Node(node) => (Some(*node), document.arms_at(*node)),
            Selection::Roads(_) if project.selected_roads().all(|it| it.traits.roundabout) => {
                (project.selected_roads().next().map(|it| it.from), &[][..])
            }
            _ => (None, &[][..]),
        };
        let intersection = node.and_then(|node| Intersection::at(network, node));
        let is_driven = |arm: &&ArmId| {
            let road = document.roads().get(&arm.0);
            road.is_some_and(|it| it.traits.lanes.has(LaneUse::Car))
        };
        // The ways in and out come first, so they keep their letters whichever node is selected.
        let outer = intersection.iter().flat_map(|it| &it.arms);
        let mut arms: Vec<ArmId> = outer.filter(is_driven).copied().collect();
        for arm in own_arms {
            if !arms.contains(arm) {
                arms.push(*arm);
            }
        }
        let directed = |arm| Some((arm, outward(document, arm)?));
        Self {
            intersection,
            arms: arms.into_iter().filter_map(directed).collect(),
        }
    }

    /// Those whose letters are shown on the map. A road that merely carries on needs none.
    pub fn lettered_arms(&self) -> impl Iterator<Item = &ArmId> {
        let is_lettered = self.arms.len() > 2 || self.intersection.is_some();
        let arms = self.arms.iter().map(|(arm, _)| arm);
        arms.filter(move |_| is_lettered)
    }

    pub fn letter(&self, arm: ArmId) -> String {
        match self.arms.iter().position(|it| it.0 == arm) {
            None => "path".to_owned(),
            Some(index) => ('A'..='Z')
                .nth(index)
                .map_or_else(|| (index + 1).to_string(), String::from),
        }
    }

    pub fn name(&self, [from, to]: EntryAndExit) -> String {
        format!("{} to {}", self.letter(from), self.letter(to))
    }

    pub fn name_of_group(&self, group: &Group) -> String {
        match &group.users {
            Users::Vehicles(vehicles) => self.name(vehicles.arms),
            Users::Walkers(crossed) if self.arms.iter().any(|it| it.0 == *crossed) => {
                format!("Over {}", self.letter(*crossed))
            }
            Users::Walkers(_) => "Crossing".to_owned(),
        }
    }

    /// The directions in which a movement arrives and leaves.
    pub fn directions(&self, [from, to]: EntryAndExit) -> Option<[Point; 2]> {
        let outward = |arm| Some(self.arms.iter().find(|it| it.0 == arm)?.1);
        Some([-outward(from)?, outward(to)?])
    }
}
