//! A rider in the crowd or a vehicle on its ground, as the crowd sees it.

use super::index::WalkerIndex;
use crate::sim::models::Hull;
use crate::sim::travellers::TravellerId;

#[derive(Clone, Copy, Debug)]
pub struct Wheeled {
    pub hull: Hull,
    pub id: TravellerId,
    pub z_m: f32,
    /// A vehicle on a lane has none.
    pub index: Option<WalkerIndex>,
    /// Whether it would go on if its way were free.
    pub is_eager: bool,
}

impl Wheeled {
    pub fn is_on_a_lane(&self) -> bool {
        self.index.is_none()
    }
}
