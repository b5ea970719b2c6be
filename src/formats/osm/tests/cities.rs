//! Real maps, from the folder that `ROADSKETCH_DATA` names, held against their own nodes and ways.

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::super::extract::Kind;
use super::*;
use crate::document::{Direction, End};
use crate::formats::source;
use crate::network::Role;
use crate::network::tests::assert_same;
use crate::testing::data;

const CITIES: [&str; 7] = [
    "monaco",
    "andorra",
    "portland-central",
    "london-centre",
    "rutland-uk",
    "delft-station",
    "milan",
];

fn city(name: &str) -> (Map, Document) {
    let source = source::Source::open(&data(&format!("osm/{name}.osm.pbf"))).unwrap();
    let extract = Reading::new(&source, Syntax::Pbf, &Progress::default())
        .read(Filter::Everything, [0.0, 1.0])
        .unwrap();
    let document = read(
        &source,
        Syntax::Pbf,
        MapOptions::default(),
        &Progress::default(),
    )
    .unwrap()
    .document;
    let projection = Projection::new(document.crs.as_deref().unwrap()).unwrap();
    (
        Map {
            extract,
            projection,
            crop: None,
            drive: document.drive,
        },
        document,
    )
}

#[test]
#[ignore = "needs real data"]
fn cities_keep_their_shapes_and_their_connections() {
    for name in CITIES {
        let (map, document) = city(name);
        let network = Network::compile(&document);
        let junctions = || {
            network
                .par_pieces()
                .filter_map(|piece| piece.junction())
                .filter(|it| it.site.arms.len() > 2)
        };
        let plain: Vec<Point> = junctions()
            .filter(|it| it.surface().is_fallback)
            .map(|it| it.site.node.position)
            .collect();
        let all = junctions().count();
        let astray = nodes_astray(&map, &document);
        let lost = [Mode::Car, Mode::Bike].map(|mode| lost_turns(&map, &document, &network, mode));
        let parted = parted_walks(&network);
        println!("{name}: {} of {all} outlines are convex hulls", plain.len());
        assert!(200 * plain.len() <= all, "{name}: {plain:?}");
        assert!(astray.is_empty(), "{name}: {astray:?}");
        assert!(
            lost.concat().is_empty() && parted.is_empty(),
            "{name}: {lost:?} {parted:?}"
        );
    }
}

/// The nodes that are over 1.5 m from their road, though that has no bend of its least radius
/// there.
fn nodes_astray(map: &Map, document: &Document) -> Vec<(i64, Point, f64)> {
    let mut roads: FxHashMap<i64, Vec<&Road>> = FxHashMap::default();
    for road in document.roads().values() {
        for &way in &road.traits.osm_ways {
            roads.entry(way).or_default().push(road);
        }
    }
    let of_way = |(&way, roads): (&i64, &Vec<&Road>)| {
        let lines: Vec<_> = roads
            .iter()
            .map(|road| (road, road.centre_line()))
            .collect();
        let spots: Vec<_> = map
            .extract
            .way(way)
            .unwrap()
            .nodes
            .iter()
            .map(|&node| map.spot(node))
            .collect();
        let astray = spots.windows(3).filter_map(|three| {
            let before = three[0]?.1;
            let point = three[1]?.1;
            let after = three[2]?.1;
            // No radius is small enough for a way that doubles back.
            if (point - before).angle_to(after - point).abs() >= 3.0 {
                return None;
            }
            let near = lines.iter().map(|(road, line)| (road, line.nearest(point)));
            let (road, near) = near.min_by(|a, b| {
                a.1.pose
                    .position
                    .distance(point)
                    .total_cmp(&b.1.pose.position.distance(point))
            })?;
            let bend = road.plan.slice(
                (near.at_m - 15.0).max(0.0),
                (near.at_m + 15.0).min(road.length_m()),
            );
            let gap_m = near.pose.position.distance(point);
            let curvature = bend.max_curvature();
            (gap_m > 1.5 && curvature * (road.traits.lanes.reach_m() + 1.1) < 1.0)
                .then_some((way, point, gap_m))
        });
        astray.collect::<Vec<_>>()
    };
    roads.par_iter().flat_map_iter(of_way).collect()
}

/// The turns from one way into another that the map allows and the network has not.
fn lost_turns(
    map: &Map,
    document: &Document,
    network: &Network,
    mode: Mode,
) -> Vec<(i64, [i64; 2], Point)> {
    let open: FxHashSet<i64> = document
        .roads()
        .values()
        .filter(|road| road.traits.access.contains(mode))
        .flat_map(|road| road.traits.osm_ways.iter().copied())
        .collect();
    // Where two ways of a ring have become one road, there is no turn to lose.
    let roads = document.roads().values();
    let joined: FxHashSet<[i64; 2]> = roads
        .flat_map(|road| road.traits.osm_ways.windows(2))
        .flat_map(|it| [[it[0], it[1]], [it[1], it[0]]])
        .collect();
    // The ways that lead to each node, and from it.
    let mut nodes: FxHashMap<i64, [Vec<i64>; 2]> = FxHashMap::default();
    for way in map.extract.highways().filter(|way| open.contains(&way.id)) {
        let direction = if mode == Mode::Car {
            access::car_direction(&way.tags)
        } else {
            access::rider_direction(&way.tags)
        };
        let is_there = |pair: &&[i64]| {
            map.spot(pair[0])
                .zip(map.spot(pair[1]))
                .is_some_and(|(a, b)| a.1.distance(b.1) > 0.1)
        };
        for (pair, &going) in way
            .nodes
            .windows(2)
            .filter(is_there)
            .flat_map(|pair| direction.ways().iter().map(move |it| (pair, it)))
        {
            let to = usize::from(going == Direction::Forward);
            nodes.entry(pair[to]).or_default()[0].push(way.id);
            nodes.entry(pair[1 - to]).or_default()[1].push(way.id);
        }
    }
    let barriers: FxHashSet<i64> = map
        .extract
        .marks
        .iter()
        .filter(|it| it.1.get("barrier").is_some())
        .map(|it| it.0)
        .collect();
    let is_restricted = |node: i64, [from, to]: [i64; 2]| {
        map.extract.relations.iter().any(|it| {
            let has = |role, way| it.ids(Kind::Way, &[role]).any(|id| id == way);
            let is_only = it
                .tags
                .first(&[
                    "restriction",
                    "restriction:motorcar",
                    "restriction:motor_vehicle",
                    "restriction:bicycle",
                ])
                .is_some_and(|it| it.starts_with("only"));
            let via = it.ids(Kind::Node, &["via"]).next();
            has("from", from)
                && via.is_none_or(|via| via == node)
                && if is_only {
                    !(has("via", to) || via.is_some() && has("to", to))
                } else {
                    via.is_some() && has("to", to)
                }
        })
    };
    let has_turn = |point: Point, ways: [i64; 2]| {
        let pieces = network
            .pieces_within(Bounds::around(point, 0.0))
            .filter(|piece| {
                piece
                    .junction()
                    .is_some_and(|it| it.site.node.position.distance(point) < 0.5)
            });
        pieces
            .flat_map(|piece| network.links_on(piece.id))
            .any(|(id, link)| {
                link.modes.contains(mode)
                    && network
                        .track_of(id)
                        .ports
                        .iter()
                        .zip(ways)
                        .all(|(port, way)| {
                            document.roads()[&port.road].traits.osm_ways.contains(&way)
                        })
                    && network
                        .next(id)
                        .iter()
                        .any(|&next| network.link(next).modes.contains(mode))
            })
    };
    let turns = nodes.iter().flat_map(|(&node, [ins, outs])| {
        ins.iter()
            .flat_map(move |&from| outs.iter().map(move |&to| (node, [from, to])))
    });
    let turns = turns
        .filter(|(_, ways)| !joined.contains(ways))
        .filter(|(node, [from, to])| from != to && !barriers.contains(node))
        .map(|(node, ways)| (node, ways, map.spot(node).unwrap().1));
    turns
        .filter(|&(node, ways, point)| !has_turn(point, ways) && !is_restricted(node, ways))
        .collect()
}

/// The junctions at which a walker cannot get from each arm to each other.
fn parted_walks(network: &Network) -> Vec<Point> {
    let parted = network.pieces().filter_map(|piece| {
        let site = &piece
            .junction()
            .filter(|it| !it.site.rules.closed.contains(Mode::Walk))?
            .site;
        let arrivals = site.arms.iter().flat_map(|&((id, end), _)| {
            let tracks = network.piece(id.into()).unwrap().tracks.iter();
            tracks
                .filter(|it| it.is_walked() && it.role == Role::Along(Direction::Forward))
                .map(move |it| it.ports[usize::from(end == End::Finish)])
        });
        let arrivals: Vec<_> = arrivals.collect();
        let mut reached = vec![*arrivals.first()?];
        while let Some(track) = piece.tracks.iter().find(|it| {
            it.is_walked() && reached.contains(&it.ports[0]) && !reached.contains(&it.ports[1])
        }) {
            reached.push(track.ports[1]);
        }
        // Where a street merely carries on, each of its sides does.
        arrivals
            .iter()
            .any(|port| reached.iter().all(|it| it.arm() != port.arm()))
            .then_some(site.node.position)
    });
    parted.collect()
}

#[test]
#[ignore = "needs real data"]
fn after_random_edits_to_a_city_an_incremental_compile_equals_a_full_one() {
    for (name, rounds) in [("london-centre", 8), ("milan", 1)] {
        let mut document = city(name).1;
        let mut random = rand_pcg::Pcg32::seed_from_u64(5);
        let mut network = Network::compile(&document);
        for edit in 1..=12 * rounds {
            let (&id, road) = document
                .roads()
                .iter()
                .nth(random.random_range(0..document.road_count()))
                .unwrap();
            let node = road.from;
            let from = road.plan.start.position;
            match edit % 4 {
                0 => document.remove_roads([id]),
                1 => document.set_regime(node, crate::document::Regime::Signal),
                2 => drop(document.sketch(&crate::Stroke::new([
                    from,
                    from + 200.0 * Point::from_angle(random.random_range(0.0..6.3)),
                ]))),
                #[cfg(feature = "gui")]
                3 => document.change_traits(&[id], |traits| traits.lanes.0[0].width_m += 1.0),
                _ => {}
            }
            network = network.recompile(&document);
            if edit % 12 == 0 {
                assert_eq!(document.validate(), Ok(()));
                assert_same(&network, &Network::compile(&document));
            }
        }
    }
}
