//! One walker's step. The models differ in the velocity and the facing that they ask for. In all of
//! them a walker then takes at most half the gap to each neighbour and slides along whatever is in
//! the way, so that bodies never overlap.

use glam::{Vec2, Vec4};

use super::figures::Figures;
use super::hulls::Hulls;
use super::mount::View;
use super::neighbours::Neighbours;
use super::walker::Walker;
use super::wish::Wish;
use super::{facing, priority, steering};
use crate::document::{Riding, WalkerModel};
use crate::geometry::Bounds;
use crate::network::WALKER_RADIUS_M;
use crate::sim::models::Hull;
use crate::sim::models::orca::{Ellipse, Ellipses};
use crate::sim::models::orca::{Limit, best_velocity};

/// ORCA looks this far ahead, and takes bodies to be this much larger than they are. Of two of
/// unequal standing, the lower takes the third figure more than half of the avoiding.
const HORIZON_S: f32 = 0.6;
const GROWN: f32 = 1.03;
const DEFERENCE: f32 = 0.3;

/// No two bodies touch from further apart.
const WIDEST_M: f32 = 0.55;

/// Walls are heeded from this far, and approached over this time.
const WALL_M: f32 = 1.3;
const WALL_S: f32 = 0.18;

/// Riders and vehicles are heeded from this far, and not come nearer to than the second figure.
const WHEELS_M: f64 = 10.0;
const FROM_WHEELS_M: f32 = 0.05;

/// Kept between two bodies, and from a wall.
const GAPS_M: [f32; 2] = [0.015, 0.002];

/// The general direction of a walk is that to the place so far along it.
const ONWARD_M: f32 = 5.0;

const STEPPING_BACK_MS: f32 = 0.8;
const ACCELERATION_MS2: f32 = 3.5;
const TURNING_RAD_PER_S: f32 = std::f32::consts::TAU;
const CLIMBING_MS: f32 = 3.0;

/// A walker can go this much faster than they like to.
const SPURT: f32 = 1.35;

/// Headway is a gain of this much. After the first time without any, a walker asks others to make
/// way, for the second.
const HEADWAY_M: f32 = 0.15;
const INSISTING_S: [f32; 2] = [1.2, 1.0];

/// In the open, a walker looks for what has come into view once in so many steps.
const LOOKING_STEPS: u64 = 5;

/// All that a walker reads in a step.
pub struct Surroundings<'a> {
    pub figures: &'a Figures,
    pub hulls: &'a Hulls,
    pub riding: &'a Riding,
    pub model: WalkerModel,
    /// 1 where traffic keeps left, and −1 where it keeps right.
    pub side: f32,
    pub step_s: f32,
    pub steps: u64,
}

/// Something that a body may come only so much nearer to.
#[derive(Clone, Copy)]
pub struct Bound {
    pub way: Vec2,
    pub room_m: f32,
    /// The least time in which that room may be used.
    within_s: f32,
    /// How far the body reaches that way, if turning it uses room too.
    reach_m: Option<f32>,
}

/// Working memory for one task's steps.
#[derive(Default)]
pub struct Scratch {
    walls: Vec<[Vec2; 2]>,
    bounds: Vec<Bound>,
    limits: Vec<Limit>,
    pub view: View,
}

impl<'a> Surroundings<'a> {
    pub fn step(
        &self,
        walker: &mut Walker,
        near: &mut Neighbours<'a>,
        Scratch {
            walls,
            bounds,
            limits,
            ..
        }: &mut Scratch,
    ) {
        walker.aimed = walker.aim(self.side);
        let (alone, shape) = (
            Wish::alone(walker),
            Ellipse::new(walker.facing, walker.half_m(self.model)),
        );
        let (top_ms, is_orca) = (
            SPURT * walker.person.cruising_ms.max(alone.speed_ms),
            !matches!(self.model, WalkerModel::Steering | WalkerModel::Priority),
        );
        let (reach_m, onward_m) = (
            WIDEST_M + 2.0 * self.step_s * top_ms,
            walker.reading_m + ONWARD_M,
        );
        if (self.steps + walker.id.0).is_multiple_of(LOOKING_STEPS) {
            walker.onward = (walker.itinerary.at(walker.leg, onward_m).0 - walker.place)
                .normalize_or(alone.way);
        }
        near.find(self.figures, walker, reach_m);
        self.find_edges(walker, shape, walls, bounds);

        let mut together = alone.with_the_group(walker, self.figures);
        if !self.hulls.is_empty() {
            together = self.among_wheels(walker, shape, together, bounds);
        }
        let wish = if walker.is_held() {
            together
        } else {
            together.along_edges(bounds)
        };
        let wish = wish.in_a_stream(walker, &near.quads).in_counterflow(
            walker,
            &near.quads,
            bounds,
            self.side,
            self.step_s,
        );
        let mut wish = wish
            .in_a_crowd(walker, &near.quads, bounds, is_orca && !walker.is_held())
            .with_manners(walker, near.each())
            .in_a_doorway(walker, near.each(), bounds);
        if let Some((towards, _)) = walker.overhang.filter(|it| it.1 < 0.1) {
            wish = Wish::of(
                wish.velocity()
                    - towards * (STEPPING_BACK_MS + wish.velocity().dot(towards).max(0.0)),
                -towards,
            );
        }
        if walker.makes_way.is_some() {
            wish = wish.along_edges(bounds);
        }
        let asked = match self.model {
            WalkerModel::Steering => {
                steering::steer(walker, wish, near.each(), bounds, self.side, self.step_s)
            }
            WalkerModel::Priority => {
                priority::give_way(walker, wish, near.each(), bounds, self.side)
            }
            _ => wish.velocity(),
        };
        let asked = walker.velocity
            + (asked - walker.velocity).clamp_length_max(ACCELERATION_MS2 * self.step_s);
        let wanted = facing::wanted(
            walker,
            self.model,
            alone.way,
            &near.quads,
            walls,
            self.step_s,
        );

        self.keep_clear(shape, near, reach_m, bounds);
        limits.clear();
        limits.extend(bounds.iter().map(|it| Limit {
            way: it.way,
            most_ms: 0.0,
        }));
        if is_orca {
            avoid(walker, shape, near, top_ms, limits);
        }
        let velocity = self.turn_and_go(walker, wanted, bounds, limits, |limits| {
            best_velocity(limits, bounds.len(), asked, top_ms)
        });
        walker.way = if walker.makes_way.is_some() {
            wish.way
        } else {
            alone.way
        };
        walker.go(
            velocity,
            self.step_s,
            (self.steps + walker.id.0).is_multiple_of(LOOKING_STEPS),
            together.speed_ms < 0.3 * alone.speed_ms,
        );
    }

    /// Gives riders and vehicles room. They move after the walkers, so the whole gap to each may be
    /// used.
    fn among_wheels(
        &self,
        walker: &Walker,
        shape: Ellipse,
        wish: Wish,
        bounds: &mut Vec<Bound>,
    ) -> Wish {
        let own = Hull::walker(walker.position(), walker.velocity.as_dvec2());
        walker
            .wheeled_about(self.hulls, WHEELS_M)
            .fold(wish, |wish, other| {
                let (way, gap_m) = own.gap_to(&other.hull);
                let (way, gap_m) = (way.as_vec2(), (gap_m + own.radius_m) as f32);
                bounds.extend((gap_m < WALL_M).then(|| Bound {
                    way,
                    room_m: (gap_m - WALKER_RADIUS_M as f32 - FROM_WHEELS_M).max(0.0),
                    within_s: WALL_S.max(self.step_s),
                    reach_m: Some(shape.reach_m(way)).filter(|_| gap_m < WALKER_RADIUS_M as f32),
                }));
                wish.before(&own, other, self.side, walker.wedged_s)
            })
    }

    /// Adds half the gap to each neighbour who is within `reach_m`.
    fn keep_clear(&self, shape: Ellipse, near: &Neighbours, reach_m: f32, bounds: &mut Vec<Bound>) {
        for quad in &near.quads {
            let is_near = quad
                .offset
                .dot(quad.offset)
                .cmplt(Vec4::splat(reach_m * reach_m))
                .bitmask();
            let way = quad.shape.plus(shape, 1.0).normal(quad.offset).normalized();
            let own_m = Ellipses::of([shape; 4]).reach_m(way);
            let room_m = (quad.offset.dot(way) - own_m - quad.shape.reach_m(way) - GAPS_M[0])
                .max(Vec4::ZERO)
                / 2.0;
            bounds.extend(lanes(is_near).map(|at| Bound {
                way: way.at(at),
                room_m: room_m[at],
                within_s: self.step_s,
                reach_m: Some(own_m[at]),
            }));
        }
    }

    /// The walls near by, from where the walker stands, and how near they or the edge of the path
    /// may come.
    fn find_edges(
        &self,
        walker: &mut Walker,
        shape: Ellipse,
        walls: &mut Vec<[Vec2; 2]>,
        bounds: &mut Vec<Bound>,
    ) {
        let (position, within_s) = (walker.position(), WALL_S.max(self.step_s));
        walls.clear();
        bounds.clear();
        bounds.extend(walker.overhang.map(|(way, room_m)| Bound {
            way,
            room_m: room_m.max(0.0),
            within_s: 1.0,
            reach_m: None,
        }));
        let Some(ground) = walker.itinerary.ground(walker.on()) else {
            let (way, distance_m) = (walker.place - walker.lead.anchor).normalize_and_length();
            return bounds.push(Bound {
                way,
                room_m: (walker.lead.slack_m - distance_m).max(0.0),
                within_s,
                reach_m: None,
            });
        };
        if walker.open_m > WALL_M {
            return;
        }
        walls.extend(
            ground
                .walls_within(Bounds::around(position, WALL_M.into()))
                .map(|wall| wall.map(|end| (end - position).as_vec2())),
        );
        if walls.is_empty() {
            walker.open_m = ground.clearance_m(position) as f32;
        }
        for foot in walls
            .iter()
            .map(|&wall| shape.nearest_on(wall))
            .filter(|foot| foot.length_squared() < WALL_M * WALL_M)
        {
            let way = shape.normal(foot).normalize_or(Vec2::X);
            bounds.push(Bound {
                way,
                room_m: (foot.dot(way) - shape.reach_m(way) - GAPS_M[1]).max(0.0),
                within_s,
                reach_m: Some(shape.reach_m(way)),
            });
        }
    }

    /// Turns the body as far as there is a velocity that leaves room for it, and gives that
    /// velocity.
    fn turn_and_go(
        &self,
        walker: &mut Walker,
        wanted: Vec2,
        bounds: &[Bound],
        limits: &mut [Limit],
        solve: impl Fn(&[Limit]) -> Option<Vec2>,
    ) -> Vec2 {
        let (most_rad, cosine) = (TURNING_RAD_PER_S * self.step_s, walker.facing.dot(wanted));
        let whole = if cosine > 1.0 - 0.48 * most_rad * most_rad {
            wanted
        } else {
            Vec2::from_angle(most_rad.copysign(walker.facing.perp_dot(wanted)))
                .rotate(walker.facing)
        };
        let mut facings = [1.0, 0.25, 0.0]
            .into_iter()
            .map(|share| walker.facing.lerp(whole, share).normalize());
        let found = facings.find_map(|facing| {
            let shape = Ellipse::new(facing, walker.half_m(self.model));
            for (limit, bound) in limits.iter_mut().zip(bounds) {
                let room_m = bound.room_m
                    - bound
                        .reach_m
                        .map_or(0.0, |reach_m| shape.reach_m(bound.way) - reach_m - 1e-6);
                limit.most_ms = room_m
                    / if room_m > 0.0 {
                        bound.within_s
                    } else {
                        self.step_s
                    };
            }
            Some((facing, solve(limits)?))
        });
        let velocity;
        (walker.facing, velocity) = found.unwrap_or((walker.facing, Vec2::ZERO));
        velocity
    }
}

impl Walker {
    /// Moves, and keeps account of the headway. Only one who `looks_about` sees what has come into
    /// view.
    pub fn go(
        &mut self,
        velocity: Vec2,
        step_s: f32,
        looks_about: bool,
        waits_for_the_group: bool,
    ) {
        let speed_ms = velocity.length();
        (self.velocity, self.place, self.open_m) = (
            velocity,
            self.place + velocity * step_s,
            self.open_m - speed_ms * step_s,
        );
        self.progress(looks_about);
        self.z_m += (self.height_m() - self.z_m).clamp(-CLIMBING_MS * step_s, CLIMBING_MS * step_s);
        let is_waiting = waits_for_the_group || self.is_held();
        if self.reading_m > self.furthest_m + HEADWAY_M || is_waiting {
            (self.furthest_m, self.stalled_s) = (self.reading_m, 0.0);
        }
        (self.furthest_m, self.stalled_s) = (
            self.furthest_m.min(self.reading_m + HEADWAY_M),
            self.stalled_s + step_s,
        );
        (self.best_m, self.wedged_s) = if self.reading_m > self.best_m + HEADWAY_M || is_waiting {
            (self.reading_m, 0.0)
        } else {
            (self.best_m, self.wedged_s + step_s)
        };
        self.insists_s = if self.stalled_s > INSISTING_S[0] {
            INSISTING_S[1]
        } else {
            self.insists_s - step_s
        };
        self.walked_m += f64::from(speed_ms * step_s);
        let free_ms = self.person.cruising_ms * self.itinerary.waypoints[self.leg].pace;
        self.delay_s += f64::from(step_s * (1.0 - velocity.dot(self.way) / free_ms).max(0.0));
    }
}

/// The places of a mask's bits.
fn lanes(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask > 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

/// Adds those of ORCA's half-planes that a velocity within `top_ms` could break.
fn avoid(walker: &Walker, shape: Ellipse, near: &Neighbours, top_ms: f32, limits: &mut Vec<Limit>) {
    let standing = f32::from(walker.makes_way.map_or(walker.rank(), |it| it.0).0 as u8);
    for quad in &near.quads {
        let share = 0.5 + DEFERENCE * (quad.standing - standing).clamp(Vec4::NEG_ONE, Vec4::ONE);
        let (way, most_ms) = quad.shape.plus(shape, GROWN).avoidance(
            quad.offset,
            walker.velocity,
            quad.velocity,
            share,
            HORIZON_S,
        );
        limits.extend(
            lanes(most_ms.cmplt(Vec4::splat(top_ms)).bitmask()).map(|at| Limit {
                way: way.at(at),
                most_ms: most_ms[at],
            }),
        );
    }
}
