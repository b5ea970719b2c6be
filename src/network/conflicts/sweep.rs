//! The boxes that bodies sweep along the tracks of a piece, four at a time.

use std::ops::Range;

use glam::{Vec2, Vec4};

use crate::document::Mode;
use crate::geometry::{Bounds, SlidingBox, SlidingBoxes, wrap_angle};
use crate::network::model::{Body, Kind, Knot, Side, Track, WALKER_RADIUS_M};

/// Kept between bodies that pass.
const CLEARANCE_M: f32 = 0.03;

/// How motor vehicles and walkers are swept.
#[derive(Clone, Copy)]
pub struct SweepOptions {
    pub body: Body,
    /// A step that turns by more than this is cut up, or its box would be far too large.
    pub max_turn_rad: f32,
    /// Walkers are taken to stray no further than this from their lines.
    pub slack_m: f32,
}

impl SweepOptions {
    pub const CAR: Self = Self {
        body: Kind::Car.body(),
        max_turn_rad: 0.24,
        slack_m: f32::INFINITY,
    };
}

/// What a body covers on a part of its track: a box of one heading that slides along it, and is
/// grown to hold the body as that turns.
#[derive(Clone, Copy, Debug)]
pub struct SweptBox {
    pub shape: SlidingBox,
    /// Along the track.
    pub span_m: [f32; 2],
    /// The lowest and the highest that the track is there.
    pub z_m: [f32; 2],
}

/// An axis-aligned rectangle, as its least x and y and its greatest negated, so that one SIMD
/// comparison serves for all four sides.
#[derive(Clone, Copy, Debug)]
pub struct Extent(Vec4);

impl Extent {
    const EMPTY: Self = Self(Vec4::MAX);

    pub fn new(min: Vec2, max: Vec2) -> Self {
        Self(Vec4::new(min.x, min.y, -max.x, -max.y))
    }

    pub fn moved(self, by: Vec2) -> Self {
        Self(self.0 + Vec4::new(by.x, by.y, -by.x, -by.y))
    }

    fn union(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    pub fn meets(self, other: Self) -> bool {
        use glam::Vec4Swizzles;
        (self.0 + other.0.zwxy()).cmple(Vec4::ZERO).all()
    }
}

impl SweptBox {
    /// Touches nothing. It fills the spare places of a quad.
    const NOTHING: Self = Self {
        shape: SlidingBox::NOTHING,
        span_m: [0.0; 2],
        z_m: [0.0; 2],
    };

    fn extent(&self) -> Extent {
        let SlidingBox {
            start,
            moved,
            axis,
            half_m,
        } = self.shape;
        let across = axis.abs();
        let reach = Vec2::new(
            across.dot(half_m),
            across.y * half_m.x + across.x * half_m.y,
        );
        let end = start + moved;
        Extent::new(start.min(end) - reach, start.max(end) + reach)
    }

    pub fn shifted(mut self, by: Vec2) -> Self {
        self.shape.start += by;
        self
    }

    /// The first half of its slide, and the second.
    pub fn halves(&self) -> [Self; 2] {
        let [from_m, to_m] = self.span_m;
        let middle_m = from_m.midpoint(to_m);
        let shape = SlidingBox {
            moved: self.shape.moved / 2.0,
            ..self.shape
        };
        let half = |span_m| Self {
            shape,
            span_m,
            z_m: self.z_m,
        };
        [
            half([from_m, middle_m]),
            half([middle_m, to_m]).shifted(shape.moved),
        ]
    }
}

/// Four swept boxes, field by field.
#[derive(Debug)]
pub struct Quad {
    pub shapes: SlidingBoxes,
    pub span_m: [Vec4; 2],
    pub z_m: [Vec4; 2],
    pub extent: Extent,
}

impl Quad {
    fn new(boxes: &[(SweptBox, Extent)]) -> Self {
        let four: [&SweptBox; 4] =
            std::array::from_fn(|at| boxes.get(at).map_or(&SweptBox::NOTHING, |it| &it.0));
        let transposed = |[a, b, c, d]: [[f32; 2]; 4]| {
            [
                Vec4::new(a[0], b[0], c[0], d[0]),
                Vec4::new(a[1], b[1], c[1], d[1]),
            ]
        };
        Self {
            shapes: SlidingBoxes::new(four.map(|it| &it.shape)),
            span_m: transposed(four.map(|it| it.span_m)),
            z_m: transposed(four.map(|it| it.z_m)),
            extent: boxes.iter().fold(Extent::EMPTY, |all, it| all.union(it.1)),
        }
    }
}

/// All that the bodies on one track cover.
#[derive(Debug)]
pub struct Sweep {
    pub track: u16,
    pub is_walked: bool,
    pub length_m: f32,
    pub extent: Extent,
    boxes: Range<usize>,
    quads: Range<usize>,
}

/// The sweeps of one piece. A line that is walked both ways has one.
#[derive(Debug)]
pub struct Sweeps {
    /// Places are from here.
    pub origin: Vec2,
    pub extent: Extent,
    pub tracks: Vec<Sweep>,
    boxes: Vec<(SweptBox, Extent)>,
    quads: Vec<Quad>,
}

impl Sweeps {
    pub fn new(tracks: &[Track]) -> Self {
        Self::of_some(tracks, SweepOptions::CAR, |_, _| true)
    }

    pub fn of_some(
        tracks: &[Track],
        options: SweepOptions,
        is_wanted: impl Fn(u16, &Track) -> bool,
    ) -> Self {
        let wanted = || {
            tracks
                .iter()
                .zip(0..)
                .filter(|&(track, index)| !track.path.is_reversed() && is_wanted(index, track))
        };
        let origin = tracks.first().map_or(Vec2::ZERO, |it| it.path.origin());
        let steps = wanted().map(|(track, _)| track.path.knots().len()).sum();
        let mut sweeps = Self {
            origin,
            extent: Extent::EMPTY,
            tracks: Vec::with_capacity(tracks.len()),
            boxes: Vec::with_capacity(steps),
            quads: Vec::with_capacity(steps / 4 + tracks.len()),
        };
        for (track, index) in wanted() {
            sweeps.add(track, index, options);
        }
        sweeps
    }

    fn add(&mut self, track: &Track, index: u16, options: SweepOptions) {
        let first_box = self.boxes.len();
        let first_quad = self.quads.len();
        let shift = track.path.origin() - self.origin;
        let add_box = |swept: SweptBox| {
            let swept = swept.shifted(shift);
            self.boxes.push((swept, swept.extent()));
        };
        if track.is_walked() {
            sweep_walker(track, options, add_box);
        } else {
            sweep_vehicles(track, options, add_box);
        }
        self.quads
            .extend(self.boxes[first_box..].chunks(4).map(Quad::new));
        let extent = self.quads[first_quad..]
            .iter()
            .fold(Extent::EMPTY, |all, quad| all.union(quad.extent));
        self.extent = self.extent.union(extent);
        self.tracks.push(Sweep {
            track: index,
            is_walked: track.is_walked(),
            length_m: track.path.length_m() as f32,
            extent,
            boxes: first_box..self.boxes.len(),
            quads: first_quad..self.quads.len(),
        });
    }

    pub fn boxes(&self, sweep: &Sweep) -> &[(SweptBox, Extent)] {
        &self.boxes[sweep.boxes.clone()]
    }

    pub fn quads(&self, sweep: &Sweep) -> &[Quad] {
        &self.quads[sweep.quads.clone()]
    }

    /// Whether any body may reach into an area.
    pub fn reaches_into(&self, area: Bounds) -> bool {
        let [min, max] =
            [area.min, area.max].map(|corner| (corner - self.origin.as_dvec2()).as_vec2());
        let area = Extent::new(min, max);
        self.extent.meets(area) && self.quads.iter().any(|quad| quad.extent.meets(area))
    }
}

fn half_m(body: Body) -> Vec2 {
    Vec2::new(body.length_m as f32, body.width_m as f32) / 2.0 + CLEARANCE_M
}

/// Half the size of a box that holds another while that turns by `turn_rad` either way.
fn swung(half_m: Vec2, turn_rad: f32) -> Vec2 {
    half_m + Vec2::new(half_m.y, half_m.x) * turn_rad.min(1.0)
}

fn heights_m(a: &Knot, b: &Knot) -> [f32; 2] {
    [a.z_m.min(b.z_m), a.z_m.max(b.z_m)]
}

/// A walker's reach is a disc, so it is swept along each step, whichever way the track heads.
fn sweep_walker(track: &Track, options: SweepOptions, mut add: impl FnMut(SweptBox)) {
    let half_m = Vec2::splat(options.slack_m.min(track.slack_m) + WALKER_RADIUS_M as f32);
    for [a, b] in track.path.knots().array_windows() {
        let moved = b.place - a.place;
        add(SweptBox {
            shape: SlidingBox {
                start: a.place,
                moved,
                axis: moved.normalize_or(Vec2::X),
                half_m,
            },
            span_m: [a.at_m, b.at_m],
            z_m: heights_m(a, b),
        });
    }
}

/// Each box holds both the largest body on the track's line and a rider anywhere beside it.
fn sweep_vehicles(track: &Track, options: SweepOptions, mut add: impl FnMut(SweptBox)) {
    let rider_m = half_m(Kind::Bicycle.body());
    let own_m = if track.modes.contains(Mode::Car) {
        half_m(options.body)
    } else {
        rider_m
    };
    for (step, [a, b]) in track.path.knots().array_windows().enumerate() {
        let moved = b.place - a.place;
        let turn_rad = a.turn_to_rad(b);
        let parts = (turn_rad.abs() / options.max_turn_rad) as usize + 1;
        let swing_rad = turn_rad.abs() / (2 * parts) as f32;
        for part in 0..parts {
            let [from, to] = [part, part + 1].map(|it| it as f32 / parts as f32);
            let heading_rad = a.heading_rad() + turn_rad * from.midpoint(to);
            let axis = Vec2::from_angle(heading_rad);
            // The corners of the box, in the frame of the line.
            let mut high = swung(own_m, swing_rad);
            let mut low = -high;
            let mut hold_rider = |centre: Vec2, askew_rad: f32| {
                let reach = swung(rider_m, askew_rad);
                let outer = centre + Vec2::Y * track.room_left_m;
                low = low.min(centre.min(outer) - reach);
                high = high.max(centre.max(outer) + reach);
            };
            match &track.side {
                Side::Parallel(lefts_m) => {
                    for &left_m in lefts_m {
                        hold_rider(Vec2::Y * left_m, swing_rad);
                    }
                }
                Side::Own(line) => {
                    let shift = line.origin() - track.path.origin();
                    let beside_a = &line.knots()[step];
                    let beside_b = &line.knots()[step + 1];
                    for t in [from, to] {
                        let apart =
                            shift + (beside_a.place - a.place).lerp(beside_b.place - b.place, t);
                        let askew_rad = beside_a.heading_rad() + beside_a.turn_to_rad(beside_b) * t
                            - heading_rad;
                        hold_rider(
                            Vec2::new(axis.dot(apart), axis.perp_dot(apart)),
                            wrap_angle(askew_rad.into()).abs() as f32,
                        );
                    }
                }
            }
            add(SweptBox {
                shape: SlidingBox {
                    start: a.place + moved * from + axis.rotate(low.midpoint(high)),
                    moved: moved / parts as f32,
                    axis,
                    half_m: (high - low) / 2.0,
                },
                span_m: [from, to].map(|t| a.at_m * (1.0 - t) + b.at_m * t),
                z_m: heights_m(a, b),
            });
        }
    }
}
