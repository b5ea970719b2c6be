//! Edits a road's cross-section: pick a lane in its picture, and change it or add one on that side.

use eframe::egui::{self, Id, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};

use super::controls::{NumberStyle, number};
use super::section;
use crate::app::panels::context::PanelContext;
use crate::app::style::{self, ACCENT, TARGET};
use crate::app::widgets::button_row;
use crate::document::{CrossSection, Direction, DriveSide, Lane, LaneUse, RoadId, RoadTraits};

const WIDTHS_M: std::ops::RangeInclusive<f64> = 1.0..=12.0;
const MAX_LANES: usize = 20;

const USES: [(LaneUse, &str); 5] = [
    (LaneUse::Car, "lane"),
    (LaneUse::Bike, "cycle lane"),
    (LaneUse::Parking, "parking"),
    (LaneUse::Walk, "pavement"),
    (LaneUse::Bus, "bus lane"),
];

fn name(lane: Lane) -> &'static str {
    USES.into_iter()
        .find(|(usage, _)| *usage == lane.usage)
        .map_or("", |(_, name)| name)
}

pub fn show(ui: &mut Ui, panel: &mut PanelContext, id: RoadId, traits: &RoadTraits) {
    let index = pick_lane(ui, Id::unique(("lane", id)), traits);
    let mut lanes = traits.lanes.clone();
    let drive = panel.project.document().drive;
    let set = |lanes: CrossSection| {
        move |document: &mut crate::document::Document| {
            document.change_traits(&[id], |traits| traits.set_lanes(lanes.clone()))
        }
    };

    let lane = lanes.0[index];
    let width = NumberStyle::metres(WIDTHS_M, 0.02, 2);
    if let Some((maker, width_m)) =
        number(ui, &format!("Width of {}", name(lane)), lane.width_m, width)
    {
        lanes.0[index].width_m = width_m;
        return panel.project.adjust(maker, set(lanes));
    }
    let has_direction = lane.is_driven();
    match button_row(
        ui,
        if has_direction {
            &["Remove", "Turn round"]
        } else {
            &["Remove"]
        },
        None,
    ) {
        Some(0) if lanes.0.len() > 1 => drop(lanes.0.remove(index)),
        Some(0) => panel
            .notices
            .remark("a road needs one lane; Delete removes the road"),
        Some(_) => {
            lanes.0[index].direction = if lane.direction == Direction::Forward {
                Direction::Backward
            } else {
                Direction::Forward
            }
        }
        None => {}
    }
    let side = if 2 * index + 1 < traits.lanes.0.len() {
        DriveSide::Left
    } else {
        DriveSide::Right
    };
    ui.weak(if side == DriveSide::Left {
        "Add on the left"
    } else {
        "Add on the right"
    });
    for pair in USES.chunks(2) {
        let labels: Vec<String> = pair.iter().map(|(_, name)| format!("+ {name}")).collect();
        let pressed = button_row(
            ui,
            &labels.iter().map(String::as_str).collect::<Vec<_>>(),
            None,
        );
        if let Some(pressed) = pressed.filter(|_| lanes.0.len() < MAX_LANES) {
            lanes.add(pair[pressed].0, side, drive);
        }
    }
    if lanes != traits.lanes {
        panel.project.change(set(lanes));
    }
}

/// Shows the section, and gives the index of the chosen lane.
fn pick_lane(ui: &mut Ui, memory: Id, traits: &RoadTraits) -> usize {
    let last = traits.lanes.0.len() - 1;
    let mut chosen = ui
        .data(|data| data.get_temp(memory))
        .unwrap_or(last)
        .min(last);
    let (area, _) = ui.allocate_exact_size(vec2(ui.available_width(), TARGET), Sense::hover());
    let strips = section::paint(
        ui.painter(),
        area,
        traits,
        style::map_theme(ui.ctx()).palette(),
        30.0,
    );
    for (index, (&strip, &lane)) in strips.iter().zip(&traits.lanes.0).enumerate() {
        let response = ui.interact(strip, memory.with(index), Sense::click());
        response.widget_info(|| {
            WidgetInfo::selected(
                egui::Role::Button,
                true,
                index == chosen,
                format!("{} {}", name(lane), index + 1),
            )
        });
        if response.clicked() {
            chosen = index;
        }
    }
    ui.painter().rect_stroke(
        strips[chosen],
        0.0,
        Stroke::new(2.5, ACCENT),
        StrokeKind::Inside,
    );
    ui.data_mut(|data| data.insert_temp(memory, chosen));
    chosen
}
