//! The papers' methods, as functions that know nothing of a running simulation.
//!
//! | Module | Method | Source |
//! |---|---|---|
//! | `gipps` | Car following | Gipps 1981 |
//! | `nagel_schreckenberg` | Cellular automaton for far-off traffic | Applegate 2013, 3.1.3 and 5.2 |
//! | `orca` | Collision avoidance between ellipses | Best 2018, 2.4 |
//! | `riding` | Bicycle model; Dubins, pure pursuit and RRT planners | Rosman 2015, 3 and 4 |
//! | `riding` | Social forces on e-scooters | Masi 2025, 3 |
//! | `velocity_intervals` | The fastest way between moving obstacles | Fu et al. 2014, 3.2 |
//! | `calibration` | Fitting riders to observed tracks | Masi 2025, 5.1; Rosman 2015, 5.3 |

pub mod calibration;
pub mod gipps;
mod hull;
pub mod nagel_schreckenberg;
pub mod orca;
pub mod riding;
pub mod velocity_intervals;

pub use hull::Hull;
