//! The drawer under the map: the selected road's profile or its curvature, against distance, a
//! hurrying walker's plan, the charts of the traffic, or the timing of signals.

mod charts;
mod curvature;
mod green_wave;
mod path_time;
mod profile;
mod signal_bar;
mod stages;
mod time_axis;
mod timing_diagram;

use eframe::egui::{Margin, Panel, Ui, Vec2};
use egui_plot::{GridInput, GridMark, Plot, PlotUi, VLine};

use super::inspector::heights;
use crate::app::build_worker::Built;
use crate::app::canvas::OverlayPainter;
use crate::app::panels::context::PanelContext;
use crate::app::project::{Project, Selection};
use crate::app::signal_edits::PlanEditor;
use crate::app::style::{self, WARNING, distance_text, radius_text};
use crate::app::tools::Tool;
use crate::app::widgets::button_row;
use crate::document::Road;
use crate::sim::Snapshot;
use crate::study::Corridor;

const HEIGHT: f32 = 236.0;
/// The signal editor has room for the twelve movements and four crossings of a crossroads.
const STAGES_HEIGHT: f32 = 284.0;
const CONTROLS_WIDTH: f32 = 230.0;

/// The pointer marks a place on the road from this far away.
const POINTING_PX: f64 = 40.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum Page {
    #[default]
    Profile,
    Curvature,
}

/// The plot and the map each mark the place that the pointer is at in the other.
#[derive(Default)]
pub struct Drawer {
    pub is_open: bool,
    page: Page,
    /// It lasts for as long as a street with signals is selected.
    pub shows_green_wave: bool,
    pub stages: stages::StagesPage,
    pub on_plot_m: Option<f64>,
    pub on_map_m: Option<f64>,
    pub profile: profile::ProfilePlot,
}

impl Drawer {
    pub fn toggle(&mut self) {
        self.is_open = std::mem::take(&mut self.shows_green_wave) || !self.is_open;
    }

    /// Says whether the selection has signals to show.
    fn show_signals(
        &mut self,
        ui: &mut Ui,
        panel: &mut PanelContext,
        built: &Built,
        traffic: &Snapshot,
    ) -> bool {
        let roads = panel.project.selection.roads();
        let corridor = self
            .shows_green_wave
            .then(|| Corridor::along(&built.network, &roads))
            .flatten();
        self.shows_green_wave = corridor.is_some();
        if let Some(editor) = PlanEditor::of_selection(panel.project, built) {
            drawer(ui, STAGES_HEIGHT).show(ui, |ui| self.stages.show(ui, panel, editor, traffic));
            return true;
        }
        self.stages = Default::default();
        if let Some(corridor) = &corridor {
            drawer(ui, STAGES_HEIGHT).show(ui, |ui| {
                green_wave::show(ui, panel, corridor, built, traffic)
            });
        }
        self.shows_green_wave
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        panel: &mut PanelContext,
        tool: Tool,
        built: &Built,
        traffic: &Snapshot,
    ) {
        self.on_plot_m = None;
        if self.show_signals(ui, panel, built, traffic) {
            return;
        }
        let hurried = traffic
            .watch
            .as_ref()
            .filter(|it| it.is_hurried && panel.project.selection == Selection::Traveller(it.id));
        let log = traffic
            .drive
            .as_ref()
            .and_then(|it| it.log.as_ref())
            .filter(|it| tool == Tool::Drive && !it.1.is_empty());
        if !self.is_open && log.is_none() && hurried.is_none() && tool != Tool::Measure {
            return;
        }
        drawer(ui, HEIGHT).show(ui, |ui| {
            if let Some(watch) = hurried {
                if let Some((plan, now_s)) = &watch.plan {
                    path_time::show(ui, plan, *now_s);
                }
                return;
            }
            if let Some(log) = log {
                return charts::drive(ui, panel, log);
            }
            if tool == Tool::Measure {
                return charts::show(ui, panel, traffic);
            }
            let ids = panel.project.selection.roads();
            let Some((id, road)) = ids
                .first()
                .and_then(|id| Some((*id, panel.project.document().roads().get(id)?.clone())))
            else {
                ui.centered_and_justified(|ui| {
                    ui.weak("Select a road to see its profile and its curvature")
                });
                return;
            };
            let page = self.page;
            let controls = |ui: &mut Ui, panel: &mut PanelContext| {
                let pressed = button_row(ui, &["Heights", "Curvature"], Some(page as usize));
                self.page = pressed.map_or(page, |index| [Page::Profile, Page::Curvature][index]);
                heights::controls(ui, panel, &ids, &road);
            };
            self.on_plot_m = beside_controls(ui, panel, controls, |ui, panel| match page {
                Page::Profile => self.profile.show(ui, panel, (id, &road), self.on_map_m),
                Page::Curvature => curvature::show(ui, &road, self.on_map_m),
            });
        });
    }

    pub fn mark_the_map(&mut self, ui: &Ui, overlay: &OverlayPainter, project: &Project) {
        let Some(road) = project.selected_roads().next().filter(|_| self.is_open) else {
            return;
        };
        let pointed = overlay
            .hover(ui)
            .map(|at| (at, road.centre_line().nearest(at)));
        let near = pointed.filter(|(at, nearest)| {
            nearest.pose.position.distance(*at) < POINTING_PX * overlay.view.metres_per_pixel
        });
        self.on_map_m = near.map(|(_, nearest)| nearest.at_m);
        if let Some(at_m) = self.on_plot_m.or(self.on_map_m) {
            let (pose, curvature) = road.plan.state_at(at_m);
            let height_m = road.height_m(at_m);
            let above_m = height_m - project.document().ground_m(pose.position);
            let detail = match self.page {
                Page::Profile if above_m.abs() < 0.05 => {
                    format!("{height_m:.1} m high, on the ground")
                }
                Page::Profile => format!(
                    "{height_m:.1} m high, {:.1} m {} ground",
                    above_m.abs(),
                    if above_m > 0.0 { "above" } else { "below" }
                ),
                Page::Curvature => {
                    let lean = road
                        .surface_line()
                        .at(at_m)
                        .slopes
                        .into_iter()
                        .map(f32::abs)
                        .fold(0.0, f32::max);
                    format!(
                        "{} · crossfall {:.1}%",
                        radius_text(curvature),
                        100.0 * lean
                    )
                }
            };
            overlay.handle(pose.position.extend(height_m));
            overlay.caption(
                pose.position.extend(height_m),
                &format!("{} · {detail}", distance_text(at_m)),
            );
        }
    }
}

fn drawer(ui: &Ui, height: f32) -> Panel {
    Panel::bottom("drawer")
        .resizable(false)
        .exact_size(height)
        .frame(style::panel(ui.style(), Margin::same(10)))
}

fn beside_controls<T>(
    ui: &mut Ui,
    panel: &mut PanelContext,
    controls: impl FnOnce(&mut Ui, &mut PanelContext),
    plot: impl FnOnce(&mut Ui, &mut PanelContext) -> T,
) -> T {
    let row = ui.horizontal_top(|ui| {
        ui.allocate_ui(Vec2::new(CONTROLS_WIDTH, ui.available_height()), |ui| {
            ui.vertical(|ui| controls(ui, panel))
        });
        ui.add_space(12.0);
        plot(ui, panel)
    });
    row.inner
}

/// A plot against distance that stays where it is put.
fn still_plot<'a>(ui: &Ui, name: &str, y_label: &str) -> Plot<'a> {
    Plot::new(name)
        .x_axis_label("Distance, m")
        .y_axis_label(y_label)
        .x_grid_spacer(|axis| round_marks(axis, 8.0))
        .y_grid_spacer(|axis| round_marks(axis, 4.0))
        .show_x(false)
        .show_y(false)
        .show_background(false)
        .grid_color(ui.visuals().widgets.hovered.bg_fill)
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
}

/// No more than `most`, at steps of 1, 2 or 5 times a power of ten.
fn round_marks(
    GridInput {
        bounds: (low, high),
        ..
    }: GridInput,
    most: f64,
) -> Vec<GridMark> {
    let least = ((high - low) / most).max(1e-3);
    let decade = 10_f64.powf(least.log10().floor());
    let step_size = [1.0, 2.0, 5.0]
        .map(|step| step * decade)
        .into_iter()
        .find(|&step| step >= least)
        .unwrap_or(10.0 * decade);
    let steps = (low / step_size).ceil() as i64..=(high / step_size).floor() as i64;
    steps
        .map(|step| GridMark {
            value: step as f64 * step_size,
            step_size,
        })
        .collect()
}

/// Marks the distance that the pointer is at, or else `marked_m`. Gives the pointer's.
fn mark(plot: &mut PlotUi, road: &Road, marked_m: Option<f64>) -> Option<f64> {
    let pointed = plot
        .pointer_coordinate()
        .filter(|_| plot.response().hovered());
    let pointed_m = pointed.map(|point| point.x.clamp(0.0, road.length_m()));
    if let Some(at_m) = pointed_m.or(marked_m) {
        plot.vline(VLine::new("Here", at_m).color(WARNING).width(1.5));
    }
    pointed_m
}
