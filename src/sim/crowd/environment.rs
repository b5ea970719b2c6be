//! What the crowd is handed of the rest of the simulation.

use crate::sim::clock::Clock;
use crate::sim::junctions::SignalControllers;
use crate::sim::travellers::Travellers;
use crate::sim::vehicles::Traffic;

pub struct Environment<'a> {
    pub clock: Clock,
    /// In which walkers reserve crossings.
    pub traffic: &'a mut Traffic,
    /// Whose buttons they press.
    pub signals: &'a mut SignalControllers,
    pub travellers: &'a mut Travellers,
}
