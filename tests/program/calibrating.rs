//! `calibrate`, and what a project makes of its result.

use super::*;

const SQUARE: &str = r#"{"demand": {"car": 0, "walk": 0, "bike": 0},
  "areas": [{"outline": [[-45, -10], [20, -10], [20, 45], [-45, 45]], "holes": [[[-40, 2], [0, 2], [0, 44], [-40, 44]]]}],
  "flows": [{"mode": "bike", "from": [-40, 0], "to": [3, 40], "per_hour": 100, "radius_m": 1}]}"#;

#[test]
fn a_trajectory_file_is_fitted_and_the_parameters_reach_a_project() {
    let desk = Desk::new();
    desk.write("square.json", SQUARE);
    desk.run("sketch square.json -o square.roads");
    let length_m = |flags: &str| {
        number(
            &desk.json(&format!(
                "simulate square.roads --duration 216 --drain 99 {flags}"
            ))["modes"]["bike"]["mean_length_m"],
        )
    };
    let usual_m = length_m("--trajectories rides.csv");
    let report = desk.json("calibrate rides.csv --generations 2 --json -o riders.json");
    assert_eq!(
        (
            number(&report["fitted_tracks"]),
            number(&report["held_out_tracks"])
        ),
        (4.0, 2.0)
    );
    let fitted_m = length_m("--riders riders.json");
    assert_ne!(fitted_m, usual_m);
    assert!(
        desk.run("calibrate rides.csv --generations 2 --project square.roads")
            .contains("Fréchet")
    );
    assert_eq!(length_m(""), fitted_m);
}

#[test]
fn what_cannot_be_used_is_refused_by_name() {
    let desk = Desk::new();
    desk.write("one.csv", "t,x,y\n0,0,0\n5,20,0\n");
    desk.write("square.json", SQUARE);
    desk.write(
        "wild.json",
        r#"{"riding": {"cyclist": {"look_ahead_m": 1e9}}}"#,
    );
    for (line, told) in [
        ("calibrate one.csv", "at least 3"),
        ("calibrate none.csv", "none.csv"),
        ("calibrate one.csv --project square.json", "not a project"),
        ("simulate square.json --riders wild.json", "look_ahead_m"),
        ("simulate wild.json", "look_ahead_m"),
    ] {
        assert!(desk.fail(line, 1).contains(told), "{line}");
    }
}
