//! The test vehicle's place among the traffic. A proxy on the lanes keeps level with it, asks for
//! junctions, and is what others follow.

use super::planner::Choice;
use crate::document::{LaneUse, Mode};
use crate::geometry::Point;
use crate::network::{Kind, LinkKind, Network, Place, Route, TrackId};
use crate::sim::Simulation;
use crate::sim::agent::{Agent, AgentId};
use crate::sim::character::Character;
use crate::sim::claims::fits_with;
use crate::sim::report::Ending;
use crate::sim::store::Slot;

/// The vehicle stops this far short of where it must.
const SHORT_M: f64 = 0.35;

/// So many routes are tried, each round the tracks of those before that are too tight for it.
const ATTEMPTS: usize = 4;

/// Best's manoeuvre costs: of a change of lane, of each lane further from the kerb, and of a lane
/// that leads the wrong way, which is the first figure over the seconds that are left to leave it
/// in, up to the second.
const CHANGING: f64 = 14.0;
const OFF_THE_KERB: f64 = 70.0;
const WRONG_LANE: [f64; 2] = [1500.0, 3000.0];

/// A lane leads the wrong way if it takes this much longer.
const DETOUR_S: f64 = 1.5;

/// No change is begun within this time and this distance of where the way through the next junction
/// is asked for.
const CHANGE_S: f64 = 1.5;
const CHANGE_M: f64 = 6.0;

#[derive(Clone, Copy)]
pub struct Seat {
    pub slot: Slot,
    pub id: AgentId,
}

/// A lane beside the vehicle's.
#[derive(Clone, Copy)]
pub struct Neighbouring {
    pub place: Place,
    pub left_m: f64,
}

/// The time to the goal from the end of each lane of the present road.
#[derive(Default)]
pub struct LaneTimes(Vec<(TrackId, f64)>);

impl Agent {
    /// How far the proxy can go before it asks for the next junction, which binds it to its lane.
    pub(super) fn free_m(&self) -> f64 {
        let asking_m = if self.journey.is_fully_granted() {
            0.0
        } else {
            crate::sim::admission::ask_m(self, 0.1)
        };
        if self.journey.is_in_its_berth() {
            self.journey.limit_m() - self.journey.odometer_m - asking_m
        } else {
            f64::MIN
        }
    }
}

impl Simulation {
    /// `None` once an edit has taken it away.
    pub(super) fn proxy(&self, seat: Option<Seat>) -> Option<&Agent> {
        self.agents
            .get(seat?.slot)
            .filter(|it| Some(it.id) == seat.map(|it| it.id))
    }

    /// One that keeps off turns which are tighter than the vehicle's lock, if there is one.
    pub(super) fn test_route(
        &self,
        id: AgentId,
        origins: &[Place],
        goal: Point,
        most_curvature: f64,
    ) -> Option<Route> {
        let (network, mut shunned, mut best) = (&*self.network, Vec::new(), None);
        let goals = network.nearest_storage(Mode::Car, goal);
        for _ in 0..ATTEMPTS {
            let Some(route) = self
                .guidance
                .guide
                .route(Mode::Car, id, [origins, &goals], &shunned)
            else {
                break;
            };
            let known = shunned.len();
            shunned.extend(
                route
                    .tracks
                    .iter()
                    .filter(|&&it| network.is_too_tight(it, most_curvature)),
            );
            if shunned.len() == known {
                return Some(route);
            }
            best = best.or(Some(route));
        }
        best
    }

    /// Its place among the claims of a bay. It cannot come before someone who has been granted the
    /// way on.
    fn place_in_line(&self, place: Place, own: Option<Slot>) -> Option<usize> {
        let others = || {
            self.claims
                .on(self.network.numbering().of(place.link))
                .iter()
                .filter(|it| Some(it.slot) != own)
        };
        let position = others()
            .take_while(|it| it.at_m(self.agents.motions()) > place.at_m)
            .count();
        (self.network.link(place.link).kind == LinkKind::Storage
            && others()
                .skip(position)
                .all(|it| it.berthed && !it.is_passing))
        .then_some(position)
    }

    /// Whether a vehicle may set out from a place.
    pub(super) fn has_room_to_start(&mut self, id: AgentId, place: Place) -> bool {
        let (bay, character) = (
            self.atlas.leg(place.link, Kind::Car),
            self.proxy_character(id),
        );
        self.gap_in_traffic(&bay, place.at_m, &character, 0.0)
            .is_some()
            && self
                .crowd
                .departure_speed_ms(&self.network, &character, place)
                .is_some()
    }

    fn proxy_character(&self, id: AgentId) -> Character {
        Character {
            body: Kind::Car.body(),
            caution: 1.2,
            ..Character::draw((Kind::Car, false), id, self.settings.seed)
        }
    }

    /// Puts the proxy at the start of a route, in place of wherever it was.
    pub(super) fn take_seat(
        &mut self,
        (id, old): (AgentId, Option<Seat>),
        route: Route,
        [odometer_m, speed_ms]: [f64; 2],
    ) -> Option<Seat> {
        let (place, own, character) = (
            route.ends[0],
            self.proxy(old).and(old).map(|it| it.slot),
            self.proxy_character(id),
        );
        let (position, bay) = (
            self.place_in_line(place, own)?,
            self.atlas.leg(place.link, Kind::Car),
        );
        fits_with(
            self.claims
                .berthed(bay.index)
                .filter(|it| Some(it.slot) != own),
            &bay,
            &character,
            0,
        )
        .then_some(())?;
        self.leave_seat(old);
        let slot = self.launch(
            (id, character),
            route,
            (position, speed_ms),
            Ending {
                length_m: odometer_m,
                started_s: self.time_s(),
                delay_s: 0.0,
            },
        );
        self.agents[slot].is_proxy = true;
        // The slot may be the old one, to which others still owe duties that no longer hold.
        self.forgive(slot);
        self.find_all_leaders(bay.index);
        Some(Seat { slot, id })
    }

    fn forgive(&mut self, owed: Slot) {
        for place in 0..self.agents.filled().len() {
            let slot = self.agents.filled()[place];
            self.agents[slot].yields.retain(|it| it.slot != owed);
            if self.agents[slot].leaders.iter().any(|it| it.slot == owed) {
                self.find_leaders(slot);
            }
        }
    }

    pub(super) fn leave_seat(&mut self, seat: Option<Seat>) {
        if let Some(seat) = self.proxy(seat).and(seat) {
            self.retire(seat.slot, crate::sim::Outcome::Removed);
        }
    }

    /// The reading at which right of way stops the vehicle: at a junction that it has not been
    /// granted, or before someone who goes first. Whoever is merely ahead of it is for the sensors
    /// to find.
    pub(super) fn ruled_stop_m(&self, proxy: &Agent) -> f64 {
        let (motions, journey) = (self.agents.motions(), &proxy.journey);
        let yields = proxy
            .yields
            .iter()
            .filter_map(|duty| Some((duty, duty.other(motions)?)));
        let leaders = proxy
            .leaders
            .iter()
            .filter_map(|duty| Some((duty, duty.other(motions)?)));
        let may_pass = proxy.free_m() > 0.0;
        let holds = yields
            .map(|it| (it, true))
            .chain(leaders.map(|it| (it, it.0.hold_m > journey.odometer_m - SHORT_M)))
            .map(|((duty, other), is_held)| {
                let behind_m = other.odometer_m + duty.follow_m;
                let follow_m = behind_m + f64::from(other.speed_ms).powi(2) / 6.0;
                match is_held {
                    // Their speed is of no help until they have come past.
                    true if behind_m < journey.odometer_m && journey.odometer_m < duty.hold_m => {
                        duty.hold_m
                    }
                    true => duty.hold_m.max(follow_m),
                    false if may_pass => f64::MAX,
                    // The order through a junction cannot be changed by overtaking.
                    false => follow_m + Kind::Car.body().length_m,
                }
            });
        holds.fold(journey.limit_m().min(proxy.stop_m), f64::min) - SHORT_M
    }

    /// Whether the vehicle has come level with someone whom its proxy still follows.
    pub(super) fn has_overtaken(&self, proxy: &Agent) -> bool {
        let ahead = self
            .claims
            .on(proxy.journey.leg().index)
            .iter()
            .take_while(|it| self.agents[it.slot].id != proxy.id);
        ahead
            .last()
            .is_some_and(|it| it.at_m(self.agents.motions()) < proxy.journey.place().at_m)
    }

    /// The lanes of its direction that the vehicle could move into.
    pub(super) fn neighbouring_lanes(&self, proxy: &Agent) -> impl Iterator<Item = Neighbouring> {
        let (network, own) = (
            &*self.network,
            self.network.vertex(proxy.journey.place()).pose,
        );
        let is_free =
            proxy.journey.is_in_its_berth() && proxy.journey.leg().kind == LinkKind::Storage;
        network
            .lanes_abreast(proxy.journey.leg().link.track())
            .filter(move |_| is_free)
            .filter_map(move |lane| {
                let near = network.track(lane).path.nearest(own.position);
                let place = network.place_on(lane, near.at_m);
                self.place_in_line(place, None).map(|_| Neighbouring {
                    place,
                    left_m: own.direction().perp_dot(near.pose.position - own.position),
                })
            })
    }

    /// The middles of the vehicle's own lane and of those that it may change to, each with its
    /// manoeuvre cost.
    pub(super) fn lane_choices(
        &self,
        proxy: &Agent,
        (goal, most_curvature): (Point, f64),
        times: &mut LaneTimes,
        last_left_m: f64,
    ) -> Vec<Choice> {
        let (own, left_s) = (
            proxy.journey.place(),
            proxy.free_m() / proxy.speed_ms.max(2.0),
        );
        let has_time = |it: &Neighbouring| {
            proxy.free_m() > CHANGE_M + CHANGE_S * proxy.speed_ms
                || (it.left_m - last_left_m).abs() < 1.0
        };
        let lanes: Vec<_> = [Neighbouring {
            place: own,
            left_m: 0.0,
        }]
        .into_iter()
        .chain(self.neighbouring_lanes(proxy).filter(has_time))
        .collect();
        times.0.retain(|it| it.0.piece == own.link.track().piece);
        let mut time_s = |place: Place| {
            let known = times
                .0
                .iter()
                .find(|it| it.0 == place.link.track())
                .map(|it| it.1);
            known.unwrap_or_else(|| {
                let start = Place {
                    at_m: self.network.link(place.link).start_m(),
                    ..place
                };
                let time_s = self
                    .test_route(proxy.id, &[start], goal, most_curvature)
                    .map_or(f64::MAX, |it| self.guidance.guide.time_s(Mode::Car, &it));
                times.0.push((place.link.track(), time_s));
                time_s
            })
        };
        let times_s: Vec<f64> = lanes
            .iter()
            .map(|it| {
                if lanes.len() > 1 {
                    time_s(it.place)
                } else {
                    0.0
                }
            })
            .collect();
        let best_s = times_s.iter().copied().fold(f64::MAX, f64::min);
        let choice = |(lane, &time_s): (&Neighbouring, &f64)| {
            let wrong = if time_s > best_s + DETOUR_S {
                (WRONG_LANE[0] / (left_s - 2.0 * CHANGE_S).max(1e-3)).min(WRONG_LANE[1])
            } else {
                0.0
            };
            let changing = if lane.left_m == 0.0 {
                0.0
            } else {
                CHANGING - OFF_THE_KERB * lane.left_m.signum() * self.network.drive().kerb_sign()
            };
            Choice {
                left_m: lane.left_m,
                lane_m: lane.left_m,
                cost: wrong + changing,
            }
        };
        lanes.iter().zip(&times_s).map(choice).collect()
    }
}

impl Network {
    fn is_too_tight(&self, track: TrackId, most_curvature: f64) -> bool {
        let path = &self.track(track).path;
        path.turn_rad().abs() > 2.0
            && path.turn_rad().abs() > 0.6 * most_curvature * path.length_m()
    }

    /// How far from the middle of a lane the carriageway reaches, to the right and to the left.
    pub(super) fn carriageway_m(&self, lane: TrackId) -> Option<[f64; 2]> {
        let (lanes, port) = (
            &self.piece_of(lane).stretch()?.road.traits.lanes,
            self.track(lane).ports[0],
        );
        let middle_m = lanes.placed().nth(port.index.into())?.1;
        let paved = lanes
            .placed()
            .filter(|it| it.0.usage != LaneUse::Walk && it.0.usage != LaneUse::Parking);
        let [low_m, high_m] = paved.fold([0.0_f64; 2], |[low, high], (it, left_m)| {
            [
                low.min(left_m - middle_m - it.width_m / 2.0),
                high.max(left_m - middle_m + it.width_m / 2.0),
            ]
        });
        Some(if port.direction == crate::document::Direction::Backward {
            [-high_m, -low_m]
        } else {
            [low_m, high_m]
        })
    }
}
