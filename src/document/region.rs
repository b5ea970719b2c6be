//! Influence regions, which attract or repel the roads that are sketched through them (Applegate
//! 4.2).

use serde::{Deserialize, Serialize};

use crate::geometry::{Bounds, Point, Polygon};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outline {
    Circle { centre: Point, radius_m: f64 },
    Polygon(Polygon),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Region {
    #[serde(flatten)]
    pub outline: Outline,
    /// From −1, which repels, to 1, which attracts.
    #[serde(default = "Region::default_weight")]
    pub weight: f64,
}

impl Region {
    pub fn default_weight() -> f64 {
        -1.0
    }

    pub fn bounds(&self) -> Bounds {
        match &self.outline {
            Outline::Circle { centre, radius_m } => Bounds::around(*centre, *radius_m),
            Outline::Polygon(polygon) => polygon.bounds(),
        }
    }

    /// The edge, ending on its first point.
    pub fn ring(&self) -> Vec<Point> {
        const CIRCLE_STEPS: u32 = 96;
        let mut ring: Vec<Point> = match &self.outline {
            Outline::Circle { centre, radius_m } => {
                let angles_rad = (0..CIRCLE_STEPS)
                    .map(|step| std::f64::consts::TAU * f64::from(step) / f64::from(CIRCLE_STEPS));
                angles_rad
                    .map(|angle_rad| centre + Point::from_angle(angle_rad) * *radius_m)
                    .collect()
            }
            Outline::Polygon(polygon) => polygon.corners().to_vec(),
        };
        ring.extend(ring.first().copied());
        ring
    }

    /// The place that is furthest inside, and how far that is.
    pub fn peak(&self) -> (Point, f64) {
        match &self.outline {
            Outline::Circle { centre, radius_m } => (*centre, *radius_m),
            Outline::Polygon(polygon) => polygon.deepest(),
        }
    }

    /// The height of a roof over the region: 0 at the edge and outside, and 1 at the peak.
    pub fn roof(&self, point: Point) -> f64 {
        let depth_m = match &self.outline {
            Outline::Circle { centre, radius_m } => radius_m - centre.distance(point),
            Outline::Polygon(polygon) => polygon.depth_m(point),
        };
        (depth_m / self.peak().1).clamp(0.0, 1.0)
    }

    /// Applegate's equation 4.2.1, times the weight.
    pub fn influence(&self, point: Point) -> f64 {
        self.weight * self.roof(point).powi(2)
    }
}
