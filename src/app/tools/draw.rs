//! The pen: its ink, what it would join, and the road that it would leave.

use std::sync::mpsc::{self, Receiver, TryRecvError};

use eframe::egui::Color32;

use super::behaviour::{Behaviour, PaintContext, Release, ToolContext};
use super::pick::Hit;
use crate::app::canvas::OverlayPainter;
use crate::app::project::{Project, Selection};
use crate::app::style::{ACCENT, distance_text, radius_text};
use crate::design::{Proposal, SNAP_PIXELS, snap};
use crate::document::{Document, RoadId, Stroke};
use crate::geometry::{Path, Point};

/// What the stroke so far would make.
pub struct Preview {
    centre: Path,
    width_m: f64,
    caption: String,
}

impl Preview {
    fn new(document: &Document, stroke: &Stroke, selected: &[RoadId]) -> Option<Self> {
        let proposal = Proposal::new(document, stroke, selected).ok()?;
        let plan = proposal.plan();
        let what = match proposal {
            Proposal::Road(_) => "",
            Proposal::Redraw(_) => "Redraw · ",
            Proposal::Roundabout(_) => "Roundabout · ",
        };
        Some(Self {
            centre: plan.path(|_| 0.0),
            width_m: stroke.kind.traits(document.drive).lanes.width_m(),
            caption: format!(
                "{what}{} · {}",
                distance_text(plan.length_m()),
                radius_text(plan.max_curvature())
            ),
        })
    }
}

pub struct Inking {
    stroke: Stroke,
    preview: Option<Preview>,
    /// The fit that is being made off this thread, and how many samples it was given.
    fitting: Option<Receiver<Option<Preview>>>,
    fitted_samples: usize,
}

impl Inking {
    /// Takes the fit that is ready, and starts the next if there is more ink.
    fn refresh(&mut self, project: &Project) {
        match self.fitting.as_ref().map(Receiver::try_recv) {
            Some(Err(TryRecvError::Empty)) => return,
            Some(outcome) => {
                self.preview = outcome.ok().flatten();
                self.fitting = None;
            }
            None => {}
        }
        if self.fitted_samples < self.stroke.points.len() {
            let (sender, receiver) = mpsc::channel();
            let document = project.document().clone();
            let stroke = self.stroke.clone();
            let selected = project.selection.roads();
            std::thread::spawn(move || {
                sender
                    .send(Preview::new(&document, &stroke, &selected))
                    .ok()
            });
            self.fitting = Some(receiver);
            self.fitted_samples = self.stroke.points.len();
        }
    }
}

#[derive(Default)]
pub enum Draw {
    #[default]
    Idle,
    Inking(Box<Inking>),
    /// The stroke has been made a road, and its preview stays until that is on the map.
    Drying(Preview),
}

impl Behaviour for Draw {
    fn press(&mut self, at: Point, context: &mut ToolContext) {
        let mut stroke = Stroke::new([at]);
        stroke.kind = context.settings.kind;
        stroke.metres_per_pixel = context.canvas.viewport().pixel_m_at(at);
        stroke.levelling = context.settings.levelling;
        stroke.meanders = context.settings.meanders;
        stroke.easing = context.settings.easing;
        stroke.max_deviation_m = context.settings.max_deviation_m;
        *self = Self::Inking(Box::new(Inking {
            stroke,
            preview: None,
            fitting: None,
            fitted_samples: 1,
        }));
    }

    fn drag(&mut self, through: &[Point], _: &mut ToolContext) {
        if let Self::Inking(inking) = self {
            inking.stroke.points.extend(through);
            inking.stroke.points.dedup();
        }
    }

    fn release(&mut self, at: Point, how: Release, context: &mut ToolContext) {
        let Self::Inking(inking) = std::mem::take(self) else {
            return;
        };
        if let Release::Tap { extend } = how {
            // The picture is what one draws on, so here a tap on it is a tap on nothing.
            let hit = context
                .picker(at)
                .anything()
                .filter(|hit| !matches!(hit, Hit::Picture(_)));
            return context.select(hit, extend);
        }
        let selected = context.project.selection.roads();
        let made = context.edit(|document| {
            let proposal = Proposal::new(document, &inking.stroke, &selected)?;
            let redraws = matches!(proposal, Proposal::Redraw(_));
            proposal.apply(document).map(|()| redraws)
        });
        if made == Some(false) {
            context.project.selection = Selection::Nothing;
        }
        *self = inking
            .preview
            .filter(|_| made.is_some())
            .map_or(Self::Idle, Self::Drying);
    }

    fn paint(
        &mut self,
        overlay: &OverlayPainter,
        &PaintContext { project, hover, .. }: &PaintContext,
    ) {
        let show_road = |preview: &Preview| {
            overlay.ribbon(
                preview.centre.points(),
                preview.width_m,
                ACCENT.gamma_multiply(0.3),
            );
            overlay.line(preview.centre.points(), 2.5, ACCENT);
        };
        let show_snap = |point: Point| {
            if let Some(snap) = snap(
                project.document(),
                point,
                SNAP_PIXELS * overlay.viewport.pixel_m_at(point),
            ) {
                overlay.handle(snap.position);
            }
        };
        match self {
            Self::Drying(preview) if !overlay.is_up_to_date => show_road(preview),
            Self::Drying(_) => *self = Self::Idle,
            Self::Idle => {
                if let Some(place) = hover {
                    show_snap(place);
                }
            }
            Self::Inking(inking) => {
                inking.refresh(project);
                let points = &inking.stroke.points;
                let pen = inking.stroke.points[inking.stroke.points.len() - 1];
                if let Some(preview) = &inking.preview {
                    show_road(preview);
                }
                overlay.line(
                    points.iter().copied(),
                    1.2,
                    Color32::from(overlay.palette.text),
                );
                for place in [points[0], pen] {
                    show_snap(place);
                }
                if let Some(preview) = &inking.preview {
                    overlay.caption(pen, &preview.caption);
                }
                overlay.painter.ctx().request_repaint();
            }
        }
    }

    fn hint(&self, project: &Project) -> &'static str {
        match (self, &project.selection) {
            (Self::Inking(_), _) => "Let go to build the road, or press Esc to drop it",
            (_, Selection::Roads(_)) => "Draw over the selected road to redraw it",
            _ => "Draw anywhere to make a road",
        }
    }
}
