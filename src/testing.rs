//! Strokes, documents and checks that the tests of several modules share.

use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::document::{Document, Road, RoadKind, Stroke};
use crate::geometry::{Bounds, Point, wrap_angle};
use crate::terrain::Heightmap;

/// A few cases, and always the same ones.
pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 50,
        ..ProptestConfig::default()
    }
}

/// A file of real data.
pub fn data(name: &str) -> std::path::PathBuf {
    std::path::Path::new(
        &std::env::var_os("ROADSKETCH_DATA").expect("ROADSKETCH_DATA names the data folder"),
    )
    .join(name)
}

pub fn line(from: [f64; 2], to: [f64; 2]) -> Stroke {
    Stroke::new([from, to])
}

pub fn of_kind(kind: RoadKind, stroke: Stroke) -> Stroke {
    Stroke { kind, ..stroke }
}

/// A curve of a parameter that runs from 0 to 1.
pub fn curve(point: impl Fn(f64) -> Point) -> Stroke {
    Stroke::new((0..=200).map(|step| point(f64::from(step) / 200.0)))
}

pub fn circle(radius_m: f64) -> Stroke {
    curve(|t| Point::from_angle(TAU * t) * radius_m)
}

/// The stroke as a hand would draw it, off by up to `pixels`.
pub fn shaky(mut stroke: Stroke, pixels: f64) -> Stroke {
    for (index, point) in stroke.points.iter_mut().enumerate() {
        let tremor = |rate: f64| (index as f64 * rate).sin() * (index as f64 * rate * 0.37).cos();
        *point += Point::new(tremor(1.3), tremor(0.9)) * pixels * stroke.metres_per_pixel;
    }
    stroke
}

/// Terrain for 600 m around the origin.
pub fn on_terrain(height_m: impl Fn(Point) -> f64) -> Document {
    let mut document = Document::default();
    document.terrain =
        Some(Heightmap::from_fn(Bounds::around(Point::ZERO, 600.0), 5.0, height_m).into());
    document
}

pub fn drawn(strokes: impl IntoIterator<Item = Stroke>) -> Document {
    drawn_in(Document::default(), strokes)
}

pub fn drawn_on(
    height_m: impl Fn(Point) -> f64,
    strokes: impl IntoIterator<Item = Stroke>,
) -> Document {
    drawn_in(on_terrain(height_m), strokes)
}

fn drawn_in(mut document: Document, strokes: impl IntoIterator<Item = Stroke>) -> Document {
    for stroke in strokes {
        document.sketch(&stroke).unwrap();
    }
    assert_sound(&document);
    document
}

/// An east–west street, crossed at the origin by a shorter one.
pub fn crossroads() -> Document {
    drawn([
        line([-250.0, 0.0], [250.0, 0.0]),
        line([0.0, -200.0], [0.0, 200.0]),
    ])
}

/// A wandering stroke of any kind, near enough to the origin that several of them meet.
pub fn any_stroke() -> impl Strategy<Value = Stroke> {
    let point = || (-150.0..150.0, -150.0..150.0).prop_map(Point::from);
    (
        [point(), point(), point(), point()],
        prop::sample::select(RoadKind::ALL),
    )
        .prop_map(|([a, b, c, d], kind)| {
            let bezier = |t: f64| {
                a.lerp(b, t)
                    .lerp(b.lerp(c, t), t)
                    .lerp(b.lerp(c, t).lerp(c.lerp(d, t), t), t)
            };
            of_kind(kind, shaky(curve(bezier), 0.7))
        })
}

/// The document is valid, every road is G2, and every road has its nodes' heights.
pub fn assert_sound(document: &Document) {
    assert_eq!(document.validate(), Ok(()));
    for road in document.roads().values() {
        for pair in road.plan.segments.windows(2) {
            assert!(
                (pair[0].curvature_end - pair[1].curvature_start).abs() < 1e-6,
                "{pair:?}"
            );
        }
        for (node, at_m) in [(road.from, 0.0), (road.to, road.length_m())] {
            assert!((document.nodes()[&node].height_m - road.height_m(at_m)).abs() < 1e-6);
        }
    }
}

/// How many road ends meet at each node, in rising order.
pub fn degrees(document: &Document) -> Vec<usize> {
    let mut degrees: Vec<usize> = document.arms().values().map(Vec::len).collect();
    degrees.sort_unstable();
    degrees
}

pub fn same_heading(a_rad: f64, b_rad: f64) -> bool {
    wrap_angle(a_rad - b_rad).abs() < 1e-6
}

pub fn only_road(document: &Document) -> &Road {
    assert_eq!(document.road_count(), 1);
    document.roads().values().next().unwrap()
}

/// From a point to the nearest centre line, by the curves themselves.
pub fn gap_m(document: &Document, point: impl Into<Point>) -> f64 {
    let point = point.into();
    let gap_m = |road: &Road| {
        road.plan
            .pose_at(
                road.plan
                    .refine_nearest(point, road.centre_line().nearest(point).at_m),
            )
            .position
            .distance(point)
    };
    document
        .roads()
        .values()
        .map(|road| gap_m(road))
        .fold(f64::INFINITY, f64::min)
}
