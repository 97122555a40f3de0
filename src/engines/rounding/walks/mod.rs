//! Rounding by random walks: the sampler of Theorem 2.4, and Theorem 3.3 and Corollary 3.4 on top of it.

mod birkhoff;
mod flow;
mod matching;
mod matrix;
mod sampler;
mod split;
mod tally;
#[cfg(test)]
mod tests;
mod unbiased;

pub use birkhoff::{BirkhoffDecomposition, birkhoff_decomposition};
pub use flow::round_flow;
pub use matching::round_matching;
pub use matrix::Triplets;
pub use sampler::{MatchingSampler, Sample};
pub use unbiased::round_matching_unbiased;

use crate::base::processor::prefetch;

/// Loops fetch what they will need from scattered memory this many turns ahead.
const LOOKAHEAD: usize = 8;
