//! Edits of what is joined to what: split, join, reverse and delete.

use crate::design::error::{MIN_LENGTH_M, SketchError};
use crate::design::fit::Tangent;
use crate::design::rebuild::{rebuild, sketch_of};
use crate::design::shaping::Shaper;
use crate::design::snap::roads_near;
use crate::design::tangents::outward;
use crate::design::tidy::Ink;
use crate::document::{ArmId, Document, End, Node, NodeId, Profile, Road, RoadId, Sketch, Span};
use crate::geometry::{Path, Point, Spline, blend};

/// A kink between two joined roads is rounded over at most this much of each.
const ROUNDING_M: f64 = 40.0;

pub fn split(document: &mut Document, id: RoadId, at_m: f64) -> Result<NodeId, SketchError> {
    let road = &document.roads()[&id];
    if !(MIN_LENGTH_M..road.length_m() - MIN_LENGTH_M).contains(&at_m) {
        return Err(SketchError::Invalid(
            "that is too near the end of the road".to_owned(),
        ));
    }
    let node = document.add_node(Node {
        position: road.plan.pose_at(at_m).position,
        height_m: road.height_m(at_m),
    });
    document.split_road(id, &[(at_m, node)]);
    Ok(node)
}

/// Turns a road's traffic round: its lanes are now counted from its other end.
pub fn reverse(document: &mut Document, id: RoadId) {
    let road = &document.roads()[&id];
    let mut sketch = road.sketch.clone();
    if let Some(sketch) = &mut sketch {
        sketch.guide.reverse();
    }
    let profile = Profile(road.profile.0.iter().rev().copied().collect());
    let spans = road.spans.iter().rev().map(|span| Span {
        from_m: (road.length_m() - span.to_m).max(0.0),
        to_m: road.length_m() - span.from_m,
        ..*span
    });
    let reversed = Road {
        spans: spans.collect(),
        from: road.to,
        to: road.from,
        plan: road.plan.reversed(),
        profile,
        sketch,
        traits: road.traits.clone(),
    };
    document.put_road(id, reversed);
    document.rename_arms(&End::BOTH.map(|end| ((id, end), (id, end.other()))));
}

pub fn crossed_by(document: &Document, points: &[Point]) -> Vec<RoadId> {
    let line = Path::through(points);
    roads_near(document, line.bounds())
        .filter(|near| !line.crossings(&near.centre).is_empty())
        .map(|near| near.id)
        .collect()
}

/// Removes roads. A street that was cut only to meet one of them becomes one road again.
pub fn delete(document: &mut Document, ids: &[RoadId]) {
    let nodes: Vec<NodeId> = ids
        .iter()
        .filter_map(|id| document.roads().get(id))
        .flat_map(|road| [road.from, road.to])
        .collect();
    document.remove_roads(ids.iter().copied());
    for node in nodes {
        if let [a @ (first, End::Finish), b @ (second, End::Start)]
        | [b @ (second, End::Start), a @ (first, End::Finish)] = document.arms_at(node)[..]
            && first != second
            && document.roads()[&first].traits == document.roads()[&second].traits
            && is_seamless(document, [a, b])
        {
            let whole = concatenated(&document.roads()[&first], &document.roads()[&second]);
            merge(document, [first, second], whole);
        }
    }
}

fn is_seamless(document: &Document, arms: [ArmId; 2]) -> bool {
    let [a, b] = arms.map(|(id, end)| outward(&document.roads()[&id].plan, end));
    a.reversed().kink_rad(b) < 1e-7 && (a.curvature + b.curvature).abs() < 1e-9
}

/// Makes two roads one, with the direction and the traits of the longer. They must meet with no
/// third road there, or else each have a dead end, which are then linked.
pub fn join(document: &mut Document, mut ids: [RoadId; 2]) -> Result<RoadId, SketchError> {
    ids.sort_by(|a, b| {
        document.roads()[b]
            .length_m()
            .total_cmp(&document.roads()[a].length_m())
    });
    let node = |(id, end): ArmId| document.roads()[&id].node(end);
    let is_free = |arms: &[ArmId; 2]| {
        arms.iter().all(|&arm| {
            document
                .arms_at(node(arm))
                .iter()
                .all(|other| arms.contains(other))
        })
    };
    let gap_m = |arms: &[ArmId; 2]| {
        document.nodes()[&node(arms[0])]
            .position
            .distance(document.nodes()[&node(arms[1])].position)
    };
    let pairs = End::BOTH
        .into_iter()
        .flat_map(|a| End::BOTH.map(|b| [(ids[0], a), (ids[1], b)]));
    let arms = pairs
        .filter(is_free)
        .min_by(|a, b| gap_m(a).total_cmp(&gap_m(b)))
        .ok_or_else(|| {
            SketchError::Invalid(
                "these roads can be joined only where they meet alone, or at two dead ends"
                    .to_owned(),
            )
        })?;
    let id = join_arms(document, arms)?;
    let whole = Road::clone(&document.roads()[&id]);
    rebuild(document, vec![(id, whole)]).map(|()| id)
}

/// Makes one road of two, with the direction and the traits of `kept`. It is still to be
/// rebuilt.
pub fn join_arms(
    document: &mut Document,
    [(kept, end), (other, other_end)]: [ArmId; 2],
) -> Result<RoadId, SketchError> {
    if end == other_end {
        reverse(document, other);
    }
    let order = if end == End::Finish {
        [kept, other]
    } else {
        [other, kept]
    };
    let [first, second] = order.map(|id| Road::clone(&document.roads()[&id]));
    let mut traits = document.roads()[&kept].traits.clone();
    traits.osm_ways = [&first.traits.osm_ways[..], &second.traits.osm_ways].concat();
    traits.osm_ways.dedup();
    let whole = match first.to == second.from {
        true if is_seamless(document, [(order[0], End::Finish), (order[1], End::Start)]) => {
            concatenated(&first, &second)
        }
        _ => linked(document, &first, &second)?,
    };
    merge(document, order, Road { traits, ..whole });
    Ok(order[0])
}

/// `first` carried on by `second`, which begins where and as it ends.
fn concatenated(first: &Road, second: &Road) -> Road {
    let mut plan = first.plan.clone();
    let first_m = first.length_m();
    plan.extend(second.plan.segments.iter().copied());
    let profile = Profile::from_fn(plan.length_m(), |at_m| {
        if at_m < first_m {
            first.height_m(at_m)
        } else {
            second.height_m(at_m - first_m)
        }
    });
    let sketch = (first.sketch.is_some() || second.sketch.is_some()).then(|| {
        let [a, b] = [first, second].map(sketch_of);
        Box::new(Sketch {
            guide: [&a.guide[..], &b.guide].concat(),
            pins: [&a.pins[..], &b.pins].concat(),
            height_pins: [&a.height_pins[..], &b.height_pins].concat(),
            overrules: [&a.overrules[..], &b.overrules].concat(),
            ..a
        })
    });
    let mut spans: Vec<Span> = first
        .spans
        .iter()
        .copied()
        .chain(second.spans.iter().map(|span| span.moved(first_m)))
        .collect();
    spans.dedup_by(|next, last| {
        let carries_on = next.from_m - last.to_m < 1e-3 && next.structure == last.structure;
        last.to_m = if carries_on { next.to_m } else { last.to_m };
        carries_on
    });
    Road {
        spans,
        to: second.to,
        plan,
        profile,
        sketch,
        ..first.clone()
    }
}

/// The two roads with a smooth stretch in place of the kink, or the gap, between them.
fn linked(document: &Document, first: &Road, second: &Road) -> Result<Road, SketchError> {
    let [head_m, tail_m] = [first, second].map(|road| ROUNDING_M.min(road.length_m() / 2.0));
    let head = first.part((0.0, first.from), (first.length_m() - head_m, first.to));
    let tail = second.part((tail_m, second.from), (second.length_m(), second.to));
    let points: Vec<Point> = blend(head.plan.end(), tail.plan.start, 64)
        .iter()
        .map(|pose| pose.position)
        .collect();
    let sketch = Sketch {
        guide: points,
        pins: Vec::new(),
        height_pins: Vec::new(),
        overrules: Vec::new(),
        ..sketch_of(first)
    };
    let shaper = Shaper::new(document, &sketch, &first.traits).heedless_of_regions();
    let tangents = [
        Tangent::at(&head.plan, head.length_m()),
        Tangent::at(&tail.plan, 0.0),
    ]
    .map(Some);
    let plan: Spline = shaper
        .shape(
            &Ink::at_scale(&sketch.guide, shaper.goal.pixel_m),
            &[],
            tangents,
        )
        .ok_or(SketchError::NoRoom)?
        .plan;
    let link = Road {
        plan,
        spans: Vec::new(),
        sketch: Some(sketch.clone().into()),
        ..head.clone()
    };
    Ok(concatenated(&concatenated(&head, &link), &tail))
}

fn merge(document: &mut Document, [first, second]: [RoadId; 2], whole: Road) {
    document.revise_arms(|arm| {
        Some(arm).filter(|arm| ![(first, End::Finish), (second, End::Start)].contains(arm))
    });
    document.rename_arms(&[((second, End::Finish), (first, End::Finish))]);
    document.put_road(first, whole);
    document.remove_roads([second]);
}
