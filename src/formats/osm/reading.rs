//! Reads a map with the reader for its syntax, in as many passes as a crop needs.
//!
//! A crop takes up to five passes, each of which looks at one kind of thing. The order of the file
//! does not matter.

use super::crop::Crop;
use super::extract::{Extract, Kind, Relation};
use super::filter::{Filter, is_restriction};
use super::{geojson, overpass, pbf, scenery, xml};
use crate::formats::Progress;
use crate::formats::error::Fault;
use crate::formats::source::{Source, Syntax};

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
    pub fn read(&mut self, filter: Filter, shares: [f64; 2]) -> Result<Extract, Fault> {
        let extract = match self.syntax {
            Syntax::Pbf => pbf::read(
                self.source.stream(self.progress, shares)?,
                filter,
                &mut self.contents,
            ),
            Syntax::Xml => xml::read(|| self.source.text_stream(self.progress, shares), filter),
            Syntax::Overpass => overpass::read(&self.source.text()?, filter),
            Syntax::GeoJson => geojson::read(&self.source.text()?, filter),
        };
        self.progress.reach(shares[1])?;
        extract.map(Extract::sorted)
    }

    /// All within `crop`, and the whole of each area that reaches into it. The progress goes as far
    /// as `share`.
    pub fn within(&mut self, crop: Crop, share: f64) -> Result<Extract, Fault> {
        let shares = |pass: u8| [pass, pass + 1].map(|passes| share * f64::from(passes) / 5.0);
        let mut kept = self.read(Filter::NodesWithin(crop), shares(0))?;
        kept.ways = self.read(Filter::WaysTouching(&kept), shares(1))?.ways;
        kept.relations = self
            .read(Filter::RelationsTouching(&kept), shares(2))?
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
            self.read(Filter::Listed(kind, &ids), shares)
        }
    }
}

pub fn no_roads(crop: Option<Crop>) -> Fault {
    Fault::new(if crop.is_some() {
        "it holds no roads within the bounding box"
    } else {
        "it holds no roads"
    })
}
