//! A flattened curve with heights, for fast look-up by distance.

use super::{Bounds, Point, Pose, polyline};

/// Places along a path that are nearer than this are one place.
const SAME_PLACE_M: f64 = 1e-3;

/// A path ties a knot only where it crosses itself with at least this much of it between.
const LEAST_LOOP_M: f64 = 1.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Vertex {
    /// Distance along the path.
    pub at_m: f64,
    pub pose: Pose,
    pub z_m: f64,
    /// How much the surface rises for each metre to the left, and for each to the right.
    pub slopes: [f32; 2],
}

impl Vertex {
    pub fn new(pose: Pose, z_m: f64) -> Self {
        Self {
            at_m: 0.0,
            pose,
            z_m,
            slopes: [0.0; 2],
        }
    }

    /// The height of the surface to the left.
    pub fn z_beside_m(self, left_m: f64) -> f64 {
        self.z_m + left_m.abs() * f64::from(self.slopes[usize::from(left_m < 0.0)])
    }

    /// The place on the surface to the left.
    pub fn shifted(self, left_m: f64) -> Self {
        self.moved_aside(self.pose.shifted(left_m).position, left_m)
    }

    fn moved_aside(self, position: Point, left_m: f64) -> Self {
        let [left, right] = self.slopes;
        let slopes = match left_m {
            0.0 => self.slopes,
            ..0.0 => [-right, right],
            _ => [left, -left],
        };
        Self {
            at_m: self.at_m,
            pose: Pose::new(position, self.pose.heading_rad),
            z_m: self.z_beside_m(left_m),
            slopes,
        }
    }

    /// The point on the surface, with its height.
    pub fn point(self) -> glam::DVec3 {
        self.pose.position.extend(self.z_m)
    }

    pub fn lerp(self, other: Self, t: f64) -> Self {
        Self {
            at_m: self.at_m + (other.at_m - self.at_m) * t,
            pose: self.pose.lerp(other.pose, t),
            z_m: self.z_m + (other.z_m - self.z_m) * t,
            slopes: [0, 1].map(|side| {
                self.slopes[side] + (other.slopes[side] - self.slopes[side]) * t as f32
            }),
        }
    }
}

/// At least two vertices, at distances that never fall.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    vertices: Vec<Vertex>,
}

impl Path {
    /// A path that keeps the distances that its vertices state.
    pub fn with_distances(mut vertices: Vec<Vertex>) -> Self {
        while vertices.len() < 2 {
            vertices.push(vertices.last().copied().unwrap_or_default());
        }
        Self { vertices }
    }

    /// A path whose distances are measured from vertex to vertex.
    pub fn measured(vertices: impl IntoIterator<Item = Vertex>) -> Self {
        let mut vertices: Vec<Vertex> = vertices.into_iter().collect();
        let mut before: Option<Vertex> = None;
        for vertex in &mut vertices {
            vertex.at_m = before.map_or(0.0, |before| {
                before.at_m + before.pose.position.distance(vertex.pose.position)
            });
            before = Some(*vertex);
        }
        Self::with_distances(vertices)
    }

    /// A level path through bare points, heading along its steps.
    pub fn through(points: &[Point]) -> Self {
        Self::measured(points.iter().enumerate().map(|(index, &point)| {
            let step = points[(index + 1).min(points.len() - 1)] - points[index.saturating_sub(1)];
            Vertex::new(Pose::new(point, step.to_angle()), 0.0)
        }))
    }

    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    pub fn first(&self) -> Vertex {
        self.vertices[0]
    }

    pub fn last(&self) -> Vertex {
        self.vertices[self.vertices.len() - 1]
    }

    pub fn length_m(&self) -> f64 {
        self.last().at_m
    }

    pub fn points(&self) -> impl DoubleEndedIterator<Item = Point> {
        self.vertices.iter().map(|vertex| vertex.pose.position)
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.points())
    }

    /// The step that holds a distance, and how far through that step it lies.
    pub fn locate(&self, at_m: f64) -> (usize, f64) {
        let after = self.vertices.partition_point(|vertex| vertex.at_m <= at_m);
        let step = after.clamp(1, self.vertices.len() - 1) - 1;
        let a = self.vertices[step].at_m;
        let b = self.vertices[step + 1].at_m;
        (step, ((at_m - a) / (b - a).max(1e-12)).clamp(0.0, 1.0))
    }

    /// The place at a distance, which is clamped to the path.
    pub fn at(&self, at_m: f64) -> Vertex {
        let (step, t) = self.locate(at_m);
        self.vertices[step].lerp(self.vertices[step + 1], t)
    }

    /// The part between two distances, measured from its own start.
    pub fn slice(&self, from_m: f64, to_m: f64) -> Self {
        let inside = &self.vertices[self.locate(from_m).0..=self.locate(to_m).0];
        let inside = inside
            .iter()
            .filter(|v| v.at_m > from_m + SAME_PLACE_M && v.at_m < to_m - SAME_PLACE_M);
        let first = self.at(from_m);
        let last = self.at(to_m);
        let vertices = [&first].into_iter().chain(inside).chain([&last]);
        Self::with_distances(
            vertices
                .map(|v| Vertex {
                    at_m: v.at_m - first.at_m,
                    ..*v
                })
                .collect(),
        )
    }

    pub fn reversed(&self) -> Self {
        let turned = self.vertices.iter().rev().map(|vertex| Vertex {
            at_m: self.length_m() - vertex.at_m,
            pose: vertex.pose.reversed(),
            z_m: vertex.z_m,
            slopes: [vertex.slopes[1], vertex.slopes[0]],
        });
        Self::with_distances(turned.collect())
    }

    /// The path moved to its left, vertex for vertex, keeping this path's distances.
    pub fn beside(&self, left_m: f64) -> Self {
        let shifted = self.vertices.iter().map(|vertex| vertex.shifted(left_m));
        Self::with_distances(shifted.collect())
    }

    /// The vertices of the parallel to the left. Inside a bend that is tighter than the offset a
    /// parallel runs backwards: those vertices are left out.
    pub fn parallel(&self, left_m: f64) -> impl Iterator<Item = Vertex> {
        let mut kept = Point::ZERO;
        let last = self.vertices.len() - 1;
        self.vertices
            .iter()
            .enumerate()
            .filter_map(move |(index, vertex)| {
                let ahead = if left_m == 0.0 {
                    Point::ZERO
                } else {
                    vertex.pose.direction()
                };
                let position = vertex.pose.position + ahead.perp() * left_m;
                let is_forwards = left_m == 0.0 || (position - kept).dot(ahead) > SAME_PLACE_M;
                if index != 0 && index != last && !is_forwards {
                    return None;
                }
                kept = position;
                Some(vertex.moved_aside(position, left_m))
            })
    }

    /// The [`parallel`](Self::parallel) as a path, with its own distances.
    pub fn offset(&self, left_m: f64) -> Self {
        Self::measured(self.parallel(left_m))
    }

    /// Without the vertices that it would hardly miss: a straight of even grade needs few.
    pub fn thinned(mut self) -> Self {
        const MAX_STEP_M: f64 = 64.0;
        const MAX_TURN_RAD: f64 = 0.125;
        /// A step's turn times its length, which is at least four times its distance from the
        /// curve.
        const MAX_SWAY_M: f64 = 0.25;
        /// How far above or below a step a vertex may be, to be left out.
        const MAX_HUMP_M: f64 = 0.005;
        let last = self.vertices.len() - 1;
        let mut kept = 0;
        let mut turned_rad = 0.0;
        for index in 1..=last {
            let [from, before, here, next] =
                [kept, index - 1, index, (index + 1).min(last)].map(|at| self.vertices[at]);
            let turn_rad = |a: Vertex, b: Vertex| {
                super::wrap_angle(b.pose.heading_rad - a.pose.heading_rad).abs()
            };
            turned_rad += turn_rad(before, here);
            let step_m = next.at_m - from.at_m;
            let turn_rad = turned_rad + turn_rad(here, next);
            let hump_m =
                from.z_m + (next.z_m - from.z_m) * (here.at_m - from.at_m) / step_m - here.z_m;
            if index == last
                || step_m > MAX_STEP_M
                || turn_rad > MAX_TURN_RAD
                || turn_rad * step_m > MAX_SWAY_M
                || hump_m.abs() > MAX_HUMP_M
            {
                kept += 1;
                turned_rad = 0.0;
                self.vertices[kept] = here;
            }
        }
        self.vertices.truncate(kept + 1);

        self
    }

    /// The place on the path that is closest to `point`.
    pub fn nearest(&self, point: Point) -> Vertex {
        let mut least_m2 = f64::INFINITY;
        let mut best_step = 0;
        let mut best_t = 0.0;
        for (step, pair) in self.vertices.windows(2).enumerate() {
            let a = pair[0].pose.position;
            let b = pair[1].pose.position;
            let t = polyline::nearest_fraction(a, b, point);
            let squared_m2 = a.lerp(b, t).distance_squared(point);
            if squared_m2 < least_m2 {
                least_m2 = squared_m2;
                best_step = step;
                best_t = t;
            }
        }
        self.vertices[best_step].lerp(self.vertices[best_step + 1], best_t)
    }

    pub fn distance_m(&self, point: Point) -> f64 {
        self.nearest(point).pose.position.distance(point)
    }

    /// Runs of a few steps, each with its bounds. Neighbours share a vertex.
    fn runs(&self) -> impl Iterator<Item = (&[Vertex], Bounds)> {
        const STEPS: usize = 12;
        let last = self.vertices.len() - 1;
        let runs = (0..last)
            .step_by(STEPS)
            .map(move |first| &self.vertices[first..=last.min(first + STEPS)]);
        runs.map(|run| {
            (
                run,
                Bounds::of(run.iter().map(|vertex| vertex.pose.position)).grown(1e-6),
            )
        })
    }

    /// How many times the path crosses itself.
    pub fn knots(&self) -> usize {
        self.crossings(self)
            .iter()
            .filter(|(a_m, b_m)| {
                b_m - a_m > LEAST_LOOP_M && b_m - a_m < self.length_m() - LEAST_LOOP_M
            })
            .count()
    }

    /// The distances along this path and along `other` at which they cross, in order of this one.
    pub fn crossings(&self, other: &Self) -> Vec<(f64, f64)> {
        let ends = |pair: &[Vertex]| [pair[0].pose.position, pair[1].pose.position];
        let others: Vec<_> = other.runs().collect();
        let mut found = Vec::new();
        for (own, area) in self.runs() {
            for (run, _) in others.iter().filter(|(_, bounds)| bounds.intersects(area)) {
                for (a, b) in own
                    .windows(2)
                    .flat_map(|a| run.windows(2).map(move |b| (a, b)))
                {
                    if let Some((t, u)) = polyline::crossing(ends(a), ends(b)) {
                        found.push((a[0].lerp(a[1], t).at_m, b[0].lerp(b[1], u).at_m));
                    }
                }
            }
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        found.dedup_by(|a, b| (a.0 - b.0).abs() < SAME_PLACE_M && (a.1 - b.1).abs() < SAME_PLACE_M);
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Segment, Spline};

    fn arc(radius_m: f64, turn_rad: f64) -> Path {
        let segments = vec![Segment::arc(radius_m * turn_rad, 1.0 / radius_m)];
        Spline {
            start: Pose::default(),
            segments,
        }
        .path(|_| 0.0)
    }

    #[test]
    fn the_parallel_of_an_arc_is_an_arc_of_the_other_radius() {
        assert!((arc(20.0, 2.0).offset(-5.0).length_m() - 50.0).abs() < 0.02);
        assert!((arc(20.0, 2.0).offset(5.0).length_m() - 30.0).abs() < 0.02);
    }

    #[test]
    fn a_parallel_beyond_the_centre_of_a_bend_keeps_only_its_ends() {
        assert_eq!(arc(2.0, 1.0).offset(5.0).vertices().len(), 2);
    }
}
