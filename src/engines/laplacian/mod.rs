//! Laplacian systems and electrical flows.
//!
//! A [`Renumbering`] renumbers a graph once. A [`LaplacianSystem`] solves in that numbering, for one set of
//! conductances after another. A [`Circuit`] takes any conductances that a user may give, and checks the accuracy of
//! its answers.

mod cg;
mod cholesky;
mod circuit;
mod elimination;
mod exact;
mod factor;
mod flexible;
mod forest;
mod matrix;
mod multigrid;
mod order;
mod peeled;
mod potentials;
mod reduction;
mod renumbering;
mod sets;
pub mod simd;
mod system;
#[cfg(test)]
mod tests;
mod topology;

pub use cg::{SolveState, SolveVectors};
pub use circuit::{Circuit, Dipole};
pub use forest::{Branch, SpanningForest};
pub use matrix::Resistors;
pub use reduction::{Reduction, Rim};
pub use renumbering::Renumbering;
pub use sets::DisjointSets;
pub use system::{LaplacianSystem, Preconditioner};
pub use topology::Topology;
