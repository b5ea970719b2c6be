//! A step reuses its lists. It allocates only for a new trip or route, and when a list has to grow.

use super::*;

/// Of so many steps, in which every trip has been planned already.
fn allocations(simulation: &mut Simulation, steps: usize) -> u64 {
    allocation_counter::measure(|| (0..steps).for_each(|_| simulation.step())).count_total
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
