//! The trajectory CSV: a row for every agent at every sample time.

use std::io::{self, Write};

use crate::geometry::wrap_angle;
use crate::sim::{BodyState, Frame, Simulation};

const HEADER: &str = "time_s,id,mode,x_m,y_m,z_m,heading_rad,speed_ms,length_m,width_m";

/// Times closer than this are the same time.
const SAME_TIME_S: f64 = 1e-6;

pub struct Recorder<'a> {
    out: &'a mut dyn Write,
    sample_s: f64,
    samples: u64,
}

impl<'a> Recorder<'a> {
    pub fn new(out: &'a mut dyn Write, sample_s: f64) -> io::Result<Self> {
        writeln!(out, "{HEADER}")?;
        Ok(Self {
            out,
            sample_s,
            samples: 1,
        })
    }

    fn next_s(&self) -> f64 {
        self.samples as f64 * self.sample_s
    }

    /// Steps the simulation, and writes the samples that fall within the step. Those between its
    /// two ends are interpolated.
    pub fn step(&mut self, simulation: &mut Simulation, step_s: f64) -> io::Result<()> {
        let end_s = simulation.time_s() + step_s;
        let before = if self.next_s() < end_s - SAME_TIME_S {
            simulation.frame()
        } else {
            Frame::default()
        };
        simulation.step();
        if self.next_s() > end_s + SAME_TIME_S {
            return Ok(());
        }
        let after = simulation.frame();
        while self.next_s() <= end_s + SAME_TIME_S {
            let time_s = self.next_s();
            for agent in after.since(&before, (1.0 - (end_s - time_s) / step_s).min(1.0)) {
                self.write(time_s, &agent)?;
            }
            self.samples += 1;
        }
        Ok(())
    }

    fn write(&mut self, time_s: f64, agent: &BodyState) -> io::Result<()> {
        let BodyState {
            id,
            mode,
            pose,
            z_m,
            speed_ms,
            body,
            ..
        } = agent;
        writeln!(
            self.out,
            "{time_s:.3},{id},{},{:.3},{:.3},{z_m:.3},{:.4},{speed_ms:.3},{:.2},{:.2}",
            mode.name(),
            pose.position.x,
            pose.position.y,
            wrap_angle(pose.heading_rad),
            body.length_m,
            body.width_m
        )
    }
}
