//! Distances between two sets of points.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use super::{Lattice, Metric};
use crate::base::control::require_bytes;
use crate::numbers::sums::{CompensatedSum, two_sum};
use crate::numbers::{Amount, Total, UNBOUNDED, Values};
use crate::{Result, refuse};

/// For each side, all points' first coordinates, then their second ones, and so on.
type Coordinates = [Arc<[f64]>; 2];

#[derive(Clone, Debug)]
pub struct Points {
    coordinates: Coordinates,
    /// What floats lose of whole coordinates, if anything.
    last_digits: Option<Coordinates>,
    dimensions: usize,
    metric: Metric,
    /// 1 or −1.
    sign: f64,
    /// Whether the points and the metric make every distance an integer.
    has_whole_distances: bool,
    /// Whether those also fit 64 bits.
    are_whole: bool,
    /// No distance is larger.
    diameter: f64,
}

impl Points {
    pub fn new(sides: [&Values; 2], dimensions: usize, metric: Metric) -> Result<Self> {
        if dimensions == 0 {
            refuse!("the points have no coordinates");
        }
        for (name, side) in ["x", "y"].into_iter().zip(sides) {
            if !side.len().is_multiple_of(dimensions) {
                refuse!("{name} has {} numbers, which are no points of {dimensions} dimensions", side.len());
            }
            let mut coordinates = (0..side.len()).map(|at| (at, side.exact(at).to_f64()));
            if let Some((at, bad)) = coordinates.find(|(_, coordinate)| !coordinate.is_finite()) {
                refuse!("{name}[{}, {}] is {bad}, but must be finite", at / dimensions, at % dimensions);
            }
        }
        // The coordinates and their last digits, and as much again for a transposed or a coarser copy.
        require_bytes((sides[0].len() + sides[1].len()).saturating_mul(4 * size_of::<f64>()))?;
        let has_whole_points = !sides.iter().any(|side| side.are_floats());
        // Whole points are measured from the first, so that timestamps seldom have more digits than a float.
        let origin = sides.iter().find(|side| has_whole_points && !side.is_empty());
        let split = |side: &Values, point: usize, axis: usize| match (
            side.exact(point * dimensions + axis),
            origin.map_or(Total::Int(0), |origin| origin.exact(axis)),
        ) {
            (Total::Int(whole), Total::Int(origin)) => {
                let nearest = (whole - origin).to_f64();
                [nearest, if nearest.abs() < 9e15 { 0.0 } else { (whole - origin - nearest as i128).to_f64() }]
            }
            (float, _) => [float.to_f64(), 0.0],
        };
        let by_axis = |part: usize| {
            sides.map(|side| {
                let count = side.len() / dimensions;
                (0..side.len()).map(|at| split(side, at % count, at / count)[part]).collect::<Arc<[f64]>>()
            })
        };
        let coordinates = by_axis(0);
        let is_long =
            |(side, floats): (&&Values, &Arc<[f64]>)| !side.are_floats() && floats.iter().any(|x| x.abs() >= 9e15);
        let last_digits = sides.iter().zip(&coordinates).any(is_long).then(|| by_axis(1));
        let points = Self::measured(coordinates, last_digits, dimensions, metric, has_whole_points);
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
        Self::measured([0, 1].map(side), None, lattice.dimensions(), metric, has_whole_points)
    }

    fn measured(
        coordinates: Coordinates,
        last_digits: Option<Coordinates>,
        dimensions: usize,
        metric: Metric,
        has_whole_points: bool,
    ) -> Self {
        let has_whole_distances = has_whole_points && metric != Metric::Euclidean;
        // On a line the root of a square only loses digits.
        let metric = if metric == Metric::Euclidean && dimensions == 1 { Metric::CityBlock } else { metric };
        let points = Self {
            coordinates,
            last_digits,
            dimensions,
            metric,
            sign: 1.0,
            has_whole_distances,
            are_whole: false,
            diameter: 0.0,
        };
        let digits = points.last_digits.iter().flatten().flat_map(|side| side.iter());
        let blur = 2.0 * digits.fold(0.0, |most: f64, digits| most.max(digits.abs()));
        let extent = |axis| {
            let all = || points.axis(0, axis).iter().chain(points.axis(1, axis)).copied();
            all().reduce(f64::max).zip(all().reduce(f64::min)).map_or(0.0, |(most, least)| most - least + blur)
        };
        let diameter = points.distance((0..dimensions).map(extent));
        let are_whole = has_whole_distances && (diameter < 2f64.powi(62) || points.farthest() < UNBOUNDED.into());
        Self { are_whole, diameter, ..points }
    }

    /// The distance of a row and a column that were the farthest apart along every axis, for whole points.
    fn farthest(&self) -> i128 {
        let shape = self.shape();
        let widest_gap = |axis: usize| {
            let places = |side: usize| (0..shape[side]).map(move |point| self.whole(side, axis * shape[side] + point));
            let gap =
                |side: usize| places(side).max().zip(places(1 - side).min()).map_or(0, |(most, least)| most - least);
            gap(0).max(gap(1))
        };
        self.whole_distance((0..self.dimensions).map(widest_gap))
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

    pub fn outgrow_integers(&self) -> bool {
        self.has_whole_distances && !self.are_whole
    }

    /// `None` unless the points lie on a line and the nearest pairs are the cheapest.
    pub fn on_a_line(&self) -> Option<Line<'_>> {
        (self.dimensions == 1 && self.sign > 0.0).then_some(Line(self))
    }

    /// Bounds on the least and the largest cost.
    pub fn range(&self) -> [f64; 2] {
        if self.sign > 0.0 { [0.0, self.diameter] } else { [-self.diameter, 0.0] }
    }

    pub fn transposed(&self) -> Self {
        let swapped = |[rows, cols]: Coordinates| [cols, rows];
        Self {
            coordinates: swapped(self.coordinates.clone()),
            last_digits: self.last_digits.clone().map(swapped),
            ..*self
        }
    }

    pub fn negated(&self) -> Self {
        Self { sign: -self.sign, ..self.clone() }
    }

    pub fn select(&self, chosen: [Option<&[u32]>; 2]) -> Self {
        let shape = self.shape();
        let selected = |all: &Coordinates| {
            [0, 1].map(|side| match chosen[side] {
                None => Arc::clone(&all[side]),
                Some(chosen) => (0..self.dimensions)
                    .flat_map(|axis| chosen.iter().map(move |&point| all[side][axis * shape[side] + point as usize]))
                    .collect(),
            })
        };
        Self { coordinates: selected(&self.coordinates), last_digits: self.last_digits.as_ref().map(selected), ..*self }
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

    /// It saturates.
    #[inline]
    fn whole_distance(&self, gaps: impl Iterator<Item = i128>) -> i128 {
        let term = |gap: i128| if self.metric == Metric::CityBlock { gap.abs() } else { gap.saturating_mul(gap) };
        gaps.map(term).fold(0, i128::saturating_add)
    }

    /// A coordinate's last digits, by its place among those of its side.
    #[inline]
    fn rest(&self, side: usize, place: usize) -> f64 {
        self.last_digits.as_ref().map_or(0.0, |digits| digits[side][place])
    }

    #[inline]
    fn whole(&self, side: usize, place: usize) -> i128 {
        match self.last_digits {
            None => (self.coordinates[side][place] as i64).into(),
            Some(_) => self.coordinates[side][place] as i128 + i128::from(self.rest(side, place) as i64),
        }
    }

    /// Between whole points this is exact up to 2⁵².
    #[inline]
    pub fn at(&self, row: usize, col: usize) -> f64 {
        let ([x, y], [rows, cols]) = (&self.coordinates, self.shape());
        let places = (0..self.dimensions).map(|axis| (axis * rows + row, axis * cols + col));
        self.sign
            * match &self.last_digits {
                None => self.distance(places.map(|(own, other)| x[own] - y[other])),
                Some([u, v]) => self.distance(places.map(|(own, other)| (x[own] - y[other]) + (u[own] - v[other]))),
            }
    }

    #[inline]
    pub fn whole_at(&self, row: usize, col: usize) -> i128 {
        let [rows, cols] = self.shape();
        let gaps = (0..self.dimensions).map(|axis| self.whole(0, axis * rows + row) - self.whole(1, axis * cols + col));
        if self.sign > 0.0 { self.whole_distance(gaps) } else { -self.whole_distance(gaps) }
    }

    #[inline(always)]
    pub fn line<'b>(&self, row: usize, cols: Range<usize>, room: &'b mut [f64]) -> &'b [f64] {
        match self.metric {
            _ if self.last_digits.is_some() => self.sum_long_axes(row, cols.start, room),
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

    /// [`Points::sum_axes`] with the last digits.
    fn sum_long_axes(&self, row: usize, start: usize, sums: &mut [f64]) {
        let ([x, y], [rows, cols]) = (&self.coordinates, self.shape());
        let Some([_, rests]) = &self.last_digits else { return };
        sums.fill(0.0);
        for axis in 0..self.dimensions {
            let (own, own_rest) = (x[axis * rows + row], self.rest(0, axis * rows + row));
            let others = y[axis * cols + start..].iter().zip(&rests[axis * cols + start..]);
            for (sum, (other, rest)) in sums.iter_mut().zip(others) {
                *sum += self.metric.along_axis((own - other) + (own_rest - rest));
            }
        }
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

/// Points of one dimension.
#[derive(Clone, Copy)]
pub struct Line<'a>(&'a Points);

impl Line<'_> {
    /// The order of two points of a side, from left to right.
    pub fn compare(self, side: usize, one: usize, other: usize) -> Ordering {
        let places = &self.0.coordinates[side];
        places[one].total_cmp(&places[other]).then_with(|| self.0.rest(side, one).total_cmp(&self.0.rest(side, other)))
    }

    /// A cost with twice the digits of a float.
    pub fn precise_cost(self, row: usize, col: usize) -> CompensatedSum {
        let [x, y] = &self.0.coordinates;
        let (gap, lost) = two_sum(x[row], -y[col]);
        let (gap, lost) = two_sum(gap, lost + (self.0.rest(0, row) - self.0.rest(1, col)));
        CompensatedSum::from_iter(match self.0.metric {
            Metric::CityBlock => [gap.abs(), gap.signum() * lost],
            _ => [gap * gap, gap.mul_add(gap, -(gap * gap)) + 2.0 * gap * lost],
        })
    }
}
