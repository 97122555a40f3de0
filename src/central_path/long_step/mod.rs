//! Long steps along the central path, by Mehrotra's predictor and corrector.
//!
//! One engine serves every problem. It minimises `cost · flow` under `0 ≤ flow ≤ capacity` on the
//! network itself, from a start that need not be feasible, and each step is two electrical flows on
//! one factor. The answers here are rounded but not yet exact: augmenting paths finish them.

mod cost;
mod cut;
mod flow;
mod path;
mod point;
mod program;
mod round;
mod step_length;
#[cfg(test)]
mod tests;

pub use cost::min_cost_flow;
pub use flow::{maximum_flow, maximum_matching};
