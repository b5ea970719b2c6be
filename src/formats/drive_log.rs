//! The log of a test drive as CSV: a row for each planning step, with the vehicle's state, its
//! controls and what it detected.

use std::path::Path;

use super::{FileError, write_atomically};
use crate::geometry::wrap_angle;
use crate::sim::autonomy::Record;

const HEADER: &str = "time_s,distance_m,x_m,y_m,heading_rad,speed_ms,acceleration_ms2,lateral_acceleration_ms2,steering_rad,\
target_speed_ms,target_steering_rad,throttle,steering_effort,clearance_m,behaviour,detections";

pub fn write(path: &Path, records: &[Record]) -> Result<(), FileError> {
    write_atomically(path, |out| {
        writeln!(out, "{HEADER}")?;
        for Record {
            time_s,
            distance_m,
            chassis,
            behaviour,
            target,
            controls,
            clearance_m,
            detections,
        } in records
        {
            let position = chassis.pose.position;
            let felt = chassis.acceleration_ms2;
            let state = [
                *time_s,
                *distance_m,
                position.x,
                position.y,
                wrap_angle(chassis.pose.heading_rad),
                chassis.speed_ms(),
                felt.x,
                felt.y,
                chassis.steering_rad,
            ];
            for number in state.into_iter().chain([
                target.speed_ms,
                target.steering_rad,
                controls.throttle,
                controls.steering,
                *clearance_m,
            ]) {
                write!(out, "{number:.3},")?;
            }
            let detections: Vec<String> = detections
                .iter()
                .map(|(id, class, at)| format!("{} {id} {:.2} {:.2}", class.name(), at.x, at.y))
                .collect();
            writeln!(out, "{},{}", behaviour.name(), detections.join("|"))?;
        }
        Ok(())
    })
}
