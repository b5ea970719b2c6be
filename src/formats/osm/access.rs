//! Who may use a way, and in which directions.

use super::tags::Tags;
use crate::document::{Direction, Mode, Modes};

const REFUSALS: [&str; 9] = [
    "no",
    "private",
    "agricultural",
    "forestry",
    "military",
    "emergency",
    "permit",
    "dismount",
    "use_sidepath",
];
const PERMISSIONS: [&str; 7] = [
    "yes",
    "designated",
    "permissive",
    "destination",
    "customers",
    "delivery",
    "official",
];

/// For each group of modes, the keys that name it, and then the general keys that can only
/// restrict it: `access=yes` does not open a footway to cars. The most specific comes first.
const KEYS: [(Modes, &[&str], &[&str]); 3] = [
    (
        Modes::only(Mode::Car),
        &["motorcar", "motor_vehicle"],
        &["vehicle", "access"],
    ),
    (Modes::RIDERS, &["bicycle"], &["vehicle", "access"]),
    (Modes::only(Mode::Walk), &["foot"], &["access"]),
];

/// The modes that may use a way whose class is usually open to `usual`.
pub fn modes(tags: &Tags, usual: Modes) -> Modes {
    let usual = if tags.is("motorroad", &["yes"]) {
        usual.and(Modes::only(Mode::Car))
    } else {
        usual
    };
    let open = KEYS.into_iter().map(|(modes, own, general)| {
        match (tags.first(own), tags.first(general)) {
            (Some(value), _) if PERMISSIONS.contains(&value) => modes,
            (Some(value), _) | (None, Some(value)) if REFUSALS.contains(&value) => Modes::NONE,
            _ => modes.and(usual),
        }
    });
    open.fold(Modes::NONE, Modes::or)
}

pub fn is_roundabout(tags: &Tags) -> bool {
    tags.is("junction", &["roundabout", "circular"])
}

fn direction(value: Option<&str>) -> Option<Direction> {
    match value? {
        "yes" | "true" | "1" => Some(Direction::Forward),
        "-1" | "reverse" => Some(Direction::Backward),
        "no" | "false" | "0" | "alternating" | "reversible" => Some(Direction::Both),
        _ => None,
    }
}

pub fn car_direction(tags: &Tags) -> Direction {
    let implied = is_roundabout(tags) || tags.is("highway", &["motorway", "motorway_link"]);
    direction(tags.get("oneway")).unwrap_or(if implied {
        Direction::Forward
    } else {
        Direction::Both
    })
}

pub fn rider_direction(tags: &Tags) -> Direction {
    let keys = ["cycleway", "cycleway:left", "cycleway:right"];
    let contraflow = keys.iter().any(|key| {
        tags.get(key)
            .is_some_and(|value| value.starts_with("opposite"))
    });
    let contraflow = contraflow
        || ["cycleway:left:oneway", "cycleway:right:oneway"]
            .iter()
            .any(|key| tags.is(key, &["-1"]));
    direction(tags.get("oneway:bicycle")).unwrap_or(if contraflow {
        Direction::Both
    } else {
        car_direction(tags)
    })
}
