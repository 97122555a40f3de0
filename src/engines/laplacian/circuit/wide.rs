//! Circuits whose conductances span so many decades that they are solved in exact sums.

use super::{Circuit, worst_residual};
use crate::base::control::Control;
use crate::engines::laplacian::LaplacianSystem;
use crate::engines::laplacian::potentials::Digits;
use crate::engines::laplacian::simd::{Lanes, dot, lanes};
use crate::numbers::Total::Float;
use crate::numbers::sums::ExactSum;
use crate::{Error, Result};

/// Across a link this light, a last place of stray supply shows in the potentials.
pub(super) const FAINT: f64 = 1e-12;

/// Whether some connection rests on a conductance that is lost beside the heaviest, which is about 1.
pub(super) fn has_faint_link(system: &LaplacianSystem, control: &Control) -> Result<bool> {
    let is_faint = |weight: f64| (weight > 0.0) & (weight < FAINT);
    Ok(system.conductance.iter().fold(false, |any, &weight| any | is_faint(weight))
        && system
            .spanning_forest(true, control)?
            .iter()
            .any(|branch| is_faint(system.conductance[branch.edge as usize])))
}

impl Circuit {
    /// A solve in exact sums, of `supply` times `factor`. The round-off by which a component does not balance stays with
    /// its largest supply: if it were spread, some of it would cross the faint links.
    pub(super) fn solve_widely<const K: usize>(
        &mut self,
        supply: &[Lanes<K>],
        factor: Lanes<K>,
        tolerance: f64,
        control: &Control,
    ) -> Result<Digits<K>> {
        let (nodes, mut digits) = (self.component.len(), Digits::<K>::default());
        let mut left = vec![[0.0; K]; nodes];
        for k in 0..K {
            let (mut sums, mut surplus) =
                (vec![ExactSum::default(); nodes], vec![(0.0, 0, ExactSum::default()); self.per_vertex.len()]);
            for (vertex, &node) in self.node.iter().enumerate() {
                let (amount, (largest, at, total)) =
                    (supply[vertex][k] * factor[k], &mut surplus[self.component_of(vertex)]);
                sums[node as usize].add(Float(amount));
                total.subtract(Float(amount));
                if amount.abs() >= *largest {
                    (*largest, *at) = (amount.abs(), node as usize);
                }
            }
            let floating = surplus.iter().zip(&self.per_vertex).filter(|&(_, &share)| share > 0.0);
            floating.for_each(|((_, at, total), _)| sums[*at].add_sum(total));
            left.iter_mut().zip(&sums).for_each(|(left, sum)| left[k] = sum.total().to_f64());
            let exact = self.system.exact_factor(control)?.expect("the caller has planned it");
            let mut potentials = exact.solve_widely(sums, control)?;
            let means = self.means(|vertex| [potentials[self.node[vertex] as usize].total().to_f64()]);
            potentials
                .iter_mut()
                .zip(&self.component)
                .for_each(|(sum, &own)| sum.subtract(Float(means[own as usize][0])));
            digits.exact.push(potentials);
        }
        digits.high = (0..nodes).map(|node| lanes(|k| digits.exact[k][node].total().to_f64())).collect();
        let (square, matrix, mut pulse) = (dot(&left, &left), self.system.matrix(), control.pulse());
        for (&[low, high], weight) in matrix.topology.ends().iter().zip(matrix.conductance) {
            let drop = digits.drop_between(low as usize, high as usize);
            left[low as usize] = lanes(|k| left[low as usize][k] - weight * drop[k]);
            left[high as usize] = lanes(|k| left[high as usize][k] + weight * drop[k]);
            pulse.add(64)?;
        }
        for ((left, tie), high) in left.iter_mut().zip(matrix.ground).zip(&digits.high) {
            *left = lanes(|k| left[k] - tie * high[k]);
        }
        match worst_residual(dot(&left, &left), square) {
            residual if residual > tolerance => Err(Error::Convergence { residual, tolerance }),
            _ => Ok(digits),
        }
    }
}
