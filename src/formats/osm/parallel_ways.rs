//! Makes a street's guesses fit what runs beside it: it gets no pavement in a median or next to a
//! mapped one, and no more width than there is room for.

use rayon::prelude::*;

use super::access::car_direction;
use super::lanes::{mapped_width_m, widen_to};
use super::map::Map;
use super::notes::{Note, Notes};
use super::roadside::Side;
use super::runs::Run;
use crate::document::{Direction, DriveSide, Lane, LaneUse, Mode, RoadClass};
use crate::geometry::{Grid, Point};

/// Ways are staked out at most this far apart, and a street is probed at no more stakes than this.
const STAKE_M: f64 = 16.0;
const MAX_PROBES: usize = 5;

/// Nothing further than this from a centre line counts as beside it.
const REACH_M: f64 = 20.0;

const PARALLEL_COSINE: f64 = 0.93;

/// A footway or a cycle track this near to the kerb belongs to the street.
const VERGE_M: f64 = 8.0;

/// Opposite one-way streets with less than this between their kerbs are one divided road.
const MEDIAN_M: f64 = 10.0;

/// Neighbours that are nearer than this share of their width are not side by side, but forking.
const FORKING: f64 = 0.6;

#[derive(Clone, Copy, Default)]
struct Stake {
    position: Point,
    along: Point,
    run: usize,
}

/// What a run is to its neighbours.
#[derive(Clone, Copy)]
struct Aspect {
    layer: i8,
    kerb_m: f64,
    is_street: bool,
    is_walked: bool,
    is_cycle_track: bool,
    /// 1 or −1 for a one-way street, with or against its way. Otherwise 0.
    flow: f64,
}

/// What one probe finds on one side.
#[derive(Clone, Copy)]
struct Finding {
    /// Between the kerbs of the street and the next.
    gap_m: f64,
    is_median: bool,
    has_footway: bool,
    has_cycle_track: bool,
}

fn stakes(index: usize, run: &Run) -> impl Iterator<Item = Stake> {
    run.spots.windows(2).flat_map(move |pair| {
        let (from, to) = (pair[0].1, pair[1].1);
        let (count, along) = (
            (from.distance(to) / STAKE_M).ceil().min(500.0),
            (to - from).normalize_or_zero(),
        );
        (0..count as usize).map(move |step| Stake {
            position: from.lerp(to, (step as f64 + 0.5) / count),
            along,
            run: index,
        })
    })
}

pub fn fit_in(runs: &mut [Run], map: &Map, notes: &mut Notes) {
    let tags = |run: &Run| map.extract.way(run.way()).map(|way| &way.tags);
    let aspect = |run: &Run| Aspect {
        layer: run.traits.layer,
        kerb_m: run.traits.lanes.kerb_m(),
        is_street: run.traits.class > RoadClass::Path,
        is_walked: run.traits.access.contains(Mode::Walk),
        is_cycle_track: run.traits.access.has_riders(),
        flow: match tags(run).map(car_direction) {
            Some(Direction::Forward) => 1.0,
            Some(Direction::Backward) => -1.0,
            _ => 0.0,
        },
    };
    let aspects: Vec<Aspect> = runs.par_iter().map(aspect).collect();
    let all = runs
        .par_iter()
        .enumerate()
        .flat_map_iter(|(index, run)| stakes(index, run));
    let grid = Grid::of_many(REACH_M, all.map(|stake| (stake.position, stake)));
    let streets = runs
        .par_iter_mut()
        .enumerate()
        .filter(|(index, _)| aspects[*index].is_street);
    let found: Vec<(Note, i64, Point)> = streets
        .flat_map_iter(|(index, run)| {
            let own: Vec<Stake> = stakes(index, run).collect();
            let probes: Vec<_> = own
                .iter()
                .step_by(own.len().div_ceil(MAX_PROBES).max(1))
                .map(|stake| probe(stake, &grid, &aspects))
                .collect();
            let found = tags(run)
                .map(|tags| adapt(run, tags, map.drive, &probes))
                .unwrap_or_default();
            found
                .into_iter()
                .map(|note| (note, run.way(), run.middle()))
        })
        .collect();
    found
        .into_iter()
        .for_each(|(note, way, position)| notes.add(note, way, position));
}

/// To the left and to the right.
fn probe(stake: &Stake, grid: &Grid<Stake>, aspects: &[Aspect]) -> [Finding; 2] {
    let own = aspects[stake.run];
    let mut found = [Finding {
        gap_m: f64::INFINITY,
        is_median: false,
        has_footway: false,
        has_cycle_track: false,
    }; 2];
    // The gaps to the nearest footway and the nearest cycle track.
    let mut paths_m = [[f64::INFINITY; 2]; 2];
    for other in grid.near(stake.position) {
        let (offset, cosine) = (
            other.position - stake.position,
            other.along.dot(stake.along),
        );
        if other.run == stake.run
            || cosine.abs() < PARALLEL_COSINE
            || offset.dot(stake.along).abs() > STAKE_M / 2.0
        {
            continue;
        }
        let (left_m, aspect) = (
            other.along.perp_dot(offset) * cosine.signum(),
            aspects[other.run],
        );
        let (side, gap_m) = (
            usize::from(left_m < 0.0),
            left_m.abs() - own.kerb_m - aspect.kerb_m,
        );
        match aspect {
            _ if aspect.layer != own.layer || left_m.abs() > REACH_M => {}
            Aspect {
                is_street: true, ..
            } if left_m.abs() > FORKING * (own.kerb_m + aspect.kerb_m)
                && gap_m < found[side].gap_m =>
            {
                (found[side].gap_m, found[side].is_median) = (
                    gap_m,
                    own.flow * aspect.flow * cosine < 0.0 && gap_m < MEDIAN_M,
                );
            }
            Aspect {
                is_street: false, ..
            } if left_m.abs() > 1.0 => {
                for (nearest_m, _) in paths_m[side]
                    .iter_mut()
                    .zip([aspect.is_walked, aspect.is_cycle_track])
                    .filter(|it| it.1)
                {
                    *nearest_m = nearest_m.min(gap_m);
                }
            }
            _ => {}
        }
    }
    for (found, paths_m) in found.iter_mut().zip(paths_m) {
        [found.has_footway, found.has_cycle_track] =
            paths_m.map(|gap_m| gap_m < VERGE_M.min(found.gap_m));
    }
    found
}

fn adapt(
    run: &mut Run,
    tags: &super::tags::Tags,
    drive: DriveSide,
    probes: &[[Finding; 2]],
) -> Vec<Note> {
    let (traits, mut notes, mut short_m) = (&mut run.traits, Vec::new(), 0.0_f64);
    for (index, name) in [DriveSide::Left, DriveSide::Right].into_iter().enumerate() {
        let side = Side::new(tags, name, drive);
        let mostly = |holds: &dyn Fn(Finding) -> bool| {
            2 * probes.iter().filter(|it| holds(it[index])).count() >= probes.len().max(1)
        };
        let (has_footway, is_guess) = (
            mostly(&|it| it.has_footway),
            side.mapped_pavement().is_none(),
        );
        let is_crowded =
            is_guess && mostly(&|it| it.is_median || it.gap_m < Lane::PAVEMENT.width_m + 0.5);
        let doubled = [
            (LaneUse::Walk, has_footway || is_crowded),
            (
                LaneUse::Bike,
                side.has_cycle_track()
                    && side.is_kept_by_cars()
                    && mostly(&|it| it.has_cycle_track),
            ),
        ];
        for (usage, is_dropped) in doubled {
            let count = traits.lanes.0.len();
            let mut outer = (0..count.min(2))
                .map(|step| if index == 0 { step } else { count - 1 - step })
                .take_while(|&lane| traits.lanes.0[lane].usage != LaneUse::Car);
            match (
                outer.find(|&lane| traits.lanes.0[lane].usage == usage),
                is_dropped,
            ) {
                (Some(outer), true) => {
                    traits.lanes.0.remove(outer);
                    notes.extend(
                        (has_footway || usage == LaneUse::Bike).then_some(Note::SeparatePavements),
                    );
                }
                (Some(_), false) if usage == LaneUse::Walk && is_guess => {
                    notes.push(Note::UsualPavements)
                }
                _ => {}
            }
        }
        traits.has_footways_beside |= has_footway;
        let mut gaps_m: Vec<f64> = probes.iter().map(|it| it[index].gap_m).collect();
        gaps_m.sort_by(f64::total_cmp);
        short_m = short_m.max(gaps_m.get(gaps_m.len() / 3).map_or(0.0, |gap_m| -gap_m));
    }
    // Each of the two streets gives up half of the overlap, and as much on its other side.
    if short_m > 0.05 && mapped_width_m(tags).is_none() {
        let width_m = 2.0 * traits.lanes.kerb_m() - short_m - 0.1;
        widen_to(&mut traits.lanes, width_m);
        notes.push(Note::Narrowed);
    }
    notes.sort();
    notes.dedup();
    notes
}
