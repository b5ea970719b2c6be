//! Signal controllers. A fixed plan needs none, since it goes by the clock.

mod actuated;
mod detectors;
mod lights;

pub use lights::{Indication, Lights};

use self::actuated::{Controller, ROUNDING_S, SCAN_S};
use self::lights::Phase;
use crate::document::NodeId;
use crate::network::{Network, TrackId};
use crate::sim::clock::Clock;
use crate::sim::links::Leg;
use crate::sim::vehicles::{Traffic, Vehicle};

/// A driver who stands this near to the stop line calls the signal, even if no detector sees them.
const AT_THE_LINE_M: f64 = 3.0;

/// The actuated controllers of a network.
#[derive(Default)]
pub struct SignalControllers {
    /// In order of unit.
    actuated: Vec<Controller>,
    next_scan_s: f64,
}

impl SignalControllers {
    pub fn new(network: &Network) -> Self {
        let plans = network.signal_plans().filter(|it| !it.explicit.is_fixed);
        Self {
            actuated: plans
                .map(|it| Controller::new(network, it.clone()))
                .collect(),
            next_scan_s: 0.0,
        }
    }

    /// Has each controller read its detectors and change its lights, if it is time to.
    pub fn update(&mut self, clock: Clock, traffic: &Traffic) {
        let time_s = clock.time_s();
        if time_s + ROUNDING_S < self.next_scan_s {
            return;
        }
        self.next_scan_s = SCAN_S * (((time_s + ROUNDING_S) / SCAN_S).floor() + 1.0);
        for controller in &mut self.actuated {
            controller.scan(traffic, time_s);
        }
    }

    /// What a vehicle is shown at one of the legs ahead of it, whose duty is a signal.
    pub fn call(
        &mut self,
        network: &Network,
        vehicle: &Vehicle,
        leg: &Leg,
        clock: Clock,
    ) -> Indication {
        let journey = vehicle.journey();
        let tracks = &journey.route().tracks[leg.route_index as usize..];
        let is_waiting =
            vehicle.pace().standing_s() > 0.0 && journey.to_stop_line_m() < AT_THE_LINE_M;
        self.indication(network, leg.signal_unit, tracks, is_waiting, clock)
            .unwrap_or(Indication::Permitted)
    }

    /// Presses the button of a signalled crossing, and says whether walkers may set out.
    pub fn call_crossing(&mut self, network: &Network, leg: &Leg, clock: Clock) -> bool {
        self.indication(network, leg.signal_unit, &[leg.link.track()], true, clock)
            != Some(Indication::Stop)
    }

    /// For one who follows `tracks`. If they are waiting and have no green, they call for one.
    fn indication(
        &mut self,
        network: &Network,
        unit: Option<NodeId>,
        tracks: &[TrackId],
        is_waiting: bool,
        clock: Clock,
    ) -> Option<Indication> {
        let time_s = clock.time_s();
        let Some(controller) = self.controller_mut(unit?) else {
            let plan = network.signal_plan(unit?)?;
            let group = network.signal_group(plan, tracks)?;
            return Some(Phase::at_rest(plan).indication(plan, group, time_s));
        };
        let plan = controller.plan();
        let group = network.signal_group(plan, tracks)?;
        let indication = controller.phase().indication(plan, group, time_s);
        if is_waiting && matches!(indication, Indication::Stop | Indication::TurnOnRed) {
            controller.press(group, time_s);
        }
        Some(indication)
    }

    fn controller_mut(&mut self, unit: NodeId) -> Option<&mut Controller> {
        let found = self.actuated.binary_search_by_key(&unit, Controller::unit);
        self.actuated.get_mut(found.ok()?)
    }

    pub fn lights(&self) -> Lights {
        let changed = self
            .actuated
            .iter()
            .filter(|it| it.phase().has_ever_changed());
        Lights {
            phases: changed.map(|it| (it.unit(), it.phase().clone())).collect(),
        }
    }

    /// On an edited network a controller stays in its stage, if its plan still has that.
    pub fn carry_over(&mut self, network: &Network) {
        let old = std::mem::replace(&mut self.actuated, Self::new(network).actuated);
        for old in old {
            if let Some(controller) = self.controller_mut(old.unit()) {
                controller.take_over(old);
            }
        }
    }
}
