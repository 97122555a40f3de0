//! Section 6.2: auxiliary arcs, freezing, and the fixing procedure.

use super::{Operation, OperationRecord, ShortStepPath};
use crate::engines::reduction::CostReduction;

/// The arcs (v, v̄) and (v̄, v).
pub(super) fn auxiliary_ends(network: &CostReduction, vertex: usize) -> [(u32, u32); 2] {
    let (vertex, new_hub) = (vertex as u32, network.hub() as u32 + 1);
    [(vertex, new_hub), (new_hub, vertex)]
}

impl ShortStepPath<'_> {
    /// Joins each vertex but v* to a new vertex v̄, by a_v copies in each direction (27). Each copy
    /// has measure 1 and carries F_A (28), so μ̂, the centrality and the demands stay as they are.
    pub(super) fn add_auxiliary_arcs(&mut self) {
        let (solution, hub) = (&mut self.solution, self.network.hub());
        let mu = solution.mu();
        let flow = self.constants.auxiliary_flow * mu;
        let direct_measure = self.network.direct_degrees(|arc| solution.measure[arc]);
        for (vertex, direct_measure) in direct_measure[..hub].iter().enumerate() {
            let (to_hub, from_hub) = self.network.hub_arcs(vertex);
            let copies = direct_measure + solution.measure[to_hub] + solution.measure[from_hub];
            for ends in auxiliary_ends(self.network, vertex) {
                solution.push_arc(ends, copies * flow, mu / flow, copies);
            }
        }
    }

    pub(super) fn auxiliary_flows(&self) -> &[f64] {
        &self.solution.flow[self.own_arcs().end..]
    }

    /// Freezes each auxiliary arc whose flow a step of size `delta` took too far from `before`: it is α-stretched with
    /// α = m̂^(2η)·|κ̄|.
    pub(super) fn freeze(&mut self, before: &[f64], delta: f64) -> Option<OperationRecord> {
        let mu = self.solution.mu();
        let mut frozen = 0;
        for (arc, before) in (self.own_arcs().end..).zip(before) {
            // |κ̄| of Theorem 5.5.
            let change = ((1.0 - delta) * before / self.solution.flow[arc] - 1.0).abs();
            if change >= self.constants.freeze_threshold {
                self.solution.stretch(arc, change / self.constants.theta.powi(2), mu);
                frozen += 1;
            }
        }
        self.counts.freezes += u64::from(frozen > 0);
        (frozen > 0).then(|| OperationRecord::new(Operation::Freeze, frozen))
    }

    /// The fixing procedure: drops the auxiliary arcs, and widens arcs at the hub v* until every demand is met again.
    pub(super) fn fix(&mut self) -> OperationRecord {
        self.solution.truncate(self.own_arcs().end);
        let mu = self.solution.mu();
        let shortfall = self.solution.shortfall(&self.network.demand);
        let mut widened = 0;
        for (vertex, &lack) in shortfall[..self.network.hub()].iter().enumerate().filter(|(_, lack)| **lack != 0.0) {
            let (to_hub, from_hub) = self.network.hub_arcs(vertex);
            let arc = if lack > 0.0 { from_hub } else { to_hub };
            self.solution.widen(arc, lack.abs() / self.solution.flow[arc], mu);
            widened += 1;
        }
        self.counts.fixings += 1;
        OperationRecord::new(Operation::Fix, widened)
    }
}
