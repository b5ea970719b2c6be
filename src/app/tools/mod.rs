//! What the pointer does on the canvas. A gesture runs from press to release, and is one undo step.

mod behaviour;
mod cut;
mod draw;
mod drive;
mod grab;
mod ground;
mod lasso;
mod measure;
mod overpass;
mod pick;
mod pointer;
mod regions;
mod select;
mod traffic;
mod walking;

use eframe::egui::{Rect, Ui};

pub use self::behaviour::ToolContext;
use self::behaviour::{Behaviour, PaintContext, Release};
use self::pointer::{Contacts, Touch};
use super::canvas::OverlayPainter;
use super::project::Project;
use super::settings::Settings;
use super::viewport::Viewport;
use crate::geometry::Point;

/// The two taps of a double tap come within this time of each other.
const DOUBLE_TAP_S: f64 = 0.45;

/// The two taps of a double tap land within this distance of each other.
const DOUBLE_TAP_PX: f64 = 12.0;

/// A press that strays no further than this is a tap.
const TAP_PX: f64 = 5.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tool {
    #[default]
    Draw,
    Select,
    Shape,
    Pin,
    Split,
    Erase,
    Overpass,
    Circle,
    Polygon,
    Ground,
    Area,
    Obstacle,
    Crossing,
    Flow,
    Close,
    Measure,
    Drive,
    Pan,
}

impl Tool {
    fn idle(self) -> Box<dyn Behaviour> {
        match self {
            Self::Draw => Box::new(draw::Draw::default()),
            Self::Select => Box::new(select::Select::default()),
            Self::Shape => Box::new(grab::Shape::default()),
            Self::Pin => Box::new(grab::Pin::default()),
            Self::Split => Box::new(cut::Split),
            Self::Erase => Box::new(cut::Erase::default()),
            Self::Overpass => Box::new(overpass::Overpass),
            Self::Ground => Box::new(ground::Ground::default()),
            Self::Circle => Box::new(regions::Circle::default()),
            Self::Polygon => Box::new(regions::Polygon::default()),
            Self::Area => Box::new(walking::Area::default()),
            Self::Obstacle => Box::new(walking::Obstacles::default()),
            Self::Crossing => Box::new(walking::Crossings),
            Self::Flow => Box::new(traffic::Flows::default()),
            Self::Close => Box::new(traffic::Close),
            Self::Measure => Box::new(measure::Measure),
            Self::Drive => Box::new(drive::Drive::default()),
            Self::Pan => Box::new(select::Pan::default()),
        }
    }
}

/// The pointer, from its press on.
struct Stroke {
    pressed_px: Point,
    has_strayed: bool,
    /// Not yet given to the tool.
    samples: Vec<Point>,
}

pub struct Toolbox {
    /// When and where on the screen.
    last_tap: Option<(f64, Point)>,
    pub settings: Settings,
    tool: Tool,
    behaviour: Box<dyn Behaviour>,
    contacts: Contacts,
    stroke: Option<Stroke>,
}

impl Default for Toolbox {
    fn default() -> Self {
        let tool = Tool::default();
        Self {
            settings: Settings::default(),
            tool,
            behaviour: tool.idle(),
            contacts: Contacts::default(),
            stroke: None,
            last_tap: None,
        }
    }
}

impl Toolbox {
    pub fn current(&self) -> Tool {
        self.tool
    }

    pub fn is_pressed(&self) -> bool {
        self.stroke.is_some()
    }

    pub fn take_up(&mut self, tool: Tool) {
        self.tool = tool;
        self.behaviour = tool.idle();
    }

    /// Drops the gesture in hand, and says whether there was one.
    pub fn cancel(&mut self, project: &mut Project) -> bool {
        let had_gesture = self.stroke.take().is_some() || self.behaviour.is_unfinished();
        if had_gesture {
            self.behaviour = self.tool.idle();
            project.abandon();
        }
        had_gesture
    }

    pub fn hint(&self, project: &Project) -> &'static str {
        self.behaviour.hint(project)
    }

    /// A tap on what `button_at` finds at a pixel is not the tool's, and that is given back.
    pub fn follow_pointer<T>(
        &mut self,
        ui: &Ui,
        area: Rect,
        context: &mut ToolContext,
        button_at: impl Fn(Point) -> Option<T>,
    ) -> Vec<T> {
        let mut tapped = Vec::new();
        for touch in self.contacts.touches(ui, area) {
            match (touch, &mut self.stroke) {
                (Touch::Press(at_px), _) => {
                    context.project.commit();
                    self.stroke = Some(Stroke {
                        pressed_px: at_px,
                        has_strayed: false,
                        samples: Vec::new(),
                    });
                    self.behaviour
                        .press(context.canvas.viewport().to_map(at_px), context);
                }
                (Touch::Move(at_px), Some(stroke)) => {
                    stroke.extend(at_px, &context.canvas.viewport())
                }
                (Touch::Release { at_px, extend }, Some(stroke)) => {
                    stroke.extend(at_px, &context.canvas.viewport());
                    if !stroke.has_strayed
                        && let Some(button) = button_at(at_px)
                    {
                        tapped.push(button);
                        self.cancel(context.project);
                        continue;
                    }
                    let how = if stroke.has_strayed {
                        Release::Drag { extend }
                    } else {
                        Release::Tap { extend }
                    };
                    self.pass_on_samples(context);
                    self.stroke = None;
                    let at = match how {
                        Release::Tap { .. } => context
                            .canvas
                            .viewport()
                            .to_road_or_map(at_px, context.project.document()),
                        Release::Drag { .. } => context.canvas.viewport().to_map(at_px),
                    };
                    self.behaviour.release(at, how, context);
                    let tap = matches!(how, Release::Tap { .. })
                        .then(|| (ui.input(|input| input.time), at_px));
                    let before = std::mem::replace(&mut self.last_tap, tap);
                    if before.zip(tap).is_some_and(|(a, b)| {
                        b.0 - a.0 < DOUBLE_TAP_S && a.1.distance(b.1) < DOUBLE_TAP_PX
                    }) {
                        self.behaviour.double_tap(at, context);
                    }
                    context.project.commit();
                }
                (Touch::Withdraw, Some(_)) => drop(self.cancel(context.project)),
                (
                    Touch::Pinch {
                        about_px,
                        by_px,
                        factor,
                    },
                    _,
                ) => {
                    context.canvas.pan(by_px);
                    context.canvas.zoom_at(about_px, factor);
                }
                (_, None) => {}
            }
        }
        self.pass_on_samples(context);
        tapped
    }

    fn pass_on_samples(&mut self, context: &mut ToolContext) {
        if let Some(stroke) = self
            .stroke
            .as_mut()
            .filter(|stroke| stroke.has_strayed && !stroke.samples.is_empty())
        {
            self.behaviour
                .drag(&std::mem::take(&mut stroke.samples), context);
        }
    }

    pub fn paint(&mut self, ui: &Ui, overlay: &OverlayPainter, project: &Project) {
        let hover = overlay.hover(ui);
        self.behaviour.paint(
            overlay,
            &PaintContext {
                project,
                settings: self.settings,
                hover,
            },
        );
        if hover.is_some() {
            ui.ctx().set_cursor_icon(self.behaviour.cursor());
        }
    }
}

impl Stroke {
    fn extend(&mut self, at_px: Point, viewport: &Viewport) {
        self.has_strayed |= at_px.distance(self.pressed_px) > TAP_PX;
        self.samples.push(viewport.to_map(at_px));
    }
}
