//! Least squares over a row of unknowns, in which each term ties at most three neighbours.

/// Symmetric normal equations with two bands beside the diagonal.
#[derive(Clone)]
pub struct Banded {
    /// The diagonal, and the two entries to its right.
    rows: Vec<[f64; 3]>,
    right: Vec<f64>,
}

impl Banded {
    pub fn new(unknowns: usize) -> Self {
        Self {
            rows: vec![[0.0; 3]; unknowns],
            right: vec![0.0; unknowns],
        }
    }

    /// Adds `weight · (Σ factor · unknown − wanted)²`, unless it reaches past the last unknown.
    pub fn add(&mut self, first: usize, factors: &[f64], wanted: f64, weight: f64) {
        if first + factors.len() > self.rows.len() {
            return;
        }
        for (offset, factor) in factors.iter().enumerate() {
            self.right[first + offset] += weight * factor * wanted;
            for (entry, other) in self.rows[first + offset].iter_mut().zip(&factors[offset..]) {
                *entry += weight * factor * other;
            }
        }
    }

    /// Gaussian elimination, which needs no pivoting on a positive definite matrix.
    pub fn solve(mut self) -> Vec<f64> {
        let count = self.rows.len();
        for index in 0..count {
            let row = self.rows[index];
            for band in 1..3.min(count - index) {
                let ratio = row[band] / row[0];
                for (entry, above) in self.rows[index + band].iter_mut().zip(&row[band..]) {
                    *entry -= ratio * above;
                }
                self.right[index + band] -= ratio * self.right[index];
            }
        }
        for index in (0..count).rev() {
            let row = self.rows[index];
            let known: f64 = row[1..]
                .iter()
                .zip(&self.right[index + 1..])
                .map(|(a, z)| a * z)
                .sum();
            self.right[index] = (self.right[index] - known) / row[0];
        }
        self.right
    }
}
