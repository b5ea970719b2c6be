//! Reads GeoJSON centre lines as ways. They are joined wherever they touch or cross on one level,
//! and their properties count as tags.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::extract::{Extract, to_units};
use super::filter::Filter;
use super::tags::Tags;
use super::traits::level;
use crate::formats::error::Fault;
use crate::formats::json;
use crate::geometry::{Bounds, Point, polyline};

/// An end that stops this near to another line, in degrees of latitude, is meant to meet it. It is
/// a metre.
const REACH_DEG: f64 = 9e-6;

struct CentreLine {
    lonlats: Vec<Point>,
    tags: Tags,
}

pub fn read(text: &str, filter: Filter) -> Result<Extract, Fault> {
    let mut lines = Vec::new();
    collect(&json::parse(text)?, &Value::Null, &mut lines)?;
    join(&mut lines);
    let mut kept = Extract::default();
    let mut ids = FxHashMap::default();
    for (way, line) in (1..).zip(lines) {
        let mut nodes = Vec::new();
        for lonlat in line.lonlats {
            let fresh = ids.len() as i64 + 1;
            let id = *ids.entry(to_units(lonlat)).or_insert(fresh);
            filter.node(&mut kept, id, lonlat, std::iter::empty::<(&str, &str)>());
            nodes.push(id);
        }
        filter.way(&mut kept, way, nodes.into_iter(), || line.tags);
    }
    Ok(kept)
}

fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// Points and areas are passed over.
fn collect(object: &Value, properties: &Value, lines: &mut Vec<CentreLine>) -> Result<(), Fault> {
    let parts = match object["type"].as_str() {
        Some("FeatureCollection") => {
            return items(&object["features"])
                .iter()
                .try_for_each(|it| collect(it, properties, lines));
        }
        Some("GeometryCollection") => {
            return items(&object["geometries"])
                .iter()
                .try_for_each(|it| collect(it, properties, lines));
        }
        Some("Feature") => return collect(&object["geometry"], &object["properties"], lines),
        Some("LineString") => std::slice::from_ref(&object["coordinates"]),
        Some("MultiLineString") => items(&object["coordinates"]),
        None | Some("Point" | "MultiPoint" | "Polygon" | "MultiPolygon") => &[],
        Some(other) => return Err(Fault::new(format!("{other:?} is no type of GeoJSON"))),
    };
    for part in parts {
        let lonlat = |position: &Value| {
            let lonlat = position[0]
                .as_f64()
                .zip(position[1].as_f64())
                .map(Point::from)
                .filter(|&it| to_units(it).is_some());
            lonlat.ok_or_else(|| {
                Fault::new(format!(
                    "line {} has a position that is no longitude and latitude. Save it in WGS 84",
                    lines.len() + 1
                ))
            })
        };
        let lonlats = items(part).iter().map(lonlat).collect::<Result<_, _>>()?;
        lines.push(CentreLine {
            lonlats,
            tags: tags(properties),
        });
    }
    Ok(())
}

fn tags(properties: &Value) -> Tags {
    let mut tags = Tags::default();
    for (key, value) in properties.as_object().into_iter().flatten() {
        match value {
            Value::String(text) => tags.push(&key.to_lowercase(), text),
            Value::Bool(flag) => tags.push(&key.to_lowercase(), if *flag { "yes" } else { "no" }),
            Value::Number(number) => tags.push(&key.to_lowercase(), &number.to_string()),
            _ => {}
        }
    }
    tags.push("highway", "road");
    tags
}

/// Gives lines that meet a point in common.
fn join(lines: &mut [CentreLine]) {
    let latitude = lines
        .iter()
        .find_map(|line| line.lonlats.first())
        .map_or(0.0, |first| first.y);
    let scale = Point::new(latitude.to_radians().cos().max(0.01), 1.0);
    let ends =
        |(line, step): (usize, usize)| [step, step + 1].map(|at| lines[line].lonlats[at] * scale);
    let steps = lines
        .iter()
        .enumerate()
        .flat_map(|(index, line)| (1..line.lonlats.len()).map(move |step| (index, step - 1)));
    let tree = RTree::bulk_load(
        steps
            .clone()
            .map(|it| {
                GeomWithData::new(
                    Line::new(ends(it)[0].to_array(), ends(it)[1].to_array()),
                    it,
                )
            })
            .collect(),
    );
    let mut added: Vec<((usize, usize), f64, Point)> = Vec::new();
    for own in steps {
        let line = &lines[own.0];
        let [a, b] = ends(own);
        let Bounds { min, max } = Bounds::of([a, b]).grown(REACH_DEG);
        let near = tree
            .locate_in_envelope_intersecting(rstar::AABB::from_corners(min.into(), max.into()))
            .map(|it| it.data);
        for other in near
            .filter(|other| other.0 != own.0 && level(&lines[other.0].tags) == level(&line.tags))
        {
            let [c, d] = ends(other);
            let is_end = |(index, step): (usize, usize), at: usize| {
                [0, lines[index].lonlats.len() - 1].contains(&(step + at))
            };
            let touching = |point: Point, [from, to]: [Point; 2]| {
                let share = polyline::nearest_fraction(from, to, point);
                (from.lerp(to, share).distance(point) < REACH_DEG).then_some(share)
            };
            let tips = [a, b]
                .into_iter()
                .enumerate()
                .filter(|(at, _)| is_end(own, *at));
            let tips: Vec<_> = tips
                .filter_map(|(at, tip)| {
                    Some((other, touching(tip, [c, d])?, line.lonlats[own.1 + at]))
                })
                .collect();
            let is_touched = !tips.is_empty()
                || [c, d]
                    .into_iter()
                    .enumerate()
                    .any(|(at, tip)| is_end(other, at) && touching(tip, [a, b]).is_some());
            added.extend(tips);
            // In degrees the lines are too short for the tolerance of a crossing.
            let enlarged = |ends: [Point; 2]| ends.map(|point| (point - a) / REACH_DEG);
            if let Some((share, others)) = polyline::crossing(enlarged([a, b]), enlarged([c, d]))
                .filter(|_| own < other && !is_touched)
            {
                added.extend(
                    [(own, share), (other, others)]
                        .map(|(step, at)| (step, at, a.lerp(b, share) / scale)),
                );
            }
        }
    }
    added.sort_by(|a, b| b.0.cmp(&a.0).then(b.1.total_cmp(&a.1)));
    for ((line, step), _, lonlat) in added {
        if !lines[line].lonlats[step..=step + 1].contains(&lonlat) {
            lines[line].lonlats.insert(step + 1, lonlat);
        }
    }
}
