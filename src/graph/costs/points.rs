//! Distances between two sets of points.

use std::ops::Range;
use std::sync::Arc;

use super::{Lattice, Metric, floats};
use crate::numbers::Values;
use crate::numbers::values::{Entry, with_entries};
use crate::{Result, refuse};

/// Distances between whole points count as integers up to this, which leaves a float room for their potentials.
const LARGEST_WHOLE: f64 = (1u64 << 48) as f64;

#[derive(Clone, Debug)]
pub struct Points {
    /// For each side, all points' first coordinates, then their second ones, and so on.
    coordinates: [Arc<[f64]>; 2],
    dimensions: usize,
    metric: Metric,
    /// 1 or −1.
    sign: f64,
    are_whole: bool,
    /// No distance is larger.
    diameter: f64,
}

impl Points {
    pub fn new(sides: [&Values; 2], dimensions: usize, metric: Metric) -> Result<Self> {
        if dimensions == 0 {
            refuse!("the points have no coordinates");
        }
        let mut given = sides.map(floats);
        for (name, side) in ["x", "y"].into_iter().zip(&given) {
            if !side.len().is_multiple_of(dimensions) {
                refuse!("{name} has {} numbers, which are no points of {dimensions} dimensions", side.len());
            }
            if let Some(at) = side.iter().position(|coordinate| !coordinate.is_finite()) {
                refuse!("{name}[{}, {}] is {}, but must be finite", at / dimensions, at % dimensions, side[at]);
            }
        }
        let has_whole_points = !sides.iter().any(|side| side.are_floats());
        if has_whole_points {
            given = from_first_point(sides, dimensions);
        }
        let by_axis = |side: Vec<f64>| {
            (0..dimensions).flat_map(|axis| side.iter().skip(axis).step_by(dimensions).copied()).collect()
        };
        let points = Self::measured(given.map(by_axis), dimensions, metric, has_whole_points);
        if points.diameter > 1e250 {
            refuse!("the points are too far apart: their distances may reach {:e}", points.diameter);
        }
        Ok(points)
    }

    pub fn of_lattice(lattice: &Lattice, metric: Metric, has_whole_points: bool) -> Self {
        let side = |side: usize| {
            let along = |axis: usize| {
                let (places, stride) = (&lattice.axes[side][axis], lattice.stride(side, axis));
                (0..lattice.count(side)).map(move |cell| places[cell / stride % places.len()])
            };
            (0..lattice.dimensions()).flat_map(along).collect()
        };
        Self::measured([0, 1].map(side), lattice.dimensions(), metric, has_whole_points)
    }

    fn measured(coordinates: [Arc<[f64]>; 2], dimensions: usize, metric: Metric, has_whole_points: bool) -> Self {
        let points = Self { coordinates, dimensions, metric, sign: 1.0, are_whole: false, diameter: 0.0 };
        let extent = |axis| {
            let all = || points.axis(0, axis).iter().chain(points.axis(1, axis)).copied();
            all().reduce(f64::max).zip(all().reduce(f64::min)).map_or(0.0, |(most, least)| most - least)
        };
        let diameter = points.distance((0..dimensions).map(extent));
        let are_whole = has_whole_points && metric != Metric::Euclidean && diameter <= LARGEST_WHOLE;
        Self { are_whole, diameter, ..points }
    }

    pub fn shape(&self) -> [usize; 2] {
        self.coordinates.each_ref().map(|side| side.len() / self.dimensions)
    }

    pub fn dimensions(&self) -> usize {
        self.dimensions
    }

    pub fn metric(&self) -> Metric {
        self.metric
    }

    pub fn are_whole(&self) -> bool {
        self.are_whole
    }

    /// The places of the rows and the columns, if they lie on a line and the nearest pairs are the cheapest.
    pub fn on_a_line(&self) -> Option<[&[f64]; 2]> {
        (self.dimensions == 1 && self.sign > 0.0).then(|| self.coordinates.each_ref().map(|side| &side[..]))
    }

    /// Bounds on the least and the largest cost.
    pub fn range(&self) -> [f64; 2] {
        if self.sign > 0.0 { [0.0, self.diameter] } else { [-self.diameter, 0.0] }
    }

    pub fn transposed(&self) -> Self {
        let [rows, cols] = self.coordinates.clone();
        Self { coordinates: [cols, rows], ..*self }
    }

    pub fn negated(&self) -> Self {
        Self { sign: -self.sign, ..self.clone() }
    }

    pub fn select(&self, chosen: [Option<&[u32]>; 2]) -> Self {
        let side = |side: usize| match chosen[side] {
            None => Arc::clone(&self.coordinates[side]),
            Some(chosen) => (0..self.dimensions)
                .map(|axis| self.axis(side, axis))
                .flat_map(|places| chosen.iter().map(|&point| places[point as usize]))
                .collect(),
        };
        Self { coordinates: [0, 1].map(side), ..*self }
    }

    #[inline(always)]
    fn axis(&self, side: usize, axis: usize) -> &[f64] {
        let count = self.coordinates[side].len() / self.dimensions;
        &self.coordinates[side][axis * count..][..count]
    }

    #[inline]
    fn distance(&self, gaps: impl Iterator<Item = f64>) -> f64 {
        match self.metric {
            Metric::SqEuclidean => gaps.fold(0.0, |sum, gap| sum + gap * gap),
            Metric::Euclidean => gaps.fold(0.0, |sum, gap| sum + gap * gap).sqrt(),
            Metric::CityBlock => gaps.fold(0.0, |sum, gap| sum + gap.abs()),
        }
    }

    #[inline]
    pub fn at(&self, row: usize, col: usize) -> f64 {
        let ([x, y], [rows, cols]) = (&self.coordinates, self.shape());
        self.sign * self.distance((0..self.dimensions).map(|axis| x[axis * rows + row] - y[axis * cols + col]))
    }

    #[inline(always)]
    pub fn line<'b>(&self, row: usize, cols: Range<usize>, room: &'b mut [f64]) -> &'b [f64] {
        match self.metric {
            Metric::CityBlock => self.sum_axes::<false>(row, cols.start, room),
            _ => self.sum_axes::<true>(row, cols.start, room),
        }
        if self.metric == Metric::Euclidean || self.sign < 0.0 {
            for cost in room.iter_mut() {
                *cost = self.sign * if self.metric == Metric::Euclidean { cost.sqrt() } else { *cost };
            }
        }
        room
    }

    /// Takes up to four axes at a time, so that the sums seldom leave the registers.
    #[inline(always)]
    fn sum_axes<const SQUARE: bool>(&self, row: usize, start: usize, sums: &mut [f64]) {
        let leading = (self.dimensions - 1) % 4 + 1;
        match leading {
            1 => self.add_axes::<1, SQUARE, true>(0, row, start, sums),
            2 => self.add_axes::<2, SQUARE, true>(0, row, start, sums),
            3 => self.add_axes::<3, SQUARE, true>(0, row, start, sums),
            _ => self.add_axes::<4, SQUARE, true>(0, row, start, sums),
        }
        for first in (leading..self.dimensions).step_by(4) {
            self.add_axes::<4, SQUARE, false>(first, row, start, sums);
        }
    }

    #[inline(always)]
    fn add_axes<const COUNT: usize, const SQUARE: bool, const FRESH: bool>(
        &self,
        first: usize,
        row: usize,
        start: usize,
        sums: &mut [f64],
    ) {
        let ([x, y], [rows, cols], len) = (&self.coordinates, self.shape(), sums.len());
        let mut axes = [(0.0, &y[..0]); COUNT];
        for (axis, pair) in (first..).zip(&mut axes) {
            *pair = (x[axis * rows + row], &y[axis * cols + start..][..len]);
        }
        for col in 0..len {
            let mut sum = if FRESH { -0.0 } else { sums[col] };
            for (own, others) in axes {
                let gap = own - others[col];
                sum += if SQUARE { gap * gap } else { gap.abs() };
            }
            sums[col] = sum;
        }
    }
}

/// Whole coordinates, less those of one point, so that large ones such as timestamps keep their last digits.
fn from_first_point(sides: [&Values; 2], dimensions: usize) -> [Vec<f64>; 2] {
    let wholes = sides.map(|side| with_entries!(side, entries => Vec::from_iter(entries.iter().map(|x| x.whole()))));
    let origin = wholes.iter().find_map(|side| side.get(..dimensions)).unwrap_or_default();
    let moved = |(&place, &origin): (&i64, &i64)| (i128::from(place) - i128::from(origin)) as f64;
    wholes.each_ref().map(|side| side.iter().zip(origin.iter().cycle()).map(moved).collect())
}
