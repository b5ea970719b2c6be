//! What the pointer does on the canvas. A gesture runs from press to release, and is one undo step.

mod draw;
mod pointer;

use eframe::egui::{CursorIcon, Rect, Ui};

use self::pointer::Touch;
use super::canvas::from_screen;
use super::notices::Notices;
use super::project::Project;
use crate::design::nearest_road;
use crate::document::RoadKind;
use crate::geometry::{Bounds, Point};
use crate::scene::View;

/// A press that moves no further than this is a tap.
const TAP_PX: f64 = 5.0;

/// How close to a road a tap must be to select it.
const PICK_PX: f64 = 8.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tool {
    #[default]
    Draw,
    Select,
    Pan,
}

/// What a tool works on.
pub struct Workbench<'a> {
    pub project: &'a mut Project,
    pub view: &'a mut View,
    pub notices: &'a mut Notices,
}

#[derive(Default)]
enum Gesture {
    #[default]
    None,
    /// The stroke so far, on the map.
    Inking(Vec<Point>),
    /// The stroke has been made a road, and stays in view until that is.
    Drying(Vec<Point>),
    Dragging {
        last_px: Point,
        travelled_px: f64,
    },
}

#[derive(Default)]
pub struct Toolbox {
    tool: Tool,
    /// The kind of road that the pen draws.
    pub kind: RoadKind,
    gesture: Gesture,
}

impl Toolbox {
    pub fn current(&self) -> Tool {
        self.tool
    }

    pub fn take_up(&mut self, tool: Tool) {
        self.cancel();
        self.tool = tool;
    }

    /// Drops the gesture in hand, and says whether there was one.
    pub fn cancel(&mut self) -> bool {
        matches!(
            std::mem::take(&mut self.gesture),
            Gesture::Inking(_) | Gesture::Dragging { .. }
        )
    }

    /// What to do next, in one line.
    pub fn hint(&self, project: &Project) -> &'static str {
        match (self.tool, &self.gesture) {
            (_, Gesture::Inking(_)) => "Let go to build the road, or press Esc to drop it",
            (Tool::Draw | Tool::Select, _) if !project.selection.is_empty() => {
                "Press Delete to remove it, or Shift-tap to select more"
            }
            (Tool::Draw, _) => "Draw anywhere to make a road",
            (Tool::Select, _) => "Tap a road to select it",
            (Tool::Pan, _) => "Drag to move the map, and scroll or pinch to zoom",
        }
    }

    pub fn follow_pointer(&mut self, ui: &Ui, area: Rect, workbench: &mut Workbench) {
        for touch in pointer::touches(ui, area) {
            match (touch, &mut self.gesture) {
                (Touch::Press(at_px), _) => self.gesture = self.begin(at_px, *workbench.view),
                (Touch::Move(at_px), Gesture::Inking(points)) => {
                    points.push(workbench.view.to_map(at_px))
                }
                (
                    Touch::Move(at_px),
                    Gesture::Dragging {
                        last_px,
                        travelled_px,
                    },
                ) => {
                    let step_px = at_px - std::mem::replace(last_px, at_px);
                    *travelled_px += step_px.length();
                    workbench.view.pan(step_px);
                }
                (Touch::Move(_), _) => {}
                (Touch::Release { at_px, extend }, _) => self.finish(at_px, extend, workbench),
                (Touch::Pinch, _) => self.gesture = Gesture::None,
            }
        }
    }

    fn begin(&self, at_px: Point, view: View) -> Gesture {
        match self.tool {
            Tool::Draw => Gesture::Inking(vec![view.to_map(at_px)]),
            Tool::Select | Tool::Pan => Gesture::Dragging {
                last_px: at_px,
                travelled_px: 0.0,
            },
        }
    }

    fn finish(&mut self, at_px: Point, extend: bool, workbench: &mut Workbench) {
        let (at, pixel_m) = (
            workbench.view.to_map(at_px),
            workbench.view.metres_per_pixel,
        );
        let tapped = match std::mem::take(&mut self.gesture) {
            Gesture::Inking(mut points) => {
                points.push(at);
                let tapped =
                    Bounds::of(points.iter().copied()).size().max_element() < TAP_PX * pixel_m;
                if !tapped && draw::build(&points, self.kind, workbench) {
                    self.gesture = Gesture::Drying(points);
                }
                tapped
            }
            Gesture::Dragging { travelled_px, .. } => {
                self.tool == Tool::Select && travelled_px < TAP_PX
            }
            Gesture::None | Gesture::Drying(_) => false,
        };
        if tapped {
            select(workbench.project, at, PICK_PX * pixel_m, extend);
        }
    }

    /// `is_built` says that the map shows every road of the project.
    pub fn paint(&mut self, ui: &Ui, area: Rect, view: View, project: &Project, is_built: bool) {
        if is_built && matches!(self.gesture, Gesture::Drying(_)) {
            self.gesture = Gesture::None;
        }
        let pen = draw::Pen {
            painter: ui.painter_at(area),
            area,
            view,
            document: project.document(),
            kind: self.kind,
        };
        let hover = ui
            .ctx()
            .pointer_hover_pos()
            .filter(|&at| pointer::is_on_canvas(ui, area, at));
        match (&self.gesture, hover) {
            (Gesture::Inking(points) | Gesture::Drying(points), _) => pen.show_ink(points),
            (_, Some(at)) if self.tool == Tool::Draw => {
                pen.show_snap(view.to_map(from_screen(area, at)))
            }
            _ => {}
        }
        if hover.is_some() {
            ui.ctx().set_cursor_icon(match (self.tool, &self.gesture) {
                (Tool::Draw, _) => CursorIcon::Crosshair,
                (_, Gesture::Dragging { .. }) => CursorIcon::Grabbing,
                (Tool::Pan, _) => CursorIcon::Grab,
                (Tool::Select, _) => CursorIcon::Default,
            });
        }
    }
}

fn select(project: &mut Project, at: Point, radius_m: f64, extend: bool) {
    if !extend {
        project.selection.clear();
    }
    if let Some(road) = nearest_road(project.document(), at, radius_m, &[]).map(|(id, _)| id)
        && !project.selection.remove(&road)
    {
        project.selection.insert(road);
    }
}
