//! Optimal reciprocal collision avoidance (ORCA) between elliptical bodies (Best 2018, 2.4).

mod elliptical_bodies;
mod linear_program;
mod simd;

pub use elliptical_bodies::{Ellipse, Ellipses};
pub use linear_program::{HalfPlane, best_velocity};
pub use simd::{Vectors, roots};
