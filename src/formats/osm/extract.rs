//! What matters to us of a map, in a form that no file syntax shows through.

use rayon::prelude::*;

use super::crop::{Crop, is_on_earth};
use super::tags::Tags;
use crate::geometry::Point;

/// OpenStreetMap keeps positions in whole units of this many to the degree.
pub const UNITS_PER_DEGREE: f64 = 1e7;

#[derive(Clone, Debug, Default)]
pub struct Way {
    pub id: i64,
    pub nodes: Vec<i64>,
    pub tags: Tags,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Node,
    Way,
    Relation,
}

impl Kind {
    pub fn named(name: &str) -> Self {
        match name {
            "node" => Self::Node,
            "way" => Self::Way,
            _ => Self::Relation,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Relation {
    pub id: i64,
    /// Each with its role.
    pub members: Vec<(Kind, i64, Box<str>)>,
    pub tags: Tags,
}

impl Relation {
    pub fn ids(&self, kind: Kind, roles: &[&str]) -> impl Iterator<Item = i64> {
        self.members
            .iter()
            .filter(move |it| it.0 == kind && roles.contains(&&*it.2))
            .map(|it| it.1)
    }

    pub fn ways(&self) -> impl Iterator<Item = i64> {
        self.members
            .iter()
            .filter(|it| it.0 == Kind::Way)
            .map(|it| it.1)
    }
}

#[derive(Default)]
pub struct Extract {
    pub nodes: Vec<(i64, [i32; 2])>,
    /// The tags of the nodes that are signs, signals, crossings or barriers.
    pub marks: Vec<(i64, Tags)>,
    pub ways: Vec<Way>,
    pub relations: Vec<Relation>,
}

/// Whole units, or `None` off the Earth.
pub fn to_units(lonlat: Point) -> Option<[i32; 2]> {
    is_on_earth(lonlat).then(|| (lonlat * UNITS_PER_DEGREE).round().as_ivec2().into())
}

pub fn to_degrees(units: [i32; 2]) -> Point {
    Point::from(units.map(f64::from)) / UNITS_PER_DEGREE
}

impl Extract {
    pub fn merged(mut self, other: Self) -> Self {
        self.nodes.extend(other.nodes);
        self.marks.extend(other.marks);
        self.ways.extend(other.ways);
        self.relations.extend(other.relations);
        self
    }

    /// Must come before any look-up. It also makes the order of the file irrelevant.
    pub fn sorted(mut self) -> Self {
        self.nodes.par_sort();
        self.nodes.dedup_by_key(|node| node.0);
        self.marks.sort_by_key(|mark| mark.0);
        self.marks.dedup_by_key(|mark| mark.0);
        self.ways.par_sort_by_key(|way| way.id);
        self.ways.dedup_by_key(|way| way.id);
        self.relations.sort_by_key(|relation| relation.id);
        self.relations.dedup_by_key(|relation| relation.id);
        self
    }

    pub fn lonlat(&self, node: i64) -> Option<Point> {
        let index = self.nodes.binary_search_by_key(&node, |node| node.0).ok()?;
        Some(to_degrees(self.nodes[index].1))
    }

    /// The same, of a node that is within `crop`.
    pub fn lonlat_within(&self, node: i64, crop: Option<Crop>) -> Option<Point> {
        self.lonlat(node)
            .filter(|&lonlat| crop.is_none_or(|crop| crop.0.contains(lonlat)))
    }

    pub fn way(&self, id: i64) -> Option<&Way> {
        Some(&self.ways[self.ways.binary_search_by_key(&id, |way| way.id).ok()?])
    }

    pub fn highways(&self) -> impl Iterator<Item = &Way> {
        self.ways
            .iter()
            .filter(|way| way.tags.get("highway").is_some())
    }

    /// The median position, which a few far-flung ways do not move.
    pub fn middle_of_roads(&self, crop: Option<Crop>) -> Option<Point> {
        let starts = self.highways().filter_map(|way| {
            way.nodes
                .iter()
                .find_map(|&node| self.lonlat_within(node, crop))
        });
        let (lons, lats): (Vec<f64>, Vec<f64>) = starts.map(|lonlat| (lonlat.x, lonlat.y)).unzip();
        let median = |mut values: Vec<f64>| {
            let middle = values.len().checked_sub(1)?.div_ceil(2);
            Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
        };
        Some(Point::new(median(lons)?, median(lats)?))
    }
}
