//! Areas, obstacles and crossings.

use super::*;
use crate::document::{Cover, Mode, Regime};

impl Editor {
    fn walk_m(&self, from: [f64; 2], to: [f64; 2]) -> f64 {
        self.app()
            .worker
            .built()
            .network
            .directions(Mode::Walk, from, to)
            .unwrap()
            .length_m
    }
}

#[test]
fn an_area_cuts_a_corner_until_a_wall_is_built_across_it() {
    let mut editor = Editor::with_crossroads();
    let before = editor.document().clone();
    let across_m = |editor: &Editor| editor.walk_m([100.0, 4.0], [4.0, 100.0]);
    editor.press(Modifiers::NONE, Key::R);
    for corner in [
        [0.0, 0.0],
        [120.0, 0.0],
        [120.0, 120.0],
        [0.0, 120.0],
        [0.0, 0.0],
    ] {
        editor.tap(corner);
    }
    assert!((across_m(&editor) - 96.0 * 2_f64.sqrt()).abs() < 4.0);
    editor.assert_one_step_from(&before);
    editor.press(Modifiers::NONE, Key::U);
    editor.click("Wall");
    editor.drag([15.0, 15.0], [110.0, 110.0]);
    assert!(across_m(&editor) > 165.0);
    editor.press(Modifiers::NONE, Key::Delete);
    editor.drag([60.0, -20.0], [60.0, 20.0]);
    assert!(
        editor.shows("would stand in a lane")
            && editor
                .document()
                .scenery
                .iter()
                .all(|it| it.cover == Cover::Square)
    );
}

#[test]
fn a_tap_puts_a_crossing_on_a_street() {
    let mut editor = Editor::with_crossroads();
    let before = editor.document().clone();
    editor.press(Modifiers::NONE, Key::Z);
    editor.click("With signals");
    editor.tap([120.0, 0.0]);
    assert!(
        editor.walk_m([110.0, 4.0], [110.0, -4.0]) < 35.0
            && editor
                .document()
                .rules
                .values()
                .any(|it| it.regime == Regime::Signal)
    );
    editor.assert_one_step_from(&before);
}
