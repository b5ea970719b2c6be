//! Buildings, land and water.

use super::*;
use crate::document::Cover;

fn square([x, y]: Place, half: i32) -> [Place; 5] {
    [[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]
        .map(|[east, north]| [x + east * half, y + north * half])
}

fn cover_at(town: &Town, place: Place) -> Option<Cover> {
    town.document
        .scenery
        .iter()
        .find(|it| it.inside_test()(town.at(place)))
        .map(|it| it.cover)
}

#[test]
fn a_multipolygon_is_put_together_from_ways_in_any_order_and_direction() {
    let [a, b, c, d, _] = square([0, 200], 100);
    let sheet = street(STREET)
        .way(2, &[a, b], "")
        .way(3, &[a, d, c], "")
        .way(4, &[b, c], "")
        .way(5, &square([0, 200], 20), "");
    let sheet = sheet.relation(
        &[("outer", 4), ("inner", 5), ("outer", 3), ("outer", 2)],
        None,
        "type=multipolygon,natural=water",
    );
    let town = sheet.way(6, &square([0, -50], 8), "building=yes").town();
    assert_eq!(
        [[50, 200], [0, 200], [150, 200], [0, -50]].map(|place| cover_at(&town, place)),
        [Some(Cover::Water), None, None, Some(Cover::Building)]
    );
    assert_eq!(town.document.credit.as_deref(), Some(CREDIT));
}

#[test]
fn the_sea_lies_to_the_right_of_a_coastline_and_not_on_its_islands() {
    let sheet = street(STREET)
        .way(2, &[[-230, -20], [0, -30]], "natural=coastline")
        .way(3, &[[0, -30], [230, -20]], "natural=coastline");
    let town = sheet
        .way(4, &square([0, -70], 10), "natural=coastline")
        .town();
    assert_eq!(
        [[100, -70], [0, -70], [100, 10]].map(|place| cover_at(&town, place)),
        [Some(Cover::Water), None, None]
    );
}

#[cfg(feature = "gui")]
#[test]
fn a_wood_that_is_made_a_region_turns_a_stroke_aside() {
    use crate::design::edit::repel_from;
    let mut town = street(STREET)
        .way(2, &square([0, 300], 60), "landuse=forest")
        .way(3, &square([0, -50], 8), "building=yes")
        .town();
    let stroke = crate::Stroke::new([town.at([-300, 300]), town.at([300, 300])]);
    let middle = town.at([0, 300]);
    let all = Bounds::around(Point::ZERO, 1e4);
    assert_eq!(
        repel_from(&mut town.document, &[Cover::Wood], all).ok(),
        Some(1)
    );
    assert!(repel_from(&mut town.document, &[Cover::Wood], all).is_err());
    town.document.sketch(&stroke).unwrap();
    assert!(crate::testing::gap_m(&town.document, middle) > 45.0);
}
