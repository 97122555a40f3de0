//! Preconditioned conjugate gradients (Hestenes and Stiefel, 1952), on `K` right-hand sides at once, each in its own
//! lane of the vectors. An iteration costs one product with the matrix `A` and two sweeps of the factor. The energy of
//! potentials `x` is `xᵀAx`.

use super::Topology;
use super::factor::Factor;
use super::simd::{Lanes, add, dot, lanes, total};
use crate::Result;
use crate::base::control::{Control, split_mut};
use crate::base::processor::vectorised;

/// A lane is given up when its error has not halved in this many iterations.
const PATIENCE: usize = 200;
/// This many vertices stay in the first-level cache while several loops pass over them.
const RUN: usize = 512;

/// The state of the solve for one right-hand side.
#[derive(Clone, Copy, Debug, Default)]
pub struct SolveState {
    pub iterations: usize,
    /// The square of the residual's 2-norm.
    pub residual_square: f64,
    /// The preconditioner's estimate of the energy of the error.
    pub error_energy: f64,
    /// The energy of all that has been added to the potentials.
    pub gained_energy: f64,
    /// Whether `error_energy` comes from the forest preconditioner, whose estimate may be far too low.
    pub by_forest: bool,
}

/// The vectors of a solve. Fill in `potentials` and their `residual`; both are kept up to date.
pub struct SolveVectors<const K: usize> {
    pub potentials: Vec<Lanes<K>>,
    pub residual: Vec<Lanes<K>>,
    pub(super) direction: Vec<Lanes<K>>,
    /// Holds, alternately, the matrix times the direction and the preconditioned residual.
    pub(super) work: Vec<Lanes<K>>,
    /// The vectors of the factor's later stages.
    scratch: Vec<Lanes<K>>,
    /// The multigrid's vector.
    pub(super) narrow: Vec<f32>,
}

/// The matrix: a Laplacian plus the diagonal `ground`.
#[derive(Clone, Copy)]
pub(super) struct LaplacianMatrix<'a> {
    pub topology: &'a Topology,
    pub conductance: &'a [f64],
    pub ground: &'a [f64],
}

impl<const K: usize> SolveVectors<K> {
    pub fn new(n: usize) -> Self {
        let [potentials, residual, direction, work] = [(); 4].map(|()| vec![[0.0; K]; n]);
        Self { potentials, residual, direction, work, scratch: Vec::new(), narrow: Vec::new() }
    }

    /// Adds the potentials that a factor has put in place of the residual, which is then taken to be zero.
    pub(super) fn take_exact_solution(&mut self, energy: Lanes<K>) -> [SolveState; K] {
        for (potential, change) in self.potentials.iter_mut().zip(&mut self.residual) {
            *potential = add(*potential, std::mem::replace(change, [0.0; K]));
        }
        energy.map(|energy| SolveState {
            iterations: usize::from(energy > 0.0),
            gained_energy: energy,
            ..SolveState::default()
        })
    }

    /// Iterates until every lane is `done` or stuck, or until `abandon` holds for a lane that is neither. Returns
    /// whether it was abandoned.
    pub(super) fn iterate(
        &mut self,
        matrix: LaplacianMatrix,
        factor: &Factor,
        progress: &mut [SolveState; K],
        done: &dyn Fn(usize, &SolveState) -> bool,
        abandon: &dyn Fn(&SolveState) -> bool,
        control: &Control,
    ) -> Result<bool> {
        self.scratch.resize(factor.scratch_len(), [0.0; K]);
        let mut active = [true; K];
        let mut milestone = [(f64::INFINITY, 0); K];
        let (mut step, mut last_energy) = ([0.0; K], [0.0; K]);
        let mut first = true;
        loop {
            control.check()?;
            let square = self.update_residual(matrix, (!first).then_some(step), control);
            let energy = factor.forward(&mut self.work, &mut self.scratch, control);
            for (k, lane) in progress.iter_mut().enumerate() {
                (lane.residual_square, lane.error_energy) = (square[k], energy[k]);
                if energy[k] < milestone[k].0 / 4.0 {
                    milestone[k] = (energy[k], lane.iterations);
                }
                let stuck = !energy[k].is_normal() || lane.iterations > milestone[k].1 + PATIENCE;
                active[k] &= !stuck && !done(k, lane);
            }
            let abandoned = (0..K).any(|k| active[k] && abandon(&progress[k]));
            if abandoned || !active.contains(&true) {
                self.update_potentials(matrix, step, None, control);
                return Ok(abandoned);
            }
            control.check()?;
            factor.backward(&mut self.work, &mut self.scratch, control);
            let keep = lanes(|k| if active[k] && !first { energy[k] / last_energy[k] } else { 0.0 });
            self.update_potentials(matrix, step, Some(keep), control);
            control.check()?;
            let curvature = self.multiply(matrix, control);
            for (k, lane) in progress.iter_mut().enumerate() {
                active[k] &= curvature[k] > 0.0 && curvature[k].is_finite();
                step[k] = if active[k] { energy[k] / curvature[k] } else { 0.0 };
                lane.gained_energy += if active[k] { step[k] * energy[k] } else { 0.0 };
                lane.iterations += usize::from(active[k]);
            }
            (last_energy, first) = (energy, false);
        }
    }

    /// Subtracts `step` times the product in `work` from the residual, and copies the residual to `work`. Returns its
    /// squared norm.
    fn update_residual(&mut self, matrix: LaplacianMatrix, step: Option<Lanes<K>>, control: &Control) -> Lanes<K> {
        let parts = matrix.topology.parts();
        let shares = split_mut(&mut self.residual, parts).into_iter().zip(split_mut(&mut self.work, parts));
        total(control.map(shares, |(residual, work)| {
            total(residual.chunks_mut(RUN).zip(work.chunks_mut(RUN)).map(|(residual, work)| {
                vectorised(
                    #[inline(always)]
                    || {
                        if let Some(step) = step {
                            for (left, product) in residual.iter_mut().zip(&*work) {
                                *left = lanes(|k| left[k] - step[k] * product[k]);
                            }
                        }
                        work.copy_from_slice(residual);
                        dot(residual, residual)
                    },
                )
            }))
        }))
    }

    /// Adds `step` times the direction to the potentials. With `keep`, the direction then becomes the preconditioned
    /// residual plus `keep` times itself, and `work` becomes `ground` times the new direction.
    fn update_potentials(
        &mut self,
        matrix: LaplacianMatrix,
        step: Lanes<K>,
        keep: Option<Lanes<K>>,
        control: &Control,
    ) {
        let parts = matrix.topology.parts();
        let shares = split_mut(&mut self.potentials, parts).into_iter().zip(split_mut(&mut self.direction, parts));
        control.map(
            shares.zip(split_mut(&mut self.work, parts)).zip(parts),
            |(((potentials, direction), work), part)| {
                vectorised(
                    #[inline(always)]
                    || {
                        let own = potentials.iter_mut().zip(direction).zip(work).zip(&matrix.ground[part.clone()]);
                        for (((potential, direction), work), ground) in own {
                            *potential = lanes(|k| potential[k] + step[k] * direction[k]);
                            if let Some(keep) = keep {
                                *direction = lanes(|k| work[k] + keep[k] * direction[k]);
                                *work = lanes(|k| ground * direction[k]);
                            }
                        }
                    },
                )
            },
        );
    }

    /// Adds the edges' terms to `work`, which makes it the matrix times the direction. Returns the direction's energy.
    fn multiply(&mut self, matrix: LaplacianMatrix, control: &Control) -> Lanes<K> {
        let (parts, direction) = (matrix.topology.parts(), &self.direction);
        total(control.map(split_mut(&mut self.work, parts).into_iter().enumerate(), |(part, product)| {
            matrix.topology.add_product(part, matrix.conductance, direction, product);
            vectorised(
                #[inline(always)]
                || dot(&direction[parts[part].clone()], product),
            )
        }))
    }
}
