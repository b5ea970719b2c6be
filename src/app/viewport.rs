//! Between the map and the canvas's pixels, in plan or in 3D.

use std::sync::Arc;

use glam::DVec3;

use crate::design::places_near;
use crate::document::{Document, Structure};
use crate::geometry::{Bounds, Point};
use crate::scene::{Camera, View};
use crate::terrain::Heightmap;

/// A pointer that is on the sky means the ground this many times as far away as the middle of the
/// view.
const HORIZON_SHARE: f64 = 4.0;

/// A place is hidden if the ground is met this far before it. Cuttings are not in the terrain.
const HIDDEN_M: f64 = 80.0;

/// A road under the pointer is looked for this far above the ground.
const TALLEST_BRIDGE_M: f64 = 250.0;

/// A road under the pointer is looked for this far below the ground.
const DEEPEST_CUTTING_M: f64 = 25.0;

/// A place to draw at. One that has no height is on the ground.
pub trait Spot: Copy {
    fn raised(self, viewport: &Viewport) -> DVec3;

    fn towards(self, other: Self, share: f64) -> Self;
}

impl Spot for Point {
    fn towards(self, other: Self, share: f64) -> Self {
        self.lerp(other, share)
    }

    fn raised(self, viewport: &Viewport) -> DVec3 {
        self.extend(if viewport.camera.is_some() {
            viewport.ground_m(self)
        } else {
            0.0
        })
    }
}

impl Spot for DVec3 {
    fn towards(self, other: Self, share: f64) -> Self {
        self.lerp(other, share)
    }

    fn raised(self, _: &Viewport) -> DVec3 {
        self
    }
}

#[derive(Clone)]
pub struct Viewport {
    pub view: View,
    /// `None` in plan.
    pub camera: Option<Camera>,
    pub terrain: Option<Arc<Heightmap>>,
}

impl Viewport {
    pub fn ground_m(&self, point: Point) -> f64 {
        self.terrain
            .as_ref()
            .map_or(0.0, |terrain| terrain.height_m(point))
    }

    /// `None` for what is behind the eye.
    pub fn to_screen(&self, spot: impl Spot) -> Option<Point> {
        let point = spot.raised(self);
        self.camera.map_or_else(
            || Some(self.view.to_screen(point.truncate())),
            |camera| camera.to_screen(point),
        )
    }

    /// The same, and `None` too for what is behind a hill.
    pub fn to_screen_if_seen(&self, spot: impl Spot) -> Option<Point> {
        let pixel = self
            .to_screen(spot)
            .filter(|pixel| pixel.clamp(-self.view.size_px, 2.0 * self.view.size_px) == *pixel)?;
        let is_hidden = |camera: Camera| {
            let away_m = camera.eye.distance(spot.raised(self));
            away_m > camera.far_m() / 2.0
                || camera
                    .cast_m(camera.ray(pixel), |at| self.ground_m(at))
                    .is_some_and(|met_m| met_m < away_m - HIDDEN_M)
        };
        (!self.camera.is_some_and(is_hidden)).then_some(pixel)
    }

    /// In 3D, the pointer is cast on to the ground (Applegate 4.1.1).
    pub fn to_map(&self, pixel: Point) -> Point {
        let Some(camera) = self.camera else {
            return self.view.to_map(pixel);
        };
        let ray = camera.ray(pixel);
        (camera.eye
            + ray
                * camera
                    .cast_m(ray, |at| self.ground_m(at))
                    .unwrap_or(HORIZON_SHARE * camera.distance_m))
        .truncate()
    }

    /// The same, but a road on a bridge or in a cutting is met where it is, and not where the
    /// ground is.
    pub fn to_road_or_map(&self, pixel: Point, document: &Document) -> Point {
        let on_ground = self.to_map(pixel);
        let Some((eye, ray)) = self
            .camera
            .map(|camera| (camera.eye, camera.ray(pixel)))
            .filter(|(_, ray)| ray.z < 0.0)
        else {
            return on_ground;
        };
        let at_height = |z_m: f64| eye + ray * ((z_m - eye.z) / ray.z).max(0.0);
        let ground_m = self.ground_m(on_ground);
        let [near, far] = [TALLEST_BRIDGE_M, -DEEPEST_CUTTING_M]
            .map(|by_m| at_height(ground_m + by_m).truncate());
        let lines = places_near(document, near.midpoint(far), near.distance(far) / 2.0)
            .into_iter()
            .map(|(id, _)| &document.roads()[&id]);
        let met = lines.flat_map(|road| {
            let line = road.centre_line();
            let hits = line
                .vertices()
                .iter()
                .filter(|at| at.z_m > ground_m - DEEPEST_CUTTING_M)
                .filter_map(|at| {
                    let hit = at_height(at.z_m);
                    let is_near = hit.distance(at.point()) < road.traits.lanes.reach_m().hypot(4.0);
                    (is_near && road.level_at(at.at_m).1 != Structure::Tunnel).then_some(hit)
                });
            hits.collect::<Vec<_>>()
        });
        met.max_by(|a, b| a.z.total_cmp(&b.z))
            .map_or(on_ground, |hit| hit.truncate())
    }

    /// The size of a pixel at a place.
    pub fn pixel_m_at(&self, spot: impl Spot) -> f64 {
        self.camera.map_or(self.view.metres_per_pixel, |camera| {
            camera.pixel_m_at(spot.raised(self))
        })
    }

    /// Holds what is near enough to be made out.
    pub fn bounds(&self) -> Bounds {
        self.camera.map_or_else(
            || self.view.bounds(),
            |camera| Bounds::around(self.view.centre, HORIZON_SHARE * camera.distance_m),
        )
    }
}
