//! The baseline, and what a comparison with it has found.

use eframe::egui::{ProgressBar, RichText, Ui};

use super::controls::{NumberStyle, fact, heading, number};
use super::travel::mode_row;
use crate::app::analysis::{Compared, Shown};
use crate::app::command::Command;
use crate::app::panels::context::PanelContext;
use crate::app::style::{ACCENT, round_figure, volume_text};
use crate::app::widgets::{button_row, toggle};
use crate::document::Mode;
use crate::formats::comparison;

pub fn show(ui: &mut Ui, panel: &mut PanelContext) {
    let history = panel.project.history();
    let analysis = &mut *panel.analysis;
    heading(ui, "Compare with the baseline");
    if let Some(job) = &analysis.studying {
        ui.add(
            ProgressBar::new(job.share().unwrap_or(0.0))
                .fill(ACCENT)
                .desired_height(6.0),
        );
        ui.ctx().request_repaint_after_secs(0.2);
        analysis
            .studying
            .take_if(|_| button_row(ui, &["Stop comparing"], None).is_some());
        return;
    }
    if analysis.baseline.0 == history.revision() {
        ui.weak("The design as it is now is the baseline. Change it, and then run both.");
    } else {
        ui.weak("The baseline is the design as it was opened, or last marked.");
        match button_row(ui, &["Run both", "Mark as baseline"], None) {
            Some(0) => return analysis.compare(ui.ctx(), panel.project),
            Some(_) => analysis.mark_the_baseline(history),
            None => {}
        }
    }
    if let Some(compared) = analysis.compared.clone() {
        results(ui, panel, &compared);
    }
    let analysis = &mut *panel.analysis;
    for (label, value, range) in [
        ("Runs", &mut analysis.runs, 2.0..=100.0),
        ("Minutes of trips", &mut analysis.minutes, 1.0..=600.0),
    ] {
        *value = number(
            ui,
            label,
            *value,
            NumberStyle {
                range,
                per_point: 0.1,
                decimals: 0,
                unit: "",
            },
        )
        .map_or(*value, |it| it.1.round());
    }
}

fn results(ui: &mut Ui, panel: &mut PanelContext, compared: &Compared) {
    if compared.revision != panel.project.history().revision() {
        ui.colored_label(
            crate::app::style::WARNING,
            "The design has changed since this result.",
        );
    }
    for (mode, change) in Mode::ALL.map(|mode| (mode, &compared.findings.modes[mode])) {
        if change.trips > 0 || !change.warnings().is_empty() {
            ui.label(format!("{}: {}", mode.label(), change.headline()));
            if !change.details().is_empty() {
                ui.label(RichText::new(change.details().join("\n")).small().weak());
            }
        }
    }
    let before = &compared.comparison.before;
    let after = &compared.comparison.after;
    let signed = |change: f64, text: fn(f64) -> String| {
        format!(
            "{}{}",
            if change < 0.0 { "−" } else { "+" },
            text(change.abs())
        )
    };
    fact(
        ui,
        "Cut",
        &signed(after.cut_m3 - before.cut_m3, volume_text),
    );
    fact(
        ui,
        "Fill",
        &signed(after.fill_m3 - before.fill_m3, volume_text),
    );
    fact(ui, "Cost", &signed(after.cost - before.cost, round_figure));
    let is_shown = panel.analysis.shown == Some(Shown::Moved);
    if toggle(ui, ui.available_width(), "Where traffic moved", is_shown) {
        panel.analysis.show((!is_shown).then_some(Shown::Moved));
    }
    if is_shown {
        panel.analysis.mode = mode_row(ui, panel.analysis.mode).unwrap_or(panel.analysis.mode);
    }
    if button_row(ui, &["Save the report…"], None).is_some() {
        let report = compared.comparison.clone();
        panel.commands.push(Command::save_with(
            "Save the report, as a page or as JSON",
            &["html", "json"],
            move |path| comparison::write(path, &report),
        ));
    }
}
