//! The lamps of signals. Close in, each movement has an arrow and each crossing its own lamps.
//! Further out, the movements of an entry that always go together share one.

use std::sync::Arc;

use eframe::egui::{Color32, Pos2, Rect, Stroke, StrokeKind, Vec2};

use super::overlay_painter::OverlayPainter;
use super::stage_arrows::by_entry;
use crate::app::movement_icon::movement_icon;
use crate::app::style::aspect_colour;
use crate::document::{ArmId, End, NodeId};
use crate::geometry::Pose;
use crate::network::{GroupId, Network, Plan};
use crate::sim::Snapshot;

/// A signal stands this far back from its junction, and this far outside the kerb.
const SETBACK_M: f64 = 2.0;
const BEYOND_KERB_M: f64 = 0.6;

/// A lamp is this far above the road.
const HEIGHT_M: f64 = 2.5;

/// A lamp is drawn with this radius, within limits on the screen.
const RADIUS_M: f64 = 0.9;
const LEAST_RADIUS: f32 = 3.5;
const MOST_RADIUS: f32 = 10.0;

/// In a smaller lamp than this, an arrow cannot be made out.
const ARROW_RADIUS: f32 = 6.0;

/// No junction of a unit is further than this from the one that stands for it.
const UNIT_REACH_M: f64 = 150.0;

const HOUSING: Color32 = Color32::from_gray(30);

/// Where the signal of an entry stands, facing along its traffic, and the height of its lamps.
fn post(network: &Network, (road, end): ArmId) -> Option<(Pose, f64)> {
    let stretch = network.piece(road.into())?.stretch()?;
    let [from_m, to_m] = stretch.between_mouths_m();
    let vertex = stretch.centre.at(match end {
        End::Start => from_m + SETBACK_M,
        End::Finish => to_m - SETBACK_M,
    });
    let arriving = match end {
        End::Start => vertex.pose.reversed(),
        End::Finish => vertex.pose,
    };
    let aside_m = stretch.road.traits.lanes.kerb_m() + BEYOND_KERB_M;
    Some((
        arriving.shifted(network.drive().kerb_sign() * aside_m),
        vertex.z_m + HEIGHT_M,
    ))
}

impl OverlayPainter {
    /// The `edited` unit shows a stage's arrows, and its lamps would be taken for part of that.
    pub(super) fn signals(&self, network: &Network, traffic: &Snapshot, edited: Option<NodeId>) {
        if !self.view.shows_surfaces() {
            return;
        }
        let near = self.view.bounds().grown(UNIT_REACH_M);
        let is_near = |plan: &&Arc<Plan>| {
            network
                .piece(plan.unit.into())
                .is_some_and(|it| it.bounds.intersects(near))
        };
        for plan in network
            .signal_plans()
            .filter(is_near)
            .filter(|it| Some(it.unit) != edited)
        {
            for movements in by_entry(plan) {
                self.signal_head(network, traffic, plan, movements);
            }
            for (id, _) in plan.groups().filter(|it| it.1.is_a_crossing()) {
                self.crossing_lamps(traffic, plan, id);
            }
        }
    }

    fn lamp_radius(&self, place: glam::DVec3) -> f32 {
        ((RADIUS_M / self.viewport.pixel_m_at(place)) as f32).clamp(LEAST_RADIUS, MOST_RADIUS)
    }

    /// A row of lamps that leads away from the kerb, in the order in which a driver sees the turns.
    fn signal_head(
        &self,
        network: &Network,
        traffic: &Snapshot,
        plan: &Plan,
        mut lamps: Vec<GroupId>,
    ) {
        let entry = lamps.first().and_then(|&it| plan[it].vehicles());
        let Some((pose, z_m)) = entry.and_then(|it| post(network, it.arms[0])) else {
            return;
        };
        let radius = self.lamp_radius(pose.position.extend(z_m));
        let has_arrows = radius >= ARROW_RADIUS;
        if !has_arrows {
            lamps.dedup_by(|a, b| plan.stages.iter().all(|it| it.serves(*a) == it.serves(*b)));
        }
        let kerb_sign = network.drive().kerb_sign();
        if kerb_sign > 0.0 {
            lamps.reverse();
        }
        let first = self.at(pose.position.extend(z_m));
        let outward = (self.at(pose.local(0.0, kerb_sign).extend(z_m)) - first).normalized();
        let centre = |place: usize| -> Pos2 { first + outward * 2.0 * radius * place as f32 };
        let ends = [centre(0), centre(lamps.len() - 1)];
        let housing = radius + 1.0;
        self.painter
            .line_segment(ends, Stroke::new(2.0 * housing, HOUSING));
        for end in ends {
            self.painter.circle_filled(end, housing, HOUSING);
        }
        for (place, &group) in lamps.iter().enumerate() {
            let colour = aspect_colour(traffic.aspect(plan, group));
            if has_arrows {
                let directions = self.directions(&plan[group].line);
                movement_icon(
                    &self.painter,
                    centre(place),
                    0.75 * radius,
                    directions,
                    colour,
                );
            } else {
                self.painter
                    .circle_filled(centre(place), 0.85 * radius, colour);
            }
        }
    }

    /// A square at each end, so that it is not taken for a walker.
    fn crossing_lamps(&self, traffic: &Snapshot, plan: &Plan, crossing: GroupId) {
        let line = &plan[crossing].line;
        let colour = aspect_colour(traffic.aspect(plan, crossing));
        for end in [line.first(), line.last()] {
            let place = end.pose.position.extend(end.z_m + HEIGHT_M);
            let radius = self.lamp_radius(place);
            if radius >= ARROW_RADIUS {
                let lamp = Rect::from_center_size(self.at(place), Vec2::splat(0.7 * radius));
                self.painter.rect(
                    lamp,
                    1.0,
                    colour,
                    Stroke::new(1.5, HOUSING),
                    StrokeKind::Outside,
                );
            }
        }
    }
}
