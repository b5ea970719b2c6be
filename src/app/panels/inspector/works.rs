//! What the project takes to build and is judged by, and the brush that reshapes its ground.

use eframe::egui::Ui;

use super::controls::{NumberStyle, fact, heading, number};
use crate::app::build_worker::Built;
use crate::app::panels::context::PanelContext;
use crate::app::slider::Slider;
use crate::app::style::{distance_text, round_figure, volume_text};
use crate::app::widgets::{button_row, toggle};
use crate::design::Quantities;
use crate::document::{Rates, Standard};
use crate::terrain::Brush;

/// The radius at the left end of the brush's slider.
const SMALLEST_BRUSH_PX: f64 = 15.0;

/// The radius at the right end of the brush's slider.
const LARGEST_BRUSH_PX: f64 = 300.0;

pub fn quantities(ui: &mut Ui, quantities: Quantities, rates: &Rates) {
    fact(ui, "Cut", &volume_text(quantities.cut_m3));
    fact(ui, "Fill", &volume_text(quantities.fill_m3));
    for (name, length_m) in [
        ("Bridges", quantities.bridge_m),
        ("Tunnels", quantities.tunnel_m),
    ] {
        if length_m > 0.0 {
            fact(ui, name, &distance_text(length_m));
        }
    }
    fact(ui, "Cost", &round_figure(quantities.cost(rates)));
}

pub fn project(ui: &mut Ui, panel: &mut PanelContext, built: &Built) {
    const RATES: [&str; 5] = [
        "Cut, per m³",
        "Fill, per m³",
        "Paving, per m²",
        "Bridge, per m²",
        "Tunnel, per m²",
    ];
    let mut criteria = panel.project.document().criteria;
    heading(ui, "All new roads");
    quantities(ui, built.new_work, &criteria.rates);
    panel.settings.shows_rates ^= toggle(
        ui,
        ui.available_width(),
        "Unit rates",
        panel.settings.shows_rates,
    );
    for (index, rate) in criteria
        .rates
        .each_mut()
        .into_iter()
        .enumerate()
        .filter(|_| panel.settings.shows_rates)
    {
        let style = NumberStyle {
            range: Rates::RANGE,
            per_point: (*rate / 200.0).max(0.05),
            decimals: 2,
            unit: "",
        };
        if let Some((id, rate)) = number(ui, RATES[index], *rate, style) {
            panel.project.adjust(id, |document| {
                *document.criteria.rates.each_mut()[index] = rate
            });
        }
    }
}

pub fn standard(ui: &mut Ui, panel: &mut PanelContext) {
    const STANDARDS: [Standard; 2] = [Standard::Aashto, Standard::Dmrb];
    let criteria = panel.project.document().criteria;
    heading(ui, "Checks based on");
    let chosen = STANDARDS.iter().position(|it| *it == criteria.standard);
    if let Some(pressed) =
        button_row(ui, &["AASHTO", "DMRB"], chosen).filter(|&it| Some(it) != chosen)
    {
        panel
            .project
            .change(|document| document.criteria.standard = STANDARDS[pressed]);
    }
    if panel.project.document().credit.is_some()
        && toggle(
            ui,
            ui.available_width(),
            "Check imported roads too",
            criteria.checks_imported,
        )
    {
        panel
            .project
            .change(|document| document.criteria.checks_imported ^= true);
    }
}

pub fn brush(ui: &mut Ui, panel: &mut PanelContext) {
    const BRUSHES: [Brush; 4] = [Brush::Raise, Brush::Lower, Brush::Smooth, Brush::Flatten];
    let settings = &mut panel.settings.brush;

    heading(ui, "Brush");
    let pressed = button_row(
        ui,
        &["Raise", "Lower", "Smooth", "Flatten"],
        BRUSHES.iter().position(|it| *it == settings.brush),
    );
    settings.brush = pressed.map_or(settings.brush, |index| BRUSHES[index]);
    let radius = distance_text(settings.radius_px * panel.view.metres_per_pixel);
    let share = (settings.radius_px - SMALLEST_BRUSH_PX) / (LARGEST_BRUSH_PX - SMALLEST_BRUSH_PX);
    if let Some((_, share)) = Slider::new("Radius", &radius, share).show(ui, ui.available_width()) {
        settings.radius_px = SMALLEST_BRUSH_PX + share * (LARGEST_BRUSH_PX - SMALLEST_BRUSH_PX);
    }
    if let Some((_, share)) = Slider::new(
        "Strength",
        &format!("{:.0}%", 100.0 * settings.strength),
        settings.strength,
    )
    .show(ui, ui.available_width())
    {
        settings.strength = share.max(0.05);
    }
}
