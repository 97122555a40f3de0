//! The constants that the paper leaves open.

use std::ops::RangeInclusive;

use crate::{Result, refuse};

/// The constants of the paper's methods. `"madry-basic"` uses only `gamma`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PaperOptions {
    /// γ̂, the centrality that every step keeps. Section 7's proof holds up to 1/20.
    pub gamma: f64,
    /// η of (19), from 0 to 1/4. Smoothness is judged at θ̂ = m̂^(−η).
    pub eta: f64,
    /// C_δ of Lemma 6.2, at least 1. If given, progress steps are cut to Figure 3's 1/(2·C_δ·θ̂·√m̂);
    /// 20√2 fits the default γ̂. Otherwise they are as long as Theorem 5.5 allows.
    pub c_delta: Option<f64>,
    /// C_H of Definition 6.7, at least 1. The larger it is, the more arcs are heavy. At 1, the light arcs of a
    /// path with one narrow arc are not smooth, as the proof needs them to be.
    pub c_heavy: f64,
    /// C_A of (28), at least 1. The larger it is, the less the auxiliary arcs carry.
    pub c_auxiliary: f64,
    /// The relative change of flow at which an auxiliary arc is frozen, up to 1. The paper's θ̂² if absent.
    pub freeze_threshold: Option<f64>,
}

impl Default for PaperOptions {
    fn default() -> Self {
        Self {
            gamma: 1.0 / 400.0,
            eta: 1.0 / 14.0,
            c_delta: None,
            c_heavy: 2.0,
            c_auxiliary: 1.0,
            freeze_threshold: None,
        }
    }
}

impl PaperOptions {
    /// Refuses the first value that is out of its range.
    pub fn validate(&self) -> Result<()> {
        const CONSTANT: RangeInclusive<f64> = 1.0..=1e6;
        let ranges = [
            ("gamma", Some(self.gamma), 1e-6..=0.05),
            ("eta", Some(self.eta), 0.0..=0.25),
            ("c_delta", self.c_delta, CONSTANT),
            ("c_heavy", Some(self.c_heavy), CONSTANT),
            ("c_auxiliary", Some(self.c_auxiliary), CONSTANT),
            ("freeze_threshold", self.freeze_threshold, 0.0..=1.0),
        ];
        for (name, value, range) in ranges {
            if let Some(value) = value.filter(|value| !range.contains(value)) {
                refuse!("{name} must be between {} and {}, not {value}", range.start(), range.end());
            }
        }
        Ok(())
    }
}
