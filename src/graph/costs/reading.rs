//! Reads the costs of some pairs, or of a part of a row.

use std::ops::Range;

use super::{Hidden, PairCosts, Source};
use crate::Result;
use crate::base::control::Control;
use crate::numbers::Numbers;

impl PairCosts<'_> {
    /// The cost of an allowed pair with all its digits, where the costs are whole.
    #[inline]
    pub(crate) fn whole_at(&self, row: usize, col: usize) -> i128 {
        match &self.source {
            Source::Matrix(matrix) => matrix.whole_at(row, col),
            Source::Points(points) | Source::Lattice(points, _) if self.is_negated => -points.whole_at(row, col),
            Source::Points(points) | Source::Lattice(points, _) => points.whole_at(row, col),
            Source::Vectors(_) | Source::Sphere(_) => (self.at(row, col) as i64).into(),
        }
    }

    /// The costs of some allowed pairs, in the caller's numbers.
    pub(crate) fn gathered(&self, pairs: impl Iterator<Item = [u32; 2]>) -> Numbers {
        match self.are_whole() {
            true => Numbers::Ints(pairs.map(|[row, col]| self.whole_at(row as usize, col as usize) as i64).collect()),
            false => {
                let mut costs = Vec::with_capacity(pairs.size_hint().0);
                self.each_cost(pairs, |&pair| pair, |_, cost| costs.push(cost));
                Numbers::Floats(costs)
            }
        }
    }

    /// Gives `visit` each item, with the cost of its `pair`. A short loop for each kind of cost lets its waits for memory overlap.
    #[inline(always)]
    pub(crate) fn each_cost<T>(
        &self,
        items: impl Iterator<Item = T>,
        pair: impl Fn(&T) -> [u32; 2],
        mut visit: impl FnMut(T, f64),
    ) {
        let ends = |item: T| (pair(&item).map(|end| end as usize), item);
        match &self.source {
            Source::Matrix(matrix) => items.map(ends).for_each(|([row, col], item)| visit(item, matrix.at(row, col))),
            Source::Points(points) if points.are_on_a_line() && points.fit_floats() => {
                let [x, y] = [0, 1].map(|side| points.axis(side, 0));
                let cost = |row: usize, col: usize| self.cost_of(points.metric().along_axis(x[row] - y[col]));
                items.map(ends).for_each(|([row, col], item)| visit(item, cost(row, col)));
            }
            _ => items.map(ends).for_each(|([row, col], item)| visit(item, self.at(row, col))),
        }
    }

    /// One side's points as they were given, one after another, if they were floats and the metric is not by angles.
    #[cfg(feature = "python")]
    pub(crate) fn coordinates(&self, side: usize) -> Result<Vec<f64>> {
        crate::base::control::require_bytes(size_of::<f64>() * self.shape[side] * self.pair_work())?;
        Ok(match &self.source {
            Source::Points(points) => {
                let point = |point: usize| (0..points.dimensions()).map(move |axis| points.axis(side, axis)[point]);
                (0..self.shape[side]).flat_map(point).collect()
            }
            Source::Vectors(vectors) => vectors.coordinates(side).into(),
            _ => Vec::new(),
        })
    }

    /// The cost of one pair, even a hidden one, to the same bits as in its [`PairCosts::line`].
    #[inline]
    pub(crate) fn at(&self, row: usize, col: usize) -> f64 {
        match &self.source {
            Source::Matrix(matrix) => matrix.at(row, col),
            Source::Points(points) | Source::Lattice(points, _) => self.cost_of(points.at(row, col)),
            Source::Vectors(vectors) => self.cost_of(vectors.at(row, col)),
            Source::Sphere(sphere) => self.cost_of(sphere.at(row, col)),
        }
    }

    #[inline]
    pub(super) fn unless_hidden(&self, row: usize, col: usize) -> f64 {
        if self.is_hidden(row, col) { f64::INFINITY } else { self.at(row, col) }
    }

    #[inline]
    pub(crate) fn is_hidden(&self, row: usize, col: usize) -> bool {
        self.hidden.as_ref().is_some_and(|Hidden { pairs, is_transposed }| {
            if *is_transposed { pairs.place(col, row) } else { pairs.place(row, col) }.is_some()
        })
    }

    #[inline(always)]
    fn cost_of(&self, distance: f64) -> f64 {
        let cost = if self.is_negated { 0.0 - distance } else { distance };
        if distance > self.within { f64::INFINITY } else { cost }
    }

    #[inline(always)]
    pub(super) fn to_costs(&self, distances: &mut [f64]) {
        if self.is_negated || self.has_reach() {
            distances.iter_mut().for_each(|distance| *distance = self.cost_of(*distance));
        }
    }

    /// The costs of some columns of a row, which are written to `room` unless they can be read where they lie.
    #[inline(always)]
    pub(crate) fn line<'b>(&'b self, row: usize, cols: Range<usize>, room: &'b mut [f64]) -> &'b [f64] {
        let hidden = match &self.hidden {
            None => &[],
            Some(Hidden { pairs, is_transposed: false }) => pairs.within(row, &cols),
            Some(_) => return self.one_by_one(row, cols, room),
        };
        if let (Source::Matrix(matrix), []) = (&self.source, hidden)
            && let Some(line) = matrix.in_place(row, cols.clone())
        {
            return line;
        }
        let room = &mut room[..cols.len()];
        self.write_line(row, cols.start, room);
        hidden.iter().for_each(|&col| room[col as usize - cols.start] = f64::INFINITY);
        room
    }

    fn one_by_one<'b>(&self, row: usize, cols: Range<usize>, room: &'b mut [f64]) -> &'b [f64] {
        let room = &mut room[..cols.len()];
        room.iter_mut().zip(cols).for_each(|(cost, col)| *cost = self.unless_hidden(row, col));
        room
    }

    #[inline(always)]
    pub(super) fn write_line(&self, row: usize, start: usize, line: &mut [f64]) {
        match &self.source {
            Source::Matrix(matrix) => matrix.write_line(row, start..start + line.len(), line),
            Source::Points(points) | Source::Lattice(points, _) => {
                points.write_line(row, start, line);
                self.to_costs(line);
            }
            Source::Vectors(_) | Source::Sphere(_) => _ = self.one_by_one(row, start..start + line.len(), line),
        }
    }

    /// Whether each of these `bins` is as far from each other as that from it. Points are asked only if they are the same on both sides.
    pub(crate) fn is_symmetric(&self, bins: &[u32], control: &Control) -> Result<bool> {
        const BLOCK: usize = 32;
        let agree = |row: u32, col: u32| {
            let [row, col] = [row as usize, col as usize];
            let cost = self.at(row, col);
            cost == self.at(col, row)
                && (cost.abs() < 9e15 || !self.are_whole() || self.whole_at(row, col) == self.whole_at(col, row))
        };
        if !self.is_matrix() {
            return Ok(bins.iter().all(|&bin| self.at(bin as usize, bin as usize) == 0.0));
        }
        let mut pulse = control.pulse();
        for (index, rows) in bins.chunks(BLOCK).enumerate() {
            for cols in bins.chunks(BLOCK).take(index + 1) {
                pulse.add(BLOCK * BLOCK)?;
                if !rows.iter().all(|&row| cols.iter().all(|&col| agree(row, col))) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
