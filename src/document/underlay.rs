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
