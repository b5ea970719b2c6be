//! Puts a fitted plan into the document: junctions where it meets roads, bridges over water, and
//! heights that agree with both.

use std::collections::BTreeMap;

use super::profile::{Fairing, fair_heights};
use super::snap::{Nearby, Target, roads_near};
use crate::document::{
    Cover, Document, Node, NodeId, Profile, Road, RoadId, RoadTraits, Sketch, Structure,
};
use crate::geometry::{Path, Spline, polyline};

/// Places closer than this along a road are one junction.
const SAME_PLACE_M: f64 = 0.05;

/// A crossing this close to an end that is joined already is part of that junction.
const FORK_M: f64 = 2.0;

/// A sketched road irons out bumps in the ground that are shorter than about this.
pub const SMOOTHING_M: f64 = 22.0;

/// A bridge begins this far from the water.
const ABUTMENT_M: f64 = 8.0;

/// An abutment is left out if a junction is this close, and the bridge runs to the junction.
const ABUTMENT_ROOM_M: f64 = 16.0;

/// The stub beyond a P's crossing is dropped if it is within this many snapping radii.
const OWN_STUB_RADII: f64 = 1.2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Free,
    Joins(Target),
    /// Just beyond the place where the road crosses itself.
    AcrossItself,
    /// Back at the start.
    Loop,
}

/// A plan, and what it must meet.
#[derive(Clone)]
pub struct Course {
    pub plan: Spline,
    pub start: Ending,
    pub end: Ending,
    /// The nodes that it passes through, by distance.
    pub pins: Vec<(f64, NodeId)>,
    pub snap_m: f64,
}

/// What the new road has at one of its nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Meeting {
    /// A node of its own.
    Nothing,
    Existing(Target),
    /// The same node as at this other distance.
    Itself(f64),
}

/// The places at which the new road is cut, in order of distance.
struct Cuts(Vec<(f64, Meeting)>);

impl Cuts {
    fn has_room(&self, at_m: f64, room_m: f64) -> bool {
        self.0.iter().all(|cut| (cut.0 - at_m).abs() >= room_m)
    }

    fn insert(&mut self, at_m: f64, meeting: Meeting) {
        self.0
            .insert(self.0.partition_point(|cut| cut.0 < at_m), (at_m, meeting));
    }
}

/// `id` is that of the road that this is a new version of.
pub fn connect(
    document: &mut Document,
    id: Option<RoadId>,
    course: Course,
    sketch: Sketch,
    traits: RoadTraits,
) {
    let line = course.plan.path(|_| 0.0);
    let mut cuts = junctions(document, &course, &line);
    drop_stubs(&mut cuts, &course);
    let spans = water_spans(document, &line);
    for at_m in spans.iter().flatten().copied() {
        if (cuts.0[0].0..cuts.0[cuts.0.len() - 1].0).contains(&at_m)
            && cuts.has_room(at_m, ABUTMENT_ROOM_M)
        {
            cuts.insert(at_m, Meeting::Nothing);
        }
    }
    let profile = heights(document, &line, &cuts, &spans, sketch.max_grade);
    let nodes = make_nodes(document, &course.plan, &profile, &cuts);
    let whole = Road {
        from: nodes[0].1,
        to: nodes[0].1,
        traits,
        plan: course.plan,
        profile,
        sketch: Some(sketch),
    };
    let mut parts = Vec::new();
    for pair in nodes.windows(2) {
        let mut road = whole.part(pair[0], pair[1]);
        let wet = |&[from_m, to_m]: &[f64; 2]| {
            from_m + ABUTMENT_M <= pair[1].0 && pair[0].0 <= to_m - ABUTMENT_M
        };
        if spans.iter().any(wet) && road.traits.structure == Structure::Ground {
            road.traits.structure = Structure::Bridge;
        }
        road.profile
            .set_ends([road.from, road.to].map(|id| document.nodes()[&id].height_m));
        parts.push(road);
    }
    document.put_parts(id, parts);
}

fn junctions(document: &Document, course: &Course, line: &Path) -> Cuts {
    let meeting = |ending| match ending {
        Ending::Free | Ending::AcrossItself => Meeting::Nothing,
        Ending::Joins(target) => Meeting::Existing(target),
        Ending::Loop => Meeting::Itself(0.0),
    };
    let mut cuts = Cuts(vec![
        (0.0, meeting(course.start)),
        (line.length_m(), meeting(course.end)),
    ]);
    for &(at_m, node) in &course.pins {
        cuts.insert(at_m, Meeting::Existing(Target::Node(node)));
    }
    for Nearby { id, road, centre } in
        roads_near(document, line.bounds()).filter(Nearby::is_at_grade)
    {
        let guesses = line.crossings(&centre).into_iter();
        for (at_m, other_m) in
            guesses.filter_map(|guess| course.plan.refine_crossing(&road.plan, guess))
        {
            let target = match other_m {
                _ if other_m < SAME_PLACE_M => Target::Node(road.from),
                _ if other_m > road.length_m() - SAME_PLACE_M => Target::Node(road.to),
                _ => Target::Road { id, at_m: other_m },
            };
            // Roads that fork from one node may graze each other just beyond it.
            let joined = [(course.start, at_m), (course.end, line.length_m() - at_m)];
            let forks = joined.iter().any(|&(ending, from_end_m)| {
                matches!(ending, Ending::Joins(_)) && from_end_m < FORK_M
            });
            if cuts.has_room(at_m, SAME_PLACE_M) && !forks {
                cuts.insert(at_m, Meeting::Existing(target));
            }
        }
    }
    let guesses = line
        .crossings(line)
        .into_iter()
        .filter(|(a_m, b_m)| b_m - a_m > 1.0);
    for (a_m, b_m) in guesses.filter_map(|guess| course.plan.refine_crossing(&course.plan, guess)) {
        if b_m - a_m > 1.0 && cuts.has_room(a_m, SAME_PLACE_M) && cuts.has_room(b_m, SAME_PLACE_M) {
            cuts.insert(a_m, Meeting::Nothing);
            cuts.insert(b_m, Meeting::Itself(a_m));
        }
    }
    cuts
}

/// Drops a loose end that only just passes a junction.
fn drop_stubs(cuts: &mut Cuts, course: &Course) {
    let longest_m = |ending| match ending {
        Ending::Free => course.snap_m,
        Ending::AcrossItself => OWN_STUB_RADII * course.snap_m,
        Ending::Joins(_) | Ending::Loop => 0.0,
    };
    let cuts = &mut cuts.0;
    if cuts.len() > 2 && course.end != Ending::Loop && cuts[1].0 < longest_m(course.start) {
        cuts.remove(0);
    }
    if let [_, .., before, last] = cuts[..]
        && last.0 - before.0 < longest_m(course.end)
    {
        cuts.pop();
    }
}

/// The stretches that lie over water, from abutment to abutment.
fn water_spans(document: &Document, line: &Path) -> Vec<[f64; 2]> {
    const PROBE_M: f64 = 2.0;
    let waters = document
        .scenery
        .iter()
        .filter(|feature| feature.cover == Cover::Water);
    let waters: Vec<_> = waters
        .map(|water| polyline::inside_test(&water.outline))
        .collect();
    let mut spans: Vec<[f64; 2]> = Vec::new();
    for at_m in (0..=(line.length_m() / PROBE_M) as usize).map(|probe| probe as f64 * PROBE_M) {
        if waters
            .iter()
            .any(|holds| holds(line.at(at_m).pose.position))
        {
            match spans.last_mut() {
                Some(span) if at_m - ABUTMENT_M <= span[1] + ABUTMENT_ROOM_M => {
                    span[1] = at_m + ABUTMENT_M
                }
                _ => spans.push([at_m - ABUTMENT_M, at_m + ABUTMENT_M]),
            }
        }
    }
    spans
}

fn heights(
    document: &Document,
    line: &Path,
    cuts: &Cuts,
    spans: &[[f64; 2]],
    max_grade: f64,
) -> Profile {
    let length_m = line.length_m();
    let ground_m = |at_m: f64| document.ground_m(line.at(at_m).pose.position);
    let wanted_m = |at_m: f64| match spans.iter().find(|span| (span[0]..span[1]).contains(&at_m)) {
        Some(span) => ground_m(span[0] - ABUTMENT_M).max(ground_m(span[1] + ABUTMENT_M)),
        None => ground_m(at_m),
    };
    let solve = |pins: &[(f64, f64)]| {
        Profile(fair_heights(
            &Fairing {
                length_m,
                smoothing_m: SMOOTHING_M,
                max_grade,
                pins,
            },
            wanted_m,
        ))
    };
    let mut pins = Vec::new();
    for &(at_m, meeting) in &cuts.0 {
        if let Meeting::Existing(target) = meeting {
            pins.push((at_m, height_at(document, target)));
        }
    }
    // Where the road meets itself, both passes take the mean of the heights that they would like.
    let free = solve(&pins);
    for &(at_m, meeting) in &cuts.0 {
        if let Meeting::Itself(other_m) = meeting {
            let given_m = pins.iter().find(|pin| pin.0 == other_m).map(|pin| pin.1);
            let mean_m = free
                .height_m(at_m / length_m)
                .midpoint(free.height_m(other_m / length_m));
            pins.extend([at_m, other_m].map(|at_m| (at_m, given_m.unwrap_or(mean_m))));
        }
    }
    solve(&pins)
}

fn height_at(document: &Document, target: Target) -> f64 {
    match target {
        Target::Node(id) => document.nodes()[&id].height_m,
        Target::Road { id, at_m } => document.roads()[&id].height_m(at_m),
    }
}

/// Gives each cut its node, and splits the roads that were there.
fn make_nodes(
    document: &mut Document,
    plan: &Spline,
    profile: &Profile,
    cuts: &Cuts,
) -> Vec<(f64, NodeId)> {
    let mut nodes: Vec<(f64, NodeId)> = Vec::new();
    let mut splits: BTreeMap<RoadId, Vec<(f64, NodeId)>> = BTreeMap::new();
    for &(at_m, meeting) in &cuts.0 {
        let position = plan.pose_at(at_m).position;
        let own = Node {
            position,
            height_m: profile.height_m(at_m / plan.length_m()),
        };
        let node = match meeting {
            Meeting::Nothing => document.add_node(own),
            Meeting::Itself(other_m) => {
                find(&nodes, other_m, 1e-9).unwrap_or_else(|| document.add_node(own))
            }
            Meeting::Existing(Target::Node(id)) => id,
            Meeting::Existing(target @ Target::Road { id, at_m }) => {
                let splits = splits.entry(id).or_default();
                find(splits, at_m, SAME_PLACE_M).unwrap_or_else(|| {
                    let node = document.add_node(Node {
                        position,
                        height_m: height_at(document, target),
                    });
                    splits.push((at_m, node));
                    node
                })
            }
        };
        nodes.push((at_m, node));
    }
    for (id, mut cuts) in splits {
        cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
        document.split_road(id, &cuts);
    }
    nodes
}

fn find(nodes: &[(f64, NodeId)], at_m: f64, within_m: f64) -> Option<NodeId> {
    nodes
        .iter()
        .find(|node| (node.0 - at_m).abs() <= within_m)
        .map(|node| node.1)
}
