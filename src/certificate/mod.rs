//! Checkers that prove an answer against its dual. They share no code with the engines.

pub mod cost;
pub mod flow;
pub mod given;
pub mod grid;
pub mod local;
pub mod matching;
pub mod transport;
