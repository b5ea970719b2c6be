//! The timing of the selected junction's signals.

use eframe::egui::Ui;

use super::controls::{fact, heading};
use crate::app::panels::context::PanelContext;
use crate::app::widgets::button_row;
use crate::document::{NodeId, SignalPlan};
use crate::network::Network;
use crate::sim::Snapshot;

pub fn show(ui: &mut Ui, panel: &mut PanelContext, node: NodeId, network: &Network, _: &Snapshot) {
    let Some(plan) = network.signal_plan(node) else {
        return;
    };
    let is_fixed = plan.explicit.is_fixed;
    heading(ui, "Stages");
    if button_row(ui, &["Actuated", "Fixed"], Some(is_fixed.into()))
        .is_some_and(|pressed| pressed != usize::from(is_fixed))
    {
        let changed = SignalPlan {
            is_fixed: !is_fixed,
            ..plan.explicit.clone()
        };
        panel
            .project
            .change(|document| document.set_signal_plan(&plan.nodes, changed));
    }
    let name = if is_fixed { "Cycle" } else { "Longest cycle" };
    fact(ui, name, &format!("{:.0} s", plan.cycle_s()));
}
