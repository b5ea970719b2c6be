//! A chain of segments as a vector of bounded parameters.
//!
//! Neighbouring segments share the parameter for the curvature at their knot, so every value of
//! the vector is a G2 curve. A line has both knots on a fixed zero, and an arc has one parameter
//! for both of its knots.

use super::pieces::{Piece, Shape};
use super::{Goal, Samples, Tangent};
use crate::geometry::{Point, Pose, Segment, Spline, wrap_angle};

/// Pieces whose headings differ by more than this meet in a bend of their own.
const KINK_RAD: f64 = 0.25;

/// Two pieces share a knot only if the mismatch there would swing the shorter by less than this.
const SHARED_SWAY_PIXELS: f64 = 25.0;

/// No segment shrinks below this share of a sampling step.
const MIN_LENGTH_STEPS: f64 = 0.1;

/// A joint takes at most this share of the piece on either side, to begin with.
const MAX_JOINT_SHARE: f64 = 0.4;

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

/// A segment, as indices of parameters.
#[derive(Clone, Copy, Debug)]
pub struct Slots {
    pub length: usize,
    pub knots: [usize; 2],
}

#[derive(Clone, Debug)]
pub struct Model {
    pub origin: Point,
    pub parameters: Vec<Parameter>,
    pub segments: Vec<Slots>,
    /// The heading on which the curve must end, with the right number of full turns.
    pub end_heading_rad: Option<f64>,
    /// See [`Goal::spiral_m2`].
    pub spiral_m2: f64,
}

impl Model {
    /// The parameter that holds the start heading.
    pub const HEADING: usize = 0;

    pub fn segment(&self, slots: Slots) -> Segment {
        let value = |index: usize| self.parameters[index].value;
        Segment::spiral(
            value(slots.length),
            value(slots.knots[0]),
            value(slots.knots[1]),
        )
    }

    pub fn spline(&self) -> Spline {
        Spline {
            start: Pose::new(self.origin, self.parameters[Self::HEADING].value),
            segments: self
                .segments
                .iter()
                .map(|&slots| self.segment(slots))
                .collect(),
        }
    }

    /// Whether any spiral is too short for its change of curvature.
    pub fn has_abrupt_spiral(&self) -> bool {
        let mut segments = self.segments.iter().map(|&slots| self.segment(slots));
        segments
            .any(|it| (it.curvature_end - it.curvature_start).abs() * self.spiral_m2 > it.length_m)
    }

    /// The same curve with a free knot in the segment that holds `at_m`, as near to there as leaves
    /// both halves a fair length.
    pub fn split_at(&self, at_m: f64, max_curvature: f64) -> Self {
        let holder = self
            .spline()
            .placed()
            .enumerate()
            .take_while(|(_, (from_m, ..))| *from_m <= at_m)
            .last();
        let Some((index, (from_m, _, segment))) = holder else {
            return self.clone();
        };
        let mut model = self.clone();
        let slots = self.segments[index];
        let first_m = (at_m - from_m).clamp(0.3 * segment.length_m, 0.7 * segment.length_m);
        let knot = self.parameters.len();
        let length = self.parameters.len() + 1;
        model.parameters.push(Parameter {
            value: segment.curvature_at(first_m),
            low: -max_curvature,
            high: max_curvature,
        });
        model.parameters.push(Parameter {
            value: segment.length_m - first_m,
            ..self.parameters[slots.length]
        });
        model.parameters[slots.length].value = first_m;
        model.segments.splice(
            index..=index,
            [
                Slots {
                    knots: [slots.knots[0], knot],
                    ..slots
                },
                Slots {
                    length,
                    knots: [knot, slots.knots[1]],
                },
            ],
        );
        model
    }

    /// Joins `pieces`, of which there is at least one, with spirals.
    pub fn join(pieces: &[Piece], samples: &Samples, goal: Goal) -> Self {
        let model = Self {
            origin: samples.points[0],
            parameters: Vec::new(),
            segments: Vec::new(),
            end_heading_rad: None,
            spiral_m2: goal.spiral_m2,
        };
        let mut chain = Chain {
            model,
            goal,
            step_m: samples.step_m,
            knot: 0,
            heading_rad: 0.0,
        };
        let mut joint = chain.begin(&pieces[0], pieces.len() > 2);
        for (index, piece) in pieces.iter().enumerate() {
            let next_joint = match (pieces.get(index + 1), goal.end) {
                (Some(next), _) => chain.joint(piece, next),
                (None, Some(_)) => Joint::anchor(piece),
                (None, None) => Joint::Shared,
            };
            chain.add(piece, joint, next_joint.carved_m());
            joint = next_joint;
        }
        if let Some(tangent) = goal.end {
            chain.finish(tangent, joint.carved_m());
        }
        chain.model
    }
}

/// How one piece leads into the next.
#[derive(Clone, Copy)]
enum Joint {
    /// One of them is a spiral, and takes its curvature from the other.
    Shared,
    /// One spiral, which replaces this much of each piece.
    Transition(f64),
    /// Two spirals with a free knot between them, which replace this much of each piece.
    Bend(f64),
}

impl Joint {
    /// Room for a piece to reach a given tangent.
    fn anchor(piece: &Piece) -> Self {
        Self::Bend(piece.length_m * MAX_JOINT_SHARE)
    }

    fn carved_m(self) -> f64 {
        match self {
            Self::Shared => 0.0,
            Self::Transition(carved_m) | Self::Bend(carved_m) => carved_m,
        }
    }
}

/// A model that is being built, with the knot and the heading on which it ends so far.
struct Chain {
    model: Model,
    goal: Goal,
    step_m: f64,
    knot: usize,
    heading_rad: f64,
}

impl Chain {
    fn parameter(&mut self, value: f64, low: f64, high: f64) -> usize {
        self.model.parameters.push(Parameter {
            value: value.max(low).min(high),
            low,
            high,
        });
        self.model.parameters.len() - 1
    }

    fn fixed(&mut self, value: f64) -> usize {
        self.parameter(value, value, value)
    }

    fn free_knot(&mut self, curvature: f64) -> usize {
        let limit = 1.0 / self.goal.min_radius_m;
        self.parameter(curvature, -limit, limit)
    }

    fn extend(&mut self, length_m: f64, knot: usize) {
        let length = self.parameter(length_m, MIN_LENGTH_STEPS * self.step_m, f64::INFINITY);
        self.model.segments.push(Slots {
            length,
            knots: [self.knot, knot],
        });
        self.knot = knot;
    }

    /// Two spirals that together turn to `heading_rad`.
    fn bend(&mut self, length_m: f64, heading_rad: f64, knot: usize) {
        let ends = self.model.parameters[self.knot].value + self.model.parameters[knot].value;
        let peak = self.free_knot((heading_rad - self.heading_rad) / (length_m / 2.0) - ends / 2.0);
        self.extend(length_m / 2.0, peak);
        self.extend(length_m / 2.0, knot);
    }

    /// With `more_to_come`, the later pieces have the freedom to make up for a small misfit here.
    fn begin(&mut self, first: &Piece, more_to_come: bool) -> Joint {
        let drawn_rad = first.heading_rad(0.0);
        let Some(tangent) = self.goal.start else {
            self.parameter(drawn_rad, f64::NEG_INFINITY, f64::INFINITY);
            self.knot = self.free_knot(first.curvature(0.0));
            return Joint::Shared;
        };
        self.heading_rad = drawn_rad + wrap_angle(tangent.heading_rad - drawn_rad);
        self.fixed(self.heading_rad);
        self.knot = self.fixed(tangent.curvature);
        let agrees = self.is_slight(
            (self.heading_rad - drawn_rad).abs(),
            tangent.curvature - first.curvature(0.0),
            first.length_m,
        );
        match first.shape {
            Shape::Spiral if agrees && more_to_come => Joint::Shared,
            _ => Joint::anchor(first),
        }
    }

    /// Whether a kink and a jump in curvature are small enough for a piece of `length_m` to absorb.
    fn is_slight(&self, kink_rad: f64, jump: f64, length_m: f64) -> bool {
        (kink_rad + jump.abs() * length_m / 3.0) * length_m < SHARED_SWAY_PIXELS * self.goal.pixel_m
    }

    fn joint(&self, before: &Piece, after: &Piece) -> Joint {
        let kink_rad = (after.heading_rad(0.0) - before.heading_rad(before.length_m)).abs();
        let room_m = MAX_JOINT_SHARE * before.length_m.min(after.length_m);
        let jump = after.curvature(0.0) - before.curvature(before.length_m);
        let shorter_m = before.length_m.min(after.length_m);
        match (before.shape, after.shape) {
            _ if kink_rad > KINK_RAD => Joint::Bend(
                (kink_rad * self.goal.min_radius_m)
                    .max(1.5 * self.step_m)
                    .min(room_m),
            ),
            (Shape::Line, Shape::Line) => Joint::Bend(room_m / 2.0),
            (Shape::Spiral, _) | (_, Shape::Spiral)
                if self.is_slight(kink_rad, jump, shorter_m) =>
            {
                Joint::Shared
            }
            _ => Joint::Transition(room_m / 2.0),
        }
    }

    /// Adds `joint`, and then `piece` without its last `carved_m`.
    fn add(&mut self, piece: &Piece, joint: Joint, carved_m: f64) {
        let from_m = joint.carved_m();
        let to_m = piece.length_m - carved_m;
        let first_knot = match (piece.shape, joint) {
            (Shape::Line, _) => self.fixed(0.0),
            _ if piece.held => self.fixed(piece.curvature(from_m)),
            (Shape::Spiral, Joint::Shared) => self.knot,
            _ => self.free_knot(piece.curvature(from_m)),
        };
        let sides = if self.model.segments.is_empty() {
            1.0
        } else {
            2.0
        };
        match joint {
            Joint::Shared => {
                self.knot = first_knot;
                if let Some(before) = self.model.segments.last_mut() {
                    before.knots[1] = first_knot;
                }
            }
            Joint::Transition(carved_m) => self.extend(sides * carved_m, first_knot),
            Joint::Bend(carved_m) => {
                self.bend(sides * carved_m, piece.heading_rad(from_m), first_knot);
            }
        }
        let last_knot = match piece.shape {
            Shape::Spiral => self.free_knot(piece.curvature(to_m)),
            Shape::Line | Shape::Arc => first_knot,
        };
        self.extend(to_m - from_m, last_knot);
        self.heading_rad = piece.heading_rad(to_m);
    }

    fn finish(&mut self, tangent: Tangent, length_m: f64) {
        let heading_rad = self.heading_rad + wrap_angle(tangent.heading_rad - self.heading_rad);
        let knot = self.fixed(tangent.curvature);
        self.bend(length_m, heading_rad, knot);
        self.model.end_heading_rad = Some(heading_rad);
    }
}
