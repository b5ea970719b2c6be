//! Draws two streets that cross, runs ten minutes of traffic on them, and reports on it.

use std::sync::Arc;

use roadsketch::{Document, Mode, Network, Settings, Simulation, SketchError, Stroke};

fn main() -> Result<(), SketchError> {
    let mut document = Document::default();
    document.sketch(&Stroke::new([[-300.0, 0.0], [300.0, 0.0]]))?;
    document.sketch(&Stroke::new([[0.0, -200.0], [0.0, 200.0]]))?;
    document.set_trips_per_hour(Mode::Car, 800.0);

    let network = Arc::new(Network::compile(&document));
    let mut simulation = Simulation::new(network, &document, Settings::default());
    while simulation.time_s() < 600.0 {
        simulation.step();
    }
    let report = simulation.report();
    for mode in [Mode::Car, Mode::Walk, Mode::Bike] {
        let trips = report.mode(mode);
        println!(
            "{}: {} arrived, {:.0} s late on average",
            mode.name(),
            trips.arrived,
            trips.mean_delay_s
        );
    }
    Ok(())
}
