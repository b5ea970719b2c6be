//! Sketch roads over terrain or import a map, and run traffic on the result.
//!
//! A [`Document`] holds what the designer meant. It is compiled into a [`Network`] of lanes,
//! junctions and walkways, on which a [`Simulation`] runs.
//!
//! ```
//! use std::sync::Arc;
//!
//! use roadsketch::{Document, Mode, Network, Settings, Simulation, Stroke};
//!
//! let mut document = Document::default();
//! document.sketch(&Stroke::new([[-200.0, 0.0], [200.0, 0.0]]))?;
//! document.sketch(&Stroke::new([[0.0, -200.0], [0.0, 200.0]]))?;
//! assert_eq!(document.road_count(), 4);
//!
//! let network = Arc::new(Network::compile(&document));
//! let mut simulation = Simulation::new(network, &document, Settings::default());
//! while simulation.time_s() < 300.0 {
//!     simulation.step();
//! }
//! assert!(simulation.report().mode(Mode::Car).arrived > 0);
//! # Ok::<(), roadsketch::SketchError>(())
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]

#[cfg(feature = "gui")]
mod app;
mod cli;
mod design;
mod document;
mod formats;
mod geometry;
mod network;
mod scene;
mod sim;
mod study;
mod terrain;
#[cfg(test)]
mod testing;

pub use cli::run;
pub use design::{Quantities, SketchError};
pub use document::{Document, Mode, RoadId, RoadKind, Stroke};
pub use formats::{FileError, Opened, open, save, valley_town};
pub use network::{Directions, Network};
pub use sim::{Detail, ModeReport, Report, Settings, Simulation};
