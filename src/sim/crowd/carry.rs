//! Gives walkers new itineraries: when they are lost, when they give up on crossing, and when the
//! network is edited.

use std::sync::Arc;

use super::itinerary::{Itinerary, Over};
use super::walker::{Passing, Walker};
use crate::geometry::Bounds;
use crate::network::{Heed, Network};
use crate::sim::Simulation;
use crate::sim::claims::Order;
use crate::sim::report::Outcome;

/// A walker whom an edit puts into a road is removed if a vehicle is this near to the rest of their
/// way over it.
const DANGER_M: f64 = 10.0;

/// A vehicle that is this far past the place where it should wait for a walker is in their way.
const OVERRUN_M: f64 = 0.1;

/// Whether an itinerary is as good on the new network. `obstacles` are those that have come or
/// gone.
fn is_unchanged(itinerary: &Itinerary, [old, new]: [&Network; 2], obstacles: &[Bounds]) -> bool {
    itinerary
        .tracks
        .iter()
        .all(|&track| new.has_the_same(old, track))
        && itinerary
            .grounds
            .iter()
            .all(|ground| new.walk_map().grounds().any(|it| Arc::ptr_eq(it.1, ground)))
        && (obstacles.is_empty()
            || !obstacles
                .iter()
                .any(|it| it.intersects(itinerary.bounds().grown(4.0))))
}

impl Simulation {
    /// From where they stand. Says whether that is in the road, or changes nothing if there is no
    /// way.
    pub(super) fn find_another_way(&self, walker: &mut Walker, heed: Heed) -> Option<bool> {
        let (position, under) = (
            walker.position(),
            self.network
                .spot_under(walker.position(), walker.z_m.into()),
        );
        if let Some(mount) = &mut walker.mount {
            let itinerary;
            (mount.saddle, itinerary) = mount.saddle.again(
                &self.network,
                under.map(|it| it.0),
                position,
                &walker.itinerary,
            )?;
            walker.divert(itinerary);
            return Some(under.is_some_and(|it| it.1));
        }
        let (spot, is_in_the_road) = under?;
        let ends = [spot, walker.itinerary.goal_on(&self.network)?];
        walker.divert(Itinerary::new(
            &self.network,
            &self.network.walk(ends, heed)?,
            walker.person.aside.into(),
        ));
        Some(is_in_the_road)
    }

    /// The claims are new and empty. Those who are in the road come first, as they did before, so
    /// this precedes the vehicles' grants.
    pub(in crate::sim) fn carry_walkers(&mut self, old: &Network) {
        let new = self.network.clone();
        self.crowd.shared = None;
        let [before, after] = [old, &new].map(|it| {
            it.scenery()
                .iter()
                .filter(|it| it.cover.is_obstacle())
                .collect::<Vec<_>>()
        });
        let changed = before
            .iter()
            .filter(|it| !after.contains(it))
            .chain(after.iter().filter(|it| !before.contains(it)));
        let obstacles: Vec<Bounds> = changed.map(|it| it.bounds()).collect();
        self.crowd.waiting.retain_mut(|outing| {
            let replanned = || {
                let (old, origin) = (&outing.itinerary, outing.itinerary.origin);
                if let Some(saddle) = outing.saddle {
                    return Some(saddle.again(&new, new.nearest_spot(origin), origin, old)?.1);
                }
                Some(Itinerary::new(
                    &new,
                    &new.walk(
                        [
                            new.nearest_spot(outing.itinerary.origin)?,
                            outing.itinerary.goal_on(&new)?,
                        ],
                        Heed::Comfort,
                    )?,
                    0.5,
                ))
            };
            let is_kept = is_unchanged(&outing.itinerary, [old, &new], &obstacles)
                || replanned().map(|it| outing.itinerary = it).is_some();
            self.tallies[outing.mode()].removed += if is_kept { 0 } else { outing.size.into() };
            is_kept
        });
        for place in 0..self.crowd.walkers.len() {
            if let Some(mut walker) = self.crowd.walkers[place].take() {
                let is_kept = self.carry_walker(&mut walker, old, &obstacles).is_some();
                self.settle(place, walker, (!is_kept).then_some(Outcome::Removed));
            }
        }
    }

    /// Once the vehicles have their grants again: removes those in the road whose way the edit has
    /// laid through a vehicle.
    pub(in crate::sim) fn remove_walkers_who_are_cut_off(&mut self) {
        let overrun: Vec<_> = self
            .agents
            .iter()
            .flat_map(|(_, vehicle)| {
                let reading_m = vehicle.journey.odometer_m - OVERRUN_M;
                vehicle
                    .yields
                    .iter()
                    .filter(move |it| it.hold_m < reading_m)
                    .map(|it| it.slot)
            })
            .collect();
        let is_cut_off = |walker: &Walker| match walker.passing.as_deref() {
            Some(Passing::Zones(it)) => overrun.contains(&it.slot),
            _ => false,
        };
        for place in 0..self.crowd.walkers.len() {
            if let Some(walker) = self.crowd.walkers[place].take_if(|it| is_cut_off(it)) {
                self.settle(place, walker, Some(Outcome::Removed));
            }
        }
        self.free_the_drivers();
        if self.crowd.count() > 0 {
            self.find_the_drivers();
        }
        self.crowd.refill();
    }

    fn carry_walker(
        &mut self,
        walker: &mut Walker,
        old: &Network,
        obstacles: &[Bounds],
    ) -> Option<()> {
        let (is_unchanged, was_in_the_road) = (
            is_unchanged(&walker.itinerary, [old, &self.network], obstacles),
            walker.is_in_the_road(),
        );
        if let Some(passing) = walker.passing.take() {
            match &*passing {
                Passing::Street(dash) if dash.has_set_out && is_unchanged => {
                    self.block(dash);
                    walker.passing = Some(passing);
                    return Some(());
                }
                _ => self.agents.release(passing.slot()),
            }
        }
        if is_unchanged && !was_in_the_road {
            walker.expect_crossing(walker.crossing, walker.range_m[0]);
            return Some(());
        }
        let far_kerb = |walker: &Walker| {
            Some(
                walker.itinerary.point(
                    walker
                        .itinerary
                        .at(walker.leg, walker.next_crossing()?.span_m[1])
                        .0,
                ),
            )
        };
        let granted = far_kerb(walker).filter(|_| was_in_the_road);
        let (position, z_m) = (walker.position(), walker.z_m.into());
        if !is_unchanged && self.network.spot_under(position, z_m).is_none() {
            walker.z_m = self
                .network
                .carried_height_m(old, position, z_m)
                .unwrap_or(z_m) as f32;
        }
        let is_in_the_road = is_unchanged || self.find_another_way(walker, Heed::Comfort)?;
        let Some(span_m) = walker
            .next_crossing()
            .filter(|it| matches!(it.over, Over::Zones(_)) && is_in_the_road)
            .map(|it| it.span_m)
        else {
            return Some(());
        };
        let kerb = far_kerb(walker)?;
        let rest = Bounds::of([walker.position(), kerb]).grown(DANGER_M);
        (granted.is_some_and(|it| it.distance(kerb) < 0.5)
            || !self
                .agents
                .iter()
                .any(|(_, vehicle)| rest.contains(vehicle.vertex(&self.network).pose.position)))
        .then_some(())?;
        let mut passage = self.passage(walker)?;
        self.claim_zones(&mut passage, Order::LAST);
        self.go_alongside(&mut passage, true);
        self.cross_zones(walker, &mut passage, span_m);
        walker.passing = Some(Box::new(Passing::Zones(passage)));
        Some(())
    }
}
