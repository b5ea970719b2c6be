//! Who is travelling. A traveller exists from the request of their trip to its end, whichever body
//! they are moving in: a vehicle on the lanes, or a walker or rider in the crowd.

mod activity;
mod driver_parameters;
mod plan;
mod register;
mod traveller;

pub use activity::Refusal;
#[cfg(feature = "gui")]
pub use activity::{Doing, Watch};
pub use driver_parameters::{CAR_GAP_M, DriverParameters};
pub use plan::{Plan, StageKind};
pub use register::{Outcome, Totals, Travellers, TripEnd, is_time_to_retry};
pub use traveller::{Progress, Traveller, TravellerId};
