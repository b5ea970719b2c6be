//! What the window is told of the test drive.

use std::sync::Arc;

use super::chassis::Controls;
use super::log::{Record, Status, Summary};
use super::planner::Plan;
use super::sensors::Scan;
use crate::document::{Hazard, HazardKind};
use crate::sim::Simulation;

pub struct DriveView {
    /// Among the agents.
    pub id: u64,
    pub status: Status,
    pub latest: Option<Record>,
    pub plan: Option<Plan>,
    pub scans: Vec<Scan>,
    /// Placed and scattered.
    pub debris: Vec<Hazard>,
    /// Once it is over.
    pub log: Option<Arc<(Summary, Vec<Record>)>>,
}

impl Simulation {
    /// The log is shared with the `last` view, if that has it.
    pub(crate) fn drive_view(&self, last: Option<&DriveView>) -> Option<DriveView> {
        let drive = self.proving.drives.first()?;
        let (known, is_over) = (
            last.filter(|it| it.id == drive.id.0)
                .and_then(|it| it.log.clone()),
            drive.status != Status::UnderWay,
        );
        Some(DriveView {
            id: drive.id.0,
            status: drive.status,
            latest: drive.records.last().cloned(),
            plan: drive.plan.clone().filter(|_| !is_over),
            scans: drive
                .perception
                .channels
                .iter()
                .filter(|_| !is_over)
                .map(|it| it.scan.clone())
                .collect(),
            debris: self
                .proving
                .actors
                .iter()
                .map(|it| it.hazard)
                .filter(|it| matches!(it.kind, HazardKind::Debris | HazardKind::Pothole))
                .collect(),
            log: known.or_else(|| {
                is_over
                    .then(|| self.drive_log())
                    .flatten()
                    .map(|(summary, records)| Arc::new((summary, records.to_vec())))
            }),
        })
    }

    pub(crate) fn press_keys(&mut self, keys: Controls) {
        self.proving.drives.iter_mut().for_each(|it| it.keys = keys);
    }

    /// The drive is over where it is, and its log is kept.
    pub(crate) fn stop_drive(&mut self) {
        if let Some(drive) = self
            .proving
            .drives
            .first_mut()
            .filter(|it| it.status == Status::UnderWay)
        {
            drive.status = Status::Stopped;
            let seat = drive.seat.take();
            self.proving.actors.retain(|it| it.state().is_none());
            self.leave_seat(seat);
        }
    }
}
