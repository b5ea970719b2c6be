//! Anyone's outline, as a box with rounded corners: a disc for a walker, a capsule for a rider, and
//! a plain box for a car.

use crate::geometry::{OrientedBox, Point, Pose};
use crate::network::{Body, Kind, WALKER_RADIUS_M};

#[derive(Clone, Copy, Debug)]
pub struct Hull {
    pub centre: Point,
    pub axis: Point,
    /// Half the length and half the width of the box, which is grown by the radius.
    pub core_m: Point,
    pub radius_m: f64,
    pub velocity: Point,
    pub kind: Kind,
}

impl Hull {
    pub fn new(kind: Kind, body: Body, pose: Pose, velocity: Point) -> Self {
        let half_m = Point::new(body.length_m, body.width_m) / 2.0;
        let radius_m = if kind.mode().is_rider() {
            half_m.y
        } else {
            0.0
        };
        Self {
            centre: pose.position,
            axis: pose.direction(),
            core_m: half_m - radius_m,
            radius_m,
            velocity,
            kind,
        }
    }

    pub fn walker(centre: Point, velocity: Point) -> Self {
        Self {
            centre,
            axis: Point::X,
            core_m: Point::ZERO,
            radius_m: WALKER_RADIUS_M,
            velocity,
            kind: Kind::Walker,
        }
    }

    /// Around two walkers, or groups of them, and the space between.
    pub fn joined(&self, other: &Self) -> Self {
        let tips =
            [self, other].map(|it| [-1.0, 1.0].map(|end| it.centre + it.axis * it.core_m.x * end));
        let tips = tips.as_flattened();
        let pairs = tips.iter().flat_map(|&a| tips.iter().map(move |&b| [a, b]));
        let [a, b] = pairs
            .max_by(|a, b| {
                a[0].distance_squared(a[1])
                    .total_cmp(&b[0].distance_squared(b[1]))
            })
            .unwrap_or([self.centre; 2]);
        let (axis, length_m) = (b - a).normalize_and_length();
        let radius_m = tips
            .iter()
            .zip([self, self, other, other])
            .map(|(tip, of)| axis.perp_dot(*tip - a).abs() + of.radius_m)
            .fold(0.0, f64::max);
        Self {
            centre: a.midpoint(b),
            axis,
            core_m: Point::new(length_m / 2.0, 0.0),
            radius_m,
            velocity: self.velocity.midpoint(other.velocity),
            kind: self.kind,
        }
    }

    /// Half its length and half its width.
    pub fn half_m(&self) -> Point {
        self.core_m + self.radius_m
    }

    /// How far it reaches along a unit vector.
    pub fn reach_m(&self, way: Point) -> f64 {
        self.core().reach_m(way) + self.radius_m
    }

    /// The box that is grown by the radius.
    fn core(&self) -> OrientedBox {
        OrientedBox {
            centre: self.centre,
            axis: self.axis,
            half_m: self.core_m,
        }
    }

    /// From a point to the nearest point of the box.
    fn to_core(self, point: Point) -> Point {
        let offset = point - self.centre;
        let local = Point::new(self.axis.dot(offset), self.axis.perp_dot(offset));
        self.axis
            .rotate(local.clamp(-self.core_m, self.core_m) - local)
    }

    /// The distinct corners of the box: two for a capsule, and one for a disc.
    fn corners(&self) -> impl Iterator<Item = Point> {
        let count = if self.core_m.y > 0.0 {
            4
        } else if self.core_m.x > 0.0 {
            2
        } else {
            1
        };
        [[1.0, 1.0], [-1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]]
            .into_iter()
            .take(count)
            .map(|signs| self.centre + self.axis.rotate(self.core_m * Point::from(signs)))
    }

    /// The unit vector towards another, and the gap to it. It holds until their boxes cross.
    pub fn gap_to(&self, other: &Self) -> (Point, f64) {
        let between = self
            .corners()
            .map(|it| other.to_core(it))
            .chain(other.corners().map(|it| -self.to_core(it)));
        let shortest = between.fold(Point::MAX, |best, it| {
            if best == Point::MAX || it.length_squared() < best.length_squared() {
                it
            } else {
                best
            }
        });
        (
            shortest
                .try_normalize()
                .unwrap_or_else(|| (other.centre - self.centre).normalize_or(self.axis)),
            shortest.length() - self.radius_m - other.radius_m,
        )
    }

    pub fn touches(&self, other: &Self) -> bool {
        self.gap_to(other).1 <= 0.0 || self.core().overlaps(&other.core())
    }

    /// The unit vector towards a wall, and the gap to it.
    pub fn gap_to_wall(&self, [a, b]: [Point; 2]) -> (Point, f64) {
        let (axis, length_m) = (b - a).normalize_and_length();
        self.gap_to(&Self {
            centre: a.midpoint(b),
            axis,
            core_m: Point::new(length_m / 2.0, 0.0),
            radius_m: 0.0,
            ..*self
        })
    }
}
