//! Whether a driver can see far enough to stop, past the sides of cuttings, hills and tunnels.
//!
//! The line from the eye to the road ahead is held against each cross-section that it passes. The
//! road's own crests are left to the check of vertical curves.

use super::TOLERANCE;
use crate::design::earthworks::{Corridor, Section};
use crate::design::standard::Limits;
use crate::document::{Direction, LaneUse, Problem, ProblemKind, Structure};

/// A driver looks from every so many sections.
const EYE_EVERY: usize = 3;

/// The worst place on the road.
pub fn stopping_sight(corridor: &Corridor, limits: Limits) -> Option<Problem> {
    if corridor.is_flush() && corridor.road.spans.is_empty() {
        return None;
    }
    let runs = corridor.runs().iter();
    let mut sections: Vec<(&Section, Structure)> = runs
        .flat_map(|run| run.sections.iter().map(|it| (it, run.span.structure)))
        .collect();
    let lanes: Vec<_> = corridor
        .road
        .traits
        .lanes
        .placed()
        .filter(|(lane, _)| lane.usage == LaneUse::Car)
        .collect();
    let mut shortfalls = Vec::new();
    for (direction, sign) in [(Direction::Forward, 1.0), (Direction::Backward, -1.0)] {
        // The lane nearest to the side of the road has the worst view.
        let offsets_m = lanes
            .iter()
            .filter(|(lane, _)| lane.direction.ways().contains(&direction))
            .map(|lane| lane.1);
        if let Some(left_m) = offsets_m.max_by(|a, b| a.abs().total_cmp(&b.abs())) {
            let lane = Lane {
                corridor,
                limits,
                left_m,
                sign,
            };
            shortfalls.extend(
                (0..sections.len())
                    .step_by(EYE_EVERY)
                    .filter_map(|eye| lane.shortfall(&sections[eye..])),
            );
        }
        sections.reverse();
    }
    let (seen_m, limit_m, position) = shortfalls
        .into_iter()
        .min_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)))?;
    let message = format!(
        "The side of this bend hides all but {seen_m:.0} m of road, and stopping from \
         {:.0} km/h takes {limit_m:.0} m. Raise the easing, or lower the speed.",
        limits.speed_kmh
    );
    Some(Problem::new(ProblemKind::SightTooShort, position, message).measured(seen_m, limit_m))
}

struct Lane<'a> {
    corridor: &'a Corridor,
    limits: Limits,
    left_m: f64,
    /// 1 along the road, and −1 against it.
    sign: f64,
}

impl Lane<'_> {
    /// From the first of the sections `ahead`: how far is seen, how far should be, and the middle
    /// of that view.
    fn shortfall(
        &self,
        ahead: &[(&Section, Structure)],
    ) -> Option<(f64, f64, crate::geometry::Point)> {
        let eye = ahead[0].0;
        let limit_m = self.limits.sight_on_m(self.sign * eye.grade);
        let away_m = |it: &Section| (it.at.at_m - eye.at.at_m).abs();
        let count =
            ahead.partition_point(|(section, _)| away_m(section) <= limit_m * (1.0 - TOLERANCE));
        if self.is_clear(&ahead[..count]) {
            return None;
        }
        let seen = (2..count).find(|&count| !self.is_clear(&ahead[..=count]))? - 1;
        Some((
            away_m(ahead[seen].0),
            limit_m,
            ahead[seen / 2].0.at.pose.position,
        ))
    }

    /// Whether the last section can be seen from the first.
    fn is_clear(&self, sections: &[(&Section, Structure)]) -> bool {
        let [(eye, _), between @ .., (object, _)] = sections else {
            return true;
        };
        let [eye_m, object_m] = self.limits.eye_and_object_m();
        let [from, to] = [(eye, eye_m), (object, object_m)]
            .map(|(it, up_m)| it.beside(self.left_m).extend(it.at.z_m + up_m));
        between.iter().all(|&(section, structure)| {
            let a_m = section.local(from.truncate()).x;
            let b_m = section.local(to.truncate()).x;
            if a_m * b_m >= 0.0 {
                return true;
            }
            let passing = from.lerp(to, a_m / (a_m - b_m));
            let left_m = section.local(passing.truncate()).y;
            let side = usize::from(left_m < 0.0);
            let out_m = left_m.abs() - self.corridor.template.edges_m[side];
            let slope = section.sides[side];
            match structure {
                _ if out_m <= 0.0 => true,
                Structure::Tunnel => false,
                _ if out_m < slope.reach_m => {
                    slope.rise < 0.0 || passing.z > section.at.z_m + slope.rise * out_m
                }
                _ => passing.z > self.corridor.ground_m(passing.truncate()),
            }
        })
    }
}
