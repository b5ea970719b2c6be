//! Layers, counters, reach and comparisons.

use super::*;

#[test]
fn every_layer_has_a_legend_and_a_counter_charts_its_road() {
    let mut editor = Editor::with_crossroads();
    let folder = tempfile::tempdir().unwrap();
    editor.click("Measure");
    let before = editor.document().clone();
    editor.tap([150.0, 0.0]);
    editor.assert_one_step_from(&before);
    editor.click("30×");
    editor.wait_until("two minutes are counted", |it| {
        it.app()
            .worker
            .traffic()
            .readings
            .detectors
            .first()
            .is_some_and(|it| it.intervals.len() >= 2)
    });
    let layers = [
        ("Speed", "share of the limit"),
        ("Volume", "both ways"),
        ("Junction delay", "Seconds lost"),
        ("Queues", "Mean queue"),
        ("Crowding", "on each m²"),
        ("Near misses", "with a rider"),
        ("Rescues", "deadlock"),
    ];
    for (layer, legend) in layers {
        editor.click(layer);
        editor.wait_until(legend, |it| it.shows(legend));
    }
    editor.click("Counts");
    editor.click("Save as CSV…");
    editor.type_path(&folder.path().join("flow"));
    let csv = std::fs::read_to_string(folder.path().join("flow.csv")).unwrap();
    assert!(
        csv.starts_with("Series,Id,\"Time, min\",Flow an hour\nCars,,"),
        "{csv}"
    );

    editor.click("Shows reach");
    editor.tap([0.0, 100.0]);
    editor.wait_until("the reach is shown", |it| it.shows("within 15 minutes"));
    editor.settle();
    editor.click("Hide the layer");
    assert!(!editor.shows("within 15 minutes"));
}

#[test]
fn an_edit_is_compared_with_the_baseline_and_the_report_is_saved() {
    let mut editor = Editor::with_crossroads();
    let folder = tempfile::tempdir().unwrap();
    editor.click("Compare");
    editor.click("Mark as baseline");
    editor.drag([-280.0, 0.0], [0.0, 200.0]);
    editor.click("Run both");
    editor.wait_until("there is a result", |it| it.shows("Change in cars an hour"));
    let compared = editor.app().analysis.compared.clone().unwrap();
    let headline = format!(
        "Walkers: {}",
        compared.findings.modes[crate::Mode::Walk].headline()
    );
    assert!(
        editor.shows(&headline)
            && compared
                .comparison
                .roads
                .iter()
                .filter(|it| it.before.is_none())
                .count()
                == 1
    );
    editor.click("Save the report…");
    editor.type_path(&folder.path().join("report"));
    assert!(
        std::fs::read_to_string(folder.path().join("report.html"))
            .unwrap()
            .contains(&headline)
    );
}
