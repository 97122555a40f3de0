//! From a caller's numbers to the problems that engines see, and back.

mod bottleneck;
pub mod capacity;
pub mod cost;
pub mod cut_tiers;
pub mod degrees;
mod divisor;
pub mod grid;
pub mod masses;
pub mod pair_bounds;
pub mod plan;
mod problem;
pub mod query;
pub mod transport;

pub use plan::{Plan, Potentials, RoughPotentials};
pub use problem::{ArcFlow, CostProblem, FlowProblem};
pub use transport::{Bottleneck, Shipment, TransportProblem, Volume};
