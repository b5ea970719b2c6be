//! One vehicle or rider.

use smallvec::SmallVec;

use super::cells::Hop;
use super::character::Character;
use super::claims::Yield;
use super::journey::Journey;
use super::lane_change::{LaneChange, Wish};
use super::overtaking::Pass;
use super::store::Motion;
use super::sway::Sway;
use crate::document::Mode;
use crate::geometry::Vertex;
use crate::network::{LinkIndex, LinkKind, Network, TrackId};

/// Counts trips in the order of their request. Never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AgentId(pub u64);

#[derive(Clone, Debug)]
pub struct Agent {
    pub id: AgentId,
    pub mode: Mode,
    pub character: Character,
    pub journey: Journey,
    /// Those who are next ahead on the links that it has been granted.
    pub leaders: SmallVec<[Yield; 3]>,
    /// Those who come first at a conflict, until they have cleared it.
    pub yields: Vec<Yield>,
    pub trail: Option<Trail>,
    pub change: Option<LaneChange>,
    pub pass: Option<Pass>,
    /// Of a rider.
    pub sway: Option<Box<Sway>>,
    /// While it moves by cells.
    pub hop: Option<Hop>,
    pub speed_ms: f64,
    /// It holds a test vehicle's place, goes at the speed that it is given, and is no trip.
    pub is_proxy: bool,
    /// The reading at which it would touch someone who is not on its track, and the speed that such
    /// people allow it.
    pub stop_m: f64,
    pub most_ms: f32,
    pub braking: bool,
    /// A vehicle pays no heed to its gate until this time.
    pub asks_s: f64,
    /// Whether it is to ask once more from afar, because someone waits for the room in its berth.
    pub asks_early: bool,
    /// How long the current request for a grant has been refused.
    pub refused_s: f64,
    pub refusal: Option<Refusal>,
    /// Whether those who give way have been told that it wants its next passage.
    pub is_announced: bool,
    /// Whether the network has been edited since it chose its route.
    pub has_an_old_route: bool,
    /// The queues on its route, when it last found none better.
    pub accepted_s: f32,
    /// How long it is since the agent last made headway.
    pub stalled_s: f64,
    pub started_s: f64,
    pub delay_s: f64,
    /// What that was at its last grant.
    pub granted_delay_s: f64,
}

/// The bay that a vehicle has just left. It keeps its claim there for as long as the next in line
/// could reach its tail.
#[derive(Clone, Copy, Debug)]
pub struct Trail {
    pub track: TrackId,
    pub bay: LinkIndex,
    /// The readings at the start of the track, and at which the claim ends.
    pub zero_m: f64,
    pub until_m: f64,
}

/// Why an agent has not been let through its gate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    Signal,
    StopSign,
    /// For a gap in other traffic.
    Gap,
    /// In the next bay.
    Room,
}

/// What a move leaves to be done to the state that agents share.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    Left(LinkIndex),
    /// The leg whose encounters the atlas has in this range.
    Swept([u32; 2]),
    /// From this bay.
    ChangedLane(LinkIndex),
    Arrived,
    NearsItsGate,
    Wishes(Wish),
    WouldPass,
    IsPassing,
    IsStuck,
}

impl Agent {
    pub fn motion(&self) -> Motion {
        Motion::new(self.id, self.journey.odometer_m, self.speed_ms)
    }

    /// Reads what its next step will need from far off in memory. The result means nothing.
    pub fn far_reads(&self, motions: &[Motion]) -> f64 {
        let duties = [
            self.leaders.first(),
            self.leaders.last(),
            self.yields.first(),
        ]
        .into_iter()
        .flatten();
        let next_leg = self
            .journey
            .legs
            .get(self.journey.current + 1)
            .filter(|_| self.journey.leg().to_m < self.journey.odometer_m + self.speed_ms);
        duties
            .map(|it| motions[it.slot.get()].odometer_m)
            .sum::<f64>()
            + next_leg.map_or(0.0, |it| it.to_m + f64::from(it.exit_ms2))
            + self.character.driver.reaction_s
    }

    pub fn to_gate_m(&self) -> f64 {
        self.journey.gate_m() - self.journey.odometer_m
    }

    /// Of the body's centre.
    pub fn vertex(&self, network: &Network) -> Vertex {
        self.vertex_at(network, self.journey.odometer_m)
    }

    /// The same at another reading. A rider is taken to stay as far from their line as they are.
    pub fn vertex_at(&self, network: &Network, reading_m: f64) -> Vertex {
        let in_lane = || self.journey.vertex(network, self.mode, reading_m);
        match (&self.sway, self.change, self.pass) {
            (Some(sway), ..) => sway.body(network, &self.journey, reading_m),
            (_, Some(change), _) => change.bend(in_lane(), reading_m),
            (.., Some(pass)) => pass.bend(in_lane(), reading_m, network.drive().kerb_sign()),
            _ => in_lane(),
        }
    }

    /// Moves the odometer, and tells what is left behind.
    pub fn advance(&mut self, odometer_m: f64, mut tell: impl FnMut(Event)) {
        if let Some(change) = self.change.take_if(|it| odometer_m >= it.span_m[1]) {
            tell(Event::ChangedLane(change.bay));
        }
        let trail = &mut self.trail;
        self.journey.move_to(odometer_m, |leg| {
            if leg.kind == LinkKind::ConflictArea {
                tell(Event::Left(leg.index));
                if self.character.kind.is_long() {
                    tell(Event::Swept(leg.others));
                }
            } else {
                let left = Trail {
                    track: leg.link.track(),
                    bay: leg.index,
                    zero_m: leg.zero_m,
                    until_m: leg.claimed_until_m(&self.character),
                };
                trail
                    .replace(left)
                    .into_iter()
                    .for_each(|it| tell(Event::Left(it.bay)));
            }
        });
        if let Some(trail) = trail.take_if(|it| odometer_m >= it.until_m) {
            tell(Event::Left(trail.bay));
        }
        if self.journey.has_arrived() {
            tell(Event::Arrived);
        }
    }
}
