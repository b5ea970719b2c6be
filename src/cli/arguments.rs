//! Parsers for the values of flags.

use std::ops::RangeInclusive;

use crate::document::MAX_COORDINATE_M;
use crate::geometry::Point;

pub fn number_within(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text
            .trim()
            .parse()
            .ok()
            .filter(|number| range.contains(number));
        number.ok_or_else(|| format!("give a number from {} to {}", range.start(), range.end()))
    }
}

pub fn point(text: &str) -> Result<Point, String> {
    let coordinate = number_within(-MAX_COORDINATE_M..=MAX_COORDINATE_M);
    let (x, y) = text.split_once(',').ok_or("give two numbers: X,Y")?;
    Ok(Point::new(coordinate(x)?, coordinate(y)?))
}
