//! The queue of those who are to set out on a lane. Each goes as soon as there is room,
//! and those who start from one place go in turn.

use rustc_hash::FxHashSet;

use super::trip::LaneDeparture;
use crate::document::Mode;
use crate::network::{Kind, LinkId, LinkKind, Place, Route};
use crate::sim::clock::Clock;
use crate::sim::crowd::Crowd;
use crate::sim::links::NetworkChange;
use crate::sim::models::gipps::Leader;
use crate::sim::routing::RouteChoice;
use crate::sim::travellers::{DriverParameters, TravellerId, Travellers, is_time_to_retry};
use crate::sim::vehicles::{Gap, Launch, Traffic, gap_in_traffic};

/// At the edge of the map a vehicle comes in at speed, once it can have this share of its leader's.
const KEEPING_UP_SHARE: f64 = 0.97;

#[derive(Default)]
pub struct Departures {
    waiting: Vec<LaneDeparture>,
    /// Where someone found no room at the latest try: a link, and the bits of a distance along it.
    blocked: FxHashSet<(LinkId, u64)>,
}

impl Departures {
    pub fn queue(&mut self, departure: LaneDeparture) {
        self.waiting.push(departure);
    }

    /// The drivers who have not yet found room, with their routes.
    pub fn drivers(&self, travellers: &Travellers) -> impl Iterator<Item = (TravellerId, &Route)> {
        let drivers = self
            .waiting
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
        if self.waiting.is_empty() || !is_time_to_retry(clock, self.blocked.len().max(1)) {
            return;
        }
        self.blocked.clear();
        self.waiting.retain_mut(|departure| {
            let place = departure.route.ends[0];
            let key = (place.link, place.at_m.to_bits());
            if self.blocked.contains(&key) {
                return true;
            }
            let driver = travellers.driver_parameters(departure.id).at_pace(pace);
            let room = way_in(place, &driver, traffic).and_then(|gap| {
                Some((
                    gap,
                    crowd.departure_speed_ms(traffic.network(), &driver, place)?,
                ))
            });
            let Some((gap, most_ms)) = room else {
                self.blocked.insert(key);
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
                progress: travellers.set_out(departure.id, clock),
            });
            traffic.route_memory_mut(slot).accept(departure.queues_s);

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
        self.waiting.retain_mut(|departure| {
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
            let leader = Leader {
                gap_m: last.at_m(traffic.motions()) - place.at_m - last.spacing_m(driver),
                speed_ms: traffic[last.slot].speed_ms(),
            };
            let safe_ms = driver.following.safe_speed_ms(speed_ms, leader);
            speed_ms = speed_ms.min(safe_ms.max(KEEPING_UP_SHARE * leader.speed_ms));
        }
    }
    let gap = gap_in_traffic(traffic, &storage, place.at_m, driver, speed_ms)?;
    (gap.safe_ms >= speed_ms).then_some(Gap {
        safe_ms: speed_ms,
        ..gap
    })
}
