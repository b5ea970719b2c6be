//! How far each mode gets from one place in 5, 10 and 15 minutes.

use glam::DVec3;

use super::overlay::{FEW_TO_MANY, Overlay};
use crate::document::{Mode, PerMode};
use crate::geometry::Point;
use crate::network::{Network, Reached};

const BAND_S: f64 = 300.0;
const BANDS: usize = 3;

pub struct Reach {
    pub overlays: PerMode<std::sync::Arc<Overlay>>,
    /// As the crow flies, at the end of each band.
    pub furthest_m: PerMode<[f64; BANDS]>,
}

/// The part of a way that is travelled between two times.
fn during(way: &Reached, times_s: [f64; 2]) -> Option<Vec<DVec3>> {
    let [begun_s, ended_s] = way.times_s;
    let is_in_the_band = times_s[0] <= ended_s && times_s[1] > begun_s;
    if !is_in_the_band {
        return None;
    }
    let steps = || {
        way.points
            .array_windows()
            .map(|&[a, b]| (a, b, a.distance(b)))
    };
    let length_m: f64 = steps().map(|it| it.2).sum();
    let [from_m, to_m] =
        times_s.map(|time_s| length_m * (time_s - begun_s) / (ended_s - begun_s).max(1e-9));
    let mut points = Vec::new();
    let mut at_m = 0.0;
    for (a, b, step_m) in steps() {
        if at_m + step_m >= from_m && at_m < to_m {
            let [first, last] = [from_m, to_m]
                .map(|it| a.lerp(b, ((it - at_m) / step_m.max(1e-9)).clamp(0.0, 1.0)));
            points.extend(points.is_empty().then_some(first));
            points.push(last);
        }
        at_m += step_m;
    }
    Some(points).filter(|it| !it.is_empty())
}

impl Reach {
    pub fn new(network: &Network, from: Point) -> Self {
        let mut furthest_m = PerMode::<[f64; BANDS]>::default();
        let overlay = |mode: Mode| {
            let labels =
                (1..=BANDS).map(|band| format!("within {} minutes", band as f64 * BAND_S / 60.0));
            let mut overlay = Overlay::new(
                format!("{}, with no traffic", mode.label()),
                &[4, 2, 0].map(|it| FEW_TO_MANY[it]),
                labels,
            );
            let ways = network.isochrone(mode, from, BANDS as f64 * BAND_S);
            let mut so_far_m = 0.0_f64;
            for band in 0..BANDS {
                for points in ways
                    .iter()
                    .filter_map(|way| during(way, [band, band + 1].map(|it| it as f64 * BAND_S)))
                {
                    so_far_m = points
                        .iter()
                        .map(|it| it.truncate().distance(from))
                        .fold(so_far_m, f64::max);
                    overlay.line(band, points, 4.0, 0.0);
                }
                furthest_m[mode][band] = so_far_m;
            }
            overlay.into()
        };
        Self {
            overlays: PerMode::from_fn(overlay),
            furthest_m,
        }
    }
}
