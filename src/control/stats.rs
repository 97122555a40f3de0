//! What a solve reports about itself.

use std::str::FromStr;

use crate::{Error, Result, refuse};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Auto,
    Electrical,
    Combinatorial,
    Madry,
    MadryBasic,
}

impl Method {
    /// In the order of the variants.
    pub const ALL: [Self; 5] = [Self::Auto, Self::Electrical, Self::Combinatorial, Self::Madry, Self::MadryBasic];

    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Electrical => "electrical",
            Self::Combinatorial => "combinatorial",
            Self::Madry => "madry",
            Self::MadryBasic => "madry-basic",
        }
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match Self::ALL.into_iter().find(|method| method.name() == name) {
            Some(method) => Ok(method),
            None => refuse!("method must be one of {}, not {name:?}", Self::ALL.map(Self::name).join(", ")),
        }
    }
}

/// One record for the progress display, the callback and the trace.
#[derive(Clone, Debug)]
pub struct Step {
    /// Steps taken so far, this one included.
    pub step: u64,
    pub operation: &'static str,
    /// The estimated share of the solve that is done, from 0 to 1.
    pub progress: f64,
    /// The method's own measurements, by name.
    pub values: Vec<(&'static str, f64)>,
}

impl Step {
    pub fn value(&self, name: &str) -> Option<f64> {
        self.values.iter().find(|(key, _)| *key == name).map(|&(_, value)| value)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Stats {
    /// The method that ran: never `Auto` in a result.
    pub method: Method,
    pub seconds: f64,
    /// Steps along the central path.
    pub steps: u64,
    pub laplacian_solves: u64,
    pub cg_iterations: u64,
    /// Units of flow that the exact finish had to route after rounding, in the engines' whole units.
    pub augmented: u128,
    pub finish_seconds: f64,
    pub trace: Vec<Step>,
}
