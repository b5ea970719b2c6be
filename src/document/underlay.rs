//! A picture that lies under the roads, to be traced.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::geometry::Point;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Underlay {
    pub centre: Point,
    pub size_m: Point,
    pub opacity: f32,
    /// The PNG or JPEG file itself, so that the project stands alone.
    #[serde(with = "packed")]
    pub file: Arc<[u8]>,
}

#[cfg(feature = "gui")]
impl Underlay {
    pub fn bounds(&self) -> crate::geometry::Bounds {
        crate::geometry::Bounds::of([-0.5, 0.5].map(|share| self.centre + self.size_m * share))
    }

    pub fn corners(&self) -> [Point; 4] {
        let [corners @ .., _] = self.bounds().ring();
        corners
    }

    /// It stays between a metre and a thousand kilometres wide.
    pub fn scale_about(&mut self, anchor: Point, scale: f64) {
        let scale = scale.clamp(1.0 / self.size_m.x, 1e6 / self.size_m.x);
        self.centre = anchor + (self.centre - anchor) * scale;
        self.size_m *= scale;
    }
}

mod packed {
    use std::sync::Arc;

    use base64::prelude::*;
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub fn serialize<S: Serializer>(file: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&BASE64_STANDARD.encode(file))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Arc<[u8]>, D::Error> {
        BASE64_STANDARD
            .decode(String::deserialize(deserializer)?)
            .map(Arc::from)
            .map_err(D::Error::custom)
    }
}
