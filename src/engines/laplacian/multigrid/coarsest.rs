//! The last level, eliminated as a dense matrix. Conductances are only added, so none loses its digits.

use super::piece::Piece;
use crate::engines::laplacian::simd::weighted_sum;

#[derive(Default)]
pub struct Coarsest {
    /// Row by row: one over the pivot on the diagonal, and to its right the share of each later vertex.
    shares: Vec<f64>,
    work: Vec<[f64; 1]>,
}

impl Coarsest {
    pub fn new(piece: &Piece) -> Self {
        let n = piece.n;
        let mut shares = vec![0.0; n * n];
        piece.edges.iter().for_each(|edge| shares[edge.low as usize * n + edge.high as usize] = edge.weight.into());
        let mut ground: Vec<f64> = piece.ground.iter().map(|&tie| tie.into()).collect();
        ground.resize(n, 0.0);
        for pivot in 0..n {
            let (row, later_rows) = shares[pivot * n..].split_at_mut(n);
            let diagonal = ground[pivot] + row[pivot + 1..].iter().sum::<f64>();
            row[pivot] = if diagonal > 0.0 { diagonal.recip() } else { 0.0 };
            for (later, later_row) in (pivot + 1..).zip(later_rows.chunks_mut(n)) {
                row[later] *= row[pivot];
                ground[later] += row[later] * ground[pivot];
                (later + 1..n).for_each(|other| later_row[other] += row[later] * row[other]);
            }
        }
        Self { shares, work: vec![[0.0]; n] }
    }

    /// Replaces a supply by its potentials.
    pub fn solve(&mut self, vector: &mut [f32]) {
        let n = vector.len();
        self.work.iter_mut().zip(&*vector).for_each(|(wide, &narrow)| *wide = [narrow.into()]);
        for (pivot, row) in self.shares.chunks(n).enumerate() {
            let [amount] = self.work[pivot];
            self.work[pivot + 1..].iter_mut().zip(&row[pivot + 1..]).for_each(|([own], share)| *own += share * amount);
        }
        for (pivot, row) in self.shares.chunks(n).enumerate().rev() {
            let [later] = weighted_sum(&row[pivot + 1..], &self.work[pivot + 1..]);
            self.work[pivot] = [self.work[pivot][0] * row[pivot] + later];
            vector[pivot] = self.work[pivot][0] as f32;
        }
    }
}
