//! The movements of one signal stage, as arrows on the junction. Each has a button behind its stop
//! line, and a tap on either puts the movement into the stage or takes it out.

use eframe::egui::{Color32, Id, Pos2, Rect, Role, Sense, Shape, Stroke, Ui, Vec2, WidgetInfo};

use super::overlay_painter::OverlayPainter;
use crate::app::movement_icon::{arrow, movement_icon};
use crate::app::selected_junction::SelectedJunction;
use crate::app::style::{GO, TARGET};
use crate::geometry::{Path, Point, polyline};
use crate::network::{Group, GroupId, Plan, Right};

/// An arrow is traced in so many steps.
const STEPS: u8 = 32;

const ARROW_WIDTH: f32 = 5.0;
const BUTTON_RADIUS: f32 = 18.0;

/// From the stop line back to the middle of the buttons.
const BUTTON_SETBACK: f32 = 40.0;

/// Dark enough to show a white arrow, and to be seen on a white button.
const DARK_GO: Color32 = Color32::from_rgb(0x12, 0x96, 0x45);
const STOPPED: Color32 = Color32::from_gray(125);
const CASING: Color32 = Color32::from_black_alpha(110);

/// One group on the screen.
struct Arrow<'a> {
    id: GroupId,
    group: &'a Group,
    /// `None` if it has red.
    right: Option<Right>,
    line: Vec<Pos2>,
    /// In which it arrives and leaves.
    directions: [Vec2; 2],
    /// A crossing has none.
    button: Option<Pos2>,
}

#[derive(Default)]
pub struct StageArrows<'a>(Vec<Arrow<'a>>);

fn as_point(at: Pos2) -> Point {
    Point::new(at.x.into(), at.y.into())
}

impl OverlayPainter {
    /// The directions on the screen in which a line begins and ends.
    pub(super) fn directions(&self, line: &Path) -> [Vec2; 2] {
        [line.first(), line.last()].map(|end| {
            let ahead = end.pose.local(1.0, 0.0).extend(end.z_m);
            (self.at(ahead) - self.at(end.point())).normalized()
        })
    }
}

/// The movements of a plan by entry, each in order from the driver's left to their right.
pub(super) fn by_entry(plan: &Plan) -> Vec<Vec<GroupId>> {
    let entry = |id: &GroupId| plan[*id].vehicles().map(|it| it.arms[0]);
    let leftward_rad = |id: &GroupId| {
        let line = &plan[*id].line;
        let chord = line.last().pose.position - line.first().pose.position;
        line.first().pose.direction().angle_to(chord)
    };
    let groups = plan.groups().map(|(id, _)| id);
    let mut movements: Vec<GroupId> = groups.filter(|id| entry(id).is_some()).collect();
    movements.sort_by(|a, b| {
        entry(a)
            .cmp(&entry(b))
            .then(leftward_rad(b).total_cmp(&leftward_rad(a)))
    });
    let entries = movements.chunk_by(|a, b| entry(a) == entry(b));
    entries.map(<[_]>::to_vec).collect()
}

impl<'a> StageArrows<'a> {
    /// Further out than this, the arrows would be a tangle.
    pub const FURTHEST_PIXEL_M: f64 = 0.4;

    /// There are none if the junction is behind the eye.
    pub fn new(overlay: &OverlayPainter, plan: &'a Plan, stage: usize) -> Self {
        let mut starts = plan.groups().map(|(_, it)| it.line.first().point());
        if starts.any(|it| overlay.viewport.to_screen(it).is_none()) {
            return Self::default();
        }
        let arrow = |(id, group): (GroupId, &'a Group)| {
            let step_m = group.line.length_m() / f64::from(STEPS);
            let points = (0..=STEPS).map(|step| group.line.at(f64::from(step) * step_m).point());
            Arrow {
                id,
                group,
                right: plan.stages[stage].right(id),
                line: points.map(|it| overlay.at(it)).collect(),
                directions: overlay.directions(&group.line),
                button: None,
            }
        };
        let mut arrows: Vec<Arrow> = plan.groups().map(arrow).collect();
        for entry in by_entry(plan) {
            let count = entry.len() as f32;
            let starts = entry.iter().map(|id| arrows[id.index()].line[0].to_vec2());
            let stop_line = (starts.fold(Vec2::ZERO, |sum, it| sum + it) / count).to_pos2();
            let ahead = arrows[entry[0].index()].directions[0];
            let rightward = -ahead.rot90();
            for (place, id) in entry.iter().enumerate() {
                let aside = TARGET * (place as f32 - (count - 1.0) / 2.0);
                arrows[id.index()].button =
                    Some(stop_line - BUTTON_SETBACK * ahead + aside * rightward);
            }
        }
        Self(arrows)
    }

    /// The movement whose button, or else whose arrow, is under a finger.
    pub fn under(&self, at: Pos2) -> Option<GroupId> {
        let nearest = |gap: &dyn Fn(&Arrow) -> Option<f32>| {
            let gaps = self.0.iter().filter_map(|it| Some((gap(it)?, it.id)));
            let near = gaps.filter(|it| it.0 <= TARGET / 2.0);
            near.min_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
        };
        let from_line = |arrow: &Arrow| {
            let gaps = arrow.line.array_windows().map(|&[a, b]| {
                let share = polyline::nearest_fraction(as_point(a), as_point(b), as_point(at));
                a.lerp(b, share as f32).distance(at)
            });
            gaps.reduce(f32::min).filter(|_| arrow.button.is_some())
        };
        nearest(&|arrow| Some((arrow.button? - at).abs().max_elem()))
            .or_else(|| nearest(&from_line))
    }

    pub fn paint(&self, ui: &Ui, overlay: &OverlayPainter, junction: &SelectedJunction) {
        let mut arrows: Vec<&Arrow> = self.0.iter().collect();
        arrows.sort_by_key(|it| (it.button.is_some(), it.right));
        for arrow in &arrows {
            overlay.painter.extend(arrow.shapes());
        }
        for arrow in arrows {
            if let Some(centre) = arrow.button {
                arrow.paint_button(overlay, centre);
                // The canvas takes the tap. This only names the button for a screen reader.
                let target = Rect::from_center_size(centre, Vec2::splat(TARGET));
                let name = format!("Green for {}", junction.name_of_group(arrow.group));
                ui.interact(
                    target,
                    Id::unique(("arrow", arrow.id.index())),
                    Sense::hover(),
                )
                .widget_info(|| {
                    WidgetInfo::selected(Role::Button, true, arrow.right.is_some(), &name)
                });
            }
        }
    }
}

impl Arrow<'_> {
    fn shapes(&self) -> Vec<Shape> {
        let line = || self.line.clone();
        match (self.right, self.button) {
            (None, None) => Vec::new(),
            (None, Some(_)) => arrow(
                line(),
                Stroke::new(1.5, Color32::from_white_alpha(90)),
                false,
            ),
            (Some(_), None) => {
                let mut dots = Shape::dotted_line(&self.line, CASING, 11.0, 4.5);
                dots.extend(Shape::dotted_line(&self.line, GO, 11.0, 3.5));
                dots
            }
            (Some(right), Some(_)) => {
                let mut shapes = arrow(line(), Stroke::new(ARROW_WIDTH + 1.5, CASING), false);
                let is_dashed = right == Right::Permitted;
                shapes.extend(arrow(line(), Stroke::new(ARROW_WIDTH, GO), is_dashed));
                shapes
            }
        }
    }

    fn paint_button(&self, overlay: &OverlayPainter, centre: Pos2) {
        let (fill, rim, ink) = match self.right {
            Some(Right::Protected) => (DARK_GO, Color32::WHITE, Color32::WHITE),
            Some(Right::Permitted) => (Color32::WHITE, DARK_GO, DARK_GO),
            None => (Color32::from_gray(235), Color32::from_gray(190), STOPPED),
        };
        overlay
            .painter
            .circle(centre, BUTTON_RADIUS, fill, Stroke::new(2.0, rim));
        movement_icon(
            &overlay.painter,
            centre,
            0.6 * BUTTON_RADIUS,
            self.directions,
            ink,
        );
    }
}
