//! What a stop sign asks of a driver.

use crate::sim::clock::Clock;
use crate::sim::vehicles::Vehicle;

/// A vehicle has stopped at a sign once it is this slow and this near.
const STOPPED_MS: f64 = 0.3;
const AT_THE_LINE_M: f64 = 2.0;

/// Drivers who have queued roll over the line at up to this. With a full stop each, a queue could
/// not leave as fast as the Highway Capacity Manual has it.
const ROLLING_MS: f64 = 2.0;

/// How a driver comes to the sign.
#[derive(Clone, Copy)]
pub enum Arrival {
    Alone,
    Queued,
    QueuedAtAnAllWayStop,
}

pub fn stops_now(vehicle: &Vehicle, arrival: Arrival, clock: Clock) -> bool {
    let slow_ms = match arrival {
        Arrival::Alone => STOPPED_MS,
        Arrival::Queued => ROLLING_MS,
        // It comes to rest within this step.
        Arrival::QueuedAtAnAllWayStop => {
            STOPPED_MS.max(vehicle.driver().following.braking_ms2 * clock.step_s())
        }
    };
    vehicle.journey().to_stop_line_m() < AT_THE_LINE_M && vehicle.speed_ms() < slow_ms
}
