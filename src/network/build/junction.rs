//! Builds one junction from the roads that meet at it.

use super::connectors::connectors;
use super::cross_section::directed_lanes;
use super::junction_outline::{Arm, shape};
use super::priority::{Ranking, are_equal_streets, main_road};
use super::walkways::walkways;
use crate::document::{DriveSide, Regime, Sign};
use crate::geometry::{Bounds, Path};
use crate::network::model::{Control, Duty, Junction, Mouth, Piece, Shape, Site};

impl Site {
    /// Its arms, before the junction is shaped. `lines` are the centre lines of their roads.
    pub(super) fn untrimmed(&self, lines: &[&Path]) -> Vec<Arm<'_>> {
        self.arms
            .iter()
            .zip(lines)
            .map(|((id, road), line)| Arm::new(*id, road, line))
            .collect()
    }

    fn duty(&self, arm: &Arm, control: Control, is_main: bool) -> Duty {
        if !arm.lanes.iter().any(|lane| lane.arrives_at() == arm.id.1) {
            return Duty::None;
        }
        match (control, self.rules.sign(arm.id)) {
            (Control::Signal, _) => {
                let mut entries = self.signals.iter().flat_map(|it| &it.entries);
                if entries.any(|&entry| entry == arm.id) {
                    Duty::Signal
                } else {
                    Duty::None
                }
            }
            (Control::AllWayStop, _) | (_, Some(Sign::Stop)) => Duty::Stop,
            (_, Some(Sign::GiveWay)) => Duty::GiveWay,
            _ if !is_main && self.rules.regime == Regime::Stop => Duty::Stop,
            _ if !is_main || self.rules.regime == Regime::MiniRoundabout => Duty::GiveWay,
            _ => Duty::None,
        }
    }
}

impl Junction {
    pub fn build(site: Site, lines: &[&Path], drive: DriveSide) -> Piece {
        let mut arms = site.untrimmed(lines);
        for arm in &mut arms {
            arm.lanes = directed_lanes(&arm.road.traits, drive);
        }
        let corners = shape(&mut arms);
        let rules = &*site.rules;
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
            site.signals.as_ref().is_some_and(|it| it.is_walked),
        );
        let ranking = Ranking {
            rules,
            main,
            is_a_ring: control == Control::Roundabout && rules.regime != Regime::MiniRoundabout,
            is_of_equals: site.has_priority_to_the_right
                && main.is_some()
                && are_equal_streets(&arms, rules),
        };
        let mut tracks = connectors(&arms, ranking, drive);
        tracks.extend(walkways.tracks);

        let mut mouths = vec![Mouth::default(); arms.len()];
        for (index, arm) in arms.iter().enumerate() {
            let is_main = ranking.is_of_equals || main.is_none_or(|main| main.contains(&index));
            let duty = site.duty(arm, control, is_main);
            mouths[site.arms.partition_point(|other| other.0 < arm.id)] = Mouth {
                trim_m: arm.trim_m,
                zebra: walkways.zebras.contains(&index),
                duty,
                is_at_a_roundabout: ranking.is_a_ring,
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
}
