//! The walls of the buildings that block a vehicle's sensors.

use std::sync::{Arc, OnceLock};

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::document::{Cover, Feature, Mode};
use crate::geometry::Point;
use crate::network::Network;

/// A building's place in the scenery, and whether it stands over a road, once that has been asked.
type Entry = GeomWithData<Rectangle<[f64; 2]>, (usize, OnceLock<bool>)>;

pub struct Buildings {
    network: Arc<Network>,
    tree: RTree<Entry>,
}

impl Buildings {
    pub fn new(network: Arc<Network>) -> Self {
        let all = network
            .scenery()
            .iter()
            .enumerate()
            .filter(|it| it.1.cover == Cover::Building);
        let entries = all.map(|(index, it)| {
            Entry::new(
                Rectangle::from_corners(it.bounds().min.into(), it.bounds().max.into()),
                (index, OnceLock::new()),
            )
        });
        Self {
            tree: RTree::bulk_load(entries.collect()),
            network,
        }
    }

    pub fn are_of(&self, network: &Arc<Network>) -> bool {
        Arc::ptr_eq(&self.network, network)
    }

    /// Maps have buildings over streets, with a passage through them. Those hide nothing.
    fn stands_over_a_road(&self, building: &Feature) -> bool {
        let network = &*self.network;
        let bounds = building.bounds();
        let holds = building.inside_test();
        let mut lanes = network
            .tracks_within(bounds, Mode::Car)
            .filter(|&it| network.piece_of(it).level_at(bounds.centre()).0 >= 0);
        lanes.any(|lane| {
            building
                .outline
                .iter()
                .chain([&bounds.centre()])
                .any(|&corner| holds(network.track(lane).path.nearest(corner).pose.position))
        })
    }

    pub fn walls_about(&self, centre: Point, reach_m: f64) -> Vec<[Point; 2]> {
        let near = self
            .tree
            .locate_within_distance(centre.into(), reach_m * reach_m)
            .map(|it| (&self.network.scenery()[it.data.0], &it.data.1));
        let solid = near
            .filter(|(building, is_over)| {
                !is_over.get_or_init(|| self.stands_over_a_road(building))
            })
            .map(|it| &it.0.outline);
        solid
            .flat_map(|ring| {
                ring.iter()
                    .zip(ring.iter().cycle().skip(1))
                    .map(|(&a, &b)| [a, b])
            })
            .collect()
    }
}
