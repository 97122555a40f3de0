//! Theorem 3.2 of Mądry, *Navigating Central Path with Electrical Flows: from Flows to Matchings,
//! and Back* (2013): a near-perfect fractional b-matching, or the proof that no perfect one exists.
//!
//! Sections 5 and 7 take Õ(m̂^(1/2)) steps of two electrical flows each. Section 6 perturbs and preconditions the
//! solution between the steps, which cuts their number to Õ(m̂^(3/7)).
//!
//! Numbers of sections, lemmas and equations are the paper's. So is the word demand, for the negative of a supply.

mod boost;
mod circuit;
mod constants;
mod options;
mod precondition;
mod record;
mod solution;
mod step;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub use options::PaperOptions;
pub use record::{OperationCounts, Probe};

use crate::base::control::{Control, Method, Stats};
use crate::engines::reduction::{BMatching, CostReduction};
use crate::{Error, Result, refuse};
use circuit::{Currents, Projection};
use constants::DerivedConstants;
use record::{Operation, OperationRecord};
use solution::CentredSolution;

/// How far a dual value must pass its bound to rule out round-off. Without a perfect b-matching, the optimum passes it
/// by about 1 or more.
const DUAL_MARGIN: f64 = 1e-3;

/// A fractional b-matching, or `None` if no perfect one exists. Unless the path stalls, the matching
/// is short of perfect by at most ½ plus the total by which stretch-boosts have lengthened arcs.
pub fn near_perfect_matching(
    instance: &BMatching,
    method: Method,
    options: &PaperOptions,
    probe: &mut Probe,
    control: &Control,
    stats: &mut Stats,
) -> Result<Option<Vec<f64>>> {
    options.validate()?;
    control.check()?;
    let Some(network) = CostReduction::new(instance) else { return Ok(None) };
    control.check()?;
    if network.perfect_size() == 0 {
        return Ok(Some(vec![0.0; instance.graph.m()]));
    }
    let mut path = ShortStepPath::new(&network, method, options, control)?;
    path.counts = probe.counts;
    path.follow(&mut |path, taken| control.record(stats, || path.describe(taken, probe)))?;
    stats.steps += path.counts.steps - probe.counts.steps;
    stats.laplacian_solves += path.circuit.solves;
    stats.cg_iterations += path.circuit.iterations;
    probe.counts = path.counts;
    Ok((!path.refutes_perfect_matching()).then(|| network.matching(&path.solution.flow)))
}

/// One run along the central path of one network.
struct ShortStepPath<'a> {
    network: &'a CostReduction,
    control: &'a Control<'a>,
    /// Whether to run the improved algorithm of section 6 rather than the basic one of section 5.
    in_phases: bool,
    constants: DerivedConstants,
    solution: CentredSolution,
    circuit: Projection,
    /// f̂: the electrical flow towards which a descent moves.
    guide: Currents,
    /// f̃: the electrical flow that restores the demands in a centring.
    correction: Currents,
    /// How much longer than 1 each arc of Ĝ is, and the sum of that over all copies.
    lengthening: Vec<f64>,
    total_lengthening: f64,
    /// The product of all the 1 − δ, for the progress display. It tracks μ̂, but a fixing cannot raise it.
    shrinkage: f64,
    counts: OperationCounts,
}

/// A callback that is given the path after each operation.
type Watcher<'w> = dyn FnMut(&ShortStepPath, OperationRecord) -> Result<()> + 'w;

impl<'a> ShortStepPath<'a> {
    fn new(
        network: &'a CostReduction,
        method: Method,
        options: &PaperOptions,
        control: &'a Control<'a>,
    ) -> Result<Self> {
        let in_phases = match method {
            Method::Madry => true,
            Method::MadryBasic => false,
            _ => refuse!("the paper's methods are madry and madry-basic, not {}", method.name()),
        };
        Ok(Self {
            network,
            control,
            in_phases,
            constants: DerivedConstants::new(options, network.size()),
            solution: CentredSolution::start(network),
            circuit: Projection::new(network, in_phases, control)?,
            guide: Currents::default(),
            correction: Currents::default(),
            lengthening: vec![0.0; network.tails.len()],
            total_lengthening: 0.0,
            shrinkage: 1.0,
            counts: OperationCounts::default(),
        })
    }

    /// Runs until the answer is decided or round-off stalls the path. Every arc's flow is positive either way.
    fn follow(&mut self, watch: &mut Watcher) -> Result<()> {
        match if self.in_phases { self.improved_algorithm(watch) } else { self.basic_algorithm(watch) } {
            Err(Error::Convergence { .. }) => {
                self.counts.stalls += 1;
                watch(self, OperationRecord::new(Operation::Stall, 0))
            }
            outcome => outcome,
        }
    }

    /// Section 5. A fixing at the end meets the demand that inexact solves have left unmet (appendix E.9).
    fn basic_algorithm(&mut self, watch: &mut Watcher) -> Result<()> {
        while !self.is_decided() {
            self.find_guide()?;
            let progress = self.improve(f64::INFINITY)?;
            watch(self, progress)?;
            if self.is_decided() {
                let fixing = self.fix();
                watch(self, fixing)?;
            }
        }
        Ok(())
    }

    /// Section 6: each phase adds auxiliary arcs, takes its steps, and removes those arcs by a fixing.
    fn improved_algorithm(&mut self, watch: &mut Watcher) -> Result<()> {
        while !self.is_decided() {
            self.add_auxiliary_arcs();
            self.improvement_phase(watch)?;
            let fixing = self.fix();
            watch(self, fixing)?;
        }
        Ok(())
    }

    /// Figure 3, with the freezing of section 6.2.
    fn improvement_phase(&mut self, watch: &mut Watcher) -> Result<()> {
        for _ in 0..self.constants.phase_steps {
            self.find_guide()?;
            while let Some(boost) = self.stretch_boost() {
                watch(self, boost)?;
                self.find_guide()?;
            }
            let before = self.auxiliary_flows().to_vec();
            let progress = self.improve(self.constants.phase_delta)?;
            watch(self, progress)?;
            if let Some(freezing) = self.freeze(&before, progress.delta) {
                watch(self, freezing)?;
            }
        }
        Ok(())
    }

    /// The arcs of Ĝ, as opposed to the auxiliary ones.
    fn own_arcs(&self) -> Range<usize> {
        0..self.network.tails.len()
    }

    /// Whether the gap is small enough to read off the matching (Lemmas 5.1 and 6.6), or the dual has refuted it.
    fn is_decided(&self) -> bool {
        let near_optimal = self.solution.gap(self.own_arcs()) <= 0.5 || self.solution.mu() <= self.final_mu();
        near_optimal || self.refutes_perfect_matching()
    }

    /// The μ̂ at which (13) puts the gap at ½ or less.
    fn final_mu(&self) -> f64 {
        1.0 / (8.0 * self.constants.size)
    }

    /// Whether the dual value, a lower bound on any flow's cost, is above what a perfect b-matching would cost.
    fn refutes_perfect_matching(&self) -> bool {
        let dual_value: f64 =
            self.network.demand.iter().zip(&self.solution.embedding).map(|(&demand, y)| demand as f64 * y).sum();
        dual_value > self.network.perfect_size() as f64 + self.total_lengthening + DUAL_MARGIN
    }
}
