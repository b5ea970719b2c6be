//! Where one can walk, and the best way on foot: along pavements, paths and crossings, across
//! streets, and over open ground, which riders may share. It imports `model` and the two general
//! algorithms beside it.

mod ground;
mod locate;
mod mid_block_crossing;
mod open_areas;
mod riding_across;
mod shared_space;
mod walk;
mod walk_map;
mod walk_search;

pub use ground::{Ground, POST_M};
pub use mid_block_crossing::Cut;
pub use riding_across::Ride;
pub use walk::{Spot, Stride, Walk};
pub use walk_map::WalkMapCache;
pub use walk_search::WalkPreference;
