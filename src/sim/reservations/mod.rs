//! Reservations keep bodies apart.
//!
//! Nobody leaves a storage link without a reservation of the whole way to the next one. All
//! reservations are in one order, and a holder yields to every earlier one that it conflicts with.
//! So bodies never touch, and holders cannot wait for one another in a circle. Priority, gap
//! acceptance and signals only decide when a reservation is made, and its place in the order.

mod holder;
mod order;
mod rivals;
mod table;
#[cfg(test)]
mod tests;

pub use holder::{Motion, Motions, Slot, Yield};
pub use order::Order;
pub use rivals::{Applicant, ConflictStart, Rival};
pub use table::{Blockage, Reservation, Reservations};
