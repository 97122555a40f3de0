//! Rounding of a caller's fractional flow or matching.
