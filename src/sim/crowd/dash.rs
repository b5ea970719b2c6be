//! Crossing a street away from any crossing: between vehicles by Applegate's five routes (6.3), or
//! in a hurry by Fu's plan.
//!
//! Once a walker sets out, each vehicle in the street either passes first or is held short of them.

use std::sync::Arc;

use smallvec::SmallVec;

use super::itinerary::{Way, Waypoint};
use super::walker::Walker;
use crate::network::{Cut, LinkId, TrackId};
use crate::sim::Simulation;
use crate::sim::agent::Refusal;
use crate::sim::claims::{Block, Yield};
use crate::sim::models::velocity_intervals::{Blocked, Plan, Task};
use crate::sim::store::Slot;

/// So many routes are tried. The first reaches this many times the street's width further along it,
/// and the last goes straight over.
const ROUTES: u8 = 5;
const SLANT: f32 = 1.2;

/// A walker looks for a gap from this near to the kerb.
const AT_THE_KERB_M: f32 = 0.4;

/// After this long, any gap in which drivers can stop will do. After the second, the walker looks
/// for a crossing.
const BOLD_S: f64 = 30.0;
pub const GIVING_UP_S: f64 = 60.0;

/// A walker runs for the kerb, at this speed, from a vehicle that comes this close at more than the
/// third figure.
const RUNNING_MS: f32 = 2.6;
const FRIGHT_M: f64 = 5.0;
const FRIGHTENING_MS: f64 = 1.5;

/// Fu's acceleration. Someone in a hurry passes this long before or after a vehicle, and does not
/// set out to lose more than the third figure.
pub const HURRYING_MS2: f64 = 1.2;
const MARGIN_S: f64 = 0.4;
const MOST_LOST_S: f64 = 4.0;

/// A vehicle that is slower than this may speed up to it at any time.
const PULLING_AWAY_MS: f64 = 3.0;

#[derive(Clone, Debug)]
pub struct Dash {
    pub slot: Slot,
    /// Empty until the walker sets out.
    pub blocks: SmallVec<[(LinkId, Block); 2]>,
    pub yields: Vec<Yield>,
    /// Of someone in a hurry, with the time from which it runs.
    pub plan: Option<(Arc<Plan>, f64)>,
    pub has_set_out: bool,
    is_running: bool,
}

impl Dash {
    pub fn new(slot: Slot) -> Self {
        Self {
            slot,
            blocks: SmallVec::new(),
            yields: Vec::new(),
            plan: None,
            has_set_out: false,
            is_running: false,
        }
    }
}

/// A vehicle that has yet to pass.
struct Approach {
    cut: usize,
    /// What the walker owes it if it goes first.
    duty: Yield,
    /// When it will be in the way.
    span_s: [f64; 2],
    can_stop: bool,
    is_queueing: bool,
}

impl Simulation {
    /// Lane by lane, each in the order in which they come.
    fn approaches(&self, cuts: &[Cut], span_m: [f32; 2]) -> SmallVec<[Approach; 32]> {
        let (motions, mut approaches) = (self.agents.motions(), SmallVec::new());
        for (index, cut) in cuts.iter().enumerate() {
            let mut soonest_s = 0.0;
            for claim in self.claims.on(self.network.numbering().of(cut.bay)) {
                let (vehicle, half_m) = (
                    &self.agents[claim.slot],
                    Block::standoff_m(&self.agents[claim.slot].character),
                );
                let [near_m, far_m] = [cut.span_m[0] - half_m, cut.span_m[1] + half_m]
                    .map(|at_m| at_m - claim.at_m(motions));
                if far_m > 0.0 {
                    let hop_m = vehicle
                        .hop
                        .map_or(0.0, |hop| hop.to_m - vehicle.journey.odometer_m);
                    soonest_s = f64::max(soonest_s, near_m / vehicle.speed_ms.max(PULLING_AWAY_MS));
                    approaches.push(Approach {
                        cut: index,
                        duty: Yield {
                            slot: claim.slot,
                            serial: motions[claim.slot.get()].serial,
                            hold_m: reading_m(span_m, cut.shares[0]),
                            clear_m: vehicle.journey.odometer_m + far_m,
                            follow_m: f64::NEG_INFINITY,
                        },
                        span_s: [soonest_s, soonest_s.max(far_m / vehicle.speed_ms.max(0.1))],
                        can_stop: near_m
                            > hop_m + vehicle.character.driver.stopping_m(vehicle.speed_ms),
                        is_queueing: vehicle.stalled_s > 1.0,
                    });
                }
            }
        }
        approaches
    }

    pub(super) fn cross_street(
        &mut self,
        walker: &mut Walker,
        dash: &mut Dash,
        line: TrackId,
        span_m: [f32; 2],
    ) {
        if !dash.has_set_out {
            let is_there = walker.reading_m > span_m[0] - AT_THE_KERB_M
                && matches!(walker.on(), Way::Path { .. });
            let first = if walker.person.is_hurried {
                ROUTES - 1
            } else {
                0
            };
            dash.has_set_out = is_there
                && (first..ROUTES).any(|route| self.try_route(walker, dash, line, route).is_some());
            walker.refusal = (is_there && !dash.has_set_out).then_some(Refusal::Gap);
            walker.refused_s += self.settings.step_s;
            if !dash.has_set_out {
                return;
            }
            self.block(dash);
        }
        dash.yields
            .retain(|duty| duty.other(self.agents.motions()).is_some());
        let next_m = walker
            .itinerary
            .crossings
            .get(walker.crossing + 1)
            .map_or(f32::INFINITY, |next| next.span_m[0]);
        walker.range_m[1] = dash
            .yields
            .iter()
            .fold(next_m, |limit_m, duty| limit_m.min(duty.hold_m as f32))
            .max(walker.reading_m);
        if let Some((plan, from_s)) = &dash.plan {
            let [at_m, speed_ms] = plan.at(self.time_s() - from_s + self.settings.step_s / 2.0);
            walker.bidden_ms = Some(
                (speed_ms + at_m - f64::from(walker.reading_m - span_m[0]))
                    .clamp(0.0, plan.task.top_ms) as f32,
            );
        } else if !dash.is_running && self.is_frightened(walker, dash) {
            (dash.is_running, walker.bidden_ms) = (true, Some(RUNNING_MS));
            self.make_for_the_kerb(walker, line);
        }
    }

    /// Takes a route if it is clear.
    fn try_route(
        &self,
        walker: &mut Walker,
        dash: &mut Dash,
        line: TrackId,
        route: u8,
    ) -> Option<()> {
        let (itinerary, [from_m, over_m]) = (&walker.itinerary, walker.next_crossing()?.span_m);
        let start = itinerary
            .waypoints
            .iter()
            .rposition(|it| it.reading_m <= from_m)?;
        let (kerb, opposite) = (
            itinerary.waypoints[start],
            *itinerary.waypoints.get(start + 1)?,
        );
        // A slant ends on the same stretch of the far pavement.
        let next_m = itinerary
            .crossings
            .get(walker.crossing + 1)
            .map_or(f32::INFINITY, |next| next.span_m[0] - 1.0);
        let beyond = itinerary
            .waypoints
            .get(start + 2)
            .filter(|_| matches!(opposite.way, Way::Path { .. }));
        let room_m = beyond
            .map_or(0.0, |next| (next.reading_m - 0.1).min(next_m) - over_m)
            .clamp(0.0, SLANT * (over_m - from_m));
        let to_m = over_m + room_m * f32::from(ROUTES - 1 - route) / f32::from(ROUTES - 1);
        let end = itinerary.at(start, to_m).0;
        let cuts = self.network.cuts(
            line.piece,
            [kerb.place, end].map(|it| itinerary.point(it)),
            kerb.z_m.into(),
        )?;
        let is_overtaken_in = |cut: &Cut| {
            self.claims
                .blocks(self.network.numbering().of(cut.bay))
                .iter()
                .any(|it| it.clear_m.is_infinite())
        };
        (!cuts.iter().any(is_overtaken_in)).then_some(())?;
        let (approaches, length_m) = (
            self.approaches(&cuts, [from_m, to_m]),
            f64::from(kerb.place.distance(end)),
        );
        let goes_first: Vec<bool> = if walker.person.is_hurried {
            self.plan(walker, dash, &cuts, &approaches, length_m)?
        } else {
            let needed_s = |it: &Approach| {
                walker.person.caution
                    * (1.0
                        + cuts[it.cut].shares[1] * length_m / f64::from(walker.person.cruising_ms))
            };
            approaches
                .iter()
                .all(|it| {
                    it.can_stop
                        && (it.is_queueing
                            || walker.refused_s > BOLD_S
                            || it.span_s[0] > needed_s(it))
                })
                .then(Vec::new)?
        };
        let first = || {
            approaches
                .iter()
                .zip(&goes_first)
                .filter(|it| *it.1)
                .map(|it| it.0)
        };
        dash.yields = first().map(|it| it.duty).collect();
        let block = |cut: &Cut| Block {
            slot: dash.slot,
            span_m: cut.span_m,
            clear_m: reading_m([from_m, to_m], cut.shares[1]),
            passing: first().map(|it| it.duty.serial).collect(),
        };
        dash.blocks = cuts.iter().map(|cut| (cut.bay, block(cut))).collect();
        (
            walker.itinerary.waypoints[start + 1],
            walker.itinerary.crossings[walker.crossing].span_m[1],
        ) = (
            Waypoint {
                place: end,
                reading_m: to_m,
                ..opposite
            },
            to_m,
        );
        Some(())
    }

    /// Says of each vehicle whether it goes first, if there is a plan worth setting out on.
    fn plan(
        &self,
        walker: &Walker,
        dash: &mut Dash,
        cuts: &[Cut],
        approaches: &[Approach],
        length_m: f64,
    ) -> Option<Vec<bool>> {
        let (top_ms, along_ms) = (
            f64::from(walker.person.cruising_ms),
            f64::from(
                walker
                    .velocity
                    .dot(walker.itinerary.at(walker.leg, walker.range_m[1] + 0.1).1),
            ),
        );
        let task = Task {
            length_m,
            speeds_ms: [along_ms.clamp(0.0, top_ms), top_ms / 2.0],
            top_ms,
            acceleration_ms2: HURRYING_MS2,
        };
        // A driver who could not stop is never cut in front of.
        let blocked = |it: &Approach| Blocked {
            span_m: cuts[it.cut].shares.map(|share| share * length_m),
            span_s: [
                if it.can_stop {
                    it.span_s[0] - MARGIN_S
                } else {
                    0.0
                },
                it.span_s[1] + MARGIN_S,
            ],
        };
        let plan = Arc::new(Plan::new(task, approaches.iter().map(blocked).collect())?);
        dash.plan = Some((plan.clone(), self.time_s()));
        let goes_first: Vec<bool> = plan
            .obstacles
            .iter()
            .map(|it| plan.at(it.span_s[0].max(0.0))[0] < it.span_m[1] - 1e-3)
            .collect();
        let is_in_turn = (1..approaches.len()).all(|at| {
            approaches[at].cut != approaches[at - 1].cut || goes_first[at - 1] || !goes_first[at]
        });
        let free_s = Plan::new(task, Vec::new())?.duration_s;
        (is_in_turn && plan.duration_s < free_s + MOST_LOST_S).then_some(goes_first)
    }

    fn is_frightened(&self, walker: &Walker, dash: &Dash) -> bool {
        let mut bays = dash
            .blocks
            .iter()
            .filter(|it| it.1.clear_m > walker.reading_m.into());
        bays.any(|(bay, block)| {
            self.claims
                .on(self.network.numbering().of(*bay))
                .iter()
                .filter(|claim| claim.at_m(self.agents.motions()) < block.span_m[0])
                .any(|claim| {
                    let vehicle = &self.agents[claim.slot];
                    vehicle.speed_ms > FRIGHTENING_MS
                        && vehicle
                            .vertex(&self.network)
                            .pose
                            .position
                            .distance(walker.position())
                            < FRIGHT_M + vehicle.character.body.length_m / 2.0
                })
        })
    }

    /// Bends what is left of a slant straight over. Readings still count the way across, so the
    /// vehicles' duties hold.
    fn make_for_the_kerb(&self, walker: &mut Walker, line: TrackId) -> Option<()> {
        let (leg, anchor) = (
            Some(walker.leg).filter(|_| walker.is_in_the_road())?,
            walker.lead.anchor,
        );
        let (along, waypoints) = (
            self.network
                .track(line)
                .path
                .nearest(walker.position())
                .pose
                .direction()
                .as_vec2(),
            &mut walker.itinerary.waypoints,
        );
        let (from, to) = (waypoints[leg], waypoints[leg + 1]);
        let foot = to.place - along * along.dot(to.place - anchor);
        (foot.distance(to.place) > 1.0 && walker.reading_m < to.reading_m - 1.0).then_some(())?;
        let bend = [
            Waypoint {
                place: anchor,
                reading_m: walker.reading_m,
                ..from
            },
            Waypoint {
                place: foot,
                reading_m: to.reading_m - 0.5,
                ..from
            },
        ];
        waypoints.splice(leg + 1..leg + 1, bend);
        walker.leg += 1;
        Some(())
    }

    pub(super) fn block(&mut self, dash: &Dash) {
        for (bay, block) in &dash.blocks {
            self.add_block(*bay, block.clone());
        }
    }

    pub(super) fn unblock(&mut self, dash: &Dash) {
        for (bay, _) in &dash.blocks {
            self.claims
                .change(self.network.numbering().of(*bay), |queue| {
                    queue.blocks.retain(|it| it.slot != dash.slot)
                });
        }
    }
}

fn reading_m([from_m, to_m]: [f32; 2], share: f64) -> f64 {
    f64::from(from_m) + f64::from(to_m - from_m) * share
}
