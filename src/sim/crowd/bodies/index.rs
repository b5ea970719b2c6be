//! How the crowd refers to one of its members.

/// Where the crowd stores a walker. It is used again once that walker has gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct WalkerIndex(u32);

impl WalkerIndex {
    pub const fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn get(self) -> usize {
        self.0 as usize
    }
}
