//! What test drives read of the rest of the simulation.

use crate::document::Conditions;
use crate::sim::clock::Clock;
use crate::sim::crowd::Crowd;
use crate::sim::routing::RouteChoice;

#[derive(Clone, Copy)]
pub struct Environment<'a> {
    pub clock: Clock,
    pub conditions: Conditions,
    pub routes: &'a RouteChoice,
    pub crowd: &'a Crowd,
}
