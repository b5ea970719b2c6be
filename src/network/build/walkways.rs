//! The tracks on which walkers go round a junction's corners and across its arms.

use super::cross_section::{WalkLine, walk_lines};
use super::junction_outline::{Arm, Corner};
use crate::document::{Crossing, End, LaneUse, Mode, RoadClass, Rules};
use crate::geometry::{Point, Pose};
use crate::network::model::{Draft, Port, Role, Signal, Track, WALKER_SLACK_M};

/// Walkers round a corner in steps of this.
const STEP_RAD: f64 = 0.5;

/// A road shorter than this lies within one junction, though the map has a node at each of its
/// ends.
const INNER_ROAD_M: f64 = 18.0;

/// Tracks are counted in 16 bits. No real junction comes near this many.
const MAX_TRACKS: usize = 10_000;

/// The end of a walking line.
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
        let slack_m = if role == Role::Walkway {
            from.line.slack_m.min(to.line.slack_m)
        } else {
            WALKER_SLACK_M
        } as f32;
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

/// An arm's left and right end, looking outwards. A footway's are the same.
fn line_ends(arm: &Arm) -> [LineEnd; 2] {
    let (lines, mouth) = (walk_lines(&arm.road.traits), arm.mouth());
    let order = if arm.id.1 == End::Start {
        [0, lines.len() - 1]
    } else {
        [lines.len() - 1, 0]
    };
    order.map(|index| {
        let (line, left_m) = (lines[index], lines[index].left_m * arm.sign());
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

pub fn walkways(
    arms: &[Arm],
    corners: &[Corner],
    rules: &Rules,
    signal: Option<Signal>,
) -> Walkways {
    let line_ends: Vec<[LineEnd; 2]> = arms.iter().map(line_ends).collect();
    let mut walkways = Walkways::default();
    if rules.closed.contains(Mode::Walk) || !line_ends.iter().flatten().any(|end| end.line.walked) {
        return walkways;
    }
    if !arms.iter().any(Arm::has_carriageway) {
        let node = arms[0].line.first().pose.position;
        for (index, [from, _]) in line_ends.iter().enumerate() {
            for [to, _] in &line_ends[index + 1..] {
                walkways.join(
                    Role::Walkway,
                    [*from, *to],
                    &[from.position, node, to.position],
                );
            }
        }
        return walkways;
    }

    let mut sectors = Vec::new();
    for corner in corners {
        let [first, second] = corner.arms;
        let (from, to) = (line_ends[first][0], line_ends[second][1]);
        let between = (first + 1..)
            .map(|index| index % arms.len())
            .take_while(|&index| index != second);
        let footways: Vec<LineEnd> = between
            .map(|index| line_ends[index][0])
            .filter(|end| end.line.walked)
            .collect();
        let arrivals = usize::from(from.line.walked) + usize::from(to.line.walked) + footways.len();
        if arrivals > 0 || corners.len() > 2 {
            walkways.join(
                Role::Walkway,
                [from, to],
                &corner.curve(arms, [from.left_m, -to.left_m], STEP_RAD),
            );
        }
        for (index, &footway) in footways.iter().enumerate() {
            for &other in [from, to].iter().chain(&footways[index + 1..]) {
                walkways.join_straight(Role::Walkway, [footway, other]);
            }
        }
        let through = footways.is_empty() && from.line.walked == to.line.walked;
        sectors.push(Sector {
            used: arrivals > 0,
            through,
            paved: !footways.is_empty() || from.line.paved || to.line.paved,
        });
    }

    let road = |corner: &Corner| arms[corner.arms[0]].road;
    let streets = corners
        .iter()
        .filter(|it| road(it).traits.class > RoadClass::Service)
        .count();
    let walked_arms = line_ends
        .iter()
        .filter(|line_ends| line_ends.iter().any(|end| end.line.walked))
        .count();
    let is_mapped = arms.iter().all(|arm| arm.road.sketch.is_none());
    // The corners are all reached with one crossing fewer. A map does without one that would lie
    // within a larger junction, or else without one of the two that flank a driveway.
    let needless = (0..corners.len()).filter(|&index| {
        let arm = &arms[corners[index].arms[0]];
        is_mapped
            && !rules.zebras.contains(&arm.id)
            && arm.road.traits.class > RoadClass::Service
            && (streets <= 2 || arm.road.length_m() < INNER_ROAD_M)
    });
    let needless = needless.min_by(|&a, &b| {
        road(&corners[a])
            .length_m()
            .total_cmp(&road(&corners[b]).length_m())
    });
    for (index, corner) in corners.iter().enumerate() {
        let (arm, traits) = (corner.arms[0], &road(corner).traits);
        let sides = [
            &sectors[index],
            &sectors[(index + corners.len() - 1) % corners.len()],
        ];
        let has_zebra = rules.zebras.contains(&arms[arm].id);
        let wanted = match corners.len() {
            // Walkers go round the head of a dead end.
            1 => false,
            // A road that merely carries on is crossed once, and only if something ends there.
            2 => {
                index == 0
                    && sides.iter().all(|side| side.used)
                    && (rules.crossing.is_some()
                        || signal.is_some()
                        || !sides.iter().all(|side| side.through))
                    || has_zebra
            }
            _ => Some(index) != needless || walked_arms < 2,
        };
        if wanted && (traits.class != RoadClass::Motorway || walked_arms > 1) {
            walkways.join_straight(
                Role::Crossing(signal.filter(|_| traits.lanes.has(LaneUse::Car))),
                line_ends[arm],
            );
            let is_usual = !is_mapped
                && (corners.len() == 2 || streets > 2)
                && traits.class > RoadClass::Service
                && sides.iter().all(|side| side.paved);
            let is_marked =
                has_zebra || rules.crossing.map_or(is_usual, |it| it == Crossing::Marked);
            walkways
                .zebras
                .extend((is_marked && traits.lanes.has(LaneUse::Car)).then_some(arm));
        }
    }
    walkways
}

struct Sector {
    /// Someone can arrive in it.
    used: bool,
    /// Whatever arrives in it carries on along the same side.
    through: bool,
    /// It has a pavement or a footway.
    paved: bool,
}
