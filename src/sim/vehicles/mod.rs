//! Motor vehicles and riders on the lanes: how they follow, change lanes and overtake.

mod car_following;
mod carry_over;
mod cells;
mod events;
mod foresight;
mod insertion;
mod lane_changing;
mod leaders;
mod movement;
mod oncoming_lane;
mod overtaking;
mod store;
mod traffic;
mod vehicle;
mod view;
#[cfg(feature = "gui")]
mod watch;

pub use carry_over::CarryOver;
pub use cells::Detail;
pub use events::{Events, Intent, Release};
pub use insertion::{Gap, gap_in_traffic};
pub use lane_changing::change_lane;

pub use movement::Movement;
pub use overtaking::{begin_pass, go_on_passing};
pub use traffic::{Launch, Traffic};
pub use vehicle::{Approach, PULLING_AWAY_MS, Vehicle, WaitingPlace};
pub use view::{body_state, states};
#[cfg(feature = "gui")]
pub use watch::watch;
