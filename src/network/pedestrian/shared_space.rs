//! Open ground that riders and drivers use too: the lanes that are part of it, and the road ends
//! that lead into it.

use std::sync::OnceLock;

use super::ground::{Band, Ground};
use crate::document::{Cover, End, Feature, RoadKind, Structure};
use crate::geometry::{Point, polyline};
use crate::network::Network;
use crate::network::model::{Piece, PieceId, Stretch};

/// A road that ends this near to a square leads into it.
pub const MEETING_M: f64 = 2.5;
/// So much of the end of such a road is open ground.
const APRON_M: f64 = 18.0;

/// The outline of a shared street is simplified by this much.
const OUTLINE_TOLERANCE_M: f64 = 0.05;

/// How much room a rider leaves.
#[derive(Clone, Copy)]
pub enum Clearance {
    /// The clearances of Rosman's table 1.
    Roomy,
    Modest,
    /// The least in which a bicycle gets through.
    Tight,
}

impl Clearance {
    /// From the middle of a bicycle to a wall.
    pub fn wall_m(self) -> f64 {
        match self {
            Self::Roomy => 1.3,
            Self::Modest => 0.7,
            Self::Tight => 0.38,
        }
    }

    /// From the middle of a bicycle to a post.
    pub fn post_m(self) -> f64 {
        match self {
            Self::Roomy => 1.05,
            _ => self.wall_m(),
        }
    }
}

/// What is known of an open area that riders may use.
#[derive(Debug, Default)]
pub struct SharedSpace {
    /// Those whose lanes are part of the ground.
    pub pieces: Vec<PieceId>,
    /// The roads that end at it.
    pub ends: Vec<(PieceId, End)>,
    /// By clearance.
    narrowed: [OnceLock<Ground>; 3],
}

fn is_a_shared_street(stretch: &Stretch) -> bool {
    stretch.road.traits.kind == RoadKind::Shared
}

/// A shared street that was sketched is open ground from side to side.
pub fn shared_streets(network: &Network) -> Vec<Feature> {
    let streets = network.pieces().filter_map(|it| it.stretch()).filter(|it| {
        is_a_shared_street(it)
            && it.road.sketch.is_some()
            && it.road.spans.is_empty()
            && it.road.traits.structure == Structure::Ground
    });
    let area = |stretch: &Stretch| {
        let [left, right] = [1.0, -1.0].map(|side| {
            stretch
                .centre
                .offset(side * stretch.road.traits.lanes.width_m() / 2.0)
        });
        let outline: Vec<Point> = right.points().chain(left.points().rev()).collect();
        Feature::new(
            Cover::Square,
            polyline::simplify(&outline, OUTLINE_TOLERANCE_M),
        )
    };
    streets.map(area).collect()
}

impl SharedSpace {
    /// Among the `pieces` about a square. `meets` tells whether a point with its height is at it.
    pub fn new(network: &Network, pieces: &[&Piece], meets: impl Fn(Point, f64) -> bool) -> Self {
        let mut shared_space = Self::default();
        for (piece, stretch) in pieces
            .iter()
            .filter(|it| it.is_driven)
            .filter_map(|it| Some((it, it.stretch()?)))
        {
            for (end, tip) in End::BOTH
                .into_iter()
                .zip([stretch.centre.first(), stretch.centre.last()])
            {
                let node = stretch.road.node(end);
                if network.source.arms_at(node).len() == 1 && meets(tip.pose.position, tip.z_m) {
                    shared_space.ends.push((piece.id, end));
                    shared_space.pieces.extend([piece.id, node.into()]);
                }
            }
        }
        let is_shared = |piece: &Piece| match piece.stretch() {
            Some(stretch) => is_a_shared_street(stretch),
            None => piece
                .joined()
                .filter_map(|it| network.piece(it))
                .filter(|it| it.is_driven)
                .all(|it| it.stretch().is_some_and(is_a_shared_street)),
        };
        shared_space.pieces.extend(
            pieces
                .iter()
                .filter(|it| it.is_driven && is_shared(it))
                .map(|it| it.id),
        );
        shared_space
    }

    /// What is left of its ground, for a rider who keeps a clearance.
    pub fn narrowed(&self, ground: &Ground, clearance: Clearance) -> &Ground {
        self.narrowed[clearance as usize]
            .get_or_init(|| ground.narrowed(clearance.wall_m(), clearance.post_m()))
    }

    /// The ends of the roads that lead into it.
    pub fn aprons(&self, network: &Network) -> impl Iterator<Item = Band> {
        self.ends.iter().filter_map(|&(piece, end)| {
            let stretch = network.piece(piece)?.stretch()?;
            let line = if end == End::Start {
                (*stretch.centre).clone()
            } else {
                stretch.centre.reversed()
            };
            Some(Band {
                points: line
                    .slice(0.0, APRON_M.min(line.length_m()))
                    .points()
                    .collect(),
                reach_m: stretch.road.traits.lanes.kerb_m().max(MEETING_M),
            })
        })
    }
}

impl Network {
    /// Whether it may have ground that is open to riders. Unlike the walking map, this is quickly
    /// known.
    pub(crate) fn may_have_ridden_ground(&self) -> bool {
        self.scenery()
            .iter()
            .any(|it| it.cover == Cover::Square && !it.bars_riders)
            || self
                .pieces()
                .filter_map(|it| it.stretch())
                .any(|it| is_a_shared_street(it) && it.road.sketch.is_some())
    }
}
