//! Section 7: the improvement step of Theorem 5.5, a descent and then a centring.

use super::circuit::SolveGoal;
use super::{Operation, OperationRecord, ShortStepPath};
use crate::{Error, Result};

/// A centring may leave this times μ̂ of demand unmet. Arcs at the hub carry about μ̂ or more, so widening them to make
/// up for it adds little measure.
const CENTRING_ERROR: f64 = 1e-3;

impl ShortStepPath<'_> {
    /// Computes f̂, the electrical σ̂-flow associated with the solution.
    pub(super) fn find_guide(&mut self) -> Result<()> {
        let demand: Vec<f64> = self.network.demand.iter().map(|&demand| demand as f64).chain([0.0]).collect();
        // By Fact 5.6 the congestions are then right to about √γ̂ in the 2-norm.
        let accuracy = SolveGoal::Energy(self.constants.gamma * self.solution.mu());
        self.circuit.route(&self.solution, &demand, accuracy, &mut self.guide, self.control)?;
        // Twice what Lemma 5.7 allows.
        require_below(self.guide.norm_2, 2.0 * self.solution.total_measure(self.solution.arcs()).sqrt())
    }

    /// Lowers μ̂ by the factor 1 − δ and stays γ̂-centred. δ is the longest safe step up to `cap`.
    pub(super) fn improve(&mut self, cap: f64) -> Result<OperationRecord> {
        let delta = (self.constants.gamma.sqrt() / self.guide.norm_4).min(0.5).min(cap);
        self.descend(delta);
        self.control.check()?;
        let descent_centrality = self.solution.centrality();
        self.recentre()?;
        self.counts.steps += 1;
        self.shrinkage *= 1.0 - delta;
        Ok(OperationRecord { delta, descent_centrality, ..OperationRecord::new(Operation::Progress, 0) })
    }

    /// Moves the flow a fraction δ of the way to f̂ (38), and the dual along the potentials of f̂ (39).
    fn descend(&mut self, delta: f64) {
        for (flow, guide) in self.solution.flow.iter_mut().zip(&self.guide.flow) {
            *flow = (1.0 - delta) * *flow + delta * guide;
        }
        self.solution.shift_dual(&self.guide.potentials, delta / (1.0 - delta));
    }

    /// Rescales each flow to be exactly centred (45), then restores the demands electrically (48).
    fn recentre(&mut self) -> Result<()> {
        let solution = &mut self.solution;
        let mu = solution.mu();
        for arc in solution.arcs() {
            solution.flow[arc] = mu * solution.measure[arc] / solution.slack[arc];
        }
        // This is the demand σ̃ of (44) plus what earlier solves missed, so their errors never add up.
        let demand = solution.shortfall(&self.network.demand);
        self.correction.potentials.fill(0.0);
        let accuracy = SolveGoal::Demand(CENTRING_ERROR * mu);
        self.circuit.route(solution, &demand, accuracy, &mut self.correction, self.control)?;
        // The centrality that results is at most the square of this norm.
        require_below(self.correction.norm_4.powi(2), self.constants.gamma)?;
        for (flow, correction) in solution.flow.iter_mut().zip(&self.correction.flow) {
            *flow += correction;
        }
        solution.shift_dual(&self.correction.potentials, 1.0);
        Ok(())
    }
}

/// Fails if round-off has broken a bound that the paper proves.
fn require_below(value: f64, bound: f64) -> Result<()> {
    if value <= bound { Ok(()) } else { Err(Error::Convergence { residual: value, tolerance: bound }) }
}
