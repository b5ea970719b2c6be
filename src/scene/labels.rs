//! Places road names along their roads, so that none covers another.

use std::sync::Arc;

use glam::DVec3;

use super::View;
use crate::document::{IdMap, RoadClass};
use crate::geometry::{Bounds, OrientedBox, Point};
use crate::network::{Network, Piece, PieceId};

/// The size of a name's letters.
pub const LABEL_PX: f64 = 12.0;

/// A road shorter than this on the screen is not worth measuring a name for.
const SHORTEST_ROAD_PX: f64 = 36.0;

/// A name may be this many times as long as its road, which most often carries straight on.
const OVERHANG: f64 = 1.5;

/// How far the road may bend away from under a name.
const BEND_PX: f64 = 5.0;

const GAP_PX: f64 = 8.0;
/// The same name is not written again within this distance.
const REPEAT_PX: f64 = 420.0;

pub struct Label<'a> {
    pub text: &'a str,
    pub centre_px: Point,
    /// A unit vector along the text, on the screen. It never points left.
    pub axis: Point,
}

/// The roads that have names.
#[derive(Clone, Default)]
pub struct Names(IdMap<PieceId, Named>);

/// What every frame looks at is kept beside the piece.
#[derive(Clone)]
struct Named {
    class: RoadClass,
    length_m: f64,
    bounds: Bounds,
    piece: Arc<Piece>,
}

impl Names {
    pub(super) fn updated(&self, network: &Network, changed: &[PieceId]) -> Self {
        let named = |piece: &Arc<Piece>| {
            let stretch = piece.stretch().filter(|it| it.road.traits.name.is_some())?;
            Some(Named {
                class: stretch.road.traits.class,
                length_m: stretch.centre.length_m(),
                bounds: piece.bounds,
                piece: piece.clone(),
            })
        };
        let mut names = self.clone();
        for &id in changed {
            names.0.set(id, network.piece(id).and_then(named));
        }
        names
    }

    /// The names to write in a view of `area`, the more important roads first. `to_screen` gives
    /// nothing for a place that is hidden, and `width_px` measures a name.
    pub fn place(
        &self,
        view: View,
        area: Bounds,
        to_screen: impl Fn(DVec3) -> Option<Point>,
        mut width_px: impl FnMut(&str) -> f64,
    ) -> Vec<Label<'_>> {
        let pixel_m = view.metres_per_pixel;
        let shows = |it: &&Named| {
            it.length_m > SHORTEST_ROAD_PX * pixel_m
                && (view.shows_surfaces() || it.class > RoadClass::Service)
        };
        let mut named: Vec<&Named> = self
            .0
            .within(area, |it| it.bounds)
            .map(|(_, it)| it)
            .filter(shows)
            .collect();
        named.sort_by(|a, b| {
            b.class
                .cmp(&a.class)
                .then(b.length_m.total_cmp(&a.length_m))
        });

        let mut placed: Vec<(Label, OrientedBox)> = Vec::new();
        for stretch in named.iter().filter_map(|it| it.piece.stretch()) {
            let text = stretch.road.traits.name.as_deref().unwrap_or_default();
            let centre = &stretch.centre;
            let middle_m = centre.length_m() / 2.0;
            let Some(middle_px) = to_screen(centre.at(middle_m).point()) else {
                continue;
            };
            let repeats = |(label, _): &(Label, _)| {
                label.text == text && label.centre_px.distance(middle_px) < REPEAT_PX
            };
            if middle_px.clamp(Point::ZERO, view.size_px) != middle_px || placed.iter().any(repeats)
            {
                continue;
            }
            let half_px = Point::new(width_px(text), LABEL_PX) / 2.0;
            let [Some(from), Some(to)] = [-1.0, 1.0]
                .map(|sign| to_screen(centre.at(middle_m + sign * half_px.x * pixel_m).point()))
            else {
                continue;
            };
            let axis = (to - from).normalize_or(Point::X) * (to.x - from.x).signum();
            // Close in, the name stands beside the road and leaves the traffic in view.
            let beside_px = if view.shows_surfaces() {
                stretch.road.traits.lanes.reach_m() / pixel_m + 0.7 * LABEL_PX
            } else {
                0.0
            };
            let centre_px = middle_px - axis.perp() * beside_px;
            let room = OrientedBox {
                centre: centre_px,
                axis,
                half_m: half_px + GAP_PX,
            };
            let fits = half_px.x * pixel_m < OVERHANG * middle_m
                && from.midpoint(to).distance(middle_px) < BEND_PX;
            if fits && !placed.iter().any(|(_, other)| other.overlaps(&room)) {
                placed.push((
                    Label {
                        text,
                        centre_px,
                        axis,
                    },
                    room,
                ));
            }
        }
        placed.into_iter().map(|(label, _)| label).collect()
    }
}
