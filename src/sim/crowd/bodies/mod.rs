//! What the members of the crowd can see of one another, and the grids in which they find it.

mod index;
mod rank;
mod snapshot;
mod snapshot_grid;
mod wheeled;
mod wheeled_grid;

pub use index::WalkerIndex;
pub use rank::{Rank, Request, Standing};
pub use snapshot::{GroupKey, Snapshot};
pub use snapshot_grid::{NOTICE_M, SnapshotGrid};
pub use wheeled::Wheeled;
pub use wheeled_grid::WheeledGrid;
