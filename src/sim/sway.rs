//! A rider's place across their lane. They steer as they would in the open, but on the lane
//! unrolled: x is the odometer.

use super::journey::Journey;
use super::kinks::Kinks;
use super::models::riding::{Course, Edges, Rider, Scene};
use super::overtaking::{Pass, Phase};
use crate::document::Riding;
use crate::geometry::{Point, Pose, Vertex};
use crate::network::{Kind, Network, RIDER_SLACK_M};

/// How much further out than they could a rider keeps, without a kerb and with one. The second
/// makes Rosman's 0.5 m.
const KERB_SHY_M: [f64; 2] = [0.0, 0.25];

/// The room narrows by no more than this for each metre, and a rider heads no further off the lane
/// than the second figure.
const TAPER: f64 = 0.14;
const MOST_YAW_RAD: f64 = 0.22;

/// A rider steers at least this often.
const STRIDE_M: f64 = 1.5;
const SCOOTER_STRIDE_S: f64 = 0.2;

/// In moving over, a rider looks this long ahead.
const MOVING_OVER_S: f64 = 0.9;

/// A scooter is held by the edges of a lane of twice this width, as Masi proposes.
const HALF_LANE_M: f64 = 0.8;

#[derive(Clone, Debug)]
pub struct Sway {
    rider: Rider,
    /// Until then they keep close to the kerb, for someone who is overtaking.
    pub makes_way_s: f64,
    pub kinks: Kinks,
}

/// A straight line along x.
struct Strip {
    start: Point,
}

impl Course for Strip {
    fn ahead(&self, distance_m: f64) -> Pose {
        Pose::new(self.start + Point::X * distance_m, 0.0)
    }

    fn left_m(&self) -> f64 {
        f64::INFINITY
    }

    fn is_clear(&self, [_, to]: [Point; 2]) -> bool {
        (to.y - self.start.y).abs() < 2.0
    }
}

/// What a rider's step along the lane has been.
pub struct Stride<'a> {
    pub journey: &'a Journey,
    pub pass: Option<Pass>,
    pub speed_ms: f64,
    pub time_s: f64,
    pub riding: &'a Riding,
    pub kerb_side: f64,
}

impl Sway {
    pub fn new(kind: Kind, cruising_ms: f64, odometer_m: f64, phase_m: f64) -> Self {
        Self {
            rider: Rider::new(
                kind,
                Pose::new(Point::X * odometer_m, 0.0),
                [0.0, cruising_ms],
                phase_m,
            ),
            makes_way_s: 0.0,
            kinks: Kinks::default(),
        }
    }

    pub fn set_aside(&mut self, left_m: f64, yaw_rad: f64) {
        (self.rider.pose.position.y, self.rider.pose.heading_rad) =
            (left_m, yaw_rad.clamp(-MOST_YAW_RAD, MOST_YAW_RAD));
    }

    /// How far the rider is from their line, which is always away from the kerb.
    pub fn out_m(&self) -> f64 {
        self.rider.pose.position.y.abs()
    }

    /// The body, given the line. That is taken between the wheels, which smooths its kinks.
    pub fn body(&self, network: &Network, journey: &Journey, reading_m: f64) -> Vertex {
        let [back, mut line, front] = [-0.5, 0.0, 0.5]
            .map(|by_m| journey.vertex(network, self.rider.kind.mode(), reading_m + by_m));
        let chord = front.pose.position - back.pose.position;
        line.pose.heading_rad = if chord.length() > 0.3 {
            chord.to_angle()
        } else {
            line.pose.heading_rad
        };
        let mut body = line.shifted(self.rider.pose.position.y);
        body.pose.heading_rad += self.rider.pose.heading_rad;
        body
    }

    /// Steers up to the journey's odometer.
    pub fn follow(
        &mut self,
        Stride {
            journey,
            pass,
            speed_ms,
            time_s,
            riding,
            kerb_side,
        }: Stride,
    ) {
        let (rider, makes_way) = (&mut self.rider, self.makes_way_s > time_s);
        let near = journey.legs[journey.current..]
            .iter()
            .take_while(|it| it.from_m < journey.odometer_m + RIDER_SLACK_M / TAPER);
        let slack_m = near
            .map(|it| {
                f64::from(it.room_m).min(RIDER_SLACK_M)
                    + TAPER * (it.from_m - journey.odometer_m).max(0.0)
            })
            .fold(RIDER_SLACK_M, f64::min);
        let usual_m = KERB_SHY_M[usize::from(journey.leg().has_a_kerb)]
            .max(riding.cyclist.weave_m)
            .min(slack_m - riding.cyclist.weave_m)
            .max(slack_m / 2.0);
        let stride_m = if rider.kind == Kind::Scooter {
            (speed_ms * SCOOTER_STRIDE_S).clamp(0.1, STRIDE_M)
        } else {
            STRIDE_M
        };
        while rider.pose.position.x < journey.odometer_m - 1e-6 {
            let (x_m, out_m) = (rider.pose.position.x, rider.pose.position.y.abs());
            let length_m = (journey.odometer_m - x_m).min(stride_m);
            let (aim_m, [least_m, most_m]) = match pass {
                Some(it) if it.phase == Phase::Leaving => (it.out_m + 0.2, [0.0, it.out_m]),
                Some(it) if it.phase == Phase::Beside => {
                    (it.out_m, [it.out_m.min(out_m), it.out_m])
                }
                Some(it) => (
                    usual_m,
                    [
                        0.0,
                        out_m.min(slack_m + TAPER * (it.end_m - x_m - length_m).max(0.0)),
                    ],
                ),
                None if makes_way => (0.0, [0.0, (out_m - TAPER * length_m).clamp(0.0, slack_m)]),
                None => (usual_m, [0.0, slack_m]),
            };
            let course = Strip {
                start: Point::new(x_m, -kerb_side * aim_m),
            };
            let aside_m = rider.pose.position.y - course.start.y;
            let scene = Scene {
                riding,
                others: &[],
                walls: &[],
                grade: 0.0,
                most_ms: f64::INFINITY,
                kerb_side,
                edges: Some(Edges {
                    left: Point::Y,
                    gaps_m: [HALF_LANE_M + aside_m, HALF_LANE_M - aside_m],
                    own_side: 0.0,
                }),
                sight_m: if pass.is_some() {
                    (MOVING_OVER_S * speed_ms).max(3.0)
                } else {
                    f64::INFINITY
                },
                step_s: length_m / speed_ms.max(0.1),
            };
            rider.speed_ms = speed_ms;
            let curvature = if most_m > least_m {
                rider.decide(&course, &scene).curvature
            } else {
                0.0
            };
            let yaw_rad = rider.pose.heading_rad;
            rider.ride(
                length_m,
                ((yaw_rad + curvature * length_m).clamp(-MOST_YAW_RAD, MOST_YAW_RAD) - yaw_rad)
                    / length_m,
            );
            let wanted_m = -kerb_side * rider.pose.position.y;
            let held_m = wanted_m.min(most_m).max(least_m);
            if held_m != wanted_m {
                rider.pose.heading_rad =
                    (-kerb_side * (held_m - out_m) / length_m).clamp(-TAPER, TAPER);
            }
            rider.pose.position = Point::new(x_m + length_m, -kerb_side * held_m);
        }
    }
}
