//! A rider's place across their lane. They steer as they would in the open, but on the lane
//! unrolled: x is the odometer, and y is to the left of their line.

use super::kinks::Kinks;
use super::pass::{Pass, Phase};
use crate::document::Riding;
use crate::geometry::{Point, Pose, Vertex};
use crate::network::{Kind, Network, RIDER_SLACK_M};
use crate::sim::links::{Journey, LinkCache};
use crate::sim::models::riding::{Course, Edges, Rider, Scene};

/// Beside a kerb, a rider keeps this much further out than they could. That makes Rosman's 0.5 m.
const KERB_SHY_M: f64 = 0.25;

/// The room narrows by no more than this for each metre.
const TAPER: f64 = 0.14;
/// A rider heads no further than this off the lane's direction.
const MOST_YAW_RAD: f64 = 0.22;

/// A rider steers at least once in this distance.
const STRIDE_M: f64 = 1.5;
/// A scooter's rider steers this often, since social forces need a short step.
const SCOOTER_STRIDE_S: f64 = 0.2;
const SHORTEST_STRIDE_M: f64 = 0.1;
/// The time of a stride is found for no lower speed than this.
const LEAST_MS: f64 = 0.1;

/// In moving over, a rider looks this long ahead, and at least this far.
const MOVING_OVER_S: f64 = 0.9;
const MOVING_OVER_M: f64 = 3.0;
/// In moving out they aim this far beyond where they will ride, so that they get there.
const OVERSHOOT_M: f64 = 0.2;

/// A scooter is held by the edges of a lane of twice this width, as Masi proposes.
const HALF_LANE_M: f64 = 0.8;
/// A cyclist plans no path that strays further than this from their aim.
const PLANNING_WIDTH_M: f64 = 2.0;

/// The line is taken between two wheels that are this far from the middle.
const HALF_WHEELBASE_M: f64 = 0.5;
/// Where it folds up so that the wheels are nearer than this, they give no direction.
const SHORTEST_CHORD_M: f64 = 0.3;

#[derive(Clone, Debug)]
pub struct LateralPosition {
    rider: Rider,
    /// Until this time they keep close to the kerb, for someone who is overtaking.
    makes_way_until_s: f64,
    kinks: Kinks,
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
        (to.y - self.start.y).abs() < PLANNING_WIDTH_M
    }
}

/// Where a rider makes for in one stride, and what they stay within. All are distances from their
/// line, away from the kerb.
struct Aim {
    out_m: f64,
    least_m: f64,
    most_m: f64,
}

/// What a rider's step along the lane has been.
pub struct Advance<'a> {
    pub journey: &'a Journey,
    pub pass: Option<Pass>,
    pub speed_ms: f64,
    pub time_s: f64,
}

impl LateralPosition {
    pub(super) fn new(kind: Kind, cruising_ms: f64, odometer_m: f64, phase_m: f64) -> Self {
        let pose = Pose::new(Point::X * odometer_m, 0.0);
        Self {
            rider: Rider::new(kind, pose, [0.0, cruising_ms], phase_m),
            makes_way_until_s: 0.0,
            kinks: Kinks::default(),
        }
    }

    /// For a rider who joins the lane to the left of its line, and at an angle to it.
    pub(super) fn set(&mut self, left_m: f64, yaw_rad: f64) {
        self.rider.pose.position.y = left_m;
        self.rider.pose.heading_rad = yaw_rad.clamp(-MOST_YAW_RAD, MOST_YAW_RAD);
    }

    /// How far the rider is from their line, which is always away from the kerb.
    pub fn out_m(&self) -> f64 {
        self.rider.pose.position.y.abs()
    }

    pub fn makes_way(&self, time_s: f64) -> bool {
        self.makes_way_until_s > time_s
    }

    pub(super) fn make_way_until(&mut self, time_s: f64) {
        self.makes_way_until_s = time_s;
    }

    /// The speed that the kinks in the line ahead allow in the next step.
    pub(super) fn most_ms(
        &mut self,
        network: &Network,
        journey: &Journey,
        speed_ms: f64,
        step_s: f64,
    ) -> f64 {
        let mode = self.rider.kind.mode();
        self.kinks.most_ms(network, mode, journey, speed_ms, step_s)
    }

    /// The body at an odometer reading. The line is taken between the wheels, which smooths its
    /// kinks.
    pub(super) fn body(&self, network: &Network, journey: &Journey, odometer_m: f64) -> Vertex {
        let [back, mut line, front] = [-HALF_WHEELBASE_M, 0.0, HALF_WHEELBASE_M]
            .map(|by_m| journey.vertex(network, self.rider.kind.mode(), odometer_m + by_m));
        let chord = front.pose.position - back.pose.position;
        if chord.length() > SHORTEST_CHORD_M {
            line.pose.heading_rad = chord.to_angle();
        }
        let mut body = line.shifted(self.rider.pose.position.y);
        body.pose.heading_rad += self.rider.pose.heading_rad;
        body
    }

    /// Steers up to the journey's odometer.
    pub(super) fn steer(&mut self, advance: &Advance, links: &LinkCache) {
        let journey = advance.journey;
        let slack_m = slack_m(journey);
        let usual_m = usual_m(journey, links.riding(), slack_m);
        let stride_m = if self.rider.kind == Kind::Scooter {
            (advance.speed_ms * SCOOTER_STRIDE_S).clamp(SHORTEST_STRIDE_M, STRIDE_M)
        } else {
            STRIDE_M
        };
        while self.rider.pose.position.x < journey.odometer_m() - 1e-6 {
            let x_m = self.rider.pose.position.x;
            let out_m = self.out_m();
            let length_m = (journey.odometer_m() - x_m).min(stride_m);
            let aim = |out_m, least_m, most_m| Aim {
                out_m,
                least_m,
                most_m,
            };
            let aim = match advance.pass {
                Some(pass) => match pass.phase {
                    Phase::Leaving => aim(pass.out_m + OVERSHOOT_M, 0.0, pass.out_m),
                    Phase::Beside => aim(pass.out_m, pass.out_m.min(out_m), pass.out_m),
                    Phase::Returning => {
                        let left_m = (pass.end_m - x_m - length_m).max(0.0);
                        aim(usual_m, 0.0, out_m.min(slack_m + TAPER * left_m))
                    }
                },
                None if self.makes_way(advance.time_s) => {
                    aim(0.0, 0.0, (out_m - TAPER * length_m).clamp(0.0, slack_m))
                }
                None => aim(usual_m, 0.0, slack_m),
            };
            self.stride(length_m, &aim, advance, links);
        }
    }

    fn stride(&mut self, length_m: f64, aim: &Aim, advance: &Advance, links: &LinkCache) {
        let kerb_side = links.network().drive().kerb_sign();
        let out_m = self.out_m();
        let rider = &mut self.rider;
        let x_m = rider.pose.position.x;
        let course = Strip {
            start: Point::new(x_m, -kerb_side * aim.out_m),
        };
        let aside_m = rider.pose.position.y - course.start.y;
        let scene = Scene {
            riding: links.riding(),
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
            sight_m: if advance.pass.is_some() {
                (MOVING_OVER_S * advance.speed_ms).max(MOVING_OVER_M)
            } else {
                f64::INFINITY
            },
            step_s: length_m / advance.speed_ms.max(LEAST_MS),
        };
        rider.speed_ms = advance.speed_ms;
        let curvature = if aim.most_m > aim.least_m {
            rider.decide(&course, &scene).curvature
        } else {
            0.0
        };
        let yaw_rad = rider.pose.heading_rad;
        let next_yaw_rad = (yaw_rad + curvature * length_m).clamp(-MOST_YAW_RAD, MOST_YAW_RAD);
        rider.ride(length_m, (next_yaw_rad - yaw_rad) / length_m);
        let wanted_m = -kerb_side * rider.pose.position.y;
        let held_m = wanted_m.min(aim.most_m).max(aim.least_m);
        if held_m != wanted_m {
            rider.pose.heading_rad =
                (-kerb_side * (held_m - out_m) / length_m).clamp(-TAPER, TAPER);
        }
        rider.pose.position = Point::new(x_m + length_m, -kerb_side * held_m);
    }
}

/// How far from their line a rider may be, tapered towards any narrower leg ahead.
fn slack_m(journey: &Journey) -> f64 {
    let odometer_m = journey.odometer_m();
    let legs = journey.legs_ahead().iter();
    legs.take_while(|leg| leg.from_m < odometer_m + RIDER_SLACK_M / TAPER)
        .map(|leg| {
            f64::from(leg.room_m).min(RIDER_SLACK_M) + TAPER * (leg.from_m - odometer_m).max(0.0)
        })
        .fold(RIDER_SLACK_M, f64::min)
}

/// How far from their line a rider likes to be: clear of the kerb, with room to weave.
fn usual_m(journey: &Journey, riding: &Riding, slack_m: f64) -> f64 {
    let shy_m = if journey.leg().has_a_kerb {
        KERB_SHY_M
    } else {
        0.0
    };
    shy_m
        .max(riding.cyclist.weave_m)
        .min(slack_m - riding.cyclist.weave_m)
        .max(slack_m / 2.0)
}
