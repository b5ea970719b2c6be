//! Finds where bodies on two tracks could touch, from the boxes that they sweep.
//!
//! No kind of track is special. Connectors that cross, lanes that merge, a crossing, a hairpin too
//! tight for two cars, a single lane used both ways and two roads mapped on top of one another all
//! come out of the same test.
//!
//! One track is taken a step at a time, as a box that stands still. A box that slides along the
//! other track touches that for one interval.

use glam::Vec4;

use super::sweep::{Quad, Sweep, Sweeps, SweptBox};
use crate::network::LEVEL_SEPARATION_M;
use crate::network::model::{Conflict, ConflictSpans, LinkId};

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

impl Overlap {
    /// As the first track sees it, with `other` as the link of the second.
    pub fn conflict_with(&self, other: LinkId) -> Conflict {
        Conflict {
            other,
            spans: ConflictSpans::new(self.spans_m, self.leads_m),
        }
    }

    fn swap_tracks(&mut self) {
        self.tracks.reverse();
        self.spans_m.reverse();
        self.leads_m.reverse();
    }
}

/// Bounds on where bodies touch. Its four lanes are the distance along the first track, that along
/// the second, the second less the first, and their sum.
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

    /// Whether the two are within [`JOIN_M`] of each other along both tracks.
    fn adjoins(&self, other: &Self) -> bool {
        const BOTH_TRACKS: u32 = 0b11;
        let gaps_m = self.low.max(other.low) - self.high.min(other.high);
        gaps_m.cmple(Vec4::splat(JOIN_M)).bitmask() & BOTH_TRACKS == BOTH_TRACKS
    }

    fn absorb(&mut self, other: Self) {
        self.low = self.low.min(other.low);
        self.high = self.high.max(other.high);
    }
}

/// Working memory that is kept between searches.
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

    /// As [`search`](Self::search), but only with the second piece's tracks that are wanted.
    pub fn search_among(
        &mut self,
        [firsts, seconds]: [&Sweeps; 2],
        is_wanted: impl Fn(u16) -> bool,
    ) {
        self.found.clear();
        let is_one_piece = std::ptr::eq(firsts, seconds);
        let shift = firsts.origin - seconds.origin;
        for (index, first) in firsts.tracks.iter().enumerate() {
            let extent = first.extent.moved(shift);
            if !extent.meets(seconds.extent) {
                continue;
            }
            let skipped = if is_one_piece { index + 1 } else { 0 };
            for second in &seconds.tracks[skipped..] {
                // Walkers steer round each other, so two walked tracks never overlap.
                if first.is_walked && second.is_walked
                    || !extent.meets(second.extent)
                    || !is_wanted(second.track)
                {
                    continue;
                }
                if first.is_walked {
                    let known = self.found.len();
                    self.between([seconds, firsts], [second, first]);
                    for overlap in &mut self.found[known..] {
                        overlap.swap_tracks();
                    }
                } else {
                    self.between([firsts, seconds], [first, second]);
                }
            }
        }
    }

    /// Adds the overlaps of two tracks, one of each piece. The first must be driven. If the second
    /// is walked, the track after it is the same line the other way, and gets its overlaps too.
    fn between(&mut self, [firsts, seconds]: [&Sweeps; 2], [first, second]: [&Sweep; 2]) {
        let shift = firsts.origin - seconds.origin;
        let quads = seconds.quads(second);
        for (swept, extent) in firsts.boxes(first) {
            let extent = extent.moved(shift);
            if extent.meets(second.extent) {
                for quad in quads.iter().filter(|quad| quad.extent.meets(extent)) {
                    self.refine(&swept.shifted(shift), quad);
                }
            }
        }
        for Hull { low, high } in self.hulls.drain(..) {
            let first_m = [low.x, high.x];
            self.found.push(Overlap {
                tracks: [first.track, second.track],
                spans_m: [first_m, [low.y, high.y]],
                leads_m: [high.z, -low.z],
            });
            if second.is_walked {
                let length_m = second.length_m;
                self.found.push(Overlap {
                    tracks: [first.track, second.track + 1],
                    spans_m: [first_m, [(length_m - high.y).max(0.0), length_m - low.y]],
                    leads_m: [length_m - low.w, high.w - length_m],
                });
            }
        }
    }

    /// Adds to the hulls wherever a box touches a quad, halving the box until it is fine enough.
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
    let separation_m = LEVEL_SEPARATION_M as f32;
    let is_level = quad.z_m[0].cmple(Vec4::splat(swept.z_m[1] + separation_m))
        & quad.z_m[1].cmpge(Vec4::splat(swept.z_m[0] - separation_m));
    let touches = from.cmplt(to) & is_level;
    let along = |share: Vec4| quad.span_m[0] * (1.0 - share) + quad.span_m[1] * share;
    touches.any().then(|| {
        [
            Vec4::select(touches, along(from), Vec4::MAX).min_element(),
            Vec4::select(touches, along(to), Vec4::MIN).max_element(),
        ]
    })
}
