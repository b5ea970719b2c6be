//! Who waits for whom.

use super::site::*;
use crate::sim::tests::*;

/// What one car did within 150 m of the junction.
#[derive(Clone, Copy)]
struct Visit {
    from: Point,
    to: Point,
    /// As it came in sight, and its least.
    speeds_ms: [f64; 2],
    /// Where it was when it last went at under 0.3 m/s.
    stood_at: Option<Point>,
    /// Its distance from the centre line, 45 m out.
    aside_m: f64,
}

fn visits(site: Site, document: &Document, for_s: f64) -> Vec<Visit> {
    let mut visits = BTreeMap::new();
    observe(begin(document, 0.1), for_s, |frame| {
        for car in frame.agents.iter().filter(|it| it.mode == Mode::Car) {
            let at = car.pose.position;
            let arm = site.arm_of(at);
            let is_coming = at.dot(car.pose.direction()) < 0.0;
            if at.length() > 150.0 && is_coming {
                let speeds_ms = [car.speed_ms; 2];
                visits.insert(
                    car.id,
                    Visit {
                        from: arm,
                        to: arm,
                        speeds_ms,
                        stood_at: None,
                        aside_m: 0.0,
                    },
                );
            } else if let Some(visit) = visits.get_mut(&car.id) {
                visit.to = arm;
                visit.speeds_ms[1] = visit.speeds_ms[1].min(car.speed_ms);
                visit.stood_at = (car.speed_ms < 0.3).then_some(at).or(visit.stood_at);
                if is_coming && at.length() > 45.0 {
                    visit.aside_m = at.abs().min_element();
                }
            }
        }
    });
    visits.into_values().filter(|it| it.from != it.to).collect()
}

/// Of those from an arm, the share that something holds for.
fn share(visits: &[Visit], from: Point, holds: impl Fn(&Visit) -> bool) -> f64 {
    let own = || visits.iter().filter(|it| it.from == from);
    assert!(own().count() > 20);
    own().filter(|it| holds(it)).count() as f64 / own().count() as f64
}

fn stood(visit: &Visit) -> bool {
    visit.stood_at.is_some()
}

#[test]
fn the_main_road_hardly_notices_a_side_road_however_long_its_queue() {
    for (speed_kmh, each_way) in [
        (50.0, 300.0),
        (50.0, 700.0),
        (80.0, 300.0),
        (80.0, 700.0),
        (100.0, 500.0),
    ] {
        let site = Layout::TwoWayStop { main: WEST }.mapped();
        let mut trips = vec![(WEST, EAST, each_way), (EAST, WEST, each_way)];
        trips.extend([WEST, NORTH, EAST].map(|to| (SOUTH, to, 250.0)));
        let mut document = site.with(&trips);
        for (&id, road) in document.clone().roads().iter() {
            let mut road = (**road).clone();
            road.traits.speed_kmh = speed_kmh;
            document.put_road(id, road);
        }
        let visits = visits(site, &document, 3600.0);
        let is_halved = |it: &Visit| it.speeds_ms[1] < it.speeds_ms[0] / 2.0;
        let shares = [WEST, EAST].map(|from| 100.0 * share(&visits, from, is_halved));
        println!(
            "{each_way} each way at {speed_kmh} km/h: {shares:.1?}% drop below half their speed"
        );
        assert!(shares.iter().all(|&it| it < 3.0));
    }
}

/// Over the cars of all three flows together.
#[test]
fn the_main_road_hardly_notices_those_who_turn_across_it() {
    let flows = [400.0, 800.0, 1200.0];
    let shares = flows.map(|oncoming| {
        let site = Layout::TwoWayStop { main: SOUTH }.drawn();
        let visits = visits(
            site,
            &site.with(&[(NORTH, SOUTH, oncoming), (SOUTH, WEST, 1300.0)]),
            1800.0,
        );
        let halved = 100.0 * share(&visits, NORTH, |it| it.speeds_ms[1] < it.speeds_ms[0] / 2.0);
        println!("{oncoming} oncoming: {halved:.1}% drop below half their speed");
        halved * oncoming
    });
    assert!(shares.iter().sum::<f64>() / flows.iter().sum::<f64>() < 3.0);
}

#[test]
fn equal_streets_give_way_to_the_right_where_the_country_has_that_rule() {
    // Whichever would be the main road otherwise, one of these pairs goes against it.
    for (right, left) in [(EAST, SOUTH), (SOUTH, WEST)] {
        let trips = [(right, -right, 400.0), (left, -left, 300.0)];
        for site in [Layout::Unsigned.drawn(), Layout::Unsigned.mapped()] {
            let visits = visits(site, &site.with(&trips), 1800.0);
            let shares = [right, left].map(|from| share(&visits, from, stood));
            assert!(shares[0] < 0.05 && shares[1] > 0.3, "{site:?}: {shares:?}");
        }
    }
    let [_, in_germany, _, in_britain] = Layout::Unsigned.sites().map(Site::document);
    assert!(in_germany.has_priority_to_the_right && !in_britain.has_priority_to_the_right);
}

#[test]
fn a_mini_roundabout_gives_way_to_those_who_will_pass_the_entry() {
    for site in Layout::MiniRoundabout.sites() {
        let visits = visits(
            site,
            &site.with(&[(WEST, EAST, 500.0), (SOUTH, NORTH, 400.0)]),
            1200.0,
        );
        let shares = [WEST, SOUTH].map(|from| share(&visits, from, stood));
        assert!(shares[0] < 0.05 && shares[1] > 0.2, "{site:?}: {shares:?}");
    }
}

#[test]
fn nobody_waits_for_those_who_leave_a_roundabout_by_the_same_arm() {
    for site in Layout::ROUNDABOUT.sites() {
        let visits = visits(
            site,
            &site.with(&[(NORTH, SOUTH, 900.0), (SOUTH, NORTH, 400.0)]),
            900.0,
        );
        assert!(share(&visits, SOUTH, stood) < 0.02, "{site:?}");
    }
}

#[test]
fn drivers_enter_a_two_lane_roundabout_by_the_lane_for_their_exit() {
    for site in (Layout::Roundabout {
        entry_lanes: 2,
        ring_lanes: 2,
        radius_m: 25.0,
    })
    .sites()
    {
        let visits = visits(site, &site.with(&all_round(600.0, 1.0 / 3.0)), 900.0);
        let is_at_the_kerb = |it: &Visit| it.aside_m > 3.3;
        let shares = [EAST, NORTH, WEST].map(|to| {
            let bound: Vec<Visit> = visits.iter().copied().filter(|it| it.to == to).collect();
            share(&bound, SOUTH, is_at_the_kerb)
        });
        assert!(
            shares[0] > 0.95 && shares[1] > 0.1 && shares[2] < 0.05,
            "{site:?}: {shares:?}"
        );
    }
}

#[test]
fn a_driver_who_turns_at_signals_waits_inside_and_clears_at_the_end_of_green() {
    let site = Layout::Signals {
        lanes: 1,
        is_fixed: true,
    }
    .drawn();
    let trips = [
        (NORTH, SOUTH, 1000.0),
        (SOUTH, WEST, 200.0),
        (WEST, EAST, 1000.0),
    ];
    let visits = visits(site, &site.with(&trips), 20.0 * CYCLE_S);
    let last_stood_m = |from| {
        let own = visits.iter().filter(move |it| it.from == from);
        own.filter_map(|it| Some(it.stood_at?.length()))
            .fold(f64::MAX, f64::min)
    };
    // The oncoming traffic leaves no gap, and its own first car stands at the line.
    assert!(last_stood_m(SOUTH) < last_stood_m(NORTH) - 3.0);
    let turned = visits.iter().filter(|it| it.from == SOUTH).count();
    assert!(turned >= 20, "{turned}");
}

#[test]
fn others_pass_a_driver_who_waits_to_turn_in_a_median() {
    let flow = |from: [f64; 2], to: [f64; 2], per_hour: f64| json!({"from": from, "to": to, "per_hour": per_hour});
    let document = scripted(json!({
        "strokes": [
            {"points": [[7, -400], [7, 400]], "kind": "one_way"},
            {"points": [[-7, 400], [-7, -400]], "kind": "one_way"},
            {"points": [[-300, 0], [300, 0]]},
        ],
        "shares": {"vans": 0, "lorries": 0, "buses": 0},
        "flows": [
            flow([-7.0, 400.0], [-7.0, -400.0], 900.0),
            flow([7.0, -400.0], [7.0, 400.0], 500.0),
            flow([7.0, -400.0], [-300.0, 0.0], 40.0),
        ],
    }));
    let mut passers = BTreeSet::new();
    observe(begin(&document, 0.1), 1800.0, |frame| {
        let cars = || {
            frame
                .agents
                .iter()
                .filter(|it| it.pose.position.y.abs() < 8.0)
        };
        if cars().any(|it| it.speed_ms < 0.3 && it.pose.position.x.abs() < 5.0) {
            passers.extend(
                cars()
                    .filter(|it| it.pose.position.x > 6.0 && it.speed_ms > 5.0)
                    .map(|it| it.id),
            );
        }
    });
    assert!(passers.len() > 5, "{passers:?}");
}

#[test]
fn a_turn_on_red_is_made_after_a_stop_and_only_where_it_is_allowed() {
    let site = Layout::Signals {
        lanes: 1,
        is_fixed: true,
    }
    .drawn();
    let [forbidden, allowed] = [false, true].map(|turn_on_red| {
        let mut document = site.with(&[(SOUTH, EAST, 200.0), (WEST, EAST, 300.0)]);
        for node in document.clone().rules.keys() {
            document.rules.get_or_default(*node).signal.turn_on_red = turn_on_red;
        }
        let mut on_red = BTreeSet::new();
        let mut slowed = BTreeSet::new();
        observe(begin(&document, 0.1), 1800.0, |frame| {
            // The other street's green, once the last of this one has cleared.
            let is_red = (3.0..GREEN_S).contains(&(frame.time_s % CYCLE_S));
            for car in frame
                .agents
                .iter()
                .filter(|it| it.pose.position.y < -4.0 && it.pose.position.length() < 16.0)
            {
                slowed.extend((car.speed_ms < 3.0).then_some(car.id));
                on_red.extend((is_red && car.pose.position.y > -9.0).then_some(car.id));
            }
        });
        assert!(on_red.is_subset(&slowed));
        on_red.len()
    });
    assert!(forbidden == 0 && allowed > 15, "{forbidden}, {allowed}");
}
