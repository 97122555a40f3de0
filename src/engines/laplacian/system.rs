//! One graph's Laplacian under changing conductances, and the choice of its preconditioner.
//!
//! Neither preconditioner suits every graph. Approximate Cholesky needs few iterations anywhere, but is costly to make
//! on expanders, where the forest is enough; on meshes the forest needs hundreds of iterations. So [`ForestTrials`]
//! changes between them. On a large regular mesh, multigrid takes the place of both until it proves slow. So does an exact
//! factor, where one has been planned.

use super::cg::{LaplacianMatrix, SolveState, SolveVectors};
use super::cholesky::Cholesky;
use super::exact::{ExactFactor, Ordering};
use super::factor::{Factor, scale_for};
use super::multigrid::Multigrid;
use super::peeled::PeeledFactor;
use super::sets::DisjointSets;
use super::simd::{Lanes, lanes};
use super::{Branch, SpanningForest, Topology};
use crate::base::blocks::in_blocks;
use crate::base::control::{Control, split_mut};
use crate::policy::{CholeskyWork, ForestTrials};
use crate::{Error, Result};

/// Routing the residual along the forest alone may take this many times the energy that is allowed for the error.
const MOST_STRETCH: f64 = 100.0;
/// An approximate Cholesky factor, or so many cycles of the multigrid, may underrate a smooth error by about this factor.
const ESTIMATE_ERROR: f64 = 10.0;
const ESTIMATING_CYCLES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preconditioner {
    Forest,
    Cholesky,
    Multigrid,
    Exact,
    Peeled,
}

/// The matrix `Laplacian + diag(ground)`. Set the conductances, call [`LaplacianSystem::factor`], then solve.
pub struct LaplacianSystem {
    topology: Topology,
    /// Each edge's conductance, and then each vertex's conductance to the ground. All finite, none negative.
    pub conductance: Vec<f64>,
    factor: Factor,
    /// `None` until a factor is complete, as after an interrupt.
    kind: Option<Preconditioner>,
    forest: SpanningForest,
    cholesky: Option<Cholesky>,
    /// `None` unless it is the next factor's choice.
    multigrid: Option<Multigrid>,
    exact: Option<ExactFactor>,
    /// Of the present conductances only. Any later factor replaces it.
    peeled: Option<PeeledFactor>,
    /// The most work that an exact factor has been refused at.
    refused_work: f64,
    trials: ForestTrials,
    /// Iterations since the last factor.
    spent: usize,
    /// The work of the latest Cholesky factor, on its busiest thread.
    factoring_work: usize,
}

impl LaplacianSystem {
    pub fn new(topology: Topology) -> Self {
        Self {
            conductance: vec![0.0; topology.ends().len() + topology.n()],
            trials: ForestTrials::new(topology.size(), topology.mean_span),
            topology,
            factor: Factor::default(),
            kind: None,
            forest: SpanningForest::default(),
            cholesky: None,
            multigrid: None,
            exact: None,
            peeled: None,
            refused_work: 0.0,
            spent: 0,
            factoring_work: 0,
        }
    }

    pub fn topology(&self) -> &Topology {
        &self.topology
    }

    pub fn into_topology(self) -> Topology {
        self.topology
    }

    pub fn preconditioner(&self) -> Option<Preconditioner> {
        self.kind
    }

    pub(super) fn matrix(&self) -> LaplacianMatrix<'_> {
        let (conductance, ground) = self.conductance.split_at(self.topology.ends().len());
        LaplacianMatrix { topology: &self.topology, conductance, ground }
    }

    /// Makes all later factors exact, if one takes at most `most_work` multiplications. Returns whether they will be.
    pub fn plan_exact(&mut self, most_work: f64, control: &Control) -> Result<bool> {
        if self.exact.is_none() && most_work > self.refused_work {
            self.exact = ExactFactor::plan(&self.topology, Ordering::BySize, most_work, control)?;
            self.refused_work = most_work;
        }
        Ok(self.exact.is_some())
    }

    /// Factors exactly by peeling, if the core takes at most `most_work` multiplications. Returns whether it did.
    pub fn peel(&mut self, most_work: f64, control: &Control) -> Result<bool> {
        let peeled = match PeeledFactor::new(self.matrix(), most_work, control) {
            Err(Error::OutOfMemory(_)) | Ok(None) => return Ok(false),
            peeled => peeled?,
        };
        self.peeled = peeled;
        self.kind = Some(Preconditioner::Peeled);
        self.factor = Factor::default();
        self.cholesky = None;
        Ok(true)
    }

    /// Makes the multigrid the choice of later factors, until it proves slow.
    pub fn prefer_multigrid(&mut self) {
        self.multigrid = Some(Multigrid::default());
    }

    /// The exact factor of the present conductances, if one has been planned.
    pub(super) fn exact_factor(&mut self, control: &Control) -> Result<Option<&ExactFactor>> {
        if self.exact.is_some() && self.kind != Some(Preconditioner::Exact) {
            self.factor(control)?;
            self.trim();
        }
        Ok(self.exact.as_ref())
    }

    /// Chooses and builds a preconditioner for the present conductances.
    pub fn factor(&mut self, control: &Control) -> Result<()> {
        if let Some(exact) = &mut self.exact {
            let (conductance, ground) = self.conductance.split_at(self.topology.ends().len());
            (self.kind, self.factor, self.cholesky) = (None, Factor::default(), None);
            self.multigrid = None;
            self.peeled = None;
            exact.factor(conductance, ground, control)?;
            self.kind = Some(Preconditioner::Exact);
            return Ok(());
        }
        if self.multigrid.is_some() {
            return self.factor_as(Preconditioner::Multigrid, control);
        }
        if self.kind == Some(Preconditioner::Cholesky) {
            self.trials.measure(CholeskyWork {
                eliminated: self.factoring_work,
                swept: 2 * self.spent * self.factor.entries() / self.factor.threads,
                iterations: self.spent,
                for_each_iteration: (self.topology.ends().len() + 4 * self.topology.n()) / self.topology.parts().len()
                    + 1,
            });
        }
        let kind = if self.trials.takes_turn() { Preconditioner::Forest } else { Preconditioner::Cholesky };
        self.factor_as(kind, control)
    }

    /// Builds this kind of approximate factor, unless an exact one has been planned.
    pub fn factor_as(&mut self, kind: Preconditioner, control: &Control) -> Result<()> {
        if self.exact.is_some() {
            return self.factor(control);
        }
        let heaviest =
            |range: std::ops::Range<usize>| self.conductance[range].iter().map(|weight| weight.to_bits() as i64).max();
        let heaviest = control.map(control.ranges(self.conductance.len()), heaviest).into_iter().flatten().max();
        let heaviest = f64::from_bits(heaviest.unwrap_or(0).max(0) as u64);
        self.factor.scale = scale_for(heaviest);
        let multigrid = self.multigrid.take().filter(|_| kind == Preconditioner::Multigrid);
        (self.kind, self.spent) = (None, 0);
        self.peeled = None;
        let (conductance, ground) = self.conductance.split_at_mut(self.topology.ends().len());
        match kind {
            Preconditioner::Multigrid => {
                let matrix = LaplacianMatrix { topology: &self.topology, conductance, ground };
                self.multigrid = Some(Multigrid::new(matrix, heaviest, multigrid, control)?);
            }
            Preconditioner::Forest => {
                self.forest.factor(&self.topology, conductance, ground, &mut self.factor, control)?
            }
            _ => {
                let cholesky = match &mut self.cholesky {
                    Some(cholesky) => cholesky,
                    absent => absent.insert(Cholesky::new(&self.topology, control)?),
                };
                self.factoring_work =
                    cholesky.factor(&self.topology, conductance, ground, &mut self.factor, control)?;
            }
        }
        self.kind = Some(kind);
        Ok(())
    }

    /// Frees the buffers that only make the next factor quicker.
    pub fn trim(&mut self) {
        self.cholesky = None;
        self.exact.iter_mut().for_each(ExactFactor::trim);
        self.forest = SpanningForest::keeping(std::mem::take(&mut self.forest.branches));
    }

    /// Lets the next solve have the forest's whole budget, as the first after a factor does.
    pub fn renew_budget(&mut self) {
        self.spent = 0;
    }

    /// Adds to each vertex's `excess` the current that `potentials` bring it.
    pub fn add_inflow<const K: usize>(&self, potentials: &[Lanes<K>], excess: &mut [Lanes<K>], control: &Control) {
        let LaplacianMatrix { topology, conductance, ground } = self.matrix();
        control.map(split_mut(excess, topology.parts()).into_iter().enumerate(), |(part, excess)| {
            let own = topology.parts()[part].clone();
            for ((sum, potential), tie) in excess.iter_mut().zip(&potentials[own.clone()]).zip(&ground[own]) {
                *sum = lanes(|k| tie * potential[k] - sum[k]);
            }
            topology.add_product(part, conductance, potentials, excess);
            excess.as_flattened_mut().iter_mut().for_each(|sum| *sum = -*sum);
        });
    }

    /// Improves the potentials until each lane is `done`, or round-off stops it.
    pub fn solve<const K: usize>(
        &mut self,
        vectors: &mut SolveVectors<K>,
        done: &dyn Fn(usize, &SolveState) -> bool,
        control: &Control,
    ) -> Result<[SolveState; K]> {
        if self.kind.is_none() || self.exact.is_some() && self.kind != Some(Preconditioner::Exact) {
            self.factor_as(Preconditioner::Cholesky, control)?;
        }
        if let Some(energy) = self.solve_directly(&mut vectors.residual, control) {
            return Ok(vectors.take_exact_solution(energy));
        }
        let mut progress =
            [SolveState { by_forest: self.kind == Some(Preconditioner::Forest), ..SolveState::default() }; K];
        if let Some(multigrid) = &mut self.multigrid {
            let (conductance, ground) = self.conductance.split_at(self.topology.ends().len());
            let matrix = LaplacianMatrix { topology: &self.topology, conductance, ground };
            if vectors.iterate_flexibly(matrix, multigrid, &mut progress, done, control)?.is_ok() {
                return Ok(progress);
            }
            self.factor_as(Preconditioner::Cholesky, control)?;
        }
        let allowed = if self.kind == Some(Preconditioner::Forest) {
            self.trials.budget().saturating_sub(self.spent)
        } else {
            usize::MAX
        };
        let iterations = |progress: &[SolveState; K]| progress.iter().map(|lane| lane.iterations).max().unwrap_or(0);
        let mut before = 0;
        if vectors.iterate(
            self.matrix(),
            &self.factor,
            &mut progress,
            done,
            &|lane| lane.iterations >= allowed,
            control,
        )? {
            self.trials.back_off();
            before = iterations(&progress);
            self.factor_as(Preconditioner::Cholesky, control)?;
            progress.iter_mut().for_each(|lane| lane.by_forest = false);
            vectors.iterate(self.matrix(), &self.factor, &mut progress, done, &|_| false, control)?;
        }
        self.spent += iterations(&progress) - before;
        Ok(progress)
    }

    /// Improves the potentials until the energy of their error is about what `allowed` gives. Returns the iterations.
    ///
    /// The forest preconditioner underestimates an excess that is spread over a cluster of heavy edges and can leave it
    /// only by light ones. So with the forest, the solve goes on until routing the residual along it is cheap too.
    pub fn solve_to_energy(
        &mut self,
        vectors: &mut SolveVectors<1>,
        allowed: &dyn Fn(&SolveState) -> f64,
        control: &Control,
    ) -> Result<usize> {
        let [first] = self.solve(vectors, &|_, lane| lane.error_energy <= allowed(lane), control)?;
        let (allowed, mut estimate, mut iterations) = (allowed(&first), first.error_energy, first.iterations);
        while self.kind == Some(Preconditioner::Forest) {
            let LaplacianMatrix { conductance, ground, .. } = self.matrix();
            let excess = self.forest.routing_energy(conductance, ground, vectors.residual.as_flattened())
                / (MOST_STRETCH * allowed);
            if !(excess > 1.0 && estimate.is_normal()) {
                break;
            }
            let [next] = self.solve(
                vectors,
                &|_, lane| lane.error_energy <= if lane.by_forest { estimate / (2.0 * excess) } else { allowed },
                control,
            )?;
            (estimate, iterations) =
                (if next.iterations > 0 { next.error_energy } else { 0.0 }, iterations + next.iterations);
        }

        Ok(iterations)
    }

    /// About the largest potential that `supply` makes. With the forest, whose own estimate may be far too low, it is a bound.
    pub fn largest_potential(&mut self, mut supply: Vec<Lanes<1>>, control: &Control) -> Result<f64> {
        match self.kind {
            Some(Preconditioner::Forest) => {
                let LaplacianMatrix { conductance, ground, .. } = self.matrix();
                return Ok(self.forest.routing_drops(conductance, ground, supply.as_flattened()));
            }
            Some(Preconditioner::Multigrid) => {
                let mut vectors = SolveVectors::new(supply.len());
                vectors.residual = supply;
                self.solve(&mut vectors, &|_, lane| lane.iterations >= ESTIMATING_CYCLES, control)?;
                supply = vectors.potentials;
            }
            _ => self.precondition(&mut supply, control),
        }
        let largest = supply.as_flattened().iter().fold(0.0, |largest, potential| potential.abs().max(largest));
        Ok(ESTIMATE_ERROR * largest)
    }

    /// Replaces a supply by the factor's estimate of its potentials. The multigrid has no factor.
    pub fn precondition<const K: usize>(&self, vector: &mut [Lanes<K>], control: &Control) {
        if self.solve_directly(vector, control).is_none() {
            let mut scratch = vec![[0.0; K]; self.factor.scratch_len()];
            self.factor.forward(vector, &mut scratch, control);
            self.factor.backward(vector, &mut scratch, control);
        }
    }

    /// If the factor is exact, replaces a supply by its potentials, and returns their energy.
    pub(super) fn solve_directly<const K: usize>(
        &self,
        vector: &mut [Lanes<K>],
        control: &Control,
    ) -> Option<Lanes<K>> {
        match self.kind? {
            Preconditioner::Exact => Some(self.exact.as_ref()?.solve(vector, &mut Vec::new(), control)),
            _ => Some(self.peeled.as_ref()?.solve(vector, control)),
        }
    }

    /// Each vertex's component under the edges that conduct, and how many there are.
    pub fn components(&self, control: &Control) -> Result<(Vec<u32>, usize)> {
        let (ends, mut sets) = (self.topology.ends(), DisjointSets::new(self.topology.n()));
        if self.kind == Some(Preconditioner::Forest) {
            self.forest.branches.iter().rev().for_each(|branch| _ = sets.join([branch.child, branch.parent]));
        } else {
            in_blocks(ends.len(), control, |block| {
                block.filter(|&edge| self.conductance[edge] > 0.0).for_each(|edge| _ = sets.join(ends[edge]));
            })?;
        }
        Ok(sets.into_labels())
    }

    /// A heaviest spanning forest of the vertices, and `with_ground` of the ground.
    pub fn spanning_forest(&self, with_ground: bool, control: &Control) -> Result<Vec<Branch>> {
        let (conductance, ground) = self.conductance.split_at(self.topology.ends().len());
        let mut forest = SpanningForest::default();
        forest.span(&self.topology, conductance, with_ground.then_some(ground), control)?;
        Ok(forest.branches)
    }
}
