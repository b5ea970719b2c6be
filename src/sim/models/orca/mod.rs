//! Optimal reciprocal collision avoidance (ORCA) between elliptical bodies (Best 2.4).

mod ellipse;
mod linear_program;
mod simd;

pub use ellipse::{Ellipse, Ellipses};
pub use linear_program::{Limit, best_velocity};
pub use simd::{Vectors, roots};
