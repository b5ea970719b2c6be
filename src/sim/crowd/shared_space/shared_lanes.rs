//! Vehicles on lanes that are part of open ground go at a crawl among people, and stop for whoever
//! is in their way.
//!
//! The crowd moves first and keeps off where vehicles stand. Then each vehicle goes no further than
//! is free, so the two never touch.

use smallvec::SmallVec;

use crate::geometry::{Bounds, Point, Vertex};
use crate::network::{LinkIndex, Network, Place};
use crate::sim::crowd::Crowd;
use crate::sim::crowd::bodies::{WalkerIndex, Wheeled};
use crate::sim::crowd::environment::Environment;
use crate::sim::interaction::{Constraint, Constraints};
use crate::sim::models::Hull;
use crate::sim::reservations::Slot;
use crate::sim::travellers::DriverParameters;
use crate::sim::vehicles::{Traffic, Vehicle};

/// A vehicle's way is looked along in steps of this.
const STEP_M: f64 = 0.4;
/// It is looked along as far as the vehicle goes in a step and then needs to stop, and this much
/// more.
const BEYOND_M: f64 = 3.0;
/// In that step, the vehicle may gain this much speed.
const GAIN_MS: f64 = 3.0;
/// The step of a vehicle that moves from cell to cell may last this long.
const CELL_MOVE_S: f64 = 2.0;

/// A vehicle comes no nearer to anyone than this.
const GAP_M: f64 = 0.14;
/// It likes to stand this far short of that.
const SHORT_M: f64 = 0.5;

/// It crawls past those who are within this distance of its way.
const CLOSE_M: f64 = 2.0;
/// No body in the crowd reaches further than this from its centre.
const BODY_REACH_M: f64 = 1.0;
/// The crawling speed of a motor vehicle.
const CRAWL_MS: f64 = 2.5;
/// That of a bicycle or a scooter.
const RIDERS_CRAWL_MS: f64 = 3.5;
/// The speed at which either comes up to someone who is about to step into its way.
const CREEP_MS: f64 = 0.3;

/// People are expected to keep going for this long.
const FORESIGHT_S: f64 = 1.5;
/// In foreseeing that, a vehicle is taken to go at least this fast.
const LEAST_FORESEEN_MS: f64 = 1.0;

/// A driver looks this far about before setting out.
const SETTING_OUT_M: f64 = 13.0;
/// Nobody may be about to come nearer than this.
const SETTING_OUT_GAP_M: f64 = 1.0;

/// A driver who has stood for this long asks whoever is in the way to step back.
const ASKING_S: f64 = 3.0;

/// A vehicle is in a queue if another lets it go less far than this.
const QUEUEING_M: f64 = 1.0;
/// It would go on if it has reserved more than this ahead.
const RESERVED_AHEAD_M: f64 = 0.5;

/// The lanes that are part of open ground, and who is on them.
#[derive(Default)]
pub struct SharedLanes {
    /// In order. `None` until they are first needed on a network.
    links: Option<Vec<LinkIndex>>,
    /// The vehicles that have a reservation on one, in order.
    drivers: Vec<Slot>,
    /// Their bodies, which stand still while the crowd moves.
    vehicles: Vec<Wheeled>,
}

impl SharedLanes {
    pub fn exist(&self) -> bool {
        self.links.as_ref().is_some_and(|it| !it.is_empty())
    }

    pub fn contains(&self, link: LinkIndex) -> bool {
        self.links.as_ref().is_some_and(|links| {
            links
                .binary_search_by_key(&link.get(), |it| it.get())
                .is_ok()
        })
    }

    pub fn vehicles(&self) -> &[Wheeled] {
        &self.vehicles
    }

    pub fn forget_the_network(&mut self) {
        self.links = None;
        self.drivers.clear();
        self.vehicles.clear();
    }

    /// Finds the vehicles that are on a shared lane, or have reserved one.
    pub fn find_vehicles(&mut self, traffic: &Traffic) {
        let links = self
            .links
            .get_or_insert_with(|| shared_links(traffic.network()));
        let reservations = links
            .iter()
            .flat_map(|&link| traffic.reservations().on(link));
        self.drivers.clear();
        self.drivers.extend(reservations.map(|it| it.slot));
        self.drivers.sort_unstable();
        self.drivers.dedup();
        self.vehicles.clear();
        self.vehicles.extend(
            self.drivers
                .iter()
                .map(|&slot| body_of(&traffic[slot], traffic)),
        );
    }
}

/// A vehicle as the crowd sees it.
fn body_of(vehicle: &Vehicle, traffic: &Traffic) -> Wheeled {
    let journey = vehicle.journey();
    let at = vehicle.vertex(traffic.network());
    let obligations = vehicle.obligations();
    let is_queueing = obligations
        .leaders()
        .iter()
        .chain(obligations.yields())
        .any(|duty| {
            duty.other(traffic.motions()).is_some_and(|other| {
                duty.hold_m.max(other.odometer_m + duty.follow_m)
                    < journey.odometer_m() + QUEUEING_M
            })
        });
    let has_room = journey.limit_m() > journey.odometer_m() + RESERVED_AHEAD_M;
    Wheeled {
        hull: hull(vehicle.driver(), at, vehicle.speed_ms()),
        id: vehicle.id(),
        z_m: at.z_m as f32,
        index: None,
        is_eager: !is_queueing && has_room || journey.is_fully_reserved(),
    }
}

fn shared_links(network: &Network) -> Vec<LinkIndex> {
    let mut links: Vec<LinkIndex> = network
        .walk_map()
        .shared_pieces()
        .flat_map(|piece| network.links_on(piece))
        .filter(|&(link, _)| !network.track_of(link).is_walked())
        .map(|(link, _)| network.numbering().of(link))
        .collect();
    links.sort_unstable_by_key(|it| it.get());
    links.dedup();
    links
}

fn hull(parameters: &DriverParameters, at: Vertex, speed_ms: f64) -> Hull {
    Hull::new(
        parameters.kind,
        parameters.body,
        at.pose,
        at.pose.direction() * speed_ms,
    )
}

/// How a vehicle can go on through the crowd.
struct WayAhead {
    /// The odometer reading at which it must stop.
    stop_m: f64,
    most_ms: f64,
    /// Whoever it stops for, and the direction from them to the middle of its way.
    obstacle: Option<(WalkerIndex, Point)>,
}

/// Someone near a vehicle's way.
struct Bystander {
    index: WalkerIndex,
    hull: Hull,
    /// To the vehicle where it is now.
    gap_m: f64,
}

impl Crowd {
    /// Those on open ground within a distance of a point.
    fn in_the_open_about(
        &self,
        point: Point,
        z_m: f64,
        within_m: f64,
    ) -> impl Iterator<Item = (WalkerIndex, Hull)> {
        let on_foot = self
            .snapshot_grid
            .on_foot(Bounds::around(point, within_m), z_m as f32)
            .filter(|it| it.is_in_the_open)
            .map(|it| (it.index, Hull::walker(it.position, it.velocity.as_dvec2())));
        let riders = self
            .wheeled_grid
            .near(point, z_m as f32, within_m)
            .filter_map(|it| Some((it.index?, it.hull)))
            .filter(|&(index, _)| {
                self.walkers
                    .snapshot(index)
                    .is_some_and(|it| it.is_in_the_open)
            });
        on_foot.chain(riders)
    }

    /// Those near the next `ahead_m` of a vehicle's way.
    fn bystanders(
        &self,
        vehicle: &Vehicle,
        network: &Network,
        ahead_m: f64,
    ) -> SmallVec<[Bystander; 32]> {
        let odometer_m = vehicle.odometer_m();
        let middle = vehicle.vertex_at(network, odometer_m + ahead_m / 2.0);
        let now = hull(
            vehicle.driver(),
            vehicle.vertex_at(network, odometer_m),
            0.0,
        );
        let within_m = ahead_m / 2.0 + now.half_m().x + CLOSE_M;
        self.in_the_open_about(middle.pose.position, middle.z_m, within_m)
            .map(|(index, hull)| Bystander {
                index,
                hull,
                gap_m: now.gap_to(&hull).1,
            })
            .collect()
    }

    fn way_ahead(&self, vehicle: &Vehicle, network: &Network, step_s: f64) -> WayAhead {
        let odometer_m = vehicle.odometer_m();
        let driver = vehicle.driver().following;
        let step_s = if vehicle.pace().cell_move().is_some() {
            step_s.max(CELL_MOVE_S)
        } else {
            step_s
        };
        let ahead_m = driver.stopping_m(vehicle.speed_ms())
            + BEYOND_M
            + (vehicle.speed_ms() + GAIN_MS) * step_s;
        let crawl_ms = if vehicle.mode().is_rider() {
            RIDERS_CRAWL_MS
        } else {
            CRAWL_MS
        };
        let bystanders = self.bystanders(vehicle, network, ahead_m);
        let mut way = WayAhead {
            stop_m: f64::INFINITY,
            most_ms: f64::INFINITY,
            obstacle: None,
        };
        if bystanders.is_empty() {
            return way;
        }
        for step in 1..=(ahead_m / STEP_M).ceil() as u32 {
            let at_m = STEP_M * f64::from(step);
            let own = hull(
                vehicle.driver(),
                vehicle.vertex_at(network, odometer_m + at_m),
                0.0,
            );
            let in_s = (at_m / vehicle.speed_ms().max(LEAST_FORESEEN_MS)).min(FORESIGHT_S);
            let slowing_ms = |to_ms: f64| {
                (to_ms * to_ms + driver.braking_ms2 * (at_m - STEP_M - SHORT_M).max(0.0)).sqrt()
            };
            let near_m = own.half_m().x + CLOSE_M + BODY_REACH_M;
            for other in bystanders
                .iter()
                .filter(|it| it.hull.centre.distance(own.centre) < near_m)
            {
                let (towards, gap_m) = own.gap_to(&other.hull);
                if gap_m < GAP_M.min(other.gap_m - 1e-3) {
                    let side = own.axis.perp_dot(own.centre - other.hull.centre).signum();
                    return WayAhead {
                        stop_m: odometer_m + at_m - STEP_M,
                        most_ms: way.most_ms.min(slowing_ms(0.0)),
                        obstacle: Some((other.index, own.axis.perp() * side)),
                    };
                }
                if gap_m < CLOSE_M {
                    let foreseen = Hull {
                        centre: other.hull.centre + other.hull.velocity * in_s,
                        ..other.hull
                    };
                    let steps_in = towards.dot(own.axis) > 0.0 && own.gap_to(&foreseen).1 < 0.0;
                    way.most_ms =
                        way.most_ms
                            .min(slowing_ms(if steps_in { CREEP_MS } else { crawl_ms }));
                }
            }
        }
        way
    }

    /// Holds each vehicle on a shared lane to what the people in its way allow.
    pub(in crate::sim::crowd) fn slow_shared_lane_vehicles(
        &mut self,
        environment: &Environment,
        constraints: &mut Constraints,
    ) {
        for number in 0..self.shared_lanes.drivers.len() {
            let slot = self.shared_lanes.drivers[number];
            let vehicle = &environment.traffic[slot];
            let constraint = self.constrain(
                vehicle,
                environment.traffic.network(),
                environment.clock.step_s(),
            );
            constraints.add(slot, vehicle.id(), constraint);
        }
    }

    /// What the people in a vehicle's way allow it. One who has held it up is asked to step back.
    fn constrain(&mut self, vehicle: &Vehicle, network: &Network, step_s: f64) -> Constraint {
        let way = self.way_ahead(vehicle, network, step_s);
        // In a bend, someone can be in its way without knowing it.
        if let Some((index, inwards)) = way.obstacle
            && vehicle.pace().standing_s() > ASKING_S
            && way.stop_m < vehicle.journey().limit_m()
            && let Some(walker) = self.walkers.get_mut(index)
            && !walker.progress().goes_first()
        {
            walker.right_of_way_mut().step_back_from(inwards.as_vec2());
        }
        Constraint {
            stop_m: way.stop_m,
            most_ms: way.most_ms as f32,
        }
    }

    /// The most that a vehicle may set out with at a place. `None` if people are in the way.
    pub fn departure_speed_ms(
        &self,
        network: &Network,
        parameters: &DriverParameters,
        place: Place,
    ) -> Option<f64> {
        if self.walkers.count() == 0 || !self.is_shared(network.numbering().of(place.link)) {
            return Some(f64::INFINITY);
        }
        let at = network
            .track_of(place.link)
            .path_for(parameters.kind.mode())
            .at(place.at_m);
        let own = hull(parameters, at, 0.0);
        self.in_the_open_about(own.centre, at.z_m, own.half_m().x + SETTING_OUT_M)
            .all(|(_, other)| {
                own.gap_to(&other).1 > SETTING_OUT_GAP_M + FORESIGHT_S * other.velocity.length()
            })
            .then_some(0.0)
    }
}
