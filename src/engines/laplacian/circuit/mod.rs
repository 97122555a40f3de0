//! A caller's resistor network, factored once: shorts contracted, components found, and solves that
//! are judged by their true residual.

mod dipoles;
mod resistances;
mod wide;

pub use self::dipoles::Dipole;
use self::wide::{FAINT, has_faint_link};
use super::potentials::{Digits, RefinedPotentials};
use super::sets::DisjointSets;
use super::simd::{Lanes, add, dot, lanes, largest_in_lanes, total_of};
use super::{Branch, LaplacianSystem, Preconditioner, Renumbering, SolveState, SolveVectors};
use crate::base::control::{Control, Stats};
use crate::numbers::Precision;
use crate::numbers::round_off::Imbalance;
use crate::numbers::sums::CompensatedSum;
use crate::policy::{self, FactorPlan};
use crate::{Error, Result};

/// Refinement goes on while each round cuts the residual by at least this factor.
const LEAST_GAIN: f64 = 2.0;
/// One round's iteration cannot be trusted to cut the residual by more than this.
const DEEPEST_CUT: f64 = 1e-14;

pub struct Circuit {
    /// The system's vertex for each of the caller's. Vertices joined by a short share one.
    node: Vec<u32>,
    system: LaplacianSystem,
    /// The system's conductances are the caller's times this power of two, so that squares cannot overflow.
    scale: f64,
    component: Vec<u32>,
    /// For each component, one over the number of the caller's vertices in it; zero if it is grounded.
    per_vertex: Vec<f64>,
    /// Whether solves are made in exact sums.
    is_wide: bool,
    /// Whether some connection rests on a conductance that is lost beside the heaviest.
    has_faint_link: bool,
    /// A heaviest spanning forest, once a solve has needed one.
    forest: Vec<Branch>,
    /// The solves that have been announced so far.
    expected: usize,
}

/// The power of two that takes `largest` to about one.
pub(super) fn normaliser(largest: f64) -> f64 {
    if largest > 0.0 { 2f64.powi((-largest.log2().floor() as i32).clamp(-1022, 1022)) } else { 1.0 }
}

/// Returns whether the plan allows an exact factor, of either kind.
fn factor_exactly(system: &mut LaplacianSystem, plan: FactorPlan, control: &Control) -> Result<bool> {
    let size = system.topology().size();
    let is_thin = system.topology().is_thin();
    if (plan.wants_fronts || !is_thin) && system.plan_exact(plan.most_work, control)? {
        return Ok(system.exact_factor(control)?.is_some());
    }
    let at_once = if system.topology().peels_at_once() { policy::work_of_iterating(size, 1) } else { 0.0 };
    let most_work = plan.most_work.max(at_once);
    Ok(is_thin && most_work > 0.0 && system.peel(most_work, control)?)
}

impl Circuit {
    /// Conductances are zero or more; infinity is a short. `ground` is empty, or finite and one for each vertex.
    pub fn new(
        n: usize,
        tails: &[u32],
        heads: &[u32],
        conductance: &[f64],
        ground: &[f64],
        plan: FactorPlan,
        control: &Control,
    ) -> Result<Self> {
        let largest =
            |weights: &[f64]| weights.iter().fold(0.0, |most, &weight| if weight > most { weight } else { most });
        let mut heaviest = largest(conductance);
        let (renumbering, topology, class) = if heaviest.is_finite() {
            let (renumbering, topology) = Renumbering::new(n, tails, heads, control)?;
            (renumbering, topology, (0..n as u32).collect())
        } else {
            heaviest = conductance.iter().copied().filter(|weight| weight.is_finite()).fold(0.0, f64::max);
            let mut shorted = DisjointSets::new(n);
            for arc in (0..tails.len()).filter(|&arc| conductance[arc].is_infinite()) {
                shorted.join([tails[arc], heads[arc]]);
            }
            let (class, count) = shorted.into_labels();
            let [tails, heads] =
                [tails, heads].map(|ends| ends.iter().map(|&end| class[end as usize]).collect::<Vec<_>>());
            let (renumbering, topology) = Renumbering::new(count, &tails, &heads, control)?;
            (renumbering, topology, class)
        };
        let node: Vec<u32> = class.into_iter().map(|class| renumbering.position(class as usize) as u32).collect();
        control.check()?;
        let scale = normaliser(heaviest.max(largest(ground)));
        let mut system = LaplacianSystem::new(topology);
        let edges = system.topology().ends().len();
        renumbering.sum_by_edge(|arc| conductance[arc] * scale, &mut system.conductance[..edges], control);
        drop(renumbering);
        control.check()?;
        node.iter().zip(ground).for_each(|(&node, ground)| system.conductance[edges + node as usize] += ground * scale);

        let size = system.topology().size();
        let has_faint_link = has_faint_link(&system, control)?;
        let is_wide = has_faint_link && system.plan_exact(policy::exact_work_if_wide(size), control)?;
        if is_wide || !factor_exactly(&mut system, plan, control)? {
            if system.topology().suits_multigrid() && policy::is_smooth_for_multigrid(&system.conductance[..edges]) {
                system.prefer_multigrid();
            }
            system.factor(control)?;
        }
        system.trim();
        let (component, count) = system.components(control)?;
        let mut per_vertex = vec![0.0; count];
        for run in node.chunk_by(|&a, &b| count == 1 || component[a as usize] == component[b as usize]) {
            per_vertex[component[run[0] as usize] as usize] += run.len() as f64;
        }
        per_vertex.iter_mut().for_each(|size| *size = size.recip());
        for (&node, _) in node.iter().zip(ground).filter(|&(_, &ground)| ground > 0.0) {
            per_vertex[component[node as usize] as usize] = 0.0;
        }
        Ok(Self {
            node,
            system,
            scale,
            component,
            per_vertex,
            is_wide,
            has_faint_link,
            forest: Vec::new(),
            expected: 0,
        })
    }

    /// Announces more `solves`, and changes to an exact factor if that pays for all so far.
    pub fn expect(&mut self, solves: usize, control: &Control) -> Result<()> {
        let before = self.expected;
        self.expected = before.saturating_add(solves);
        if policy::reconsiders_factor(before, self.expected) && !self.is_exact() {
            let plan = FactorPlan::for_solves(self.system.topology().size(), self.expected);
            factor_exactly(&mut self.system, plan, control)?;
        }
        Ok(())
    }

    /// Whether one pass of the factor is a solve.
    pub fn is_exact(&self) -> bool {
        matches!(self.system.preconditioner(), Some(Preconditioner::Exact | Preconditioner::Peeled))
    }

    /// Whether the factor gives resistances without solves.
    pub fn has_fronts(&self) -> bool {
        self.system.preconditioner() == Some(Preconditioner::Exact)
    }

    /// Whether a path leads from `vertex` to the ground.
    pub fn is_grounded(&self, vertex: usize) -> bool {
        self.per_vertex[self.component_of(vertex)] == 0.0
    }

    /// The potentials of these amounts at vertices, by one pass of the exact factor, with no check.
    pub fn sweep<const K: usize>(
        &self,
        supplies: impl Iterator<Item = (u32, Lanes<K>)>,
        control: &Control,
    ) -> RefinedPotentials<'_, K> {
        let mut high = vec![[0.0; K]; self.component.len()];
        for (vertex, amount) in supplies {
            let sum = &mut high[self.node[vertex as usize] as usize];
            *sum = lanes(|k| sum[k] + amount[k] * self.scale);
        }
        self.system.precondition(&mut high, control);
        RefinedPotentials { node: &self.node, digits: Digits::rounded(high), unit: [1.0; K] }
    }

    /// The 2-norm of a supply, where vertices that shorts join count as one.
    pub fn norm(&self, supply: &[f64]) -> f64 {
        let factor = normaliser(supply.iter().fold(0.0, |largest, amount| amount.abs().max(largest)));
        let gathered = self.gather(supply.as_chunks::<1>().0, &vec![[0.0]; self.per_vertex.len()], [factor]);
        dot(&gathered, &gathered)[0].sqrt() / factor
    }

    /// About the largest potential that a balanced `supply` makes, without a full solve.
    pub fn largest_potential(&mut self, supply: &[f64], control: &Control) -> Result<f64> {
        let (admitted, [unit]) = self.admit(supply.as_chunks::<1>().0);
        Ok(self.system.largest_potential(admitted, control)? * unit)
    }

    /// The conductance below which a link may be too faint for a solve to see, if a connection rests on such a one.
    pub fn unseen_below(&self) -> Option<f64> {
        (self.has_faint_link && !self.is_wide).then(|| FAINT / self.scale)
    }

    pub fn is_wide(&self) -> bool {
        self.is_wide
    }

    pub fn n(&self) -> usize {
        self.node.len()
    }

    /// The most that a solve of so many `lanes` allocates, apart from a new factor.
    pub fn bytes_to_solve(&self, lanes: usize) -> usize {
        12 * size_of::<f64>() * lanes * self.n()
    }

    pub fn connects(&self, a: u32, b: u32) -> bool {
        self.component_of(a as usize) == self.component_of(b as usize)
    }

    #[inline]
    pub fn component_of(&self, vertex: usize) -> usize {
        if self.per_vertex.len() == 1 { 0 } else { self.component[self.node[vertex] as usize] as usize }
    }

    /// The mean of `value` over each component's vertices; zero for a grounded one.
    fn means<const K: usize>(&self, value: impl Fn(usize) -> Lanes<K>) -> Vec<Lanes<K>> {
        let mut sums = vec![[0.0; K]; self.per_vertex.len()];
        if let [sum] = &mut sums[..] {
            *sum = total_of(self.n(), value);
        } else {
            (0..self.n()).for_each(|vertex| {
                sums[self.component_of(vertex)] = add(sums[self.component_of(vertex)], value(vertex))
            });
        }
        sums.iter().zip(&self.per_vertex).map(|(sum, share)| lanes(|k| sum[k] * share)).collect()
    }

    /// Takes each floating component's mean from `supply`.
    pub fn balance<const K: usize>(&self, supply: &mut [Lanes<K>]) {
        // The second pass takes out the round-off of the first, which may be all that is left.
        for _ in 0..2 {
            let means = self.means(|vertex| supply[vertex]);
            for (vertex, amount) in supply.iter_mut().enumerate() {
                *amount = lanes(|k| amount[k] - means[self.component_of(vertex)][k]);
            }
        }
    }

    fn centre<const K: usize>(&self, potentials: &mut [Lanes<K>]) {
        if let [share] = self.per_vertex[..]
            && potentials.len() == self.n()
        {
            let mean = total_of(potentials.len(), |node| potentials[node]).map(|sum| sum * share);
            return potentials.iter_mut().for_each(|potential| *potential = lanes(|k| potential[k] - mean[k]));
        }
        let means = self.means(|vertex| potentials[self.node[vertex] as usize]);
        for (potential, &component) in potentials.iter_mut().zip(&self.component) {
            *potential = lanes(|k| potential[k] - means[component as usize][k]);
        }
    }

    /// The supply on the system's vertices, less each component's mean, times `factor`.
    fn gather<const K: usize>(&self, supply: &[Lanes<K>], means: &[Lanes<K>], factor: Lanes<K>) -> Vec<Lanes<K>> {
        let mut gathered = vec![[0.0; K]; self.component.len()];
        let mut take = |node: u32, supply: &Lanes<K>, mean: Lanes<K>| {
            let sum = &mut gathered[node as usize];
            *sum = lanes(|k| sum[k] + (supply[k] * factor[k] - mean[k]));
        };
        let supplies = self.node.iter().zip(supply);
        match *means {
            [mean] => supplies.for_each(|(&node, supply)| take(node, supply, mean)),
            _ => supplies.for_each(|(&node, supply)| take(node, supply, means[self.component[node as usize] as usize])),
        }
        gathered
    }

    /// Fails unless each floating component's supplies sum to zero, up to the round-off that a solve spreads over it.
    pub fn require_balanced(&self, supply: impl Iterator<Item = f64>, precision: Precision) -> Result<()> {
        let mut sums = vec![(CompensatedSum::default(), Imbalance::default()); self.per_vertex.len()];
        let mut size = 0.0;
        // The sums of one component stay in registers until another's turn comes.
        let mut current = (0, Default::default());
        for (vertex, amount) in supply.enumerate().filter(|&(_, amount)| amount != 0.0) {
            let component = self.component_of(vertex);
            if component != current.0 {
                sums[current.0] = current.1;
                current = (component, sums[component]);
            }
            let (sum, imbalance) = &mut current.1;
            sum.add(amount);
            imbalance.add(amount, precision);
            size += amount.abs();
        }
        sums.get_mut(current.0).into_iter().for_each(|last| *last = current.1);
        for (component, (sum, imbalance)) in sums.into_iter().enumerate() {
            if self.per_vertex[component] > 0.0 && sum.value().abs() > imbalance.tolerance_among(size, precision) {
                let vertices = (0..self.n() as u32).filter(|&vertex| self.component_of(vertex as usize) == component);
                let template = format!("supply sums to {:?}, not zero, in the component of {{vertices}}", sum.value());
                return Err(Error::Infeasible { template, vertices: vertices.collect() });
            }
        }
        Ok(())
    }

    /// The supply brought to a size of about one and gathered, and what turns its potentials into the caller's.
    fn admit<const K: usize>(&self, supply: &[Lanes<K>]) -> (Vec<Lanes<K>>, Lanes<K>) {
        let factor = largest_in_lanes(supply).map(normaliser);
        let means: Vec<Lanes<K>> = self.means(|vertex| lanes(|k| supply[vertex][k] * factor[k]));
        (self.gather(supply, &means, factor), factor.map(|factor| self.scale / factor))
    }

    /// Potentials of mean zero in each floating component, whose residual is at most `tolerance` of the finite `supply`.
    pub fn solve<const K: usize>(
        &mut self,
        supply: &[Lanes<K>],
        tolerance: f64,
        control: &Control,
        stats: &mut Stats,
    ) -> Result<RefinedPotentials<'_, K>> {
        let (admitted, unit) = self.admit(supply);
        let refined = if self.is_wide { None } else { Some(self.refine(&admitted, tolerance, control, stats)) };
        let most_work = policy::exact_work_if_wide(self.system.topology().size());
        let digits = match refined {
            Some(Err(Error::Convergence { .. })) | None if self.system.plan_exact(most_work, control)? => {
                stats.laplacian_solves += K as u64;
                self.solve_widely(supply, unit.map(|unit| self.scale / unit), tolerance, control)?
            }
            refined => refined.expect("a wide circuit has its plan")?,
        };
        Ok(RefinedPotentials { node: &self.node, digits, unit })
    }

    /// Solves for what is left, again and again, until the true residual is within `tolerance`.
    fn refine<const K: usize>(
        &mut self,
        supply: &[Lanes<K>],
        tolerance: f64,
        control: &Control,
        stats: &mut Stats,
    ) -> Result<Digits<K>> {
        let square = dot(supply, supply);
        let mut digits = Digits::default();
        let mut residual = supply.to_vec();
        let (mut left, mut worst) = (square, f64::INFINITY);
        loop {
            // A little is kept in hand for what the true residual differs by.
            let goal: Lanes<K> =
                lanes(|k| (0.9 * tolerance * tolerance * square[k]).max(DEEPEST_CUT * DEEPEST_CUT * left[k]));
            let mut change = self.correction(residual, goal, control, stats)?;
            self.centre(&mut change);
            digits.accumulate(&mut change);
            residual = supply.to_vec();
            for part in [&digits.high, &digits.low].into_iter().filter(|part| !part.is_empty()) {
                self.system.add_inflow(part, &mut residual, control);
            }
            left = dot(&residual, &residual);
            let share = worst_residual(left, square);
            if share <= tolerance {
                return Ok(digits);
            }
            if share * LEAST_GAIN >= worst && !self.insist_on_cholesky(control)? {
                return Err(Error::Convergence { residual: share.min(worst), tolerance });
            }
            worst = share;
        }
    }

    /// The potentials of what is `left`. Iterating goes on until the residual's square is at its `goal`.
    fn correction<const K: usize>(
        &mut self,
        mut left: Vec<Lanes<K>>,
        goal: Lanes<K>,
        control: &Control,
        stats: &mut Stats,
    ) -> Result<Vec<Lanes<K>>> {
        if let Some(energy) = self.system.solve_directly(&mut left, control) {
            stats.laplacian_solves += energy.iter().filter(|&&energy| energy > 0.0).count() as u64;
            return control.check().map(|()| left);
        }
        let mut vectors = SolveVectors::new(left.len());
        vectors.residual = left;
        self.iterate(&mut vectors, &|k, lane| lane.residual_square <= goal[k], control, stats)?;
        Ok(vectors.potentials)
    }

    /// Potentials whose error has about `error_energy`, in the caller's units, or less.
    pub fn solve_roughly<const K: usize>(
        &mut self,
        supply: &[Lanes<K>],
        error_energy: f64,
        control: &Control,
        stats: &mut Stats,
    ) -> Result<RefinedPotentials<'_, K>> {
        // The forest can underrate an error's energy by any factor.
        self.insist_on_cholesky(control)?;
        let (supply, unit) = self.admit(supply);
        let mut vectors = SolveVectors::new(supply.len());
        vectors.residual = supply;
        let goal: Lanes<K> = unit.map(|unit| error_energy * (self.scale / unit) / unit);
        let progress = self.iterate(&mut vectors, &|k, lane| lane.error_energy <= goal[k], control, stats)?;
        match (0..K).find(|&k| progress[k].error_energy.is_nan() || progress[k].error_energy > goal[k]) {
            None => Ok(RefinedPotentials { node: &self.node, digits: Digits::rounded(vectors.potentials), unit }),
            Some(k) => {
                let relative = |energy: f64| (energy / progress[k].gained_energy).sqrt();
                Err(Error::Convergence { residual: relative(progress[k].error_energy), tolerance: relative(goal[k]) })
            }
        }
    }

    /// The Cholesky factor's estimate of the potentials: a fixed, symmetric, positive semidefinite map.
    pub fn precondition(&mut self, supply: &[Lanes<1>], control: &Control) -> Result<RefinedPotentials<'_, 1>> {
        self.insist_on_cholesky(control)?;
        let mut high = self.gather(supply, &self.means(|vertex| supply[vertex]), [1.0]);
        self.system.precondition(&mut high, control);
        self.centre(&mut high);
        Ok(RefinedPotentials { node: &self.node, digits: Digits::rounded(high), unit: [self.scale] })
    }

    /// Returns whether that changed the factor.
    pub fn insist_on_cholesky(&mut self, control: &Control) -> Result<bool> {
        let changes =
            matches!(self.system.preconditioner(), None | Some(Preconditioner::Forest | Preconditioner::Multigrid));
        if changes {
            self.system.factor_as(Preconditioner::Cholesky, control)?;
        }
        Ok(changes)
    }

    fn iterate<const K: usize>(
        &mut self,
        vectors: &mut SolveVectors<K>,
        done: &dyn Fn(usize, &SolveState) -> bool,
        control: &Control,
        stats: &mut Stats,
    ) -> Result<[SolveState; K]> {
        self.system.renew_budget();
        let progress = self.system.solve(vectors, done, control)?;
        self.system.trim();
        stats.laplacian_solves += progress.iter().filter(|lane| lane.iterations > 0).count() as u64;
        stats.cg_iterations += progress.iter().map(|lane| lane.iterations as u64).sum::<u64>();
        Ok(progress)
    }
}

/// The largest of the lanes' relative residuals, from the squares of what is `left` and of the `supply`.
fn worst_residual<const K: usize>(left: Lanes<K>, supply: Lanes<K>) -> f64 {
    let relative = (0..K).filter(|&k| supply[k] > 0.0).map(|k| (left[k] / supply[k]).sqrt());
    relative.map(|residual| if residual.is_nan() { f64::INFINITY } else { residual }).fold(0.0, f64::max)
}
