//! Minimum-cost b-matching.
