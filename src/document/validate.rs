//! The rules that every document keeps, which the rest of the program relies on.

use std::ops::RangeInclusive;

use super::ids::MAX_ID;
use super::test_drive::{MAX_HAZARDS_PER_KM, MAX_SENSORS, Sensor, TestDrive};
use super::{
    Document, End, Flow, MAX_TRIPS_PER_HOUR, Mode, Outline, Parameter, Rates, Region, Riding, Road,
    Shares, SignalPlan, SignalStage, Sketch,
};
use crate::geometry::Point;

/// Covers every projected coordinate system on Earth.
pub const MAX_COORDINATE_M: f64 = 5e7;

/// The longest single road, from junction to junction.
pub const MAX_ROAD_LENGTH_M: f64 = 500_000.0;

/// How far a road may end from its node.
const NODE_GAP_M: f64 = 0.1;

/// No segment of road winds further. It bounds the work of flattening one.
const MAX_SEGMENT_TURN_RAD: f64 = 200.0;

const HEIGHTS_M: RangeInclusive<f64> = -1e5..=1e5;

fn within(name: &str, value: f64, range: RangeInclusive<f64>) -> Result<(), String> {
    let low = range.start();
    let high = range.end();
    ensure(range.contains(&value), || {
        format!("{name} is {value:?}, but must be from {low} to {high}")
    })
}

fn ensure(holds: bool, fault: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault()) }
}

fn on_earth<'a>(name: &str, points: impl IntoIterator<Item = &'a Point>) -> Result<(), String> {
    let mut numbers = points.into_iter().flat_map(|point| point.to_array());
    numbers.try_for_each(|number| within(name, number, -MAX_COORDINATE_M..=MAX_COORDINATE_M))
}

pub fn validate_speed(speed_kmh: f64) -> Result<(), String> {
    within("speed_kmh", speed_kmh, 1.0..=400.0)
}

impl Document {
    /// Names the first thing that is unusable, in a document that came from outside.
    pub(crate) fn validate(&self) -> Result<(), String> {
        let ids = self
            .nodes
            .keys()
            .map(|id| id.0)
            .chain(self.roads.keys().map(|id| id.0))
            .chain(self.regions.keys().map(|id| id.0));
        let counted = ids.max().unwrap_or(0) <= self.last_id && self.last_id <= MAX_ID;
        ensure(counted, || "last_id does not follow the ids in use".into())?;
        let is_shared = self
            .nodes
            .keys()
            .any(|node| self.roads.contains_key(&super::RoadId(node.0)));
        ensure(!is_shared, || "a node and a road have the same id".into())?;
        on_earth(
            "a place in the import report",
            self.report
                .iter()
                .flat_map(|it| &it.places)
                .map(|place| &place.1),
        )?;
        for rate in self.criteria.rates.clone().each_mut() {
            within("a rate", *rate, Rates::RANGE)?;
        }
        for node in self.nodes.values() {
            on_earth("a node's position", [&node.position])?;
            within("a node's height_m", node.height_m, HEIGHTS_M)?;
        }
        for (id, road) in self.roads.iter() {
            self.validate_road(road)
                .map_err(|fault| format!("road {id}: {fault}"))?;
        }
        for (id, rules) in self.rules.iter() {
            (rules.signal.validate())
                .map_err(|fault| format!("the signals at node {id}: {fault}"))?;
        }
        for feature in self.scenery.iter() {
            ensure(feature.outline.len() >= 3, || {
                "a scenery outline needs three points".into()
            })?;
            on_earth("a scenery outline", feature.rings().flatten())?;
        }
        for region in self.regions.values() {
            region.validate()?;
        }
        if let Some(underlay) = &self.underlay {
            on_earth("the picture's centre", [&underlay.centre])?;
            within("the picture's opacity", underlay.opacity.into(), 0.0..=1.0)?;
            for size_m in underlay.size_m.to_array() {
                within("the picture's size", size_m, 1e-6..=MAX_COORDINATE_M)?;
            }
        }
        for mode in Mode::ALL {
            within(
                "demand",
                self.demand.per_hour[mode],
                0.0..=MAX_TRIPS_PER_HOUR,
            )?;
        }
        within("hour", self.demand.conditions.hour, 0.0..=24.0)?;
        validate_test_drive(&self.test_drive)?;
        on_earth("a counter", &self.counters)?;
        validate_shares(self.demand.shares)?;
        self.demand.riding.validate()?;
        self.demand.flows.iter().try_for_each(validate_flow)
    }

    fn validate_road(&self, road: &Road) -> Result<(), String> {
        validate_speed(road.traits.speed_kmh)?;
        within(
            "the number of lanes",
            road.traits.lanes.0.len() as f64,
            1.0..=40.0,
        )?;
        for lane in &road.traits.lanes.0 {
            within("width_m", lane.width_m, 0.5..=50.0)?;
        }
        within("heading_rad", road.plan.start.heading_rad, -1e6..=1e6)?;
        for segment in &road.plan.segments {
            within("length_m", segment.length_m, 1e-9..=MAX_ROAD_LENGTH_M)?;
            let turn_rad = segment.max_curvature() * segment.length_m;
            within("a segment's turn", turn_rad, 0.0..=MAX_SEGMENT_TURN_RAD)?;
        }
        within("the length", road.length_m(), 1e-3..=MAX_ROAD_LENGTH_M)?;
        ensure(road.profile.0.len() >= 2, || {
            "the profile needs two heights".into()
        })?;
        for &height_m in &road.profile.0 {
            within("a height", height_m, HEIGHTS_M)?;
        }
        let mut reached_m = 0.0;
        for span in &road.spans {
            within(
                "a span's from_m",
                span.from_m,
                reached_m - 1e-6..=road.length_m(),
            )?;
            within(
                "a span's to_m",
                span.to_m,
                span.from_m..=road.length_m() + 1e-3,
            )?;
            reached_m = span.to_m;
        }
        for (end, pose) in End::BOTH
            .into_iter()
            .zip([road.plan.start, road.plan.end()])
        {
            let node = self
                .nodes
                .get(&road.node(end))
                .ok_or("one of its nodes is missing")?;
            let meets = node.position.distance(pose.position) <= NODE_GAP_M;
            ensure(meets, || "it does not reach its node".into())?;
        }
        let Some(sketch) = &road.sketch else {
            return Ok(());
        };
        ensure(sketch.guide.len() >= 2, || "its sketch has no guide".into())?;
        sketch.validate()
    }
}

impl Sketch {
    pub fn validate(&self) -> Result<(), String> {
        on_earth("a point", &self.guide)?;
        on_earth("a pin", &self.pins)?;
        within("metres_per_pixel", self.metres_per_pixel, 0.001..=10_000.0)?;
        for pin in &self.height_pins {
            on_earth("a height pin", [&pin.position])?;
            within("a pin's height_m", pin.height_m, HEIGHTS_M)?;
        }
        on_earth(
            "a structure's end",
            self.overrules.iter().flat_map(|it| &it.ends),
        )?;
        within("levelling", self.levelling, 0.0..=1.0)?;
        within("easing", self.easing, 0.0..=1.0)?;
        within(
            "max_deviation_m",
            self.max_deviation_m.unwrap_or(0.0),
            0.0..=MAX_COORDINATE_M,
        )?;
        within("max_grade", self.max_grade, 0.0..=10.0)
    }
}

impl SignalPlan {
    pub fn validate(&self) -> Result<(), String> {
        within("offset_s", self.offset_s, Self::OFFSET_RANGE_S)?;
        ensure(self.stages.len() <= Self::MAX_STAGES, || {
            format!("there are more than {} stages", Self::MAX_STAGES)
        })?;
        for (index, stage) in self.stages.iter().enumerate() {
            let name = |field: &str| format!("stages[{index}].{field}");
            within(&name("green_s"), stage.green_s, SignalStage::GREEN_RANGE_S)?;
            within(&name("amber_s"), stage.amber_s, SignalStage::CHANGE_RANGE_S)?;
            within(
                &name("all_red_s"),
                stage.all_red_s,
                SignalStage::CHANGE_RANGE_S,
            )?;
        }
        self.walk_times.map_or(Ok(()), |times| {
            within("walk_s", times.walk_s, SignalStage::GREEN_RANGE_S)?;
            within(
                "clearance_s",
                times.clearance_s,
                SignalStage::CHANGE_RANGE_S,
            )
        })
    }
}

impl Region {
    pub fn validate(&self) -> Result<(), String> {
        if let Outline::Polygon(polygon) = &self.outline {
            on_earth("a region's corner", polygon.corners())?;
            ensure(self.peak().1 > 0.0, || {
                "a region's polygon encloses no area".into()
            })?;
        }
        on_earth("a region's centre", [&self.peak().0])?;
        within("a region's radius", self.peak().1, 0.1..=MAX_ROAD_LENGTH_M)?;
        within("a region's weight", self.weight, -1.0..=1.0)
    }
}

impl Riding {
    pub fn validate(&self) -> Result<(), String> {
        Mode::ALL
            .into_iter()
            .flat_map(Parameter::of)
            .try_for_each(|it| within(it.name, it.value(*self), it.range.clone()))
    }
}

fn validate_shares(
    Shares {
        vans,
        lorries,
        buses,
        groups,
        hurried,
        aggressive,
    }: Shares,
) -> Result<(), String> {
    let named = [
        ("vans", vans),
        ("lorries", lorries),
        ("buses", buses),
        ("groups", groups),
        ("hurried", hurried),
        ("aggressive", aggressive),
    ];
    named
        .into_iter()
        .try_for_each(|(name, share)| within(&format!("the share \"{name}\""), share, 0.0..=1.0))
}

fn validate_test_drive(drive: &TestDrive) -> Result<(), String> {
    on_earth("a stop of the test drive", &drive.stops)?;
    on_earth("a hazard", drive.hazards.iter().map(|it| &it.at))?;
    within(
        "hazards_per_km",
        drive.hazards_per_km,
        0.0..=MAX_HAZARDS_PER_KM,
    )?;
    within(
        "the number of sensors",
        drive.sensors.len() as f64,
        0.0..=MAX_SENSORS as f64,
    )?;
    drive.sensors.iter().try_for_each(|sensor| {
        Sensor::SETTINGS.into_iter().try_for_each(|it| {
            within(
                &format!("a sensor's {}", it.label.to_lowercase()),
                *(it.field)(&mut sensor.clone()),
                it.range,
            )
        })
    })
}

fn validate_flow(flow: &Flow) -> Result<(), String> {
    flow.shares.map_or(Ok(()), validate_shares)?;
    on_earth("a flow's end", [&flow.from, &flow.to])?;
    within("a flow's radius_m", flow.radius_m, 0.0..=1e5)?;
    within("a flow's per_hour", flow.per_hour, 0.0..=MAX_TRIPS_PER_HOUR)
}
