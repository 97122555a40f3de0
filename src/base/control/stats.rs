//! What a solve reports about itself.

use std::str::FromStr;

use crate::{Error, Result, refuse};

/// How to solve a problem. Every method gives the same optimum, and one that is named always runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Whichever is likely to be fastest.
    #[default]
    Auto,
    /// Long steps along the central path, rounding, and an exact finish.
    Electrical,
    /// Engines without linear algebra.
    Combinatorial,
    /// The paper as written. It takes no costs.
    Madry,
    /// The paper without its section 6.
    MadryBasic,
}

impl Method {
    const ALL: [Self; 5] = [Self::Auto, Self::Electrical, Self::Combinatorial, Self::Madry, Self::MadryBasic];

    /// The name that [`str::parse`] reads, such as `"madry-basic"`.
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
    /// What the step did, such as `"long step"`.
    pub operation: &'static str,
    /// The estimated share of the solve that is done, from 0 to 1.
    pub progress: f64,
    /// The method's own measurements, by name.
    pub values: Vec<(&'static str, f64)>,
}

impl Step {
    /// One of the method's own measurements.
    pub fn value(&self, name: &str) -> Option<f64> {
        self.values.iter().find(|(key, _)| *key == name).map(|&(_, value)| value)
    }
}

/// What a solve did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// The method that ran: never `Auto` in a result.
    pub method: Method,
    /// The engine that gave the answer, such as `"pseudoflow"`. The names are for people to read, and may change.
    pub engine: &'static str,
    /// The time from the making of the [`Control`](super::Control) to the answer.
    pub seconds: f64,
    /// Steps along the central path.
    pub steps: u64,
    /// Linear systems solved.
    pub laplacian_solves: u64,
    /// Iterations of conjugate gradients, over all those systems.
    pub cg_iterations: u64,
    /// Units of flow that the exact finish had to route after rounding.
    pub augmented: u128,
    /// The part of `seconds` that the exact finish took.
    pub finish_seconds: f64,
    /// A record of each step, if it was asked for.
    pub trace: Vec<Step>,
}

impl Stats {
    /// Counts in one of the many solves that make up a call. If any followed the central path, that is the method.
    pub(crate) fn include(&mut self, one: &Self) {
        if one.method != Method::Combinatorial {
            self.method = one.method;
            self.engine = one.engine;
        }
        self.steps += one.steps;
        self.laplacian_solves += one.laplacian_solves;
        self.cg_iterations += one.cg_iterations;
        self.augmented = self.augmented.saturating_add(one.augmented);
        self.finish_seconds += one.finish_seconds;
    }

    /// Takes over the work of a solve that was part of this one.
    pub(crate) fn absorb(&mut self, part: Self) {
        self.include(&part);
        self.method = part.method;
        self.engine = part.engine;
        self.trace.extend(part.trace);
    }
}
