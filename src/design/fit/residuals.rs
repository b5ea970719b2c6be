//! How far a model is from its samples, with analytic derivatives.
//!
//! Adding curvature at one place swings the rest of the curve about that place. So the derivative
//! of a position with respect to a knot is an integral of lever arms, weighted by the knot's hat
//! function, and two moments for each end of each segment give all of them.

use glam::DVec3;
use nalgebra::{DMatrix, DVector};

use super::Samples;
use super::model::{Model, Slots};
use crate::geometry::{Point, Pose, Segment, quadrature};

/// A sample may slip along the curve far more cheaply than it may lie beside it.
const SLIP_WEIGHT: f64 = 0.12;

/// Residuals, and a column of derivatives for each of them.
pub struct Linearised {
    pub residuals: DVector<f64>,
    pub gradients: DMatrix<f64>,
}

/// The first `length_m` of a segment, with ∫w ds and ∫w·position ds for its two hat functions.
struct Stretch {
    slots: Slots,
    segment: Segment,
    start: Pose,
    end: Pose,
    length_m: f64,
    moments: [(f64, Point); 2],
}

impl Stretch {
    fn new(slots: Slots, segment: Segment, start: Pose, length_m: f64) -> Self {
        let end = segment.pose_at(start, length_m);
        Self {
            slots,
            segment,
            start,
            end,
            length_m,
            moments: [(0.0, Point::ZERO); 2],
        }
    }

    fn with_moments(mut self) -> Self {
        let turn_rad = self.segment.max_curvature() * self.length_m;
        for (at_m, weight) in quadrature(self.length_m, turn_rad / 3.0) {
            let position = self.segment.pose_at(self.start, at_m).position;
            let share = at_m / self.segment.length_m;
            for (moment, hat) in self.moments.iter_mut().zip([1.0 - share, share]) {
                *moment = (moment.0 + hat * weight, moment.1 + position * hat * weight);
            }
        }
        self
    }

    /// Reports how this stretch's parameters move and turn a later `point`.
    fn swing(&self, point: Point, mut add: impl FnMut(usize, DVec3)) {
        let [early, late] = self
            .moments
            .map(|(mass, sum)| (point * mass - sum).perp().extend(mass));
        let chord = (self.end.position - self.start.position).extend(0.0);
        let bent = early * self.segment.curvature_start + late * self.segment.curvature_end;
        add(self.slots.knots[0], early);
        add(self.slots.knots[1], late);
        add(self.slots.length, (chord + bent) / self.segment.length_m);
    }
}

/// A model laid out in the plane.
pub struct Curve<'a> {
    model: &'a Model,
    stretches: Vec<Stretch>,
    length_m: f64,
}

impl<'a> Curve<'a> {
    pub fn new(model: &'a Model) -> Self {
        let spline = model.spline();
        let stretches =
            spline
                .placed()
                .zip(&model.segments)
                .map(|((_, start, segment), &slots)| {
                    Stretch::new(slots, segment, start, segment.length_m).with_moments()
                });
        Self {
            model,
            stretches: stretches.collect(),
            length_m: spline.length_m(),
        }
    }

    /// The segment that holds a fraction of the whole length, and its part up to there.
    fn stretch_to(&self, fraction: f64) -> (usize, Stretch) {
        let (mut index, mut left_m) = (0, fraction * self.length_m);
        while index + 1 < self.stretches.len() && left_m > self.stretches[index].length_m {
            left_m -= self.stretches[index].length_m;
            index += 1;
        }
        let whole = &self.stretches[index];
        (
            index,
            Stretch::new(whole.slots, whole.segment, whole.start, left_m),
        )
    }

    pub fn pose(&self, fraction: f64) -> Pose {
        self.stretch_to(fraction).1.end
    }

    /// Fills `by_parameter` with the derivatives of x, y and heading at a fraction of the length.
    fn derivatives(&self, fraction: f64, by_parameter: &mut [DVec3]) {
        let (holder, part) = self.stretch_to(fraction);
        let (part, whole) = (part.with_moments(), &self.stretches[..holder]);
        let point = part.end.position;
        by_parameter.fill(DVec3::ZERO);
        by_parameter[Model::HEADING] = (point - self.model.origin).perp().extend(1.0);
        for stretch in whole.iter().chain([&part]) {
            stretch.swing(point, |parameter, change| by_parameter[parameter] += change);
        }
        // The sample stays at its fraction of the whole, so a longer segment also slides it along.
        let along = part
            .end
            .direction()
            .extend(part.segment.curvature_at(part.length_m));
        for (index, stretch) in self.stretches.iter().enumerate() {
            let passed = if index == holder {
                part.length_m / stretch.length_m
            } else {
                f64::from(index < holder)
            };
            by_parameter[stretch.slots.length] += along * (fraction - passed);
        }
    }
}

/// What is compared with the samples.
#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    /// Nearly linear in the parameters, so it converges from a rough start.
    Heading,
    Position,
    /// The end's position, and its heading if that is given.
    End,
}

/// One residual: its value, and how it follows the x, y and heading of the curve at a fraction.
struct Term {
    value: f64,
    fraction: f64,
    slope: DVec3,
}

impl Measure {
    fn terms(self, curve: &Curve, samples: &Samples) -> Vec<Term> {
        let steps = samples.headings_rad.len() as f64;
        match self {
            Self::Heading => {
                let term = |(index, drawn_rad): (usize, &f64)| {
                    let fraction = (index as f64 + 0.5) / steps;
                    let value = curve.pose(fraction).heading_rad - drawn_rad;
                    Term {
                        value,
                        fraction,
                        slope: DVec3::Z,
                    }
                };
                samples.headings_rad.iter().enumerate().map(term).collect()
            }
            Self::Position => {
                let inner = samples.points.iter().enumerate().skip(1);
                let terms =
                    inner.flat_map(|(index, &point)| beside(curve, index as f64 / steps, point));
                // The end counts as a tenth of all the samples, which leaves little to close later.
                let weight = (steps / 10.0).sqrt();
                let ends = Self::End.terms(curve, samples).into_iter();
                let weighted = |term: Term| Term {
                    value: term.value * weight,
                    slope: term.slope * weight,
                    ..term
                };
                terms.chain(ends.map(weighted)).collect()
            }
            Self::End => {
                let end = curve.pose(1.0);
                let miss = end.position - samples.points[samples.points.len() - 1];
                let lever_m = 10.0 * samples.step_m;
                let turn = curve.model.end_heading_rad.map(|wanted_rad| {
                    ((end.heading_rad - wanted_rad) * lever_m, DVec3::Z * lever_m)
                });
                let terms = [(miss.x, DVec3::X), (miss.y, DVec3::Y)]
                    .into_iter()
                    .chain(turn);
                terms
                    .map(|(value, slope)| Term {
                        value,
                        fraction: 1.0,
                        slope,
                    })
                    .collect()
            }
        }
    }

    pub fn cost(self, model: &Model, samples: &Samples) -> f64 {
        self.terms(&Curve::new(model), samples)
            .iter()
            .map(|term| term.value.powi(2))
            .sum()
    }

    pub fn linearise(self, model: &Model, samples: &Samples) -> Linearised {
        let curve = Curve::new(model);
        let terms = self.terms(&curve, samples);
        let mut gradients = DMatrix::zeros(model.parameters.len(), terms.len());
        let mut by_parameter = vec![DVec3::ZERO; model.parameters.len()];
        let mut evaluated_at = None;
        for (term, mut column) in terms.iter().zip(gradients.column_iter_mut()) {
            if evaluated_at.replace(term.fraction) != Some(term.fraction) {
                curve.derivatives(term.fraction, &mut by_parameter);
            }
            for (entry, change) in column.iter_mut().zip(&by_parameter) {
                *entry = change.dot(term.slope);
            }
        }
        let residuals = DVector::from_iterator(terms.len(), terms.iter().map(|term| term.value));
        Linearised {
            residuals,
            gradients,
        }
    }
}

/// The miss across and along the curve, whose own frame turns with its heading.
fn beside(curve: &Curve, fraction: f64, point: Point) -> [Term; 2] {
    let pose = curve.pose(fraction);
    let (tangent, miss) = (pose.direction(), pose.position - point);
    let (along_m, across_m) = (tangent.dot(miss), tangent.perp_dot(miss));
    [
        Term {
            value: across_m,
            fraction,
            slope: tangent.perp().extend(-along_m),
        },
        Term {
            value: along_m * SLIP_WEIGHT,
            fraction,
            slope: tangent.extend(across_m) * SLIP_WEIGHT,
        },
    ]
}

#[cfg(test)]
mod tests {
    use super::super::{Goal, pieces};
    use super::*;

    #[test]
    fn analytic_derivatives_agree_with_finite_differences() {
        let wave: Vec<Point> = (0..80)
            .map(|i| Point::new(f64::from(i) * 4.0, 40.0 * (f64::from(i) / 9.0).sin()))
            .collect();
        let samples = Samples::new(&wave, 1.0);
        let goal = Goal {
            pixel_m: 1.0,
            min_radius_m: 5.0,
            start: None,
            end: None,
        };
        let model = Model::join(&pieces::find(&samples, 1.0, 1.0), &samples, goal);
        let here = Measure::Position.linearise(&model, &samples);
        for index in 0..model.parameters.len() {
            let mut moved = model.clone();
            moved.parameters[index].value += 1e-8;
            let there = Measure::Position.linearise(&moved, &samples).residuals;
            let (numeric, analytic) = ((there - &here.residuals) / 1e-8, here.gradients.row(index));
            assert!((numeric.transpose() - analytic).norm() <= 1e-3 * (1.0 + analytic.norm()));
        }
    }
}
