//! Lines sketched streets with houses, so that a made-up scene has a town in it.

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use crate::document::{Cover, Document, Feature, LaneUse, RoadClass, Structure};
use crate::geometry::{Bounds, OrientedBox, Path, Point, polyline};

/// Between the back of the pavement and any wall.
const SETBACK_M: f64 = 3.0;
/// Between two houses.
const GAP_M: f64 = 1.2;

/// Half the length of a house along its street.
const HALF_FRONTS_M: Range<f64> = 4.5..9.0;

/// Half the depth of a house from its front to its back.
const HALF_DEPTHS_M: Range<f64> = 4.5..7.0;

/// Houses on main roads are this many times as large.
const MAIN_ROAD_SCALE: f64 = 1.6;

/// How far a house stands behind the setback.
const FRONT_GARDENS_M: Range<f64> = 0.6..3.5;

/// From one house to the next along a street.
const SIDE_GARDENS_M: Range<f64> = 2.5..9.0;

/// Where a house does not fit, the next is tried this much further on.
const RETRY_M: f64 = 3.0;

/// Houses along both sides of every road that has pavements.
pub fn houses(document: &Document, seed: u64) -> Vec<Feature> {
    let mut random = Pcg32::seed_from_u64(seed);
    let mut plots = Plots::new(document);
    let streets = document.roads().values().filter(|road| {
        let lanes = &road.traits.lanes;
        lanes.has(LaneUse::Car) && lanes.has(LaneUse::Walk)
    });
    for (road, side) in streets.flat_map(|road| [(road, 1.0), (road, -1.0)]) {
        let frontage = road
            .centre_line()
            .offset(side * (road.traits.lanes.reach_m() + SETBACK_M));
        let scale = if road.traits.class > RoadClass::Local {
            MAIN_ROAD_SCALE
        } else {
            1.0
        };
        let mut at_m = 0.0;
        while at_m < frontage.length_m() {
            let half_m = Point::new(
                random.random_range(HALF_FRONTS_M),
                random.random_range(HALF_DEPTHS_M),
            ) * scale;
            let pose = frontage.at(at_m + half_m.x).pose;
            let back_m = half_m.y + random.random_range(FRONT_GARDENS_M);
            let house = OrientedBox {
                centre: pose.local(0.0, side * back_m),
                axis: pose.direction(),
                half_m,
            };
            let is_on_the_ground = road
                .level_at(at_m * road.length_m() / frontage.length_m())
                .1
                == Structure::Ground;
            at_m += if is_on_the_ground && plots.occupy(house) {
                2.0 * half_m.x + random.random_range(SIDE_GARDENS_M)
            } else {
                RETRY_M
            };
        }
    }
    let feature = |house: &OrientedBox| Feature::new(Cover::Building, house.corners().to_vec());
    plots.houses.iter().map(feature).collect()
}

/// What a house must keep clear of.
struct Plots {
    roads: Vec<(Path, Bounds, f64)>,
    open_land: Vec<Box<dyn Fn(Point) -> bool>>,
    houses: Vec<OrientedBox>,
}

impl Plots {
    fn new(document: &Document) -> Self {
        let roads = document.roads().values().map(|road| {
            let centre = road.centre_line();
            let clear_m = road.traits.lanes.reach_m() + SETBACK_M;
            let bounds = centre.bounds().grown(clear_m);
            (centre, bounds, clear_m)
        });
        let open_land = document
            .scenery
            .iter()
            .map(|feature| Box::new(polyline::inside_test(&feature.outline)) as _);
        Self {
            roads: roads.collect(),
            open_land: open_land.collect(),
            houses: Vec::new(),
        }
    }

    fn occupy(&mut self, house: OrientedBox) -> bool {
        let plot = OrientedBox {
            half_m: house.half_m + GAP_M,
            ..house
        };
        let corners = house.corners();
        let sides = (0..4).map(|index| corners[index].midpoint(corners[(index + 1) % 4]));
        let on_road = |point: Point| {
            let mut near = self
                .roads
                .iter()
                .filter(|(_, bounds, _)| bounds.contains(point));
            near.any(|(centre, _, clear_m)| centre.distance_m(point) < *clear_m)
        };
        let on_open_land = |point: Point| self.open_land.iter().any(|holds| holds(point));
        let free = !self.houses.iter().any(|other| other.overlaps(&plot))
            && !corners.into_iter().chain(sides).any(on_road)
            && !plot.corners().into_iter().any(on_open_land);
        self.houses.extend(free.then_some(house));
        free
    }
}
