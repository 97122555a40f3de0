//! Maximum and perfect b-matching.
