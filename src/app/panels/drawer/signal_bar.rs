//! What one signal shows through its cycle, as a bar.

use eframe::egui::{Color32, Painter, Rect, Stroke, pos2, vec2};

use crate::app::style::{ERROR, GO, aspect_colour};
use crate::network::{Aspect, GroupId, Plan, Right};

/// The stripes of a permitted green are this far apart.
const STRIPES_APART: f32 = 6.0;

/// Red is a thin line, so that the greens stand out and can be told from it without colour vision.
const RED_WIDTH: f32 = 2.0;

/// The spans of the cycle in which a group's aspect stays the same. `intervals_s` are the plan's.
pub fn spans(plan: &Plan, group: GroupId, intervals_s: &[[f64; 2]]) -> Vec<([f64; 2], Aspect)> {
    let aspect = |&[from_s, to_s]: &[f64; 2]| plan.aspect_in_cycle(group, from_s.midpoint(to_s));
    let mut spans: Vec<_> = intervals_s.iter().map(|it| (*it, aspect(it))).collect();
    spans.dedup_by(|later, earlier| {
        let is_same = later.1 == earlier.1;
        if is_same {
            earlier.0[1] = later.0[1];
        }
        is_same
    });
    spans
}

pub fn paint_span(painter: &Painter, area: Rect, aspect: Aspect) {
    match aspect {
        Aspect::Red => {
            let stroke = Stroke::new(RED_WIDTH, ERROR.gamma_multiply(0.6));
            painter.hline(area.x_range(), area.center().y, stroke);
        }
        Aspect::Green(Right::Permitted) => stripe(painter, area, GO),
        Aspect::Green(Right::Protected) | Aspect::Amber => {
            painter.rect_filled(area, 0.0, aspect_colour(aspect));
        }
    }
}

fn stripe(painter: &Painter, area: Rect, colour: Color32) {
    let painter = painter.with_clip_rect(area);
    painter.rect_filled(area, 0.0, colour.gamma_multiply(0.25));
    let seen = painter.clip_rect();
    let rise = area.height() + 2.0;
    for step in 0..=((seen.width() + rise) / STRIPES_APART) as u16 {
        let x = seen.left() - rise + STRIPES_APART * f32::from(step);
        let foot = pos2(x, area.bottom() + 1.0);
        painter.line_segment([foot, foot + vec2(rise, -rise)], Stroke::new(1.8, colour));
    }
}
