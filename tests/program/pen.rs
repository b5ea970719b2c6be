//! Strokes and regions, measured on what `info` prints, with a plain integration of its curvatures.

use geo::{Distance, Euclidean, InterpolatableLine, LineString, MultiLineString};
use serde_json::json;

use super::*;

fn centre_lines(info: &Value) -> MultiLineString {
    let centre_line = |road: &Value| {
        let mut x = number(&road["start"][0]);
        let mut y = number(&road["start"][1]);
        let mut heading_rad = number(&road["heading_rad"]);
        let mut points = vec![(x, y)];
        for segment in list(&road["segments"]) {
            let [length_m, start, end] =
                ["length_m", "curvature_start", "curvature_end"].map(|key| number(&segment[key]));
            let steps = (2.0 * length_m).ceil();
            for step in 0..steps as u32 {
                let turn_rad =
                    (start + (end - start) * (f64::from(step) + 0.5) / steps) * length_m / steps;
                let (sine, cosine) = (heading_rad + turn_rad / 2.0).sin_cos();
                x += cosine * length_m / steps;
                y += sine * length_m / steps;
                heading_rad += turn_rad;
                points.push((x, y));
            }
        }
        LineString::from(points)
    };
    list(&info["roads"]).iter().map(centre_line).collect()
}

fn percentile(values: &[f64], share: f64) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[(share * (sorted.len() - 1) as f64).ceil() as usize]
}

fn scene(name: &str) -> Value {
    let desk = Desk::new();
    desk.copy(
        &Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("maps")
            .join(name),
        "scene.json",
    );
    let outcome = desk
        .command("info scene.json --json")
        .assert()
        .success()
        .stderr("");
    serde_json::from_slice(&outcome.get_output().stdout).unwrap()
}

#[test]
fn the_scenes_of_applegates_figures_do_what_their_captions_say() {
    let gap_m = |name: &str, x: f64, y: f64| {
        Euclidean.distance(
            &geo::Point::new(x, y),
            &centre_lines(&scene(&format!("applegate-{name}.json"))),
        )
    };
    assert!(gap_m("4.09-repel", 0.0, 0.0) >= 0.8 * 100.0);
    assert!(gap_m("4.10-attract", 0.0, 0.0) <= 0.3 * 120.0);
    assert_eq!(
        list(&scene("applegate-4.11-no-knot.json")["roads"]).len(),
        1
    );
    let limited = [300.0, 0.0, -300.0].map(|y| gap_m("4.12-deviation", 0.0, y));
    assert!(
        limited[0] > 80.0 && (limited[1] - 50.0).abs() < 2.0 && (limited[2] - 10.0).abs() < 2.0,
        "{limited:?}"
    );
    assert!(gap_m("4.13-attracting-polygon", 0.0, 0.0) < 20.0);
    assert!(gap_m("4.15-repelling-polygon", 0.0, 0.0) > 55.0);
    assert!((40.0..110.0).contains(&gap_m("4.16-accumulate", 0.0, 0.0)));
    for name in ["4.14-roof", "4.17-many-regions"] {
        assert_eq!(
            scene(&format!("applegate-{name}.json"))["problems"],
            json!([])
        );
    }
}

#[test]
#[ignore = "needs real data"]
fn real_pen_strokes_are_followed_closely_with_few_segments() {
    const PIXEL_M: f64 = 4.0;
    let desk = Desk::new();
    let strokes = std::fs::read_to_string(real_data::data("strokes/pen-strokes.jsonl")).unwrap();
    let mut rms_px = Vec::new();
    let mut worst_px = Vec::new();
    let mut smooth_px = Vec::new();
    for stroke in strokes
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap())
    {
        let points: Vec<[f64; 2]> = list(&stroke["pixels"])
            .iter()
            .map(|at| [PIXEL_M * number(&at[0]), -PIXEL_M * number(&at[1])])
            .collect();
        desk.write(
            "pen.json",
            json!({"strokes": [{"points": points, "metres_per_pixel": PIXEL_M}]}).to_string(),
        );
        desk.run("sketch pen.json -o pen.roads");
        let info = desk.json("info pen.roads --json");
        let roads = centre_lines(&info);
        let ink = LineString::from(points);
        let probes = (0..=200)
            .filter_map(|step| ink.point_at_ratio_from_start(&Euclidean, f64::from(step) / 200.0));
        let gaps_px: Vec<f64> = probes
            .map(|probe| Euclidean.distance(&probe, &roads) / PIXEL_M)
            .collect();
        rms_px
            .push((gaps_px.iter().map(|gap| gap * gap).sum::<f64>() / gaps_px.len() as f64).sqrt());
        worst_px.push(percentile(&gaps_px, 1.0));
        if ["circle", "pigtail", "question_mark"]
            .iter()
            .any(|shape| stroke["name"].to_string().contains(shape))
        {
            let total = |of: fn(&Value) -> f64| list(&info["roads"]).iter().map(of).sum::<f64>();
            smooth_px.push(
                total(|road| number(&road["length_m"]))
                    / PIXEL_M
                    / total(|road| list(&road["segments"]).len() as f64),
            );
        }
    }
    let figures = [
        percentile(&rms_px, 0.5),
        percentile(&rms_px, 0.95),
        percentile(&worst_px, 0.95),
        percentile(&smooth_px, 0.5),
    ];
    println!(
        "median and 95th percentile RMS, 95th percentile worst, median length of a \
         segment, in pixels: {figures:.2?}"
    );
    assert!(
        rms_px.len() == 120
            && figures[0] <= 1.0
            && figures[1] <= 2.0
            && figures[2] <= 6.0
            && figures[3] >= 25.0
    );
}
