//! What a rider who is in the crowd sees and decides. All decide at once, from the old state.

use smallvec::SmallVec;

use super::figures::{Figure, Figures};
use super::hulls::{Hulls, Wheeled};
use super::saddle::Saddle;
use super::stride::Surroundings;
use super::trail::{Trail, distance_m};
use super::walker::Walker;
use super::wish::Wish;
use crate::document::Riding;
use crate::geometry::{Bounds, Point, Pose};
use crate::network::POST_M;
use crate::sim::character::Character;
use crate::sim::models::Hull;
use crate::sim::models::riding::{BRAKING_MS2, Control, Course, Rider, SHUFFLING_MS, Scene};

/// A rider looks so far about when standing, and so much further for each metre a second, and heeds
/// the nearest so many.
const NOTICE_M: f64 = 5.0;
const NOTICE_S: f64 = 2.6;
const HEEDED: usize = 16;

/// Two of a group who are further apart may be ridden between.
const TOGETHER_M: f64 = 2.0;

/// One who has made no headway for this long puts a foot down.
pub const PATIENCE_S: f32 = 1.0;

/// A rider keeps to their half of a path for anyone who comes the other way within twice this.
const ONCOMING_M: f64 = 8.0;

/// The speed at a corner of a path, times its angle.
const CORNERING_RAD_MS: f64 = 1.5;

/// Nobody looks far beyond a sharper corner, where the path may lead back past them.
const HAIRPIN_RAD: f64 = 1.3;

/// The speed at which open ground is left for a path, and that at which a goal is reached.
const GATE_MS: f64 = 1.5;
const ARRIVING_MS: f64 = 2.5;

/// A rider waits this far from a lane that another is going on to.
const QUEUE_M: f64 = 2.6;

/// Someone who is stuck is made way for from this near.
const MAKE_WAY_M: f64 = 0.45;

#[derive(Clone, Debug)]
pub struct Mount {
    pub saddle: Saddle,
    pub character: Character,
    pub rider: Rider,
    pub control: Control,
    pub makes_way: bool,
}

/// Working memory for one task's riders.
#[derive(Default)]
pub struct View {
    /// Those on foot, each with its group if it is in one.
    seen: Vec<(Hull, Option<std::num::NonZeroU32>)>,
    ranks: Vec<i64>,
    others: Vec<Hull>,
    walls: Vec<([Point; 2], f64)>,
    near_walls: Vec<[Point; 2]>,
}

impl Mount {
    pub fn new(saddle: Saddle, character: Character, rider: Rider) -> Self {
        Self {
            saddle,
            character,
            rider,
            control: Control {
                curvature: 0.0,
                speed_ms: 0.0,
                wish: Point::ZERO,
            },
            makes_way: false,
        }
    }
}

impl Walker {
    pub fn wheeled(&self, place: usize) -> Option<Wheeled> {
        let hull = Hull {
            velocity: self.velocity.as_dvec2(),
            ..self.mount.as_ref()?.rider.hull()
        };
        Some(Wheeled {
            hull,
            id: self.id,
            z_m: self.z_m,
            place: Some(place as u32),
            is_eager: !self.is_held(),
        })
    }

    /// Riders and vehicles. On a path, vehicles are dealt with at the kerb.
    pub fn wheeled_about<'a>(
        &self,
        hulls: &'a Hulls,
        within_m: f64,
    ) -> impl Iterator<Item = &'a Wheeled> + use<'a> {
        let (id, is_in_the_open) = (self.id, self.itinerary.ground(self.on()).is_some());
        hulls
            .near(self.position(), self.z_m, within_m)
            .filter(move |it| it.id != id && (is_in_the_open || it.place.is_some()))
    }
}

impl View {
    fn look(
        &mut self,
        walker: &Walker,
        mount: &Mount,
        (figures, hulls): (&Figures, &Hulls),
        riding: &Riding,
    ) {
        let (position, speed_ms) = (walker.position(), mount.rider.speed_ms);
        let within_m = NOTICE_M + NOTICE_S * speed_ms;
        let way = mount.rider.pose.direction();
        let middle = position + way * (within_m - NOTICE_M) / 2.0;
        self.seen.clear();
        for figure in figures.on_foot(
            Bounds::around(middle, within_m.midpoint(NOTICE_M)),
            walker.z_m,
        ) {
            let hull = Hull::walker(figure.position, figure.velocity.as_dvec2());
            match self.seen.iter_mut().find(|it| {
                it.1.is_some() && it.1 == figure.party && it.0.gap_to(&hull).1 < TOGETHER_M
            }) {
                // A rider who finds a group closed round them must be able to get out.
                Some((group, _)) if group.joined(&hull).gap_to(&mount.rider.hull()).1 > 0.0 => {
                    *group = group.joined(&hull)
                }
                _ => self.seen.push((hull, figure.party)),
            }
        }
        // What lies ahead, or will, matters most.
        let rank = |it: &Hull| {
            let offset = it.centre - position;
            let rank_m = offset.length()
                - it.half_m().x
                - 0.7 * offset.dot(way).max(0.0)
                - 0.3 * it.velocity.length();
            (1000.0 * rank_m) as i32
        };
        let mut all: SmallVec<[&Hull; 256]> = self.seen.iter().map(|it| &it.0).collect();
        walker
            .wheeled_about(hulls, 1.5 * within_m)
            .for_each(|it| all.push(&it.hull));
        // One number for the rank and the place is sorted without branches.
        self.ranks.clear();
        self.ranks.extend(
            all.iter()
                .enumerate()
                .map(|(place, it)| i64::from(rank(it)) << 32 | place as i64),
        );
        if self.ranks.len() > HEEDED {
            self.ranks.select_nth_unstable(HEEDED);
            self.ranks.truncate(HEEDED);
        }
        self.ranks.sort_unstable();
        self.others.clear();
        self.others
            .extend(self.ranks.iter().map(|&it| all[it as u32 as usize]));

        self.walls.clear();
        self.near_walls.clear();
        let (next, goal) = (
            walker
                .itinerary
                .point(walker.itinerary.waypoints[walker.leg + 1].place),
            walker.itinerary.point(walker.itinerary.last().place),
        );
        for wall in walker
            .itinerary
            .ground(walker.on())
            .into_iter()
            .flat_map(|it| {
                it.walls_within(Bounds::around(
                    position,
                    within_m.max(riding.cyclist.look_ahead_m + 3.0),
                ))
            })
        {
            let clearance_m =
                mount.saddle.clearances_m[usize::from(wall[0].distance(wall[1]) < POST_M)];
            self.walls.push((
                wall,
                [position, next, goal]
                    .iter()
                    .fold(clearance_m, |least_m, &it| {
                        least_m.min(distance_m(wall, it))
                    })
                    - 0.04,
            ));
            self.near_walls
                .extend((distance_m(wall, position) < within_m).then_some(wall));
        }
    }
}

impl Surroundings<'_> {
    pub fn steer(&self, walker: &mut Walker, view: &mut View) -> Option<()> {
        let mut mount = walker.mount.take()?;
        view.look(walker, &mount, (self.figures, self.hulls), self.riding);
        let (trail, own) = (
            Trail {
                walker,
                walls: &view.walls,
                side: self.side,
            },
            mount.rider.hull(),
        );
        let ((left_m, goes_on), slowing_ms) = (walker.stretch_m(), |to_ms: f64, in_m: f64| {
            (to_ms * to_ms + BRAKING_MS2 * in_m.max(0.0)).sqrt()
        });
        let last_ms = match mount.saddle.dock {
            Some(_) => 0.0,
            None if goes_on => GATE_MS,
            None => ARRIVING_MS,
        };
        // Riders go on to a lane one at a time.
        let is_behind = |dock: Pose| {
            walker.wheeled_about(self.hulls, 12.0).any(|it| {
                it.place.is_some()
                    && it.hull.centre.distance(dock.position)
                        < QUEUE_M.min(own.centre.distance(dock.position))
            })
        };
        let is_queueing = mount
            .saddle
            .dock
            .is_some_and(|it| left_m < 12.0 && is_behind(it));
        let left_m = if is_queueing {
            (left_m - QUEUE_M).max(0.0)
        } else {
            left_m
        };
        let most_ms = slowing_ms(last_ms, left_m).min(slowing_ms(
            0.0,
            f64::from(walker.range_m[1] - walker.reading_m) - 0.3,
        ));
        let most_ms = walker
            .corners(2.0 + mount.rider.speed_ms.powi(2) / BRAKING_MS2)
            .fold(most_ms, |most_ms, (in_m, angle_rad)| {
                most_ms.min(slowing_ms(
                    (CORNERING_RAD_MS / angle_rad.max(1e-3)).max(SHUFFLING_MS),
                    in_m,
                ))
            });
        let sight_m = walker
            .corners(2.0 * ONCOMING_M)
            .find(|it| it.1 > HAIRPIN_RAD)
            .map_or(f64::INFINITY, |it| it.0 + 2.0);
        let is_oncoming = |it: &Figure| {
            it.onward.dot(walker.facing) < -0.5
                && it.is_level_with(walker.z_m)
                && walker
                    .facing
                    .perp_dot((it.position - own.centre).as_vec2())
                    .abs()
                    < 2.0 * walker.lead.slack_m
        };
        let has_oncoming = walker.left_of_the_path().is_some()
            && self
                .figures
                .within(Bounds::around(
                    own.centre + own.axis * (ONCOMING_M - 1.0),
                    ONCOMING_M,
                ))
                .any(is_oncoming);
        let edges = walker.edges(self.side.into(), has_oncoming, own.radius_m);
        let (near, far) = (own.centre, trail.ahead(2.0).position);
        let [from, to] = [0, 1].map(|next| walker.itinerary.waypoints[walker.leg + next]);
        let grade = walker.itinerary.ground(walker.on()).map_or(
            f64::from((to.z_m - from.z_m) / (to.reading_m - from.reading_m).max(3.0)),
            |it| (it.height_m(far) - it.height_m(near)) / near.distance(far).max(1.0),
        );
        let scene = Scene {
            riding: self.riding,
            others: &view.others,
            walls: &view.near_walls,
            edges,
            grade,
            most_ms,
            sight_m,
            kerb_side: self.side.into(),
            step_s: self.step_s.into(),
        };
        mount.control = mount.rider.decide(&trail, &scene);
        walker.aimed = if scene.edges.is_some() {
            walker.aim(self.side)
        } else {
            (far - walker.itinerary.origin).as_vec2()
        };
        let way = (walker.aimed - walker.place).normalize_or(walker.facing);
        (walker.makes_way, mount.makes_way) = (None, false);
        if mount.rider.speed_ms < 1.5 * SHUFFLING_MS {
            // With a foot down, a rider makes their way as a walker does.
            let is_held_up = walker.stalled_s > PATIENCE_S
                || mount.control.wish.length() < 0.2
                || mount.saddle.dock.is_some() && left_m < 2.0;
            let wish = if is_held_up {
                Wish {
                    way,
                    speed_ms: SHUFFLING_MS.min(most_ms.max(if walker.is_held() {
                        0.0
                    } else {
                        left_m
                    })) as f32,
                }
            } else {
                Wish::of(mount.control.wish.as_vec2(), way)
            };
            let astray = edges.filter(|it| {
                has_oncoming && it.gaps_m[usize::from(self.side < 0.0)] < own.radius_m
            });
            let wish = astray.map_or(wish, |it| {
                Wish::of(
                    0.3 * wish.velocity() + it.left.as_vec2() * self.side * SHUFFLING_MS as f32,
                    way,
                )
            });
            let wish = walker
                .wheeled_about(self.hulls, NOTICE_M)
                .filter(|it| it.place.is_none())
                .fold(wish, |wish, it| {
                    wish.before(&own, it, self.side, walker.wedged_s)
                });
            let asking = self
                .figures
                .within(Bounds::around(near, 2.0))
                .filter(|it| {
                    it.relays > 0 && it.rank > walker.rank() && it.is_level_with(walker.z_m)
                })
                .find_map(|it| {
                    let (towards, gap_m) = own.gap_to(&Hull::walker(it.position, Point::ZERO));
                    (gap_m < MAKE_WAY_M && it.way.dot(towards.as_vec2()) < -0.1)
                        .then(|| {
                            (it.way.perp()
                                * it.way.perp_dot((near - it.position).as_vec2()).signum()
                                - 0.6 * towards.as_vec2())
                            .normalize_or_zero()
                        })
                        .map(|away| (away, (it.rank, it.relays - 1)))
                });
            walker.makes_way = asking.map(|it| it.1);
            let away = asking
                .map(|it| it.0)
                .or(walker.overhang.filter(|it| it.1 < 0.2).map(|it| -it.0));
            mount.control.wish = away
                .map_or(wish.velocity(), |away| away * SHUFFLING_MS as f32)
                .as_dvec2();
            mount.makes_way = away.is_some();
        }
        (walker.way, walker.onward) = (
            if mount.makes_way {
                mount.control.wish.as_vec2().normalize_or(way)
            } else {
                way
            },
            way,
        );
        walker.mount = Some(mount);
        Some(())
    }
}
