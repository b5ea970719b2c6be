use egui_plot::PlotPoint;

use super::*;
use crate::document::Structure;
use crate::testing::{assert_sound, degrees, only_road};

impl Editor {
    pub(super) fn on_the_pass(mut self) -> Self {
        self.drop_file(&Path::new(env!("CARGO_MANIFEST_DIR")).join("maps/mountain-pass.json"));
        self
    }

    pub(super) fn tilt(&mut self) {
        self.press(Modifiers::NONE, Key::T);
        self.0.state_mut().canvas.tilt.arrive();
        self.settle();
    }

    fn on_the_plot(&self, at_m: f64, height_m: f64) -> Pos2 {
        self.app()
            .drawer
            .profile
            .transform
            .as_ref()
            .unwrap()
            .position_from_point(&PlotPoint::new(at_m, height_m))
    }

    fn drag_pixels(&mut self, from: Pos2, to: Pos2) {
        self.0.hover_at(from);
        self.button(from, true);
        self.0.step();
        for share in [0.5, 1.0] {
            self.0.hover_at(from.lerp(to, share));
            self.0.step();
        }
        self.let_go();
    }
}

#[test]
fn a_new_project_is_begun_on_the_land_that_is_chosen() {
    let mut editor = Editor::on_the_town();
    editor.click("New");
    editor.click("Coast");
    assert!(
        editor.document().terrain.is_some()
            && editor.document().road_count() == 0
            && editor.document().scenery.len() == 1
    );
}

#[test]
fn a_stroke_of_the_brush_raises_the_ground_in_one_step() {
    let mut editor = Editor::with_crossroads();
    let before = editor.document().clone();
    editor.click("Ground");
    editor.drag([-200.0, 120.0], [200.0, 120.0]);
    assert!(
        editor.document().ground_m(Point::new(0.0, 120.0)) > 3.0
            && editor.document().ground_m(Point::ZERO) == 0.0
    );
    editor.assert_one_step_from(&before);
}

#[test]
fn one_tap_makes_an_overpass_and_another_a_junction() {
    let mut editor = Editor::with_crossroads();
    editor.click("Overpass");
    for expected in [vec![1; 4], vec![1, 1, 1, 1, 4]] {
        editor.tap([0.0, 0.0]);
        assert_eq!(degrees(editor.document()), expected);
    }
}

#[test]
fn a_height_is_pinned_dragged_and_unpinned_in_the_drawer() {
    let mut editor = Editor::empty();
    editor.drag([-280.0, 0.0], [280.0, 0.0]);
    editor.tap([100.0, 0.0]);
    editor.click("Profile");
    let before = editor.document().clone();
    let height_m = |editor: &Editor| only_road(editor.document()).height_m(250.0);
    editor.drag_pixels(
        editor.on_the_plot(250.0, 0.0),
        editor.on_the_plot(250.0, 5.0),
    );
    assert!(
        (height_m(&editor) - 5.0).abs() < 0.15 && editor.document().quantities().fill_m3 > 5000.0
    );
    editor.assert_one_step_from(&before);
    editor.drag_pixels(
        editor.on_the_plot(250.0, 5.0),
        editor.on_the_plot(250.0, -3.0),
    );
    assert!((height_m(&editor) + 3.0).abs() < 0.15);
    editor.drag_pixels(
        editor.on_the_plot(250.0, -3.0),
        editor.on_the_plot(250.0, -3.0),
    );
    assert!(height_m(&editor).abs() < 1e-3);
}

#[test]
fn a_grey_picture_is_asked_its_size_and_goes_under_the_roads_in_one_step() {
    let mut editor = Editor::with_crossroads();
    let folder = tempfile::tempdir().unwrap();
    let before = editor.document().clone();
    let path = folder.path().join("hill.png");
    image::GrayImage::from_pixel(100, 100, [51].into())
        .save(&path)
        .unwrap();
    editor.click("Terrain");
    editor.type_path(&path);
    editor.type_into(eframe::egui::Role::SpinButton, "Height of white", "500");
    editor.click("OK");
    assert_sound(editor.document());
    assert!(
        editor
            .document()
            .nodes()
            .values()
            .all(|node| (node.height_m - 100.0).abs() < 1e-3)
    );
    editor.assert_one_step_from(&before);
}

#[test]
fn in_3d_a_road_and_a_region_are_made_where_the_pointer_meets_the_ground() {
    let mut editor = Editor::on_the_town().on_the_pass();
    editor.tilt();
    editor.click("Orbit right");
    editor.click("Look from higher");
    editor.0.state_mut().canvas.tilt.arrive();
    editor.drag([-600.0, 330.0], [-100.0, 420.0]);
    assert!(
        editor.document().road_count() == 2
            && crate::testing::gap_m(editor.document(), [-350.0, 375.0]) < 5.0
    );
    editor.click("Circle");
    editor.drag([200.0, 450.0], [280.0, 450.0]);
    let (centre, radius_m) = editor.document().regions.values().next().unwrap().peak();
    assert!(centre.distance(Point::new(200.0, 450.0)) < 1.0 && (radius_m - 80.0).abs() < 1.0);
}

#[test]
fn in_3d_a_bridge_is_selected_where_it_is_seen() {
    let mut editor = Editor::on_the_town().on_the_pass();
    let road = only_road(editor.document()).clone();
    let bridge = road
        .spans
        .iter()
        .find(|span| span.structure == Structure::Bridge)
        .unwrap();
    let deck = road
        .centre_line()
        .at(bridge.from_m.midpoint(bridge.to_m))
        .point();
    editor.0.state_mut().canvas.view.centre = deck.truncate();
    editor.0.state_mut().canvas.view.metres_per_pixel = 0.4;
    editor.tilt();
    let pixel = to_screen(
        editor.app().canvas.area,
        editor.app().canvas.viewport().to_screen(deck).unwrap(),
    );
    editor.drag_pixels(pixel, pixel);
    assert_eq!(editor.app().project.selection.roads().len(), 1);
}
