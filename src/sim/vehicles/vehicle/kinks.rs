//! Finds the kinks in a rider's line, and the speed at which they can be taken without sliding.
//!
//! A track's own speeds are those of its middle, and know nothing of where it joins the next. A
//! rider's line lies to the side of that, where a tight turn can fold up.

use crate::document::Mode;
use crate::geometry::Point;
use crate::network::{EASING_MS2, Network};
use crate::sim::links::Journey;

/// The line is looked along in chords of this length.
const CHORD_M: f64 = 0.6;
/// Two chords whose directions differ by more than this make a kink.
const KINK_RAD: f64 = 0.22;

/// The speed at a kink times its angle.
const KINK_RAD_MS: f64 = 0.5;
/// Any kink can be taken at this speed.
const WALKING_MS: f64 = 0.9;

/// A kink's speed is kept from this far before it until as far after.
const MARGIN_M: f64 = 1.2;

/// The kinks that have been seen and are not yet behind.
#[derive(Clone, Copy, Debug)]
struct Ahead {
    /// The odometer readings of the first and the last.
    first_m: f64,
    last_m: f64,
    /// The speed for the sharpest.
    speed_ms: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Kinks {
    /// The odometer reading up to which the line has been looked at.
    seen_m: f64,
    last_chord: Option<[Point; 2]>,
    ahead: Option<Ahead>,
}

impl Kinks {
    /// The speed that the line ahead allows in the next step.
    pub fn most_ms(
        &mut self,
        network: &Network,
        mode: Mode,
        journey: &Journey,
        speed_ms: f64,
        step_s: f64,
    ) -> f64 {
        let odometer_m = journey.odometer_m();
        let easing_ms2 = f64::from(EASING_MS2);
        let far_m =
            odometer_m + 2.0 * MARGIN_M + speed_ms * (step_s + speed_ms / (2.0 * easing_ms2));
        self.ahead.take_if(|it| it.last_m + MARGIN_M < odometer_m);
        self.seen_m = self.seen_m.max(odometer_m);
        while self.seen_m < far_m && self.seen_m + CHORD_M < journey.last_laid().to_m {
            self.seen_m += CHORD_M;
            self.look_at(journey.vertex(network, mode, self.seen_m).pose.position);
        }
        self.ahead.map_or(f64::INFINITY, |ahead| {
            let room_m = (ahead.first_m - MARGIN_M - odometer_m - speed_ms * step_s).max(0.0);
            (ahead.speed_ms * ahead.speed_ms + 2.0 * easing_ms2 * room_m).sqrt()
        })
    }

    /// Adds the chord that ends at `point`.
    fn look_at(&mut self, point: Point) {
        let [a, b] = self.last_chord.unwrap_or([point; 2]);
        self.last_chord = Some([b, point]);
        let before = b - a;
        let after = point - b;
        let angle_rad = before.perp_dot(after).abs().atan2(before.dot(after));
        if a != b && angle_rad > KINK_RAD {
            let at_m = self.seen_m - CHORD_M;
            let speed_ms = (KINK_RAD_MS / angle_rad).max(WALKING_MS);
            let ahead = self.ahead.get_or_insert(Ahead {
                first_m: at_m,
                last_m: at_m,
                speed_ms,
            });
            ahead.last_m = at_m;
            ahead.speed_ms = ahead.speed_ms.min(speed_ms);
        }
    }
}
