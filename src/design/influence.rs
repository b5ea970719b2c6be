//! Moves a stroke out of the regions that repel it and into those that attract it (Applegate 4.2).
//!
//! The paper lets every point of the road move freely, so attraction gathers them into a knot.
//! Here each station moves only sideways, and the ends not at all. The offsets minimise the
//! regions' cost, the extra length, the bending and the distance from the stroke. Dynamic
//! programming finds the best side of every region, and a few banded solves then smooth the result.

use std::ops::Range;

use crate::document::Region;
use crate::geometry::{Banded, Bounds, Path, Point, polyline};
use crate::terrain::cubic;

/// At the peak of a region of weight −1, a metre of road costs as much as this many more.
const REPULSION: f64 = 10.0;

/// At the peak of a region of weight 1, a metre of road earns the cost of this many metres.
const ATTRACTION: f64 = 2.5;

/// A road returns to its stroke over about this many radii of the largest region that it touches.
const RETURN_RADII: f64 = 1.8;

/// A road bends over about this many radii of the smallest region that it touches.
const BEND_RADII: f64 = 0.7;

const STATIONS_PER_RADIUS: f64 = 4.0;
const STATIONS: Range<f64> = 16.0..1500.0;

/// The search tries at most this many offsets to each side of the stroke.
const MAX_OFFSETS: f64 = 30.0;

/// The search moves aside by up to this many metres for each metre along the stroke.
const MAX_SLOPE: f64 = 1.5;

/// Inside a bend, a station goes at most this share of the way to the bend's centre.
const INSIDE_SHARE: f64 = 0.7;

const SMOOTHING_ROUNDS: usize = 30;
const HOLD_WEIGHT: f64 = 1e8;

/// The shares of its move that a stroke is tried with, until one does not fold it over.
const MOVE_SHARES: [f64; 4] = [1.0, 0.7, 0.45, 0.2];

/// The line that offsets are measured from is the stroke, smoothed over at most this many steps.
const MAX_COURSE_SMOOTHING_STEPS: f64 = 30.0;

/// The slope of the regions' cost is measured over one part in this many of the smallest radius.
const PROBES_PER_RADIUS: f64 = 20.0;

pub fn touches(region: &Region, points: &[Point]) -> bool {
    let bounds = region.bounds();
    let step_m = region.peak().1 / 4.0;
    let mut near = points
        .windows(2)
        .filter(|pair| Bounds::of(pair.iter().copied()).intersects(bounds));
    near.any(|pair| {
        let probes = (pair[0].distance(pair[1]) / step_m).ceil().clamp(1.0, 1e4);
        (0..=probes as usize)
            .any(|probe| region.roof(pair[0].lerp(pair[1], probe as f64 / probes)) > 0.0)
    })
}

/// `points` are evenly spaced. Those at the `held` indices stay, and the rest move by at most
/// `limit_m`.
pub fn deflect(points: &[Point], held: &[usize], regions: &[&Region], limit_m: f64) -> Vec<Point> {
    let Some(corridor) = Corridor::new(points, held, regions, limit_m) else {
        return points.to_vec();
    };
    let offsets_m = corridor.smooth(corridor.search());
    let shifts: Vec<Point> = corridor
        .stations
        .iter()
        .zip(offsets_m)
        .map(|(station, offset_m)| station.normal * offset_m)
        .collect();
    let knots = Path::through(points).knots();
    // A stroke with sharp corners can still fold over. Less of the same move does not.
    let mut tries = MOVE_SHARES.into_iter().map(|share| {
        let moved = |(index, point): (usize, &Point)| {
            point + share * interpolate(&shifts, index as f64 / (points.len() - 1) as f64)
        };
        points.iter().enumerate().map(moved).collect::<Vec<_>>()
    });
    tries
        .find(|moved| Path::through(moved).knots() <= knots)
        .unwrap_or_else(|| points.to_vec())
}

/// A Catmull–Rom curve through evenly spaced values, at a fraction of the way along.
pub fn interpolate(values: &[Point], fraction: f64) -> Point {
    let place = fraction * (values.len() - 1) as f64;
    let step = (place as usize).min(values.len() - 2);
    let b = values[step];
    let c = values[step + 1];
    let t = place - step as f64;
    let a = step
        .checked_sub(1)
        .map_or(2.0 * b - c, |before| values[before]);
    let d = values.get(step + 2).copied().unwrap_or(2.0 * c - b);
    Point::from([0, 1].map(|axis| cubic([a, b, c, d].map(|it| it[axis]), t)))
}

/// The least and the greatest offset to the left of a line, where it has `curvature`.
pub fn room_m(free_m: f64, curvature: f64) -> [f64; 2] {
    [-1.0, 1.0].map(|side| side * free_m.min(INSIDE_SHARE / (side * curvature).max(1e-12)))
}

struct Station<'a> {
    position: Point,
    normal: Point,
    /// The least and the greatest offset to the left.
    room_m: [f64; 2],
    /// Those that it can reach.
    regions: Vec<&'a Region>,
}

impl Station<'_> {
    /// Regions add up where they overlap.
    fn cost(&self, offset_m: f64) -> f64 {
        let point = self.position + self.normal * offset_m;
        let influence: f64 = self
            .regions
            .iter()
            .map(|region| region.influence(point))
            .sum();
        -influence
            * if influence < 0.0 {
                REPULSION
            } else {
                ATTRACTION
            }
    }
}

/// The stations along a stroke. Costs are for each metre of it.
struct Corridor<'a> {
    stations: Vec<Station<'a>>,
    step_m: f64,
    reach_m: f64,
    smallest_m: f64,
    /// The cost of an offset is this times its square.
    spring: f64,
}

impl<'a> Corridor<'a> {
    /// `None` if no region touches the stroke.
    fn new(points: &[Point], held: &[usize], regions: &[&'a Region], limit_m: f64) -> Option<Self> {
        let (touched, others): (Vec<&Region>, Vec<&Region>) = regions
            .iter()
            .filter(|region| region.weight != 0.0)
            .partition(|region| touches(region, points));
        let radii_m = || touched.iter().map(|region| region.peak().1);
        let smallest_m = radii_m().reduce(f64::min)?;
        let largest_m = radii_m().reduce(f64::max)?;
        let reach_m = touched
            .iter()
            .map(|region| region.bounds().size().length())
            .fold(0.0, f64::max)
            .min(limit_m);
        let length_m = polyline::length_m(points);
        let steps = (length_m * STATIONS_PER_RADIUS / smallest_m)
            .clamp(STATIONS.start, STATIONS.end) as usize;
        let positions = polyline::resample(points, steps);
        let step_m = length_m / steps as f64;
        // "Sideways" is judged on a smoother line, so that a wobble does not swing it about.
        let course = polyline::fair(&positions, &[], |_| {
            (largest_m / step_m).min(MAX_COURSE_SMOOTHING_STEPS)
        });
        let curvatures = polyline::curvatures(&course);
        let course = Path::through(&course);
        let held: Vec<usize> = held
            .iter()
            .map(|&index| (index * steps + points.len() / 2) / (points.len() - 1))
            .chain([0, steps])
            .collect();
        // A road is kept out of every region that repels, but drawn only to those that it touches.
        let felt: Vec<&Region> = others
            .into_iter()
            .filter(|region| region.weight < 0.0)
            .chain(touched)
            .collect();
        let station = |(index, (&position, along)): (usize, (&Point, &crate::geometry::Vertex))| {
            let normal = along.pose.direction().perp();
            let free_m = if held.contains(&index) { 0.0 } else { reach_m };
            let room_m = room_m(free_m, curvatures[index]);
            let across = Bounds::of(room_m.map(|offset_m| position + normal * offset_m));
            Station {
                position,
                normal,
                room_m,
                regions: felt
                    .iter()
                    .copied()
                    .filter(|region| region.bounds().intersects(across))
                    .collect(),
            }
        };
        let stations = positions
            .iter()
            .zip(course.vertices())
            .enumerate()
            .map(station)
            .collect();
        (reach_m > 0.0).then_some(Self {
            stations,
            step_m,
            reach_m,
            smallest_m,
            spring: 0.5 / (RETURN_RADII * largest_m).powi(2),
        })
    }

    /// The cheapest of all sequences of offsets on a grid, with no regard to bending.
    fn search(&self) -> Vec<f64> {
        let middle = (2.0 * self.reach_m / self.step_m).ceil().min(MAX_OFFSETS) as usize;
        let spacing_m = self.reach_m / middle as f64;
        let offset_m = |index: usize| (index as f64 - middle as f64) * spacing_m;
        let jump = ((MAX_SLOPE * self.step_m / spacing_m).ceil() as usize).min(2 * middle);
        let stretch = 0.5 * (spacing_m / self.step_m).powi(2);
        let mut totals = vec![0.0; 2 * middle + 1];
        let mut came_from: Vec<Vec<usize>> = Vec::new();
        for station in &self.stations {
            let best = |index: usize| {
                let at_m = offset_m(index);
                if at_m < station.room_m[0] - 1e-9 || at_m > station.room_m[1] + 1e-9 {
                    return (f64::INFINITY, index);
                }
                let sources = index.saturating_sub(jump)..=(index + jump).min(2 * middle);
                let ways = sources.map(|from| {
                    (
                        totals[from] + stretch * from.abs_diff(index).pow(2) as f64,
                        from,
                    )
                });
                let (total, from) = ways.fold((f64::INFINITY, index), |best, way| {
                    if way.0 < best.0 { way } else { best }
                });
                (total + station.cost(at_m) + self.spring * at_m * at_m, from)
            };
            let (next, sources) = (0..=2 * middle).map(best).unzip();
            totals = next;
            came_from.push(sources);
        }
        let backwards = came_from.iter().rev().scan(middle, |index, sources| {
            Some(offset_m(std::mem::replace(index, sources[*index])))
        });
        let mut offsets_m: Vec<f64> = backwards.collect();
        offsets_m.reverse();
        offsets_m
    }

    /// Each round replaces the regions' cost by a parabola that lies above it, and solves the rest
    /// exactly.
    fn smooth(&self, mut offsets_m: Vec<f64>) -> Vec<f64> {
        let probe_m = self.smallest_m / PROBES_PER_RADIUS;
        let bending = 0.5 * (BEND_RADII * self.smallest_m).powi(2) / self.step_m.powi(4);
        for _ in 0..SMOOTHING_ROUNDS {
            let mut system = Banded::new(offsets_m.len());
            for (index, (station, &offset_m)) in self.stations.iter().zip(&offsets_m).enumerate() {
                let point = station.position + station.normal * offset_m;
                let near = station
                    .regions
                    .iter()
                    .filter(|region| region.bounds().grown(2.0 * probe_m).contains(point));
                let stiffness = near.fold(self.spring, |sum, region| {
                    sum + REPULSION * region.weight.abs() / region.peak().1.powi(2)
                });
                let slope = (station.cost(offset_m + probe_m) - station.cost(offset_m - probe_m))
                    / (2.0 * probe_m);
                let wanted_m = (offset_m - slope / (2.0 * stiffness))
                    .clamp(station.room_m[0], station.room_m[1]);
                system.add(index, &[1.0], wanted_m, stiffness);
                system.add(
                    index,
                    &[1.0],
                    0.0,
                    if station.room_m == [0.0; 2] {
                        HOLD_WEIGHT
                    } else {
                        self.spring
                    },
                );
                system.add(index, &[-1.0, 1.0], 0.0, 0.5 / self.step_m.powi(2));
                system.add(index, &[1.0, -2.0, 1.0], 0.0, bending);
            }
            let solved = system.solve().into_iter().zip(&self.stations);
            offsets_m = solved
                .map(|(offset_m, station)| offset_m.clamp(station.room_m[0], station.room_m[1]))
                .collect();
        }
        offsets_m
    }
}
