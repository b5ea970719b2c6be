use std::collections::BTreeSet;

use eframe::egui::{MouseWheelUnit, TouchPhase, Vec2};

use super::*;
use crate::document::{Mode, RoadKind};
use crate::testing::degrees;

#[test]
fn it_opens_on_a_town_with_three_modes_moving_and_one_hint() {
    let mut editor = Editor::on_the_town();
    assert!(editor.shows("Draw anywhere"));
    editor.click("30×");
    editor.wait_until("each mode moves", |editor| {
        let traffic = editor.app().worker.traffic();
        [Mode::Car, Mode::Walk, Mode::Bike].iter().all(|&mode| {
            traffic
                .agents()
                .any(|agent| agent.mode == mode && agent.speed_ms > 0.5)
        })
    });
}

#[test]
fn two_strokes_make_a_junction_that_traffic_turns_through_and_the_undone_project_reopens() {
    let mut editor = Editor::empty();
    editor.drag([-250.0, 0.0], [250.0, 0.0]);
    let one_road = editor.document().clone();
    editor.click("30×");
    editor.wait_until("the clock runs", |editor| {
        editor.app().worker.traffic().time_s() > 5.0
    });
    editor.drag([0.0, -200.0], [0.0, 200.0]);
    assert_eq!(degrees(editor.document()), [1, 1, 1, 1, 4]);
    assert!(
        editor.app().worker.traffic().time_s() > 5.0,
        "the clock began again"
    );

    let mut seen_on_arms = [BTreeSet::new(), BTreeSet::new()];
    editor.wait_until("a car has turned", |editor| {
        for car in editor
            .app()
            .worker
            .traffic()
            .agents()
            .filter(|agent| agent.mode == Mode::Car)
        {
            let at = car.pose.position.abs();
            seen_on_arms[usize::from(at.y > at.x)]
                .extend((at.max_element() > 20.0).then_some(car.id));
        }
        !seen_on_arms[0].is_disjoint(&seen_on_arms[1])
    });
    editor.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(editor.document(), &one_road);

    let folder = tempfile::tempdir().unwrap();
    editor.click("Save");
    editor.type_path(&folder.path().join("bypass"));
    editor.click("New");
    editor.click("Flat");
    assert_eq!(editor.document().road_count(), 0);
    editor.click("Open");
    editor.type_path(&folder.path().join("bypass.roads"));
    assert_eq!(
        (editor.document(), editor.app().project.caption().as_str()),
        (&one_road, "bypass")
    );
}

#[test]
fn escape_drops_the_stroke_in_hand() {
    let mut editor = Editor::empty();
    editor.hold_through(&[Point::ZERO, Point::X * 200.0]);
    editor.press(Modifiers::NONE, Key::Escape);
    editor.let_go();
    assert!(!editor.app().project.history().can_undo());
}

#[test]
fn a_road_of_the_chosen_kind_is_selected_deleted_and_brought_back() {
    let mut editor = Editor::empty();
    editor.click("Avenue");
    editor.drag([-200.0, 0.0], [200.0, 0.0]);
    editor.press(Modifiers::NONE, Key::V);
    editor.tap([50.0, 2.0]);
    assert_eq!(
        editor
            .app()
            .project
            .selected_roads()
            .next()
            .unwrap()
            .traits
            .kind,
        RoadKind::Avenue
    );
    editor.click("Delete");
    assert_eq!(
        (
            editor.document().road_count(),
            editor.document().nodes().len()
        ),
        (0, 0)
    );
    editor.click("Undo");
    assert_eq!(editor.document().road_count(), 1);
    editor.click("Redo");
    assert_eq!(editor.document().road_count(), 0);
}

#[test]
fn the_map_stays_under_the_pointer_through_a_zoom_and_a_pan() {
    let mut editor = Editor::empty();
    let anchor = editor.pixel([150.0, 80.0]);
    let scale = editor.app().canvas.view.metres_per_pixel;
    editor.0.hover_at(anchor);
    editor.0.event(Event::MouseWheel {
        unit: MouseWheelUnit::Line,
        delta: Vec2::Y * 3.0,
        phase: TouchPhase::Move,
        source: eframe::egui::MouseWheelSource::Wheel,
        modifiers: Modifiers::NONE,
    });
    editor.settle();
    assert!(editor.app().canvas.view.metres_per_pixel < 0.6 * scale);
    assert!(editor.pixel([150.0, 80.0]).distance(anchor) < 0.01);

    editor.click("Pan");
    editor.drag([100.0, 50.0], [150.0, 80.0]);
    assert!(editor.pixel([100.0, 50.0]).distance(anchor) < 0.01);
}

#[test]
fn dragging_a_demand_slider_is_one_undo_step() {
    let mut editor = Editor::empty();
    editor.slide("Cars", 0.5);
    assert_eq!(editor.document().demand.per_hour[Mode::Car], 2500.0);
    editor.click("Undo");
    assert_eq!(editor.document(), &Document::default());
}

#[test]
fn space_pauses_and_plays() {
    let mut editor = Editor::empty();
    editor.press(Modifiers::NONE, Key::Space);
    assert!(!editor.app().worker.is_playing());
    editor.click("Play");
    let paused_s = editor.app().worker.traffic().time_s();
    editor.wait_until("the clock runs", |editor| {
        editor.app().worker.traffic().time_s() > paused_s
    });
}
