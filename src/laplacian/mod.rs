//! Laplacian systems and electrical flows.
//!
//! A [`Layout`] renumbers a graph once. A [`System`] solves in that numbering, for one set of
//! conductances after another. A [`Circuit`] takes any conductances that a user may give, and vouches
//! for its answers.

mod cg;
mod cholesky;
mod circuit;
mod elimination;
mod factor;
mod forest;
mod layout;
mod matrix;
mod order;
mod sets;
pub mod simd;
mod system;
#[cfg(test)]
mod tests;
mod topology;

pub use cg::{Progress, Vectors};
pub use circuit::{Circuit, Potentials};
pub use forest::{Branch, Forest};
pub use layout::Layout;
pub use matrix::Resistors;
pub use system::{Preconditioner, System};
pub use topology::Topology;
