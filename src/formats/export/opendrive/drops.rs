//! Finds the lanes that end where two roads meet end to end.

use std::collections::{BTreeMap, BTreeSet};

use crate::document::{Direction, Mode, RoadId};
use crate::network::{Network, Port, Role};

/// A road, and the place of a lane in its list.
pub type LaneId = (RoadId, usize);

/// Lanes run into one on the side away from the kerb. The nearest to the kerb goes on, so that those
/// which are dropped are at the edge.
pub fn dropped_lanes(network: &Network) -> BTreeSet<LaneId> {
    let lane = |port: Port| (port.road, usize::from(port.index));
    let from_the_kerb = |port: &&Port| {
        let along = if port.direction == Direction::Forward {
            1.0
        } else {
            -1.0
        };
        (along * network.drive().kerb_sign()) as i32 * i32::from(port.index)
    };
    let mut dropped = BTreeSet::new();
    for piece in network
        .pieces()
        .filter(|it| it.junction().is_some_and(|it| it.site.arms.len() == 2))
    {
        let mut feeders = BTreeMap::<_, Vec<Port>>::new();
        for turn in &piece.tracks {
            let [from, to] = turn.ports;
            if matches!(
                turn.role,
                Role::Connector {
                    changes_lane: false,
                    ..
                }
            ) && turn.modes.contains(Mode::Car)
                && from.arm() != to.arm()
            {
                feeders.entry((to.arm(), to.index)).or_default().push(from);
            }
        }
        let kept: BTreeSet<LaneId> = feeders
            .values()
            .filter_map(|it| it.iter().min_by_key(from_the_kerb))
            .map(|&it| lane(it))
            .collect();
        dropped.extend(
            feeders
                .into_values()
                .flatten()
                .map(lane)
                .filter(|it| !kept.contains(it)),
        );
    }
    dropped
}
