//! The path-time diagram of a walker in a hurry (Fu's figure 8).

use eframe::egui::Ui;
use egui_plot::{Line, Points, Polygon};

use super::still_plot;
use crate::app::style::{ACCENT, mode_colour};
use crate::document::Mode;
use crate::sim::Hurry;

const SAMPLES: u32 = 80;

/// The plot reaches this long past the plan's end.
const AFTER_S: f64 = 3.0;

pub fn show(ui: &mut Ui, plan: &Hurry, now_s: f64) {
    let end_s = plan.duration_s + AFTER_S;
    let vehicle = eframe::egui::Color32::from(mode_colour(Mode::Car));
    ui.weak(match plan.obstacles.len() {
        0 => "The fastest run over the open way ahead",
        _ => "The fastest run across the street. Each box is a vehicle in the way",
    });
    let times_s =
        (0..=SAMPLES).map(|sample| plan.duration_s * f64::from(sample) / f64::from(SAMPLES));
    still_plot(ui, "hurry", "Time, s")
        .include_y(0.0)
        .include_y(end_s)
        .show(ui, |plot| {
            for it in plan.obstacles.iter().filter(|it| it.span_s[0] < end_s) {
                let [from_m, to_m] = it.span_m;
                let [from_s, to_s] = it.span_s.map(|time_s| time_s.clamp(0.0, end_s));
                plot.polygon(
                    Polygon::new(
                        "Vehicle",
                        vec![
                            [from_m, from_s],
                            [to_m, from_s],
                            [to_m, to_s],
                            [from_m, to_s],
                        ],
                    )
                    .fill_color(vehicle.gamma_multiply(0.35))
                    .stroke((1.0, vehicle)),
                );
            }
            plot.line(
                Line::new(
                    "Plan",
                    times_s
                        .map(|time_s| [plan.at(time_s)[0], time_s])
                        .collect::<Vec<_>>(),
                )
                .color(mode_colour(Mode::Walk))
                .width(2.5),
            );
            plot.points(
                Points::new("Now", vec![[plan.at(now_s)[0], now_s.min(end_s)]])
                    .radius(5.0)
                    .color(ACCENT),
            );
        });
}
