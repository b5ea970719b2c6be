//! The queue of those who are to set out on a lane. Each goes as soon as there is room.

use super::trip::LaneDeparture;
use crate::document::Mode;
use crate::network::{Kind, LinkKind, Place, Route};
use crate::sim::clock::Clock;
use crate::sim::crowd::Crowd;
use crate::sim::links::NetworkChange;
use crate::sim::models::gipps::Leader;
use crate::sim::routing::RouteChoice;
use crate::sim::travellers::{
    DriverParameters, Progress, TravellerId, Travellers, is_time_to_retry,
};
use crate::sim::vehicles::{Gap, Launch, Traffic, gap_in_traffic};

/// At the edge of the map a vehicle comes in at speed, once it can have this share of its leader's.
const KEEPING_UP_SHARE: f64 = 0.97;

#[derive(Default)]
pub struct Departures(Vec<LaneDeparture>);

impl Departures {
    pub fn queue(&mut self, departure: LaneDeparture) {
        self.0.push(departure);
    }

    /// The drivers who have not yet found room, with their routes.
    pub fn drivers(&self, travellers: &Travellers) -> impl Iterator<Item = (TravellerId, &Route)> {
        let drivers = self
            .0
            .iter()
            .filter(|it| travellers[it.id].mode() == Mode::Car);
        drivers.map(|it| (it.id, &it.route))
    }

    /// Launches all who have room. Drivers go at a `pace` times their speed, for the weather.
    pub fn start(
        &mut self,
        clock: Clock,
        pace: f64,
        traffic: &mut Traffic,
        crowd: &Crowd,
        travellers: &mut Travellers,
    ) {
        if !is_time_to_retry(clock, self.0.len()) {
            return;
        }
        self.0.retain_mut(|departure| {
            let driver = travellers.driver_parameters(departure.id).at_pace(pace);
            let place = departure.route.ends[0];
            let Some(gap) = way_in(place, &driver, traffic) else {
                return true;
            };
            let Some(most_ms) = crowd.departure_speed_ms(traffic.network(), &driver, place) else {
                return true;
            };
            let slot = traffic.launch(Launch {
                id: departure.id,
                driver,
                route: Route {
                    tracks: std::mem::take(&mut departure.route.tracks),
                    ..departure.route
                },
                position: gap.position,
                speed_ms: gap.safe_ms.min(most_ms),
                progress: Progress::default(),
            });
            traffic.route_memory_mut(slot).accept(departure.queues_s);
            travellers.set_out(departure.id, clock);
            false
        });
    }

    /// Gives each a route on an edited network, or cancels their trip.
    pub fn carry_over(
        &mut self,
        change: &NetworkChange,
        routes: &RouteChoice,
        travellers: &mut Travellers,
    ) {
        let NetworkChange { old, new, .. } = *change;
        self.0.retain_mut(|departure| {
            let LaneDeparture { id, route, .. } = departure;
            let kind = travellers[*id].kind();
            let kept = change
                .route(&route.tracks, route.ends)
                .filter(|it| new.link(it.ends[0].link).kind == LinkKind::Storage);
            let found = kept.or_else(|| {
                let points = route.ends.map(|end| old.vertex(end).pose.position);
                let [origins, goals] = points.map(|it| new.nearest_storage(kind.mode(), it));
                routes.route(kind.mode(), *id, [&origins, &goals], &[])
            });
            let Some(found) = found else {
                travellers.cancel(*id);
                return false;
            };
            let fits = |kind: Kind| {
                new.standing_place(kind, found.ends[0]) == Some(found.ends[0])
                    && new.fitted(kind, found.clone()).as_ref() == Some(&found)
            };
            if kind.is_long() && !fits(kind) {
                travellers.give_a_van(*id);
            }
            *route = found;
            true
        });
    }
}

/// The gap in which a vehicle can set out from a place, with the speed at which it does. It starts
/// from rest, unless it comes in over the edge of the map.
fn way_in(place: Place, driver: &DriverParameters, traffic: &mut Traffic) -> Option<Gap> {
    let storage = traffic.leg(place.link, driver.kind);
    let mut speed_ms = 0.0;
    if traffic.network().is_at_a_dead_end(place, 0) {
        let limit_ms = driver.limit_share * f64::from(storage.open_ms);
        let open_ms = driver.cruising_ms.min(limit_ms);
        let stop_line = Leader {
            gap_m: storage.to_m - place.at_m,
            speed_ms: 0.0,
        };
        speed_ms = open_ms.min(driver.following.safe_speed_ms(open_ms, stop_line));
        if driver.kind.mode() == Mode::Car
            && let Some(last) = traffic.reservations().on(storage.index).last()
        {
            speed_ms = speed_ms.min(KEEPING_UP_SHARE * traffic[last.slot].speed_ms());
        }
    }
    let gap = gap_in_traffic(traffic, &storage, place.at_m, driver, speed_ms)?;
    (gap.safe_ms >= speed_ms).then_some(Gap {
        safe_ms: speed_ms,
        ..gap
    })
}
