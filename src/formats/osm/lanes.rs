//! A way's cross-section, from its tags and what is usual for its class.

use super::access::{car_direction, is_roundabout, rider_direction};
use super::extract::Tags;
use crate::document::{
    CrossSection, Direction, DriveSide, Lane, Mode, Modes, RoadClass, RoadTraits, Structure,
};

/// More than any toll plaza has.
const MAX_LANES: usize = 24;

/// A single lane that is used in both directions.
const SINGLE_TRACK_M: f64 = 3.6;

/// Each direction of a path that riders use.
const PATH_LANE_M: f64 = 1.1;

/// Above this speed a road is taken to be out of town, and to have no pavements.
const TOWN_SPEED_KMH: f64 = 65.0;

/// A way that is closed to motor vehicles.
pub fn path(tags: &Tags, access: Modes, drive: DriveSide) -> CrossSection {
    let footway = Lane::walk(if tags.is("highway", &["pedestrian"]) {
        4.0
    } else {
        2.0
    });
    if !access.has_riders() {
        return CrossSection(vec![footway]);
    }
    let ways = rider_direction(tags).ways();
    let lane = |&direction: &Direction| match ways.len() {
        1 => Lane::bike(direction),
        _ => Lane {
            width_m: PATH_LANE_M,
            ..Lane::bike(direction)
        },
    };
    let beside = access.contains(Mode::Walk).then_some(footway);
    CrossSection::for_side(ways.iter().rev().map(lane).chain(beside).collect(), drive)
}

/// The numbers of lanes backward and forward, or `None` if the tags give unusable ones. A total of
/// one on a two-way road gives none each way: they share it.
pub fn counts(tags: &Tags, class: RoadClass) -> Option<[usize; 2]> {
    let count = |key| match tags.get(key) {
        Some(text) => text
            .split(';')
            .next()?
            .trim()
            .parse()
            .ok()
            .filter(|&count| count <= MAX_LANES)
            .map(Some),
        None => Some(None),
    };
    let (total, backward, forward) = (
        count("lanes")?,
        count("lanes:backward")?,
        count("lanes:forward")?,
    );
    let usual = usual_counts(tags, class);
    let rest = |other: usize| total.map_or(1, |total: usize| total.saturating_sub(other));
    Some(match (car_direction(tags), backward, forward) {
        (Direction::Forward, ..) => [0, forward.or(total).unwrap_or(usual[1]).max(1)],
        (Direction::Backward, ..) => [backward.or(total).unwrap_or(usual[0]).max(1), 0],
        (Direction::Both, ..) if total == Some(1) => [0, 0],
        (Direction::Both, Some(backward), Some(forward)) => [backward.max(1), forward.max(1)],
        (Direction::Both, Some(backward), None) => [backward.max(1), rest(backward).max(1)],
        (Direction::Both, None, Some(forward)) => [rest(forward).max(1), forward.max(1)],
        (Direction::Both, None, None) => total.map_or(usual, |total| {
            [(total / 2).max(1), total.div_ceil(2).max(1)]
        }),
    })
}

pub fn usual_counts(tags: &Tags, class: RoadClass) -> [usize; 2] {
    let each = if class == RoadClass::Motorway && !tags.is("highway", &["motorway_link"]) {
        2
    } else {
        1
    };
    match car_direction(tags) {
        Direction::Forward => [0, each],
        Direction::Backward => [each, 0],
        Direction::Both => [each, each],
    }
}

/// A way that is built for motor vehicles. `traits` has everything but its lanes.
pub fn street(
    tags: &Tags,
    traits: &RoadTraits,
    [backward, forward]: [usize; 2],
    drive: DriveSide,
) -> CrossSection {
    let width_m = match traits.class {
        RoadClass::Path | RoadClass::Service => 2.6,
        RoadClass::Local => 2.9,
        RoadClass::Motorway | RoadClass::Trunk => 3.5,
        _ => 3.1,
    };
    let mut cars = vec![Lane::car(Direction::Backward, width_m); backward];
    cars.extend(vec![Lane::car(Direction::Forward, width_m); forward]);
    if cars.is_empty() {
        cars.push(Lane::car(Direction::Both, SINGLE_TRACK_M));
    }
    let cars = CrossSection::for_side(cars, drive).0;
    let [left, right] = [DriveSide::Left, DriveSide::Right].map(|side| {
        // The direction of the traffic that keeps to this side of the way.
        let kept_by = if side == drive {
            Direction::Forward
        } else {
            Direction::Backward
        };
        let side = Side {
            tags,
            name: if side == DriveSide::Left {
                "left"
            } else {
                "right"
            },
            kept_by,
        };
        let cycle_lane = side.cycle_lane().filter(|_| traits.access.has_riders());
        cycle_lane
            .into_iter()
            .chain(side.has_pavement(traits).then_some(Lane::PAVEMENT))
    });
    CrossSection(left.rev().chain(cars).chain(right).collect())
}

/// Whether walkers have ways of their own beside this one, and no pavement on it.
pub fn has_separate_pavements(tags: &Tags) -> bool {
    let sides =
        ["left", "right"].map(|name| sided(tags, "sidewalk", name).or(tags.get("sidewalk")));
    sides.contains(&Some("separate"))
        && sides
            .iter()
            .all(|side| matches!(side, None | Some("separate" | "no" | "none")))
}

fn sided<'a>(tags: &'a Tags, key: &str, side: &str) -> Option<&'a str> {
    tags.first(&[&format!("{key}:{side}"), &format!("{key}:both")])
}

/// The left or the right of a way, looking along it.
struct Side<'a> {
    tags: &'a Tags,
    name: &'static str,
    kept_by: Direction,
}

impl Side<'_> {
    fn is_kept_by_cars(&self) -> bool {
        car_direction(self.tags).ways().contains(&self.kept_by)
    }

    fn cycle_lane(&self) -> Option<Lane> {
        let riders = rider_direction(self.tags);
        if !self.is_kept_by_cars() && riders == Direction::Both {
            return Some(Lane {
                width_m: PATH_LANE_M,
                ..Lane::bike(self.kept_by)
            });
        }
        let unsided = self.tags.get("cycleway").filter(|_| self.is_kept_by_cars());
        let marked = matches!(
            sided(self.tags, "cycleway", self.name).or(unsided),
            Some("lane" | "track")
        );
        marked.then(|| {
            Lane::bike(if riders == Direction::Both {
                self.kept_by
            } else {
                riders
            })
        })
    }

    fn has_pavement(&self, traits: &RoadTraits) -> bool {
        if let Some(value) = sided(self.tags, "sidewalk", self.name).or(self.tags.get("sidewalk")) {
            return ["yes", "both", self.name].contains(&value);
        }
        let in_town = (RoadClass::Local..=RoadClass::Trunk).contains(&traits.class)
            && traits.speed_kmh <= TOWN_SPEED_KMH;
        // The off side of a main one-way road is most often a median, and that of a ring its island.
        let has_off_side = traits.class == RoadClass::Local && !is_roundabout(self.tags);
        in_town
            && traits.access.contains(Mode::Walk)
            && traits.structure != Structure::Tunnel
            && (has_off_side || self.is_kept_by_cars())
    }
}
