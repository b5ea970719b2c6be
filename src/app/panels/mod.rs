//! The frame around the canvas. Panels hold no copy of the model: they read it and give commands.

mod bars;
mod drawer;
mod inspector;
mod transport;

pub use bars::{hint, tool_rail, top_bar, zoom_buttons};
pub use drawer::Drawer;
pub use inspector::{Desk, inspector};
pub use transport::transport;
