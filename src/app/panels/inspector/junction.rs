//! The selected junction: its control and its banned turns.

use eframe::egui::{self, Align2, TextStyle, Ui, Vec2};

use super::controls::heading;
use super::road;
use crate::app::command::Command;
use crate::app::panels::context::PanelContext;
use crate::app::project::Selection;
use crate::app::selected_junction::SelectedJunction;
use crate::app::style::{ERROR, TARGET};
use crate::app::widgets::{button_row, pad};
use crate::design::{edit, suits_a_roundabout};
use crate::document::{ArmId, Direction, Document, End, LaneUse, NodeId, Regime};

const REGIMES: [Regime; 5] = [
    Regime::Priority,
    Regime::Stop,
    Regime::AllWayStop,
    Regime::Signal,
    Regime::MiniRoundabout,
];

/// `traffic` goes below the choice of control.
pub fn show(
    ui: &mut Ui,
    panel: &mut PanelContext,
    node: NodeId,
    junction: &SelectedJunction,
    traffic: impl FnOnce(&mut Ui, &mut PanelContext),
) {
    let arms = panel.project.document().arms_at(node).to_vec();
    heading(
        ui,
        if arms.len() == 1 {
            "Dead end"
        } else {
            "Junction"
        },
    );
    let regime = panel.project.document().regime(node);

    for (labels, regimes) in [
        (&["Give way", "Stop", "All stop"][..], &REGIMES[..3]),
        (&["Signals", "Mini"], &REGIMES[3..]),
    ] {
        let chosen = regimes.iter().position(|&it| it == regime);
        if arms.len() > 1
            && let Some(pressed) = button_row(ui, labels, chosen).filter(|&it| Some(it) != chosen)
        {
            panel
                .project
                .change(|document| document.set_regime(node, regimes[pressed]));
        }
    }
    if regime == Regime::Priority && arms.len() > 2 {
        equal_streets(ui, panel);
    }
    traffic(ui, panel);
    if panel
        .project
        .document()
        .rules
        .get(&node)
        .is_some_and(|it| it.crossing.is_some())
        && button_row(ui, &["Take the crossing away"], None).is_some()
    {
        panel.project.change(|document| {
            let rules = document.rules.get_or_default(node);
            rules.crossing = None;
            rules.regime = if arms.len() > 2 {
                rules.regime
            } else {
                Regime::Priority
            };
        });
    }
    if arms.len() > 2 {
        ui.weak("Tap a turn to ban it");
        egui::ScrollArea::horizontal().show(ui, |ui| turns(ui, panel, node, junction));
    }
    if suits_a_roundabout(panel.project.document(), node)
        && button_row(ui, &["Make a roundabout"], None).is_some()
    {
        let ring = panel
            .project
            .edit(|document| edit::make_roundabout(document, node));
        if let Some(ring) = panel.notices.unless_refused(ring) {
            panel.project.selection = Selection::of_roads(ring);
            return;
        }
    }
    if edit::through_roads(panel.project.document(), node).is_some()
        && button_row(ui, &["Make an overpass"], None).is_some()
    {
        return panel
            .notices
            .unless_refused(
                panel
                    .project
                    .edit(|document| edit::make_overpass(document, node)),
            )
            .unwrap_or_default();
    }
    if let [(a, _), (b, _)] = arms[..]
        && a != b
        && button_row(ui, &["Join the two roads"], None).is_some()
    {
        road::join(panel, [a, b]);
    }
    if button_row(ui, &["Delete its roads"], None).is_some() {
        panel.commands.push(Command::Delete);
    }
}

/// The whole project's rule, which is offered where one would look for it.
fn equal_streets(ui: &mut Ui, panel: &mut PanelContext) {
    let chosen = usize::from(panel.project.document().has_priority_to_the_right);
    ui.weak("Wherever equal streets meet, give way to");
    if let Some(pressed) =
        button_row(ui, &["The longer", "The right"], Some(chosen)).filter(|&it| it != chosen)
    {
        panel
            .project
            .change(|document| document.has_priority_to_the_right = pressed == 1);
    }
}

/// Whether vehicles can come in along an arm, or else go out along it.
fn carries(document: &Document, (id, end): ArmId, inwards: bool) -> bool {
    let direction = if inwards == (end == End::Finish) {
        Direction::Forward
    } else {
        Direction::Backward
    };
    let mut lanes = document.roads()[&id].traits.lanes.0.iter();
    lanes.any(|lane| {
        matches!(lane.usage, LaneUse::Car | LaneUse::Bike)
            && lane.direction.ways().contains(&direction)
    })
}

/// A row for each arm that traffic arrives on, with the letters that the map shows.
fn turns(ui: &mut Ui, panel: &mut PanelContext, node: NodeId, junction: &SelectedJunction) {
    let document = panel.project.document().clone();
    let arms = |inwards| {
        let own = document.arms_at(node).iter().copied();
        own.filter(|&arm| carries(&document, arm, inwards))
            .collect::<Vec<_>>()
    };
    for from_arm in arms(true) {
        ui.horizontal(|ui| {
            for to_arm in arms(false).into_iter().filter(|&arm| arm != from_arm) {
                let is_banned = document
                    .rules
                    .get(&node)
                    .is_some_and(|rules| rules.banned.contains(&[from_arm, to_arm]));
                let label = junction.name([from_arm, to_arm]);
                let (button, colour) = pad(ui, Vec2::new(72.0, TARGET), &label, is_banned);
                let text = ui.painter().text(
                    button.rect.center(),
                    Align2::CENTER_CENTER,
                    label,
                    TextStyle::Button.resolve(ui.style()),
                    colour,
                );
                if is_banned {
                    ui.painter().hline(
                        text.x_range().expand(4.0),
                        text.center().y,
                        egui::Stroke::new(2.0, ERROR),
                    );
                }
                if button.clicked() {
                    panel.project.change(|document| {
                        let banned = &mut document.rules.get_or_default(node).banned;
                        if !banned.remove(&[from_arm, to_arm]) {
                            banned.insert([from_arm, to_arm]);
                        }
                    });
                }
            }
        });
    }
}
