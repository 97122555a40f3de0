//! A tree of boxes around the columns' points (Bentley, 1975), by which a search passes over all that are too far.

use std::ops::Range;

use super::points::Points;
use crate::Result;
use crate::base::control::Control;

/// The most points in a box that is not split.
pub const LEAF: usize = 32;

/// Box 1 holds all columns, and box `b` is split into `2·b` and `2·b + 1`.
#[derive(Debug)]
pub struct Boxes {
    /// The columns, with those of each box in one run.
    pub order: Vec<u32>,
    /// The columns' points in that order, without rows.
    points: Points,
    runs: Vec<Range<u32>>,
    /// For each box and axis, the least and the largest coordinate.
    extents: Vec<[f64; 2]>,
}

impl Boxes {
    pub const ROOT: usize = 1;

    pub fn new(points: &Points, control: &Control) -> Result<Self> {
        let cols = points.shape()[1];
        let dimensions = points.dimensions();
        let count = 2 * cols.div_ceil(LEAF).next_power_of_two();
        let mut order = Vec::from_iter(0..cols as u32);
        let mut runs = vec![0..cols as u32; count];
        let mut extents = vec![[0.0; 2]; count * dimensions];
        let mut pulse = control.pulse();
        for index in Self::ROOT..count {
            let Range { start, end } = runs[index];
            let members = &mut order[start as usize..end as usize];
            let extents = &mut extents[index * dimensions..][..dimensions];
            pulse.add(4 * dimensions * members.len())?;
            for (axis, extent) in extents.iter_mut().enumerate() {
                let places = members.iter().map(|&col| points.axis(1, axis)[col as usize]);
                *extent = places.fold([f64::MAX, f64::MIN], |[least, most], own| [own.min(least), own.max(most)]);
            }
            if 2 * index < count {
                let width = |axis: &usize| extents[*axis][1] - extents[*axis][0];
                let widest = (0..dimensions).max_by(|one, other| width(one).total_cmp(&width(other)));
                let places = points.axis(1, widest.unwrap_or(0));
                let half = members.len() / 2;
                members.select_nth_unstable_by(half, |&one, &other| {
                    places[one as usize].total_cmp(&places[other as usize])
                });
                runs[2 * index] = start..start + half as u32;
                runs[2 * index + 1] = start + half as u32..end;
            }
        }
        Ok(Self { points: points.select([Some(&[]), Some(&order)]), order, runs, extents })
    }

    /// The rows of `points`, and the columns in the boxes' order.
    pub fn seen_from(&self, points: &Points) -> Points {
        points.with_columns_of(&self.points)
    }

    #[inline(always)]
    pub fn is_leaf(&self, index: usize) -> bool {
        2 * index >= self.runs.len()
    }

    /// The places of a box's columns in the order.
    #[inline(always)]
    pub fn run(&self, index: usize) -> Range<usize> {
        self.runs[index].start as usize..self.runs[index].end as usize
    }

    /// For each box, the least of the `values` in it. They are in the boxes' order.
    pub fn least_in_each(&self, values: &[f64]) -> Vec<f64> {
        let mut least = vec![f64::INFINITY; self.runs.len()];
        for index in (Self::ROOT..least.len()).rev() {
            least[index] = match self.is_leaf(index) {
                true => values[self.run(index)].iter().copied().fold(f64::INFINITY, f64::min),
                false => least[2 * index].min(least[2 * index + 1]),
            };
        }
        least
    }

    /// No point in the box is nearer to the row. That holds in floats too, since rounding keeps the order.
    #[inline(always)]
    pub fn distance(&self, points: &Points, row: usize, index: usize) -> f64 {
        let dimensions = points.dimensions();
        let gap = |(axis, &[least, most]): (usize, &[f64; 2])| {
            let own = points.axis(0, axis)[row];
            let gap = if least - own > own - most { least - own } else { own - most };
            if gap > 0.0 { gap } else { 0.0 }
        };
        points.distance(self.extents[index * dimensions..][..dimensions].iter().enumerate().map(gap))
    }
}
