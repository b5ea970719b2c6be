//! What saturated junctions carry, and that the length of a step does not change it.

use super::manual::*;
use super::site::*;
use crate::sim::tests::*;

const PERIOD_S: f64 = 1800.0;

/// With a fifth turning each way, as many circulate past each entry as enter by it. The manual's
/// curve gives that at 686.
const ROUNDABOUT_CAPACITY: f64 = 2740.0;

fn total(document: &Document, step_s: f64) -> f64 {
    entering(begin(document, step_s), PERIOD_S)(&|_| true)
}

fn assert_total(name: &str, document: &Document, manual: f64, tolerance: f64) {
    let total = total(document, Settings::default().step_s);
    println!("{name}: {total:.0} for {manual:.0}");
    assert!((total / manual - 1.0).abs() <= tolerance, "{name}: {total}");
}

const fn signals(lanes: usize) -> Layout {
    Layout::Signals {
        lanes,
        is_fixed: false,
    }
}

#[test]
fn a_roundabout_carries_2740_however_it_was_made_and_whatever_its_size() {
    let of_radius = |radius_m| Layout::Roundabout {
        entry_lanes: 1,
        ring_lanes: 1,
        radius_m,
    };
    let in_detail = Site {
        origin: Origin::MappedInDetail,
        ..Layout::ROUNDABOUT.mapped()
    };
    let [drawn, mapped, _, on_the_left] = Layout::ROUNDABOUT.sites();
    for site in [
        drawn,
        mapped,
        in_detail,
        on_the_left,
        of_radius(12.0).drawn(),
        of_radius(40.0).mapped(),
    ] {
        assert_total(
            &format!("{site:?}"),
            &site.with(&all_round(900.0, 0.2)),
            ROUNDABOUT_CAPACITY,
            0.15,
        );
    }
}

#[test]
fn signals_carry_the_saturation_flow_for_as_long_as_they_are_green() {
    let per_lane = SATURATION_FLOW * GREEN_S / CYCLE_S;
    for site in [signals(2).drawn(), signals(2).mapped()] {
        assert_total(
            &format!("{site:?}"),
            &site.with(&all_round(2000.0, 0.0)),
            8.0 * per_lane,
            0.1,
        );
    }
    let mut document = signals(1).drawn().with(&all_round(1000.0, 0.0));
    document.set_trips_per_hour(Mode::Walk, 300.0);
    assert_total("signals with 300 walkers", &document, 4.0 * per_lane, 0.1);
}

#[test]
fn a_left_turn_across_1600_has_a_capacity_of_120() {
    let trips = [
        (WEST, EAST, 800.0),
        (EAST, WEST, 800.0),
        (SOUTH, WEST, 300.0),
    ];
    for site in [Layout::StopAtATee.drawn(), Layout::StopAtATee.mapped()] {
        let entering = entering(begin(&site.with(&trips), 0.1), 3600.0);
        let turning = entering(&|at| site.arm_of(at) == SOUTH);
        println!("{site:?}: {turning}");
        assert!(is_near_capacity(turning, gap_capacity(1600.0, 6.4, 3.5)));
    }
}

/// The manual's headways are among the model's parameters, so this shows only that nothing else
/// gets in their way.
#[test]
fn an_all_way_stop_has_the_manuals_headways() {
    let cases: [(&[Point], f64); 5] = [
        (&[SOUTH], 3.9),
        (&[SOUTH, NORTH], 4.7),
        (&[SOUTH, WEST], 5.8),
        (&[SOUTH, WEST, EAST], 7.0),
        (&ARMS, 9.6),
    ];
    for (arms, headway_s) in cases {
        let mut trips = all_round(1.2 * 3600.0 / headway_s, 0.2);
        trips.retain(|it| arms.contains(&it.0));
        let manual = arms.len() as f64 * 3600.0 / headway_s;
        let document = Layout::AllWayStop.drawn().with(&trips);
        assert_total(
            &format!("all-way stop, {} arms", arms.len()),
            &document,
            manual,
            0.15,
        );
    }
}

#[test]
#[ignore = "simulates 30 hours"]
fn capacity_is_within_5_percent_at_steps_of_a_tenth_and_half_a_second() {
    let main_road = [(WEST, EAST, 300.0), (EAST, WEST, 300.0)];
    let from_the_side = |to| [&main_road[..], &[(SOUTH, to, 1000.0)]].concat();
    let turning = vec![(NORTH, SOUTH, 400.0), (SOUTH, WEST, 1400.0)];
    let two_lanes = Layout::Roundabout {
        entry_lanes: 2,
        ring_lanes: 2,
        radius_m: 25.0,
    };
    let fixed = Layout::Signals {
        lanes: 1,
        is_fixed: true,
    };
    let cases = [
        (Layout::TwoWayStop { main: WEST }, from_the_side(EAST)),
        (Layout::TwoWayStop { main: WEST }, from_the_side(WEST)),
        (
            Layout::TwoWayStop { main: WEST },
            vec![(SOUTH, EAST, 1300.0)],
        ),
        (Layout::TwoWayStop { main: SOUTH }, turning.clone()),
        (Layout::GiveWay, from_the_side(NORTH)),
        (Layout::AllWayStop, all_round(500.0, 0.2)),
        (Layout::AllWayStop, vec![(SOUTH, NORTH, 1100.0)]),
        (Layout::Unsigned, all_round(600.0, 0.2)),
        (Layout::MiniRoundabout, all_round(700.0, 0.2)),
        (Layout::ROUNDABOUT, all_round(900.0, 0.2)),
        (two_lanes, all_round(1300.0, 0.2)),
        (fixed, all_round(1000.0, 0.0)),
        (fixed, turning),
        (signals(1), all_round(900.0, 0.1)),
        (signals(2), all_round(1900.0, 0.0)),
    ];
    let mut worst = 0.0_f64;
    for (layout, trips) in cases {
        let site = layout.drawn();
        let document = site.with(&trips);
        let is_saturated = |at| trips.len() > 3 || site.arm_of(at) == SOUTH;
        let [fine, coarse] =
            [0.1, 0.5].map(|it| entering(begin(&document, it), 3600.0)(&is_saturated));
        let difference = coarse / fine - 1.0;
        println!(
            "{layout:?}: {fine:.0} and {coarse:.0}, {:+.1}%",
            100.0 * difference
        );
        worst = worst.max(difference.abs());
    }
    assert!(worst < 0.05);
}

#[test]
fn a_two_lane_ring_flows_past_an_overloaded_entry() {
    let site = Layout::Roundabout {
        entry_lanes: 2,
        ring_lanes: 2,
        radius_m: 25.0,
    }
    .mapped();
    let trips = [
        (SOUTH, NORTH, 1500.0),
        (SOUTH, WEST, 750.0),
        (SOUTH, EAST, 750.0),
        (WEST, EAST, 600.0),
    ];
    let entering = entering(begin(&site.with(&trips), 0.1), PERIOD_S);
    let [own, ring] = [SOUTH, WEST].map(|arm| entering(&|at| site.arm_of(at) == arm));
    println!("two-lane entry: {own}, against {ring}");
    assert!(is_near_capacity(own, 1630.0) && ring > 0.97 * 600.0);
}
