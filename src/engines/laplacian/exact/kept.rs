//! Elimination of all vertices but some, which leaves an equivalent dense network among those (Kron, 1939).

use super::ExactFactor;
use super::dense::DenseFront;
use super::pattern::packed;
use crate::Result;
use crate::base::control::{Control, require_bytes};
use crate::base::processor::vectorised;
use crate::engines::laplacian::simd::weighted_sum;

/// A conductance between each two vertices, stored as a front's columns are.
pub struct DenseNetwork {
    /// Each vertex's index among all that the factor kept, ascending.
    pub vertices: Vec<u32>,
    columns: Vec<f64>,
}

/// What gives back the potentials of the vertices that a [`DenseNetwork`] has lost.
pub struct Eliminated {
    /// Those vertices, and then the others.
    rows: Vec<u32>,
    width: usize,
    columns: Vec<f64>,
}

impl ExactFactor {
    /// The network among the vertices that were kept.
    pub fn kept_network(&self) -> DenseNetwork {
        let front = self.pattern.fronts.last().expect("the kept vertices are a front");
        DenseNetwork { vertices: (0..front.width).collect(), columns: self.values[front.values..].to_vec() }
    }
}

impl DenseNetwork {
    /// Between the vertices at two different indices.
    #[inline]
    pub fn conductance(&self, one: usize, other: usize) -> f64 {
        self.columns[packed(self.vertices.len() + 1, one.min(other)) + one.abs_diff(other)]
    }

    /// The equivalent network among the vertices that `stay`.
    pub fn keeping(&self, stays: impl Fn(u32) -> bool, control: &Control) -> Result<(Self, Eliminated)> {
        let count = self.vertices.len();
        let height = count + 1;
        require_bytes(3 * size_of::<f64>() * height * height)?;
        let (mut order, staying): (Vec<usize>, Vec<usize>) = (0..count).partition(|&own| !stays(self.vertices[own]));
        let width = order.len();
        order.extend(staying);
        let mut front = DenseFront::default();
        let mut pulse = control.pulse();
        front.clear(height);
        for (k, &own) in order.iter().enumerate() {
            let entries = front.column(k)[k + 1..].iter_mut().zip(&order[k + 1..]);
            entries.for_each(|(entry, &other)| *entry = self.conductance(own, other));
            pulse.add(count)?;
        }
        vectorised(
            #[inline(always)]
            || front.eliminate(width, control.threads(), control),
        )?;
        let mut copy = |range: std::ops::Range<usize>| {
            let mut columns = Vec::with_capacity(packed(height - range.start, range.len()));
            range.for_each(|k| columns.extend_from_slice(&front.column(k)[k..]));
            columns
        };
        let rows: Vec<u32> = order.iter().map(|&own| self.vertices[own]).collect();
        let network = Self { vertices: rows[width..].to_vec(), columns: copy(width..count) };
        Ok((network, Eliminated { rows, width, columns: copy(0..width) }))
    }
}

impl Eliminated {
    /// Fills in the `potentials` of the lost vertices, which have no supply, from those of the others.
    pub fn extend(&self, potentials: &mut [f64]) {
        let count = self.rows.len();
        let mut local: Vec<[f64; 1]> = self.rows.iter().map(|&row| [potentials[row as usize]]).collect();
        vectorised(
            #[inline(always)]
            || {
                for k in (0..self.width).rev() {
                    let column = &self.columns[packed(count + 1, k)..][..count - k];
                    local[k] = [weighted_sum(&column[1..], &local[k + 1..])[0] * column[0]];
                    potentials[self.rows[k] as usize] = local[k][0];
                }
            },
        );
    }
}
