//! Chooses what to keep while a map is read, so that a crop of a country never holds the country.
//!
//! A crop takes up to five passes, each of which looks at one kind of thing. The order of the file
//! does not matter.

use super::crop::Crop;
use super::extract::{Extract, Kind, Relation, Way, to_degrees, to_units};
use super::tags::Tags;
use super::{Syntax, geojson, overpass, pbf, scenery, xml};
use crate::formats::Progress;
use crate::formats::error::Fault;
use crate::formats::source::Source;
use crate::geometry::Point;

#[derive(Clone, Copy)]
pub enum Sieve<'a> {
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

impl Sieve<'_> {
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

pub struct Reading<'a> {
    source: &'a Source,
    syntax: Syntax,
    progress: &'a Progress,
    contents: pbf::Contents,
}

impl<'a> Reading<'a> {
    pub fn new(source: &'a Source, syntax: Syntax, progress: &'a Progress) -> Self {
        Self {
            source,
            syntax,
            progress,
            contents: pbf::Contents::default(),
        }
    }

    /// One pass, which takes the progress through `shares`.
    pub fn sift(&mut self, sieve: Sieve, shares: [f64; 2]) -> Result<Extract, Fault> {
        let extract = match self.syntax {
            Syntax::Pbf => pbf::read(
                self.source.stream(self.progress, shares)?,
                sieve,
                &mut self.contents,
            ),
            Syntax::Xml => xml::read(|| self.source.text_stream(self.progress, shares), sieve),
            Syntax::Overpass => overpass::read(&self.source.text()?, sieve),
            Syntax::GeoJson => geojson::read(&self.source.text()?, sieve),
        };
        self.progress.reach(shares[1])?;
        extract.map(Extract::sorted)
    }

    /// All within `crop`, and the whole of each area that reaches into it. The progress goes as far
    /// as `share`.
    pub fn within(&mut self, crop: Crop, share: f64) -> Result<Extract, Fault> {
        let shares = |pass: u8| [pass, pass + 1].map(|passes| share * f64::from(passes) / 5.0);
        let mut kept = self.sift(Sieve::NodesWithin(crop), shares(0))?;
        kept.ways = self.sift(Sieve::WaysTouching(&kept), shares(1))?.ways;
        kept.relations = self
            .sift(Sieve::RelationsTouching(&kept), shares(2))?
            .relations;
        let members = |kept: &Extract| -> Vec<i64> {
            kept.relations
                .iter()
                .filter(|it| !is_restriction(&it.tags))
                .flat_map(Relation::ways)
                .collect()
        };
        let ways = members(&kept)
            .into_iter()
            .filter(|&way| kept.way(way).is_none())
            .collect();
        kept = kept
            .merged(self.fetch(Kind::Way, ways, shares(3))?)
            .sorted();
        let rings = members(&kept)
            .into_iter()
            .filter_map(|way| kept.way(way))
            .chain(
                kept.ways
                    .iter()
                    .filter(|way| scenery::cover(&way.tags).is_some()),
            );
        let nodes = rings
            .flat_map(|way| &way.nodes)
            .copied()
            .filter(|&node| kept.lonlat(node).is_none())
            .collect();
        kept.nodes
            .extend(self.fetch(Kind::Node, nodes, shares(4))?.nodes);
        Ok(kept.sorted())
    }

    fn fetch(&mut self, kind: Kind, mut ids: Vec<i64>, shares: [f64; 2]) -> Result<Extract, Fault> {
        ids.sort_unstable();
        if ids.is_empty() {
            Ok(Extract::default())
        } else {
            self.sift(Sieve::Listed(kind, &ids), shares)
        }
    }
}
