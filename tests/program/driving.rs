//! `drive`.

use super::*;

#[test]
fn a_drive_is_reported_with_the_traffic_and_logged() {
    let desk = Desk::new();
    desk.write(
        "street.json",
        r#"{"strokes": [{"points": [[0, 0], [500, 0]]}, {"points": [[0, 90], [500, 90]]}]}"#,
    );
    let report = desk
        .json("drive street.json --from 20,-2 --to 480,-2 --weather rain --step 0.5 --log log.csv");
    assert_counts_add_up(&report);
    let drive = &report["drive"];
    assert!(
        drive["arrived"] == true
            && drive["collisions"] == 0
            && number(&drive["min_clearance_m"]) > 0.0,
        "{drive}"
    );
    // No faster than the limit allows.
    assert!((460.0 / (50.0 / 3.6)..120.0).contains(&number(&drive["time_s"])));
    let rows = csv::Reader::from_path(desk.path("log.csv"))
        .unwrap()
        .records()
        .map(Result::unwrap)
        .count();
    assert_eq!(rows as f64, (10.0 * number(&drive["time_s"])).round() + 1.0);
    assert!(
        desk.fail("drive street.json --from 20,0 --to 480,90", 1)
            .contains("no way by car")
    );
    assert!(
        desk.fail("drive street.json", 1)
            .contains("give --from and --to")
    );
}
