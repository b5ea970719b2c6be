//! Where a street can be crossed away from its crossings, and which lanes that cuts.

use smallvec::SmallVec;

use crate::document::{Mode, RoadClass};
use crate::geometry::{Bounds, Point, polyline};
use crate::network::Network;
use crate::network::model::{
    LinkId, LinkKind, PieceId, Track, TrackId, WALKER_RADIUS_M, WALKER_SLACK_M,
};

/// Nobody crosses a faster road, or one of more lanes for cars, but at a crossing.
const FASTEST_KMH: f64 = 65.0;
const MOST_LANES: usize = 4;

/// How far a body may reach from the middle of a lane: a rider's, and a bus's or that of a rider at
/// the side.
const LANE_REACH_M: [f64; 2] = [0.35, 1.45];
const WALKER_REACH_M: f64 = WALKER_SLACK_M + WALKER_RADIUS_M;

/// What a walk across a street takes up of one lane.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub bay: LinkId,
    /// Along the lane.
    pub span_m: [f64; 2],
    /// The shares of the walk between which a vehicle there could touch the walker.
    pub shares: [f64; 2],
}

fn reach_m(lane: &Track) -> f64 {
    WALKER_REACH_M + LANE_REACH_M[usize::from(lane.modes.contains(Mode::Car))]
}

impl Network {
    /// The place on the other side of the street, if one may cross there.
    pub(super) fn opposite(&self, line: TrackId, at_m: f64) -> Option<(TrackId, f64)> {
        let piece = self.piece_of(line);
        let traits = &piece.stretch().filter(|_| piece.is_driven)?.road.traits;
        let is_calm =
            traits.speed_kmh < FASTEST_KMH && traits.class < RoadClass::Trunk && !traits.roundabout;
        (is_calm
            && piece
                .tracks
                .iter()
                .filter(|it| it.modes.contains(Mode::Car))
                .count()
                <= MOST_LANES)
            .then_some(())?;
        let (track, index) =
            piece.tracks.iter().zip(0..).find(|(it, index)| {
                it.is_walked() && !it.path.is_reversed() && *index != line.index
            })?;
        let from = self.track(line).path.at(at_m);
        let (to, other) = (
            track.path.nearest(from.pose.position),
            TrackId { index, ..line },
        );
        let is_in_a_bay = |line: TrackId, at_m: f64| {
            [-1.0, 1.0].iter().all(|by_m| {
                self.link(self.place_on(line, at_m + by_m).link).kind == LinkKind::Storage
            })
        };
        (is_in_a_bay(line, at_m) && is_in_a_bay(other, to.at_m)).then_some(())?;
        self.cuts(piece.id, [from.pose.position, to.pose.position], from.z_m)
            .map(|_| (other, to.at_m))
    }

    /// `None` unless a walk from one side of a street to the other meets only the bays of that
    /// street's own lanes.
    pub(crate) fn cuts(
        &self,
        street: PieceId,
        walk: [Point; 2],
        z_m: f64,
    ) -> Option<SmallVec<[Cut; 4]>> {
        let lanes = self
            .piece(street)?
            .tracks
            .iter()
            .zip(0..)
            .filter(|it| !it.0.is_walked());
        let cut = |(lane, index): (&Track, u16)| {
            let feet = walk.map(|end| lane.path.nearest(end));
            let [from_m, to_m] = [0, 1].map(|end| {
                feet[end]
                    .pose
                    .direction()
                    .perp_dot(walk[end] - feet[end].pose.position)
            });
            let span_m = [
                feet[0].at_m.min(feet[1].at_m) - WALKER_REACH_M,
                feet[0].at_m.max(feet[1].at_m) + WALKER_REACH_M,
            ];
            let bay = self
                .place_on(
                    TrackId {
                        piece: street,
                        index,
                    },
                    span_m[0],
                )
                .link;
            let (link, middle, half) = (
                self.link(bay),
                from_m / (from_m - to_m),
                reach_m(lane) / (from_m - to_m).abs(),
            );
            let is_plain = link.kind == LinkKind::Storage
                && span_m[0] > link.start_m()
                && span_m[1] < link.end_m()
                && feet[0].pose.direction().dot(feet[1].pose.direction()) > 0.98;
            (is_plain && from_m * to_m < 0.0).then(|| Cut {
                bay,
                span_m,
                shares: [(middle - half).max(0.0), (middle + half).min(1.0)],
            })
        };
        let cuts = lanes.map(cut).collect::<Option<_>>()?;
        let is_in_the_way = |lane: &Track| {
            [0.0, 0.25, 0.5, 0.75, 1.0].iter().any(|&share| {
                let near = lane.path.nearest(walk[0].lerp(walk[1], share));
                let foot = walk[0].lerp(
                    walk[1],
                    polyline::nearest_fraction(walk[0], walk[1], near.pose.position),
                );
                foot.distance(near.pose.position) < reach_m(lane) && (near.z_m - z_m).abs() < 3.0
            })
        };
        let area = Bounds::of(walk).grown(WALKER_REACH_M + LANE_REACH_M[1]);
        let mut others = self
            .pieces_within(area)
            .filter(|it| it.id != street)
            .flat_map(|it| &it.tracks);
        (!others.any(|lane| {
            !lane.is_walked() && lane.path.bounds().intersects(area) && is_in_the_way(lane)
        }))
        .then_some(cuts)
    }
}
