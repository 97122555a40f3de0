//! The solvers. Each binding converts, calls and converts back.

pub mod assignment;
pub mod circuits;
pub mod cuts;
pub mod flow;
pub mod formats;
pub mod matching;
pub mod paper;
pub mod rounding;
pub mod transport;
