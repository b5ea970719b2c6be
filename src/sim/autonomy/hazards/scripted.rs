//! One hazard in a lane: debris that lies still, or a road user who acts out a script as the test
//! vehicle nears.

use std::f64::consts::FRAC_PI_2;

use crate::document::{Hazard, HazardKind, Mode, Structure};
use crate::geometry::{Bounds, OrientedBox, Point, Pose, smoothstep};
use crate::network::{Kind, Network, TrackId, is_same_level};
use crate::sim::autonomy::carriageway::Carriageway;
use crate::sim::autonomy::object::{Class, Object};
use crate::sim::interaction::{BodyState, Indicator};

/// A hazard belongs to a lane within this.
const REACH_M: f64 = 15.0;
/// The length and the width of debris or a pothole.
const DEBRIS_M: f64 = 0.6;

/// A road user appears this far ahead of the test vehicle, and leaves once as far behind.
const APPEARING_M: f64 = 150.0;
/// They leave in any case after this long.
const LONGEST_S: f64 = 180.0;
/// One who goes along the lane leaves this far before its end.
const LANE_END_M: f64 = 5.0;
/// A car that backs off the road leaves once it is this far beyond the kerb.
const BACKED_OFF_M: f64 = 3.0;

/// A script starts when the test vehicle is this far away, besides its lead time.
const TRIGGER_M: f64 = 12.0;
/// A pedestrian is in the lane sooner than a car is, so starts from nearer.
const PEDESTRIAN_TRIGGER_M: f64 = 8.0;
/// For that reason too, a pedestrian's lead time is shorter by this.
const PEDESTRIAN_DELAY_S: f64 = 0.8;
/// Whoever has stopped goes on after this long.
const STANDING_S: f64 = 8.0;

/// A car that is to brake appears ahead of the test vehicle by this distance and this headway.
const LEADER_GAP_M: f64 = 8.0;
const LEADER_HEADWAY_S: f64 = 2.2;
/// It appears when the test vehicle is within this distance and this time of the hazard's place.
const LEADER_APPEARING_M: f64 = 20.0;
const LEADER_APPEARING_S: f64 = 8.0;
/// It keeps pace, and pulls away again, at this rate.
const LEADER_MS2: f64 = 2.5;
/// The hardest braking on a dry road.
const EMERGENCY_MS2: f64 = 8.0;
/// The brake lights come on above this.
const BRAKE_LIGHTS_MS2: f64 = 1.0;

const SLOW_CAR_MS: f64 = 4.0;
const SLOW_CAR_MS2: f64 = 2.0;

const CYCLING_MS: f64 = 4.5;
const PEDALLING_MS2: f64 = 1.5;
const CYCLIST_BRAKING_MS2: f64 = 3.5;
/// A cyclist rides this far from the middle of the lane, towards the kerb.
const CYCLIST_ASIDE_M: f64 = 1.05;
/// A swerve goes this far out from there.
const SWERVE_M: f64 = 1.5;
/// The time that it takes to swerve out.
const SWERVE_OUT_S: f64 = 1.2;
/// The time from the start of a swerve to the start of the way back.
const SWERVE_HELD_S: f64 = 4.0;
/// The time that the way back takes.
const SWERVE_BACK_S: f64 = 2.0;
/// Nobody moves further sideways for each metre ahead.
const MOST_SLOPE: f64 = 0.5;

/// Whoever is to cross waits this far behind the kerb.
const BEHIND_KERB_M: f64 = 0.3;
/// The rate at which they start and stop.
const CROSSING_MS2: f64 = 4.0;
const WALKING_MS: f64 = 1.4;
/// A car that pulls out stops with its centre this far short of the middle of the lane.
const PULLED_OUT_M: f64 = 1.0;
/// A car that blocks the road stops with its centre this far past the middle of the lane.
const BLOCKING_M: f64 = 1.6;
/// Either plans to brake at this rate.
const PULLING_UP_MS2: f64 = 3.0;
/// Either then backs off the road at this speed.
const REVERSING_MS: f64 = 2.0;

/// The room that one who is to cross needs to appear in.
const ROOM_AT_THE_KERB: Margins = Margins {
    behind_m: 0.3,
    ahead_m: 0.3,
    aside_m: 0.3,
};
/// The room that anyone else needs, and ahead of that the distance that they cover in a second.
const ROOM_IN_THE_LANE: Margins = Margins {
    behind_m: 12.0,
    ahead_m: 3.0,
    aside_m: 0.3,
};
/// The room that is needed to move sideways.
const ROOM_TO_SWERVE: Margins = Margins {
    behind_m: 2.0,
    ahead_m: 0.0,
    aside_m: 0.6,
};

/// A road user stops this far short of whoever is in the way.
const STOPPING_GAP_M: f64 = 0.6;
/// The reaction time and the braking that they allow for in that.
const REACTION_S: f64 = 0.3;
const PLANNED_BRAKING_MS2: f64 = 5.0;
/// Anyone who is nearer than this to their side is in the way.
const STOPPING_ASIDE_M: f64 = 0.05;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// The test vehicle is not yet near.
    Hidden,
    Waiting,
    /// The script has run for so long.
    Triggered {
        since_s: f64,
    },
    Gone,
}

#[derive(Clone, Copy)]
struct LanePosition {
    along_m: f64,
    /// From the middle of the lane, towards the kerb.
    aside_m: f64,
}

/// How far an area reaches beyond a body.
#[derive(Clone, Copy)]
struct Margins {
    behind_m: f64,
    ahead_m: f64,
    aside_m: f64,
}

/// A speed that a script calls for, and how quickly it is taken up.
struct SpeedCommand {
    speed_ms: f64,
    rate_ms2: f64,
}

pub struct ScriptedHazard {
    hazard: Hazard,
    id: u64,
    lane: TrackId,
    /// The script starts when the test vehicle is this long away.
    lead_s: f64,
    /// How far along the lane the hazard was placed.
    placed_m: f64,
    position: LanePosition,
    /// Below zero in reverse.
    speed_ms: f64,
    phase: Phase,
    present_s: f64,
    pose: Pose,
    z_m: f64,
    is_braking: bool,
}

/// All that a hazard reads in a step.
pub struct Scene<'a> {
    pub network: &'a Network,
    pub test_vehicle: Object,
    pub objects: &'a [Object],
    /// The share of a dry road's friction that the weather leaves.
    pub grip: f64,
    pub step_s: f64,
}

fn nearest_lane(network: &Network, point: Point) -> Option<TrackId> {
    let distance_m = |lane| {
        network
            .track(lane)
            .path
            .nearest(point)
            .pose
            .position
            .distance(point)
    };
    network
        .tracks_within(Bounds::around(point, REACH_M), Mode::Car)
        .filter(|&it| network.piece_of(it).stretch().is_some())
        .map(|lane| (distance_m(lane), lane))
        .filter(|&(distance_m, _)| distance_m < REACH_M)
        .min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))
        .map(|(_, lane)| lane)
}

impl ScriptedHazard {
    /// `None` if there is no lane near.
    pub fn new(network: &Network, hazard: Hazard, id: u64, lead_s: f64) -> Option<Self> {
        use HazardKind::*;

        let lane = nearest_lane(network, hazard.at)?;
        let near = network.track(lane).path.nearest(hazard.at);
        let kerb_sign = network.drive().kerb_sign();
        let kerb_m = Carriageway::about(network, lane)?.to_kerb_m(kerb_sign);
        let aside_m = match hazard.kind {
            Debris | Pothole => {
                near.pose
                    .direction()
                    .perp_dot(hazard.at - near.pose.position)
                    * kerb_sign
            }
            WalkerStepsOut => kerb_m + BEHIND_KERB_M,
            Cyclist | CyclistSwerves | CyclistStops => CYCLIST_ASIDE_M,
            CarPullsOut | CarBlocksTheRoad => {
                kerb_m + Kind::Car.body().length_m / 2.0 + BEHIND_KERB_M
            }
            CarBrakes | SlowCar => 0.0,
        };
        let mut scripted = Self {
            hazard,
            id,
            lane,
            lead_s,
            placed_m: near.at_m,
            position: LanePosition {
                along_m: near.at_m,
                aside_m,
            },
            speed_ms: match hazard.kind {
                Cyclist | CyclistSwerves | CyclistStops => CYCLING_MS,
                CarBrakes | SlowCar => SLOW_CAR_MS,
                _ => 0.0,
            },
            phase: match hazard.kind {
                Debris | Pothole => Phase::Waiting,
                _ => Phase::Hidden,
            },
            present_s: 0.0,
            pose: near.pose,
            z_m: near.z_m,
            is_braking: false,
        };
        scripted.move_to(network, scripted.position);
        Some(scripted)
    }

    /// The same hazard on an edited network. A road user who has already appeared is dropped.
    pub fn carried_to(&self, network: &Network) -> Option<Self> {
        Self::new(network, self.hazard, self.id, self.lead_s)
            .filter(|_| self.phase == Phase::Hidden || self.is_debris())
    }

    #[cfg(feature = "gui")]
    pub fn hazard(&self) -> Hazard {
        self.hazard
    }

    /// Potholes count as debris.
    pub fn is_debris(&self) -> bool {
        self.kind().is_none()
    }

    /// Whether it is a road user who has appeared and not yet left.
    pub fn is_in_traffic(&self) -> bool {
        !self.is_debris() && matches!(self.phase, Phase::Waiting | Phase::Triggered { .. })
    }

    /// `None` unless it is in traffic.
    pub fn state(&self) -> Option<BodyState> {
        let kind = self.kind().filter(|_| self.is_in_traffic())?;
        Some(BodyState {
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

    /// As others would see it, whether or not it has appeared. Its axis is the way that it moves.
    pub fn object(&self) -> Object {
        let size_m = self.kind().map_or(Point::splat(DEBRIS_M), |it| {
            Point::new(it.body().length_m, it.body().width_m)
        });
        Object {
            id: self.id,
            class: self.kind().map_or(Class::Obstruction, Class::of),
            outline: OrientedBox {
                centre: self.pose.position,
                axis: self.pose.direction() * self.speed_ms.signum(),
                half_m: size_m / 2.0,
            },
            z_m: self.z_m,
            speed_ms: self.speed_ms.abs(),
            acceleration_ms2: 0.0,
            turn_rad_s: 0.0,
        }
    }

    pub fn step(&mut self, scene: &Scene) {
        if self.is_debris() {
            return;
        }
        let path = &scene.network.track(self.lane).path;
        let along_m = if self.phase == Phase::Hidden {
            self.placed_m
        } else {
            self.position.along_m
        };
        let offset = path.at(along_m).pose.position - scene.test_vehicle.outline.centre;
        let away_m = offset.length();
        let is_ahead = offset.dot(scene.test_vehicle.outline.axis) > 0.0
            && offset.dot(path.at(self.position.along_m).pose.direction()) > 0.0;
        self.phase = match self.phase {
            Phase::Hidden if is_ahead => return self.try_to_appear(scene, away_m),
            Phase::Hidden | Phase::Gone => return,
            Phase::Waiting if !self.is_due(scene, is_ahead, away_m) => Phase::Waiting,
            Phase::Waiting => Phase::Triggered {
                since_s: scene.step_s,
            },
            Phase::Triggered { since_s } => Phase::Triggered {
                since_s: since_s + scene.step_s,
            },
        };
        self.present_s += scene.step_s;
        self.change_speed(scene);
        self.move_on(scene);
        let is_far_behind = !is_ahead && away_m > APPEARING_M;
        if self.has_left_the_lane(scene.network) || self.present_s > LONGEST_S || is_far_behind {
            self.phase = Phase::Gone;
        }
    }

    /// `None` for debris.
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

    /// Whether it moves across the lane, and not along it.
    fn crosses(&self) -> bool {
        matches!(
            self.hazard.kind,
            HazardKind::WalkerStepsOut | HazardKind::CarPullsOut | HazardKind::CarBlocksTheRoad
        )
    }

    /// How long its script has run.
    fn triggered_s(&self) -> f64 {
        match self.phase {
            Phase::Triggered { since_s } => since_s,
            _ => 0.0,
        }
    }

    fn move_to(&mut self, network: &Network, to: LanePosition) {
        let kerb_sign = network.drive().kerb_sign();
        let at = network
            .track(self.lane)
            .path
            .at(to.along_m)
            .shifted(kerb_sign * to.aside_m);
        let askew_rad = if self.crosses() {
            -FRAC_PI_2
        } else {
            (to.aside_m - self.position.aside_m)
                .atan2((to.along_m - self.position.along_m).max(1e-3))
        };
        self.position = to;
        self.pose = Pose::new(
            at.pose.position,
            at.pose.heading_rad + kerb_sign * askew_rad,
        );
        self.z_m = at.z_m;
    }

    /// Whether another road user is within some margins of it.
    fn has_anyone_within(&self, margins: Margins, objects: &[Object]) -> bool {
        let own = self.object().outline;
        let area = OrientedBox {
            centre: own.centre + own.axis * (margins.ahead_m - margins.behind_m) / 2.0,
            half_m: own.half_m
                + Point::new(margins.ahead_m.midpoint(margins.behind_m), margins.aside_m),
            ..own
        };
        objects.iter().any(|it| {
            it.id != self.id
                && it.class != Class::Obstruction
                && is_same_level(it.z_m, self.z_m)
                && area.gap_m(&it.outline) < 0.0
        })
    }

    /// Appears if the test vehicle, which is `away_m` from its place, is near and there is room.
    fn try_to_appear(&mut self, scene: &Scene, away_m: f64) {
        let speed_ms = scene.test_vehicle.speed_ms;
        if self.hazard.kind == HazardKind::CarBrakes {
            let along_m = self.placed_m - away_m + LEADER_GAP_M + LEADER_HEADWAY_S * speed_ms;
            if along_m < 0.0 || away_m > LEADER_APPEARING_M + LEADER_APPEARING_S * speed_ms {
                return;
            }
            self.position.along_m = along_m;
            self.speed_ms = speed_ms.max(SLOW_CAR_MS);
            self.move_to(scene.network, self.position);
        } else if away_m > APPEARING_M {
            return;
        }
        let room = if self.crosses() {
            ROOM_AT_THE_KERB
        } else {
            Margins {
                ahead_m: ROOM_IN_THE_LANE.ahead_m + self.speed_ms,
                ..ROOM_IN_THE_LANE
            }
        };
        if !self.has_anyone_within(room, scene.objects) {
            self.phase = Phase::Waiting;
        }
    }

    /// Whether its script should start.
    fn is_due(&self, scene: &Scene, is_ahead: bool, away_m: f64) -> bool {
        let along_ms = if self.crosses() { 0.0 } else { self.speed_ms };
        let closing_ms = scene.test_vehicle.speed_ms - along_ms;
        match self.hazard.kind {
            HazardKind::CarBrakes => self.position.along_m >= self.placed_m,
            HazardKind::WalkerStepsOut => {
                is_ahead
                    && away_m
                        < PEDESTRIAN_TRIGGER_M + (self.lead_s - PEDESTRIAN_DELAY_S) * closing_ms
            }
            _ => is_ahead && away_m < TRIGGER_M + self.lead_s * closing_ms.max(0.0),
        }
    }

    fn scripted_speed(&self, scene: &Scene) -> SpeedCommand {
        use HazardKind::*;

        let is_triggered = self.triggered_s() > 0.0;
        let is_stopping = is_triggered && self.triggered_s() < STANDING_S;
        let command = |speed_ms, rate_ms2| SpeedCommand { speed_ms, rate_ms2 };
        let pull_up_at = |aside_m: f64| {
            let to_go_m = (self.position.aside_m - aside_m).max(0.0);
            command((2.0 * PULLING_UP_MS2 * to_go_m).sqrt(), CROSSING_MS2)
        };
        match self.hazard.kind {
            WalkerStepsOut if is_triggered => command(WALKING_MS, CROSSING_MS2),
            CarPullsOut if is_stopping => pull_up_at(PULLED_OUT_M),
            CarBlocksTheRoad if is_stopping => pull_up_at(-BLOCKING_M),
            CarPullsOut | CarBlocksTheRoad if is_triggered => command(-REVERSING_MS, CROSSING_MS2),
            CyclistStops if is_stopping => command(0.0, CYCLIST_BRAKING_MS2),
            Cyclist | CyclistStops | CyclistSwerves => command(CYCLING_MS, PEDALLING_MS2),
            CarBrakes if is_stopping => command(0.0, EMERGENCY_MS2 * scene.grip),
            CarBrakes if is_triggered => {
                command(scene.network.track(self.lane).limit_ms.into(), LEADER_MS2)
            }
            CarBrakes => command(self.speed_ms.max(scene.test_vehicle.speed_ms), LEADER_MS2),
            SlowCar => command(SLOW_CAR_MS, SLOW_CAR_MS2),
            _ => command(0.0, CROSSING_MS2),
        }
    }

    /// Where across the lane its script has it.
    fn scripted_aside_m(&self) -> f64 {
        if self.hazard.kind != HazardKind::CyclistSwerves {
            return self.position.aside_m;
        }
        let out = smoothstep(self.triggered_s() / SWERVE_OUT_S);
        let back = smoothstep((self.triggered_s() - SWERVE_HELD_S) / SWERVE_BACK_S);
        CYCLIST_ASIDE_M - SWERVE_M * (out - back)
    }

    /// Follows the script, unless someone is in the way.
    fn change_speed(&mut self, scene: &Scene) {
        let speed_ms = self.speed_ms.abs();
        let stopping = Margins {
            behind_m: -self.object().outline.half_m.x,
            ahead_m: STOPPING_GAP_M
                + speed_ms * (REACTION_S + speed_ms / (2.0 * PLANNED_BRAKING_MS2)),
            aside_m: STOPPING_ASIDE_M,
        };
        let (wanted_ms, rate_ms2) = if self.has_anyone_within(stopping, scene.objects) {
            (-self.speed_ms, EMERGENCY_MS2)
        } else {
            let command = self.scripted_speed(scene);
            (command.speed_ms - self.speed_ms, command.rate_ms2)
        };
        let change_ms = wanted_ms.clamp(-rate_ms2 * scene.step_s, rate_ms2 * scene.step_s);
        self.speed_ms += change_ms;
        self.is_braking = change_ms < -BRAKE_LIGHTS_MS2 * scene.step_s;
    }

    fn move_on(&mut self, scene: &Scene) {
        let moved_m = self.speed_ms * scene.step_s;
        let mut to = self.position;
        if self.crosses() {
            to.aside_m -= moved_m;
        } else {
            to.along_m += moved_m;
            if !self.has_anyone_within(ROOM_TO_SWERVE, scene.objects) {
                let most_m = MOST_SLOPE * moved_m.abs();
                to.aside_m += (self.scripted_aside_m() - to.aside_m).clamp(-most_m, most_m);
            }
        }
        self.move_to(scene.network, to);
    }

    fn has_left_the_lane(&self, network: &Network) -> bool {
        let LanePosition { along_m, aside_m } = self.position;
        let width_m = Carriageway::about(network, self.lane).map_or(0.0, Carriageway::width_m);
        let is_at_the_end =
            !self.crosses() && along_m > network.track(self.lane).path.length_m() - LANE_END_M;
        let has_crossed = aside_m < -width_m;
        let has_backed_off = self.speed_ms < 0.0 && aside_m > width_m / 2.0 + BACKED_OFF_M;
        is_at_the_end || has_crossed || has_backed_off
    }
}
