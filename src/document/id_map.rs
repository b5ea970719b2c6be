//! A table by id whose versions share their pages, so that cloning it and finding what has changed
//! cost next to nothing, however large it is.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Index;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::ids::{Id, MAX_ID};
use crate::geometry::Bounds;

const PAGE: usize = 128;

#[derive(Clone)]
struct Page<K, V> {
    entries: [Option<(K, V)>; PAGE],
    /// Holds all that is on the page. It is found when it is first asked for.
    bounds: OnceLock<Bounds>,
}

impl<K, V> Page<K, V> {
    fn bounds(&self, bounds: fn(&V) -> Bounds) -> Bounds {
        *self
            .bounds
            .get_or_init(|| self.iter().map(|entry| bounds(entry.1)).collect())
    }

    fn iter(&self) -> impl DoubleEndedIterator<Item = (&K, &V)> + Clone {
        self.entries
            .iter()
            .flatten()
            .map(|(key, value)| (key, value))
    }
}

/// It is iterated in order of id.
#[derive(Clone)]
pub struct IdMap<K, V> {
    pages: Vec<Option<Arc<Page<K, V>>>>,
    len: usize,
}

impl<K, V> Default for IdMap<K, V> {
    fn default() -> Self {
        Self {
            pages: Vec::new(),
            len: 0,
        }
    }
}

fn address(key: &impl Id) -> (usize, usize) {
    (key.number() as usize / PAGE, key.number() as usize % PAGE)
}

impl<K: Id, V> IdMap<K, V> {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn get(&self, key: &K) -> Option<&V> {
        let (page, place) = address(key);
        self.pages.get(page)?.as_ref()?.entries[place]
            .as_ref()
            .map(|entry| &entry.1)
    }

    pub fn contains_key(&self, key: &K) -> bool {
        self.get(key).is_some()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&K, &V)> + Clone {
        self.pages.iter().flatten().flat_map(|page| page.iter())
    }

    pub fn keys(&self) -> impl DoubleEndedIterator<Item = &K> {
        self.iter().map(|entry| entry.0)
    }

    pub fn values(&self) -> impl DoubleEndedIterator<Item = &V> + Clone {
        self.iter().map(|entry| entry.1)
    }

    pub fn par_iter(&self) -> impl ParallelIterator<Item = (&K, &V)>
    where
        K: Send + Sync,
        V: Send + Sync,
    {
        self.pages
            .par_iter()
            .flatten_iter()
            .flat_map_iter(|page| page.iter())
    }

    /// The entries whose `bounds` meet `area`. That must be the same function in every call. It is
    /// quick where things with neighbouring ids lie near each other.
    pub fn within(&self, area: Bounds, bounds: fn(&V) -> Bounds) -> impl Iterator<Item = (&K, &V)> {
        let near = self
            .pages
            .iter()
            .flatten()
            .filter(move |page| page.bounds(bounds).intersects(area));
        near.flat_map(|page| page.iter())
            .filter(move |entry| bounds(entry.1).intersects(area))
    }

    /// Of all entries, by the function that [`IdMap::within`] is given.
    pub fn bounds(&self, bounds: fn(&V) -> Bounds) -> Bounds {
        self.pages
            .iter()
            .flatten()
            .map(|page| page.bounds(bounds))
            .collect()
    }

    /// The keys that only one of two versions has, or whose values are not the `same`.
    pub fn changes(&self, other: &Self, same: impl Fn(&V, &V) -> bool) -> Vec<K> {
        let mut keys = Vec::new();
        for index in 0..self.pages.len().max(other.pages.len()) {
            let pages = [self, other].map(|map| map.pages.get(index).and_then(Option::as_ref));
            if pages[0].map(Arc::as_ptr) != pages[1].map(Arc::as_ptr) {
                keys.extend((0..PAGE).filter_map(|place| {
                    match pages.map(|page| page?.entries[place].as_ref()) {
                        [Some(a), Some(b)] if same(&a.1, &b.1) => None,
                        [a, b] => a.or(b).map(|entry| entry.0),
                    }
                }));
            }
        }
        keys
    }
}

impl<K: Id, V: Clone> IdMap<K, V> {
    fn slot(&mut self, key: &K) -> &mut Option<(K, V)> {
        let (page, place) = address(key);
        if self.pages.len() <= page {
            self.pages.resize(page + 1, None);
        }
        let blank = || {
            Arc::new(Page {
                entries: std::array::from_fn(|_| None),
                bounds: OnceLock::new(),
            })
        };
        let page = Arc::make_mut(self.pages[page].get_or_insert_with(blank));
        page.bounds.take();
        &mut page.entries[place]
    }

    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        let old = self.slot(&key).replace((key, value));
        self.len += usize::from(old.is_none());
        old.map(|entry| entry.1)
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        self.get(key)?;
        self.len -= 1;
        self.slot(key).take().map(|entry| entry.1)
    }

    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        self.get(key)?;
        self.slot(key).as_mut().map(|entry| &mut entry.1)
    }

    pub fn set(&mut self, key: K, value: Option<V>) {
        match value {
            Some(value) => self.insert(key, value),
            None => self.remove(&key),
        };
    }

    pub fn get_or_default(&mut self, key: K) -> &mut V
    where
        V: Default,
    {
        self.len += usize::from(!self.contains_key(&key));
        &mut self.slot(&key).get_or_insert_with(|| (key, V::default())).1
    }
}

impl<K: Id, V> Index<&K> for IdMap<K, V> {
    type Output = V;

    fn index(&self, key: &K) -> &V {
        self.get(key)
            .expect("an id is used only while what it names exists")
    }
}

impl<K: Id, V: Clone> Extend<(K, V)> for IdMap<K, V> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
        for (key, value) in entries {
            self.insert(key, value);
        }
    }
}

impl<K: Id, V: Clone> FromIterator<(K, V)> for IdMap<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let mut map = Self::default();
        map.extend(entries);
        map
    }
}

impl<K: Id, V: PartialEq> PartialEq for IdMap<K, V> {
    fn eq(&self, other: &Self) -> bool {
        self.changes(other, V::eq).is_empty()
    }
}

impl<K: Id + fmt::Debug, V: fmt::Debug> fmt::Debug for IdMap<K, V> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_map().entries(self.iter()).finish()
    }
}

impl<K: Id + Serialize, V: Serialize> Serialize for IdMap<K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

impl<'de, K: Id + Deserialize<'de>, V: Clone + Deserialize<'de>> Deserialize<'de> for IdMap<K, V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Entries(PhantomData))
    }
}

struct Entries<K, V>(PhantomData<(K, V)>);

impl<'de, K: Id + Deserialize<'de>, V: Clone + Deserialize<'de>> Visitor<'de> for Entries<K, V> {
    type Value = IdMap<K, V>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a table by id")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
        let mut map = IdMap::default();
        while let Some((key, value)) = entries.next_entry::<K, V>()? {
            if key.number() > MAX_ID {
                return Err(A::Error::custom("an id is too large"));
            }
            map.insert(key, value);
        }
        Ok(map)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;
    use crate::document::NodeId;

    proptest! {
        #![proptest_config(crate::testing::seeded(50))]

        #[test]
        fn it_holds_and_tells_apart_what_an_ordered_map_does(
            edits in prop::collection::vec((0..600_u32, prop::option::of(0..3)), 2..80),
        ) {
            let (mut map, mut plain, mut halfway) =
                (IdMap::default(), BTreeMap::new(), Default::default());
            for (index, &(number, value)) in edits.iter().enumerate() {
                if index == edits.len() / 2 {
                    halfway = (map.clone(), plain.clone());
                }
                match value {
                    Some(value) => prop_assert_eq!(
                        map.insert(NodeId(number), value),
                        plain.insert(NodeId(number), value)
                    ),
                    None => {
                        prop_assert_eq!(map.remove(&NodeId(number)), plain.remove(&NodeId(number)))
                    }
                }
            }
            prop_assert!(map.iter().eq(plain.iter()) && map.len() == plain.len());
            let changed: Vec<NodeId> = (0..600)
                .map(NodeId)
                .filter(|id| plain.get(id) != halfway.1.get(id))
                .collect();
            prop_assert_eq!(map.changes(&halfway.0, i32::eq), changed);
        }
    }
}
