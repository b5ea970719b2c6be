//! Builds one junction from the roads that meet at it.

use std::sync::Arc;

use serde::Serialize;

use super::lanes::strips;
use super::outline::{Arm, Corner, shape};
use super::priority::{Ranking, main_road};
use super::signal::{Signal, stages};
use super::track::Track;
use super::turns::turns;
use super::walkways::walkways;
use crate::document::{ArmId, DriveSide, LaneUse, Node, NodeId, Regime, Road, Rules, Structure};
use crate::geometry::{Path, Point};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Control {
    None,
    Priority,
    AllWayStop,
    Signal,
    Roundabout,
}

/// What the vehicles that arrive on an arm must do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Duty {
    #[default]
    None,
    GiveWay,
    Stop,
    Signal(Signal),
}

/// What a junction asks of one of its roads.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mouth {
    /// How much of the road's length the junction takes.
    pub trim_m: f64,
    pub zebra: bool,
    pub duty: Duty,
}

#[derive(Debug, PartialEq)]
pub struct Junction {
    pub id: NodeId,
    pub node: Node,
    pub rules: Rules,
    /// In order of id.
    pub arms: Vec<(ArmId, Arc<Road>)>,
    /// One for each arm.
    pub mouths: Vec<Mouth>,
    pub control: Control,
    /// The kerb of each corner, anticlockwise. Joined up, they are the carriageway's outline.
    pub kerbs: Vec<Vec<Point>>,
    /// The outline with the pavements included.
    pub apron: Vec<Point>,
    /// Each arm's line from the node to its mouth, and how far its surface reaches to the sides.
    approaches: Vec<(Path, f64)>,
}

impl Junction {
    pub fn build<'a>(
        id: NodeId,
        (node, rules): (Node, Rules),
        roads: Vec<(ArmId, Arc<Road>)>,
        centre_line: impl Fn(ArmId) -> &'a Path,
        drive: DriveSide,
    ) -> (Self, Vec<Track>) {
        let mut arms: Vec<Arm> = roads
            .iter()
            .map(|(id, road)| Arm::new(*id, road, centre_line(*id)))
            .collect();
        let corners = shape(&mut arms);
        let main = main_road(&arms);
        let walkways = walkways(&arms, &corners);
        let control = match (main, rules.regime) {
            (_, Regime::Signal) => Control::Signal,
            (_, Regime::AllWayStop) => Control::AllWayStop,
            (None, _) => Control::None,
            (Some([first, _]), _) if arms[first].road.traits.roundabout => Control::Roundabout,
            (Some(_), _) => Control::Priority,
        };
        let mut tracks = turns(&arms, Ranking { control, main }, &rules.banned, drive);
        tracks.extend(walkways.tracks);

        let duties = duties(&arms, control, main, drive);
        let mut mouths: Vec<(ArmId, Mouth)> = (arms.iter().zip(duties).enumerate())
            .map(|(index, (arm, duty))| {
                (
                    arm.id,
                    Mouth {
                        trim_m: arm.trim_m,
                        zebra: walkways.zebras.contains(&index),
                        duty,
                    },
                )
            })
            .collect();
        mouths.sort_by_key(|(id, _)| *id);
        let edge = |corner: &Corner, pavement_share: f64| {
            let [a, b] = corner.arms.map(|index| &arms[index]);
            let left_m = a.kerb_m() + pavement_share * a.pavements_m()[0];
            corner.curve(
                &arms,
                left_m,
                b.kerb_m() + pavement_share * b.pavements_m()[1],
            )
        };
        let kerbs = corners.iter().map(|corner| edge(corner, 0.0)).collect();
        let apron = corners
            .iter()
            .flat_map(|corner| edge(corner, 1.0))
            .collect();
        let approaches = arms
            .iter()
            .map(|arm| {
                (
                    arm.line.slice(0.0, arm.trim_m),
                    arm.road.traits.lanes.reach_m(),
                )
            })
            .collect();
        let mouths = mouths.into_iter().map(|(_, mouth)| mouth).collect();
        (
            Self {
                id,
                node,
                rules,
                arms: roads,
                mouths,
                control,
                kerbs,
                apron,
                approaches,
            },
            tracks,
        )
    }

    pub fn mouth(&self, arm: ArmId) -> Mouth {
        let index = self.arms.iter().position(|(id, _)| *id == arm);
        index.map(|index| self.mouths[index]).unwrap_or_default()
    }

    /// It is on the layer nearest to the ground, and in a tunnel or on a bridge only if all of its roads are.
    pub fn level(&self) -> (i8, Structure) {
        let levels = self
            .arms
            .iter()
            .map(|((_, end), road)| road.level_at(road.distance_to(*end)));
        let shared = levels.reduce(|a, b| {
            (
                std::cmp::min_by_key(a.0, b.0, |layer| layer.unsigned_abs()),
                if a.1 == b.1 { a.1 } else { Structure::Ground },
            )
        });
        shared.unwrap_or((0, Structure::Ground))
    }

    /// The height of its surface: that of each road at its mouth, and a blend of them between.
    pub fn height_m(&self, point: Point) -> f64 {
        let (mut sum_m, mut weights) = (0.0, 0.0);
        for (line, reach_m) in &self.approaches {
            let (near, mouth) = (line.nearest(point), line.last().pose);
            let across = (point - mouth.position)
                .dot(mouth.direction().perp())
                .clamp(-reach_m, *reach_m);
            let weight = 1.0 / (point.distance_squared(mouth.local(0.0, across)) + 1e-9);
            sum_m += weight
                * near.z_beside_m(near.pose.direction().perp_dot(point - near.pose.position));
            weights += weight;
        }
        sum_m / weights
    }

    /// The road whose surface the junction shares, which is its most important one.
    pub fn leading_road(&self) -> Option<&Road> {
        let roads = self.arms.iter().map(|(_, road)| &**road);
        roads.max_by_key(|road| {
            let lanes = &road.traits.lanes;
            (
                lanes.has(LaneUse::Car),
                lanes.has_carriageway(),
                road.traits.class,
            )
        })
    }
}

fn duties(arms: &[Arm], control: Control, main: Option<[usize; 2]>, drive: DriveSide) -> Vec<Duty> {
    let arrives = |arm: &Arm| {
        strips(&arm.road.traits, drive)
            .iter()
            .any(|strip| strip.arrives_at() == arm.id.1)
    };
    let arriving: Vec<bool> = arms.iter().map(arrives).collect();
    let duty = |(index, signal): (usize, Signal)| match control {
        _ if !arriving[index] => Duty::None,
        Control::Signal => Duty::Signal(signal),
        Control::AllWayStop => Duty::Stop,
        _ if main.is_some_and(|main| !main.contains(&index)) => Duty::GiveWay,
        _ => Duty::None,
    };
    stages(arms, &arriving)
        .into_iter()
        .enumerate()
        .map(duty)
        .collect()
}
