//! From fractional answers to whole ones.

pub mod cycles;
pub mod walks;
