//! A mean that is added to as a run goes on, and whose past can fade.

/// A mean whose sum and count have faded below this together is forgotten.
const FADED: f64 = 0.1;

/// A sum, and how many it is the sum of.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mean {
    pub sum: f64,
    pub count: f64,
}

impl Mean {
    #[cfg(any(test, feature = "gui"))]
    pub fn value(self) -> f64 {
        self.sum / self.count.max(1.0)
    }

    /// Says whether it is still worth keeping.
    pub(super) fn fade(&mut self, share: f64) -> bool {
        self.sum *= share;
        self.count *= share;
        self.sum + self.count > FADED
    }
}
