//! A one-way line that one or more modes follow, and the bodies that follow it.

use crate::document::{ArmId, Direction, Mode, Modes};
use crate::geometry::{Path, Vertex, wrap_angle};

/// A walker fits in a disc of this radius, whichever way they face.
pub const WALKER_RADIUS_M: f64 = 0.25;

/// How far a walker's centre may stray from their track. With the radius, it fits a pavement.
pub const WALKER_SLACK_M: f64 = 0.68;

/// The sideways acceleration that drivers and riders accept in a bend.
const CORNERING_MS2: f64 = 2.6;
/// How gently they slow for one.
const EASING_MS2: f64 = 1.6;
/// However tight the bend, they can creep round it.
const CREEP_MS: f64 = 1.2;
/// Curvature is averaged over this length, so that a tiny kink is not taken for a bend.
const BEND_WINDOW_M: f64 = 3.0;
/// A corner that turns by this much within this length is crept round all the same.
const SHARP_RAD: f64 = 0.5;
const SHARP_WINDOW_M: f64 = 1.2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Body {
    pub length_m: f64,
    pub width_m: f64,
}

impl Body {
    /// The largest body of a mode. Conflicts are computed for these, so none may be larger.
    pub const fn largest(mode: Mode) -> Self {
        let (length_m, width_m) = match mode {
            Mode::Car => (4.6, 1.8),
            Mode::Bike => (1.7, 0.6),
            Mode::Scooter => (1.2, 0.45),
            Mode::Walk => (0.3, 0.48),
        };
        Self { length_m, width_m }
    }
}

/// A track within one network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TrackId {
    pub piece: u32,
    pub index: u32,
}

/// Where a track begins or ends. A track leads on to all that begin at the port where it ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Port {
    Lane {
        arm: ArmId,
        lane: usize,
        direction: Direction,
    },
    /// Walking lines are numbered from the left of the road.
    Walk { arm: ArmId, line: usize },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A lane, pavement or verge, along the road or against it.
    Along(Direction),
    /// A vehicle's way through a junction. Lower precedence goes first.
    Turn { precedence: u8, changes_lane: bool },
    /// A walker's way round or across a junction.
    Walkway,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    pub role: Role,
    pub modes: Modes,
    pub ports: [Port; 2],
    pub path: Path,
    /// Where riders keep to the side of a car's track. It has the same distances as `path`.
    pub side_path: Option<Path>,
    pub limit_ms: f64,
    /// At each vertex, the speed from which every later bend on the track can be taken.
    bend_speeds_ms: Vec<f32>,
    side_bend_speeds_ms: Vec<f32>,
}

impl Track {
    pub fn new(role: Role, modes: Modes, ports: [Port; 2], path: Path, limit_ms: f64) -> Self {
        let walked = modes.contains(Mode::Walk);
        let bend_speeds_ms = if walked {
            Vec::new()
        } else {
            bend_speeds_ms(&path, limit_ms)
        };
        Self {
            role,
            modes,
            ports,
            path,
            side_path: None,
            limit_ms,
            bend_speeds_ms,
            side_bend_speeds_ms: Vec::new(),
        }
    }

    pub fn set_side_path(&mut self, side_path: Path) {
        self.side_bend_speeds_ms = bend_speeds_ms(&side_path, self.limit_ms);
        self.side_path = Some(side_path);
    }

    /// A walking line, once in each direction.
    pub fn walked(roles: [Role; 2], [from, to]: [Port; 2], path: Path) -> [Self; 2] {
        let (modes, back) = (Modes::only(Mode::Walk), path.reversed());
        [
            Self::new(roles[0], modes, [from, to], path, f64::INFINITY),
            Self::new(roles[1], modes, [to, from], back, f64::INFINITY),
        ]
    }

    pub fn is_walked(&self) -> bool {
        self.modes.contains(Mode::Walk)
    }

    pub fn path_for(&self, mode: Mode) -> &Path {
        self.side_path
            .as_ref()
            .filter(|_| mode.is_rider())
            .unwrap_or(&self.path)
    }

    /// The speed that the bends allow at a distance.
    pub fn bend_speed_ms(&self, mode: Mode, at_m: f64) -> f64 {
        let on_side = mode.is_rider() && self.side_path.is_some();
        let speeds_ms = if on_side {
            &self.side_bend_speeds_ms
        } else {
            &self.bend_speeds_ms
        };
        let (step, t) = self.path.locate(at_m);
        match speeds_ms.get(step..step + 2) {
            Some(&[a, b]) => f64::from(a * a + (b * b - a * a) * t as f32).sqrt(),
            _ => f64::INFINITY,
        }
    }

    /// The highest speed from which one can ease to `speed_ms` within `distance_m`.
    pub fn eased_ms(speed_ms: f64, distance_m: f64) -> f64 {
        (speed_ms * speed_ms + 2.0 * EASING_MS2 * distance_m).sqrt()
    }
}

fn bend_speeds_ms(path: &Path, limit_ms: f64) -> Vec<f32> {
    let vertices = path.vertices();
    let turn_rad =
        |pair: &[Vertex]| wrap_angle(pair[1].pose.heading_rad - pair[0].pose.heading_rad).abs();
    let mut turned_rad = vec![0.0];
    for pair in vertices.windows(2) {
        turned_rad.push(turned_rad[turned_rad.len() - 1] + turn_rad(pair));
    }
    let turned_by = |at_m: f64| {
        let (step, t) = path.locate(at_m);
        turned_rad[step] + (turned_rad[step + 1] - turned_rad[step]) * t
    };
    let mut speeds_ms = vec![0.0; vertices.len()];
    // No driver goes this much faster than the limit, so it stands for "no bend".
    let (mut speed_ms, mut later_m) = (2.0 * limit_ms, path.length_m());
    for (vertex, slot) in vertices.iter().zip(&mut speeds_ms).rev() {
        let turn_within_rad = |window_m: f64| {
            turned_by(vertex.at_m + window_m / 2.0) - turned_by(vertex.at_m - window_m / 2.0)
        };
        let cornering_ms = if turn_within_rad(SHARP_WINDOW_M) > SHARP_RAD {
            CREEP_MS
        } else {
            (CORNERING_MS2 * BEND_WINDOW_M / turn_within_rad(BEND_WINDOW_M).max(1e-9)).sqrt()
        };
        speed_ms = Track::eased_ms(speed_ms, later_m - vertex.at_m)
            .min(cornering_ms)
            .min(2.0 * limit_ms);
        (*slot, later_m) = (speed_ms as f32, vertex.at_m);
    }
    speeds_ms
}
