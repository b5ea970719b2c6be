//! A near miss: two who would have touched within a second, had both kept their speed along their
//! ways.

use std::collections::VecDeque;

use rayon::prelude::*;

use super::{MOST_INCIDENTS, keep_latest};
use crate::document::Mode;
use crate::geometry::{Grid, Point};
use crate::sim::Simulation;
use crate::sim::agent::Agent;
use crate::sim::models::Hull;

const AHEAD_S: [f64; 4] = [0.25, 0.5, 0.75, 1.0];

/// Those who close more slowly than this would come to no harm.
const HARMFUL_MS: f64 = 2.5;

/// Holds what anyone covers in that time.
const CELL_M: f64 = 40.0;
const OTHER_LEVEL_M: f64 = 2.5;

/// One pair is counted once in this time.
const ONCE_S: f64 = 10.0;

#[derive(Clone, Copy)]
pub struct NearMiss {
    pub position: Point,
    pub modes: [Mode; 2],
    ids: [u64; 2],
    time_s: f64,
}

struct Mover<'a> {
    id: u64,
    hull: Hull,
    z_m: f64,
    /// One on a lane follows it. The others go straight on.
    agent: Option<&'a Agent>,
}

impl Mover<'_> {
    fn after(&self, simulation: &Simulation, time_s: f64) -> Hull {
        let Some(agent) = self.agent else {
            return Hull {
                centre: self.hull.centre + self.hull.velocity * time_s,
                ..self.hull
            };
        };
        let pose = agent
            .vertex_at(
                &simulation.network,
                agent.journey.odometer_m + agent.speed_ms * time_s,
            )
            .pose;
        Hull {
            centre: pose.position,
            axis: pose.direction(),
            ..self.hull
        }
    }

    fn threatens(&self, other: &Self, simulation: &Simulation) -> bool {
        let closing_ms = self.hull.velocity.distance(other.hull.velocity);
        let reach_m = closing_ms + self.hull.half_m().length() + other.hull.half_m().length();
        closing_ms > HARMFUL_MS
            && self.hull.centre.distance(other.hull.centre) < reach_m
            && (self.z_m - other.z_m).abs() < OTHER_LEVEL_M
            && AHEAD_S.iter().any(|&time_s| {
                self.after(simulation, time_s)
                    .touches(&other.after(simulation, time_s))
            })
    }
}

pub fn look(simulation: &Simulation, found: &mut VecDeque<NearMiss>) {
    let on_lanes = simulation
        .agents
        .iter()
        .map(|(_, agent)| (simulation.state(agent), Some(agent)));
    let movers: Vec<Mover> = on_lanes
        .chain(simulation.walker_states().map(|it| (it, None)))
        .map(|(state, agent)| Mover {
            id: state.id,
            hull: state.hull(),
            z_m: state.z_m,
            agent,
        })
        .collect();
    let (grid, time_s) = (
        Grid::of_many(CELL_M, movers.par_iter().map(|it| (it.hull.centre, it))),
        simulation.time_s(),
    );
    // Each pair is looked at from the faster of the two.
    for own in movers.iter().filter(|it| {
        it.hull.kind.mode() != Mode::Walk && it.hull.velocity.length() > HARMFUL_MS / 2.0
    }) {
        let is_slower = |other: &Mover| {
            (other.hull.velocity.length_squared(), other.id)
                < (own.hull.velocity.length_squared(), own.id)
        };
        for other in grid
            .near(own.hull.centre)
            .filter(|other| is_slower(other) && own.threatens(other, simulation))
        {
            let ids = [own.id.min(other.id), own.id.max(other.id)];
            if !found
                .iter()
                .rev()
                .take_while(|it| it.time_s > time_s - ONCE_S)
                .any(|it| it.ids == ids)
            {
                let modes = [own, other].map(|it| it.hull.kind.mode());
                keep_latest(
                    found,
                    NearMiss {
                        position: other.hull.centre,
                        modes,
                        ids,
                        time_s,
                    },
                    MOST_INCIDENTS,
                );
            }
        }
    }
}
