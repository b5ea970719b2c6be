//! Puts walkers, alone or in groups, on the network as soon as there is room for them.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::itinerary::{Itinerary, Way};
use super::walker::{Person, Walker};
use crate::document::Mode;
use crate::geometry::Point;
use crate::network::WALKER_RADIUS_M;
use crate::sim::Simulation;
use crate::sim::agent::AgentId;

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
    /// The centre and the radius of a flow, anywhere in which they may start if the itinerary's own start is taken.
    pub leeway: Option<(Point, f64)>,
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
                let clearance_m = WALKER_RADIUS_M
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
