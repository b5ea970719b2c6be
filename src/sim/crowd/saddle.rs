//! Puts riders into the crowd, and takes them out again.

use super::itinerary::Itinerary;
use super::mount::Mount;
use super::walker::{Person, Walker};
use crate::geometry::{Point, Pose};
use crate::network::{Heed, Kind, Network, Spot};
use crate::sim::Simulation;
use crate::sim::agent::AgentId;
use crate::sim::character::Character;
use crate::sim::models::riding::Rider;
use crate::sim::relay::Docking;
use crate::sim::report::{Ending, Outcome};

/// A rider lines up with a lane over this distance.
const LINING_UP_M: f64 = 3.5;

/// Who rides an itinerary, and how.
#[derive(Clone, Copy, Debug)]
pub struct Saddle {
    pub kind: Kind,
    pub is_aggressive: bool,
    /// What the route keeps from walls and from posts.
    pub clearances_m: [f64; 2],
    /// Whether it goes where walkers do.
    pub is_on_pavements: bool,
    /// The start of the lane on which the trip goes on.
    pub dock: Option<Pose>,
}

impl Saddle {
    pub fn on_pavements(kind: Kind, is_aggressive: bool) -> Self {
        Self {
            kind,
            is_aggressive,
            clearances_m: [0.4; 2],
            is_on_pavements: true,
            dock: None,
        }
    }

    /// Across the ground that the first of the `ends` is in. If it `docks`, the second is at a road
    /// that leads out.
    pub fn in_the_open(
        network: &Network,
        (kind, is_aggressive): (Kind, bool),
        ends: [Point; 2],
        docks: bool,
    ) -> Option<(Self, Itinerary)> {
        let (map, dock) = (
            network.walk_map(),
            if docks {
                Some(network.portal_at(ends[1], kind.mode(), false)?.pose)
            } else {
                None
            },
        );
        let ground = map.ground_for_riders(ends[0])?;
        let lined_up = dock
            .map(|it| it.local(-LINING_UP_M, 0.0))
            .filter(|&it| map.ground(ground).holds(it, 0.4));
        let mut ride = map.ride(
            ground,
            [
                ends[0],
                lined_up.or(dock.map(|it| it.position)).unwrap_or(ends[1]),
            ],
        )?;
        ride.points.extend(lined_up.and(dock).map(|it| it.position));
        Some((
            Self {
                kind,
                is_aggressive,
                clearances_m: ride.clearances_m,
                is_on_pavements: false,
                dock,
            },
            Itinerary::across(&ride),
        ))
    }

    /// The same trip from another place, on a network that may have been edited.
    pub(super) fn again(
        self,
        network: &Network,
        from: Option<Spot>,
        point: Point,
        old: &Itinerary,
    ) -> Option<(Self, Itinerary)> {
        match self.is_on_pavements {
            true => Some((
                self,
                Itinerary::new(
                    network,
                    &network.walk([from?, old.goal_on(network)?], Heed::Wheels)?,
                    1.0,
                ),
            )),
            false => Self::in_the_open(
                network,
                (self.kind, self.is_aggressive),
                [point, old.point(old.last().place)],
                self.dock.is_some(),
            ),
        }
    }
}

impl Simulation {
    /// Hands over those who have reached the lane that they were making for.
    pub(super) fn dock_riders(&mut self) {
        for index in (0..self.crowd.mounted.len()).rev() {
            let place = self.crowd.mounted[index];
            let Some(walker) = self.crowd.walkers[place]
                .take_if(|it| it.mount.as_ref().is_some_and(|it| it.saddle.dock.is_some()))
            else {
                continue;
            };
            let docking = walker.mount.as_deref().and_then(|it| {
                Some(self.dock(
                    (walker.id, it.character),
                    it.saddle.dock?,
                    (it.rider.pose, it.rider.speed_ms),
                    walker.so_far(),
                ))
            });
            match docking {
                Some(Docking::Done) => self.crowd.vacate(place),
                Some(Docking::Impossible) => self.settle(place, walker, Some(Outcome::Removed)),
                Some(Docking::NotYet) | None => self.crowd.walkers[place] = Some(walker),
            }
        }
    }

    /// Adds a rider, at a pose and a speed.
    pub(in crate::sim) fn mount(
        &mut self,
        id: AgentId,
        (saddle, itinerary): (Saddle, Itinerary),
        (pose, speed_ms): (Pose, f64),
        so_far: Ending,
    ) {
        let character =
            Character::draw((saddle.kind, saddle.is_aggressive), id, self.settings.seed);
        let person = Person {
            cruising_ms: character.cruising_ms as f32,
            ..Person::draw(id, self.settings.seed, false)
        };
        let mut walker = Walker::new(id, person, itinerary, pose.position, so_far.started_s);
        (
            walker.facing,
            walker.velocity,
            walker.walked_m,
            walker.delay_s,
        ) = (
            pose.direction().as_vec2(),
            (pose.direction() * speed_ms).as_vec2(),
            so_far.length_m,
            so_far.delay_s,
        );
        walker.mount = Some(Box::new(Mount::new(
            saddle,
            character,
            Rider::new(
                saddle.kind,
                pose,
                [speed_ms, character.cruising_ms],
                (id.0 % 97) as f64,
            ),
        )));
        let place = self.crowd.vacancy();
        walker
            .wheeled(place)
            .into_iter()
            .for_each(|it| self.crowd.hulls.add(it));
        self.crowd
            .mounted
            .insert(self.crowd.mounted.partition_point(|&it| it < place), place);
        self.crowd.put(place, walker, self.trips.walker_model());
    }
}
