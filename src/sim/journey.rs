//! An agent's route, how far along it they are, and how much of it they have been granted.

use std::ops::RangeInclusive;

use crate::document::Mode;
use crate::geometry::Vertex;
use crate::network::{LinkId, LinkKind, Network, Place, Route};

/// The least length of pavement between two crossings on which walkers wait.
const REFUGE_M: f64 = 3.0;

/// One link of a route, in readings of the agent's odometer.
#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub link: LinkId,
    /// The reading at the start of the link's track.
    pub zero_m: f64,
    pub from_m: f64,
    pub to_m: f64,
    pub kind: LinkKind,
}

#[derive(Clone, Debug)]
pub struct Journey {
    /// At least one. The last is a bay.
    pub legs: Vec<Leg>,
    pub current: usize,
    /// The last leg that has been granted: the bay in which there is room for this agent.
    pub berth: usize,
    pub odometer_m: f64,
    pub goal_m: f64,
}

impl Journey {
    pub fn new(network: &Network, route: &Route, odometer_m: f64) -> Self {
        let first_m = odometer_m - (route.from_m - network.link(route.links[0]).start_m());
        let mut journey = Self {
            legs: Vec::new(),
            current: 0,
            berth: 0,
            odometer_m,
            goal_m: 0.0,
        };
        journey.extend(network, &route.links, first_m, route.to_m);
        journey
    }

    /// Replaces all that lies beyond the berth by `route`, which starts in the berth.
    pub fn divert(&mut self, network: &Network, route: &Route) {
        self.legs.truncate(self.berth + 1);
        self.extend(network, &route.links[1..], self.gate_m(), route.to_m);
    }

    fn extend(&mut self, network: &Network, links: &[LinkId], mut from_m: f64, goal_at_m: f64) {
        for &id in links {
            let link = network.link(id);
            let to_m = from_m + link.length_m();
            self.legs.push(Leg {
                link: id,
                zero_m: from_m - link.start_m(),
                from_m,
                to_m,
                kind: link.kind,
            });
            from_m = to_m;
        }
        let last = self.legs[self.legs.len() - 1];
        self.goal_m = (last.zero_m + goal_at_m).min(last.to_m);
    }

    pub fn leg(&self) -> Leg {
        self.legs[self.current]
    }

    /// The legs that come within `reach_m` of the agent, behind it or ahead.
    pub fn legs_within(&self, reach_m: f64) -> &[Leg] {
        let behind = self.legs[..self.current]
            .iter()
            .rev()
            .take_while(|leg| leg.to_m > self.odometer_m - reach_m);
        let ahead = self.legs[self.current + 1..]
            .iter()
            .take_while(|leg| leg.from_m < self.odometer_m + reach_m);
        &self.legs[self.current - behind.count()..=self.current + ahead.count()]
    }

    pub fn granted_legs(&self) -> &[Leg] {
        &self.legs[self.current..=self.berth]
    }

    /// The end of what has been granted.
    pub fn gate_m(&self) -> f64 {
        self.legs[self.berth].to_m
    }

    pub fn is_fully_granted(&self) -> bool {
        self.berth + 1 == self.legs.len()
    }

    /// The furthest that the agent may go on its own account.
    pub fn limit_m(&self) -> f64 {
        if self.is_fully_granted() {
            self.goal_m
        } else {
            self.gate_m()
        }
    }

    pub fn has_arrived(&self) -> bool {
        self.is_fully_granted() && self.odometer_m >= self.goal_m
    }

    /// The legs from `first` up to and including the next bay.
    pub fn passage_from(&self, first: usize) -> RangeInclusive<usize> {
        let bay = (first..self.legs.len()).find(|&index| self.legs[index].kind == LinkKind::Bay);
        first..=bay.unwrap_or(self.legs.len() - 1)
    }

    /// The same for a walker, who does not stop on an island with no room to wait and be passed.
    pub fn crossing_from(&self, first: usize) -> RangeInclusive<usize> {
        let is_refuge = |&index: &usize| {
            let (leg, later) = (self.legs[index], &self.legs[index..]);
            let near = later
                .iter()
                .take_while(|next| next.from_m < leg.from_m + REFUGE_M);
            let follows_bay = index > 0 && self.legs[index - 1].kind == LinkKind::Bay;
            leg.kind == LinkKind::Bay
                && ((index == first && follows_bay)
                    || near.into_iter().all(|next| next.kind == LinkKind::Bay))
        };
        first
            ..=(first..self.legs.len())
                .find(is_refuge)
                .unwrap_or(self.legs.len() - 1)
    }

    /// The lowest reading that a walker may step back to: they never step back into a zone.
    pub fn retreat_m(&self) -> f64 {
        let bays = self.legs[..=self.current]
            .iter()
            .rev()
            .take_while(|leg| leg.kind == LinkKind::Bay);
        let near = bays.take_while(|leg| leg.to_m > self.odometer_m - REFUGE_M);
        near.last()
            .map_or(self.leg().from_m, |leg| leg.from_m)
            .min(self.odometer_m)
    }

    pub fn place(&self) -> Place {
        Place {
            link: self.leg().link,
            at_m: self.odometer_m - self.leg().zero_m,
        }
    }

    pub fn goal(&self) -> Place {
        let last = self.legs[self.legs.len() - 1];
        Place {
            link: last.link,
            at_m: self.goal_m - last.zero_m,
        }
    }

    /// The last leg that starts at or before a reading, looking back from the current one.
    pub fn leg_back_at(&self, reading_m: f64) -> usize {
        (0..=self.current)
            .rfind(|&index| self.legs[index].from_m <= reading_m)
            .unwrap_or(0)
    }

    /// The point of the route at a reading.
    pub fn vertex(&self, network: &Network, mode: Mode, reading_m: f64) -> Vertex {
        let ahead = &self.legs[self.leg_back_at(reading_m)..];
        let leg = ahead
            .iter()
            .find(|leg| reading_m <= leg.to_m)
            .unwrap_or(&ahead[ahead.len() - 1]);
        network
            .track_of(leg.link)
            .path_for(mode)
            .at(reading_m - leg.zero_m)
    }
}
