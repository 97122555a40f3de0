//! The public calls, one file a problem. Those with a `method` go through the [`pipeline`].

pub mod assignment;
pub mod cuts;
pub mod electrical;
pub mod flow;
pub mod graph_cut;
pub mod matching;
pub mod min_cost_flow;
pub mod min_cost_matching;
pub mod minimums;
mod pairs;
pub mod paper;
mod pipeline;
pub mod rounding;
pub mod transport;
mod unmatchable;
pub mod vertex_capacity;
