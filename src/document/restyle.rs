//! Changes to what a road is, as opposed to where it runs.

use super::{
    CrossSection, Direction, Document, DriveSide, Lane, LaneUse, Mode, Modes, RoadClass, RoadId,
    RoadKind, RoadTraits,
};

const NEW_LANE_M: f64 = 3.25;

impl Document {
    /// Closes some of a road's lanes, or opens them if all are closed. That is no change to its
    /// design.
    pub(crate) fn switch_closure(&mut self, id: RoadId, lanes: &[usize]) {
        if let Some(mut road) = self.take_road(id).as_deref().cloned() {
            let is_closed = !lanes
                .iter()
                .all(|&lane| road.traits.lanes.0[lane].is_closed);
            for &lane in lanes {
                road.traits.lanes.0[lane].is_closed = is_closed;
            }
            self.put_road(id, road);
        }
    }

    pub(crate) fn change_traits(&mut self, ids: &[RoadId], change: impl Fn(&mut RoadTraits)) {
        for &id in ids {
            if let Some(mut road) = self.take_road(id).as_deref().cloned() {
                change(&mut road.traits);
                road.traits.is_restyled = road.sketch.is_none();
                self.put_road(id, road);
            }
        }
    }
}

impl RoadTraits {
    /// Takes the kind's lanes, speed and access, and stays the same road in the same place.
    pub fn set_kind(&mut self, kind: RoadKind, drive: DriveSide) {
        let RoadTraits {
            class,
            speed_kmh,
            lanes,
            access,
            ..
        } = kind.traits(drive);
        self.kind = kind;
        self.class = class;
        self.speed_kmh = speed_kmh;
        self.lanes = lanes;
        self.access = access;
    }

    /// A new kind of lane opens the road to those that it is for.
    pub fn set_lanes(&mut self, lanes: CrossSection) {
        let users = [
            (LaneUse::Car, Modes::only(Mode::Car)),
            (LaneUse::Bike, Modes::RIDERS),
            (LaneUse::Walk, Modes::only(Mode::Walk)),
        ];
        for (_, modes) in users
            .into_iter()
            .filter(|(usage, _)| lanes.has(*usage) && !self.lanes.has(*usage))
        {
            self.access = self.access.or(modes);
        }
        if lanes.has(LaneUse::Car) {
            self.class = self.class.max(RoadClass::Service);
        }
        self.lanes = lanes;
    }
}

impl CrossSection {
    /// Adds a lane on one side, in the usual order outwards: cars, cycles, parking and pavement. It
    /// runs the way that the traffic on that side does.
    pub fn add(&mut self, usage: LaneUse, side: DriveSide, drive: DriveSide) {
        let rank = |usage| {
            [
                LaneUse::Car,
                LaneUse::Bus,
                LaneUse::Bike,
                LaneUse::Parking,
                LaneUse::Walk,
            ]
            .iter()
            .position(|&it| it == usage)
        };
        if side == DriveSide::Right {
            self.0.reverse();
        }
        let beside = self
            .0
            .iter()
            .find(|lane| lane.direction != Direction::Both)
            .map(|lane| lane.direction);
        let direction = beside.unwrap_or(if side == drive {
            Direction::Forward
        } else {
            Direction::Backward
        });
        let lane = match usage {
            LaneUse::Car => Lane::car(direction, NEW_LANE_M),
            LaneUse::Bike => Lane::bike(direction),
            LaneUse::Bus => Lane::new(usage, direction, NEW_LANE_M),
            LaneUse::Parking => Lane::parking(direction),
            LaneUse::Walk => Lane::PAVEMENT,
        };
        self.0.insert(
            self.0
                .iter()
                .take_while(|outer| rank(outer.usage) > rank(usage))
                .count(),
            lane,
        );
        if side == DriveSide::Right {
            self.0.reverse();
        }
    }
}
