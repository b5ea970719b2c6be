use super::*;
use crate::document::{RoadKind, Structure};
use crate::network::Network;
use crate::scene::{Scene, Schedule};
use crate::testing::*;

fn scene(document: &Document) -> Scene {
    Scene::default().rebuilt(document, &Network::compile(document), Theme::Light)
}

/// The height of a block's triangles at a point of it.
fn mesh_m(block: &Block, key: Key, point: Point) -> f64 {
    let cell = (point - key.lattice().origin) / key.cell_m();
    let first = cell.y as usize * (CELLS + 1) + cell.x as usize;
    let t = cell.fract();
    let z_m = |by: usize| f64::from(block.mesh.vertices[first + by].position[2]);
    let (corner, [along, across]) = if t.x > t.y {
        (1, [t.x, t.y])
    } else {
        (CELLS + 1, [t.y, t.x])
    };
    z_m(0) + (z_m(corner) - z_m(0)) * along + (z_m(CELLS + 2) - z_m(corner)) * across
}

#[test]
fn no_ground_pokes_through_a_road_at_any_scale() {
    let hairpins = curve(|t| Point::new(120.0 * (14.0 * t).sin(), 300.0 * t - 150.0));
    let rough_m = |at: Point| 0.5 * at.y + 14.0 * (at.x / 37.0).sin() * (at.y / 53.0).cos();
    let document = drawn_on(
        rough_m,
        [
            of_kind(RoadKind::Rural, hairpins),
            of_kind(RoadKind::Avenue, line([-300.0, 20.0], [300.0, -20.0])),
        ],
    );
    let scene = scene(&document);
    let mut probes = 0;
    for level in 0..7 {
        let mut blocks = rustc_hash::FxHashMap::default();
        for road in document.roads().values() {
            let surface = road.surface_line();
            let places = (0..surface.length_m() as usize).map(|at_m| surface.at(at_m as f64));
            let open = places.filter(|at| road.level_at(at.at_m).1 != Structure::Tunnel);
            for point in open.flat_map(|at| {
                [-1.0, -0.4, 0.0, 1.0]
                    .map(|share| at.shifted(share * road.traits.lanes.reach_m()).point())
            }) {
                let key = Key::over(Bounds::around(point.truncate(), 1e-9), level)
                    .last()
                    .unwrap();
                let block = blocks
                    .entry(key)
                    .or_insert_with(|| Block::new(scene.ground.site.as_ref().unwrap(), key));
                assert!(
                    mesh_m(block, key, point.truncate()) < point.z,
                    "at {point} on level {level}"
                );
                probes += 1;
            }
        }
    }
    assert!(probes > 20_000);
}

#[test]
fn the_ground_is_cut_to_a_road_and_is_whole_again_without_it() {
    let mut document = drawn_on(|at| 0.3 * at.y, [line([-200.0, 0.0], [200.0, 0.0])]);
    let key = Key {
        level: 0,
        place: [0; 2],
    };
    let point = Point::new(10.0, 8.0);
    let finished_m = |document: &Document| {
        mesh_m(
            &Block::new(scene(document).ground.site.as_ref().unwrap(), key),
            key,
            point,
        )
    };
    // The formation's edge is 6.75 m from the centre line.
    assert!((finished_m(&document) - 1.25 / 1.5).abs() < 1e-3);
    document.remove_roads(document.roads().keys().copied().collect::<Vec<_>>());
    assert!((finished_m(&document) - 2.4).abs() < 1e-3);
}

#[test]
fn an_edit_keeps_the_patches_that_it_does_not_touch() {
    let mut document = on_terrain(|at| 0.1 * at.x);
    let view = View::of(document.extent(), Point::splat(1200.0));
    let before = scene(&document);
    let old = before.ground.in_plan(view, Schedule::Blocking).patches;
    document
        .sketch(&line([100.0, 100.0], [150.0, 100.0]))
        .unwrap();
    let new = before
        .rebuilt(&document, &Network::compile(&document), Theme::Light)
        .ground
        .in_plan(view, Schedule::Blocking)
        .patches;
    let made = new
        .iter()
        .filter(|patch| !old.iter().any(|old| Arc::ptr_eq(old, patch)))
        .count();
    assert!((1..=2).contains(&made) && new.len() > 30);
}
