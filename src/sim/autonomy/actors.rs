//! Hazards on the road, and those who act out a trigger as the test vehicle nears (Best 3.5.1 and
//! 3.5.5).

use super::thing::{Class, Outline, Thing};
use crate::document::{Hazard, HazardKind, Mode, Structure};
use crate::geometry::{Point, Pose, smoothstep};
use crate::network::{Kind, Network, TrackId};
use crate::sim::AgentState;
use crate::sim::frame::Indicator;

/// A hazard belongs to a lane within this.
const REACH_M: f64 = 15.0;

/// One who acts comes on the scene this far ahead of the vehicle, and leaves it once as far behind
/// or after the time.
const ENTERING_M: f64 = 150.0;
const LONGEST_S: f64 = 180.0;

/// A car that is to brake comes in this far ahead in time, when the vehicle is the second figure
/// from the place.
const HEADWAY_S: [f64; 2] = [2.2, 8.0];

/// Whoever has stopped goes on after this long.
const STANDING_S: f64 = 8.0;

const RIDING_MS: f64 = 4.5;
const RIDER_ASIDE_M: f64 = 1.05;
const SWERVE_M: f64 = 1.5;
const CRAWLING_MS: f64 = 4.0;
const WALKING_MS: f64 = 1.4;
const DEBRIS_M: f64 = 0.6;

#[derive(Clone, Copy, PartialEq)]
enum Act {
    Offstage,
    Waiting,
    /// For so long.
    Acting(f64),
    Gone,
}

pub struct Actor {
    pub hazard: Hazard,
    id: u64,
    lane: TrackId,
    /// The trigger goes off when the vehicle is this long away.
    lead_s: f64,
    mark_m: f64,
    /// Along its lane, and from the middle of that towards the kerb.
    place_m: Point,
    speed_ms: f64,
    act: Act,
    present_s: f64,
    pose: Pose,
    z_m: f64,
    is_braking: bool,
}

/// What an actor takes notice of.
pub struct Cue<'a> {
    pub network: &'a Network,
    pub vehicle: &'a Thing,
    pub things: &'a [Thing],
    pub grip: f64,
    pub step_s: f64,
}

impl Actor {
    /// `None` if there is no lane near.
    pub fn new(network: &Network, hazard: Hazard, id: u64, lead_s: f64) -> Option<Self> {
        let lanes = network
            .tracks_within(
                crate::geometry::Bounds::around(hazard.at, REACH_M),
                Mode::Car,
            )
            .filter(|&it| network.piece_of(it).stretch().is_some());
        let nearest = lanes
            .map(|it| (it, network.track(it).path.nearest(hazard.at)))
            .map(|it| (it.1.pose.position.distance(hazard.at), it.0, it.1));
        let (_, lane, near) = nearest
            .filter(|it| it.0 < REACH_M)
            .min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))?;
        let kerb_m =
            network.carriageway_m(lane)?[usize::from(network.drive().kerb_sign() > 0.0)].abs();
        let (aside_m, speed_ms) = match hazard.kind {
            HazardKind::Debris | HazardKind::Pothole => (
                near.pose
                    .direction()
                    .perp_dot(hazard.at - near.pose.position)
                    * network.drive().kerb_sign(),
                0.0,
            ),
            HazardKind::WalkerStepsOut => (kerb_m + 0.3, 0.0),
            HazardKind::Cyclist | HazardKind::CyclistSwerves | HazardKind::CyclistStops => {
                (RIDER_ASIDE_M, RIDING_MS)
            }
            HazardKind::CarPullsOut | HazardKind::CarBlocksTheRoad => {
                (kerb_m + Kind::Car.body().length_m / 2.0 + 0.3, 0.0)
            }
            HazardKind::CarBrakes | HazardKind::SlowCar => (0.0, CRAWLING_MS),
        };
        let act = if matches!(hazard.kind, HazardKind::Debris | HazardKind::Pothole) {
            Act::Waiting
        } else {
            Act::Offstage
        };
        let mut actor = Self {
            hazard,
            id,
            lane,
            lead_s,
            mark_m: near.at_m,
            place_m: Point::new(near.at_m, aside_m),
            speed_ms,
            act,
            present_s: 0.0,
            pose: near.pose,
            z_m: near.z_m,
            is_braking: false,
        };
        actor.stand_at(network, actor.place_m);
        Some(actor)
    }

    /// `None` for what lies still.
    fn kind(&self) -> Option<Kind> {
        match self.hazard.kind {
            HazardKind::Debris | HazardKind::Pothole => None,
            HazardKind::WalkerStepsOut => Some(Kind::Walker),
            HazardKind::Cyclist | HazardKind::CyclistSwerves | HazardKind::CyclistStops => {
                Some(Kind::Bicycle)
            }
            _ => Some(Kind::Car),
        }
    }

    fn crosses(&self) -> bool {
        matches!(
            self.hazard.kind,
            HazardKind::WalkerStepsOut | HazardKind::CarPullsOut | HazardKind::CarBlocksTheRoad
        )
    }

    fn stand_at(&mut self, network: &Network, place_m: Point) {
        let (side, moved) = (network.drive().kerb_sign(), place_m - self.place_m);
        let at = network
            .track(self.lane)
            .path
            .at(place_m.x)
            .shifted(side * place_m.y);
        let askew_rad = if self.crosses() {
            -std::f64::consts::FRAC_PI_2
        } else {
            moved.y.atan2(moved.x.max(1e-3))
        };
        (self.place_m, self.pose, self.z_m) = (
            place_m,
            Pose::new(at.pose.position, at.pose.heading_rad + side * askew_rad),
            at.z_m,
        );
    }

    pub fn is_present(&self) -> bool {
        matches!(self.act, Act::Waiting | Act::Acting(_))
    }

    pub fn state(&self) -> Option<AgentState> {
        let kind = self.kind().filter(|_| self.is_present())?;
        Some(AgentState {
            id: self.id,
            mode: kind.mode(),
            kind,
            pose: self.pose,
            z_m: self.z_m,
            grade: 0.0,
            speed_ms: self.speed_ms.abs(),
            body: kind.body(),
            layer: 0,
            structure: Structure::Ground,
            braking: self.is_braking,
            indicator: Indicator::Off,
        })
    }

    /// Whether or not it is on the scene.
    pub fn thing(&self) -> Thing {
        let (class, size_m) = match self.kind() {
            None => (Class::Obstruction, Point::splat(DEBRIS_M)),
            Some(kind) => (
                Class::of(kind),
                Point::new(kind.body().length_m, kind.body().width_m),
            ),
        };
        let outline = Outline {
            centre: self.pose.position,
            axis: self.pose.direction() * self.speed_ms.signum(),
            half_m: size_m / 2.0,
        };
        Thing {
            id: self.id,
            class,
            outline,
            z_m: self.z_m,
            speed_ms: self.speed_ms.abs(),
            acceleration_ms2: 0.0,
            turn_rad_s: 0.0,
        }
    }

    /// Whether anyone is in its way, or too near to it for it to appear. It looks this far behind
    /// and ahead, and this far aside.
    fn is_hemmed_in(&self, things: &[Thing], [behind_m, ahead_m, aside_m]: [f64; 3]) -> bool {
        let own = self.thing().outline;
        let area = Outline {
            centre: own.centre + own.axis * (ahead_m - behind_m) / 2.0,
            half_m: own.half_m + Point::new(ahead_m.midpoint(behind_m), aside_m),
            ..own
        };
        things.iter().any(|it| {
            it.id != self.id
                && it.class != Class::Obstruction
                && (it.z_m - self.z_m).abs() < 2.5
                && area.gap_m(&it.outline) < 0.0
        })
    }

    fn enter(&mut self, cue: &Cue, away_m: f64) {
        let speed_ms = cue.vehicle.speed_ms;
        if self.hazard.kind == HazardKind::CarBrakes {
            let at_m = self.mark_m - away_m + 8.0 + HEADWAY_S[0] * speed_ms;
            if at_m < 0.0 || away_m > 20.0 + HEADWAY_S[1] * speed_ms {
                return;
            }
            (self.place_m.x, self.speed_ms) = (at_m, speed_ms.max(CRAWLING_MS));
            self.stand_at(cue.network, self.place_m);
        } else if away_m > ENTERING_M {
            return;
        }
        if !self.is_hemmed_in(
            cue.things,
            if self.crosses() {
                [0.3; 3]
            } else {
                [12.0, 3.0 + self.speed_ms, 0.3]
            },
        ) {
            self.act = Act::Waiting;
        }
    }

    /// The speed that its part calls for, how quickly it takes that up, and where across the lane a
    /// rider is.
    fn part(&self, cue: &Cue) -> ([f64; 2], f64) {
        let (acted_s, aside_m) = (
            if let Act::Acting(time_s) = self.act {
                time_s
            } else {
                0.0
            },
            self.place_m.y,
        );
        let (is_acting, limit_ms) = (
            acted_s > 0.0,
            f64::from(cue.network.track(self.lane).limit_ms),
        );
        let stands = is_acting && acted_s < STANDING_S;
        match self.hazard.kind {
            HazardKind::WalkerStepsOut if is_acting => ([WALKING_MS, 4.0], aside_m),
            HazardKind::CarPullsOut | HazardKind::CarBlocksTheRoad if is_acting => {
                let left_m = aside_m
                    - if self.hazard.kind == HazardKind::CarPullsOut {
                        1.0
                    } else {
                        -1.6
                    };
                (
                    [
                        if stands {
                            (6.0 * left_m.max(0.0)).sqrt()
                        } else {
                            -2.0
                        },
                        4.0,
                    ],
                    aside_m,
                )
            }
            HazardKind::CyclistSwerves => (
                [RIDING_MS, 1.5],
                RIDER_ASIDE_M
                    - SWERVE_M * (smoothstep(acted_s / 1.2) - smoothstep((acted_s - 4.0) / 2.0)),
            ),
            HazardKind::CyclistStops if stands => ([0.0, 3.5], aside_m),
            HazardKind::Cyclist | HazardKind::CyclistStops => ([RIDING_MS, 1.5], aside_m),
            HazardKind::CarBrakes if stands => ([0.0, 8.0 * cue.grip], aside_m),
            HazardKind::CarBrakes => (
                [
                    if is_acting {
                        limit_ms
                    } else {
                        self.speed_ms.max(cue.vehicle.speed_ms)
                    },
                    2.5,
                ],
                aside_m,
            ),
            HazardKind::SlowCar => ([CRAWLING_MS, 2.0], aside_m),
            _ => ([0.0, 4.0], aside_m),
        }
    }

    pub fn step(&mut self, cue: &Cue) {
        let (path, vehicle) = (&cue.network.track(self.lane).path, cue.vehicle);
        let offset = path
            .at(if self.act == Act::Offstage {
                self.mark_m
            } else {
                self.place_m.x
            })
            .pose
            .position
            - vehicle.outline.centre;
        let is_ahead = offset.dot(vehicle.outline.axis) > 0.0
            && offset.dot(path.at(self.place_m.x).pose.direction()) > 0.0;
        let closing_ms = vehicle.speed_ms - if self.crosses() { 0.0 } else { self.speed_ms };
        let is_due = match self.hazard.kind {
            HazardKind::CarBrakes => self.place_m.x >= self.mark_m,
            // A walker is in the lane sooner than a car is.
            HazardKind::WalkerStepsOut => {
                is_ahead && offset.length() < 8.0 + (self.lead_s - 0.8) * closing_ms
            }
            _ => is_ahead && offset.length() < 12.0 + self.lead_s * closing_ms.max(0.0),
        };
        self.act = match self.act {
            _ if self.kind().is_none() => return,
            Act::Offstage if is_ahead => return self.enter(cue, offset.length()),
            Act::Offstage | Act::Gone => return,
            Act::Waiting if !is_due => Act::Waiting,
            Act::Waiting => Act::Acting(cue.step_s),
            Act::Acting(time_s) => Act::Acting(time_s + cue.step_s),
        };
        let ([wanted_ms, rate_ms2], aside_m) = self.part(cue);
        let is_blocked = self.is_hemmed_in(
            cue.things,
            [
                -self.thing().outline.half_m.x,
                0.6 + self.speed_ms.abs() * (0.3 + self.speed_ms.abs() / 10.0),
                0.05,
            ],
        );
        let change_ms = if is_blocked {
            (-self.speed_ms).clamp(-8.0 * cue.step_s, 8.0 * cue.step_s)
        } else {
            (wanted_ms - self.speed_ms).clamp(-rate_ms2 * cue.step_s, rate_ms2 * cue.step_s)
        };
        (self.speed_ms, self.is_braking, self.present_s) = (
            self.speed_ms + change_ms,
            change_ms < -cue.step_s,
            self.present_s + cue.step_s,
        );
        let moved_m = self.speed_ms * cue.step_s;
        let aside_m = if self.is_hemmed_in(cue.things, [2.0, 0.0, 0.6]) {
            self.place_m.y
        } else {
            self.place_m.y
                + (aside_m - self.place_m.y).clamp(-moved_m.abs() / 2.0, moved_m.abs() / 2.0)
        };
        self.stand_at(
            cue.network,
            if self.crosses() {
                self.place_m - Point::Y * moved_m
            } else {
                Point::new(self.place_m.x + moved_m, aside_m)
            },
        );

        let across_m = cue
            .network
            .carriageway_m(self.lane)
            .map_or(0.0, |[low_m, high_m]| high_m - low_m);
        let has_left = self.place_m.x > path.length_m() - 5.0 && !self.crosses()
            || self.place_m.y < -across_m
            || self.speed_ms < 0.0 && self.place_m.y > across_m / 2.0 + 3.0;
        if has_left || self.present_s > LONGEST_S || !is_ahead && offset.length() > ENTERING_M {
            self.act = Act::Gone;
        }
    }

    /// After an edit. One who was on the scene leaves it.
    pub fn carried(&self, network: &Network) -> Option<Self> {
        Self::new(network, self.hazard, self.id, self.lead_s)
            .filter(|_| self.act == Act::Offstage || self.kind().is_none())
    }
}
