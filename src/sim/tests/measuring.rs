//! Readings against what the demand and the reports say that they must be.

use std::sync::Arc;

use super::with_flows;
use crate::document::{Document, Mode, Regime};
use crate::geometry::Point;
use crate::network::Network;
use crate::sim::output::Memory;
use crate::sim::{Settings, Simulation};
use crate::testing::{crossroads, drawn, line};

fn run(
    document: Document,
    flows: &[(Mode, [f64; 2], [f64; 2], f64)],
    memory: Option<Memory>,
) -> Simulation {
    let mut simulation = with_flows(document, flows);
    memory
        .into_iter()
        .for_each(|it| simulation.measure(it, &[Point::X * 60.0]));
    (0..18_000).for_each(|_| simulation.step());
    simulation
}

#[test]
fn a_counter_finds_the_flows_and_the_density_that_their_speed_implies() {
    let flows = [
        (Mode::Car, [-300.0, 0.0], [300.0, 0.0], 600.0),
        (Mode::Car, [300.0, 0.0], [-300.0, 0.0], 200.0),
        (Mode::Walk, [-20.0, 4.0], [140.0, 4.0], 300.0),
    ];
    let simulation = run(
        drawn([line([-300.0, 0.0], [300.0, 0.0])]),
        &flows,
        Some(Memory::Recent),
    );
    let readings = simulation.readings().unwrap();
    let intervals: Vec<_> = readings.detectors[0].intervals.iter().skip(3).collect();
    let mean = |value: &dyn Fn(usize) -> f64| {
        (0..intervals.len()).map(value).sum::<f64>() / intervals.len() as f64
    };
    for (way, mode, per_hour) in [
        (0, Mode::Car, 600.0),
        (1, Mode::Car, 200.0),
        (0, Mode::Walk, 300.0),
    ] {
        let counted = mean(&|it| intervals[it].per_hour[way][mode]);
        assert!(
            (counted / per_hour - 1.0).abs() < 0.06,
            "{counted} of {per_hour}"
        );
    }
    let implied = 600.0 / (3.6 * simulation.report().mode(Mode::Car).mean_speed_ms);
    assert!((mean(&|it| intervals[it].cars_per_km[0]) / implied - 1.0).abs() < 0.08);
    assert!(
        readings.near_misses.is_empty(),
        "passing the other way is no near miss"
    );
}

#[test]
fn a_junction_has_the_delay_that_its_drivers_report_and_measuring_changes_nothing() {
    let mut document = crossroads();
    let centre = *document.arms().iter().find(|it| it.1.len() == 4).unwrap().0;
    document.set_regime(centre, Regime::AllWayStop);
    let flows = [
        (Mode::Car, [-190.0, 0.0], [190.0, 0.0], 400.0),
        (Mode::Car, [0.0, -190.0], [0.0, 190.0], 300.0),
    ];
    let [measured, plain] =
        [Some(Memory::Whole), None].map(|memory| run(document.clone(), &flows, memory));
    assert_eq!(measured.frame(), plain.frame());
    let lost = measured.readings().unwrap().intersections[&centre]
        .whole()
        .delay;
    let cars = *plain.report().mode(Mode::Car);
    assert!((lost.count - cars.arrived as f64).abs() <= cars.active as f64);
    // The rest is lost in setting out, and behind slower drivers.
    assert!(
        (0.7..1.02).contains(&(lost.value() / cars.mean_delay_s)),
        "{} of {}",
        lost.value(),
        cars.mean_delay_s
    );
}

#[test]
fn scooters_that_do_not_look_ahead_have_more_near_misses() {
    let [guarded, unguarded] = [
        crate::document::ScooterModel::Guarded,
        crate::document::ScooterModel::Unguarded,
    ]
    .map(|model| {
        let mut document = crate::open(concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/maps/masi-5.3-across.json"
        ))
        .unwrap()
        .document;
        document.demand.riding.scooter_model = model;
        let network = Arc::new(Network::compile(&document));
        let misses = (1..=10).map(|seed| {
            let mut simulation = Simulation::new(
                network.clone(),
                &document,
                Settings {
                    seed,
                    ..Settings::default()
                },
            );
            simulation.measure(Memory::Recent, &[]);
            (0..900).for_each(|_| simulation.step());
            simulation.readings().unwrap().near_misses.len()
        });
        misses.sum::<usize>()
    });
    assert!(unguarded > guarded, "{unguarded} against {guarded}");
}
