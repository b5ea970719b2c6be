//! Edits of a road's heights and structures, and of the ground under it. None moves a plan.

use std::sync::Arc;

use crate::design::crossings::{Passing, overpasses_of};
use crate::design::error::SketchError;
use crate::design::rebuild::{rebuild, sketch_of};
use crate::design::snap::roads_near;
use crate::design::structures::{Site, water_spans};
use crate::document::{Document, HeightPin, NodeId, Overrule, Road, RoadId, Sketch, Structure};
use crate::geometry::{Bounds, Point};
use crate::terrain::{Dab, Heightmap};

/// A flat project that is brushed gets terrain for this far around its roads and the brush.
const NEW_GROUND_M: f64 = 2000.0;

/// The cells of the terrain that a flat project is given, unless there would be too many.
const NEW_CELL_M: f64 = 10.0;

/// The terrain that a flat project is given has at most this many cells along a side.
const NEW_CELLS_ACROSS: f64 = 1500.0;

/// Changes the sketches of roads, such as their levelling or their grade limit, and solves their
/// heights again.
pub fn regrade(
    document: &mut Document,
    ids: &[RoadId],
    change: impl Fn(&mut Sketch),
) -> Result<(), SketchError> {
    let changed = |id: &RoadId| {
        let road = document.roads().get(id)?;
        let mut sketch = sketch_of(road);
        change(&mut sketch);
        Some((
            *id,
            Road {
                sketch: Some(sketch.into()),
                ..Road::clone(road)
            },
        ))
    };
    let roads = ids.iter().filter_map(changed).collect();
    rebuild(document, roads)
}

/// Gives the sketched ones among `ids` the vertical curves that their speed and the standard now
/// ask for.
pub fn refresh_heights(document: &mut Document, ids: &[RoadId]) -> Result<(), SketchError> {
    let is_sloping =
        |road: &Road| road.sketch.is_some() && road.profile.steepest_grade(road.length_m()) > 1e-9;
    let ids: Vec<RoadId> = ids
        .iter()
        .copied()
        .filter(|id| {
            document
                .roads()
                .get(id)
                .is_some_and(|road| is_sloping(road))
        })
        .collect();
    regrade(document, &ids, |_| {})
}

/// Puts a height pin at a distance along a road. With `instead_of`, that pin is moved there.
pub fn pin_height(
    document: &mut Document,
    id: RoadId,
    instead_of: Option<usize>,
    at_m: f64,
    height_m: f64,
) -> Result<(), SketchError> {
    let pin = HeightPin {
        position: document.roads()[&id].plan.pose_at(at_m).position,
        height_m,
    };
    regrade(document, &[id], |sketch| {
        match instead_of.and_then(|index| sketch.height_pins.get_mut(index)) {
            Some(old) => *old = pin,
            None => sketch.height_pins.push(pin),
        }
    })
}

pub fn unpin_height(document: &mut Document, id: RoadId, index: usize) -> Result<(), SketchError> {
    regrade(document, &[id], |sketch| {
        if index < sketch.height_pins.len() {
            sketch.height_pins.remove(index);
        }
    })
}

/// Raises or lowers a junction with all its roads. A dead end is pinned there.
pub fn set_height(document: &mut Document, node: NodeId, height_m: f64) -> Result<(), SketchError> {
    let arms = document.arms_at(node).to_vec();
    let position = document.nodes()[&node].position;
    let mut ids: Vec<RoadId> = arms.iter().map(|arm| arm.0).collect();
    ids.dedup();
    document.set_node_height(node, height_m);
    regrade(document, &ids, |sketch| {
        sketch
            .height_pins
            .retain(|pin| pin.position.distance(position) > 1.0);
        sketch
            .height_pins
            .extend((arms.len() == 1).then_some(HeightPin { position, height_m }));
    })
}

/// Has a stretch built as `structure`, whatever its depth. With `None`, its depth decides again.
pub fn overrule(
    document: &mut Document,
    id: RoadId,
    [from_m, to_m]: [f64; 2],
    structure: Option<Structure>,
) -> Result<(), SketchError> {
    let mut road = Road::clone(&document.roads()[&id]);
    let line = road.centre_line();
    let mut sketch = sketch_of(&road);
    sketch
        .overrules
        .retain(|old| old.span(&line).within(from_m, to_m).is_none());
    sketch
        .overrules
        .extend(structure.map(|structure| Overrule::new(&line, [from_m, to_m], structure)));
    road.traits.structure = Structure::Ground;
    road.traits.layer = 0;
    road.sketch = Some(sketch.into());
    rebuild(document, vec![(id, road)])
}

/// Brushes the ground. Roads keep their heights, and get the bridges and tunnels that the new
/// ground asks for.
pub fn brush(document: &mut Document, dabs: &[Dab]) {
    let brushed = Bounds::of(dabs.iter().map(|dab| dab.centre));
    if brushed.is_empty() {
        return;
    }
    let mut terrain = document.terrain.as_deref().cloned().unwrap_or_else(|| {
        let area = document.extent().union(brushed).grown(NEW_GROUND_M);
        Heightmap::from_fn(
            area,
            NEW_CELL_M.max(area.size().max_element() / NEW_CELLS_ACROSS),
            |_: Point| 0.0,
        )
    });
    let changed: Bounds = dabs.iter().map(|&dab| terrain.dab(dab)).collect();
    document.terrain = Some(Arc::new(terrain));
    let near: Vec<RoadId> = roads_near(document, changed)
        .filter(|it| it.is_at_grade() && it.road.sketch.is_some())
        .map(|it| it.id)
        .collect();
    let overpasses = overpasses_of(document, near.iter().copied());
    for id in near {
        let road = &document.roads()[&id];
        let line = road.centre_line();
        let sketch = sketch_of(road);
        let passings: Vec<Passing> = overpasses
            .iter()
            .filter_map(|it| it.passing(document, id))
            .collect();
        let waters = water_spans(document, &line);
        let spans = Site {
            document,
            line: &line,
            sketch: &sketch,
            waters: &waters,
            passings: &passings,
        }
        .spans(&road.profile);
        if spans != road.spans {
            document.put_road(
                id,
                Road {
                    spans,
                    ..Road::clone(road)
                },
            );
        }
    }
}
