//! Electrical flows with the resistances s/f of (14), from the shared Laplacian solver.
//!
//! Solves are inexact, and appendix E.9 says what matters then: a flow is always read off its
//! potentials by (5), so that the error lands in its demands and never in the centrality.

use super::solution::Solution;
use crate::Result;
use crate::control::Control;
use crate::laplacian::Solver;
use crate::reduction::CostReduction;

/// The undirected projection of the network, in which the two arcs between a vertex and a hub are one edge.
pub(super) struct Circuit {
    solver: Solver,
    direct_arcs: usize,
    conductances: Vec<f64>,
    pub solves: u64,
    pub iterations: u64,
}

/// An electrical flow, the potentials that induce it, and how it congests the solution that it was made for.
#[derive(Clone, Debug, Default)]
pub(super) struct ElectricalFlow {
    /// φ. The next solve starts from them.
    pub potentials: Vec<f64>,
    pub flow: Vec<f64>,
    /// ρ of (15).
    pub congestion: Vec<f64>,
    /// ‖ρ‖ in the norms of (12).
    pub norm_2: f64,
    pub norm_4: f64,
    pub norm_max: f64,
    pub energy: f64,
}

impl Circuit {
    /// With `auxiliary`, the circuit is that of Ḡ, and serves only solutions that have auxiliary arcs.
    pub fn new(network: &CostReduction, auxiliary: bool, control: &Control) -> Result<Self> {
        let (direct_arcs, hub) = (network.direct_arcs(), network.hub() as u32);
        let last_hub = hub + u32::from(auxiliary);
        let mut tails = network.tails[..direct_arcs].to_vec();
        let mut heads = network.heads[..direct_arcs].to_vec();
        for centre in hub..=last_hub {
            tails.extend(0..hub);
            heads.resize(tails.len(), centre);
        }
        let solver = Solver::new(hub as usize + 2, &tails, &heads, control)?;
        Ok(Self { solver, direct_arcs, conductances: vec![0.0; tails.len()], solves: 0, iterations: 0 })
    }

    /// Makes `result` the electrical flow that meets `demand` up to a Euclidean `error`.
    pub fn route(
        &mut self,
        solution: &Solution,
        demand: &[f64],
        error: f64,
        result: &mut ElectricalFlow,
        control: &Control,
    ) -> Result<()> {
        let conductance = |arc: usize| solution.flow[arc] / solution.slack[arc];
        for (edge, total) in self.conductances.iter_mut().enumerate() {
            *total = match edge.checked_sub(self.direct_arcs) {
                None => conductance(edge),
                Some(pair) => conductance(edge + pair) + conductance(edge + pair + 1),
            };
        }
        self.solver.set_conductances(&self.conductances, control)?;

        let norm = demand.iter().map(|demand| demand * demand).sum::<f64>().sqrt();
        result.potentials.resize(demand.len(), 0.0);
        let report = self.solver.solve(demand, &mut result.potentials, (error / norm).min(0.1), control)?;
        self.solves += 1;
        self.iterations += report.iterations;
        result.induce(solution);
        Ok(())
    }
}

impl ElectricalFlow {
    /// Ohm's law, (5).
    fn induce(&mut self, solution: &Solution) {
        self.flow.resize(solution.flow.len(), 0.0);
        self.congestion.resize(solution.flow.len(), 0.0);
        let (mut squares, mut fourths, mut largest, mut energy) = (0.0, 0.0, 0.0f64, 0.0);
        for arc in solution.arcs() {
            let rise = self.potentials[solution.heads[arc] as usize] - self.potentials[solution.tails[arc] as usize];
            let relative = rise / solution.slack[arc];
            self.flow[arc] = relative * solution.flow[arc];
            self.congestion[arc] = relative.abs();
            let weighted = solution.measure[arc] * relative * relative;
            squares += weighted;
            fourths += weighted * relative * relative;
            largest = largest.max(relative.abs());
            energy += rise * self.flow[arc];
        }
        (self.norm_2, self.norm_4) = (f64::sqrt(squares), f64::sqrt(fourths).sqrt());
        (self.norm_max, self.energy) = (largest, energy);
    }
}
