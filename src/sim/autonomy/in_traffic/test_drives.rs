//! All the test drives of a simulation: how they begin and end, and their phase of the step.

use std::ops::Range;
use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use rayon::prelude::*;

use super::drive::Drive;
use super::lane_blockages::LaneBlockages;
use crate::document::{Document, MAX_COORDINATE_M, TestDrive};
use crate::geometry::Point;
use crate::network::Network;
use crate::sim::agent::AgentId;
use crate::sim::autonomy::hazards::{Scene, ScriptedHazard, scatter};
use crate::sim::autonomy::log::{Record, Status, Summary};
use crate::sim::autonomy::object::Object;
use crate::sim::autonomy::sensing::Buildings;
use crate::sim::autonomy::vehicle::{PLANNING_S, TestVehicle, World};
use crate::sim::{AgentState, Simulation};

/// Test vehicles and hazards have ids from here on, which no trip reaches. Their lower 32 bits
/// differ from the trips' too.
const FIRST_ID: u64 = 0xFFFF_0000_0000 | 1 << 31;

/// A hazard's script starts when the test vehicle is a time away that is drawn from this range.
const LEAD_TIMES_S: Range<f64> = 2.2..3.0;

/// A vehicle that has not set out looks for room at this interval.
const START_RETRY_S: f64 = 0.5;

#[derive(Default)]
pub struct TestDrives {
    drives: Vec<Drive>,
    hazards: Vec<ScriptedHazard>,
    /// Indexed once they are needed.
    buildings: Option<Buildings>,
    pub(super) blockages: LaneBlockages,
    ids_given: u64,
}

impl TestDrives {
    /// The test vehicles and the scripted road users that are on the road.
    pub(in crate::sim) fn states(&self) -> impl Iterator<Item = AgentState> {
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

    fn on_the_road(&self) -> impl Iterator<Item = &TestVehicle> {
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
}

impl Simulation {
    /// Sends a test vehicle from one place to another, with the vehicle, the sensors and the
    /// hazards that `document` has.
    pub fn test_drive(
        &mut self,
        document: &Document,
        from: impl Into<Point>,
        to: impl Into<Point>,
    ) {
        let stops: Vec<Point> = [from.into(), to.into()]
            .into_iter()
            .filter(|it| it.abs().cmple(Point::splat(MAX_COORDINATE_M)).all())
            .collect();
        self.begin_drive(&TestDrive {
            stops,
            ..document.test_drive.clone()
        });
    }

    /// How many test vehicles have set out and not yet finished.
    pub fn test_vehicles(&self) -> usize {
        self.proving.on_the_road().count()
    }

    /// Adds a test vehicle, which sets out as soon as there is room, and its hazards. All scripts
    /// wait for the first vehicle that was added.
    pub(crate) fn begin_drive(&mut self, setup: &TestDrive) {
        let id = AgentId(self.proving.fresh_id());
        let mut vehicle = TestVehicle::new(
            id.0,
            setup.clone(),
            self.trips.conditions(),
            self.settings.seed,
        );
        let mut random = Pcg32::seed_from_u64(self.settings.seed ^ id.0);
        let scattered = match self.first_route(id, &vehicle) {
            Some(route) => scatter(&self.network, &route, setup.hazards_per_km, &mut random),
            None => {
                vehicle.finish(Status::NoRoute);
                Vec::new()
            }
        };
        for &hazard in setup.hazards.iter().chain(&scattered) {
            let id = self.proving.fresh_id();
            let lead_s = random.random_range(LEAD_TIMES_S);
            self.proving
                .hazards
                .extend(ScriptedHazard::new(&self.network, hazard, id, lead_s));
        }
        self.proving.drives.push(Drive::new(id, vehicle));
    }

    /// Takes the test vehicles and their hazards off the road.
    #[cfg(feature = "gui")]
    pub(crate) fn end_drives(&mut self) {
        self.proving.hazards.clear();
        for mut drive in std::mem::take(&mut self.proving.drives) {
            self.remove_proxy(drive.stop());
        }
    }

    /// The first drive is over where it is, and its log is kept.
    #[cfg(feature = "gui")]
    pub(crate) fn stop_drive(&mut self) {
        if let Some(drive) = self.proving.drives.first_mut()
            && drive.vehicle().status() == Status::UnderWay
        {
            let proxy = drive.stop();
            self.proving.dismiss_road_users();
            self.remove_proxy(proxy);
        }
    }

    #[cfg(feature = "gui")]
    pub(crate) fn press_keys(&mut self, keys: crate::sim::autonomy::dynamics::Controls) {
        for drive in &mut self.proving.drives {
            drive.press_keys(keys);
        }
    }

    pub(crate) fn is_test_driving(&self) -> bool {
        self.proving
            .drives
            .iter()
            .any(|it| it.vehicle().status() == Status::UnderWay)
    }

    /// Of the first test vehicle.
    pub(crate) fn drive_log(&self) -> Option<(Summary, &[Record])> {
        let vehicle = self.proving.first_vehicle()?;
        Some((vehicle.summary(), vehicle.records()))
    }

    /// Carries the test drives over an edit.
    pub(in crate::sim) fn revise_drives(&mut self, network: &Arc<Network>, document: &Document) {
        let TestDrives {
            drives,
            hazards,
            buildings,
            ..
        } = &mut self.proving;
        for drive in drives {
            drive.revise(&document.test_drive, document.demand.conditions);
        }
        if buildings.take_if(|it| !it.are_of(network)).is_some() {
            *hazards = hazards
                .iter()
                .filter_map(|it| it.carried_to(network))
                .collect();
        }
    }

    /// Comes before the other vehicles move, so that each proxy goes with them to where its test
    /// vehicle now is.
    pub(in crate::sim) fn move_test_vehicles(&mut self) {
        if !self.is_test_driving() {
            return;
        }
        let mut objects: Vec<Object> = self.states().map(|it| Object::of(&it)).collect();
        objects.extend(self.proving.debris().map(ScriptedHazard::object));
        let mut all = std::mem::take(&mut self.proving);
        for drive in &mut all.drives {
            if drive.vehicle().is_on_the_road() {
                self.keep_proxy_abreast(drive);
            } else if drive.vehicle().is_waiting_to_start()
                && self.every(START_RETRY_S)
                && self.try_to_set_out(drive, &objects)
            {
                objects.push(drive.vehicle().object());
            }
        }
        let conditions = self.trips.conditions();
        let world = World {
            network: &self.network,
            buildings: all
                .buildings
                .get_or_insert_with(|| Buildings::new(self.network.clone())),
            objects: &objects,
            conditions,
            time_s: self.time_s(),
        };
        // The allowance keeps rounding from adding a step to the interval.
        let is_planning_step = self.every(PLANNING_S - 1e-9);
        all.drives
            .par_iter_mut()
            .filter(|it| it.vehicle().is_on_the_road())
            .for_each(|it| self.step_drive(it, &world, is_planning_step));
        for drive in &mut all.drives {
            self.pace_proxy(drive);
        }
        all.step_hazards(
            &self.network,
            &objects,
            conditions.grip(),
            self.settings.step_s,
        );
        self.proving = all;
        for object in self.proving.without_reservations() {
            self.warn_of_blockage(&object);
        }
    }
}
