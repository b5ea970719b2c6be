//! Webster's timing and coordination of drawn junctions, against figures worked by hand and against
//! the traffic itself.

use std::sync::Arc;

use super::movements::{Cars, EAST, NORTH, Run, SOUTH, WEST, controlled, node_near};
use crate::document::{
    Document, LaneUse, Regime, RoadId, RoadKind, SignalPlan, Turn, Turns, Walkers,
};
use crate::network::{Bound, Network, Plan, Purpose, Stage};
use crate::sim::output::Readings;
use crate::study::signals::{Corridor, Favour, Retiming, Way, coordinate, time_for_traffic};
use crate::testing::{crossroads, drawn, line, of_kind};

impl Run {
    fn plan(&self) -> &Plan {
        let centre = node_near(&self.document, [0.0; 2]);
        self.network.signal_plan(centre).unwrap()
    }

    fn webster(&self) -> Option<Retiming> {
        let readings = self.simulation.readings().unwrap();
        time_for_traffic(&self.document, &self.network, self.plan(), readings)
    }

    fn with_plan(&self, plan: SignalPlan, cars: &[Cars]) -> Self {
        let mut document = self.document.clone();
        document.set_signal_plan(&self.plan().nodes, plan);
        assert_eq!(document.validate(), Ok(()));
        Self::new(document, cars)
    }
}

fn signalled_crossroads(cars: &[Cars]) -> Run {
    Run::new(controlled(crossroads(), Regime::Signal), cars)
}

/// Longest first.
fn greens_s(plan: &SignalPlan) -> Vec<f64> {
    let mut greens_s: Vec<f64> = plan.stages.iter().map(|it| it.green_s).collect();
    greens_s.sort_by(|a, b| b.total_cmp(a));
    greens_s
}

#[test]
fn a_crossroads_gets_the_timing_worked_by_hand_and_less_delay_than_an_even_split() {
    let cars = [
        (WEST, EAST, 810.0),
        (EAST, WEST, 300.0),
        (SOUTH, NORTH, 450.0),
    ];
    let run = signalled_crossroads(&cars).until(1800.0);
    let timed = run.webster().unwrap();
    // Y = (810 + 450) / 1800 = 0.7, so C = 20 / 0.3 = 67, with 36.6 s and 20.4 s of green.
    assert!((62..=72).contains(&timed.cycle_s), "{timed:?}");
    let greens_s = greens_s(&timed.plan);
    assert!((greens_s[0] / greens_s[1] - 1.8).abs() < 0.15, "{timed:?}");
    assert!((timed.saturation - 0.82).abs() < 0.04, "{timed:?}");
    let even = SignalPlan {
        is_fixed: true,
        ..SignalPlan::default()
    };
    let [even, webster] = [even, timed.plan].map(|it| run.with_plan(it, &cars).until(1800.0));
    assert_eq!(webster.plan().cycle_s(), f64::from(timed.cycle_s));
    assert!(webster.mean_delay_s() < even.mean_delay_s());
}

#[test]
fn an_overloaded_junction_says_so_and_an_empty_one_is_not_timed() {
    let cars = [(WEST, EAST, 1300.0), (SOUTH, NORTH, 900.0)];
    let run = signalled_crossroads(&cars);
    assert_eq!(run.webster(), None);
    let timed = run.until(1800.0).webster().unwrap();
    // 2200 / 1800 × 120 / 110.
    assert_eq!(timed.cycle_s, 120);
    assert!((timed.saturation - 1.33).abs() < 0.08, "{timed:?}");
    assert_eq!(signalled_crossroads(&[]).until(300.0).webster(), None);
}

#[test]
fn walkers_keep_their_time_to_cross_however_little_traffic_goes_with_them() {
    let cars = [(WEST, EAST, 700.0), (SOUTH, NORTH, 20.0)];
    let run = signalled_crossroads(&cars).until(900.0);
    let crossings = run.plan().groups().filter(|it| it.1.is_a_crossing());
    let width_m = crossings.map(|it| it.1.line.length_m()).fold(0.0, f64::max);
    // 7 s to set out, and 1.2 m/s until the amber ends.
    assert!(
        width_m > 5.0 && greens_s(&run.webster().unwrap().plan)[1] >= 7.0 + width_m / 1.2 - 3.0
    );

    let own_stage = SignalPlan {
        walkers: Walkers::OwnStage,
        ..SignalPlan::default()
    };
    let run = run.with_plan(own_stage, &cars).until(900.0);
    let timed = run.webster().unwrap();
    assert_eq!(greens_s(&timed.plan)[1], 6.0);
    let cycle_s = run.with_plan(timed.plan, &[]).plan().cycle_s();
    assert_eq!(cycle_s, f64::from(timed.cycle_s));
}

/// An avenue whose inner lanes are for turning left, crossed by a street.
fn with_turning_lanes() -> Document {
    let mut document = drawn([
        of_kind(RoadKind::Avenue, line(WEST, EAST)),
        line(SOUTH, NORTH),
    ]);
    let avenue = street_along_the_x_axis(&document);
    document.change_traits(&avenue, |traits| {
        let lanes = &mut traits.lanes.0;
        let cars = (0..lanes.len()).filter(|&it| lanes[it].usage == LaneUse::Car);
        let cars: Vec<usize> = cars.collect();
        for (place, &lane) in cars.iter().enumerate() {
            lanes[lane].turns = match place {
                1 | 2 => Turns::from(vec![Turn::Left]),
                _ => Turns::from(vec![Turn::Through, Turn::Right]),
            };
        }
    });
    controlled(document, Regime::Signal)
}

#[test]
fn a_heavy_opposed_turn_with_its_own_lane_gets_a_stage_and_a_light_one_does_not() {
    let turn_stages = |turning_per_hour: f64, has_one_already: bool| {
        let cars = [
            (WEST, NORTH, turning_per_hour),
            (EAST, WEST, 500.0),
            (SOUTH, NORTH, 200.0),
        ];
        let run = Run::new(with_turning_lanes(), &cars);
        let mut plan = run.plan().explicit.clone();
        assert_eq!(plan.stages.len(), 3);
        plan.stages.truncate(2 + usize::from(has_one_already));
        let run = run.with_plan(plan, &cars).until(900.0);
        let timed = run.with_plan(run.webster().unwrap().plan, &[]);
        let plan = timed.plan();
        assert_eq!(plan.problems(), []);
        let protects = |stage: &&Stage| {
            let mut turns = plan.groups().filter(|it| it.1.is_bound(Bound::FarTurn));
            stage.purpose == Purpose::ProtectedTurn && turns.any(|it| stage.serves(it.0))
        };
        plan.stages.iter().filter(protects).count()
    };
    for has_one_already in [false, true] {
        assert_eq!(turn_stages(260.0, has_one_already), 1);
        assert_eq!(turn_stages(50.0, has_one_already), 0);
    }
}

/// Unevenly spaced.
const SIDE_STREETS_M: [f64; 4] = [0.0, 260.0, 560.0, 780.0];
const WEST_END: [f64; 2] = [-300.0, 0.0];
const EAST_END: [f64; 2] = [1050.0, 0.0];

fn signalled_street(kind: RoadKind) -> Document {
    let side_streets = SIDE_STREETS_M.map(|x| line([x, -150.0], [x, 150.0]));
    let street = of_kind(kind, line(WEST_END, EAST_END));
    let mut document = drawn([street].into_iter().chain(side_streets));
    for x in SIDE_STREETS_M {
        document.set_regime(node_near(&document, [x, 0.0]), Regime::Signal);
    }
    document
}

fn street_along_the_x_axis(document: &Document) -> Vec<RoadId> {
    let roads = document.roads().iter();
    let level = roads.filter(|(_, road)| road.centre_line().bounds().size().y < 1.0);
    level.map(|(&id, _)| id).collect()
}

fn corridor(document: &Document, network: &Network) -> Corridor {
    Corridor::along(network, &street_along_the_x_axis(document)).unwrap()
}

fn with_plans(
    mut document: Document,
    corridor: &Corridor,
    change: fn(&mut SignalPlan),
) -> Document {
    for signal in &corridor.signals {
        let mut plan = signal.plan.explicit.clone();
        change(&mut plan);
        document.set_signal_plan(&signal.plan.nodes, plan);
    }
    document
}

#[test]
fn a_one_way_street_gets_its_times_of_travel_for_offsets() {
    let document = signalled_street(RoadKind::OneWay);
    let network = Arc::new(Network::compile(&document));
    let before = corridor(&document, &network);
    assert_eq!(
        (before.common_cycle_s(), before.band(Way::Out)),
        (None, None)
    );
    let after = coordinate(&before, &network, &Readings::default(), None).unwrap();
    let document = with_plans(document, &after, |_| ());
    let compiled = corridor(&document, &Network::compile(&document));
    let speed_ms = document.roads()[&street_along_the_x_axis(&document)[0]].speed_ms();
    assert_eq!(compiled.common_cycle_s(), Some(70.0));
    let first_green_s = |index: usize| {
        let signal = &compiled.signals[index];
        let group = signal.ways[0].unwrap().group;
        let red = signal.plan.stages.iter().take_while(|it| !it.serves(group));
        signal.plan.explicit.offset_s + red.map(|it| it.duration_s()).sum::<f64>()
    };
    for (index, x) in SIDE_STREETS_M.into_iter().enumerate() {
        let late_s = first_green_s(index) - first_green_s(0) - x / speed_ms;
        assert!(
            ((late_s + 35.0).rem_euclid(70.0) - 35.0).abs() <= 1.0,
            "{late_s}"
        );
    }
    assert!(compiled.band(Way::Out).unwrap().length_s >= 29.0);
    assert_eq!(compiled.band(Way::Back), None);
}

#[test]
fn roads_that_branch_or_have_one_signal_are_no_corridor() {
    let document = signalled_street(RoadKind::Street);
    let network = Network::compile(&document);
    let all: Vec<RoadId> = document.roads().keys().copied().collect();
    assert!(Corridor::along(&network, &all).is_none());
    let street = street_along_the_x_axis(&document);
    let alone = street
        .iter()
        .filter_map(|&id| Corridor::along(&network, &[id]));
    assert_eq!(alone.count(), 3);
    assert!(Corridor::along(&network, &[]).is_none());
}

#[test]
fn a_coordinated_street_has_less_delay_than_the_same_plans_without_offsets() {
    let across = SIDE_STREETS_M.map(|x| ([x, -150.0], [x, 150.0], 250.0));
    let along = [(EAST_END, WEST_END, 600.0), (WEST_END, EAST_END, 150.0)];
    let cars = [&along[..], &across].concat();
    let run = Run::new(signalled_street(RoadKind::Street), &cars).until(900.0);
    let before = corridor(&run.document, &run.network);
    let readings = run.simulation.readings().unwrap();
    let favouring = |favour| coordinate(&before, &run.network, readings, favour).unwrap();
    let bands_s = |it: &Corridor| Way::BOTH.map(|way| it.band(way).map_or(0.0, |it| it.length_s));
    let coordinated = favouring(None);
    let [east_s, west_s] = bands_s(&coordinated);
    assert!(west_s > east_s, "{east_s} {west_s}");
    // A way that is favoured has the street's shortest green, but for offsets in whole seconds.
    let main_greens_s = coordinated
        .signals
        .iter()
        .map(|it| greens_s(&it.plan.explicit)[0]);
    let shortest_s = main_greens_s.fold(f64::INFINITY, f64::min);
    for way in Way::BOTH {
        let band_s = bands_s(&favouring(Some(Favour::One(way))))[way as usize];
        assert!(
            (shortest_s - 1.0..=shortest_s).contains(&band_s),
            "{band_s} of {shortest_s}"
        );
    }

    let delay_s = |change| {
        let document = with_plans(run.document.clone(), &coordinated, change);
        Run::new(document, &cars).until(1800.0).mean_delay_s()
    };
    let with_offsets_s = delay_s(|_| ());
    let without_s = delay_s(|plan| plan.offset_s = 0.0);
    println!("bands {east_s} {west_s}, delay {with_offsets_s} against {without_s}");
    assert!(
        with_offsets_s < 0.85 * without_s,
        "{with_offsets_s} against {without_s}"
    );
}
