//! Each road as a LandXML 1.2 alignment, with its profile.

use std::f64::consts::FRAC_PI_2;

use super::{Losses, ensure_roads};
use crate::document::{Document, Road};
use crate::formats::error::Fault;
use crate::formats::xml::Xml;
use crate::geometry::{Point, Pose, Segment};

/// A radius beyond this is a straight's.
const STRAIGHT_M: f64 = 1e7;

pub fn encode(document: &Document, losses: &mut Losses) -> Result<Vec<u8>, Fault> {
    ensure_roads(document)?;
    losses.add_surroundings(document);
    losses.add("the lanes and junctions of roads", document.road_count());
    let mut xml = Xml::new();
    // The schema asks for a date. A fixed one keeps the file the same from run to run.
    xml.with(
        "LandXML",
        &[
            ("xmlns", &"http://www.landxml.org/schema/LandXML-1.2"),
            ("version", &"1.2"),
            ("date", &"2000-01-01"),
            ("time", &"00:00:00"),
        ],
        |xml| {
            xml.with("Units", &[], |xml| {
                xml.empty(
                    "Metric",
                    &[
                        ("linearUnit", &"meter"),
                        ("areaUnit", &"squareMeter"),
                        ("volumeUnit", &"cubicMeter"),
                        ("temperatureUnit", &"celsius"),
                        ("pressureUnit", &"milliBars"),
                    ],
                )
            });
            if let Some(crs) = &document.crs {
                xml.empty("CoordinateSystem", &[("desc", crs)]);
            }
            if let Some(credit) = &document.credit {
                xml.empty("Project", &[("name", &"roadsketch"), ("desc", credit)]);
            }
            xml.with("Alignments", &[], |xml| {
                for (id, road) in document.roads().iter() {
                    let name = format!("{} {id}", road.traits.name.as_deref().unwrap_or("Road"));
                    xml.with(
                        "Alignment",
                        &[
                            ("name", &name),
                            ("length", &road.length_m()),
                            ("staStart", &0),
                        ],
                        |xml| alignment(xml, road, &name),
                    );
                }
            });
        },
    );
    Ok(xml.into_bytes())
}

fn alignment(xml: &mut Xml, road: &Road, name: &str) {
    xml.with("CoordGeom", &[], |xml| {
        for (_, mut start, segment) in road.plan.placed() {
            for part in parts(segment) {
                element(xml, start, part);
                start = part.end(start);
            }
        }
    });
    let spacing_m = road.profile.spacing_m(road.length_m());
    xml.with("Profile", &[("name", &name)], |xml| {
        xml.with("ProfAlign", &[("name", &name)], |xml| {
            for (z_m, step) in road.profile.0.iter().zip(0..) {
                xml.with_text(
                    "PVI",
                    &[],
                    &format!("{:.6} {z_m:.4}", spacing_m * f64::from(step)),
                );
            }
        });
    });
}

/// An element turns one way, and by so little that its tangents meet ahead.
fn parts(segment: Segment) -> impl Iterator<Item = Segment> {
    let level_m = segment.length_m * segment.curvature_start
        / (segment.curvature_start - segment.curvature_end);
    let inflection_m = Some(level_m).filter(|it| (1e-3..segment.length_m - 1e-3).contains(it));
    let spans_m = inflection_m.map_or(vec![[0.0, segment.length_m]], |at_m| {
        vec![[0.0, at_m], [at_m, segment.length_m]]
    });
    spans_m.into_iter().flat_map(move |[from_m, to_m]| {
        let count = ((to_m - from_m) * segment.max_curvature() / FRAC_PI_2) as u32 + 1;
        let at_m = move |part: u32| from_m + (to_m - from_m) * f64::from(part) / f64::from(count);
        (0..count).map(move |part| {
            Segment::spiral(
                at_m(part + 1) - at_m(part),
                segment.curvature_at(at_m(part)),
                segment.curvature_at(at_m(part + 1)),
            )
        })
    })
}

fn element(xml: &mut Xml, start: Pose, part: Segment) {
    let end = part.end(start);
    let turn_rad = part.turn_rad(part.length_m);
    let rotation = if turn_rad > 0.0 { "ccw" } else { "cw" };
    let radius = |curvature: f64| {
        if curvature.abs() * STRAIGHT_M < 1.0 {
            "INF".to_owned()
        } else {
            curvature.abs().recip().to_string()
        }
    };
    // North comes before east.
    let points = |middle: Option<(&'static str, Point)>| {
        move |xml: &mut Xml| {
            for (name, at) in [
                Some(("Start", start.position)),
                middle,
                Some(("End", end.position)),
            ]
            .into_iter()
            .flatten()
            {
                xml.with_text(name, &[], &format!("{:.6} {:.6}", at.y, at.x));
            }
        }
    };
    if part.max_curvature() * STRAIGHT_M < 1.0 || turn_rad.abs() < 1e-9 {
        xml.with("Line", &[("length", &part.length_m)], points(None));
    } else if (part.curvature_end - part.curvature_start).abs() < 1e-12 {
        xml.with(
            "Curve",
            &[
                ("rot", &rotation),
                ("crvType", &"arc"),
                ("radius", &radius(part.curvature_start)),
                ("length", &part.length_m),
            ],
            points(Some((
                "Center",
                start.local(0.0, part.curvature_start.recip()),
            ))),
        );
    } else {
        let meeting = start.local(
            (end.position - start.position).perp_dot(end.direction()) / turn_rad.sin(),
            0.0,
        );
        xml.with(
            "Spiral",
            &[
                ("rot", &rotation),
                ("spiType", &"clothoid"),
                ("radiusStart", &radius(part.curvature_start)),
                ("radiusEnd", &radius(part.curvature_end)),
                ("length", &part.length_m),
            ],
            points(Some(("PI", meeting))),
        );
    }
}
