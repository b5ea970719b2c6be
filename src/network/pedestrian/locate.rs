//! Finds where a walker stands, or can stand.

use std::cmp::Ordering;

use super::ground::SQUEEZE_M;
use super::walk::Spot;
use crate::document::Mode;
use crate::geometry::{Bounds, Point};
use crate::network::model::{LinkKind, TrackId};
use crate::network::{Network, is_same_level};

/// Open ground is looked at if it comes within this of being as near as the nearest line.
const SEARCH_MARGIN_M: f64 = 2.0;

/// A walker who has strayed this far beyond a line's slack is still on it.
const STRAY_M: f64 = 0.02;

/// A walker under way is in open ground if they are at least this far inside its walls.
const INSIDE_M: f64 = 0.05;

/// A link of a walking line that a walker may be standing on.
struct Footing {
    is_in_the_road: bool,
    /// How far outside the line's slack they are. It is negative within it.
    beyond_m: f64,
    line: TrackId,
    at_m: f64,
}

impl Footing {
    /// The better comes first.
    fn order(&self, other: &Self) -> Ordering {
        (self.is_in_the_road.cmp(&other.is_in_the_road))
            .then(self.beyond_m.total_cmp(&other.beyond_m))
            .then(self.line.cmp(&other.line))
    }
}

impl Network {
    /// The nearest place at which a walk can start or end.
    pub(crate) fn nearest_spot(&self, point: Point) -> Option<Spot> {
        let map = self.walk_map();
        if let Some(spot) = map.spot_in_the_open(point, None, SQUEEZE_M) {
            return Some(spot);
        }
        let on_a_line = self
            .nearest_storage(Mode::Walk, point)
            .first()
            .map(|&place| Spot::on(self, place));
        let gap_m = |spot: &Spot| spot.position(self).distance(point);
        let area = Bounds::around(
            point,
            on_a_line.as_ref().map_or(1e12, gap_m) + SEARCH_MARGIN_M,
        );
        let in_the_open = map
            .grounds()
            .filter(|it| it.1.bounds.intersects(area))
            .filter_map(|(index, ground, _)| Some(Spot::In(index, ground.place_near(point)?)));
        let on_a_line = on_a_line.filter(|spot| match *spot {
            Spot::On(line, at_m) => !map.is_blocked(line, [at_m; 2]),
            Spot::In(..) => true,
        });
        on_a_line
            .into_iter()
            .chain(in_the_open)
            .min_by(|a, b| gap_m(a).total_cmp(&gap_m(b)))
    }

    /// The height to which an edit has taken the way that a walker stood on in `old`.
    pub(crate) fn carried_height_m(&self, old: &Self, point: Point, z_m: f64) -> Option<f64> {
        match old.spot_under(point, z_m)?.0 {
            Spot::On(was_on, _) => self
                .tracks_within(Bounds::around(point, 0.0), Mode::Walk)
                .find(|it| it.piece == was_on.piece)
                .map(|it| self.track(it).path.nearest(point).z_m),
            Spot::In(..) => self
                .walk_map()
                .grounds()
                .find(|it| it.1.holds(point, 0.0))
                .map(|it| it.1.height_m(point)),
        }
    }

    /// Where a walker who is already under way can be said to stand, and whether that is in the
    /// road.
    pub(crate) fn spot_under(&self, point: Point, z_m: f64) -> Option<(Spot, bool)> {
        if let Some(spot) = self.walk_map().spot_in_the_open(point, Some(z_m), INSIDE_M) {
            return Some((spot, false));
        }
        let lines = self
            .tracks_within(Bounds::around(point, 0.0), Mode::Walk)
            .filter(|&it| !self.track(it).path.is_reversed());
        let footings = lines.flat_map(|line| {
            let track = self.track(line);
            let nearest_m = track.path.nearest(point).at_m;
            self.links_along(line).filter_map(move |(_, link)| {
                let at_m = nearest_m.clamp(link.start_m(), link.end_m());
                let near = track.path.at(at_m);
                let beyond_m = near.pose.position.distance(point) - f64::from(track.slack_m);
                let is_on_it = beyond_m < STRAY_M && is_same_level(near.z_m, z_m);
                is_on_it.then_some(Footing {
                    is_in_the_road: link.kind == LinkKind::ConflictArea,
                    beyond_m,
                    line,
                    at_m,
                })
            })
        });
        let best = footings.min_by(Footing::order)?;
        Some((Spot::On(best.line, best.at_m), best.is_in_the_road))
    }
}
