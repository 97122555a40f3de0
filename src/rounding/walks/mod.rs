//! Rounding by random walks.
