//! Signal plans and their controllers, seen from the lights and from what the traffic does.

use super::*;
use crate::document::{Direction, LaneUse, NodeId, Turn, Walkers};
use crate::network::{Aspect, Bound, GroupId, Plan, Purpose, Right};

const WEST: [f64; 2] = [-300.0, 0.0];
const EAST: [f64; 2] = [300.0, 0.0];
const SOUTH: [f64; 2] = [0.0, -300.0];
const NORTH: [f64; 2] = [0.0, 300.0];

const PROTECTED: Aspect = Aspect::Green(Right::Protected);
const PERMITTED: Aspect = Aspect::Green(Right::Permitted);

/// A crossroads of one kind of road, with cars alone.
fn signalled(kind: &str, signal: serde_json::Value) -> Document {
    scripted(json!({
        "strokes": [{"points": [WEST, EAST], "kind": kind}, {"points": [SOUTH, NORTH], "kind": kind}],
        "junctions": [{"at": [0, 0], "control": "signal", "signal": signal}],
        "shares": {"vans": 0, "lorries": 0, "buses": 0},
    }))
}

fn two_stages(greens_s: [f64; 2]) -> serde_json::Value {
    json!([
        {"green_s": greens_s[0], "go": [{"from": WEST}, {"from": EAST}]},
        {"green_s": greens_s[1], "go": [{"from": SOUTH}, {"from": NORTH}]},
    ])
}

/// Two avenues, of which the east-west one keeps its inner lanes for turning left.
fn with_left_turn_lanes() -> Document {
    let mut document = signalled("avenue", json!({}));
    for (&id, road) in document.roads().clone().iter() {
        if road.plan.start.direction().x.abs() > 0.5 {
            let mut road = crate::document::Road::clone(road);
            let lanes = road.traits.lanes.0.iter_mut();
            for (index, lane) in lanes.filter(|it| it.usage == LaneUse::Car).enumerate() {
                assert_eq!(lane.direction == Direction::Forward, index > 1);
                lane.turns = match index {
                    1 | 2 => vec![Turn::Left].into(),
                    _ => vec![Turn::Through, Turn::Right].into(),
                };
            }
            document.put_road(id, road);
        }
    }
    document
}

fn plan_of(document: &Document) -> Arc<Plan> {
    let network = Network::compile(document);
    network.signal_plans().next().unwrap().clone()
}

fn points_to(way: Point, place: [f64; 2]) -> bool {
    way.angle_to(place.into()).abs() < 0.5
}

fn movement(plan: &Plan, from: [f64; 2], to: [f64; 2]) -> GroupId {
    let found = plan.groups().find(|(_, it)| {
        !it.is_a_crossing()
            && points_to(-it.line.first().pose.direction(), from)
            && points_to(it.line.last().pose.direction(), to)
    });
    found.unwrap().0
}

fn crossing_of(plan: &Plan, arm: [f64; 2]) -> GroupId {
    let found = plan.groups().find(|(_, it)| {
        it.is_a_crossing() && points_to(it.line.at(it.line.length_m() / 2.0).pose.position, arm)
    });
    found.unwrap().0
}

/// What a group shows in each second of a fixed cycle, as runs with their lengths.
fn runs(plan: &Plan, group: GroupId) -> Vec<(Aspect, usize)> {
    let aspects: Vec<Aspect> = (0..plan.cycle_s() as u32)
        .map(|time_s| plan.aspect_in_cycle(group, f64::from(time_s) + 0.5))
        .collect();
    let runs = aspects.chunk_by(PartialEq::eq);
    runs.map(|run| (run[0], run.len())).collect()
}

fn cars(flows: &[([f64; 2], [f64; 2], f64)]) -> Vec<(Mode, [f64; 2], [f64; 2], f64)> {
    let car = |&(from, to, per_hour)| (Mode::Car, from, to, per_hour);
    flows.iter().map(car).collect()
}

fn at_step(simulation: Simulation, step_s: f64) -> Simulation {
    Simulation {
        clock: Clock::new(step_s),
        ..simulation
    }
}

/// Runs for a time, and gives the length of every whole span in which a group showed an aspect.
fn spans_s(simulation: &mut Simulation, group: GroupId, aspect: Aspect, for_s: f64) -> Vec<f64> {
    let network = simulation.traffic.network().clone();
    let plan = network.signal_plans().next().unwrap();
    let mut spans_s = Vec::new();
    let mut from_s = None;
    while simulation.time_s() < for_s {
        let time_s = simulation.time_s();
        simulation.step();
        if simulation.signals.lights().aspect(plan, group, time_s) == aspect {
            from_s.get_or_insert(time_s);
        } else {
            spans_s.extend(from_s.take().map(|from_s| time_s - from_s));
        }
    }
    spans_s
}

#[test]
fn a_plain_crossroads_has_two_stages_in_70_s_with_walkers_beside_the_traffic() {
    for kind in ["street", "avenue"] {
        let plan = plan_of(&signalled(kind, json!({"fixed": true})));
        assert_eq!((plan.stages.len(), plan.cycle_s()), (2, 70.0));
        let straight = movement(&plan, WEST, EAST);
        let stage = plan.stages.iter().find(|it| it.serves(straight)).unwrap();
        let rights = [
            straight,
            movement(&plan, WEST, NORTH),
            movement(&plan, WEST, SOUTH),
            movement(&plan, SOUTH, NORTH),
            crossing_of(&plan, NORTH),
            crossing_of(&plan, WEST),
        ]
        .map(|it| stage.right(it));
        let [protected, permitted] = [Right::Protected, Right::Permitted].map(Some);
        assert_eq!(
            rights,
            [protected, permitted, permitted, None, protected, None]
        );
    }
}

#[test]
fn walkers_stop_setting_out_in_time_to_cross_at_1_2_metres_a_second() {
    let clearances_s = ["street", "avenue"].map(|kind| {
        let signal = json!({"fixed": true, "stages": two_stages([30.0, 20.0])});
        let plan = plan_of(&signalled(kind, signal));
        assert_eq!(plan.cycle_s(), 60.0);
        let crossing = crossing_of(&plan, NORTH);
        let [
            (PROTECTED, walk_s),
            (Aspect::Amber, clearance_s),
            (Aspect::Red, _),
        ] = runs(&plan, crossing)[..]
        else {
            panic!("{:?}", runs(&plan, crossing));
        };
        assert_eq!(walk_s + clearance_s, 33);
        let needed_s = plan[crossing].line.length_m() / 1.2;
        assert!((needed_s..needed_s + 1.0).contains(&(clearance_s as f64)));
        clearance_s
    });
    assert!(clearances_s[1] > clearances_s[0] + 5, "{clearances_s:?}");
}

#[test]
fn a_movement_stays_green_from_one_stage_into_the_next() {
    let plan = plan_of(&signalled(
        "street",
        json!({"fixed": true, "all_red_s": 1, "stages": [
            {"green_s": 10, "amber_s": 4, "go": [{"from": WEST}]},
            {"green_s": 20, "go": [{"from": WEST}, {"from": EAST}]},
            {"green_s": 15, "go": [{"from": SOUTH}, {"from": NORTH}]},
        ]}),
    ));
    assert_eq!(plan.cycle_s(), 15.0 + 24.0 + 19.0);
    assert_eq!(
        runs(&plan, movement(&plan, WEST, EAST)),
        [(PROTECTED, 35), (Aspect::Amber, 3), (Aspect::Red, 20)]
    );
    assert_eq!(
        runs(&plan, movement(&plan, WEST, NORTH))[..2],
        [(PROTECTED, 10), (PERMITTED, 25)]
    );
    // The protected turn would run into those who cross to the north.
    assert_eq!(runs(&plan, crossing_of(&plan, NORTH))[0], (Aspect::Red, 15));
}

#[test]
fn cars_enter_only_in_their_part_of_a_cycle_that_begins_at_the_offset() {
    let signal = json!({"fixed": true, "offset_s": 17, "stages": two_stages([30.0, 20.0])});
    let flows = cars(&[(WEST, EAST, 500.0), (SOUTH, NORTH, 400.0)]);
    let mut simulation = with_flows(signalled("street", signal), &flows);
    let mut audit = Audit::default();
    let mut seen = [BTreeSet::new(), BTreeSet::new()];
    while simulation.time_s() < 600.0 {
        audit.run(&mut simulation, 0.2);
        // A car takes over a second from the stop line to the middle.
        let is_second_stage = (simulation.time_s() - 17.0 - 1.5).rem_euclid(60.0) >= 35.0;
        for car in simulation.frame().agents {
            if car.pose.position.length() < 3.0 {
                seen[usize::from(is_second_stage)].insert(car.pose.direction().y > 0.5);
            }
        }
    }
    assert_eq!(seen, [BTreeSet::from([false]), BTreeSet::from([true])]);
    audit.drain(&mut simulation);
}

#[test]
fn an_actuated_green_runs_to_its_maximum_while_any_lane_discharges_at_any_step() {
    for step_s in [0.1, 0.5] {
        // The opposite arm, which has green too, runs dry long before.
        let flows = cars(&[
            (WEST, EAST, 1500.0),
            (EAST, WEST, 100.0),
            (SOUTH, NORTH, 1500.0),
        ]);
        let document = signalled("street", json!({}));
        let group = movement(&plan_of(&document), WEST, EAST);
        let mut simulation = at_step(with_flows(document, &flows), step_s);
        let greens_s = spans_s(&mut simulation, group, PROTECTED, 700.0);
        assert!(
            greens_s.len() >= 9 && greens_s[3..].iter().all(|it| (it - 30.0).abs() < 0.6),
            "{greens_s:?} at a step of {step_s}"
        );
    }
}

#[test]
fn an_actuated_green_ends_soon_after_its_last_car() {
    let flows = cars(&[(WEST, EAST, 900.0), (SOUTH, NORTH, 60.0)]);
    let document = signalled("street", json!({}));
    let group = movement(&plan_of(&document), SOUTH, NORTH);
    let greens_s = spans_s(&mut with_flows(document, &flows), group, PROTECTED, 900.0);
    let mean_s = greens_s.iter().sum::<f64>() / greens_s.len() as f64;
    assert!(
        greens_s.len() > 5 && (6.0..9.0).contains(&mean_s),
        "{greens_s:?}"
    );
}

/// The Highway Capacity Manual gives these flows about 35 s under a fixed plan of 70 s.
#[test]
fn two_flows_of_700_clear_under_the_default_plan_at_any_step() {
    for step_s in [0.1, 0.5] {
        let flows = cars(&[(WEST, EAST, 700.0), (SOUTH, NORTH, 700.0)]);
        let mut simulation = at_step(with_flows(signalled("street", json!({})), &flows), step_s);
        let mut audit = Audit::default();
        audit.run(&mut simulation, 900.0);
        audit.drain(&mut simulation);
        let delay_s = simulation.report().mode(Mode::Car).mean_delay_s;
        assert!(delay_s < 1.25 * 35.0, "{delay_s} s at a step of {step_s}");
    }
}

#[test]
fn a_turn_with_its_own_lane_gets_its_stage_only_when_it_is_heavy() {
    let document = with_left_turn_lanes();
    let plan = plan_of(&document);
    let purposes: Vec<Purpose> = plan.stages.iter().map(|it| it.purpose).collect();
    assert_eq!(purposes.len(), 3, "{purposes:?}");
    let left = movement(&plan, WEST, NORTH);
    // At 500 an hour, three arrive in a red of 22 s.
    let [light, heavy] = [30.0, 500.0].map(|per_hour| {
        let flows = cars(&[
            (WEST, NORTH, per_hour),
            (EAST, WEST, 600.0),
            (SOUTH, NORTH, 600.0),
        ]);
        let mut simulation = with_flows(document.clone(), &flows);
        spans_s(&mut simulation, left, PROTECTED, 900.0).len()
    });
    assert!(light <= 1 && heavy >= 6, "{light} and {heavy}");
}

#[test]
fn the_explicit_form_of_a_plan_shows_the_same_lights() {
    let mid_block = scripted(json!({
        "strokes": [{"points": [WEST, EAST]}],
        "crossings": [{"at": [0, 0], "signals": true}],
    }));
    let own_stage = signalled("street", json!({"walkers": "own_stage"}));
    for mut document in [with_left_turn_lanes(), mid_block, own_stage] {
        let plan = plan_of(&document);
        document.set_signal_plan(&plan.nodes, plan.explicit.clone());
        assert_eq!(plan_of(&document), plan);
    }
}

#[test]
fn walkers_cross_in_every_kind_of_plan_and_never_against_straight_traffic() {
    for signal in [
        json!({}),
        json!({"fixed": true}),
        json!({"walkers": "own_stage"}),
        json!({"fixed": true, "walkers": "own_stage"}),
    ] {
        let has_own_stage = signal.get("walkers").is_some();
        let mut flows = cars(&[
            (WEST, EAST, 300.0),
            (SOUTH, NORTH, 300.0),
            (WEST, SOUTH, 100.0),
        ]);
        flows.push((Mode::Walk, [-4.5, -12.0], [12.0, -4.5], 200.0));
        let mut simulation = with_flows(signalled("street", signal), &flows);
        let network = simulation.traffic.network().clone();
        let plan = network.signal_plans().next().unwrap();
        let crossing = crossing_of(plan, SOUTH);
        let [beside, across] = [movement(plan, WEST, EAST), movement(plan, SOUTH, NORTH)];
        let mut audit = Audit::default();
        let mut walking_steps = 0;
        while simulation.time_s() < 400.0 {
            audit.run(&mut simulation, 0.4);
            let lights = simulation.signals.lights();
            let aspect = |group| lights.aspect(plan, group, simulation.time_s());
            if aspect(crossing) != Aspect::Red {
                walking_steps += 1;
                assert_eq!(aspect(across), Aspect::Red);
                assert_eq!(aspect(beside) == Aspect::Red, has_own_stage);
            }
        }
        assert!(walking_steps > 0);
        audit.drain(&mut simulation);
    }
}

#[test]
fn riders_on_a_cycle_track_go_with_the_street_that_they_ride_beside() {
    let document = scripted(json!({
        "strokes": [
            {"points": [WEST, EAST]},
            {"points": [SOUTH, [0, 0]]},
            {"points": [NORTH, [0, 0]], "kind": "cycleway"},
        ],
        "junctions": [{"at": [0, 0], "control": "signal"}],
    }));
    let plan = plan_of(&document);
    assert_eq!(plan.stages.len(), 2);
    let [riders, beside] = [movement(&plan, NORTH, SOUTH), movement(&plan, SOUTH, EAST)];
    assert!(
        plan.stages
            .iter()
            .all(|it| it.serves(riders) == it.serves(beside))
    );
    assert_carries(document, [500.0, 100.0, 200.0]);
}

#[test]
fn only_a_turn_to_the_kerb_may_go_on_red_and_only_if_the_plan_says_so() {
    for (turn_on_red, to, expected) in [
        (true, EAST, junctions::Indication::TurnOnRed),
        (true, WEST, junctions::Indication::Stop),
        (true, NORTH, junctions::Indication::Stop),
        (false, EAST, junctions::Indication::Stop),
    ] {
        let stages = two_stages([300.0, 20.0]);
        let signal = json!({"fixed": true, "turn_on_red": turn_on_red, "stages": stages});
        let mut simulation = with_flows(signalled("street", signal), &cars(&[(SOUTH, to, 600.0)]));
        let mut shown = Vec::new();
        while simulation.time_s() < 100.0 {
            simulation.step();
            let Simulation {
                traffic,
                signals,
                clock,
                ..
            } = &mut simulation;
            for (_, car) in traffic.vehicles().iter() {
                let mut passage = car.journey().passage().iter();
                let leg = passage.find(|it| it.duty == crate::network::Duty::Signal);
                shown.extend(leg.map(|leg| signals.call(traffic.network(), car, leg, *clock)));
            }
        }
        shown.dedup();
        assert_eq!(shown, [expected]);
    }
}

fn junction_of(document: &Document) -> NodeId {
    crate::design::node_at(document, Point::ZERO, 1.0).unwrap()
}

#[test]
fn a_plan_survives_the_splitting_reversing_and_deleting_of_its_arms() {
    let signal = json!({"fixed": true, "stages": [
        {"green_s": 21, "go": [{"from": WEST}, {"from": EAST}]},
        {"green_s": 12, "go": [{"from": SOUTH, "to": WEST}, {"from": SOUTH}]},
        {"green_s": 13, "go": [{"from": NORTH}]},
    ]});
    let mut document = signalled("street", signal);
    let timing = |document: &Document| {
        let plan = plan_of(document);
        assert_eq!(plan.problems(), []);
        [(WEST, EAST), (SOUTH, WEST)].map(|(from, to)| runs(&plan, movement(&plan, from, to)))
    };
    let before = timing(&document);
    for stroke in [
        line([-150.0, -150.0], [-150.0, 150.0]),
        line([-100.0, -150.0], [100.0, -150.0]),
    ] {
        document.sketch(&stroke).unwrap();
    }
    assert_eq!(timing(&document), before);
    for (road, _) in document.arms_at(junction_of(&document)).to_vec() {
        crate::design::edit::reverse(&mut document, road);
        assert_eq!(timing(&document), before);
    }

    let mut arms = document.arms_at(junction_of(&document)).iter();
    let north = arms.find(|it| document.roads()[&it.0].centre_line().bounds().max.y > 100.0);
    document.remove_roads([north.unwrap().0]);
    assert_eq!(plan_of(&document).cycle_s(), 26.0 + 17.0);
}

#[test]
fn an_arm_that_the_plan_does_not_know_joins_a_stage_and_is_reported() {
    let mut document = scripted(json!({
        "strokes": [{"points": [WEST, EAST]}, {"points": [SOUTH, [0, 0]]}],
        "junctions": [{"at": [0, 0], "control": "signal", "signal": {"fixed": true, "stages": [
            {"green_s": 25, "go": [{"from": WEST}, {"from": EAST}]},
            {"green_s": 15, "go": [{"from": SOUTH}]},
        ]}}],
    }));
    let network = Network::compile(&document);
    document.sketch(&line(NORTH, [0.0, 0.0])).unwrap();
    let network = network.recompile(&document);
    let plan = network.signal_plan(junction_of(&document)).unwrap();
    assert_eq!(*plan, plan_of(&document));
    assert_eq!((plan.cycle_s(), network.problems().count()), (50.0, 3));
    for to in [WEST, SOUTH, EAST] {
        let group = movement(plan, NORTH, to);
        assert!(!plan.stages[0].serves(group) && plan.stages[1].serves(group));
    }
    assert_carries(document, [600.0, 100.0, 0.0]);
}

#[test]
fn a_divided_crossroads_protects_a_turn_that_runs_through_two_of_its_junctions() {
    let [west, east] = [[-300.0, -6.0], [300.0, 6.0]];
    let mut document = scripted(json!({
        "strokes": [
            {"points": [west, [300, -6]], "kind": "one_way", "metres_per_pixel": 0.2},
            {"points": [east, [-300, 6]], "kind": "one_way", "metres_per_pixel": 0.2},
            {"points": [SOUTH, NORTH], "metres_per_pixel": 0.2},
        ],
        "junctions": [{"at": [0, -6], "control": "signal", "signal": {"fixed": true, "stages": [
            {"green_s": 20, "go": [{"from": west}, {"from": east}]},
            {"green_s": 15, "go": [{"from": SOUTH, "to": [-300, 6]}]},
            {"green_s": 20, "go": [
                {"from": NORTH},
                {"from": SOUTH, "to": NORTH},
                {"from": SOUTH, "to": [300, -6]},
            ]},
        ]}}],
    }));
    let plan = plan_of(&document);
    let left = movement(&plan, SOUTH, WEST);
    assert!(plan.nodes.len() == 2 && plan[left].is_bound(Bound::FarTurn));
    assert_eq!(plan.stages[1].right(left), Some(Right::Protected));

    // Both movements begin on the same connector, and only the route tells them apart.
    document.demand.shares.lorries = 0.0;
    let flows = cars(&[(SOUTH, [-300.0, 6.0], 100.0), (SOUTH, NORTH, 100.0)]);
    let mut simulation = with_flows(document, &flows);
    let mut stages = [BTreeSet::new(), BTreeSet::new()];
    while simulation.time_s() < 900.0 {
        simulation.step();
        let stage = plan
            .stage_in_cycle(plan.time_in_cycle_s(simulation.time_s() - 5.0))
            .0;
        for Point { x, y } in simulation.frame().agents.iter().map(|it| it.pose.position) {
            stages[0].extend((-9.0..-7.0).contains(&x).then_some(stage));
            stages[1].extend((x > 0.0 && (11.0..13.0).contains(&y)).then_some(stage));
        }
    }
    assert!(
        stages[0].contains(&1) && !stages[0].contains(&0),
        "{stages:?}"
    );
    assert!(
        stages[1].contains(&2) && !stages[1].contains(&1),
        "{stages:?}"
    );
}

#[test]
fn retiming_rebuilds_no_junction_and_takes_effect_in_a_running_simulation() {
    let mut document = signalled("street", json!({}));
    document.set_trips_per_hour(Mode::Car, 900.0);
    document.set_trips_per_hour(Mode::Walk, 300.0);
    let mut simulation = seeded_run(&document, 1);
    let mut audit = Audit::default();
    for walkers in [Walkers::OwnStage, Walkers::Parallel, Walkers::OwnStage] {
        audit.run(&mut simulation, 95.0);
        let old = simulation.traffic.network().clone();
        let plan = SignalPlan {
            walkers,
            ..SignalPlan::default()
        };
        document.set_signal_plan(&[junction_of(&document)], plan);
        let network = Arc::new(old.recompile(&document));
        assert_eq!(network.changes(&old), []);
        let stages = network.signal_plans().next().unwrap().stages.len();
        assert_eq!(stages, 2 + usize::from(walkers == Walkers::OwnStage));
        simulation.edit(network, &document);
    }
    audit.drain(&mut simulation);
}
