//! The kernels that no public call runs alone, for `cargo bench`. Nothing here is promised to last.

use crate::Result;
use crate::base::control::Control;
use crate::engines::cost;
use crate::engines::flow::{InnerArcs, Layout};
use crate::engines::laplacian::{LaplacianSystem, Preconditioner, Renumbering, SolveVectors};
use crate::graph::Graph;
use crate::policy::{self, CostSearch};
use crate::scale::CostProblem;

/// Builds the adjacency that a flow would, for capacities of 1.
pub fn build_adjacency(graph: &Graph, control: &Control) -> Result<()> {
    let arcs = InnerArcs::without_terminals(graph.n(), graph.tails(), graph.heads());
    let shares_slots = policy::shares_slots(arcs.n, arcs.tails, arcs.heads);
    Layout::new(arcs, |_| (1, 0), shares_slots, vec![0; graph.n()], control).map(drop)
}

/// A graph's Laplacian with unit conductances, and the vectors of one solve.
pub struct Laplacian {
    system: LaplacianSystem,
    vectors: SolveVectors<1>,
}

impl Laplacian {
    /// Renumbers the graph. With `is_exact`, it also plans the exact factor.
    pub fn new(graph: &Graph, is_exact: bool, control: &Control) -> Result<Self> {
        let (renumbering, topology) = Renumbering::new(graph.n(), graph.tails(), graph.heads(), control)?;
        let edges = topology.ends().len();
        let mut system = LaplacianSystem::new(topology);
        renumbering.sum_by_edge(|_| 1.0, &mut system.conductance[..edges], control);
        system.plan_exact(if is_exact { f64::MAX } else { 0.0 }, control)?;
        Ok(Self { system, vectors: SolveVectors::new(graph.n()) })
    }

    /// One product with the matrix.
    pub fn multiply(&mut self, control: &Control) {
        self.system.add_inflow(&self.vectors.potentials, &mut self.vectors.residual, control);
    }

    /// Makes the exact factor if it was planned, and otherwise the approximate one. Returns whether it is exact.
    pub fn factor(&mut self, control: &Control) -> Result<bool> {
        self.system.factor_as(Preconditioner::Cholesky, control)?;
        Ok(self.system.preconditioner() == Some(Preconditioner::Exact))
    }

    /// Builds the multigrid, which later solves then use.
    pub fn build_multigrid(&mut self, control: &Control) -> Result<()> {
        self.system.factor_as(Preconditioner::Multigrid, control)
    }

    /// Sends a unit from the first vertex to the last, to a residual of 10⁻⁸. Returns the iterations.
    pub fn solve(&mut self, control: &Control) -> Result<usize> {
        let SolveVectors { potentials, residual, .. } = &mut self.vectors;
        potentials.fill([0.0]);
        residual.fill([0.0]);
        residual[0] = [1.0];
        residual[potentials.len() - 1] = [-1.0];
        let [state] = self.system.solve(&mut self.vectors, &|_, state| state.residual_square <= 2e-16, control)?;
        Ok(state.iterations)
    }
}

/// Cost scaling, which the policy takes only for networks that are too large to time often.
pub fn cost_scaling(graph: &Graph, [capacity, cost, supply]: [&[i64]; 3], control: &Control) -> Result<()> {
    let problem = CostProblem { tails: graph.tails(), heads: graph.heads(), capacity, cost, supply };
    cost::run(CostSearch::CostScaling, problem, control).map(drop)
}
