//! One road in OpenDRIVE's terms: the part between its junctions, and its lanes numbered outwards
//! from where the two directions meet.

use std::collections::BTreeSet;

use super::drops::LaneId;
use crate::document::{Direction, Document, DriveSide, End, Lane, LaneUse};
use crate::formats::export::Losses;
use crate::geometry::{Path, Pose, Spline};
use crate::network::Stretch;

/// A junction takes at least this much of each road, so that no connecting road is a sliver.
const LEAST_TRIM_M: f64 = 0.5;

/// A road's two junctions together take no more than this share of it.
const MOST_TRIMMED: f64 = 0.96;

/// A dropped lane narrows over this length, or over the whole of a shorter road.
const TAPER_M: f64 = 50.0;

/// On a road that is shorter than this, a dropped lane merges in the junction.
const SHORTEST_TAPER_M: f64 = 10.0;

#[derive(Clone, Copy)]
pub struct Numbered {
    pub id: i32,
    pub lane: Lane,
    /// Its place in the road's own list.
    index: usize,
    /// Of its middle, from the centre line.
    left_m: f64,
    /// Whether it goes the way that its side of the road does.
    pub is_usual: bool,
    /// The end of the road at which it has narrowed to nothing.
    ends_at: Option<End>,
}

/// Where a lane meets a junction. All is as one sees it who drives there.
#[derive(Clone, Copy)]
pub struct Contact {
    pub lane: i32,
    pub pose: Pose,
    pub z_m: f64,
    pub roll_rad: f64,
    pub width_m: f64,
}

pub struct Layout<'a> {
    pub stretch: &'a Stretch,
    /// Along the whole road.
    pub span_m: [f64; 2],
    pub plan: Spline,
    /// From left to right.
    pub lanes: Vec<Numbered>,
    /// From the centre line to the left, to where lanes are counted from.
    pub offset_m: f64,
    surface: Path,
}

impl<'a> Layout<'a> {
    pub fn new(
        stretch: &'a Stretch,
        document: &Document,
        dropped: &BTreeSet<LaneId>,
        losses: &mut Losses,
    ) -> Self {
        let road = &stretch.road;
        let length_m = stretch.road.length_m();
        let trims_m = [0, 1].map(|at| {
            if document.arms_at(road.node(End::BOTH[at])).len() > 1 {
                stretch.mouths[at].trim_m.max(LEAST_TRIM_M)
            } else {
                0.0
            }
        });
        let share = (MOST_TRIMMED * length_m / (trims_m[0] + trims_m[1])).min(1.0);
        let span_m = [share * trims_m[0], length_m - share * trims_m[1]];
        let ways = if document.drive == DriveSide::Right {
            [Direction::Backward, Direction::Forward]
        } else {
            [Direction::Forward, Direction::Backward]
        };

        let mut lanes = Vec::new();
        for (index, (lane, left_m)) in road.traits.lanes.placed().enumerate() {
            let plain = Numbered {
                id: 0,
                lane,
                index,
                left_m,
                is_usual: true,
                ends_at: match lane.direction {
                    _ if span_m[1] - span_m[0] < SHORTEST_TAPER_M
                        || !dropped.contains(&(stretch.id, index)) =>
                    {
                        None
                    }
                    Direction::Forward => Some(End::Finish),
                    Direction::Backward => Some(End::Start),
                    Direction::Both => None,
                },
            };
            let is_split = lane.is_driven() && lane.direction == Direction::Both;
            losses.add(
                "two-way lanes, each of which became two of half the width",
                is_split.into(),
            );
            let half = |side: usize| Numbered {
                lane: Lane {
                    direction: ways[side],
                    width_m: lane.width_m / 2.0,
                    ..lane
                },
                left_m: left_m + [0.25, -0.25][side] * lane.width_m,
                ..plain
            };
            lanes.extend(if is_split {
                vec![half(0), half(1)]
            } else {
                vec![plain]
            });
        }
        // Cars count for more than riders in choosing the place, and a tie goes to the middle.
        let misfit = |split: usize| {
            let astray = lanes.iter().enumerate().filter(|(at, it)| {
                it.lane.is_driven() && it.lane.direction != ways[usize::from(*at >= split)]
            });
            (
                astray
                    .map(|(_, it)| {
                        if it.lane.usage == LaneUse::Car {
                            100
                        } else {
                            1
                        }
                    })
                    .sum::<u32>(),
                (2 * split).abs_diff(lanes.len()),
            )
        };
        let split = (0..=lanes.len()).min_by_key(|&it| misfit(it)).unwrap_or(0);
        for (at, it) in lanes.iter_mut().enumerate() {
            it.id = split as i32 - at as i32 - i32::from(at >= split);
            it.is_usual =
                !it.lane.is_driven() || it.lane.direction == ways[usize::from(at >= split)];
        }
        losses.add(
            "lanes that run against their side of the road, which became restricted",
            lanes.iter().filter(|it| !it.is_usual).count(),
        );
        let offset_m = lanes[0].left_m + lanes[0].lane.width_m / 2.0
            - lanes[..split].iter().map(|it| it.lane.width_m).sum::<f64>();

        let cut = road.plan.slice(span_m[0], span_m[1]);
        let mut plan = Spline {
            start: cut.start,
            segments: Vec::new(),
        };
        plan.extend(cut.segments);
        if plan.segments.is_empty() {
            plan.segments
                .push(crate::geometry::Segment::line(span_m[1] - span_m[0]));
        }
        Self {
            stretch,
            span_m,
            plan,
            lanes,
            offset_m,
            surface: road.surface_line(),
        }
    }

    /// Its two ends and the distances between, each with a value that is given by the distance
    /// along the whole road.
    fn knots(
        &self,
        distances_m: impl Iterator<Item = f64>,
        value: impl Fn(f64) -> f64,
    ) -> Vec<[f64; 2]> {
        let [from_m, to_m] = self.span_m;
        let inner = distances_m.filter(|it| (from_m + 0.01..to_m - 0.01).contains(it));
        [from_m]
            .into_iter()
            .chain(inner)
            .chain([to_m])
            .map(|at_m| [at_m - from_m, value(at_m)])
            .collect()
    }

    pub fn heights_m(&self) -> Vec<[f64; 2]> {
        let road = &self.stretch.road;
        let spacing_m = road.profile.spacing_m(road.length_m());
        self.knots(
            (0..road.profile.0.len()).map(|step| step as f64 * spacing_m),
            |at_m| road.height_m(at_m),
        )
    }

    /// Positive if the left is the higher.
    fn roll_rad(&self, at_m: f64) -> f64 {
        let [left, right] = self.surface.at(at_m).slopes;
        f64::from((left - right) / 2.0).atan()
    }

    pub fn rolls_rad(&self) -> Vec<[f64; 2]> {
        self.knots(self.surface.vertices().iter().map(|it| it.at_m), |at_m| {
            self.roll_rad(at_m)
        })
    }

    /// Each record is the distance where it begins, and the coefficients of a cubic from there.
    pub fn widths_m(&self, lane: &Numbered) -> Vec<(f64, [f64; 4])> {
        let width_m = lane.lane.width_m;
        let length_m = self.plan.length_m();
        let has_a_full_part = length_m > TAPER_M + SHORTEST_TAPER_M;
        let taper_m = if has_a_full_part { TAPER_M } else { length_m };
        let full = [width_m, 0.0, 0.0, 0.0];
        let c = 3.0 * width_m / taper_m.powi(2);
        let d = -2.0 * width_m / taper_m.powi(3);
        let widening = [0.0, 0.0, c, d];
        let narrowing = [width_m, 0.0, -c, -d];
        match (lane.ends_at, has_a_full_part) {
            (None, _) => vec![(0.0, full)],
            (Some(End::Start), false) => vec![(0.0, widening)],
            (Some(End::Start), true) => vec![(0.0, widening), (taper_m, full)],
            (Some(End::Finish), false) => vec![(0.0, narrowing)],
            (Some(End::Finish), true) => vec![(0.0, full), (length_m - taper_m, narrowing)],
        }
    }

    pub fn is_dropped_at(&self, end: End, index: usize) -> bool {
        self.lanes
            .iter()
            .any(|it| it.index == index && it.ends_at == Some(end))
    }

    /// `None` for a lane that OpenDRIVE cannot have going that way.
    pub fn contact(&self, end: End, index: usize, direction: Direction) -> Option<Contact> {
        let lane = self
            .lanes
            .iter()
            .find(|it| it.index == index && it.lane.direction == direction && it.is_usual)?;
        let (pose, at_m) = if end == End::Start {
            (self.plan.start, self.span_m[0])
        } else {
            (self.plan.end(), self.span_m[1])
        };
        let roll_rad = self.roll_rad(at_m);
        let is_forward = direction == Direction::Forward;
        let gone_within = self.lanes.iter().filter(|it| {
            it.ends_at == Some(end) && it.id * lane.id > 0 && it.id.abs() < lane.id.abs()
        });
        let left_m = lane.left_m
            - f64::from(lane.id.signum()) * gone_within.map(|it| it.lane.width_m).sum::<f64>();
        let pose = pose.shifted(left_m * roll_rad.cos());
        Some(Contact {
            lane: lane.id,
            pose: if is_forward { pose } else { pose.reversed() },
            z_m: self.stretch.road.height_m(at_m) + left_m * roll_rad.sin(),
            roll_rad: if is_forward { roll_rad } else { -roll_rad },
            width_m: lane.lane.width_m,
        })
    }
}
