use super::*;
use crate::document::{Cover, Feature};
use crate::geometry::{Bounds, Point};
use crate::testing::*;

fn scene(document: &Document) -> Scene {
    Scene::default().rebuilt(document, &Network::compile(document), Theme::Light)
}

fn close_view() -> View {
    View::of(Bounds::around(Point::ZERO, 1000.0), Point::splat(4000.0))
}

fn count(scene: &Scene, coat: shape::Coat) -> usize {
    scene
        .tiles_in(close_view())
        .flat_map(|tile| tile.shapes())
        .filter(|shape| shape.layer.coat == coat)
        .count()
}

#[test]
fn an_edit_keeps_the_tiles_that_it_does_not_touch() {
    let mut document = crossroads();
    let network = Network::compile(&document);
    let before = Scene::default().rebuilt(&document, &network, Theme::Light);
    document
        .sketch(&line([700.0, 700.0], [800.0, 700.0]))
        .unwrap();
    let after = before.rebuilt(&document, &network.recompile(&document), Theme::Light);
    let is_new = |tile: &&Arc<Tile>| {
        !before
            .tiles_in(close_view())
            .any(|old| Arc::ptr_eq(old, tile))
    };
    assert_eq!(after.tiles_in(close_view()).filter(is_new).count(), 1);
}

#[test]
fn a_house_makes_way_for_a_sketched_road() {
    let house = |x: f64| {
        let outline = [[0.0, 0.0], [9.0, 0.0], [9.0, 9.0], [0.0, 9.0]]
            .map(|corner| Point::from(corner) + Point::new(x, 50.0));
        Feature::new(Cover::Building, outline.to_vec())
    };
    let mut document = crossroads();
    document.scenery = Arc::new(vec![house(4.0), house(8.0)]);
    assert_eq!(count(&scene(&document), shape::Coat::Roof), 1);
}

#[test]
fn a_name_is_written_once_and_upright() {
    let named = |stroke| crate::Stroke {
        name: Some("Long Lane".to_owned()),
        ..stroke
    };
    let scene = scene(&drawn([
        named(line([150.0, 0.0], [-150.0, 0.0])),
        line([0.0, -99.0], [0.0, 99.0]),
    ]));
    let view = View {
        metres_per_pixel: 1.0,
        ..close_view()
    };
    let labels = scene.names.place(
        view,
        view.bounds(),
        |at| Some(view.to_screen(at.truncate())),
        |_| 60.0,
    );
    assert_eq!(labels.len(), 1);
    assert!(labels[0].axis.x > 0.99);
}

#[test]
fn the_scale_bar_has_a_round_length() {
    let bar = |metres_per_pixel| {
        View {
            metres_per_pixel,
            ..close_view()
        }
        .scale_bar()
    };
    assert_eq!(
        [bar(0.5), bar(20.0)],
        [(100.0, "50 m".to_owned()), (100.0, "2 km".to_owned())]
    );
}

#[cfg(feature = "gui")]
#[test]
fn a_mesh_covers_the_area_of_its_road() {
    let scene = scene(&drawn([circle(100.0)]));
    let mut area_m2 = 0.0;
    for mesh in scene.tiles_in(close_view()).map(|tile| tile.mesh()) {
        assert!(mesh.vertices.iter().all(|vertex| {
            vertex
                .position
                .iter()
                .chain(&vertex.offset_px)
                .all(|number| number.is_finite())
        }));
        for (_, range) in mesh
            .layers
            .iter()
            .filter(|(layer, _)| layer.coat == shape::Coat::Carriageway)
        {
            for triangle in mesh.indices[range.start as usize..range.end as usize]
                .as_chunks::<3>()
                .0
            {
                let [a, b, c] =
                    triangle.map(|index| glam::Vec3::from(mesh.vertices[index as usize].position));
                area_m2 += f64::from((b - a).cross(c - a).length()) / 2.0;
            }
        }
    }
    assert!(
        (area_m2 / (std::f64::consts::TAU * 100.0 * 6.5) - 1.0).abs() < 0.01,
        "{area_m2}"
    );
}
