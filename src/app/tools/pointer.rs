//! Turns a frame's raw events into what the pointer did, sample by sample.
//!
//! egui's own drag reports one position a frame and starts late, which would lose part of a stroke.
//! Its own touch handling follows whatever landed first, which may be a palm.

use eframe::egui::{Event, PointerButton, Pos2, Rect, TouchId, TouchPhase, Ui};

use crate::app::canvas::{from_screen, is_on_canvas};
use crate::geometry::Point;

/// Two contacts are both fingers only if they land within this time of each other. Otherwise the
/// one that does not move is a palm.
const TOGETHER_S: f64 = 0.25;

/// A contact that has moved less than this is still at rest, so another may join it in a pinch.
const RESTING_PX: f64 = 20.0;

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
    /// What was pressed was not meant as a press.
    Withdraw,
    Pinch {
        about_px: Point,
        by_px: Point,
        factor: f64,
    },
}

#[derive(Clone, Copy)]
struct Contact {
    id: TouchId,
    at_px: Point,
    landed_px: Point,
    landed_s: f64,
    has_moved: bool,
}

/// The contacts that count. Any other is a palm.
#[derive(Default)]
enum Grip {
    #[default]
    None,
    Mouse,
    Pen(Contact),
    Fingers([Contact; 2]),
}

#[derive(Default)]
pub struct Contacts {
    grip: Grip,
}

impl Contacts {
    pub fn touches(&mut self, ui: &Ui, area: Rect) -> Vec<Touch> {
        let (events, time_s, extend) =
            ui.input(|input| (input.events.clone(), input.time, input.modifiers.shift));
        let mut touches = Vec::new();
        let mut touched_at: Option<Pos2> = None;
        for event in events {
            match event {
                Event::Touch { id, phase, pos, .. } => {
                    touched_at = Some(pos);
                    let at_px = from_screen(area, pos);
                    match phase {
                        TouchPhase::Start if is_on_canvas(ui, area, pos) => {
                            self.land(
                                Contact {
                                    id,
                                    at_px,
                                    landed_px: at_px,
                                    landed_s: time_s,
                                    has_moved: false,
                                },
                                &mut touches,
                            );
                        }
                        TouchPhase::Start => {}
                        TouchPhase::Move => touches.extend(self.slide(id, at_px)),
                        TouchPhase::End => touches
                            .extend(self.lift(id).then_some(Touch::Release { at_px, extend })),
                        TouchPhase::Cancel => {
                            touches.extend(self.lift(id).then_some(Touch::Withdraw))
                        }
                    }
                }
                // A touch is repeated as the mouse, right after itself.
                Event::PointerMoved(pos) | Event::PointerButton { pos, .. }
                    if Some(pos) == touched_at => {}
                Event::PointerMoved(pos) if matches!(self.grip, Grip::Mouse) => {
                    touches.push(Touch::Move(from_screen(area, pos)))
                }
                Event::PointerButton {
                    button: PointerButton::Primary,
                    pos,
                    pressed: true,
                    ..
                } if is_on_canvas(ui, area, pos) => {
                    self.grip = Grip::Mouse;
                    touches.extend([Touch::Withdraw, Touch::Press(from_screen(area, pos))]);
                }
                Event::PointerButton {
                    button: PointerButton::Primary,
                    pos,
                    pressed: false,
                    modifiers,
                } if matches!(self.grip, Grip::Mouse) => {
                    self.grip = Grip::None;
                    touches.push(Touch::Release {
                        at_px: from_screen(area, pos),
                        extend: modifiers.shift,
                    });
                }
                _ => {}
            }
        }
        touches
    }

    fn land(&mut self, new: Contact, touches: &mut Vec<Touch>) {
        match self.grip {
            Grip::Pen(first) if !first.has_moved && new.landed_s - first.landed_s < TOGETHER_S => {
                self.grip = Grip::Fingers([first, new]);
                touches.push(Touch::Withdraw);
            }
            Grip::None
            | Grip::Pen(Contact {
                has_moved: false, ..
            }) => {
                self.grip = Grip::Pen(new);
                touches.extend([Touch::Withdraw, Touch::Press(new.at_px)]);
            }
            Grip::Mouse | Grip::Pen(_) | Grip::Fingers(_) => {}
        }
    }

    fn slide(&mut self, id: TouchId, at_px: Point) -> Option<Touch> {
        match &mut self.grip {
            Grip::Pen(pen) if pen.id == id => {
                pen.at_px = at_px;
                pen.has_moved = pen.has_moved || at_px.distance(pen.landed_px) > RESTING_PX;
                Some(Touch::Move(at_px))
            }
            Grip::Fingers(fingers) => {
                let moved = fingers.iter().position(|finger| finger.id == id)?;
                let from_px = std::mem::replace(&mut fingers[moved].at_px, at_px);
                let other_px = fingers[1 - moved].at_px;
                let factor =
                    at_px.distance(other_px).max(1.0) / from_px.distance(other_px).max(1.0);
                Some(Touch::Pinch {
                    about_px: at_px.midpoint(other_px),
                    by_px: (at_px - from_px) / 2.0,
                    factor,
                })
            }
            _ => None,
        }
    }

    /// Says whether it was the pen that lifted.
    fn lift(&mut self, id: TouchId) -> bool {
        let was_pen = matches!(self.grip, Grip::Pen(pen) if pen.id == id);
        if was_pen
            || matches!(self.grip, Grip::Fingers(fingers) if fingers.iter().any(|finger| finger.id == id))
        {
            self.grip = Grip::None;
        }
        was_pen
    }
}
