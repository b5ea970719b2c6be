use eframe::egui::Role;

use super::*;
use crate::document::{Direction, LaneUse, Regime, RoadKind};
use crate::testing::{curve, degrees, only_road};

fn with_a_selected_arc() -> Editor {
    let mut editor = Editor::empty();
    editor.trace(&curve(|t| Point::from_angle(0.8 + 1.5 * t) * 200.0));
    editor.tap([0.0, 200.0]);
    editor
}

#[test]
fn name_speed_and_kind_are_each_one_undo_step() {
    let mut editor = with_a_selected_arc();
    let before = editor.document().clone();
    editor.type_into(Role::TextInput, "Name", "Dove Street");
    editor.assert_one_step_from(&before);
    editor.0.get_by_label("Kind").click();
    editor.settle();
    editor.click("Rural road");
    editor.type_into(Role::SpinButton, "Speed limit", "70");
    let traits = &only_road(editor.document()).traits;
    assert_eq!(
        (traits.name.as_deref(), traits.kind, traits.speed_kmh),
        (Some("Dove Street"), RoadKind::Rural, 70.0)
    );
}

#[test]
fn lanes_are_added_resized_and_removed() {
    let mut editor = with_a_selected_arc();
    editor.click("+ parking");
    editor.click("pavement 1");
    editor.click("+ cycle lane");
    editor.click("lane 3");
    editor.type_into(Role::SpinButton, "Width of lane", "2.8");
    editor.click("pavement 6");
    editor.click("Remove");
    let lanes: Vec<_> = only_road(editor.document())
        .traits
        .lanes
        .0
        .iter()
        .map(|lane| (lane.usage, lane.direction, lane.width_m))
        .collect();
    let back = Direction::Backward;
    let on = Direction::Forward;
    assert_eq!(
        lanes,
        [
            (LaneUse::Walk, Direction::Both, 2.0),
            (LaneUse::Bike, back, 1.6),
            (LaneUse::Car, back, 2.8),
            (LaneUse::Car, on, 3.25),
            (LaneUse::Parking, on, 2.2)
        ]
    );
}

#[test]
fn a_radius_is_typed_and_a_road_reversed() {
    let mut editor = with_a_selected_arc();
    editor.type_into(Role::SpinButton, "Radius at", "350");
    assert!(
        (only_road(editor.document()).plan.segments[0].curvature_start - 1.0 / 350.0).abs() < 1e-12
    );
    editor.click("Reverse");
    assert!(
        (only_road(editor.document()).plan.segments[0].curvature_start + 1.0 / 350.0).abs() < 1e-12
    );
    editor.type_into(Role::SpinButton, "Radius at", "20");
    assert!(editor.shows("no room"));
}

#[test]
fn a_junction_gets_signals_a_banned_turn_and_then_a_roundabout() {
    let mut editor = Editor::with_crossroads();
    editor.tap([0.0, 0.0]);
    editor.click("Signals");
    editor.click("A to C");
    let rules = editor.document().rules.values().next().unwrap();
    assert_eq!((rules.regime, rules.banned.len()), (Regime::Signal, 1));
    let before = editor.document().clone();
    editor.click("Make a roundabout");
    assert_eq!(
        (degrees(editor.document()), editor.document().rules.len()),
        (vec![1, 1, 1, 1, 3, 3, 3, 3], 0)
    );
    let ring: Vec<_> = editor
        .app()
        .project
        .selected_roads()
        .map(|it| it.traits.roundabout)
        .collect();
    assert_eq!(ring, [true; 4]);
    editor.assert_one_step_from(&before);
}

#[test]
fn the_curvature_plot_and_the_map_point_at_each_other() {
    let mut editor = with_a_selected_arc();
    editor.click("Profile");
    editor.click("Curvature");
    editor
        .0
        .hover_at(editor.pixel(Point::from_angle(1.3) * 205.0));
    editor.settle();
    assert!((editor.app().drawer.on_map_m.unwrap() - 100.0).abs() < 1.0);
    editor
        .0
        .hover_at(editor.app().canvas.area.center_bottom() + eframe::egui::vec2(150.0, 70.0));
    editor.settle();
    assert!(
        (100.0..200.0).contains(&editor.app().drawer.on_plot_m.unwrap())
            && editor.shows("radius 200 m")
    );
}
