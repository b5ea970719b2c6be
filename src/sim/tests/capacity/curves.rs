//! The capacity of each kind of movement that gives way, over the whole range of conflicting flows.

use rayon::prelude::*;

use super::manual::*;
use super::plot::{self, Panel};
use super::site::*;
use crate::sim::tests::*;

/// A movement from the southern arm.
#[derive(Clone, Copy)]
struct Curve {
    name: &'static str,
    layout: Layout,
    /// Its traffic is shared equally among these.
    exits: &'static [Point],
    /// The conflicting flow is shared equally among these.
    streams: &'static [[Point; 2]],
    conflicting: &'static [f64],
    /// For each lane, from the kerb.
    manual: &'static [fn(f64) -> f64],
}

const MAIN_ROAD_FLOWS: &[f64] = &[0.0, 200.0, 400.0, 600.0, 900.0, 1200.0];

const SIDE_ROAD: Curve = Curve {
    name: "Right from a stop sign",
    layout: Layout::TwoWayStop { main: WEST },
    exits: &[EAST],
    streams: &[[WEST, EAST]],
    conflicting: MAIN_ROAD_FLOWS,
    manual: &[|v| gap_capacity(v, 6.2, 3.3)],
};

const BOTH_WAYS: &[[Point; 2]] = &[[WEST, EAST], [EAST, WEST]];

const ENTRY: Curve = Curve {
    name: "Roundabout: one lane into one",
    layout: Layout::ROUNDABOUT,
    exits: &[EAST, NORTH, NORTH, WEST],
    streams: &[[WEST, EAST]],
    conflicting: &[0.0, 200.0, 400.0, 600.0, 800.0, 1000.0, 1200.0],
    manual: &[|v| 1380.0 * (-0.00102 * v).exp()],
};

const fn roundabout(entry_lanes: usize, ring_lanes: usize) -> Layout {
    Layout::Roundabout {
        entry_lanes,
        ring_lanes,
        radius_m: 25.0,
    }
}

const TWO_LANE_FLOWS: &[f64] = &[0.0, 300.0, 600.0, 900.0, 1200.0, 1500.0];

const CURVES: [Curve; 10] = [
    Curve {
        name: "Left from the main road",
        layout: Layout::TwoWayStop { main: SOUTH },
        exits: &[WEST],
        streams: &[[NORTH, SOUTH]],
        conflicting: MAIN_ROAD_FLOWS,
        manual: &[|v| gap_capacity(v, 4.1, 2.2)],
    },
    SIDE_ROAD,
    Curve {
        name: "Straight on from a stop sign",
        exits: &[NORTH],
        streams: BOTH_WAYS,
        manual: &[|v| gap_capacity(v, 6.5, 4.0)],
        ..SIDE_ROAD
    },
    Curve {
        name: "Left from a stop sign",
        exits: &[WEST],
        streams: BOTH_WAYS,
        manual: &[|v| gap_capacity(v, 7.1, 3.5)],
        ..SIDE_ROAD
    },
    Curve {
        name: "Left from a stop sign at a T",
        layout: Layout::StopAtATee,
        exits: &[WEST],
        streams: BOTH_WAYS,
        conflicting: MAIN_ROAD_FLOWS,
        manual: &[|v| gap_capacity(v, 6.4, 3.5)],
    },
    Curve {
        name: "Permitted left at signals",
        layout: Layout::Signals {
            lanes: 1,
            is_fixed: true,
        },
        exits: &[WEST],
        streams: &[[NORTH, SOUTH]],
        conflicting: &[0.0, 150.0, 300.0, 450.0, 600.0, 750.0],
        manual: &[|v| permitted_turn_capacity(v, GREEN_S, CYCLE_S)],
    },
    ENTRY,
    Curve {
        name: "Roundabout: two lanes into one",
        layout: roundabout(2, 1),
        manual: &[
            |v| 1420.0 * (-0.00091 * v).exp(),
            |v| 1420.0 * (-0.00091 * v).exp(),
        ],
        ..ENTRY
    },
    Curve {
        name: "Roundabout: one lane into two",
        layout: roundabout(1, 2),
        conflicting: TWO_LANE_FLOWS,
        manual: &[|v| 1420.0 * (-0.00085 * v).exp()],
        ..ENTRY
    },
    Curve {
        name: "Roundabout: two lanes into two",
        layout: roundabout(2, 2),
        conflicting: TWO_LANE_FLOWS,
        manual: &[
            |v| 1420.0 * (-0.00085 * v).exp(),
            |v| 1350.0 * (-0.00092 * v).exp(),
        ],
        ..ENTRY
    },
];

impl Curve {
    /// For each lane, with half as many again asking to go as the manual allows.
    fn capacities(&self, site: Site, conflicting: f64, step_s: f64, for_s: f64) -> Vec<f64> {
        let wanted = 100.0 + 1.5 * self.manual.iter().map(|it| it(conflicting)).sum::<f64>();
        let own = (self.exits.iter()).map(|&to| (SOUTH, to, wanted / self.exits.len() as f64));
        let others = self.streams.iter();
        let others = others.map(|&[from, to]| (from, to, conflicting / self.streams.len() as f64));
        let document = site.with(&own.chain(others).collect::<Vec<_>>());
        let entering = entering(begin(&document, step_s), for_s);
        let passing = entering(&|at| site.arm_of(at) != SOUTH);
        // The period cuts two quarter hours, so its count varies by a third of its square root.
        assert!(
            passing >= 0.99 * conflicting - conflicting.sqrt(),
            "{}: only {passing} of {conflicting} pass",
            self.name
        );
        // Two lanes meet about this far from the centre line.
        let lane = |at: Point| usize::from(self.manual.len() > 1 && at.x.abs() < 3.3);
        let in_lane = |index| entering(&|at| site.arm_of(at) == SOUTH && lane(at) == index);
        (0..self.manual.len()).map(in_lane).collect()
    }

    /// One for each lane.
    fn panels(&self, sites: &[Site], step_s: f64, for_s: f64) -> Vec<Panel> {
        let at_a_site = |&site: &Site| {
            let flows = self.conflicting.par_iter();
            flows
                .map(|&it| self.capacities(site, it, step_s, for_s))
                .collect()
        };
        let measured: Vec<Vec<Vec<f64>>> = sites.par_iter().map(at_a_site).collect();
        let panel = |(lane, &manual): (usize, &fn(f64) -> f64)| Panel {
            title: match self.manual.len() {
                1 => self.name.to_owned(),
                _ => format!("{}, {}", self.name, ["outer", "inner"][lane]),
            },
            manual,
            conflicting: self.conflicting,
            capacities: (measured.iter())
                .map(|site| site.iter().map(|it| it[lane]).collect())
                .collect(),
        };
        self.manual.iter().enumerate().map(panel).collect()
    }
}

fn assert_on_the_curves(panels: &[Panel]) {
    let mut misses = Vec::new();
    for panel in panels {
        let manual: Vec<f64> = panel
            .conflicting
            .iter()
            .map(|&it| (panel.manual)(it))
            .collect();
        println!("{}\n  manual {manual:5.0?}", panel.title);
        for capacities in &panel.capacities {
            let points = || capacities.iter().zip(&manual);
            let errors: Vec<f64> = points()
                .map(|(own, manual)| 100.0 * (own / manual - 1.0))
                .collect();
            println!("         {capacities:5.0?}  {errors:+3.0?}%");
            let missed = points().filter(|&(&own, &manual)| !is_near_capacity(own, manual));
            misses.extend(
                missed.map(|(own, manual)| format!("{}: {own:.0} for {manual:.0}", panel.title)),
            );
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

/// With `ROADSKETCH_PLOT` naming a file, the plots are written there.
#[test]
#[ignore = "simulates 250 hours"]
fn capacity_follows_the_manuals_curves_drawn_and_mapped_on_both_sides() {
    let step_s = Settings::default().step_s;
    let panels = CURVES
        .iter()
        .flat_map(|it| it.panels(&it.layout.sites(), step_s, 3600.0));
    let panels: Vec<Panel> = panels.collect();
    if let Some(path) = std::env::var_os("ROADSKETCH_PLOT") {
        std::fs::write(path, plot::svg(&panels)).unwrap();
    }
    assert_on_the_curves(&panels);
}
