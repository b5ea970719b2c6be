//! Where background trips start and end: along streets, most where there are buildings, and at the
//! edges of the map.

use glam::IVec2;
use rand::RngExt;
use rand_pcg::Pcg32;
use rustc_hash::FxHashMap;

use crate::document::{Cover, LaneUse, Mode, RoadClass};
use crate::geometry::Point;
use crate::network::{Link, LinkId, LinkKind, Network, Piece, Place, Spot, Stretch, TrackId};

/// Buildings are counted in squares of this size.
const BLOCK_M: f64 = 120.0;
/// Each adds this share to the weight of the streets in its square, up to a limit.
const WEIGHT_PER_BUILDING: f64 = 0.25;
const MOST_WEIGHT_FOR_BUILDINGS: f64 = 3.0;

/// At most this share of drives start at the edge of the map, and as many end there.
const MOST_THROUGH_SHARE: f64 = 0.4;

/// For walkers, so much open ground counts as a metre of one pavement in one direction.
const OPEN_M2_PER_M: f64 = 2.0;
/// A place in open ground is this far from its walls. So many are tried for that.
const OPEN_CLEARANCE_M: f64 = 0.3;
const OPEN_DRAWS: usize = 40;

/// Few walks start on the verge of a main road, or on one that has a footway beside it.
const VERGE_WEIGHT: f64 = 0.03;

/// What a metre of a road counts for.
fn weight_per_m(mode: Mode, class: RoadClass) -> f64 {
    match class {
        _ if mode != Mode::Car => 1.0,
        RoadClass::Motorway | RoadClass::Trunk => 0.05,
        RoadClass::Service => 0.4,
        _ => 1.0,
    }
}

/// A main road that stops is taken to run on beyond the map. Each of its lanes counts for this much
/// street.
fn beyond_the_map_m(class: RoadClass) -> f64 {
    match class {
        RoadClass::Motorway => 6000.0,
        RoadClass::Trunk => 3000.0,
        RoadClass::Primary => 1500.0,
        RoadClass::Secondary => 800.0,
        RoadClass::Tertiary => 300.0,
        _ => 0.0,
    }
}

fn is_storage_for(link: &Link, mode: Mode) -> bool {
    link.kind == LinkKind::Storage && link.modes.contains(mode)
}

#[derive(Clone, Copy)]
pub enum End {
    Origin,
    Destination,
}

/// Storage links to draw from, each with the weight of all up to and including it.
#[derive(Default)]
pub struct WeightedLinks(Vec<(LinkId, f64)>);

impl WeightedLinks {
    /// A mode's storage links that an edit has built where there were none, weighted by length.
    #[cfg(feature = "gui")]
    pub fn newly_built(change: &crate::sim::links::NetworkChange, mode: Mode) -> Self {
        let mut links = Self::default();
        for piece in change.new.changes(change.old) {
            if change.new.piece(piece).is_none() {
                continue;
            }
            for (id, link) in change.new.links_on(piece) {
                if is_storage_for(link, mode) && change.is_newly_built(id, mode) {
                    links.add(id, link.length_m());
                }
            }
        }
        links
    }

    fn add(&mut self, link: LinkId, weight: f64) {
        self.0.push((link, self.weight() + weight));
    }

    /// Of all together.
    pub fn weight(&self) -> f64 {
        self.0.last().map_or(0.0, |last| last.1)
    }

    /// A place anywhere along a link.
    pub fn draw(&self, network: &Network, random: &mut Pcg32) -> Option<Place> {
        let link = self.draw_link(random)?;
        Some(place_along(network, link, random.random()))
    }

    fn draw_link(&self, random: &mut Pcg32) -> Option<LinkId> {
        let drawn = random.random::<f64>() * self.weight();
        Some(self.0.get(self.0.partition_point(|it| it.1 < drawn))?.0)
    }
}

/// The place at a share of a link's length.
fn place_along(network: &Network, id: LinkId, share: f64) -> Place {
    let link = network.link(id);
    Place {
        link: id,
        at_m: link.start_m() + link.length_m() * share,
    }
}

/// Those of one mode.
#[derive(Default)]
pub struct TripEnds {
    streets: WeightedLinks,
    /// The lanes that come into the map, and those that leave it.
    entries: WeightedLinks,
    exits: WeightedLinks,
    /// For each open ground, the weight of all up to and including it.
    grounds: Vec<f64>,
    has_ridden_ground: bool,
}

impl TripEnds {
    pub fn new(network: &Network, mode: Mode) -> Self {
        let mut ends = Self {
            has_ridden_ground: mode.is_rider() && network.may_have_ridden_ground(),
            ..Self::default()
        };
        if ends.has_ridden_ground {
            network.prepare_routing(Mode::Walk);
        }
        let block = |point: Point| (point / BLOCK_M).floor().as_ivec2();
        let mut building_weights = FxHashMap::<IVec2, f64>::default();
        for feature in network.scenery() {
            if feature.cover == Cover::Building {
                *building_weights
                    .entry(block(feature.outline[0]))
                    .or_default() += WEIGHT_PER_BUILDING;
            }
        }
        for piece in network.pieces() {
            if let Some(stretch) = piece.stretch() {
                let built = building_weights.get(&block(piece.bounds.centre()));
                let factor = 1.0 + built.unwrap_or(&0.0).min(MOST_WEIGHT_FOR_BUILDINGS);
                ends.add_street(network, mode, piece, stretch, factor);
            }
        }
        if mode == Mode::Walk {
            for (.., area_m2) in network.walk_map().grounds() {
                ends.grounds
                    .push(ends.open_weight() + area_m2 / OPEN_M2_PER_M);
            }
        }
        ends
    }

    fn add_street(
        &mut self,
        network: &Network,
        mode: Mode,
        piece: &Piece,
        stretch: &Stretch,
        factor: f64,
    ) {
        let traits = &stretch.road.traits;
        let per_m = weight_per_m(mode, traits.class) * factor;
        let has_only_verges =
            traits.class >= RoadClass::Primary && !traits.lanes.has(LaneUse::Walk);
        for (id, link) in network.links_on(piece.id) {
            if is_storage_for(link, mode) {
                let is_a_verge =
                    mode == Mode::Walk && (network.track_of(id).is_makeshift || has_only_verges);
                let share = if is_a_verge { VERGE_WEIGHT } else { 1.0 };
                self.streets.add(id, per_m * link.length_m() * share);
            }
        }
        let beyond_m = beyond_the_map_m(traits.class);
        if mode == Mode::Car && beyond_m > 0.0 {
            for index in 0..piece.tracks.len() as u16 {
                let piece = piece.id;
                self.add_dead_ends(network, TrackId { piece, index }, beyond_m);
            }
        }
    }

    fn add_dead_ends(&mut self, network: &Network, lane: TrackId, weight: f64) {
        let storage = || {
            let links = network.links_along(lane);
            links.filter(|(_, link)| is_storage_for(link, Mode::Car))
        };
        let is_dead = |link, at_m, end: End| {
            let place = Place { link, at_m };
            network.is_at_a_dead_end(place, end as usize)
        };
        if let Some((id, first)) = storage().next()
            && is_dead(id, first.start_m(), End::Origin)
        {
            self.entries.add(id, weight);
        }
        if let Some((id, last)) = storage().next_back()
            && is_dead(id, last.end_m(), End::Destination)
        {
            self.exits.add(id, weight);
        }
    }

    /// For a rider: whether there may be open ground to ride over.
    pub fn has_ridden_ground(&self) -> bool {
        self.has_ridden_ground
    }

    /// Of all the streets together.
    pub fn street_weight(&self) -> f64 {
        self.streets.weight()
    }

    fn open_weight(&self) -> f64 {
        self.grounds.last().copied().unwrap_or(0.0)
    }

    /// For a walker.
    pub fn draw_spot(&self, network: &Network, random: &mut Pcg32) -> Option<Spot> {
        let drawn = random.random::<f64>() * (self.open_weight() + self.street_weight());
        let index = self.grounds.partition_point(|&weight| weight <= drawn);
        if index == self.grounds.len() {
            return Some(Spot::on(network, self.streets.draw(network, random)?));
        }
        let ground = network.walk_map().ground(index as u32);
        let bounds = ground.bounds;
        (0..OPEN_DRAWS)
            .map(|_| bounds.min + bounds.size() * Point::new(random.random(), random.random()))
            .find(|&point| ground.holds(point, OPEN_CLEARANCE_M))
            .map(|point| Spot::In(index as u32, point))
    }

    /// For a car or a rider.
    pub fn draw_place(&self, network: &Network, end: End, random: &mut Pcg32) -> Option<Place> {
        let (edges, along) = match end {
            End::Origin => (&self.entries, 0.0),
            End::Destination => (&self.exits, 1.0),
        };
        let through_share = edges.weight() / (edges.weight() + self.street_weight() + 1.0);
        if random.random::<f64>() < through_share.min(MOST_THROUGH_SHARE) {
            Some(place_along(network, edges.draw_link(random)?, along))
        } else {
            self.streets.draw(network, random)
        }
    }
}
