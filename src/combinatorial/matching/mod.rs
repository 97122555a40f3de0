//! Maximum b-matching.
