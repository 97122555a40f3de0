//! The paper's reductions, each with its way back.
