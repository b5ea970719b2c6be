//! Delays under capacity and over it. They are whole trips' delays, and so include the little that
//! drivers lose behind slower ones on the arms.

use super::manual::*;
use super::site::*;
use crate::sim::tests::*;

/// The mean delay of the cars that come from an arm, and leave by one if that is given.
fn delays(
    site: Site,
    document: &Document,
    for_s: f64,
) -> impl Fn(Point, Option<Point>) -> f64 + use<> {
    let mut simulation = begin(document, Settings::default().step_s);
    let mut cars = BTreeMap::new();
    let step = |simulation: &mut Simulation| {
        simulation.step();
        if simulation.clock.every(1.0) {
            for (_, car) in simulation.traffic.vehicles().iter() {
                let arm = site.arm_of(car.vertex(simulation.traffic.network()).pose.position);
                let trip = cars.entry(car.id()).or_insert((arm, arm, 0.0));
                *trip = (trip.0, arm, car.pace().delay_s());
            }
        }
        Ok::<(), ()>(())
    };
    simulation
        .run(
            Period {
                duration_s: for_s,
                drain_s: 3600.0,
            },
            step,
        )
        .unwrap();
    assert!(simulation.is_empty());
    move |from, to| {
        let own = || {
            cars.values()
                .filter(|it| it.0 == from && to.is_none_or(|to| it.1 == to))
        };
        own().map(|it| it.2).sum::<f64>() / own().count() as f64
    }
}

fn assert_delays(name: &str, pairs_s: &[[f64; 2]]) {
    println!("{name}, simulated and by the manual: {pairs_s:.1?}");
    assert!(
        pairs_s
            .iter()
            .all(|&[own_s, manual_s]| is_near_delay(own_s, manual_s))
    );
}

#[test]
fn under_a_fixed_plan_delay_follows_the_manuals_formula() {
    let site = Layout::Signals {
        lanes: 1,
        is_fixed: true,
    }
    .drawn();
    let pairs_s = [0.4, 0.5, 0.6, 0.7, 0.8, 0.9].map(|load| {
        let per_arm = load * SATURATION_FLOW * GREEN_S / CYCLE_S;
        let delays = delays(site, &site.with(&all_round(per_arm, 0.0)), 3600.0);
        let mean_s = ARMS.iter().map(|&arm| delays(arm, None)).sum::<f64>() / 4.0;
        [mean_s, signal_delay_s(load, GREEN_S, CYCLE_S, 0.25)]
    });
    assert_delays("fixed signals", &pairs_s);
}

#[test]
fn the_manuals_worked_example_of_a_stop_sign() {
    let trips = [
        (WEST, EAST, 240.0),
        (WEST, SOUTH, 40.0),
        (EAST, SOUTH, 160.0),
        (EAST, WEST, 300.0),
        (SOUTH, WEST, 40.0),
        (SOUTH, EAST, 120.0),
    ];
    for site in [Layout::StopAtATee.drawn(), Layout::StopAtATee.mapped()] {
        let mut document = site.with(&trips);
        document.demand.shares.lorries = 0.1;
        let delays = delays(site, &document, 7200.0);
        assert_delays(
            "stop sign",
            &[
                [delays(SOUTH, None), 14.9],
                [delays(EAST, Some(SOUTH)), 8.3],
            ],
        );
    }
}

#[test]
fn the_manuals_worked_example_of_an_all_way_stop() {
    let trips = [
        (WEST, SOUTH, 50.0),
        (WEST, EAST, 300.0),
        (EAST, WEST, 300.0),
        (EAST, SOUTH, 100.0),
        (SOUTH, WEST, 100.0),
        (SOUTH, EAST, 50.0),
    ];
    // The example's stem is in the north, so this is turned round: east and west change places.
    let turned = |arm: Point| if arm == SOUTH { arm } else { -arm };
    let trips = trips.map(|(from, to, per_hour)| (turned(from), turned(to), per_hour / 0.95));
    for site in [
        Layout::AllWayStopAtATee.drawn(),
        Layout::AllWayStopAtATee.mapped(),
    ] {
        let delays = delays(site, &site.with(&trips), 7200.0);
        let pairs_s = [(EAST, 13.0), (WEST, 13.5), (SOUTH, 10.6)];
        assert_delays(
            "all-way stop",
            &pairs_s.map(|(arm, manual_s)| [delays(arm, None), manual_s]),
        );
    }
}

#[test]
fn two_flows_of_700_do_better_at_signals_than_at_an_all_way_stop_at_any_step() {
    let mean_delay_s = |layout: Layout, step_s| {
        let document = layout
            .drawn()
            .with(&[(WEST, EAST, 700.0), (SOUTH, NORTH, 700.0)]);
        report(begin(&document, step_s), 3600.0).mean_delay_s
    };
    for step_s in [0.1, 0.5] {
        let signals_s = mean_delay_s(
            Layout::Signals {
                lanes: 1,
                is_fixed: false,
            },
            step_s,
        );
        let stop_s = mean_delay_s(Layout::AllWayStop, step_s);
        println!("at {step_s} s: signals {signals_s:.1}, all-way stop {stop_s:.1}");
        // No worse than a fixed plan, which actuation should beat. The stop is overloaded.
        let fixed_s = signal_delay_s(
            700.0 / (SATURATION_FLOW * GREEN_S / CYCLE_S),
            GREEN_S,
            CYCLE_S,
            0.25,
        );
        assert!(signals_s < 1.25 * fixed_s && stop_s > 4.0 * signals_s);
    }
}

#[test]
fn a_queue_that_reaches_back_to_its_origin_costs_as_much_as_one_that_does_not() {
    let pairs_s = [60.0, 900.0].map(|approach_m| {
        let flow = |from: [f64; 2], to: [f64; 2]| json!({"from": from, "to": to, "per_hour": 900});
        let ends = [
            [[-approach_m, 0.0], [400.0, 0.0]],
            [[0.0, -approach_m], [0.0, 400.0]],
        ];
        let document = scripted(json!({
            "strokes": ends.map(|points| json!({"points": points})),
            "junctions": [{"at": [0, 0], "control": "all_way_stop"}],
            "shares": {"vans": 0, "lorries": 0, "buses": 0},
            "flows": ends.map(|[from, to]| flow(from, to)),
        }));
        // The manual's formula, for a load of 900 against a headway of 5.8 s over a quarter hour.
        [report(begin(&document, 0.1), 900.0).mean_delay_s, 225.0]
    });
    assert_delays("short and long approaches", &pairs_s);
}
