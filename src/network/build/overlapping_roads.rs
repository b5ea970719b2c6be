//! Reports roads that have been drawn on top of one another.

use crate::document::{Mode, Problem, ProblemKind};
use crate::network::Network;
use crate::network::model::{PieceId, Track};

/// Car lanes of two roads that share more than this length are reported.
const REPORTED_OVERLAP_M: f64 = 30.0;

impl Network {
    /// One problem for each later road that this piece lies on.
    pub(super) fn overlapping_roads(&self, piece: PieceId) -> impl Iterator<Item = Problem> {
        let road = |piece: PieceId| self.pieces[&piece].piece.stretch().map(|it| &it.road);
        let car_links = self
            .links_on(piece)
            .filter(|(_, link)| link.modes.contains(Mode::Car));
        let mut found: Vec<(PieceId, Problem)> = Vec::new();
        if let Some(own) = road(piece) {
            for (id, _) in car_links {
                for conflict in self.conflicts(id) {
                    let span_m @ [from_m, to_m] = conflict.own_span_m();
                    let other = conflict.other.track().piece;
                    // Two mapped roads exist side by side, and overlap only because their widths
                    // are guesses.
                    let is_reported = to_m - from_m > REPORTED_OVERLAP_M
                        && other > piece
                        && self.link(conflict.other).modes.contains(Mode::Car)
                        && road(other)
                            .is_some_and(|other| own.sketch.is_some() || other.sketch.is_some());
                    if is_reported && found.iter().all(|(known, _)| *known != other) {
                        found.push((other, problem(self.track_of(id), span_m)));
                    }
                }
            }
        }
        found.into_iter().map(|(_, problem)| problem)
    }
}

fn problem(lane: &Track, [from_m, to_m]: [f64; 2]) -> Problem {
    let message = format!(
        "Two roads share {:.0} m of ground, so their traffic has to take \
         turns. Delete one, or draw it further away.",
        to_m - from_m
    );
    let position = lane.path.at(from_m.midpoint(to_m)).pose.position;
    Problem::new(ProblemKind::RoadsOverlap, position, message)
}
