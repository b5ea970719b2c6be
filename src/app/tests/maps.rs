//! Importing a map, and what comes with it.

use super::*;
use crate::app::tools::Tool;
use crate::document::DriveSide;

/// Two streets that cross, each 445 m long, with a wood in the north-east. One speed limit cannot
/// be read.
const MAP: &str = "<osm><node id='1' lat='0' lon='-0.002'/><node id='2' lat='0' lon='0'/><node id='3' lat='0' lon='0.002'/>\
    <node id='4' lat='-0.002' lon='0'/><node id='5' lat='0.002' lon='0'/><node id='6' lat='0.0005' lon='0.0005'/>\
    <node id='7' lat='0.0005' lon='0.0015'/><node id='8' lat='0.0015' lon='0.001'/>\
    <way id='1'><nd ref='2'/><nd ref='1'/><tag k='highway' v='residential'/></way>\
    <way id='2'><nd ref='2'/><nd ref='3'/><tag k='highway' v='residential'/></way>\
    <way id='3'><nd ref='4'/><nd ref='2'/><nd ref='5'/><tag k='highway' v='residential'/><tag k='maxspeed' v='brisk'/></way>\
    <way id='4'><nd ref='6'/><nd ref='7'/><nd ref='8'/><nd ref='6'/><tag k='natural' v='wood'/></way></osm>";

fn on_the_map() -> Editor {
    let mut editor = Editor::empty();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("map.osm");
    std::fs::write(&path, MAP).unwrap();
    editor.drop_file(&path);
    editor
}

#[test]
fn the_dialog_crops_a_map_and_overrules_its_driving_side() {
    let mut editor = Editor::empty();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("map.osm");
    std::fs::write(&path, MAP).unwrap();
    editor.click("Open");
    editor.type_path(&path);
    let preview = editor.0.get_by_label("Map to crop").rect();
    editor.0.hover_at(preview.lerp_inside([0.4, 0.3]));
    editor.button(preview.lerp_inside([0.4, 0.3]), true);
    editor.0.hover_at(preview.lerp_inside([0.99, 0.7]));
    editor.0.step();
    editor.let_go();
    editor.click("Drive on the left");
    editor.click("Import");
    let road = crate::testing::only_road(editor.document());
    assert_eq!(
        (&road.traits.osm_ways[..], editor.document().drive),
        (&[2][..], DriveSide::Left)
    );
}

#[test]
fn a_row_of_the_report_leads_to_its_place() {
    let mut editor = on_the_map();
    editor.click("Read");
    editor.click("1 × waters, woods and parks");
    let wood = &editor.document().scenery[0].outline;
    assert!(
        editor.shows("id 4")
            && wood
                .iter()
                .any(|corner| corner.distance(editor.app().canvas.view.centre) < 1.0)
    );
}

#[test]
fn one_tap_makes_regions_of_the_scenery_in_one_undo_step() {
    let mut editor = on_the_map();
    let before = editor.document().clone();
    editor.press(Modifiers::NONE, Key::G);
    assert_eq!(editor.app().tools.current(), Tool::Polygon);
    editor.click("Make regions of those in view");
    assert_eq!(editor.document().regions.len(), 1);
    editor.assert_one_step_from(&before);
}

#[test]
fn a_double_tap_selects_the_whole_street() {
    let mut editor = on_the_map();
    editor.press(Modifiers::NONE, Key::V);
    let pixel = editor.pixel([100.0, 0.0]);
    editor.0.hover_at(pixel);
    editor.0.step();
    let events = [true, false].map(|pressed| Event::PointerButton {
        pos: pixel,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    });
    for taps in [1, 2] {
        editor.0.input_mut().events.extend(events.clone());
        editor.0.step();
        assert_eq!(editor.app().project.selection.roads().len(), taps);
    }
}
