//! The kinds of road, and what each is like until it is changed.

use serde::{Deserialize, Serialize};

use super::Mode;
use super::{CrossSection, Direction, DriveSide, Lane, Modes, RoadTraits, Structure};

/// A kind of road, which gives a new road its lanes and speed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RoadKind {
    /// A lane each way and pavements, at 50 km/h.
    #[default]
    Street,
    /// Two lanes each way, cycle lanes and pavements.
    Avenue,
    /// One lane in the direction of the stroke, and pavements.
    OneWay,
    /// A lane each way at 80 km/h. Walkers use the verge.
    Rural,
    /// Two lanes each way, for motor vehicles only.
    Motorway,
    /// A track each way for cyclists and e-scooters.
    Cycleway,
    /// For walkers only.
    Footway,
    /// A paved street without kerbs, for every mode at 20 km/h.
    Shared,
}

/// A road's importance, which decides who gives way and how heavily it is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RoadClass {
    Path,
    Service,
    Local,
    Tertiary,
    Secondary,
    Primary,
    Trunk,
    Motorway,
}

impl RoadKind {
    /// Every kind.
    pub const ALL: &[Self] = &[
        Self::Street,
        Self::Avenue,
        Self::OneWay,
        Self::Rural,
        Self::Motorway,
        Self::Cycleway,
        Self::Footway,
        Self::Shared,
    ];

    /// The kind's name, for people.
    pub fn label(self) -> &'static str {
        match self {
            Self::Street => "Street",
            Self::Avenue => "Avenue",
            Self::OneWay => "One-way street",
            Self::Rural => "Rural road",
            Self::Motorway => "Motorway",
            Self::Cycleway => "Cycleway",
            Self::Footway => "Footway",
            Self::Shared => "Shared street",
        }
    }

    /// The steepest grade that a sketched road takes unless it is told otherwise.
    pub(crate) fn max_grade(self) -> f64 {
        match self {
            Self::Motorway => 0.04,
            Self::Avenue | Self::Rural | Self::Cycleway => 0.08,
            Self::Street | Self::OneWay | Self::Shared => 0.12,
            Self::Footway => 0.25,
        }
    }

    pub(crate) fn traits(self, drive: DriveSide) -> RoadTraits {
        let (class, speed_kmh) = match self {
            Self::Street | Self::OneWay => (RoadClass::Local, 50.0),
            Self::Avenue => (RoadClass::Primary, 50.0),
            Self::Rural => (RoadClass::Secondary, 80.0),
            Self::Motorway => (RoadClass::Motorway, 120.0),
            Self::Cycleway => (RoadClass::Path, 30.0),
            Self::Footway => (RoadClass::Path, 5.0),
            Self::Shared => (RoadClass::Service, 20.0),
        };
        let access = match self {
            Self::Motorway => Modes::only(Mode::Car),
            Self::Cycleway => Modes::RIDERS,
            Self::Footway => Modes::only(Mode::Walk),
            _ => Modes::ALL,
        };
        RoadTraits {
            kind: self,
            class,
            name: None,
            speed_kmh,
            lanes: CrossSection::for_side(self.lanes(), drive),
            access,
            structure: Structure::Ground,
            layer: 0,
            roundabout: false,
            osm_ways: Vec::new(),
            street_m: 0,
            has_footways_beside: false,
            has_steps: false,
            is_restyled: false,
        }
    }

    fn lanes(self) -> Vec<Lane> {
        let walk = Lane::PAVEMENT;
        let cars = |width_m| {
            (
                Lane::car(Direction::Backward, width_m),
                Lane::car(Direction::Forward, width_m),
            )
        };
        let (bike_back, bike_on) = (
            Lane::bike(Direction::Backward),
            Lane::bike(Direction::Forward),
        );
        let (back, on) = match self {
            Self::Motorway => cars(3.65),
            Self::Rural | Self::OneWay => cars(3.5),
            Self::Shared => cars(2.75),
            _ => cars(3.25),
        };
        match self {
            Self::Street | Self::Shared => vec![walk, back, on, walk],
            Self::Avenue => vec![walk, bike_back, back, back, on, on, bike_on, walk],
            Self::OneWay => vec![walk, on, walk],
            Self::Rural => vec![back, on],
            Self::Motorway => vec![back, back, on, on],
            Self::Cycleway => vec![bike_back, bike_on],
            Self::Footway => vec![Lane::walk(2.5)],
        }
    }
}
