use serde_json::json;

use super::*;

fn desk_with_crossroads() -> Desk {
    let desk = Desk::new();
    let strokes = json!([{"points": [[-300, 0], [300, 0]]}, {"points": [[0, -200], [0, 200]], "kind": "one_way"}]);
    desk.write("cross.json", json!({"strokes": strokes}).to_string());
    desk.run("sketch cross.json -o cross.roads");
    desk
}

#[test]
fn info_describes_roads_that_run_from_junction_to_junction() {
    let info = desk_with_crossroads().json("info cross.roads --json");
    assert_eq!(
        (&info["drive"], &info["crs"], &info["problems"]),
        (&json!("right"), &Value::Null, &json!([]))
    );
    let junction = |id: &Value| {
        list(&info["junctions"])
            .iter()
            .find(|junction| junction["id"] == *id)
            .unwrap()
    };
    assert_eq!(list(&info["roads"]).len(), 4);
    for road in list(&info["roads"]) {
        let length_m = number(&road["length_m"]);
        let heading_rad = number(&road["heading_rad"]);
        let end = [
            number(&road["start"][0]) + length_m * heading_rad.cos(),
            number(&road["start"][1]) + length_m * heading_rad.sin(),
        ];
        assert!((0..2).all(|axis| {
            (end[axis] - number(&junction(&road["to"])["position"][axis])).abs() < 1e-6
        }));
        assert!(
            list(&road["profile"])
                .windows(2)
                .all(|pair| number(&pair[1][0]) - number(&pair[0][0]) <= 10.0 + 1e-9)
        );
        assert_eq!(
            road["lanes"][0],
            json!({"use": "walk", "direction": "both", "width_m": 2.0})
        );
    }
}

#[test]
fn sketch_draws_on_a_base_and_on_terrain() {
    let desk = desk_with_crossroads();
    desk.write(
        "more.json",
        r#"{"strokes": [{"points": [[100, -90], [100, 90]]}]}"#,
    );
    desk.write(
        "plateau.asc",
        "ncols 2 nrows 2 xllcenter -500 yllcenter -500 cellsize 1000\n70 70\n70 70",
    );
    desk.run("sketch more.json --base cross.roads --terrain plateau.asc -o cross.roads");
    let info = desk.json("info cross.roads --json");
    assert_eq!(list(&info["roads"]).len(), 7);
    assert!(
        list(&info["roads"])
            .iter()
            .all(|road| (number(&road["profile"][1][1]) - 70.0).abs() < 1e-3)
    );
}

#[test]
fn route_gives_the_way_or_says_that_there_is_none() {
    let desk = desk_with_crossroads();
    let way = desk.json("route cross.roads --mode bike --from -250,0 --to 250,0 --json");
    assert!((number(&way["length_m"]) - 500.0).abs() < 0.01 && list(&way["roads"]).len() == 2);
    assert!(
        desk.fail("route cross.roads --mode car --from 0,150 --to 0,-150", 1)
            .contains("cross.roads has no way by car")
    );
    assert!(
        desk.fail(
            "route cross.roads --mode car --from 0,0 --to 1,1 --lonlat",
            1
        )
        .contains("not placed on Earth")
    );
}

#[test]
fn simulate_reports_every_trip_and_samples_every_agent() {
    let desk = desk_with_crossroads();
    let printed = desk.json(
        "simulate cross.roads --cars 360 --walkers 0 --scooters 72 --duration 200 --drain 900 \
         --step 0.2 --report r.json --trajectories t.csv",
    );
    assert_eq!(
        printed,
        serde_json::from_slice::<Value>(&std::fs::read(desk.path("r.json")).unwrap()).unwrap()
    );
    assert_counts_add_up(&printed);
    assert_eq!(
        ["car", "walk", "scooter"].map(|mode| number(&printed["modes"][mode]["arrived"])),
        [20.0, 0.0, 4.0]
    );
    assert!(number(&printed["simulated_s"]) < 1100.0 && number(&printed["wall_s"]) > 0.0);

    let table = std::fs::read_to_string(desk.path("t.csv")).unwrap();
    assert!(
        table.starts_with("time_s,id,mode,x_m,y_m,z_m,heading_rad,speed_ms,length_m,width_m\n")
    );
    let rows = table
        .lines()
        .map(|row| row.split(',').collect::<Vec<_>>())
        .filter(|row| row[1] == "3");
    let times_s: Vec<f64> = rows.map(|row| row[0].parse().unwrap()).collect();
    assert!(times_s.len() > 10 && times_s.windows(2).all(|pair| pair[1] - pair[0] == 0.5));
}

#[test]
fn export_draws_asphalt_pavement_and_land_where_they_are() {
    let desk = desk_with_crossroads();
    desk.run("export cross.roads -o a.png --size 200x200 --centre 100,0 --scale 0.1");
    let picture = tiny_skia::Pixmap::load_png(desk.path("a.png")).unwrap();
    let [asphalt, pavement, land] = [85, 58, 20].map(|y| picture.pixel(100, y).unwrap().green());
    assert!(asphalt < 160 && asphalt < pavement && pavement < land);
    assert_eq!(picture.pixel(100, 85), picture.pixel(100, 115));
}

#[test]
fn a_job_that_cannot_be_done_exits_1_with_one_line_that_names_the_file() {
    let desk = desk_with_crossroads();
    for (line, message) in [
        ("info nowhere.roads", "nowhere.roads: there is no such file"),
        ("nowhere.roads", "nowhere.roads: there is no such file"),
        (
            "import cross.roads -o out.roads",
            "cross.roads: it is a project, not an OpenStreetMap file",
        ),
        (
            "sketch cross.json -o nowhere/out.roads",
            "cannot write nowhere/out.roads",
        ),
        (
            "sketch cross.json --terrain cross.json -o out.roads",
            "it is a script, not an elevation file",
        ),
        ("export cross.roads -o out.bmp", "out.bmp"),
    ] {
        let said = desk.fail(line, 1);
        assert!(
            said.contains(message) && said.lines().count() == 1,
            "{said}"
        );
    }
    assert!(!desk.path("out.roads").exists());
}

#[test]
fn wrong_usage_exits_2() {
    for line in [
        "simulate a --cars -5",
        "simulate a --step nan",
        "route a --mode boat --from 0,0 --to 1,1",
        "import a -o b --bbox 1,2,3",
        "sketch a",
    ] {
        Desk::new().fail(line, 2);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_display_it_names_the_commands_that_need_none() {
    let mut editor = Desk::new().command("");
    let outcome = editor.current_dir("/").env_clear().assert().code(1);
    assert!(
        String::from_utf8_lossy(&outcome.get_output().stderr)
            .contains("import, sketch, info, route, simulate")
    );
}
