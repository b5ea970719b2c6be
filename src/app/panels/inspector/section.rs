//! A small picture of a road's lanes, as seen from above.

use eframe::egui::{Painter, Rect, Stroke, pos2, vec2};

use crate::document::{Direction, LaneUse, RoadKind, RoadTraits};
use crate::scene::Palette;

/// Lanes narrower than this on the screen are too small for an arrow.
const ARROWED_WIDTH: f32 = 11.0;

/// Draws the road running up through `area`, at `points_per_m` or as much less as makes it fit.
/// Gives the place of each lane.
pub fn paint(
    painter: &Painter,
    area: Rect,
    traits: &RoadTraits,
    palette: &Palette,
    points_per_m: f32,
) -> Vec<Rect> {
    let mut strips = Vec::new();
    let lanes = &traits.lanes;
    let width_m = traits.lanes.width_m() as f32;
    let points_per_m = points_per_m.min(area.width() / width_m);
    let paint = Stroke::new(1.0, palette.paint);
    let mut left = area.center().x - width_m * points_per_m / 2.0;
    for (index, lane) in lanes.0.iter().enumerate() {
        let strip = Rect::from_x_y_ranges(
            left..=left + lane.width_m as f32 * points_per_m,
            area.y_range(),
        );
        let colour = match lane.usage {
            LaneUse::Car if traits.kind == RoadKind::Shared => palette.setts,
            LaneUse::Car => palette.asphalt,
            LaneUse::Bus => palette.bus_lane,
            LaneUse::Parking => palette.parking,
            LaneUse::Bike => palette.cycle_lane,
            LaneUse::Walk if lanes.has_carriageway() => palette.pavement,
            LaneUse::Walk => palette.footway,
        };
        painter.rect_filled(strip, 0.0, colour);
        if lane.usage != LaneUse::Walk
            && lanes.0[..index]
                .last()
                .is_some_and(|before| before.usage != LaneUse::Walk)
        {
            painter.vline(left, area.y_range(), paint);
        }
        if lane.direction != Direction::Both
            && lane.usage != LaneUse::Parking
            && strip.width() > ARROWED_WIDTH
        {
            let ahead = vec2(
                0.0,
                if lane.direction == Direction::Forward {
                    -16.0
                } else {
                    16.0
                },
            );
            painter.arrow(
                pos2(strip.center().x, area.center().y) - ahead / 2.0,
                ahead,
                Stroke {
                    width: 1.5,
                    ..paint
                },
            );
        }
        left = strip.right();
        strips.push(strip);
    }
    strips
}
