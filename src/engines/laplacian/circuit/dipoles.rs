//! Solves in which every potential is proved right, and not only the residual small.
//!
//! A last place of supply that strays across a light edge makes a large potential. So supplies are given as dipoles, which
//! balance exactly, and the residual is summed in twice the digits. Routing it along a heaviest spanning forest then bounds
//! the error, since a current across one edge moves no potential by more than its drop along that edge alone.

use super::{Circuit, DEEPEST_CUT, LEAST_GAIN};
use crate::base::control::{Control, Stats};
use crate::base::processor::vectorised;
use crate::engines::laplacian::simd::{Lanes, add, dot, lanes, largest_in_lanes};
use crate::numbers::Total::Float;
use crate::numbers::sums::{ExactSum, two_sum};
use crate::{Error, Result, policy};

/// In each lane, a current that enters at the first vertex and leaves at the second.
#[derive(Clone, Copy)]
pub struct Dipole<const K: usize> {
    pub ends: [u32; 2],
    pub current: Lanes<K>,
}

/// What each vertex has left to send, and what its sum has lost.
struct Excess<const K: usize>(Vec<[Lanes<K>; 2]>);

impl<const K: usize> Excess<K> {
    #[inline(always)]
    fn add(&mut self, [from, to]: [u32; 2], current: Lanes<K>) {
        for (end, sign) in [(from, 1.0), (to, -1.0)] {
            let [sum, lost] = self.0[end as usize];
            let sums: [(f64, f64); K] = std::array::from_fn(|k| two_sum(sum[k], sign * current[k]));
            self.0[end as usize] = [lanes(|k| sums[k].0), lanes(|k| lost[k] + sums[k].1)];
        }
    }
}

impl Circuit {
    /// Each vertex's potential, to `tolerance` of the largest. The circuit must be connected, and have no ground.
    pub fn solve_dipoles<const K: usize>(
        &mut self,
        dipoles: &[Dipole<K>],
        tolerance: f64,
        control: &Control,
    ) -> Result<Vec<Lanes<K>>> {
        let admit = |dipole: &Dipole<K>| Dipole {
            ends: dipole.ends.map(|end| self.node[end as usize]),
            current: dipole.current.map(|current| current * self.scale),
        };
        let dipoles: Vec<Dipole<K>> = dipoles.iter().map(admit).filter(|own| own.ends[0] != own.ends[1]).collect();
        let refined = if self.is_wide { None } else { Some(self.refine_dipoles(&dipoles, tolerance, control)) };
        let most_work = policy::exact_work_if_wide(self.system.topology().size());
        let potentials = match refined {
            Some(Err(Error::Convergence { .. })) | None if self.system.plan_exact(most_work, control)? => {
                self.dipoles_widely(&dipoles, control)?
            }
            refined => refined.expect("a wide circuit has its plan")?,
        };
        Ok(self.node.iter().map(|&node| potentials[node as usize]).collect())
    }

    fn refine_dipoles<const K: usize>(
        &mut self,
        dipoles: &[Dipole<K>],
        tolerance: f64,
        control: &Control,
    ) -> Result<Vec<Lanes<K>>> {
        if self.forest.is_empty() {
            self.forest = self.system.spanning_forest(false, control)?;
        }
        let mut potentials = Vec::new();
        let mut left = self.left_by(dipoles, &potentials);
        let mut error = 1.0;
        loop {
            let share = (tolerance / error / 1e3).max(DEEPEST_CUT);
            let goal = dot(&left, &left).map(|square| square * share * share);
            let mut change = self.correction(left, goal, control, &mut Stats::default())?;
            self.centre(&mut change);
            if potentials.is_empty() {
                potentials = change;
            } else {
                potentials.iter_mut().zip(change).for_each(|(sum, change)| *sum = add(*sum, change));
            }
            left = self.left_by(dipoles, &potentials);
            let before = std::mem::replace(&mut error, self.relative_error(left.clone(), &potentials));
            if error <= tolerance {
                return Ok(potentials);
            }
            // The first bound has nothing to gain on.
            if before != 1.0 && error * LEAST_GAIN >= before && !self.insist_on_cholesky(control)? {
                return Err(Error::Convergence { residual: error, tolerance });
            }
            control.check()?;
        }
    }

    /// What the `potentials`, if there are any, leave of the dipoles.
    fn left_by<const K: usize>(&self, dipoles: &[Dipole<K>], potentials: &[Lanes<K>]) -> Vec<Lanes<K>> {
        let mut excess = Excess(vec![[[0.0; K]; 2]; self.component.len()]);
        let edges = if potentials.is_empty() { &[] } else { self.system.topology().ends() };
        vectorised(
            #[inline(always)]
            || {
                for dipole in dipoles {
                    excess.add(dipole.ends, dipole.current);
                }
                for (&ends, weight) in edges.iter().zip(&self.system.conductance) {
                    let low = potentials[ends[0] as usize];
                    let high = potentials[ends[1] as usize];
                    excess.add(ends, lanes(|k| weight * (high[k] - low[k])));
                }
            },
        );
        excess.0.iter().map(|&[sum, lost]| add(sum, lost)).collect()
    }

    /// A bound on the error of any potential over the largest one, in the worst lane.
    fn relative_error<const K: usize>(&self, mut left: Vec<Lanes<K>>, potentials: &[Lanes<K>]) -> f64 {
        let mut bound = [0.0; K];
        for branch in &self.forest {
            let current = left[branch.child as usize];
            let resistance = self.system.conductance[branch.edge as usize].recip();
            left[branch.parent as usize] = add(left[branch.parent as usize], current);
            bound = lanes(|k| bound[k] + current[k].abs() * resistance);
        }
        let largest = largest_in_lanes(potentials);
        let errors = (0..K).filter(|&k| bound[k] != 0.0).map(|k| bound[k] / largest[k]);
        errors.map(|error| if error.is_nan() { f64::INFINITY } else { error }).fold(0.0, f64::max)
    }

    fn dipoles_widely<const K: usize>(&mut self, dipoles: &[Dipole<K>], control: &Control) -> Result<Vec<Lanes<K>>> {
        let mut potentials = vec![[0.0; K]; self.component.len()];
        let exact = self.system.exact_factor(control)?.expect("the caller has planned it");
        for k in 0..K {
            let mut supply = vec![ExactSum::default(); potentials.len()];
            for Dipole { ends: [from, to], current } in dipoles {
                supply[*from as usize].add(Float(current[k]));
                supply[*to as usize].subtract(Float(current[k]));
            }
            let sums = exact.solve_widely(supply, control)?;
            potentials.iter_mut().zip(sums).for_each(|(potential, sum)| potential[k] = sum.total().to_f64());
        }
        Ok(potentials)
    }
}
