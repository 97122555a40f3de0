//! Flexible conjugate gradients (Notay, 2000), for the multigrid, whose cycle is not a linear map.
//!
//! A cycle is most of an iteration, so none is spent on measuring the error. That is judged by how the gains shrink.

use super::cg::{LaplacianMatrix, SolveState, SolveVectors};
use super::multigrid::Multigrid;
use super::simd::{Lanes, dot};
use crate::Result;
use crate::base::control::{Control, split_mut};
use crate::base::processor::in_vectors;
use crate::policy::{Budgeted, GaveUp, MultigridPace};

/// The ratio of one iteration's gain of energy to the last one's is taken to be within these.
const RATES: [f64; 2] = [0.1, 0.8];
const FIRST_RATE: f64 = 0.25;
/// A step is about once the cycle's result. It is far shorter if that has lost the drops along heavy edges to round-off, and
/// then a small gain would not mean a small error.
const SHORTEST_STEP: f64 = 0.2;
/// This many vertices stay in the first-level cache while several loops pass over them.
const RUN: usize = 512;

impl<const K: usize> SolveVectors<K> {
    /// Iterates with the multigrid, a lane at a time, until every lane is `done` or one is too slow.
    pub(super) fn iterate_flexibly(
        &mut self,
        matrix: LaplacianMatrix,
        multigrid: &mut Multigrid,
        progress: &mut [SolveState; K],
        done: &dyn Fn(usize, &SolveState) -> bool,
        control: &Control,
    ) -> Result<Budgeted<()>> {
        let n = self.potentials.len();
        self.narrow.resize(n, 0.0);
        for (k, state) in progress.iter_mut().enumerate() {
            let all = [&mut self.potentials, &mut self.residual];
            let mut lane: [Vec<Lanes<1>>; 2] =
                [0, 1].map(|which| if K > 1 { all[which].iter().map(|own| [own[k]]).collect() } else { Vec::new() });
            let [potentials, residual] = match K {
                1 => all.map(|vector| vector.as_flattened_mut().as_chunks_mut().0),
                _ => lane.each_mut().map(|vector| &mut vector[..]),
            };
            let [direction, product] =
                [&mut self.direction, &mut self.work].map(|vector| vector.as_flattened_mut()[..n].as_chunks_mut().0);
            let narrow = &mut self.narrow;
            let solve = FlexibleSolve { potentials, residual, direction, product, narrow, matrix, control };
            let outcome = solve.iterate(multigrid, state, &|state| done(k, state))?;
            for (all, lane) in [&mut self.potentials, &mut self.residual].into_iter().zip(lane) {
                all.iter_mut().zip(lane).for_each(|(own, [found])| own[k] = found);
            }
            if outcome.is_err() {
                return Ok(outcome);
            }
        }
        Ok(Ok(()))
    }
}

/// The vectors of one solve.
struct FlexibleSolve<'a> {
    potentials: &'a mut [Lanes<1>],
    residual: &'a mut [Lanes<1>],
    direction: &'a mut [Lanes<1>],
    /// The matrix times the direction.
    product: &'a mut [Lanes<1>],
    /// The residual for the cycle, and then its result.
    narrow: &'a mut [f32],
    matrix: LaplacianMatrix<'a>,
    control: &'a Control<'a>,
}

impl FlexibleSolve<'_> {
    /// Iterates until `done`, or gives up if that takes too long.
    fn iterate(
        mut self,
        multigrid: &mut Multigrid,
        state: &mut SolveState,
        done: &dyn Fn(&SolveState) -> bool,
    ) -> Result<Budgeted<()>> {
        state.residual_square = in_vectors!(dot(self.residual, self.residual)[0]);
        state.error_energy = if state.residual_square > 0.0 { f64::INFINITY } else { 0.0 };
        self.take_step(0.0, state.residual_square);
        let mut pace = MultigridPace::default();
        let mut last: Option<Iteration> = None;
        let mut unit = state.residual_square.sqrt();
        while state.residual_square > 0.0 && !done(state) {
            self.control.check()?;
            multigrid.cycle(self.narrow, self.control)?;
            self.turn(last.map(|last| last.curvature));
            self.control.check()?;
            let [curvature, slope] = self.multiply();
            let gain = slope * slope / curvature;
            let length = slope / curvature / (unit * multigrid.scale);
            if !(gain.is_normal() && gain > 0.0 && length > SHORTEST_STEP) {
                return Ok(Err(GaveUp));
            }
            unit = state.residual_square.sqrt();
            state.residual_square = self.take_step(slope / curvature, state.residual_square);
            let rate = last.map_or(FIRST_RATE, |last| (gain / last.gain).clamp(RATES[0], RATES[1]));
            state.iterations += 1;
            state.gained_energy += gain;
            state.error_energy = gain * rate / (1.0 - rate);
            last = Some(Iteration { curvature, gain });
            if pace.is_too_slow(gain) && !done(state) {
                return Ok(Err(GaveUp));
            }
        }
        Ok(if state.residual_square.is_nan() { Err(GaveUp) } else { Ok(()) })
    }

    /// Makes the cycle's result the direction, conjugate to the last one if that had a `curvature`.
    fn turn(&mut self, curvature: Option<f64>) {
        let parts = self.matrix.topology.parts();
        let overlap = |part: &std::ops::Range<usize>| {
            let mut wide = [[0.0]; RUN];
            let runs = self.narrow[part.clone()].chunks(RUN).zip(self.product[part.clone()].chunks(RUN));
            let mut sum = 0.0;
            in_vectors!(for (narrow, product) in runs {
                wide.iter_mut().zip(narrow).for_each(|(wide, &narrow)| *wide = [narrow.into()]);
                sum += dot(&wide[..narrow.len()], product)[0];
            });
            sum
        };
        let kept = curvature.map(|curvature| -self.control.map(parts, overlap).into_iter().sum::<f64>() / curvature);
        let shares = split_mut(self.direction, parts).into_iter().zip(split_mut(self.product, parts));
        self.control.map(shares.zip(parts), |((direction, product), part)| {
            let given = self.narrow[part.clone()].iter().zip(&self.matrix.ground[part.clone()]);
            in_vectors!(for (([direction], [product]), (&narrow, ground)) in
                direction.iter_mut().zip(product).zip(given)
            {
                *direction = f64::from(narrow) + kept.map_or(0.0, |kept| kept * *direction);
                *product = ground * *direction;
            });
        });
    }

    /// Completes the product. Returns the direction's inner products with that and with the residual.
    fn multiply(&mut self) -> [f64; 2] {
        let LaplacianMatrix { topology, conductance, .. } = self.matrix;
        let parts = topology.parts();
        let found = self.control.map(split_mut(self.product, parts).into_iter().enumerate(), |(part, product)| {
            topology.add_product(part, conductance, self.direction, product);
            let direction = &self.direction[parts[part].clone()];
            in_vectors!([dot(direction, product)[0], dot(direction, &self.residual[parts[part].clone()])[0]])
        });
        [0, 1].map(|term| found.iter().map(|terms| terms[term]).sum())
    }

    /// Moves along the direction, and copies the residual for the cycle in units of its last norm. Returns its new square.
    fn take_step(&mut self, step: f64, last_square: f64) -> f64 {
        let parts = self.matrix.topology.parts();
        let per_norm = last_square.sqrt().recip();
        let shares = split_mut(self.potentials, parts).into_iter().zip(split_mut(self.residual, parts));
        let shares = shares.zip(split_mut(self.narrow, parts)).zip(parts);
        let squares = self.control.map(shares, |(((potentials, residual), narrow), part)| {
            let mut square = 0.0;
            in_vectors!(for start in (0..part.len()).step_by(RUN) {
                let run = start..part.len().min(start + RUN);
                let residual = &mut residual[run.clone()];
                if step != 0.0 {
                    let direction = &self.direction[part.start + start..];
                    potentials[run.clone()].iter_mut().zip(direction).for_each(|([own], [way])| *own += step * way);
                    let product = &self.product[part.start + start..];
                    residual.iter_mut().zip(product).for_each(|([left], [taken])| *left -= step * taken);
                }
                narrow[run].iter_mut().zip(&*residual).for_each(|(narrow, [left])| *narrow = (left * per_norm) as f32);
                square += dot(residual, residual)[0];
            });
            square
        });
        squares.into_iter().sum()
    }
}

#[derive(Clone, Copy)]
struct Iteration {
    /// The energy of its direction, and of its step.
    curvature: f64,
    gain: f64,
}
