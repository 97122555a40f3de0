//! The drops and potentials of one network, some of whose vertices may be held at fixed potentials.

use super::{circuit, representable};
use crate::base::control::{Control, Stats};
use crate::engines::laplacian::{Circuit, DisjointSets};
use crate::graph::Graph;
use crate::numbers::Precision;
use crate::numbers::Total::Float;
use crate::numbers::sums::{CompensatedSum, ExactSum};
use crate::{Error, Result, refuse};

/// The round-off of the currents hides errors below this share of the range of the potentials.
const FINEST_SHARE: f64 = 1e-11;

/// What one solve is given.
#[derive(Clone, Copy)]
pub struct Network<'a> {
    pub graph: &'a Graph,
    pub conductance: &'a [f64],
    pub fixed: &'a [(u32, f64)],
    pub tolerance: f64,
    pub control: &'a Control<'a>,
}

/// A short's current is not told by its drop.
pub fn ohms_law(conductance: f64, drop: f64) -> f64 {
    if conductance.is_finite() { conductance * drop } else { 0.0 }
}

impl Network<'_> {
    fn ends(&self) -> impl Iterator<Item = [u32; 2]> {
        self.graph.tails().iter().zip(self.graph.heads()).map(|(&tail, &head)| [tail, head])
    }

    /// What `flow` leaves of the supply.
    pub fn left(&self, supply: &[f64], flow: impl Fn(usize) -> f64) -> Vec<f64> {
        // The round-off of plain sums would be a supply of its own, which a weak link turns into a large potential.
        let mut left: Vec<CompensatedSum> = supply.iter().map(|&amount| [amount].into_iter().collect()).collect();
        for (arc, [tail, head]) in self.ends().enumerate() {
            left[tail as usize].add(-flow(arc));
            left[head as usize].add(flow(arc));
        }
        left.into_iter().map(CompensatedSum::value).collect()
    }

    /// The drop along each edge, and the potentials. The supply must balance at its `precision`, or is made to.
    pub fn drops(
        &self,
        supply: &[f64],
        precision: Option<Precision>,
        stats: &mut Stats,
    ) -> Result<(Vec<f64>, Vec<f64>)> {
        if !self.fixed.is_empty() {
            return self.held_drops(supply, precision, stats);
        }
        let (mut circuit, mut supply) = (circuit(self.graph, self.conductance, 1, self.control)?, supply.to_vec());
        match precision {
            Some(precision) => circuit.require_balanced(supply.iter().copied(), precision)?,
            None => circuit.balance(&mut supply),
        }
        let potentials = circuit.solve::<1>(supply.as_chunks().0, self.tolerance, self.control, stats)?;
        let drops = self.ends().map(|[tail, head]| potentials.drop_between(tail, head)[0]).collect();
        Ok((drops, (0..self.graph.n()).map(|vertex| potentials.at(vertex)[0]).collect()))
    }

    /// Each vertex's set under the edges that `join`, and how many sets there are.
    fn sets(&self, join: impl Fn(f64) -> bool) -> (Vec<u32>, usize) {
        let mut sets = DisjointSets::new(self.graph.n());
        self.ends()
            .zip(self.conductance)
            .filter(|&(_, &weight)| join(weight))
            .for_each(|(ends, _)| _ = sets.join(ends));
        sets.into_labels()
    }

    /// The potential that each vertex is held at, directly or through shorts.
    fn held(&self) -> Result<Vec<Option<f64>>> {
        let (shorted, count) = self.sets(f64::is_infinite);
        let mut holders: Vec<Option<(u32, f64)>> = vec![None; count];
        for &(vertex, potential) in self.fixed {
            let (other, earlier) = *holders[shorted[vertex as usize] as usize].get_or_insert((vertex, potential));
            if earlier != potential {
                let template = format!(
                    "{{vertices}} cannot be held at both {earlier:?} and {potential:?} with no resistance between"
                );
                return Err(Error::Infeasible {
                    template,
                    vertices: if other == vertex { vec![vertex] } else { vec![other, vertex] },
                });
            }
        }
        Ok(shorted.iter().map(|&set| holders[set as usize].map(|holder| holder.1)).collect())
    }

    /// Held vertices become the ground. The current that a first guess leaves is far more than the current that flows
    /// in the end, so the potentials are corrected until what is left is small beside the latter. A weakly joined vertex
    /// adds little to that however wrong it is, so the correction that is still due must be small too.
    fn held_drops(
        &self,
        supply: &[f64],
        precision: Option<Precision>,
        stats: &mut Stats,
    ) -> Result<(Vec<f64>, Vec<f64>)> {
        let (Self { graph, tolerance, control, .. }, held) = (*self, self.held()?);
        let (mut conductance, mut ground) = (self.conductance.to_vec(), vec![0.0; graph.n()]);
        for (ends, weight) in self.ends().zip(&mut conductance) {
            match ends.map(|end| held[end as usize].is_some()) {
                [false, false] => {}
                [true, true] => *weight = 0.0,
                [is_tail, _] => ground[ends[usize::from(is_tail)] as usize] += std::mem::take(weight),
            }
        }
        if ground.contains(&f64::INFINITY) {
            refuse!("the conductances to the fixed vertices add up to more than a float64 can hold");
        }
        let mut circuit = Circuit::new(graph.n(), graph.tails(), graph.heads(), &conductance, &ground, 1, control)?;
        let mut supply: Vec<f64> =
            supply.iter().zip(&held).map(|(&amount, held)| held.map_or(amount, |_| 0.0)).collect();
        precision.map_or(Ok(()), |precision| circuit.require_balanced(supply.iter().copied(), precision))?;
        circuit.balance(&mut supply);

        // A component starts at one of its fixed potentials, so that no current flows where they are all the same.
        let (component, count) = self.sets(|weight| weight > 0.0);
        let mut guess = vec![0.0; count];
        self.fixed.iter().for_each(|&(vertex, potential)| guess[component[vertex as usize] as usize] = potential);
        let start =
            |(held, &own): (&Option<f64>, &u32)| ExactSum::from_iter([Float(held.unwrap_or(guess[own as usize]))]);
        let mut potentials: Vec<ExactSum> = held.iter().zip(&component).map(start).collect();
        let mut scratch = ExactSum::default();
        // What the currents and the potentials were off by before the last correction.
        let mut before = [f64::INFINITY; 2];
        let mut before_shift = f64::INFINITY;
        let mut has_solved = false;
        loop {
            let drop =
                |[tail, head]: [u32; 2]| potentials[tail as usize].minus(&potentials[head as usize], &mut scratch);
            let drops = representable(self.ends().map(drop).collect())?;
            control.check()?;
            let left = representable(self.left(&supply, |arc| ohms_law(self.conductance[arc], drops[arc])))?;
            let only = |is_held: bool| {
                left.iter().zip(&held).map(move |(left, held)| if held.is_some() == is_held { *left } else { 0.0 })
            };
            let (mut left, through_held): (Vec<f64>, Vec<f64>) = (only(false).collect(), only(true).collect());
            circuit.balance(&mut left);
            let (missed, current) = (circuit.norm(&left), circuit.norm(&supply).hypot(circuit.norm(&through_held)));
            let rounded: Vec<f64> = potentials.iter().map(|sum| sum.total().to_f64()).collect();
            let (kind, error, allowed) = if missed > tolerance * current {
                (0, missed, tolerance * current)
            } else {
                let range = range_of(&rounded);
                let allowed = tolerance.max(FINEST_SHARE) * range;
                if let Some(faint) = circuit.unseen_below() {
                    let shifts = self.shifts_of_clusters(faint, &held, &supply, &drops, stats)?;
                    let largest = shifts.iter().fold(0.0, |largest, shift| shift.abs().max(largest));
                    if largest > allowed && 2.0 * largest < std::mem::replace(&mut before_shift, largest) {
                        potentials.iter_mut().zip(shifts).for_each(|(sum, shift)| sum.add(Float(shift)));
                        continue;
                    } else if largest > allowed {
                        return Err(Error::Convergence { residual: largest / range, tolerance });
                    }
                }
                let error = match circuit.is_wide() {
                    _ if missed == 0.0 => 0.0,
                    // One solve in exact sums gets every potential right, and an estimate in floats would not show it.
                    true => {
                        if has_solved {
                            0.0
                        } else {
                            f64::MAX
                        }
                    }
                    false => circuit.largest_potential(&left, control)?,
                };
                if error <= allowed {
                    return Ok((drops, rounded));
                }
                (1, error, allowed)
            };
            let has_gained = 2.0 * error < before[kind] || !has_solved;
            if !has_gained && !circuit.insist_on_cholesky(control)? {
                return Err(Error::Convergence { residual: tolerance * error / allowed, tolerance });
            }
            before[kind] = error;
            let needed = (allowed / error / 100.0).clamp(1e-12, 1e-2);
            let change = circuit.solve::<1>(left.as_chunks().0, needed, control, stats)?;
            potentials.iter_mut().enumerate().for_each(|(vertex, sum)| change.add_to(vertex, sum));
            has_solved = true;
        }
    }

    /// How far each cluster must move as a whole, if only links below `faint` join it to the held vertices. That is a
    /// network of those links alone, in which the others are shorts.
    fn shifts_of_clusters(
        &self,
        faint: f64,
        held: &[Option<f64>],
        supply: &[f64],
        drops: &[f64],
        stats: &mut Stats,
    ) -> Result<Vec<f64>> {
        let (cluster, count) = self.sets(|weight| weight >= faint);
        let mut is_held = vec![false; count];
        cluster.iter().zip(held).for_each(|(&own, held)| is_held[own as usize] |= held.is_some());
        let vertices = (0..).zip(&cluster).filter(|&(_, &own)| is_held[own as usize]);
        let fixed: Vec<(u32, f64)> = vertices.map(|(vertex, _)| (vertex, 0.0)).collect();
        let is_link =
            |arc: usize| cluster[self.graph.tails()[arc] as usize] != cluster[self.graph.heads()[arc] as usize];
        let conductance: Vec<f64> =
            (0..self.graph.m()).map(|arc| if is_link(arc) { self.conductance[arc] } else { f64::INFINITY }).collect();
        let left = self.left(supply, |arc| ohms_law(conductance[arc], drops[arc]));
        Ok(Network { conductance: &conductance, fixed: &fixed, ..*self }.drops(&left, None, stats)?.1)
    }
}

fn range_of(potentials: &[f64]) -> f64 {
    let extreme = |pick: fn(f64, f64) -> f64| potentials.iter().copied().reduce(pick).unwrap_or(0.0);
    extreme(f64::max) - extreme(f64::min)
}
