//! The plot of a road's curvature.

use eframe::egui::Ui;
use egui_plot::{HLine, Line};

use super::{mark, still_plot};
use crate::app::style::ACCENT;
use crate::document::Road;

/// Curvature is plotted for each kilometre, which gives readable numbers. Left is up.
const M_PER_KM: f64 = 1000.0;

/// Gives the distance that the pointer is at.
pub fn show(ui: &mut Ui, road: &Road, marked_m: Option<f64>) -> Option<f64> {
    let knots = road.plan.placed().flat_map(|(from_m, _, it)| {
        [
            [from_m, M_PER_KM * it.curvature_start],
            [from_m + it.length_m, M_PER_KM * it.curvature_end],
        ]
    });
    let axis = ui.visuals().weak_text_color();
    let shown = still_plot(ui, "curvature", "Curvature, 1/km")
        .include_y(-1.0)
        .include_y(1.0)
        .show(ui, |plot| {
            plot.hline(HLine::new("Straight", 0.0).color(axis));
            plot.line(
                Line::new("Curvature", knots.collect::<Vec<_>>())
                    .color(ACCENT)
                    .width(2.0)
                    .fill(0.0),
            );
            mark(plot, road, marked_m)
        });
    shown.inner
}
