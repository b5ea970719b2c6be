//! The reference line: the middle of the lanes that the route takes, from just behind the vehicle
//! to as far as it plans, with the speed that is comfortable at each place.

use crate::geometry::{Point, Vertex};
use crate::network::{Network, TrackId};

/// The line starts this far behind the vehicle.
const BEHIND_M: f64 = 30.0;
/// It reaches ahead by this distance, a time of travel, and the distance to stop in.
const AHEAD_M: f64 = 30.0;
const AHEAD_S: f64 = 3.0;
/// That reach allows for the vehicle to gain this much speed.
const SPEED_MARGIN_MS: f64 = 5.0;

/// The spacing of the knots.
const FINE_STEP_M: f64 = 1.0;
/// From this speed on the line is long and its bends are gentle, so the knots are further apart.
const COARSE_FROM_MS: f64 = 16.0;
const COARSE_STEP_M: f64 = 2.0;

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
    pub most_speed_squared: f64,
}

/// Distances are readings of the vehicle's odometer.
#[derive(Default)]
pub struct ReferenceLine {
    first_m: f64,
    step_m: f64,
    knots: Vec<Knot>,
}

/// How hard a vehicle corners and brakes for what it knows of in advance, and its top speed.
#[derive(Clone, Copy)]
pub struct ComfortLimits {
    pub cornering_ms2: f64,
    pub braking_ms2: f64,
    pub top_ms: f64,
}

/// A position in the frame of a reference line (its Frenet coordinates).
#[derive(Clone, Copy, Default)]
pub struct LinePosition {
    /// What the vehicle's odometer reads when it is abreast.
    pub odometer_m: f64,
    pub left_m: f64,
}

/// What is left of a route.
#[derive(Clone, Copy)]
pub struct TracksAhead<'a> {
    /// There is at least one.
    pub tracks: &'a [TrackId],
    /// The odometer reading at which the first begins.
    pub track_start_m: f64,
}

impl TracksAhead<'_> {
    /// Drops the tracks before an odometer reading, and gives the place and the speed limit there.
    /// Beyond the ends of the tracks the way goes straight on.
    fn advance_to(&mut self, network: &Network, odometer_m: f64) -> (Vertex, f64) {
        while let [first, _, ..] = *self.tracks
            && odometer_m > self.track_start_m + network.track(first).path.length_m()
        {
            self.track_start_m += network.track(first).path.length_m();
            self.tracks = &self.tracks[1..];
        }
        let track = network.track(self.tracks[0]);
        let along_m = odometer_m - self.track_start_m;
        let mut vertex = track.path.at(along_m);
        vertex.pose.position = vertex.pose.local(along_m - vertex.at_m, 0.0);
        (vertex, track.limit_ms.into())
    }
}

impl Knot {
    /// The point at a distance to the left.
    pub fn beside(&self, left_m: f64) -> Point {
        self.position + self.direction.perp() * left_m
    }
}

impl ReferenceLine {
    /// Lays the line anew about a vehicle.
    pub fn lay(
        &mut self,
        network: &Network,
        mut ahead: TracksAhead,
        odometer_m: f64,
        speed_ms: f64,
        comfort: ComfortLimits,
    ) {
        let soon_ms = speed_ms + SPEED_MARGIN_MS;
        let length_m = BEHIND_M
            + AHEAD_M
            + AHEAD_S * soon_ms
            + soon_ms * soon_ms / (2.0 * comfort.braking_ms2);
        self.step_m = if speed_ms < COARSE_FROM_MS {
            FINE_STEP_M
        } else {
            COARSE_STEP_M
        };
        self.first_m = ((odometer_m - BEHIND_M) / self.step_m).floor() * self.step_m;
        self.knots.clear();
        self.knots
            .extend((0..(length_m / self.step_m) as usize).map(|index| {
                let (at, limit_ms) =
                    ahead.advance_to(network, self.first_m + self.step_m * index as f64);
                Knot {
                    position: at.pose.position,
                    direction: at.pose.direction(),
                    z_m: at.z_m,
                    curvature: 0.0,
                    most_speed_squared: limit_ms.min(comfort.top_ms).powi(2),
                }
            }));
        self.slow_for_bends(comfort);
    }

    /// Finds the curvatures, and from the far end backwards the speeds that leave room to brake.
    fn slow_for_bends(&mut self, comfort: ComfortLimits) {
        let count = self.knots.len();
        let reach = (BEND_M / 2.0 / self.step_m).ceil() as usize;
        let mut next_squared = f64::MAX;
        for index in (0..count).rev() {
            let before = index.saturating_sub(reach);
            let after = (index + reach).min(count - 1);
            let turn_rad = self.knots[before]
                .direction
                .angle_to(self.knots[after].direction);
            let knot = &mut self.knots[index];
            knot.curvature = turn_rad / (self.step_m * (after - before) as f64);
            // Best's equation 3.11, with a share of the friction.
            let cornering_squared =
                (comfort.cornering_ms2 / knot.curvature.abs().max(1e-9)).max(CREEP_MS * CREEP_MS);
            knot.most_speed_squared = knot
                .most_speed_squared
                .min(cornering_squared)
                .min(next_squared + 2.0 * comfort.braking_ms2 * self.step_m);
            next_squared = knot.most_speed_squared;
        }
    }

    pub fn at(&self, odometer_m: f64) -> Knot {
        let along = (odometer_m - self.first_m) / self.step_m;
        let index = (along as usize).min(self.knots.len() - 2);
        let [a, b] = [index, index + 1].map(|it| &self.knots[it]);
        let t = along - index as f64;
        let mix = |a: f64, b: f64| a + (b - a) * t.clamp(0.0, 1.0);
        Knot {
            position: a.position.lerp(b.position, t),
            direction: a
                .direction
                .lerp(b.direction, t.clamp(0.0, 1.0))
                .normalize_or(a.direction),
            z_m: mix(a.z_m, b.z_m),
            curvature: mix(a.curvature, b.curvature),
            most_speed_squared: mix(a.most_speed_squared, b.most_speed_squared),
        }
    }

    /// Projects a point on the part of the line that lies between two odometer readings.
    pub fn locate(&self, point: Point, from_m: f64, to_m: f64) -> LinePosition {
        let [first, last] = [from_m, to_m]
            .map(|it| (((it - self.first_m) / self.step_m) as usize).min(self.knots.len() - 1));
        let mut nearest = first;
        let mut least_m2 = f64::MAX;
        for index in first..=last {
            let distance_m2 = self.knots[index].position.distance_squared(point);
            if distance_m2 < least_m2 {
                nearest = index;
                least_m2 = distance_m2;
            }
        }
        let knot_m = self.first_m + self.step_m * nearest as f64;
        let knot = self.at(knot_m);
        let odometer_m = knot_m + knot.direction.dot(point - knot.position);
        let foot = self.at(odometer_m);
        LinePosition {
            odometer_m,
            left_m: foot.direction.perp_dot(point - foot.position),
        }
    }
}
