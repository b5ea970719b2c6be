//! The selected roads: what they are, their shape, and what can be done with them.

use eframe::egui::{self, Ui};

use super::controls::{NumberStyle, fact, heading, number};
use super::{heights, lanes, pen, works};
use crate::app::build_worker::Built;
use crate::app::command::Command;
use crate::app::panels::context::PanelContext;
use crate::app::project::Selection;
use crate::app::style::{TARGET, distance_text, radius_text};
use crate::app::widgets::button_row;
use crate::design::edit;
use crate::document::{Road, RoadId, RoadKind, RoadTraits};

const SPEEDS_KMH: std::ops::RangeInclusive<f64> = 5.0..=150.0;

/// A winding road has more bends than a list can usefully show.
const MAX_BEND_ROWS: usize = 12;

/// A change is made to all. Where they differ in a number, the first road's is shown.
pub fn show(ui: &mut Ui, panel: &mut PanelContext, ids: &[RoadId], built: &Built) {
    let Some(first) = panel.project.selected_roads().next().cloned() else {
        return;
    };
    heading(
        ui,
        &if ids.len() == 1 {
            "Road".to_owned()
        } else {
            format!("{} roads", ids.len())
        },
    );
    identity(ui, panel, ids, &first.traits);
    actions(ui, panel, ids);
    heading(ui, "To build");
    let corridors = ids
        .iter()
        .filter_map(|id| built.scene.works.corridors().get(id));
    works::quantities(
        ui,
        corridors.map(|it| it.quantities()).sum(),
        &panel.project.document().criteria.rates,
    );
    if let &[id] = ids {
        heading(ui, "Lanes");
        lanes::show(ui, panel, id, &first.traits);
    }
    heading(ui, "Shape");
    fact(
        ui,
        "Length",
        &distance_text(panel.project.selected_roads().map(Road::length_m).sum()),
    );
    fact(
        ui,
        "Tightest",
        &radius_text(
            panel
                .project
                .selected_roads()
                .map(|road| road.plan.max_curvature())
                .fold(0.0, f64::max),
        ),
    );
    let grades = panel
        .project
        .selected_roads()
        .map(|road| road.profile.steepest_grade(road.length_m()));
    fact(
        ui,
        "Steepest grade",
        &format!("{:.1}%", 100.0 * grades.fold(0.0, f64::max)),
    );
    if let &[id] = ids {
        provenance(ui, &first.traits);
        bends(ui, panel, id, &first);
    }
    freedom(ui, panel, ids, &first);
    if let &[id] = ids {
        heights::structures(ui, panel, id, &first);
        heights::overpasses(ui, panel, id, built);
    }
}

fn identity(ui: &mut Ui, panel: &mut PanelContext, ids: &[RoadId], traits: &RoadTraits) {
    let one_name = panel
        .project
        .selected_roads()
        .all(|road| road.traits.name == traits.name);
    let one_kind = panel
        .project
        .selected_roads()
        .all(|road| road.traits.kind == traits.kind)
        .then_some(traits.kind);
    let mut name = traits.name.clone().filter(|_| one_name).unwrap_or_default();
    let field = egui::TextEdit::singleline(&mut name)
        .id_salt("name")
        .hint_text(if one_name { "Name" } else { "Several names" })
        .desired_width(f32::INFINITY)
        .margin(13);
    let field = ui.add(field);
    ui.ctx()
        .accesskit_node_builder(field.id, |node| node.set_label("Name"));
    if field.changed() {
        let name = Some(name).filter(|name| !name.is_empty());
        panel.project.adjust(field.id, |document| {
            document.change_traits(ids, |traits| traits.name.clone_from(&name))
        });
    }
    let mut kind = one_kind;
    ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = TARGET;
        let list = egui::ComboBox::from_id_salt("kind")
            .selected_text(kind.map_or("Several kinds", RoadKind::label))
            .width(ui.available_width())
            .height(10.0 * TARGET);
        let list = list.show_ui(ui, |ui| {
            ui.spacing_mut().interact_size.y = TARGET;
            for &choice in RoadKind::ALL {
                ui.selectable_value(&mut kind, Some(choice), choice.label());
            }
        });
        ui.ctx()
            .accesskit_node_builder(list.response.id, |node| node.set_label("Kind"));
    });
    if let Some(kind) = kind.filter(|_| kind != one_kind) {
        let drive = panel.project.document().drive;
        panel.notices.unless_refused(panel.project.edit(|document| {
            document.change_traits(ids, |traits| traits.set_kind(kind, drive));
            edit::refresh_heights(document, ids)
        }));
    }
    let speed = NumberStyle {
        range: SPEEDS_KMH,
        per_point: 0.5,
        decimals: 0,
        unit: " km/h",
    };
    if let Some((id, speed_kmh)) = number(ui, "Speed limit", traits.speed_kmh, speed) {
        panel
            .notices
            .unless_refused(panel.project.preview(id, |document| {
                document.change_traits(ids, |traits| traits.speed_kmh = speed_kmh);
                edit::refresh_heights(document, ids)
            }));
    }
}

fn actions(ui: &mut Ui, panel: &mut PanelContext, ids: &[RoadId]) {
    let middle = if ids.len() == 2 { "Join" } else { "Profile" };
    match (button_row(ui, &["Reverse", middle, "Delete"], None), ids) {
        (Some(0), _) => panel.project.change(|document| {
            for &id in ids {
                edit::reverse(document, id);
            }
        }),
        (Some(1), &[a, b]) => join(panel, [a, b]),
        (Some(1), _) => panel.commands.push(Command::ToggleDrawer),
        (Some(_), _) => panel.commands.push(Command::Delete),
        (None, _) => {}
    }
}

pub fn join(panel: &mut PanelContext, ids: [RoadId; 2]) {
    if let Some(joined) = panel
        .notices
        .unless_refused(panel.project.edit(|document| edit::join(document, ids)))
    {
        panel.project.selection = Selection::of_roads([joined]);
    }
}

fn provenance(ui: &mut Ui, traits: &RoadTraits) {
    if traits.access.is_empty() {
        fact(ui, "Access", "Private");
    }
    if let Some(way) = traits.osm_ways.first() {
        fact(ui, "OpenStreetMap way", &way.to_string());
    }
}

fn bends(ui: &mut Ui, panel: &mut PanelContext, id: RoadId, road: &Road) {
    for bend in edit::bends(&road.plan).into_iter().take(MAX_BEND_ROWS) {
        let label = format!("Radius at {}", distance_text(bend.at_m));
        let typed = NumberStyle::metres(0.0..=1e6, 0.0, 1);
        if let Some((_, radius_m)) = number(ui, &label, bend.radius_m, typed) {
            panel.notices.unless_refused(
                panel
                    .project
                    .edit(|document| edit::set_radius(document, id, bend, radius_m)),
            );
        }
    }
}

fn freedom(ui: &mut Ui, panel: &mut PanelContext, ids: &[RoadId], road: &Road) {
    let (easing, limit_m) = road.sketch.as_ref().map_or((0.0, None), |sketch| {
        (sketch.easing, sketch.max_deviation_m)
    });
    if let Some((id, easing)) = pen::easing_slider(ui, easing) {
        panel
            .notices
            .unless_refused(panel.project.preview(id, |document| {
                edit::resketch(document, ids, |sketch| sketch.easing = easing)
            }));
    }
    if let Some((id, limit_m)) = pen::deviation_slider(ui, limit_m) {
        panel
            .notices
            .unless_refused(panel.project.preview(id, |document| {
                edit::resketch(document, ids, |sketch| sketch.max_deviation_m = limit_m)
            }));
    }
    pen::ghosts(ui, panel.settings);
}
