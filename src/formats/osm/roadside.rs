//! What lies along one side of a street: a cycle lane, parking and a pavement.

use super::access::{car_direction, is_roundabout, rider_direction};
use super::tags::{Tags, length_m};
use crate::document::{
    Direction, DriveSide, Lane, LaneUse, Mode, RoadClass, RoadTraits, Structure,
};

/// Above this speed a road is taken to be out of town, and to have no pavements.
const TOWN_SPEED_KMH: f64 = 65.0;

/// Each direction of a path that riders use.
pub const PATH_LANE_M: f64 = 1.1;

/// The room that cars take when they park aslant or square to the kerb.
const DEEP_PARKING_M: f64 = 4.8;

/// Whether walkers have ways of their own beside this one.
pub fn has_separate_pavements(tags: &Tags) -> bool {
    [
        "sidewalk",
        "sidewalk:both",
        "sidewalk:left",
        "sidewalk:right",
    ]
    .iter()
    .any(|key| tags.is(key, &["separate"]))
}

/// The left or the right of a way, looking along it.
pub struct Side<'a> {
    tags: &'a Tags,
    name: &'static str,
    /// The direction of the traffic that keeps to it.
    kept_by: Direction,
}

impl<'a> Side<'a> {
    pub fn new(tags: &'a Tags, side: DriveSide, drive: DriveSide) -> Self {
        Self::kept_by(
            tags,
            if side == drive {
                Direction::Forward
            } else {
                Direction::Backward
            },
            drive,
        )
    }

    pub fn kept_by(tags: &'a Tags, kept_by: Direction, drive: DriveSide) -> Self {
        let is_left = (kept_by == Direction::Forward) == (drive == DriveSide::Left);
        Self {
            tags,
            name: if is_left { "left" } else { "right" },
            kept_by,
        }
    }

    fn get(&self, key: &str) -> Option<&'a str> {
        [self.name, "both"]
            .into_iter()
            .find_map(|side| self.tags.joined(&[key, side]))
    }

    fn detail(&self, key: &str, detail: &str) -> Option<&'a str> {
        let sided = [self.name, "both"]
            .into_iter()
            .find_map(|side| self.tags.joined(&[key, side, detail]));
        sided.or_else(|| self.tags.joined(&[key, detail]))
    }

    /// A key with no side speaks of each side that cars keep to.
    fn of_traffic(&self, key: &str) -> Option<&'a str> {
        self.get(key).or_else(|| {
            self.tags
                .get(key)
                .filter(|value| value.starts_with("opposite") != self.is_kept_by_cars())
        })
    }

    pub fn is_kept_by_cars(&self) -> bool {
        car_direction(self.tags).ways().contains(&self.kept_by)
    }

    fn sized(&self, key: &str, lane: Lane) -> Lane {
        let width_m = self
            .detail(key, "width")
            .and_then(length_m)
            .filter(|width_m| (1.0..=12.0).contains(width_m));
        Lane {
            width_m: width_m.unwrap_or(lane.width_m),
            ..lane
        }
    }

    /// Outwards from the traffic.
    pub fn lanes(&self, traits: &RoadTraits) -> Vec<Lane> {
        let mut lanes = if traits.access.has_riders() {
            self.cycle_lanes()
        } else {
            Vec::new()
        };
        if let Some(width_m) = self.parking_m() {
            lanes.insert(
                if self.has_cycle_track() {
                    0
                } else {
                    lanes.len()
                },
                Lane::new(LaneUse::Parking, self.kept_by, width_m),
            );
        }
        lanes.extend(
            self.has_pavement(traits)
                .then(|| self.sized("sidewalk", Lane::PAVEMENT)),
        );
        lanes
    }

    pub fn has_bus_lane(&self) -> bool {
        let wanted = if self.is_kept_by_cars() {
            "lane"
        } else {
            "opposite_lane"
        };
        self.of_traffic("busway") == Some(wanted)
            || self.is_kept_by_cars() && self.of_traffic("cycleway") == Some("share_busway")
    }

    pub fn has_cycle_track(&self) -> bool {
        matches!(
            self.of_traffic("cycleway"),
            Some("track" | "opposite_track")
        )
    }

    fn cycle_lanes(&self) -> Vec<Lane> {
        let riders = rider_direction(self.tags);
        let is_marked = self.has_cycle_track()
            || matches!(self.of_traffic("cycleway"), Some("lane" | "opposite_lane"));
        match (is_marked, riders) {
            (true, _) if self.detail("cycleway", "oneway") == Some("no") => {
                vec![Lane::new(LaneUse::Bike, Direction::Both, 2.0 * PATH_LANE_M)]
            }
            (true, Direction::Both) => vec![self.sized("cycleway", Lane::bike(self.kept_by))],
            (true, _) => vec![self.sized("cycleway", Lane::bike(riders))],
            (false, Direction::Both) if !self.is_kept_by_cars() => {
                vec![Lane::new(LaneUse::Bike, self.kept_by, PATH_LANE_M)]
            }
            (false, _) => Vec::new(),
        }
    }

    fn parking_m(&self) -> Option<f64> {
        let orientation = match (self.get("parking"), self.get("parking:lane")) {
            (Some("lane" | "street_side" | "yes"), _) => {
                self.detail("parking", "orientation").unwrap_or("parallel")
            }
            (None, Some(older)) => older,
            _ => return None,
        };
        match orientation {
            "parallel" | "marked" | "yes" => Some(Lane::parking(self.kept_by).width_m),
            "diagonal" | "perpendicular" => Some(DEEP_PARKING_M),
            _ => None,
        }
    }

    /// `None` where the tags are silent.
    pub fn mapped_pavement(&self) -> Option<bool> {
        self.get("sidewalk")
            .or(self.tags.get("sidewalk"))
            .map(|value| ["yes", "both", self.name].contains(&value))
    }

    fn has_pavement(&self, traits: &RoadTraits) -> bool {
        let in_town = (RoadClass::Local..=RoadClass::Trunk).contains(&traits.class)
            && traits.speed_kmh <= TOWN_SPEED_KMH;
        // The off side of a ring is its island, and that of a slip road most often is one.
        let has_off_side = !is_roundabout(self.tags)
            && !self
                .tags
                .get("highway")
                .is_some_and(|class| class.ends_with("_link"));
        let is_usual =
            in_town && traits.access.contains(Mode::Walk) && traits.structure != Structure::Tunnel;
        self.mapped_pavement()
            .unwrap_or(is_usual && (has_off_side || self.is_kept_by_cars()))
    }
}
