//! The public calls, a folder for each family of problem. Those with a `method` go through the [`pipeline`].

pub mod circuits;
pub mod cuts;
pub mod flow;
pub mod matching;
pub mod paper;
mod pipeline;
pub mod rounding;
pub mod transport;
