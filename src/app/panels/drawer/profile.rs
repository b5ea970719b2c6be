//! The plot of a road over its ground, in which its heights are pinned and dragged.

use eframe::egui::{Align2, Color32, FontId, Id, Painter, Pos2, Rect, Response, Stroke, Ui, Vec2};
use egui_plot::{FilledArea, Line, PlotBounds, PlotPoint, PlotTransform, PlotUi};

use super::{mark, still_plot};
use crate::app::panels::context::PanelContext;
use crate::app::style::{self, ACCENT, TARGET};
use crate::design::edit;
use crate::document::{Document, End, NodeId, Road, RoadId, Structure};
use crate::geometry::{Path, Point, polyline};
use crate::scene::Palette;

/// The ground is sampled this often from end to end.
const SAMPLES: usize = 500;

/// The plot shows at least this much height.
const LEAST_RANGE_M: f64 = 16.0;

/// The plot shows this share more height than the road and its ground need.
const HEADROOM_SHARE: f64 = 0.18;

/// A stretch has one grade if it is straight to within this.
const STRAIGHT_PX: f64 = 2.5;

/// A stretch of one grade has that written on it if it is longer than this.
const LABELLED_PX: f64 = 44.0;

const TUNNEL: Color32 = Color32::from_rgb(166, 106, 58);

#[derive(Clone, Copy, PartialEq)]
enum Grip {
    NewPin,
    Pin(usize),
    Node(NodeId),
}

#[derive(Default)]
pub struct ProfilePlot {
    /// What is being dragged. The axes stay as they were until it is let go.
    held: Option<(Grip, PlotBounds)>,
    /// As it was last drawn.
    pub transform: Option<PlotTransform>,
}

/// Each handle with its distance and its height.
fn handles(road: &Road, line: &Path) -> Vec<(Grip, PlotPoint)> {
    let pins = road
        .sketch
        .iter()
        .flat_map(|sketch| &sketch.height_pins)
        .enumerate();
    let pins = pins.map(|(index, pin)| {
        (
            Grip::Pin(index),
            PlotPoint::new(line.nearest(pin.position).at_m, pin.height_m),
        )
    });
    let ends = End::BOTH.map(|end| {
        (
            Grip::Node(road.node(end)),
            PlotPoint::new(road.distance_to(end), road.height_m(road.distance_to(end))),
        )
    });
    pins.chain(ends).collect()
}

impl ProfilePlot {
    /// Gives the distance that the pointer is at.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        panel: &mut PanelContext,
        (id, road): (RoadId, &Road),
        marked_m: Option<f64>,
    ) -> Option<f64> {
        let line = road.centre_line();
        let palette = style::map_theme(ui.ctx()).palette();
        let long = LongSection {
            document: panel.project.document(),
            road,
            line: &line,
            palette,
        };
        let bounds = self.held.map_or_else(|| long.bounds(), |held| held.1);
        let shown = still_plot(ui, "profile", "Height, m").show(ui, |plot| {
            plot.set_plot_bounds(bounds);
            long.plot(plot);
            mark(plot, road, marked_m)
        });
        let painter = ui.painter_at(shown.response.rect);
        let handles = handles(road, &line);
        long.write(&painter, &shown.transform);
        for (grip, at) in handles.iter().rev() {
            let colours = if matches!(grip, Grip::Node(_)) {
                [Color32::WHITE, ACCENT]
            } else {
                [ACCENT, Color32::WHITE]
            };
            painter.circle(
                shown.transform.position_from_point(at),
                6.0,
                colours[0],
                Stroke::new(2.0, colours[1]),
            );
        }
        self.follow_pointer(
            &shown.response,
            &shown.transform,
            &handles,
            panel,
            (id, road),
        );
        self.transform = Some(shown.transform);
        shown.inner
    }

    fn follow_pointer(
        &mut self,
        response: &Response,
        transform: &PlotTransform,
        handles: &[(Grip, PlotPoint)],
        panel: &mut PanelContext,
        (id, road): (RoadId, &Road),
    ) {
        let Some(pointer) = response.interact_pointer_pos() else {
            self.held = None;
            return;
        };
        let (pressed, has_moved) = response.ctx.input(|input| {
            (
                input.pointer.press_origin().unwrap_or(pointer),
                input.pointer.delta() != Vec2::ZERO,
            )
        });
        let gaps = handles
            .iter()
            .map(|(grip, at)| (transform.position_from_point(at).distance(pressed), *grip));
        let nearest = gaps
            .filter(|gap| gap.0 < TARGET / 2.0)
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let (grip, _) = *self
            .held
            .get_or_insert((nearest.map_or(Grip::NewPin, |it| it.1), *transform.bounds()));
        let at = transform.value_from_position(pointer);
        let at_m = at.x.clamp(0.0, road.length_m());
        let height_m = (10.0 * at.y).round() / 10.0;
        let is_tap = response.clicked();
        if is_tap && !matches!(grip, Grip::Node(_)) || response.dragged() && has_moved {
            let edited = panel
                .project
                .preview(Id::unique("profile"), |document| match grip {
                    Grip::Pin(index) if is_tap => edit::unpin_height(document, id, index),
                    Grip::Pin(index) => edit::pin_height(document, id, Some(index), at_m, height_m),
                    Grip::NewPin => edit::pin_height(document, id, None, at_m, height_m),
                    Grip::Node(node) => edit::set_height(document, node, height_m),
                });
            panel.notices.unless_refused(edited);
        }
    }
}

struct LongSection<'a> {
    document: &'a Document,
    road: &'a Road,
    line: &'a Path,
    palette: &'a Palette,
}

impl LongSection<'_> {
    /// Distances between two, and the heights of the ground and of the road there.
    fn samples(&self, from_m: f64, to_m: f64) -> [Vec<f64>; 3] {
        let steps = (SAMPLES as f64 * (to_m - from_m) / self.line.length_m())
            .ceil()
            .max(1.0);
        let distances_m: Vec<f64> = (0..=steps as usize)
            .map(|step| from_m + (to_m - from_m) * step as f64 / steps)
            .collect();
        let ground_m = distances_m
            .iter()
            .map(|&at_m| self.document.ground_m(self.line.at(at_m).pose.position))
            .collect();
        let road_m = distances_m
            .iter()
            .map(|&at_m| self.line.at(at_m).z_m)
            .collect();
        [distances_m, ground_m, road_m]
    }

    fn bounds(&self) -> PlotBounds {
        let [_, ground_m, road_m] = self.samples(0.0, self.line.length_m());
        let length_m = self.line.length_m();
        let (low_m, high_m) = ground_m
            .iter()
            .chain(&road_m)
            .fold((f64::MAX, f64::MIN), |(low, high), &z| {
                (low.min(z), high.max(z))
            });
        let middle_m = low_m.midpoint(high_m);
        let half_m = (high_m - low_m).max(LEAST_RANGE_M) * (0.5 + HEADROOM_SHARE);
        PlotBounds::from_min_max(
            [-0.015 * length_m, middle_m - half_m],
            [1.015 * length_m, middle_m + half_m],
        )
    }

    fn plot(&self, plot: &mut PlotUi) {
        let line =
            |xs: &[f64], ys: &[f64]| xs.iter().zip(ys).map(|(&x, &y)| [x, y]).collect::<Vec<_>>();
        for run in self.road.runs() {
            let [distances_m, ground_m, road_m] = self.samples(run.from_m, run.to_m);
            let either = |pick: fn(f64, f64) -> f64| {
                ground_m
                    .iter()
                    .zip(&road_m)
                    .map(|(a, b)| pick(*a, *b))
                    .collect::<Vec<_>>()
            };
            let colours = match run.structure {
                Structure::Ground => [self.palette.cut, self.palette.fill],
                _ => [self.palette.parapet.faded(0.16); 2],
            };
            plot.add(
                FilledArea::new("Cut", &distances_m, &road_m, &either(f64::max))
                    .fill_color(colours[0]),
            );
            plot.add(
                FilledArea::new("Fill", &distances_m, &either(f64::min), &road_m)
                    .fill_color(colours[1]),
            );
            plot.line(
                Line::new("Ground", line(&distances_m, &ground_m))
                    .color(self.palette.contour.mixed(self.palette.text, 0.5))
                    .width(1.2),
            );
            let (colour, width) = match run.structure {
                Structure::Ground => (ACCENT, 2.0),
                structure => (self.colour_of(structure), 4.0),
            };
            plot.line(
                Line::new("Road", line(&distances_m, &road_m))
                    .color(colour)
                    .width(width),
            );
        }
    }

    fn colour_of(&self, structure: Structure) -> Color32 {
        match structure {
            Structure::Tunnel => TUNNEL,
            _ => self.palette.text.into(),
        }
    }

    /// The grades, the structures' names and the key. A label that would cover another is left out.
    fn write(&self, painter: &Painter, transform: &PlotTransform) {
        let font = FontId::proportional(12.0);
        let ink = Color32::from(self.palette.text);
        let place = |at_m: f64| {
            transform.position_from_point(&PlotPoint::new(at_m, self.line.at(at_m).z_m))
        };
        let mut taken: Vec<Rect> = Vec::new();
        let mut label = |anchor: Pos2, align: Align2, text: String| {
            let galley = painter.layout_no_wrap(text, font.clone(), ink);
            let room = align.anchor_size(anchor, galley.size());
            if !taken.iter().any(|other| other.intersects(room)) {
                painter.galley(room.min, galley, ink);
                taken.push(room.expand(3.0));
            }
        };
        let pixels: Vec<Point> = self
            .line
            .vertices()
            .iter()
            .map(|at| place(at.at_m))
            .map(|at| Point::new(at.x.into(), at.y.into()))
            .collect();
        for pair in polyline::simplified_indices(&pixels, STRAIGHT_PX)
            .windows(2)
            .filter(|it| pixels[it[1]].x - pixels[it[0]].x > LABELLED_PX)
        {
            let [from, to] = [pair[0], pair[1]].map(|index| self.line.vertices()[index]);
            let percent = (1000.0 * (to.z_m - from.z_m) / (to.at_m - from.at_m)).round() / 10.0;
            let text = if percent == 0.0 {
                "level".to_owned()
            } else {
                format!("{percent:+.1}%").replace('-', "−")
            };
            label(
                place(from.at_m.midpoint(to.at_m)) - Vec2::Y * 8.0,
                Align2::CENTER_BOTTOM,
                text,
            );
        }
        for run in self
            .road
            .runs()
            .into_iter()
            .filter(|run| run.structure != Structure::Ground)
        {
            label(
                place(run.from_m.midpoint(run.to_m)) + Vec2::Y * 8.0,
                Align2::CENTER_TOP,
                style::structure_label(run.structure).to_owned(),
            );
        }
        let mut corner: Pos2 = transform.frame().left_top() + Vec2::new(8.0, 10.0);
        let structures = [Structure::Bridge, Structure::Tunnel]
            .into_iter()
            .filter(|&it| self.road.runs().iter().any(|run| run.structure == it));
        let structures = structures.map(|it| (self.colour_of(it), style::structure_label(it)));
        for (colour, name) in [
            (self.palette.cut.into(), "Cut"),
            (self.palette.fill.into(), "Fill"),
        ]
        .into_iter()
        .chain(structures)
        {
            painter.circle_filled(corner + Vec2::X * 5.0, 5.0, colour);
            corner.x = painter
                .text(
                    corner + Vec2::X * 14.0,
                    Align2::LEFT_CENTER,
                    name,
                    font.clone(),
                    ink,
                )
                .right()
                + 12.0;
        }
        painter.text(
            corner,
            Align2::LEFT_CENTER,
            "Drag to pin a height. Tap a pin to remove it.",
            font,
            ink.gamma_multiply(0.6),
        );
    }
}
