use std::path::PathBuf;
use std::sync::Arc;

use super::*;
use crate::testing::crossroads;

#[derive(Debug)]
struct Dropped(PathBuf);

impl eframe::egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

impl Editor {
    pub(super) fn drop_file(&mut self, path: &Path) {
        self.0
            .input_mut()
            .dropped_files
            .push(Arc::new(Dropped(path.to_owned())));
        self.settle();
    }
}

#[test]
fn a_dropped_project_opens_and_a_bad_file_leaves_it_untouched() {
    let mut editor = Editor::on_the_town();
    let folder = tempfile::tempdir().unwrap();
    let good = folder.path().join("good.roads");
    let bad = folder.path().join("bad.roads");
    crate::save(&crossroads(), &good).unwrap();
    std::fs::write(&bad, &std::fs::read(&good).unwrap()[..500]).unwrap();
    editor.drop_file(&good);
    editor.drop_file(&bad);
    assert!(editor.shows("bad.roads: it is damaged or cut short"));
    assert_eq!(
        (editor.document(), editor.app().project.path()),
        (&crossroads(), Some(&*good))
    );
}

#[test]
fn unsaved_work_is_kept_unless_the_user_lets_it_go() {
    let mut editor = Editor::empty();
    let folder = tempfile::tempdir().unwrap();
    editor.drag([-200.0, 0.0], [200.0, 0.0]);
    editor.click("New");
    editor.click("Cancel");
    assert_eq!(editor.document().road_count(), 1);

    editor.click("New");
    editor.click("Save changes");
    editor.type_path(&folder.path().join("missing/kept.roads"));
    assert!(editor.shows("Cannot write") && editor.document().road_count() == 1);

    editor.click("New");
    editor.click("Save changes");
    editor.type_path(&folder.path().join("kept.roads"));
    editor.settle();
    editor.click("Flat");
    assert_eq!(editor.document().road_count(), 0);
    assert_eq!(
        crate::open(folder.path().join("kept.roads"))
            .unwrap()
            .document
            .road_count(),
        1
    );

    editor.drag([-200.0, 0.0], [200.0, 0.0]);
    editor.click("New");
    editor.click("Discard");
    editor.click("Flat");
    assert_eq!(editor.document().road_count(), 0);
}

#[test]
fn a_typed_path_does_not_write_over_a_file_until_that_is_confirmed() {
    let mut editor = Editor::empty();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("other.roads");
    crate::save(&crossroads(), &path).unwrap();
    editor.click("Save as");
    editor.type_path(&path);
    assert_eq!(crate::open(&path).unwrap().document, crossroads());
    editor.click("Replace");
    assert_eq!(crate::open(&path).unwrap().document.road_count(), 0);
}

#[test]
fn the_view_is_exported_as_a_picture_of_its_own_size() {
    let mut editor = Editor::on_the_town();
    let folder = tempfile::tempdir().unwrap();
    editor.click("Export");
    editor.click("Picture");
    editor.type_path(&folder.path().join("view"));
    let picture = tiny_skia::Pixmap::load_png(folder.path().join("view.png")).unwrap();
    assert_eq!(
        f64::from(picture.width()),
        editor.app().canvas.view.size_px.x
    );
}

#[test]
fn riders_are_set_and_fitted_to_tracks_from_the_inspector() {
    let mut editor = Editor::with_crossroads();
    let folder = tempfile::tempdir().unwrap();
    let rows = (0..3).flat_map(|id| {
        (0..=40).map(move |step| {
            format!(
                "{id};{step};{};{}\n",
                4 * step.min(20),
                4 * (step - 20).max(0)
            )
        })
    });
    std::fs::write(
        folder.path().join("rides.csv"),
        "id;t;x;y\n".to_owned() + &rows.collect::<String>(),
    )
    .unwrap();
    editor.click("Select");
    editor.click("Riders");
    editor.click("E-scooters may use pavements");
    let before = editor.document().demand.riding;
    editor.click("Cyclists…");
    editor.type_path(&folder.path().join("rides.csv"));
    assert!(
        editor.shows("Fitted to 2 tracks")
            && editor.document().demand.riding.cyclist != before.cyclist
    );
    editor.click("Forget the fit");
    assert!(before.scooters_on_pavements && editor.document().demand.riding == before);
}

#[test]
fn the_project_is_exported_for_another_tool_and_what_is_left_out_is_told() {
    let mut editor = Editor::with_crossroads();
    let folder = tempfile::tempdir().unwrap();
    editor.click("Export");
    editor.click("OpenDRIVE");
    editor.type_path(&folder.path().join("roads"));
    assert!(
        std::fs::read_to_string(folder.path().join("roads.xodr"))
            .unwrap()
            .contains("<junction ")
    );
    assert!(editor.shows("the crowns of roads"));
}
