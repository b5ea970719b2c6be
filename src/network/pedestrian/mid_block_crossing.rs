//! Where a street can be crossed away from its crossings, and what that takes up of each lane.

use smallvec::SmallVec;

use crate::document::{Mode, RoadClass};
use crate::geometry::{Bounds, Point, Pose, polyline};
use crate::network::model::{
    LinkId, LinkKind, PieceId, Track, TrackId, WALKER_RADIUS_M, WALKER_SLACK_M,
};
use crate::network::{Network, is_same_level};

/// Nobody crosses a road with this speed limit or a higher one, but at a crossing.
const FASTEST_KMH: f64 = 65.0;
/// Nobody crosses more lanes for cars than this, but at a crossing.
const MOST_LANES: usize = 4;

/// How far a rider's body may reach from the middle of a cycle lane.
const CYCLE_LANE_REACH_M: f64 = 0.35;
/// How far a bus, or a rider at the side, may reach from the middle of a car's lane.
const CAR_LANE_REACH_M: f64 = 1.45;
const WALKER_REACH_M: f64 = WALKER_SLACK_M + WALKER_RADIUS_M;

/// Each end of a crossing is at least this far from a conflict area of its walking line.
const FROM_CONFLICT_AREA_M: f64 = 1.0;

/// A lane is straight enough to cross if the cosine of its turn between the two ends of the walk is
/// above this, which is about 11°.
const STRAIGHT_COSINE: f64 = 0.98;

/// What a walk across a street takes up of one lane.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    /// The storage link that is crossed.
    pub storage: LinkId,
    /// Along the lane.
    pub span_m: [f64; 2],
    /// The shares of the walk between which a vehicle there could touch the walker.
    pub shares: [f64; 2],
}

/// A walker who is nearer than this to the middle of a lane could be touched.
fn reach_m(lane: &Track) -> f64 {
    if lane.modes.contains(Mode::Car) {
        WALKER_REACH_M + CAR_LANE_REACH_M
    } else {
        WALKER_REACH_M + CYCLE_LANE_REACH_M
    }
}

/// Whether a vehicle in a lane could touch someone on a straight walk at a height.
fn is_in_the_way(lane: &Track, [from, to]: [Point; 2], z_m: f64) -> bool {
    [0.0, 0.25, 0.5, 0.75, 1.0].into_iter().any(|share| {
        let near = lane.path.nearest(from.lerp(to, share));
        let foot = from.lerp(to, polyline::nearest_fraction(from, to, near.pose.position));
        foot.distance(near.pose.position) < reach_m(lane) && is_same_level(near.z_m, z_m)
    })
}

impl Network {
    /// The place on the other side of the street, if one may cross there.
    pub(super) fn opposite(&self, line: TrackId, at_m: f64) -> Option<(TrackId, f64)> {
        let piece = self.piece_of(line);
        let traits = &piece.stretch()?.road.traits;
        let is_calm =
            traits.speed_kmh < FASTEST_KMH && traits.class < RoadClass::Trunk && !traits.roundabout;
        if !piece.is_driven || !is_calm || piece.tracks_open_to(Mode::Car).count() > MOST_LANES {
            return None;
        }
        let (other, track) = piece
            .tracks_open_to(Mode::Walk)
            .find(|&(id, track)| !track.path.is_reversed() && id != line)?;
        let from = self.track(line).path.at(at_m);
        let to = track.path.nearest(from.pose.position);
        let is_on_storage = |line: TrackId, at_m: f64| {
            [at_m - FROM_CONFLICT_AREA_M, at_m + FROM_CONFLICT_AREA_M]
                .into_iter()
                .all(|at_m| self.link(self.place_on(line, at_m).link).kind == LinkKind::Storage)
        };
        let walk = [from.pose.position, to.pose.position];
        let may_cross = is_on_storage(line, at_m)
            && is_on_storage(other, to.at_m)
            && self.cuts(piece.id, walk, from.z_m).is_some();
        may_cross.then_some((other, to.at_m))
    }

    /// What a walk from one side of a street to the other takes up of each lane. `None` unless it
    /// meets only the storage links of that street's own lanes.
    pub(crate) fn cuts(
        &self,
        street: PieceId,
        walk: [Point; 2],
        z_m: f64,
    ) -> Option<SmallVec<[Cut; 4]>> {
        let cuts = self
            .piece(street)?
            .tracks_with_ids()
            .filter(|(_, track)| !track.is_walked())
            .map(|(id, _)| self.lane_cut(id, walk))
            .collect::<Option<_>>()?;
        let area = Bounds::of(walk).grown(WALKER_REACH_M + CAR_LANE_REACH_M);
        let meets_another_lane = self
            .pieces_within(area)
            .filter(|piece| piece.id != street)
            .flat_map(|piece| &piece.tracks)
            .any(|lane| {
                !lane.is_walked()
                    && lane.path.bounds().intersects(area)
                    && is_in_the_way(lane, walk, z_m)
            });
        (!meets_another_lane).then_some(cuts)
    }

    /// `None` unless the walk goes right across a straight part of one storage link.
    fn lane_cut(&self, id: TrackId, walk: [Point; 2]) -> Option<Cut> {
        let lane = self.track(id);
        let [first, last] = walk.map(|end| lane.path.nearest(end));
        let left_m = |foot: Pose, end: Point| foot.direction().perp_dot(end - foot.position);
        let from_m = left_m(first.pose, walk[0]);
        let to_m = left_m(last.pose, walk[1]);
        let span_m = [
            first.at_m.min(last.at_m) - WALKER_REACH_M,
            first.at_m.max(last.at_m) + WALKER_REACH_M,
        ];
        let storage = self.place_on(id, span_m[0]).link;
        let link = self.link(storage);
        let is_plain = link.kind == LinkKind::Storage
            && span_m[0] > link.start_m()
            && span_m[1] < link.end_m()
            && first.pose.direction().dot(last.pose.direction()) > STRAIGHT_COSINE;
        let middle = from_m / (from_m - to_m);
        let half = reach_m(lane) / (from_m - to_m).abs();
        (is_plain && from_m * to_m < 0.0).then(|| Cut {
            storage,
            span_m,
            shares: [(middle - half).max(0.0), (middle + half).min(1.0)],
        })
    }
}
