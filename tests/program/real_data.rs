//! Real maps, terrain and pen strokes, from the folder that `ROADSKETCH_DATA` names.

use super::*;

pub fn data(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("ROADSKETCH_DATA").expect("ROADSKETCH_DATA names the data folder"))
        .join(name)
}

fn files_in(folder: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(data(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths.filter(|path| path.is_file()).collect()
}

fn assert_trips_get_home(report: &Value, least_share: f64) {
    assert_counts_add_up(report);
    for mode in ["car", "walk", "bike"].map(|mode| &report["modes"][mode]) {
        assert!(
            number(&mode["requested"]) > 0.0
                && number(&mode["arrived"]) >= least_share * number(&mode["requested"]),
            "{mode}"
        );
    }
}

#[test]
#[ignore = "needs real data"]
fn every_map_imports_to_a_project_that_opens() {
    let desk = Desk::new();
    let maps = files_in("osm");
    assert!(maps.len() >= 13);
    for map in maps {
        desk.copy(&map, "map");
        desk.run("import map -o map.roads");
        assert!(
            roadsketch::open(desk.path("map.roads"))
                .unwrap()
                .document
                .road_count()
                > 0
        );
    }
}

#[test]
#[ignore = "needs real data"]
fn monaco_brings_its_trips_home() {
    let desk = Desk::new();
    desk.copy(&data("osm/monaco.osm.pbf"), "monaco.osm.pbf");
    desk.run("import monaco.osm.pbf -o monaco.roads");
    let report = desk.json(
        "simulate monaco.roads --cars 1000 --walkers 500 --cyclists 200 --duration 1800 \
         --drain 7200",
    );
    assert_eq!(
        ["car", "walk", "bike"].map(|mode| number(&report["modes"][mode]["requested"])),
        [500.0, 250.0, 100.0]
    );
    assert_trips_get_home(&report, 0.95);
}

#[test]
#[ignore = "needs real data"]
fn an_hour_of_city_traffic_drains_with_one_rescue_in_a_thousand_at_most() {
    let desk = Desk::new();
    for (city, cars) in [
        ("monaco", 2000),
        ("portland-central", 6000),
        ("london-centre", 1500),
    ] {
        desk.copy(&data(&format!("osm/{city}.osm.pbf")), "map");
        let report = desk.json(&format!(
            "simulate map --cars {cars} --walkers 0 --cyclists 0 --step 0.5 --drain 3600"
        ));
        let count = |name: &str| number(&report["modes"]["car"][name]);
        assert!(
            count("arrived") >= 0.999 * f64::from(cars)
                && count("active") + count("waiting") == 0.0,
            "{city}: {report}"
        );
    }
}

#[test]
#[ignore = "needs real data"]
fn walkers_in_london_all_arrive() {
    let desk = Desk::new();
    desk.copy(&data("osm/london-centre.osm.pbf"), "map");
    assert_trips_get_home(
        &desk.json(
            "simulate map --cars 1500 --walkers 5000 --cyclists 100 --duration 3600 --drain 3600 \
         --step 0.5",
        ),
        0.999,
    );
}

/// There is nowhere to stand for 100 m, from the fork before it to the exit, where there is room
/// for one.
#[test]
#[ignore = "needs real data"]
fn a_roundabout_with_flared_arms_takes_more_than_one_car_at_a_time() {
    let desk = Desk::new();
    desk.copy(&data("osm/milan.osm.pbf"), "map");
    desk.write(
        "flow.json",
        br#"{"flows": [{"from": [105, -373], "to": [-15, 227], "per_hour": 800}]}"#,
    );
    desk.run("import map --bbox 9.295,45.478,9.305,45.489 -o crop.roads");
    desk.run("sketch flow.json --base crop.roads -o flow.roads");
    let report = desk
        .json("simulate flow.roads --cars 0 --walkers 0 --cyclists 0 --duration 900 --drain 200");
    assert_eq!(number(&report["modes"]["car"]["arrived"]), 200.0);
}

#[test]
#[ignore = "needs real data"]
fn awkward_junctions_bring_every_trip_home() {
    let desk = Desk::new();
    let maps = files_in("osm/junctions");
    assert_eq!(maps.len(), 15);
    for map in maps {
        desk.copy(&map, "map");
        assert_trips_get_home(
            &desk.json(
                "simulate map --cars 300 --walkers 300 --cyclists 100 --duration 600 --drain 3600",
            ),
            1.0,
        );
    }
}

#[test]
#[ignore = "needs real data"]
fn london_drives_on_the_left_and_a_cut_file_is_refused() {
    let desk = Desk::new();
    let map = std::fs::read(data("osm/london-centre.osm.pbf")).unwrap();
    desk.write("whole.osm.pbf", &map);
    desk.write("cut.osm.pbf", &map[..map.len() * 9 / 10]);
    assert!(
        desk.run("info whole.osm.pbf")
            .contains("driving on the left")
    );
    assert!(
        desk.fail("import cut.osm.pbf -o cut.roads", 1)
            .contains("damaged or cut short")
    );
}

#[test]
#[ignore = "needs real data"]
fn monaco_lies_on_its_terrain_and_is_routed_by_longitude_and_latitude() {
    let desk = Desk::new();
    desk.copy(&data("osm/monaco.osm.pbf"), "monaco.osm.pbf");
    desk.copy(&data("terrain/N43E007.hgt.zip"), "N43E007.hgt.zip");
    desk.run(
        "import monaco.osm.pbf --terrain N43E007.hgt.zip --bbox 7.40,43.72,7.44,43.76 -o \
         monaco.roads",
    );
    let info = desk.json("info monaco.roads --json");
    let heights_m = list(&info["roads"])
        .iter()
        .map(|road| number(&road["profile"][0][1]));
    assert!((400.0..900.0).contains(&heights_m.fold(0.0, f64::max)));
    // From Fontvieille to the casino, which are 1.5 km apart.
    let way = desk.json(
        "route monaco.roads --mode car --lonlat --from 7.4160,43.7290 --to 7.4270,43.7396 --json",
    );
    assert!(
        (1500.0..4000.0).contains(&number(&way["length_m"])) && !list(&way["osm_ways"]).is_empty()
    );
}

#[test]
#[ignore = "needs real data"]
fn all_four_modes_get_home_in_three_cities() {
    let desk = Desk::new();
    for map in [
        "delft-station.osm.pbf",
        "leeds-cycleway.osm.gz",
        "london-centre.osm.pbf",
    ] {
        desk.copy(&data(&format!("osm/{map}")), "map");
        let report = desk.json(
            "simulate map --cars 600 --walkers 600 --cyclists 400 --scooters 200 --duration \
             1800 --drain 3600",
        );
        assert_trips_get_home(&report, 0.995);
        assert!(
            number(&report["modes"]["scooter"]["arrived"]) >= 99.5,
            "{map}: {report}"
        );
    }
}

#[test]
#[ignore = "needs real data"]
fn the_default_cyclist_strays_less_from_real_riders_than_a_metre_and_a_half() {
    let desk = Desk::new();
    for kind in ["moving", "starting", "stopping"] {
        for track in files_in(&format!("trajectories/vru-cyclists/{kind}")) {
            desk.copy(
                &track,
                &format!("{kind}-{}", track.file_name().unwrap().display()),
            );
        }
    }
    let report = desk.json("calibrate . --generations 5 --json");
    assert_eq!(
        (
            number(&report["fitted_tracks"]),
            number(&report["held_out_tracks"])
        ),
        (85.0, 42.0)
    );
    assert!(
        ["before", "after"]
            .iter()
            .all(|&when| number(&report[when]["frechet_m"]) < 1.5),
        "{report}"
    );
}
