//! What a run reports: a count of each kind of operation, and one record for each operation.

use std::ops::Range;

use super::ShortStepPath;
use crate::base::control::Step;

/// How often each operation has run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OperationCounts {
    /// Improvement steps of Theorem 5.5.
    pub steps: u64,
    pub boosts: u64,
    /// Stretch-boosts that were due, but would have broken Invariant 5.2 or 6.4.
    pub skipped_boosts: u64,
    /// Progress steps after which at least one auxiliary arc was frozen.
    pub freezes: u64,
    pub fixings: u64,
    /// Paths given up because round-off broke one of the paper's bounds.
    pub stalls: u64,
}

/// The place of one path in a longer solve, such as the binary search of Theorem 3.1.
#[derive(Clone, Debug, Default)]
pub struct Probe {
    /// The flow value that is being tried.
    pub value: i64,
    /// The interval of the whole solve's progress, which runs from 0 to 1, that this path covers.
    pub progress: Range<f64>,
    /// The totals of this path and the earlier ones.
    pub counts: OperationCounts,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operation {
    Progress,
    StretchBoost,
    Freeze,
    Fix,
    Stall,
}

/// An operation that has just changed the solution.
#[derive(Clone, Copy, Debug)]
pub(super) struct OperationRecord {
    pub operation: Operation,
    /// How many arcs were stretched or widened.
    pub perturbed: usize,
    /// δ of a progress step, and the centrality after its descent but before its centring. Zero for other operations.
    pub delta: f64,
    pub descent_centrality: f64,
}

impl OperationRecord {
    pub fn new(operation: Operation, perturbed: usize) -> Self {
        Self { operation, perturbed, delta: 0.0, descent_centrality: 0.0 }
    }
}

impl ShortStepPath<'_> {
    /// The progress record for `taken`: measures of the solution after it, and of the latest guiding flow f̂.
    pub(super) fn describe(&self, taken: OperationRecord, probe: &Probe) -> Step {
        let (solution, guide, counts) = (&self.solution, &self.guide, &self.counts);
        let (mu, measure) = (solution.mu(), solution.total_measure(self.own_arcs()));
        let done = (self.shrinkage.ln() / self.final_mu().ln()).clamp(0.0, 1.0);
        let Range { start, end } = probe.progress;
        Step {
            step: counts.steps,
            operation: match taken.operation {
                Operation::Progress => "progress",
                Operation::StretchBoost => "stretch-boost",
                Operation::Freeze => "freeze",
                Operation::Fix => "fix",
                Operation::Stall => "stall",
            },
            progress: (start + done * (end - start)).min(end),
            values: vec![
                ("mu", mu),
                ("gap", solution.gap(self.own_arcs())),
                ("centrality", solution.centrality()),
                ("descent_centrality", taken.descent_centrality),
                ("delta", taken.delta),
                ("congestion_2", guide.norm_2),
                ("congestion_4", guide.norm_4),
                ("congestion_max", guide.norm_max),
                ("energy", guide.energy),
                ("measure", measure),
                ("lengthening", self.total_lengthening),
                ("perturbed_arcs", taken.perturbed as f64),
                ("m_hat", self.constants.size),
                ("flow_value", probe.value as f64),
                ("boosts", counts.boosts as f64),
                ("skipped_boosts", counts.skipped_boosts as f64),
                ("freezes", counts.freezes as f64),
                ("fixings", counts.fixings as f64),
            ],
        }
    }
}
