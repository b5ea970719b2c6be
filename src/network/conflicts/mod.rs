//! Finds where bodies on two tracks could touch, from the geometry alone. It imports only `model`.

mod contacts;
mod overlap;
mod sweep;
mod swept_path;

pub use contacts::Contact;
pub use swept_path::SweptPaths;
