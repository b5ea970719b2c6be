//! Everywhere that a walk of a given length can lead.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::search::Quest;
use super::{By, Heed, Stride};
use crate::geometry::Point;
use crate::network::Network;

impl Network {
    /// Each stride that can be begun within `most_m`, with the length of the shortest walk to its
    /// start.
    pub(in crate::network) fn walks_from(&self, point: Point, most_m: f64) -> Vec<(Stride, f64)> {
        let (map, mut strides, mut open) = (self.walk_map(), Vec::new(), BinaryHeap::new());
        let (quest, mut lengths_m) = (
            Quest {
                network: self,
                map,
                heed: Heed::LengthAlone,
            },
            vec![f64::INFINITY; map.points.len()],
        );
        let mut reach = |open: &mut BinaryHeap<_>, node: u32, length_m: f64| {
            let is_shorter = length_m < lengths_m[node as usize];
            if is_shorter {
                lengths_m[node as usize] = length_m;
                open.push(Reverse((length_m.to_bits(), node)));
            }
            is_shorter
        };
        let ends = self
            .nearest_spot(point)
            .map(|spot| quest.ends(spot, 1.0))
            .unwrap_or_default();
        for access in quest.accesses(&ends) {
            reach(&mut open, access.node, access.stride.length_m());
            strides.push((access.stride, 0.0));
        }
        let mut is_done = vec![false; map.points.len()];
        while let Some(Reverse((bits, node))) =
            open.pop().filter(|it| f64::from_bits(it.0.0) < most_m)
        {
            if std::mem::replace(&mut is_done[node as usize], true) {
                continue;
            }
            let edges = &map.edges
                [map.starts[node as usize] as usize..map.starts[node as usize + 1] as usize];
            for edge in edges.iter().filter(|it| !matches!(it.by, By::Street(_))) {
                let (stride, from_m) = (quest.stride(node, edge), f64::from_bits(bits));
                // Open ground has a line of sight between most of its corners, of which few are
                // wanted.
                if reach(&mut open, edge.to, from_m + stride.length_m())
                    || matches!(edge.by, By::Line(..)) && !is_done[edge.to as usize]
                {
                    strides.push((stride, from_m));
                }
            }
        }
        strides
    }
}
