//! Runs a simulation against the wall clock, on a thread of its own.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::autonomy::{Controls, DriveView};
use super::output::{Memory, Readings};
use super::{BodyState, Frame, Report, Settings, Simulation, Watch};
use crate::document::{Demand, Document, Mode, TestDrive, Vehicle};
use crate::geometry::{Bounds, Point};
use crate::network::{Aspect, GroupId, Network, Plan};

/// Readings are copied for the window this often.
const READING_PERIOD: Duration = Duration::from_millis(500);

/// The streets of a newly opened project are filled for no longer than this before it is shown.
const WARM_UP_WAIT: Duration = Duration::from_millis(700);

/// A frame is published at least this often, even if the simulation cannot keep up.
const LONGEST_BURST: Duration = Duration::from_millis(50);
/// It is published no more often than this.
const SHORTEST_WAIT: Duration = Duration::from_millis(8);

/// An edit waits this long for its routing tables. After that, traffic goes on over the old network
/// until they are made.
const PREPARING_WAIT: Duration = Duration::from_millis(100);

pub enum Order {
    /// Begin again, with another project.
    Open(Arc<Network>, Document),
    Edit(Arc<Network>, Document),
    SetDemand(Demand),
    /// Simulated seconds for each real one. 0 is paused.
    SetSpeed(f64),
    Attend(Attention),
    /// In place of the last test drive.
    Drive(TestDrive),
    StopDriving,
    #[cfg(test)]
    Fail,
}

/// What the user is looking at.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Attention {
    pub agent: Option<u64>,
    pub wants_readings: bool,
    /// Of a manual driver.
    pub keys: Controls,
    /// Beyond it, vehicles move by cells.
    pub detailed_area: Option<Bounds>,
}

/// The two newest frames. The view glides from one to the other until the next is due.
#[derive(Clone)]
pub struct Snapshot {
    frames: [Arc<Frame>; 2],
    published: Instant,
    glide: Duration,
    pub report: Report,
    pub watch: Option<Arc<Watch>>,
    pub readings: Arc<Readings>,
    read: Instant,
    pub drive: Option<Arc<DriveView>>,
    /// How many projects had been opened. Frames of an earlier one are not published.
    openings: u64,
}

impl Snapshot {
    fn empty(openings: u64) -> Self {
        Self {
            frames: Default::default(),
            published: Instant::now(),
            glide: SHORTEST_WAIT,
            report: Report::default(),
            watch: None,
            readings: Arc::default(),
            read: Instant::now(),
            drive: None,
            openings,
        }
    }

    pub fn time_s(&self) -> f64 {
        self.frames[1].time_s
    }

    /// What a movement or a crossing shows now.
    pub fn aspect(&self, plan: &Plan, group: GroupId) -> Aspect {
        self.frames[1].signals.aspect(plan, group, self.time_s())
    }

    pub fn time_in_cycle_s(&self, plan: &Plan) -> f64 {
        self.frames[1].signals.time_in_cycle_s(plan, self.time_s())
    }

    pub fn rescues(&self) -> &[Point] {
        &self.frames[1].rescues
    }

    pub fn agents(&self) -> impl Iterator<Item = BodyState> {
        let t = self
            .published
            .elapsed()
            .div_duration_f64(self.glide)
            .min(1.0);
        self.frames[1].since(&self.frames[0], t)
    }
}

/// The handle to the thread, which ends when this is dropped.
pub struct Runner {
    orders: Sender<Order>,
    latest: Arc<Mutex<Snapshot>>,
    thread: JoinHandle<()>,
}

impl Runner {
    /// `changed` is called when an order has changed what there is to see.
    pub fn spawn(changed: impl Fn() + Send + 'static) -> Self {
        let (orders, inbox) = mpsc::channel();
        let latest = Arc::new(Mutex::new(Snapshot::empty(0)));
        let worker = Worker {
            simulation: None,
            edit: None,
            attention: Attention::default(),
            test_trip: Default::default(),
            speed: 1.0,
            due_s: 0.0,
            openings: 0,
            latest: latest.clone(),
        };
        Self {
            orders,
            latest,
            thread: thread::spawn(move || worker.run(&inbox, changed)),
        }
    }

    pub fn send(&self, order: Order) {
        if matches!(order, Order::Open(..)) {
            let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
            *latest = Snapshot::empty(latest.openings + 1);
        }
        // If the thread has gone, `has_failed` says so.
        let _ = self.orders.send(order);
    }

    pub fn has_failed(&self) -> bool {
        self.thread.is_finished()
    }

    pub fn snapshot(&self) -> Snapshot {
        self.latest
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }
}

struct Worker {
    simulation: Option<Simulation>,
    /// The newest edit, and what tells that its routing tables are made.
    edit: Option<(Arc<Network>, Document, Receiver<()>)>,
    attention: Attention,
    /// The test drive begins again when either changes.
    test_trip: (Vec<Point>, Vehicle),
    speed: f64,
    /// The simulated time that the wall clock has reached.
    due_s: f64,
    openings: u64,
    latest: Arc<Mutex<Snapshot>>,
}

impl Worker {
    fn run(mut self, inbox: &Receiver<Order>, changed: impl Fn()) {
        let mut checked = Instant::now();
        loop {
            if self.take_the_edit(Duration::ZERO) {
                checked = Instant::now();
                changed();
            }
            let order = match self
                .until_next_step()
                .or(self.edit.is_some().then_some(LONGEST_BURST))
            {
                Some(wait) => inbox.recv_timeout(wait),
                None => inbox.recv().map_err(RecvTimeoutError::from),
            };
            self.due_s += std::mem::replace(&mut checked, Instant::now())
                .elapsed()
                .as_secs_f64()
                * self.speed;
            match order {
                Ok(order) => {
                    self.obey(order);
                    checked = Instant::now();
                    changed();
                }
                Err(RecvTimeoutError::Timeout) => self.catch_up(),
                Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    }

    fn until_next_step(&self) -> Option<Duration> {
        let simulation = self.simulation.as_ref().filter(|_| self.speed > 0.0)?;
        let ahead_s = (simulation.time_s() - self.due_s).max(0.0);
        Some(Duration::from_secs_f64(ahead_s / self.speed).max(SHORTEST_WAIT))
    }

    fn obey(&mut self, order: Order) {
        self.openings += u64::from(matches!(order, Order::Open(..)));
        match (order, &mut self.simulation) {
            #[cfg(test)]
            (Order::Fail, _) => panic!("a test asks for a fault"),
            (Order::SetSpeed(speed), _) => self.speed = speed,
            (Order::SetDemand(demand), Some(simulation)) => simulation.set_demand(demand),
            (Order::Drive(setup), Some(simulation)) => {
                simulation.drive_anew(&setup);
                self.publish(None);
            }
            (Order::StopDriving, Some(simulation)) => {
                simulation.stop_drive();
                self.publish(None);
            }
            (Order::SetDemand(_) | Order::Drive(_) | Order::StopDriving, None) => {}
            (Order::Attend(attention), _) => {
                let before = std::mem::replace(&mut self.attention, attention);
                if (before.agent, before.wants_readings)
                    != (attention.agent, attention.wants_readings)
                {
                    self.publish(None);
                }
            }
            (Order::Edit(network, document), Some(_)) => {
                let (done, is_done) = mpsc::channel();
                let prepared = network.clone();
                let demand = document.demand.clone();
                thread::spawn(move || {
                    Mode::ALL
                        .into_iter()
                        .filter(|&mode| demand.per_hour[mode] > 0.0)
                        .for_each(|mode| prepared.prepare_routing(mode));
                    done.send(())
                });
                self.edit = Some((network, document, is_done));
                self.take_the_edit(PREPARING_WAIT);
            }
            (Order::Open(network, document) | Order::Edit(network, document), _) => {
                let mut simulation = Simulation::new(network, &document, Settings::default());
                let began = Instant::now();
                simulation.measure(Memory::Recent, &document.counters);
                simulation.warm_up(&document, || began.elapsed() < WARM_UP_WAIT);
                simulation.drive_anew(&document.test_drive);
                self.test_trip = (document.test_drive.stops, document.test_drive.vehicle);
                self.due_s = simulation.time_s();
                self.simulation = Some(simulation);
                self.edit = None;
                self.publish(None);
            }
        }
    }

    /// Says whether there was one that was ready in time.
    fn take_the_edit(&mut self, wait: Duration) -> bool {
        let ready = self
            .edit
            .take_if(|edit| edit.2.recv_timeout(wait) != Err(RecvTimeoutError::Timeout));
        let Some(((network, document, _), simulation)) = ready.zip(self.simulation.as_mut()) else {
            return false;
        };
        simulation.edit_and_use_new_roads(network, &document);
        let test_trip = (
            document.test_drive.stops.clone(),
            document.test_drive.vehicle,
        );
        if std::mem::replace(&mut self.test_trip, test_trip) != self.test_trip {
            simulation.drive_anew(&document.test_drive);
        }
        self.publish(None);
        true
    }

    fn catch_up(&mut self) {
        let Some(simulation) = self.simulation.as_mut().filter(|_| self.speed > 0.0) else {
            return;
        };
        let began = Instant::now();
        simulation.set_detailed_area(self.attention.detailed_area);
        simulation.press_keys(self.attention.keys);
        let from_s = simulation.time_s();
        while simulation.time_s() <= self.due_s && began.elapsed() < LONGEST_BURST {
            simulation.step();
        }
        // Time that could not be simulated is dropped, not owed.
        self.due_s = self.due_s.min(simulation.time_s());
        let covered = Duration::from_secs_f64((simulation.time_s() - from_s) / self.speed);
        if !covered.is_zero() {
            self.publish(Some(covered.max(began.elapsed())));
        }
    }

    fn publish(&self, glide: Option<Duration>) {
        let Some(simulation) = &self.simulation else {
            return;
        };
        let frame = Arc::new(simulation.frame());
        let report = simulation.report();
        let watch = self
            .attention
            .agent
            .and_then(|id| simulation.watch(id))
            .map(Arc::new);
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        if latest.openings != self.openings {
            return;
        }
        let earlier = if glide.is_some() {
            latest.frames[1].clone()
        } else {
            frame.clone()
        };
        let is_due = self.attention.wants_readings
            && (glide.is_none() || latest.read.elapsed() > READING_PERIOD);
        let (readings, read) = simulation.readings().filter(|_| is_due).map_or_else(
            || (latest.readings.clone(), latest.read),
            |it| (Arc::new(it.clone()), Instant::now()),
        );
        *latest = Snapshot {
            drive: simulation.drive_view(latest.drive.as_deref()).map(Arc::new),
            readings,
            read,
            frames: [earlier, frame],
            published: Instant::now(),
            glide: glide.unwrap_or(SHORTEST_WAIT),
            report,
            watch,
            openings: self.openings,
        };
    }
}
