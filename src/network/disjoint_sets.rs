//! Union-find: which of some numbered things are joined.

/// Each item has a parent, and the lowest item of each set is its own.
pub struct DisjointSets(Vec<u32>);

impl DisjointSets {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// The lowest item that one is joined to.
    pub fn of(&mut self, mut item: u32) -> u32 {
        while self.0[item as usize] != item {
            self.0[item as usize] = self.0[self.0[item as usize] as usize];
            item = self.0[item as usize];
        }
        item
    }

    pub fn join(&mut self, a: u32, b: u32) {
        let a = self.of(a);
        let b = self.of(b);
        self.0[a.max(b) as usize] = a.min(b);
    }
}
