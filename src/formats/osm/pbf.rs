//! Reads `.osm.pbf`, block by block on every core.

use std::io::Read;

use osmpbf::{Blob, BlobDecode, BlobReader, PrimitiveGroup, RelMemberType};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::extract::{Extract, Kind, Relation};
use super::filter::Filter;
use crate::formats::error::Fault;
use crate::geometry::Point;

/// The kinds in each block that has been decoded, by its place in the file. Later passes skip by
/// it.
pub type Contents = FxHashMap<usize, Vec<Kind>>;

pub fn read(
    stream: impl Read + Send,
    filter: Filter,
    contents: &mut Contents,
) -> Result<Extract, Fault> {
    let is_wanted = |index: &usize| {
        contents
            .get(index)
            .is_none_or(|kinds| kinds.iter().any(|&kind| filter.looks_at(kind)))
    };
    let blobs = BlobReader::new(stream)
        .enumerate()
        .filter(|(index, blob)| blob.is_err() || is_wanted(index));
    let blocks: osmpbf::Result<Vec<_>> = blobs
        .par_bridge()
        .map(|(index, blob)| Ok((index, read_block(&blob?, filter)?)))
        .collect();
    let mut blocks = blocks.map_err(|_| Fault::damaged("a block of the map cannot be decoded"))?;
    blocks.sort_by_key(|block| block.0);
    Ok(blocks
        .into_iter()
        .fold(Extract::default(), |whole, (index, (part, kinds))| {
            contents.insert(index, kinds);
            whole.merged(part)
        }))
}

fn read_block(blob: &Blob, filter: Filter) -> osmpbf::Result<(Extract, Vec<Kind>)> {
    let mut kept = Extract::default();
    let mut kinds = Vec::new();
    if let BlobDecode::OsmData(block) = blob.decode()? {
        for group in block.groups() {
            let counts = [
                (Kind::Node, group.nodes().len() + group.dense_nodes().len()),
                (Kind::Way, group.ways().len()),
                (Kind::Relation, group.relations().len()),
            ];
            for (kind, _) in counts.into_iter().filter(|(_, count)| *count > 0) {
                kinds.push(kind);
                if filter.looks_at(kind) {
                    read_group(&group, kind, filter, &mut kept);
                }
            }
        }
    }
    Ok((kept, kinds))
}

fn read_group(group: &PrimitiveGroup, kind: Kind, filter: Filter, kept: &mut Extract) {
    match kind {
        Kind::Node => {
            for node in group.nodes() {
                filter.node(
                    kept,
                    node.id(),
                    Point::new(node.lon(), node.lat()),
                    node.tags(),
                );
            }
            for node in group.dense_nodes() {
                filter.node(
                    kept,
                    node.id(),
                    Point::new(node.lon(), node.lat()),
                    node.tags(),
                );
            }
        }
        Kind::Way => {
            for way in group.ways() {
                filter.way(kept, way.id(), way.refs(), || way.tags().collect());
            }
        }
        Kind::Relation => {
            for relation in group.relations() {
                let members = relation.members().map(|member| {
                    let kind = match member.member_type {
                        RelMemberType::Node => Kind::Node,
                        RelMemberType::Way => Kind::Way,
                        RelMemberType::Relation => Kind::Relation,
                    };
                    (
                        kind,
                        member.member_id,
                        member.role().unwrap_or_default().into(),
                    )
                });
                filter.relation(
                    kept,
                    Relation {
                        id: relation.id(),
                        members: members.collect(),
                        tags: relation.tags().collect(),
                    },
                );
            }
        }
    }
}
