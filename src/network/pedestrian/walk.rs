//! A walk, and the parts that it is made of.

use crate::geometry::Point;
use crate::network::Network;
use crate::network::model::{Place, TrackId};

/// The second track of a walking line, which runs the other way.
pub fn turned(line: TrackId) -> TrackId {
    TrackId {
        index: line.index + 1,
        ..line
    }
}

/// Somewhere to stand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spot {
    /// At a distance along a line, which is the first of its two tracks.
    On(TrackId, f64),
    /// In the open ground with this number.
    In(u32, Point),
}

impl Spot {
    pub fn on(network: &Network, place: Place) -> Self {
        let track = place.link.track();
        let path = &network.track(track).path;
        match path.is_reversed() {
            true => Self::On(
                TrackId {
                    index: track.index - 1,
                    ..track
                },
                path.length_m() - place.at_m,
            ),
            false => Self::On(track, place.at_m),
        }
    }

    pub fn position(self, network: &Network) -> Point {
        match self {
            Self::On(line, at_m) => network.track(line).path.at(at_m).pose.position,
            Self::In(_, point) => point,
        }
    }
}

/// One part of a walk.
#[derive(Clone, Copy, Debug)]
pub enum Stride {
    /// Along a walking line. The span falls if the line is walked backwards.
    Along { line: TrackId, span_m: [f64; 2] },
    /// Straight over open ground. `room` is how far the corner at its end can be rounded outwards.
    Over {
        ground: u32,
        ends: [Point; 2],
        room: Point,
    },
    /// From one side of a street to the other.
    Across { line: TrackId, ends: [Point; 2] },
}

impl Stride {
    pub fn length_m(&self) -> f64 {
        match self {
            Self::Along { span_m, .. } => (span_m[1] - span_m[0]).abs(),
            Self::Over { ends, .. } | Self::Across { ends, .. } => ends[0].distance(ends[1]),
        }
    }

    /// The track that is walked and the rising span on it.
    pub fn directed(network: &Network, line: TrackId, span_m: [f64; 2]) -> (TrackId, [f64; 2]) {
        match span_m[1] >= span_m[0] {
            true => (line, span_m),
            false => (
                turned(line),
                span_m.map(|at_m| network.track(line).path.length_m() - at_m),
            ),
        }
    }

    pub(super) fn reversed(self) -> Self {
        match self {
            Self::Along {
                line,
                span_m: [a, b],
            } => Self::Along {
                line,
                span_m: [b, a],
            },
            Self::Over {
                ground,
                ends: [a, b],
                ..
            } => Self::Over {
                ground,
                ends: [b, a],
                room: Point::ZERO,
            },
            Self::Across { line, ends: [a, b] } => Self::Across { line, ends: [b, a] },
        }
    }
}

#[derive(Clone, Debug)]
pub struct Walk {
    pub origin: Spot,
    pub strides: Vec<Stride>,
}
