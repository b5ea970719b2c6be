//! Finds where bodies on two tracks could touch, from the boxes that they sweep.
//!
//! No kind of track is special. Turns that cross, lanes that merge, a crossing, a hairpin too
//! tight for two cars, a single lane used both ways and two roads mapped on top of one another all
//! come out of the same test.
//!
//! One track is taken a step at a time, as a box that stands still. By the separating axis theorem,
//! a box that slides along the other touches it for one interval, which is found in closed form.

use glam::Vec4;

use super::sweep::{Quad, Sweep, Sweeps, SweptBox};

/// Bodies further apart in height than this pass over one another.
const HEADROOM_M: f32 = 2.8;

/// A box that touches is halved until it is this short.
const FINE_M: f32 = 2.0;

/// Overlaps closer than this along both tracks are one.
const JOIN_M: f32 = 4.0;

/// Bodies on two tracks can touch only while both of their centres are within these spans.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Overlap {
    pub tracks: [u16; 2],
    pub spans_m: [[f32; 2]; 2],
    /// A body on track `i` is also clear while the other's distance exceeds its own by
    /// `leads_m[i]`. That lets it follow the other through a merge or a fork.
    pub leads_m: [f32; 2],
}

/// The least and the greatest of the two distances, their difference and their sum, where bodies
/// touch.
#[derive(Clone, Copy)]
struct Hull {
    low: Vec4,
    high: Vec4,
}

impl Hull {
    fn of([a0, a1]: [f32; 2], [b0, b1]: [f32; 2]) -> Self {
        Self {
            low: Vec4::new(a0, b0, b0 - a1, a0 + b0),
            high: Vec4::new(a1, b1, b1 - a0, a1 + b1),
        }
    }

    fn adjoins(&self, other: &Self) -> bool {
        (self.low.max(other.low) - self.high.min(other.high))
            .cmple(Vec4::splat(JOIN_M))
            .bitmask()
            & 0b11
            == 0b11
    }

    fn absorb(&mut self, other: Self) {
        (self.low, self.high) = (self.low.min(other.low), self.high.max(other.high));
    }
}

/// Working memory.
#[derive(Default)]
pub struct OverlapFinder {
    hulls: Vec<Hull>,
    pub found: Vec<Overlap>,
}

impl OverlapFinder {
    /// Replaces `found` by the overlaps between the tracks of two pieces, or among those of one.
    pub fn search(&mut self, pieces: [&Sweeps; 2]) {
        self.search_among(pieces, |_| true);
    }

    /// The same, with some of the second piece's tracks.
    pub fn search_among(&mut self, pieces: [&Sweeps; 2], is_wanted: impl Fn(u16) -> bool) {
        self.found.clear();
        let (is_one_piece, shift) = (
            std::ptr::eq(pieces[0], pieces[1]),
            pieces[0].origin - pieces[1].origin,
        );
        for (index, first) in pieces[0].tracks.iter().enumerate() {
            let extent = first.extent.moved(shift);
            if !extent.meets(pieces[1].extent) {
                continue;
            }
            // Walkers steer round each other, so two walked tracks never overlap.
            let seconds = pieces[1].tracks[if is_one_piece { index + 1 } else { 0 }..].iter();
            for second in seconds.filter(|second| {
                !(first.is_walked && second.is_walked)
                    && extent.meets(second.extent)
                    && is_wanted(second.track)
            }) {
                let (before, pair) = (self.found.len(), [(pieces[0], first), (pieces[1], second)]);
                if first.is_walked {
                    self.between(pair[1], pair[0]);
                    for Overlap {
                        tracks,
                        spans_m,
                        leads_m,
                    } in &mut self.found[before..]
                    {
                        tracks.reverse();
                        spans_m.reverse();
                        leads_m.reverse();
                    }
                } else {
                    self.between(pair[0], pair[1]);
                }
            }
        }
    }

    /// The first is driven. If the second is walked, the track after it is the same line the other
    /// way.
    fn between(
        &mut self,
        (firsts, first): (&Sweeps, &Sweep),
        (seconds, second): (&Sweeps, &Sweep),
    ) {
        let (shift, quads) = (firsts.origin - seconds.origin, seconds.quads(second));
        for (swept, extent) in firsts.boxes(first) {
            let extent = extent.moved(shift);
            if extent.meets(second.extent) {
                for quad in quads.iter().filter(|quad| quad.extent.meets(extent)) {
                    self.refine(&swept.shifted(shift), quad);
                }
            }
        }
        for Hull { low, high } in self.hulls.drain(..) {
            let (tracks, length_m) = ([first.track, second.track], second.length_m);
            self.found.push(Overlap {
                tracks,
                spans_m: [[low.x, high.x], [low.y, high.y]],
                leads_m: [high.z, -low.z],
            });
            self.found.extend(second.is_walked.then_some(Overlap {
                tracks: [first.track, second.track + 1],
                spans_m: [
                    [low.x, high.x],
                    [(length_m - high.y).max(0.0), length_m - low.y],
                ],
                leads_m: [length_m - low.w, high.w - length_m],
            }));
        }
    }

    fn refine(&mut self, swept: &SweptBox, quad: &Quad) {
        let Some(other_m) = touched(swept, quad) else {
            return;
        };
        let [from_m, to_m] = swept.span_m;
        if to_m - from_m > FINE_M {
            let [first, second] = swept.halves();
            self.refine(&first, quad);
            return self.refine(&second, quad);
        }
        let mut hull = Hull::of(swept.span_m, other_m);
        if let [only] = &mut self.hulls[..]
            && only.adjoins(&hull)
        {
            return only.absorb(hull);
        }
        while let Some(index) = self.hulls.iter().position(|other| other.adjoins(&hull)) {
            hull.absorb(self.hulls.swap_remove(index));
        }
        self.hulls.push(hull);
    }
}

/// The distances between which the boxes of `quad` touch all that `swept` covers.
fn touched(swept: &SweptBox, quad: &Quad) -> Option<[f32; 2]> {
    let [from, to] = quad.shapes.overlap_shares(&swept.shape)?;
    let is_level = quad.z_m[0].cmple(Vec4::splat(swept.z_m[1] + HEADROOM_M))
        & quad.z_m[1].cmpge(Vec4::splat(swept.z_m[0] - HEADROOM_M));
    let touches = from.cmplt(to) & is_level;
    let along = |share: Vec4| quad.span_m[0] * (1.0 - share) + quad.span_m[1] * share;
    touches.any().then(|| {
        [
            Vec4::select(touches, along(from), Vec4::MAX).min_element(),
            Vec4::select(touches, along(to), Vec4::MIN).max_element(),
        ]
    })
}
