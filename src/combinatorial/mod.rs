//! Engines without linear algebra. Each can start from a partial answer.

pub mod cost;
pub mod flow;
pub mod matching;
pub mod transport;
