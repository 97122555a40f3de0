//! Laplacian systems and electrical flows.
//!
//! A [`Layout`] renumbers a graph once. A [`System`] solves in that numbering, for one set of
//! conductances after another. A [`Solver`] does the same in the caller's numbering.

mod cg;
mod cholesky;
mod elimination;
mod factor;
mod forest;
mod layout;
mod order;
pub mod simd;
mod solver;
mod system;
mod topology;

pub use cg::{Progress, Vectors};
pub use forest::Forest;
pub use layout::Layout;
pub use solver::{Report, Solver};
pub use system::{Preconditioner, System};
pub use topology::Topology;
