//! A cyclist (Rosman 2015, 3 and 4): plans a path to an attraction point on the route, weaves about
//! it, and leaves it to avoid others.

use std::f64::consts::TAU;

use super::bicycle_model::{cruising_on, most_curvature};
use super::collision_avoidance::avoiding_velocity;
use super::course::{Course, bearing_rad};
use super::rider::{Control, PEDALLING_MS2, Plan, Rider, SHUFFLING_MS, Scene};
use super::{dubins_planner, pure_pursuit, rrt_planner};
use crate::document::CyclistModel;
use crate::geometry::{Point, Pose};

/// The length of one weave.
const WEAVE_M: f64 = 12.0;

/// A cyclist who finds no path brakes down to this speed, which keeps them riding.
const SEARCHING_MS: f64 = 1.5 * SHUFFLING_MS;

/// The preferred velocity points to where the path is after this time.
const AIM_S: f64 = 1.0;
/// That place is at least this far along the path.
const LEAST_AIM_M: f64 = 2.0;

pub fn control(rider: &mut Rider, course: &impl Course, scene: &Scene) -> Control {
    let cycling = scene.riding.cyclist;
    let (pose, weave_curvature) = weave(rider, scene);
    let distance_m = course.sight_m(pose.position, cycling.look_ahead_m.min(scene.sight_m));
    let target = course.ahead(distance_m).position;
    let has_a_way = replan(rider, pose, course, distance_m, target, scene);

    let mut speed_ms =
        cruising_on(rider.kind, scene.riding, rider.cruising_ms, scene.grade).min(scene.most_ms);
    let curvature;
    let aim;
    if let Some(plan) = rider.plan {
        curvature = plan.curvature(rider.step_m(scene));
        aim = plan
            .path
            .at(plan.along_m + (AIM_S * rider.speed_ms).max(LEAST_AIM_M))
            .position;
    } else {
        curvature = pure_pursuit::curvature(rider, bearing_rad(pose, target), scene);
        aim = target;
        speed_ms = speed_ms.min(pure_pursuit::turning_ms(rider, target, scene.riding));
    }
    if !has_a_way {
        speed_ms = speed_ms.min(rider.braked_ms(scene).max(SEARCHING_MS));
    }

    let preferred = (aim - pose.position).normalize_or(pose.direction()) * speed_ms;
    let mut control = match avoiding_velocity(rider, preferred, scene, cycling.horizon_s) {
        Some(clear) => pure_pursuit::towards(rider, clear, scene),
        None => Control {
            curvature: curvature + weave_curvature,
            speed_ms,
            preferred,
        },
    };
    control.speed_ms = control.speed_ms.clamp(
        rider.braked_ms(scene),
        rider.speed_ms + PEDALLING_MS2 * scene.step_s,
    );
    control
}

/// The pose on the line about which the cyclist weaves, which is what plans are made for, and the
/// curvature that the weave adds in this step.
fn weave(rider: &Rider, scene: &Scene) -> (Pose, f64) {
    let amplitude_m = scene.riding.cyclist.weave_m;
    let step_m = rider.step_m(scene);
    let rad_per_m = TAU / WEAVE_M;
    let (sine, cosine) = (rider.ridden_m * TAU / WEAVE_M).sin_cos();
    let next_cosine = ((rider.ridden_m + step_m) * rad_per_m).cos();
    let pose = Pose::new(
        rider.pose.local(0.0, -amplitude_m * sine),
        rider.pose.heading_rad - amplitude_m * rad_per_m * cosine,
    );
    (
        pose,
        amplitude_m * rad_per_m * (next_cosine - cosine) / step_m,
    )
}

/// Makes a new plan if the old one no longer leads to the attraction point `target`, which is
/// `distance_m` along the route. It is false if the planner finds no path, and the cyclist must
/// brake along what is left of the old one.
fn replan(
    rider: &mut Rider,
    pose: Pose,
    course: &impl Course,
    distance_m: f64,
    target: Point,
    scene: &Scene,
) -> bool {
    rider.plan = rider.plan.filter(|it| it.holds(pose));
    if rider.plan.is_some_and(|it| it.is_current(target)) {
        return true;
    }
    let most = most_curvature(rider.kind, scene.riding, rider.speed_ms);
    let path = match scene.riding.cyclist_model {
        CyclistModel::Dubins => dubins_planner::plan(pose, course, distance_m, most.recip()),
        CyclistModel::Rrt => {
            let seed = rider.ridden_m.to_bits();
            rrt_planner::plan(pose, course, target, rider.speed_ms, most, seed)
        }
        CyclistModel::PurePursuit => return true,
    };
    if let Some(path) = path {
        rider.plan = Some(Plan {
            path,
            along_m: 0.0,
            target,
        });
    }
    path.is_some()
}
