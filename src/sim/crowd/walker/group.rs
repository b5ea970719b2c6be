//! Those with whom a walker keeps together.

use smallvec::SmallVec;

use crate::sim::crowd::bodies::{GroupKey, WalkerIndex};
use crate::sim::travellers::TravellerId;

#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub index: WalkerIndex,
    pub id: TravellerId,
}

/// The whole group, the walker included, or nobody for one who walks alone. The leader is first,
/// and the ids follow one another.
#[derive(Clone, Debug, Default)]
pub struct Group(SmallVec<[Member; 1]>);

impl Group {
    pub fn of(members: &[Member]) -> Self {
        if members.len() > 1 {
            Self(members.into())
        } else {
            Self::default()
        }
    }

    pub fn members(&self) -> &[Member] {
        &self.0
    }

    pub fn leader(&self) -> Option<TravellerId> {
        self.0.first().map(|it| it.id)
    }

    pub(super) fn key(&self) -> Option<GroupKey> {
        GroupKey::new(self.0.first()?.index.get() as u32 + 1)
    }
}
