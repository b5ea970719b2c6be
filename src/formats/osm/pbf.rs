//! Reads `.osm.pbf`, block by block on every core.

use std::io::{BufReader, Read};

use osmpbf::{Blob, BlobDecode, BlobReader, Element};
use rayon::prelude::*;

use super::extract::{Crop, Extract, Way};
use crate::formats::error::Fault;
use crate::geometry::Point;

pub fn read(stream: impl Read + Send, crop: Option<Crop>) -> Result<Extract, Fault> {
    let blocks = BlobReader::new(BufReader::new(stream)).par_bridge();
    let parts = blocks.map(|blob| read_block(&blob?, crop));
    let whole = parts.try_reduce(|| Extract::new(crop), |a, b| Ok(a.merged(b)));
    whole.map_err(|_| Fault::damaged("a block of the map cannot be decoded"))
}

fn read_block(blob: &Blob, crop: Option<Crop>) -> osmpbf::Result<Extract> {
    let mut extract = Extract::new(crop);
    let BlobDecode::OsmData(block) = blob.decode()? else {
        return Ok(extract);
    };
    for element in block.elements() {
        match element {
            Element::Node(node) => extract.add_node(node.id(), Point::new(node.lon(), node.lat())),
            Element::DenseNode(node) => {
                extract.add_node(node.id(), Point::new(node.lon(), node.lat()))
            }
            Element::Way(way) => {
                extract.add_way(Way {
                    id: way.id(),
                    nodes: way.refs().collect(),
                    tags: way.tags().collect(),
                });
            }
            Element::Relation(_) => {}
        }
    }
    Ok(extract)
}
