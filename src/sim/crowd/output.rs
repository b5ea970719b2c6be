//! What the window, the detectors and the trajectory file are told of the crowd.

use super::Crowd;
use super::itinerary::Way;
use super::walker::Walker;
use crate::document::{Mode, Structure, WalkerModel};
use crate::geometry::Pose;
use crate::network::{Body, Kind};
use crate::sim::interaction::BodyState;
use crate::sim::interaction::Indicator;

impl Crowd {
    pub fn states(&self) -> impl Iterator<Item = BodyState> {
        self.walkers.iter().map(|walker| state(walker, self.model))
    }

    /// By id, the point from which each was last given a route.
    #[cfg(test)]
    pub fn route_origins(&self) -> std::collections::BTreeMap<u64, crate::geometry::Point> {
        let origin = |it: &Walker| (it.id().0, it.tracker().itinerary().origin);
        self.walkers.iter().map(origin).collect()
    }

    /// The mode, the speed and the delay of each.
    pub fn speeds_and_delays(&self) -> impl Iterator<Item = (Mode, f64, f64)> {
        self.walkers.iter().map(|it| {
            (
                it.mode(),
                it.velocity().length().into(),
                it.totals().delay_s,
            )
        })
    }
}

fn state(walker: &Walker, model: WalkerModel) -> BodyState {
    let (layer, structure) = match walker.tracker().way() {
        Way::Path { level, .. } => level,
        Way::Open(_) => (0, Structure::Ground),
    };
    let size_m = 2.0 * walker.person().half_size_m(model).as_dvec2();
    let on_foot = Body {
        length_m: size_m.x,
        width_m: size_m.y,
    };
    BodyState {
        id: walker.id().0,
        mode: walker.mode(),
        kind: Kind::usual(walker.mode()),
        pose: Pose::new(walker.position(), walker.facing().to_angle().into()),
        z_m: walker.z_m().into(),
        grade: 0.0,
        speed_ms: walker.velocity().length().into(),
        body: walker.rider().map_or(on_foot, |it| it.parameters().body),
        layer,
        structure,
        braking: false,
        indicator: Indicator::Off,
    }
}
