//! The first minute: the guide, the gallery, the palette and the units.

use super::*;
use crate::app::tools::Tool;
use crate::sim::autonomy::Status;

#[test]
fn the_guide_follows_a_first_sketch_and_is_not_shown_twice() {
    let mut editor = Editor::launch_in(Harness::builder(), tempfile::tempdir().unwrap());
    assert!(editor.shows("1 of 4"));
    editor.drag([0.0, -200.0], [300.0, -180.0]);
    assert!(editor.shows("2 of 4"));
    editor.click("No guide");
    let Editor(window, home) = editor;
    drop(window);
    assert!(!Editor::launch_in(Harness::builder(), home).shows("of 4"));
}

#[test]
fn the_palette_finds_a_command_by_what_it_is_for() {
    let mut editor = Editor::with_crossroads();
    for (words, tool) in [("zebra", Tool::Crossing), ("sel", Tool::Select)] {
        editor.press(Modifiers::COMMAND, Key::K);
        editor.type_path(Path::new(words));
        assert_eq!(editor.app().tools.current(), tool);
    }
    editor.press(Modifiers::COMMAND, Key::K);
    editor.type_path(Path::new("feet"));
    editor.tap([150.0, 0.0]);
    editor.type_into(eframe::egui::Role::SpinButton, "Speed", "30");
    assert!(
        editor.shows(" mi")
            && (editor
                .app()
                .project
                .selected_roads()
                .next()
                .unwrap()
                .traits
                .speed_kmh
                - 48.3)
                .abs()
                < 0.4
    );
}

#[test]
fn a_benchmark_opens_from_the_gallery_and_is_driven_to_its_charts() {
    let mut editor = Editor::on_the_town();
    let folder = tempfile::tempdir().unwrap();
    editor.click("Gallery");
    editor.click("Jaywalker");
    editor.click("30×");
    editor.wait_until("it has arrived", |it| {
        it.shows("It has arrived") && it.shows("Save the whole log")
    });
    editor.click("Save the whole log…");
    editor.type_path(&folder.path().join("log"));
    assert!(
        std::fs::read_to_string(folder.path().join("log.csv"))
            .unwrap()
            .contains("pedestrian")
    );
}

#[test]
fn a_test_vehicle_is_sent_off_and_taken_over_by_the_keyboard() {
    let mut editor = Editor::with_crossroads();
    let speed_ms = |it: &Editor| {
        it.app()
            .worker
            .traffic()
            .drive
            .and_then(|it| Some(it.latest.as_ref()?.chassis.speed_ms()))
    };
    editor.click("Drive");
    editor.tap([-270.0, -2.0]);
    editor.tap([250.0, -2.0]);
    editor.wait_until("it moves", |it| speed_ms(it) > Some(2.0));
    editor.click("Manual");
    editor.0.key_down(Key::ArrowDown);
    editor.wait_until("it has braked", |it| speed_ms(it) == Some(0.0));
    editor.0.key_up(Key::ArrowDown);
    editor.click("AutonoVi");
    editor.click("30×");
    editor.wait_until("it has arrived", |it| {
        it.app()
            .worker
            .traffic()
            .drive
            .is_some_and(|it| it.status == Status::Arrived)
    });
}

#[test]
fn every_control_has_a_name_and_the_frame_fits_a_small_window() {
    use eframe::egui::Role;
    let mut editor = Editor::with_crossroads();
    editor.0.set_size([1280.0, 720.0].into());
    for tool in [
        "Draw", "Ground", "Obstacle", "Crossing", "Flow", "Close", "Measure", "Drive", "Pan",
    ] {
        editor.0.get_all_by_label(tool).next().unwrap().click();
        editor.settle();
        for node in [Role::Button, Role::Slider, Role::SpinButton]
            .into_iter()
            .flat_map(|role| editor.0.query_all_by_role(role))
        {
            let label = node.accesskit_node().label().unwrap_or_default();
            let area = node.rect();
            assert!(
                !label.is_empty() && area.right() <= 1280.0 && area.height() >= 43.5,
                "{tool}: {label:?} at {area:?}"
            );
        }
    }
}
