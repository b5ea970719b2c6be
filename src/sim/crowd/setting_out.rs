//! Puts walkers, alone or in groups, on the network as soon as there is room for them.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::itinerary::{Itinerary, Way};
use super::saddle::Saddle;
use super::walker::{Person, Walker};
use crate::document::Mode;
use crate::geometry::{Bounds, Point, Pose};
use crate::network::WALKER_RADIUS_M;
use crate::sim::Simulation;
use crate::sim::agent::AgentId;
use crate::sim::models::Hull;
use crate::sim::report::Ending;
use crate::sim::rides::Stage;

/// A walker sets out only with this much space between centres. So many places are tried in a step.
const ROOM_M: f64 = 2.0 * WALKER_RADIUS_M + 0.04;
const ATTEMPTS: usize = 6;

/// A group gathers within this of its leader.
const GATHERING_M: f64 = 1.0;

/// The trips of one walker or of a group, whose ids follow one another.
pub struct Outing {
    pub id: AgentId,
    pub size: u8,
    pub is_hurried: bool,
    pub itinerary: Itinerary,
    /// The centre and the radius of a flow, anywhere in which they may start if the itinerary's own
    /// start is taken.
    pub leeway: Option<(Point, f64)>,
    /// Of a rider, with the stages that follow, last first.
    pub saddle: Option<Saddle>,
    pub onward: Vec<Stage>,
}

/// Those who have set out in this step, by the square metre that they stand in.
#[derive(Default)]
struct Fresh(FxHashMap<[i64; 2], SmallVec<[Point; 2]>>);

impl Fresh {
    fn add(&mut self, place: Point) {
        self.0
            .entry(place.floor().as_i64vec2().into())
            .or_default()
            .push(place);
    }

    fn has_any_near(&self, place: Point) -> bool {
        let cells = (0..9).take_while(|_| !self.0.is_empty()).map(|at| {
            (place.floor().as_i64vec2() + glam::I64Vec2::new(at % 3 - 1, at / 3 - 1)).to_array()
        });
        cells
            .filter_map(|cell| self.0.get(&cell))
            .flatten()
            .any(|other| other.distance(place) <= ROOM_M)
    }
}

impl Outing {
    pub fn mode(&self) -> Mode {
        self.saddle.map_or(Mode::Walk, |it| it.kind.mode())
    }

    fn pose(&self, place: Point) -> Pose {
        Pose::new(place, self.itinerary.at(0, 0.5).1.to_angle().into())
    }

    /// `None` if the place that was drawn will not do.
    fn place(
        &self,
        leader: Option<Point>,
        attempt: usize,
        side: f64,
        random: &mut Pcg32,
    ) -> Option<Point> {
        let (itinerary, first) = (&self.itinerary, self.itinerary.waypoints[0]);
        let mut within = |(centre, radius_m): (Point, f64)| {
            centre
                + radius_m
                    * random.random::<f64>().sqrt()
                    * Point::from_angle(random.random_range(0.0..std::f64::consts::TAU))
        };
        match (first.way, itinerary.ground(first.way), leader) {
            (Way::Path { slack_m, .. }, _, None) if attempt == 0 => {
                Some(itinerary.point(itinerary.at(0, 0.1).1.perp() * side as f32 * slack_m / 2.0))
            }
            (Way::Path { slack_m, .. }, ..) => Some(within((itinerary.origin, f64::from(slack_m)))),
            (_, _, None) if attempt == 0 => Some(itinerary.origin),
            (_, ground, _) => {
                let (ground, place) = (
                    ground?,
                    within(leader.map(|it| (it, GATHERING_M)).or(self.leeway)?),
                );
                // A group in a passage stands one behind the other.
                let clearance_m = self
                    .saddle
                    .map_or(WALKER_RADIUS_M, |_| 0.9)
                    .min(ground.clearance_m(itinerary.origin) - 0.01)
                    .max(0.14);
                (ground.holds(place, clearance_m)
                    && ground.is_clear([place, itinerary.origin], 0.1))
                .then_some(place)
            }
        }
    }
}

impl Simulation {
    pub(in crate::sim) fn set_out(&mut self) {
        let (mut waiting, mut fresh) = (std::mem::take(&mut self.crowd.waiting), Fresh::default());
        waiting.retain(|outing| self.start_outing(outing, &mut fresh).is_none());
        self.crowd.waiting = waiting;
    }

    /// Whether nobody on wheels is at a place or bearing down on it, and whether a rider has room
    /// there for the machine.
    fn is_clear_of_wheels(&self, outing: &Outing, place: Point, fresh: &Fresh) -> bool {
        let (z_m, pose) = (outing.itinerary.waypoints[0].z_m, outing.pose(place));
        let own = outing
            .saddle
            .map_or(Hull::walker(place, Point::ZERO), |it| {
                Hull::new(it.kind, it.kind.body(), pose, Point::ZERO)
            });
        let is_clear = |other: &Hull| {
            let ((way, gap_m), speed_ms) = (own.gap_to(other), other.velocity.length());
            gap_m
                > 0.3
                    + if way.dot(other.velocity) < -0.7 * speed_ms {
                        speed_ms * (0.5 + speed_ms / 4.0)
                    } else {
                        0.0
                    }
        };
        let is_on_a_path = outing
            .itinerary
            .ground(outing.itinerary.waypoints[0].way)
            .is_none();
        let has_room = || {
            self.crowd
                .figures
                .within(Bounds::around(place, 2.0))
                .all(|it| is_clear(&Hull::walker(it.position, Point::ZERO)))
                && [-0.7, 0.7]
                    .iter()
                    .all(|&it| !fresh.has_any_near(pose.local(it, 0.0)))
        };
        self.crowd
            .hulls
            .near(place, z_m, 30.0)
            .all(|it| is_on_a_path && it.place.is_none() || is_clear(&it.hull))
            && (outing.saddle.is_none() || has_room())
    }

    /// `fresh` holds the walkers that the grid does not yet.
    fn start_outing(&mut self, outing: &Outing, fresh: &mut Fresh) -> Option<()> {
        let (mut random, z_m) = (
            Pcg32::seed_from_u64(outing.id.0 << 24 ^ self.ticks ^ self.settings.seed << 48),
            outing.itinerary.waypoints[0].z_m,
        );
        let mut places = SmallVec::<[Point; 4]>::new();
        for _ in 0..outing.size {
            let is_free = |place: &Point| {
                let others = self
                    .crowd
                    .figures
                    .about(*place, ROOM_M as f32)
                    .flatten()
                    .filter(|it| it.is_level_with(z_m))
                    .map(|it| it.position);
                others
                    .chain(places.iter().copied())
                    .all(|it| it.distance(*place) > ROOM_M)
                    && !fresh.has_any_near(*place)
                    && self.is_clear_of_wheels(outing, *place, fresh)
            };
            let mut tried = (0..ATTEMPTS * usize::from(outing.size)).filter_map(|attempt| {
                outing.place(
                    places.first().copied(),
                    attempt,
                    self.network.drive().kerb_sign(),
                    &mut random,
                )
            });
            let place = tried.find(is_free)?;
            places.push(place);
        }
        (!self
            .crowd
            .long_vehicles
            .iter()
            .any(|it| it.contains(places[0])))
        .then_some(())?;
        if let Some(saddle) = outing.saddle {
            self.mount(
                outing.id,
                (saddle, outing.itinerary.clone()),
                (outing.pose(places[0]), 0.0),
                Ending {
                    length_m: 0.0,
                    started_s: self.time_s(),
                    delay_s: 0.0,
                },
            );
            self.tallies[outing.mode()].active += 1;
            return Some(());
        }
        let leader = Person::draw(outing.id, self.settings.seed, outing.is_hurried);
        let group: SmallVec<[_; 4]> = (outing.id.0..)
            .take(places.len())
            .map(|id| (self.crowd.vacancy() as u32, AgentId(id)))
            .collect();
        for (&(index, id), &position) in group.iter().zip(&places) {
            let person = Person {
                cruising_ms: leader.cruising_ms,
                ..Person::draw(id, self.settings.seed, outing.is_hurried)
            };
            let mut walker = Walker::new(
                id,
                person,
                outing.itinerary.clone(),
                position,
                self.time_s(),
            );
            // Where there is no room for the shoulders, one stands facing the wall.
            if let Some(to_wall) = outing
                .itinerary
                .ground(walker.on())
                .and_then(|it| Some(it.nearest_wall(position)? - position))
                .filter(|it| it.length() < WALKER_RADIUS_M)
            {
                walker.facing = to_wall.as_vec2().normalize_or(walker.facing);
            }
            walker
                .group
                .extend(group.iter().copied().filter(|_| group.len() > 1));
            fresh.add(position);
            self.crowd
                .put(index as usize, walker, self.trips.walker_model());
            self.tallies[Mode::Walk].active += 1;
        }
        Some(())
    }
}
