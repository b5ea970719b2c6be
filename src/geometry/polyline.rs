//! Operations on bare lists of points.

use geo::{Contains, Distance, Euclidean, Simplify};

use super::{Banded, Point};

pub fn length_m(points: &[Point]) -> f64 {
    points
        .windows(2)
        .map(|pair| pair[0].distance(pair[1]))
        .sum()
}

/// How far from `a` to `b` the closest place to `point` lies, from 0 to 1.
pub fn nearest_fraction(a: Point, b: Point, point: Point) -> f64 {
    ((point - a).dot(b - a) / a.distance_squared(b).max(1e-18)).clamp(0.0, 1.0)
}

/// The fractions along two straight steps at which they cross.
pub fn crossing(a: [Point; 2], b: [Point; 2]) -> Option<(f64, f64)> {
    let along_a = a[1] - a[0];
    let along_b = b[1] - b[0];
    let between = b[0] - a[0];
    let area = along_a.perp_dot(along_b);
    let t = between.perp_dot(along_b) / area;
    let u = between.perp_dot(along_a) / area;
    let inside = -1e-9..=1.0 + 1e-9;
    (area.abs() > 1e-12 && inside.contains(&t) && inside.contains(&u)).then_some((t, u))
}

/// `steps + 1` points at even distances along the line, both ends included.
pub fn resample(points: &[Point], steps: usize) -> Vec<Point> {
    let step_m = length_m(points) / steps as f64;
    let mut even = Vec::with_capacity(steps + 1);
    let mut covered_m = 0.0;
    for pair in points.windows(2) {
        let span_m = pair[0].distance(pair[1]);
        while even.len() < steps && (even.len() as f64) * step_m < covered_m + span_m {
            even.push(pair[0].lerp(pair[1], (even.len() as f64 * step_m - covered_m) / span_m));
        }
        covered_m += span_m;
    }
    even.extend(points.last());
    even
}

/// Averages each inner point with its neighbours, `passes` times. The ends stay.
pub fn smooth(points: &mut [Point], passes: usize) {
    for _ in 0..passes {
        let Some(&(mut before)) = points.first() else {
            return;
        };
        for index in 1..points.len() - 1 {
            let here = points[index];
            points[index] = (before + 2.0 * here + points[index + 1]) / 4.0;
            before = here;
        }
    }
}

/// Drops the points that the line can lose while staying within `tolerance_m`.
pub fn simplify(points: &[Point], tolerance_m: f64) -> Vec<Point> {
    simplified_indices(points, tolerance_m)
        .into_iter()
        .map(|index| points[index])
        .collect()
}

/// The indices of the points that [`simplify`] keeps.
pub fn simplified_indices(points: &[Point], tolerance_m: f64) -> Vec<usize> {
    line_string(points).simplify_idx(tolerance_m)
}

/// One round of Chaikin's corner cutting. The ends of an open line stay, and a closed one stays
/// closed.
pub fn cut_corners(points: &[Point]) -> Vec<Point> {
    let mut cut: Vec<Point> = points
        .windows(2)
        .flat_map(|pair| [0.25, 0.75].map(|t| pair[0].lerp(pair[1], t)))
        .collect();
    match (points, &mut cut[..]) {
        ([start, .., end], [first, .., last]) if start != end => {
            *first = *start;
            *last = *end;
        }
        _ => cut.extend(cut.first().copied()),
    }
    cut
}

/// From a line to the inside of a closed `outline`: 0 where they touch.
pub fn distance_to_area_m(line: &[Point], outline: &[Point]) -> f64 {
    Euclidean.distance(
        &line_string(line),
        &geo::Polygon::new(line_string(outline), Vec::new()),
    )
}

/// Tells whether points lie inside the closed `outline`.
pub fn inside_test(outline: &[Point]) -> impl Fn(Point) -> bool + use<> {
    let polygon = geo::Polygon::new(line_string(outline), Vec::new());
    move |point| polygon.contains(&geo::Point::new(point.x, point.y))
}

fn line_string(points: &[Point]) -> geo::LineString {
    points.iter().map(|point| (point.x, point.y)).collect()
}

/// Smooths evenly spaced points. Bumps much shorter than `stiffness(index)` steps are ironed out,
/// and the ends and the `held` points stay.
pub fn fair(points: &[Point], held: &[usize], stiffness: impl Fn(usize) -> f64) -> Vec<Point> {
    const HOLD_WEIGHT: f64 = 1e9;
    let origin = points.first().copied().unwrap_or_default();
    let [xs, ys] = [0, 1].map(|axis| {
        let mut system = Banded::new(points.len());
        for (index, point) in points.iter().enumerate() {
            let is_held = index == 0 || index + 1 == points.len() || held.contains(&index);
            system.add(
                index,
                &[1.0],
                (point - origin)[axis],
                if is_held { HOLD_WEIGHT } else { 1.0 },
            );
            system.add(index, &[1.0, -2.0, 1.0], 0.0, stiffness(index + 1).powi(4));
        }
        system.solve()
    });
    let mut faired: Vec<Point> = xs
        .into_iter()
        .zip(ys)
        .map(|(x, y)| origin + Point::new(x, y))
        .collect();
    if let ([first, .., last], [start, .., end]) = (&mut faired[..], points) {
        *first = *start;
        *last = *end;
    }
    faired
}

/// The curvature at each point, from its two neighbours. It is 0 at the ends.
pub fn curvatures(points: &[Point]) -> Vec<f64> {
    let inner = points.windows(3).map(|three| {
        let before = three[1] - three[0];
        let after = three[2] - three[1];
        2.0 * before.perp_dot(after).atan2(before.dot(after))
            / (before.length() + after.length()).max(1e-9)
    });
    [0.0].into_iter().chain(inner).chain([0.0]).collect()
}

/// The index of the point that is closest to `target`.
pub fn closest_index(points: &[Point], target: Point) -> usize {
    let gaps = points
        .iter()
        .map(|point| point.distance_squared(target))
        .enumerate();
    gaps.min_by(|a, b| a.1.total_cmp(&b.1))
        .map_or(0, |(index, _)| index)
}

/// Whether the ring through `points` runs anticlockwise, and neither crosses nor touches itself.
pub fn is_simple_ring(points: &[Point]) -> bool {
    let side = |index: usize| [points[index], points[(index + 1) % points.len()]];
    let apart = |a: usize| {
        (a + 2..points.len() - usize::from(a == 0)).all(|b| crossing(side(a), side(b)).is_none())
    };
    ring_area_m2(points) > 0.0 && (0..points.len()).all(apart)
}

/// Above zero if the ring runs anticlockwise.
pub fn ring_area_m2(points: &[Point]) -> f64 {
    points
        .windows(2)
        .map(|pair| (pair[0] - points[0]).perp_dot(pair[1] - points[0]) / 2.0)
        .sum()
}

/// The outside of all that anticlockwise rings cover, without its first corner again. `None` unless
/// that is one piece.
pub fn union_outline(rings: &[Vec<Point>]) -> Option<Vec<Point>> {
    let polygons: Vec<_> = rings
        .iter()
        .map(|ring| geo::Polygon::new(line_string(ring), Vec::new()))
        .collect();
    let [union] = <[_; 1]>::try_from(geo::unary_union(&polygons).0).ok()?;
    let mut outline: Vec<Point> = union
        .exterior()
        .coords()
        .skip(1)
        .map(|at| Point::new(at.x, at.y))
        .collect();
    outline.dedup_by(|a, b| a.distance(*b) < 1e-3);
    if ring_area_m2(&outline) < 0.0 {
        outline.reverse();
    }
    Some(outline)
}

/// Anticlockwise, without its first corner again.
pub fn convex_hull(points: &[Point]) -> Vec<Point> {
    let hull = geo::ConvexHull::convex_hull(&line_string(points));
    hull.exterior()
        .coords()
        .skip(1)
        .map(|at| Point::new(at.x, at.y))
        .collect()
}
