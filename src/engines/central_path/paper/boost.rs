//! Section 6.1: θ̂-smoothness, heavy arcs and stretch-boosts.

use std::collections::BTreeMap;

use super::{Operation, OperationRecord, ShortStepPath};

/// Boosts may raise the total measure to this multiple of m̂. The rest of Invariant 5.2's 4m̂ is for fixings.
const MEASURE_BUDGET: f64 = 3.5;

impl ShortStepPath<'_> {
    /// The l for which the arc is in the congestion class S_l(f̂) of (17), or `None` if l is too large for Definition
    /// 6.1 to bound that class.
    fn level(&self, arc: usize) -> Option<i32> {
        let (headroom, theta) = (self.constants.size.sqrt() / self.guide.congestion[arc], self.constants.theta);
        // Few arcs pass this first test, which saves the others a logarithm.
        let level = (headroom < 2.0 * theta.powi(-3)).then(|| headroom.log2().floor())?;
        (level <= -3.0 * theta.log2()).then_some(level as i32)
    }

    /// Tests θ̂-smoothness (Definition 6.1) on `arcs`. Returns those in the most congested class S_l whose measure is
    /// over its bound, or `None` if f̂ is smooth on them. The bound is the definition's ⌊θ̂³·2^(3l)⌋. That of (22) is
    /// max(θ̂³·2^(3l), 1), which lets one unit of measure stay at any congestion.
    pub(super) fn roughness(&self, arcs: impl Iterator<Item = usize>) -> Option<Vec<usize>> {
        let mut levels: BTreeMap<i32, Vec<usize>> = BTreeMap::new();
        for (level, arc) in arcs.filter_map(|arc| Some((self.level(arc)?, arc))) {
            levels.entry(level).or_default().push(arc);
        }
        levels.into_iter().find_map(|(level, arcs)| {
            let measure: f64 = arcs.iter().map(|&arc| self.solution.measure[arc]).sum();
            (measure > (self.constants.theta * 2f64.powi(level)).powi(3).floor()).then_some(arcs)
        })
    }

    /// Whether the arc is heavy (Definition 6.7). `mu` is the solution's μ̂.
    pub(super) fn is_heavy(&self, arc: usize, mu: f64) -> bool {
        self.solution.flow[arc] >= self.solution.measure[arc] * self.constants.heavy_flow * mu
    }

    /// Doubles the slacks of the heavy arcs in one class S_l on which f̂ is not smooth (Figure 3). Does nothing if
    /// there is no such class, or if the stretch would break an invariant.
    pub(super) fn stretch_boost(&mut self) -> Option<OperationRecord> {
        let mu = self.solution.mu();
        let arcs = self.roughness(self.own_arcs().filter(|&arc| self.is_heavy(arc, mu)))?;
        if !self.can_afford(&arcs, mu) {
            self.counts.skipped_boosts += 1;
            return None;
        }
        for &arc in &arcs {
            self.lengthening[arc] += self.solution.slack[arc];
            self.total_lengthening += self.network.copies[arc] as f64 * self.solution.slack[arc];
            self.solution.stretch(arc, 1.0, mu);
        }
        self.counts.boosts += 1;
        Some(OperationRecord::new(Operation::StretchBoost, arcs.len()))
    }

    /// Whether Invariants 5.2 and 6.4 would hold after boosting `arcs`. The paper proves that only for large m̂.
    fn can_afford(&self, arcs: &[usize], mu: f64) -> bool {
        let (solution, constants) = (&self.solution, &self.constants);
        let length: f64 = arcs.iter().map(|&arc| self.network.copies[arc] as f64 * solution.slack[arc]).sum();
        let measure: f64 = arcs.iter().map(|&arc| solution.measure_increase(arc, 1.0, mu)).sum();
        arcs.iter().all(|&arc| self.lengthening[arc] + solution.slack[arc] <= 1.0)
            && self.total_lengthening + length <= constants.lengthening_budget
            && solution.total_measure(self.own_arcs()) + measure <= MEASURE_BUDGET * constants.size
    }
}
