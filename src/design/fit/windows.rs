//! Fits a long stroke a window at a time, so that the cost grows only as its length does.

use super::model::Model;
use super::solve::solve;
use super::{Goal, MAX_STEPS, Samples, Tangent, fit_at_once, pieces};
use crate::geometry::{Path, Point, Spline, polyline};

/// A stroke of up to this length is fitted at once.
pub const LONGEST_PIXELS: f64 = 1300.0;

/// A stroke that is too long to fit at once is fitted in windows of this length.
const WINDOW_PIXELS: f64 = 1150.0;

/// Each window's curve is kept up to a knot within this part of it. What lies beyond was bent to
/// reach the window's own end, and is fitted again.
const KEPT_SHARE: std::ops::Range<f64> = 0.84..0.94;

/// A stroke with no more pieces than this is a long line or sweep, which seams would only spoil.
const PLAIN_PIECES: usize = 4;

/// The place on the stroke where the next window begins is looked for in this share of a window.
const SEAM_SEARCH_SHARE: f64 = 0.12;

pub fn fit(stroke: &[Point], goal: Goal) -> Option<Spline> {
    fit_plain(stroke, goal).or_else(|| fit_in_windows(&Path::through(stroke), goal))
}

fn fit_plain(stroke: &[Point], goal: Goal) -> Option<Spline> {
    let samples = Samples::new(stroke, MAX_STEPS);
    let pieces = Some(pieces::find(&samples, goal.pixel_m, 1.0))
        .filter(|pieces| pieces.len() <= PLAIN_PIECES)?;
    let spline = solve(Model::join(&pieces, &samples, goal), &samples, goal)?.spline;
    let path = spline.path(|_| 0.0);
    let follows = |&point: &Point| path.distance_m(point) <= goal.good_miss_m();
    polyline::simplify(stroke, goal.good_miss_m() / 2.0)
        .iter()
        .all(follows)
        .then_some(spline)
}

fn fit_in_windows(stroke: &Path, mut goal: Goal) -> Option<Spline> {
    let window_m = WINDOW_PIXELS * goal.pixel_m;
    let mut from_m: f64 = 0.0;
    let mut whole: Option<Spline> = None;
    let mut start = stroke.first().pose.position;
    loop {
        let is_last = stroke.length_m() - from_m <= LONGEST_PIXELS * goal.pixel_m;
        let window = stroke.slice(
            from_m,
            if is_last {
                stroke.length_m()
            } else {
                from_m + window_m
            },
        );
        let points: Vec<Point> = [start].into_iter().chain(window.points().skip(1)).collect();
        let mut part = fit_at_once(
            &points,
            Goal {
                end: goal.end.filter(|_| is_last),
                ..goal
            },
        )?;
        if !is_last {
            let length_m = part.length_m();
            let knots_m = part
                .placed()
                .map(|(at_m, ..)| at_m)
                .filter(|at_m| KEPT_SHARE.contains(&(at_m / length_m)));
            let kept_m = knots_m.last().unwrap_or(KEPT_SHARE.end * length_m);
            start = part.pose_at(kept_m).position;
            goal.start = Some(Tangent::at(&part, kept_m));
            let near_m = window_m * (kept_m / length_m - SEAM_SEARCH_SHARE / 2.0);
            from_m += near_m
                + window
                    .slice(near_m, near_m + SEAM_SEARCH_SHARE * window_m)
                    .nearest(start)
                    .at_m;
            part = part.slice(0.0, kept_m);
        }
        whole
            .get_or_insert(Spline {
                start: part.start,
                segments: Vec::new(),
            })
            .extend(part.segments);
        if is_last {
            return whole;
        }
    }
}
