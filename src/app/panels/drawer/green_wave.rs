//! The time-space diagram of a street's signals: the greens of each along the time, at its distance
//! along the street, and the bands in which a driver meets them all.

use eframe::egui::{
    Align2, Color32, FontId, Painter, Rect, RichText, Sense, Shape, Stroke, Ui, pos2, vec2,
};

use super::beside_controls;
use super::signal_bar::spans;
use super::time_axis::{AXIS_HEIGHT, TimeAxis};
use crate::app::build_worker::Built;
use crate::app::panels::context::PanelContext;
use crate::app::signal_edits::coordinate_street;
use crate::app::style::{ACCENT, aspect_colour, distance_text};
use crate::app::widgets::button_row;
use crate::network::Aspect;
use crate::sim::Snapshot;
use crate::study::{Corridor, CorridorSignal, Favour, Way};

/// The room for each signal's distance on the left, and for its offset on the right.
const DISTANCES_WIDTH: f32 = 58.0;
const OFFSETS_WIDTH: f32 = 74.0;

/// The room above the last signal and below the first.
const MARGIN: f32 = 12.0;

const BAR_HEIGHT: f32 = 4.0;

/// The diagram holds a drive along the whole street, in no fewer cycles than this and no more.
const LEAST_CYCLES: f64 = 3.0;
const MOST_CYCLES: f64 = 8.0;

/// A signal with a far shorter cycle than the others is drawn for only so many.
const MOST_REPEATS: u32 = 100;

/// By way. They are told apart without full colour vision, and from the signals' own colours.
const BAND_COLOURS: [Color32; 2] = [ACCENT, Color32::from_rgb(0xB0, 0x6A, 0x9E)];

/// The names of the two ways.
fn compass(corridor: &Corridor) -> [&'static str; 2] {
    if corridor.direction.x.abs() > corridor.direction.y.abs() {
        ["East", "West"]
    } else {
        ["North", "South"]
    }
}

pub fn show(
    ui: &mut Ui,
    panel: &mut PanelContext,
    corridor: &Corridor,
    built: &Built,
    traffic: &Snapshot,
) {
    let controls = |ui: &mut Ui, panel: &mut PanelContext| {
        let [out, back] = compass(corridor);
        ui.weak("Coordinate for traffic going");
        let favours = [Favour::One(Way::Out), Favour::Both, Favour::One(Way::Back)];
        if let Some(pressed) = button_row(ui, &[out, "Both ways", back], None) {
            let favour = Some(favours[pressed]);
            coordinate_street(
                panel.project,
                built,
                &traffic.readings,
                favour,
                panel.notices,
            );
        }
        ui.add_space(6.0);
        bands(ui, corridor);
    };
    beside_controls(ui, panel, controls, |ui, _| {
        diagram(ui, corridor, traffic.time_s())
    });
}

fn bands(ui: &mut Ui, corridor: &Corridor) {
    let Some(cycle_s) = corridor.common_cycle_s() else {
        ui.weak("There is no green wave until the signals are fixed, with one cycle.");
        return;
    };
    let driven = Way::BOTH
        .into_iter()
        .filter(|&way| corridor.passings(way).count() > 1);
    for way in driven {
        let name = compass(corridor)[way as usize];
        let text = match corridor.band(way) {
            Some(band) => format!("{name}bound band: {:.0} s of {cycle_s:.0}", band.length_s),
            None => format!("{name}bound band: none"),
        };
        ui.horizontal(|ui| {
            let (sample, _) = ui.allocate_exact_size(vec2(14.0, 14.0), Sense::hover());
            let colour = BAND_COLOURS[way as usize].gamma_multiply(0.5);
            ui.painter().rect_filled(sample, 3.0, colour);
            ui.label(text);
        });
    }
    ui.add_space(6.0);
    let note = "A driver who keeps to the speed limit within a band meets every signal at green.";
    ui.label(RichText::new(note).small().weak());
}

/// Where times and distances are drawn.
struct Diagram<'a> {
    corridor: &'a Corridor,
    axis: TimeAxis,
    /// The simulated time at the left edge.
    from_s: f64,
    painter: Painter,
}

fn diagram(ui: &mut Ui, corridor: &Corridor, now_s: f64) {
    let (whole, _) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
    let cycles_s = corridor.signals.iter().map(|it| it.plan.cycle_s());
    let cycle_s = cycles_s.fold(1.0, f64::max);
    let drive_s = |way| {
        let times_s = || corridor.passings(way).map(|it| it.1.travel_s);
        times_s().fold(0.0, f64::max) - times_s().fold(f64::INFINITY, f64::min)
    };
    let cycles = (drive_s(Way::Out).max(drive_s(Way::Back)) / cycle_s).ceil() + 1.0;
    let axis = TimeAxis {
        area: Rect::from_min_max(
            whole.min + vec2(DISTANCES_WIDTH, 4.0),
            whole.max - vec2(OFFSETS_WIDTH, AXIS_HEIGHT),
        ),
        span_s: cycle_s * cycles.clamp(LEAST_CYCLES, MOST_CYCLES),
    };
    let diagram = Diagram {
        corridor,
        axis,
        from_s: now_s - now_s % axis.span_s,
        painter: ui.painter().with_clip_rect(axis.area),
    };
    for way in Way::BOTH {
        diagram.band(way);
    }
    for signal in &corridor.signals {
        diagram.signal(ui, signal);
    }
    axis.paint_labels(ui);
    axis.paint_now(ui, now_s - diagram.from_s);
}

impl Diagram<'_> {
    fn y(&self, signal: &CorridorSignal) -> f32 {
        let signals = &self.corridor.signals;
        let length_m = signals[signals.len() - 1].at_m - signals[0].at_m;
        let share = (signal.at_m - signals[0].at_m) / length_m.max(1.0);
        let inside = self.axis.area.shrink(MARGIN);
        inside.bottom() - inside.height() * share as f32
    }

    /// The times on the axis at which something begins in each cycle, from one before its left edge.
    fn repeats_s(&self, at_s: f64, cycle_s: f64) -> impl Iterator<Item = f64> {
        let first_s = (at_s - self.from_s).rem_euclid(cycle_s) - 2.0 * cycle_s;
        let times_s = (0..MOST_REPEATS).map(move |cycle| first_s + f64::from(cycle) * cycle_s);
        times_s.take_while(move |&it| it < self.axis.span_s + cycle_s)
    }

    fn band(&self, way: Way) {
        let Some((band, cycle_s)) = self.corridor.band(way).zip(self.corridor.common_cycle_s())
        else {
            return;
        };
        let colour = BAND_COLOURS[way as usize];
        let passings = self.corridor.passings(way);
        let stops: Vec<(f64, f32)> = passings
            .map(|(signal, it)| (it.travel_s, self.y(signal)))
            .collect();
        for &[(from_s, from_y), (to_s, to_y)] in stops.array_windows() {
            // Each block is drawn from its earlier end, so that none is missing at the left edge.
            let earlier_s = from_s.min(to_s);
            for start_s in self.repeats_s(band.from_s + earlier_s, cycle_s) {
                let edge = |into_s: f64| {
                    let at = |travel_s: f64, y| {
                        pos2(self.axis.x(start_s + into_s + travel_s - earlier_s), y)
                    };
                    [at(from_s, from_y), at(to_s, to_y)]
                };
                let [front, back] = [edge(0.0), edge(band.length_s)];
                let corners = vec![front[0], front[1], back[1], back[0]];
                let fill = colour.gamma_multiply(0.22);
                self.painter
                    .add(Shape::convex_polygon(corners, fill, Stroke::NONE));
                for line in [front, back] {
                    self.painter.line_segment(line, Stroke::new(1.0, colour));
                }
            }
        }
    }

    /// Each way's bar is on the side from which its traffic comes.
    fn signal(&self, ui: &Ui, signal: &CorridorSignal) {
        let plan = &*signal.plan;
        let y = self.y(signal);
        let weak = ui.visuals().weak_text_color();
        let area = self.axis.area;
        let write = |x: f32, align, text: String| {
            ui.painter()
                .text(pos2(x, y), align, text, FontId::proportional(11.5), weak);
        };
        let along_m = signal.at_m - self.corridor.signals[0].at_m;
        write(
            area.left() - 8.0,
            Align2::RIGHT_CENTER,
            distance_text(along_m),
        );
        if !plan.explicit.is_fixed {
            write(
                area.right() + 8.0,
                Align2::LEFT_CENTER,
                "actuated".to_owned(),
            );
            let line = [pos2(area.left(), y), pos2(area.right(), y)];
            self.painter
                .extend(Shape::dashed_line(&line, Stroke::new(2.0, weak), 6.0, 5.0));
            return;
        }
        let offset = format!("offset {:.0} s", plan.explicit.offset_s);
        write(area.right() + 8.0, Align2::LEFT_CENTER, offset);
        let intervals_s = plan.intervals_s();
        for (passing, side) in signal.ways.into_iter().zip([1.0, -1.0]) {
            let spans = passing.map(|it| spans(plan, it.group, &intervals_s));
            let middle = y + side * (BAR_HEIGHT + 1.0) / 2.0;
            for start_s in self.repeats_s(plan.explicit.offset_s, plan.cycle_s()) {
                for &(span_s, aspect) in spans.iter().flatten() {
                    let [left, right] = span_s.map(|it| self.axis.x(start_s + it));
                    let width = if aspect == Aspect::Red {
                        BAR_HEIGHT / 2.0
                    } else {
                        BAR_HEIGHT
                    };
                    self.painter.hline(
                        left..=right,
                        middle,
                        Stroke::new(width, aspect_colour(aspect)),
                    );
                }
            }
        }
    }
}
