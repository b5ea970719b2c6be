//! Reads the JSON that the Overpass API answers with.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::extract::{Crop, Extract, Way};
use crate::formats::error::Fault;
use crate::formats::json;
use crate::geometry::Point;

#[derive(Deserialize)]
struct Answer {
    elements: Vec<Element>,
}

#[derive(Deserialize)]
struct Element {
    #[serde(rename = "type")]
    kind: String,
    id: i64,
    lon: Option<f64>,
    lat: Option<f64>,
    #[serde(default)]
    nodes: Vec<i64>,
    /// The positions of a way's nodes, in an answer to `out geom`.
    #[serde(default)]
    geometry: Vec<Option<Position>>,
    #[serde(default)]
    tags: BTreeMap<String, String>,
}

#[derive(Deserialize)]
struct Position {
    lon: f64,
    lat: f64,
}

pub fn read(text: &str, crop: Option<Crop>) -> Result<Extract, Fault> {
    let mut extract = Extract::new(crop);
    for Element {
        kind,
        id,
        lon,
        lat,
        nodes,
        geometry,
        tags,
    } in json::parse::<Answer>(text)?.elements
    {
        match (kind.as_str(), lon.zip(lat)) {
            ("node", Some(lonlat)) => extract.add_node(id, lonlat.into()),
            ("way", _) => {
                for (&node, position) in nodes.iter().zip(&geometry) {
                    position
                        .iter()
                        .for_each(|at| extract.add_node(node, Point::new(at.lon, at.lat)));
                }
                let tags = tags
                    .iter()
                    .map(|(key, value)| (key.as_str(), value.as_str()))
                    .collect();
                extract.add_way(Way { id, nodes, tags });
            }
            _ => {}
        }
    }
    Ok(extract)
}
