//! Lists that have been used, kept so that a step need not allocate new ones.

pub struct Pool<T>(Vec<Vec<T>>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Pool<T> {
    /// An empty list. If it has to be a new one, it has this capacity.
    pub fn take(&mut self, capacity: usize) -> Vec<T> {
        self.0.pop().unwrap_or_else(|| Vec::with_capacity(capacity))
    }

    pub fn keep(&mut self, mut list: Vec<T>) {
        list.clear();
        self.0.push(list);
    }
}
