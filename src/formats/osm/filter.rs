//! Chooses what to keep while a map is read, so that a crop of a country never holds the country.

use super::crop::Crop;
use super::extract::{Extract, Kind, Relation, Way, to_degrees, to_units};
use super::scenery;
use super::tags::Tags;
use crate::geometry::Point;

#[derive(Clone, Copy)]
pub enum Filter<'a> {
    Everything,
    /// One node in so many.
    #[cfg(feature = "gui")]
    Sample(u64),
    NodesWithin(Crop),
    WaysTouching(&'a Extract),
    RelationsTouching(&'a Extract),
    /// By their ids, in order.
    Listed(Kind, &'a [i64]),
}

impl Filter<'_> {
    pub fn looks_at(self, kind: Kind) -> bool {
        kind == match self {
            Self::Everything => kind,
            #[cfg(feature = "gui")]
            Self::Sample(_) => Kind::Node,
            Self::NodesWithin(_) => Kind::Node,
            Self::WaysTouching(_) => Kind::Way,
            Self::RelationsTouching(_) => Kind::Relation,
            Self::Listed(listed, _) => listed,
        }
    }

    fn passes(self, kind: Kind, id: i64) -> bool {
        match self {
            #[cfg(feature = "gui")]
            Self::Sample(one_in)
                if !((id as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32)
                    .is_multiple_of(one_in) =>
            {
                false
            }
            Self::Listed(_, ids) if ids.binary_search(&id).is_err() => false,
            _ => self.looks_at(kind),
        }
    }

    pub fn node<K: AsRef<str>, V: AsRef<str>>(
        self,
        kept: &mut Extract,
        id: i64,
        lonlat: Point,
        tags: impl Iterator<Item = (K, V)> + Clone,
    ) {
        let is_inside = |&units: &[i32; 2]| !matches!(self, Self::NodesWithin(crop) if !crop.0.contains(to_degrees(units)));
        if let Some(units) = to_units(lonlat)
            .filter(is_inside)
            .filter(|_| self.passes(Kind::Node, id))
        {
            kept.nodes.push((id, units));
            if tags
                .clone()
                .any(|(key, _)| ["highway", "barrier", "crossing"].contains(&key.as_ref()))
            {
                kept.marks.push((id, tags.collect()));
            }
        }
    }

    /// A way of any kind is kept, since it may be part of a multipolygon.
    pub fn way(
        self,
        kept: &mut Extract,
        id: i64,
        nodes: impl Iterator<Item = i64> + Clone,
        tags: impl FnOnce() -> Tags,
    ) {
        let misses = matches!(self, Self::WaysTouching(known) if nodes.clone().all(|node| known.lonlat(node).is_none()));
        if self.passes(Kind::Way, id) && !misses {
            kept.ways.push(Way {
                id,
                nodes: nodes.collect(),
                tags: tags(),
            });
        }
    }

    pub fn relation(self, kept: &mut Extract, relation: Relation) {
        let matters =
            is_restriction(&relation.tags) || scenery::relation_cover(&relation.tags).is_some();
        let misses = matches!(self, Self::RelationsTouching(known) if relation.ways().all(|way| known.way(way).is_none()));
        if self.passes(Kind::Relation, relation.id) && matters && !misses {
            kept.relations.push(relation);
        }
    }
}

pub fn is_restriction(tags: &Tags) -> bool {
    tags.get("type")
        .is_some_and(|kind| kind.starts_with("restriction"))
}
