//! The frame around the canvas. Panels hold no copy of the model: they read it and give commands.

mod bars;
mod inspector;
mod section;
mod transport;

pub use bars::{hint, tool_rail, top_bar, zoom_buttons};
pub use inspector::{Inspected, inspector};
pub use transport::transport;
