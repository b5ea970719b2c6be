//! Arrows: the small one that stands for a movement, and the head of any line.

use eframe::egui::{Color32, Painter, Pos2, Shape, Stroke, Vec2, vec2};

use crate::geometry::Point;

const CURVE_STEPS: u8 = 10;

/// An arrow's head is this many times as long as its line is wide, and as many across.
const HEAD_WIDTHS: f32 = 3.0;

/// A movement that leaves within this cosine of the way it came is a U-turn.
const U_TURN_COSINE: f32 = -0.9;

/// From a direction on the map, with north up.
pub fn on_screen(direction: Point) -> Vec2 {
    vec2(direction.x as f32, -direction.y as f32)
}

/// A line with a head at its end. The line is cut short, so that the head comes to a point.
pub fn arrow(mut line: Vec<Pos2>, stroke: Stroke, is_dashed: bool) -> Vec<Shape> {
    let Some(&tip) = line.last() else {
        return Vec::new();
    };
    let head = HEAD_WIDTHS * stroke.width;
    while line.len() > 1 && line.pop_if(|it| it.distance(tip) < head).is_some() {}
    let back = (line[line.len() - 1] - tip).normalized() * head;
    line.push(tip + 0.9 * back);
    let mut shapes = if is_dashed {
        Shape::dashed_line(&line, stroke, 2.0 * stroke.width, stroke.width)
    } else {
        vec![Shape::line(line, stroke)]
    };
    let across = back.rot90() / 2.0;
    let corners = vec![tip, tip + back - across, tip + back + across];
    shapes.push(Shape::convex_polygon(corners, stroke.color, Stroke::NONE));
    shapes
}

/// A movement that arrives and leaves in two directions of the screen, within `radius` of `centre`.
pub fn movement_icon(
    painter: &Painter,
    centre: Pos2,
    radius: f32,
    [arriving, leaving]: [Vec2; 2],
    colour: Color32,
) {
    let is_a_u_turn = arriving.dot(leaving) < U_TURN_COSINE;
    let corners = if is_a_u_turn {
        let aside = 0.5 * arriving.rot90();
        let bend = 1.4 * arriving;
        [
            -arriving - aside,
            bend - aside,
            bend + aside,
            aside - arriving,
        ]
    } else {
        // The bend is moved outwards, so that a turn sits in the middle of its space.
        let bend = 0.45 * (arriving - leaving);
        let reach = 1.0 + 0.35 * arriving.rot90().dot(leaving).abs();
        [bend - reach * arriving, bend, bend, bend + reach * leaving]
    };
    let line = (0..=CURVE_STEPS).map(|step| {
        let t = f32::from(step) / f32::from(CURVE_STEPS);
        let s = 1.0 - t;
        let weights = [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t];
        let weighted = corners.into_iter().zip(weights);
        weighted.fold(centre, |at, (corner, weight)| at + radius * weight * corner)
    });
    let stroke = Stroke::new(0.27 * radius, colour);
    painter.extend(arrow(line.collect(), stroke, false));
}

/// The stripes of a crossing that leads in a direction of the screen.
pub fn crossing_icon(painter: &Painter, centre: Pos2, radius: f32, along: Vec2, colour: Color32) {
    let half = 0.55 * radius * along.rot90();
    for stripe in [-0.75, 0.0, 0.75] {
        let middle = centre + stripe * radius * along;
        painter.line_segment(
            [middle - half, middle + half],
            Stroke::new(0.35 * radius, colour),
        );
    }
}
