//! The figures of movements, against the demand, the trips' own delays and what frames show.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::design::{edit, node_at};
use crate::document::{Document, Flow, Mode, NodeId, Regime, SignalPlan};
use crate::network::Network;
use crate::sim::output::{Intersection, Memory};
use crate::sim::{Settings, Simulation};
use crate::study::{Figures, LevelOfService, Performance};
use crate::testing::{crossroads, drawn, line};

pub const WEST: [f64; 2] = [-250.0, 0.0];
pub const EAST: [f64; 2] = [250.0, 0.0];
pub const SOUTH: [f64; 2] = [0.0, -200.0];
pub const NORTH: [f64; 2] = [0.0, 200.0];

/// From where, to where, and how many cars an hour.
pub type Cars = ([f64; 2], [f64; 2], f64);

pub fn node_near(document: &Document, at: [f64; 2]) -> NodeId {
    node_at(document, at.into(), 30.0).unwrap()
}

pub fn controlled(mut document: Document, regime: Regime) -> Document {
    document.set_regime(node_near(&document, [0.0; 2]), regime);
    document
}

pub struct Run {
    pub document: Document,
    pub network: Arc<Network>,
    pub simulation: Simulation,
}

impl Run {
    /// With no other traffic than some flows of cars.
    pub fn new(mut document: Document, cars: &[Cars]) -> Self {
        for mode in Mode::ALL {
            document.set_trips_per_hour(mode, 0.0);
        }
        let flow = |&(from, to, per_hour): &Cars| Flow {
            mode: Mode::Car,
            from: from.into(),
            to: to.into(),
            radius_m: 0.0,
            per_hour,
            count: None,
            shares: None,
        };
        document.demand.flows = cars.iter().map(flow).collect();
        let network = Arc::new(Network::compile(&document));
        let mut simulation = Simulation::new(network.clone(), &document, Settings::default());
        simulation.measure(Memory::Whole, &[]);
        Self {
            document,
            network,
            simulation,
        }
    }

    pub fn until(mut self, time_s: f64) -> Self {
        while self.simulation.time_s() < time_s {
            self.simulation.step();
        }
        self
    }

    fn intersection(&self) -> Intersection {
        Intersection::at(&self.network, node_near(&self.document, [0.0; 2])).unwrap()
    }

    fn performance(&self) -> Performance {
        Performance::of(&self.intersection(), self.simulation.readings().unwrap())
    }

    /// Of the movement between the arms that point at two places.
    fn figures(&self, from: [f64; 2], to: [f64; 2]) -> Figures {
        let arm = |towards: [f64; 2]| {
            let off_m = |&(id, _): &_| {
                let middle = self.document.roads()[&id].centre_line().bounds().centre();
                middle.distance(towards.into()) as u64
            };
            let arms = self.intersection().arms;
            arms.into_iter().min_by_key(off_m).unwrap()
        };
        self.performance().movements[&[arm(from), arm(to)]]
    }

    pub fn mean_delay_s(&self) -> f64 {
        self.simulation.report().mode(Mode::Car).mean_delay_s
    }
}

fn assert_within(share: f64, found: f64, expected: f64) {
    assert!(
        (found / expected - 1.0).abs() < share,
        "{found} is not near {expected}"
    );
}

#[test]
fn each_movement_has_its_own_flow_and_only_the_side_road_is_delayed() {
    let cars = [
        (WEST, EAST, 500.0),
        (SOUTH, NORTH, 80.0),
        (SOUTH, EAST, 120.0),
    ];
    let run = Run::new(crossroads(), &cars).until(1800.0);
    assert_eq!(run.performance().movements.len(), 3);
    for (from, to, per_hour) in cars {
        let figures = run.figures(from, to);
        assert_within(0.1, figures.flow_per_hour, per_hour);
        assert_within(0.1, figures.demand_per_hour, per_hour);
        assert!(!figures.is_overloaded);
    }
    let main = run.figures(WEST, EAST);
    assert!(main.delay_s.unwrap() < 1.5 && main.queue == 0.0, "{main:?}");
    assert!(run.figures(SOUTH, NORTH).delay_s.unwrap() > 3.0);
    assert_within(0.05, run.performance().whole.flow_per_hour, 700.0);
}

#[test]
fn a_queue_that_reaches_over_a_side_road_and_a_join_is_the_signals_own() {
    let document = drawn([
        line(WEST, [-90.0, 0.0]),
        line(EAST, [-90.0, 0.0]),
        line(SOUTH, NORTH),
        line([-45.0, 0.0], [-45.0, 80.0]),
    ]);
    let cars = [(WEST, EAST, 620.0), (SOUTH, NORTH, 620.0)];
    let mut document = controlled(document, Regime::Signal);
    let fixed = SignalPlan {
        is_fixed: true,
        ..SignalPlan::default()
    };
    document.set_signal_plan(&[node_near(&document, [0.0; 2])], fixed);
    let mut run = Run::new(document, &cars);
    let mut have_stopped = BTreeSet::new();
    let mut queued_s = 0;
    let mut furthest_m = 0.0_f64;
    for second in 1..=1800 {
        run = run.until(second.into());
        queued_s += run.simulation.report().mode(Mode::Car).waiting;
        for car in run.simulation.frame().agents {
            let to_go_m = -car.pose.position.dot(car.pose.direction());
            if car.speed_ms < 1.4 {
                have_stopped.insert(car.id);
                furthest_m = furthest_m.max(-car.pose.position.x);
            }
            queued_s += u64::from(to_go_m > 5.0 && have_stopped.contains(&car.id));
        }
    }
    assert!(furthest_m > 50.0, "{furthest_m}");
    let whole = run.performance().whole;
    assert_within(0.15, whole.delay_s.unwrap(), run.mean_delay_s());
    assert_within(0.1, whole.queue, queued_s as f64 / 1800.0);
    let side_road = Intersection::at(&run.network, node_near(&run.document, [-45.0, 0.0]));
    let there = Performance::of(&side_road.unwrap(), run.simulation.readings().unwrap());
    assert!(there.whole.delay_s.unwrap() < 2.0, "{there:?}");
}

#[test]
fn an_overloaded_movement_tells_its_demand_though_its_queue_reaches_off_the_map() {
    let cars = [(WEST, EAST, 1500.0), (SOUTH, NORTH, 100.0)];
    let run = Run::new(controlled(crossroads(), Regime::AllWayStop), &cars).until(1800.0);
    assert!(run.simulation.report().mode(Mode::Car).waiting > 50);
    let busy = run.figures(WEST, EAST);
    assert_within(0.05, busy.demand_per_hour, 1500.0);
    assert!(
        busy.flow_per_hour < 1300.0 && busy.is_overloaded,
        "{busy:?}"
    );
    assert_eq!(busy.level, Some(LevelOfService::F));
    // The queue grows evenly from nothing, for half an hour.
    assert_within(0.25, busy.queue, (1500.0 - busy.flow_per_hour) / 4.0);
    assert!(!run.figures(SOUTH, NORTH).is_overloaded);
}

#[test]
fn a_roundabout_is_one_junction_with_movements_from_entry_to_exit() {
    let mut document = crossroads();
    let centre = node_near(&document, [0.0; 2]);
    edit::make_roundabout(&mut document, centre).unwrap();
    let cars = [
        (WEST, NORTH, 200.0),
        (WEST, SOUTH, 100.0),
        (SOUTH, NORTH, 150.0),
    ];
    let run = Run::new(document, &cars).until(1800.0);
    let ring = run.intersection();
    assert_eq!((ring.nodes.len(), ring.arms.len()), (4, 4));
    assert_eq!(ring.movements(&run.network).len(), 4 * 3);
    assert_eq!(run.performance().movements.len(), 3);
    for (from, to, per_hour) in cars {
        assert_within(0.1, run.figures(from, to).flow_per_hour, per_hour);
    }
}

#[test]
fn signals_that_one_controller_runs_are_one_junction() {
    let document = drawn([
        line(WEST, EAST),
        line([0.0, 0.0], NORTH),
        line([20.0, 0.0], [20.0, -200.0]),
    ]);
    let cars = [([20.0, -200.0], NORTH, 200.0), (WEST, EAST, 300.0)];
    let run = Run::new(controlled(document, Regime::Signal), &cars).until(1800.0);
    assert_eq!(run.intersection().nodes.len(), 2);
    assert_eq!(run.performance().movements.len(), 2);
    assert_within(0.1, run.figures(SOUTH, NORTH).flow_per_hour, 200.0);
}

#[test]
fn a_change_of_control_keeps_the_counts_and_forgets_the_delays() {
    let cars = [(WEST, EAST, 300.0), (SOUTH, NORTH, 300.0)];
    let mut run = Run::new(controlled(crossroads(), Regime::AllWayStop), &cars).until(900.0);
    let before = run.performance().whole;
    run.document = controlled(run.document, Regime::Signal);
    run.network = Arc::new(run.network.recompile(&run.document));
    run.simulation.edit(run.network.clone(), &run.document);
    let after = run.performance().whole;
    assert_eq!(after.demand_per_hour, before.demand_per_hour);
    assert!(before.queue > 0.0 && after.queue == 0.0);
    assert_eq!(after.delay_s.unwrap_or(0.0), 0.0);
}
