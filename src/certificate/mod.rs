//! Checkers that prove an answer against its dual. None calls an engine.

pub mod cost;
pub mod flow;
pub mod given;
pub mod grid;
pub mod local;
pub mod matching;
pub mod quadratic;
pub mod transport;
