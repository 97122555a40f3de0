//! Resistances that the exact factor gives without solves. The circuit must have no ground.

use super::Circuit;
use crate::base::control::Control;
use crate::engines::laplacian::exact::SelectedResistances;
use crate::numbers::sums::CompensatedSum;
use crate::{Error, Result, policy};

/// Foster's sum may be off by this share. Round-off explains far less.
const FOSTER_TOLERANCE: f64 = 1e-10;

impl Circuit {
    /// The resistance between each of the connected `pairs`, if the factor is exact.
    pub fn exact_resistances(
        &mut self,
        pairs: &[[u32; 2]],
        tolerance: f64,
        control: &Control,
    ) -> Result<Option<Vec<f64>>> {
        if self.system.exact_factor(control)?.is_none() {
            return Ok(None);
        }
        let nodes = control.collect(pairs.len(), |pair| pairs[pair].map(|vertex| self.node[vertex as usize]));
        let topology = self.system.topology();
        if policy::inverts_for_edges(topology.size(), pairs.len(), tolerance) {
            let edges = control.collect(nodes.len(), |pair| topology.edge_between(nodes[pair]));
            if edges.iter().zip(&nodes).all(|(edge, [one, other])| edge.is_some() || one == other) {
                let of_edges = self.selected_resistances(control)?.of_edges;
                let resistance = |edge: Option<u32>| edge.map_or(0.0, |edge| of_edges[edge as usize] * self.scale);
                return Ok(Some(edges.into_iter().map(resistance).collect()));
            }
        }
        let factor = self.system.exact_factor(control)?.expect("it was there just now");
        Ok(Some(factor.resistances(&nodes, tolerance, control)?.into_iter().map(|found| found * self.scale).collect()))
    }

    /// For each vertex of a connected circuit, the sum of its resistances to all others, if the factor is exact.
    pub fn total_resistances(&mut self, control: &Control) -> Result<Option<Vec<f64>>> {
        if self.system.exact_factor(control)?.is_none() {
            return Ok(None);
        }
        // With the inverse Z of the grounded matrix, R(u, v) = Z(u, u) + Z(v, v) − 2 Z(u, v). No term of the sum is more
        // than n times the answer.
        let diagonal = self.selected_resistances(control)?.to_ground;
        let mut row_sums = vec![[0.0]; diagonal.len()];
        self.node.iter().for_each(|&node| row_sums[node as usize][0] += 1.0);
        self.system.precondition(&mut row_sums, control);
        let nodes = self.node.iter().map(|&node| node as usize);
        let trace = nodes.clone().map(|node| diagonal[node]).collect::<CompensatedSum>().value();
        let total = |node: usize| self.n() as f64 * diagonal[node] + trace - 2.0 * row_sums[node][0];
        Ok(Some(nodes.map(|node| total(node) * self.scale).collect()))
    }

    /// They are checked by Foster's theorem: conductance times resistance adds up to the edges of a spanning forest.
    fn selected_resistances(&mut self, control: &Control) -> Result<SelectedResistances> {
        let factor = self.system.exact_factor(control)?.expect("the caller has planned it");
        let selected = factor.selected_resistances(control)?;
        let terms = self.system.conductance.iter().zip(&selected.of_edges).filter(|&(&weight, _)| weight > 0.0);
        let sum = terms.map(|(weight, resistance)| weight * resistance).collect::<CompensatedSum>().value();
        let wanted = (self.component.len() - self.per_vertex.len()) as f64;
        // The caller refuses resistances that have overflowed.
        if sum.is_finite() && (sum - wanted).abs() > FOSTER_TOLERANCE * wanted {
            return Err(Error::Unproved(format!("Foster's sum of the resistances is {sum}, not {wanted}")));
        }
        Ok(selected)
    }
}
