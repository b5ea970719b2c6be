//! The one compiler, for imports, loads, edits and undo alike.
//!
//! It compares a document with the one that it last compiled, and builds only the pieces whose
//! inputs differ. A first compile is the same, against an empty document.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::cross_section::road_tracks;
use super::signal_plan::{SignalUnit, compile_plan, linked_signals};
use crate::document::{Document, End, IdMap, NodeId, Road, RoadId, Rules, SignalPlan};
use crate::geometry::Path;
use crate::network::Network;
use crate::network::model::{Junction, LinkedPiece, Piece, PieceId, Shape, Site, Stretch};

impl Network {
    /// Compiles `document`. This cannot fail: whatever is wrong with a design is a problem on the
    /// network.
    pub fn compile(document: &Document) -> Self {
        Self::default().recompile(document)
    }

    /// The same as [`Network::compile`], but it costs only what `document` has changed from this
    /// one's.
    pub fn recompile(&self, document: &Document) -> Self {
        let rules_of_the_road = |it: &Document| (it.drive, it.has_priority_to_the_right);
        if rules_of_the_road(&self.source) != rules_of_the_road(document) && self.pieces.len() > 0 {
            return Self::compile(document);
        }
        let mut network = Self {
            source: document.clone(),
            numbering: OnceLock::new(),
            routing: Default::default(),
            swept_paths: Default::default(),
            walking: Arc::new(self.walking.next()),
            ..self.clone()
        };
        let (changed, touched) = Builder {
            document,
            old: self,
            pieces: &mut network.pieces,
            changed: IdMap::default(),
            plain_rules: Arc::default(),
        }
        .build();
        network.replan_signals(&touched);
        network.index.update(&network.pieces, &changed);
        let relinked = network.relink(self, &changed);
        network.problems.retain(|(piece, _)| {
            !changed.contains_key(piece) && relinked.binary_search(piece).is_err()
        });
        if document.edited_roads().next().is_some() {
            let problems =
                |&piece: &PieceId| network.overlapping_roads(piece).map(move |it| (piece, it));
            let found: Vec<_> = relinked.par_iter().flat_map_iter(problems).collect();
            network.problems.extend(found);
        }
        network.problems.sort_by_key(|(piece, _)| *piece);
        network
    }

    /// `nodes` hold the whole of every unit of signals that has any of them.
    fn replan_signals(&mut self, nodes: &[NodeId]) {
        let plan = |&node: &NodeId| {
            let unit = SignalUnit::around(&self.source, node).filter(|it| it.id() == node);
            unit.map(|unit| Arc::new(compile_plan(&unit, self)))
        };
        let plans: Vec<_> = nodes.par_iter().map(plan).collect();
        for (&node, plan) in nodes.iter().zip(plans) {
            self.signal_plans.set(node, plan);
        }
    }
}

fn is_same_road(a: &Arc<Road>, b: &Arc<Road>) -> bool {
    Arc::ptr_eq(a, b) || a == b
}

fn without_plan(rules: &Rules) -> Rules {
    Rules {
        signal: SignalPlan::default(),
        ..rules.clone()
    }
}

struct Builder<'a> {
    document: &'a Document,
    old: &'a Network,
    pieces: &'a mut IdMap<PieceId, LinkedPiece>,
    changed: IdMap<PieceId, ()>,
    /// The default rules, which most junctions share.
    plain_rules: Arc<Rules>,
}

impl Builder<'_> {
    /// Gives the pieces that are new, rebuilt or gone, and the junctions that were looked at.
    fn build(mut self) -> (IdMap<PieceId, ()>, Vec<NodeId>) {
        let document = self.document;
        let source = &self.old.source;
        let roads = document.roads().changes(source.roads(), is_same_road);
        let line = |id: &RoadId| Some((*id, Arc::new(document.roads().get(id)?.surface_line())));
        let centres: IdMap<RoadId, Arc<Path>> = roads
            .par_iter()
            .filter_map(line)
            .collect::<Vec<_>>()
            .into_iter()
            .collect();
        let nodes = self.touched_nodes(&roads);
        let junctions: Vec<_> = nodes
            .par_iter()
            .map(|&id| (PieceId::from(id), self.junction(id, &centres)))
            .collect();
        self.replace(junctions, |piece| piece.junction().is_some());

        let arms = nodes
            .iter()
            .flat_map(|&node| document.arms_at(node))
            .map(|arm| arm.0);
        let roads: IdMap<RoadId, ()> = roads.into_iter().chain(arms).map(|id| (id, ())).collect();
        let stretches: Vec<_> = roads
            .par_iter()
            .map(|(&id, ())| (PieceId::from(id), self.stretch(id, &centres)))
            .collect();
        self.replace(stretches, |piece| piece.stretch().is_some());
        (self.changed, nodes)
    }

    /// The junctions that must be looked at again, when `roads` have changed.
    fn touched_nodes(&self, roads: &[RoadId]) -> Vec<NodeId> {
        let document = self.document;
        let source = &self.old.source;
        let versions = roads
            .iter()
            .flat_map(|id| [document.roads().get(id), source.roads().get(id)])
            .flatten();
        let nodes = (versions.flat_map(|road| [road.from, road.to]))
            .chain(document.nodes().changes(source.nodes(), PartialEq::eq))
            .chain(document.rules.changes(&source.rules, PartialEq::eq));
        let mut touched: IdMap<NodeId, ()> = nodes.map(|id| (id, ())).collect();
        // Junctions that share a signal plan depend on one another. If all are new, all are here
        // already.
        if source.road_count() > 0 {
            for node in touched.keys().copied().collect::<Vec<_>>() {
                for version in [document, source] {
                    touched.extend(linked_signals(version, node).into_iter().map(|id| (id, ())));
                }
            }
        }
        touched.keys().copied().collect()
    }

    /// A number that was a node's in one project may be a road's in the next, so only a piece of
    /// the same kind is removed.
    fn replace(
        &mut self,
        pieces: Vec<(PieceId, Option<Arc<Piece>>)>,
        is_of_their_kind: fn(&Piece) -> bool,
    ) {
        for (id, piece) in pieces {
            let present = self
                .pieces
                .get(&id)
                .map(|linked| &linked.piece)
                .filter(|it| is_of_their_kind(it));
            if present.map(|it| it.key) != piece.as_ref().map(|it| it.key) {
                self.changed.insert(id, ());
                self.pieces.set(id, piece.map(LinkedPiece::uncut));
            }
        }
    }

    fn old(&self, id: impl Into<PieceId>) -> Option<&Arc<Piece>> {
        self.old.pieces.get(&id.into()).map(|linked| &linked.piece)
    }

    /// `centres` has the lines of the roads that have changed.
    fn centre<'a>(
        &'a self,
        id: RoadId,
        centres: &'a IdMap<RoadId, Arc<Path>>,
    ) -> Option<&'a Arc<Path>> {
        centres
            .get(&id)
            .or_else(|| Some(&self.old(id)?.stretch()?.centre))
    }

    fn junction(&self, id: NodeId, centres: &IdMap<RoadId, Arc<Path>>) -> Option<Arc<Piece>> {
        let document = self.document;
        let arms = document.arms().get(&id)?;
        let lines: Vec<&Path> = arms
            .iter()
            .map(|arm| self.centre(arm.0, centres).map(|it| &**it))
            .collect::<Option<_>>()?;
        let site = Site {
            id,
            node: document.nodes()[&id],
            rules: document
                .rules
                .get(&id)
                .map_or_else(|| self.plain_rules.clone(), |it| Arc::new(without_plan(it))),
            has_priority_to_the_right: document.has_priority_to_the_right,
            arms: arms
                .iter()
                .map(|&arm| (arm, document.roads()[&arm.0].clone()))
                .collect(),
            signals: SignalUnit::around(document, id).map(|unit| Box::new(unit.signals_at(id))),
        };
        let kept = self
            .old(id)
            .filter(|old| old.junction().is_some_and(|old| old.site == site));
        Some(
            kept.cloned()
                .unwrap_or_else(|| Arc::new(Junction::build(site, &lines, document.drive))),
        )
    }

    fn stretch(&self, id: RoadId, centres: &IdMap<RoadId, Arc<Path>>) -> Option<Arc<Piece>> {
        let road = self.document.roads().get(&id)?;
        let mouth = |end: End| {
            let node = &self.pieces.get(&road.node(end).into())?.piece;
            Some(node.junction()?.mouth((id, end)))
        };
        let mouths = [mouth(End::Start)?, mouth(End::Finish)?];
        if let Some(kept) = self.old(id).filter(|old| {
            !centres.contains_key(&id) && old.stretch().is_some_and(|old| old.mouths == mouths)
        }) {
            return Some(kept.clone());
        }
        let stretch = Stretch {
            id,
            road: road.clone(),
            mouths,
            centre: self.centre(id, centres)?.clone(),
        };
        let tracks = road_tracks(id, &road.traits, &stretch.trimmed(), self.document.drive);
        let surface = stretch.centre.bounds().grown(road.traits.lanes.reach_m());
        Some(Arc::new(Piece::new(Shape::Road(stretch), tracks, surface)))
    }
}
