//! Chooses the ends and the way of a trip on foot.

use std::ops::Range;

use rand::RngExt;
use rand_pcg::Pcg32;

use super::trip::{DESTINATION_DRAWS, FLOW_ATTEMPTS, PlannedTrip, Planning, Start, TripLengths};
use crate::document::{Flow, Mode};
use crate::geometry::{Point, point_in_disc};
use crate::network::{Kind, Network, Spot, Walk, WalkPreference};
use crate::sim::crowd::{CrowdDeparture, Itinerary};
use crate::sim::travellers::{Plan, StageKind, Traveller};

/// The share of the room at a corner by which a walker keeps off it.
const CORNER_SHARE: Range<f64> = 0.15..1.0;

/// A trip starts and ends as far from the walls as the middle of its flow is, within these bounds:
/// sideways in a passage, and with room for the shoulders.
const LEAST_CLEARANCE_M: f64 = 0.15;
const MOST_CLEARANCE_M: f64 = 0.26;
const CLEARANCE_TOLERANCE_M: f64 = 0.005;

pub fn plan(planning: Planning, random: &mut Pcg32) -> Option<PlannedTrip> {
    let request = planning.request;
    let network = planning.routes.network();
    // Only those who are alone hurry, and the share is of all walkers.
    let is_hurried = request.size == 1
        && random.random::<f64>() * (1.0 - request.shares.groups) < request.shares.hurried;
    let preference = if is_hurried {
        WalkPreference::Haste
    } else {
        WalkPreference::Comfort
    };
    let walk = match &request.flow {
        Some(flow) => flow_walk(flow, preference, network, random),
        None => background_walk(preference, planning, random),
    }?;
    let itinerary = Itinerary::new(network, &walk, random.random_range(CORNER_SHARE));
    Some(PlannedTrip {
        traveller: Traveller::new(Kind::Walker, Plan::new(StageKind::Walk, itinerary.goal())),
        start: Start::InTheCrowd(CrowdDeparture {
            id: request.id,
            size: request.size,
            is_hurried,
            itinerary,
            start_area: request.flow.as_ref().map(|it| (it.from, it.radius_m)),
            ride: None,
        }),
    })
}

fn flow_walk(
    flow: &Flow,
    preference: WalkPreference,
    network: &Network,
    random: &mut Pcg32,
) -> Option<Walk> {
    (0..FLOW_ATTEMPTS).find_map(|_| {
        let origin = spot_within(network, flow.from, flow.radius_m, random)?;
        let goal = spot_within(network, flow.to, flow.radius_m, random)?;
        network.walk([origin, goal], preference)
    })
}

fn background_walk(
    preference: WalkPreference,
    planning: Planning,
    random: &mut Pcg32,
) -> Option<Walk> {
    let network = planning.routes.network();
    let lengths = TripLengths::of(Mode::Walk);
    let is_short_enough = |walk: &Walk| {
        let lengths_m = walk.strides.iter().map(|it| it.length_m());
        lengths_m.sum::<f64>() <= lengths.most_m
    };
    lengths.attempts().find_map(|distances_m| {
        let origin = match planning.origins {
            Some(links) => Spot::on(network, links.draw(network, random)?),
            None => planning.ends.draw_spot(network, random)?,
        };
        let from = origin.position(network);
        let goal = (0..DESTINATION_DRAWS)
            .filter_map(|_| planning.ends.draw_spot(network, random))
            .find(|goal| distances_m.contains(&goal.position(network).distance(from)))?;
        network
            .walk([origin, goal], preference)
            .filter(is_short_enough)
    })
}

/// A circle about a point of open ground is taken to end at that ground's walls.
fn spot_within(
    network: &Network,
    centre: Point,
    radius_m: f64,
    random: &mut Pcg32,
) -> Option<Spot> {
    let in_the_open = network.walk_map().spot_in_the_open(centre, None, 0.0);
    let Some(middle @ Spot::In(index, inside)) =
        in_the_open.and_then(|_| network.nearest_spot(centre))
    else {
        return network.nearest_spot(point_in_disc(centre, radius_m, random));
    };
    if radius_m <= 0.0 {
        return Some(middle);
    }
    let ground = network.walk_map().ground(index);
    let clearance_m = ground
        .clearance_m(inside)
        .clamp(LEAST_CLEARANCE_M, MOST_CLEARANCE_M);
    let point = (0..DESTINATION_DRAWS)
        .map(|_| point_in_disc(centre, radius_m, random))
        .find(|&point| ground.holds(point, clearance_m - CLEARANCE_TOLERANCE_M));
    Some(point.map_or(middle, |point| Spot::In(index, point)))
}
