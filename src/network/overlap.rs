//! Finds where bodies on two tracks could touch, from the boxes that they sweep.
//!
//! No kind of track is special. Turns that cross, lanes that merge, a crossing, a hairpin too
//! tight for two cars, a single lane used both ways and two roads mapped on top of one another all
//! come out of the same test.

use super::track::{Body, Track, WALKER_RADIUS_M, WALKER_SLACK_M};
use crate::document::Mode;
use crate::geometry::{Bounds, OrientedBox, Point, Vertex, wrap_angle};

/// Bodies further apart in height than this pass over one another.
const HEADROOM_M: f64 = 2.8;

/// Kept between bodies that pass.
const CLEARANCE_M: f64 = 0.03;

/// Boxes that touch are halved until they are this short and this straight.
const FINE_M: f64 = 0.8;
const FINE_RAD: f64 = 0.15;

/// Overlaps closer than this along both tracks are one.
const JOIN_M: f64 = 4.0;

/// Boxes are grouped by this many under one bounding rectangle.
const GROUP: usize = 6;

/// Bodies on two tracks can touch only while both of their centres are within these spans.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Overlap {
    pub spans_m: [[f64; 2]; 2],
    /// A body on track `i` is also clear while the other's distance exceeds its own by
    /// `leads_m[i]`. That lets it follow the other through a merge or a fork.
    pub leads_m: [f64; 2],
}

impl Overlap {
    fn of(a: [f64; 2], b: [f64; 2]) -> Self {
        Self {
            spans_m: [a, b],
            leads_m: [b[1] - a[0], a[1] - b[0]],
        }
    }

    fn adjoins(&self, other: &Self) -> bool {
        let near = |(a, b): (&[f64; 2], &[f64; 2])| a[0] <= b[1] + JOIN_M && b[0] <= a[1] + JOIN_M;
        self.spans_m.iter().zip(&other.spans_m).all(near)
    }

    fn absorb(&mut self, other: &Self) {
        for side in 0..2 {
            let (own, new) = (self.spans_m[side], other.spans_m[side]);
            self.spans_m[side] = [own[0].min(new[0]), own[1].max(new[1])];
            self.leads_m[side] = self.leads_m[side].max(other.leads_m[side]);
        }
    }
}

/// Everything that one body covers while it moves from one vertex to the next.
#[derive(Clone, Copy)]
struct Slab {
    ends: [Vertex; 2],
    /// Half the body's length and width.
    half_m: Point,
    cover: OrientedBox,
    turn_rad: f64,
}

impl Slab {
    fn new(ends: [Vertex; 2], half_m: Point) -> Self {
        let [from, to] = ends.map(|end| end.pose);
        let (middle, moved) = (from.lerp(to, 0.5), to.position - from.position);
        let turn_rad = wrap_angle(to.heading_rad - from.heading_rad).abs();
        let axis = middle.direction();
        let slid_m = Point::new(axis.dot(moved), axis.perp_dot(moved)).abs() / 2.0;
        let swung_m = Point::new(half_m.y, half_m.x) * turn_rad / 2.0;
        let cover = OrientedBox {
            centre: middle.position,
            axis,
            half_m: half_m + slid_m + swung_m,
        };
        Self {
            ends,
            half_m,
            cover,
            turn_rad,
        }
    }

    /// A walker's reach is a disc, so it is swept along the step, whichever way the track heads.
    fn walked(mut ends: [Vertex; 2]) -> Self {
        let heading_rad = (ends[1].pose.position - ends[0].pose.position).to_angle();
        for end in &mut ends {
            end.pose.heading_rad = heading_rad;
        }
        Self::new(ends, Point::splat(WALKER_SLACK_M + WALKER_RADIUS_M))
    }

    fn span_m(&self) -> [f64; 2] {
        self.ends.map(|end| end.at_m)
    }

    /// Above 1 while the slab is worth halving.
    fn coarseness(&self) -> f64 {
        ((self.ends[1].at_m - self.ends[0].at_m) / FINE_M).max(self.turn_rad / FINE_RAD)
    }

    fn for_each_half(&self, mut visit: impl FnMut(&Self)) {
        let middle = self.ends[0].lerp(self.ends[1], 0.5);
        visit(&Self::new([self.ends[0], middle], self.half_m));
        visit(&Self::new([middle, self.ends[1]], self.half_m));
    }

    fn touches(&self, other: &Self) -> bool {
        let below = |a: &Self, b: &Self| {
            a.ends[0].z_m.max(a.ends[1].z_m) + HEADROOM_M < b.ends[0].z_m.min(b.ends[1].z_m)
        };
        self.cover.overlaps(&other.cover) && !below(self, other) && !below(other, self)
    }
}

/// All that the bodies on one track cover.
pub struct Sweep {
    slabs: Vec<Slab>,
    groups: Vec<Bounds>,
    bounds: Bounds,
    walked: bool,
}

impl Sweep {
    pub fn new(track: &Track) -> Self {
        let rider = track.modes.has_riders()
            && (track.side_path.is_some() || !track.modes.contains(Mode::Car));
        let bodies = [
            (Mode::Walk, track.is_walked()),
            (Mode::Car, track.modes.contains(Mode::Car)),
            (Mode::Bike, rider),
        ];
        let mut slabs = Vec::new();
        for (mode, _) in bodies.into_iter().filter(|(_, present)| *present) {
            let body = Body::largest(mode);
            let half_m = Point::new(body.length_m, body.width_m) / 2.0 + CLEARANCE_M;
            slabs.extend(
                track
                    .path_for(mode)
                    .vertices()
                    .windows(2)
                    .map(|pair| match mode {
                        Mode::Walk => Slab::walked([pair[0], pair[1]]),
                        _ => Slab::new([pair[0], pair[1]], half_m),
                    }),
            );
        }
        let groups: Vec<Bounds> = slabs
            .chunks(GROUP)
            .map(|group| group.iter().map(|slab| slab.cover.bounds()).collect())
            .collect();
        Self {
            bounds: groups.iter().copied().collect(),
            slabs,
            groups,
            walked: track.is_walked(),
        }
    }

    fn groups_in(&self, area: Bounds) -> impl Iterator<Item = (&[Slab], Bounds)> {
        let groups = self.slabs.chunks(GROUP).zip(self.groups.iter().copied());
        groups.filter(move |(_, bounds)| bounds.intersects(area))
    }

    /// Walkers steer round each other, so two walked tracks never overlap.
    pub fn overlaps(&self, other: &Self) -> Vec<Overlap> {
        let mut found = Vec::new();
        if (self.walked && other.walked) || !self.bounds.intersects(other.bounds) {
            return found;
        }
        for (own_slabs, area) in self.groups_in(other.bounds) {
            for (other_slabs, _) in other.groups_in(area) {
                for a in own_slabs {
                    other_slabs.iter().for_each(|b| refine(a, b, &mut found));
                }
            }
        }
        found
    }
}

fn refine(a: &Slab, b: &Slab, found: &mut Vec<Overlap>) {
    let mut overlap = Overlap::of(a.span_m(), b.span_m());
    // Nothing within these slabs could add to an overlap that already covers them.
    let known = |known: &Overlap| {
        let mut joined = *known;
        joined.absorb(&overlap);
        joined == *known
    };
    if found.last().is_some_and(known) || !a.touches(b) {
        return;
    }
    if a.coarseness() > b.coarseness().max(1.0) {
        a.for_each_half(|half| refine(half, b, found));
    } else if b.coarseness() > 1.0 {
        b.for_each_half(|half| refine(a, half, found));
    } else {
        while let Some(index) = found.iter().position(|other| other.adjoins(&overlap)) {
            overlap.absorb(&found.swap_remove(index));
        }
        found.push(overlap);
    }
}
