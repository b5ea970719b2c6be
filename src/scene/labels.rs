//! Places road names along their roads, so that none covers another.

use std::cmp::Reverse;
use std::sync::Arc;

use glam::DVec3;

use super::View;
use crate::document::RoadClass;
use crate::geometry::{Bounds, OrientedBox, Point};
use crate::network::{Network, Piece};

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

/// The roads that have names, longest first.
#[derive(Default)]
pub struct Names(Vec<(f64, Arc<Piece>)>);

impl Names {
    pub(super) fn new(network: &Network) -> Self {
        let named = network.pieces().iter().filter_map(|piece| {
            let stretch = piece
                .stretch()
                .filter(|stretch| stretch.road.traits.name.is_some())?;
            Some((stretch.centre.length_m(), piece.clone()))
        });
        let mut named: Vec<_> = named.collect();
        named.sort_by(|a, b| b.0.total_cmp(&a.0));
        Self(named)
    }

    /// The names to write in a view of `area`, the more important roads first. `to_screen` gives nothing for
    /// a place that is hidden, and `width_px` measures a name.
    pub fn place(
        &self,
        (view, area): (View, Bounds),
        to_screen: impl Fn(DVec3) -> Option<Point>,
        mut width_px: impl FnMut(&str) -> f64,
    ) -> Vec<Label<'_>> {
        let pixel_m = view.metres_per_pixel;
        let long = self
            .0
            .iter()
            .take_while(|(length_m, _)| *length_m > SHORTEST_ROAD_PX * pixel_m);
        let mut stretches: Vec<_> = long
            .filter(|it| it.1.bounds.intersects(area))
            .filter_map(|it| it.1.stretch())
            .collect();
        stretches.retain(|stretch| {
            view.shows_surfaces() || stretch.road.traits.class > RoadClass::Service
        });
        stretches.sort_by_key(|stretch| Reverse(stretch.road.traits.class));

        let mut placed: Vec<(Label, OrientedBox)> = Vec::new();
        for stretch in stretches {
            let (text, centre) = (
                stretch.road.traits.name.as_deref().unwrap_or_default(),
                &stretch.centre,
            );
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
