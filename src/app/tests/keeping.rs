//! Work is never lost, and the editor outlives its simulation.

use super::*;
use crate::formats::recovery::RecoveryFolder;

impl Editor {
    fn copies(&self) -> usize {
        let folders = std::fs::read_dir(self.1.path().join("unsaved"))
            .into_iter()
            .flatten();
        folders
            .filter(|it| it.as_ref().unwrap().path().join("unsaved.roads").exists())
            .count()
    }

    /// Another editor of the same user, once this one has ended without a word.
    fn after_a_crash(self) -> Self {
        let Self(window, home) = self;
        drop(window);
        Self::launch_in(Harness::builder(), home)
    }
}

#[test]
fn unsaved_work_is_recovered_until_it_is_saved() {
    let mut editor = Editor::with_crossroads();
    let folder = tempfile::tempdir().unwrap();
    editor.wait_until("there is a copy", |it| it.copies() == 1);
    assert!(
        RecoveryFolder::abandoned(&editor.1.path().join("unsaved")).is_empty(),
        "a running editor's work is its own"
    );
    let work = editor.document().clone();

    let mut editor = editor.after_a_crash();
    editor.click("Not now");
    for _ in 0..2 {
        editor = editor.after_a_crash();
        editor.click("Recover");
        editor.wait_until("it is recovered", |it| {
            it.document() == &work && it.app().project.has_unsaved_changes()
        });
    }
    editor.click("Save");
    editor.type_path(&folder.path().join("kept.roads"));
    editor.wait_until("the copy has gone", |it| it.copies() == 0);

    let mut editor = editor.after_a_crash();
    editor.click("Gallery");
    editor.click("kept.roads");
    assert_eq!(editor.document(), &work);
}

#[test]
fn a_fault_in_the_simulation_stops_the_traffic_until_play_is_pressed() {
    let mut editor = Editor::with_crossroads();
    editor.app().worker.order(crate::sim::Order::Fail);
    editor.wait_until("the fault is told", |it| {
        it.shows("The traffic has stopped")
    });
    editor.drag([100.0, 0.0], [100.0, 150.0]);
    assert_eq!(editor.document().road_count(), 6);
    editor.click("Play");
    editor.wait_until("traffic runs again", |it| {
        it.app().worker.traffic().agents().count() > 0
    });
}
