//! A test vehicle's proxy: an invisible vehicle on the lanes that reserves the way through
//! junctions for it, and that other drivers follow.

use crate::document::Mode;
use crate::network::{Kind, LinkKind, Network, Place, Role, Route, TrackId};
use crate::sim::admission::ask_m;
use crate::sim::agent::{Agent, AgentId};
use crate::sim::autonomy::planning::Manoeuvre;
use crate::sim::autonomy::planning::manoeuvres::{LANE_CHANGE_S, LaneOption, lane_changes};
use crate::sim::autonomy::vehicle::{Goal, PLANNING_S};
use crate::sim::character::Character;
use crate::sim::claims::fits_with;
use crate::sim::report::Ending;
use crate::sim::store::Slot;
use crate::sim::{Outcome, Simulation};

/// The vehicle stops this far short of where it must.
const SHORT_M: f64 = 0.35;
/// It expects whoever goes first to brake no harder than this.
const LEADER_BRAKING_MS2: f64 = 3.0;
/// The proxy wants gaps that are longer than an average driver's by this factor.
const CAUTION: f64 = 1.2;

/// So many routes are tried, each avoiding the turns that were too tight in those before.
const ROUTE_ATTEMPTS: usize = 4;
/// Only a turn through more than this can be too tight.
const HAIRPIN_RAD: f64 = 2.0;
/// Its mean curvature may be this share of the vehicle's tightest.
const USABLE_CURVATURE_SHARE: f64 = 0.6;

/// A connector through more than this angle is a turn.
const TURN_RAD: f64 = 0.6;
/// A turn is indicated from this far.
const INDICATING_M: f64 = 25.0;

/// No lane change is begun without this distance to spare before the next reservation is asked for.
const LANE_CHANGE_MARGIN_M: f64 = 6.0;
/// A vehicle that steers for an offset within this of a lane's middle is already changing to it.
const CHANGING_M: f64 = 1.0;
/// The time that is left for a lane change is reckoned at no less than this speed.
const LEAST_SPEED_MS: f64 = 2.0;

/// A handle to a proxy. The id tells whether the slot still holds it.
#[derive(Clone, Copy)]
pub struct Proxy {
    slot: Slot,
    id: AgentId,
}

/// A lane beside the proxy's.
#[derive(Clone, Copy)]
pub struct AdjacentLane {
    /// Abreast of the proxy.
    pub place: Place,
    pub left_m: f64,
}

/// The travel times to the goal from the lanes of the present road, as far as they are known.
#[derive(Default)]
pub struct LaneTimes(Vec<(TrackId, f64)>);

/// How far a proxy can go before it asks for its next reservation, which binds it to its lane.
fn free_m(proxy: &Agent) -> f64 {
    let journey = &proxy.journey;
    if !journey.is_in_its_berth() {
        return f64::MIN;
    }
    let asking_m = if journey.is_fully_granted() {
        0.0
    } else {
        ask_m(proxy, PLANNING_S)
    };
    journey.limit_m() - journey.odometer_m - asking_m
}

/// The angle of the turn that a proxy is in or is coming to.
pub fn turn_ahead_rad(network: &Network, proxy: &Agent) -> Option<f64> {
    let journey = &proxy.journey;
    journey.legs[journey.current..]
        .iter()
        .take_while(|it| it.from_m < journey.odometer_m + INDICATING_M)
        .filter(|it| matches!(it.role, Role::Connector { .. }))
        .map(|it| network.track_of(it.link).path.turn_rad())
        .find(|it| it.abs() > TURN_RAD)
}

fn is_too_tight(network: &Network, track: TrackId, most_curvature: f64) -> bool {
    let path = &network.track(track).path;
    let turn_rad = path.turn_rad().abs();
    turn_rad > HAIRPIN_RAD && turn_rad > USABLE_CURVATURE_SHARE * most_curvature * path.length_m()
}

impl Simulation {
    /// `None` once an edit has taken it away.
    pub(super) fn proxy(&self, proxy: Option<Proxy>) -> Option<&Agent> {
        let Proxy { slot, id } = proxy?;
        self.agents.get(slot).filter(|it| it.id == id)
    }

    /// `None` once an edit has taken it away.
    pub(super) fn proxy_slot(&self, proxy: Option<Proxy>) -> Option<Slot> {
        self.proxy(proxy).and(proxy).map(|it| it.slot)
    }

    /// A route without turns that are tighter than the vehicle's lock, or else the quickest.
    pub(super) fn drivable_route(
        &self,
        id: AgentId,
        origins: &[Place],
        goal: Goal,
    ) -> Option<Route> {
        let goals = self.network.nearest_storage(Mode::Car, goal.position);
        let mut avoided = Vec::new();
        let mut quickest = None;
        for _ in 0..ROUTE_ATTEMPTS {
            let Some(route) = self
                .guidance
                .guide
                .route(Mode::Car, id, [origins, &goals], &avoided)
            else {
                break;
            };
            let known = avoided.len();
            avoided.extend(
                route
                    .tracks
                    .iter()
                    .filter(|&&it| is_too_tight(&self.network, it, goal.most_curvature)),
            );
            if avoided.len() == known {
                return Some(route);
            }
            quickest = quickest.or(Some(route));
        }
        quickest
    }

    /// The rank that a vehicle at a place would have among the reservations of a storage link.
    /// `None` if it would come before someone who has reserved the way on, or who is passing.
    fn rank_in_storage(&self, place: Place, own: Option<Slot>) -> Option<usize> {
        let reservations = self.claims.on(self.network.numbering().of(place.link));
        let others = || reservations.iter().filter(|it| Some(it.slot) != own);
        let rank = others()
            .take_while(|it| it.at_m(self.agents.motions()) > place.at_m)
            .count();
        let may_enter = self.network.link(place.link).kind == LinkKind::Storage
            && others().skip(rank).all(|it| it.berthed && !it.is_passing);
        may_enter.then_some(rank)
    }

    /// Whether the traffic and the crowd let a vehicle set out from a place.
    pub(super) fn has_room_to_start(&mut self, id: AgentId, place: Place) -> bool {
        let storage = self.atlas.leg(place.link, Kind::Car);
        let parameters = self.proxy_parameters(id);
        self.gap_in_traffic(&storage, place.at_m, &parameters, 0.0)
            .is_some()
            && self
                .crowd
                .departure_speed_ms(&self.network, &parameters, place)
                .is_some()
    }

    fn proxy_parameters(&self, id: AgentId) -> Character {
        Character {
            body: Kind::Car.body(),
            caution: CAUTION,
            ..Character::draw((Kind::Car, false), id, self.settings.seed)
        }
    }

    /// Puts a proxy at the start of a route, in place of the `old` one. If there is no room, the
    /// old one stays.
    pub(super) fn place_proxy(
        &mut self,
        id: AgentId,
        old: Option<Proxy>,
        route: Route,
        odometer_m: f64,
        speed_ms: f64,
    ) -> Option<Proxy> {
        let place = route.ends[0];
        let own = self.proxy_slot(old);
        let parameters = self.proxy_parameters(id);
        let rank = self.rank_in_storage(place, own)?;
        let storage = self.atlas.leg(place.link, Kind::Car);
        let others = self
            .claims
            .berthed(storage.index)
            .filter(|it| Some(it.slot) != own);
        if !fits_with(others, &storage, &parameters, 0) {
            return None;
        }
        self.remove_proxy(old);
        let so_far = Ending {
            length_m: odometer_m,
            started_s: self.time_s(),
            delay_s: 0.0,
        };
        let slot = self.launch((id, parameters), route, (rank, speed_ms), so_far);
        self.agents[slot].is_proxy = true;
        // The slot may be the old one, which others still follow or give way to.
        self.release_followers_of(slot);
        self.find_all_leaders(storage.index);
        Some(Proxy { slot, id })
    }

    /// Nobody gives way to a slot any more, and those who followed it look for their leaders anew.
    fn release_followers_of(&mut self, leader: Slot) {
        for index in 0..self.agents.filled().len() {
            let slot = self.agents.filled()[index];
            self.agents[slot].yields.retain(|it| it.slot != leader);
            if self.agents[slot].leaders.iter().any(|it| it.slot == leader) {
                self.find_leaders(slot);
            }
        }
    }

    pub(super) fn remove_proxy(&mut self, proxy: Option<Proxy>) {
        if let Some(slot) = self.proxy_slot(proxy) {
            self.retire(slot, Outcome::Removed);
        }
    }

    /// The odometer reading at which right of way stops the vehicle: at a stop line beyond which it
    /// has no reservation, or before someone who goes first. Whoever is merely ahead of it is for
    /// the sensors to find.
    pub(super) fn right_of_way_stop_m(&self, proxy: &Agent) -> f64 {
        let odometer_m = proxy.journey.odometer_m;
        let may_overtake = free_m(proxy) > 0.0;
        let yields = proxy.yields.iter().map(|it| (it, true));
        let leaders = proxy
            .leaders
            .iter()
            .map(|it| (it, it.hold_m > odometer_m - SHORT_M));
        let stops_m = yields.chain(leaders).filter_map(|(duty, must_give_way)| {
            let other = duty.other(self.agents.motions())?;
            let behind_m = other.odometer_m + duty.follow_m;
            let follow_m =
                behind_m + f64::from(other.speed_ms).powi(2) / (2.0 * LEADER_BRAKING_MS2);
            Some(match must_give_way {
                // Their speed is of no help until they have come past.
                true if behind_m < odometer_m && odometer_m < duty.hold_m => duty.hold_m,
                true => duty.hold_m.max(follow_m),
                false if may_overtake => f64::MAX,
                // The order through a junction cannot be changed by overtaking.
                false => follow_m + Kind::Car.body().length_m,
            })
        });
        stops_m.fold(proxy.journey.limit_m().min(proxy.stop_m), f64::min) - SHORT_M
    }

    /// Whether the vehicle has come level with someone whom its proxy still follows.
    pub(super) fn has_overtaken(&self, proxy: &Agent) -> bool {
        let reservations = self.claims.on(proxy.journey.leg().index);
        let ahead = reservations
            .iter()
            .take_while(|it| self.agents[it.slot].id != proxy.id);
        ahead
            .last()
            .is_some_and(|it| it.at_m(self.agents.motions()) < proxy.journey.place().at_m)
    }

    /// The lanes of its direction that a proxy could move into.
    pub(super) fn adjacent_lanes(&self, proxy: &Agent) -> impl Iterator<Item = AdjacentLane> {
        let network = &*self.network;
        let own = network.vertex(proxy.journey.place()).pose;
        let is_free =
            proxy.journey.is_in_its_berth() && proxy.journey.leg().kind == LinkKind::Storage;
        network
            .lanes_abreast(proxy.journey.leg().link.track())
            .filter(move |_| is_free)
            .filter_map(move |lane| {
                let near = network.track(lane).path.nearest(own.position);
                let place = network.place_on(lane, near.at_m);
                let left_m = own.direction().perp_dot(near.pose.position - own.position);
                self.rank_in_storage(place, None)
                    .map(|_| AdjacentLane { place, left_m })
            })
    }

    /// The middle of the proxy's lane, and then those of the lanes that there is time to change to.
    /// The vehicle is steering for the offset `aim_left_m`.
    pub(super) fn lane_manoeuvres(
        &self,
        proxy: &Agent,
        goal: Goal,
        times: &mut LaneTimes,
        aim_left_m: f64,
    ) -> Vec<Manoeuvre> {
        let own = AdjacentLane {
            place: proxy.journey.place(),
            left_m: 0.0,
        };
        let free_m = free_m(proxy);
        let has_time = free_m > LANE_CHANGE_MARGIN_M + LANE_CHANGE_S * proxy.speed_ms;
        let mut others = self
            .adjacent_lanes(proxy)
            .filter(|it| has_time || (it.left_m - aim_left_m).abs() < CHANGING_M)
            .peekable();
        times
            .0
            .retain(|(track, _)| track.piece == own.place.link.track().piece);
        if others.peek().is_none() {
            return vec![Manoeuvre::default()];
        }
        let option = |lane: AdjacentLane| LaneOption {
            left_m: lane.left_m,
            to_goal_s: self.time_to_goal_s(proxy.id, lane.place, goal, times),
        };
        let options: Vec<_> = std::iter::once(own).chain(others).map(option).collect();
        let free_s = free_m / proxy.speed_ms.max(LEAST_SPEED_MS);
        lane_changes(&options, free_s, self.network.drive().kerb_sign())
    }

    /// From the start of a place's link. It is worked out once for each lane.
    fn time_to_goal_s(&self, id: AgentId, place: Place, goal: Goal, times: &mut LaneTimes) -> f64 {
        let lane = place.link.track();
        if let Some(&(_, time_s)) = times.0.iter().find(|(track, _)| *track == lane) {
            return time_s;
        }
        let start = Place {
            at_m: self.network.link(place.link).start_m(),
            ..place
        };
        let route = self.drivable_route(id, &[start], goal);
        let time_s = route.map_or(f64::MAX, |it| self.guidance.guide.time_s(Mode::Car, &it));
        times.0.push((lane, time_s));
        time_s
    }
}
