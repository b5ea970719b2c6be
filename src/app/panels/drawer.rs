//! The drawer under the map: the selected road's curvature against distance.

use eframe::egui::{Margin, Panel, Ui};
use egui_plot::{HLine, Line, Plot, VLine};

use crate::app::canvas::Easel;
use crate::app::project::Project;
use crate::app::style::{self, ACCENT, WARNING, distance_text, radius_text};
use crate::document::Road;

const HEIGHT: f32 = 190.0;

/// The pointer marks a place on the road from this far away.
const POINTING_PX: f64 = 40.0;

/// Curvature is plotted for each kilometre, which gives readable numbers. Left is up.
const M_PER_KM: f64 = 1000.0;

/// The plot and the map each mark the place that the pointer is at in the other.
#[derive(Default)]
pub struct Drawer {
    pub is_open: bool,
    pub on_plot_m: Option<f64>,
    pub on_map_m: Option<f64>,
}

impl Drawer {
    pub fn show(&mut self, ui: &mut Ui, project: &Project) {
        self.on_plot_m = None;
        if !self.is_open {
            return;
        }
        Panel::bottom("drawer")
            .resizable(false)
            .exact_size(HEIGHT)
            .frame(style::panel(ui.style(), Margin::same(10)))
            .show(ui, |ui| match project.selected_roads().next() {
                Some(road) => self.on_plot_m = plot(ui, road, self.on_map_m),
                None => drop(
                    ui.centered_and_justified(|ui| ui.weak("Select a road to see its curvature")),
                ),
            });
    }

    pub fn mark_the_map(&mut self, ui: &Ui, easel: &Easel, project: &Project) {
        let Some(road) = project.selected_roads().next().filter(|_| self.is_open) else {
            return;
        };
        let pointed = easel
            .hover(ui)
            .map(|at| (at, road.centre_line().nearest(at)));
        let near = pointed.filter(|(at, nearest)| {
            nearest.pose.position.distance(*at) < POINTING_PX * easel.view.metres_per_pixel
        });
        self.on_map_m = near.map(|(_, nearest)| nearest.at_m);
        if let Some(at_m) = self.on_plot_m.or(self.on_map_m) {
            let (pose, curvature) = road.plan.state_at(at_m);
            easel.handle(pose.position);
            easel.caption(
                pose.position,
                &format!("{} · {}", distance_text(at_m), radius_text(curvature)),
            );
        }
    }
}

/// Gives the distance that the pointer is at.
fn plot(ui: &mut Ui, road: &Road, marked_m: Option<f64>) -> Option<f64> {
    let knots = road.plan.placed().flat_map(|(from_m, _, it)| {
        [
            [from_m, M_PER_KM * it.curvature_start],
            [from_m + it.length_m, M_PER_KM * it.curvature_end],
        ]
    });
    let plot = Plot::new("curvature")
        .x_axis_label("Distance, m")
        .y_axis_label("Curvature, 1/km")
        .include_y(-1.0)
        .include_y(1.0)
        .show_x(false)
        .show_y(false)
        .show_background(false)
        .grid_color(ui.visuals().widgets.hovered.bg_fill)
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false);
    let axis = ui.visuals().weak_text_color();
    let shown = plot.show(ui, |plot| {
        let pointed = plot
            .pointer_coordinate()
            .filter(|_| plot.response().hovered());
        let pointed_m = pointed.map(|point| point.x.clamp(0.0, road.length_m()));
        plot.hline(HLine::new("Straight", 0.0).color(axis));
        plot.line(
            Line::new("Curvature", knots.collect::<Vec<_>>())
                .color(ACCENT)
                .width(2.0)
                .fill(0.0),
        );
        if let Some(at_m) = pointed_m.or(marked_m) {
            plot.vline(VLine::new("Here", at_m).color(WARNING).width(2.0));
        }
        pointed_m
    });
    shown.inner
}
