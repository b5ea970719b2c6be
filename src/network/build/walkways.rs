//! The tracks on which walkers go round a junction's corners and across its arms.

use super::cross_section::{WalkLine, walk_lines};
use super::junction_outline::{Arm, Corner};
use crate::document::{Crossing, End, LaneUse, Mode, RoadClass, Rules};
use crate::geometry::{Point, Pose};
use crate::network::model::{Draft, Duty, Port, Role, Track, WALKER_SLACK_M};

/// Walkers round a corner in steps of this.
const STEP_RAD: f64 = 0.5;

/// A road shorter than this lies within one junction, though the map has a node at each of its
/// ends.
const INNER_ROAD_M: f64 = 18.0;

/// At signals, walkers round a corner this much further from the kerb.
const STAND_BACK_M: f64 = 0.7;

/// Tracks are counted in 16 bits. No real junction comes near this many.
const MAX_TRACKS: usize = 10_000;

/// The end of a walking line, at the mouth of an arm.
#[derive(Clone, Copy)]
struct LineEnd {
    port: Port,
    line: WalkLine,
    /// To the left of the arm, looking outwards.
    left_m: f64,
    position: Point,
    z_m: f64,
}

#[derive(Default)]
pub struct Walkways {
    pub tracks: Vec<Track>,
    /// The arms whose crossing is marked with a zebra.
    pub zebras: Vec<usize>,
}

impl Walkways {
    fn join(&mut self, role: Role, [from, to]: [LineEnd; 2], points: &[Point]) {
        let pose = |(index, &point): (usize, &Point)| {
            Pose::new(
                point,
                (points[(index + 1).min(points.len() - 1)] - points[index.saturating_sub(1)])
                    .to_angle(),
            )
        };
        let slack_m = match role {
            Role::Walkway => from.line.slack_m.min(to.line.slack_m) as f32,
            _ => WALKER_SLACK_M as f32,
        };
        if self.tracks.len() < MAX_TRACKS {
            let path =
                Draft::ramp(points.iter().enumerate().map(pose), [from.z_m, to.z_m]).walked();
            self.tracks.extend(
                Track::walked([role; 2], [from.port, to.port], path)
                    .map(|track| Track { slack_m, ..track }),
            );
        }
    }

    fn join_straight(&mut self, role: Role, line_ends: [LineEnd; 2]) {
        self.join(role, line_ends, &line_ends.map(|end| end.position));
    }
}

/// The ends of an arm's left and right walking lines, looking outwards. A footway's are the same.
fn line_ends(arm: &Arm) -> [LineEnd; 2] {
    let lines = walk_lines(&arm.road.traits);
    let mouth = arm.mouth();
    let order = if arm.id.1 == End::Start {
        [0, lines.len() - 1]
    } else {
        [lines.len() - 1, 0]
    };
    order.map(|index| {
        let line = lines[index];
        let left_m = line.left_m * arm.sign();
        let port = Port::walk(arm.id, index);
        LineEnd {
            port,
            line,
            left_m,
            position: mouth.pose.local(0.0, left_m),
            z_m: mouth.z_beside_m(left_m),
        }
    })
}

pub fn walkways(arms: &[Arm], corners: &[Corner], rules: &Rules, has_signals: bool) -> Walkways {
    let ends: Vec<[LineEnd; 2]> = arms.iter().map(line_ends).collect();
    let mut walkways = Walkways::default();
    if rules.closed.contains(Mode::Walk) || !ends.iter().flatten().any(|it| it.line.is_walked) {
        return walkways;
    }
    let layout = Layout {
        arms,
        corners,
        ends,
        rules,
        has_signals,
    };
    if arms.iter().any(Arm::has_carriageway) {
        let sectors: Vec<Sector> = corners
            .iter()
            .map(|corner| layout.join_round(corner, &mut walkways))
            .collect();
        layout.add_crossings(&sectors, &mut walkways);
    } else {
        layout.join_footways(&mut walkways);
    }
    walkways
}

/// What walkers have at one corner.
struct Sector {
    /// Someone can arrive in it.
    is_used: bool,
    /// Whatever arrives in it carries on along the same side.
    is_through: bool,
    /// It has a pavement or a footway.
    is_paved: bool,
}

/// A junction as walkers see it.
struct Layout<'a> {
    arms: &'a [Arm<'a>],
    corners: &'a [Corner],
    /// By arm.
    ends: Vec<[LineEnd; 2]>,
    rules: &'a Rules,
    has_signals: bool,
}

impl Layout<'_> {
    /// Where only footways meet, each leads to every other by way of the node.
    fn join_footways(&self, walkways: &mut Walkways) {
        let node = self.arms[0].line.first().pose.position;
        for (index, &[from, _]) in self.ends.iter().enumerate() {
            for &[to, _] in &self.ends[index + 1..] {
                walkways.join(
                    Role::Walkway,
                    [from, to],
                    &[from.position, node, to.position],
                );
            }
        }
    }

    /// Joins the two pavements of a corner, and any footways that arrive between them.
    fn join_round(&self, corner: &Corner, walkways: &mut Walkways) -> Sector {
        let [first, second] = corner.arms;
        let [from, _] = self.ends[first];
        let [_, to] = self.ends[second];
        let footways: Vec<LineEnd> = (first + 1..)
            .map(|index| index % self.arms.len())
            .take_while(|&index| index != second)
            .map(|index| self.ends[index][0])
            .filter(|end| end.line.is_walked)
            .collect();
        let is_used = from.line.is_walked || to.line.is_walked || !footways.is_empty();
        if is_used || self.corners.len() > 2 {
            let mut curve = corner.curve(self.arms, [from.left_m, -to.left_m], STEP_RAD);
            if self.has_signals {
                self.stand_back(&mut curve);
            }
            walkways.join(Role::Walkway, [from, to], &curve);
        }
        for (index, &footway) in footways.iter().enumerate() {
            for &other in [from, to].iter().chain(&footways[index + 1..]) {
                walkways.join_straight(Role::Walkway, [footway, other]);
            }
        }
        Sector {
            is_used,
            is_through: footways.is_empty() && from.line.is_walked == to.line.is_walked,
            is_paved: !footways.is_empty() || from.line.is_paved || to.line.is_paved,
        }
    }

    /// Moves a corner's line back from the kerb towards its chord, out of reach of those who turn.
    /// Walkers can then wait there between two crossings, which have green at different times.
    fn stand_back(&self, curve: &mut [Point]) {
        let node = self.arms[0].line.first().pose.position;
        let [first, ref mut middle @ .., last] = *curve else {
            return;
        };
        let along = (last - first).normalize_or_zero();
        for point in middle {
            let on_the_chord = first + along * along.dot(*point - first);
            if on_the_chord.distance(node) > point.distance(node) {
                *point = point.move_towards(on_the_chord, STAND_BACK_M);
            }
        }
    }

    /// The arm at which a corner begins. Each carriageway is the first arm of one corner.
    fn first_arm(&self, corner: usize) -> &Arm<'_> {
        &self.arms[self.corners[corner].arms[0]]
    }

    fn is_street(&self, corner: usize) -> bool {
        self.first_arm(corner).road.traits.class > RoadClass::Service
    }

    /// The corners are all reached with one crossing fewer. A map does without one that would lie
    /// within a larger junction, or else without one of the two that flank a driveway.
    fn needless_crossing(&self, street_count: usize) -> Option<usize> {
        let length_m = |corner: usize| self.first_arm(corner).road.length_m();
        (0..self.corners.len())
            .filter(|&corner| {
                !self.rules.zebras.contains(&self.first_arm(corner).id)
                    && self.is_street(corner)
                    && (street_count <= 2 || length_m(corner) < INNER_ROAD_M)
            })
            .min_by(|&a, &b| length_m(a).total_cmp(&length_m(b)))
    }

    /// `sectors` are by corner.
    fn add_crossings(&self, sectors: &[Sector], walkways: &mut Walkways) {
        let count = self.corners.len();
        let street_count = (0..count).filter(|&it| self.is_street(it)).count();
        let is_walked = |ends: &&[LineEnd; 2]| ends.iter().any(|it| it.line.is_walked);
        let walked_arms = self.ends.iter().filter(is_walked).count();
        let is_mapped = self.arms.iter().all(|arm| arm.road.sketch.is_none());
        let needless = if is_mapped {
            self.needless_crossing(street_count)
        } else {
            None
        };
        for (index, corner) in self.corners.iter().enumerate() {
            let arm = corner.arms[0];
            let traits = &self.arms[arm].road.traits;
            let sides = [&sectors[index], &sectors[(index + count - 1) % count]];
            let has_zebra = self.rules.zebras.contains(&self.arms[arm].id);
            let is_wanted = match count {
                // Walkers go round the head of a dead end.
                1 => false,
                // A road that merely carries on is crossed once, and only if something ends there.
                2 => {
                    let has_a_reason = self.rules.crossing.is_some()
                        || self.has_signals
                        || !sides.iter().all(|side| side.is_through);
                    has_zebra || index == 0 && has_a_reason && sides.iter().all(|side| side.is_used)
                }
                _ => Some(index) != needless || walked_arms < 2,
            };
            if !is_wanted || traits.class == RoadClass::Motorway && walked_arms < 2 {
                continue;
            }
            let has_cars = traits.lanes.has(LaneUse::Car);
            let duty = if self.has_signals && has_cars {
                Duty::Signal
            } else {
                Duty::None
            };
            walkways.join_straight(Role::Crossing(duty), self.ends[arm]);
            let is_usually_marked = !is_mapped
                && (count == 2 || street_count > 2)
                && self.is_street(index)
                && sides.iter().all(|side| side.is_paved);
            let is_marked = self
                .rules
                .crossing
                .map_or(is_usually_marked, |it| it == Crossing::Marked);
            if has_cars && (has_zebra || is_marked) {
                walkways.zebras.push(arm);
            }
        }
    }
}
