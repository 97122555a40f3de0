//! From a caller's numbers to the problems that engines see, and back.

mod bottleneck;
pub mod capacity;
pub mod cost;
pub mod cut_tiers;
pub mod degrees;
mod divisor;
pub mod grid;
pub mod masses;
mod problem;
pub mod query;
pub mod transport;

pub use problem::{ArcFlow, CostProblem, FlowProblem};
pub use transport::{Plan, Potentials, RoughPotentials, Shipment, TransportProblem};
