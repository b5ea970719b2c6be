//! Turn restrictions, by a node or by ways.

use rustc_hash::FxHashMap;

use super::extract::{Kind, Relation};
use super::filter::is_restriction;
use super::graph::Graph;
use super::map::Map;
use super::notes::{Note, Notes};
use super::tags::Tags;
use crate::document::{ArmId, Document, End, LaneUse, Mode, Modes, NodeId, Restriction, RoadId};

const CARS: Modes = Modes::only(Mode::Car);
const VEHICLES: Modes = CARS.or(Modes::RIDERS);

/// A restriction by ways is followed through no more junctions than this.
const MAX_ARMS: usize = 24;

/// Whether the turn is the only one that may be made, and who is bound.
fn meaning(tags: &Tags) -> Option<(bool, Modes)> {
    let keys = [
        ("restriction", VEHICLES),
        ("restriction:vehicle", VEHICLES),
        ("restriction:motor_vehicle", CARS),
        ("restriction:motorcar", CARS),
        ("restriction:bicycle", Modes::RIDERS),
    ];
    let (value, modes) = keys
        .into_iter()
        .find_map(|(key, modes)| Some((tags.get(key)?, modes)))?;
    let spared = tags
        .get("except")
        .unwrap_or_default()
        .split(';')
        .map(|name| match name.trim() {
            "bicycle" => Modes::RIDERS,
            "motorcar" | "motor_vehicle" => CARS,
            _ => Modes::NONE,
        });
    let is_always = tags.is("type", &["restriction"])
        && tags.first(&["hour_on", "day_on"]).is_none()
        && !value.ends_with("on_red");
    (is_always && (value.starts_with("no_") || value.starts_with("only_"))).then(|| {
        (
            value.starts_with("only_"),
            spared.fold(modes, Modes::without),
        )
    })
}

pub fn apply(document: &mut Document, graph: &Graph, map: &Map, notes: &mut Notes) {
    let relations = || {
        map.extract
            .relations
            .iter()
            .filter(|it| is_restriction(&it.tags))
    };
    let mut roads: FxHashMap<i64, Vec<RoadId>> = relations()
        .flat_map(Relation::ways)
        .map(|way| (way, Vec::new()))
        .collect();
    for (&id, road) in document.roads().iter() {
        for way in &road.traits.osm_ways {
            if let Some(list) = roads.get_mut(way) {
                list.push(id);
            }
        }
    }
    for relation in relations() {
        let [from, via, to] = ["from", "via", "to"].map(|role| {
            relation
                .ids(Kind::Way, &[role])
                .flat_map(|way| roads[&way].clone())
                .collect::<Vec<_>>()
        });
        let node = relation
            .ids(Kind::Node, &["via"])
            .next()
            .map(|id| graph.nodes.get(&id).copied());
        let is_whole = node.is_some()
            || relation
                .ids(Kind::Way, &["via"])
                .all(|way| !roads[&way].is_empty())
                && !via.is_empty();
        let arrivals = from.iter().flat_map(|&id| End::BOTH.map(|end| (id, end)));
        let arrivals = arrivals.filter(|&arm| {
            is_whole && node.is_none_or(|node| node == Some(node_of(document, arm)))
        });
        let courses: Vec<Vec<ArmId>> = arrivals
            .flat_map(|arm| courses(document, arm, &via, &to))
            .collect();
        let position = courses
            .first()
            .map(|arms| document.nodes()[&node_of(document, arms[0])].position);
        let note = match meaning(&relation.tags) {
            None => Note::OtherRestriction,
            Some(_) if courses.is_empty() => Note::BrokenRestriction,
            Some((is_only, modes)) => {
                // Where one way is both `from` and `to`, only turning back along it is meant.
                let is_meant = |arms: &&Vec<ArmId>| {
                    is_only || from != to || arms.len() > 2 || arms[0] == arms[1]
                };
                let banned = if is_only {
                    deviations(document, &courses)
                } else {
                    courses.iter().filter(is_meant).cloned().collect()
                };
                for arms in banned {
                    ban(document, Restriction { arms, modes });
                }
                Note::Restrictions
            }
        };
        notes.add(
            note,
            relation.id,
            position.or_else(|| relation.ways().find_map(|way| map.position_of(way))),
        );
    }
}

fn node_of(document: &Document, (id, end): ArmId) -> NodeId {
    document.roads()[&id].node(end)
}

/// The node at which one stands after arriving by the first of `arms` and leaving by the others in
/// turn.
fn reached(document: &Document, arms: &[ArmId]) -> NodeId {
    let (id, end) = arms[arms.len() - 1];
    node_of(
        document,
        (id, if arms.len() == 1 { end } else { end.other() }),
    )
}

/// Each way on from `arrival` that runs along `via`, if there is any, and leaves by one of `to`.
fn courses(document: &Document, arrival: ArmId, via: &[RoadId], to: &[RoadId]) -> Vec<Vec<ArmId>> {
    let mut open = vec![vec![arrival]];
    let mut found = Vec::new();
    for _ in 0..MAX_ARMS * MAX_ARMS {
        let Some(arms) = open.pop() else { break };
        for &arm in document.arms_at(reached(document, &arms)) {
            if to.contains(&arm.0) && (via.is_empty() || arms.len() > 1) {
                found.push([&arms[..], &[arm]].concat());
            } else if via.contains(&arm.0)
                && arms.len() < MAX_ARMS
                && arms.iter().all(|taken| taken.0 != arm.0)
            {
                open.push([&arms[..], &[arm]].concat());
            }
        }
    }
    found
}

/// Each way of turning off `courses` into another street.
fn deviations(document: &Document, courses: &[Vec<ArmId>]) -> Vec<Vec<ArmId>> {
    let starts = courses
        .iter()
        .flat_map(|arms| (1..arms.len()).map(move |count| &arms[..count]));
    let onward = starts.flat_map(|start| {
        let arms = document.arms_at(reached(document, start)).iter();
        arms.filter(|arm| document.roads()[&arm.0].traits.lanes.has(LaneUse::Car))
            .map(move |arm| [start, &[*arm]].concat())
    });
    onward
        .filter(|arms| !courses.iter().any(|course| course.starts_with(arms)))
        .collect()
}

fn ban(document: &mut Document, restriction: Restriction) {
    let node = node_of(document, restriction.arms[0]);
    let rules = document.rules.get_or_default(node);
    match restriction.arms[..] {
        [from, to] if restriction.modes == VEHICLES => drop(rules.banned.insert([from, to])),
        _ if rules.restrictions.contains(&restriction) => {}
        _ => rules.restrictions.push(restriction),
    }
}
