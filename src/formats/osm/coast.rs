//! The sea, from coastlines. Those have the land on their left.

use super::map::Map;
use super::rings::chained;
use crate::document::{Cover, Feature};
use crate::geometry::{Bounds, Point, polyline};

/// The sea is drawn this share of the map's size beyond its roads.
const MARGIN: f64 = 0.15;

/// The water within `extent` and a little beyond.
pub fn sea(map: &Map, extent: Bounds) -> Vec<Feature> {
    let frame = extent.grown(MARGIN * extent.size().max_element() + 50.0);
    let ways = map
        .extract
        .ways
        .iter()
        .filter(|way| way.tags.is("natural", &["coastline"]));
    let (mut islands, mut shores): (Vec<Vec<Point>>, Vec<Vec<Point>>) = Default::default();
    for line in chained(ways.map(|way| &way.nodes[..]).collect(), false) {
        let points: Vec<Option<Point>> = line
            .iter()
            .map(|&node| {
                map.spot(node)
                    .map(|spot| spot.1)
                    .filter(|&at| frame.contains(at))
            })
            .collect();
        match (
            line.first() == line.last(),
            points.iter().position(Option::is_none),
        ) {
            (true, None) => islands
                .extend((points.len() > 3).then(|| points.into_iter().skip(1).flatten().collect())),
            (is_closed, gap) => {
                let start = gap.filter(|_| is_closed).unwrap_or(0);
                let points = [&points[start..], &points[..start]].concat();
                shores.extend(
                    points
                        .split(Option::is_none)
                        .filter(|part| part.len() > 1)
                        .map(|part| part.iter().flatten().copied().collect()),
                );
            }
        }
    }
    let mut outlines = outlines(shores, frame);
    if outlines.is_empty()
        && islands
            .iter()
            .any(|island| polyline::ring_area_m2(island) > 0.0)
    {
        outlines.push(frame.ring()[..4].to_vec());
    }
    let feature = |outline: Vec<Point>| {
        let holds = polyline::inside_test(&outline);
        Feature {
            bars_riders: false,
            holes: islands
                .iter()
                .filter(|island| holds(island[0]))
                .cloned()
                .collect(),
            ..Feature::new(Cover::Water, outline)
        }
    };
    outlines.into_iter().map(feature).collect()
}

/// The nearest place on the frame, and how far round that is clockwise, at 1 for each side.
fn onto(frame: Bounds, point: Point) -> (Point, f64) {
    let corners = clockwise(frame);
    let feet = (0..4).map(|side| {
        let from = corners[side];
        let to = corners[(side + 1) % 4];
        let share = polyline::nearest_fraction(from, to, point);
        (from.lerp(to, share), side as f64 + share)
    });
    feet.min_by(|a, b| a.0.distance(point).total_cmp(&b.0.distance(point)))
        .unwrap_or((point, 0.0))
}

fn clockwise(Bounds { min, max }: Bounds) -> [Point; 4] {
    [min, Point::new(min.x, max.y), max, Point::new(max.x, min.y)]
}

/// From the end of each shore, the water's edge goes clockwise round the frame to the start of the
/// next.
fn outlines(mut shores: Vec<Vec<Point>>, frame: Bounds) -> Vec<Vec<Point>> {
    let mut outlines = Vec::new();
    while let Some(mut outline) = shores.pop() {
        loop {
            let (foot, from) = onto(frame, outline[outline.len() - 1]);
            let starts = shores
                .iter()
                .chain([&outline])
                .map(|shore| onto(frame, shore[0]))
                .enumerate();
            let starts = starts
                .map(|(index, (next_foot, to))| (index, next_foot, (to - from).rem_euclid(4.0)));
            let Some((index, next_foot, round)) = starts.min_by(|a, b| a.2.total_cmp(&b.2)) else {
                break;
            };
            let corners = (from as usize + 1..=(from + round) as usize)
                .map(|corner| clockwise(frame)[corner % 4]);
            outline.extend([foot].into_iter().chain(corners).chain([next_foot]));
            if index == shores.len() {
                break;
            }
            outline.extend(shores.swap_remove(index));
        }
        outlines.push(outline);
    }
    outlines
}
