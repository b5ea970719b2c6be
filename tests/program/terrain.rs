//! Roads on real terrain.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use serde_json::json;

use super::real_data::data;
use super::*;

fn profile(road: &Value) -> Vec<[f64; 2]> {
    list(&road["profile"])
        .iter()
        .map(|at| [number(&at[0]), number(&at[1])])
        .collect()
}

fn steepest(road: &Value) -> f64 {
    profile(road)
        .windows(2)
        .map(|pair| ((pair[1][1] - pair[0][1]) / (pair[1][0] - pair[0][0])).abs())
        .fold(0.0, f64::max)
}

fn assert_no_step_at_any_junction(info: &Value) {
    let mut heights_m = BTreeMap::new();
    for road in list(&info["roads"]) {
        let profile = profile(road);
        for (node, [_, height_m]) in [
            (&road["from"], profile[0]),
            (&road["to"], profile[profile.len() - 1]),
        ] {
            assert_eq!(
                *heights_m.entry(node.as_u64()).or_insert(height_m),
                height_m
            );
        }
    }
}

#[test]
#[ignore = "needs real data"]
fn monaco_and_andorra_have_no_step_in_height_at_any_junction() {
    let desk = Desk::new();
    for (map, tile) in [
        ("monaco", "N43E007.hgt.zip"),
        ("andorra", "N42E001.hgt.zip"),
    ] {
        desk.copy(&data(&format!("osm/{map}.osm.pbf")), "map");
        desk.copy(&data(&format!("terrain/{tile}")), tile);
        desk.run(&format!("import map --terrain {tile} -o map.roads"));
        let info = desk.json("info map.roads --json");
        assert_no_step_at_any_junction(&info);
        let driven = list(&info["roads"])
            .iter()
            .filter(|road| list(&road["lanes"]).iter().any(|lane| lane["use"] == "car"));
        assert!(driven.map(steepest).fold(0.0, f64::max) < 0.31);
    }
}

#[test]
#[ignore = "needs real data"]
fn random_strokes_over_andorra_keep_their_grade_limit_or_say_why_not() {
    const LIMIT: f64 = 0.08;
    let desk = Desk::new();
    let mut random = rand_pcg::Pcg32::seed_from_u64(1);
    let mut counts = [0; 3];
    desk.copy(&data("terrain/N42E001.hgt.zip"), "N42E001.hgt.zip");
    for _ in 0..25 {
        let centre: [f64; 2] = [
            random.random_range(-8000.0..15_000.0),
            random.random_range(-8000.0..15_000.0),
        ];
        let mut stroke = |_| {
            let [a, b, c] =
                [0; 3].map(|_| centre.map(|middle| middle + random.random_range(-1500.0..1500.0)));
            let point = |t: f64| {
                [0, 1].map(|axis| {
                    (1.0 - t).powi(2) * a[axis] + 2.0 * t * (1.0 - t) * b[axis] + t * t * c[axis]
                })
            };
            json!({
                "points": (0..=60).map(|step| point(f64::from(step) / 60.0)).collect::<Vec<_>>(),
                "metres_per_pixel": 4,
                "max_grade": LIMIT,
            })
        };
        desk.write(
            "a.json",
            json!({"strokes": (0..8).map(&mut stroke).collect::<Vec<_>>()}).to_string(),
        );
        desk.run("sketch a.json --terrain N42E001.hgt.zip -o a.roads");
        let info = desk.json("info a.roads --json");
        assert_no_step_at_any_junction(&info);
        let reported = |kind: &str| {
            list(&info["problems"])
                .iter()
                .filter(|problem| problem["kind"] == kind)
                .count()
        };
        let too_steep = list(&info["roads"])
            .iter()
            .filter(|road| steepest(road) > LIMIT + 1e-4)
            .count();
        assert_eq!(too_steep, reported("grade_too_steep"));
        counts = [
            counts[0] + list(&info["roads"]).len(),
            counts[1] + too_steep,
            counts[2] + reported("end_off_ground"),
        ];
    }
    println!("roads, those reported as too steep, and ends reported as off the ground: {counts:?}");
}
