//! The side of the road that traffic keeps to, from where a map is.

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

/// `None` at sea.
pub fn of_country(lonlat: Point) -> Option<DriveSide> {
    let boundaries = CountryBoundaries::from_reader(BOUNDARIES_ODBL_180X90).ok()?;
    let codes = boundaries.ids(LatLon::new(lonlat.y, lonlat.x).ok()?);
    let keeps_left = KEEP_LEFT
        .split_whitespace()
        .any(|code| codes.contains(&code))
        && !KEEP_RIGHT.iter().any(|code| codes.contains(code));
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
