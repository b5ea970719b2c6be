//! The tools' settings, which the inspector changes and the tools and the canvas read.

use crate::document::{Cover, HazardKind, Mode, Region, RoadKind, Sketch};
use crate::terrain::Brush;

/// What new roads and regions are made with, and what is shown over the map.
#[derive(Clone, Copy)]
pub struct Settings {
    pub kind: RoadKind,
    pub easing: f64,
    pub max_deviation_m: Option<f64>,
    pub levelling: f64,
    pub meanders: bool,
    pub weight: f64,
    pub brush: BrushSettings,
    pub shows_rates: bool,
    /// Whether every road's stroke is shown as a ghost.
    pub ghosts: bool,
    pub flow: FlowSettings,
    pub closes_one_lane: bool,
    pub obstacle: Cover,
    pub crossings_have_signals: bool,
    /// Whether the view goes with the selected traveller.
    pub follows: bool,
    /// Whether vehicles out of view move by cells.
    pub is_mixed: bool,
    pub drive: DriveSettings,
    /// Whether a tap with the Measure tool does, or else shows how far one gets.
    pub places_counters: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            kind: RoadKind::default(),
            easing: 0.0,
            max_deviation_m: None,
            levelling: Sketch::USUAL_LEVELLING,
            meanders: false,
            brush: Default::default(),
            shows_rates: false,
            weight: Region::default_weight(),
            ghosts: false,
            flow: Default::default(),
            closes_one_lane: false,
            obstacle: Cover::Planter,
            crossings_have_signals: false,
            follows: false,
            is_mixed: false,
            drive: DriveSettings::default(),
            places_counters: true,
        }
    }
}

#[derive(Clone, Copy)]
pub struct BrushSettings {
    pub brush: Brush,
    /// On the screen, so that zooming in gives a finer brush.
    pub radius_px: f64,
    pub strength: f64,
}

impl Default for BrushSettings {
    fn default() -> Self {
        Self {
            brush: Brush::default(),
            radius_px: 90.0,
            strength: 0.6,
        }
    }
}

#[derive(Clone, Copy)]
pub struct FlowSettings {
    pub mode: Mode,
    pub per_hour: f64,
}

impl Default for FlowSettings {
    fn default() -> Self {
        Self {
            mode: Mode::Car,
            per_hour: 600.0,
        }
    }
}

#[derive(Clone, Copy)]
pub struct DriveSettings {
    /// What a tap places, if not the start.
    pub hazard: Option<HazardKind>,
    pub shows_samples: bool,
    pub shows_rays: bool,
    pub follows: bool,
    /// Whether the view is the driver's.
    pub is_in_the_seat: bool,
    /// Which of the charts of a drive is shown.
    pub chart: usize,
}

impl Default for DriveSettings {
    fn default() -> Self {
        Self {
            hazard: None,
            shows_samples: true,
            shows_rays: false,
            follows: false,
            is_in_the_seat: false,
            chart: 0,
        }
    }
}
