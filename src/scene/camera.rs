//! The perspective of the 3D view.

use glam::{DMat4, DVec3};

use super::View;
use crate::geometry::{Bounds, Point};

/// From the top of the window to its bottom.
const FIELD_OF_VIEW_RAD: f64 = 0.66;

/// Nothing is seen that is nearer than this share of the distance to the middle of the view.
const NEAR_SHARE: f64 = 0.02;

/// Nothing is seen that is further than this many times the distance to the middle of the view.
const FAR_SHARE: f64 = 16.0;

/// A ray advances by this share of its length between two looks at the ground.
const RAY_STEP_SHARE: f64 = 0.004;

/// How the eye stands to the middle of a [`View`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Orbit {
    /// Anticlockwise from looking north.
    pub turn_rad: f64,
    /// Up from looking straight down.
    pub tilt_rad: f64,
    /// Of the point that is looked at.
    pub height_m: f64,
}

/// In the middle of the view it has the same scale as the plan.
#[derive(Clone, Copy, Debug)]
pub struct Camera {
    pub eye: DVec3,
    right: DVec3,
    up: DVec3,
    ahead: DVec3,
    pub focal_px: f64,
    size_px: Point,
    /// To the point that is looked at.
    pub distance_m: f64,
}

impl Camera {
    pub fn new(
        view: View,
        Orbit {
            turn_rad,
            tilt_rad,
            height_m,
        }: Orbit,
    ) -> Self {
        let focal_px = view.size_px.y / 2.0 / (FIELD_OF_VIEW_RAD / 2.0).tan();
        let right = Point::from_angle(turn_rad);
        let distance_m = focal_px * view.metres_per_pixel;
        let ahead = (right.perp() * tilt_rad.sin()).extend(-tilt_rad.cos());
        let right = right.extend(0.0);
        let eye = view.centre.extend(height_m) - ahead * distance_m;
        Self {
            eye,
            right,
            up: right.cross(ahead),
            ahead,
            focal_px,
            size_px: view.size_px,
            distance_m,
        }
    }

    /// From an eye that looks along a unit vector. It sees so far.
    pub fn from_eye(size_px: Point, eye: DVec3, ahead: DVec3, far_m: f64) -> Self {
        let right = ahead.cross(DVec3::Z).normalize_or(DVec3::X);
        Self {
            eye,
            right,
            up: right.cross(ahead),
            ahead,
            focal_px: size_px.y / 2.0 / (FIELD_OF_VIEW_RAD / 2.0).tan(),
            size_px,
            distance_m: far_m / FAR_SHARE,
        }
    }

    pub fn far_m(&self) -> f64 {
        FAR_SHARE * self.distance_m
    }

    /// From metres about `origin` to clip space. Depth is 1 at the near plane and falls towards 0.
    pub fn matrix(&self, origin: Point) -> DMat4 {
        let lens = DMat4::perspective_infinite_reverse_rh(
            FIELD_OF_VIEW_RAD,
            self.size_px.x / self.size_px.y,
            NEAR_SHARE * self.distance_m,
        );
        lens * DMat4::look_to_rh(self.eye - origin.extend(0.0), self.ahead, self.up)
    }

    /// To the right, upwards and ahead.
    fn local(&self, point: DVec3) -> DVec3 {
        DVec3::from([self.right, self.up, self.ahead].map(|axis| axis.dot(point - self.eye)))
    }

    /// `None` for what is behind the eye.
    pub fn to_screen(self, point: DVec3) -> Option<Point> {
        let local = self.local(point);
        (local.z > NEAR_SHARE * self.distance_m)
            .then(|| self.size_px / 2.0 + Point::new(local.x, -local.y) * self.focal_px / local.z)
    }

    pub fn pixel_m_at(&self, point: DVec3) -> f64 {
        self.local(point).z.max(NEAR_SHARE * self.distance_m) / self.focal_px
    }

    /// The size of a pixel at the nearest part of a box, if any of it may be in view.
    pub fn pixel_m_within(&self, bounds: Bounds, [low_m, high_m]: [f64; 2]) -> Option<f64> {
        let gap_m = self.eye.distance(self.eye.clamp(
            bounds.min.extend(low_m),
            bounds.max.extend(high_m).max(bounds.min.extend(low_m)),
        ));
        let corners: [DVec3; 8] = std::array::from_fn(|at| {
            self.local(bounds.ring()[at % 4].extend([low_m, high_m][at / 4]))
        });
        let spread = self.size_px / 2.0 / self.focal_px;
        let is_beyond = |axis: usize, sign: f64| {
            corners
                .iter()
                .all(|corner| sign * corner[axis] > spread[axis] * corner.z)
        };
        let is_seen = gap_m < self.far_m()
            && ![(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)]
                .into_iter()
                .any(|(axis, sign)| is_beyond(axis, sign));
        is_seen.then(|| gap_m.max(NEAR_SHARE * self.distance_m) / self.focal_px)
    }

    /// The unit vector from the eye through a pixel.
    pub fn ray(&self, pixel: Point) -> DVec3 {
        let aside = (pixel - self.size_px / 2.0) / self.focal_px;
        (self.ahead + self.right * aside.x - self.up * aside.y).normalize()
    }

    /// How far `ray` goes from the eye before it meets the ground, if it does so within sight.
    pub fn cast_m(&self, ray: DVec3, ground_m: impl Fn(Point) -> f64) -> Option<f64> {
        let is_under = |along_m: f64| {
            let point = self.eye + ray * along_m;
            point.z < ground_m(point.truncate())
        };
        let steps_m = std::iter::successors(Some(NEAR_SHARE * self.distance_m), |along_m| {
            Some(along_m * (1.0 + RAY_STEP_SHARE))
        });
        let under_m = steps_m
            .take_while(|&along_m| along_m < self.far_m())
            .find(|&along_m| is_under(along_m))?;
        let halve = |(above_m, under_m): (f64, f64), _| {
            let middle_m = above_m.midpoint(under_m);
            if is_under(middle_m) {
                (above_m, middle_m)
            } else {
                (middle_m, under_m)
            }
        };
        Some(
            (0..24)
                .fold((under_m / (1.0 + RAY_STEP_SHARE), under_m), halve)
                .1,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ray_through_a_point_of_a_slope_comes_back_to_that_point() {
        let view = View::of(
            Bounds::around(Point::ZERO, 500.0),
            Point::new(1200.0, 800.0),
        );
        let camera = Camera::new(
            view,
            Orbit {
                turn_rad: 0.7,
                tilt_rad: 1.0,
                height_m: 900.0,
            },
        );
        let slope_m = |at: Point| 900.0 + 0.2 * at.x;
        let point = Point::new(-140.0, 260.0).extend(872.0);
        let pixel = camera.to_screen(point).unwrap();
        let ray = camera.ray(pixel);
        assert!((camera.eye + ray * camera.cast_m(ray, slope_m).unwrap()).distance(point) < 1e-3);
        let clip = camera.matrix(Point::ZERO).project_point3(point);
        assert!(((Point::new(clip.x, -clip.y) + 1.0) * view.size_px / 2.0).distance(pixel) < 1e-6);
    }
}
