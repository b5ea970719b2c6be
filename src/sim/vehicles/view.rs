//! A vehicle as the window and the trajectory file show it.

use super::traffic::Traffic;
use super::vehicle::{Phase, Vehicle};
use crate::document::Structure;
use crate::network::{Network, Role};
use crate::sim::interaction::{BodyState, Indicator};

/// A driver indicates from this distance, for a turn of at least this angle.
const INDICATING_M: f64 = 30.0;
const INDICATED_TURN_RAD: f64 = 0.7;

/// Of all vehicles but the proxies, which are not seen.
pub fn states(traffic: &Traffic) -> impl Iterator<Item = BodyState> {
    let vehicles = traffic.vehicles().iter().map(|(_, vehicle)| vehicle);
    vehicles
        .filter(|it| !it.is_proxy())
        .map(|it| body_state(it, traffic.network()))
}

pub fn body_state(vehicle: &Vehicle, network: &Network) -> BodyState {
    let journey = vehicle.journey();
    let body = vehicle.driver().body;
    let vertex = vehicle.vertex(network);
    let legs = journey.legs_within(body.length_m).iter();
    let (layer, structure) = legs
        .map(|leg| network.piece_of(leg.link.track()))
        .map(|piece| piece.level_at(vertex.pose.position))
        .max()
        .unwrap_or((0, Structure::Ground));
    let height_m = |back_m: f64| {
        let odometer_m = journey.odometer_m() - back_m;
        journey.vertex(network, vehicle.mode(), odometer_m).z_m
    };
    BodyState {
        id: vehicle.id().0,
        mode: vehicle.mode(),
        kind: vehicle.kind(),
        pose: vertex.pose,
        z_m: vertex.z_m,
        grade: height_m(0.0) - height_m(1.0),
        speed_ms: vehicle.speed_ms(),
        body,
        layer,
        structure,
        braking: vehicle.pace().is_braking(),
        indicator: indicator(vehicle, network),
    }
}

fn indicator(vehicle: &Vehicle, network: &Network) -> Indicator {
    let towards = |is_left: bool| {
        if is_left {
            Indicator::Left
        } else {
            Indicator::Right
        }
    };
    if let Some(change) = vehicle.lane_change() {
        return towards(change.left_m < 0.0);
    }
    if let Some(pass) = vehicle.pass().filter(|it| it.phase != Phase::Beside) {
        let keeps_right = network.drive().kerb_sign() < 0.0;
        return towards((pass.phase == Phase::Leaving) == keeps_right);
    }
    let legs = vehicle.journey().legs_ahead().iter();
    legs.take_while(|leg| leg.from_m < vehicle.odometer_m() + INDICATING_M)
        .map(|leg| network.track_of(leg.link))
        .filter(|track| matches!(track.role, Role::Connector { .. }))
        .map(|connector| connector.path.turn_rad())
        .find(|turn_rad| turn_rad.abs() > INDICATED_TURN_RAD)
        .map_or(Indicator::Off, |turn_rad| towards(turn_rad > 0.0))
}
