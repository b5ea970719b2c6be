//! What came with an imported map: its scenery, and the report of the import.

use eframe::egui::{self, Id, RichText, Ui, vec2};

use super::controls::{go_to, heading};
use crate::app::panels::context::PanelContext;
use crate::app::style::TARGET;
use crate::app::widgets::{button_row, toggle};
use crate::design::edit;
use crate::document::{Cover, Finding, Verdict};

const COVERS: [(Cover, &str); 4] = [
    (Cover::Building, "Buildings"),
    (Cover::Water, "Water"),
    (Cover::Wood, "Woods"),
    (Cover::Park, "Parks"),
];

/// Holds a value between frames, for as long as the window is open.
fn remembered<T: Clone + Default + Send + Sync + 'static>(
    ui: &mut Ui,
    id: Id,
    show: impl FnOnce(&mut Ui, &mut T),
) {
    let mut value = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    show(ui, &mut value);
    ui.data_mut(|data| data.insert_temp(id, value));
}

pub fn scenery(ui: &mut Ui, panel: &mut PanelContext) {
    if panel.project.document().scenery.is_empty() {
        return;
    }
    heading(ui, "Keep new roads away from");
    remembered(ui, Id::unique("covers"), |ui, spared: &mut [bool; 4]| {
        for (pair, spared) in COVERS.chunks(2).zip(spared.chunks_mut(2)) {
            let width = (ui.available_width() - ui.spacing().item_spacing.x) / 2.0;
            ui.horizontal(|ui| {
                for ((_, name), is_spared) in pair.iter().zip(spared) {
                    *is_spared ^= toggle(ui, width, name, !*is_spared);
                }
            });
        }
        if button_row(ui, &["Make regions of those in view"], None).is_some() {
            let covers: Vec<Cover> = COVERS
                .iter()
                .zip(*spared)
                .filter(|it| !it.1)
                .map(|it| it.0.0)
                .collect();
            match panel
                .project
                .edit(|document| edit::repel_from(document, &covers, panel.view.bounds()))
            {
                Ok(count) => panel
                    .notices
                    .remark(&format!("repelling regions made: {count}")),
                refusal => drop(panel.notices.unless_refused(refusal)),
            }
        }
    });
}

pub fn report(ui: &mut Ui, panel: &mut PanelContext) {
    let findings = panel.project.document().report.clone();
    if findings.is_empty() {
        return;
    }
    heading(ui, "Import report");
    const VERDICTS: [Verdict; 3] = [Verdict::Read, Verdict::Assumed, Verdict::Dropped];
    remembered(
        ui,
        Id::unique("verdict"),
        |ui, shown: &mut Option<usize>| {
            if let Some(pressed) = button_row(ui, &["Read", "Assumed", "Dropped"], *shown) {
                *shown = Some(pressed).filter(|_| *shown != Some(pressed));
            }
            for finding in findings
                .iter()
                .filter(|it| shown.is_some_and(|index| VERDICTS[index] == it.verdict))
            {
                row(ui, panel, finding);
            }
        },
    );
}

/// Each tap goes to the next of its places.
fn row(ui: &mut Ui, panel: &mut PanelContext, finding: &Finding) {
    let button = egui::Button::new(
        RichText::new(format!("{} × {}", finding.count, finding.what)).size(13.0),
    )
    .wrap();
    let tapped = ui
        .add_enabled(
            !finding.places.is_empty(),
            button.min_size(vec2(ui.available_width(), TARGET)),
        )
        .clicked();
    remembered(
        ui,
        Id::unique("place"),
        |ui, shown: &mut (String, usize)| {
            if tapped {
                *shown = (
                    finding.what.clone(),
                    if shown.0 == finding.what {
                        (shown.1 + 1) % finding.places.len()
                    } else {
                        0
                    },
                );
            }
            if let Some(&(id, position)) = finding
                .places
                .get(shown.1)
                .filter(|_| shown.0 == finding.what)
            {
                ui.weak(format!(
                    "{} of {}, id {id}. Tap for the next.",
                    shown.1 + 1,
                    finding.places.len()
                ));
                *panel.spotlight = Some(position);
                if tapped {
                    go_to(panel.view, position);
                }
            }
        },
    );
}
