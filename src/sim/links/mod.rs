//! The network as a step reads it: links copied into flat arrays, and laid out along each route.
//!
//! Distances along a route are readings of the traveller's odometer, so they run on from one track
//! to the next.

mod cache;
mod journey;
mod leg;
mod network_change;
mod stream;

pub use cache::{LinkCache, Relation};
pub use journey::Journey;
pub use leg::{ConflictRange, Leg, steered_ms};
pub use network_change::NetworkChange;
pub use stream::{Bearing, Stream};
