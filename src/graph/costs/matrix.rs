//! A view of a dense matrix of costs.

use std::ops::Range;
use std::sync::Arc;

use crate::numbers::Values;
use crate::numbers::values::{Entry, with_entries};

#[derive(Clone, Debug)]
enum Entries<'a> {
    Borrowed(&'a Values<'a>),
    Owned(Arc<Values<'static>>),
}

#[derive(Clone, Debug)]
pub struct Matrix<'a> {
    entries: Entries<'a>,
    /// How far apart two rows lie, and two columns.
    strides: [usize; 2],
    /// The rows and the columns that are in view, if not all.
    chosen: [Option<Arc<[u32]>>; 2],
    is_transposed: bool,
    is_negated: bool,
}

impl<'a> Matrix<'a> {
    pub fn new(entries: &'a Values<'a>, cols: usize) -> Self {
        Self::of(Entries::Borrowed(entries), cols)
    }

    pub fn owning(entries: Values<'static>, cols: usize) -> Self {
        Self::of(Entries::Owned(entries.into()), cols)
    }

    fn of(entries: Entries<'a>, cols: usize) -> Self {
        Self { entries, strides: [cols, 1], chosen: [None, None], is_transposed: false, is_negated: false }
    }

    #[inline(always)]
    pub fn entries(&self) -> &Values<'a> {
        match &self.entries {
            Entries::Borrowed(entries) => entries,
            Entries::Owned(entries) => entries,
        }
    }

    pub fn is_transposed(&self) -> bool {
        self.is_transposed
    }

    pub fn is_negated(&self) -> bool {
        self.is_negated
    }

    pub fn transposed(&self) -> Self {
        let ([rows, cols], [down, across]) = (self.chosen.clone(), self.strides);
        Self { strides: [across, down], chosen: [cols, rows], is_transposed: !self.is_transposed, ..self.clone() }
    }

    pub fn negated(&self) -> Self {
        Self { is_negated: !self.is_negated, ..self.clone() }
    }

    pub fn select(&self, chosen: [Option<&[u32]>; 2]) -> Self {
        let narrowed = |side: usize| match (chosen[side], &self.chosen[side]) {
            (Some(now), Some(before)) => Some(now.iter().map(|&index| before[index as usize]).collect()),
            (Some(now), None) => Some(now.into()),
            (None, before) => before.clone(),
        };
        Self { chosen: [0, 1].map(narrowed), ..self.clone() }
    }

    /// What is in view, row by row in memory of its own.
    pub fn copied(&self, [rows, cols]: [usize; 2]) -> Self {
        // The entries are read in the order in which they lie, since it is they that are not in the cache.
        let [outer, inner] = if self.is_transposed { [1, 0] } else { [0, 1] };
        let counts = [rows, cols];
        let steps = [cols, 1];
        let offsets = Vec::from_iter((0..counts[inner]).map(|index| self.offset(inner, index)));
        let entries = with_entries!(self.entries(), entries => {
            let mut copy = bytemuck::zeroed_vec(rows * cols);
            for index in (0..counts[outer]).filter(|_| !offsets.is_empty()) {
                let line = &entries[self.offset(outer, index)..];
                let places = copy[index * steps[outer]..].chunks_mut(steps[inner]);
                places.zip(&offsets).for_each(|(place, &offset)| place[0] = line[offset]);
            }
            Values::from(copy)
        });
        Self { is_negated: self.is_negated, ..Self::owning(entries, cols) }
    }

    #[inline(always)]
    fn offset(&self, side: usize, index: usize) -> usize {
        self.strides[side] * self.chosen[side].as_ref().map_or(index, |chosen| chosen[index] as usize)
    }

    #[inline(always)]
    pub fn at(&self, row: usize, col: usize) -> f64 {
        let place = self.offset(0, row) + self.offset(1, col);
        let cost = with_entries!(self.entries(), entries => entries[place].float());
        if self.is_negated { opposite(cost) } else { cost }
    }

    /// An integer entry, with all its digits.
    pub fn whole_at(&self, row: usize, col: usize) -> i128 {
        let place = self.offset(0, row) + self.offset(1, col);
        let cost = i128::from(with_entries!(self.entries(), entries => entries[place].whole()));
        if self.is_negated { -cost } else { cost }
    }

    /// Some costs of a row, if they can be read where they lie.
    #[inline(always)]
    pub fn in_place(&self, row: usize, cols: Range<usize>) -> Option<&[f64]> {
        let is_plain = self.strides[1] == 1 && self.chosen[1].is_none() && !self.is_negated;
        match self.entries() {
            Values::F64(entries) if is_plain => Some(&entries[self.offset(0, row)..][cols]),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn write_line(&self, row: usize, cols: Range<usize>, room: &mut [f64]) {
        let (start, stride) = (self.offset(0, row), self.strides[1]);
        match (self.entries(), &self.chosen[1]) {
            (Values::I64(entries), None) if stride == 1 => widen(&entries[start..][cols], room),
            (entries, None) if stride == 1 => with_entries!(entries, entries => {
                for (cost, entry) in room.iter_mut().zip(&entries[start..][cols]) {
                    *cost = entry.float();
                }
            }),
            (entries, None) => with_entries!(entries, entries => {
                for (cost, col) in room.iter_mut().zip(cols) {
                    *cost = entries[start + stride * col].float();
                }
            }),
            (entries, Some(chosen)) => with_entries!(entries, entries => {
                let entries = &entries[start..];
                for (cost, &col) in room.iter_mut().zip(&chosen[cols]) {
                    *cost = entries[stride * col as usize].float();
                }
            }),
        }
        if self.is_negated {
            for cost in room.iter_mut() {
                *cost = opposite(*cost);
            }
        }
    }
}

/// Converts 64-bit integers. Only those of 32 bits have a vector instruction for it, and most costs are that small.
#[inline(always)]
fn widen(entries: &[i64], room: &mut [f64]) {
    let mut are_narrow = true;
    for (cost, &entry) in room.iter_mut().zip(entries) {
        are_narrow &= i64::from(entry as i32) == entry;
        *cost = (entry as i32).into();
    }
    if !are_narrow {
        room.iter_mut().zip(entries).for_each(|(cost, entry)| *cost = entry.float());
    }
}

#[inline(always)]
fn opposite(cost: f64) -> f64 {
    if cost == f64::INFINITY { cost } else { 0.0 - cost }
}
