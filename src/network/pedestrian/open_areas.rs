//! Makes open ground of the squares, and of the ways round each obstacle, and finds where walking
//! lines lead into it.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use rustc_hash::FxHashMap;

use super::ground::{Band, Ground, Makeup, SIGHT_TOLERANCE_M, SQUEEZE_M};
use super::shared_space::{MEETING_M, SharedSpace, shared_streets};
use super::walk::turned;
use crate::document::{Cover, Feature, Mode};
use crate::geometry::{Bounds, Point, polyline};
use crate::network::disjoint_sets::DisjointSets;
use crate::network::model::{LinkKind, Piece, PieceId, Role, Track, TrackId, WALKER_RADIUS_M};
use crate::network::{Network, is_same_level};

/// A walking line is part of the ground for this far beyond what it touches.
const APRON_M: f64 = 3.0;
/// A walking line that misses a square by no more than this still touches it.
const MISS_M: f64 = 0.3;

/// Lines are looked at in steps of this.
const SAMPLE_M: f64 = 1.0;
/// Lines are searched for obstacles in finer steps, since a post is small.
const OBSTACLE_SAMPLE_M: f64 = 0.25;
/// The samples of a line are simplified by this much before they are made a part of the ground.
const BAND_TOLERANCE_M: f64 = 0.03;

/// A pavement beside a square leads into it this often.
const ENTRANCE_SPACING_M: f64 = 8.0;
/// An entrance is at least this far from every wall.
const ENTRANCE_CLEARANCE_M: f64 = WALKER_RADIUS_M + 0.05;

/// Pieces that are further off have no effect.
const NEAR_M: f64 = 15.0;

/// Walkers keep this far from the middle of a lane for riders alone.
const FROM_CYCLE_LANE_M: f64 = 0.55;
/// Walkers keep this far from the middle of a sharp turn for riders alone.
const FROM_CYCLE_TURN_M: f64 = 1.0;
/// Walkers keep this far from the middle of a car's lane.
const FROM_CAR_LANE_M: f64 = 1.5;
/// Walkers keep this far from the middle of a car's sharp turn.
const FROM_CAR_TURN_M: f64 = 2.0;
/// A connector that turns by more than this is a sharp turn.
const SHARP_TURN_RAD: f64 = 0.5;
/// A vehicle reaches about this much further beyond the end of its track.
const NOSE_M: f64 = 1.2;

/// By a hash of all that each was made from.
pub type OpenAreasByKey = FxHashMap<u64, Arc<OpenArea>>;

/// One open ground, with its visibility graph and its ties to the walking lines.
#[derive(Debug)]
pub struct OpenArea {
    pub ground: Arc<Ground>,
    /// The places on walking lines at which one can step into it.
    pub entrances: Vec<(TrackId, f64)>,
    /// Its corners and then its entrances.
    pub points: Vec<Point>,
    /// The pairs of points that have a clear way between them.
    pub sight_lines: Vec<[u32; 2]>,
    /// The parts of lines that an obstacle stands on.
    pub blocked: Vec<(TrackId, [f64; 2])>,
    /// Of what was drawn as a square, roughly.
    pub area_m2: f64,
    /// `None` if it is for walkers alone.
    pub shared_space: Option<SharedSpace>,
}

/// Each with its key. Those that are in `known` are not made again.
pub fn open_areas(network: &Network, known: &OpenAreasByKey) -> Vec<(u64, Arc<OpenArea>)> {
    let streets = shared_streets(network);
    let area = |members: &[(u32, &Feature)]| {
        let cluster = Cluster::new(network, members.iter().map(|it| it.1).collect());
        let key = cluster.key();
        let area = known.get(&key).cloned();
        (key, area.unwrap_or_else(|| Arc::new(cluster.open_area())))
    };
    clustered(network.scenery(), &streets)
        .par_chunk_by(|a, b| a.0 == b.0)
        .map(area)
        .collect()
}

/// The squares and obstacles that lie together and the buildings beside them, each with the number
/// of its cluster, and in that order.
fn clustered<'a>(scenery: &'a [Feature], streets: &'a [Feature]) -> Vec<(u32, &'a Feature)> {
    let is_a_seed = |it: &&Feature| it.cover == Cover::Square || it.cover.is_obstacle();
    let seeds: Vec<(u32, &Feature)> = (0..)
        .zip(scenery.iter().chain(streets).filter(is_a_seed))
        .collect();
    if seeds.is_empty() {
        return seeds;
    }
    let envelope = |feature: &Feature| {
        let Bounds { min, max } = feature.bounds().grown(APRON_M);
        AABB::<[f64; 2]>::from_corners(min.into(), max.into())
    };
    let entry = |&(index, seed)| GeomWithData::new(Rectangle::from_aabb(envelope(seed)), index);
    let tree = RTree::bulk_load(seeds.iter().map(entry).collect());
    let near = |feature: &Feature| {
        tree.locate_in_envelope_intersecting(envelope(feature))
            .map(|it| it.data)
    };
    let mut parts = DisjointSets::new(seeds.len());
    for &(index, seed) in &seeds {
        for other in near(seed) {
            parts.join(index, other);
        }
    }
    let mut members: Vec<_> = seeds
        .iter()
        .map(|&(index, seed)| (parts.of(index), seed))
        .collect();
    for building in scenery.iter().filter(|it| it.cover == Cover::Building) {
        let mut clusters: Vec<u32> = near(building).map(|seed| parts.of(seed)).collect();
        clusters.sort_unstable();
        clusters.dedup();
        members.extend(clusters.into_iter().map(|cluster| (cluster, building)));
    }
    members.sort_by_key(|it| it.0);
    members
}

/// All that some features cover.
struct Footprint(Ground);

impl Footprint {
    fn new(features: &[&Feature]) -> Self {
        let makeup = Makeup {
            squares: features,
            ..Makeup::default()
        };
        Self(Ground::new(makeup, None))
    }

    fn is_within(&self, reach_m: f64, point: Point) -> bool {
        self.0.bounds.grown(reach_m).contains(point)
            && (self.0.clearance_m(point) < reach_m || self.0.holds(point, 0.0))
    }
}

/// A place on a track.
#[derive(Clone, Copy)]
struct Sample {
    at_m: f64,
    point: Point,
}

/// A part of a track, as at least two places along it.
struct Run {
    track: TrackId,
    samples: Vec<Sample>,
}

impl Run {
    fn band(&self, reach_m: f64) -> Band {
        let points: Vec<Point> = self.samples.iter().map(|it| it.point).collect();
        Band {
            points: polyline::simplify(&points, BAND_TOLERANCE_M),
            reach_m,
        }
    }
}

/// A walking line touches whatever comes this near to it.
fn touching_m(line: &Track) -> f64 {
    f64::from(line.slack_m) + WALKER_RADIUS_M + MISS_M
}

/// How far walkers keep from the middle of a vehicles' track.
fn from_traffic_m(track: &Track) -> f64 {
    let is_sharp = matches!(track.role, Role::Connector { .. })
        && track.path.turn_rad().abs() > SHARP_TURN_RAD;
    match track.modes.contains(Mode::Car) {
        true if is_sharp => FROM_CAR_TURN_M,
        true => FROM_CAR_LANE_M,
        false if is_sharp => FROM_CYCLE_TURN_M,
        false => FROM_CYCLE_LANE_M,
    }
}

/// The pairs of `points` that a shortest way could join. The points begin with the ground's
/// corners.
fn sight_lines(ground: &Ground, points: &[Point]) -> Vec<[u32; 2]> {
    let leads = |from: usize, to: usize| {
        ground
            .corners
            .get(from)
            .is_none_or(|corner| corner.leads_to(points[to]))
    };
    let is_clear =
        |a: usize, b: usize| ground.is_clear([points[a], points[b]], SQUEEZE_M - SIGHT_TOLERANCE_M);
    (0..points.len())
        .flat_map(|a| (0..a).map(move |b| (a, b)))
        .filter(|&(a, b)| leads(a, b) && leads(b, a) && is_clear(a, b))
        .map(|(a, b)| [a as u32, b as u32])
        .collect()
}

/// Squares and obstacles that lie together, with the buildings and pieces about them.
struct Cluster<'a> {
    network: &'a Network,
    features: Vec<&'a Feature>,
    pieces: Vec<&'a Piece>,
    bounds: Bounds,
}

impl<'a> Cluster<'a> {
    fn new(network: &'a Network, features: Vec<&'a Feature>) -> Self {
        let bounds: Bounds = features
            .iter()
            .filter(|it| it.cover != Cover::Building)
            .map(|it| it.bounds())
            .collect();
        let mut pieces: Vec<&Piece> = network
            .pieces_within(bounds.grown(NEAR_M))
            .map(|it| &**it)
            .collect();
        pieces.sort_unstable_by_key(|it| it.id);
        Self {
            network,
            features,
            pieces,
            bounds: bounds.grown(2.0 * APRON_M),
        }
    }

    /// A hash of all that its open area is made from.
    fn key(&self) -> u64 {
        let mut hasher = std::hash::DefaultHasher::new();
        for feature in &self.features {
            (feature.cover as u8, feature.bars_riders).hash(&mut hasher);
            for point in feature.rings().flatten() {
                point.to_array().map(f64::to_bits).hash(&mut hasher);
            }
        }
        for piece in &self.pieces {
            piece.key.hash(&mut hasher);
        }
        let terrain = self.network.source.terrain.as_ref();
        terrain.map(Arc::as_ptr).hash(&mut hasher);
        hasher.finish()
    }

    fn open_area(&self) -> OpenArea {
        let squares = self.features_that(|it| it.cover == Cover::Square);
        let obstacles = self.features_that(|it| it.cover.is_obstacle());
        let solid = Footprint::new(&obstacles);
        let runs = self.walked_runs(
            &Footprint::new(&[&squares[..], &obstacles].concat()),
            &solid,
        );
        let shared_space = self.shared_space();
        let shared_pieces = shared_space.as_ref().map_or(&[][..], |it| &it.pieces);
        let ways: Vec<Band> = runs
            .iter()
            .map(|run| run.band(touching_m(self.network.track(run.track))))
            .chain(shared_space.iter().flat_map(|it| it.aprons(self.network)))
            .collect();
        let makeup = Makeup {
            squares: &squares,
            buildings: &self.features_that(|it| it.cover == Cover::Building),
            ways: &ways,
            lanes: &self.lanes(shared_pieces),
            obstacles: &obstacles,
        };
        let ground = Ground::new(makeup, self.network.source.terrain.clone());
        let mut points: Vec<Point> = ground.corners.iter().map(|it| it.position).collect();
        let mut entrances = Vec::new();
        for run in &runs {
            for sample in self.entrances(run, &ground) {
                points.push(sample.point);
                entrances.push((run.track, sample.at_m));
            }
        }
        let area_m2 = |square: &&Feature| polyline::ring_area_m2(&square.outline).abs();
        OpenArea {
            sight_lines: sight_lines(&ground, &points),
            ground: Arc::new(ground),
            entrances,
            points,
            blocked: if obstacles.is_empty() {
                Vec::new()
            } else {
                self.blocked_spans(&solid)
            },
            area_m2: squares.iter().map(area_m2).sum(),
            shared_space,
        }
    }

    fn features_that(&self, is_wanted: impl Fn(&Feature) -> bool) -> Vec<&'a Feature> {
        self.features
            .iter()
            .copied()
            .filter(|it| is_wanted(it))
            .collect()
    }

    /// Those that come near. A walking line is given once.
    fn tracks(&self) -> impl Iterator<Item = (TrackId, &Track)> {
        let all = self.pieces.iter().flat_map(|piece| piece.tracks_with_ids());
        all.filter(|(_, track)| {
            !track.path.is_reversed() && track.path.bounds().intersects(self.bounds)
        })
    }

    fn walking_lines(&self) -> impl Iterator<Item = (TrackId, &Track)> {
        self.tracks().filter(|(_, track)| track.is_walked())
    }

    /// Whether a height is not that of a bridge over a point, or of a tunnel under it.
    fn is_at_ground_level(&self, point: Point, z_m: f64) -> bool {
        is_same_level(z_m, self.network.ground_m(point))
    }

    /// The parts of a span of a track that are at ground level, and of which `holds` is true.
    fn runs(
        &self,
        track: TrackId,
        [from_m, to_m]: [f64; 2],
        holds: impl Fn(Point) -> bool,
    ) -> Vec<Run> {
        let steps = ((to_m - from_m) / SAMPLE_M).ceil().max(1.0);
        let path = &self.network.track(track).path;
        let sample = |step: u32| {
            let at_m = from_m + (to_m - from_m) * f64::from(step) / steps;
            let at = path.at(at_m);
            let point = at.pose.position;
            let counts = self.bounds.contains(point)
                && self.is_at_ground_level(point, at.z_m)
                && holds(point);
            counts.then_some(Sample { at_m, point })
        };
        let samples: Vec<_> = (0..=steps as u32).map(sample).collect();
        samples
            .split(Option::is_none)
            .filter(|run| run.len() > 1)
            .map(|run| Run {
                track,
                samples: run.iter().flatten().copied().collect(),
            })
            .collect()
    }

    /// The parts of the walking lines' storage links that belong to the ground. `seeds` are the
    /// squares with the obstacles, and `solid` the obstacles alone.
    fn walked_runs(&self, seeds: &Footprint, solid: &Footprint) -> Vec<Run> {
        let mut runs = Vec::new();
        for (id, track) in self.walking_lines() {
            let reach_m = touching_m(track);
            let is_near = |point| seeds.is_within(APRON_M.max(reach_m + SAMPLE_M), point);
            // A line that only comes near is left out of a square, but may be needed round an
            // obstacle.
            let is_needed = |it: &Sample| {
                seeds.is_within(reach_m, it.point) || solid.is_within(APRON_M, it.point)
            };
            for (_, link) in self.network.storage_links(id) {
                let near = self.runs(id, [link.start_m(), link.end_m()], is_near);
                runs.extend(
                    near.into_iter()
                        .filter(|run| run.samples.iter().any(is_needed)),
                );
            }
        }
        runs
    }

    /// The parts of walking lines that the obstacles stand on.
    fn blocked_spans(&self, solid: &Footprint) -> Vec<(TrackId, [f64; 2])> {
        let mut blocked = Vec::new();
        for (id, track) in self.walking_lines() {
            let length_m = track.path.length_m();
            let steps = (length_m / OBSTACLE_SAMPLE_M).ceil().max(1.0) as u32;
            for step in 0..steps {
                let at_m = length_m * (f64::from(step) + 0.5) / f64::from(steps);
                let at = track.path.at(at_m);
                if solid.is_within(touching_m(track) - MISS_M, at.pose.position)
                    && self.is_at_ground_level(at.pose.position, at.z_m)
                {
                    let half_m = OBSTACLE_SAMPLE_M / 2.0;
                    blocked.push((id, [at_m - half_m, at_m + half_m]));
                }
            }
        }
        blocked
    }

    /// `None` if no square is open to riders.
    fn shared_space(&self) -> Option<SharedSpace> {
        let ridden = self.features_that(|it| it.cover == Cover::Square && !it.bars_riders);
        if ridden.is_empty() {
            return None;
        }
        let ridden = Footprint::new(&ridden);
        let meets =
            |point, z_m| ridden.is_within(MEETING_M, point) && self.is_at_ground_level(point, z_m);
        Some(SharedSpace::new(self.network, &self.pieces, meets))
    }

    /// What walkers keep out of: the vehicles' tracks, but for those of the `shared` pieces.
    fn lanes(&self, shared: &[PieceId]) -> Vec<Band> {
        let mut bands = Vec::new();
        for (id, track) in self.tracks() {
            if track.is_walked() || shared.contains(&id.piece) {
                continue;
            }
            for run in self.runs(id, [0.0, track.path.length_m()], |_| true) {
                let mut band = run.band(from_traffic_m(track));
                if let Role::Along(_) = track.role
                    && let [first, .., last] = run.samples[..]
                {
                    band.points
                        .insert(0, track.path.at(first.at_m).pose.local(-NOSE_M, 0.0));
                    band.points
                        .push(track.path.at(last.at_m).pose.local(NOSE_M, 0.0));
                }
                bands.push(band);
            }
        }
        bands
    }

    /// Where a run leaves the ground or comes to a road, and at intervals along a pavement. Where
    /// one path merely carries on into another, none is needed.
    fn entrances(&self, run: &Run, ground: &Ground) -> Vec<Sample> {
        let is_a_pavement = self.network.piece_of(run.track).is_driven;
        let length_m = self.network.track(run.track).path.length_m();
        let is_inside: Vec<bool> = run
            .samples
            .iter()
            .map(|it| ground.holds(it.point, ENTRANCE_CLEARANCE_M))
            .collect();
        // `track` leads towards the `next` sample, and has `left_m` to go.
        let is_last = |next: Option<usize>, track: TrackId, left_m: f64| match next
            .and_then(|it| is_inside.get(it))
        {
            Some(is_inside) => !is_inside,
            None => !(left_m < 1e-3 && !is_a_pavement && self.leads_only_to_paths(track)),
        };
        let is_an_entrance = |at: usize, sample: &Sample| {
            is_a_pavement && at.is_multiple_of((ENTRANCE_SPACING_M / SAMPLE_M) as usize)
                || is_last(at.checked_sub(1), turned(run.track), sample.at_m)
                || is_last(Some(at + 1), run.track, length_m - sample.at_m)
        };
        let samples = run.samples.iter().enumerate();
        samples
            .filter(|&(at, sample)| is_inside[at] && is_an_entrance(at, sample))
            .map(|(_, &sample)| sample)
            .collect()
    }

    /// Whether a track goes on into other pieces, and there only on to paths that are free of
    /// vehicles.
    fn leads_only_to_paths(&self, track: TrackId) -> bool {
        let network = self.network;
        let mut onward = network
            .tracks_after(track)
            .filter(|it| it.piece != track.piece)
            .peekable();
        let is_free = |next: TrackId| {
            let first = network.links_along(next).next();
            !network.piece_of(next).is_driven
                && first.is_some_and(|(_, link)| link.kind == LinkKind::Storage)
        };
        onward.peek().is_some() && onward.all(is_free)
    }
}
