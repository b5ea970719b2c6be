//! Route choice: at the start of a trip, and again on the way when queues have grown.

mod deferred_search;
mod rerouting;
mod route_choice;

pub use deferred_search::{DeferredSearches, lead_steps};
pub use rerouting::Rerouting;
pub use route_choice::RouteChoice;
