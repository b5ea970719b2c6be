//! Finds where a driver who turns across oncoming traffic can wait inside the junction.

use crate::network::RightOfWay;
use crate::sim::links::{Bearing, Relation, Stream};
use crate::sim::reservations::Slot;
use crate::sim::vehicles::Traffic;

/// They wait this far short of the oncoming traffic's way, which leaves room for a lorry's overhang
/// and lets them be up to speed when they cross it.
const MARGIN_M: f64 = 4.5;
/// At signals they go further in, so that a second can follow them over the line.
const SIGNALLED_MARGIN_M: f64 = 2.8;

/// They go as near as this, if that lets those behind them pass.
const LEAST_MARGIN_M: f64 = 0.3;

/// The odometer reading at which a vehicle would wait, on its next passage. `None` if nothing that
/// it gives way to crosses that.
pub fn waiting_place_m(slot: Slot, traffic: &Traffic) -> Option<f64> {
    let network = traffic.network();
    let journey = traffic[slot].journey();
    let turning = journey
        .passage()
        .iter()
        .filter(|leg| leg.stream.precedence() > 0);
    let conflicts = turning.flat_map(|leg| {
        let conflicts = traffic.links().conflicts(leg.conflicts).iter();
        conflicts
            .filter(|it| it.relation == Relation::Touches)
            .filter_map(move |it| {
                let other = Stream::of(network.track_of(it.conflict.other), network.drive())?;
                Some((
                    leg.stream,
                    other,
                    it.conflict
                        .own_span_m()
                        .map(|at_m| leg.track_start_m + at_m),
                ))
            })
    });
    let mut oncoming_m = f64::INFINITY;
    let mut out_of_lane_m = journey.stop_line_m();
    for (own, other, [from_m, to_m]) in conflicts {
        if own.gives_way_to(other) {
            oncoming_m = oncoming_m.min(from_m);
        } else if other.precedence() == 0
            && !other.turns()
            && journey.stream().bearing_of(other) == Bearing::Alongside
        {
            out_of_lane_m = out_of_lane_m.max(to_m);
        }
    }
    let lets_others_pass = out_of_lane_m + 2.0 * LEAST_MARGIN_M <= oncoming_m;
    let earliest_m = if lets_others_pass {
        out_of_lane_m + LEAST_MARGIN_M
    } else {
        journey.stop_line_m()
    };
    let margin_m = match journey.stream().right_of_way {
        RightOfWay::SignalledTurn => SIGNALLED_MARGIN_M,
        _ => MARGIN_M,
    };
    oncoming_m
        .is_finite()
        .then(|| earliest_m.max(oncoming_m - margin_m))
}
