//! The step: predict, aim, correct, advance.

use super::knob;
use super::point::{Aim, Lengths, Point, Start};
use super::program::Program;
use crate::Result;
use crate::control::{Control, Stats, Step, split_mut};
use crate::graph::Amount;
use crate::laplacian::{Forest, Progress, System, Topology, Vectors};

/// The path is left to the exact finish after this many steps in a row without a new lowest gap.
const PATIENCE: usize = 12;
const MOST_STEPS: usize = 300;
/// Round-off hides any gap this much smaller than the first.
const RESOLUTION: f64 = 1e-18;

pub struct Path<'a> {
    pub point: Point,
    pub potentials: Vec<f64>,
    /// The sum of all products `x·z` and `w·s`: the duality gap, once the point is feasible.
    pub gap: f64,
    supply: Vec<f64>,
    system: System,
    vectors: Vectors<1>,
    /// By slot.
    flow: Vec<f64>,
    tension: Vec<f64>,
    first_gap: f64,
    lowest_gap: f64,
    steps: usize,
    steps_since_lowest: usize,
    control: &'a Control<'a>,
}

impl<'a> Path<'a> {
    /// `program` must have a variable. Each starts with `flow(variable)`, or half its capacity if that is
    /// less, and with prices that make its products about `mu`. The start is best a little too large.
    pub fn new<A: Amount>(
        topology: Topology,
        program: &Program<A>,
        flow: &(dyn Fn(usize) -> f64 + Sync),
        mu: f64,
        control: &'a Control<'a>,
    ) -> Self {
        let start = |variable: usize| {
            let (capacity, cost) = (program.capacity[variable].to_f64(), program.cost[variable]);
            let flow = flow(variable).min(capacity / 2.0);
            let room = capacity - flow;
            let (floor_price, ceiling_price) = (mu / flow + cost.max(0.0), mu / room + (-cost).max(0.0));
            Start { flow, room, floor_price, ceiling_price, reduced_cost: cost }
        };
        let mut point = Point::new(&program.slots, &start, control);
        let (n, mut system) = (topology.n(), System::new(topology));
        let (mut flow, tension) = (vec![0.0; system.conductance.len()], vec![0.0; system.conductance.len()]);
        let gap = point.advance(None, &tension, &mut system.conductance, &mut flow, control);
        Self {
            point,
            potentials: vec![0.0; n],
            gap,
            supply: program.supply.iter().map(|amount| amount.to_f64()).collect(),
            system,
            vectors: Vectors::new(n),
            flow,
            tension,
            first_gap: gap,
            lowest_gap: f64::INFINITY,
            steps: 0,
            steps_since_lowest: 0,
            control,
        }
    }

    pub fn topology(&self) -> &Topology {
        self.system.topology()
    }

    #[cfg(test)]
    pub fn conductances(&self) -> &[f64] {
        &self.system.conductance
    }

    pub fn mu(&self) -> f64 {
        self.gap / (2 * self.point.len) as f64
    }

    /// Whether further steps are of no use: the problem is infeasible, or round-off has the last word.
    pub fn is_stalled(&self) -> bool {
        let sound = self.gap > RESOLUTION * self.first_gap && self.gap < self.first_gap / RESOLUTION;
        !sound || self.steps_since_lowest >= PATIENCE || self.steps >= MOST_STEPS
    }

    /// One step. `goal` is the gap at which the caller expects to stop, for the progress display.
    pub fn step(&mut self, goal: f64, stats: &mut Stats) -> Result<()> {
        let iterations_before = stats.cg_iterations;
        let t0 = std::time::Instant::now();
        self.system.factor(self.control)?;
        let t1 = t0.elapsed();
        let aim = self.predict(stats)?;
        let lengths = self.correct(aim, stats)?;
        self.advance(aim, lengths);
        stats.steps += 1;
        let (step, iterations) = (stats.steps, stats.cg_iterations - iterations_before);
        if knob("V", 0.0) > 0.0 {
            eprintln!(
                "{step:3} gap {:.2e} aim {:.1e} p {:.3} d {:.3} its {iterations:3} {:?} nnz {} factor {t1:.0?} all {:.0?}",
                self.gap,
                aim.mu / self.mu(),
                lengths.primal,
                lengths.dual,
                self.system.preconditioner(),
                self.system.factor_entries(),
                t0.elapsed()
            );
        }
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

    fn passed(&self) -> f64 {
        self.point.len as f64 * knob("PASS", 3e-4)
    }

    /// Sees how far a step straight for the optimum would get, and aims the real step accordingly.
    fn predict(&mut self, stats: &mut Stats) -> Result<Aim> {
        self.restart_solve();
        self.solve(knob("TP", 0.1), stats)?;
        let found = self.point.predict(&self.tension, self.control);
        let (primal, dual) = (found.primal.longest_step(self.passed()), found.dual.longest_step(self.passed()));
        let reached = self.gap + found.terms[0] * primal + found.terms[1] * dual + found.terms[2] * primal * dual;
        let centring = (reached / self.gap).clamp(0.0, 1.0).powf(knob("POW", 3.0)).max(knob("SMIN", 1e-3));
        Ok(Aim { mu: centring * self.mu(), second_order: primal.min(dual).powf(knob("SO", 1.0)) })
    }

    fn correct(&mut self, aim: Aim, stats: &mut Stats) -> Result<Lengths> {
        self.point.correction(aim, &mut self.flow, self.control);
        self.take_outflow_from_residual();
        self.solve(knob("TC", 0.01), stats)?;
        let (primal, dual) = self.point.speeds(aim, &self.tension, self.control);
        let f = knob("FRAC", 0.99);
        let (primal, dual) = (f * primal.longest_step(self.passed()), f * dual.longest_step(self.passed()));
        let length = (primal + dual) / 2.0;
        let mu = (1.0 - length) * self.mu() + length * aim.mu;
        Ok(Lengths {
            primal,
            dual,
            keep: knob("KEEP", 0.2).min(mu / self.mu() * knob("KEEPR", 1.0)),
            least_product: mu * knob("LP", 0.1),
        })
    }

    fn advance(&mut self, aim: Aim, lengths: Lengths) {
        for (potential, [change]) in self.potentials.iter_mut().zip(&self.vectors.potentials) {
            *potential += lengths.dual * change;
        }
        let step = Some((aim, lengths));
        self.gap = self.point.advance(step, &self.tension, &mut self.system.conductance, &mut self.flow, self.control);
        self.steps += 1;
        self.steps_since_lowest = if self.gap < 0.9 * self.lowest_gap { 0 } else { self.steps_since_lowest + 1 };
        self.lowest_gap = self.lowest_gap.min(self.gap);
    }

    /// Finds the electrical flow that makes the point's flow meet the supplies, and calls `visit` with
    /// each variable's flow and room after it. Returns a heaviest forest for what is still left over.
    pub fn conserve(&mut self, visit: impl FnMut(f64, f64), stats: &mut Stats) -> Result<&Forest> {
        self.point.flows(&mut self.flow, self.control);
        self.restart_solve();
        if self.gap.is_finite() {
            self.system.factor(self.control)?;
            self.solve(knob("TF", 1e-3), stats)?;
        }
        self.point.for_each_shifted(&self.tension, visit);
        self.point.advance(None, &self.tension, &mut self.system.conductance, &mut self.flow, self.control);
        self.system.spanning_forest(self.control)
    }

    /// Asks for the potentials that route what `flow` leaves of the supplies.
    fn restart_solve(&mut self) {
        self.vectors.potentials.fill([0.0]);
        self.vectors.residual.as_flattened_mut().copy_from_slice(&self.supply);
        self.take_outflow_from_residual();
    }

    fn take_outflow_from_residual(&mut self) {
        self.system.topology().subtract_outflow(&self.flow, self.vectors.residual.as_flattened_mut(), self.control);
    }

    /// Solves until the error has `tolerance²` of a step's energy, which is about the gap. Fills `tension`.
    fn solve(&mut self, tolerance: f64, stats: &mut Stats) -> Result<()> {
        let gap = self.gap;
        let allowed = |lane: &Progress| tolerance * tolerance * gap.max(lane.gained_energy * 1e-2);
        stats.cg_iterations += self.system.solve_to_energy(&mut self.vectors, &allowed, self.control)? as u64;
        stats.laplacian_solves += 1;

        let (ends, change) = (self.system.topology().ends(), self.vectors.potentials.as_flattened());
        let (along_edges, to_ground) = self.tension.split_at_mut(ends.len());
        to_ground.copy_from_slice(change);
        let ranges = self.control.ranges(ends.len());
        self.control.map(ranges.iter().zip(split_mut(along_edges, &ranges)), |(range, tensions)| {
            for (tension, &[low, high]) in tensions.iter_mut().zip(&ends[range.clone()]) {
                *tension = change[low as usize] - change[high as usize];
            }
        });
        Ok(())
    }
}
