//! The line of a track, kept small: a city has a million of them.

use std::sync::Arc;

use glam::{I16Vec2, Vec2};

use crate::geometry::{Bounds, Point, Pose, Vertex, polyline, wrap_angle};

/// Origins are whole numbers of this, which an i16 counts anywhere on Earth.
const ORIGIN_STEP_M: f64 = 2048.0;

/// The sideways acceleration that drivers and riders accept in a bend.
pub const CORNERING_MS2: f32 = 2.6;
/// The deceleration with which drivers and riders slow for a bend.
pub const EASING_MS2: f32 = 1.6;
/// However tight the bend, they can creep round it.
const CREEP_MS: f32 = 1.2;
/// Curvature is averaged over this length, so that a tiny kink is not taken for a bend.
const BEND_WINDOW_M: f32 = 3.0;
/// A corner that turns by this much within [`SHARP_WINDOW_M`] is taken at a creep.
const SHARP_RAD: f32 = 0.5;
const SHARP_WINDOW_M: f32 = 1.2;
/// No driver goes this many times as fast as the limit, so that speed stands for "no bend".
const FREE_SPEED_FACTOR: f32 = 2.0;

/// A heading is counted in 16 bits, which wrap as it does.
const HEADING_UNIT_RAD: f32 = std::f32::consts::TAU / 65_536.0;
/// Speeds up to 655 m/s fit in 16 bits.
const SPEED_UNIT_MS: f32 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Knot {
    pub at_m: f32,
    /// From the line's origin.
    pub place: Vec2,
    pub z_m: f32,
    heading: i16,
    speed: u16,
}

impl Knot {
    pub fn heading_rad(&self) -> f32 {
        f32::from(self.heading) * HEADING_UNIT_RAD
    }

    fn speed_ms(&self) -> f32 {
        f32::from(self.speed) * SPEED_UNIT_MS
    }

    pub fn turn_to_rad(&self, next: &Self) -> f32 {
        f32::from(next.heading.wrapping_sub(self.heading)) * HEADING_UNIT_RAD
    }
}

/// A knot of a draft.
#[derive(Clone, Copy, Default)]
struct DraftKnot {
    at_m: f32,
    place: Vec2,
    z_m: f32,
    /// Without jumps of a full turn.
    heading_rad: f32,
    /// The highest speed from which every later bend on the line can be taken.
    speed_ms: f32,
    /// The sum of the line's turns to either side, up to here.
    turned_rad: f32,
}

impl DraftKnot {
    fn packed(&self) -> Knot {
        let heading = self.heading_rad / HEADING_UNIT_RAD + 0.5_f32.copysign(self.heading_rad);
        Knot {
            at_m: self.at_m,
            place: self.place,
            z_m: self.z_m,
            heading: heading as i32 as i16,
            speed: (self.speed_ms / SPEED_UNIT_MS) as u16,
        }
    }
}

/// At least two knots. A line that is walked both ways shares them with its reverse.
#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    knots: Arc<[Knot]>,
    origin: I16Vec2,
    is_reversed: bool,
}

/// The knots of a line that is being made.
pub struct Draft {
    origin: Point,
    knots: Vec<DraftKnot>,
}

impl Draft {
    /// Through places with their heights. There is at least one.
    pub fn new(places: impl IntoIterator<Item = (Pose, f64)>) -> Self {
        let places = places.into_iter();
        let mut knots = Vec::with_capacity(places.size_hint().1.unwrap_or(8));
        let mut origin = Point::ZERO;
        let mut last: Option<(f64, Pose)> = None;
        for (pose, z_m) in places {
            let mut at_m = 0.0;
            let heading_rad = if let Some((last_m, last)) = last {
                at_m = last_m + last.position.distance(pose.position);
                last.heading_rad + wrap_angle(pose.heading_rad - last.heading_rad)
            } else {
                origin = (pose.position / ORIGIN_STEP_M + 0.5).floor() * ORIGIN_STEP_M;
                wrap_angle(pose.heading_rad)
            };
            last = Some((at_m, Pose::new(pose.position, heading_rad)));
            let place = (pose.position - origin).as_vec2();
            knots.push(DraftKnot {
                at_m: at_m as f32,
                place,
                z_m: z_m as f32,
                heading_rad: heading_rad as f32,
                speed_ms: f32::INFINITY,
                turned_rad: 0.0,
            });
        }
        knots.resize(
            knots.len().max(2),
            knots.last().copied().unwrap_or_default(),
        );
        Self { origin, knots }
    }

    /// Climbing evenly between two heights.
    pub fn ramp(poses: impl IntoIterator<Item = Pose>, [from_m, to_m]: [f64; 2]) -> Self {
        let mut draft = Self::new(poses.into_iter().map(|pose| (pose, from_m)));
        let grade = (to_m - from_m) as f32 / draft.knots[draft.knots.len() - 1].at_m.max(1e-6);
        for knot in &mut draft.knots {
            knot.z_m += grade * knot.at_m;
        }
        draft
    }

    /// With the distances and the heights of `other`, knot for knot.
    pub fn abreast_of(mut self, other: &Line) -> Self {
        for (knot, other) in self.knots.iter_mut().zip(other.knots()) {
            knot.at_m = other.at_m;
            knot.z_m = other.z_m;
        }
        self
    }

    /// The finished line, with no speeds for its bends.
    pub fn walked(self) -> Line {
        Line {
            knots: self.knots.iter().map(DraftKnot::packed).collect(),
            origin: (self.origin / ORIGIN_STEP_M).as_i16vec2(),
            is_reversed: false,
        }
    }

    /// The finished line, with the speeds that its bends allow.
    pub fn driven(mut self, limit_ms: f64) -> Line {
        let knots = &mut self.knots;
        let free_ms = FREE_SPEED_FACTOR * limit_ms as f32;
        for at in 1..knots.len() {
            let turn_rad = (knots[at].heading_rad - knots[at - 1].heading_rad).abs();
            knots[at].turned_rad = knots[at - 1].turned_rad + turn_rad;
        }
        let last = knots[knots.len() - 1];
        let is_straight = last.turned_rad * free_ms * free_ms < CORNERING_MS2 * BEND_WINDOW_M;
        let bends_ms = if is_straight {
            Vec::new()
        } else {
            cornering_speeds_ms(knots)
        };
        let mut speed_ms = free_ms;
        let mut later_m = last.at_m;
        for (at, knot) in knots.iter_mut().enumerate().rev() {
            let eased_ms = (speed_ms * speed_ms + 2.0 * EASING_MS2 * (later_m - knot.at_m)).sqrt();
            speed_ms = eased_ms
                .min(free_ms)
                .min(bends_ms.get(at).copied().unwrap_or(free_ms));
            knot.speed_ms = speed_ms;
            later_m = knot.at_m;
        }
        self.walked()
    }
}

/// For each knot, the speed that the bend about it allows.
fn cornering_speeds_ms(knots: &[DraftKnot]) -> Vec<f32> {
    let mut bend = Window::new(BEND_WINDOW_M);
    let mut corner = Window::new(SHARP_WINDOW_M);
    let speed_ms = |knot: &DraftKnot| {
        if corner.turn_rad(knots, knot.at_m) > SHARP_RAD {
            return CREEP_MS;
        }
        (CORNERING_MS2 * BEND_WINDOW_M / bend.turn_rad(knots, knot.at_m).max(1e-9)).sqrt()
    };
    knots.iter().map(speed_ms).collect()
}

/// A length of a draft that moves forwards along it.
struct Window {
    length_m: f32,
    /// The knots after which its two ends last lay.
    steps: [usize; 2],
}

impl Window {
    fn new(length_m: f32) -> Self {
        Self {
            length_m,
            steps: [0; 2],
        }
    }

    /// How much the draft turns within the window, once that has moved on to be about `middle_m`.
    fn turn_rad(&mut self, knots: &[DraftKnot], middle_m: f32) -> f32 {
        let turned_rad = |step: &mut usize, at_m: f32| {
            while *step + 2 < knots.len() && knots[*step + 1].at_m <= at_m {
                *step += 1;
            }
            let a = &knots[*step];
            let b = &knots[*step + 1];
            let share = ((at_m - a.at_m) / (b.at_m - a.at_m).max(1e-9)).clamp(0.0, 1.0);
            a.turned_rad + (b.turned_rad - a.turned_rad) * share
        };
        let [behind, ahead] = &mut self.steps;
        let half_m = self.length_m / 2.0;
        turned_rad(ahead, middle_m + half_m) - turned_rad(behind, middle_m - half_m)
    }
}

impl Line {
    pub fn reversed(&self) -> Self {
        Self {
            is_reversed: !self.is_reversed,
            ..self.clone()
        }
    }

    pub fn is_reversed(&self) -> bool {
        self.is_reversed
    }

    /// In the order in which they were made, even if the line is reversed.
    pub fn knots(&self) -> &[Knot] {
        &self.knots
    }

    /// The distances of its knots, rising.
    pub fn knots_m(&self) -> impl Iterator<Item = f64> {
        let last = self.knots.len() - 1;
        (0..=last).map(move |at| {
            let knot = &self.knots[if self.is_reversed { last - at } else { at }];
            self.own_m(knot.at_m.into())
        })
    }

    pub fn origin(&self) -> Vec2 {
        self.origin.as_vec2() * ORIGIN_STEP_M as f32
    }

    pub fn length_m(&self) -> f64 {
        self.knots[self.knots.len() - 1].at_m.into()
    }

    fn point(&self, knot: &Knot) -> Point {
        self.origin().as_dvec2() + knot.place.as_dvec2()
    }

    pub fn bounds(&self) -> Bounds {
        let mut min = Vec2::MAX;
        let mut max = Vec2::MIN;
        for knot in self.knots.iter() {
            min = min.min(knot.place);
            max = max.max(knot.place);
        }
        let origin = self.origin().as_dvec2();
        Bounds {
            min: origin + min.as_dvec2(),
            max: origin + max.as_dvec2(),
        }
    }

    /// Turns a distance along the line into one along its knots, or back.
    fn own_m(&self, at_m: f64) -> f64 {
        if self.is_reversed {
            self.length_m() - at_m
        } else {
            at_m
        }
    }

    /// The knots before and after a distance, and how far from the one to the other it lies.
    fn locate(&self, at_m: f64) -> (&Knot, &Knot, f64) {
        let at_m = self.own_m(at_m);
        let after = self
            .knots
            .partition_point(|knot| f64::from(knot.at_m) <= at_m)
            .clamp(1, self.knots.len() - 1);
        let a = &self.knots[after - 1];
        let b = &self.knots[after];
        let share = (at_m - f64::from(a.at_m)) / f64::from(b.at_m - a.at_m).max(1e-12);
        (a, b, share.clamp(0.0, 1.0))
    }

    fn between(&self, a: &Knot, b: &Knot, t: f64) -> Vertex {
        let mix = |a: f32, b: f32| f64::from(a) + (f64::from(b) - f64::from(a)) * t;
        let pose = Pose::new(
            self.point(a).lerp(self.point(b), t),
            mix(a.heading_rad(), a.heading_rad() + a.turn_to_rad(b)),
        );
        let pose = if self.is_reversed {
            pose.reversed()
        } else {
            pose
        };
        Vertex {
            at_m: self.own_m(mix(a.at_m, b.at_m)),
            ..Vertex::new(pose, mix(a.z_m, b.z_m))
        }
    }

    /// The place at a distance, which is clamped to the line.
    pub fn at(&self, at_m: f64) -> Vertex {
        let (a, b, t) = self.locate(at_m);
        self.between(a, b, t)
    }

    pub fn nearest(&self, point: Point) -> Vertex {
        let steps = self.knots.windows(2).map(|pair| {
            let a = self.point(&pair[0]);
            let b = self.point(&pair[1]);
            let t = polyline::nearest_fraction(a, b, point);
            (a.lerp(b, t).distance_squared(point), pair, t)
        });
        steps
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or_else(Vertex::default, |(_, pair, t)| {
                self.between(&pair[0], &pair[1], t)
            })
    }

    /// From its first heading to its last.
    pub fn turn_rad(&self) -> f64 {
        let turn_rad: f32 = self
            .knots
            .windows(2)
            .map(|pair| pair[0].turn_to_rad(&pair[1]))
            .sum();
        f64::from(if self.is_reversed {
            -turn_rad
        } else {
            turn_rad
        })
    }

    /// The mean grade from end to end.
    pub fn grade(&self) -> f64 {
        let rise_m = self.knots[self.knots.len() - 1].z_m - self.knots[0].z_m;
        f64::from(if self.is_reversed { -rise_m } else { rise_m }) / self.length_m().max(1.0)
    }

    /// The sum of its rises, on a line that is driven.
    pub fn climb_m(&self) -> f64 {
        self.knots
            .windows(2)
            .map(|it| f64::from(it[1].z_m - it[0].z_m).max(0.0))
            .sum()
    }

    /// The time to drive it as fast as its bends allow, and at no more than `top_ms`.
    pub fn time_s(&self, top_ms: f64) -> f64 {
        let speed_ms = |knot: &Knot| knot.speed_ms().min(top_ms as f32);
        let steps_s = self
            .knots
            .windows(2)
            .map(|it| (it[1].at_m - it[0].at_m) / speed_ms(&it[0]).midpoint(speed_ms(&it[1])));
        steps_s.sum::<f32>().into()
    }

    /// The least speed that the bends allow between two distances.
    pub fn least_speed_ms(&self, [from_m, to_m]: [f64; 2]) -> f64 {
        let later = &self.knots[self
            .knots
            .partition_point(|knot| f64::from(knot.at_m) < from_m)..];
        let between = later
            .iter()
            .take_while(|knot| f64::from(knot.at_m) <= to_m)
            .map(Knot::speed_ms);
        f64::from(between.fold(f32::MAX, f32::min)).min(self.bend_speed_ms(to_m))
    }

    /// The speed that the bends allow at a distance, on a line that is driven.
    pub fn bend_speed_ms(&self, at_m: f64) -> f64 {
        let (a, b, t) = self.locate(at_m);
        let [from, to] = [a, b].map(|knot| knot.speed_ms().powi(2));
        f64::from(from + (to - from) * t as f32).sqrt()
    }
}
