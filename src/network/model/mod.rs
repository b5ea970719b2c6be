//! The plain data of a network: pieces, tracks, links, junctions and signal plans. It imports no
//! other part of `network`.

mod body;
mod conflict_spans;
mod ids;
mod junction;
mod level;
mod line;
mod link;
mod linked_piece;
mod piece;
mod right_of_way;
mod signal;
mod signal_cycle;
mod track;

pub use body::{Body, Kind};
pub use conflict_spans::ConflictSpans;
pub use ids::{PieceId, TrackId};
pub use junction::{Control, Duty, Junction, Mouth, Signals, Site};
pub use level::{LEVEL_SEPARATION_M, is_same_level};
pub use line::{CORNERING_MS2, Draft, EASING_MS2, Knot, Line};
pub use link::{Conflict, Link, LinkId, LinkKind, Place};
pub use linked_piece::{LinkIndex, LinkedPiece, Numbering, Relations};
pub use piece::{Piece, Shape, Stretch};
pub use right_of_way::{EntryLane, RightOfWay};
pub use signal::{
    Aspect, Bound, Group, GroupId, Plan, Purpose, RIDDEN_GREEN_S, Right, Stage, Users, Vehicles,
    WALK_S,
};
pub use track::{Port, RIDER_SLACK_M, Role, Side, Track, WALKER_RADIUS_M, WALKER_SLACK_M};
