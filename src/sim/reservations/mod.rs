//! Reservations keep bodies apart.
//!
//! Nobody leaves a storage link without a reservation of the whole way to the next one. Wherever two
//! reservations conflict, one holder yields to the other, so bodies never touch. A newcomer may go
//! before some holders and after others, but never so that they would wait for one another in a
//! circle. Priority, gap acceptance and signals only decide when a reservation is made, and whom it
//! goes before.

mod circular_wait;
mod holder;
mod rivals;
mod table;
#[cfg(test)]
mod tests;

pub use circular_wait::would_wait_in_a_circle;
pub use holder::{Motion, Motions, Slot, Yield};
pub use rivals::{Applicant, Meeting, Rival, encounters};
pub use table::{Blockage, Reservation, Reservations};
