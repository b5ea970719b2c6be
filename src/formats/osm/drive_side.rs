//! The rules of the road, from where a map is: the side that traffic keeps to, and who has priority.

use country_boundaries::{BOUNDARIES_ODBL_180X90, CountryBoundaries, LatLon};

use super::access::{car_direction, is_roundabout};
use super::extract::{Extract, Way};
use crate::document::{Direction, DriveSide};
use crate::geometry::Point;

/// The countries and territories that keep left, by their ISO 3166 codes.
const KEEP_LEFT: &str = "AG AI AU BB BD BM BN BS BT BW CC CK CX CY DM FJ FK GB GD GG GS GY HK ID IE IM IN JE JM JP KE KI KN KY LC LK \
    LS MO MS MT MU MV MW MY MZ NA NF NP NR NU NZ PG PK PN SB SC SG SH SR SZ TC TH TK TL TO TT TV TZ UG VC VG VI WS ZA ZM ZW";

/// Territories that keep right, though the country that they belong to does not.
const KEEP_RIGHT: [&str; 2] = ["GI", "IO"];

/// The countries in which drivers give way to the right at a junction with no signs, as the Vienna
/// Convention has it. Those are left out where the main road, or the top of a T, has priority by
/// law, as in North America and nearly all that keep left.
const PRIORITY_TO_THE_RIGHT: &str = "AD AL AM AR AT AX AZ BA BE BG BR BY CH CL CZ DE DK DZ EE ES FI FO FR GE GR HR HU IL IS IT KZ LI LT LU \
    LV MA MC MD ME MK NL NO PL PT RO RS RU SE SI SK SM TN TR UA UY VA XK";

/// The ISO 3166 codes of the country and the territory that a place is in. There are none at sea.
fn country_codes(lonlat: Point) -> Vec<String> {
    let boundaries = CountryBoundaries::from_reader(BOUNDARIES_ODBL_180X90).ok();
    let place = boundaries
        .as_ref()
        .zip(LatLon::new(lonlat.y, lonlat.x).ok());
    let codes = place.into_iter().flat_map(|(all, place)| all.ids(place));
    codes.map(str::to_owned).collect()
}

pub fn has_priority_to_the_right(lonlat: Point) -> bool {
    let codes = country_codes(lonlat);
    (PRIORITY_TO_THE_RIGHT.split_whitespace()).any(|code| codes.iter().any(|it| it == code))
}

/// `None` at sea.
pub fn of_country(lonlat: Point) -> Option<DriveSide> {
    let codes = country_codes(lonlat);
    let is_in = |code: &str| codes.iter().any(|it| it == code);
    let keeps_left = KEEP_LEFT.split_whitespace().any(is_in) && !KEEP_RIGHT.into_iter().any(is_in);
    (!codes.is_empty()).then_some(if keeps_left {
        DriveSide::Left
    } else {
        DriveSide::Right
    })
}

/// Traffic keeps left where roundabouts turn clockwise. With none, it keeps right.
pub fn of_roundabouts(extract: &Extract) -> DriveSide {
    let rings = extract
        .highways()
        .filter(|way| is_roundabout(&way.tags) && car_direction(&way.tags) == Direction::Forward);
    let turn_rad = |way: &Way| {
        let points: Vec<Point> = way
            .nodes
            .iter()
            .filter_map(|&node| extract.lonlat(node))
            .collect();
        points
            .windows(3)
            .map(|p| (p[1] - p[0]).angle_to(p[2] - p[1]))
            .filter(|turn_rad| turn_rad.is_finite())
            .sum::<f64>()
    };
    if rings.map(turn_rad).sum::<f64>() < 0.0 {
        DriveSide::Left
    } else {
        DriveSide::Right
    }
}
