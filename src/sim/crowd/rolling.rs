//! Moves the riders who are in the crowd, one by one, each only to where there is room.

use glam::Vec2;
use smallvec::SmallVec;

use super::Crowd;
use super::mount::{Mount, PATIENCE_S};
use super::walker::Walker;
use crate::document::Riding;
use crate::geometry::{Bounds, Point, Pose, wrap_angle};
use crate::sim::models::Hull;
use crate::sim::models::orca::{Limit, best_velocity};
use crate::sim::models::riding::{Rider, SHUFFLING_MS};

/// A rider with a foot down pushes the machine if they want to go further than this off its line,
/// and turns it this fast.
const OFF_LINE_RAD: f64 = 0.7;
const SWINGING_RAD_PER_S: f64 = 1.6;

/// On a path, a step moves the point that a rider pulls along by no more than this.
const LEAD_M: f32 = 2.5;

/// The least gap to anything, and the length in which a move is checked.
const GAP_M: f64 = 0.02;
const CHECK_M: f64 = 0.4;

/// What a rider must not touch in one step.
struct Obstacles {
    hulls: SmallVec<[Hull; 16]>,
    walls: SmallVec<[[Point; 2]; 16]>,
}

impl Obstacles {
    fn gaps(&self, own: &Hull) -> impl Iterator<Item = (Point, f64)> {
        self.hulls
            .iter()
            .map(|it| own.gap_to(it))
            .chain(self.walls.iter().map(|&it| own.gap_to_wall(it)))
    }

    /// A move may not narrow a gap that is too small already.
    fn allow(&self, rider: &Rider, to: Pose) -> bool {
        if self.hulls.is_empty() && self.walls.is_empty() {
            return true;
        }
        let checks = (rider.pose.position.distance(to.position) / CHECK_M) as u32 + 1;
        (1..=checks).all(|check| {
            let pose = rider.pose.lerp(to, f64::from(check) / f64::from(checks));
            let there = rider.put_at(pose).hull();
            self.gaps(&there).all(|it| it.1 >= GAP_M)
                || self
                    .gaps(&there)
                    .zip(self.gaps(&rider.hull()))
                    .all(|(new, old)| new.1 >= GAP_M.min(old.1 - 1e-9))
        })
    }

    /// Pushes the machine towards a wish, along whatever is in the way, and turns it towards a
    /// heading.
    fn shuffle(
        &self,
        walker: &Walker,
        rider: &Rider,
        (wish, heading_rad): (Point, f64),
        side: f32,
        step_s: f64,
    ) -> Option<Pose> {
        let limits: SmallVec<[Limit; 32]> = self
            .gaps(&rider.hull())
            .map(|(way, gap_m)| Limit {
                way: way.as_vec2(),
                most_ms: ((gap_m - 3.0 * GAP_M) / 0.3).max(-0.05) as f32,
            })
            .collect();
        let solve =
            |wish: Vec2| best_velocity(&limits, 0, wish, SHUFFLING_MS as f32).unwrap_or_default();
        let wish = wish.clamp_length_max(SHUFFLING_MS).as_vec2();
        // Whoever is blocked tries their own side, and now and then the other.
        let aside = if (walker.wedged_s / 8.0) as u32 % 3 == 2 {
            -side
        } else {
            side
        };
        // On a path, that would fill it with two streams.
        let ways = if walker.left_of_the_path().is_some() && walker.wedged_s < 8.0 {
            2
        } else {
            3
        };
        let velocity = [wish, wish.perp() * aside, -wish.perp() * aside]
            .into_iter()
            .take(ways)
            .map(solve)
            .find(|it| it.length() > 0.4 * wish.length())
            .unwrap_or_else(|| solve(wish));
        let turn_rad = wrap_angle(heading_rad - rider.pose.heading_rad)
            .clamp(-SWINGING_RAD_PER_S * step_s, SWINGING_RAD_PER_S * step_s);
        let moves = [(1.0, 1.0), (1.0, 0.0), (0.0, 1.0)].into_iter();
        moves
            .map(|(moved, turned)| {
                Pose::new(
                    held(
                        walker,
                        rider.pose.position + velocity.as_dvec2() * step_s * moved,
                    ),
                    rider.pose.heading_rad + turn_rad * turned,
                )
            })
            .find(|&to| self.allow(rider, to))
    }
}

fn held(walker: &Walker, point: Point) -> Point {
    if walker.itinerary.ground(walker.on()).is_some() {
        point
    } else {
        walker.on_the_path(
            point,
            [
                walker.range_m[0].max(walker.reading_m - LEAD_M),
                walker.range_m[1].min(walker.reading_m + LEAD_M),
            ],
        )
    }
}

impl Crowd {
    /// The figures must be those after the walkers' step.
    pub(super) fn move_riders(&mut self, riding: &Riding, side: f32, step_s: f32) {
        for index in 0..self.mounted.len() {
            let place = self.mounted[index];
            let Some(walker) = self.walkers[place].as_mut().filter(|it| !it.has_arrived) else {
                continue;
            };
            let Some(Mount {
                rider,
                control,
                saddle,
                makes_way,
                ..
            }) = walker.mount.as_deref().cloned()
            else {
                continue;
            };
            let (from, step) = (rider.pose.position, f64::from(step_s));
            let (reach_m, is_guarded) = (2.0 + control.speed_ms * step, rider.is_guarded(riding));
            let walkers = self
                .figures
                .on_foot(Bounds::around(from, reach_m), walker.z_m)
                .map(|it| Hull::walker(it.position, Point::ZERO));
            let obstacles = Obstacles {
                hulls: walkers
                    .chain(walker.wheeled_about(&self.hulls, reach_m).map(|it| it.hull))
                    .take_while(|_| is_guarded)
                    .filter(|it| it.centre.distance(from) < reach_m - 0.9 + it.half_m().length())
                    .collect(),
                walls: walker
                    .itinerary
                    .ground(walker.on())
                    .into_iter()
                    .flat_map(|it| it.walls_within(Bounds::around(from, reach_m)))
                    .collect(),
            };
            let dock = saddle.dock.filter(|it| it.position.distance(from) < 2.0);
            let is_off_line = control.wish.length() > 0.05
                && rider.pose.direction().angle_to(control.wish).abs() > OFF_LINE_RAD;
            let shuffles = rider.speed_ms < 1.5 * SHUFFLING_MS
                && (is_off_line
                    || makes_way
                    || dock.is_some()
                    || walker.stalled_s > PATIENCE_S
                    || control.speed_ms < 0.05);
            let ridden = [1.0, 0.6, 0.25]
                .into_iter()
                .take_while(|_| !shuffles)
                .find_map(|share| {
                    let mut ridden = rider;
                    ridden.speed_ms = share * control.speed_ms;
                    ridden.ride(ridden.speed_ms * step, control.curvature);
                    let position = held(walker, ridden.pose.position);
                    if position != ridden.pose.position && position.distance(from) > 0.02 {
                        // The edge of a path turns the wheels, and does not push them aside.
                        ridden.pose.heading_rad = (position - from).to_angle();
                    }
                    (ridden.pose.position, ridden.speed_ms) = (
                        position,
                        ridden.speed_ms.min(position.distance(from) / step + 1e-3),
                    );
                    (wrap_angle(ridden.pose.heading_rad - rider.pose.heading_rad).abs()
                        < OFF_LINE_RAD)
                        .then_some(())?;
                    obstacles.allow(&rider, ridden.pose).then_some(ridden)
                });
            let moved = ridden.unwrap_or_else(|| {
                // On a path a scooter stays in line with it, or it would bar the way.
                let way = match walker.left_of_the_path() {
                    Some(left) => -left.perp(),
                    None if makes_way || control.wish.dot(walker.onward.as_dvec2()) <= 0.0 => {
                        walker.onward.as_dvec2()
                    }
                    None => control.wish,
                };
                let heading_rad = dock.map_or(way.to_angle(), |it| it.heading_rad);
                let pose = obstacles
                    .shuffle(walker, &rider, (control.wish, heading_rad), side, step)
                    .unwrap_or(rider.pose);
                let mut moved = rider.put_at(pose);
                moved.speed_ms = ((pose.position - from).dot(pose.direction()) / step).max(0.0);
                moved
            });
            walker.facing = moved.pose.direction().as_vec2();
            walker.go(
                ((moved.pose.position - from) / step).as_vec2(),
                step_s,
                true,
                false,
            );
            let position = walker.position();
            if let Some(mount) = &mut walker.mount {
                mount.rider = moved.put_at(Pose {
                    position,
                    ..moved.pose
                });
            }
            walker
                .wheeled(place)
                .into_iter()
                .for_each(|it| self.hulls.update(from, it.id, it.hull));
            self.latest[place] = Some(walker.figure(place, Default::default()));
        }
    }
}
