//! The selected region or picture, and the weight of regions to come.

use eframe::egui::{Id, Ui};

use super::controls::{NumberStyle, heading, number};
use super::pen;
use crate::app::command::Command;
use crate::app::panels::context::PanelContext;
use crate::app::slider::Slider;
use crate::app::style::weight_text;
use crate::app::widgets::button_row;
use crate::design::edit;
use crate::document::{Outline, Region, RegionId};
use crate::scene::region_colour;

fn weight_slider(ui: &mut Ui, weight: f64) -> Option<(Id, f64)> {
    let effect = if weight < 0.0 {
        "Repels"
    } else if weight > 0.0 {
        "Attracts"
    } else {
        "Does nothing"
    };
    let value = format!("{effect}, {}", weight_text(weight));
    let slider = Slider {
        origin: 0.5,
        colour: region_colour(weight).into(),
        ..Slider::new("Weight", &value, (weight + 1.0) / 2.0)
    };
    let moved = slider.show(ui, ui.available_width());
    moved
        .map(|(id, share)| (id, (40.0 * share).round() / 20.0 - 1.0))
        .filter(|(_, wanted)| *wanted != weight)
}

pub fn new_regions(ui: &mut Ui, panel: &mut PanelContext) {
    heading(ui, "Region to make");
    if let Some((_, weight)) = weight_slider(ui, panel.settings.weight) {
        panel.settings.weight = weight;
    }
    if panel.settings.weight < 0.0 {
        ui.weak("A road may graze the edge, so make it a little larger than what it protects.");
    }
    pen::ghosts(ui, panel.settings);
}

pub fn show(ui: &mut Ui, panel: &mut PanelContext, id: RegionId) {
    let Some(region) = panel.project.document().regions.get(&id).cloned() else {
        return;
    };
    heading(ui, "Influence region");
    let mut changed = weight_slider(ui, region.weight).map(|(maker, weight)| {
        panel.settings.weight = weight;
        (
            maker,
            Region {
                weight,
                ..Region::clone(&region)
            },
        )
    });
    if let Outline::Circle { centre, radius_m } = region.outline {
        let field = NumberStyle::metres(1.0..=1e5, 1.0, 0);
        let resized = number(ui, "Radius", radius_m, field);
        changed = changed.or(resized.map(|(maker, radius_m)| {
            (
                maker,
                Region {
                    outline: Outline::Circle { centre, radius_m },
                    ..*region
                },
            )
        }));
    }
    if let Some((maker, region)) = changed {
        panel
            .notices
            .unless_refused(panel.project.preview(maker, |document| {
                edit::set_region(document, id, Some(region))
            }));
    }
    pen::ghosts(ui, panel.settings);
    panel
        .commands
        .extend(button_row(ui, &["Delete"], None).map(|_| Command::Delete));
}

pub fn picture(ui: &mut Ui, panel: &mut PanelContext) {
    let Some(mut picture) = panel.project.document().underlay.clone() else {
        return;
    };
    heading(ui, "Picture");
    let field = NumberStyle::metres(1.0..=1e6, 1.0, 1);
    let mut maker =
        number(ui, "Width on the ground", picture.size_m.x, field).map(|(maker, width_m)| {
            picture.scale_about(picture.centre, width_m / picture.size_m.x);
            maker
        });
    let opacity = format!("{:.0}%", 100.0 * picture.opacity);
    if let Some((slider, share)) =
        Slider::new("Opacity", &opacity, picture.opacity.into()).show(ui, ui.available_width())
    {
        picture.opacity = share as f32;
        maker = Some(slider);
    }
    if let Some(maker) = maker {
        panel
            .project
            .adjust(maker, |document| document.underlay = Some(picture));
    }
    panel
        .commands
        .extend(button_row(ui, &["Delete"], None).map(|_| Command::Delete));
}
