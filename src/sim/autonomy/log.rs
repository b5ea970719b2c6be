//! What is kept of a test drive, and its worst moments.

use serde::Serialize;

use super::dynamics::{Chassis, Controls, Target};
use super::object::Class;
use crate::geometry::Point;

/// Clearance is not measured beyond this.
pub const MAX_CLEARANCE_M: f64 = 50.0;

/// Harder braking is worth the designer's notice.
const HARD_BRAKING_MS2: f64 = 4.2;
/// Harder cornering is worth the designer's notice.
const HARD_CORNERING_MS2: f64 = 4.5;
/// A smaller clearance is a close pass.
const CLOSE_M: f64 = 0.5;
/// Up to this speed, neither hard braking nor a close pass counts.
const CRAWLING_MS: f64 = 3.0;

/// Moments of one kind that are nearer together than this are one.
const APART_M: f64 = 40.0;
/// A summary lists no more.
const MOST_MOMENTS: usize = 12;

/// The states of Best's figure 3.2.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Behaviour {
    #[default]
    Starting,
    Driving,
    TurningLeft,
    TurningRight,
    MergingLeft,
    MergingRight,
    /// For a signal, a sign, or someone who goes first.
    Stopping,
    Evading,
    Manual,
}

#[derive(Clone, Debug)]
pub struct Record {
    pub time_s: f64,
    pub distance_m: f64,
    pub chassis: Chassis,
    pub behaviour: Behaviour,
    pub target: Target,
    pub controls: Controls,
    /// The true gap to the nearest body.
    pub clearance_m: f64,
    /// The id, the class and the estimated position of each tracked object.
    pub detections: Vec<(u64, Class, Point)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Trouble {
    Collision,
    GaveUp,
    HardBraking,
    HardCornering,
    ClosePass,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Moment {
    pub kind: Trouble,
    pub position: Point,
    pub distance_m: f64,
    /// An acceleration or a gap, or else the speed.
    pub value: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    UnderWay,
    Arrived,
    NoRoute,
    /// It has got nowhere for minutes.
    GaveUp,
    /// By the user.
    #[cfg(feature = "gui")]
    Stopped,
}

#[derive(Clone, Debug, Serialize)]
pub struct Summary {
    pub arrived: bool,
    pub status: Status,
    pub time_s: f64,
    pub length_m: f64,
    pub collisions: usize,
    pub min_clearance_m: f64,
    /// The gravest first.
    pub worst: Vec<Moment>,
}

impl Behaviour {
    pub fn name(self) -> &'static str {
        match self {
            Self::Starting => "starting",
            Self::Driving => "driving",
            Self::TurningLeft => "turning left",
            Self::TurningRight => "turning right",
            Self::MergingLeft => "merging left",
            Self::MergingRight => "merging right",
            Self::Stopping => "stopping",
            Self::Evading => "evading",
            Self::Manual => "manual",
        }
    }
}

impl Record {
    fn troubles(&self, gave_up: bool) -> impl Iterator<Item = Moment> {
        let speed_ms = self.chassis.speed_ms();
        let ahead_ms2 = self.chassis.acceleration_ms2.x;
        let left_ms2 = self.chassis.acceleration_ms2.y;
        let all = [
            (self.clearance_m <= 0.0, Trouble::Collision, speed_ms),
            (gave_up, Trouble::GaveUp, speed_ms),
            (
                -ahead_ms2 > HARD_BRAKING_MS2 && speed_ms > CRAWLING_MS,
                Trouble::HardBraking,
                -ahead_ms2,
            ),
            (
                left_ms2.abs() > HARD_CORNERING_MS2,
                Trouble::HardCornering,
                left_ms2.abs(),
            ),
            (
                (1e-9..CLOSE_M).contains(&self.clearance_m) && speed_ms > CRAWLING_MS,
                Trouble::ClosePass,
                self.clearance_m,
            ),
        ];
        all.into_iter()
            .filter(|it| it.0)
            .map(|(_, kind, value)| Moment {
                kind,
                position: self.chassis.pose.position,
                distance_m: self.distance_m,
                value,
            })
    }
}

impl Summary {
    pub fn of(records: &[Record], status: Status, collisions: usize) -> Self {
        let troubles = records.iter().enumerate().flat_map(|(place, it)| {
            it.troubles(status == Status::GaveUp && place + 1 == records.len())
        });
        let mut moments: Vec<Moment> = troubles.collect();
        let severity = |it: &Moment| {
            if it.kind == Trouble::ClosePass {
                -it.value
            } else {
                it.value
            }
        };
        moments.sort_by(|a, b| {
            (a.kind as u8)
                .cmp(&(b.kind as u8))
                .then(severity(b).total_cmp(&severity(a)))
        });
        let mut worst: Vec<Moment> = Vec::new();
        for moment in moments {
            if worst.len() < MOST_MOMENTS
                && !worst.iter().any(|it| {
                    it.kind == moment.kind && (it.distance_m - moment.distance_m).abs() < APART_M
                })
            {
                worst.push(moment);
            }
        }
        Self {
            arrived: status == Status::Arrived,
            status,
            time_s: records
                .last()
                .map_or(0.0, |it| (1000.0 * it.time_s).round() / 1000.0),
            length_m: records.last().map_or(0.0, |it| it.distance_m),
            collisions,
            min_clearance_m: records
                .iter()
                .map(|it| it.clearance_m)
                .fold(MAX_CLEARANCE_M, f64::min),
            worst,
        }
    }
}
