//! What kind of road a way is.

use super::extract::Way;
use super::notes::Note;
use super::tags::{Tags, quantity};
use super::{access, lanes, roadside};
use crate::document::{
    CrossSection, Direction, DriveSide, Lane, LaneUse, Mode, Modes, RoadClass, RoadKind,
    RoadTraits, Structure,
};

const KMH_PER_MPH: f64 = 1.609_344;

/// Layers beyond this are mistakes.
const MAX_LAYER: i8 = 5;

/// The class, the usual speed in km/h and the usual access of a `highway` value that is a road.
fn usual(highway: &str) -> Option<(RoadClass, f64, Modes)> {
    let cars = Modes::only(Mode::Car);
    let walkers = Modes::only(Mode::Walk);
    Some(match highway {
        "motorway" => (RoadClass::Motorway, 110.0, cars),
        "motorway_link" => (RoadClass::Motorway, 60.0, cars),
        "trunk" => (RoadClass::Trunk, 80.0, Modes::ALL),
        "trunk_link" => (RoadClass::Trunk, 50.0, Modes::ALL),
        "primary" | "primary_link" => (RoadClass::Primary, 50.0, Modes::ALL),
        "secondary" | "secondary_link" => (RoadClass::Secondary, 50.0, Modes::ALL),
        "tertiary" | "tertiary_link" => (RoadClass::Tertiary, 50.0, Modes::ALL),
        "unclassified" | "road" => (RoadClass::Local, 40.0, Modes::ALL),
        "residential" => (RoadClass::Local, 30.0, Modes::ALL),
        "service" => (RoadClass::Service, 20.0, Modes::ALL),
        "living_street" => (RoadClass::Service, 15.0, Modes::ALL),
        "busway" | "bus_guideway" => (RoadClass::Service, 50.0, Modes::NONE),
        "path" | "track" => (RoadClass::Path, 20.0, Modes::RIDERS.or(walkers)),
        "cycleway" => (RoadClass::Path, 30.0, Modes::RIDERS),
        "footway" | "pedestrian" | "steps" | "bridleway" | "corridor" => {
            (RoadClass::Path, 15.0, walkers)
        }
        _ => return None,
    })
}

/// `None` if the way is no road: a platform, a plan, or the outline of a square.
pub fn road_traits(way: &Way, drive: DriveSide, notes: &mut Vec<Note>) -> Option<RoadTraits> {
    let tags = &way.tags;
    let (class, usual_kmh, usual_modes) =
        usual(tags.get("highway")?).filter(|_| !tags.is("area", &["yes"]))?;
    let mut access = access::modes(tags, usual_modes);
    if tags.is("highway", &["steps"]) {
        access = access.and(Modes::only(Mode::Walk));
    }
    let is_street = class > RoadClass::Path || access.contains(Mode::Car);
    let limits = ["maxspeed", "maxspeed:forward", "maxspeed:backward"].map(|key| tags.get(key));
    let zone = || {
        tags.first(&["maxspeed:type", "zone:maxspeed", "source:maxspeed"])
            .and_then(speed_kmh)
    };
    let limit_kmh = limits
        .iter()
        .flatten()
        .find_map(|text| speed_kmh(text))
        .or_else(zone);
    notes.push(if is_street {
        Note::Streets
    } else {
        Note::Paths
    });
    match limit_kmh {
        None if limits != [None; 3] => notes.push(Note::UnreadSpeed),
        None if is_street => notes.push(Note::UsualSpeed),
        _ => {}
    }
    let (structure, layer) = level(tags);
    let mut traits = RoadTraits {
        name: tags.first(&["name", "ref"]).map(str::to_owned),
        speed_kmh: limit_kmh.unwrap_or(usual_kmh),
        structure,
        layer,
        roundabout: access::is_roundabout(tags),
        has_steps: tags.is("highway", &["steps"]),
        ..of_path(way.id, access)
    };
    if is_street {
        let counts = lanes::counts(tags, class, notes);
        traits.class = class.max(RoadClass::Service);
        traits.has_footways_beside = roadside::has_separate_pavements(tags);
        traits.lanes = lanes::street(tags, &traits, counts, drive, notes);
        traits.kind = street_kind(tags, &traits, counts);
    } else {
        traits.lanes = lanes::path(tags, access, drive);
    }
    Some(traits)
}

/// Those of a plain path on the ground.
fn of_path(way: i64, access: Modes) -> RoadTraits {
    RoadTraits {
        kind: if access.has_riders() {
            RoadKind::Cycleway
        } else {
            RoadKind::Footway
        },
        class: RoadClass::Path,
        name: None,
        speed_kmh: 15.0,
        lanes: CrossSection(vec![Lane::PAVEMENT]),
        access,
        structure: Structure::Ground,
        layer: 0,
        roundabout: false,
        osm_ways: vec![way],
        street_m: 0,
        has_footways_beside: false,
        has_steps: false,
        is_restyled: false,
    }
}

fn street_kind(tags: &Tags, traits: &RoadTraits, counts: [usize; 2]) -> RoadKind {
    match traits.class {
        RoadClass::Motorway => RoadKind::Motorway,
        _ if tags.is("highway", &["living_street", "pedestrian"]) => RoadKind::Shared,
        _ if access::car_direction(tags) != Direction::Both => RoadKind::OneWay,
        _ if counts[0] + counts[1] >= 4 => RoadKind::Avenue,
        _ if traits.speed_kmh >= 70.0 && !traits.lanes.has(LaneUse::Walk) => RoadKind::Rural,
        _ => RoadKind::Street,
    }
}

pub fn level(tags: &Tags) -> (Structure, i8) {
    let layer = tags
        .get("layer")
        .and_then(|text| text.parse::<i8>().ok())
        .map(|layer| layer.clamp(-MAX_LAYER, MAX_LAYER));
    if tags.affirms("bridge") {
        (Structure::Bridge, layer.unwrap_or(1).max(1))
    } else if tags.affirms("tunnel") && !tags.is("tunnel", &["building_passage"]) {
        (Structure::Tunnel, layer.unwrap_or(-1).min(-1))
    } else {
        (Structure::Ground, layer.unwrap_or(0))
    }
}

/// Reads a number with its unit, or a zone such as `RO:urban`. Of a list, the lowest counts.
fn speed_kmh(text: &str) -> Option<f64> {
    let one = |text: &str| {
        let (number, unit) = quantity(text);
        let kmh = match unit.rsplit(':').next()? {
            "" | "km/h" | "kmh" | "kph" => number?,
            "mph" => number? * KMH_PER_MPH,
            "walk" | "living_street" => 7.0,
            "20" | "zone20" if unit.starts_with("GB") => 20.0 * KMH_PER_MPH,
            "nsl_restricted" => 30.0 * KMH_PER_MPH,
            "knots" => number? * 1.852,
            "20" | "zone20" => 20.0,
            "30" | "zone30" | "bicycle_road" => 30.0,
            "urban" => 50.0,
            "rural" => 90.0,
            "nsl_single" => 60.0 * KMH_PER_MPH,
            "nsl_dual" => 70.0 * KMH_PER_MPH,
            "motorway" | "none" => 130.0,
            _ => return None,
        };
        (3.0..=200.0).contains(&kmh).then_some(kmh)
    };
    text.split(';').filter_map(one).min_by(f64::total_cmp)
}
