//! Finds pieces, tracks and places by position. It imports only `model`.

mod adjacent_lanes;
mod nearest;
mod piece_index;

pub use piece_index::PieceIndex;
