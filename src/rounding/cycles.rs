//! Rounding by cancelling cycles, one bit at a time.
