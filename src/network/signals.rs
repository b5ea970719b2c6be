//! Finds signal plans, and the signal group that rules a traveller.

use std::sync::Arc;

use super::Network;
use super::model::{GroupId, Plan, Role, TrackId};
use crate::document::NodeId;

impl Network {
    /// In order of unit.
    pub(crate) fn signal_plans(&self) -> impl Iterator<Item = &Arc<Plan>> {
        self.signal_plans.values()
    }

    /// The plan of the unit that a junction belongs to, if it has signals.
    pub(crate) fn signal_plan(&self, node: NodeId) -> Option<&Arc<Plan>> {
        let signals = self.piece(node.into())?.junction()?.site.signals.as_ref()?;
        self.signal_plans.get(&signals.unit)
    }

    /// The group of one who follows `tracks`, of which the first has a signal of `plan` at its
    /// start. Where movements share that track, the later ones tell which is made.
    pub(crate) fn signal_group(&self, plan: &Plan, tracks: &[TrackId]) -> Option<GroupId> {
        let first = *tracks.first()?;
        let mut sharing = plan.groups_on(first);
        let usual = sharing.next();
        if plan.nodes.len() == 1 || usual.is_some() && sharing.next().is_none() {
            return usual;
        }
        let from = self.track(first).ports[0].arm();
        // Each junction has one connector of the route, and each road between them one lane.
        let within = tracks.iter().take(2 * plan.nodes.len());
        let mut connectors = within
            .map(|&id| self.track(id))
            .filter(|track| matches!(track.role, Role::Connector { .. }));
        let made = connectors.find_map(|connector| {
            let arms = [from, connector.ports[1].arm()];
            let mut groups = plan.groups();
            groups.find(|(_, group)| group.vehicles().is_some_and(|it| it.arms == arms))
        });
        made.map(|(id, _)| id).or(usual)
    }
}
