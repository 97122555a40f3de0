//! Electrical flows and effective resistances.
