//! The passes of a cycle over one piece's rows.

use super::column::{Column, Eight, LANES, Place, eight};
use super::piece::DROPPED;
use super::rows::{Columns, Rows, with_columns};
use crate::base::processor::{in_vectors, prefetch};

/// A sweep prefetches this many columns ahead.
const LEAD: usize = 48;

/// One chunk of the matrix times some potentials, and twice its share of their energy.
#[derive(Default)]
struct Outflow {
    flow: Eight,
    energy: Eight,
}

impl Outflow {
    #[inline(always)]
    fn add(&mut self, weight: Eight, own: Eight, others: Eight) {
        let drop: Eight = eight(|lane| own[lane] - others[lane]);
        let flow: Eight = eight(|lane| weight[lane] * drop[lane]);
        self.flow = eight(|lane| self.flow[lane] + flow[lane]);
        self.energy = eight(|lane| self.energy[lane] + flow[lane] * drop[lane]);
    }
}

impl Rows {
    /// Differences are taken first, so a large common offset costs no accuracy.
    #[inline(always)]
    fn outflow<P: Place>(&self, columns: &[Column<P>], index: usize, potentials: &[Eight], lead: usize) -> Outflow {
        let own = potentials[index];
        let view = P::view(&potentials.as_flattened()[P::origin(index)..]).as_ref();
        let mut sum = Outflow::default();
        if let Some(&ground) = self.ground.get(index) {
            sum.add(ground, own, [0.0; LANES]);
            sum.energy = sum.energy.map(|energy| 2.0 * energy);
        }
        let chunk = self.chunks[index];
        (0..3).for_each(|line| prefetch(columns, (chunk.start as usize + 2 * line).wrapping_add(lead)));
        let columns = &columns[chunk.start as usize..chunk.end as usize];
        if chunk.is_regular {
            for column in columns {
                let run = view[column.places[0].index()..].first_chunk().expect("a run has eight places");
                sum.add(column.weights(), own, *run);
            }
        } else {
            for column in columns {
                sum.add(column.weights(), own, eight(|lane| view[column.places[lane].index()]));
            }
        }
        sum
    }

    /// Sweeps forwards from zero, and sums by aggregate the residual that this leaves.
    pub fn descend(&self, supply: &[Eight], potentials: &mut [Eight], coarse: &mut [f32]) {
        potentials[..supply.len()].fill([0.0; LANES]);
        coarse.fill(0.0);
        with_columns!(&self.columns, columns => in_vectors!({
            for (index, ((chunk, inverse), supply)) in self.chunks.iter().zip(&self.inverse).zip(supply).enumerate() {
                let sent = if chunk.follows { self.outflow(columns, index, potentials, LEAD).flow } else { [0.0; LANES] };
                potentials[index] = eight(|lane| (supply[lane] - sent[lane]) * inverse[lane]);
            }
            for (index, ((chunk, aggregate), supply)) in self.chunks.iter().zip(&self.aggregate).zip(supply).enumerate() {
                if chunk.precedes {
                    let sent = self.outflow(columns, index, potentials, LEAD).flow;
                    let left: Eight = eight(|lane| supply[lane] - sent[lane]);
                    (0..LANES).for_each(|lane| coarse[aggregate[lane] as usize] += left[lane]);
                }
            }
        }));
        coarse[DROPPED as usize] = 0.0;
    }

    /// Adds the potentials of the aggregates, and sweeps backwards.
    pub fn ascend(&self, supply: &[Eight], potentials: &mut [Eight], coarse: &[f32]) {
        with_columns!(&self.columns, columns => in_vectors!({
            for (own, aggregate) in potentials.iter_mut().zip(&self.aggregate) {
                let change: Eight = eight(|lane| coarse[aggregate[lane] as usize]);
                *own = eight(|lane| own[lane] + change[lane]);
            }
            for (index, (inverse, supply)) in self.inverse.iter().zip(supply).enumerate().rev() {
                let sent = self.outflow(columns, index, potentials, LEAD.wrapping_neg()).flow;
                let own = potentials[index];
                potentials[index] = eight(|lane| own[lane] + (supply[lane] - sent[lane]) * inverse[lane]);
            }
        }));
    }

    /// Writes the matrix times `potentials`, and returns their energy.
    pub fn multiply(&self, potentials: &[Eight], product: &mut [Eight]) -> f64 {
        let mut total = [0.0; LANES];
        with_columns!(&self.columns, columns => in_vectors!(for (index, product) in product.iter_mut().enumerate() {
            let Outflow { flow, energy } = self.outflow(columns, index, potentials, LEAD);
            *product = flow;
            total = eight(|lane| total[lane] + f64::from(energy[lane]));
        }));
        total.iter().sum::<f64>() / 2.0
    }
}

pub fn dot(a: &[Eight], b: &[Eight]) -> f64 {
    in_vectors!({
        let mut total = [0.0; LANES];
        a.iter().zip(b).for_each(|(a, b)| total = eight(|lane| total[lane] + f64::from(a[lane] * b[lane])));
        total.iter().sum()
    })
}
