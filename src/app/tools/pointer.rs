//! Turns a frame's raw events into what the pointer did, sample by sample.
//!
//! egui's own drag reports one position a frame and starts late, which would lose part of a stroke.

use eframe::egui::{Event, PointerButton, Pos2, Rect, Ui};

use crate::app::canvas::from_screen;
use crate::geometry::Point;

/// Positions are in pixels from the canvas's corner.
#[derive(Clone, Copy)]
pub enum Touch {
    /// On the canvas itself. Moves and releases are reported wherever they are.
    Press(Point),
    Move(Point),
    Release {
        at_px: Point,
        extend: bool,
    },
    /// Two fingers are moving the map.
    Pinch,
}

/// Whether `at` is on the map, and not on something that floats over it.
pub fn is_on_canvas(ui: &Ui, area: Rect, at: Pos2) -> bool {
    area.contains(at)
        && ui
            .ctx()
            .layer_id_at(at)
            .is_none_or(|layer| layer == ui.layer_id())
}

pub fn touches(ui: &Ui, area: Rect) -> Vec<Touch> {
    if ui.ctx().multi_touch().is_some() {
        return vec![Touch::Pinch];
    }
    let touch = |event: Event| match event {
        Event::PointerMoved(at) => Some(Touch::Move(from_screen(area, at))),
        Event::PointerButton {
            button: PointerButton::Primary,
            pos,
            pressed,
            modifiers,
        } => {
            let at_px = from_screen(area, pos);
            match pressed {
                true => is_on_canvas(ui, area, pos).then_some(Touch::Press(at_px)),
                false => Some(Touch::Release {
                    at_px,
                    extend: modifiers.shift,
                }),
            }
        }
        _ => None,
    };
    ui.input(|input| input.events.clone())
        .into_iter()
        .filter_map(touch)
        .collect()
}
