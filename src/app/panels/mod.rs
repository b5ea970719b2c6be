//! The frame around the canvas. Panels hold no copy of the model: they read it and give commands.

mod bars;
mod command_button;
mod context;
mod drawer;
mod gallery;
mod guide;
mod inspector;
mod palette;
mod playback;

pub use bars::{hint, tool_rail, top_bar, zoom_buttons};
pub use context::PanelContext;
pub use drawer::Drawer;
pub use gallery::Gallery;
pub use guide::Guide;
pub use inspector::inspector;
pub use palette::Palette;
pub use playback::playback_bar;
