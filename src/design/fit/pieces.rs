//! Splits a stroke into lines, arcs and spirals by dynamic programming.
//!
//! Heading is constant, linear or quadratic in distance on these shapes, so its integral is a
//! polynomial of degree one, two or three. Fitting the integral, and not the heading itself, makes
//! the residual a sideways distance, and lets the tolerance be stated in pixels.

use super::Samples;
#[cfg(feature = "gui")]
use crate::geometry::Segment;

/// Wobble with no more than this root mean square, in pixels, is the hand and not the design.
const WOBBLE_PIXELS: f64 = 0.7;

/// A piece that even a spiral misses by this much costs more than several would, and so do all
/// longer ones.
const HOPELESS: f64 = 600.0;

/// The fewest steps in a piece: enough to determine a spiral.
const MIN_STEPS: usize = 4;

/// An error that a hand's wobble explains costs this share of any other.
const WOBBLE_COST_SHARE: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Line,
    Arc,
    Spiral,
}

impl Shape {
    const ALL: [Self; 3] = [Self::Line, Self::Arc, Self::Spiral];

    /// What a piece must save to be worth having, in squared pixels along a length in pixels.
    fn charge(self) -> f64 {
        match self {
            Self::Line => 30.0,
            Self::Arc => 38.0,
            Self::Spiral => 60.0,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub shape: Shape,
    pub length_m: f64,
    /// Heading, curvature and the rate of change of curvature, in the middle of the piece.
    middle: [f64; 3],
    /// An arc whose radius the solver must leave alone.
    pub held: bool,
}

impl Piece {
    /// The piece for a segment that is known already, and begins on `heading_rad`.
    #[cfg(feature = "gui")]
    pub fn of(segment: Segment, heading_rad: f64) -> Self {
        let shape = match segment {
            _ if segment.is_line() => Shape::Line,
            _ if segment.is_arc() => Shape::Arc,
            _ => Shape::Spiral,
        };
        let half_m = segment.length_m / 2.0;
        let change = segment.curvature_end - segment.curvature_start;
        let middle = [
            heading_rad + segment.turn_rad(half_m),
            segment.curvature_at(half_m),
            change / segment.length_m,
        ];
        Self {
            shape,
            length_m: segment.length_m,
            middle,
            held: false,
        }
    }

    #[cfg(feature = "gui")]
    pub fn hold_at(&mut self, curvature: f64) {
        self.middle[1] = curvature;
        self.held = true;
    }

    pub fn heading_rad(&self, at_m: f64) -> f64 {
        let x = at_m - self.length_m / 2.0;
        self.middle[0] + x * (self.middle[1] + x * self.middle[2] / 2.0)
    }

    pub fn curvature(&self, at_m: f64) -> f64 {
        self.middle[1] + (at_m - self.length_m / 2.0) * self.middle[2]
    }
}

/// Running sums of the heading's integral `y` over the steps `x` of one piece.
#[derive(Clone, Copy, Default)]
struct Sums {
    steps: f64,
    /// Taken off every heading, to keep the sums small.
    base_rad: f64,
    y: f64,
    squares: f64,
    /// Σy, Σxy, Σx²y and Σx³y.
    moments: [f64; 4],
}

impl Sums {
    fn push(&mut self, heading_rad: f64) {
        self.steps += 1.0;
        self.y += heading_rad - self.base_rad;
        self.squares += self.y * self.y;
        let mut term = self.y;
        for moment in &mut self.moments {
            *moment += term;
            term *= self.steps;
        }
    }

    /// The coefficient and the squared norm of each discrete Chebyshev polynomial.
    fn terms(&self) -> [(f64, f64); 4] {
        let n = self.steps + 1.0;
        let c = self.steps / 2.0;
        let [m0, m1, m2, m3] = self.moments;
        let centred_1 = m1 - c * m0;
        let centred_2 = m2 - 2.0 * c * m1 + c * c * m0;
        let centred_3 = m3 - 3.0 * c * m2 + 3.0 * c * c * m1 - c * c * c * m0;
        let norm_1 = n * (n * n - 1.0) / 12.0;
        let norm_2 = norm_1 * (n * n - 4.0) / 15.0;
        let norm_3 = norm_2 * (n * n - 9.0) * 9.0 / 140.0;
        [
            (m0 / n, n),
            (centred_1 / norm_1, norm_1),
            ((centred_2 - m0 * (n * n - 1.0) / 12.0) / norm_2, norm_2),
            (
                (centred_3 - centred_1 * (3.0 * n * n - 7.0) / 20.0) / norm_3,
                norm_3,
            ),
        ]
    }

    /// The squared error that each shape leaves, in steps.
    fn errors(&self) -> [f64; 3] {
        let [mean, line, arc, spiral] = self.terms().map(|(weight, norm)| weight * weight * norm);
        let left = self.squares - mean - line;
        [left, left - arc, left - arc - spiral]
    }

    fn piece(&self, shape: Shape, step_m: f64) -> Piece {
        let [_, (linear, _), (square, _), (cube, _)] = self.terms();
        let square = if shape == Shape::Line { 0.0 } else { square };
        let cube = if shape == Shape::Spiral { cube } else { 0.0 };
        let slope = linear - cube * (3.0 * (self.steps + 1.0).powi(2) - 7.0) / 20.0;
        let middle = [
            self.base_rad + slope,
            2.0 * square / step_m,
            6.0 * cube / step_m.powi(2),
        ];
        Piece {
            shape,
            length_m: self.steps * step_m,
            middle,
            held: false,
        }
    }
}

/// The cheapest sequence of pieces, with each shape's charge multiplied by `charge`.
pub fn find(samples: &Samples, pixel_m: f64, charge: f64) -> Vec<Piece> {
    let headings_rad = &samples.headings_rad;
    let step_pixels = samples.step_m / pixel_m;
    let mut costs = vec![f64::INFINITY; headings_rad.len() + 1];
    let mut last_piece = vec![(Shape::Line, Sums::default()); costs.len()];
    costs[0] = 0.0;
    for first in 0..headings_rad.len() {
        let mut sums = Sums {
            base_rad: headings_rad[first],
            ..Sums::default()
        };
        for (end, &heading_rad) in (first + 1..).zip(&headings_rad[first..]) {
            sums.push(heading_rad);
            if end - first < MIN_STEPS {
                continue;
            }
            let wobble = WOBBLE_PIXELS.powi(2) * sums.steps * step_pixels * charge;
            let errors = sums.errors();
            if end - first > 2 * MIN_STEPS
                && errors[2] * step_pixels.powi(3) > wobble + HOPELESS * charge
            {
                break;
            }
            for (shape, error) in Shape::ALL.into_iter().zip(errors) {
                let error = error * step_pixels.powi(3);
                // Wobble is nearly free. What it still costs puts each join in its best place.
                let miss = (error - wobble).max(0.0) + WOBBLE_COST_SHARE * error;
                let cost = costs[first] + miss + shape.charge() * charge;
                if cost < costs[end] {
                    costs[end] = cost;
                    last_piece[end] = (shape, sums);
                }
            }
        }
    }
    let mut pieces = Vec::new();
    let mut end = headings_rad.len();
    while end > 0 {
        let (shape, sums) = last_piece[end];
        pieces.push(sums.piece(shape, samples.step_m));
        end -= (sums.steps as usize).max(1);
    }
    pieces.reverse();
    pieces
}
