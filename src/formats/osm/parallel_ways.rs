//! Makes a street's guesses fit what runs beside it: it gets no pavement in a median or next to a
//! mapped one, and no more width than there is room for.

use kiddo::{ImmutableKdTree, SquaredEuclidean};
use rayon::prelude::*;

use super::access::car_direction;
use super::lanes::{mapped_width_m, widen_to};
use super::map::Map;
use super::notes::{Note, Notes};
use super::roadside::Side;
use super::runs::Run;
use crate::document::{Direction, DriveSide, Lane, LaneUse, Mode, RoadClass};
use crate::formats::error::Fault;
use crate::geometry::Point;

/// Ways are sampled at most this far apart.
const SAMPLE_SPACING_M: f64 = 16.0;

/// A street is probed at no more of its samples than this.
const MAX_PROBES: usize = 5;

/// Nothing further than this from a centre line counts as beside it.
const REACH_M: f64 = 20.0;

/// Ways are parallel if the cosine of the angle between them is at least this: about 22°.
const PARALLEL_COSINE: f64 = 0.93;

/// No sample is further from a probe than this, if it is abreast of it on a way that is parallel
/// and within reach.
const SEARCH_M: f64 = (REACH_M + SAMPLE_SPACING_M / 2.0) / PARALLEL_COSINE;

/// A footway or a cycle track this near to the kerb belongs to the street.
const VERGE_M: f64 = 8.0;

/// Opposite one-way streets with less than this between their kerbs are one divided road.
const MEDIAN_M: f64 = 10.0;

/// Neighbours that are nearer than this share of their width are not side by side, but forking.
const FORKING: f64 = 0.6;

/// However far apart two nodes of a way are, there are no more samples than this between them.
const MAX_SAMPLES_PER_STEP: f64 = 500.0;

/// A street is narrowed if it overlaps its neighbour by more than this.
const LEAST_OVERLAP_M: f64 = 0.05;

/// A street that is narrowed gives up this much more than the overlap, to leave a gap.
const SPARE_M: f64 = 0.1;

/// A point on a run, with the direction of the run there.
#[derive(Clone, Copy)]
struct Sample {
    position: Point,
    along: Point,
    run: usize,
}

/// The samples of every run, to be searched by position.
struct SampleTree {
    samples: Vec<Sample>,
    tree: ImmutableKdTree<f64, 2>,
}

impl SampleTree {
    fn new(samples: Vec<Sample>) -> Result<Self, Fault> {
        let positions: Vec<[f64; 2]> = samples.iter().map(|it| it.position.into()).collect();
        let tree = ImmutableKdTree::new_from_slice(&positions)
            .map_err(|_| Fault::new("it holds too many roads. Crop it"))?;
        Ok(Self { samples, tree })
    }

    /// With the map cut into squares of [`REACH_M`], those in the square of `position` and in the
    /// eight around it, up to [`SEARCH_M`] away. They come by square and then by run, whatever the
    /// shape of the tree, since the first of two equally near neighbours counts.
    fn near(&self, position: Point) -> impl Iterator<Item = &Sample> {
        let square = |position: Point| (position / REACH_M).floor().as_ivec2();
        let own = square(position);
        let mut found = Vec::new();
        self.tree
            .query(&position.to_array())
            .within::<SquaredEuclidean<f64>>(SEARCH_M * SEARCH_M)
            .unsorted()
            .visit(|it| {
                let index = it.item as usize;
                let other = square(self.samples[index].position);
                if (other - own).abs().max_element() <= 1 {
                    found.push((other.to_array(), index));
                }
            });
        found.sort_unstable();
        found.into_iter().map(|(_, index)| &self.samples[index])
    }
}

/// What a run is to its neighbours.
#[derive(Clone, Copy)]
struct Neighbour {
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

fn samples(index: usize, run: &Run) -> impl Iterator<Item = Sample> {
    run.spots.windows(2).flat_map(move |pair| {
        let from = pair[0].1;
        let to = pair[1].1;
        let count = (from.distance(to) / SAMPLE_SPACING_M)
            .ceil()
            .min(MAX_SAMPLES_PER_STEP);
        let along = (to - from).normalize_or_zero();
        (0..count as usize).map(move |step| Sample {
            position: from.lerp(to, (step as f64 + 0.5) / count),
            along,
            run: index,
        })
    })
}

pub fn fit_in(runs: &mut [Run], map: &Map, notes: &mut Notes) -> Result<(), Fault> {
    let tags = |run: &Run| map.extract.way(run.way()).map(|way| &way.tags);
    let neighbour = |run: &Run| Neighbour {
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
    let neighbours: Vec<Neighbour> = runs.par_iter().map(neighbour).collect();
    let all = runs
        .par_iter()
        .enumerate()
        .flat_map_iter(|(index, run)| samples(index, run));
    let tree = SampleTree::new(all.collect())?;
    let streets = runs
        .par_iter_mut()
        .enumerate()
        .filter(|(index, _)| neighbours[*index].is_street);
    let found: Vec<(Note, i64, Point)> = streets
        .flat_map_iter(|(index, run)| {
            let own: Vec<Sample> = samples(index, run).collect();
            let probes: Vec<_> = own
                .iter()
                .step_by(own.len().div_ceil(MAX_PROBES).max(1))
                .map(|sample| probe(sample, &tree, &neighbours))
                .collect();
            let found = tags(run)
                .map(|tags| adapt(run, tags, map.drive, &probes))
                .unwrap_or_default();
            found
                .into_iter()
                .map(|note| (note, run.way(), run.middle()))
        })
        .collect();
    for (note, way, position) in found {
        notes.add(note, way, position);
    }
    Ok(())
}

/// To the left and to the right.
fn probe(sample: &Sample, tree: &SampleTree, neighbours: &[Neighbour]) -> [Finding; 2] {
    let own = neighbours[sample.run];
    let mut found = [Finding {
        gap_m: f64::INFINITY,
        is_median: false,
        has_footway: false,
        has_cycle_track: false,
    }; 2];
    // The gaps to the nearest footway and the nearest cycle track.
    let mut paths_m = [[f64::INFINITY; 2]; 2];
    for other in tree.near(sample.position) {
        let offset = other.position - sample.position;
        let cosine = other.along.dot(sample.along);
        if other.run == sample.run
            || cosine.abs() < PARALLEL_COSINE
            || offset.dot(sample.along).abs() > SAMPLE_SPACING_M / 2.0
        {
            continue;
        }
        let left_m = other.along.perp_dot(offset) * cosine.signum();
        let neighbour = neighbours[other.run];
        let side = usize::from(left_m < 0.0);
        let gap_m = left_m.abs() - own.kerb_m - neighbour.kerb_m;
        match neighbour {
            _ if neighbour.layer != own.layer || left_m.abs() > REACH_M => {}
            Neighbour {
                is_street: true, ..
            } if left_m.abs() > FORKING * (own.kerb_m + neighbour.kerb_m)
                && gap_m < found[side].gap_m =>
            {
                found[side].gap_m = gap_m;
                found[side].is_median =
                    own.flow * neighbour.flow * cosine < 0.0 && gap_m < MEDIAN_M;
            }
            Neighbour {
                is_street: false, ..
            } if left_m.abs() > 1.0 => {
                for (nearest_m, _) in paths_m[side]
                    .iter_mut()
                    .zip([neighbour.is_walked, neighbour.is_cycle_track])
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
    let traits = &mut run.traits;
    let mut notes = Vec::new();
    let mut short_m = 0.0_f64;
    for (index, name) in [DriveSide::Left, DriveSide::Right].into_iter().enumerate() {
        let side = Side::new(tags, name, drive);
        let mostly = |holds: &dyn Fn(Finding) -> bool| {
            2 * probes.iter().filter(|it| holds(it[index])).count() >= probes.len().max(1)
        };
        let has_footway = mostly(&|it| it.has_footway);
        let is_guess = side.mapped_pavement().is_none();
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
    if short_m > LEAST_OVERLAP_M && mapped_width_m(tags).is_none() {
        let width_m = 2.0 * traits.lanes.kerb_m() - short_m - SPARE_M;
        widen_to(&mut traits.lanes, width_m);
        notes.push(Note::Narrowed);
    }
    notes.sort();
    notes.dedup();
    notes
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tree_of(positions: impl IntoIterator<Item = Point>) -> SampleTree {
        let sample = |(run, position)| Sample {
            position,
            along: Point::X,
            run,
        };
        SampleTree::new(positions.into_iter().enumerate().map(sample).collect()).unwrap()
    }

    #[test]
    fn thousands_of_samples_at_one_point_are_all_found_in_order() {
        let crowded = Point::new(-0.5, 3.9);
        let apart = (1..500).map(|step| Point::new(100.0 * f64::from(step), 3.9));
        let tree = tree_of([crowded; 5000].into_iter().chain(apart));
        assert!(tree.near(Point::new(0.5, 4.1)).map(|it| it.run).eq(0..5000));
        assert_eq!(tree.near(Point::new(50.0, 4.1)).count(), 0);
    }

    #[test]
    fn every_sample_within_reach_is_found_on_a_lattice() {
        let positions: Vec<Point> = (0..3600)
            .map(|at| 4.0 * Point::new(f64::from(at % 40), f64::from(at / 40 % 45)))
            .collect();
        let tree = tree_of(positions.iter().copied());
        for &probe in positions.iter().step_by(7) {
            let is_in_reach = |position: Point| position.distance(probe) <= REACH_M;
            assert_eq!(
                tree.near(probe)
                    .filter(|it| is_in_reach(it.position))
                    .count(),
                positions.iter().filter(|&&it| is_in_reach(it)).count()
            );
        }
    }

    #[test]
    fn nothing_is_near_where_there_are_no_samples() {
        assert_eq!(tree_of([]).near(Point::ZERO).count(), 0);
    }
}
