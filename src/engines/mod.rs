//! The algorithms. Their amounts are whole, but for those of the linear algebra.

pub mod central_path;
pub mod cost;
pub mod flow;
pub mod laplacian;
pub mod matching;
pub mod reduction;
pub mod rounding;
pub mod transport;
