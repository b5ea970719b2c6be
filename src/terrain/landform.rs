//! Makes land from a seed.

use serde::Deserialize;

use super::erosion::{Weather, erode};
use super::noise::Noise;
use super::valley::Valley;
use super::{Heightmap, Lattice, contours};
use crate::geometry::{Bounds, Point, polyline, smoothstep};

const AREA: Bounds = Bounds {
    min: Point::new(-3000.0, -2250.0),
    max: Point::new(3000.0, 2250.0),
};
const CELL_M: f64 = 15.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Landform {
    Flat,
    Hills,
    Valley,
    Mountains,
    Coast,
}

pub struct Land {
    /// `None` if it is flat.
    pub terrain: Option<Heightmap>,
    /// The outline of its river or its sea.
    pub water: Option<Vec<Point>>,
}

impl Landform {
    /// It lies about the origin.
    pub fn generate(self, seed: u64) -> Land {
        let noise = Noise(seed);
        let (terrain, water) = match self {
            Self::Flat => (None, None),
            Self::Hills => (Some(hills(noise)), None),
            Self::Valley => (Some(Valley(noise).heightmap()), Some(Valley(noise).river())),
            Self::Mountains => (Some(mountains(noise)), None),
            Self::Coast => {
                let (terrain, sea) = coast(noise);
                (Some(terrain), sea)
            }
        };
        Land { terrain, water }
    }
}

fn weathered(
    Noise(seed): Noise,
    [incision, creep]: [f64; 2],
    uplift_m: impl Fn(Point) -> f64,
) -> Heightmap {
    let lattice = Lattice::over(AREA, CELL_M);
    let uplift_m: Vec<f64> = (0..lattice.len())
        .map(|at| uplift_m(lattice.position_of(at)))
        .collect();
    let heights_m = erode(
        &uplift_m,
        lattice,
        &Weather {
            seed,
            incision,
            creep,
        },
    );
    Heightmap::new(
        lattice,
        &heights_m.into_iter().map(|z| z as f32).collect::<Vec<_>>(),
    )
}

fn hills(noise: Noise) -> Heightmap {
    weathered(noise, [0.14, 0.8], |point| {
        300.0 + 115.0 * noise.fractal((point + 250.0 * noise.warp(point / 900.0)) / 1300.0)
    })
}

/// A range from south to north, with a pass near the origin.
fn mountains(noise: Noise) -> Heightmap {
    weathered(noise, [0.17, 1.0], |point| {
        let warped = point + 320.0 * noise.warp(point / 1300.0);
        let range = smoothstep(1.0 - warped.x.abs() / 3600.0);
        let summits = smoothstep(warped.y.abs() / 1500.0);
        let crags = 1.0 - noise.fractal(warped / 1400.0).abs();
        1100.0
            + range * (200.0 + 520.0 * summits)
            + (90.0 + 260.0 * summits) * crags
            + 30.0 * noise.fractal(point / 420.0)
    })
}

/// Bays and headlands, with the sea to the south.
fn coast(noise: Noise) -> (Heightmap, Option<Vec<Point>>) {
    let land = weathered(noise, [0.11, 0.7], |point| {
        let bays_m = 650.0 * noise.fractal(point / 1500.0 + 5.5);
        let inland_m = point.y + 700.0 + bays_m;
        let hills = 1.0 + 0.8 * noise.fractal(point / 1000.0);
        0.03 * inland_m + 190.0 * smoothstep(inland_m / 1300.0) * hills
    });
    let lattice = land.lattice();
    let heights_m: Vec<f64> = (0..lattice.len())
        .map(|at| land.height_m(lattice.position_of(at)))
        .collect();
    // The shore is the one line that runs from side to side. Any other is a shoal or a hollow.
    let span_m = |line: &Vec<Point>| Bounds::of(line.iter().copied()).size().x;
    let shore = contours(lattice, &heights_m, 0.0)
        .into_iter()
        .max_by(|a, b| span_m(a).total_cmp(&span_m(b)));
    let sea = shore.map(|shore| {
        let corners = [shore[shore.len() - 1], shore[0]].map(|end| Point::new(end.x, AREA.min.y));
        [
            &polyline::simplify(&polyline::cut_corners(&shore), 0.3)[..],
            &corners,
        ]
        .concat()
    });
    (
        Heightmap::from_fn(AREA, CELL_M, |point| land.height_m(point).max(0.0)),
        sea,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_seed_makes_one_land_and_mountains_stand_higher_than_hills() {
        let land = |form: Landform, seed| form.generate(seed).terrain.unwrap();
        let relief_m = |(low_m, high_m)| high_m - low_m;
        let hills = land(Landform::Hills, 3);
        assert!(hills == land(Landform::Hills, 3) && hills != land(Landform::Hills, 4));
        assert!((40.0..250.0).contains(&relief_m(hills.range_m())));
        assert!(relief_m(land(Landform::Mountains, 3).range_m()) > 500.0);
    }

    #[test]
    fn the_sea_lies_level_to_the_south_of_the_coast() {
        let Land { terrain, water } = Landform::Coast.generate(5);
        let terrain = terrain.unwrap();
        let is_sea = polyline::inside_test(&water.unwrap());
        let [south, north] = [-2000.0, 1000.0].map(|y| Point::new(0.0, y));
        assert!(is_sea(south) && terrain.height_m(south) == 0.0);
        assert!(!is_sea(north) && terrain.height_m(north) > 10.0);
    }
}
