//! What the window is told of the first test drive.

use std::sync::Arc;

use super::test_drives::TestDrives;
use crate::document::Hazard;
use crate::sim::autonomy::log::{Record, Status, Summary};
use crate::sim::autonomy::planning::Plan;
use crate::sim::autonomy::sensing::Scan;

pub struct DriveView {
    /// The vehicle's id in the frames.
    pub id: u64,
    pub status: Status,
    pub latest: Option<Record>,
    pub plan: Option<Plan>,
    pub scans: Vec<Scan>,
    /// Debris and potholes, both placed and scattered.
    pub debris: Vec<Hazard>,
    /// There is one once the drive is over.
    pub log: Option<Arc<(Summary, Vec<Record>)>>,
}

impl DriveView {
    /// The log is shared with the `last` view, if that has it.
    pub(in crate::sim) fn of(drives: &TestDrives, last: Option<&DriveView>) -> Option<DriveView> {
        let vehicle = drives.first_vehicle()?;
        let mut view = DriveView {
            id: vehicle.state().id,
            status: vehicle.status(),
            latest: vehicle.records().last().cloned(),
            plan: None,
            scans: Vec::new(),
            debris: drives.debris().map(|it| it.hazard()).collect(),
            log: None,
        };
        view.log = last
            .filter(|it| it.id == view.id)
            .and_then(|it| it.log.clone());
        if view.status == Status::UnderWay {
            view.plan = vehicle.latest_plan().cloned();
            view.scans = vehicle.scans().cloned().collect();
        } else if view.log.is_none() {
            view.log = Some(Arc::new((vehicle.summary(), vehicle.records().to_vec())));
        }
        Some(view)
    }
}
