//! The algorithms. They work on whole amounts, but for the linear algebra, and know nothing of the caller's numbers.

pub mod central_path;
pub mod cost;
pub mod flow;
pub mod laplacian;
pub mod matching;
pub mod reduction;
pub mod rounding;
pub mod transport;
