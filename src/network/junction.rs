//! Builds one junction from the roads that meet at it.

use std::sync::Arc;

use serde::Serialize;

use super::lanes::strips;
use super::outline::{Arm, Corner, shape};
use super::priority::main_road;
use super::track::{ArmId, Track};
use super::turns::turns;
use super::walkways::walkways;
use crate::document::{DriveSide, LaneUse, Node, NodeId, Road};
use crate::geometry::{Path, Point};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Control {
    None,
    Priority,
    Roundabout,
}

/// What a junction asks of one of its roads.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mouth {
    /// How much of the road's length the junction takes.
    pub trim_m: f64,
    pub zebra: bool,
    pub gives_way: bool,
}

#[derive(Debug, PartialEq)]
pub struct Junction {
    pub id: NodeId,
    pub node: Node,
    /// In order of id.
    pub arms: Vec<(ArmId, Arc<Road>)>,
    /// One for each arm.
    pub mouths: Vec<Mouth>,
    pub control: Control,
    /// The kerb of each corner, anticlockwise. Joined up, they are the carriageway's outline.
    pub kerbs: Vec<Vec<Point>>,
    /// The outline with the pavements included.
    pub apron: Vec<Point>,
}

impl Junction {
    pub fn build<'a>(
        id: NodeId,
        node: Node,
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
        let mut tracks = turns(&arms, main, drive);
        tracks.extend(walkways.tracks);

        let arrives = |arm: &Arm| {
            strips(&arm.road.traits, drive)
                .iter()
                .any(|strip| strip.arrives_at() == arm.id.1)
        };
        let mut mouths: Vec<(ArmId, Mouth)> = (arms.iter().enumerate())
            .map(|(index, arm)| {
                let gives_way = main.is_some_and(|main| !main.contains(&index)) && arrives(arm);
                (
                    arm.id,
                    Mouth {
                        trim_m: arm.trim_m,
                        zebra: walkways.zebras.contains(&index),
                        gives_way,
                    },
                )
            })
            .collect();
        mouths.sort_by_key(|(id, _)| *id);
        let control = match main {
            None => Control::None,
            Some([first, _]) if arms[first].road.traits.roundabout => Control::Roundabout,
            Some(_) => Control::Priority,
        };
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
        let mouths = mouths.into_iter().map(|(_, mouth)| mouth).collect();
        (
            Self {
                id,
                node,
                arms: roads,
                mouths,
                control,
                kerbs,
                apron,
            },
            tracks,
        )
    }

    pub fn mouth(&self, arm: ArmId) -> Mouth {
        let index = self.arms.iter().position(|(id, _)| *id == arm);
        index.map(|index| self.mouths[index]).unwrap_or_default()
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
