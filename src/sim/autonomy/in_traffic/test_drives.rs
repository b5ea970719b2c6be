//! All the test drives of a simulation: how they begin and end, and their phase of the step.

use std::ops::Range;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;
use rayon::prelude::*;

use super::drive::{Drive, first_route};
use super::environment::Environment;
use super::obstructions;
use crate::document::{Conditions, Document, TestDrive};

use crate::network::Network;
use crate::sim::autonomy::hazards::{Scene, ScriptedHazard, scatter};
use crate::sim::autonomy::log::{Record, Status, Summary};
use crate::sim::autonomy::object::Object;
use crate::sim::autonomy::sensing::Buildings;
use crate::sim::autonomy::vehicle::{TestVehicle, World};
use crate::sim::interaction::{BodyState, Constraints};
use crate::sim::routing::RouteChoice;
use crate::sim::travellers::TravellerId;
use crate::sim::vehicles::{self, Traffic};

/// Test vehicles and hazards have ids from here on, which no trip reaches. Their lower 32 bits
/// differ from the trips' too.
const FIRST_ID: u64 = 0xFFFF_0000_0000 | 1 << 31;

/// A hazard's script starts when the test vehicle is a time away that is drawn from this range.
const LEAD_TIMES_S: Range<f64> = 2.2..3.0;

/// A vehicle that has not set out looks for room at this interval.
const START_RETRY_S: f64 = 0.5;

#[derive(Default)]
pub struct TestDrives {
    seed: u64,
    drives: Vec<Drive>,
    hazards: Vec<ScriptedHazard>,
    /// Indexed once they are needed.
    buildings: Option<Buildings>,

    ids_given: u64,
}

impl TestDrives {
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            ..Self::default()
        }
    }

    /// The test vehicles and the scripted road users that are on the road.
    pub fn states(&self) -> impl Iterator<Item = BodyState> {
        let scripted = self.hazards.iter().filter_map(ScriptedHazard::state);
        self.on_the_road().map(TestVehicle::state).chain(scripted)
    }

    /// The vehicle that hazards wait for, and whose log is shown.
    pub(super) fn first_vehicle(&self) -> Option<&TestVehicle> {
        self.drives.first().map(Drive::vehicle)
    }

    pub(super) fn debris(&self) -> impl Iterator<Item = &ScriptedHazard> {
        self.hazards.iter().filter(|it| it.is_debris())
    }

    pub fn on_the_road(&self) -> impl Iterator<Item = &TestVehicle> {
        self.drives
            .iter()
            .map(Drive::vehicle)
            .filter(|it| it.is_on_the_road())
    }

    fn fresh_id(&mut self) -> u64 {
        self.ids_given += 1;
        FIRST_ID + self.ids_given
    }

    /// The bodies that ordinary drivers would not otherwise know of.
    fn without_reservations(&self) -> Vec<Object> {
        let strays = self
            .drives
            .iter()
            .filter(|it| it.is_out_of_lane())
            .map(|it| it.vehicle().object());
        let scripted = self
            .hazards
            .iter()
            .filter(|it| it.is_in_traffic())
            .map(ScriptedHazard::object);
        strays.chain(scripted).collect()
    }

    fn dismiss_road_users(&mut self) {
        self.hazards.retain(|it| !it.is_in_traffic());
    }

    /// Runs the scripts while the first vehicle is on the road, and ends them once it has finished.
    fn step_hazards(&mut self, network: &Network, objects: &[Object], grip: f64, step_s: f64) {
        let Some(first) = self.first_vehicle() else {
            return;
        };
        if first.is_on_the_road() {
            let scene = Scene {
                network,
                test_vehicle: first.object(),
                objects,
                grip,
                step_s,
            };
            for hazard in &mut self.hazards {
                hazard.step(&scene);
            }
        } else if first.status() != Status::UnderWay {
            self.dismiss_road_users();
        }
    }

    /// Adds a test vehicle, which sets out as soon as there is room, and its hazards. All scripts
    /// wait for the first vehicle that was added.
    pub fn begin(&mut self, setup: &TestDrive, conditions: Conditions, routes: &RouteChoice) {
        let id = TravellerId(self.fresh_id());
        let mut vehicle = TestVehicle::new(id.0, setup.clone(), conditions, self.seed);
        let mut random = Pcg32::seed_from_u64(self.seed ^ id.0);
        let scattered = match first_route(routes, id, &vehicle) {
            Some(route) => scatter(routes.network(), &route, setup.hazards_per_km, &mut random),
            None => {
                vehicle.finish(Status::NoRoute);
                Vec::new()
            }
        };
        for &hazard in setup.hazards.iter().chain(&scattered) {
            let id = self.fresh_id();
            let lead_s = random.random_range(LEAD_TIMES_S);
            self.hazards
                .extend(ScriptedHazard::new(routes.network(), hazard, id, lead_s));
        }
        self.drives.push(Drive::new(id, vehicle, self.seed));
    }

    /// Takes the test vehicles and their hazards off the road.
    #[cfg(feature = "gui")]
    pub fn clear(&mut self, traffic: &mut Traffic) {
        self.hazards.clear();
        for mut drive in self.drives.drain(..) {
            drive.stop(traffic);
        }
    }

    /// The first drive is over where it is, and its log is kept.
    #[cfg(feature = "gui")]
    pub fn stop(&mut self, traffic: &mut Traffic) {
        if let Some(drive) = self.drives.first_mut()
            && drive.vehicle().status() == Status::UnderWay
        {
            drive.stop(traffic);
            self.dismiss_road_users();
        }
    }

    #[cfg(feature = "gui")]
    pub fn press_keys(&mut self, keys: crate::sim::autonomy::dynamics::Controls) {
        for drive in &mut self.drives {
            drive.press_keys(keys);
        }
    }

    pub fn is_under_way(&self) -> bool {
        self.drives
            .iter()
            .any(|it| it.vehicle().status() == Status::UnderWay)
    }

    /// Of the first test vehicle.
    pub fn log(&self) -> Option<(Summary, &[Record])> {
        let vehicle = self.first_vehicle()?;
        Some((vehicle.summary(), vehicle.records()))
    }

    /// Carries the test drives over an edit.
    pub fn revise(&mut self, network: &Arc<Network>, document: &Document) {
        for drive in &mut self.drives {
            drive.revise(&document.test_drive, document.demand.conditions);
        }
        if self.buildings.take_if(|it| !it.are_of(network)).is_some() {
            self.hazards = self
                .hazards
                .iter()
                .filter_map(|it| it.carried_to(network))
                .collect();
        }
    }

    /// Comes before the other vehicles move, so that each proxy goes with them to where its test
    /// vehicle now is.
    pub fn step(
        &mut self,
        environment: Environment,
        traffic: &mut Traffic,
        constraints: &mut Constraints,
    ) {
        if !self.is_under_way() {
            return;
        }
        let Environment {
            clock,
            conditions,
            routes,
            crowd,
        } = environment;
        let bodies = vehicles::states(traffic)
            .chain(crowd.states())
            .chain(self.states());
        let mut objects: Vec<Object> = bodies.map(|it| Object::of(&it)).collect();
        objects.extend(self.debris().map(ScriptedHazard::object));
        for drive in &mut self.drives {
            if drive.vehicle().is_on_the_road() {
                drive.keep_proxy_abreast(routes, traffic, constraints);
            } else if drive.vehicle().is_waiting_to_start()
                && clock.every(START_RETRY_S)
                && drive.try_to_set_out(&objects, environment, traffic)
            {
                objects.push(drive.vehicle().object());
            }
        }
        let world = World {
            network: routes.network(),
            buildings: self
                .buildings
                .get_or_insert_with(|| Buildings::new(traffic.network().clone())),
            objects: &objects,
            conditions,
            time_s: clock.time_s(),
        };
        self.drives
            .par_iter_mut()
            .filter(|it| it.vehicle().is_on_the_road())
            .for_each(|it| it.step(&world, environment, traffic, constraints));
        for drive in &mut self.drives {
            drive.pace_proxy(traffic, clock.step_s());
        }
        self.step_hazards(
            routes.network(),
            &objects,
            conditions.grip(),
            clock.step_s(),
        );
        for object in self.without_reservations() {
            obstructions::constrain_for(&object, traffic, constraints);
        }
    }
}
