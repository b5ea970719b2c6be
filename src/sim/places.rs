//! Where background trips start and end: along streets, most where there are buildings, and at the
//! edges of the map.

use rand::Rng;
use rand_pcg::Pcg32;
use rustc_hash::FxHashMap;

use crate::document::{Cover, LaneUse, Mode, RoadClass};
use crate::geometry::Point;
use crate::network::{Link, LinkId, LinkKind, Network, Piece, Place, Spot, TrackId};

/// Buildings are counted in squares of this size. Each adds the second figure to its streets'
/// weight, up to the third.
const BLOCK_M: f64 = 120.0;
const PER_BUILDING: f64 = 0.25;
const MOST_FOR_BUILDINGS: f64 = 3.0;

/// At most this share of drives start at the edge of the map, and as many end there.
const MOST_THROUGH: f64 = 0.4;

/// For walkers, so much open ground counts as a metre of one pavement in one direction. A place in
/// it is sought so many times.
const OPEN_M2: f64 = 2.0;
const OPEN_DRAWS: usize = 40;

/// Few walks start on the verge of a main road, or on one that has a footway beside it.
const ON_A_VERGE: f64 = 0.03;

/// What a metre of a road counts for.
fn weight(mode: Mode, class: RoadClass) -> f64 {
    match class {
        _ if mode != Mode::Car => 1.0,
        RoadClass::Motorway | RoadClass::Trunk => 0.05,
        RoadClass::Service => 0.4,
        _ => 1.0,
    }
}

/// A main road that stops is taken to run on beyond the map. Each of its lanes counts for this much
/// street.
fn beyond_m(class: RoadClass) -> f64 {
    match class {
        RoadClass::Motorway => 6000.0,
        RoadClass::Trunk => 3000.0,
        RoadClass::Primary => 1500.0,
        RoadClass::Secondary => 800.0,
        RoadClass::Tertiary => 300.0,
        _ => 0.0,
    }
}

/// Bays, each with the weight of all up to and including it.
#[derive(Default)]
pub struct Urn(Vec<(LinkId, f64)>);

impl Urn {
    pub fn add(&mut self, bay: LinkId, weight: f64) {
        self.0.push((bay, self.weight() + weight));
    }

    pub fn weight(&self) -> f64 {
        self.0.last().map_or(0.0, |last| last.1)
    }

    /// `share` is how far along the bay the place is, if that is not left to chance.
    pub fn draw(&self, network: &Network, random: &mut Pcg32, share: Option<f64>) -> Option<Place> {
        let drawn = random.random::<f64>() * self.weight();
        let link = self.0.get(self.0.partition_point(|bay| bay.1 < drawn))?.0;
        let bay = network.link(link);
        Some(Place {
            link,
            at_m: bay.start_m() + bay.length_m() * share.unwrap_or_else(|| random.random()),
        })
    }
}

#[derive(Default)]
pub struct Places {
    pub streets: Urn,
    /// The lanes that come into the map, and those that leave it.
    edges: [Urn; 2],
    /// The open grounds, each with the weight of all up to and including it.
    grounds: Vec<f64>,
    /// For a rider: whether there may be open ground to ride over.
    pub has_ridden_ground: bool,
}

pub fn is_storage_for(link: &Link, mode: Mode) -> bool {
    link.kind == LinkKind::Storage && link.modes.contains(mode)
}

impl Places {
    pub fn new(network: &Network, mode: Mode) -> Self {
        let (mut places, mut buildings) = (Self::default(), FxHashMap::<_, f64>::default());
        places.has_ridden_ground = mode.is_rider() && network.may_have_ridden_ground();
        if places.has_ridden_ground {
            network.prepare_routing(Mode::Walk);
        }
        let block = |point: Point| (point / BLOCK_M).floor().as_ivec2();
        for building in network
            .scenery()
            .iter()
            .filter(|it| it.cover == Cover::Building)
        {
            *buildings.entry(block(building.outline[0])).or_default() += PER_BUILDING;
        }
        for (piece, stretch) in network
            .pieces()
            .filter_map(|piece| Some((piece, piece.stretch()?)))
        {
            let (class, built) = (
                stretch.road.traits.class,
                buildings.get(&block(piece.bounds.centre())),
            );
            let per_m = weight(mode, class) * (1.0 + built.unwrap_or(&0.0).min(MOST_FOR_BUILDINGS));
            for (id, link) in network
                .links_on(piece.id)
                .filter(|it| is_storage_for(it.1, mode))
            {
                let is_no_address = mode == Mode::Walk
                    && (network.track_of(id).is_makeshift
                        || class >= RoadClass::Primary
                            && !stretch.road.traits.lanes.has(LaneUse::Walk));
                places.streets.add(
                    id,
                    per_m * link.length_m() * if is_no_address { ON_A_VERGE } else { 1.0 },
                );
            }
            if mode == Mode::Car && beyond_m(class) > 0.0 {
                places.add_edges(network, piece, beyond_m(class));
            }
        }
        for (.., area_m2) in (mode == Mode::Walk)
            .then(|| network.walk_map().grounds())
            .into_iter()
            .flatten()
        {
            places
                .grounds
                .push(places.grounds.last().unwrap_or(&0.0) + area_m2 / OPEN_M2);
        }
        places
    }

    /// For a walker.
    pub fn draw_spot(&self, network: &Network, random: &mut Pcg32) -> Option<Spot> {
        let drawn =
            random.random::<f64>() * (self.grounds.last().unwrap_or(&0.0) + self.streets.weight());
        let index = self.grounds.partition_point(|&weight| weight <= drawn);
        if index == self.grounds.len() {
            return Some(Spot::on(network, self.streets.draw(network, random, None)?));
        }
        let ground = network.walk_map().ground(index as u32);
        let mut points = (0..OPEN_DRAWS).map(|_| {
            ground.bounds.min + ground.bounds.size() * Point::new(random.random(), random.random())
        });
        points
            .find(|&point| ground.holds(point, 0.3))
            .map(|point| Spot::In(index as u32, point))
    }

    fn add_edges(&mut self, network: &Network, piece: &Piece, weight: f64) {
        for track in (0..piece.tracks.len() as u16).map(|index| TrackId {
            piece: piece.id,
            index,
        }) {
            let bays = || {
                network
                    .links_along(track)
                    .filter(|it| is_storage_for(it.1, Mode::Car))
            };
            let ends = [
                bays().next().map(|(link, it)| Place {
                    link,
                    at_m: it.start_m(),
                }),
                bays().next_back().map(|(link, it)| Place {
                    link,
                    at_m: it.end_m(),
                }),
            ];
            for (side, place) in ends.into_iter().enumerate() {
                if let Some(place) = place.filter(|&place| network.is_at_a_dead_end(place, side)) {
                    self.edges[side].add(place.link, weight);
                }
            }
        }
    }

    /// `side` is 0 for the start of a trip, and 1 for its end.
    pub fn draw(&self, network: &Network, random: &mut Pcg32, side: usize) -> Option<Place> {
        let edges = &self.edges[side];
        match random.random::<f64>()
            < (edges.weight() / (edges.weight() + self.streets.weight() + 1.0)).min(MOST_THROUGH)
        {
            true => edges.draw(network, random, Some(side as f64)),
            false => self.streets.draw(network, random, None),
        }
    }
}
