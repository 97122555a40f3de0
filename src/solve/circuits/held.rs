//! The drops and potentials of a network in which some vertices are held at fixed potentials.

use super::representable;
use super::wires::{Wires, ohms_law};
use crate::base::control::{Control, Stats};
use crate::engines::laplacian::Circuit;
use crate::numbers::Precision;
use crate::numbers::Total::Float;
use crate::numbers::sums::ExactSum;
use crate::policy::FactorPlan;
use crate::{Error, Result, refuse};

/// The round-off of the currents hides errors below this share of the range of the potentials.
const FINEST_SHARE: f64 = 1e-11;

/// A network whose held vertices have become the ground. It serves any potentials at those.
pub struct Held<'a> {
    wires: &'a Wires<'a>,
    /// With each vertex, all that shorts join to it are held too.
    is_held: Vec<bool>,
    pub ties: Vec<Tie>,
    pub circuit: Circuit,
    control: &'a Control<'a>,
}

/// An edge with one end held.
pub struct Tie {
    pub free: u32,
    pub held: u32,
    pub conductance: f64,
}

pub struct Solution {
    /// Along each edge.
    pub drops: Vec<f64>,
    pub potentials: Vec<f64>,
}

impl<'a> Held<'a> {
    pub fn new(wires: &'a Wires, is_held: Vec<bool>, plan: FactorPlan, control: &'a Control) -> Result<Self> {
        let mut free = wires.borrowed();
        let mut ground = vec![0.0; wires.n];
        let mut ties = Vec::new();
        let heads = free.heads.to_mut();
        for (arc, ends) in wires.ends().enumerate() {
            let [is_tail, is_head] = ends.map(|end| is_held[end as usize]);
            if is_tail || is_head {
                // A loop is no edge of the circuit.
                heads[arc] = ends[0];
            }
            if is_tail != is_head {
                let conductance = wires.conductance[arc];
                let tie = Tie { free: ends[usize::from(is_tail)], held: ends[usize::from(is_head)], conductance };
                ground[tie.free as usize] += conductance;
                ties.push(tie);
            }
        }
        if ground.contains(&f64::INFINITY) {
            refuse!("the conductances to the fixed vertices add up to more than a float64 can hold");
        }
        let circuit = free.circuit_with(&ground, plan, control)?;
        Ok(Self { wires, is_held, ties, circuit, control })
    }

    /// Each held vertex is at its `volts`. The supply must balance at its `precision` where none is held, or is made to.
    ///
    /// The current that a first guess leaves is far more than the current that flows in the end, so the potentials are
    /// corrected until what is left is small beside the latter. A weakly joined vertex adds little to that however wrong it
    /// is, so the correction that is still due must be small too.
    pub fn solve(
        &mut self,
        volts: &dyn Fn(usize) -> f64,
        supply: &[f64],
        precision: Option<Precision>,
        tolerance: f64,
        stats: &mut Stats,
    ) -> Result<Solution> {
        let Self { wires, control, .. } = *self;
        let mut supply = self.only(false, supply);
        precision.map_or(Ok(()), |precision| self.circuit.require_balanced(supply.iter().copied(), precision))?;
        self.circuit.balance(supply.as_chunks_mut::<1>().0);
        let mut potentials = self.first_guess(volts);
        let mut scratch = ExactSum::default();
        // What the currents and the potentials were off by before the last correction.
        let mut before = [f64::INFINITY; 2];
        let mut before_shift = f64::INFINITY;
        let mut has_solved = false;
        loop {
            let drop =
                |[tail, head]: [u32; 2]| potentials[tail as usize].minus(&potentials[head as usize], &mut scratch);
            let drops: Vec<f64> = wires.ends().map(drop).collect();
            representable(&drops)?;
            control.check()?;
            let left = wires.left(&supply, |arc| ohms_law(wires.conductance[arc], drops[arc]));
            representable(&left)?;
            let through_held = self.only(true, &left);
            let mut left = self.only(false, &left);
            self.circuit.balance(left.as_chunks_mut::<1>().0);
            let missed = self.circuit.norm(&left);
            let current = self.circuit.norm(&supply).hypot(self.circuit.norm(&through_held));
            let rounded: Vec<f64> = potentials.iter().map(|sum| sum.total().to_f64()).collect();
            let (kind, error, allowed) = if missed > tolerance * current {
                (0, missed, tolerance * current)
            } else {
                let range = range_of(&rounded);
                let allowed = tolerance.max(FINEST_SHARE) * range;
                if let Some(faint) = self.circuit.unseen_below() {
                    let shifts = self.shifts_of_clusters(faint, &supply, &drops, tolerance, stats)?;
                    let largest = shifts.iter().fold(0.0, |largest, shift| shift.abs().max(largest));
                    if largest > allowed && 2.0 * largest < std::mem::replace(&mut before_shift, largest) {
                        potentials.iter_mut().zip(shifts).for_each(|(sum, shift)| sum.add(Float(shift)));
                        continue;
                    } else if largest > allowed {
                        return Err(Error::Convergence { residual: largest / range, tolerance });
                    }
                }
                let error = match self.circuit.is_wide() {
                    _ if missed == 0.0 => 0.0,
                    // One solve in exact sums gets every potential right, and an estimate in floats would not show it.
                    true => {
                        if has_solved {
                            0.0
                        } else {
                            f64::MAX
                        }
                    }
                    false => self.circuit.largest_potential(&left, control)?,
                };
                if error <= allowed {
                    return Ok(Solution { drops, potentials: rounded });
                }
                (1, error, allowed)
            };
            let has_gained = 2.0 * error < before[kind] || !has_solved;
            if !has_gained && !self.circuit.insist_on_cholesky(control)? {
                return Err(Error::Convergence { residual: tolerance * error / allowed, tolerance });
            }
            before[kind] = error;
            let needed = (allowed / error / 100.0).clamp(1e-12, 1e-2);
            let change = self.circuit.solve::<1>(left.as_chunks().0, needed, control, stats)?;
            potentials.iter_mut().enumerate().for_each(|(vertex, sum)| change.add_to(vertex, sum));
            has_solved = true;
        }
    }

    /// The `amounts` of the held vertices or of the others, and zero elsewhere.
    fn only(&self, held: bool, amounts: &[f64]) -> Vec<f64> {
        amounts.iter().zip(&self.is_held).map(|(&amount, &own)| if own == held { amount } else { 0.0 }).collect()
    }

    /// A component starts at a potential that it is tied to, so that no current flows where those are all the same.
    fn first_guess(&self, volts: &dyn Fn(usize) -> f64) -> Vec<ExactSum> {
        let mut guess = vec![0.0; self.wires.n];
        for tie in self.ties.iter().filter(|tie| tie.conductance > 0.0) {
            guess[self.circuit.component_of(tie.free as usize)] = volts(tie.held as usize);
        }
        let start =
            |vertex| if self.is_held[vertex] { volts(vertex) } else { guess[self.circuit.component_of(vertex)] };
        (0..self.wires.n).map(|vertex| ExactSum::from_iter([Float(start(vertex))])).collect()
    }

    /// How far each cluster must move as a whole, if only links below `faint` join it to the held vertices. That is a
    /// network of those links alone, in which the others are shorts.
    fn shifts_of_clusters(
        &self,
        faint: f64,
        supply: &[f64],
        drops: &[f64],
        tolerance: f64,
        stats: &mut Stats,
    ) -> Result<Vec<f64>> {
        let wires = self.wires;
        let (cluster, count) = wires.sets(|weight| weight >= faint);
        let mut has_held = vec![false; count];
        cluster.iter().zip(&self.is_held).for_each(|(&own, &is_held)| has_held[own as usize] |= is_held);
        let is_held = cluster.iter().map(|&own| has_held[own as usize]).collect();
        let is_link = |arc: usize| cluster[wires.tails[arc] as usize] != cluster[wires.heads[arc] as usize];
        let weight = |arc: usize| if is_link(arc) { wires.conductance[arc] } else { f64::INFINITY };
        let links = wires.weighted((0..wires.m()).map(weight).collect());
        let left = links.left(supply, |arc| ohms_law(links.conductance[arc], drops[arc]));
        let mut held = Held::new(&links, is_held, FactorPlan::default(), self.control)?;
        Ok(held.solve(&|_| 0.0, &left, None, tolerance, stats)?.potentials)
    }
}

fn range_of(potentials: &[f64]) -> f64 {
    let extreme = |pick: fn(f64, f64) -> f64| potentials.iter().copied().reduce(pick).unwrap_or(0.0);
    extreme(f64::max) - extreme(f64::min)
}
