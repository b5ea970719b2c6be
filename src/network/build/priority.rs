//! Who gives way at a junction.

use std::f64::consts::PI;

use super::junction_outline::Arm;
use crate::document::{Regime, RoadClass, Rules};
use crate::geometry::wrap_angle;

/// A movement that turns by less than this goes straight on.
pub const STRAIGHT_RAD: f64 = 0.6;

/// Straightness is compared in steps of this, so that a long street keeps its priority over a short
/// one that crosses it only a little straighter.
const STRAIGHTNESS_STEP_RAD: f64 = 0.5;

/// A movement that gives way to no vehicle: the Highway Capacity Manual's rank 1.
const MAIN_ROAD: u8 = 0;
/// From the main road, across the oncoming traffic.
const MAIN_ROAD_TURN: u8 = 1;
/// From a side road, towards the kerb. At an all-way stop or a mini-roundabout, every movement has
/// this.
const SIDE_ROAD_MERGE: u8 = 2;
/// From a side road, straight over the main road.
const SIDE_ROAD_CROSSING: u8 = 3;
/// From a side road, across the oncoming traffic.
const SIDE_ROAD_TURN: u8 = 4;

/// The two arms of the main road: those without a sign, then a roundabout's ring, the highest
/// classes, one name, the straightest pair and the longest street. `None` where fewer than three
/// carriageways meet.
pub fn main_road(arms: &[Arm], rules: &Rules) -> Option<[usize; 2]> {
    let driven: Vec<usize> = (0..arms.len())
        .filter(|&index| arms[index].has_carriageway())
        .collect();
    let pairs = driven
        .iter()
        .flat_map(|&a| driven.iter().filter(move |&&b| a < b).map(move |&b| [a, b]));
    let best = pairs.max_by_key(|&[a, b]| {
        let a = &arms[a];
        let b = &arms[b];
        let first = &a.road.traits;
        let second = &b.road.traits;
        let kink_rad = wrap_angle(a.bearing_rad - b.bearing_rad + PI).abs();
        (
            [a, b]
                .iter()
                .filter(|arm| rules.sign(arm.id).is_none())
                .count(),
            u8::from(first.roundabout) + u8::from(second.roundabout),
            first.class.min(second.class),
            first.name.is_some() && first.name == second.name,
            -((kink_rad / STRAIGHTNESS_STEP_RAD) as i32),
            first.class.max(second.class),
            street_m(a).min(street_m(b)),
            std::cmp::Reverse(a.id.max(b.id)),
        )
    });
    best.filter(|_| driven.len() > 2)
}

/// The length of the whole street that an arm is a part of.
fn street_m(arm: &Arm) -> u64 {
    arm.road
        .sketch
        .as_ref()
        .map_or(arm.road.traits.street_m.into(), |sketch| {
            sketch.stroke_m as u64
        })
}

/// What decides the order of the movements at one junction.
#[derive(Clone, Copy)]
pub struct Ranking<'a> {
    pub rules: &'a Rules,
    pub main: Option<[usize; 2]>,
}

impl Ranking<'_> {
    /// The order in which movements are served, lowest first, after the Highway Capacity Manual's
    /// ranks. `towards_kerb_rad` is the turn, positive to the side that traffic keeps to.
    pub fn precedence(self, arms: &[Arm], [from, to]: [usize; 2], towards_kerb_rad: f64) -> u8 {
        let crosses_oncoming = towards_kerb_rad < -STRAIGHT_RAD;
        let has_sign = self.rules.sign(arms[from].id).is_some();
        let is_motorway = |arm: usize| arms[arm].road.traits.class == RoadClass::Motorway;
        let main = match (self.rules.regime, self.main) {
            (Regime::Signal, _) if crosses_oncoming => return MAIN_ROAD_TURN,
            (Regime::Signal, _) => return MAIN_ROAD,
            (Regime::AllWayStop | Regime::MiniRoundabout, _) => return SIDE_ROAD_MERGE,
            (_, None) if has_sign => return SIDE_ROAD_MERGE,
            (_, None) => return MAIN_ROAD,
            (_, Some(main)) => main,
        };
        // Traffic merges on to a motorway in turn, at speed.
        if !has_sign
            && is_motorway(from)
            && is_motorway(to)
            && towards_kerb_rad.abs() < STRAIGHT_RAD
        {
            return MAIN_ROAD;
        }
        match main.contains(&from) && !has_sign {
            true if main.contains(&to) || !crosses_oncoming => MAIN_ROAD,
            true => MAIN_ROAD_TURN,
            false if towards_kerb_rad > STRAIGHT_RAD => SIDE_ROAD_MERGE,
            false if !crosses_oncoming => SIDE_ROAD_CROSSING,
            false => SIDE_ROAD_TURN,
        }
    }
}
