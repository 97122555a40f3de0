//! Proves a b-matching maximum by a cover of the same weight.
