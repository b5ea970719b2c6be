//! What the user meant. Everything else is derived from a [`Document`].

mod brief;
mod cross_section;
mod crossfall;
mod demand;
#[cfg(feature = "gui")]
mod history;
mod ids;
mod kind;
mod problem;
mod profile;
mod region;
#[cfg(feature = "gui")]
mod restyle;
mod road;
mod rules;
mod scenery;
mod sketch;
mod span;
mod underlay;
mod validate;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use brief::{Brief, Rates, Standard};
pub use cross_section::{CrossSection, Direction, DriveSide, Lane, LaneUse};
pub use demand::{Demand, Flow, MAX_TRIPS_PER_HOUR, Mode, Modes, PerMode};
#[cfg(feature = "gui")]
pub use history::{History, Revision};
pub use ids::{NodeId, RegionId, RoadId};
pub use kind::{RoadClass, RoadKind};
pub use problem::{Problem, ProblemKind};
pub use profile::Profile;
pub use region::{Outline, Region};
pub use road::{End, Road, RoadTraits, Structure};
pub use rules::{ArmId, Regime, Rules};
pub use scenery::{Cover, Feature};
#[cfg(feature = "gui")]
pub use sketch::{HeightPin, Overrule};
pub use sketch::{Sketch, Stroke};
pub use span::Span;
pub use underlay::Underlay;
pub use validate::{MAX_COORDINATE_M, MAX_ROAD_LENGTH_M, validate_speed};

use crate::geometry::{Bounds, Point};
use crate::terrain::{Heightmap, Landform};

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
    pub(crate) brief: Brief,
    last_id: u32,
    nodes: BTreeMap<NodeId, Node>,
    roads: BTreeMap<RoadId, Arc<Road>>,
    /// Only for the junctions that have any.
    pub(crate) rules: BTreeMap<NodeId, Rules>,
    pub(crate) regions: BTreeMap<RegionId, Arc<Region>>,
    pub(crate) underlay: Option<Underlay>,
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
    pub(crate) fn arms(&self) -> BTreeMap<NodeId, Vec<ArmId>> {
        let mut arms: BTreeMap<NodeId, Vec<_>> = BTreeMap::new();
        for (&id, road) in &self.roads {
            for end in End::BOTH {
                arms.entry(road.node(end)).or_default().push((id, end));
            }
        }
        arms
    }

    /// The road ends at one node.
    pub(crate) fn arms_at(&self, node: NodeId) -> Vec<ArmId> {
        let ends = self
            .roads
            .iter()
            .flat_map(|(&id, road)| End::BOTH.map(|end| ((id, end), road.node(end))));
        ends.filter(|(_, at)| *at == node)
            .map(|(arm, _)| arm)
            .collect()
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

    /// It keeps its height above the ground. Its roads must be brought to it.
    pub(crate) fn move_node(&mut self, id: NodeId, position: Point) {
        let Node {
            position: old,
            height_m,
        } = self.nodes[&id];
        self.nodes.insert(
            id,
            Node {
                position,
                height_m: height_m + self.ground_m(position) - self.ground_m(old),
            },
        );
    }

    pub(crate) fn add_region(&mut self, region: Region) -> RegionId {
        let id = RegionId(self.fresh_id());
        self.regions.insert(id, Arc::new(region));
        id
    }

    /// Adds a road between two nodes that exist.
    pub(crate) fn add_road(&mut self, road: Road) -> RoadId {
        let id = RoadId(self.fresh_id());
        self.put_road(id, road);
        id
    }

    /// Gives a road another version of itself, or puts back one that was taken out.
    pub(crate) fn put_road(&mut self, id: RoadId, road: Road) {
        self.roads.insert(id, Arc::new(road));
    }

    /// Takes a road out for the length of an edit. Its nodes and their rules stay.
    pub(crate) fn take_road(&mut self, id: RoadId) -> Option<Arc<Road>> {
        self.roads.remove(&id)
    }

    /// Keeps the banned turns true when road ends go by other names.
    pub(crate) fn rename_arms(&mut self, renamed: &[(ArmId, ArmId)]) {
        let rename = |arm: ArmId| {
            renamed
                .iter()
                .find(|(old, _)| *old == arm)
                .map_or(arm, |(_, new)| *new)
        };
        for rules in self.rules.values_mut() {
            rules.banned = rules.banned.iter().map(|turn| turn.map(rename)).collect();
        }
    }

    /// Its roads must be brought to it.
    pub(crate) fn set_node_height(&mut self, id: NodeId, height_m: f64) {
        self.nodes
            .entry(id)
            .and_modify(|node| node.height_m = height_m);
    }

    /// Height pins keep their heights above the ground. The roads must be laid on it afterwards.
    pub(crate) fn set_terrain(&mut self, terrain: Arc<Heightmap>) {
        let old = self.terrain.replace(terrain.clone());
        let pinned = self.roads.values_mut().filter(|road| {
            road.sketch
                .as_ref()
                .is_some_and(|it| !it.height_pins.is_empty())
        });
        for pin in pinned
            .flat_map(|road| &mut Arc::make_mut(road).sketch)
            .flat_map(|it| &mut it.height_pins)
        {
            pin.height_m += terrain.height_m(pin.position)
                - old.as_ref().map_or(0.0, |old| old.height_m(pin.position));
        }
    }

    /// Generates terrain, with its river or its sea.
    pub(crate) fn add_land(&mut self, form: Landform, seed: u64) {
        let land = form.generate(seed);
        if let Some(terrain) = land.terrain {
            self.set_terrain(Arc::new(terrain));
        }
        Arc::make_mut(&mut self.scenery).extend(land.water.map(|outline| Feature {
            cover: Cover::Water,
            outline,
        }));
    }

    /// Removes roads, and the nodes that are left with none.
    pub fn remove_roads(&mut self, ids: impl IntoIterator<Item = RoadId>) {
        for id in ids {
            self.roads.remove(&id);
        }
        let arms = self.arms();
        self.nodes.retain(|id, _| arms.contains_key(id));
        self.rules.retain(|id, rules| {
            rules.banned.retain(|turn| {
                turn.iter()
                    .all(|arm| arms.get(id).is_some_and(|arms| arms.contains(arm)))
            });
            arms.contains_key(id) && *rules != Rules::default()
        });
    }

    /// Replaces a road by its parts between `cuts`, which are in order of distance.
    pub(crate) fn split_road(&mut self, id: RoadId, cuts: &[(f64, NodeId)]) {
        let Some(road) = self.take_road(id) else {
            return;
        };
        let nodes = [&[(0.0, road.from)], cuts, &[(road.length_m(), road.to)]].concat();
        self.put_parts(
            Some(id),
            nodes.windows(2).map(|pair| road.part(pair[0], pair[1])),
        );
    }

    /// Adds the consecutive parts of a road. If it is one that had an id, the first part keeps that.
    pub(crate) fn put_parts(&mut self, id: Option<RoadId>, parts: impl IntoIterator<Item = Road>) {
        let (mut unused, mut last) = (id, id);
        for part in parts {
            let part_id = unused.take().unwrap_or_else(|| RoadId(self.fresh_id()));
            self.put_road(part_id, part);
            last = Some(part_id);
        }
        if let Some((id, last)) = id.zip(last) {
            self.rename_arms(&[((id, End::Finish), (last, End::Finish))]);
        }
    }
}
