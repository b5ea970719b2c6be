//! The one shortest-path search: Dijkstra's method, or A* when it is given estimates.
//!
//! It keeps the labels and the queue. The caller walks the edges, so a graph may be stored in any
//! way, or be made up as the search goes:
//!
//! ```text
//! paths.begin(node_count);
//! paths.offer(origin, 0.0, Start);
//! while let Some((node, cost)) = paths.settle_next(limit) {
//!     for edge in edges_from(node) {
//!         paths.offer(edge.to, cost + edge.cost, Via(node));
//!     }
//! }
//! ```
//!
//! Costs and estimates must not be negative. Of two nodes with one estimate, the lower is settled
//! first, and of two ways with one cost, the first that was found is kept. A settled node is never
//! opened again, so an estimate that is too high gives a quicker search and a path that is only
//! nearly the shortest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Nodes are numbered from zero.
pub type Node = u32;

/// A float that a search can count in.
pub trait Cost: Copy + PartialOrd {
    const INFINITY: Self;

    /// An estimate with its node, as integers that sort by the one and then by the other. The bits
    /// of a float that is not negative sort as it does.
    type Key: Ord;

    fn key(self, node: Node) -> Self::Key;

    fn from_key(key: Self::Key) -> (Self, Node);
}

impl Cost for f32 {
    const INFINITY: Self = Self::INFINITY;

    type Key = u64;

    fn key(self, node: Node) -> u64 {
        u64::from(self.to_bits()) << 32 | u64::from(node)
    }

    fn from_key(key: u64) -> (Self, Node) {
        (Self::from_bits((key >> 32) as u32), key as Node)
    }
}

impl Cost for f64 {
    const INFINITY: Self = Self::INFINITY;

    type Key = (u64, Node);

    fn key(self, node: Node) -> Self::Key {
        (self.to_bits(), node)
    }

    fn from_key((bits, node): Self::Key) -> (Self, Node) {
        (Self::from_bits(bits), node)
    }
}

#[derive(Clone, Copy)]
struct Label<C, V> {
    cost: C,
    via: V,
    /// The stamp of the search that reached the node, plus one once the node is settled. A label
    /// with an earlier search's stamp is empty.
    stamp: u32,
}

/// The working memory of a search. It is kept between searches, so that each costs only what it
/// visits and allocates nothing.
///
/// `V` is whatever the caller needs to trace a path back: usually the node or the edge before.
#[derive(Default)]
pub struct ShortestPaths<C: Cost, V = ()> {
    labels: Vec<Label<C, V>>,
    queue: BinaryHeap<Reverse<C::Key>>,
    /// Rises by two with each search.
    stamp: u32,
}

impl<C: Cost, V: Copy + Default> ShortestPaths<C, V> {
    /// Forgets the last search, and begins one among the nodes below `node_count`.
    pub fn begin(&mut self, node_count: usize) {
        if self.stamp >= u32::MAX - 2 {
            self.labels.clear();
            self.stamp = 0;
        }
        self.stamp += 2;
        self.queue.clear();
        self.grow(node_count);
    }

    /// Makes room for nodes that have been made up since the search began.
    pub fn grow(&mut self, node_count: usize) {
        if self.labels.len() < node_count {
            let empty = Label {
                cost: C::INFINITY,
                via: V::default(),
                stamp: 0,
            };
            self.labels.resize(node_count, empty);
        }
    }

    /// Of the best way to a node so far. It is infinite if the node has not been reached.
    #[inline]
    pub fn cost(&self, node: Node) -> C {
        let label = &self.labels[node as usize];
        if label.stamp < self.stamp {
            C::INFINITY
        } else {
            label.cost
        }
    }

    /// The last step of the best way to a node that has been reached.
    #[inline]
    pub fn via(&self, node: Node) -> V {
        self.labels[node as usize].via
    }

    #[inline]
    pub fn is_settled(&self, node: Node) -> bool {
        self.labels[node as usize].stamp > self.stamp
    }

    /// Whether [`relax`](Self::relax) would take a way of this cost.
    #[inline]
    pub fn would_improve(&self, node: Node, cost: C) -> bool {
        cost < self.cost(node) && !self.is_settled(node)
    }

    /// Records a way to a node if it is the best so far, and says whether it was. The caller must
    /// then [`enqueue`](Self::enqueue) the node, or else go on from it at once.
    #[inline]
    pub fn relax(&mut self, node: Node, cost: C, via: V) -> bool {
        let improves = self.would_improve(node, cost);
        if improves {
            self.labels[node as usize] = Label {
                cost,
                via,
                stamp: self.stamp,
            };
        }
        improves
    }

    /// Queues a node that has been reached. For A*, `estimate` is its cost plus what is thought to
    /// be left.
    #[inline]
    pub fn enqueue(&mut self, node: Node, estimate: C) {
        self.queue.push(Reverse(estimate.key(node)));
    }

    /// Dijkstra's step: relaxes a node, and queues it by its cost if that improved it.
    #[inline]
    pub fn offer(&mut self, node: Node, cost: C, via: V) -> bool {
        let improves = self.relax(node, cost, via);
        if improves {
            self.enqueue(node, cost);
        }
        improves
    }

    /// Settles the queued node with the least estimate, and gives it with its cost. `None` ends the
    /// search: no estimate below `limit` is left.
    #[inline]
    pub fn settle_next(&mut self, limit: C) -> Option<(Node, C)> {
        loop {
            let popped = self.queue.pop().map(|Reverse(key)| C::from_key(key));
            let (_, node) = popped.filter(|&(estimate, _)| estimate < limit)?;
            let label = &mut self.labels[node as usize];
            if label.stamp == self.stamp {
                label.stamp += 1;
                return Some((node, label.cost));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::ops::Add;

    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;

    /// The cost of the edge between each two nodes, which is infinite where there is none.
    type Matrix = Vec<Vec<f64>>;

    /// Costs are small whole numbers, so that sums are exact, and ties and free edges are common.
    fn random_graph(seed: u64) -> Matrix {
        let mut random = Pcg64::seed_from_u64(seed);
        let count = random.random_range(1..30);
        let density = random.random_range(0.02..0.4);
        let mut edges = vec![vec![f64::INFINITY; count]; count];
        for edge in edges.iter_mut().flatten() {
            if random.random_bool(density) {
                *edge = f64::from(random.random_range(0..10_u8));
            }
        }
        edges
    }

    fn floyd_warshall(edges: &Matrix) -> Matrix {
        let count = edges.len();
        let mut costs = edges.clone();
        for (node, row) in costs.iter_mut().enumerate() {
            row[node] = 0.0;
        }
        for middle in 0..count {
            let onward = costs[middle].clone();
            for row in &mut costs {
                let to_middle = row[middle];
                for (cost, rest) in row.iter_mut().zip(&onward) {
                    *cost = cost.min(to_middle + rest);
                }
            }
        }
        costs
    }

    /// Gives the nodes in the order in which they were settled.
    fn dijkstra<C: Cost + From<u8> + Add<Output = C>>(
        paths: &mut ShortestPaths<C, Node>,
        edges: &Matrix,
        origin: Node,
        limit: C,
    ) -> Vec<Node> {
        let mut settled = Vec::new();
        paths.begin(edges.len());
        paths.offer(origin, C::from(0), origin);
        while let Some((node, cost)) = paths.settle_next(limit) {
            settled.push(node);
            for (&edge, next) in edges[node as usize].iter().zip(0..) {
                let edge = if edge.is_finite() {
                    C::from(edge as u8)
                } else {
                    C::INFINITY
                };
                paths.offer(next, cost + edge, node);
            }
        }
        settled
    }

    fn traced_cost(paths: &ShortestPaths<f64, Node>, edges: &Matrix, mut node: Node) -> f64 {
        let mut cost = 0.0;
        while paths.via(node) != node {
            cost += edges[paths.via(node) as usize][node as usize];
            node = paths.via(node);
        }
        cost
    }

    #[test]
    fn dijkstra_agrees_with_floyd_warshall_in_memory_that_is_used_again() {
        let mut single = ShortestPaths::<f32, Node>::default();
        let mut double = ShortestPaths::<f64, Node>::default();
        for edges in (0..200).map(random_graph) {
            for (row, origin) in floyd_warshall(&edges).iter().zip(0..) {
                assert_eq!(
                    dijkstra(&mut single, &edges, origin, f32::INFINITY),
                    dijkstra(&mut double, &edges, origin, f64::INFINITY)
                );
                for (&cost, node) in row.iter().zip(0..) {
                    assert_eq!(f64::from(single.cost(node)), cost);
                    assert_eq!(double.cost(node), cost);
                    assert_eq!(double.is_settled(node), cost.is_finite());
                    if cost.is_finite() {
                        assert_eq!(traced_cost(&double, &edges, node), cost);
                    }
                }
            }
        }
    }

    #[test]
    fn a_limit_settles_just_the_nodes_that_are_nearer() {
        const LIMIT: f64 = 7.0;
        let mut paths = ShortestPaths::default();
        for edges in (0..200).map(random_graph) {
            let mut settled = dijkstra(&mut paths, &edges, 0, LIMIT);
            settled.sort_unstable();
            let costs = &floyd_warshall(&edges)[0];
            let nearer = (0..costs.len() as Node).filter(|&node| costs[node as usize] < LIMIT);
            assert_eq!(settled, nearer.collect::<Vec<_>>());
        }
    }

    #[test]
    fn a_star_with_a_lower_bound_is_exact_and_settles_only_promising_nodes() {
        let mut paths = ShortestPaths::<f64, Node>::default();
        for edges in (0..200).map(random_graph) {
            let costs = floyd_warshall(&edges);
            let goal = edges.len() as Node - 1;
            let least = costs[0][goal as usize];
            let bound = |node: Node| costs[node as usize][goal as usize] / 2.0;
            paths.begin(edges.len());
            paths.offer(0, 0.0, 0);
            while let Some((node, cost)) = paths.settle_next(paths.cost(goal)) {
                assert!(cost + bound(node) <= least);
                for (edge, next) in edges[node as usize].iter().zip(0..) {
                    if paths.relax(next, cost + edge, node) {
                        paths.enqueue(next, cost + edge + bound(next));
                    }
                }
            }
            assert_eq!(paths.cost(goal), least);
            if least.is_finite() {
                assert_eq!(traced_cost(&paths, &edges, goal), least);
            }
        }
    }

    #[test]
    fn ties_go_to_the_lower_node_and_to_the_first_way() {
        let mut paths = ShortestPaths::<f32, char>::default();
        paths.begin(3);
        assert!(paths.offer(2, 1.0, 'a'));
        assert!(paths.offer(1, 1.0, 'b'));
        assert!(!paths.offer(1, 1.0, 'c'));
        assert_eq!(paths.settle_next(9.0), Some((1, 1.0)));
        assert_eq!(paths.settle_next(9.0), Some((2, 1.0)));
        assert_eq!(paths.via(1), 'b');
    }

    #[test]
    fn a_settled_node_is_not_opened_again() {
        let mut paths = ShortestPaths::<f64>::default();
        paths.begin(1);
        paths.offer(0, 5.0, ());
        paths.settle_next(9.0);
        assert!(!paths.offer(0, 1.0, ()));
        assert_eq!(paths.settle_next(9.0), None);
    }

    #[test]
    fn old_labels_stay_empty_when_the_stamps_run_out() {
        let mut paths = ShortestPaths::<f64> {
            stamp: u32::MAX - 5,
            ..Default::default()
        };
        for _ in 0..5 {
            paths.begin(1);
            assert_eq!(paths.cost(0), f64::INFINITY);
            assert!(paths.offer(0, 1.0, ()));
            assert_eq!(paths.settle_next(9.0), Some((0, 1.0)));
        }
    }
}
