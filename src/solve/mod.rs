//! One file a problem: choose a method, run, round, finish, certify.

pub mod electrical;
pub mod flow;
pub mod matching;
pub mod min_cost_flow;
pub mod min_cost_matching;
pub mod paper;
pub mod rounding;
