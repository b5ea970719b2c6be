//! What the user meant. Everything else is derived from a [`Document`].

mod cross_section;
mod crossfall;
mod defaults;
mod demand;
mod design_criteria;
#[cfg(feature = "gui")]
mod history;
mod id_map;
mod ids;
mod import_report;
mod kind;
mod mode;
mod problem;
mod profile;
mod region;
#[cfg(feature = "gui")]
mod restyle;
mod riding;
mod road;
mod rules;
mod scenery;
mod signal_plan;
mod sketch;
mod span;
mod street;
mod test_drive;
mod underlay;
mod validate;

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub use cross_section::{CrossSection, Direction, DriveSide, Lane, LaneUse, Turn, Turns};
pub use demand::{Demand, Flow, MAX_TRIPS_PER_HOUR, Shares, WalkerModel};
pub use design_criteria::{DesignCriteria, Rates, Standard};
#[cfg(feature = "gui")]
pub use history::{History, Revision};
pub use id_map::IdMap;
pub use ids::{Id, NodeId, RegionId, RoadId};
pub use import_report::{Finding, Verdict};
pub use kind::{RoadClass, RoadKind, RoadTraits};
pub use mode::{Mode, Modes, PerMode};
pub use problem::{Problem, ProblemKind};
pub use profile::Profile;
pub use region::{Outline, Region};
pub use riding::{Cycling, CyclistModel, Parameter, Riding, ScooterModel, Scooting};
pub use road::{ArmId, End, Road};
pub use rules::{Crossing, Regime, Restriction, Rules, Sign};
pub use scenery::{Cover, Feature};
pub use signal_plan::{Movement, SignalPlan, SignalStage, WalkTimes, Walkers};
#[cfg(feature = "gui")]
pub use sketch::{HeightPin, Overrule};
pub use sketch::{Sketch, Stroke};
pub use span::{Span, Structure};
#[cfg(feature = "gui")]
pub use test_drive::MAX_SENSORS;
pub use test_drive::{
    Conditions, Driver, Hazard, HazardKind, MAX_HAZARDS_PER_KM, Sensor, TestDrive, Vehicle, Weather,
};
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
    /// Whether drivers give way to the right, where equal streets meet with no sign.
    #[serde(default, skip_serializing_if = "defaults::is_default")]
    pub(crate) has_priority_to_the_right: bool,
    /// A PROJ string for x and y, if the project is somewhere on Earth.
    pub(crate) crs: Option<String>,
    /// The credit that the source of the map is owed.
    pub(crate) credit: Option<String>,
    /// What its import read, assumed and dropped.
    pub(crate) report: Arc<Vec<Finding>>,
    pub(crate) demand: Demand,
    #[serde(rename = "brief")]
    pub(crate) criteria: DesignCriteria,
    /// Where traffic is counted. Each belongs to whichever road is under it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) counters: Vec<Point>,
    #[serde(default, skip_serializing_if = "defaults::is_default")]
    pub(crate) test_drive: TestDrive,
    last_id: u32,
    nodes: IdMap<NodeId, Node>,
    roads: IdMap<RoadId, Arc<Road>>,
    /// The road ends at each node that has any, in order.
    #[serde(skip)]
    arms: IdMap<NodeId, Vec<ArmId>>,
    /// The roads that have been drawn, reshaped or restyled.
    #[serde(skip)]
    edited: IdMap<RoadId, ()>,
    /// Only for the junctions that have any.
    pub(crate) rules: IdMap<NodeId, Box<Rules>>,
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

    pub(crate) fn nodes(&self) -> &IdMap<NodeId, Node> {
        &self.nodes
    }

    pub(crate) fn roads(&self) -> &IdMap<RoadId, Arc<Road>> {
        &self.roads
    }

    /// The roads that have been drawn, reshaped or restyled, which in a city are few.
    pub(crate) fn edited_roads(&self) -> impl Iterator<Item = (RoadId, &Arc<Road>)> {
        self.edited.keys().map(|id| (*id, &self.roads[id]))
    }

    /// The roads that may have a part in `area`.
    pub(crate) fn roads_within(&self, area: Bounds) -> impl Iterator<Item = (&RoadId, &Arc<Road>)> {
        self.roads.within(area, |road| road.rough_bounds())
    }

    /// The height of the untouched ground, which is 0 without terrain.
    pub(crate) fn ground_m(&self, point: Point) -> f64 {
        self.terrain
            .as_ref()
            .map_or(0.0, |terrain| terrain.height_m(point))
    }

    /// Whether the two have the very same terrain, or none.
    pub(crate) fn shares_terrain(&self, other: &Self) -> bool {
        self.terrain.as_ref().map(Arc::as_ptr) == other.terrain.as_ref().map(Arc::as_ptr)
    }

    /// What a view of the whole project should show: its roads and squares, or else its terrain.
    pub(crate) fn extent(&self) -> Bounds {
        let roads = self
            .roads
            .par_iter()
            .map(|(_, road)| road.centre_line().bounds());
        let roads = roads.reduce(|| Bounds::EMPTY, Bounds::union);
        let squares: Bounds = self
            .scenery
            .iter()
            .filter(|it| it.cover == Cover::Square)
            .map(Feature::bounds)
            .collect();
        match &self.terrain {
            _ if !roads.is_empty() => roads.grown(25.0).union(squares),
            _ if !squares.is_empty() => squares.grown(2.0),
            Some(terrain) => terrain.bounds(),
            None => Bounds::around(Point::ZERO, 300.0),
        }
    }

    /// The road ends at each node.
    pub(crate) fn arms(&self) -> &IdMap<NodeId, Vec<ArmId>> {
        &self.arms
    }

    /// The road ends at one node.
    pub(crate) fn arms_at(&self, node: NodeId) -> &[ArmId] {
        self.arms.get(&node).map_or(&[], Vec::as_slice)
    }

    /// For a document that has been read from a file, and found valid.
    pub(crate) fn make_indexes(&mut self) {
        for (&id, road) in self.roads.clone().iter() {
            self.attach(id, road);
            self.edited.extend(road.is_edited().then_some((id, ())));
        }
    }

    fn attach(&mut self, id: RoadId, road: &Road) {
        for end in End::BOTH {
            let arms = self.arms.get_or_default(road.node(end));
            arms.insert(arms.partition_point(|arm| *arm < (id, end)), (id, end));
        }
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
        if self
            .roads
            .get(&id)
            .is_none_or(|old| (old.from, old.to) != (road.from, road.to))
        {
            self.take_road(id);
            self.attach(id, &road);
        }
        self.edited.set(id, road.is_edited().then_some(()));
        self.roads.insert(id, Arc::new(road));
    }

    /// Takes a road out for the length of an edit. Its nodes and their rules stay.
    pub(crate) fn take_road(&mut self, id: RoadId) -> Option<Arc<Road>> {
        let road = self.roads.remove(&id)?;
        self.edited.remove(&id);
        for node in [road.from, road.to] {
            self.arms.get_or_default(node).retain(|arm| arm.0 != id);
            if self.arms_at(node).is_empty() {
                self.arms.remove(&node);
            }
        }
        Some(road)
    }

    /// Keeps the junctions' rules true when road ends go by other names.
    pub(crate) fn rename_arms(&mut self, renamed: &[(ArmId, ArmId)]) {
        self.revise_arms(|arm| {
            Some(
                renamed
                    .iter()
                    .find(|(old, _)| *old == arm)
                    .map_or(arm, |(_, new)| *new),
            )
        });
    }

    /// The same, and what speaks of an arm for which `revise` gives none is dropped.
    pub(crate) fn revise_arms(&mut self, revise: impl Fn(ArmId) -> Option<ArmId>) {
        let stale = self
            .rules
            .iter()
            .filter(|(_, rules)| rules.arms().any(|arm| revise(arm) != Some(arm)));
        for node in stale.map(|(&node, _)| node).collect::<Vec<_>>() {
            self.rules.get_or_default(node).rename(&revise);
        }
    }

    /// Its roads must be brought to it.
    pub(crate) fn set_node_height(&mut self, id: NodeId, height_m: f64) {
        if self
            .nodes
            .get(&id)
            .is_some_and(|node| node.height_m != height_m)
        {
            self.nodes.insert(
                id,
                Node {
                    height_m,
                    ..self.nodes[&id]
                },
            );
        }
    }

    /// Height pins keep their heights above the ground. The roads must be laid on it afterwards.
    pub(crate) fn set_terrain(&mut self, terrain: Arc<Heightmap>) {
        let old = self.terrain.replace(terrain.clone());
        let pinned = self.roads.iter().filter(|(_, road)| {
            road.sketch
                .as_ref()
                .is_some_and(|it| !it.height_pins.is_empty())
        });
        for (id, mut road) in pinned
            .map(|(&id, road)| (id, Road::clone(road)))
            .collect::<Vec<_>>()
        {
            for pin in road.sketch.iter_mut().flat_map(|it| &mut it.height_pins) {
                pin.height_m += terrain.height_m(pin.position)
                    - old.as_ref().map_or(0.0, |old| old.height_m(pin.position));
            }
            self.put_road(id, road);
        }
    }

    /// Generates terrain, with its river or its sea.
    pub(crate) fn add_land(&mut self, form: Landform, seed: u64) {
        let land = form.generate(seed);
        if let Some(terrain) = land.terrain {
            self.set_terrain(Arc::new(terrain));
        }
        Arc::make_mut(&mut self.scenery).extend(
            land.water
                .map(|outline| Feature::new(Cover::Water, outline)),
        );
    }

    /// Removes roads, and the nodes that are left with none.
    pub fn remove_roads(&mut self, ids: impl IntoIterator<Item = RoadId>) {
        for id in ids {
            self.take_road(id);
        }
        let roads = self.roads.clone();
        self.revise_arms(|arm| roads.contains_key(&arm.0).then_some(arm));
        for node in self
            .nodes
            .keys()
            .copied()
            .filter(|node| !self.arms.contains_key(node))
            .collect::<Vec<_>>()
        {
            self.nodes.remove(&node);
        }
        let needless = self
            .rules
            .iter()
            .filter(|(node, rules)| !self.nodes.contains_key(node) || ***rules == Rules::default());
        for node in needless.map(|(&node, _)| node).collect::<Vec<_>>() {
            if let Some(rules) = self.rules.remove(&node) {
                self.bequeath_signal_plan(rules.signal);
            }
        }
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

    /// Adds the consecutive parts of a road. If it is one that had an id, the first part keeps
    /// that.
    pub(crate) fn put_parts(&mut self, id: Option<RoadId>, parts: impl IntoIterator<Item = Road>) {
        let mut unused = id;
        let mut last = id;
        for part in parts {
            let part_id = unused.take().unwrap_or_else(|| RoadId(self.fresh_id()));
            self.put_road(part_id, part);
            last = Some(part_id);
        }
        if let Some((id, last)) = id.zip(last).filter(|(id, last)| id != last) {
            self.rename_arms(&[((id, End::Finish), (last, End::Finish))]);
        }
    }
}
