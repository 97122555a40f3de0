//! The resistance across every edge, for about twice the work of the factor.
//!
//! This is selected inversion (Takahashi, Fagan and Chin, 1973), in resistances and not in entries of the inverse, whose
//! differences would cancel. It goes from the root down. With pivot `d`, and the shares `l` that a vertex `p` passes on,
//!
//! `R(p, j) = 1/d + Σ lᵢ R(i, j) − ½ Σ lᵢ lₖ R(i, k)`
//!
//! for each later row `j` of its front. The last sum is at most the degree over `d`, so the subtraction loses no more than
//! that factor. The ground's row stands for the last vertex of a component that has no ground.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use faer::{MatMut, MatRef};

use super::ExactFactor;
use super::dense::add_product;
use super::pattern::{Front, NO_FRONT, packed};
use crate::Result;
use crate::base::control::{Control, reserve};
use crate::base::groups::Groups;
use crate::base::processor::vectorised;
use crate::engines::laplacian::simd::weighted_sum;

/// Columns are found this many at a time, so that most of the work is one product of matrices.
const BLOCK: usize = 24;
/// A product of fewer multiplications is quicker in plain loops.
const WORTH_FAER: usize = 2_000;

pub struct SelectedResistances {
    pub of_edges: Vec<f64>,
    /// From each vertex to the one where a solve leaves its component's imbalance.
    pub to_ground: Vec<f64>,
}

/// What all threads read, and where they store the bits of their results.
struct Inversion<'a> {
    factor: &'a ExactFactor,
    children: Groups<u32>,
    of_edges: Vec<AtomicU64>,
    to_ground: Vec<AtomicU64>,
}

/// The resistances between all rows of one front, as a full square.
#[derive(Default)]
struct Square {
    entries: Vec<f64>,
    height: usize,
    /// For each column of a block, the share that it passes to each row.
    shares: Vec<f64>,
}

/// A front of some part, and the square of its later rows, which its parent in the top has left for it.
type Handed = (u32, Vec<f64>);

impl ExactFactor {
    /// An edge between two components gets a number that means nothing.
    pub fn selected_resistances(&self, control: &Control) -> Result<SelectedResistances> {
        let fronts = &self.pattern.fronts;
        let parent = |front: usize| fronts[front].parent.min(fronts.len() as u32);
        let inversion = Inversion {
            factor: self,
            children: Groups::new(fronts.len() + 1, fronts.len(), parent, |front| front as u32, control)?,
            of_edges: bytemuck::zeroed_vec(self.pattern.edges.len()),
            to_ground: bytemuck::zeroed_vec(self.pattern.vertices.len()),
        };
        let (top, parts) = self.pattern.parts.split_last().expect("there is always a top");
        let mut handed = inversion.descend(top.clone(), Vec::new(), parts.len(), control)?;
        handed.sort_by_key(|(front, _)| *front);
        control.try_each(parts, |part| {
            let own = handed.iter().filter(|(front, _)| part.contains(&(*front as usize)));
            let stack = own.flat_map(|(_, square)| square).copied().collect();
            inversion.descend(part.clone(), stack, 1, control).map(drop)
        })?;
        let floats = |bits: Vec<AtomicU64>| bits.into_iter().map(|bits| f64::from_bits(bits.into_inner())).collect();
        Ok(SelectedResistances { of_edges: floats(inversion.of_edges), to_ground: floats(inversion.to_ground) })
    }
}

impl Inversion<'_> {
    /// Goes through these fronts from the last. Each takes the square of its later rows from `stack`, and leaves one for
    /// each child. Those of children in other parts are returned.
    fn descend(
        &self,
        numbers: Range<usize>,
        mut stack: Vec<f64>,
        threads: usize,
        control: &Control,
    ) -> Result<Vec<Handed>> {
        let pattern = &self.factor.pattern;
        let mut square = Square::default();
        let mut handed = Vec::new();
        let mut pulse = control.pulse();
        vectorised(
            #[inline(always)]
            || {
                for number in numbers.clone().rev() {
                    let front = &pattern.fronts[number];
                    square.load(front, &mut stack)?;
                    square.complete(&self.factor.values[front.values..], front.width as usize, threads, control)?;
                    self.store(front, &square);
                    for &child in self.children.of(number as u32) {
                        let rows = &pattern.landings[pattern.fronts[child as usize].later_rows()];
                        if numbers.contains(&(child as usize)) {
                            square.append_to(&mut stack, rows)?;
                        } else {
                            let mut own = Vec::new();
                            square.append_to(&mut own, rows)?;
                            handed.push((child, own));
                        }
                    }
                    pulse.add(front.height() * front.height())?;
                }
                Ok(handed)
            },
        )
    }

    #[inline(always)]
    fn store(&self, front: &Front, square: &Square) {
        let pattern = &self.factor.pattern;
        for landing in &pattern.edges[front.edges[0] as usize..front.edges[1] as usize] {
            let resistance = square.column(landing.column.into())[usize::from(landing.row)];
            self.of_edges[landing.edge as usize].store(resistance.to_bits(), Relaxed);
        }
        for (column, &vertex) in pattern.vertices[front.places()].iter().enumerate() {
            self.to_ground[vertex as usize].store(square.column(column)[square.height - 1].to_bits(), Relaxed);
        }
    }
}

impl Square {
    #[inline(always)]
    fn column(&self, k: usize) -> &[f64] {
        &self.entries[k * self.height..][..self.height]
    }

    #[inline(always)]
    fn load(&mut self, front: &Front, stack: &mut Vec<f64>) -> Result<()> {
        let height = front.height();
        let width = front.width as usize;
        self.height = height;
        if let Some(more @ 1..) = (height * height).checked_sub(self.entries.len()) {
            reserve(&mut self.entries, more)?;
            self.entries.resize(height * height, 0.0);
            self.shares.resize(height * BLOCK, 0.0);
        }
        if front.parent == NO_FRONT {
            self.entries[height * height - 1] = 0.0;
            return Ok(());
        }
        let later = height - width;
        let start = stack.len() - later * later;
        for (k, known) in (width..height).zip(stack[start..].chunks_exact(later)) {
            self.entries[k * height + width..][..later].copy_from_slice(known);
        }
        stack.truncate(start);
        Ok(())
    }

    /// Appends the square of these rows and the ground.
    #[inline(always)]
    fn append_to(&self, stack: &mut Vec<f64>, rows: &[u16]) -> Result<()> {
        let ground = self.height - 1;
        reserve(stack, (rows.len() + 1).pow(2))?;
        for k in rows.iter().map(|&row| usize::from(row)).chain([ground]) {
            let column = self.column(k);
            stack.extend(rows.iter().map(|&row| column[usize::from(row)]));
            stack.push(column[ground]);
        }
        Ok(())
    }

    /// Fills in the first `width` rows and columns, from the front's `values` in the factor.
    #[inline(always)]
    fn complete(&mut self, values: &[f64], width: usize, threads: usize, control: &Control) -> Result<()> {
        let height = self.height;
        for start in (0..width).step_by(BLOCK).rev() {
            let block = start..width.min(start + BLOCK);
            for (k, shares) in block.clone().zip(self.shares.chunks_exact_mut(height)) {
                let column = &values[packed(height, k)..][..height - k];
                shares[k..].iter_mut().zip(column).for_each(|(share, entry)| *share = entry * column[0]);
            }
            self.average_later_columns(block.clone(), threads, control)?;
            block.clone().rev().for_each(|k| self.finish_column(k, block.clone()));
            let (own, later) = self.entries[..height * height].split_at_mut(block.end * height);
            for (row, column) in (block.end..height).zip(later.chunks_exact_mut(height)) {
                block.clone().for_each(|k| column[k] = own[k * height + row]);
            }
        }
        Ok(())
    }

    /// Starts each column of the block as `Σ lᵢ R(i, j)`, over the rows `i` and `j` after the block.
    #[inline(always)]
    fn average_later_columns(&mut self, block: Range<usize>, threads: usize, control: &Control) -> Result<()> {
        let height = self.height;
        let rows = height - block.end;
        let (own, later) = self.entries[block.start * height..height * height].split_at_mut(block.len() * height);
        own.fill(0.0);
        if rows * rows * block.len() >= WORTH_FAER {
            let known = MatRef::from_column_major_slice_with_stride(&later[block.end..], rows, rows, height);
            let shares =
                MatRef::from_column_major_slice_with_stride(&self.shares[block.end..], rows, block.len(), height);
            let means =
                MatMut::from_column_major_slice_with_stride_mut(&mut own[block.end..], rows, block.len(), height);
            return add_product(means, known, shares, threads, control);
        }
        for (mean, shares) in own.chunks_exact_mut(height).zip(self.shares.chunks_exact(height)) {
            for (known, share) in later.chunks_exact(height).zip(&shares[block.end..]) {
                mean[block.end..].iter_mut().zip(&known[block.end..]).for_each(|(sum, known)| *sum += share * known);
            }
        }
        Ok(())
    }

    /// Adds the terms of the block's own later rows to column `k`, and then those that do not depend on `j`.
    #[inline(always)]
    fn finish_column(&mut self, k: usize, block: Range<usize>) {
        let height = self.height;
        // On the diagonal this has `1/d`.
        let shares = &self.shares[(k - block.start) * height..][..height];
        let (mean, later) = self.entries[k * height..block.end * height].split_at_mut(height);
        for (row, known) in (k + 1..).zip(later.chunks_exact(height)) {
            mean[row] = weighted_sum::<1>(&shares[k + 1..], known[k + 1..].as_chunks().0)[0];
            mean[block.end..].iter_mut().zip(&known[block.end..]).for_each(|(sum, known)| *sum += shares[row] * known);
        }
        let shift = shares[k] - weighted_sum::<1>(&shares[k + 1..], mean[k + 1..].as_chunks().0)[0] / 2.0;
        mean[k + 1..].iter_mut().for_each(|sum| *sum += shift);
        later.chunks_exact_mut(height).zip(&mean[k + 1..]).for_each(|(column, &resistance)| column[k] = resistance);
    }
}
