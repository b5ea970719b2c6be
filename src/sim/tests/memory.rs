//! A step reuses its lists. It allocates only for a new trip or route, and when a list has to grow.

use super::*;

/// Of so many steps, in which every trip has been planned already. A step in which a walker gives
/// up on a crossing and finds a new route is left out, but there may be only a few of those.
fn allocations(simulation: &mut Simulation, steps: usize) -> u64 {
    let mut count = 0;
    let mut left_out = 0;
    for _ in 0..steps {
        let before = simulation.crowd.route_origins();
        let allocated = allocation_counter::measure(|| simulation.step()).count_total;
        let after = simulation.crowd.route_origins();
        if after
            .iter()
            .any(|(id, now)| before.get(id).is_some_and(|then| then != now))
        {
            left_out += 1;
        } else {
            count += allocated;
        }
    }
    assert!(left_out <= steps / 200, "{left_out} new routes");
    count
}

#[test]
fn moving_the_traffic_of_a_town_that_has_warmed_up_needs_no_new_memory() {
    let mut document = scene("valley-town");
    document.demand.shares.groups = 0.0;
    document.demand.shares.hurried = 0.0;
    let mut simulation = start(document, [900.0, 900.0, 200.0, 100.0], Settings::default());
    while simulation.time_s() < 1800.0 {
        simulation.step();
    }
    simulation.stop_demand();
    let updates =
        |simulation: &Simulation| Mode::ALL.map(|mode| simulation.report().mode(mode).updates);
    let before = updates(&simulation);
    let count = allocations(&mut simulation, 600);
    let made: Vec<u64> = updates(&simulation)
        .iter()
        .zip(before)
        .map(|(now, then)| now - then)
        .collect();
    // Those few are of a list that has outgrown its largest size so far.
    assert!(
        made.iter().all(|&it| it > 500) && count * 5000 < made.iter().sum(),
        "{count} in {made:?}"
    );
}
