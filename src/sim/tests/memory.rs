//! A step allocates nothing once the lists that it uses have grown. Only planning a trip does, which is an errand.

use super::*;

/// Of so many steps, in which every trip has been planned already.
fn allocations(simulation: &mut Simulation, steps: usize) -> u64 {
    allocation_counter::measure(|| (0..steps).for_each(|_| simulation.step())).count_total
}

#[test]
fn a_step_allocates_nothing_in_a_town_that_has_warmed_up() {
    let mut document = scene("valley-town");
    (
        document.demand.shares.groups,
        document.demand.shares.hurried,
    ) = (0.0, 0.0);
    let mut simulation = start(document, [900.0, 900.0, 200.0, 100.0], Settings::default());
    while simulation.time_s() < 1800.0 {
        simulation.step();
    }
    simulation.stop_demand();
    let updates =
        |simulation: &Simulation| Mode::ALL.map(|mode| simulation.report().mode(mode).updates);
    let before = updates(&simulation);
    assert_eq!(allocations(&mut simulation, 600), 0);
    assert!(
        updates(&simulation)
            .iter()
            .zip(before)
            .all(|(now, then)| now - then > 500)
    );
}
