//! Points on a line, from left to right. Their distance is convex, so a row's best column never moves back as the row moves on.

use std::ops::Range;
use std::sync::Arc;

use super::Metric;
use crate::Result;
use crate::base::control::Control;
use crate::numbers::sums::{DoubleFloat, two_sum};

/// One side's points in ascending order. A point's place in that is its rank.
#[derive(Debug)]
pub struct SortedPoints {
    order: Vec<u32>,
    places: Vec<f64>,
    /// What floats lose of whole coordinates, if anything.
    last_digits: Option<Vec<f64>>,
}

impl SortedPoints {
    pub fn new(places: &[f64], last_digits: Option<&[f64]>) -> Self {
        // As integers, floats keep their order once the negative ones are mirrored.
        let mirrored = |bits: i64| bits ^ (bits >> 63 & i64::MAX);
        let key = |place: &f64| mirrored((place + 0.0).to_bits().cast_signed());
        let mut keyed: Vec<(i64, u32)> = places.iter().map(key).zip(0..).collect();
        keyed.sort_unstable_by_key(|&(key, _)| key);
        if let Some(digits) = last_digits {
            for ties in keyed.chunk_by_mut(|one, other| one.0 == other.0) {
                ties.sort_unstable_by_key(|&(_, point)| key(&digits[point as usize]));
            }
        }
        Self {
            order: keyed.iter().map(|&(_, point)| point).collect(),
            places: keyed.iter().map(|&(key, _)| f64::from_bits(mirrored(key).cast_unsigned())).collect(),
            last_digits: last_digits.map(|digits| keyed.iter().map(|&(_, point)| digits[point as usize]).collect()),
        }
    }

    #[inline(always)]
    fn rest(&self, rank: usize) -> f64 {
        self.last_digits.as_ref().map_or(0.0, |digits| digits[rank])
    }
}

/// Its methods take ranks.
pub struct Line {
    pub(super) sides: [Arc<SortedPoints>; 2],
    pub(super) metric: Metric,
    pub(super) within: f64,
}

impl Line {
    /// The points of a side, by rank.
    pub fn order(&self, side: usize) -> &[u32] {
        &self.sides[side].order
    }

    pub fn coincide(&self, side: usize, one: usize, other: usize) -> bool {
        let points = &self.sides[side];
        points.places[one] == points.places[other] && points.rest(one) == points.rest(other)
    }

    /// How far the row is to the right of the column.
    #[inline(always)]
    fn gap(&self, row: usize, col: usize) -> f64 {
        let [rows, cols] = &self.sides;
        let gap = rows.places[row] - cols.places[col];
        if rows.last_digits.is_some() { gap + (rows.rest(row) - cols.rest(col)) } else { gap }
    }

    /// The distance, whether or not the pair is allowed.
    #[inline(always)]
    pub fn cost(&self, row: usize, col: usize) -> f64 {
        self.metric.along_axis(self.gap(row, col))
    }

    /// The same with twice the digits of a float. Whole ones are exact.
    #[inline(always)]
    pub fn precise_cost(&self, row: usize, col: usize) -> DoubleFloat {
        let [rows, cols] = &self.sides;
        let (gap, lost) = two_sum(rows.places[row], -cols.places[col]);
        let gap = DoubleFloat::sum_of(gap, lost + (rows.rest(row) - cols.rest(col)));
        if self.metric == Metric::CityBlock { gap.abs() } else { gap.squared() }
    }

    #[inline(always)]
    pub fn allows(&self, row: usize, col: usize) -> bool {
        self.cost(row, col) <= self.within
    }

    /// Whether the column is too far to the left of the row to be allowed.
    #[inline(always)]
    pub fn is_behind(&self, row: usize, col: usize) -> bool {
        self.cost(row, col) > self.within && self.gap(row, col) > 0.0
    }

    /// Whether it is too far to the right.
    #[inline(always)]
    pub fn is_ahead(&self, row: usize, col: usize) -> bool {
        self.cost(row, col) > self.within && self.gap(row, col) < 0.0
    }

    /// For each row, the allowed column with the least `offer`, in n log n. The best of the middle row splits the search in two.
    /// An offer is the cost plus an amount of the column's own. Only the ascending `cols` make any.
    pub fn best_columns<T: PartialOrd>(
        &self,
        cols: &[u32],
        offer: impl Fn(usize, usize) -> T + Sync,
        control: &Control,
    ) -> Result<Vec<Option<u32>>> {
        let mut best = vec![None; self.sides[0].order.len()];
        if self.is_swept() {
            let rows = 0..best.len();
            let (from_left, from_right) = control.both(
                best.len(),
                || self.sweep(rows.clone(), cols.iter().copied(), 1.0, &offer),
                || self.sweep(rows.clone().rev(), cols.iter().rev().copied(), -1.0, &offer),
            );
            control.check()?;
            let better = |row: usize| match [from_left[row], from_right[rows.end - 1 - row]] {
                [Some(left), Some(right)] if offer(row, right as usize) < offer(row, left as usize) => Some(right),
                [left, right] => left.or(right),
            };
            return Ok(control.collect(rows.end, better));
        }
        control.try_each_part(&mut best, |best, first_row| {
            let mut stack = vec![(0..best.len(), 0..cols.len())];
            let mut pulse = control.pulse();
            while let Some((rows, range)) = stack.pop() {
                if rows.is_empty() || range.is_empty() {
                    continue;
                }
                let middle = rows.start.midpoint(rows.end);
                let row = first_row + middle;
                let allowed = self.allowed(row, cols, range.clone());
                pulse.add(4 + allowed.len())?;
                let offers = allowed.clone().map(|place| (offer(row, cols[place] as usize), place));
                let chosen = offers.reduce(|least, next| if next.0 < least.0 { next } else { least });
                best[middle] = chosen.as_ref().map(|&(_, place)| cols[place]);
                let [start, end] = chosen.map_or([allowed.start; 2], |(_, place)| [place, place + 1]);
                stack.push((middle + 1..rows.end, start..range.end));
                stack.push((rows.start..middle, range.start..end));
            }
            Ok(())
        })?;
        Ok(best)
    }

    /// Whether [`Line::best_columns`] is a sweep each way, since the better of two columns on one side is the same for every row. An error
    /// in an offer is then handed on from row to row, so offers must be precise.
    pub fn is_swept(&self) -> bool {
        self.metric == Metric::CityBlock && self.within == f64::INFINITY
    }

    /// For each of the `rows` in turn, the best of the `cols` that it has passed. Both run in this `direction`.
    fn sweep<T: PartialOrd>(
        &self,
        rows: impl Iterator<Item = usize>,
        cols: impl Iterator<Item = u32>,
        direction: f64,
        offer: impl Fn(usize, usize) -> T,
    ) -> Vec<Option<u32>> {
        let mut cols = cols.peekable();
        let mut best: Option<u32> = None;
        let best_for = |row: usize| {
            while let Some(col) = cols.next_if(|&col| direction * self.gap(row, col as usize) >= 0.0) {
                best = best.filter(|&best| offer(row, best as usize) < offer(row, col as usize)).or(Some(col));
            }
            best
        };
        rows.map(best_for).collect()
    }

    /// The part of a `range` of the `cols` that the row may take.
    #[inline(always)]
    fn allowed(&self, row: usize, cols: &[u32], range: Range<usize>) -> Range<usize> {
        if self.within == f64::INFINITY {
            return range;
        }
        let some = &cols[range.clone()];
        let start = some.partition_point(|&col| self.is_behind(row, col as usize));
        let end = some.partition_point(|&col| !self.is_ahead(row, col as usize));
        range.start + start..range.start + end
    }
}
