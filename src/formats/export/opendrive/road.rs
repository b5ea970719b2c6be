//! Writes one road, with its markings, structures and signs.

use super::junction::Junctions;
use super::layout::{Layout, Numbered};
use super::signals::{Head, NO_SUBTYPE, signal_id};
use super::{linear, rule};
use crate::document::{Direction, DriveSide, End, Id, LaneUse, Mode, RoadClass, Structure};
use crate::formats::xml::Xml;
use crate::geometry::wrap_angle;
use crate::network::Duty;

/// A spiral whose curvature changes by less is an arc, and an arc of less is a line.
const SAME_CURVATURE: f64 = 1e-9;

const ZEBRA_M: f64 = 2.0;

/// From the kerb to a sign, and from one signal head to the next.
const SIGN_SPACING_M: f64 = 0.5;

pub fn write(xml: &mut Xml, layout: &Layout, junctions: &Junctions, drive: DriveSide) {
    let road = &layout.stretch.road;
    let traits = &layout.stretch.road.traits;
    xml.with(
        "road",
        &[
            ("name", &traits.name.as_deref().unwrap_or_default()),
            ("length", &layout.plan.length_m()),
            ("id", &layout.stretch.id),
            ("junction", &-1),
            ("rule", &rule(drive)),
        ],
        |xml| {
            xml.with("link", &[], |xml| {
                for (end, name) in End::BOTH
                    .into_iter()
                    .zip(["predecessor", "successor"])
                    .filter(|it| junctions.has(road.node(it.0)))
                {
                    xml.empty(
                        name,
                        &[
                            ("elementType", &"junction"),
                            ("elementId", &road.node(end).number()),
                        ],
                    );
                }
            });
            let kind = match traits.class {
                RoadClass::Motorway => "motorway",
                RoadClass::Path if traits.access.has_riders() => "bicycle",
                RoadClass::Path => "pedestrian",
                _ if traits.speed_kmh > 60.0 => "rural",
                _ => "town",
            };
            xml.with("type", &[("s", &0), ("type", &kind)], |xml| {
                xml.empty("speed", &[("max", &traits.speed_kmh), ("unit", &"km/h")])
            });
            xml.with("planView", &[], |xml| plan(xml, layout));
            xml.with("elevationProfile", &[], |xml| {
                linear(xml, "elevation", &layout.heights_m())
            });
            xml.with("lateralProfile", &[], |xml| {
                linear(xml, "superelevation", &layout.rolls_rad())
            });
            xml.with("lanes", &[], |xml| lanes(xml, layout));
            xml.with("objects", &[], |xml| objects(xml, layout));
            xml.with("signals", &[], |xml| {
                for end in End::BOTH {
                    signs(xml, layout, end, junctions, drive);
                }
            });
        },
    );
}

fn plan(xml: &mut Xml, layout: &Layout) {
    for (at_m, start, it) in layout.plan.placed() {
        xml.with(
            "geometry",
            &[
                ("s", &at_m),
                ("x", &start.position.x),
                ("y", &start.position.y),
                ("hdg", &wrap_angle(start.heading_rad)),
                ("length", &it.length_m),
            ],
            |xml| match (it.curvature_end - it.curvature_start).abs() {
                _ if it.max_curvature() < SAME_CURVATURE => xml.empty("line", &[]),
                ..SAME_CURVATURE => xml.empty("arc", &[("curvature", &it.curvature_start)]),
                _ => xml.empty(
                    "spiral",
                    &[
                        ("curvStart", &it.curvature_start),
                        ("curvEnd", &it.curvature_end),
                    ],
                ),
            },
        );
    }
}

fn lanes(xml: &mut Xml, layout: &Layout) {
    let lanes = &layout.lanes;
    let traits = &layout.stretch.road.traits;
    let split = lanes.iter().filter(|it| it.id > 0).count();
    let has_many = lanes
        .iter()
        .filter(|it| it.lane.usage == LaneUse::Car)
        .count()
        > 2;
    // On the border to the left of a lane. Both edges of the road are borders too.
    let mark = |xml: &mut Xml, border: usize| {
        let sides =
            [border.checked_sub(1), Some(border)].map(|at| lanes.get(at?).map(|it| it.lane));
        let kind = match sides.map(|it| it.map(|it| it.usage)) {
            [Some(a), Some(b)] if (a == LaneUse::Walk) != (b == LaneUse::Walk) => "curb",
            [None | Some(LaneUse::Walk), _] | [_, None]
                if traits.class < RoadClass::Secondary
                    || sides.iter().flatten().any(|it| it.usage == LaneUse::Walk) =>
            {
                "none"
            }
            [Some(LaneUse::Car), Some(LaneUse::Car)] if traits.class == RoadClass::Service => {
                "none"
            }
            [Some(LaneUse::Car), Some(LaneUse::Car)] if has_many && border == split => {
                "solid solid"
            }
            [Some(a), Some(b)] if a == b => "broken",
            _ => "solid",
        };
        xml.empty(
            "roadMark",
            &[
                ("sOffset", &0),
                ("type", &kind),
                ("weight", &"standard"),
                ("color", &"standard"),
                ("width", &0.12),
            ],
        );
    };
    let kind = |it: &Numbered| match it.lane.usage {
        _ if !it.is_usual || it.lane.is_closed => "restricted",
        LaneUse::Car if traits.access.contains(Mode::Car) => "driving",
        LaneUse::Car => "restricted",
        LaneUse::Bus => "bus",
        LaneUse::Bike => "biking",
        LaneUse::Walk => "sidewalk",
        LaneUse::Parking => "parking",
    };
    let side = |xml: &mut Xml, name: &str, places: std::ops::Range<usize>| {
        if !places.is_empty() {
            xml.with(name, &[], |xml| {
                for at in places {
                    xml.with(
                        "lane",
                        &[
                            ("id", &lanes[at].id),
                            ("type", &kind(&lanes[at])),
                            ("level", &false),
                        ],
                        |xml| {
                            for (at_m, [a, b, c, d]) in layout.widths_m(&lanes[at]) {
                                xml.empty(
                                    "width",
                                    &[
                                        ("sOffset", &at_m),
                                        ("a", &a),
                                        ("b", &b),
                                        ("c", &c),
                                        ("d", &d),
                                    ],
                                );
                            }
                            mark(xml, at + usize::from(at >= split));
                        },
                    );
                }
            });
        }
    };
    linear(
        xml,
        "laneOffset",
        &[[0.0, layout.offset_m], [1.0, layout.offset_m]],
    );
    xml.with("laneSection", &[("s", &0)], |xml| {
        side(xml, "left", 0..split);
        xml.with("center", &[], |xml| {
            xml.with(
                "lane",
                &[("id", &0), ("type", &"none"), ("level", &false)],
                |xml| mark(xml, split),
            )
        });
        side(xml, "right", split..lanes.len());
    });
}

fn objects(xml: &mut Xml, layout: &Layout) {
    let stretch = layout.stretch;
    let length_m = layout.plan.length_m();
    for (index, at_m) in [0.0, length_m]
        .into_iter()
        .enumerate()
        .filter(|it| stretch.mouths[it.0].zebra)
    {
        let id = 2 * u64::from(stretch.id.number()) + index as u64;
        let width_m = 2.0 * stretch.road.traits.lanes.kerb_m();
        xml.empty(
            "object",
            &[
                ("id", &id),
                ("type", &"crosswalk"),
                ("s", &at_m),
                ("t", &0),
                ("zOffset", &0),
                ("orientation", &"none"),
                ("length", &ZEBRA_M),
                ("width", &width_m),
            ],
        );
    }
    for (structure, name, kind) in [
        (Structure::Tunnel, "tunnel", "standard"),
        (Structure::Bridge, "bridge", "concrete"),
    ] {
        let runs = stretch
            .road
            .runs()
            .into_iter()
            .filter(|it| it.structure == structure)
            .filter_map(|it| it.within(layout.span_m[0], layout.span_m[1]));
        for (index, run) in runs.enumerate() {
            xml.empty(
                name,
                &[
                    ("id", &format!("{}.{name}{index}", stretch.id)),
                    ("s", &(run.from_m - layout.span_m[0])),
                    ("length", &run.length_m()),
                    ("type", &kind),
                ],
            );
        }
    }
}

/// For those who arrive at one end. The signs have their German numbers, as is usual in OpenDRIVE.
fn signs(xml: &mut Xml, layout: &Layout, end: End, junctions: &Junctions, drive: DriveSide) {
    let arm = (layout.stretch.id, end);
    let (at_m, way, facing, side) = if end == End::Finish {
        (layout.plan.length_m(), Direction::Forward, "+", 1.0)
    } else {
        (0.0, Direction::Backward, "-", -1.0)
    };
    let ids = || {
        layout
            .lanes
            .iter()
            .filter(|it| it.is_usual && it.lane.is_driven() && it.lane.direction == way)
            .map(|it| it.id)
    };
    let sign = |kind| {
        Some(Head {
            id: signal_id(arm).to_string(),
            kind,
            subtype: NO_SUBTYPE,
            lanes: [ids().min()?, ids().max()?],
        })
    };
    let (country, is_dynamic, sign) = match layout.stretch.mouths[end as usize].duty {
        Duty::None => return,
        Duty::GiveWay => ("DE", "no", sign("205")),
        Duty::Stop => ("DE", "no", sign("206")),
        Duty::Signal => ("OpenDRIVE", "yes", None),
    };
    let mut aside_m = layout.stretch.road.traits.lanes.kerb_m();
    for head in sign.iter().chain(junctions.signals.heads_on(arm)) {
        aside_m += SIGN_SPACING_M;
        let [first, last] = head.lanes;
        xml.with(
            "signal",
            &[
                ("id", &head.id),
                ("s", &at_m),
                ("t", &(side * drive.kerb_sign() * aside_m)),
                ("zOffset", &2.2),
                ("dynamic", &is_dynamic),
                ("orientation", &facing),
                ("country", &country),
                ("type", &head.kind),
                ("subtype", &head.subtype),
            ],
            |xml| xml.empty("validity", &[("fromLane", &first), ("toLane", &last)]),
        );
    }
}
