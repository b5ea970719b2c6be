//! A chain of lines, arcs and spirals from a start pose.

use serde::{Deserialize, Serialize};

use super::{Path, Point, Pose, Segment, Vertex};

/// A piece shorter than this is rounding error, and is left out of a slice.
const SLIVER_M: f64 = 1e-7;

/// Flattening steps turn by no more than this, which keeps a 10 m radius within 5 mm.
const STEP_TURN_RAD: f64 = 0.06;

/// Flattening steps are no longer than this, so that they can follow a height profile.
const STEP_M: f64 = 8.0;

/// A nearest place is sharpened in so many steps of Newton's method.
const NEAREST_STEPS: usize = 4;
/// None of those steps is longer than this, so that they stay near the guess.
const MAX_SLIP_M: f64 = 1.0;

/// A crossing that so many steps of Newton's method do not find is taken not to exist.
const CROSSING_STEPS: usize = 12;
/// Two curves cross where they come this near.
const CROSSING_GAP_M: f64 = 1e-7;
/// Curves that meet at an angle with a smaller sine are parallel.
const PARALLEL_SINE: f64 = 1e-6;

/// Position and heading are continuous by construction. Curvature is continuous where each
/// segment starts with the curvature on which the one before ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spline {
    pub start: Pose,
    #[serde(with = "triples")]
    pub segments: Vec<Segment>,
}

/// Each segment is saved as its length and its two curvatures. A city has half a million.
mod triples {
    use serde::{Deserialize, Deserializer, Serializer};

    use super::Segment;

    pub fn serialize<S: Serializer>(
        segments: &[Segment],
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(
            segments
                .iter()
                .map(|it| [it.length_m, it.curvature_start, it.curvature_end]),
        )
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Vec<Segment>, D::Error> {
        let segment = |[length_m, curvature_start, curvature_end]: [f64; 3]| Segment {
            length_m,
            curvature_start,
            curvature_end,
        };
        Ok(Vec::deserialize(deserializer)?
            .into_iter()
            .map(segment)
            .collect())
    }
}

impl Spline {
    pub fn length_m(&self) -> f64 {
        self.segments.iter().map(|segment| segment.length_m).sum()
    }

    /// Each segment, after its distance from the start and the pose at which it begins.
    pub fn placed(&self) -> impl Iterator<Item = (f64, Pose, Segment)> {
        self.segments
            .iter()
            .scan((0.0, self.start), |(at_m, pose), &segment| {
                let placed = (*at_m, *pose, segment);
                *at_m += segment.length_m;
                *pose = segment.end(*pose);
                Some(placed)
            })
    }

    pub fn end(&self) -> Pose {
        self.segments
            .iter()
            .fold(self.start, |pose, segment| segment.end(pose))
    }

    /// The pose and the curvature at a distance, which is clamped to the spline.
    pub fn state_at(&self, at_m: f64) -> (Pose, f64) {
        let at_m = at_m.max(0.0);
        let holder = self
            .placed()
            .take_while(|&(from_m, ..)| from_m <= at_m)
            .last();
        holder.map_or((self.start, 0.0), |(from_m, start, segment)| {
            let within_m = (at_m - from_m).min(segment.length_m);
            (
                segment.pose_at(start, within_m),
                segment.curvature_at(within_m),
            )
        })
    }

    pub fn pose_at(&self, at_m: f64) -> Pose {
        self.state_at(at_m).0
    }

    pub fn max_curvature(&self) -> f64 {
        self.segments
            .iter()
            .map(|segment| segment.max_curvature())
            .fold(0.0, f64::max)
    }

    /// The same curve between two distances.
    pub fn slice(&self, from_m: f64, to_m: f64) -> Self {
        let segments = self.placed().filter_map(|(begins_m, _, segment)| {
            let a = (from_m - begins_m).max(0.0);
            let b = (to_m - begins_m).min(segment.length_m);
            (b - a > SLIVER_M)
                .then(|| Segment::spiral(b - a, segment.curvature_at(a), segment.curvature_at(b)))
        });
        Self {
            start: self.pose_at(from_m),
            segments: segments.collect(),
        }
    }

    /// The same curve, from its other end.
    pub fn reversed(&self) -> Self {
        let turned =
            |it: &Segment| Segment::spiral(it.length_m, -it.curvature_end, -it.curvature_start);
        let end = self.end();
        Self {
            start: Pose::new(end.position, super::wrap_angle(end.reversed().heading_rad)),
            segments: self.segments.iter().rev().map(turned).collect(),
        }
    }

    /// Carries on with segments that begin where this curve ends. One that merely continues the
    /// segment before it becomes part of that.
    pub fn extend(&mut self, segments: impl IntoIterator<Item = Segment>) {
        for next in segments {
            match self
                .segments
                .last_mut()
                .and_then(|last| Some((last.joined(next)?, last)))
            {
                Some((joined, last)) => *last = joined,
                None => self.segments.push(next),
            }
        }
    }

    /// The flattened curve, with the curve's own distances and with heights by distance.
    pub fn path(&self, height_m: impl Fn(f64) -> f64) -> Path {
        let vertex = |at_m, pose| Vertex {
            at_m,
            ..Vertex::new(pose, height_m(at_m))
        };
        let mut vertices = vec![vertex(0.0, self.start)];
        for (from_m, start, segment) in self.placed() {
            let per_m = (segment.max_curvature() / STEP_TURN_RAD).max(1.0 / STEP_M);
            let steps = (segment.length_m * per_m).ceil().max(1.0);
            vertices.extend((1..=steps as usize).map(|step| {
                let at_m = segment.length_m * (step as f64 / steps);
                vertex(from_m + at_m, segment.pose_at(start, at_m))
            }));
        }
        Path::with_distances(vertices)
    }

    /// Sharpens `guess_m` to the distance at which the curve is closest to `point`.
    pub fn refine_nearest(&self, point: Point, guess_m: f64) -> f64 {
        let length_m = self.length_m();
        (0..NEAREST_STEPS).fold(guess_m, |at_m, _| {
            let pose = self.pose_at(at_m);
            let slip_m = (point - pose.position).dot(pose.direction());
            (at_m + slip_m.clamp(-MAX_SLIP_M, MAX_SLIP_M)).clamp(0.0, length_m)
        })
    }

    /// Sharpens a pair of distances to the place where this curve crosses `other`.
    pub fn refine_crossing(&self, other: &Self, guess_m: (f64, f64)) -> Option<(f64, f64)> {
        let (mut a_m, mut b_m) = guess_m;
        for _ in 0..CROSSING_STEPS {
            let a = self.pose_at(a_m);
            let b = other.pose_at(b_m);
            let gap = b.position - a.position;
            if gap.length() < CROSSING_GAP_M {
                return Some((
                    a_m.clamp(0.0, self.length_m()),
                    b_m.clamp(0.0, other.length_m()),
                ));
            }
            let sine = a.direction().perp_dot(b.direction());
            if sine.abs() < PARALLEL_SINE {
                break;
            }
            a_m += gap.perp_dot(b.direction()) / sine;
            b_m += gap.perp_dot(a.direction()) / sine;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slice_lies_on_the_curve_that_it_was_cut_from() {
        let whole = Spline {
            start: Pose::new(Point::new(3.0, 4.0), 0.5),
            segments: vec![
                Segment::line(20.0),
                Segment::spiral(30.0, 0.0, 0.02),
                Segment::arc(40.0, 0.02),
            ],
        };
        let part = whole.slice(35.0, 70.0);
        assert!((part.length_m() - 35.0).abs() < 1e-9);
        assert!(part.end().position.distance(whole.pose_at(70.0).position) < 1e-8);
    }

    #[test]
    fn a_line_crosses_a_circle_where_pythagoras_says() {
        let circle = Spline {
            start: Pose::default(),
            segments: vec![Segment::arc(7.0, 0.2)],
        };
        let line = Spline {
            start: Pose::new(Point::new(0.0, 2.0), 0.0),
            segments: vec![Segment::line(9.0)],
        };
        let (at_m, _) = line.refine_crossing(&circle, (3.5, 4.0)).unwrap();
        assert!((at_m - 4.0).abs() < 1e-6);
    }
}
