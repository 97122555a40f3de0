//! The paper as written.

mod options;

pub use options::Options;
