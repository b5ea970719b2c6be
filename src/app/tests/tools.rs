use std::f64::consts::{PI, TAU};

use super::*;
use crate::app::project::Selection;
use crate::testing::{curve, degrees, gap_m, only_road};

fn with_one_street() -> Editor {
    let mut editor = Editor::empty();
    editor.drag([-280.0, 0.0], [280.0, 0.0]);
    editor
}

#[test]
fn the_pen_shows_length_and_radius_before_it_lets_go() {
    let mut editor = Editor::empty();
    editor.hold_through(
        &(0..=40)
            .map(|step| Point::from_angle(PI * f64::from(step) / 40.0) * 100.0)
            .collect::<Vec<_>>(),
    );
    editor.wait_until("the half circle is fitted", |editor| {
        editor.shows("314 m · radius 100 m")
    });
    assert_eq!(editor.document().road_count(), 0);
}

#[test]
fn the_pen_redraws_a_selected_road_and_adds_to_one_that_is_not() {
    let arch = curve(|t| Point::new(300.0 * t - 150.0, 400.0 * t * (1.0 - t)));
    let mut editor = with_one_street();
    editor.trace(&arch);
    assert_eq!(degrees(editor.document()), [1, 1, 3, 3]);
    editor.click("Undo");
    editor.tap([0.0, 0.0]);
    editor.trace(&arch);
    assert!(editor.document().road_count() == 1 && gap_m(editor.document(), [0.0, 100.0]) < 2.0);
}

#[test]
fn the_easing_slider_sets_how_the_pen_draws() {
    let mut editor = Editor::empty();
    editor.slide("Easing", 1.0);
    editor.hold_through(&[[-250.0, -200.0], [100.0, -200.0], [100.0, 200.0]].map(Point::from));
    editor.let_go();
    assert!(1.0 / only_road(editor.document()).plan.max_curvature() > 78.0);
}

#[test]
fn a_box_selects_many_roads() {
    let mut editor = Editor::with_crossroads();
    editor.click("Select");
    editor.drag([-100.0, 100.0], [100.0, -100.0]);
    assert_eq!(editor.app().project.selection.roads().len(), 4);
    editor.drag([-200.0, 30.0], [-150.0, -30.0]);
    assert_eq!(editor.app().project.selection.roads().len(), 1);
}

#[test]
fn the_shape_tool_drags_a_point_and_a_junction_and_escape_lets_go() {
    let mut editor = Editor::with_crossroads();
    let before = editor.document().clone();
    editor.click("Shape");
    editor.hold_through(&[[150.0, 0.0], [150.0, 40.0]].map(Point::from));
    assert!(
        gap_m(editor.document(), [150.0, 40.0]) < 2.0,
        "the road follows while it is held"
    );
    editor.press(Modifiers::NONE, Key::Escape);
    editor.let_go();
    assert_eq!(editor.document(), &before);

    editor.drag([0.0, 0.0], [30.0, 30.0]);
    assert!(
        editor
            .document()
            .nodes()
            .values()
            .any(|node| node.position.distance(Point::splat(30.0)) < 0.1)
    );
    editor.assert_one_step_from(&before);
}

#[test]
fn the_pin_tool_holds_pulls_and_frees_a_road() {
    let mut editor = with_one_street();
    editor.click("Pin");
    editor.tap([-100.0, 1.0]);
    editor.drag([100.0, 0.0], [100.0, 60.0]);
    assert!(
        gap_m(editor.document(), [-100.0, 0.0]) < 0.01
            && gap_m(editor.document(), [100.0, 60.0]) < 0.01
    );
    editor.drag([100.0, 60.0], [100.0, -50.0]);
    assert!(gap_m(editor.document(), [100.0, -50.0]) < 0.01);
    editor.tap([100.0, -50.0]);
    assert!(gap_m(editor.document(), [100.0, 0.0]) < 0.01);
}

#[test]
fn the_split_tool_cuts_a_road_that_the_inspector_joins_again() {
    let mut editor = with_one_street();
    editor.click("Split");
    editor.tap([60.0, 2.0]);
    assert_eq!(degrees(editor.document()), [1, 1, 2]);
    editor.click("Join the two roads");
    assert_eq!(degrees(editor.document()), [1, 1]);
}

#[test]
fn the_eraser_takes_what_it_crosses_in_one_step() {
    let mut editor = Editor::with_crossroads();
    let before = editor.document().clone();
    editor.click("Erase");
    editor.drag([-30.0, 130.0], [130.0, -30.0]);
    assert_eq!(degrees(editor.document()), [1, 1, 2]);
    editor.assert_one_step_from(&before);
}

#[test]
fn a_circle_is_dragged_out_moved_resized_reweighted_and_deleted() {
    let mut editor = with_one_street();
    let before = editor.document().clone();
    editor.click("Circle");
    editor.drag([0.0, 10.0], [80.0, 10.0]);
    assert!(gap_m(editor.document(), [0.0, 10.0]) > 64.0);
    editor.assert_one_step_from(&before);

    editor.drag([0.0, 10.0], [0.0, 100.0]);
    assert!(gap_m(editor.document(), [0.0, 0.0]) < 0.01);
    editor.drag([80.0, 100.0], [160.0, 100.0]);
    assert!(gap_m(editor.document(), [0.0, 100.0]) > 128.0);
    let before = editor.document().clone();
    editor.slide("Weight", 1.0);
    assert!(gap_m(editor.document(), [0.0, 100.0]) < 48.0);
    editor.assert_one_step_from(&before);
    editor.press(Modifiers::NONE, Key::Delete);
    assert!(editor.document().regions.is_empty() && gap_m(editor.document(), [0.0, 0.0]) < 0.01);
}

#[test]
fn a_polygon_is_tapped_out_or_lassoed() {
    let mut editor = with_one_street();
    editor.click("Polygon");
    for corner in [
        [-200.0, -30.0],
        [-100.0, -30.0],
        [-100.0, 70.0],
        [-200.0, 70.0],
        [-199.0, -31.0],
    ] {
        editor.tap(corner);
    }
    assert!(matches!(
        editor.app().project.selection,
        Selection::Region(_)
    ));
    editor.trace(&curve(|t| {
        Point::new(150.0, -10.0) + Point::from_angle(TAU * t) * 50.0
    }));
    assert_eq!(editor.document().regions.len(), 2);
    assert!(
        gap_m(editor.document(), [-150.0, 20.0]) > 40.0
            && gap_m(editor.document(), [150.0, -10.0]) > 38.0
    );
}

#[test]
fn a_picture_is_laid_under_the_map_scaled_and_saved_with_the_project() {
    let mut editor = Editor::empty();
    let folder = tempfile::tempdir().unwrap();
    for name in ["plan.png", "plan.JPG"] {
        image::RgbImage::from_pixel(40, 20, [240, 220, 60].into())
            .save(folder.path().join(name))
            .unwrap();
        editor.drop_file(&folder.path().join(name));
        assert!(
            editor
                .app()
                .worker
                .built()
                .underlay
                .as_ref()
                .is_some_and(|texture| texture.size() == [40, 20])
        );
    }
    editor.type_into(eframe::egui::Role::SpinButton, "Width on the ground", "200");
    editor.click("Shape");
    editor.drag([100.0, 50.0], [200.0, 100.0]);
    let picture = editor.document().underlay.clone().unwrap();
    assert!(
        picture.size_m.distance(Point::new(300.0, 150.0)) < 0.1
            && picture.centre.distance(Point::new(50.0, 25.0)) < 0.1
    );

    crate::save(editor.document(), folder.path().join("a.roads")).unwrap();
    assert_eq!(
        crate::open(folder.path().join("a.roads"))
            .unwrap()
            .document
            .underlay,
        Some(picture)
    );
    std::fs::write(folder.path().join("bad.png"), "no picture").unwrap();
    editor.drop_file(&folder.path().join("bad.png"));
    assert!(editor.shows("not a PNG or JPEG"));
}
