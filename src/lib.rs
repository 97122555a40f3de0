//! Maximum flow, minimum cut, bipartite matching and minimum-cost flow by electrical flows.
//!
//! Each module uses only those declared above it. [`solve`] is the entry point.

pub mod error;

pub mod control;

pub mod graph;

pub mod certificate;

pub mod formats;

pub mod laplacian;

pub mod combinatorial;

pub mod reduction;

pub mod rounding;

pub mod central_path;

pub mod solve;

#[cfg(feature = "python")]
mod python;

pub use error::{Error, Result};
