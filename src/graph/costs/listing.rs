//! All pairs at once: as the edges of a graph, or as a matrix.

use super::matrix::Matrix;
use super::search::Seeker;
use super::{PairCosts, Source};
use crate::Result;
use crate::base::control::{Control, Footprint, consecutive, require_bytes, reserve, split_mut};
use crate::base::processor::in_vectors;
use crate::graph::{BipartiteGraph, check_arc_count};
use crate::numbers::{Numbers, UNBOUNDED, Values};

/// About so many pairs are worked on between two checks for a stop.
const BATCH: usize = 1 << 20;

/// Takes every pair of a row.
struct Allowed(Vec<u32>);

impl Seeker for Allowed {
    type Found = Vec<u32>;

    fn bar(&self) -> f64 {
        f64::INFINITY
    }

    fn offer(&mut self, col: usize, _: f64, _: f64) {
        self.0.push(col as u32);
    }

    fn report(mut self, found: &mut Vec<Vec<u32>>) {
        self.0.sort_unstable();
        found.push(self.0);
    }
}

impl PairCosts<'_> {
    /// Gives `visit` each row in turn, with its allowed columns in ascending order.
    pub(crate) fn each_row(&self, control: &Control, mut visit: impl FnMut(u32, &[u32]) -> Result<()>) -> Result<()> {
        let [rows, cols] = self.shape;
        require_bytes(64 * cols + 16 * (rows * cols).min(BATCH))?;
        let zeros = vec![0.0; cols];
        let mut start = 0;
        let mut count = 1 + BATCH / cols.max(1);
        while start < rows {
            let batch = Vec::from_iter(start as u32..rows.min(start + count) as u32);
            let allowed = self.select([Some(&batch), None]).search(&zeros, |_| Some(Allowed(Vec::new())), control)?;
            batch.iter().zip(&allowed).try_for_each(|(&row, cols)| visit(row, cols))?;
            start += count;
            count *= if allowed.iter().map(Vec::len).sum::<usize>() < BATCH / 2 { 2 } else { 1 };
        }
        Ok(())
    }

    /// A graph with an edge for each pair that is not forbidden, row by row.
    pub(crate) fn listed(&self, control: &Control) -> Result<BipartiteGraph> {
        let [height, width] = self.shape;
        if self.within == f64::INFINITY {
            check_arc_count(("rows", height * width), ("cols", height * width))?;
            Footprint::PASS.require(height + width, height * width)?;
        }
        let mut rows = Vec::new();
        let mut cols = Vec::new();
        self.each_row(control, |row, allowed| {
            reserve(&mut rows, allowed.len())?;
            reserve(&mut cols, allowed.len())?;
            cols.extend_from_slice(allowed);
            rows.resize(cols.len(), row);
            Ok(())
        })?;
        Footprint::PASS.require(height + width, rows.len())?;
        let costs: Numbers = self.gathered(rows.iter().zip(&cols).map(|(&row, &col)| [row, col]));
        control.check()?;
        BipartiteGraph::new(Some((height, width)), rows, cols, Some(costs))
    }

    /// The same costs as a matrix of their own, unless floats would lose digits of whole distances.
    pub(crate) fn stored(&self, control: &Control) -> Result<Self> {
        let [rows, cols] = self.shape;
        require_bytes((rows * cols).saturating_mul(size_of::<f64>()))?;
        if let Source::Matrix(matrix) = &self.source {
            return Ok(Self::of(self.shape, Source::Matrix(matrix.copied(self.shape))));
        }
        let mut entries = vec![0.0; rows * cols];
        let parts = self.parts(control);
        let ranges = consecutive((0..parts).map(|part| (rows * (part + 1) / parts - rows * part / parts) * cols));
        let band = (BATCH * 1024 / self.row_work().max(1)).clamp(1, 256);
        control.try_each(split_mut(&mut entries, &ranges).into_iter().zip(ranges), |(part, range)| {
            for (block, start) in part.chunks_mut(band * cols.max(1)).zip(range.step_by(band * cols.max(1))) {
                self.write_rows(start / cols, block, control)?;
            }
            Ok(())
        })?;
        let entries = match self.are_whole() {
            true if entries.iter().any(|cost| cost.abs() > 9e15 && cost.is_finite()) => return Ok(self.clone()),
            true => {
                let whole = |cost: f64| if cost.is_finite() { cost as i64 } else { UNBOUNDED };
                Values::from(Vec::from_iter(entries.into_iter().map(whole)))
            }
            false => Values::from(entries),
        };
        Ok(Self::of(self.shape, Source::Matrix(Matrix::owning(entries, cols))))
    }

    fn write_rows(&self, first: usize, block: &mut [f64], control: &Control) -> Result<()> {
        let cols = self.shape[1];
        if let Source::Vectors(vectors) = &self.source {
            vectors.write_block(first..first + block.len() / cols, 0..cols, self.within, block);
            self.to_costs(block);
            return control.check();
        }
        let mut pulse = control.pulse();
        for (row, line) in (first..).zip(block.chunks_mut(cols)) {
            pulse.add(self.row_work())?;
            in_vectors!(self.write_line(row, 0, line));
        }
        Ok(())
    }
}
