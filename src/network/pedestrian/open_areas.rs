//! Makes open ground of the squares, and of the ways round each obstacle, and finds where walking
//! lines lead into it.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use rustc_hash::FxHashMap;

use super::ground::{Band, Ground, SQUEEZE_M};
use super::shared_space::{MEETING_M, SharedSpace, shared_streets};
use super::walk::turned;
use crate::document::{Cover, Feature, Mode};
use crate::geometry::{Bounds, Point};
use crate::network::Network;
use crate::network::disjoint_sets::Parts;
use crate::network::model::{LinkKind, Piece, PieceId, Role, Track, TrackId, WALKER_RADIUS_M};

/// A way is part of the ground for this far beyond what it touches, and may miss that by the second
/// figure.
const APRON_M: f64 = 3.0;
const MISS_M: f64 = 0.3;

/// Lines are looked at in steps of this. Beside a square, a pavement leads into it as often as the
/// second figure.
const SAMPLE_M: f64 = 1.0;
const ENTRANCE_SPACING_M: f64 = 8.0;

/// A track that is further than this above or below the ground passes it by.
pub const LEVEL_M: f64 = 2.5;

/// Pieces that are further off have no effect.
const NEAR_M: f64 = 15.0;

/// Walkers keep this far from the middle of a lane and of a turn: first for riders alone, and then
/// for cars.
const FROM_TRAFFIC_M: [[f64; 2]; 2] = [[0.55, 1.0], [1.5, 2.0]];
/// A vehicle reaches about this much further beyond the end of its track.
const NOSE_M: f64 = 1.2;

/// Squares, by a key of what they were made from.
pub type OpenAreasByKey = FxHashMap<u64, Arc<OpenArea>>;

#[derive(Debug)]
pub struct OpenArea {
    pub ground: Arc<Ground>,
    /// Places on walking lines.
    pub entrances: Vec<(TrackId, f64)>,
    /// Its corners and then its entrances.
    pub points: Vec<Point>,
    /// The pairs of those that have a clear way between them.
    pub sight_lines: Vec<[u32; 2]>,
    /// The parts of lines that an obstacle stands on.
    pub blocked: Vec<(TrackId, [f64; 2])>,
    /// Of what was drawn as a square, roughly.
    pub area_m2: f64,
    /// `None` if it is for walkers alone.
    pub shared_space: Option<SharedSpace>,
}

/// Those that are in `known` are not made again.
pub fn open_areas(network: &Network, known: &OpenAreasByKey) -> Vec<(u64, Arc<OpenArea>)> {
    let streets = shared_streets(network);
    let seeds: Vec<&Feature> = network
        .scenery()
        .iter()
        .chain(&streets)
        .filter(|it| it.cover == Cover::Square || it.cover.is_obstacle())
        .collect();
    let envelope = |bounds: Bounds| AABB::from_corners(bounds.min.into(), bounds.max.into());
    let tree = RTree::bulk_load(
        seeds
            .iter()
            .zip(0..)
            .map(|(it, index)| {
                GeomWithData::new(
                    Rectangle::<[f64; 2]>::from_aabb(envelope(it.bounds().grown(APRON_M))),
                    index,
                )
            })
            .collect(),
    );
    let near = |feature: &Feature| {
        tree.locate_in_envelope_intersecting(envelope(feature.bounds().grown(APRON_M)))
            .map(|it| it.data)
    };
    let mut parts = Parts::new(seeds.len());
    seeds
        .iter()
        .zip(0..)
        .for_each(|(seed, index)| near(seed).for_each(|other| parts.join(index, other)));
    let mut members: Vec<(u32, &Feature)> = seeds
        .iter()
        .zip(0..)
        .map(|(&seed, index)| (parts.of(index), seed))
        .collect();
    for building in network
        .scenery()
        .iter()
        .filter(|it| it.cover == Cover::Building && !seeds.is_empty())
    {
        let mut sites: Vec<u32> = near(building).map(|seed| parts.of(seed)).collect();
        sites.sort_unstable();
        sites.dedup();
        members.extend(sites.into_iter().map(|site| (site, building)));
    }
    members.sort_by_key(|it| it.0);
    let square = |members: &[(u32, &Feature)]| {
        let site = Cluster::new(network, members.iter().map(|it| it.1).collect());
        let key = site.key();
        (
            key,
            known
                .get(&key)
                .cloned()
                .unwrap_or_else(|| Arc::new(site.square())),
        )
    };
    members
        .par_chunk_by(|a, b| a.0 == b.0)
        .map(square)
        .collect()
}

/// Squares and obstacles that lie together, with the buildings and pieces about them.
struct Cluster<'a> {
    network: &'a Network,
    features: Vec<&'a Feature>,
    pieces: Vec<&'a Piece>,
    bounds: Bounds,
}

/// A part of a walking line's bay, with places along it.
struct Run {
    line: TrackId,
    samples: Vec<(f64, Point)>,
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

    /// Of all that the square is made from.
    fn key(&self) -> u64 {
        let mut hasher = std::hash::DefaultHasher::new();
        for feature in &self.features {
            (feature.cover as u8, feature.bars_riders).hash(&mut hasher);
            feature
                .rings()
                .flatten()
                .for_each(|point| point.to_array().map(f64::to_bits).hash(&mut hasher));
        }
        self.pieces
            .iter()
            .for_each(|piece| piece.key.hash(&mut hasher));
        self.network
            .source
            .terrain
            .as_ref()
            .map(Arc::as_ptr)
            .hash(&mut hasher);
        hasher.finish()
    }

    fn tracks(&self) -> impl Iterator<Item = (TrackId, &Track)> {
        let all = self.pieces.iter().flat_map(|piece| {
            piece.tracks.iter().zip(0..).map(|(track, index)| {
                (
                    TrackId {
                        piece: piece.id,
                        index,
                    },
                    track,
                )
            })
        });
        all.filter(|(_, track)| {
            !track.path.is_reversed() && track.path.bounds().intersects(self.bounds)
        })
    }

    /// The parts of a stretch of a track that are on the ground, and of which `holds` is true.
    fn runs(
        &self,
        line: TrackId,
        [from_m, to_m]: [f64; 2],
        holds: impl Fn(Point) -> bool,
    ) -> Vec<Run> {
        let (steps, path) = (
            ((to_m - from_m) / SAMPLE_M).ceil().max(1.0),
            &self.network.track(line).path,
        );
        let sample = |step: u32| {
            let at_m = from_m + (to_m - from_m) * f64::from(step) / steps;
            let (point, z_m) = (path.at(at_m).pose.position, path.at(at_m).z_m);
            (self.bounds.contains(point)
                && (z_m - self.network.source.ground_m(point)).abs() < LEVEL_M
                && holds(point))
            .then_some((at_m, point))
        };
        let samples: Vec<_> = (0..=steps as u32).map(sample).collect();
        samples
            .split(Option::is_none)
            .filter(|run| run.len() > 1)
            .map(|run| Run {
                line,
                samples: run.iter().flatten().copied().collect(),
            })
            .collect()
    }

    /// But for those of the `shared` pieces.
    fn lanes(&self, shared: &[PieceId]) -> Vec<Band> {
        let driven = self
            .tracks()
            .filter(|it| !it.1.is_walked() && !shared.contains(&it.0.piece));
        let bands = driven.flat_map(|(id, track)| {
            let is_sharp =
                matches!(track.role, Role::Connector { .. }) && track.path.turn_rad().abs() > 0.5;
            let reach_m =
                FROM_TRAFFIC_M[usize::from(track.modes.contains(Mode::Car))][usize::from(is_sharp)];
            self.runs(id, [0.0, track.path.length_m()], |_| true)
                .into_iter()
                .map(move |run| {
                    let (mut band, ends_m) = (
                        run.band(reach_m),
                        [run.samples[0].0, run.samples[run.samples.len() - 1].0],
                    );
                    if matches!(track.role, Role::Along(_)) {
                        band.points
                            .insert(0, track.path.at(ends_m[0]).pose.local(-NOSE_M, 0.0));
                        band.points
                            .push(track.path.at(ends_m[1]).pose.local(NOSE_M, 0.0));
                    }
                    band
                })
        });
        bands.collect()
    }

    fn square(&self) -> OpenArea {
        let of = |wanted: fn(Cover) -> bool| {
            self.features
                .iter()
                .copied()
                .filter(|it| wanted(it.cover))
                .collect::<Vec<_>>()
        };
        let (squares, buildings, obstacles) = (
            of(|it| it == Cover::Square),
            of(|it| it == Cover::Building),
            of(Cover::is_obstacle),
        );
        let covering = |features: &[&Feature]| Ground::new([features, &[], &[]], [&[], &[]], None);
        let (seeds, solid) = (
            covering(&[&squares[..], &obstacles].concat()),
            covering(&obstacles),
        );
        let is_within = |ground: &Ground, point: Point, reach_m: f64| {
            ground.bounds.grown(reach_m).contains(point)
                && (ground.clearance_m(point) < reach_m || ground.holds(point, 0.0))
        };
        let (mut runs, mut ways, mut blocked) = (Vec::new(), Vec::new(), Vec::new());
        for (id, track) in self.tracks().filter(|it| it.1.is_walked()) {
            let reach_m = f64::from(track.slack_m) + WALKER_RADIUS_M + MISS_M;
            for (_, bay) in self
                .network
                .links_along(id)
                .filter(|it| it.1.kind == LinkKind::Storage)
            {
                let near = self.runs(id, [bay.start_m(), bay.end_m()], |point| {
                    is_within(&seeds, point, APRON_M.max(reach_m + SAMPLE_M))
                });
                // One that only comes near is left out of a square, but may be needed round an
                // obstacle.
                for run in near.into_iter().filter(|run| {
                    run.samples.iter().any(|it| {
                        is_within(&seeds, it.1, reach_m) || is_within(&solid, it.1, APRON_M)
                    })
                }) {
                    ways.push(run.band(reach_m));
                    runs.push(run);
                }
            }
            let steps = (track.path.length_m() / 0.25).ceil().max(1.0) as u32
                * u32::from(!obstacles.is_empty());
            let places_m = (0..steps)
                .map(|step| track.path.length_m() * (f64::from(step) + 0.5) / f64::from(steps));
            let stood_on = places_m.filter(|&at_m| {
                let at = track.path.at(at_m);
                is_within(&solid, at.pose.position, reach_m - MISS_M)
                    && (at.z_m - self.network.source.ground_m(at.pose.position)).abs() < LEVEL_M
            });
            blocked.extend(stood_on.map(|at_m| (id, [at_m - 0.125, at_m + 0.125])));
        }
        let ridden: Vec<&Feature> = squares
            .iter()
            .copied()
            .filter(|it| !it.bars_riders)
            .collect();
        let shared_space = (!ridden.is_empty()).then(|| {
            let ridden = covering(&ridden);
            SharedSpace::new(self.network, &self.pieces, |point, z_m| {
                is_within(&ridden, point, MEETING_M)
                    && (z_m - self.network.source.ground_m(point)).abs() < LEVEL_M
            })
        });
        ways.extend(shared_space.iter().flat_map(|it| it.aprons(self.network)));
        let ground = Ground::new(
            [&squares, &buildings, &obstacles],
            [
                &ways,
                &self.lanes(shared_space.as_ref().map_or(&[], |it| &it.pieces)),
            ],
            self.network.source.terrain.clone(),
        );
        let entrances: Vec<_> = runs
            .iter()
            .flat_map(|run| self.entrances(run, &ground))
            .collect();
        let points: Vec<Point> = ground
            .corners
            .iter()
            .map(|it| it.position)
            .chain(entrances.iter().map(|it| it.1))
            .collect();
        let leads = |from: usize, to: usize| {
            ground
                .corners
                .get(from)
                .is_none_or(|corner| corner.leads_to(points[to]))
        };
        let pairs = (0..points.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let sight_lines = pairs
            .filter(|&(a, b)| {
                leads(a, b)
                    && leads(b, a)
                    && ground.is_clear([points[a], points[b]], SQUEEZE_M - 0.003)
            })
            .map(|(a, b)| [a as u32, b as u32])
            .collect();
        let area_m2 = squares
            .iter()
            .map(|it| crate::geometry::polyline::ring_area_m2(&it.outline).abs())
            .sum();
        OpenArea {
            ground: Arc::new(ground),
            entrances: entrances.into_iter().map(|it| it.0).collect(),
            points,
            sight_lines,
            blocked,
            area_m2,
            shared_space,
        }
    }

    /// Where the run leaves the ground or comes to a road, and along a pavement. Where one path
    /// merely carries on into another, none is needed.
    fn entrances(&self, run: &Run, ground: &Ground) -> Vec<((TrackId, f64), Point)> {
        let (piece, length_m) = (
            self.network.piece_of(run.line),
            self.network.track(run.line).path.length_m(),
        );
        let is_inside: Vec<bool> = run
            .samples
            .iter()
            .map(|it| ground.holds(it.1, WALKER_RADIUS_M + 0.05))
            .collect();
        let carries_on = |at_m: f64, line: TrackId| {
            let mut onward = self
                .network
                .tracks_after(line)
                .filter(|it| it.piece != line.piece)
                .peekable();
            let is_open = |it: TrackId| {
                !self.network.piece_of(it).is_driven
                    && self
                        .network
                        .links_along(it)
                        .next()
                        .is_some_and(|it| it.1.kind == LinkKind::Storage)
            };
            at_m < 1e-3 && !piece.is_driven && onward.peek().is_some() && onward.all(is_open)
        };
        let is_gate = |&(at, &(at_m, _)): &(usize, &(f64, Point))| {
            let is_last = |next: Option<usize>, left_m: f64, line: TrackId| match next
                .and_then(|it| is_inside.get(it))
            {
                Some(is_inside) => !is_inside,
                None => !carries_on(left_m, line),
            };
            let is_regular = piece.is_driven && at % (ENTRANCE_SPACING_M / SAMPLE_M) as usize == 0;
            is_inside[at]
                && (is_regular
                    || is_last(at.checked_sub(1), at_m, turned(run.line))
                    || is_last(Some(at + 1), length_m - at_m, run.line))
        };
        run.samples
            .iter()
            .enumerate()
            .filter(is_gate)
            .map(|(_, &(at_m, point))| ((run.line, at_m), point))
            .collect()
    }
}

impl Run {
    fn band(&self, reach_m: f64) -> Band {
        Band {
            points: crate::geometry::polyline::simplify(
                &self.samples.iter().map(|it| it.1).collect::<Vec<_>>(),
                0.03,
            ),
            reach_m,
        }
    }
}
