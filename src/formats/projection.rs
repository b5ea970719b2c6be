//! Between longitude and latitude on WGS 84, and the coordinates of a project or a file.

use proj4rs::Proj;
use proj4rs::transform::transform;

use crate::document::MAX_COORDINATE_M;
use crate::geometry::Point;

const DEGREES: &str = "+proj=longlat +datum=WGS84";

pub struct Projection {
    definition: String,
    degrees: Proj,
    own: Proj,
}

impl Projection {
    /// `None` if the PROJ string is not one that can be used.
    pub fn new(definition: &str) -> Option<Self> {
        Some(Self {
            definition: definition.to_owned(),
            degrees: Proj::from_proj_string(DEGREES).ok()?,
            own: Proj::from_proj_string(definition)
                .ok()
                .filter(|own| own.has_inverse() && !own.is_geocent())?,
        })
    }

    /// Longitude and latitude themselves.
    pub fn degrees() -> Option<Self> {
        Self::new(DEGREES)
    }

    /// The length of its unit, unless that is a degree.
    pub fn unit_m(&self) -> Option<f64> {
        (!self.own.is_latlong()).then(|| self.own.to_meter())
    }

    /// The library counts angles in radians.
    fn scale(&self) -> f64 {
        if self.own.is_latlong() {
            1_f64.to_degrees()
        } else {
            1.0
        }
    }

    /// A transverse Mercator with its origin at a place. Lengths are true to one part in 30,000
    /// within 50 km of it.
    pub fn about(lonlat: Point) -> Option<Self> {
        let [lon, lat] = lonlat.to_array();
        Self::new(&format!(
            "+proj=tmerc +lat_0={lat:.4} +lon_0={lon:.4} +k=1 +x_0=0 +y_0=0 +datum=WGS84 +units=m"
        ))
    }

    pub fn definition(&self) -> &str {
        &self.definition
    }

    /// `None` for a place that the projection does not reach.
    pub fn place(&self, lonlat: Point) -> Option<Point> {
        let mut place = (lonlat.x.to_radians(), lonlat.y.to_radians(), 0.0);
        transform(&self.degrees, &self.own, &mut place).ok()?;
        let point = Point::new(place.0, place.1) * self.scale();
        point
            .abs()
            .cmple(Point::splat(MAX_COORDINATE_M))
            .all()
            .then_some(point)
    }

    pub fn to_lonlat(&self, point: Point) -> Option<Point> {
        let mut place = (point.x / self.scale(), point.y / self.scale(), 0.0);
        transform(&self.own, &self.degrees, &mut place).ok()?;
        Some(Point::new(place.0.to_degrees(), place.1.to_degrees()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hundredth_of_a_degree_has_its_tabulated_length_at_45_north() {
        // A degree there is 78,847 m of longitude and 111,132 m of latitude.
        let projection = Projection::about(Point::new(7.0, 45.0)).unwrap();
        assert!((projection.place(Point::new(7.01, 45.0)).unwrap().x - 788.47).abs() < 0.01);
        assert!((projection.place(Point::new(7.0, 45.01)).unwrap().y - 1111.32).abs() < 0.01);
    }
}
