//! Who gives way at a junction.

use std::f64::consts::PI;

use super::junction_outline::Arm;
use crate::document::{LaneUse, Mode, Regime, RoadClass, RoadTraits, Rules};
use crate::geometry::wrap_angle;
use crate::network::model::{EntryLane, RightOfWay};

/// A movement that turns by less than this goes straight on.
pub const STRAIGHT_RAD: f64 = 0.6;

/// Straightness is compared in steps of this, so that a long street keeps its priority over a short
/// one that crosses it only a little straighter.
const STRAIGHTNESS_STEP_RAD: f64 = 0.5;

/// Two carriageways that part at less than this angle are the halves of one road.
const FORK_RAD: f64 = 1.4;

/// Roads above this class have priority by signs, even where a map shows none.
const HIGHEST_UNSIGNED_CLASS: RoadClass = RoadClass::Tertiary;

/// The two arms of the main road: those without a sign, then a roundabout's ring, the highest
/// classes, one name, the straightest pair and the longest street. `None` where fewer than three
/// carriageways meet, or where a road only divides.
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
    best.filter(|_| driven.len() > 2 && !divides(arms, &driven))
}

/// Whether a two-way road parts into one carriageway each way, and nothing else meets it.
fn divides(arms: &[Arm], driven: &[usize]) -> bool {
    let with_ways = |ways: [bool; 2]| {
        let mut arms = driven.iter().map(|&index| &arms[index]);
        arms.find(|arm| [true, false].map(|is_in| car_lanes(arm, is_in) > 0) == ways)
    };
    let Some((inward, outward)) = with_ways([true, false]).zip(with_ways([false, true])) else {
        return false;
    };
    driven.len() == 3
        && with_ways([true, true]).is_some()
        && wrap_angle(inward.bearing_rad - outward.bearing_rad).abs() < FORK_RAD
}

/// How many of an arm's lanes bring cars in, or else take them out.
fn car_lanes(arm: &Arm, is_in: bool) -> usize {
    let lanes = arm.lanes.iter().filter(|it| it.modes.contains(Mode::Car));
    lanes
        .filter(|it| (it.arrives_at() == arm.id.1) == is_in)
        .count()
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

/// Whether three or more streets of one class meet, with no sign and no control. Driveways and
/// paths give way to them all.
pub fn are_equal_streets(arms: &[Arm], rules: &Rules) -> bool {
    let streets = || {
        arms.iter()
            .map(|arm| &arm.road.traits)
            .filter(|it| is_a_street(it))
    };
    let class = streets().map(|it| it.class).max();
    rules.regime == Regime::Priority
        && rules.signs.is_empty()
        && class <= Some(HIGHEST_UNSIGNED_CLASS)
        && streets().count() > 2
        && streets().all(|it| Some(it.class) == class && !it.roundabout)
}

fn is_a_street(traits: &RoadTraits) -> bool {
    traits.lanes.has(LaneUse::Car) && traits.class > RoadClass::Service
}

/// A way from one arm of a junction into another.
#[derive(Clone, Copy)]
pub struct Turning {
    pub from: usize,
    pub to: usize,
    /// The lane that it leaves, counted from the kerb among those for cars.
    pub lane: usize,
    /// Positive to the side that traffic keeps to.
    pub towards_kerb_rad: f64,
}

/// What decides who gives way at one junction.
#[derive(Clone, Copy)]
pub struct Ranking<'a> {
    pub rules: &'a Rules,
    pub main: Option<[usize; 2]>,
    /// The main road is a roundabout's ring.
    pub is_a_ring: bool,
    /// Its streets have priority to the right.
    pub is_of_equals: bool,
}

impl Ranking<'_> {
    pub fn right_of_way(self, arms: &[Arm], turning: Turning) -> RightOfWay {
        use RightOfWay::*;
        let Turning {
            from,
            to,
            towards_kerb_rad,
            ..
        } = turning;
        let crosses_oncoming = towards_kerb_rad < -STRAIGHT_RAD;
        let has_sign = self.rules.sign(arms[from].id).is_some();
        let traits = |arm: usize| &arms[arm].road.traits;
        let is_motorway = |arm: usize| traits(arm).class == RoadClass::Motorway;
        let main = match (self.rules.regime, self.main) {
            (Regime::Signal, _) if crosses_oncoming && !traits(from).roundabout => {
                return SignalledTurn;
            }
            (Regime::Signal, _) => return Priority,
            (Regime::AllWayStop, _) => return AllWayStop,
            (Regime::MiniRoundabout, _) => return MiniRoundabout,
            (_, None) if has_sign => return SideRoadMerge,
            (_, None) if traits(from).roundabout => return Circulating,
            (_, None) => return Priority,
            (_, Some(main)) => main,
        };
        // Traffic merges on to a motorway in turn, at speed.
        let merges_at_speed =
            is_motorway(from) && is_motorway(to) && towards_kerb_rad.abs() < STRAIGHT_RAD;
        let is_main = main.contains(&from) && !has_sign;
        if self.is_a_ring && is_main {
            Circulating
        } else if self.is_a_ring {
            RoundaboutEntry(entry_lane(arms, main, turning))
        } else if self.is_of_equals && is_a_street(traits(from)) {
            ToTheRight
        } else if !has_sign && merges_at_speed
            || is_main && (main.contains(&to) || !crosses_oncoming)
        {
            Priority
        } else if is_main {
            MainRoadTurn
        } else if self.is_of_equals {
            SideRoadTurn
        } else if towards_kerb_rad > STRAIGHT_RAD {
            SideRoadMerge
        } else if !crosses_oncoming {
            SideRoadCrossing
        } else if arms
            .iter()
            .filter(|it| it.road.traits.lanes.has(LaneUse::Car))
            .count()
            > 3
        {
            SideRoadTurn
        } else {
            StemTurn
        }
    }
}

fn entry_lane(arms: &[Arm], ring: [usize; 2], turning: Turning) -> EntryLane {
    let lanes_in = |arm: usize| car_lanes(&arms[arm], true);
    match (
        lanes_in(ring[0]) + lanes_in(ring[1]),
        lanes_in(turning.from),
    ) {
        (..=1, ..=1) => EntryLane::Single,
        (..=1, _) => EntryLane::Paired,
        _ if turning.lane == 0 => EntryLane::Outer,
        _ => EntryLane::Inner,
    }
}
