//! What a design does to its traffic: map layers, charts, the figures of junctions, the timing of
//! signals, and the comparison of two designs.

#[cfg(feature = "gui")]
mod charts;
mod comparison;
mod findings;
#[cfg(feature = "gui")]
mod layers;
#[cfg(feature = "gui")]
mod level_of_service;
#[cfg_attr(
    not(feature = "gui"),
    expect(dead_code, reason = "only the window has the other layers")
)]
mod overlay;
#[cfg(feature = "gui")]
mod performance;
#[cfg(feature = "gui")]
mod reach;
mod roads;
#[cfg(feature = "gui")]
mod signals;
#[cfg(test)]
mod tests;

pub use comparison::{CHANGE_CLASSES_S, Comparison, Design, Study};
pub use findings::{Change, Findings, Verdict};
pub use overlay::Overlay;
#[cfg(feature = "gui")]
pub use {
    charts::{Chart, Plotted},
    comparison::StudyError,
    layers::Layer,
    level_of_service::LevelOfService,
    overlay::Glyph,
    performance::{Figures, Performance},
    reach::Reach,
    signals::{Corridor, CorridorSignal, Favour, Way, coordinate, time_for_traffic},
};
