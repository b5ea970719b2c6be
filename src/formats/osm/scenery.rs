//! Buildings, squares, water, woods and parks, from closed ways and multipolygons.

use rayon::prelude::*;

use super::access;
use super::extract::Kind;
use super::map::Map;
use super::notes::{Note, Notes};
use super::rings::chained;
use super::tags::Tags;
use crate::document::{Cover, Feature, Mode, Modes};
use crate::geometry::{Point, polyline};

/// An outline is closed by guessing only if that adds less than this share to its length.
const MAX_GUESSED: f64 = 0.4;

/// An outline in this many pieces or more is not closed by guessing.
const MAX_FRAGMENTS: usize = 200;

pub fn cover(tags: &Tags) -> Option<Cover> {
    if tags.is("location", &["underground"]) || tags.affirms("tunnel") {
        None
    } else if tags.is("highway", &["pedestrian", "footway"]) && tags.is("area", &["yes"]) {
        Some(Cover::Square)
    } else if tags.affirms("building") {
        Some(Cover::Building)
    } else if tags.is("natural", &["water"])
        || tags.is("waterway", &["riverbank", "dock"])
        || tags.is("landuse", &["reservoir", "basin"])
    {
        Some(Cover::Water)
    } else if tags.is("natural", &["wood"]) || tags.is("landuse", &["forest"]) {
        Some(Cover::Wood)
    } else if tags.is("leisure", &["park", "garden", "pitch", "golf_course"])
        || tags.is(
            "landuse",
            &[
                "grass",
                "meadow",
                "recreation_ground",
                "village_green",
                "cemetery",
            ],
        )
    {
        Some(Cover::Park)
    } else {
        None
    }
}

pub fn relation_cover(tags: &Tags) -> Option<Cover> {
    let is_square = tags.is("highway", &["pedestrian", "footway"]);
    cover(tags)
        .or(is_square.then_some(Cover::Square))
        .filter(|_| tags.is("type", &["multipolygon"]))
}

/// A ring without its last node, which repeats the first. Each node is an id, and a longitude and
/// latitude.
type Ring = Vec<(i64, Point)>;

pub fn areas(map: &Map, notes: &mut Notes) -> Vec<Feature> {
    let of_ways = map.extract.ways.par_iter().filter_map(|way| {
        let cover = cover(&way.tags).filter(|_| way.nodes.first() == way.nodes.last())?;
        Some((
            way.id,
            cover,
            assemble(map, cover, &way.tags, [vec![&way.nodes], Vec::new()]),
            Some(way.id),
        ))
    });
    let of_relations = map.extract.relations.par_iter().filter_map(|relation| {
        let ways = |roles| {
            relation
                .ids(Kind::Way, roles)
                .filter_map(|id| map.extract.way(id))
                .map(|way| &way.nodes[..])
                .collect()
        };
        let cover = relation_cover(&relation.tags)?;
        let known = relation.ways().find(|&way| map.extract.way(way).is_some());
        Some((
            relation.id,
            cover,
            assemble(
                map,
                cover,
                &relation.tags,
                [ways(&["outer", ""]), ways(&["inner"])],
            ),
            known,
        ))
    });
    let mut all = Vec::new();
    for (id, cover, (areas, was_open), way) in of_ways.chain(of_relations).collect::<Vec<_>>() {
        let note = match cover {
            _ if areas.is_empty() => Note::BrokenArea,
            _ if was_open => Note::ClosedArea,
            Cover::Building => Note::Buildings,
            Cover::Square => Note::Squares,
            _ => Note::Land,
        };
        notes.add(
            note,
            id,
            areas
                .first()
                .map(|it| it.outline[0])
                .or_else(|| map.position_of(way?)),
        );
        all.extend(areas);
    }
    all
}

/// From its outer and its inner ways. Also says whether an outline had to be closed.
fn assemble(map: &Map, cover: Cover, tags: &Tags, ways: [Vec<&[i64]>; 2]) -> (Vec<Feature>, bool) {
    let [(mut outers, fragments), (inners, _)] = ways.map(|ways| rings(map, ways));
    let patched = closed(fragments).filter(|_| cover != Cover::Building);
    let was_open = patched.is_some();
    outers.extend(patched);
    let place = |ring: &Ring| {
        let lonlats = ring.iter().map(|node| node.1).collect();
        let lonlats = match map.crop {
            Some(crop) if cover != Cover::Building => crop.clip(lonlats),
            _ => lonlats,
        };
        // Whole centimetres are as exact as the map is, and halve the size of the project.
        let points: Option<Vec<Point>> = lonlats
            .into_iter()
            .map(|at| Some((map.projection.place(at)? * 100.0).round() / 100.0))
            .collect();
        points.filter(|points| points.len() >= 3)
    };
    let is_closed = cover == Cover::Square
        && !access::modes(tags, Modes::only(Mode::Walk)).contains(Mode::Walk);
    let area = |outer: &Ring| {
        let holds = (!inners.is_empty())
            .then(|| polyline::inside_test(&outer.iter().map(|node| node.1).collect::<Vec<_>>()));
        let holes = || {
            inners.iter().filter(|inner| {
                holds
                    .as_ref()
                    .is_some_and(|holds| inner.iter().take(3).any(|node| holds(node.1)))
            })
        };
        Some(Feature {
            cover: if is_closed { Cover::Yard } else { cover },
            outline: place(outer)?,
            holes: holes().filter_map(place).collect(),
            bars_riders: cover == Cover::Square
                && !access::modes(tags, Modes::only(Mode::Walk)).contains(Mode::Bike),
        })
    };
    (outers.iter().filter_map(area).collect(), was_open)
}

/// The whole rings that `ways` make, and the fragments of the others.
fn rings(map: &Map, ways: Vec<&[i64]>) -> (Vec<Ring>, Vec<Ring>) {
    let mut whole = Vec::new();
    let mut fragments = Vec::new();
    let lines = if let [only] = ways[..] {
        vec![only.to_vec()]
    } else {
        chained(ways, true)
    };
    for line in lines {
        let nodes: Vec<Option<(i64, Point)>> = line
            .iter()
            .map(|&id| Some((id, map.extract.lonlat(id)?)))
            .collect();
        match line.first() == line.last() && !nodes.contains(&None) {
            true => whole.push(nodes.into_iter().skip(1).flatten().collect()),
            false => fragments.extend(
                nodes
                    .split(Option::is_none)
                    .filter(|part| part.len() > 1)
                    .map(|part| part.iter().flatten().copied().collect()),
            ),
        }
    }
    (whole, fragments)
}

/// Joins each fragment to the nearest end of another, as the two banks of a river that a file cuts
/// off. `None` if the joins would be much of the outline.
fn closed(mut fragments: Vec<Ring>) -> Option<Ring> {
    let length = |ring: &Ring| {
        ring.windows(2)
            .map(|pair| pair[0].1.distance(pair[1].1))
            .sum::<f64>()
    };
    let known: f64 = fragments.iter().map(length).sum();
    let mut ring = fragments
        .pop()
        .filter(|_| fragments.len() < MAX_FRAGMENTS)?;
    while let Some(tip) = ring
        .last()
        .map(|node| node.1)
        .filter(|_| !fragments.is_empty())
    {
        let ends = fragments
            .iter()
            .enumerate()
            .flat_map(|(index, it)| [(index, false, it[0].1), (index, true, it[it.len() - 1].1)]);
        let (index, is_turned, _) =
            ends.min_by(|a, b| a.2.distance(tip).total_cmp(&b.2.distance(tip)))?;
        let mut next = fragments.swap_remove(index);
        if is_turned {
            next.reverse();
        }
        ring.extend(next);
    }
    (length(&ring) + ring[0].1.distance(ring[ring.len() - 1].1) < (1.0 + MAX_GUESSED) * known)
        .then_some(ring)
}
