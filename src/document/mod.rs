//! What the user meant. Everything else is derived from a [`Document`].

mod cross_section;
mod demand;
#[cfg(feature = "gui")]
mod history;
mod ids;
mod kind;
mod problem;
mod profile;
mod road;
mod scenery;
mod validate;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use cross_section::{CrossSection, Direction, DriveSide, Lane, LaneUse};
pub use demand::{Demand, Flow, MAX_TRIPS_PER_HOUR, Mode, Modes, PerMode};
#[cfg(feature = "gui")]
pub use history::{History, Revision};
pub use ids::{NodeId, RoadId};
pub use kind::{RoadClass, RoadKind};
pub use problem::{Problem, ProblemKind};
pub use profile::Profile;
pub use road::{End, Road, RoadTraits, Stroke, Structure};
pub use scenery::{Cover, Feature};
pub use validate::{MAX_COORDINATE_M, MAX_ROAD_LENGTH_M};

use crate::geometry::{Bounds, Point};
use crate::terrain::Heightmap;

/// A place where roads end or meet.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Node {
    pub position: Point,
    pub height_m: f64,
}

/// A project: roads, terrain, scenery and demand. Clones share their roads and terrain.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Document {
    pub(crate) drive: DriveSide,
    /// A PROJ string for x and y, if the project is somewhere on Earth.
    pub(crate) crs: Option<String>,
    /// The credit that the source of the map is owed.
    pub(crate) credit: Option<String>,
    pub(crate) demand: Demand,
    last_id: u32,
    nodes: BTreeMap<NodeId, Node>,
    roads: BTreeMap<RoadId, Arc<Road>>,
    pub(crate) scenery: Arc<Vec<Feature>>,
    pub(crate) terrain: Option<Arc<Heightmap>>,
}

impl Document {
    /// How many roads there are, counting from junction to junction.
    pub fn road_count(&self) -> usize {
        self.roads.len()
    }

    /// The length of all roads together.
    pub fn length_m(&self) -> f64 {
        self.roads
            .values()
            .fold(0.0, |sum_m, road| sum_m + road.length_m())
    }

    /// Sets the background trips an hour for one mode, within 0 and a million.
    pub fn set_trips_per_hour(&mut self, mode: Mode, per_hour: f64) {
        let per_hour = if per_hour.is_nan() { 0.0 } else { per_hour };
        self.demand.per_hour[mode] = per_hour.clamp(0.0, MAX_TRIPS_PER_HOUR);
    }

    pub(crate) fn nodes(&self) -> &BTreeMap<NodeId, Node> {
        &self.nodes
    }

    pub(crate) fn roads(&self) -> &BTreeMap<RoadId, Arc<Road>> {
        &self.roads
    }

    /// The height of the untouched ground, which is 0 without terrain.
    pub(crate) fn ground_m(&self, point: Point) -> f64 {
        self.terrain
            .as_ref()
            .map_or(0.0, |terrain| terrain.height_m(point))
    }

    /// What a view of the whole project should show: its roads, or else its terrain.
    pub(crate) fn extent(&self) -> Bounds {
        let roads: Bounds = self
            .roads
            .values()
            .map(|road| road.centre_line().bounds())
            .collect();
        match &self.terrain {
            _ if !roads.is_empty() => roads.grown(25.0),
            Some(terrain) => terrain.bounds(),
            None => Bounds::around(Point::ZERO, 300.0),
        }
    }

    /// The road ends at each node.
    pub(crate) fn arms(&self) -> BTreeMap<NodeId, Vec<(RoadId, End)>> {
        let mut arms: BTreeMap<NodeId, Vec<_>> = BTreeMap::new();
        for (&id, road) in &self.roads {
            for end in End::BOTH {
                arms.entry(road.node(end)).or_default().push((id, end));
            }
        }
        arms
    }

    fn fresh_id(&mut self) -> u32 {
        self.last_id += 1;
        self.last_id
    }

    pub(crate) fn add_node(&mut self, node: Node) -> NodeId {
        let id = NodeId(self.fresh_id());
        self.nodes.insert(id, node);
        id
    }

    /// Adds a road between two nodes that exist.
    pub(crate) fn add_road(&mut self, road: Road) -> RoadId {
        let id = RoadId(self.fresh_id());
        self.roads.insert(id, Arc::new(road));
        id
    }

    /// Replaces the heights of nodes and the profiles of roads, which must agree with each other.
    pub(crate) fn set_heights(
        &mut self,
        nodes: BTreeMap<NodeId, f64>,
        profiles: BTreeMap<RoadId, Profile>,
    ) {
        for (id, height_m) in nodes {
            self.nodes
                .entry(id)
                .and_modify(|node| node.height_m = height_m);
        }
        for (id, profile) in profiles {
            self.roads
                .entry(id)
                .and_modify(|road| Arc::make_mut(road).profile = profile);
        }
    }

    /// Removes roads, and the nodes that are left with none.
    pub fn remove_roads(&mut self, ids: impl IntoIterator<Item = RoadId>) {
        for id in ids {
            self.roads.remove(&id);
        }
        let arms = self.arms();
        self.nodes.retain(|id, _| arms.contains_key(id));
    }

    /// Replaces a road by its parts between `cuts`, which are in order of distance.
    pub(crate) fn split_road(&mut self, id: RoadId, cuts: &[(f64, NodeId)]) {
        let Some(road) = self.roads.remove(&id) else {
            return;
        };
        let mut from = (0.0, road.from);
        for &to in cuts.iter().chain([&(road.length_m(), road.to)]) {
            self.add_road(road.part(from, to));
            from = to;
        }
    }
}
