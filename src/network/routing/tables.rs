//! What routing needs to know of a network, made for each mode when it is first asked for, so that
//! an edit does not pay for it.

use std::sync::{Arc, OnceLock};

use super::graph::Graph;
use super::landmarks::Landmarks;
use crate::document::Mode;
use crate::network::Network;

#[derive(Debug)]
pub struct RoutingTables {
    graph: Graph,
    landmarks: OnceLock<Landmarks>,
}

impl Network {
    fn routing_tables(&self, mode: Mode) -> &RoutingTables {
        self.routing[mode as usize].get_or_init(|| {
            Arc::new(RoutingTables {
                graph: Graph::new(self, mode),
                landmarks: OnceLock::new(),
            })
        })
    }

    pub(crate) fn graph(&self, mode: Mode) -> &Graph {
        &self.routing_tables(mode).graph
    }

    pub(super) fn landmarks(&self, mode: Mode) -> &Landmarks {
        let tables = self.routing_tables(mode);
        tables
            .landmarks
            .get_or_init(|| Landmarks::new(&tables.graph))
    }

    /// Makes a mode's routing tables now. That uses the thread pool, so a task of the pool must not
    /// be the first to need them.
    pub(crate) fn prepare_routing(&self, mode: Mode) {
        if mode == Mode::Walk {
            self.walk_map();
        } else if self.graph(mode).len() > 0 {
            self.landmarks(mode);
        }
    }
}
