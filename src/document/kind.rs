//! A road's kind, class and other traits, and the traits that each kind starts with.

use serde::{Deserialize, Serialize};

use super::defaults::is_default;
use super::{CrossSection, Direction, DriveSide, Lane, Mode, Modes, Structure};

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

/// Everything about a road but its shape: what its parts inherit when it is split.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RoadTraits {
    pub kind: RoadKind,
    pub class: RoadClass,
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: Option<String>,
    pub speed_kmh: f64,
    pub lanes: CrossSection,
    /// Who may use it. Walkers use the verge where there is no pavement.
    pub access: Modes,
    /// Of a mapped road, from end to end. A sketched road has spans instead.
    pub structure: Structure,
    /// Roads on different layers pass over one another. The ground is 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub layer: i8,
    #[serde(default, skip_serializing_if = "is_default")]
    pub roundabout: bool,
    pub osm_ways: Vec<i64>,
    /// The length of the whole street that an imported road is part of. The longer has priority.
    #[serde(default, skip_serializing_if = "is_default")]
    pub street_m: u32,
    /// Its pavements are mapped as ways of their own.
    #[serde(default, skip_serializing_if = "is_default")]
    pub has_footways_beside: bool,
    /// It is a flight of steps.
    #[serde(default, skip_serializing_if = "is_default")]
    pub has_steps: bool,
    /// Whether it is an imported road whose traits have been changed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_restyled: bool,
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
        let bike_back = Lane::bike(Direction::Backward);
        let bike_on = Lane::bike(Direction::Forward);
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
