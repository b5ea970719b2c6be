//! Reads the JSON that the Overpass API answers with.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::extract::{Extract, Kind, Relation};
use super::filter::Filter;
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
    members: Vec<Member>,
    #[serde(default)]
    tags: BTreeMap<String, String>,
}

#[derive(Deserialize)]
struct Position {
    lon: f64,
    lat: f64,
}

#[derive(Deserialize)]
struct Member {
    #[serde(rename = "type")]
    kind: String,
    #[serde(rename = "ref")]
    id: i64,
    #[serde(default)]
    role: String,
}

pub fn read(text: &str, filter: Filter) -> Result<Extract, Fault> {
    let mut kept = Extract::default();
    for Element {
        kind,
        id,
        lon,
        lat,
        nodes,
        geometry,
        members,
        tags,
    } in json::parse::<Answer>(text)?.elements
    {
        match (kind.as_str(), lon.zip(lat)) {
            ("node", Some(lonlat)) => filter.node(&mut kept, id, lonlat.into(), tags.iter()),
            ("way", _) => {
                for (&node, at) in nodes
                    .iter()
                    .zip(&geometry)
                    .filter_map(|(node, at)| Some((node, at.as_ref()?)))
                {
                    filter.node(
                        &mut kept,
                        node,
                        Point::new(at.lon, at.lat),
                        tags.iter().take(0),
                    );
                }
                filter.way(&mut kept, id, nodes.iter().copied(), || {
                    tags.iter().collect()
                });
            }
            ("relation", _) => {
                let members = members
                    .into_iter()
                    .map(|it| (Kind::named(&it.kind), it.id, it.role.into()))
                    .collect();
                filter.relation(
                    &mut kept,
                    Relation {
                        id,
                        members,
                        tags: tags.iter().collect(),
                    },
                );
            }
            _ => {}
        }
    }
    Ok(kept)
}
