//! The fastest way over the links, by A*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Link, LinkId, Network, Place};
use crate::document::Mode;

/// The links from one place to another, the first and the last included.
#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    pub links: Vec<LinkId>,
    /// Distances along the first link's track and the last's.
    pub from_m: f64,
    pub to_m: f64,
}

impl Route {
    pub fn ends(&self) -> [Place; 2] {
        let last = self.links[self.links.len() - 1];
        [
            Place {
                link: self.links[0],
                at_m: self.from_m,
            },
            Place {
                link: last,
                at_m: self.to_m,
            },
        ]
    }

    pub fn length_m(&self, network: &Network) -> f64 {
        let [first, last] = self.ends().map(|end| network.link(end.link));
        let whole_m: f64 = self
            .links
            .iter()
            .map(|&id| network.link(id).length_m())
            .sum();
        whole_m - (self.from_m - first.from_m) - (last.to_m - self.to_m)
    }
}

#[derive(Clone, Copy)]
enum Reached {
    /// From the origin with this index.
    Origin(usize),
    From(LinkId),
}

#[derive(Clone, Copy)]
struct Label {
    /// The search that wrote this label. Older labels are empty.
    search: u64,
    /// The cost of reaching the start of the link.
    cost_s: f64,
    reached: Reached,
    settled: bool,
}

/// Working memory that is kept between searches, so that each costs only what it visits.
#[derive(Default)]
pub struct Router {
    labels: Vec<Label>,
    /// Estimates as bits: they are not negative, so their bits sort as they do.
    open: BinaryHeap<Reverse<(u64, LinkId)>>,
    search: u64,
}

impl Mode {
    /// The usual speed on an open way: Weidmann's for walking, and 18 km/h for riding.
    pub(crate) fn cruising_ms(self) -> f64 {
        match self {
            Self::Car => f64::INFINITY,
            Self::Walk => 1.34,
            Self::Bike | Self::Scooter => 5.0,
        }
    }
}

impl Router {
    /// The cheapest route from any of `origins` to any of `goals`, which lie close together.
    /// `pace` gives a link's cost in seconds a metre, and is never below the mode's free pace.
    pub fn find(
        &mut self,
        network: &Network,
        mode: Mode,
        [origins, goals]: [&[Place]; 2],
        pace: impl Fn(LinkId, &Link) -> f64,
    ) -> Option<Route> {
        let target = network.vertex(*goals.first()?).pose.position;
        let spread_m = goals
            .iter()
            .map(|&goal| network.vertex(goal).pose.position.distance(target))
            .fold(0.0, f64::max);
        let top_ms = network.top_speed_ms().min(mode.cruising_ms());
        let cost_s = |id: LinkId, length_m: f64| length_m * pace(id, network.link(id));
        let expand = |router: &mut Self, from: LinkId, cost_s: f64, reached: Reached| {
            for &id in network
                .next(from)
                .iter()
                .filter(|&&id| network.link(id).modes.contains(mode))
            {
                let left_m = (network.link(id).start.distance(target) - spread_m).max(0.0);
                router.offer(id, cost_s, left_m / top_ms, reached);
            }
        };
        self.reset(network);

        // The cost of the best way so far, its goal, and its origin if it stays on one link.
        let mut best: Option<(f64, Place, Option<Place>)> = None;
        let improves =
            |best: &Option<(f64, _, _)>, cost_s: f64| best.is_none_or(|best| cost_s < best.0);
        for (index, &origin) in origins.iter().enumerate() {
            for &goal in goals
                .iter()
                .filter(|goal| goal.link == origin.link && goal.at_m >= origin.at_m)
            {
                let direct_s = cost_s(goal.link, goal.at_m - origin.at_m);
                if improves(&best, direct_s) {
                    best = Some((direct_s, goal, Some(origin)));
                }
            }
            let rest_s = cost_s(origin.link, network.link(origin.link).to_m - origin.at_m);
            expand(self, origin.link, rest_s.max(0.0), Reached::Origin(index));
        }
        while let Some(Reverse((estimate, id))) = self.open.pop() {
            if !improves(&best, f64::from_bits(estimate)) {
                break;
            }
            let (label, link) = (&mut self.labels[id.index()], network.link(id));
            if std::mem::replace(&mut label.settled, true) {
                continue;
            }
            let entry_s = label.cost_s;
            for &goal in goals.iter().filter(|goal| goal.link == id) {
                let total_s = entry_s + cost_s(id, goal.at_m - link.from_m);
                if improves(&best, total_s) {
                    best = Some((total_s, goal, None));
                }
            }
            expand(
                self,
                id,
                entry_s + cost_s(id, link.length_m()),
                Reached::From(id),
            );
        }
        best.map(|(_, goal, direct)| match direct {
            Some(origin) => Route {
                links: vec![goal.link],
                from_m: origin.at_m,
                to_m: goal.at_m,
            },
            None => self.trace(origins, goal),
        })
    }

    fn reset(&mut self, network: &Network) {
        let empty = Label {
            search: 0,
            cost_s: 0.0,
            reached: Reached::Origin(0),
            settled: false,
        };
        self.labels.resize(network.links().len(), empty);
        self.open.clear();
        self.search += 1;
    }

    fn offer(&mut self, id: LinkId, cost_s: f64, left_s: f64, reached: Reached) {
        let label = &mut self.labels[id.index()];
        if cost_s.is_finite()
            && (label.search != self.search || (cost_s < label.cost_s && !label.settled))
        {
            *label = Label {
                search: self.search,
                cost_s,
                reached,
                settled: false,
            };
            self.open.push(Reverse(((cost_s + left_s).to_bits(), id)));
        }
    }

    fn trace(&self, origins: &[Place], goal: Place) -> Route {
        let (mut links, mut link) = (vec![goal.link], goal.link);
        let origin = loop {
            match self.labels[link.index()].reached {
                Reached::Origin(index) => break origins[index],
                Reached::From(before) => link = before,
            }
            links.push(link);
        };
        links.push(origin.link);
        links.reverse();
        Route {
            links,
            from_m: origin.at_m,
            to_m: goal.at_m,
        }
    }
}
