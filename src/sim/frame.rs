//! An immutable picture of all agents at one time.

use super::Simulation;
use super::agent::Agent;
use super::lights::Lights;
use super::models::Hull;
use super::overtaking::Phase;
use crate::document::{Mode, Structure};
use crate::geometry::{Point, Pose};
use crate::network::{Body, Kind, Role};

/// A driver indicates from this distance, for a turn of at least this angle.
const INDICATE_M: f64 = 30.0;
const INDICATED_TURN_RAD: f64 = 0.7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Indicator {
    Off,
    Left,
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AgentState {
    pub id: u64,
    pub mode: Mode,
    pub kind: Kind,
    pub pose: Pose,
    pub z_m: f64,
    /// Of the way under it.
    pub grade: f64,
    pub speed_ms: f64,
    pub body: Body,
    /// The highest layer that any part of the body is on.
    pub layer: i8,
    pub structure: Structure,
    pub braking: bool,
    pub indicator: Indicator,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frame {
    pub time_s: f64,
    /// In order of id.
    pub agents: Vec<AgentState>,
    pub lights: Lights,
    pub rescues: Vec<Point>,
}

impl AgentState {
    pub(super) fn hull(&self) -> Hull {
        let velocity = self.pose.direction() * self.speed_ms;
        match self.mode {
            Mode::Walk => Hull::walker(self.pose.position, velocity),
            _ => Hull::new(self.kind, self.body, self.pose, velocity),
        }
    }
}

impl Frame {
    /// The agents of this frame, moved back towards where they were in `earlier`: all the way at
    /// `t` = 0, and not at all at 1.
    pub fn since<'a>(&'a self, earlier: &'a Frame, t: f64) -> impl Iterator<Item = AgentState> {
        let mut before = earlier.agents.iter().peekable();
        self.agents.iter().map(move |&now| {
            while before.next_if(|then| then.id < now.id).is_some() {}
            before
                .next_if(|then| then.id == now.id)
                .map_or(now, |then| AgentState {
                    pose: then.pose.lerp(now.pose, t),
                    z_m: then.z_m + (now.z_m - then.z_m) * t,
                    speed_ms: then.speed_ms + (now.speed_ms - then.speed_ms) * t,
                    ..now
                })
        })
    }
}

impl Simulation {
    pub(crate) fn frame(&self) -> Frame {
        let mut agents: Vec<AgentState> = self.states().collect();
        agents.sort_unstable_by_key(|agent| agent.id);
        Frame {
            time_s: self.time_s(),
            agents,
            lights: self.lights.clone(),
            rescues: self.rescues.clone(),
        }
    }

    pub(super) fn states(&self) -> impl Iterator<Item = AgentState> {
        let on_lanes = self
            .agents
            .iter()
            .filter(|it| !it.1.is_proxy)
            .map(|(_, agent)| self.state(agent));
        on_lanes
            .chain(self.walker_states())
            .chain(self.proving.states())
    }

    pub(super) fn state(&self, agent: &Agent) -> AgentState {
        let vertex = agent.vertex(&self.network);
        let under_body = agent.journey.legs_within(agent.character.body.length_m);
        let pieces = under_body
            .iter()
            .map(|leg| self.network.piece_of(leg.link.track()));
        let (layer, structure) = pieces
            .map(|piece| piece.level_at(vertex.pose.position))
            .max()
            .unwrap_or((0, Structure::Ground));
        let height_m = |back_m: f64| {
            agent
                .journey
                .vertex(&self.network, agent.mode, agent.journey.odometer_m - back_m)
                .z_m
        };
        AgentState {
            id: agent.id.0,
            mode: agent.mode,
            kind: agent.character.kind,
            pose: vertex.pose,
            z_m: vertex.z_m,
            grade: height_m(0.0) - height_m(1.0),
            speed_ms: agent.speed_ms,
            body: agent.character.body,
            layer,
            structure,
            braking: agent.braking,
            indicator: self.indicator(agent),
        }
    }

    fn indicator(&self, agent: &Agent) -> Indicator {
        if let Some(change) = agent.change {
            return if change.left_m < 0.0 {
                Indicator::Left
            } else {
                Indicator::Right
            };
        }
        if let Some(pass) = agent.pass.filter(|it| it.phase != Phase::Beside) {
            return if (pass.phase == Phase::Leaving) == (self.network.drive().kerb_sign() < 0.0) {
                Indicator::Left
            } else {
                Indicator::Right
            };
        }
        let journey = &agent.journey;
        let ahead = journey.legs[journey.current..]
            .iter()
            .take_while(|leg| leg.from_m < journey.odometer_m + INDICATE_M);
        let turns = ahead
            .map(|leg| self.network.track_of(leg.link))
            .filter(|track| matches!(track.role, Role::Connector { .. }));
        let mut angles_rad = turns.map(|turn| turn.path.turn_rad());
        match angles_rad.find(|angle_rad| angle_rad.abs() > INDICATED_TURN_RAD) {
            Some(angle_rad) if angle_rad > 0.0 => Indicator::Left,
            Some(_) => Indicator::Right,
            None => Indicator::Off,
        }
    }
}
