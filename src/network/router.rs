//! The fastest way over the links, by A*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::{Link, LinkId, Network, Place};
use crate::document::{ArmId, Mode};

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
        whole_m - (self.from_m - first.start_m()) - (last.end_m() - self.to_m)
    }
}

/// A link, and how far one has come there through the restrictions that span several junctions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct State {
    link: LinkId,
    /// An index into the router's `pending`.
    pending: u16,
}

#[derive(Clone, Copy)]
enum Reached {
    /// From the origin with this index.
    Origin(u32),
    From(State),
}

#[derive(Clone, Copy)]
struct Label {
    /// The search that wrote this label. Older labels are empty.
    search: u32,
    /// The cost of reaching the start of the link.
    cost_s: f64,
    reached: Reached,
    settled: bool,
}

const EMPTY: Label = Label {
    search: 0,
    cost_s: 0.0,
    reached: Reached::Origin(0),
    settled: false,
};

/// Working memory that is kept between searches, so that each costs only what it visits.
#[derive(Default)]
pub struct Router {
    /// For each link with nothing pending, and then for the few other states.
    labels: Vec<Label>,
    restricted: FxHashMap<State, Label>,
    /// Each is the ways on that would complete a restriction. The first is empty.
    pending: Vec<Vec<Vec<ArmId>>>,
    /// Estimates as bits: they are not negative, so their bits sort as they do.
    open: BinaryHeap<Reverse<(u64, State)>>,
    search: u32,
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
        let top_ms = network.numbering().top_speed_ms.min(mode.cruising_ms());
        // A link's start is an f32.
        let spread_m = spread_m + target.abs().max_element() * f64::from(2.0 * f32::EPSILON);
        let cost_s = |id: LinkId, length_m: f64| length_m * pace(id, network.link(id));
        let expand = |router: &mut Self, from: State, cost_s: f64, reached: Reached| {
            for (&id, link) in network
                .next(from.link)
                .iter()
                .map(|id| (id, network.link(*id)))
                .filter(|it| it.1.modes.contains(mode))
            {
                let pending = if from.pending > 0 || link.is_guarded {
                    router.pending_on(network, mode, from.pending, id)
                } else {
                    Some(0)
                };
                let left_m =
                    (network.guide(id).start.as_dvec2().distance(target) - spread_m).max(0.0);
                if let Some(pending) = pending {
                    router.offer(
                        network,
                        State { link: id, pending },
                        [cost_s, left_m / top_ms],
                        reached,
                    );
                }
            }
        };
        self.reset(network);

        // The cost of the best way so far, its goal, and its last state, or else the origin on the goal's own link.
        let mut best: Option<(f64, Place, Result<State, Place>)> = None;
        let improves =
            |best: &Option<(f64, _, _)>, cost_s: f64| best.is_none_or(|best| cost_s < best.0);
        for (index, &origin) in origins.iter().enumerate() {
            for &goal in goals
                .iter()
                .filter(|goal| goal.link == origin.link && goal.at_m >= origin.at_m)
            {
                let direct_s = cost_s(goal.link, goal.at_m - origin.at_m);
                if improves(&best, direct_s) {
                    best = Some((direct_s, goal, Err(origin)));
                }
            }
            let rest_s = cost_s(origin.link, network.link(origin.link).end_m() - origin.at_m);
            expand(
                self,
                State {
                    link: origin.link,
                    pending: 0,
                },
                rest_s.max(0.0),
                Reached::Origin(index as u32),
            );
        }
        while let Some(Reverse((estimate, state @ State { link: id, .. }))) = self.open.pop() {
            if !improves(&best, f64::from_bits(estimate)) {
                break;
            }
            let (label, link) = (self.label(network, state), network.link(id));
            if std::mem::replace(&mut label.settled, true) {
                continue;
            }
            let entry_s = label.cost_s;
            for &goal in goals.iter().filter(|goal| goal.link == id) {
                let total_s = entry_s + cost_s(id, goal.at_m - link.start_m());
                if improves(&best, total_s) {
                    best = Some((total_s, goal, Ok(state)));
                }
            }
            expand(
                self,
                state,
                entry_s + cost_s(id, link.length_m()),
                Reached::From(state),
            );
        }
        best.map(|(_, goal, direct)| match direct {
            Err(origin) => Route {
                links: vec![goal.link],
                from_m: origin.at_m,
                to_m: goal.at_m,
            },
            Ok(state) => self.trace(network, origins, state, goal.at_m),
        })
    }

    fn reset(&mut self, network: &Network) {
        if self.search == u32::MAX {
            *self = Self::default();
        }
        self.labels.resize(network.numbering().count, EMPTY);
        self.restricted.clear();
        self.pending.resize(1, Vec::new());
        self.open.clear();
        self.search += 1;
    }

    fn label(&mut self, network: &Network, state: State) -> &mut Label {
        match state.pending {
            0 => &mut self.labels[network.numbering().of(state.link)],
            _ => self.restricted.entry(state).or_insert(EMPTY),
        }
    }

    /// What is pending once `link` has been entered. `None` if that would complete a restriction.
    fn pending_on(
        &mut self,
        network: &Network,
        mode: Mode,
        before: u16,
        link: LinkId,
    ) -> Option<u16> {
        let Some(junction) = network.piece_of(link.track()).junction().map(|it| &it.site) else {
            return Some(before);
        };
        let turn @ [_, out] = network.track_of(link).ports.map(|port| port.arm());
        // A road that has been split since is still the same way.
        let ways = turn.map(|arm| {
            junction
                .arms
                .iter()
                .find(|it| it.0 == arm)
                .map(|it| &it.1.traits.osm_ways)
        });
        let carries_on = turn[0] != out && junction.arms.len() == 2
            || ways[0] == ways[1] && ways[0].is_some_and(|it| !it.is_empty());
        let kept = self.pending[usize::from(before)]
            .iter()
            .filter_map(|rest| rest.strip_prefix(&[out]).or(carries_on.then_some(rest)));
        let begun = junction
            .rules
            .restrictions
            .iter()
            .filter(|it| it.modes.contains(mode))
            .filter_map(|it| it.arms.strip_prefix(&turn));
        let after: Vec<Vec<ArmId>> = kept.chain(begun).map(<[ArmId]>::to_vec).collect();
        if after.iter().any(Vec::is_empty) {
            return None;
        }
        let index = self
            .pending
            .iter()
            .position(|known| *known == after)
            .unwrap_or_else(|| {
                self.pending.push(after);
                self.pending.len() - 1
            });
        Some(index.try_into().unwrap_or(0))
    }

    fn offer(
        &mut self,
        network: &Network,
        state: State,
        [cost_s, left_s]: [f64; 2],
        reached: Reached,
    ) {
        let search = self.search;
        let label = self.label(network, state);
        if cost_s.is_finite()
            && (label.search != search || (cost_s < label.cost_s && !label.settled))
        {
            *label = Label {
                search,
                cost_s,
                reached,
                settled: false,
            };
            self.open
                .push(Reverse(((cost_s + left_s).to_bits(), state)));
        }
    }

    fn trace(
        &mut self,
        network: &Network,
        origins: &[Place],
        mut state: State,
        to_m: f64,
    ) -> Route {
        let mut links = vec![state.link];
        let origin = loop {
            match self.label(network, state).reached {
                Reached::Origin(index) => break origins[index as usize],
                Reached::From(before) => state = before,
            }
            links.push(state.link);
        };
        links.push(origin.link);
        links.reverse();
        Route {
            links,
            from_m: origin.at_m,
            to_m,
        }
    }
}
