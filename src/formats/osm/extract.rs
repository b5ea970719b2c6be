//! The nodes and ways of a map that matter to us, in a form that no file syntax shows through.

use std::str::FromStr;

use super::scenery;
use crate::geometry::{Bounds, Point};

/// OpenStreetMap keeps positions in whole units of this many to the degree.
const UNITS_PER_DEGREE: f64 = 1e7;

/// A box of longitude and latitude. What lies outside it is dropped while reading.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crop(Bounds);

impl FromStr for Crop {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers: Result<Vec<f64>, _> = text
            .split(',')
            .map(|number| number.trim().parse())
            .collect();
        let Ok(&[west, south, east, north]) = numbers.as_deref() else {
            return Err("give four numbers: west,south,east,north");
        };
        let (min, max) = (Point::new(west, south), Point::new(east, north));
        if !(min.cmplt(max).all() && is_on_earth(min) && is_on_earth(max)) {
            return Err("give degrees, with west less than east and south less than north");
        }
        Ok(Self(Bounds { min, max }))
    }
}

fn is_on_earth(lonlat: Point) -> bool {
    lonlat.x.abs() <= 180.0 && lonlat.y.abs() <= 90.0
}

#[derive(Clone, Debug, Default)]
pub struct Tags(Vec<(Box<str>, Box<str>)>);

impl Tags {
    pub fn push(&mut self, key: &str, value: &str) {
        self.0.push((key.trim().into(), value.trim().into()));
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.iter().find(|tag| *tag.0 == *key).map(|tag| &*tag.1)
    }

    /// The value of the first of `keys` that is there.
    pub fn first(&self, keys: &[&str]) -> Option<&str> {
        keys.iter().find_map(|key| self.get(key))
    }

    pub fn is(&self, key: &str, values: &[&str]) -> bool {
        self.get(key).is_some_and(|value| values.contains(&value))
    }

    /// Whether the key is there and says something other than no.
    pub fn affirms(&self, key: &str) -> bool {
        self.get(key).is_some_and(|value| value != "no")
    }
}

impl<'a> FromIterator<(&'a str, &'a str)> for Tags {
    fn from_iter<I: IntoIterator<Item = (&'a str, &'a str)>>(pairs: I) -> Self {
        let mut tags = Self::default();
        pairs
            .into_iter()
            .for_each(|(key, value)| tags.push(key, value));
        tags
    }
}

#[derive(Clone, Debug, Default)]
pub struct Way {
    pub id: i64,
    pub nodes: Vec<i64>,
    pub tags: Tags,
}

#[derive(Default)]
pub struct Extract {
    pub crop: Option<Crop>,
    nodes: Vec<(i64, [i32; 2])>,
    pub ways: Vec<Way>,
}

impl Extract {
    pub fn new(crop: Option<Crop>) -> Self {
        Self {
            crop,
            ..Self::default()
        }
    }

    pub fn add_node(&mut self, id: i64, lonlat: Point) {
        let units = (lonlat * UNITS_PER_DEGREE).round();
        if is_on_earth(lonlat)
            && self
                .crop
                .is_none_or(|crop| crop.0.contains(units / UNITS_PER_DEGREE))
        {
            self.nodes.push((id, units.as_ivec2().into()));
        }
    }

    pub fn add_way(&mut self, way: Way) {
        if way.tags.get("highway").is_some() || scenery::cover(&way.tags).is_some() {
            self.ways.push(way);
        }
    }

    pub fn merged(mut self, other: Self) -> Self {
        self.nodes.extend(other.nodes);
        self.ways.extend(other.ways);
        self
    }

    /// Must come before any look-up. It also makes the order of the file irrelevant.
    pub fn sort(&mut self) {
        self.nodes.sort_unstable();
        self.nodes.dedup_by_key(|node| node.0);
        self.ways.sort_by_key(|way| way.id);
        self.ways.dedup_by_key(|way| way.id);
    }

    pub fn lonlat(&self, node: i64) -> Option<Point> {
        let index = self.nodes.binary_search_by_key(&node, |node| node.0).ok()?;
        Some(Point::from(self.nodes[index].1.map(f64::from)) / UNITS_PER_DEGREE)
    }

    pub fn highways(&self) -> impl Iterator<Item = &Way> {
        self.ways
            .iter()
            .filter(|way| way.tags.get("highway").is_some())
    }

    /// The median position, which a few far-flung ways do not move.
    pub fn middle_of_roads(&self) -> Option<Point> {
        let starts = self
            .highways()
            .filter_map(|way| way.nodes.iter().find_map(|&node| self.lonlat(node)));
        let (lons, lats): (Vec<f64>, Vec<f64>) = starts.map(|lonlat| (lonlat.x, lonlat.y)).unzip();
        let median = |mut values: Vec<f64>| {
            values.sort_by(f64::total_cmp);
            values.get(values.len() / 2).copied()
        };
        Some(Point::new(median(lons)?, median(lats)?))
    }
}
