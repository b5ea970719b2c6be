//! A way's cross-section, from its tags and what is usual for its class.

use super::access::{car_direction, rider_direction};
use super::notes::Note;
use super::roadside::{PATH_LANE_M, Side};
use super::tags::{Tags, length_m};
use crate::document::{
    CrossSection, Direction, DriveSide, Lane, LaneUse, Mode, Modes, RoadClass, RoadTraits, Turn,
    Turns,
};

/// More than any toll plaza has.
const MAX_LANES: usize = 24;

/// A single lane that is used in both directions.
const SINGLE_TRACK_M: f64 = 3.6;

/// Two cars can just pass each other in lanes of this width.
const NARROWEST_CAR_LANE_M: f64 = 2.4;

/// A mapped width never makes a lane wider than this.
const WIDEST_CAR_LANE_M: f64 = 5.0;

/// A mapped width never makes a footway narrower than this.
const NARROWEST_FOOTWAY_M: f64 = 1.2;

/// A mapped width never makes a footway wider than this.
const WIDEST_FOOTWAY_M: f64 = 12.0;

const WAYS: [(Direction, &str); 2] = [
    (Direction::Backward, "backward"),
    (Direction::Forward, "forward"),
];

/// From kerb to kerb.
pub fn mapped_width_m(tags: &Tags) -> Option<f64> {
    tags.first(&["width:carriageway", "width", "est_width"])
        .and_then(length_m)
}

/// A way that is closed to motor vehicles.
pub fn path(tags: &Tags, access: Modes, drive: DriveSide) -> CrossSection {
    let ways = if access.has_riders() {
        rider_direction(tags).ways()
    } else {
        &[]
    };
    let lane = |&direction: &Direction| match ways.len() {
        1 => Lane::bike(direction),
        _ => Lane::new(LaneUse::Bike, direction, PATH_LANE_M),
    };
    let mut lanes: Vec<Lane> = ways.iter().rev().map(lane).collect();
    let usual_m = if tags.is("highway", &["pedestrian"]) {
        4.0
    } else {
        2.0
    };
    let left_m = mapped_width_m(tags).map_or(usual_m, |width_m| {
        width_m - lanes.iter().map(|it| it.width_m).sum::<f64>()
    });
    if ways.is_empty() || access.contains(Mode::Walk) {
        lanes.push(Lane::walk(
            left_m.clamp(NARROWEST_FOOTWAY_M, WIDEST_FOOTWAY_M),
        ));
    }
    CrossSection::for_side(lanes, drive)
}

/// The value of `key` for one direction. On a one-way road it needs no suffix.
fn directed<'a>(
    tags: &'a Tags,
    key: &str,
    (direction, suffix): (Direction, &str),
) -> Option<&'a str> {
    tags.joined(&[key, suffix])
        .or_else(|| tags.get(key).filter(|_| car_direction(tags) == direction))
}

/// The numbers of lanes backward and forward. A total of one on a two-way road gives none each way:
/// they share it.
pub fn counts(tags: &Tags, class: RoadClass, notes: &mut Vec<Note>) -> [usize; 2] {
    let texts = [
        "lanes",
        "lanes:backward",
        "lanes:forward",
        "lanes:both_ways",
    ]
    .map(|key| tags.get(key));
    let numbers = texts.map(|text| {
        text?
            .split(';')
            .next()?
            .trim()
            .parse()
            .ok()
            .filter(|&count: &usize| count <= MAX_LANES)
    });
    if numbers.map(|it| it.is_some()) != texts.map(|it| it.is_some()) {
        notes.push(Note::UnreadLanes);
    }
    let [total, backward, forward, middle] = numbers;
    let arrowed = WAYS.map(|way| {
        Some(
            directed(tags, "turn:lanes", way)?
                .split('|')
                .count()
                .min(MAX_LANES),
        )
        .filter(|_| total.is_none())
    });
    let total = total.map(|total| total.saturating_sub(middle.unwrap_or(0)));
    let backward = backward.or(arrowed[0]);
    let forward = forward.or(arrowed[1]);
    if texts == [None; 4] && arrowed == [None; 2] {
        notes.push(Note::UsualLanes);
    }
    let usual = if class == RoadClass::Motorway && !tags.is("highway", &["motorway_link"]) {
        2
    } else {
        1
    };
    let rest = |other: Option<usize>| {
        total.map_or(usual, |total| total.saturating_sub(other.unwrap_or(0)))
    };
    let is_narrow = total == Some(1)
        || total.is_none()
            && mapped_width_m(tags)
                .is_some_and(|width_m| width_m < 2.0 * NARROWEST_CAR_LANE_M - 0.5);
    match (car_direction(tags), backward, forward) {
        (Direction::Forward, ..) => [0, forward.unwrap_or(rest(backward)).max(1)],
        (Direction::Backward, ..) => [backward.unwrap_or(rest(forward)).max(1), 0],
        _ if is_narrow => [0, 0],
        (_, None, None) => total.map_or([usual; 2], |total| {
            [(total / 2).max(1), total.div_ceil(2).max(1)]
        }),
        _ => [
            backward.unwrap_or(rest(forward)).max(1),
            forward.unwrap_or(rest(backward)).max(1),
        ],
    }
}

/// A way that is built for motor vehicles. `traits` has everything but its lanes.
pub fn street(
    tags: &Tags,
    traits: &RoadTraits,
    counts: [usize; 2],
    drive: DriveSide,
    notes: &mut Vec<Note>,
) -> CrossSection {
    let width_m = match traits.class {
        RoadClass::Path | RoadClass::Service => 2.6,
        RoadClass::Local => 2.9,
        RoadClass::Motorway | RoadClass::Trunk => 3.5,
        _ => 3.1,
    };
    let [mut backward, forward] = [0, 1].map(|way| {
        one_way(
            tags,
            WAYS[way],
            vec![Lane::car(WAYS[way].0, width_m); counts[way]],
            drive,
            notes,
        )
    });
    backward.reverse();
    let mut cars = if drive == DriveSide::Right {
        [backward, forward]
    } else {
        [forward, backward]
    }
    .concat();
    if cars.is_empty() {
        cars.push(Lane::car(Direction::Both, SINGLE_TRACK_M));
    }
    if tags.is("highway", &["busway", "bus_guideway"]) && !traits.access.contains(Mode::Car) {
        for lane in &mut cars {
            lane.usage = LaneUse::Bus;
        }
    }
    let [left, right] =
        [DriveSide::Left, DriveSide::Right].map(|side| Side::new(tags, side, drive).lanes(traits));
    let mut section = CrossSection(left.into_iter().rev().chain(cars).chain(right).collect());
    if let Some(width_m) = mapped_width_m(tags)
        && !widen_to(&mut section, width_m)
    {
        notes.push(Note::UnreadWidth);
    }
    section
}

/// Shares out a width from kerb to kerb among the lanes for motor vehicles. Says whether they fit.
pub fn widen_to(section: &mut CrossSection, width_m: f64) -> bool {
    let is_motor = |lane: &Lane| matches!(lane.usage, LaneUse::Car | LaneUse::Bus);
    let count = section.0.iter().filter(|lane| is_motor(lane)).count() as f64;
    let more_m = (width_m - 2.0 * section.kerb_m()) / count;
    let mut fits = true;
    for lane in section.0.iter_mut().filter(|lane| is_motor(lane)) {
        fits &= lane.width_m + more_m >= NARROWEST_CAR_LANE_M;
        lane.width_m =
            ((lane.width_m + more_m).clamp(NARROWEST_CAR_LANE_M, WIDEST_CAR_LANE_M) * 20.0).round()
                / 20.0;
    }
    fits
}

/// Gives the lanes of one direction, from its drivers' left, their arrows and their buses.
fn one_way(
    tags: &Tags,
    way: (Direction, &str),
    mut lanes: Vec<Lane>,
    drive: DriveSide,
    notes: &mut Vec<Note>,
) -> Vec<Lane> {
    let count = lanes.len();
    let listed = |key| directed(tags, key, way).map(|text| text.split('|').collect::<Vec<_>>());
    match listed("turn:lanes") {
        Some(arrows) if arrows.len() == count => {
            for (lane, text) in lanes.iter_mut().zip(arrows) {
                lane.turns = turns(text, drive);
            }
        }
        Some(_) => notes.push(Note::UnreadTurns),
        None => {}
    }
    let side = Side::kept_by(tags, way.0, drive);
    let counted = ["lanes:bus", "lanes:psv"]
        .iter()
        .find_map(|key| directed(tags, key, way)?.parse::<usize>().ok());
    let at_kerb = counted.unwrap_or(side.has_bus_lane().into());
    let buses: Vec<usize> = match listed("bus:lanes")
        .or_else(|| listed("psv:lanes"))
        .filter(|list| list.len() == count)
    {
        Some(list) => (0..count)
            .filter(|&lane| list[lane] == "designated")
            .collect(),
        None if drive == DriveSide::Left => (0..count).take(at_kerb).collect(),
        None => (0..count).rev().take(at_kerb).collect(),
    };
    if buses.len() < count {
        for lane in buses {
            lanes[lane].usage = LaneUse::Bus;
        }
    }
    // Cars are never left without a lane: the bus lane is one more, as is one against a one-way
    // street.
    if at_kerb > 0
        && lanes.iter().all(|lane| lane.usage == LaneUse::Car)
        && (count > 0 || car_direction(tags) != Direction::Both)
    {
        lanes.insert(
            if drive == DriveSide::Left { 0 } else { count },
            Lane::new(LaneUse::Bus, way.0, 3.1),
        );
    }
    lanes
}

fn turns(text: &str, drive: DriveSide) -> Turns {
    let turn = |word: &str| match word.trim() {
        "left" | "slight_left" | "sharp_left" => Some(Turn::Left),
        "right" | "slight_right" | "sharp_right" => Some(Turn::Right),
        "through" => Some(Turn::Through),
        "reverse" => Some(if drive == DriveSide::Left {
            Turn::Right
        } else {
            Turn::Left
        }),
        _ => None,
    };
    text.split(';').filter_map(turn).collect::<Vec<_>>().into()
}
