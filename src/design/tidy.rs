//! Reshapes the end of a raw stroke so that it arrives where it was meant to.
//!
//! Everything here works on a stroke's last point. Reverse the stroke to work on its first.

use super::fit::Tangent;
use super::snap::SNAP_PIXELS;
use crate::geometry::{Path, Point, Spline, polyline, smoothstep, wrap_angle};

/// A stroke is tidied at steps of this share of the snapping radius, up to [`MAX_STEPS`] of them.
const STEP_IN_RADII: f64 = 1.0 / 12.0;
const MAX_STEPS: usize = 20_000;

/// An overshoot is looked for in this many snapping radii of the stroke's tail.
const TAIL_RADII: f64 = 4.0;

/// Moving the end by a metre bends this many metres of the stroke.
const BLEND_RATIO: f64 = 8.0;

/// An end that is off its tangent by more than this is swung round.
const LEAST_SWING_RAD: f64 = 0.03;

/// An end is swung round over this many snapping radii.
const SWING_RADII: f64 = 9.0;

/// A road remembers its stroke to within this.
pub const GUIDE_TOLERANCE_PIXELS: f64 = 0.2;

/// The tail of a short stroke is no more than this share of it.
const MAX_TAIL_SHARE: f64 = 0.2;

/// The heading with which a stroke arrives is measured over this many snapping radii.
const ARRIVAL_RADII: f64 = 1.5;

/// The heading with which a short stroke arrives is measured over no more than this share of it.
const MAX_ARRIVAL_SHARE: f64 = 0.1;

/// Tidying one end takes in no more than this share of a stroke, which leaves the other end alone.
const MAX_END_SHARE: f64 = 0.9;

/// A stroke at fine, even steps.
#[derive(Clone)]
pub struct Ink {
    pub points: Vec<Point>,
    step_m: f64,
    snap_m: f64,
}

impl Ink {
    /// There is at least one point.
    pub fn new(points: &[Point], snap_m: f64) -> Self {
        let length_m = polyline::length_m(points);
        let steps = ((length_m / (snap_m * STEP_IN_RADII)) as usize).clamp(24, MAX_STEPS);
        let mut points = polyline::resample(points, steps);
        points.resize(steps + 1, points[points.len() - 1]);
        Self {
            points,
            step_m: length_m / steps as f64,
            snap_m,
        }
    }

    pub fn at_scale(points: &[Point], pixel_m: f64) -> Self {
        Self::new(points, SNAP_PIXELS * pixel_m)
    }

    pub fn along(plan: &Spline, pixel_m: f64) -> Self {
        Self::at_scale(&plan.path(|_| 0.0).points().collect::<Vec<_>>(), pixel_m)
    }

    pub fn first(&self) -> Point {
        self.points[0]
    }

    pub fn last(&self) -> Point {
        self.points[self.points.len() - 1]
    }

    fn steps_in(&self, length_m: f64, max_share: f64) -> usize {
        (length_m / self.step_m)
            .min(self.points.len() as f64 * max_share)
            .max(1.0) as usize
    }

    fn tail_start(&self) -> usize {
        self.points.len() - 1 - self.steps_in(TAIL_RADII * self.snap_m, MAX_TAIL_SHARE)
    }

    /// The point of the tail that comes closest to `target`, and how close it comes.
    pub fn closest_approach(&self, target: Point) -> (usize, f64) {
        let tail =
            (self.tail_start()..self.points.len()).map(|i| (i, self.points[i].distance(target)));
        tail.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }

    /// The direction in which the stroke arrives at its end.
    pub fn arrival_rad(&self) -> f64 {
        let before = self.points.len() - 1 - self.arrival_steps();
        (self.last() - self.points[before]).to_angle()
    }

    /// Cuts off any overshoot, and eases the rest of the stroke on to `target`.
    pub fn end_at(&mut self, target: Point) {
        self.points.truncate(self.closest_approach(target).0 + 1);
        self.ease_to(target);
    }

    /// Moves the two ends, and the stroke near them.
    pub fn between(mut self, start: Point, end: Point) -> Self {
        for target in [end, start] {
            self.ease_to(target);
            self.points.reverse();
        }
        self
    }

    /// Brings the two ends of a loop together, half way between them.
    pub fn close(mut self) -> Self {
        self.points
            .truncate(self.closest_approach(self.first()).0 + 1);
        let seam = self.first().midpoint(self.last());
        self.between(seam, seam)
    }

    /// Swings the two ends round, so that a curve can take up their tangents gently and not with a
    /// hook.
    pub fn leaning_into(mut self, [start, end]: [Option<Tangent>; 2]) -> Self {
        for tangent in [end, start.map(Tangent::reversed)] {
            if let Some(tangent) = tangent {
                self.arrive_along(tangent);
            }
            self.points.reverse();
        }
        self
    }

    fn arrive_along(&mut self, tangent: Tangent) {
        let chord_m = self.arrival_steps() as f64 * self.step_m;
        let swing_rad = wrap_angle(
            tangent.heading_rad - tangent.curvature * chord_m / 2.0 - self.arrival_rad(),
        );
        let end = self.last();
        let steps = self.steps_in(SWING_RADII * self.snap_m, 0.5);
        for (back, point) in self
            .points
            .iter_mut()
            .rev()
            .take(if swing_rad.abs() > LEAST_SWING_RAD {
                steps
            } else {
                0
            })
            .enumerate()
        {
            *point = end
                + Point::from_angle(swing_rad * (1.0 - back as f64 / steps as f64).powi(2))
                    .rotate(*point - end);
        }
    }

    fn arrival_steps(&self) -> usize {
        self.steps_in(ARRIVAL_RADII * self.snap_m, MAX_ARRIVAL_SHARE)
    }

    fn ease_to(&mut self, target: Point) {
        let shift = target - self.last();
        let steps = self.steps_in(BLEND_RATIO * shift.length(), MAX_END_SHARE);
        for (back, point) in self.points.iter_mut().rev().take(steps).enumerate() {
            // The first half of the ease: gentle where it begins, and straight at the end.
            *point += shift * 2.0 * smoothstep(0.5 - 0.5 * back as f64 / steps as f64);
        }
    }

    /// If the stroke ends on its own earlier course, as a P does, carries it just across, so that
    /// the fitted curve is sure to cross itself there. Says whether it did.
    pub fn cross_own_course(&mut self) -> bool {
        let body = &self.points
            [..self.points.len() - self.steps_in(TAIL_RADII * self.snap_m, MAX_END_SHARE)];
        let body = Path::through(body);
        let nearest = body.nearest(self.last());
        let before = body.at(nearest.at_m - self.snap_m);
        let after = body.at(nearest.at_m + self.snap_m);
        let touch = nearest.pose.position;
        let along = after.pose.position - before.pose.position;
        let side_m = along
            .normalize_or_zero()
            .perp_dot(self.points[self.tail_start()] - touch);
        let joins = touch.distance(self.last()) <= self.snap_m
            && side_m.abs() > self.snap_m / 2.0
            && nearest.at_m < body.length_m() - self.snap_m;
        if joins {
            self.end_at(touch - along.normalize().perp() * side_m.signum() * self.snap_m / 3.0);
        }
        joins
    }
}
