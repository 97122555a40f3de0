//! From a caller's numbers to whole amounts, and back.

pub mod capacity;
pub mod cost;
