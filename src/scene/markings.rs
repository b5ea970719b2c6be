//! Paints a road: lane lines, cycle lanes, arrows, zebras and give-way lines.

use super::Colour;
use super::shape::{Coat, Dashes, Pen, Sheet, along};
use super::theme::Palette;
use crate::document::{Direction, End, Lane, LaneUse, RoadClass, RoadTraits, Span, Turn};
use crate::geometry::{Path, Pose, Vertex};
use crate::network::{Duty, Mouth, Stretch};

const LINE: Pen = Pen::metres(0.11).plus_px(0.25);
const HOLD_LINE: Pen = Pen::metres(0.3);

const LANE_DASHES: Dashes = Dashes {
    dash_m: 3.0,
    period_m: 7.5,
};
const TRACK_DASHES: Dashes = Dashes {
    dash_m: 1.0,
    period_m: 3.0,
};
const GIVE_WAY_DASHES: Dashes = Dashes {
    dash_m: 0.55,
    period_m: 0.85,
};

/// From the edge of the carriageway to an edge line.
const EDGE_INSET_M: f64 = 0.25;

/// From the middle of a double line to each of its lines.
const DOUBLE_LINE_M: f64 = 0.14;

/// Half the length of a zebra's stripes, which matches the band that walkers cross in.
const ZEBRA_REACH_M: f64 = 1.0;

/// From one of a zebra's stripes to the next.
const ZEBRA_PERIOD_M: f64 = 1.0;
/// Lines stop this far from the middle of a zebra.
const ZEBRA_CLEARANCE_M: f64 = 1.5;

/// On less than this, marked lanes would be specks within a junction.
const SHORTEST_MARKED_M: f64 = 4.0;

pub const CLOSED: Colour = Colour::rgb(0xE0402F);
const BARRIER_DASHES: Dashes = Dashes {
    dash_m: 0.7,
    period_m: 5.0,
};

const PARKING_BAY_M: f64 = 6.0;

const ARROW_PERIOD_M: f64 = 70.0;
const SHORTEST_ARROWED_M: f64 = 16.0;
/// The left half of an arrow, in metres ahead and to the left.
const HALF_ARROW_M: [[f64; 2]; 4] = [[-1.8, 0.09], [0.5, 0.09], [0.5, 0.38], [1.8, 0.0]];

/// The barb of an arrow that turns left. It stands this far before the junction.
const BARB_M: [[f64; 2]; 7] = [
    [-0.5, 0.0],
    [-0.1, 0.5],
    [-0.5, 0.6],
    [0.6, 1.05],
    [0.6, 0.3],
    [0.25, 0.42],
    [-0.1, 0.0],
];
const STEM_M: [[f64; 2]; 4] = [[-1.8, 0.09], [-0.1, 0.09], [-0.1, -0.09], [-1.8, -0.09]];
const TURN_SETBACK_M: f64 = 6.0;

/// Within one `part` of it. Lanes are marked only in the `own` parts of that.
pub fn paint(sheet: &mut Sheet, palette: &Palette, stretch: &Stretch, part: Span, own: &[Span]) {
    let traits = &stretch.road.traits;
    let length_m = stretch.centre.length_m();
    let lanes: Vec<(Lane, f64)> = traits
        .lanes
        .placed()
        .filter(|(lane, _)| lane.usage != LaneUse::Walk)
        .collect();
    let mut painter = Painter {
        sheet,
        palette,
        traits,
        lanes: &lanes,
    };
    let own = own.iter().filter(|it| it.length_m() > SHORTEST_MARKED_M);
    for run in own.clone() {
        painter.coloured_lanes(&stretch.centre.slice(run.from_m, run.to_m));
    }
    painter.barriers(&stretch.centre.slice(part.from_m, part.to_m));
    let clear_m = |mouth: Mouth| mouth.trim_m + if mouth.zebra { ZEBRA_CLEARANCE_M } else { 0.0 };
    let from_m = clear_m(stretch.mouths[0]);
    let to_m = length_m - clear_m(stretch.mouths[1]);
    let mouths = End::BOTH
        .into_iter()
        .zip(stretch.mouths)
        .zip(stretch.between_mouths_m());
    for ((end, mouth), _) in mouths.filter(|&(_, at_m)| part.holds(at_m)) {
        let inward = |at_m| {
            stretch.centre.at(if end == End::Start {
                at_m
            } else {
                length_m - at_m
            })
        };
        if mouth.zebra {
            painter.zebra(inward(mouth.trim_m));
        }
        if mouth.duty != Duty::None && from_m < to_m && traits.class > RoadClass::Service {
            painter.hold_line(inward(clear_m(mouth)), end, mouth.duty);
        }
    }
    for lined in own.filter_map(|it| it.within(from_m, to_m)) {
        let centre = stretch.centre.slice(lined.from_m, lined.to_m);
        painter.lane_lines(&centre);
        painter.arrows(&centre);
        painter.parking_bays(&centre);
    }
}

struct Painter<'a, 'b> {
    sheet: &'a mut Sheet<'b>,
    palette: &'a Palette,
    traits: &'a RoadTraits,
    /// The lanes between the kerbs, each with how far left of the centre line it lies.
    lanes: &'a [(Lane, f64)],
}

impl Painter<'_, '_> {
    fn car_lanes(&self) -> impl Iterator<Item = (Lane, f64)> + Clone {
        self.lanes
            .iter()
            .copied()
            .filter(|(lane, _)| lane.usage == LaneUse::Car)
    }

    fn solid(&mut self, centre: &Path, left_m: f64) {
        self.sheet.line(
            Coat::Paint,
            self.palette.paint,
            LINE,
            along(&centre.offset(left_m)),
        );
    }

    fn dashed(&mut self, centre: &Path, left_m: f64, dashes: Dashes) {
        self.sheet.dashes(
            Coat::Paint,
            self.palette.paint,
            LINE,
            &centre.offset(left_m),
            dashes,
        );
    }

    fn barriers(&mut self, centre: &Path) {
        for (lane, left_m) in self.lanes.iter().filter(|it| it.0.is_closed) {
            self.sheet.dashes(
                Coat::Paint,
                CLOSED,
                Pen::metres(0.8 * lane.width_m),
                &centre.offset(*left_m),
                BARRIER_DASHES,
            );
        }
    }

    fn coloured_lanes(&mut self, centre: &Path) {
        let beside_cars = self.traits.lanes.has(LaneUse::Car);
        for (lane, left_m) in self.lanes {
            let colour = match lane.usage {
                _ if lane.is_closed => self.palette.asphalt.mixed(CLOSED, 0.25),
                LaneUse::Bike if beside_cars => self.palette.cycle_lane,
                LaneUse::Bus => self.palette.bus_lane,
                _ => continue,
            };
            self.sheet.band(
                Coat::CycleLane,
                colour,
                centre,
                [0.5, -0.5].map(|share| left_m + share * lane.width_m),
            );
        }
    }

    fn parking_bays(&mut self, centre: &Path) {
        let bays = (centre.length_m() / PARKING_BAY_M).floor();
        for (lane, left_m) in self
            .lanes
            .iter()
            .filter(|(lane, _)| lane.usage == LaneUse::Parking)
        {
            self.sheet.band(
                Coat::CycleLane,
                self.palette.parking,
                centre,
                [0.5, -0.5].map(|share| left_m + share * lane.width_m),
            );
            for bay in 0..=bays as usize {
                let line = across(
                    centre.at(centre.length_m() * bay as f64 / bays.max(1.0)),
                    *left_m,
                    lane.width_m,
                );
                self.sheet
                    .line(Coat::Paint, self.palette.paint, LINE, along(&line));
            }
        }
    }

    fn lane_lines(&mut self, centre: &Path) {
        let car_lanes = self.car_lanes().count();
        for pair in self.lanes.windows(2) {
            let (left, left_m) = pair[0];
            let (right, _) = pair[1];
            let between_m = left_m - left.width_m / 2.0;
            match (left.usage, right.usage) {
                (LaneUse::Bike, LaneUse::Bike) => self.dashed(centre, between_m, TRACK_DASHES),
                (left, right) if left != LaneUse::Car || right != LaneUse::Car => {
                    self.solid(centre, between_m)
                }
                _ if self.traits.class == RoadClass::Service => {}
                _ if left.direction != right.direction && car_lanes > 2 => {
                    self.solid(centre, between_m + DOUBLE_LINE_M);
                    self.solid(centre, between_m - DOUBLE_LINE_M);
                }
                _ => self.dashed(centre, between_m, LANE_DASHES),
            }
        }
        let section = &self.traits.lanes;
        for (pavement_m, sign) in section.pavements_m().into_iter().zip([1.0, -1.0]) {
            if pavement_m == 0.0
                && self.traits.class >= RoadClass::Secondary
                && !self.traits.roundabout
            {
                self.solid(centre, sign * (section.kerb_m() - EDGE_INSET_M));
            }
        }
    }

    /// Arrows go where the direction is not plain to see: on one-way roads, and between lanes.
    fn arrows(&mut self, centre: &Path) {
        let lanes: Vec<(Lane, f64)> = self
            .car_lanes()
            .filter(|(lane, _)| lane.direction != Direction::Both)
            .collect();
        let is_plain = matches!(lanes[..], [(a, _), (b, _)] if a.direction != b.direction);
        let count = (centre.length_m() / ARROW_PERIOD_M).ceil();
        let mirrored = |&[ahead_m, left_m]: &[f64; 2]| [ahead_m, -left_m];
        let straight: Vec<[f64; 2]> = HALF_ARROW_M
            .into_iter()
            .chain(HALF_ARROW_M[..3].iter().rev().map(mirrored))
            .collect();
        for (lane, left_m) in lanes
            .into_iter()
            .filter(|_| centre.length_m() >= SHORTEST_ARROWED_M)
        {
            let sign = if lane.direction == Direction::Backward {
                -1.0
            } else {
                1.0
            };
            let mut stamp = |at_m: f64, outline: &[[f64; 2]]| {
                let place = |&[ahead_m, aside_m]: &[f64; 2]| {
                    centre
                        .at(at_m + sign * ahead_m)
                        .shifted(left_m + sign * aside_m)
                        .point()
                };
                self.sheet
                    .fill(Coat::Paint, self.palette.paint, outline.iter().map(place));
            };
            if !lane.turns.is_empty() {
                let at_m =
                    centre.length_m() / 2.0 + sign * (centre.length_m() / 2.0 - TURN_SETBACK_M);
                stamp(
                    at_m,
                    if lane.turns.contains(Turn::Through) {
                        &straight
                    } else {
                        &STEM_M
                    },
                );
                for (turn, barb) in [
                    (Turn::Left, BARB_M),
                    (Turn::Right, BARB_M.each_ref().map(mirrored)),
                ] {
                    if lane.turns.contains(turn) {
                        stamp(at_m, &barb);
                    }
                }
            } else if !is_plain {
                for arrow in 0..count as usize {
                    stamp(centre.length_m() * (arrow as f64 + 0.5) / count, &straight);
                }
            }
        }
    }

    fn zebra(&mut self, at: Vertex) {
        let width_m = 2.0 * self.traits.lanes.kerb_m() - EDGE_INSET_M;
        let dashes = Dashes {
            dash_m: ZEBRA_PERIOD_M / 2.0,
            period_m: ZEBRA_PERIOD_M,
        };
        let pen = Pen::metres(2.0 * ZEBRA_REACH_M);
        self.sheet.dashes(
            Coat::Paint,
            self.palette.paint,
            pen,
            &across(at, 0.0, width_m),
            dashes,
        );
    }

    fn hold_line(&mut self, at: Vertex, end: End, duty: Duty) {
        let arriving = if end == End::Start {
            Direction::Backward
        } else {
            Direction::Forward
        };
        for (lane, left_m) in self
            .lanes
            .iter()
            .filter(|(lane, _)| lane.direction == arriving && lane.usage != LaneUse::Parking)
        {
            let line = across(at, *left_m, lane.width_m);
            match duty {
                Duty::GiveWay => self.sheet.dashes(
                    Coat::Paint,
                    self.palette.paint,
                    HOLD_LINE,
                    &line,
                    GIVE_WAY_DASHES,
                ),
                _ => self
                    .sheet
                    .line(Coat::Paint, self.palette.paint, HOLD_LINE, along(&line)),
            }
        }
    }
}

/// A line of `width_m` across the road, with its middle `left_m` from the centre line.
fn across(at: Vertex, left_m: f64, width_m: f64) -> Path {
    let heading_rad = at.pose.heading_rad - std::f64::consts::FRAC_PI_2;
    let places = [0.5, 0.0, -0.5].map(|share| at.shifted(left_m + share * width_m));
    Path::measured(
        places.map(|place| Vertex::new(Pose::new(place.pose.position, heading_rad), place.z_m)),
    )
}
