//! Finds the road or node that a point is meant for (Applegate 4.1.2).

use crate::document::{Document, End, NodeId, Road, RoadId, Structure};
use crate::geometry::{Bounds, Path, Point};

/// How close a stroke's end must come to something to join it.
pub const SNAP_PIXELS: f64 = 12.0;

/// A T this close to the end of a road joins the node there, and leaves no sliver of road.
const NODE_CAPTURE_M: f64 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Node(NodeId),
    Road { id: RoadId, at_m: f64 },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Snap {
    pub target: Target,
    pub position: Point,
}

/// A road with its flattened centre line.
pub struct Nearby<'a> {
    pub id: RoadId,
    pub road: &'a Road,
    pub centre: Path,
}

impl Nearby<'_> {
    /// Roads on other layers pass over or under a stroke, and are joined only at their ends.
    pub fn is_at_grade(&self) -> bool {
        self.road.traits.layer == 0
    }
}

/// Every road whose surface may reach into `area`.
pub fn roads_near(document: &Document, area: Bounds) -> impl Iterator<Item = Nearby<'_>> {
    document.roads_within(area).filter_map(move |(&id, road)| {
        let area = area.grown(road.traits.lanes.reach_m());
        let centre = road.centre_line();
        centre
            .bounds()
            .intersects(area)
            .then_some(Nearby { id, road, centre })
    })
}

/// The closest of `roads` that is within `radius_m` of `point` or has it on its surface.
fn closest<'a>(
    roads: impl Iterator<Item = Nearby<'a>>,
    point: Point,
    radius_m: f64,
) -> Option<Nearby<'a>> {
    let measured = roads.map(|near| (near.centre.distance_m(point), near));
    let close =
        measured.filter(|(gap_m, near)| *gap_m <= radius_m.max(near.road.traits.lanes.reach_m()));
    close
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, near)| near)
}

/// The places on the roads under a pointer, on any layer, nearest first.
pub fn places_near(document: &Document, point: Point, radius_m: f64) -> Vec<(RoadId, f64)> {
    let measured = roads_near(document, Bounds::around(point, radius_m)).filter_map(
        |Nearby { id, road, centre }| {
            let nearest = centre.nearest(point);
            let gap_m = nearest.pose.position.distance(point);
            (gap_m <= radius_m.max(road.traits.lanes.reach_m()))
                .then(|| (gap_m, id, road.plan.refine_nearest(point, nearest.at_m)))
        },
    );
    let mut places: Vec<_> = measured.collect();
    places.sort_by(|a, b| a.0.total_cmp(&b.0));
    places.into_iter().map(|(_, id, at_m)| (id, at_m)).collect()
}

/// The junction or the road's end under a pointer.
pub fn node_at(document: &Document, point: Point, radius_m: f64) -> Option<NodeId> {
    let roads = roads_near(document, Bounds::around(point, radius_m));
    let ends = roads.flat_map(|near| {
        End::BOTH.map(|end| {
            (
                near.road.node(end),
                radius_m.max(near.road.traits.lanes.kerb_m()),
            )
        })
    });
    let measured =
        ends.map(|(id, reach_m)| (document.nodes()[&id].position.distance(point), reach_m, id));
    measured
        .filter(|end| end.0 <= end.1)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|end| end.2)
}

/// What a stroke that begins or ends at `point` would join. Nodes win over the roads between them.
pub fn snap(document: &Document, point: Point, radius_m: f64) -> Option<Snap> {
    let at_node = |id: NodeId| Snap {
        target: Target::Node(id),
        position: document.nodes()[&id].position,
    };
    let roads: Vec<Nearby> = roads_near(document, Bounds::around(point, radius_m)).collect();
    let ends = roads
        .iter()
        .flat_map(|near| End::BOTH.map(|end| at_node(near.road.node(end))));
    let gap_m = |snap: &Snap| snap.position.distance(point);
    let node = ends
        .filter(|end| gap_m(end) <= radius_m)
        .min_by(|a, b| gap_m(a).total_cmp(&gap_m(b)));
    node.or_else(|| {
        let Nearby { id, road, centre } = closest(
            roads.into_iter().filter(|near| {
                near.is_at_grade()
                    && near.road.level_at(near.centre.nearest(point).at_m).1 != Structure::Tunnel
            }),
            point,
            radius_m,
        )?;
        let at_m = road.plan.refine_nearest(point, centre.nearest(point).at_m);
        Some(match (at_m, road.length_m() - at_m) {
            (before_m, after_m) if before_m <= NODE_CAPTURE_M.min(after_m) => at_node(road.from),
            (_, after_m) if after_m <= NODE_CAPTURE_M => at_node(road.to),
            _ => Snap {
                target: Target::Road { id, at_m },
                position: road.plan.pose_at(at_m).position,
            },
        })
    })
}
