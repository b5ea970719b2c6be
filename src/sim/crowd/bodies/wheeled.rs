//! A rider in the crowd or a vehicle on its ground, as the crowd sees it.

use super::index::WalkerIndex;
use crate::sim::agent::AgentId;
use crate::sim::models::Hull;

#[derive(Clone, Copy, Debug)]
pub struct Wheeled {
    pub hull: Hull,
    pub id: AgentId,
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
