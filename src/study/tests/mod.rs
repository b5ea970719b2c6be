#[cfg(feature = "gui")]
mod movements;
#[cfg(feature = "gui")]
mod signals;

use super::*;
use crate::document::{Document, Mode};
use crate::sim::{Period, Settings};
use crate::testing::{crossroads, line};

fn compare(before: &Document, after: &Document, drain_s: f64) -> Comparison {
    let designs = [before, after].map(|it| Design {
        name: String::new(),
        document: it.clone(),
    });
    let study = Study {
        designs,
        settings: Settings::default(),
        period: Period {
            duration_s: 900.0,
            drain_s,
        },
        runs: 3,
        threads: 2,
    };
    study.run(&|_| true).unwrap()
}

#[test]
fn trips_to_a_street_that_has_gone_are_impossible_and_not_shorter() {
    let mut before = crossroads();
    // So few that they hardly meet, or those who are left would gain by the others' absence.
    before.demand.per_hour =
        crate::document::PerMode::from_fn(|mode| if mode == Mode::Car { 120.0 } else { 0.0 });
    let mut after = before.clone();
    after.remove_roads(before.roads().keys().next().copied());
    let comparison = compare(&before, &after, 900.0);
    let cars = &comparison.findings().modes[Mode::Car];
    // An arm is a quarter of the streets, so over a third of the trips have an end far along it.
    assert!(
        cars.became_impossible > cars.trips / 3
            && cars.became_possible == 0
            && cars.change_s.abs() < 3.0,
        "{cars:?}"
    );
    assert_eq!(
        comparison
            .roads
            .iter()
            .filter(|it| it.after.is_none())
            .count(),
        1
    );
}

#[test]
fn a_road_that_nobody_needs_splits_another_and_moves_no_traffic() {
    let before = crossroads();
    let mut after = before.clone();
    after.sketch(&line([150.0, 0.0], [150.0, 90.0])).unwrap();
    let comparison = compare(&before, &after, 900.0);
    let findings = comparison.findings();
    assert_eq!(
        comparison
            .roads
            .iter()
            .filter(|it| it.before.is_none())
            .count(),
        1
    );
    assert!(
        findings.modes[Mode::Car].change_s.abs() < 2.0
            && findings.modes[Mode::Car].became_impossible == 0
    );
    assert_eq!(findings.moved, []);
}

#[test]
fn trips_that_the_end_of_the_run_cuts_off_are_told() {
    let walkers = compare(&crossroads(), &crossroads(), 0.0).findings().modes[Mode::Walk].clone();
    assert!(
        walkers.verdict == Verdict::Same
            && walkers.unfinished[0] > 0
            && walkers.warnings()[0].starts_with("Never finished")
    );
}

#[cfg(feature = "gui")]
#[test]
fn reach_along_a_straight_street_is_speed_times_time() {
    let network =
        crate::Network::compile(&crate::testing::drawn([line([0.0, 0.0], [15_000.0, 0.0])]));
    let reach = Reach::new(&network, [100.0, 0.0].into());
    for (mode, speed_ms) in [
        (Mode::Car, 50.0 / 3.6),
        (Mode::Walk, 1.34),
        (Mode::Bike, 5.0),
    ] {
        for (furthest_m, minutes) in reach.furthest_m[mode].into_iter().zip([5.0, 10.0, 15.0]) {
            assert!(
                (furthest_m / (60.0 * minutes * speed_ms) - 1.0).abs() < 0.01,
                "{mode:?}: {furthest_m}"
            );
        }
    }
}

#[test]
fn the_classes_of_every_scale_differ_without_red_or_green_vision() {
    // Viénot, Brettel and Mollon's protanope and deuteranope, in linear RGB.
    for [from_red, to_blue] in [[0.11238, 0.00401], [0.29275, -0.02234]] {
        let seen = |hex: u32| {
            let [_, red, green, blue] = hex
                .to_be_bytes()
                .map(|it| (f64::from(it) / 255.0).powf(2.2));
            let yellow = from_red * red + (1.0 - from_red) * green;
            glam::DVec3::new(yellow, yellow, blue + to_blue * (red - green))
                .max(glam::DVec3::ZERO)
                .powf(1.0 / 2.2)
                * 255.0
        };
        for scale in [
            overlay::GOOD_TO_BAD,
            overlay::FEW_TO_MANY,
            overlay::LESS_TO_MORE,
        ] {
            for (place, &colour) in scale.iter().enumerate() {
                assert!(
                    scale[..place]
                        .iter()
                        .all(|&other| seen(colour).distance(seen(other)) > 40.0),
                    "{colour:x}"
                );
            }
        }
    }
}
