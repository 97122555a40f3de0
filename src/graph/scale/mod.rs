//! From a caller's numbers to whole amounts, and back.

mod bottleneck;
pub mod capacity;
pub mod cost;
pub mod degrees;
pub mod grid;
pub mod incidence;
pub mod masses;
mod quantum;
pub mod terminals;
pub mod units;
