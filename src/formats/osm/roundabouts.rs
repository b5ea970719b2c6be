//! Cuts a roundabout's ring at its junctions, and nowhere else unless its lanes or its limit change.
//!
//! Mappers cut a ring wherever a bus route or a name ends. A road that ended there would leave the
//! junction beside it no room for its curves.

use rustc_hash::FxHashMap;

use super::runs::Run;
use crate::document::RoadTraits;

pub fn recut(runs: &mut Vec<Run>) {
    let rings: Vec<Run> = runs.extract_if(.., |run| run.traits.roundabout).collect();
    let mut uses: FxHashMap<i64, u32> = rings
        .iter()
        .flat_map(|it| &it.spots)
        .map(|it| (it.0, 0))
        .collect();
    for (node, _) in runs.iter().chain(&rings).flat_map(|run| &run.spots) {
        uses.entry(*node).and_modify(|count| *count += 1);
    }
    let mut arcs: Vec<Run> = rings.iter().flat_map(|it| arcs(it, &uses)).collect();
    let first_node = |run: &Run| run.spots[0].0;
    // The arcs that begin where one other ends, and no further way does.
    let mut sequels: FxHashMap<i64, usize> = (arcs.iter().map(first_node).zip(0..))
        .filter(|(node, _)| uses[node] == 2)
        .collect();
    for index in 0..arcs.len() {
        while let Some(&(node, _)) = arcs[index].spots.last()
            && let Some(next) = sequels.remove(&node)
            && let Ok([arc, next]) = arcs.get_disjoint_mut([index, next])
            && is_alike(&arc.traits, &next.traits)
        {
            arc.spots.extend(next.spots.drain(..).skip(1));
            arc.traits.osm_ways.append(&mut next.traits.osm_ways);
            arc.traits.osm_ways.dedup();
        }
    }
    runs.extend(arcs.into_iter().filter(|it| !it.spots.is_empty()));
}

/// The parts of a way between the nodes that it shares.
fn arcs(ring: &Run, uses: &FxHashMap<i64, u32>) -> Vec<Run> {
    let last = ring.spots.len() - 1;
    let is_an_end = |&index: &usize| index == 0 || index == last || uses[&ring.spots[index].0] > 1;
    let ends: Vec<usize> = (0..=last).filter(is_an_end).collect();
    let arc = |ends: &[usize]| Run {
        traits: ring.traits.clone(),
        spots: ring.spots[ends[0]..=ends[1]].to_vec(),
    };
    ends.windows(2).map(arc).collect()
}

/// Whether traffic could not tell the two apart.
fn is_alike(a: &RoadTraits, b: &RoadTraits) -> bool {
    *a == RoadTraits {
        name: a.name.clone(),
        osm_ways: a.osm_ways.clone(),
        ..b.clone()
    }
}
