//! The cuttings and embankments of every road, as a layer over the untouched ground (Applegate
//! 4.1.7).
//!
//! Nothing here is saved. It is derived from the roads and the terrain, road by road and on first
//! use, and is kept for as long as neither changes.

mod carve;
mod corridor;
mod quantities;
mod section;

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;

pub use carve::Finished;
pub use corridor::Corridor;
pub use quantities::Quantities;
pub use section::Section;

use crate::document::{Document, IdMap, RoadId};
use crate::geometry::Bounds;
use crate::terrain::Heightmap;

/// The corridors of one version of a project.
#[derive(Clone, Default)]
pub struct Works {
    source: Document,
    corridors: IdMap<RoadId, Arc<Corridor>>,
}

impl Works {
    pub fn new(document: &Document) -> Self {
        Self::default().updated(document)
    }

    /// The works of `document`, sharing what they can with these.
    pub fn updated(&self, document: &Document) -> Self {
        let has_same_standard = document.criteria.standard == self.source.criteria.standard;
        let has_same_site = has_same_standard && document.shares_terrain(&self.source);
        let corridor = |id: RoadId| {
            let road = document.roads().get(&id)?;
            let kept = self.corridors.get(&id).filter(|old| {
                has_same_standard
                    && (Arc::ptr_eq(&old.road, road) || old.road == *road)
                    && Heightmap::agree_within(
                        [old.terrain.as_deref(), document.terrain.as_deref()],
                        old.bounds,
                    )
            });
            Some(
                kept.cloned()
                    .unwrap_or_else(|| Arc::new(Corridor::new(road, &document.terrain))),
            )
        };
        let mut doubtful = document.roads().changes(self.source.roads(), Arc::ptr_eq);
        if !has_same_site {
            doubtful = doubtful
                .iter()
                .chain(document.roads().keys())
                .copied()
                .collect::<BTreeSet<_>>()
                .into_iter()
                .collect();
        }
        let mut corridors = self.corridors.clone();
        for (id, corridor) in doubtful
            .into_par_iter()
            .map(|id| (id, corridor(id)))
            .collect::<Vec<_>>()
        {
            corridors.set(id, corridor);
        }
        Self {
            source: document.clone(),
            corridors,
        }
    }

    pub fn corridors(&self) -> &IdMap<RoadId, Arc<Corridor>> {
        &self.corridors
    }

    pub fn within(&self, area: Bounds) -> impl Iterator<Item = &Corridor> {
        self.corridors
            .within(area, |it| it.bounds)
            .map(|(_, it)| &**it)
    }

    pub fn bounds(&self) -> Bounds {
        self.corridors.bounds(|it| it.bounds)
    }

    /// Of the roads that have been drawn or reshaped. Imported ones are built already.
    pub fn new_work(&self) -> Quantities {
        let new = self
            .source
            .edited_roads()
            .filter(|(_, road)| road.sketch.is_some());
        new.map(|(id, _)| self.corridors[&id].quantities()).sum()
    }
}

impl Document {
    /// What it takes to build the roads that have been drawn or reshaped.
    pub fn quantities(&self) -> Quantities {
        Works::new(self).new_work()
    }
}
