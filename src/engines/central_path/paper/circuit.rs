//! Electrical flows with the resistances s/f of (14), from the shared Laplacian solver.
//!
//! Solves are inexact. As in appendix E.9, a flow is always computed from its potentials by Ohm's law (5), so the error
//! shows as unmet demand and never harms the centrality.

use super::precondition::auxiliary_ends;
use super::solution::CentredSolution;
use crate::Result;
use crate::base::control::Control;
use crate::engines::laplacian::{LaplacianSystem, Renumbering, SolveState, SolveVectors};
use crate::engines::reduction::CostReduction;

/// Steps are so short that one preconditioner serves many. It is renewed once the factors by which conductances have
/// changed, and 1, span more than this ratio. That bounds the loss in condition number.
const LARGEST_DRIFT: f64 = 2.0;

/// The network with its directions ignored, as a Laplacian system.
pub(super) struct Projection {
    renumbering: Renumbering,
    system: LaplacianSystem,
    vectors: SolveVectors<1>,
    /// Each edge's resistance when the preconditioner was made. Empty before the first one.
    factored: Vec<f64>,
    pub solves: u64,
    pub iterations: u64,
}

/// When a solve may stop.
#[derive(Clone, Copy)]
pub(super) enum SolveGoal {
    /// When the flow that would correct the error has at most this energy, as in Theorem 2.3.
    Energy(f64),
    /// When the unmet demand has at most this Euclidean norm.
    Demand(f64),
}

/// An electrical flow, its potentials, and its congestion: its size on each arc relative to the solution's flow.
#[derive(Clone, Debug, Default)]
pub(super) struct Currents {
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

impl Projection {
    /// With `auxiliary`, this is the projection of Ḡ, and serves only solutions that have the auxiliary arcs.
    pub fn new(network: &CostReduction, auxiliary: bool, control: &Control) -> Result<Self> {
        control.check()?;
        let mut ends = (network.tails.clone(), network.heads.clone());
        ends.extend((0..network.hub()).filter(|_| auxiliary).flat_map(|vertex| auxiliary_ends(network, vertex)));
        let n = network.demand.len() + 1;
        control.check()?;
        let (renumbering, topology) = Renumbering::new(n, &ends.0, &ends.1, control)?;
        let (system, vectors) = (LaplacianSystem::new(topology), SolveVectors::new(n));
        Ok(Self { renumbering, system, vectors, factored: Vec::new(), solves: 0, iterations: 0 })
    }

    /// Makes `result` the electrical flow that meets `demand`, starting from its potentials.
    pub fn route(
        &mut self,
        solution: &CentredSolution,
        demand: &[f64],
        accuracy: SolveGoal,
        result: &mut Currents,
        control: &Control,
    ) -> Result<()> {
        control.check()?;
        self.set_resistances(solution, control)?;
        control.check()?;
        result.potentials.resize(demand.len(), 0.0);
        for (vertex, (&demand, &potential)) in demand.iter().zip(&result.potentials).enumerate() {
            let place = self.renumbering.position(vertex);
            (self.vectors.residual[place], self.vectors.potentials[place]) = ([demand], [potential]);
        }
        self.system.add_inflow(&self.vectors.potentials, &mut self.vectors.residual, control);
        let [progress] = self.system.solve(&mut self.vectors, &|_, progress| accuracy.is_met(progress), control)?;
        self.solves += 1;
        self.iterations += progress.iterations as u64;
        for (vertex, potential) in result.potentials.iter_mut().enumerate() {
            [*potential] = self.vectors.potentials[self.renumbering.position(vertex)];
        }
        result.induce(solution);
        control.check()
    }

    /// Takes the conductances f/s from `solution`, and renews the preconditioner if they have drifted too far.
    fn set_resistances(&mut self, solution: &CentredSolution, control: &Control) -> Result<()> {
        let edges = self.system.topology().ends().len();
        let conductance = &mut self.system.conductance[..edges];
        self.renumbering.sum_by_edge(|arc| solution.flow[arc] / solution.slack[arc], conductance, control);
        let growth = conductance.iter().zip(&self.factored).map(|(conductance, resistance)| conductance * resistance);
        let (least, most) = growth.fold((1.0f64, 1.0f64), |(least, most), by| (least.min(by), most.max(by)));
        if self.factored.is_empty() || most > LARGEST_DRIFT * least {
            self.factored = conductance.iter().map(|conductance| conductance.recip()).collect();
            self.system.factor(control)?;
        }
        Ok(())
    }
}

impl SolveGoal {
    fn is_met(self, progress: &SolveState) -> bool {
        // Round-off keeps the demands from summing to exactly zero, and no flow can meet that remainder.
        let exhausted = progress.error_energy <= 1e-30 * progress.gained_energy;
        match self {
            Self::Energy(energy) => progress.error_energy <= energy,
            Self::Demand(norm) => progress.residual_square <= norm * norm || exhausted,
        }
    }
}

impl Currents {
    /// Computes the flow from the potentials by Ohm's law (5), and then its congestion, norms and energy.
    fn induce(&mut self, solution: &CentredSolution) {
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
