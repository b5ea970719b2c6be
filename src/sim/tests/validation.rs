//! Walkers against the corridor experiments of Forschungszentrum Jülich.

use std::fmt::Write;

use super::*;

/// The density and the speed in four runs of a corridor of 1.8 m.
const MEASURED: [[f64; 2]; 4] = [[0.48, 1.34], [1.15, 1.16], [1.64, 0.96], [2.99, 0.29]];

fn measured_ms(per_m2: f64) -> f64 {
    let [a, b] = MEASURED
        .array_windows()
        .find(|[_, b]| b[0] >= per_m2)
        .unwrap_or(&[MEASURED[2], MEASURED[3]])
        .to_owned();
    a[1] + (b[1] - a[1]) * ((per_m2 - a[0]) / (b[0] - a[0])).clamp(0.0, 1.0)
}

/// The middle half of the time for which anyone is within 2 m of the origin in x: who is there,
/// with their velocities.
fn middle_half(script: serde_json::Value, seed: u64) -> Vec<Vec<(Point, Point)>> {
    let mut last = BTreeMap::new();
    let mut samples = Vec::new();
    watch_all_arrive(seeded_run(&scripted(script), seed), 90.0, |frame| {
        let moved = frame.agents.iter().filter_map(|it| {
            Some((
                it.pose.position,
                2.0 * (it.pose.position - last.insert(it.id, it.pose.position)?),
            ))
        });
        samples.extend(
            Some(moved.filter(|it| it.0.x.abs() < 2.0).collect::<Vec<_>>())
                .filter(|it| !it.is_empty() || !samples.is_empty()),
        );
    });
    let count = samples.iter().rposition(|it| !it.is_empty()).unwrap();
    samples[count / 4..3 * count / 4].to_vec()
}

/// The density and the speed along x.
fn state(samples: &[Vec<(Point, Point)>], width_m: f64) -> [f64; 2] {
    let count = samples.iter().flatten().count() as f64;
    [
        count / samples.len() as f64 / (4.0 * width_m),
        samples.iter().flatten().map(|it| it.1.x.abs()).sum::<f64>() / count,
    ]
}

fn flow(from_m: f64, to_m: f64, radius_m: f64, per_hour: f64, count: u32) -> serde_json::Value {
    json!({
        "mode": "walk",
        "from": [from_m, 0],
        "to": [to_m, 0],
        "radius_m": radius_m,
        "per_hour": per_hour,
        "count": count,
        "shares": {"groups": 0, "hurried": 0},
    })
}

/// As in the experiments, the entrance and the exit set the density. With `ROADSKETCH_PLOT` naming
/// a file, the plot is written there.
#[test]
fn speed_in_a_corridor_falls_with_density_as_in_the_julich_runs() {
    let widths_m = [
        [0.7, 1.8],
        [1.0, 1.8],
        [1.2, 1.8],
        [1.4, 1.8],
        [1.6, 1.8],
        [1.8, 1.8],
        [1.8, 1.6],
        [1.8, 1.3],
        [1.8, 1.0],
    ];
    let points = widths_m.map(|[entrance_m, exit_m]| {
        let rooms = [([-20.0, -8.5], 8.0), ([-9.0, -7.5], entrance_m), ([-8.0, 4.0], 1.8), ([3.5, 5.0], exit_m), ([4.5, 12.0], 8.0)];
        let areas = rooms.map(|([west, east], width_m): ([f64; 2], f64)| room([west, -width_m / 2.0], [east, width_m / 2.0]));
        state(&middle_half(json!({"areas": areas, "flows": [flow(-13.0, 9.0, 3.5, 30_000.0, (110.0 * entrance_m) as u32)]}), 1), 1.8)
    });
    println!(
        "corridor: {:.2?}",
        points.map(|[per_m2, speed_ms]| [per_m2, speed_ms, speed_ms - measured_ms(per_m2)])
    );
    if let Some(path) = std::env::var_os("ROADSKETCH_PLOT") {
        std::fs::write(path, plot(&points)).unwrap();
    }
    assert!(
        points
            .iter()
            .all(|&[per_m2, speed_ms]| (speed_ms - measured_ms(per_m2)).abs() < 0.15)
    );
    assert!(
        [0.0..0.6, 0.9..1.4, 1.4..2.2, 2.7..4.0]
            .iter()
            .all(|range| points.iter().any(|it| range.contains(&it[0])))
    );
}

#[test]
fn a_bottleneck_passes_1_3_to_2_3_people_a_second_a_metre() {
    let flows = [0.8, 1.0, 1.2, 1.6].map(|width_m: f64| {
        let areas = [
            room([-12.0, -5.0], [-1.0, 5.0]),
            room([-2.0, -width_m / 2.0], [2.0, width_m / 2.0]),
            room([1.0, -5.0], [12.0, 5.0]),
        ];
        let document =
            scripted(json!({"areas": areas, "flows": [flow(-6.0, 8.0, 3.5, 40_000.0, 150)]}));
        let mut passed_s = BTreeMap::new();
        watch_all_arrive(seeded_run(&document, 1), 30.0, |frame| {
            frame
                .agents
                .iter()
                .filter(|it| it.pose.position.x > 0.0)
                .for_each(|it| _ = passed_s.entry(it.id).or_insert(frame.time_s))
        });
        let mut times_s: Vec<f64> = passed_s.into_values().collect();
        times_s.sort_by(f64::total_cmp);
        110.0 / (times_s[130] - times_s[20]) / width_m
    });
    println!("bottlenecks: {flows:.2?}");
    assert!(flows.iter().all(|it| (1.3..2.3).contains(it)));
}

#[test]
fn lanes_form_in_counterflow() {
    let samples = middle_half(
        json!({
            "areas": [room([-16.0, -1.8], [16.0, 1.8])],
            "flows": [flow(-11.0, 14.0, 1.8, 6800.0, 160), flow(11.0, -14.0, 1.8, 6800.0, 160)],
        }),
        1,
    );
    // For each walker, how one-sided those in line with them are: 1 in lanes, and near 0 if mixed.
    let orders: Vec<f64> = (samples.iter())
        .flat_map(|all| {
            all.iter().map(move |own| {
                all.iter()
                    .filter(|it| it.0 != own.0 && (it.0.y - own.0.y).abs() < 0.4)
                    .map(|it| (it.1.x * own.1.x).signum())
                    .collect::<Vec<_>>()
            })
        })
        .flatten()
        .collect();
    let order = orders.iter().sum::<f64>() / orders.len() as f64;
    let [per_m2, speed_ms] = state(&samples, 3.6);
    println!("counterflow: order {order:.2} at {per_m2:.2} per m² and {speed_ms:.2} m/s");
    // The run bo-360-090-090 has 1.24 m/s at 0.87.
    assert!(order > 0.8 && (per_m2 - 0.87).abs() < 0.15 && (speed_ms - 1.24).abs() < 0.15);
}

fn plot(points: &[[f64; 2]]) -> String {
    let at = |[per_m2, speed_ms]: [f64; 2]| (60.0 + 135.0 * per_m2, 320.0 - 190.0 * speed_ms);
    let mut svg = String::from(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 620 370" font-family="sans-serif" font-size="13" fill="#2f353d"><rect width="620" height="370" fill="white"/>"##,
    );
    let band = MEASURED
        .iter()
        .map(|it| [it[0], it[1] + 0.15])
        .chain(MEASURED.iter().rev().map(|it| [it[0], it[1] - 0.15]))
        .map(at)
        .map(|(x, y)| format!("{x:.0},{y:.0}"));
    write!(
        svg,
        r##"<polygon points="{}" fill="#dde5ee"/>"##,
        band.collect::<Vec<_>>().join(" ")
    )
    .unwrap();
    for step in (0..=8).map(f64::from) {
        let (x, _) = at([step / 2.0, 0.0]);
        let (_, y) = at([0.0, step / 5.0]);
        write!(svg, r##"<path d="M{x} 16V320M60 {y:.0}H600" stroke="#0002"/><text x="{x}" y="338" text-anchor="middle">{}</text><text x="52" y="{:.0}" text-anchor="end">{}</text>"##, step / 2.0, y + 4.0, step / 5.0).unwrap();
    }
    for (points, colour, label, y) in [
        (
            &MEASURED[..],
            "#33557a",
            "Jülich runs, and 0.15 m/s either side",
            38,
        ),
        (points, "#f2622a", "roadsketch", 60),
    ] {
        for (x, y) in points
            .iter()
            .copied()
            .map(at)
            .chain([(350.0, f64::from(y - 4))])
        {
            write!(
                svg,
                r#"<circle cx="{x:.1}" cy="{y:.1}" r="5" fill="{colour}"/>"#
            )
            .unwrap();
        }
        write!(svg, r#"<text x="362" y="{y}">{label}</text>"#).unwrap();
    }
    svg + "<text x=\"330\" y=\"360\" text-anchor=\"middle\">People per m²</text><text transform=\"translate(18 170) rotate(-90)\" text-anchor=\"middle\">Speed, m/s</text></svg>\n"
}
