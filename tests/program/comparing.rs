//! `compare` and `merge`.

use super::*;

const SHORT: &str = "--duration 900";

fn with_the_bypass() -> Desk {
    let desk = Desk::new();
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    desk.copy(&root.join("maps/high-street.json"), "town.json");
    let script = std::fs::read_to_string(root.join("examples/high-street-bypass.json")).unwrap();
    desk.write(
        "bypass.json",
        script.replace("Bypass", "</td><script>alert(1)</script>"),
    );
    desk.run("sketch town.json -o before.roads");
    desk.run("sketch bypass.json --base before.roads -o after.roads");
    desk
}

#[test]
fn a_bypass_is_a_gain_and_merged_jobs_equal_the_single_run() {
    let desk = with_the_bypass();
    let whole = desk.json(&format!(
        "compare before.roads after.roads {SHORT} --runs 4 --report whole.json"
    ));
    let cars = &whole["modes"]["car"];
    assert!(
        cars["verdict"] == "gain"
            && number(&cars["interval_s"][1]) < 0.0
            && cars["became_impossible"] == 0,
        "{cars}"
    );
    assert!(number(&whole["after"]["cost"]) > number(&whole["before"]["cost"]));

    desk.run(&format!(
        "compare before.roads after.roads {SHORT} --seed 2 --runs 3 --threads 1 --report b.json"
    ));
    assert_eq!(
        desk.json(&format!(
            "compare before.roads after.roads {SHORT} --runs 1 --report a.json"
        ))["modes"]["car"]["verdict"],
        "unknown"
    );
    assert_eq!(desk.json("merge b.json a.json --report merged.json"), whole);
    assert!(
        std::fs::read(desk.path("merged.json")).unwrap()
            == std::fs::read(desk.path("whole.json")).unwrap()
    );

    desk.run("merge whole.json --report page.HTML");
    let page = std::fs::read_to_string(desk.path("page.HTML")).unwrap();
    assert!(page.contains("&lt;script&gt;") && !page.contains("<script") && !page.contains("http"));

    assert!(
        desk.fail("merge whole.json a.json", 1)
            .contains("the seed 1 has been run twice")
    );
    desk.run(
        "compare before.roads after.roads --duration 10 --runs 1 --seed 9 --report other.json",
    );
    assert!(
        desk.fail("merge whole.json other.json", 1)
            .contains("other settings")
    );
    assert!(
        desk.fail("merge before.roads", 1)
            .contains("not a JSON report")
    );
}

#[test]
fn a_design_compared_with_itself_shows_exactly_nothing() {
    let report = with_the_bypass()
        .json("compare after.roads after.roads --duration 400 --scooters 100 --runs 2");
    for mode in ["car", "walk", "bike", "scooter"].map(|mode| &report["modes"][mode]) {
        assert!(
            mode["verdict"] == "same"
                && mode["interval_s"] == serde_json::json!([0.0, 0.0])
                && number(&mode["trips"]) > 0.0,
            "{mode}"
        );
    }
    assert!(list(&report["moved"]).is_empty());
}
