//! Signals that answer to traffic, changes of lane, routes that adapt, and the two levels of
//! detail.

use super::*;
use crate::geometry::Bounds;

fn mean_delay_s(simulation: &Simulation) -> f64 {
    simulation.report().mode(Mode::Car).mean_delay_s
}

#[test]
fn actuated_signals_waste_no_green_on_an_empty_street() {
    let [actuated_s, fixed_s] = [false, true].map(|is_fixed| {
        let mut document = crossroads();
        rule(&mut document, |rules, _| {
            rules.regime = Regime::Signal;
            rules.signal.is_fixed = is_fixed;
        });
        let mut simulation = with_flows(
            document,
            &[
                (Mode::Car, [-240.0, 0.0], [240.0, 0.0], 500.0),
                (Mode::Car, [0.0, -190.0], [0.0, 190.0], 40.0),
                (Mode::Walk, [-40.0, 4.0], [-40.0, -4.0], 20.0),
            ],
        );
        let mut audit = Audit::default();
        audit.run(&mut simulation, 900.0);
        audit.drain(&mut simulation);
        mean_delay_s(&simulation)
    });
    assert!(actuated_s < 0.6 * fixed_s, "{actuated_s} against {fixed_s}");
}

#[test]
fn drivers_pass_one_another_smoothly_and_return_to_the_kerb_on_either_side() {
    for (drive, sign) in [(DriveSide::Right, -1.0), (DriveSide::Left, 1.0)] {
        let mut document = Document::default();
        document.drive = drive;
        document
            .sketch(&of_kind(
                RoadKind::Motorway,
                line([0.0, 0.0], [5000.0, 0.0]),
            ))
            .unwrap();
        let mut simulation = with_flows(document, &[(Mode::Car, [0.0, 0.0], [5000.0, 0.0], 700.0)]);
        let mut audit = Audit::default();
        let mut out_m = Vec::new();
        let mut order = Vec::new();
        let mut changing = 0;
        while simulation.time_s() < 700.0 {
            audit.run(&mut simulation, 0.45);
            for car in simulation.frame().agents {
                assert!(car.pose.direction().y.abs() < 0.1);
                changing += usize::from(car.pose.direction().y.abs() > 0.02);
                out_m.extend((car.pose.position.x > 2000.0).then_some(sign * car.pose.position.y));
                order.extend(
                    (car.pose.position.x > 4800.0 && !order.contains(&car.id)).then_some(car.id),
                );
            }
        }
        let kerb_m = out_m.iter().copied().fold(0.0, f64::max);
        let at_the_kerb = out_m.iter().filter(|&&it| it > kerb_m - 1.0).count();
        assert!(
            changing > 100 && !order.is_sorted() && 3 * at_the_kerb > 2 * out_m.len(),
            "{changing}, {at_the_kerb} of {}",
            out_m.len()
        );
    }
}

#[test]
fn a_new_bypass_draws_traffic_from_a_queue_within_minutes() {
    let mut document = drawn([
        line([-900.0, 0.0], [900.0, 0.0]),
        line([0.0, -100.0], [0.0, 100.0]),
    ]);
    fix_signals(&mut document, [20.0, 75.0]);
    let flow = Flow {
        mode: Mode::Car,
        from: Point::new(-900.0, 0.0),
        to: Point::new(900.0, 0.0),
        radius_m: 0.0,
        per_hour: 0.0,
        count: None,
        shares: None,
    };
    let bypass = curve(|t| Point::new(800.0 * t - 400.0, -1000.0 * t * (1.0 - t)));
    let [idle, busy] = [30.0, 1300.0].map(|per_hour| {
        let mut document = document.clone();
        document.demand.flows = vec![Flow { per_hour, ..flow }];
        Mode::ALL
            .into_iter()
            .for_each(|mode| document.set_trips_per_hour(mode, 0.0));
        let mut simulation = start(document.clone(), [0.0; 4], Settings::default());
        let mut audit = Audit::default();
        let mut seen = BTreeSet::new();
        audit.run(&mut simulation, 200.0);
        document.sketch(&bypass).unwrap();
        simulation.edit(
            Arc::new(simulation.traffic.network().recompile(&document)),
            &document,
        );
        for _ in 0..60 {
            audit.run(&mut simulation, 5.0);
            seen.extend(
                simulation
                    .frame()
                    .agents
                    .iter()
                    .filter(|car| car.pose.position.y < -200.0)
                    .map(|car| car.id),
            );
        }
        seen.len()
    });
    assert!(idle <= 1 && busy > 15, "{idle} and {busy}");
}

#[test]
fn a_climb_slows_traffic_and_a_descent_does_not() {
    let document = drawn_on(|at| 0.11 * at.x, [line([-500.0, 0.0], [500.0, 0.0])]);
    let [up_ms, down_ms] = [1.0, -1.0].map(|sign| {
        let mut simulation = with_flows(
            document.clone(),
            &[(Mode::Car, [-500.0 * sign, 0.0], [500.0 * sign, 0.0], 100.0)],
        );
        Audit::default().run(&mut simulation, 900.0);
        simulation.report().mode(Mode::Car).mean_speed_ms
    });
    assert!(
        down_ms > 12.0 && up_ms < 0.9 * down_ms,
        "{up_ms} and {down_ms}"
    );
}

#[test]
fn cells_get_everyone_home_untouched_alone_or_beside_the_detailed_model() {
    for (detail, area) in [
        (Detail::Cells, None),
        (
            Detail::Full,
            Some(Bounds::around(Point::new(200.0, 0.0), 10.0)),
        ),
    ] {
        let mut simulation = start(
            crossroads(),
            [900.0, 300.0, 100.0, 0.0],
            Settings {
                detail,
                ..Settings::default()
            },
        );
        let mut audit = Audit::default();
        simulation.set_detailed_area(area);
        simulation.demand.expect_to_stop_at(300.0);
        audit.run(&mut simulation, 300.0);
        let by_cells: BTreeSet<bool> = simulation
            .traffic
            .vehicles()
            .iter()
            .filter(|it| it.1.mode() == Mode::Car)
            .map(|it| it.1.pace().cell_move().is_some())
            .collect();
        assert!(by_cells.contains(&true) && by_cells.contains(&false) == area.is_some());
        audit.drain(&mut simulation);
        assert_eq!(simulation.report().mode(Mode::Car).arrived, 75);
    }
}

#[test]
fn two_streams_that_need_each_others_lanes_within_forty_metres_all_arrive() {
    let one_way = |from, to| of_kind(RoadKind::OneWay, line(from, to));
    let document = drawn([
        of_kind(RoadKind::Avenue, line([-300.0, 0.0], [300.0, 0.0])),
        one_way([-20.0, -200.0], [-20.0, 0.0]),
        one_way([-20.0, 200.0], [-20.0, 0.0]),
        one_way([20.0, 0.0], [20.0, 200.0]),
        one_way([20.0, 0.0], [20.0, -200.0]),
    ]);
    let flows = [
        (Mode::Car, [-20.0, -190.0], [20.0, 190.0], 400.0),
        (Mode::Car, [-20.0, 190.0], [20.0, -190.0], 400.0),
        (Mode::Car, [-290.0, 0.0], [290.0, 0.0], 800.0),
    ];
    let mut simulation = with_flows(document, &flows);
    Audit::default().run_and_drain(&mut simulation, 450.0);
    assert_eq!(simulation.report().mode(Mode::Car).arrived, 200);
}

#[test]
fn drivers_move_over_for_traffic_that_joins_a_motorway() {
    let ramp = curve(|t| Point::new(900.0 + 600.0 * t, -150.0 * (1.0 - t) * (1.0 - 0.5 * t)));
    let document = drawn([
        of_kind(RoadKind::Motorway, line([0.0, 0.0], [2500.0, 0.0])),
        of_kind(RoadKind::OneWay, ramp),
    ]);
    let [alone, joined] = [0.0, 600.0].map(|per_hour| {
        let flows = [
            (Mode::Car, [0.0, 0.0], [2500.0, 0.0], 400.0),
            (Mode::Car, [900.0, -150.0], [2500.0, 0.0], per_hour),
        ];
        let mut simulation = with_flows(document.clone(), &flows);
        let mut audit = Audit::default();
        let mut outside = BTreeSet::new();
        while simulation.time_s() < 900.0 {
            audit.run(&mut simulation, 1.0);
            outside.extend(
                simulation
                    .frame()
                    .agents
                    .iter()
                    .filter(|it| {
                        (1300.0..1350.0).contains(&it.pose.position.x) && it.pose.position.y > -3.5
                    })
                    .map(|it| it.id),
            );
        }
        outside.len()
    });
    assert!(joined > 2 * alone + 10, "{alone} and {joined}");
}

#[test]
fn arms_that_are_put_into_stages_of_their_own_never_have_green_together() {
    let document = ruled(|rules, arms| {
        rules.regime = Regime::Signal;
        let stage = |arms: &[ArmId]| {
            SignalStage::new(
                30.0,
                arms.iter()
                    .copied()
                    .map(Movement::every_turn_from)
                    .collect(),
            )
        };
        rules.signal.stages = [&arms[..1], &arms[1..2], &arms[2..]].map(stage).into();
    });
    let network = Network::compile(&document);
    let plan = network.signal_plans().next().unwrap();
    for (id, _) in plan.groups().filter(|(_, it)| !it.is_a_crossing()) {
        assert_eq!(plan.stages.iter().filter(|it| it.serves(id)).count(), 1);
    }
    assert_carries(document, [600.0, 200.0, 0.0]);
}

#[test]
fn a_car_that_moves_by_cells_stops_for_a_constraint_in_the_middle_of_a_move() {
    let settings = Settings {
        detail: Detail::Cells,
        ..Settings::default()
    };
    let road = drawn([line([0.0, 0.0], [900.0, 0.0])]);
    let mut simulation = start(road, [120.0, 0.0, 0.0, 0.0], settings);
    let has_far_to_glide = |vehicle: &vehicles::Vehicle| {
        let cell_move = vehicle.pace().cell_move();
        cell_move.is_some_and(|it| it.to_m > vehicle.odometer_m() + 5.0)
    };
    let (slot, id, stop_m) = loop {
        simulation.step();
        assert!(simulation.time_s() < 300.0);
        let mut vehicles = simulation.traffic.vehicles().iter();
        if let Some((slot, vehicle)) = vehicles.find(|it| has_far_to_glide(it.1)) {
            break (slot, vehicle.id(), vehicle.odometer_m() + 2.0);
        }
    };
    for _ in 0..20 {
        simulation
            .constraints
            .add(slot, id, interaction::Constraint::stop_at(stop_m));
        simulation.step();
        assert!(simulation.traffic[slot].odometer_m() <= stop_m);
    }
}
