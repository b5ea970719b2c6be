//! Who gives way at a junction.

use std::f64::consts::PI;

use super::junction::Control;
use super::outline::Arm;
use crate::geometry::wrap_angle;

/// A movement that turns by less than this goes straight on.
pub const STRAIGHT_RAD: f64 = 0.6;

/// Straightness is compared in steps of this, so that a long street keeps its priority over a short
/// one that crosses it only a little straighter.
const STRAIGHTNESS_STEP_RAD: f64 = 0.5;

/// The two arms of the main road: a roundabout's ring, or else the highest classes, then one name,
/// then the straightest pair, then the longest stroke. `None` where fewer than three carriageways meet.
pub fn main_road(arms: &[Arm]) -> Option<[usize; 2]> {
    let driven: Vec<usize> = (0..arms.len())
        .filter(|&index| arms[index].has_carriageway())
        .collect();
    let pairs = driven
        .iter()
        .flat_map(|&a| driven.iter().filter(move |&&b| a < b).map(move |&b| [a, b]));
    let best = pairs.max_by_key(|&[a, b]| {
        let (a, b) = (&arms[a], &arms[b]);
        let (first, second) = (&a.road.traits, &b.road.traits);
        let kink_rad = wrap_angle(a.bearing_rad - b.bearing_rad + PI).abs();
        (
            u8::from(first.roundabout) + u8::from(second.roundabout),
            first.class.min(second.class),
            first.name.is_some() && first.name == second.name,
            -((kink_rad / STRAIGHTNESS_STEP_RAD) as i32),
            first.class.max(second.class),
            stroke_m(a).min(stroke_m(b)),
            std::cmp::Reverse(a.id.max(b.id)),
        )
    });
    best.filter(|_| driven.len() > 2)
}

fn stroke_m(arm: &Arm) -> u64 {
    arm.road
        .sketch
        .as_ref()
        .map_or(0, |sketch| sketch.stroke_m as u64)
}

#[derive(Clone, Copy)]
pub struct Ranking {
    pub control: Control,
    pub main: Option<[usize; 2]>,
}

impl Ranking {
    /// The order in which movements are served, lowest first, after the Highway Capacity Manual's
    /// ranks. `towards_kerb_rad` is the turn, positive to the side that traffic keeps to.
    pub fn precedence(self, [from, to]: [usize; 2], towards_kerb_rad: f64) -> u8 {
        let crosses_oncoming = towards_kerb_rad < -STRAIGHT_RAD;
        let main = match (self.control, self.main) {
            (Control::Signal, _) => return crosses_oncoming.into(),
            (Control::AllWayStop, _) => return 2,
            (_, None) => return 0,
            (_, Some(main)) => main,
        };
        match main.contains(&from) {
            true if main.contains(&to) || !crosses_oncoming => 0,
            true => 1,
            false if towards_kerb_rad > STRAIGHT_RAD => 2,
            false if !crosses_oncoming => 3,
            false => 4,
        }
    }
}
