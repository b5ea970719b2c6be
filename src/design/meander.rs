//! Lets a road's plan give way to the land, to save earthwork: Applegate's meandering road.
//!
//! Two steps take turns. The profile is solved for the line as it is, and then dynamic programming
//! finds the line whose ground is nearest to that profile, at a charge for length and for bending.
//! The line that moves the least earth is kept, which may be the stroke itself.

use super::grading::smoothing_m;
use super::influence::interpolate;
use super::profile::Fairing;
use crate::document::{Profile, Region, Sketch};
use crate::geometry::{Path, Point, polyline};
use crate::terrain::Heightmap;

const STATION_M: f64 = 30.0;
const STATIONS: std::ops::Range<f64> = 8.0..240.0;

/// The search tries this many offsets to each side of the stroke.
const OFFSETS: usize = 20;

/// From one station to the next, the search moves by at most this many offsets.
const MAX_JUMP: usize = 4;

/// Neighbouring offsets are at most this many times half the distance between stations apart.
const MAX_SLOPE: f64 = 1.0;

/// With no deviation limit, a road strays by up to this share of its length.
const FREE_SHARE: f64 = 0.15;

/// With no deviation limit, a road still strays no further than this.
const FREE_M: f64 = 200.0;

/// The fit and the smoothing move the road too, so the search uses this share of the limit.
const USED_SHARE: f64 = 0.92;

/// A metre of road costs as much as a metre of earthwork with a cross-section of this area.
const LENGTH_M2: f64 = 6.0;

/// A metre of bend at the least radius costs as much as a metre of earthwork of this area.
const BEND_M2: f64 = 12.0;

/// Entering a region that repels, or leaving one that attracts, costs this much at its full weight.
const REGION_M2: f64 = 5000.0;

/// A bend may be this many times as tight as its limit, since the fit eases it further.
const BEND_SLACK: f64 = 1.1;

/// A line that is still too sharp after this many passes of smoothing is given up.
const MAX_EASINGS: usize = 200;

const ROUNDS: usize = 3;

pub struct Meander<'a> {
    pub terrain: &'a Heightmap,
    pub regions: &'a [&'a Region],
    pub sketch: &'a Sketch,
    pub width_m: f64,
    /// Bends are kept to about this.
    pub radius_m: f64,
}

struct Station {
    position: Point,
    normal: Point,
    /// The least and the greatest offset to the left.
    room_m: [f64; 2],
}

impl Meander<'_> {
    /// `points` are evenly spaced, and have been moved from `drawn`. Those at the `held` indices
    /// stay.
    pub fn bend(&self, points: &[Point], drawn: &[Point], held: &[usize]) -> Vec<Point> {
        let length_m = polyline::length_m(points);
        let steps = (length_m / STATION_M).clamp(STATIONS.start, STATIONS.end) as usize;
        let limit_m = USED_SHARE
            * self
                .sketch
                .max_deviation_m
                .unwrap_or((FREE_SHARE * length_m).min(FREE_M));
        let stations = stations(points, drawn, held, steps, limit_m);
        let spacing_m = (limit_m / OFFSETS as f64).min(MAX_SLOPE * length_m / (steps * 2) as f64);
        let shifts = |offsets_m: &[f64]| -> Vec<Point> {
            stations
                .iter()
                .zip(offsets_m)
                .map(|(it, by_m)| it.normal * by_m)
                .collect()
        };
        let moved = |offsets_m: &[f64]| -> Vec<Point> {
            let shifts = shifts(offsets_m);
            let shift =
                |index: usize| interpolate(&shifts, index as f64 / (points.len() - 1) as f64);
            points
                .iter()
                .enumerate()
                .map(|(index, point)| point + shift(index))
                .collect()
        };
        let bends = |offsets_m: &[f64]| {
            let places = stations
                .iter()
                .zip(shifts(offsets_m))
                .map(|(station, shift)| station.position + shift);
            polyline::curvatures(&places.collect::<Vec<_>>())
        };
        let own_bends = bends(&vec![0.0; stations.len()]);
        let (own, mut least_m3) = self.judge(points);
        let first_m = own.height_m(0.0);
        let last_m = own.height_m(1.0);
        let mut best = points.to_vec();
        let knots = Path::through(points).knots();
        // From the stroke's own profile the road stays near it. From an even slope it follows a
        // contour.
        for mut profile in [own, Profile(vec![first_m, last_m])] {
            for _ in 0..if spacing_m > 0.0 { ROUNDS } else { 0 } {
                let mut offsets_m = self.search(&stations, spacing_m, &profile);
                // The search's bends are eased until none is tighter than the radius, or than the
                // stroke was there.
                let is_gentle = |_: &usize| {
                    smooth(&mut offsets_m, &stations);
                    bends(&offsets_m).iter().zip(&own_bends).all(|(new, own)| {
                        new.abs() <= own.abs().max(1.0 / self.radius_m) * BEND_SLACK
                    })
                };
                if (0..MAX_EASINGS).find(is_gentle).is_none() {
                    break;
                }
                let line = moved(&offsets_m);
                let earth_m3;
                (profile, earth_m3) = self.judge(&line);
                if earth_m3 < least_m3 && Path::through(&line).knots() <= knots {
                    least_m3 = earth_m3;
                    best = line;
                }
            }
        }
        best
    }

    /// The area of a cross-section that is so far above or below level ground.
    fn area_m2(&self, depth_m: f64) -> f64 {
        depth_m.abs() * (self.width_m + 1.75 * depth_m.abs())
    }

    /// The profile that a line would get, and what it would cost.
    fn judge(&self, points: &[Point]) -> (Profile, f64) {
        let line = Path::through(points);
        let ground_m = |at_m: f64| self.terrain.height_m(line.at(at_m).pose.position);
        let length_m = line.length_m();
        let fairing = Fairing {
            length_m,
            smoothing_m: smoothing_m(self.sketch.levelling),
            max_grade: self.sketch.max_grade,
            landings_m: [0.0, length_m].map(|at_m| Some(ground_m(at_m))),
            ..Fairing::default()
        };
        let profile = fairing.solve(|at_m| (ground_m(at_m), 1.0));
        let spacing_m = profile.spacing_m(length_m);
        let areas_m2 = profile
            .0
            .iter()
            .enumerate()
            .map(|(step, z_m)| self.area_m2(z_m - ground_m(step as f64 * spacing_m)));
        let earth_m3 = areas_m2.sum::<f64>() * spacing_m + LENGTH_M2 * length_m;
        (profile, earth_m3)
    }

    fn place_m2(&self, station: &Station, offset_m: f64, z_m: f64) -> f64 {
        if offset_m < station.room_m[0] - 1e-9 || offset_m > station.room_m[1] + 1e-9 {
            return f64::INFINITY;
        }
        let point = station.position + station.normal * offset_m;
        let influence = |at: Point| {
            self.regions
                .iter()
                .map(|region| region.influence(at))
                .sum::<f64>()
        };
        self.area_m2(z_m - self.terrain.height_m(point))
            + REGION_M2 * (influence(station.position) - influence(point)).max(0.0)
    }

    /// The cheapest offsets on a grid. A state is an offset and the jump that led to it, so bending
    /// has a cost.
    fn search(&self, stations: &[Station], spacing_m: f64, profile: &Profile) -> Vec<f64> {
        const JUMPS: usize = 2 * MAX_JUMP + 1;
        const PLACES: usize = 2 * OFFSETS + 1;
        let offset_m = |place: usize| (place as f64 - OFFSETS as f64) * spacing_m;
        let positions: Vec<Point> = stations.iter().map(|it| it.position).collect();
        let step_m = polyline::length_m(&positions) / (stations.len() - 1) as f64;
        let curvatures = polyline::curvatures(&positions);
        let mut totals = [[f64::INFINITY; JUMPS]; PLACES];
        totals[OFFSETS] = [0.0; JUMPS];
        let mut came_by: Vec<[[u8; JUMPS]; PLACES]> = Vec::new();
        for (index, station) in stations.iter().enumerate().skip(1) {
            let z_m = profile.height_m(index as f64 / (stations.len() - 1) as f64);
            let mut next = [[f64::INFINITY; JUMPS]; PLACES];
            let mut sources = [[0; JUMPS]; PLACES];
            for place in 0..PLACES {
                let here_m2 = self.place_m2(station, offset_m(place), z_m) + LENGTH_M2;
                for jump in (0..JUMPS).filter(|jump| {
                    (MAX_JUMP..PLACES + MAX_JUMP).contains(&(place + 2 * MAX_JUMP - jump))
                }) {
                    let stretch = 1_f64.hypot((jump as f64 - MAX_JUMP as f64) * spacing_m / step_m);
                    for (before, total) in totals[place + MAX_JUMP - jump].iter().enumerate() {
                        let curvature = curvatures[index - 1]
                            + (jump as f64 - before as f64) * spacing_m / (step_m * step_m);
                        let total = total
                            + here_m2 * stretch
                            + BEND_M2 * (curvature * self.radius_m).powi(2);
                        if total < next[place][jump] {
                            next[place][jump] = total;
                            sources[place][jump] = before as u8;
                        }
                    }
                }
            }
            totals = next;
            came_by.push(sources);
        }
        let last = (0..JUMPS)
            .min_by(|&a, &b| totals[OFFSETS][a].total_cmp(&totals[OFFSETS][b]))
            .unwrap_or(MAX_JUMP);
        let mut state = (OFFSETS, last);
        let mut offsets_m = vec![0.0; stations.len()];
        for (index, sources) in came_by
            .iter()
            .enumerate()
            .rev()
            .filter(|_| totals[OFFSETS][last].is_finite())
        {
            offsets_m[index + 1] = offset_m(state.0);
            state = (
                state.0 + MAX_JUMP - state.1,
                sources[state.0][state.1].into(),
            );
        }
        offsets_m
    }
}

fn stations(
    points: &[Point],
    drawn: &[Point],
    held: &[usize],
    steps: usize,
    limit_m: f64,
) -> Vec<Station> {
    let index_of = |station: usize| (station * (points.len() - 1) + steps / 2) / steps;
    let positions: Vec<Point> = (0..=steps)
        .map(|station| interpolate(points, station as f64 / steps as f64))
        .collect();
    // "Sideways" is judged on a smoother line, so that a wobble does not swing it about.
    let course = polyline::fair(&positions, &[], |_| 3.0);
    let curvatures = polyline::curvatures(&course);
    let course = Path::through(&course);
    let station = |station: usize| {
        let is_held = station.is_multiple_of(steps)
            || held
                .iter()
                .any(|&at| (at * steps + points.len() / 2) / (points.len() - 1) == station);
        let free_m = if is_held {
            0.0
        } else {
            (limit_m - points[index_of(station)].distance(drawn[index_of(station)])).max(0.0)
        };
        Station {
            position: positions[station],
            normal: course.vertices()[station].pose.direction().perp(),
            room_m: super::influence::room_m(free_m, curvatures[station]),
        }
    };
    (0..=steps).map(station).collect()
}

/// Takes the steps of the search's grid out.
fn smooth(offsets_m: &mut [f64], stations: &[Station]) {
    for _ in 0..3 {
        let before = offsets_m.to_vec();
        for (index, three) in before.windows(3).enumerate() {
            let [least_m, most_m] = stations[index + 1].room_m;
            offsets_m[index + 1] = three[1]
                .midpoint(three[0].midpoint(three[2]))
                .clamp(least_m, most_m);
        }
    }
}
