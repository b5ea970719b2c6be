//! The tracks on which walkers go round a junction's corners and across its arms.

use super::lanes::{WalkLine, walk_lines};
use super::line::Draft;
use super::outline::{Arm, Corner};
use super::signal::Signal;
use super::track::{Port, Role, Track};
use crate::document::{Crossing, End, LaneUse, Mode, RoadClass, Rules};
use crate::geometry::{Point, Pose};

/// Walkers round a corner in steps of this.
const STEP_RAD: f64 = 0.4;

/// Tracks are counted in 16 bits. No real junction comes near this many.
const MAX_TRACKS: usize = 10_000;

/// The end of a walking line.
#[derive(Clone, Copy)]
struct Stop {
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
    fn join(&mut self, role: Role, [from, to]: [Stop; 2], points: &[Point]) {
        let pose = |(index, &point): (usize, &Point)| {
            Pose::new(
                point,
                (points[(index + 1).min(points.len() - 1)] - points[index.saturating_sub(1)])
                    .to_angle(),
            )
        };
        if self.tracks.len() < MAX_TRACKS {
            let path =
                Draft::ramp(points.iter().enumerate().map(pose), [from.z_m, to.z_m]).walked();
            self.tracks
                .extend(Track::walked([role; 2], [from.port, to.port], path));
        }
    }

    fn join_straight(&mut self, role: Role, stops: [Stop; 2]) {
        self.join(role, stops, &stops.map(|stop| stop.position));
    }
}

/// An arm's left and right stop, looking outwards. A footway's are the same.
fn stops(arm: &Arm) -> [Stop; 2] {
    let (lines, mouth) = (walk_lines(&arm.road.traits), arm.mouth());
    let order = if arm.id.1 == End::Start {
        [0, lines.len() - 1]
    } else {
        [lines.len() - 1, 0]
    };
    order.map(|index| {
        let (line, left_m) = (lines[index], lines[index].left_m * arm.sign());
        let port = Port::walk(arm.id, index);
        Stop {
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
    let stops: Vec<[Stop; 2]> = arms.iter().map(stops).collect();
    let mut walkways = Walkways::default();
    if rules.closed.contains(Mode::Walk) || !stops.iter().flatten().any(|stop| stop.line.walked) {
        return walkways;
    }
    if !arms.iter().any(Arm::has_carriageway) {
        let node = arms[0].line.first().pose.position;
        for (index, [from, _]) in stops.iter().enumerate() {
            for [to, _] in &stops[index + 1..] {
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
        let (from, to) = (stops[first][0], stops[second][1]);
        let between = (first + 1..)
            .map(|index| index % arms.len())
            .take_while(|&index| index != second);
        let footways: Vec<Stop> = between
            .map(|index| stops[index][0])
            .filter(|stop| stop.line.walked)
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

    for (index, corner) in corners.iter().enumerate() {
        let arm = corner.arms[0];
        let sides = [
            &sectors[index],
            &sectors[(index + corners.len() - 1) % corners.len()],
        ];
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
            }
            _ => true,
        };
        let traits = &arms[arm].road.traits;
        if wanted && traits.class != RoadClass::Motorway {
            walkways.join_straight(
                Role::Crossing(signal.filter(|_| traits.lanes.has(LaneUse::Car))),
                stops[arm],
            );
            let busy = traits.lanes.has(LaneUse::Car) && traits.class > RoadClass::Service;
            let among_streets = corners
                .iter()
                .filter(|c| arms[c.arms[0]].road.traits.class > RoadClass::Service)
                .count();
            let marked = rules
                .crossing
                .map_or(corners.len() == 2 || among_streets > 2, |it| {
                    it == Crossing::Marked
                });
            walkways
                .zebras
                .extend((busy && marked && sides.iter().all(|side| side.paved)).then_some(arm));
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
