//! The middle of the lanes that the route takes, from just behind the vehicle to as far as it
//! plans.

use crate::geometry::{Point, Vertex};
use crate::network::{Network, TrackId};

const BEHIND_M: f64 = 30.0;

/// Curvature is taken over this length.
const BEND_M: f64 = 2.0;

/// However tight the bend, the vehicle creeps round it.
const CREEP_MS: f64 = 1.3;

#[derive(Clone, Copy, Default)]
pub struct Knot {
    pub position: Point,
    pub direction: Point,
    pub z_m: f64,
    pub curvature: f64,
    /// The square of the highest speed from which all that follows can be met gently.
    pub most_ms2: f64,
}

/// Distances are readings of the vehicle's odometer.
#[derive(Default)]
pub struct Line {
    first_m: f64,
    step_m: f64,
    knots: Vec<Knot>,
}

/// How briskly a vehicle drives.
#[derive(Clone, Copy)]
pub struct Manner {
    pub cornering_ms2: f64,
    pub easing_ms2: f64,
    pub top_ms: f64,
}

/// The place at a distance along some tracks, and the speed limit there. Beyond their ends the way
/// goes straight on.
fn along(
    network: &Network,
    tracks: &mut &[TrackId],
    zero_m: &mut f64,
    reading_m: f64,
) -> (Vertex, f64) {
    while let [first, _, ..] = **tracks
        && reading_m > *zero_m + network.track(first).path.length_m()
    {
        (*zero_m, *tracks) = (*zero_m + network.track(first).path.length_m(), &tracks[1..]);
    }
    let track = network.track(tracks[0]);
    let mut vertex = track.path.at(reading_m - *zero_m);
    vertex.pose.position = vertex.pose.local(reading_m - *zero_m - vertex.at_m, 0.0);
    (vertex, track.limit_ms.into())
}

impl Line {
    /// The first of the `tracks` begins at the reading `zero_m`.
    pub fn lay(
        &mut self,
        network: &Network,
        (mut tracks, mut zero_m): (&[TrackId], f64),
        [reading_m, speed_ms]: [f64; 2],
        manner: Manner,
    ) {
        let soon_ms = speed_ms + 5.0;
        self.step_m = if speed_ms < 16.0 { 1.0 } else { 2.0 };
        self.first_m = ((reading_m - BEHIND_M) / self.step_m).floor() * self.step_m;
        let count =
            ((BEHIND_M + 30.0 + 3.0 * soon_ms + soon_ms * soon_ms / (2.0 * manner.easing_ms2))
                / self.step_m) as usize;
        self.knots.clear();
        self.knots.extend((0..count).map(|index| {
            let (at, limit_ms) = along(
                network,
                &mut tracks,
                &mut zero_m,
                self.first_m + self.step_m * index as f64,
            );
            Knot {
                position: at.pose.position,
                direction: at.pose.direction(),
                z_m: at.z_m,
                curvature: 0.0,
                most_ms2: limit_ms.min(manner.top_ms).powi(2),
            }
        }));
        let (reach, mut next_ms2) = ((BEND_M / 2.0 / self.step_m).ceil() as usize, f64::MAX);
        for index in (0..count).rev() {
            let [before, after] = [index.saturating_sub(reach), (index + reach).min(count - 1)];
            let curvature = self.knots[before]
                .direction
                .angle_to(self.knots[after].direction)
                / (self.step_m * (after - before) as f64);
            // Best's equation 3.11, with a share of the friction.
            let in_the_bend_ms2 =
                (manner.cornering_ms2 / curvature.abs().max(1e-9)).max(CREEP_MS * CREEP_MS);
            next_ms2 = self.knots[index]
                .most_ms2
                .min(in_the_bend_ms2)
                .min(next_ms2 + 2.0 * manner.easing_ms2 * self.step_m);
            (self.knots[index].curvature, self.knots[index].most_ms2) = (curvature, next_ms2);
        }
    }

    pub fn at(&self, reading_m: f64) -> Knot {
        let along = (reading_m - self.first_m) / self.step_m;
        let index = (along as usize).min(self.knots.len() - 2);
        let ([a, b], t) = (
            [index, index + 1].map(|it| &self.knots[it]),
            along - index as f64,
        );
        let mix = |a: f64, b: f64| a + (b - a) * t.clamp(0.0, 1.0);
        Knot {
            position: a.position.lerp(b.position, t),
            direction: a
                .direction
                .lerp(b.direction, t.clamp(0.0, 1.0))
                .normalize_or(a.direction),
            z_m: mix(a.z_m, b.z_m),
            curvature: mix(a.curvature, b.curvature),
            most_ms2: mix(a.most_ms2, b.most_ms2),
        }
    }

    /// The reading that is nearest to a point within a span, and how far to the left of the line
    /// the point is.
    pub fn locate(&self, point: Point, span_m: [f64; 2]) -> [f64; 2] {
        let [first, last] = span_m
            .map(|it| (((it - self.first_m) / self.step_m) as usize).min(self.knots.len() - 1));
        let nearer = |best: (f64, usize), index: usize| {
            Some((self.knots[index].position.distance_squared(point), index))
                .filter(|it| it.0 < best.0)
                .unwrap_or(best)
        };
        let mut reading_m =
            self.first_m + self.step_m * (first..=last).fold((f64::MAX, first), nearer).1 as f64;
        reading_m += self
            .at(reading_m)
            .direction
            .dot(point - self.at(reading_m).position);
        let near = self.at(reading_m);
        [reading_m, near.direction.perp_dot(point - near.position)]
    }
}
