//! OpenDRIVE 1.7. A road keeps its lines, arcs and spirals between its junctions, and each turn is
//! a connecting road of one lane.

mod drops;
mod junction;
mod layout;
mod road;
mod signals;

use std::collections::BTreeMap;

use self::junction::Junctions;
use self::layout::Layout;
use super::roundabouts::roundabouts;
use super::{Losses, ensure_roads, long_restrictions};
use crate::document::{Document, DriveSide, LaneUse, RoadId};
use crate::formats::error::Fault;
use crate::formats::xml::Xml;
use crate::network::Network;

type Layouts<'a> = BTreeMap<RoadId, Layout<'a>>;

fn rule(drive: DriveSide) -> &'static str {
    if drive == DriveSide::Left {
        "LHT"
    } else {
        "RHT"
    }
}

/// A record for each stretch of a line through pairs of a distance and a value. Stretches in line
/// are one.
fn linear(xml: &mut Xml, name: &str, knots: &[[f64; 2]]) {
    let mut last: Option<([f64; 2], f64)> = None;
    for [from, to] in knots
        .array_windows()
        .filter(|[from, to]| to[0] - from[0] > 1e-6)
    {
        let slope = (to[1] - from[1]) / (to[0] - from[0]);
        if last.is_none_or(|(start, known)| {
            (start[1] + known * (to[0] - start[0]) - to[1]).abs() > 1e-4
                && (known - slope).abs() > 1e-5
        }) {
            xml.empty(
                name,
                &[
                    ("s", &from[0]),
                    ("a", &from[1]),
                    ("b", &slope),
                    ("c", &0),
                    ("d", &0),
                ],
            );
            last = Some((*from, slope));
        }
    }
}

pub fn encode(
    document: &Document,
    network: &Network,
    losses: &mut Losses,
) -> Result<Vec<u8>, Fault> {
    ensure_roads(document)?;
    let dropped = drops::dropped_lanes(network);
    let layouts: Layouts = network
        .pieces()
        .filter_map(|it| it.stretch())
        .map(|it| (it.id, Layout::new(it, document, &dropped, losses)))
        .collect();
    let junctions = Junctions::new(network, &layouts, losses);
    losses.add_surroundings(document);
    losses.add(
        "the crowns of roads",
        document
            .roads()
            .values()
            .filter(|it| it.traits.lanes.has(LaneUse::Car))
            .count(),
    );
    losses.add(
        "the ways of walkers through junctions",
        network
            .pieces()
            .filter(|it| {
                it.junction().is_some_and(|it| it.site.arms.len() > 1)
                    && it.tracks.iter().any(|it| it.is_walked())
            })
            .count(),
    );
    losses.add(
        "restrictions that run through several junctions",
        long_restrictions(document),
    );
    losses.add(
        "the timings of signal stages",
        network.signal_plans().map(|it| it.stages.len()).sum(),
    );

    let mut xml = Xml::new();
    let extent = document.extent();
    xml.with("OpenDRIVE", &[], |xml| {
        xml.with(
            "header",
            &[
                ("revMajor", &1),
                ("revMinor", &7),
                ("name", &document.credit.as_deref().unwrap_or_default()),
                ("vendor", &"roadsketch"),
                ("north", &extent.max.y),
                ("south", &extent.min.y),
                ("east", &extent.max.x),
                ("west", &extent.min.x),
            ],
            |xml| {
                if let Some(crs) = &document.crs {
                    xml.with_text("geoReference", &[], crs);
                }
            },
        );
        for layout in layouts.values() {
            road::write(xml, layout, &junctions, document.drive);
        }
        junctions.write(xml, document.drive);
        junctions.write_groups(xml, &roundabouts(document));
    });
    Ok(xml.into_bytes())
}
