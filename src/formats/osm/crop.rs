//! The part of a map that is to be imported.

use std::str::FromStr;

use crate::geometry::{Bounds, Point};

/// A box of longitude and latitude.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crop(pub(super) Bounds);

impl Crop {
    pub fn new(lonlat: Bounds) -> Result<Self, &'static str> {
        let is_sound = lonlat.min.cmplt(lonlat.max).all()
            && is_on_earth(lonlat.min)
            && is_on_earth(lonlat.max);
        is_sound
            .then_some(Self(lonlat))
            .ok_or("give degrees, with west less than east and south less than north")
    }

    /// The part of a ring that lies inside.
    pub(super) fn clip(self, mut ring: Vec<Point>) -> Vec<Point> {
        let Bounds { min, max } = self.0;
        for (inward, corner) in [
            (Point::X, min),
            (Point::Y, min),
            (-Point::X, max),
            (-Point::Y, max),
        ] {
            let edges = ring.iter().zip(ring.iter().cycle().skip(1));
            let kept = edges.flat_map(|(&a, &b)| {
                let [from, to] = [a, b].map(|point| (point - corner).dot(inward));
                [
                    (from >= 0.0).then_some(a),
                    (from * to < 0.0).then(|| a.lerp(b, from / (from - to))),
                ]
            });
            ring = kept.flatten().collect();
        }
        ring
    }
}

impl FromStr for Crop {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers: Result<Vec<f64>, _> = text
            .split(',')
            .map(|number| number.trim().parse())
            .collect();
        let Ok(&[west, south, east, north]) = numbers.as_deref() else {
            return Err("give four numbers: west,south,east,north");
        };
        Self::new(Bounds {
            min: Point::new(west, south),
            max: Point::new(east, north),
        })
    }
}

pub fn is_on_earth(lonlat: Point) -> bool {
    lonlat.x.abs() <= 180.0 && lonlat.y.abs() <= 90.0
}
