//! Which lanes of one arm lead to which lanes of another.
//!
//! Every lane out is reached from some lane in, so no route depends on a change between junctions:
//! one that picks its lanes early can make any sequence of turns.

use super::priority::STRAIGHT_RAD;
use crate::document::{DriveSide, Turn, Turns};

/// A junction at least this long has room to move over by one lane.
const LANE_CHANGE_M: f64 = 12.0;

/// A way out of a junction, as it is seen from one way in.
#[derive(Clone, Copy)]
pub struct Exit {
    pub lanes: usize,
    /// The turn, positive to the side that traffic keeps to.
    pub towards_kerb_rad: f64,
    /// The straight distance between the two mouths.
    pub chord_m: f64,
}

/// A lane in and a lane out, each counted from the kerb.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pair {
    pub from: usize,
    pub to: usize,
    pub changes_lane: bool,
}

/// The pairs for each exit. `marks` has the arrows of each lane in.
pub fn lane_pairs(marks: &[Turns], exits: &[Exit], drive: DriveSide) -> Vec<Vec<Pair>> {
    if marks.is_empty() {
        return vec![Vec::new(); exits.len()];
    }
    let main = through_exit(exits);
    let middle_rad = main.map_or(0.0, |main| exits[main].towards_kerb_rad);
    let side = |index: usize| match exits[index].towards_kerb_rad {
        _ if Some(index) == main => Side::Through,
        turn_rad if turn_rad > middle_rad => Side::Kerb,
        _ => Side::Far,
    };
    let sides: Vec<Side> = (0..exits.len()).map(side).collect();
    let pairs = |(exit, &side): (&Exit, &Side)| {
        let marked: Vec<usize> = (0..marks.len())
            .filter(|&lane| leads(marks[lane], side, &sides, drive))
            .collect();
        let lanes = if marked.is_empty() || marks.iter().all(|it| it.is_empty()) {
            usual(marks.len(), side, exit, exits, &sides)
        } else {
            marked
        };
        join(&lanes, exit, side)
    };
    exits.iter().zip(&sides).map(pairs).collect()
}

/// The same at a roundabout, where every lane leads on round the ring and off it, and nobody moves
/// over who need not. Arrows there tell of the exit that one is bound for, and not of this junction.
pub fn roundabout_lane_pairs(lanes: usize, exits: &[Exit]) -> Vec<Vec<Pair>> {
    let lanes: Vec<usize> = (0..lanes).collect();
    exits
        .iter()
        .map(|it| join(&lanes, it, Side::Kerb))
        .collect()
}

/// The exit by which the road carries on, if there is one.
fn through_exit(exits: &[Exit]) -> Option<usize> {
    let turn_rad = |index: usize| exits[index].towards_kerb_rad.abs();
    let is_straight = |index: usize| turn_rad(index) < STRAIGHT_RAD;
    let straightest = (0..exits.len()).min_by(|&a, &b| turn_rad(a).total_cmp(&turn_rad(b)));
    let mut main = straightest.filter(|&it| exits.len() == 1 || is_straight(it))?;
    // At a fork the wider branch is the one that carries on.
    for (index, exit) in exits.iter().enumerate() {
        if is_straight(index) && exit.lanes > exits[main].lanes {
            main = index;
        }
    }
    Some(main)
}

/// Which way an exit lies from the way in.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Kerb,
    Through,
    Far,
}

/// Whether a lane with these arrows leads to the exits on one `side`. An arrow for which there is
/// no exit here is for a junction just beyond, so that lane goes through.
fn leads(marks: Turns, side: Side, sides: &[Side], drive: DriveSide) -> bool {
    let side_of = |turn: DriveSide| if turn == drive { Side::Kerb } else { Side::Far };
    let arrows = [
        (Turn::Left, side_of(DriveSide::Left)),
        (Turn::Through, Side::Through),
        (Turn::Right, side_of(DriveSide::Right)),
    ];
    let mut meant = arrows
        .into_iter()
        .filter(|(turn, side)| marks.contains(*turn) && sides.contains(side))
        .map(|(_, side)| side)
        .peekable();
    if meant.peek().is_none() {
        side == Side::Through || !sides.contains(&Side::Through)
    } else {
        meant.any(|it| it == side)
    }
}

/// Without arrows, turns are made from the outer lanes. Those lanes go through as well, unless the
/// road ahead has too few for all.
fn usual(count: usize, side: Side, exit: &Exit, exits: &[Exit], sides: &[Side]) -> Vec<usize> {
    let widest = |side: Side| {
        exits
            .iter()
            .zip(sides)
            .filter(|it| *it.1 == side)
            .map(|it| it.0.lanes)
            .max()
            .unwrap_or(0)
    };
    let spare = count.saturating_sub(widest(Side::Through));
    let far = widest(Side::Far).min(if widest(Side::Kerb) > 0 {
        spare.div_ceil(2)
    } else {
        spare
    });
    let kerb = if sides.contains(&Side::Through) {
        widest(Side::Kerb).min(spare - far)
    } else {
        count - far
    };
    match side {
        Side::Kerb => 0..kerb.max(1),
        Side::Through => kerb..count - far,
        Side::Far => count - far.min(exit.lanes).max(1)..count,
    }
    .collect()
}

/// Pairs the `lanes` in with those of an exit in order, from the side that is turned to. The last
/// lane takes up what is left over on either side.
fn join(lanes: &[usize], exit: &Exit, side: Side) -> Vec<Pair> {
    let ins = lanes.len();
    let outs = exit.lanes;
    let from_kerb = |lane: usize, count: usize| {
        if side == Side::Far {
            count - 1 - lane
        } else {
            lane
        }
    };
    let may_change = side == Side::Through && exit.chord_m >= LANE_CHANGE_M;
    let mut pairs = Vec::new();
    for a in 0..ins {
        for b in 0..outs {
            let is_nearest = a.min(outs - 1) == b;
            if is_nearest || b.min(ins - 1) == a || may_change && a.abs_diff(b) == 1 {
                pairs.push(Pair {
                    from: lanes[from_kerb(a, ins)],
                    to: from_kerb(b, outs),
                    changes_lane: !is_nearest,
                });
            }
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn in_line(from: usize, to: usize) -> Pair {
        Pair {
            from,
            to,
            changes_lane: false,
        }
    }

    fn exit(lanes: usize, towards_kerb_rad: f64) -> Exit {
        Exit {
            lanes,
            towards_kerb_rad,
            chord_m: 5.0,
        }
    }

    #[test]
    fn a_slip_road_takes_the_kerb_lane_and_the_rest_carry_on_in_line() {
        let pairs = lane_pairs(
            &[Turns::default(); 3],
            &[exit(2, 0.05), exit(1, 0.2)],
            DriveSide::Right,
        );
        assert_eq!(
            pairs,
            [vec![in_line(1, 0), in_line(2, 1)], vec![in_line(0, 0)]]
        );
    }

    #[test]
    fn arrows_say_which_lanes_turn_on_either_side_of_the_road() {
        let marks = [
            vec![Turn::Through, Turn::Right],
            vec![Turn::Left],
            vec![Turn::Left],
        ]
        .map(Turns::from);
        let exits = [exit(1, 1.5), exit(1, 0.0), exit(2, -1.5)];
        let pairs = lane_pairs(&marks, &exits, DriveSide::Right);
        assert_eq!(
            pairs,
            [
                vec![in_line(0, 0)],
                vec![in_line(0, 0)],
                vec![in_line(2, 1), in_line(1, 0)]
            ]
        );
        let mirrored = [
            vec![Turn::Through, Turn::Left],
            vec![Turn::Right],
            vec![Turn::Right],
        ]
        .map(Turns::from);
        assert_eq!(lane_pairs(&mirrored, &exits, DriveSide::Left), pairs);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(500))]

        #[test]
        fn every_lane_out_is_reached_whatever_the_arrows(
            marks in prop::collection::vec(prop::sample::subsequence(vec![Turn::Left, Turn::Through, Turn::Right], 0..3), 1..6),
            exits in prop::collection::vec((1..4_usize, -3.0..3.0), 1..5),
        ) {
            let marks: Vec<Turns> = marks.into_iter().map(Turns::from).collect();
            let exits: Vec<Exit> = exits.into_iter().map(|it| exit(it.0, it.1)).collect();
            for (exit, pairs) in exits
                .iter()
                .zip(lane_pairs(&marks, &exits, DriveSide::Right))
            {
                let is_fed = |lane| pairs.iter().any(|it| it.to == lane && it.from < marks.len());
                prop_assert!((0..exit.lanes).all(is_fed));
            }
        }
    }
}
