//! Chooses the ends, the vehicle and the route of a trip along the lanes.

use rand::RngExt;
use rand_pcg::Pcg32;

use super::trip::{
    DESTINATION_DRAWS, FLOW_ATTEMPTS, LaneDeparture, PlannedTrip, Planning, Start, TripLengths,
};
use super::trip_ends::End;
use crate::document::{Flow, Mode, Shares};
use crate::geometry::point_in_disc;
use crate::network::{Kind, Route};
use crate::sim::travellers::{Plan, StageKind, Traveller};

pub fn plan(planning: Planning, random: &mut Pcg32) -> Option<PlannedTrip> {
    let mut route = lane_route(planning, random)?;
    let mut kind = draw_kind(planning.request.shares, random);
    if kind.is_long() {
        match route_that_fits(kind, &route, planning) {
            Some(fitting) => route = fitting,
            None => kind = Kind::Van,
        }
    }
    let goal = planning.routes.network().vertex(route.ends[1]);
    Some(PlannedTrip {
        traveller: Traveller::new(kind, Plan::new(StageKind::Drive, goal.pose.position)),
        start: Start::OnALane(LaneDeparture {
            id: planning.request.id,
            queues_s: planning.routes.queues_s(&route.tracks),
            route,
        }),
    })
}

fn draw_kind(shares: Shares, random: &mut Pcg32) -> Kind {
    let mut drawn: f64 = random.random();
    for (kind, share) in [
        (Kind::Bus, shares.buses),
        (Kind::Lorry, shares.lorries),
        (Kind::Van, shares.vans),
    ] {
        drawn -= share;
        if drawn < 0.0 {
            return kind;
        }
    }
    Kind::Car
}

/// A flow's lorry or bus looks for another way between the ends of a car's route. A background one
/// takes the part of that route which it fits.
fn route_that_fits(kind: Kind, route: &Route, planning: Planning) -> Option<Route> {
    let network = planning.routes.network();
    if planning.request.flow.is_none() {
        return network.fitting_part(kind, route, TripLengths::of(Mode::Car).least_m);
    }
    let [origin, goal] = route.ends;
    let origin = network.standing_place(kind, origin)?;
    let id = planning.request.id;
    planning
        .routes
        .route_for(kind, id, [&[origin], &[goal]], &[])
}

/// For a car or a rider.
pub fn lane_route(planning: Planning, random: &mut Pcg32) -> Option<Route> {
    match &planning.request.flow {
        Some(flow) => flow_route(flow, planning, random),
        None => background_route(planning, random),
    }
}

fn flow_route(flow: &Flow, planning: Planning, random: &mut Pcg32) -> Option<Route> {
    let Planning {
        request, routes, ..
    } = planning;
    (0..FLOW_ATTEMPTS).find_map(|_| {
        let [origins, goals] = [flow.from, flow.to].map(|centre| {
            let point = point_in_disc(centre, flow.radius_m, random);
            routes.network().nearest_storage(request.mode, point)
        });
        routes.route(request.mode, request.id, [&origins, &goals], &[])
    })
}

fn background_route(planning: Planning, random: &mut Pcg32) -> Option<Route> {
    let Planning {
        request,
        routes,
        ends,
        origins,
    } = planning;
    let network = routes.network();
    let position = |place| network.vertex(place).pose.position;
    let lengths = TripLengths::of(request.mode);
    let is_short_enough = |route: &Route| {
        let lengths_m = route.lengths_m(network).map(|(_, length_m)| length_m);
        lengths.most_m.is_infinite() || lengths_m.sum::<f64>() <= lengths.most_m
    };
    lengths.attempts().find_map(|distances_m| {
        let origin = match origins {
            Some(links) => links.draw(network, random),
            None => ends.draw_place(network, End::Origin, random),
        }?;
        let from = position(origin);
        let goal = (0..DESTINATION_DRAWS)
            .filter_map(|_| ends.draw_place(network, End::Destination, random))
            .find(|&goal| distances_m.contains(&position(goal).distance(from)))?;
        let [origins, goals] = [origin, goal].map(|it| network.places_abreast(request.mode, it));
        routes
            .route(request.mode, request.id, [&origins, &goals], &[])
            .filter(is_short_enough)
    })
}
