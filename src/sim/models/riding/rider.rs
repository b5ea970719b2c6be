//! One rider's decision in one step.

use std::f64::consts::TAU;

use smallvec::SmallVec;

use super::bicycle::{GRAVITY_MS2, cornering_ms, cruising_on, most_curvature, wheelbase_m};
use super::dubins_planner::{self, Course, Plan, bearing_rad};
use super::social_force::{self, ATTENTION_M, Edges};
use super::{anticipation, rrt};
use crate::document::{CyclistModel, Riding, ScooterModel};
use crate::geometry::{Point, Pose};
use crate::network::Kind;
use crate::sim::models::Hull;

/// Pedalling, a scooter's motor, usual braking, and the hardest.
const PEDALLING_MS2: f64 = 1.2;
const MOTOR_MS2: f64 = 2.5;
pub const BRAKING_MS2: f64 = 3.0;
const HARDEST_MS2: f64 = 4.5;

/// Below this speed a rider has a foot down, and can push the machine any way.
pub const SHUFFLING_MS: f64 = 0.8;

/// The length of one weave.
const WEAVE_M: f64 = 12.0;

/// A velocity that differs less from the planned one is no avoidance.
const SAME_MS: f64 = 0.03;

/// How far a guarded scooter looks ahead for others.
const SCOOTER_HORIZON_S: f64 = 2.5;

#[derive(Clone, Copy, Debug)]
pub struct Rider {
    pub kind: Kind,
    pub pose: Pose,
    pub speed_ms: f64,
    /// On the level.
    pub cruising_ms: f64,
    /// It sets the phase of the weaving, and need not start at zero.
    pub ridden_m: f64,
    plan: Option<Plan>,
}

/// All that a rider reads in a step, but for the course.
pub struct Scene<'a> {
    pub riding: &'a Riding,
    /// In order of distance. A group of walkers is one.
    pub others: &'a [Hull],
    pub walls: &'a [[Point; 2]],
    pub edges: Option<Edges>,
    pub grade: f64,
    /// The speed that what lies ahead allows, and how far it is worth looking.
    pub most_ms: f64,
    pub sight_m: f64,
    /// 1 where traffic keeps left, and −1 where it keeps right.
    pub kerb_side: f64,
    pub step_s: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Control {
    pub curvature: f64,
    pub speed_ms: f64,
    /// The velocity that the rider would have if they could go any way.
    pub wish: Point,
}

impl Rider {
    pub fn new(kind: Kind, pose: Pose, [speed_ms, cruising_ms]: [f64; 2], ridden_m: f64) -> Self {
        Self {
            kind,
            pose,
            speed_ms,
            cruising_ms,
            ridden_m,
            plan: None,
        }
    }

    pub fn put_at(self, pose: Pose) -> Self {
        Self { pose, ..self }
    }

    pub fn hull(&self) -> Hull {
        let standing = Hull::new(self.kind, self.kind.body(), self.pose, Point::ZERO);
        Hull {
            velocity: standing.axis * self.speed_ms,
            ..standing
        }
    }

    pub fn is_guarded(&self, riding: &Riding) -> bool {
        self.kind != Kind::Scooter || riding.scooter_model == ScooterModel::Guarded
    }

    pub fn ride(&mut self, length_m: f64, curvature: f64) {
        (self.pose, self.ridden_m) = (
            self.pose.along_arc(length_m, curvature),
            self.ridden_m + length_m,
        );
        self.plan
            .iter_mut()
            .for_each(|plan| plan.along_m += length_m);
    }

    pub fn decide(&mut self, course: &impl Course, scene: &Scene) -> Control {
        let mut control = if self.kind == Kind::Scooter {
            self.scoot(course, scene)
        } else {
            self.cycle(course, scene)
        };
        if self.is_guarded(scene.riding) {
            control.speed_ms = control
                .speed_ms
                .min(anticipation::safe_speed_ms(&self.hull(), scene.others));
        }
        let most = most_curvature(self.kind, scene.riding, self.speed_ms);
        control.curvature = control.curvature.clamp(-most, most);
        control.speed_ms = control
            .speed_ms
            .min(scene.most_ms)
            .min(self.before_walls_ms(control.curvature, scene))
            .max(self.speed_ms - HARDEST_MS2 * scene.step_s)
            .max(0.0);
        control
    }

    /// The speed from which the rider can stop before the present turn takes them into a wall.
    fn before_walls_ms(&self, curvature: f64, scene: &Scene) -> f64 {
        let (stride_m, own) = (
            0.4 + 0.06 * self.speed_ms * self.speed_ms / 2.0,
            self.hull(),
        );
        let meets_a_wall = |ahead_m: &f64| {
            // A turn is not kept up for long.
            let pose = self
                .pose
                .along_arc(ahead_m.min(self.speed_ms), curvature)
                .along_arc((ahead_m - self.speed_ms).max(0.0), 0.0);
            let nose = [pose.local(-stride_m, 0.0), pose.local(own.half_m().x, 0.0)];
            scene
                .walls
                .iter()
                .any(|&wall| crate::geometry::polyline::crossing(nose, wall).is_some())
        };
        (1..=8)
            .take_while(|_| !scene.walls.is_empty())
            .map(|stride| stride_m * f64::from(stride))
            .find(meets_a_wall)
            .map_or(f64::INFINITY, |ahead_m| {
                anticipation::stopping_ms(ahead_m - stride_m).max(0.3)
            })
    }

    fn step_m(&self, scene: &Scene) -> f64 {
        (self.speed_ms * scene.step_s).max(0.05)
    }

    /// Sets the handlebar to an angle, as Rosman does, but never turns past it within the step.
    fn curvature_for(&self, angle_rad: f64, scene: &Scene) -> f64 {
        (angle_rad.abs().min(1.2).tan() / wheelbase_m(self.kind))
            .min(angle_rad.abs() / self.step_m(scene))
            .copysign(angle_rad)
    }

    /// The speed at which a point can still be turned to.
    fn turning_ms(&self, point: Point, riding: &Riding) -> f64 {
        let sine = bearing_rad(self.pose, point)
            .abs()
            .min(std::f64::consts::FRAC_PI_2)
            .sin();
        cornering_ms(
            self.kind,
            riding,
            self.pose.position.distance(point) / (2.0 * sine).max(1e-6),
        )
    }

    /// A velocity that keeps clear, if the wanted one does not.
    fn avoiding(&self, wanted: Point, scene: &Scene, horizon_s: f64) -> Option<Point> {
        (!scene.others.is_empty()).then_some(())?;
        let own = self.hull();
        let mut walls: SmallVec<[(Point, f64); 16]> = scene
            .walls
            .iter()
            .map(|&it| own.gap_to_wall(it))
            .filter(|it| it.1 < 2.5)
            .collect();
        walls.extend(scene.edges.iter().flat_map(|it| {
            [
                (-it.left, it.gaps_m[0] - own.radius_m),
                (it.left, it.gaps_m[1] - own.radius_m),
            ]
        }));
        let room_m = [-1.0, 1.0].map(|side| {
            walls
                .iter()
                .filter(|it| side * own.axis.perp_dot(it.0) > 0.7)
                .fold(f64::INFINITY, |least_m, it| least_m.min(it.1))
        });
        let swerved = anticipation::swerve(&own, wanted, scene.others, scene.kerb_side, room_m);
        Some(anticipation::reciprocate(
            &own,
            swerved,
            scene.others,
            &walls,
            horizon_s,
        ))
        .filter(|it| it.distance(wanted) > SAME_MS)
    }

    /// Steers towards a velocity, and takes of its speed what lies ahead.
    fn taking(&self, velocity: Point, scene: &Scene) -> Control {
        let angle_rad = if velocity.length() > 0.05 {
            self.pose.direction().angle_to(velocity)
        } else {
            0.0
        };
        Control {
            curvature: self.curvature_for(angle_rad, scene),
            speed_ms: velocity.length() * angle_rad.cos().max(0.0).powi(2),
            wish: velocity,
        }
    }

    fn cycle(&mut self, course: &impl Course, scene: &Scene) -> Control {
        let (cycling, step_m) = (scene.riding.cyclist, self.step_m(scene));
        // The plan is for the line about which the rider weaves.
        let (wave, (sine, cosine)) = (TAU / WEAVE_M, (self.ridden_m * TAU / WEAVE_M).sin_cos());
        let pose = Pose::new(
            self.pose.local(0.0, -cycling.weave_m * sine),
            self.pose.heading_rad - cycling.weave_m * wave * cosine,
        );
        let weave =
            cycling.weave_m * wave * (((self.ridden_m + step_m) * wave).cos() - cosine) / step_m;

        let distance_m = course.sight_m(pose.position, cycling.look_ahead_m.min(scene.sight_m));
        let (target, most) = (
            course.ahead(distance_m).position,
            most_curvature(self.kind, scene.riding, self.speed_ms),
        );
        self.plan = self.plan.filter(|it| it.holds(pose));
        let mut brakes = false;
        if !self.plan.is_some_and(|it| it.is_current(target)) {
            let path = match scene.riding.cyclist_model {
                CyclistModel::Dubins => {
                    dubins_planner::dubins(pose, course, distance_m, most.recip())
                }
                CyclistModel::Rrt => rrt::plan(
                    pose,
                    course,
                    target,
                    [self.speed_ms, most],
                    self.ridden_m.to_bits(),
                ),
                CyclistModel::PurePursuit => None,
            };
            brakes = path.is_none() && scene.riding.cyclist_model != CyclistModel::PurePursuit;
            self.plan = path
                .map(|path| Plan {
                    path,
                    along_m: 0.0,
                    target,
                })
                .or(self.plan);
        }
        let cruising_ms =
            cruising_on(self.kind, scene.riding, self.cruising_ms, scene.grade).min(scene.most_ms);
        let (curvature, aim, speed_ms) = match self.plan {
            Some(plan) => (
                plan.curvature(step_m),
                plan.path.at(plan.along_m + self.speed_ms.max(2.0)).position,
                cruising_ms,
            ),
            None => (
                self.curvature_for(bearing_rad(pose, target), scene),
                target,
                cruising_ms.min(self.turning_ms(target, scene.riding)),
            ),
        };
        let speed_ms = if brakes {
            speed_ms.min((self.speed_ms - BRAKING_MS2 * scene.step_s).max(1.5 * SHUFFLING_MS))
        } else {
            speed_ms
        };
        let wish = (aim - pose.position).normalize_or(pose.direction()) * speed_ms;
        let mut control = self.avoiding(wish, scene, cycling.horizon_s).map_or(
            Control {
                curvature: curvature + weave,
                speed_ms,
                wish,
            },
            |it| self.taking(it, scene),
        );
        control.speed_ms = control.speed_ms.clamp(
            self.speed_ms - BRAKING_MS2 * scene.step_s,
            self.speed_ms + PEDALLING_MS2 * scene.step_s,
        );
        control
    }

    fn scoot(&self, course: &impl Course, scene: &Scene) -> Control {
        let (scooting, own) = (scene.riding.scooter, self.hull());
        let most_m = ATTENTION_M.min(scene.sight_m);
        let distance_m = course.sight_m(self.pose.position, most_m);
        let target = course.ahead(distance_m).position;
        // What is round a corner is not known, so it is approached slowly.
        let blind_ms = if distance_m < most_m.min(course.left_m()) {
            1.5 + anticipation::stopping_ms(distance_m)
        } else {
            f64::INFINITY
        };
        let allowed_ms = blind_ms.min(self.turning_ms(target, scene.riding));
        let wanted =
            (target - own.centre).normalize_or(own.axis) * self.cruising_ms.min(allowed_ms);
        let pushes = social_force::of_others(&own, scene.others, &scooting)
            + social_force::of_walls(&own, scene.walls)
            + scene
                .edges
                .map_or(Point::ZERO, |it| social_force::of_edges(it, own.velocity));
        let force = (wanted - own.velocity) / scooting.relaxation_s + pushes;
        // The force along the scooter drives it, and that across only turns it.
        let along_ms2 = force.dot(own.axis)
            - GRAVITY_MS2
                * scene
                    .grade
                    .min(0.7 * self.cruising_ms / (scooting.relaxation_s * GRAVITY_MS2));
        let yaw_rad_per_s = scooting.leverage * own.axis.perp_dot(force)
            / self.speed_ms.max(self.cruising_ms.min(allowed_ms)).max(1.0);
        let speed_ms = (self.speed_ms + along_ms2.min(MOTOR_MS2) * scene.step_s)
            .min(allowed_ms.max(self.speed_ms - BRAKING_MS2 * scene.step_s));
        let mut control = Control {
            curvature: yaw_rad_per_s / self.speed_ms.max(0.5),
            speed_ms,
            wish: wanted,
        };
        if self.is_guarded(scene.riding) {
            // Where the forces would have the rider in half a second.
            let meant = Point::from_angle((yaw_rad_per_s / 2.0).clamp(-0.3, 0.3)).rotate(
                if self.speed_ms > 2.0 {
                    own.axis
                } else {
                    wanted.normalize_or(own.axis)
                },
            ) * wanted.length().min(self.speed_ms + MOTOR_MS2);
            if let Some(clear) = self.avoiding(meant, scene, SCOOTER_HORIZON_S) {
                control = self.taking(clear, scene);
                control.speed_ms = control.speed_ms.clamp(
                    self.speed_ms - BRAKING_MS2 * scene.step_s,
                    speed_ms
                        .max(self.speed_ms.min(2.0) + PEDALLING_MS2 * scene.step_s)
                        .max(self.speed_ms - BRAKING_MS2 * scene.step_s),
                );
            }
        }
        control
    }
}
