//! A script: strokes as data, drawn in order exactly as the pen would draw them.

mod signals;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;
use serde::de::IgnoredAny;

use self::signals::ScriptSignal;
use super::error::Fault;
use super::{Opened, json};
use crate::design::{
    Obstacle, SketchError, add_crossing, add_obstacle, drape, follow_regions, houses, node_at,
};
use crate::document::{
    Conditions, Cover, Document, DriveSide, Feature, Flow, PerMode, Regime, Region, Riding,
    RoadKind, Shares, Standard, Stroke, TestDrive, WalkerModel,
};
use crate::geometry::Point;
use crate::network::Network;
use crate::terrain::Landform;

const KEYS: [&str; 19] = [
    "standard",
    "drive",
    "priority_to_the_right",
    "land",
    "scenery",
    "strokes",
    "houses",
    "demand",
    "flows",
    "regions",
    "areas",
    "shares",
    "obstacles",
    "crossings",
    "walker_model",
    "riding",
    "conditions",
    "test_drive",
    "junctions",
];

/// A crossing goes on the nearest road within this, and a control on the nearest junction.
const CROSSING_REACH_M: f64 = 10.0;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Script {
    drive: Option<DriveSide>,
    priority_to_the_right: Option<bool>,
    /// Generated terrain.
    land: Option<Land>,
    standard: Option<Standard>,
    scenery: Vec<Feature>,
    strokes: Vec<ScriptStroke>,
    /// Generated houses along the streets.
    houses: Option<Seeded>,
    demand: PerMode<Option<f64>>,
    shares: Option<Shares>,
    flows: Vec<Flow>,
    regions: Vec<Region>,
    areas: Vec<Area>,
    obstacles: Vec<Obstacle>,
    crossings: Vec<PlacedCrossing>,
    junctions: Vec<Controlled>,
    walker_model: Option<WalkerModel>,
    riding: Option<Riding>,
    conditions: Option<Conditions>,
    test_drive: Option<TestDrive>,
    #[serde(flatten)]
    unknown: BTreeMap<String, IgnoredAny>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
struct Seeded {
    seed: u64,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
struct Land {
    form: Landform,
    #[serde(default)]
    seed: u64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Area {
    outline: Vec<Point>,
    #[serde(default)]
    holes: Vec<Vec<Point>>,
    #[serde(default)]
    bars_riders: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PlacedCrossing {
    at: Point,
    #[serde(default)]
    signals: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Controlled {
    at: Point,
    control: Regime,
    signal: Option<ScriptSignal>,
}

#[derive(Deserialize)]
struct ScriptStroke {
    points: Vec<Point>,
    kind: Option<RoadKind>,
    metres_per_pixel: Option<f64>,
    max_grade: Option<f64>,
    name: Option<String>,
    easing: Option<f64>,
    max_deviation_m: Option<f64>,
    levelling: Option<f64>,
    #[serde(default)]
    meanders: bool,
    speed_kmh: Option<f64>,
    #[serde(default)]
    pins: Vec<Point>,
    #[serde(flatten)]
    unknown: BTreeMap<String, IgnoredAny>,
}

impl ScriptStroke {
    fn stroke(&self) -> Stroke {
        let plain = Stroke::new(self.points.iter().copied());
        Stroke {
            kind: self.kind.unwrap_or(plain.kind),
            metres_per_pixel: self.metres_per_pixel.unwrap_or(plain.metres_per_pixel),
            max_grade: self.max_grade,
            name: self.name.clone(),
            easing: self.easing.unwrap_or(plain.easing),
            max_deviation_m: self.max_deviation_m,
            pins: self.pins.clone(),
            levelling: self.levelling.unwrap_or(plain.levelling),
            meanders: self.meanders,
            speed_kmh: self.speed_kmh,
            ..plain
        }
    }
}

/// Whether an object with these keys is meant as a script. An empty one is.
pub fn recognises<'a>(mut keys: impl ExactSizeIterator<Item = &'a String>) -> bool {
    keys.len() == 0 || keys.any(|key| KEYS.contains(&key.as_str()))
}

pub fn read(text: &str) -> Result<Script, Fault> {
    json::parse(text)
}

impl Script {
    /// Of every stroke.
    pub fn points(&self) -> Vec<Point> {
        self.strokes
            .iter()
            .flat_map(|stroke| stroke.points.iter().copied())
            .collect()
    }

    /// A stroke that makes no road is a warning, as it is nothing worse with the pen.
    pub fn draw(&self, mut document: Document) -> Result<Opened, Fault> {
        let mut warnings = self.unused();
        self.set_the_scene(&mut document)?;
        for (index, stroke) in self.strokes.iter().enumerate() {
            match document.sketch(&stroke.stroke()) {
                Ok(()) => {}
                Err(SketchError::Invalid(fault)) => {
                    return Err(Fault::new(format!("strokes[{index}]: {fault}")));
                }
                Err(error) => warnings.push(format!("strokes[{index}] made no road: {error}")),
            }
        }
        let unplaced = self.set_controls(&mut document, 0..self.junctions.len());
        for (index, crossing) in self.crossings.iter().enumerate() {
            let refusal = add_crossing(
                &mut document,
                crossing.at,
                CROSSING_REACH_M,
                crossing.signals,
            )
            .err();
            warnings
                .extend(refusal.map(|error| format!("crossings[{index}] was left out: {error}")));
        }
        // A crossing makes a junction of its own.
        for index in self.set_controls(&mut document, unplaced) {
            warnings.push(format!(
                "junctions[{index}] was left out: there is no junction there"
            ));
        }
        warnings.extend(self.plan_signals(&mut document)?);
        for (index, obstacle) in self.obstacles.iter().enumerate() {
            warnings.extend(
                add_obstacle(&mut document, obstacle)
                    .err()
                    .map(|error| format!("obstacles[{index}] was left out: {error}")),
            );
        }
        if let Some(Seeded { seed }) = self.houses {
            let houses = houses(&document, seed);
            Arc::make_mut(&mut document.scenery).extend(houses);
        }
        Ok(Opened {
            warnings,
            ..Opened::new(document)
        })
    }

    /// Sets the controls with some indexes, and gives the indexes of those that have no junction.
    fn set_controls(
        &self,
        document: &mut Document,
        indexes: impl IntoIterator<Item = usize>,
    ) -> Vec<usize> {
        let mut unplaced = Vec::new();
        for index in indexes {
            let junction = &self.junctions[index];
            match node_at(document, junction.at, CROSSING_REACH_M) {
                Some(node) => document.set_regime(node, junction.control),
                None => unplaced.push(index),
            }
        }
        unplaced
    }

    /// Comes after the crossings, which may join a unit of signals and so change its arms. Gives
    /// warnings.
    fn plan_signals(&self, document: &mut Document) -> Result<Vec<String>, Fault> {
        let mut planned = Vec::new();
        for (index, junction) in self.junctions.iter().enumerate() {
            if let Some(signal) = &junction.signal
                && let Some(node) = node_at(document, junction.at, CROSSING_REACH_M)
            {
                let name = format!("junctions[{index}].signal");
                signal
                    .apply(document, node)
                    .map_err(|fault| Fault::new(format!("{name}: {fault}")))?;
                planned.push((name, node));
            }
        }
        if planned.is_empty() {
            return Ok(Vec::new());
        }
        let network = Network::compile(document);
        let mut warnings = Vec::new();
        let mut names = BTreeMap::new();
        for (name, node) in planned.iter().rev() {
            let Some(plan) = network.signal_plan(*node) else {
                continue;
            };
            let last = *names.entry(plan.unit).or_insert(name);
            if last == name {
                let own = signals::warnings(document, plan).into_iter();
                warnings.extend(own.map(|warning| format!("{name}: {warning}")));
            } else {
                warnings.push(format!(
                    "{name} was left out: {last} is for the same signals"
                ));
            }
        }
        Ok(warnings)
    }

    fn set_the_scene(&self, document: &mut Document) -> Result<(), Fault> {
        match self.drive {
            Some(drive) if drive != document.drive && document.road_count() > 0 => {
                return Err(Fault::new(
                    "its \"drive\" is not the side that the base project drives on",
                ));
            }
            drive => document.drive = drive.unwrap_or(document.drive),
        }
        document.has_priority_to_the_right =
            (self.priority_to_the_right).unwrap_or(document.has_priority_to_the_right);
        let areas = self.areas.iter().map(|it| Feature {
            cover: Cover::Square,
            outline: it.outline.clone(),
            holes: it.holes.clone(),
            bars_riders: it.bars_riders,
        });
        Arc::make_mut(&mut document.scenery).extend(self.scenery.iter().cloned().chain(areas));
        document.demand.walker_model = self.walker_model.unwrap_or(document.demand.walker_model);
        document.demand.riding = self.riding.unwrap_or(document.demand.riding);
        document.demand.conditions = self.conditions.unwrap_or(document.demand.conditions);
        if let Some(test_drive) = &self.test_drive {
            document.test_drive = test_drive.clone();
        }
        if let Some(Land { form, seed }) = self.land {
            if document.terrain.is_some() {
                return Err(Fault::new(
                    "it makes \"land\", but the project has terrain already",
                ));
            }
            document.add_land(form, seed);
            drape(document);
        }
        document.criteria.standard = self.standard.unwrap_or(document.criteria.standard);
        document.demand.per_hour =
            PerMode::from_fn(|mode| self.demand[mode].unwrap_or(document.demand.per_hour[mode]));
        document.demand.shares = self.shares.unwrap_or(document.demand.shares);
        document.demand.flows.extend(self.flows.iter().cloned());
        for (index, region) in self.regions.iter().enumerate() {
            region
                .validate()
                .map_err(|fault| Fault::new(format!("regions[{index}]: {fault}")))?;
        }
        document.validate().map_err(Fault::new)?;
        for region in &self.regions {
            document.add_region(region.clone());
        }
        follow_regions(document, &self.regions);
        Ok(())
    }

    fn unused(&self) -> Vec<String> {
        let in_strokes = self.strokes.iter().flat_map(|stroke| stroke.unknown.keys());
        let unknown: std::collections::BTreeSet<&String> =
            self.unknown.keys().chain(in_strokes).collect();
        let unknown = unknown
            .into_iter()
            .map(|key| format!("the key {key:?} is unknown, and was ignored"));
        unknown.collect()
    }
}
