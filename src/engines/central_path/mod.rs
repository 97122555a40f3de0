//! Interior-point methods whose steps are electrical flows.

pub mod long_step;
pub mod paper;
