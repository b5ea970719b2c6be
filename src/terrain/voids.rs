//! Fills the holes in a grid of heights from what surrounds them.

/// Each void is replaced by the mean of its neighbours this often, at each scale.
const RELAXING_ROUNDS: usize = 6;

/// Replaces every NaN, so that holes are spanned as by a membrane. A large hole takes its shape
/// from a grid of half the size. The grid must hold at least one height.
pub fn fill_voids(heights_m: &mut [f32], columns: usize) {
    let rows = heights_m.len() / columns;
    let voids: Vec<usize> = (0..heights_m.len())
        .filter(|&at| heights_m[at].is_nan())
        .collect();
    if voids.is_empty() || voids.len() == heights_m.len() {
        return;
    }
    let mut halved = halve(heights_m, columns);
    let across = columns.div_ceil(2);
    fill_voids(&mut halved, across);
    for &at in &voids {
        heights_m[at] = halved[at / columns / 2 * across + at % columns / 2];
    }
    for &at in (0..RELAXING_ROUNDS).flat_map(|_| &voids) {
        let column = at % columns;
        let row = at / columns;
        let neighbours = [
            (column > 0).then(|| at - 1),
            (column + 1 < columns).then_some(at + 1),
            (row > 0).then(|| at - columns),
            (row + 1 < rows).then_some(at + columns),
        ];
        heights_m[at] = mean(neighbours.into_iter().flatten().map(|at| heights_m[at]));
    }
}

fn halve(heights_m: &[f32], columns: usize) -> Vec<f32> {
    let two_rows = heights_m.chunks(2 * columns).flat_map(|rows| {
        (0..columns).step_by(2).map(move |column| {
            let square = rows
                .chunks(columns)
                .flat_map(|row| &row[column..columns.min(column + 2)]);
            mean(square.copied().filter(|height_m| !height_m.is_nan()))
        })
    });
    two_rows.collect()
}

/// NaN of nothing.
fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| {
        (sum + f64::from(value), count + 1.0)
    });
    (sum / count) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_hole_in_a_slope_is_filled_with_the_slope() {
        let slope = |at: usize| (at % 100) as f32;
        let is_hole = |at: usize| (30..70).contains(&(at % 100)) && (25..60).contains(&(at / 100));
        let mut heights_m: Vec<f32> = (0..9000)
            .map(|at| if is_hole(at) { f32::NAN } else { slope(at) })
            .collect();
        fill_voids(&mut heights_m, 100);
        assert!(
            heights_m
                .iter()
                .enumerate()
                .all(|(at, height_m)| (height_m - slope(at)).abs() < 2.0)
        );
    }
}
