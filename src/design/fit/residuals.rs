//! How far a model is from its samples, with analytic derivatives.
//!
//! Adding curvature at one place swings the rest of the curve about that place. So the derivative
//! of a position with respect to a knot is an integral of lever arms, weighted by the knot's hat
//! function, and two moments for each end of each segment give all of them.

use glam::DVec3;
use nalgebra::{DMatrix, DVector};

use super::Samples;
use super::model::{Model, Slots};
use crate::geometry::{Point, Pose, Rule, Segment};

/// A sample may slip along the curve far more cheaply than it may lie beside it.
const SLIP_WEIGHT: f64 = 0.12;

/// A spiral that is a metre too short costs as much as a sample that misses by this many metres.
const SPIRAL_WEIGHT: f64 = 12.0;

/// Spirals are asked to be this many times their least length, so that the penalty settles on the
/// safe side.
const SPIRAL_MARGIN: f64 = 1.05;

/// Any change of curvature costs a little, so that a hook or a kink must earn its place. A change
/// of [`FAIRNESS_TURN_RAD`] a step costs about as much as a sample that misses by this many steps.
const FAIRNESS_MISS_STEPS: f64 = 0.5;

/// Where the turn in each step changes by more than this, the cost grows slowly, which leaves real
/// corners sharp.
const FAIRNESS_TURN_RAD: f64 = 0.02;

/// An error in the heading at the end counts as the miss that it would make over this many steps.
const END_LEVER_STEPS: f64 = 10.0;

/// Residuals, and a column of derivatives for each of them.
pub struct Linearised {
    pub residuals: DVector<f64>,
    pub gradients: DMatrix<f64>,
}

/// The first `length_m` of a segment, with ∫w ds and ∫w·position ds for its two hat functions.
#[derive(Clone, Copy)]
struct Stretch {
    slots: Slots,
    segment: Segment,
    start: Pose,
    end: Pose,
    length_m: f64,
    moments: [(f64, Point); 2],
}

impl Stretch {
    /// Integrating by parts turns the moments into integrals of the tangent, as the position is.
    fn new(slots: Slots, segment: Segment, start: Pose, length_m: f64, rule: Rule) -> Self {
        let mut sums = [Point::ZERO; 3];
        for (at_m, weight) in rule.points(length_m, segment.max_curvature() * length_m) {
            let step = Point::from_angle(start.heading_rad + segment.turn_rad(at_m)) * weight;
            sums = [
                sums[0] + step,
                sums[1] + step * at_m,
                sums[2] + step * at_m * at_m,
            ];
        }
        let end = Pose::new(
            start.position + sums[0],
            start.heading_rad + segment.turn_rad(length_m),
        );
        let late_mass = length_m * length_m / (2.0 * segment.length_m);
        let late = end.position * late_mass - sums[2] / (2.0 * segment.length_m);
        let moments = [
            (
                length_m - late_mass,
                end.position * length_m - sums[1] - late,
            ),
            (late_mass, late),
        ];
        Self {
            slots,
            segment,
            start,
            end,
            length_m,
            moments,
        }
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

/// A place at a fraction of a curve's length: the segment that holds it, and its part up to there.
struct Spot {
    fraction: f64,
    holder: usize,
    part: Stretch,
}

/// A model laid out in the plane.
pub struct Curve<'a> {
    model: &'a Model,
    stretches: Vec<Stretch>,
    length_m: f64,
}

impl<'a> Curve<'a> {
    pub fn new(model: &'a Model) -> Self {
        let mut start = Pose::new(model.origin, model.parameters[Model::HEADING].value);
        let stretch = |&slots: &Slots| {
            let segment = model.segment(slots);
            let stretch = Stretch::new(slots, segment, start, segment.length_m, Rule::FINE);
            start = stretch.end;
            stretch
        };
        let stretches: Vec<Stretch> = model.segments.iter().map(stretch).collect();
        Self {
            model,
            length_m: stretches.iter().map(|stretch| stretch.length_m).sum(),
            stretches,
        }
    }

    fn spot(&self, fraction: f64) -> Spot {
        let mut holder = 0;
        let mut left_m = fraction * self.length_m;
        while holder + 1 < self.stretches.len() && left_m > self.stretches[holder].length_m {
            left_m -= self.stretches[holder].length_m;
            holder += 1;
        }
        let whole = &self.stretches[holder];
        Spot {
            fraction,
            holder,
            part: Stretch::new(
                whole.slots,
                whole.segment,
                whole.start,
                left_m,
                if fraction < 1.0 {
                    Rule::QUICK
                } else {
                    Rule::FINE
                },
            ),
        }
    }

    /// Fills `by_parameter` with the derivatives of x, y and heading at a spot.
    fn derivatives(
        &self,
        &Spot {
            fraction,
            holder,
            part,
        }: &Spot,
        by_parameter: &mut [DVec3],
    ) {
        let whole = &self.stretches[..holder];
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

/// One residual: its value, and how it follows the x, y and heading of the curve at its spot.
type Term = (f64, DVec3);

impl Measure {
    /// Reports the residuals, spot by spot.
    fn terms(self, curve: &Curve, samples: &Samples, mut report: impl FnMut(&Spot, &[Term])) {
        let steps = samples.headings_rad.len() as f64;
        let mut end_weight = 1.0;
        match self {
            Self::Heading => {
                for (index, drawn_rad) in samples.headings_rad.iter().enumerate() {
                    let spot = curve.spot((index as f64 + 0.5) / steps);
                    report(&spot, &[(spot.part.end.heading_rad - drawn_rad, DVec3::Z)]);
                }
                return;
            }
            Self::Position => {
                for (index, &point) in samples.points.iter().enumerate().skip(1) {
                    let spot = curve.spot(index as f64 / steps);
                    report(&spot, &beside(spot.part.end, point));
                }
                // The end counts as a tenth of all the samples, which leaves little to close later.
                end_weight = (steps / 10.0).sqrt();
            }
            Self::End => {}
        }
        let spot = curve.spot(1.0);
        let lever_m = END_LEVER_STEPS * samples.step_m;
        let miss = spot.part.end.position
            - if self == Self::End {
                samples.end
            } else {
                samples.points[samples.points.len() - 1]
            };
        let turn = curve.model.end_heading_rad.map(|wanted_rad| {
            (
                (spot.part.end.heading_rad - wanted_rad) * lever_m,
                DVec3::Z * lever_m,
            )
        });
        for (value, slope) in [(miss.x, DVec3::X), (miss.y, DVec3::Y)]
            .into_iter()
            .chain(turn)
        {
            report(&spot, &[(value * end_weight, slope * end_weight)]);
        }
    }

    /// For each spiral that may be too short for its change of curvature, a residual and its
    /// slopes.
    fn shortfalls(self, model: &Model) -> impl Iterator<Item = (f64, [(usize, f64); 3])> {
        let limited = model.segments.iter().filter(move |slots| {
            self == Self::Position && model.spiral_m2 > 0.0 && slots.knots[0] != slots.knots[1]
        });
        limited.map(|&slots| {
            let segment = model.segment(slots);
            let spiral_m2 = SPIRAL_MARGIN * model.spiral_m2;
            let change = segment.curvature_end - segment.curvature_start;
            let short_m = change.abs() * spiral_m2 - segment.length_m;
            let weight = if short_m > 0.0 { SPIRAL_WEIGHT } else { 0.0 };
            let by_knot = weight * spiral_m2.copysign(change);
            (
                weight * short_m,
                [
                    (slots.length, -weight),
                    (slots.knots[0], -by_knot),
                    (slots.knots[1], by_knot),
                ],
            )
        })
    }

    /// The same for every change of curvature, and then the shortfalls.
    fn penalties(
        self,
        model: &Model,
        samples: &Samples,
    ) -> impl Iterator<Item = (f64, [(usize, f64); 3])> {
        let spirals = model
            .segments
            .iter()
            .filter(move |slots| self == Self::Position && slots.knots[0] != slots.knots[1]);
        let weight_m = FAIRNESS_MISS_STEPS * samples.step_m;
        let scale_m = samples.step_m / FAIRNESS_TURN_RAD;
        let changes = spirals.map(move |&slots| {
            let segment = model.segment(slots);
            let change = (segment.curvature_end - segment.curvature_start) * scale_m;
            let by_knot = weight_m * scale_m / change.hypot(1.0);
            (
                weight_m * change.asinh(),
                [
                    (slots.length, 0.0),
                    (slots.knots[0], -by_knot),
                    (slots.knots[1], by_knot),
                ],
            )
        });
        changes.chain(self.shortfalls(model))
    }

    pub fn cost(self, model: &Model, samples: &Samples) -> f64 {
        let mut cost: f64 = self
            .penalties(model, samples)
            .map(|(value, _)| value * value)
            .sum();
        self.terms(&Curve::new(model), samples, |_, terms| {
            cost += terms.iter().map(|(value, _)| value * value).sum::<f64>()
        });
        cost
    }

    pub fn linearise(self, model: &Model, samples: &Samples) -> Linearised {
        let curve = Curve::new(model);
        let count = model.parameters.len();
        let mut values = Vec::new();
        let mut columns = Vec::new();
        let mut by_parameter = vec![DVec3::ZERO; count];
        self.terms(&curve, samples, |spot, terms| {
            curve.derivatives(spot, &mut by_parameter);
            for &(value, slope) in terms {
                values.push(value);
                columns.extend(by_parameter.iter().map(|change| change.dot(slope)));
            }
        });
        for (value, slopes) in self.penalties(model, samples) {
            let first = columns.len();
            values.push(value);
            columns.resize(first + count, 0.0);
            for (parameter, slope) in slopes {
                columns[first + parameter] += slope;
            }
        }
        Linearised {
            gradients: DMatrix::from_vec(count, values.len(), columns),
            residuals: DVector::from_vec(values),
        }
    }
}

/// How far along the curve it misses its samples by most.
pub fn worst_place_m(model: &Model, samples: &Samples) -> f64 {
    let curve = Curve::new(model);
    let mut worst = (0.0, 0.0);
    Measure::Position.terms(&curve, samples, |spot, terms| {
        if spot.fraction < 1.0 && terms[0].0.abs() > worst.0 {
            worst = (terms[0].0.abs(), spot.fraction);
        }
    });
    worst.1 * curve.length_m
}

/// The miss across and along the curve, whose own frame turns with its heading.
fn beside(pose: Pose, point: Point) -> [Term; 2] {
    let tangent = pose.direction();
    let miss = pose.position - point;
    let along_m = tangent.dot(miss);
    let across_m = tangent.perp_dot(miss);
    [
        (across_m, tangent.perp().extend(-along_m)),
        (
            along_m * SLIP_WEIGHT,
            tangent.extend(across_m) * SLIP_WEIGHT,
        ),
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
        let samples = Samples::new(&wave, 200);
        let goal = Goal {
            spiral_m2: 3000.0,
            ..Goal::new(1.0, 5.0)
        };
        let model = Model::join(&pieces::find(&samples, 1.0, 1.0), &samples, goal);
        let here = Measure::Position.linearise(&model, &samples);
        for index in 0..model.parameters.len() {
            let mut moved = model.clone();
            moved.parameters[index].value += 1e-8;
            let there = Measure::Position.linearise(&moved, &samples).residuals;
            let numeric = (there - &here.residuals) / 1e-8;
            let analytic = here.gradients.row(index);
            assert!((numeric.transpose() - analytic).norm() <= 1e-3 * (1.0 + analytic.norm()));
        }
    }
}
