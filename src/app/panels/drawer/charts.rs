//! The live charts of the traffic, of one counter, and of a test drive.

use std::sync::Arc;

use eframe::egui::{Color32, Ui};
use egui_plot::{Corner, Legend, Line, Points};

use super::{beside_controls, still_plot};
use crate::app::command::Command;
use crate::app::panels::context::PanelContext;
use crate::app::project::Selection;
use crate::app::style::units;
use crate::app::widgets::button_row;
use crate::formats;
use crate::sim::Snapshot;
use crate::sim::autonomy::{Record, Summary};
use crate::study::{Chart, Plotted};

const ROWS: [[(Plotted, &str); 3]; 2] = [
    [
        (Plotted::Trips, "Trips"),
        (Plotted::Speed, "Speeds"),
        (Plotted::Delay, "Delays"),
    ],
    [
        (Plotted::Flow, "Counts"),
        (Plotted::FlowDensity, "Density"),
        (Plotted::SpaceTime, "Traces"),
    ],
];

fn plot(ui: &mut Ui, chart: &Chart) {
    let legend = Legend::default()
        .position(Corner::LeftTop)
        .follow_insertion_order(true);
    still_plot(ui, &chart.axes[1], &chart.axes[1])
        .x_axis_label(&chart.axes[0])
        .x_axis_formatter(|mark, _| ((1000.0 * mark.value).round() / 1000.0).to_string())
        .include_y(0.0)
        .legend(legend)
        .show(ui, |plot| {
            for series in &chart.series {
                let points = series.points.clone();
                let colour = Color32::from(series.colour);
                match series.id {
                    _ if chart.is_scatter => {
                        plot.points(Points::new(series.name, points).color(colour).radius(3.5))
                    }
                    Some(_) => plot.line(Line::new(series.name, points).color(colour).width(1.0)),
                    None => plot.line(Line::new(series.name, points).color(colour).width(2.0)),
                }
            }
        });
}

fn save_button(ui: &mut Ui, panel: &mut PanelContext, chart: &Chart) {
    if button_row(ui, &["Save as CSV…"], None).is_some() {
        let chart = chart.clone();
        panel.commands.push(Command::save_with(
            "Save the chart's figures",
            &["csv"],
            move |path| formats::chart::write(path, &chart),
        ));
    }
}

pub fn show(ui: &mut Ui, panel: &mut PanelContext, traffic: &Snapshot) {
    let counters = &traffic.readings.detectors;
    let counter = if let Selection::Counter(index) = panel.project.selection {
        counters.get(index)
    } else {
        counters.last()
    };
    let chart = panel.analysis.plotted.chart(
        &traffic.readings,
        counter.filter(|it| it.is_on_a_road()),
        units(),
    );
    beside_controls(
        ui,
        panel,
        |ui, panel| {
            for (row, caption) in ROWS.iter().zip(["Everywhere", "At the counter"]) {
                ui.weak(caption);
                let pressed = button_row(
                    ui,
                    &row.map(|it| it.1),
                    row.iter().position(|it| it.0 == panel.analysis.plotted),
                );
                panel.analysis.plotted =
                    pressed.map_or(panel.analysis.plotted, |index| row[index].0);
            }
            if let Some(chart) = &chart {
                save_button(ui, panel, chart);
            }
        },
        |ui, _| match &chart {
            Some(chart) if chart.series.iter().any(|it| !it.points.is_empty()) => plot(ui, chart),
            Some(_) => drop(
                ui.centered_and_justified(|ui| ui.weak("The figures come as the traffic runs")),
            ),
            None => drop(ui.centered_and_justified(|ui| {
                ui.weak("Tap a road between its junctions to place a counter")
            })),
        },
    );
}

pub fn drive(ui: &mut Ui, panel: &mut PanelContext, log: &Arc<(Summary, Vec<Record>)>) {
    let chart = &Chart::of_a_drive(&log.1, units())[panel.settings.drive.chart];
    let controls = |ui: &mut Ui, panel: &mut PanelContext| {
        let shown = &mut panel.settings.drive.chart;
        *shown = button_row(ui, &["Speed", "Lateral", "Clearance"], Some(*shown)).unwrap_or(*shown);
        save_button(ui, panel, chart);
        if button_row(ui, &["Save the whole log…"], None).is_some() {
            let log = log.clone();
            panel.commands.push(Command::save_with(
                "Save the log of the drive",
                &["csv"],
                move |path| formats::drive_log::write(path, &log.1),
            ));
        }
    };
    beside_controls(ui, panel, controls, |ui, _| plot(ui, chart));
}
