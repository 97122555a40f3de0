//! One long step: predict, centre, correct, advance. Symbols and equation numbers are those of the parent module.

use super::point::{Centring, LinearArc, PrimalDualPoint, Retirement, Standing, StepLengths, Values, Variable};
use super::program::LinearProgram;
use super::step_length::Speeds;
use crate::base::control::{Control, Stats, Step, split_mut};
use crate::engines::laplacian::{Branch, LaplacianSystem, SolveState, SolveVectors, Topology};
use crate::numbers::Amount;
use crate::{Error, Result};

/// The path is left to the exact finish after this many steps in a row without progress.
const PATIENCE: usize = 12;
/// A step makes progress if it cuts the lowest gap so far, or the imbalance `b − Bx`, to this fraction.
const PROGRESS: f64 = 0.9;
/// Once only this fraction of the first imbalance is left, cutting it further no longer counts as progress.
const MET: f64 = 1e-2;
const MOST_STEPS: usize = 300;
/// A gap below this fraction of the first is lost in round-off. One that has grown by the inverse has diverged.
const RESOLUTION: f64 = 1e-18;
/// Below this fraction, steps that make no progress are put down to round-off.
const NEAR_RESOLUTION: f64 = 1e-12;
const PREDICTOR_TOLERANCE: f64 = 0.1;
const CORRECTOR_TOLERANCE: f64 = 0.01;
/// The least `σ` of (12).
const LEAST_CENTRING: f64 = 1e-3;
/// The corrector takes this fraction of the longest step that (14) allows.
const STEP_SHARE: f64 = 0.99;
/// The cap on the fraction in (16): a flow, room or price may always fall to this fraction of its old value.
const KEPT_SHARE: f64 = 0.35;
/// The fraction in (17). A product far below `μ` would make the next steps short.
const LEAST_PRODUCT: f64 = 0.1;
/// A variable has settled if its reduced cost is this many times the last step's typical change of one.
const MARGIN: f64 = 8.0;
/// After a shorter step than this the potentials have further to go than the step shows, and nothing retires.
const LONG_ENOUGH: f64 = 0.6;
/// Regrouping the variables pays if this share of them retires.
const FEWEST_RETIRING: f64 = 0.25;
/// Once some have retired, each vertex is tied to the ground by this share of a retiring variable's conductance.
const TIE: f64 = 1e-4;

/// How bold the steps are.
#[derive(Clone, Copy)]
pub struct Stride {
    /// The mean square overshoot that (14) allows, in the primal and in the dual. At zero, no variable overshoots.
    pub overshoot: [f64; 2],
    /// A second-order term of (13) counts for at most this many times `μ`.
    pub largest_term: f64,
    /// A lift (21) costs at most this many times `μ′`.
    pub dearest_lift: f64,
    /// No step aims below this `μ`.
    pub least_mu: f64,
}

impl Stride {
    pub const fn with_overshoot(overshoot: f64) -> Self {
        Self { overshoot: [overshoot; 2], largest_term: f64::INFINITY, dearest_lift: 0.0, least_mu: 0.0 }
    }
}

/// One run along the central path of one program.
pub struct LongStepPath<'a, V: Variable> {
    pub point: PrimalDualPoint<V>,
    /// `y`, for each vertex but the ground.
    pub potentials: Vec<f64>,
    /// The sum of all products `x·z` and `w·s`: the duality gap, once the point is feasible.
    pub gap: f64,
    pub stride: Stride,
    supply: Vec<f64>,
    system: LaplacianSystem,
    vectors: SolveVectors<1>,
    /// By wire, the flow whose net outflow comes off the right-hand side of (10). Between steps it is `x − g·r`.
    flow: Vec<f64>,
    /// By wire, `BᵀΔy` of the latest solve.
    tension: Vec<f64>,
    first_gap: f64,
    lowest_gap: f64,
    steps: usize,
    /// The steps since the last one that made progress.
    idle_steps: usize,
    /// The product of all the `1 − α`: the fraction of the first imbalance that is left, if overshoot is ignored.
    unmet_share: f64,
    /// The lesser of the last step's `α` and `β`.
    shorter_length: f64,
    /// Whether any variable has ever retired. They may all have had to return.
    has_regrouped: bool,
    pub control: &'a Control<'a>,
}

impl<'a, V: Variable> LongStepPath<'a, V> {
    /// There must be a variable. The point's reduced costs must be those of the `potentials`.
    pub fn new(
        topology: Topology,
        mut point: PrimalDualPoint<V>,
        supply: Vec<f64>,
        potentials: Vec<f64>,
        control: &'a Control<'a>,
    ) -> Result<Self> {
        control.check()?;
        let (n, mut system) = (topology.n(), LaplacianSystem::new(topology));
        let (mut flow, tension) = (vec![0.0; system.conductance.len()], vec![0.0; system.conductance.len()]);
        let gap = point.advance(None, &tension, &mut system.conductance, &mut flow, control);
        Ok(Self {
            point,
            potentials,
            gap,
            stride: Stride::with_overshoot(0.0),
            supply,
            system,
            vectors: SolveVectors::new(n),
            flow,
            tension,
            first_gap: gap,
            lowest_gap: f64::INFINITY,
            steps: 0,
            idle_steps: 0,
            unmet_share: 1.0,
            shorter_length: 0.0,
            has_regrouped: false,
            control,
        })
    }

    pub fn topology(&self) -> &Topology {
        self.system.topology()
    }

    /// Keeps the topology and frees the rest of the path.
    pub fn into_topology(self) -> Topology {
        self.system.into_topology()
    }

    /// Preconditions by multigrid if the topology suits it, until that proves slow.
    pub fn consider_multigrid(&mut self) {
        if self.topology().suits_multigrid() {
            self.system.prefer_multigrid();
        }
    }

    #[cfg(test)]
    pub fn conductances(&self) -> &[f64] {
        &self.system.conductance
    }

    /// `μ` of (3).
    pub fn mu(&self) -> f64 {
        self.gap / (2 * self.point.len.max(1)) as f64
    }

    /// Whether further steps are of no use, as when the problem is infeasible or round-off prevents progress.
    pub fn is_stalled(&self) -> bool {
        let sound = self.gap > RESOLUTION * self.first_gap && self.gap < self.first_gap / RESOLUTION;
        !sound || self.idle_steps >= PATIENCE || self.steps >= MOST_STEPS
    }

    /// Whether the digits of the potentials are used up, as beside a cost that is far above the others. Each further
    /// step would take a hundred times the iterations, and leave the finish no less to do.
    pub fn is_out_of_digits(&self) -> bool {
        self.idle_steps >= 2 && self.lowest_gap < NEAR_RESOLUTION * self.first_gap
    }

    fn has_retired(&self) -> bool {
        self.point.len < self.point.standings.len()
    }

    /// Whether the path has stopped making progress without the retired variables, and had better start again.
    pub fn misses_retired(&self) -> bool {
        self.has_regrouped && self.idle_steps >= 2
    }

    /// Whether the gap has stopped falling, as it does when the supplies cannot be met. Lifts may hold it up for a while.
    pub fn seems_infeasible(&self) -> bool {
        let patience = if self.stride.dearest_lift > 0.0 { 2 } else { 0 };
        self.idle_steps > patience || self.gap > 4.0 * self.lowest_gap
    }

    /// One step. `goal` is the gap at which the caller expects to stop, for the progress display.
    pub fn step(&mut self, goal: f64, stats: &mut Stats) -> Result<()> {
        let iterations_before = stats.cg_iterations;
        let lengths = self.step_unseen(stats)?;
        stats.steps += 1;
        let (step, iterations) = (stats.steps, stats.cg_iterations - iterations_before);
        self.control.record(stats, || Step {
            step,
            operation: "long step",
            progress: ((self.first_gap / self.lowest_gap).ln() / (self.first_gap / goal).ln().max(1.0)).clamp(0.0, 1.0),
            values: vec![
                ("mu", self.mu()),
                ("gap", self.gap),
                ("primal_step", lengths.primal),
                ("dual_step", lengths.dual),
                ("cg_iterations", iterations as f64),
            ],
        })
    }

    /// One step that is neither counted nor shown, though its solves are counted.
    pub fn step_unseen(&mut self, stats: &mut Stats) -> Result<StepLengths> {
        self.control.check()?;
        self.system.factor(self.control)?;
        let centring = self.predict(stats)?;
        self.control.check()?;
        let lengths = self.correct(centring, stats)?;
        self.control.check()?;
        self.advance(centring, lengths);
        Ok(lengths)
    }

    /// The longest `α` and `β` that (14) allows.
    fn longest(&self, speeds: [Speeds; 2]) -> [f64; 2] {
        let lengths = [0, 1].map(|side| speeds[side].longest_step(self.point.len as f64 * self.stride.overshoot[side]));
        if V::IS_CURVED { [lengths[0].min(lengths[1]); 2] } else { lengths }
    }

    /// Solves (10) for the predictor, and chooses the centring (12) by the gap (11) that it would reach.
    fn predict(&mut self, stats: &mut Stats) -> Result<Centring> {
        self.restart_solve();
        self.take_outflow_from_residual();
        self.solve(PREDICTOR_TOLERANCE, false, stats)?;
        let found = self.point.predict(&self.tension, self.control);
        let [primal, dual] = self.longest([found.primal, found.dual]);
        let reached = self.gap + found.terms[0] * primal + found.terms[1] * dual + found.terms[2] * primal * dual;
        let share = (reached / self.gap).clamp(0.0, 1.0).powi(2).max(LEAST_CENTRING);
        Ok(Centring {
            mu: (share * self.mu()).max(self.stride.least_mu.min(self.mu())),
            second_order: primal.min(dual),
            largest_term: self.stride.largest_term * self.mu(),
        })
    }

    /// Solves (10) for the corrector, and chooses its lengths (14) and its safeguards (16) and (17).
    fn correct(&mut self, centring: Centring, stats: &mut Stats) -> Result<StepLengths> {
        self.point.correction(centring, &mut self.flow, self.control);
        self.control.check()?;
        self.take_outflow_from_residual();
        self.solve(CORRECTOR_TOLERANCE, true, stats)?;
        let (primal, dual) = self.point.speeds(centring, &self.tension, self.control);
        let [primal, dual] = self.longest([primal, dual]).map(|longest| STEP_SHARE * longest);
        let length = (primal + dual) / 2.0;
        let mu = (1.0 - length) * self.mu() + length * centring.mu;
        Ok(StepLengths {
            primal,
            dual,
            dearest_lift: self.stride.dearest_lift * mu,
            keep: KEPT_SHARE.min(mu / self.mu()),
            least_product: mu * LEAST_PRODUCT,
        })
    }

    /// Takes the step (15), and notes whether it made progress.
    fn advance(&mut self, centring: Centring, lengths: StepLengths) {
        for (potential, [change]) in self.potentials.iter_mut().zip(&self.vectors.potentials) {
            *potential += lengths.dual * change;
        }
        let step = Some((centring, lengths));
        self.gap = self.point.advance(step, &self.tension, &mut self.system.conductance, &mut self.flow, self.control);
        self.steps += 1;
        // From a start that is too small, the gap grows at first while the imbalance falls. That is progress too.
        let nears_supplies = self.unmet_share > MET && lengths.primal > 1.0 - PROGRESS;
        let progressed = nears_supplies || self.gap < PROGRESS * self.lowest_gap;
        self.idle_steps = if progressed { 0 } else { self.idle_steps + 1 };
        self.shorter_length = lengths.primal.min(lengths.dual);
        self.unmet_share *= 1.0 - lengths.primal;
        self.lowest_gap = self.lowest_gap.min(self.gap);
    }

    /// Frees what only another step would need.
    pub fn end_steps(&mut self) {
        self.flow = Vec::new();
    }

    /// What each edge carries from its low end to its high end.
    pub fn net_flows(&self) -> Vec<f64> {
        let mut flows = vec![0.0; self.topology().ends().len()];
        self.point.flows(&mut flows, self.control);
        flows
    }

    /// Sets up `B diag(g) Bᵀ Δy = b − Bx`, whose electrical flow makes `x` meet the supplies. Returns a heaviest
    /// spanning forest, along which the caller can route what an inexact solve leaves unsent.
    pub fn start_conserving(&mut self) -> Result<Vec<Branch>> {
        // The next step needs `flow`, so `tension` serves as the buffer here.
        self.tension.fill(0.0);
        self.control.check()?;
        self.point.flows(&mut self.tension, self.control);
        self.control.check()?;
        self.restart_solve();
        self.system.topology().subtract_outflow(&self.tension, self.vectors.residual.as_flattened_mut(), self.control);
        self.control.check()?;
        self.tension.fill(0.0);
        if self.gap.is_finite() {
            self.system.factor(self.control)?;
        }
        self.system.trim();
        self.control.check()?;
        self.system.spanning_forest(!self.has_retired(), self.control)
    }

    /// Solves the system of [`Self::start_conserving`] to `tolerance`, going on from any earlier call. Returns
    /// `fix(variable, flow, room)` for each variable with that electrical flow added. The point does not move.
    pub fn conserve<T: bytemuck::Zeroable + Send>(
        &mut self,
        tolerance: f64,
        fix: impl Fn(usize, f64, f64) -> T + Sync,
        stats: &mut Stats,
    ) -> Result<Vec<T>> {
        if self.gap.is_finite() {
            match self.solve(tolerance, true, stats) {
                // A tight solve only spares the finish work. So if a stronger factor is refused, what it has reached will do.
                Err(Error::OutOfMemory(_)) => self.take_tension(),
                solved => solved?,
            }
        }
        self.control.check()?;
        self.point.map_shifted(&self.tension, fix, self.control)
    }

    /// Sets `Δy` to zero and the right-hand side to `b`.
    fn restart_solve(&mut self) {
        self.vectors.potentials.fill([0.0]);
        self.vectors.residual.as_flattened_mut().copy_from_slice(&self.supply);
    }

    fn take_outflow_from_residual(&mut self) {
        self.system.topology().subtract_outflow(&self.flow, self.vectors.residual.as_flattened_mut(), self.control);
    }

    /// Improves `Δy` until the energy of its error is `tolerance²` times a step's energy, which is about the gap, and
    /// fills `tension`. `sure` also checks the forest preconditioner's estimate of that error, which is worth its cost
    /// only for a flow that will be used.
    fn solve(&mut self, tolerance: f64, sure: bool, stats: &mut Stats) -> Result<()> {
        let (gap, vectors, control) = (self.gap, &mut self.vectors, self.control);
        let allowed = |lane: &SolveState| tolerance * tolerance * gap.max(lane.gained_energy * 1e-2);
        stats.cg_iterations += match sure {
            true => self.system.solve_to_energy(vectors, &allowed, control)?,
            false => self.system.solve(vectors, &|_, lane| lane.error_energy <= allowed(lane), control)?[0].iterations,
        } as u64;
        stats.laplacian_solves += 1;
        self.take_tension();
        Ok(())
    }

    fn take_tension(&mut self) {
        let (ends, change) = (self.system.topology().ends(), self.vectors.potentials.as_flattened());
        let (along_edges, to_ground) = self.tension.split_at_mut(ends.len());
        to_ground.copy_from_slice(change);
        let ranges = self.control.ranges(ends.len());
        self.control.map(ranges.iter().zip(split_mut(along_edges, &ranges)), |(range, tensions)| {
            for (tension, &[low, high]) in tensions.iter_mut().zip(&ends[range.clone()]) {
                *tension = change[low as usize] - change[high as usize];
            }
        });
    }
}

impl<'a> LongStepPath<'a, LinearArc> {
    /// Each variable starts at `flow(variable)`, or half its capacity if that is less, with prices that make its products
    /// at least `mu`. A start that is a little too large takes fewer steps than one that is too small.
    pub fn of_program<A: Amount>(
        topology: Topology,
        program: &LinearProgram<A>,
        flow: &(dyn Fn(usize) -> f64 + Sync),
        mu: f64,
        control: &'a Control<'a>,
    ) -> Result<Self> {
        control.check()?;
        let start = |variable: usize| {
            Values::inside(flow(variable), program.capacity[variable].to_f64(), [program.cost[variable], 0.0], mu)
        };
        let point = PrimalDualPoint::new(&program.wires, &start, control);
        let supply: Vec<f64> = program.supply.iter().map(|amount| amount.to_f64()).collect();
        Self::new(topology, point, supply, vec![0.0; program.supply.len()], control)
    }

    /// After a step, retires the variables that have settled if there are enough of them, and recalls those that have
    /// not after all. There must be no ground.
    pub fn retire<A: Amount>(&mut self, program: &LinearProgram<A>) -> Result<()> {
        let (mu, control) = (self.mu(), self.control);
        let (rule, share) =
            self.point.forecast(&self.tension, |typical| Retirement { margin: (MARGIN * typical).max(0.5), mu });
        let recalls = match self.has_retired() {
            true => rule.recalls(&self.point.standings, program, self.system.topology(), &self.potentials, control),
            false => Vec::new(),
        };
        let may_retire = self.shorter_length >= LONG_ENOUGH;
        if !(may_retire && share >= FEWEST_RETIRING) && recalls.is_empty() {
            return Ok(());
        }
        let recalled = |(variable, reduced_cost): (usize, f64)| {
            let (standing, capacity) = (self.point.standings[variable], program.capacity[variable].to_f64());
            (variable, program.wires[variable], rule.returning(standing, capacity, reduced_cost))
        };
        let recalled: Vec<_> = recalls.into_iter().map(recalled).collect();
        let retiring = Retirement { margin: if may_retire { rule.margin } else { f64::INFINITY }, ..rule };
        self.point.regroup(retiring, &self.tension, &recalled, control);
        self.has_regrouped = true;
        control.check()?;
        self.supply.iter_mut().zip(&program.supply).for_each(|(left, supply)| *left = supply.to_f64());
        for variable in (0..program.wires.len()).filter(|&variable| self.point.standings[variable] == Standing::Full) {
            let [tail, head] = program.wires[variable].ends(self.system.topology());
            self.supply[tail] -= program.capacity[variable].to_f64();
            self.supply[head] += program.capacity[variable].to_f64();
        }
        let edges = self.system.topology().ends().len();
        self.flow.fill(0.0);
        self.system.conductance[..edges].fill(0.0);
        // A set of vertices whose arcs have all retired would float.
        self.system.conductance[edges..].fill(TIE * mu / (rule.margin * rule.margin));
        self.gap = self.point.advance(None, &self.tension, &mut self.system.conductance, &mut self.flow, control);
        self.lowest_gap = self.lowest_gap.min(self.gap);
        control.check()
    }
}
