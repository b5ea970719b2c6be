//! Plans the part of a rider's trip that is off the lanes.

use super::waypoints::Itinerary;
use crate::geometry::{Point, Pose};
use crate::network::{Kind, Network, Spot, WalkPreference};
use crate::sim::travellers::Plan;

/// A rider lines up with a lane over this distance.
const LINING_UP_M: f64 = 3.5;

/// What a rider keeps from walls and posts, where the route finder does not say.
const USUAL_CLEARANCE_M: f64 = 0.4;

/// Who rides an itinerary, and how.
#[derive(Clone, Copy, Debug)]
pub struct RidePlan {
    pub kind: Kind,

    /// What the route keeps from walls.
    pub wall_clearance_m: f64,
    /// What it keeps from posts.
    pub post_clearance_m: f64,
    /// Whether it goes where walkers do.
    is_on_pavements: bool,
    /// The start of the lane on which the trip goes on.
    pub lane_entry: Option<Pose>,
}

impl RidePlan {
    pub fn on_pavements(kind: Kind) -> Self {
        Self {
            kind,

            wall_clearance_m: USUAL_CLEARANCE_M,
            post_clearance_m: USUAL_CLEARANCE_M,
            is_on_pavements: true,
            lane_entry: None,
        }
    }

    /// For the present stage of a traveller's plan, which is over the open ground that `from` is in.
    pub fn for_stage(
        network: &Network,
        kind: Kind,
        from: Point,
        plan: &Plan,
    ) -> Option<(Self, Itinerary)> {
        Self::in_the_open(
            network,
            kind,
            [from, plan.stage().to],
            !plan.is_in_its_last_stage(),
        )
    }

    /// Across the open ground that `from` is in. If it `ends_at_a_lane`, `to` is at a road that
    /// leads out.
    fn in_the_open(
        network: &Network,
        kind: Kind,

        [from, to]: [Point; 2],
        ends_at_a_lane: bool,
    ) -> Option<(Self, Itinerary)> {
        let map = network.walk_map();
        let lane_entry = if ends_at_a_lane {
            Some(network.portal_at(to, kind.mode(), false)?.pose)
        } else {
            None
        };
        let ground = map.ground_for_riders(from)?;
        let lined_up = lane_entry
            .map(|it| it.local(-LINING_UP_M, 0.0))
            .filter(|&it| map.ground(ground).holds(it, USUAL_CLEARANCE_M));
        let goal = lane_entry.map_or(to, |it| it.position);
        let mut ride = map.ride(ground, [from, lined_up.unwrap_or(goal)])?;
        if lined_up.is_some() {
            ride.points.push(goal);
        }
        let [wall_clearance_m, post_clearance_m] = ride.clearances_m;
        let plan = Self {
            kind,

            wall_clearance_m,
            post_clearance_m,
            is_on_pavements: false,
            lane_entry,
        };
        Some((plan, Itinerary::across(&ride)))
    }

    /// The same trip from another point, on a network that may have been edited. `spot` is that
    /// point on the walkers' network.
    pub fn replanned(
        self,
        network: &Network,
        spot: Option<Spot>,
        point: Point,
        old: &Itinerary,
    ) -> Option<(Self, Itinerary)> {
        if self.is_on_pavements {
            let walk = network.walk([spot?, old.goal_on(network)?], WalkPreference::Wheels)?;
            return Some((self, Itinerary::new(network, &walk, 1.0)));
        }
        Self::in_the_open(
            network,
            self.kind,
            [point, old.goal()],
            self.lane_entry.is_some(),
        )
    }
}
