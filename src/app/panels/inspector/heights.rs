//! How roads meet the ground: their profile's settings, their structures and their overpasses.

use eframe::egui::{Id, Ui};

use super::controls::{NumberStyle, fact, heading, number};
use crate::app::build_worker::Built;
use crate::app::panels::context::PanelContext;
use crate::app::slider::Slider;
use crate::app::style::{distance_text, structure_label};
use crate::app::widgets::{button_row, toggle};
use crate::design::{edit, sketch_of};
use crate::document::{Road, RoadId, Span, Structure};

const GRADES_PERCENT: std::ops::RangeInclusive<f64> = 0.0..=50.0;

/// A road through mountains has more structures than a list can usefully show.
const MAX_ROWS: usize = 10;

pub fn levelling_slider(ui: &mut Ui, levelling: f64) -> Option<(Id, f64)> {
    let value = match levelling {
        0.0 => "Follow the ground".to_owned(),
        1.0 => "Cut through".to_owned(),
        _ => format!("{:.0}%", 100.0 * levelling),
    };
    let moved = Slider::new("Levelling", &value, levelling).show(ui, ui.available_width());
    moved
        .map(|(id, share)| (id, (20.0 * share).round() / 20.0))
        .filter(|(_, wanted)| *wanted != levelling)
}

/// Says whether it was pressed.
pub fn meander_toggle(ui: &mut Ui, meanders: bool) -> bool {
    toggle(ui, ui.available_width(), "Bend to save earthwork", meanders)
}

/// The settings of the selected roads, shown as those of `first`.
pub fn controls(ui: &mut Ui, panel: &mut PanelContext, ids: &[RoadId], first: &Road) {
    let sketch = sketch_of(first);
    if let Some((id, levelling)) = levelling_slider(ui, sketch.levelling) {
        panel
            .notices
            .unless_refused(panel.project.preview(id, |document| {
                edit::regrade(document, ids, |it| it.levelling = levelling)
            }));
    }
    let percent = NumberStyle {
        range: GRADES_PERCENT,
        per_point: 0.05,
        decimals: 1,
        unit: "%",
    };
    if let Some((id, percent)) = number(ui, "Grade limit", 100.0 * sketch.max_grade, percent) {
        panel
            .notices
            .unless_refused(panel.project.preview(id, |document| {
                edit::regrade(document, ids, |it| it.max_grade = percent / 100.0)
            }));
    }
    if meander_toggle(ui, sketch.meanders) {
        panel.notices.unless_refused(
            panel.project.edit(|document| {
                edit::resketch(document, ids, |it| it.meanders = !sketch.meanders)
            }),
        );
    }
}

/// A row for the whole road, one for each of its structures, and one for each that was overruled.
pub fn structures(ui: &mut Ui, panel: &mut PanelContext, id: RoadId, road: &Road) {
    const CHOICES: [Option<Structure>; 4] = [
        None,
        Some(Structure::Ground),
        Some(Structure::Bridge),
        Some(Structure::Tunnel),
    ];
    heading(ui, "Structures");
    let line = road.centre_line();
    let whole_m = [0.0, road.length_m()];
    let overrules: Vec<Span> = road
        .sketch
        .iter()
        .flat_map(|it| &it.overrules)
        .map(|it| it.span(&line))
        .collect();
    let whole = overrules
        .iter()
        .find(|it| it.length_m() > road.length_m() - 1.0)
        .map(|it| it.structure);
    let whole = whole.or(Some(road.traits.structure).filter(|it| *it != Structure::Ground));
    let chosen = CHOICES
        .iter()
        .position(|choice| *choice == whole && (whole.is_some() || overrules.is_empty()));
    let mut change = button_row(ui, &["By depth", "Earth", "Bridge", "Tunnel"], chosen)
        .filter(|&it| Some(it) != chosen)
        .map(|it| (whole_m, CHOICES[it]));

    let mut rows: Vec<Span> = road
        .spans
        .iter()
        .copied()
        .chain(
            overrules
                .into_iter()
                .filter(|it| it.structure == Structure::Ground),
        )
        .collect();
    rows.sort_by(|a, b| a.from_m.total_cmp(&b.from_m));
    for span in rows
        .into_iter()
        .take(if whole.is_some() { 0 } else { MAX_ROWS })
    {
        fact(
            ui,
            &format!(
                "{} at {}",
                structure_label(span.structure),
                distance_text(span.from_m)
            ),
            &format!("{} long", distance_text(span.length_m())),
        );
        let (offer, instead) = match span.structure {
            Structure::Bridge => ("Build an embankment instead", Some(Structure::Ground)),
            Structure::Tunnel => ("Dig a cutting instead", Some(Structure::Ground)),
            Structure::Ground => ("Decide by depth again", None),
        };
        if button_row(ui, &[offer], None).is_some() {
            change = Some(([span.from_m, span.to_m], instead));
        }
    }
    if let Some((ends_m, structure)) = change {
        let overruled = panel
            .project
            .edit(|document| edit::overrule(document, id, ends_m, structure));
        panel.notices.unless_refused(overruled);
    }
}

pub fn overpasses(ui: &mut Ui, panel: &mut PanelContext, id: RoadId, built: &Built) {
    // They were found in the version that is on the map.
    let is_current =
        |id| panel.project.document().roads().get(&id) == built.document.roads().get(&id);
    let own = built.overpasses.iter().filter(|it| {
        it.seen_from(id).is_some() && is_current(it.upper.0) && is_current(it.lower.0)
    });
    for overpass in own.copied().take(MAX_ROWS).collect::<Vec<_>>() {
        let (name, (_, at_m), offer) = match overpass.upper.0 == id {
            true => ("Over", overpass.upper, "Pass under"),
            false => ("Under", overpass.lower, "Pass over"),
        };
        fact(
            ui,
            &format!("{name} a road at {}", distance_text(at_m)),
            &format!(
                "{} clear",
                crate::app::style::units()
                    .short()
                    .text(overpass.clearance_m(&built.document), 1)
            ),
        );
        if let Some(pressed) = button_row(ui, &[offer, "Make a junction"], None) {
            panel
                .notices
                .unless_refused(panel.project.edit(|document| match pressed {
                    0 => edit::swap_levels(document, overpass),
                    _ => edit::make_junction(document, overpass).map(drop),
                }));
        }
    }
}
