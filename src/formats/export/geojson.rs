//! Roads, junctions and areas in longitude and latitude (RFC 7946).

use serde_json::{Value, json};

use super::Losses;
use crate::document::Document;
use crate::formats::Projection;
use crate::formats::error::Fault;
use crate::geometry::{Point, polyline};
use crate::network::{Network, Shape};

/// Degrees are rounded to one part in this many, which is about a centimetre.
const PER_DEGREE: f64 = 1e7;

/// Metres are rounded to one part in this many.
const PER_METRE: f64 = 100.0;

fn rounded(value: f64, per_unit: f64) -> f64 {
    (value * per_unit).round() / per_unit
}

pub fn encode(
    document: &Document,
    network: &Network,
    losses: &mut Losses,
    told: &mut Vec<String>,
) -> Result<Vec<u8>, Fault> {
    let own = document.crs.as_deref().and_then(Projection::new);
    told.extend(own.is_none().then(|| {
        "the project has no place on Earth, so its middle was put at longitude 0 and latitude 0"
            .to_owned()
    }));
    let origin = if own.is_some() {
        Point::ZERO
    } else {
        document.extent().centre()
    };
    let projection = own
        .or_else(|| Projection::about(Point::ZERO))
        .ok_or_else(|| Fault::new("it has no projection"))?;
    let lonlat = |point: Point| {
        projection
            .to_lonlat(point - origin)
            .filter(|it| it.is_finite())
            .map(|it| it.to_array().map(|it| rounded(it, PER_DEGREE)))
    };
    let raised = |point: Point, z_m: f64| {
        lonlat(point).map(|[lon, lat]| [lon, lat, rounded(z_m, PER_METRE)])
    };
    let feature = |kind: &str, coordinates: Value, properties: Value| {
        let geometry = json!({"type": kind, "coordinates": coordinates});
        json!({"type": "Feature", "properties": properties, "geometry": geometry})
    };

    let pieces = network.pieces().map(|piece| {
        Some(match &piece.shape {
            Shape::Road(stretch) => {
                let road = &stretch.road;
                let traits = &stretch.road.traits;
                let line: Vec<_> = stretch
                    .centre
                    .vertices()
                    .iter()
                    .map(|it| raised(it.pose.position, it.z_m))
                    .collect::<Option<_>>()?;
                let properties = json!({
                    "feature": "road",
                    "id": stretch.id,
                    "from": road.from,
                    "to": road.to,
                    "name": traits.name,
                    "kind": traits.kind,
                    "class": traits.class,
                    "speed_kmh": traits.speed_kmh,
                    "length_m": rounded(road.length_m(), PER_METRE),
                    "width_m": rounded(traits.lanes.width_m(), PER_METRE),
                    "lanes": traits.lanes,
                    "access": traits.access,
                    "runs": road.runs(),
                    "osm_ways": traits.osm_ways,
                });
                feature("LineString", json!(line), properties)
            }
            Shape::Junction(it) => {
                let point = raised(it.site.node.position, it.site.node.height_m)?;
                let properties = json!({
                    "feature": "junction",
                    "id": it.site.id,
                    "control": it.control,
                    "arms": it.site.arms.len(),
                });
                feature("Point", json!(point), properties)
            }
        })
    });
    let areas = document.scenery.iter().map(|area| {
        // An outline runs anticlockwise and a hole the other way, and each ends where it began.
        let ring = |(index, points): (usize, &Vec<Point>)| {
            let mut ring: Vec<_> = points
                .iter()
                .chain(points.first())
                .map(|&it| lonlat(it))
                .collect::<Option<_>>()?;
            if (polyline::ring_area_m2(points) > 0.0) != (index == 0) {
                ring.reverse();
            }
            Some(ring)
        };
        Some(feature(
            "Polygon",
            json!(
                area.rings()
                    .filter(|it| it.len() > 2)
                    .enumerate()
                    .map(ring)
                    .collect::<Option<Vec<_>>>()?
            ),
            json!({"feature": "area", "cover": area.cover}),
        ))
    });
    let lines: Vec<Option<String>> = pieces
        .chain(areas)
        .map(|it| Some(it?.to_string()))
        .collect();
    losses.add(
        "features that lie beyond the projection's reach",
        lines.iter().filter(|it| it.is_none()).count(),
    );
    losses.add("terrain", document.terrain.iter().count());
    losses.add(
        "true curves, which became short lines",
        document
            .roads()
            .values()
            .filter(|it| it.plan.max_curvature() > 0.0)
            .count(),
    );
    let credit = document.credit.as_ref().map_or(String::new(), |it| {
        format!("\"attribution\":{},", json!(it))
    });
    Ok(format!(
        "{{\"type\":\"FeatureCollection\",{credit}\"features\":[\n{}\n]}}\n",
        lines.into_iter().flatten().collect::<Vec<_>>().join(",\n")
    )
    .into_bytes())
}
