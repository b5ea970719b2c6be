//! Finds the kinks in a rider's line, and the speed at which they can be taken without sliding.
//!
//! A track's own speeds are those of its middle, and know nothing of where it joins the next. A
//! rider's line lies to the side of that, where a tight turn can fold up.

use super::journey::Journey;
use crate::document::Mode;
use crate::geometry::Point;
use crate::network::{EASING_MS2, Network};

/// The line is looked along in chords of this length. Two that differ by the second figure make a
/// kink.
const CHORD_M: f64 = 0.6;
const KINK_RAD: f64 = 0.22;

/// The speed at a kink times its angle, and the least speed.
const KINK_RAD_MS: f64 = 0.5;
const WALKING_MS: f64 = 0.9;

/// That speed is kept from this far before it until as far after.
const MARGIN_M: f64 = 1.2;

#[derive(Clone, Debug, Default)]
pub struct Kinks {
    /// The reading up to which the line has been looked at, and the last two points.
    seen_m: f64,
    points: Option<[Point; 2]>,
    /// The readings of the first and the last kink ahead, and the speed for the sharpest.
    next: Option<([f64; 2], f64)>,
}

impl Kinks {
    /// The speed that the line ahead allows.
    pub fn most_ms(
        &mut self,
        network: &Network,
        mode: Mode,
        journey: &Journey,
        [speed_ms, step_s]: [f64; 2],
    ) -> f64 {
        let (odometer_m, easing_ms2) = (journey.odometer_m, f64::from(EASING_MS2));
        let far_m =
            odometer_m + 2.0 * MARGIN_M + speed_ms * (step_s + speed_ms / (2.0 * easing_ms2));
        self.next.take_if(|it| it.0[1] + MARGIN_M < odometer_m);
        self.seen_m = self.seen_m.max(odometer_m);
        while self.seen_m < far_m
            && self.seen_m + CHORD_M < journey.legs[journey.legs.len() - 1].to_m
        {
            self.seen_m += CHORD_M;
            let point = journey.vertex(network, mode, self.seen_m).pose.position;
            let [a, b] = self.points.unwrap_or([point; 2]);
            let angle_rad = (b - a)
                .perp_dot(point - b)
                .abs()
                .atan2((b - a).dot(point - b));
            if a != b && angle_rad > KINK_RAD {
                let (at_m, kink_ms) = (
                    self.seen_m - CHORD_M,
                    (KINK_RAD_MS / angle_rad).max(WALKING_MS),
                );
                self.next = Some(
                    self.next
                        .map_or(([at_m; 2], kink_ms), |([first_m, _], least_ms)| {
                            ([first_m, at_m], least_ms.min(kink_ms))
                        }),
                );
            }
            self.points = Some([b, point]);
        }
        self.next.map_or(f64::INFINITY, |([first_m, _], kink_ms)| {
            (kink_ms * kink_ms
                + 2.0 * easing_ms2 * (first_m - MARGIN_M - odometer_m - speed_ms * step_s).max(0.0))
            .sqrt()
        })
    }
}
