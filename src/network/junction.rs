//! Builds one junction from the roads that meet at it.

use std::sync::Arc;

use serde::Serialize;

use super::outline::{Arm, shape};
use super::piece::{Piece, Shape};
use super::priority::{Ranking, main_road};
use super::signal::{Signal, Signals};
use super::turns::turns;
use super::walkways::walkways;
use crate::document::{
    ArmId, DriveSide, LaneUse, Node, NodeId, Regime, Road, Rules, Sign, Structure,
};
use crate::geometry::{Bounds, Path};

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

/// All that a junction is built from.
#[derive(Debug, PartialEq)]
pub struct Site {
    pub id: NodeId,
    pub node: Node,
    pub rules: Arc<Rules>,
    /// In order of id.
    pub arms: Vec<(ArmId, Arc<Road>)>,
    pub signals: Option<Box<Signals>>,
}

#[derive(Debug, PartialEq)]
pub struct Junction {
    pub site: Site,
    /// One for each arm.
    pub mouths: Vec<Mouth>,
    pub control: Control,
}

impl Site {
    /// `lines` are the centre lines of its roads.
    pub(super) fn untrimmed(&self, lines: &[&Path]) -> Vec<Arm<'_>> {
        self.arms
            .iter()
            .zip(lines)
            .map(|((id, road), line)| Arm::new(*id, road, line))
            .collect()
    }

    fn duty(&self, arm: &Arm, control: Control, is_main: bool) -> Duty {
        match (control, self.rules.sign(arm.id)) {
            _ if !arm
                .strips
                .iter()
                .any(|strip| strip.arrives_at() == arm.id.1) =>
            {
                Duty::None
            }
            (Control::Signal, _) => {
                let own = self
                    .signals
                    .iter()
                    .flat_map(|it| &it.arms)
                    .find(|it| it.0 == arm.id);
                own.map_or(Duty::None, |it| Duty::Signal(it.1))
            }
            (Control::AllWayStop, _) | (_, Some(Sign::Stop)) => Duty::Stop,
            (_, Some(Sign::GiveWay)) => Duty::GiveWay,
            _ if !is_main || self.rules.regime == Regime::MiniRoundabout => Duty::GiveWay,
            _ => Duty::None,
        }
    }
}

impl Junction {
    pub fn build(site: Site, lines: &[&Path], drive: DriveSide) -> Piece {
        let mut arms = site.untrimmed(lines);
        arms.iter_mut()
            .for_each(|arm| arm.strips = super::lanes::strips(&arm.road.traits, drive));
        let (corners, rules) = (shape(&mut arms), &*site.rules);
        let main = main_road(&arms, rules);
        let control = match (main, rules.regime) {
            (_, Regime::Signal) => Control::Signal,
            (_, Regime::AllWayStop) => Control::AllWayStop,
            (_, Regime::MiniRoundabout) => Control::Roundabout,
            (None, _) if rules.signs.is_empty() => Control::None,
            (Some([first, _]), _) if arms[first].road.traits.roundabout => Control::Roundabout,
            _ => Control::Priority,
        };
        let walkways = walkways(
            &arms,
            &corners,
            rules,
            site.signals.as_ref().and_then(|it| it.walk),
        );
        let mut tracks = turns(&arms, Ranking { main, rules }, drive);
        tracks.extend(walkways.tracks);

        let mut mouths = vec![Mouth::default(); arms.len()];
        for (index, arm) in arms.iter().enumerate() {
            let duty = site.duty(arm, control, main.is_none_or(|main| main.contains(&index)));
            mouths[site.arms.partition_point(|other| other.0 < arm.id)] = Mouth {
                trim_m: arm.trim_m,
                zebra: walkways.zebras.contains(&index),
                duty,
            };
        }
        let reach = |arm: &Arm| {
            Bounds::of([arm.mouth().pose.position, site.node.position])
                .grown(arm.road.traits.lanes.reach_m())
        };
        let bounds = arms.iter().map(reach).collect();
        Piece::new(
            Shape::Junction(Self {
                site,
                mouths,
                control,
            }),
            tracks,
            bounds,
        )
    }

    pub fn mouth(&self, arm: ArmId) -> Mouth {
        let index = self.site.arms.iter().position(|(id, _)| *id == arm);
        index.map(|index| self.mouths[index]).unwrap_or_default()
    }

    /// It is on the layer nearest to the ground, and in a tunnel or on a bridge only if all of its
    /// roads are.
    pub fn level(&self) -> (i8, Structure) {
        let levels = self
            .site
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

    /// The road whose surface the junction shares, which is its most important one.
    pub fn leading_road(&self) -> Option<&Road> {
        let roads = self.site.arms.iter().map(|(_, road)| &**road);
        roads.max_by_key(|road| {
            (
                road.traits.lanes.has(LaneUse::Car),
                road.traits.lanes.has_carriageway(),
                road.traits.class,
            )
        })
    }
}
