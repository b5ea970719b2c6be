//! The unbroken parts of a map's ways, each with its traits.

use rayon::prelude::*;

use super::extract::Way;
use super::map::{Map, Spot};
use super::notes::{Note, Notes};
use super::scenery;
use super::traits::road_traits;
use crate::document::RoadTraits;
use crate::geometry::Point;

/// A part of a way in which no node is missing. It has at least two.
pub struct Run {
    pub traits: RoadTraits,
    pub spots: Vec<Spot>,
}

impl Run {
    pub fn way(&self) -> i64 {
        self.traits.osm_ways[0]
    }

    pub fn middle(&self) -> Point {
        let half = self.spots.len() / 2;
        self.spots[half - 1].1.midpoint(self.spots[half].1)
    }
}

pub fn of_highways(map: &Map, notes: &mut Notes) -> Vec<Run> {
    let is_line = |way: &&Way| {
        way.tags.get("highway").is_some()
            && !(way.tags.is("area", &["yes"]) && scenery::cover(&way.tags).is_some())
    };
    let ways: Vec<&Way> = map.extract.ways.par_iter().filter(is_line).collect();
    let read: Vec<(Vec<Run>, Vec<Note>)> = ways.par_iter().map(|way| of_way(map, way)).collect();
    let mut all = Vec::with_capacity(ways.len());
    for (way, (runs, found)) in ways.into_iter().zip(read) {
        let position = runs
            .first()
            .map(Run::middle)
            .or_else(|| map.position_of(way.id));
        for note in found {
            notes.add(note, way.id, position);
        }
        all.extend(runs);
    }
    all
}

fn of_way(map: &Map, way: &Way) -> (Vec<Run>, Vec<Note>) {
    let mut notes = Vec::new();
    let Some(traits) = road_traits(way, map.drive, &mut notes) else {
        return (Vec::new(), vec![Note::NoRoad]);
    };
    let spots: Vec<Option<Spot>> = way.nodes.iter().map(|&node| map.spot(node)).collect();
    let parts = spots.split(Option::is_none).filter(|part| part.len() > 1);
    let runs: Vec<Run> = parts
        .map(|part| Run {
            traits: traits.clone(),
            spots: part.iter().flatten().copied().collect(),
        })
        .collect();
    if runs.is_empty() {
        notes.clear();
    }
    match (map.crop, spots.contains(&None)) {
        (None, true) => notes.push(Note::MissingNodes),
        (None, false) if runs.is_empty() => notes.push(Note::NoShape),
        _ => {}
    }
    (runs, notes)
}
