//! The map's colours.

use crate::document::{Mode, RoadClass};

/// Red, green, blue and opacity, in sRGB and not premultiplied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Colour(pub [u8; 4]);

impl Colour {
    pub const CLEAR: Self = Self([0; 4]);

    pub const fn rgb(hex: u32) -> Self {
        let [_, red, green, blue] = hex.to_be_bytes();
        Self([red, green, blue, 255])
    }

    pub const fn faded(self, opacity: f64) -> Self {
        let [red, green, blue, alpha] = self.0;
        Self([
            red,
            green,
            blue,
            (alpha as f64 * opacity.clamp(0.0, 1.0)) as u8,
        ])
    }

    /// As CSS and SVG write it, without its opacity.
    pub fn hex(self) -> String {
        let [red, green, blue, _] = self.0;
        format!("#{red:02x}{green:02x}{blue:02x}")
    }

    pub fn mixed(self, other: Self, share: f64) -> Self {
        let mix = |own: u8, other: u8| {
            (f64::from(own) + (f64::from(other) - f64::from(own)) * share).round() as u8
        };
        Self(std::array::from_fn(|channel| {
            mix(self.0[channel], other.0[channel])
        }))
    }

    /// This colour laid over `below`.
    pub fn over(self, below: Self) -> Self {
        let [top, bottom] = [self, below].map(|colour| f64::from(colour.0[3]) / 255.0);
        let opacity = top + bottom * (1.0 - top);
        let [red, green, blue, _] = below.mixed(self, top / opacity.max(1e-9)).0;
        Self([red, green, blue, (255.0 * opacity).round() as u8])
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Theme {
    #[default]
    Light,
    Dark,
}

pub struct Palette {
    pub ground: Colour,
    /// Laid over the ground more thickly with height.
    pub upland: Colour,
    pub shade: Colour,
    pub sunlight: Colour,
    pub contour: Colour,
    /// The sides of cuttings and of embankments.
    pub cut: Colour,
    pub fill: Colour,
    pub park: Colour,
    pub wood: Colour,
    pub water: Colour,
    pub shore: Colour,
    pub building: Colour,
    pub wall: Colour,
    pub shadow: Colour,
    pub asphalt: Colour,
    pub setts: Colour,
    pub parking: Colour,
    pub bus_lane: Colour,
    pub cycle_lane: Colour,
    pub pavement: Colour,
    pub footway: Colour,
    pub kerb: Colour,
    pub edge: Colour,
    pub parapet: Colour,
    pub paint: Colour,
    pub tunnel: Colour,
    /// Roads as lines: minor, main and trunk, each as its fill and its casing.
    lines: [[Colour; 2]; 3],
    pub path_line: Colour,
    pub text: Colour,
    pub halo: Colour,
    pub solid: SolidPalette,
}

/// The colours that only the 3D view has.
#[cfg_attr(
    not(feature = "gui"),
    expect(dead_code, reason = "a model has no sky, and no rock")
)]
pub struct SolidPalette {
    pub sky: Colour,
    pub turf: Colour,
    pub rock: Colour,
    pub concrete: Colour,
    /// The dark inside a tunnel.
    pub bore: Colour,
}

impl Palette {
    pub fn line(&self, class: RoadClass) -> [Colour; 2] {
        self.lines
            [usize::from(class >= RoadClass::Secondary) + usize::from(class >= RoadClass::Trunk)]
    }
}

impl Theme {
    pub fn palette(self) -> &'static Palette {
        match self {
            Self::Light => &LIGHT,
            Self::Dark => &DARK,
        }
    }
}

const fn rgb(hex: u32) -> Colour {
    Colour::rgb(hex)
}

const LIGHT: Palette = Palette {
    ground: rgb(0xECEEE0),
    upland: rgb(0xA9C08C).faded(0.45),
    shade: rgb(0x36505A).faded(0.5),
    sunlight: rgb(0xFFFDEE).faded(0.8),
    contour: rgb(0x7D7250).faded(0.42),
    cut: rgb(0xD8B88E).faded(0.85),
    fill: rgb(0x93C07A).faded(0.8),
    park: rgb(0xD2E5BC),
    wood: rgb(0xC6DBB2),
    water: rgb(0xAED2E4),
    shore: rgb(0x8FBAD1),
    building: rgb(0xEDE4D8),
    wall: rgb(0xC9BEAE),
    shadow: rgb(0x2A3440).faded(0.17),
    asphalt: rgb(0x858B94),
    setts: rgb(0xBDB3A6),
    parking: rgb(0x9BA0A7),
    bus_lane: rgb(0xA88582),
    cycle_lane: rgb(0xC48F82),
    pavement: rgb(0xDDDBD6),
    footway: rgb(0xE4DAC4),
    kerb: rgb(0xF3F2EE),
    edge: rgb(0xB9B7AE),
    parapet: rgb(0x6B6F76),
    paint: rgb(0xF5F5F2),
    tunnel: rgb(0xD9DCDA),
    lines: [
        [rgb(0xFFFFFF), rgb(0xB3B2A9)],
        [rgb(0xFDE9B4), rgb(0xC9A85F)],
        [rgb(0xF7C48F), rgb(0xC88A4F)],
    ],
    path_line: rgb(0xBFAE92),
    text: rgb(0x2F353D),
    halo: rgb(0xFFFFFF).faded(0.85),
    solid: SolidPalette {
        sky: rgb(0xDCE8F0),
        turf: rgb(0xC5D0A8),
        rock: rgb(0xC4BCAC),
        concrete: rgb(0xDEDCD6),
        bore: rgb(0x1B1F24),
    },
};

const DARK: Palette = Palette {
    ground: rgb(0x20262A),
    upland: rgb(0x33463A).faded(0.6),
    shade: rgb(0x030608).faded(0.7),
    sunlight: rgb(0x9DB4B0).faded(0.25),
    contour: rgb(0x9FAE9A).faded(0.17),
    cut: rgb(0x70583A).faded(0.85),
    fill: rgb(0x3C6339).faded(0.8),
    park: rgb(0x27372D),
    wood: rgb(0x233A2C),
    water: rgb(0x1D3A4E),
    shore: rgb(0x2C5169),
    building: rgb(0x353A41),
    wall: rgb(0x474D56),
    shadow: rgb(0x000000).faded(0.3),
    asphalt: rgb(0x434952),
    setts: rgb(0x57534F),
    parking: rgb(0x4F555E),
    bus_lane: rgb(0x664849),
    cycle_lane: rgb(0x77504B),
    pavement: rgb(0x5F646B),
    footway: rgb(0x5A574E),
    kerb: rgb(0x7C8189),
    edge: rgb(0x171B1E),
    parapet: rgb(0x9A9FA6),
    paint: rgb(0xC3C7CC),
    tunnel: rgb(0x2C3238),
    lines: [
        [rgb(0x646B75), rgb(0x171B1E)],
        [rgb(0x8F8566), rgb(0x171B1E)],
        [rgb(0xA8835C), rgb(0x171B1E)],
    ],
    path_line: rgb(0x625E52),
    text: rgb(0xE6E9EC),
    halo: rgb(0x14181B).faded(0.85),
    solid: SolidPalette {
        sky: rgb(0x171E26),
        turf: rgb(0x323F38),
        rock: rgb(0x4A4C4B),
        concrete: rgb(0x7B8087),
        bore: rgb(0x07090B),
    },
};

/// Told apart by lightness as well as by hue.
pub fn mode_colour(mode: Mode) -> Colour {
    Colour::rgb(match mode {
        Mode::Car => 0x1F5FD6,
        Mode::Walk => 0xF2622A,
        Mode::Bike => 0x0AA872,
        Mode::Scooter => 0xB545D1,
    })
}
