//! `export` to the formats of other tools. `.ci/check_exports.py` holds the same files against
//! those tools' own checkers.

use serde_json::json;
use std::collections::BTreeMap;

use quick_xml::events::Event;

use super::*;

const NAME: &str = "</text><script>&\"é";

/// An element, with its attributes, its text under "", and the place of its parent.
struct Element {
    name: String,
    values: BTreeMap<String, String>,
    parent: usize,
}

impl Element {
    fn number(&self, key: &str) -> f64 {
        self.values[key].parse().unwrap()
    }
}

fn elements(text: &str) -> Vec<Element> {
    let mut reader = quick_xml::Reader::from_str(text);
    let mut all = Vec::<Element>::new();
    let mut open = vec![0];
    let plain = |raw: &[u8]| {
        quick_xml::escape::unescape(std::str::from_utf8(raw).unwrap())
            .unwrap()
            .into_owned()
    };
    loop {
        let event = reader.read_event().unwrap();
        let parent = open[open.len() - 1];
        match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                open.extend(matches!(event, Event::Start(_)).then_some(all.len()));
                all.push(Element {
                    name: plain(tag.name().0),
                    values: tag
                        .attributes()
                        .map(Result::unwrap)
                        .map(|it| (plain(it.key.0), plain(&it.value)))
                        .collect(),
                    parent,
                });
            }
            Event::Text(text) if !all.is_empty() => {
                *all[parent].values.entry(String::new()).or_default() += &plain(text)
            }
            Event::GeneralRef(name) => {
                *all[parent].values.entry(String::new()).or_default() +=
                    &plain(&[b"&", &name[..], b";"].concat())
            }
            Event::End(_) => _ = open.pop(),
            Event::Eof => return all,
            _ => {}
        }
    }
}

fn named<'a>(all: &'a [Element], name: &'a str) -> impl Iterator<Item = &'a Element> {
    all.iter().filter(move |it| it.name == name)
}

/// A skew T-junction with a bend on one arm, and an awkward name.
fn exported(ending: &str) -> (Desk, Vec<u8>) {
    let bend: Vec<[f64; 2]> = (0..=60)
        .map(|step| f64::from(step) / 60.0)
        .map(|t| [120.0 * t + 200.0 * (t - 0.4).max(0.0).powi(2), 250.0 * t])
        .collect();
    let desk = Desk::new();
    desk.write("t.json", json!({"strokes": [{"points": [[-300, 0], [300, 0]], "kind": "avenue", "name": NAME}, {"points": bend}]}).to_string());
    desk.run("sketch t.json -o t.roads");
    desk.run(&format!("export t.roads -o t.{ending}"));
    let bytes = std::fs::read(desk.path(&format!("t.{ending}"))).unwrap();
    (desk, bytes)
}

fn xml(ending: &str) -> (Desk, Vec<Element>) {
    let (desk, bytes) = exported(ending);
    (desk, elements(std::str::from_utf8(&bytes).unwrap()))
}

#[test]
fn opendrive_has_whole_ids_no_slivers_and_links_both_ways_on_every_connecting_road() {
    let all = xml("xodr").1;
    assert!(
        named(&all, "road").all(|it| it.values["id"].parse::<u32>().is_ok())
            && named(&all, "road").any(|it| it.values["name"] == NAME)
    );
    assert!(
        named(&all, "geometry").all(|it| it.number("length") > 1e-3)
            && named(&all, "spiral").all(|it| it.number("curvStart") != it.number("curvEnd"))
    );
    assert!(
        all.iter()
            .flat_map(|it| it.values.values())
            .filter_map(|it| it.parse::<f64>().ok())
            .all(f64::is_finite)
    );
    let connecting = named(&all, "road")
        .filter(|it| it.values["junction"] != "-1")
        .count();
    assert_eq!(
        (
            named(&all, "junction").count(),
            named(&all, "connection").count(),
            named(&all, "laneLink").count()
        ),
        (1, connecting, connecting)
    );
    for link in ["predecessor", "successor"] {
        assert_eq!(
            named(&all, link)
                .filter(|it| all[all[it.parent].parent].name == "lane")
                .count(),
            connecting
        );
    }
    assert!(connecting >= 8 && named(&all, "signal").any(|it| it.values["type"] == "205"));
}

#[test]
fn a_connecting_road_ends_in_the_middle_of_the_lane_that_it_names() {
    let all = xml("XODR").1;
    // The avenue runs along the x axis, and its lanes are 3.25, 3.25 and 1.6 m wide.
    let middle_m = |lane: f64| [1.625_f64, 4.875, 7.3][lane.abs() as usize - 1].copysign(lane);
    let mut checked = 0;
    for (index, curve) in all
        .iter()
        .enumerate()
        .filter(|it| it.1.name == "paramPoly3")
    {
        let start = &all[curve.parent];
        let (sine, cosine) = all[curve.parent].number("hdg").sin_cos();
        let [u_m, v_m] = ["U", "V"].map(|axis| {
            ["b", "c", "d"]
                .iter()
                .map(|it| curve.number(&format!("{it}{axis}")))
                .sum::<f64>()
        });
        let road = named(&all[..index], "successor").last().unwrap();
        let lane = named(&all[index..], "successor").next().unwrap();
        if named(&all, "road")
            .any(|it| it.values["id"] == road.values["elementId"] && it.values["name"] == NAME)
        {
            assert!(
                (start.number("y") + u_m * sine + v_m * cosine - middle_m(lane.number("id"))).abs()
                    < 0.01
            );
            checked += 1;
        }
    }
    assert!(checked >= 6);
}

#[test]
fn where_three_lanes_drop_to_two_the_one_that_merges_tapers_and_the_others_meet() {
    for (drive, side) in [("right", -1), ("left", 1)] {
        let way = |id: u32, lanes: u32| {
            format!(
                r#"<way id="{id}"><nd ref="{id}"/><nd ref="{}"/><tag k="highway" v="motorway"/><tag k="lanes" v="{lanes}"/></way>"#,
                id + 1
            )
        };
        let nodes: String = (1..=3)
            .map(|id| format!(r#"<node id="{id}" lat="0" lon="0.00{}"/>"#, 3 * id))
            .collect();
        let desk = Desk::new();
        desk.write(
            "drop.osm",
            format!("<osm>{nodes}{}{}</osm>", way(1, 3), way(2, 2)),
        );
        desk.run(&format!("import drop.osm --drive {drive} -o drop.roads"));
        desk.run("export drop.roads -o drop.xodr");
        let all = elements(&std::fs::read_to_string(desk.path("drop.xodr")).unwrap());
        let owner = |mut at: usize, name: &str| {
            while all[at].name != name {
                at = all[at].parent;
            }
            &all[at]
        };
        let tapers: Vec<&Element> = named(&all, "width")
            .filter(|it| it.number("c") != 0.0)
            .collect();
        let [taper] = tapers[..] else {
            panic!("{} tapers", tapers.len())
        };
        let rest_m = owner(taper.parent, "road").number("length") - taper.number("sOffset");
        let last_m = ["d", "c", "b", "a"]
            .iter()
            .fold(0.0, |sum, it| sum * rest_m + taper.number(it));
        assert!(rest_m > 30.0 && last_m.abs() < 1e-6, "{rest_m} {last_m}");
        assert_eq!(all[taper.parent].number("id"), f64::from(side));
        let linked: Vec<f64> = named(&all, "laneLink")
            .map(|it| it.number("from").abs())
            .collect();
        assert!(
            linked.contains(&2.0) && linked.contains(&3.0) && !linked.contains(&1.0),
            "{linked:?}"
        );
        // The roads run along the x axis, so the middle of a lane is found by adding up widths.
        for start in named(&all, "paramPoly3").map(|it| &all[it.parent]) {
            let lanes = named(&all, "laneOffset").next().unwrap().number("a") - start.number("y");
            let number = lanes.abs() / taper.number("a") + 0.5;
            assert!(
                (number - number.round()).abs() < 0.003 && number < 2.1,
                "{number}"
            );
        }
    }
}

#[test]
fn landxml_elements_join_up_and_have_the_roads_lengths() {
    let (desk, all) = xml("landxml");
    let point = |it: &Element| {
        it.values[""]
            .split(' ')
            .map(|it| it.parse().unwrap())
            .collect::<Vec<f64>>()
    };
    let info = desk.json("info t.roads --json");
    for ((index, _), road) in all
        .iter()
        .enumerate()
        .filter(|it| it.1.name == "CoordGeom")
        .zip(list(&info["roads"]))
    {
        let length_m: f64 = all
            .iter()
            .filter(|it| it.parent == index)
            .map(|it| it.number("length"))
            .sum();
        let ends: Vec<_> = all
            .iter()
            .filter(|it| all[it.parent].parent == index && ["Start", "End"].contains(&&*it.name))
            .map(point)
            .collect();
        assert!(
            (length_m - number(&road["length_m"])).abs() < 1e-6
                && (ends[0][0] - number(&road["start"][1])).abs() < 1e-5
        );
        assert!(
            ends[1..]
                .chunks_exact(2)
                .all(|it| (it[0][0] - it[1][0]).hypot(it[0][1] - it[1][1]) < 1e-4)
        );
    }
    assert!(
        named(&all, "Spiral").count() + named(&all, "Curve").count() > 0
            && named(&all, "PVI").count() > 80
    );
}

#[test]
fn svg_has_layers_and_a_name_stays_text() {
    let all = xml("svg").1;
    let layers: Vec<&str> = named(&all, "g")
        .filter_map(|it| it.values.get("inkscape:label"))
        .map(String::as_str)
        .collect();
    assert!(
        ["Pavement", "Carriageway", "Paint", "Lettering"]
            .iter()
            .all(|it| layers.contains(it)),
        "{layers:?}"
    );
    assert!(
        named(&all, "text").any(|it| it.values[""] == NAME) && named(&all, "script").count() == 0
    );
}

#[test]
fn geojson_is_in_degrees() {
    let collection: Value = serde_json::from_slice(&exported("geojson").1).unwrap();
    let avenue = list(&collection["features"])
        .iter()
        .filter(|it| it["properties"]["name"] == NAME)
        .flat_map(|it| list(&it["geometry"]["coordinates"]));
    let (west, east) = avenue.fold((f64::MAX, f64::MIN), |(west, east), it| {
        (west.min(number(&it[0])), east.max(number(&it[0])))
    });
    // A degree of the equator is 111,319.5 m.
    assert!((111_319.5 * (east - west) - 600.0).abs() < 0.1);
}

#[test]
fn gltf_is_in_metres_with_y_up() {
    let bytes = exported("glb").1;
    let length = u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize;
    let head: Value = serde_json::from_slice(&bytes[20..20 + length]).unwrap();
    let roads = list(&head["meshes"])
        .iter()
        .find(|it| it["name"] == "roads")
        .unwrap();
    let places =
        &head["accessors"][number(&roads["primitives"][0]["attributes"]["POSITION"]) as usize];
    let east_m = number(&places["max"][0]);
    let up_m = number(&places["max"][1]);
    let north_m = -number(&places["min"][2]);
    assert!(
        (300.0..315.0).contains(&east_m) && up_m.abs() < 1.0 && (250.0..262.0).contains(&north_m),
        "{places}"
    );
}

#[test]
fn what_a_format_cannot_hold_is_told() {
    let desk = exported("xodr").0;
    let said = String::from_utf8(
        desk.command("export t.roads -o t.xodr")
            .output()
            .unwrap()
            .stderr,
    )
    .unwrap();
    assert!(said.contains("left out: the crowns of roads (3)"), "{said}");
    desk.write("none.json", "{}");
    assert!(
        desk.fail("export none.json -o none.xodr", 1)
            .contains("no roads")
    );
}

#[test]
fn an_animation_has_its_frames_and_only_the_traffic_changes_between_them() {
    let desk = Desk::new();
    desk.write(
        "street.json",
        r#"{"demand": {"car": 2000}, "strokes": [{"points": [[0, 0], [400, 0]]}]}"#,
    );
    desk.run("export street.json -o street.GIF --size 400x100 --seconds 1.2");
    let frames: Vec<_> = gif::Decoder::new(std::fs::File::open(desk.path("street.GIF")).unwrap())
        .unwrap()
        .into_iter()
        .map(Result::unwrap)
        .collect();
    assert_eq!(frames.iter().map(|it| it.delay).sum::<u16>(), 120);
    for frame in &frames[1..] {
        let changed = frame
            .buffer
            .iter()
            .filter(|&&it| Some(it) != frame.transparent)
            .count();
        assert!((1..2000).contains(&changed), "{changed}");
    }
}

/// A crossroads whose western arm has a leading green, and a roundabout to the east of it.
fn exported_with_signals(ending: &str) -> Vec<Element> {
    let ring: Vec<[f64; 2]> = (0..=72)
        .map(|step| f64::from(5 * step).to_radians())
        .map(|rad| [220.0 + 20.0 * rad.cos(), 20.0 * rad.sin()])
        .collect();
    let [west, east, south, north] = [[-50, 0], [50, 0], [0, -50], [0, 50]];
    let script = json!({
        "strokes": [
            {"points": ring, "kind": "one_way", "metres_per_pixel": 0.3},
            {"points": [[-200, 0], [200, 0]]},
            {"points": [[240, 0], [400, 0]]},
            {"points": [[0, -200], [0, 200]]},
        ],
        "junctions": [{"at": [0, 0], "control": "signal", "signal": {
            "fixed": true, "offset_s": 12, "turn_on_red": true, "stages": [
                {"green_s": 10, "go": [{"from": west, "to": north}]},
                {"green_s": 25, "go": [{"from": west}, {"from": east}]},
                {"green_s": 20, "go": [{"from": south}, {"from": north}]},
            ],
        }}],
    });
    let desk = Desk::new();
    desk.write("in.json", script.to_string());
    desk.run(&format!("export in.json -o out.{ending}"));
    elements(&std::fs::read_to_string(desk.path(&format!("out.{ending}"))).unwrap())
}

#[test]
fn sumo_gets_each_movements_times_and_the_roundabout() {
    let all = exported_with_signals("net.xml");
    let logic = named(&all, "tlLogic").next().unwrap();
    assert_eq!(
        (&*logic.values["type"], logic.number("offset")),
        ("static", 12.0)
    );
    // For each link, the seconds in a cycle of G, g, y, s and r.
    let times_s = |link: &Element| {
        ['G', 'g', 'y', 's', 'r'].map(|letter| {
            let index = link.number("linkIndex") as usize;
            let phases = named(&all, "phase")
                .filter(|it| it.values["state"].chars().nth(index) == Some(letter));
            phases.map(|it| it.number("duration")).sum::<f64>() as u32
        })
    };
    let links = |direction: &str| {
        let turns = named(&all, "connection")
            .filter(|it| it.values.contains_key("tl") && it.values.contains_key("via"));
        let mut times_s: Vec<_> = turns
            .filter(|it| it.values["dir"] == direction)
            .map(times_s)
            .collect();
        times_s.sort_unstable();
        times_s.dedup();
        times_s
    };
    assert_eq!(links("s"), [[20, 0, 3, 0, 47], [25, 0, 3, 0, 42]]);
    assert_eq!(
        links("l"),
        [[0, 20, 3, 0, 47], [0, 25, 3, 0, 42], [10, 30, 3, 0, 27]]
    );
    assert_eq!(links("r"), [[0, 20, 3, 47, 0], [0, 25, 3, 42, 0]]);
    let crossings = named(&all, "connection")
        .filter(|it| it.values.contains_key("tl") && !it.values.contains_key("via"));
    assert_eq!(crossings.filter(|it| times_s(it)[0] > 7).count(), 4);

    let rings: Vec<_> = named(&all, "roundabout").collect();
    assert_eq!(rings.len(), 1);
    let [nodes, edges] =
        ["nodes", "edges"].map(|key| rings[0].values[key].split(' ').collect::<Vec<_>>());
    assert_eq!(nodes.len(), edges.len());
    for edge in named(&all, "edge").filter(|it| edges.contains(&&*it.values["id"])) {
        assert!(
            ["from", "to"]
                .iter()
                .all(|&end| nodes.contains(&&*edge.values[end]))
        );
    }
}

#[test]
fn opendrive_gets_an_arrow_for_a_turn_with_its_own_green_and_the_roundabout() {
    let all = exported_with_signals("xodr");
    let lights: Vec<_> = named(&all, "signal")
        .filter(|it| it.values["dynamic"] == "yes")
        .collect();
    let mut subtypes: Vec<&str> = lights.iter().map(|it| &*it.values["subtype"]).collect();
    subtypes.sort_unstable();
    assert_eq!(subtypes, ["-1", "-1", "-1", "10", "50"]);
    assert_eq!(named(&all, "signalReference").count(), 12);
    for light in lights {
        let controls =
            named(&all, "control").filter(|it| it.values["signalId"] == light.values["id"]);
        assert_eq!(controls.count(), 1);
    }
    let groups: Vec<_> = named(&all, "junctionGroup")
        .map(|it| &it.values["type"])
        .collect();
    assert_eq!(groups, ["roundabout"]);
    assert!(named(&all, "junctionReference").count() >= 2);
}
