//! Tells the designer what is wrong with the stages that they gave.

use std::f64::consts::FRAC_PI_4;

use super::groups::{Conflict, Groups};
use super::staging::Draft;
use crate::document::{Problem, ProblemKind};
use crate::network::model::Group;

/// The points of the compass, anticlockwise.
const COMPASS: [&str; 8] = [
    "east",
    "north-east",
    "north",
    "north-west",
    "west",
    "south-west",
    "south",
    "south-east",
];

fn compass(heading_rad: f64) -> &'static str {
    COMPASS[(heading_rad / FRAC_PI_4).round().rem_euclid(8.0) as usize % COMPASS.len()]
}

fn name(group: &Group) -> String {
    let from = compass(group.line.first().pose.reversed().heading_rad);
    let to = compass(group.line.last().pose.heading_rad);
    let whom = if group.is_a_crossing() {
        "walkers"
    } else {
        "traffic"
    };
    format!("{whom} from the {from} to the {to}")
}

fn at(group: &Group, message: String) -> Problem {
    let position = group.line.first().pose.position;
    Problem::new(ProblemKind::SignalPlan, position, message)
}

/// A group that the plan left out has been put into the stage with this index.
pub fn unserved(group: &Group, stage: usize) -> Problem {
    let message = format!(
        "The signal plan has no stage for {}, so stage {} is used. Add one, or ban the turn.",
        name(group),
        stage + 1
    );
    at(group, message)
}

/// A crossing or a cycle track has been put into a stage whose traffic runs across it.
pub fn stranded(group: &Group, stage: usize) -> Problem {
    let message = format!(
        "No signal stage is safe for {}, so stage {} is used and drivers give way. Give walkers \
         a stage of their own.",
        name(group),
        stage + 1
    );
    at(group, message)
}

/// The first two movements of a stage that should not have green together.
pub fn crossing_streams(groups: &Groups, index: usize, stage: &Draft) -> Option<Problem> {
    let green = || stage.green.iter().copied();
    let mut pairs = green().flat_map(|a| green().map(move |b| [a, b]));
    let pair = pairs.find(|&[a, b]| groups.conflict(a, b) == Conflict::Barred)?;
    let [first, second] = pair.map(|it| &groups.all[it]);
    let message = format!(
        "Signal stage {} lets {} go across {}. Put them into different stages.",
        index + 1,
        name(first),
        name(second)
    );
    Some(at(first, message))
}
