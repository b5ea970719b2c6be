//! The ways across pedestrian areas: a few of the shortest clear lines between the places where paths touch them.

use std::collections::BTreeSet;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Spot;
use super::runs::Run;
use super::scenery::Area;
use super::traits::of_path;
use crate::document::{Mode, Modes, RoadTraits};
use crate::geometry::polyline;

/// Two gates get a way of their own unless the others join them within this many times its length.
const DETOUR: f64 = 1.35;

/// An area with more corners than this is walked round and not across.
const MAX_CORNERS: usize = 400;

pub fn ways_across(areas: &[Area], runs: &[Run]) -> Vec<Run> {
    let squares: Vec<&Area> = areas
        .iter()
        .filter(|area| !area.walkable.is_empty())
        .collect();
    let mut uses: FxHashMap<i64, u32> = FxHashMap::default();
    squares
        .iter()
        .flat_map(|area| area.walkable.iter().flatten())
        .for_each(|spot| *uses.entry(spot.0).or_default() += 1);
    let key = |a: i64, b: i64| (a.min(b), a.max(b));
    let mut taken = FxHashSet::default();
    for run in runs
        .iter()
        .filter(|run| run.traits.access.contains(Mode::Walk) && run.traits.layer == 0)
    {
        for spot in &run.spots {
            uses.entry(spot.0).and_modify(|count| *count += 1);
        }
        taken.extend(
            run.spots
                .windows(2)
                .filter(|pair| uses.contains_key(&pair[0].0))
                .map(|pair| key(pair[0].0, pair[1].0)),
        );
    }
    let lines: Vec<(i64, [Spot; 2])> = squares
        .par_iter()
        .flat_map_iter(|area| {
            lines(area, |node| uses[&node] > 1)
                .into_iter()
                .map(|line| (area.id, line))
        })
        .collect();
    let fresh = lines
        .into_iter()
        .filter(|(_, [a, b])| a.0 != b.0 && taken.insert(key(a.0, b.0)));
    fresh
        .map(|(id, line)| Run {
            traits: RoadTraits {
                crosses_a_square: true,
                ..of_path(id, Modes::only(Mode::Walk))
            },
            spots: line.into(),
        })
        .collect()
}

fn lines(area: &Area, is_gate: impl Fn(i64) -> bool) -> Vec<[Spot; 2]> {
    let (corners, mut edges): (Vec<Spot>, Vec<[usize; 2]>) = (area.walkable.concat(), Vec::new());
    for ring in &area.walkable {
        let first = edges.len();
        edges.extend((0..ring.len()).map(|step| [first + step, first + (step + 1) % ring.len()]));
    }
    let gates: Vec<usize> = (0..corners.len())
        .filter(|&corner| is_gate(corners[corner].0))
        .collect();
    if gates.len() < 2 {
        return Vec::new();
    }
    let chosen = if corners.len() > MAX_CORNERS {
        edges.into_iter().collect()
    } else {
        spanner(&sight_lines(area, &corners, &edges), &gates)
    };
    chosen
        .into_iter()
        .map(|line: [usize; 2]| line.map(|corner| corners[corner]))
        .collect()
}

/// For each corner, those that can be walked to in a straight line, and how far they are.
fn sight_lines(area: &Area, corners: &[Spot], edges: &[[usize; 2]]) -> Vec<Vec<(usize, f64)>> {
    let (holds, ends) = (area.feature.inside_test(), |line: [usize; 2]| {
        line.map(|corner| corners[corner].1)
    });
    let is_clear = |&line: &[usize; 2]| {
        let mut others = edges
            .iter()
            .filter(|edge| !edge.iter().any(|corner| line.contains(corner)));
        holds(ends(line)[0].midpoint(ends(line)[1]))
            && others.all(|&edge| polyline::crossing(ends(line), ends(edge)).is_none())
    };
    let pairs = (0..corners.len()).flat_map(|a| (0..a).map(move |b| [a, b]));
    let mut onward = vec![Vec::new(); corners.len()];
    for [a, b] in pairs.filter(is_clear).chain(edges.iter().copied()) {
        let length_m = corners[a].1.distance(corners[b].1);
        onward[a].push((b, length_m));
        onward[b].push((a, length_m));
    }
    onward
}

/// For each corner, its distance from `start` and the corner before it.
fn shortest(onward: &[Vec<(usize, f64)>], start: usize) -> Vec<(f64, usize)> {
    let (mut best, mut open): (_, Vec<usize>) = (
        vec![(f64::INFINITY, start); onward.len()],
        (0..onward.len()).collect(),
    );
    best[start].0 = 0.0;
    while let Some(place) =
        (0..open.len()).min_by(|&a, &b| best[open[a]].0.total_cmp(&best[open[b]].0))
    {
        let corner = open.swap_remove(place);
        for &(next, length_m) in &onward[corner] {
            if best[corner].0 + length_m < best[next].0 {
                best[next] = (best[corner].0 + length_m, corner);
            }
        }
    }
    best
}

/// Joins the nearest gates first, and further ones only where the way by those is too long.
fn spanner(onward: &[Vec<(usize, f64)>], gates: &[usize]) -> BTreeSet<[usize; 2]> {
    let (count, trees): (_, Vec<_>) = (
        gates.len(),
        gates.iter().map(|&gate| shortest(onward, gate)).collect(),
    );
    let mut pairs: Vec<(f64, usize, usize)> = (0..count)
        .flat_map(|a| (0..a).map(move |b| (a, b)))
        .map(|(a, b)| (trees[a][gates[b]].0, a, b))
        .collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut joined_m: Vec<Vec<f64>> = (0..count)
        .map(|a| {
            (0..count)
                .map(|b| if a == b { 0.0 } else { f64::INFINITY })
                .collect()
        })
        .collect();
    let mut lines = BTreeSet::new();
    for (length_m, a, b) in pairs {
        if joined_m[a][b] > DETOUR * length_m {
            let [from_a, from_b] = [a, b].map(|gate| joined_m[gate].clone());
            for (i, j) in (0..count).flat_map(|i| (0..count).map(move |j| (i, j))) {
                joined_m[i][j] = joined_m[i][j]
                    .min(length_m + (from_a[i] + from_b[j]).min(from_b[i] + from_a[j]));
            }
            let mut corner = gates[b];
            while corner != gates[a] {
                let before = trees[a][corner].1;
                lines.insert([corner.min(before), corner.max(before)]);
                corner = before;
            }
        }
    }
    lines
}
