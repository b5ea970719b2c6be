//! E-scooters among people: Masi's crash cases, groups and pavements.

use super::*;
use crate::document::ScooterModel;

const CASES: [&str; 6] = [
    "5.3-across",
    "5.4-along",
    "5.5-oblique",
    "5.6-pavement",
    "5.7-two-way-pavement",
    "5.8-road",
];
const SEEDS: u64 = 30;

/// Harder than anyone can brake. Such a stop counts as a crash that only the simulation has
/// prevented.
const IMPACT_MS2: f64 = 6.0;

/// The share of scooter riders who touch anyone or stop dead. Everyone arrives.
fn crash_rate(case: &str, model: ScooterModel) -> f64 {
    let mut document = scene(&format!("masi-{case}"));
    document.demand.riding.scooter_model = model;
    let mut crashed = BTreeSet::new();
    let mut riders = 0;
    for seed in 1..=SEEDS {
        let mut simulation = seeded_run(&document, seed);
        let mut speeds_ms = BTreeMap::new();
        while simulation.time_s() < 20.0 || !simulation.is_empty() {
            assert!(
                simulation.time_s() < 250.0,
                "{case}, seed {seed}: {:#?}",
                simulation.report()
            );
            simulation.step();
            let agents = simulation.frame().agents;
            for rider in agents.iter().filter(|it| it.mode == Mode::Scooter) {
                let touches = agents.iter().any(|it| {
                    it.id != rider.id
                        && it.pose.position.distance(rider.pose.position) < 4.0
                        && outline(it).intersects(&outline(rider))
                });
                let stops_dead = simulation.clock.every(0.5)
                    && speeds_ms
                        .insert(rider.id, rider.speed_ms)
                        .is_some_and(|then_ms| then_ms - rider.speed_ms > 0.5 * IMPACT_MS2);
                crashed.extend((touches || stops_dead).then_some((seed, rider.id)));
            }
        }
        assert_eq!(
            Mode::ALL
                .iter()
                .map(|&mode| simulation.report().mode(mode).arrived)
                .sum::<u64>(),
            25,
            "{case}, seed {seed}"
        );
        riders += simulation.report().mode(Mode::Scooter).arrived;
    }
    crashed.len() as f64 / riders as f64
}

#[test]
fn looking_ahead_prevents_the_crashes_of_masis_six_cases() {
    let rates = CASES.map(|case| {
        [ScooterModel::Guarded, ScooterModel::Unguarded].map(|model| crash_rate(case, model))
    });
    for (case, [guarded, unguarded]) in CASES.iter().zip(rates) {
        println!(
            "{case}: {:.1}% guarded, {:.1}% unguarded",
            100.0 * guarded,
            100.0 * unguarded
        );
    }
    assert!(rates.iter().all(|it| it[0] < 0.01), "{rates:?}");
    // On the carriageway, the lane's rules hold in either model.
    assert!(rates[..5].iter().all(|it| it[1] > 0.05), "{rates:?}");
}

#[test]
fn a_scooter_passes_round_a_group_and_not_through_it() {
    let document = scripted(json!({
        "areas": [room([-45.0, -10.0], [45.0, 10.0])],
        "flows": [
            {"mode": "walk", "from": [15, 0], "to": [-40, 0], "per_hour": 1e6, "count": 2, "shares": {"groups": 1, "hurried": 0}},
            {"mode": "scooter", "from": [-40, 0], "to": [40, 0], "per_hour": 1e6, "count": 1},
        ],
    }));
    for seed in 1..=12 {
        let mut sides = BTreeMap::new();
        watch_all_arrive(seeded_run(&document, seed), 1.0, |frame| {
            for (rider, walker) in frame
                .agents
                .iter()
                .filter(|it| it.mode == Mode::Scooter)
                .flat_map(|rider| frame.agents.iter().map(move |it| (rider, it)))
            {
                if walker.mode == Mode::Walk && rider.pose.position.x > walker.pose.position.x {
                    sides
                        .entry(walker.id)
                        .or_insert(rider.pose.position.y > walker.pose.position.y);
                }
            }
        });
        assert_eq!(
            (sides.len(), sides.values().collect::<BTreeSet<_>>().len()),
            (2, 1),
            "seed {seed}"
        );
    }
}

#[test]
fn scooters_take_the_pavement_only_if_they_may_and_aggressive_riders_are_fast() {
    let run = |may: bool, aggressive: f64| {
        let script = json!({
            "riding": {"scooters_on_pavements": may},
            "shares": {"aggressive": aggressive},
            "strokes": [{"points": [[0, 0], [400, 0]]}],
            "flows": [{"mode": "scooter", "from": [20, -4.3], "to": [380, -4.3], "per_hour": 200}],
        });
        let mut seen = Vec::new();
        watch_all_arrive(seeded_run(&scripted(script), 1), 200.0, |frame| {
            seen.extend(&frame.agents)
        });
        (
            seen.iter()
                .filter(|it: &&BodyState| it.pose.position.y < -3.25)
                .count() as f64
                / seen.len() as f64,
            seen.iter().map(|it| it.speed_ms).fold(0.0, f64::max),
        )
    };
    let road = run(false, 0.0);
    let pavement = run(true, 0.0);
    let racing = run(false, 1.0);
    assert_eq!((road.0, pavement.0), (0.0, 1.0));
    assert!(
        road.1 <= 6.95 && (9.0..13.9).contains(&racing.1),
        "{road:?} {racing:?}"
    );
}

#[test]
fn a_footway_with_walkers_and_scooters_both_ways_does_not_lock() {
    let flows = [
        ("scooter", 60, 400),
        ("scooter", -60, 400),
        ("walk", 50, 900),
        ("walk", -50, 900),
    ]
    .map(|(mode, x_m, per_hour)| {
        json!({
            "mode": mode,
            "from": [x_m, 0],
            "to": [-x_m, 0],
            "per_hour": per_hour,
        })
    });
    let document = scripted(json!({
        "riding": {"scooters_on_pavements": true},
        "strokes": [{"points": [[-70, 0], [70, 0]], "kind": "footway"}],
        "flows": flows,
    }));
    assert!(watch_all_arrive(seeded_run(&document, 1), 500.0, |_| {}) < 680.0);
}
