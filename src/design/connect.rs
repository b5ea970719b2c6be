//! Puts a fitted plan into the document: junctions where it meets roads, overpasses where it does
//! not, and heights that agree with both.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::crossings::Passing;
use super::grading::{HeightConstraints, grade};
use super::snap::{Nearby, Target, roads_near};
use super::structures::is_structure;
use super::tangents::outward;
use crate::document::{
    Document, End, Node, NodeId, Profile, Road, RoadId, RoadTraits, Sketch, Structure,
};
use crate::geometry::{Path, Point, Spline};

/// Places closer than this along a road are one junction.
const SAME_PLACE_M: f64 = 0.05;

/// A crossing this close to an end that is joined already is part of that junction.
const FORK_M: f64 = 2.0;

/// A road that leaves a junction within this of straight on from another takes up its grade.
const CARRIES_ON_RAD: f64 = 0.35;

/// A road passes a bridge or a tunnel if it is this near to doing so by itself.
const NEARLY_CLEAR_M: f64 = 1.5;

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

/// What is known of the road that a course is a new version of.
#[derive(Default)]
pub struct PreviousRoad {
    pub id: Option<RoadId>,
    /// Whether its start and its finish meet nothing, and so may find new heights.
    pub dead_ends: [bool; 2],
    /// The roads that it crossed without meeting.
    pub overpasses: Vec<Crossed>,
}

pub struct Crossed {
    pub id: RoadId,
    pub road: Arc<Road>,
    pub position: Point,
    /// Whether it was the lower of the two.
    pub was_beneath: bool,
}

/// What the new road has at one of its nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
enum CutNode {
    /// A node of its own.
    Nothing,
    Existing(Target),
    /// The same node as at this other distance.
    Itself(f64),
}

/// The places at which the new road is cut, in order of distance.
struct Cuts(Vec<(f64, CutNode)>);

impl Cuts {
    fn has_room(&self, at_m: f64, room_m: f64) -> bool {
        self.0.iter().all(|cut| (cut.0 - at_m).abs() >= room_m)
    }

    fn insert(&mut self, at_m: f64, cut_node: CutNode) {
        self.0
            .insert(self.0.partition_point(|cut| cut.0 < at_m), (at_m, cut_node));
    }
}

pub fn connect(
    document: &mut Document,
    course: Course,
    sketch: Sketch,
    traits: RoadTraits,
    previous: &PreviousRoad,
) {
    let line = course.plan.path(|_| 0.0);
    let mut whole = Road {
        from: NodeId::NONE,
        to: NodeId::NONE,
        traits,
        plan: course.plan.clone(),
        profile: Profile(vec![0.0; 2]),
        spans: Vec::new(),
        sketch: Some(sketch.into()),
    };
    let mut cuts = ends(&course, &line);
    let mut constraints = HeightConstraints {
        end_grades: end_grades(document, &course),
        ..HeightConstraints::default()
    };
    constraints.junctions = junction_heights(document, &cuts, previous);
    constraints.passings = cross_others(
        document,
        &course,
        &whole,
        &line,
        previous,
        &constraints,
        &mut cuts,
    );
    cross_itself(&course, &line, &mut cuts);
    drop_stubs(&mut cuts, &course);
    constraints.junctions = junction_heights(document, &cuts, previous);
    tie_to_itself(document, &whole, &cuts, &mut constraints);
    (whole.profile, whole.spans) = grade(document, &whole, &constraints);

    let nodes = make_nodes(document, &course.plan, &whole.profile, &cuts);
    for ((at_m, node), is_dead_end) in [nodes[0], nodes[nodes.len() - 1]]
        .into_iter()
        .zip(previous.dead_ends)
    {
        if is_dead_end {
            document.set_node_height(node, whole.height_m(at_m));
        }
    }
    let part = |pair: &[(f64, NodeId)]| {
        let mut road = whole.part(pair[0], pair[1]);
        road.profile
            .set_ends([road.from, road.to].map(|id| document.nodes()[&id].height_m));
        road
    };
    let parts: Vec<Road> = nodes.windows(2).map(part).collect();
    document.put_parts(previous.id, parts);
}

/// The two ends, and the nodes that the course was steered through.
fn ends(course: &Course, line: &Path) -> Cuts {
    let cut_node = |ending| match ending {
        Ending::Free | Ending::AcrossItself => CutNode::Nothing,
        Ending::Joins(target) => CutNode::Existing(target),
        Ending::Loop => CutNode::Itself(0.0),
    };
    let mut cuts = Cuts(vec![
        (0.0, cut_node(course.start)),
        (line.length_m(), cut_node(course.end)),
    ]);
    for &(at_m, node) in &course.pins {
        cuts.insert(at_m, CutNode::Existing(Target::Node(node)));
    }
    cuts
}

/// Cuts the road where it meets others, and gives what is asked of it where it passes them.
fn cross_others(
    document: &Document,
    course: &Course,
    own: &Road,
    line: &Path,
    previous: &PreviousRoad,
    constraints: &HeightConstraints,
    cuts: &mut Cuts,
) -> Vec<Passing> {
    let alone = LazyCell::new(|| grade(document, own, constraints).0);
    let mut passings = Vec::new();
    for Nearby { id, road, centre } in roads_near(document, line.bounds()) {
        let guesses = line.crossings(&centre).into_iter();
        for (at_m, other_m) in
            guesses.filter_map(|guess| course.plan.refine_crossing(&road.plan, guess))
        {
            // Roads that fork from one node may graze each other just beyond it.
            let joined = [(course.start, at_m), (course.end, line.length_m() - at_m)];
            let forks = joined.iter().any(|&(ending, from_end_m)| {
                matches!(ending, Ending::Joins(_)) && from_end_m < FORK_M
            });
            if forks || !cuts.has_room(at_m, SAME_PLACE_M) {
                continue;
            }
            let position = line.at(at_m).pose.position;
            let passing = |is_over| {
                Passing::new(
                    document.criteria.standard,
                    (own, at_m),
                    (road, other_m),
                    is_over,
                )
            };
            let was = previous.overpasses.iter().filter(|it| it.id == id);
            let was = was.min_by(|a, b| {
                a.position
                    .distance(position)
                    .total_cmp(&b.position.distance(position))
            });
            let by_itself = || {
                let own_m = alone.height_m(at_m / line.length_m());
                let natural = passing(own_m > road.height_m(other_m));
                let spare_m = (own_m - natural.bound.height_m)
                    * if natural.bound.is_floor { 1.0 } else { -1.0 };
                let is_spanned = road.level_at(other_m).1 != Structure::Ground
                    || is_structure(own_m - document.ground_m(position));
                (is_spanned && spare_m > -NEARLY_CLEAR_M && !own.traits.roundabout)
                    .then_some(natural)
            };
            let by_layer = (own.traits.layer != road.traits.layer)
                .then_some(own.traits.layer > road.traits.layer);
            match was
                .map(|it| it.was_beneath)
                .or(by_layer)
                .map(passing)
                .or_else(by_itself)
            {
                Some(passing) => passings.push(passing),
                None if own.traits.layer != 0 => {}
                None if other_m < SAME_PLACE_M => {
                    cuts.insert(at_m, CutNode::Existing(Target::Node(road.from)))
                }
                None if other_m > road.length_m() - SAME_PLACE_M => {
                    cuts.insert(at_m, CutNode::Existing(Target::Node(road.to)))
                }
                None => cuts.insert(at_m, CutNode::Existing(Target::Road { id, at_m: other_m })),
            }
        }
    }
    // A road that is being rebuilt along with this one is not back yet. It is passed as it was.
    for old in previous
        .overpasses
        .iter()
        .filter(|it| !document.roads().contains_key(&it.id))
    {
        let passing = |(at_m, other_m)| {
            Passing::new(
                document.criteria.standard,
                (own, at_m),
                (&old.road, other_m),
                old.was_beneath,
            )
        };
        passings.extend(
            line.crossings(&old.road.centre_line())
                .into_iter()
                .map(passing),
        );
    }
    passings
}

fn cross_itself(course: &Course, line: &Path, cuts: &mut Cuts) {
    let guesses = line
        .crossings(line)
        .into_iter()
        .filter(|(a_m, b_m)| b_m - a_m > 1.0);
    for (a_m, b_m) in guesses.filter_map(|guess| course.plan.refine_crossing(&course.plan, guess)) {
        if b_m - a_m > 1.0 && cuts.has_room(a_m, SAME_PLACE_M) && cuts.has_room(b_m, SAME_PLACE_M) {
            cuts.insert(a_m, CutNode::Nothing);
            cuts.insert(b_m, CutNode::Itself(a_m));
        }
    }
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

fn junction_heights(document: &Document, cuts: &Cuts, previous: &PreviousRoad) -> Vec<(f64, f64)> {
    let fixed = &cuts.0
        [usize::from(previous.dead_ends[0])..cuts.0.len() - usize::from(previous.dead_ends[1])];
    let height = |&(at_m, cut_node): &(f64, CutNode)| match cut_node {
        CutNode::Existing(target) => Some((at_m, height_at(document, target))),
        CutNode::Nothing | CutNode::Itself(_) => None,
    };
    fixed.iter().filter_map(height).collect()
}

/// The grades of the roads that the course carries straight on from, in its own direction.
fn end_grades(document: &Document, course: &Course) -> [Option<f64>; 2] {
    [
        (course.start, End::Start, -1.0),
        (course.end, End::Finish, 1.0),
    ]
    .map(|(ending, own_end, sign)| {
        let Ending::Joins(Target::Node(node)) = ending else {
            return None;
        };
        let inward = outward(&course.plan, own_end).reversed();
        let arms = document
            .arms_at(node)
            .iter()
            .copied()
            .map(|(id, end)| (&document.roads()[&id], end));
        let (road, end) = arms
            .into_iter()
            .find(|(road, end)| outward(&road.plan, *end).kink_rad(inward) < CARRIES_ON_RAD)?;
        let at_m = road.distance_to(end);
        let step_m = road.profile.spacing_m(road.length_m());
        Some(sign * (road.height_m((at_m - step_m).abs()) - road.height_m(at_m)) / step_m)
    })
}

/// Where the road meets itself, both passes take the mean of the heights that they would like.
fn tie_to_itself(
    document: &Document,
    road: &Road,
    cuts: &Cuts,
    constraints: &mut HeightConstraints,
) {
    for &(at_m, cut_node) in &cuts.0 {
        if let CutNode::Itself(other_m) = cut_node {
            let given_m = constraints
                .junctions
                .iter()
                .find(|pin| pin.0 == other_m)
                .map(|pin| pin.1);
            let height_m = given_m.unwrap_or_else(|| {
                let (free, _) = grade(document, road, constraints);
                free.height_m(at_m / road.length_m())
                    .midpoint(free.height_m(other_m / road.length_m()))
            });
            constraints
                .junctions
                .extend([at_m, other_m].map(|at_m| (at_m, height_m)));
        }
    }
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
    for &(at_m, cut_node) in &cuts.0 {
        let position = plan.pose_at(at_m).position;
        let own = Node {
            position,
            height_m: profile.height_m(at_m / plan.length_m()),
        };
        let node = match cut_node {
            CutNode::Nothing => document.add_node(own),
            CutNode::Itself(other_m) => {
                find(&nodes, other_m, 1e-9).unwrap_or_else(|| document.add_node(own))
            }
            CutNode::Existing(Target::Node(id)) => id,
            CutNode::Existing(target @ Target::Road { id, at_m }) => {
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
