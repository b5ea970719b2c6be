//! Joins ways end to end.

use rustc_hash::FxHashMap;

/// The longest lines that `parts` make. One that is closed ends on its first node. Parts are turned
/// round only if that `may_reverse`.
pub fn chained(parts: Vec<&[i64]>, may_reverse: bool) -> Vec<Vec<i64>> {
    let mut parts: Vec<Option<&[i64]>> = parts
        .into_iter()
        .filter(|part| part.len() > 1)
        .map(Some)
        .collect();
    let mut by_end: FxHashMap<i64, Vec<usize>> = FxHashMap::default();
    for (index, part) in parts.iter().flatten().enumerate() {
        for node in [part[0], part[part.len() - 1]] {
            by_end.entry(node).or_default().push(index);
        }
    }
    let mut lines = Vec::new();
    for first in 0..parts.len() {
        let Some(mut line) = parts[first].take().map(<[i64]>::to_vec) else {
            continue;
        };
        // It grows at its end, and then, turned round, at its start.
        for is_turned in [false, true] {
            while let Some(&tip) = line.last().filter(|&&tip| tip != line[0]) {
                let fits = |part: &mut &[i64]| may_reverse || (part[0] == tip) != is_turned;
                let Some(part) = by_end[&tip]
                    .iter()
                    .find_map(|&index| parts[index].take_if(fits))
                else {
                    break;
                };
                if part[0] == tip {
                    line.extend(&part[1..])
                } else {
                    line.extend(part.iter().rev().skip(1))
                }
            }
            line.reverse();
        }
        lines.push(line);
    }
    lines
}
