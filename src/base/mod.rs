//! What every layer stands on: errors, the control of a call, and ways to pass over long arrays.

pub mod blocks;
pub mod control;
pub mod error;
pub mod flags;
pub mod groups;
pub mod processor;
pub mod remark;
pub mod sieve;
pub mod table;
