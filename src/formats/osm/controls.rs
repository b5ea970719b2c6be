//! Turns the marks of a map into the rules of the junctions and approaches that they govern.

use super::graph::Graph;
use super::marks::{Control, Mark, Marks};
use super::notes::{Note, Notes};
use crate::document::{
    ArmId, Crossing, Direction, Document, End, LaneUse, NodeId, Regime, Road, Sign,
};

/// A signal or a sign is mapped at its stop line, which is within this distance of its junction.
const STOP_LINE_M: f64 = 40.0;

fn street_arms(document: &Document, node: NodeId) -> Vec<ArmId> {
    let arms = document.arms_at(node).iter().copied();
    arms.filter(|arm| document.roads()[&arm.0].traits.lanes.has(LaneUse::Car))
        .collect()
}

fn arrives(road: &Road, end: End) -> bool {
    let direction = if end == End::Finish {
        Direction::Forward
    } else {
        Direction::Backward
    };
    road.traits
        .lanes
        .0
        .iter()
        .any(|lane| lane.usage == LaneUse::Car && lane.direction.ways().contains(&direction))
}

/// The arm by which traffic that has `left_m` to go to the end `arm` comes to a junction, and how
/// far that is.
fn approach(document: &Document, mut arm: ArmId, mut left_m: f64) -> Option<(ArmId, f64)> {
    while left_m <= STOP_LINE_M && arrives(&document.roads()[&arm.0], arm.1) {
        let (id, end) = match street_arms(document, document.roads()[&arm.0].node(arm.1))[..] {
            [a, b] => {
                if a == arm {
                    b
                } else {
                    a
                }
            }
            [] | [_] => return None,
            _ => return Some((arm, left_m)),
        };
        arm = (id, end.other());
        left_m += document.roads()[&id].length_m();
    }
    None
}

/// The approach that a mark's control is for: the nearest of those in its direction.
fn governed(document: &Document, graph: &Graph, id: i64, mark: &Mark) -> Option<ArmId> {
    let onward: Vec<(ArmId, f64)> = match (graph.nodes.get(&id), graph.stations.get(&id)) {
        (Some(&node), _) => street_arms(document, node)
            .into_iter()
            .map(|(id, end)| ((id, end.other()), document.roads()[&id].length_m()))
            .collect(),
        (_, Some(&(road, at_m))) => End::BOTH
            .map(|end| {
                (
                    (road, end),
                    (document.roads()[&road].distance_to(end) - at_m).abs(),
                )
            })
            .into(),
        _ => Vec::new(),
    };
    let is_meant = |end: End| {
        mark.direction.ways().contains(&if end == End::Finish {
            Direction::Forward
        } else {
            Direction::Backward
        })
    };
    let found = onward
        .into_iter()
        .filter(|(arm, _)| is_meant(arm.1))
        .filter_map(|(arm, left_m)| approach(document, arm, left_m));
    found.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(arm, _)| arm)
}

pub fn apply(document: &mut Document, graph: &Graph, marks: &Marks, notes: &mut Notes) {
    let mut marks: Vec<(i64, &Mark)> = marks.iter().map(|(&id, mark)| (id, mark)).collect();
    // Signals come last, since they overrule the signs that stand in for them when they are off.
    marks.sort_by_key(|(id, mark)| {
        (
            mark.control == Some(Control::Signal) || mark.has_walk_signals,
            *id,
        )
    });
    for (id, mark) in marks {
        let node = graph.nodes.get(&id).copied();
        let along = || {
            graph
                .stations
                .get(&id)
                .map(|(road, at_m)| document.roads()[road].plan.pose_at(*at_m).position)
        };
        let Some(position) = node
            .map(|node| document.nodes()[&node].position)
            .or_else(along)
        else {
            continue;
        };
        let streets = node.map_or(0, |node| street_arms(document, node).len());
        let mut note = |note| notes.add(note, id, position);
        // On a junction of streets, a barrier is a slip of the mapper's.
        if let Some(node) = node.filter(|_| !mark.closed.is_empty() && streets <= 2) {
            document.rules.get_or_default(node).closed = mark.closed;
            note(Note::Barriers);
        }
        if let Some(node) = node.filter(|_| mark.crossing.is_some() && streets == 2) {
            let rules = document.rules.get_or_default(node);
            rules.crossing = mark.crossing;
            rules.regime = if mark.has_walk_signals {
                Regime::Signal
            } else {
                rules.regime
            };
        }
        if let Some(&(road, at_m)) = graph
            .stations
            .get(&id)
            .filter(|_| mark.crossing == Some(Crossing::Marked))
        {
            let own = &document.roads()[&road];
            let end = if 2.0 * at_m < own.length_m() {
                End::Start
            } else {
                End::Finish
            };
            document
                .rules
                .get_or_default(own.node(end))
                .zebras
                .push((road, end));
        }
        if mark.crossing.is_some() {
            note(Note::Crossings);
        }
        let Some(control) = mark.control else {
            continue;
        };
        let arm = governed(document, graph, id, mark)
            .filter(|_| streets <= 2 && !(mark.has_walk_signals && node.is_some()));
        let junction = arm
            .map(|arm| document.roads()[&arm.0].node(arm.1))
            .or(node.filter(|_| streets > 2 || control == Control::Signal && streets == 2));
        note(junction.map_or(Note::StraySign, |junction| {
            govern(document, junction, arm, control)
        }));
    }
}

fn govern(document: &mut Document, junction: NodeId, arm: Option<ArmId>, control: Control) -> Note {
    let (regime, note) = match (control, arm) {
        (Control::Signal, _) => (Regime::Signal, Note::Signals),
        (Control::MiniRoundabout, _) => (Regime::MiniRoundabout, Note::MiniRoundabouts),
        (Control::AllWayStop, _) | (Control::Sign(Sign::Stop), None) => {
            (Regime::AllWayStop, Note::Signs)
        }
        (Control::Sign(Sign::GiveWay), None) => return Note::Signs,
        (Control::Sign(sign), Some(arm)) => {
            let signs = &mut document.rules.get_or_default(junction).signs;
            signs.retain(|old| old.0 != arm);
            signs.push((arm, sign));
            let entries = street_arms(document, junction)
                .into_iter()
                .filter(|arm| arrives(&document.roads()[&arm.0], arm.1));
            if entries
                .map(|arm| document.rules[&junction].sign(arm))
                .any(|sign| sign != Some(Sign::Stop))
            {
                return Note::Signs;
            }
            (Regime::AllWayStop, Note::Signs)
        }
    };
    document.set_regime(junction, regime);
    note
}
