//! Puts walkers, alone or in groups, and riders on the network as soon as there is room for them.

use rand::SeedableRng;
use rand_pcg::Pcg32;
use smallvec::SmallVec;

use super::Crowd;
use super::itinerary::{Itinerary, RidePlan, Tracker, Way};
use super::riders::NewRider;
use super::walker::{Group, Member, Person, Walker};

use super::environment::Environment;
use crate::geometry::{Bounds, Point, Pose, point_in_disc};
use crate::network::{Ground, Network, WALKER_RADIUS_M, WalkPreference};
use crate::sim::models::Hull;
use crate::sim::travellers::{TravellerId, Travellers};

/// A walker sets out only with this much space between centres.
const ROOM_M: f64 = 2.0 * WALKER_RADIUS_M + 0.04;
/// In a step, so many places are tried for a walker, times the size of their group.
const ATTEMPTS: usize = 6;
/// A group gathers within this of its leader.
const GATHERING_M: f64 = 1.0;
/// The direction of a path at its start is that this far along it.
const PATH_START_M: f32 = 0.1;

/// A rider sets out this far from any wall, if the itinerary's own start is.
const RIDERS_CLEARANCE_M: f64 = 0.9;
/// A place may be this much nearer to a wall than the itinerary's own start is.
const CLEARANCE_TOLERANCE_M: f64 = 0.01;
/// Nobody sets out nearer to a wall than this.
const LEAST_CLEARANCE_M: f64 = 0.14;
/// The line from a place to the itinerary's own start keeps this far from the walls.
const SIGHT_CLEARANCE_M: f64 = 0.1;

/// Riders and vehicles are looked for this far from a place.
const WHEELS_SIGHT_M: f64 = 30.0;
/// The least gap to one, and from a rider to anyone.
const WHEELS_GAP_M: f64 = 0.3;
/// Nobody steps out within this of a motor vehicle that is passing at more than a crawl.
const PASSING_GAP_M: f64 = 1.5;
const PASSING_MS: f64 = 2.5;
/// Half of any bicycle's length is less than this.
const MOTOR_VEHICLE_HALF_M: f64 = 1.5;
/// One bears down on a place if it heads for it by more than this cosine.
const BEARING_DOWN_COSINE: f64 = 0.7;
/// It must then have room to stop, after reacting for this long.
const REACTION_S: f64 = 0.5;
/// It is taken to brake this hard.
const BRAKING_MS2: f64 = 2.0;
/// A rider looks this far about for people who are in the way of the machine.
const MACHINE_SIGHT_M: f64 = 2.0;

/// After an edit, those who wait keep off corners by this share of the room there.
const REPLANNED_CORNER_SHARE: f64 = 0.5;

/// The trip of one walker or rider, or those of a group whose ids follow one another, before it
/// starts.
pub struct CrowdDeparture {
    pub id: TravellerId,
    pub size: u8,
    pub is_hurried: bool,
    pub itinerary: Itinerary,
    /// The centre and the radius of a flow, anywhere in which they may start if the itinerary's own
    /// start is taken.
    pub start_area: Option<(Point, f64)>,
    /// `None` for those on foot.
    pub ride: Option<RidePlan>,
}

impl CrowdDeparture {
    /// Of those who set out together.
    pub fn ids(&self) -> impl Iterator<Item = TravellerId> + use<> {
        (self.id.0..self.id.0 + u64::from(self.size)).map(TravellerId)
    }

    /// The same trip on a network that has been edited.
    pub(super) fn replanned(&self, network: &Network) -> Option<Itinerary> {
        let old = &self.itinerary;
        let spot = network.nearest_spot(old.origin);
        if let Some(ride) = self.ride {
            let (_, itinerary) = ride.replanned(network, spot, old.origin, old)?;
            return Some(itinerary);
        }
        let walk = network.walk([spot?, old.goal_on(network)?], WalkPreference::Comfort)?;
        Some(Itinerary::new(network, &walk, REPLANNED_CORNER_SHARE))
    }

    fn z_m(&self) -> f32 {
        self.itinerary.waypoints[0].z_m
    }

    fn way(&self) -> Way {
        self.itinerary.waypoints[0].way
    }

    fn pose(&self, position: Point) -> Pose {
        Pose::new(position, self.itinerary.first_direction().to_angle().into())
    }

    /// The first choice of one who is alone or leads: the start, or on a path their own side of it.
    fn usual_place(&self, side: f64) -> Point {
        let Some(slack_m) = self.way().slack_m() else {
            return self.itinerary.origin;
        };
        let (_, along) = self.itinerary.at(0, PATH_START_M);
        self.itinerary
            .point(along.perp() * side as f32 * slack_m / 2.0)
    }

    /// `None` if the place that was drawn will not do.
    fn random_place(&self, leader: Option<Point>, random: &mut Pcg32) -> Option<Point> {
        if let Some(slack_m) = self.way().slack_m() {
            return Some(point_in_disc(self.itinerary.origin, slack_m.into(), random));
        }
        let ground = self.itinerary.ground(self.way())?;
        let (centre, radius_m) = leader.map(|it| (it, GATHERING_M)).or(self.start_area)?;
        let place = point_in_disc(centre, radius_m, random);
        self.fits(ground, place).then_some(place)
    }

    fn fits(&self, ground: &Ground, place: Point) -> bool {
        let origin = self.itinerary.origin;
        let wanted_m = if self.ride.is_some() {
            RIDERS_CLEARANCE_M
        } else {
            WALKER_RADIUS_M
        };
        // In a passage there is less, and a group stands one behind the other.
        let clearance_m = wanted_m
            .min(ground.clearance_m(origin) - CLEARANCE_TOLERANCE_M)
            .max(LEAST_CLEARANCE_M);
        ground.holds(place, clearance_m) && ground.is_clear([place, origin], SIGHT_CLEARANCE_M)
    }
}

/// Whether a body can appear without being too near to another, or in its stopping distance.
fn is_clear_of(own: &Hull, other: &Hull) -> bool {
    let (way, gap_m) = own.gap_to(other);
    let speed_ms = other.velocity.length();
    let stopping_m = if way.dot(other.velocity) < -BEARING_DOWN_COSINE * speed_ms {
        speed_ms * (REACTION_S + speed_ms / (2.0 * BRAKING_MS2))
    } else if speed_ms > PASSING_MS && other.half_m().x > MOTOR_VEHICLE_HALF_M {
        PASSING_GAP_M
    } else {
        0.0
    };
    gap_m > WHEELS_GAP_M + stopping_m
}

impl Crowd {
    /// Starts all who have room.
    pub(super) fn start_departures(&mut self, environment: &mut Environment) {
        let mut waiting = std::mem::take(&mut self.waiting);

        waiting.retain(|departure| {
            let Some(places) = self.find_places(departure, environment) else {
                return true;
            };
            for id in departure.ids() {
                environment.travellers.set_out(id, environment.clock);
            }
            match departure.ride {
                Some(plan) => self.start_rider(departure, plan, places[0], environment.travellers),
                None => self.start_walkers(departure, &places, environment.travellers),
            }

            false
        });
        self.waiting = waiting;
    }

    /// One for each of the group, the leader's first, if there is room for all.
    fn find_places(
        &self,
        departure: &CrowdDeparture,
        environment: &Environment,
    ) -> Option<SmallVec<[Point; 4]>> {
        let side = environment.traffic.network().drive().kerb_sign();
        let mut random = Pcg32::seed_from_u64(
            departure.id.0 << 24 ^ environment.clock.ticks() ^ self.seed << 48,
        );
        let mut places = SmallVec::<[Point; 4]>::new();
        for _ in 0..departure.size {
            let leader = places.first().copied();
            let mut tried = (0..ATTEMPTS * usize::from(departure.size)).filter_map(|attempt| {
                if attempt == 0 && leader.is_none() {
                    Some(departure.usual_place(side))
                } else {
                    departure.random_place(leader, &mut random)
                }
            });
            let place = tried.find(|&place| {
                places.iter().all(|it| it.distance(place) > ROOM_M)
                    && self.has_room(departure, place)
            })?;
            places.push(place);
        }
        (!self.long_vehicles.may_sweep_over(places[0])).then_some(places)
    }

    fn has_room(&self, departure: &CrowdDeparture, place: Point) -> bool {
        let z_m = departure.z_m();
        let is_free = self
            .snapshot_grid
            .within(Bounds::around(place, ROOM_M))
            .filter(|it| it.is_level_with(z_m))
            .all(|it| it.position.distance(place) > ROOM_M);
        if !is_free {
            return false;
        }
        let pose = departure.pose(place);
        let own = match departure.ride {
            Some(ride) => Hull::new(ride.kind, ride.kind.body(), pose, Point::ZERO),
            None => Hull::walker(place, Point::ZERO),
        };
        let is_on_a_path = !departure.way().is_open();
        let is_clear_of_wheels = self
            .wheeled_grid
            .near(place, z_m, WHEELS_SIGHT_M)
            .all(|it| is_on_a_path && it.is_on_a_lane() || is_clear_of(&own, &it.hull));
        is_clear_of_wheels && (departure.ride.is_none() || self.has_room_for_a_machine(&own))
    }

    fn has_room_for_a_machine(&self, own: &Hull) -> bool {
        self.snapshot_grid
            .within(Bounds::around(own.centre, MACHINE_SIGHT_M))
            .all(|it| is_clear_of(own, &Hull::walker(it.position, Point::ZERO)))
    }

    fn start_rider(
        &mut self,
        departure: &CrowdDeparture,
        plan: RidePlan,
        place: Point,
        travellers: &Travellers,
    ) {
        let rider = NewRider {
            id: departure.id,
            plan,
            itinerary: departure.itinerary.clone(),
            pose: departure.pose(place),
            speed_ms: 0.0,
        };
        self.spawn_rider(rider, travellers);
    }

    fn start_walkers(
        &mut self,
        departure: &CrowdDeparture,
        places: &[Point],
        travellers: &Travellers,
    ) {
        let seed = self.seed;
        let draw = |id: TravellerId| Person::draw(id, seed, departure.is_hurried);
        let cruising_ms = draw(departure.id).cruising_ms;
        let members: SmallVec<[Member; 4]> = departure
            .ids()
            .map(|id| Member {
                index: self.walkers.allocate(),
                id,
            })
            .collect();
        for (&Member { index, id }, &place) in members.iter().zip(places) {
            let person = Person {
                cruising_ms,
                ..draw(id)
            };
            let tracker = Tracker::new(departure.itinerary.clone(), place);
            let progress = travellers[id].progress();
            let mut walker = Walker::on_foot(id, person, tracker, Group::of(&members), progress);
            walker.face_a_near_wall(place);
            self.snapshot_grid.add(walker.snapshot(index, self.model));
            self.walkers.put(index, walker, self.model);
        }
    }
}
