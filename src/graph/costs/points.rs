//! Distances between two sets of points with few coordinates.

use std::sync::{Arc, OnceLock};

use super::line::{Line, SortedPoints};
use super::{Lattice, Metric};
use crate::base::control::Control;
use crate::numbers::values::{Entry, with_entries};
use crate::numbers::{Amount, Total, UNBOUNDED, Values};

/// For each side, all points' first coordinates, then their second ones, and so on.
type Coordinates = [Arc<[f64]>; 2];

#[derive(Clone, Debug)]
pub struct Points {
    coordinates: Coordinates,
    /// What floats lose of whole coordinates, if anything.
    last_digits: Option<Coordinates>,
    shape: [usize; 2],
    dimensions: usize,
    metric: Metric,
    /// On a line, each side in order, once that has been asked for.
    sorted: [Arc<OnceLock<Arc<SortedPoints>>>; 2],
    /// Whether the points and the metric make every distance an integer.
    has_whole_distances: bool,
    /// Whether those also fit 64 bits.
    are_whole: bool,
    /// No distance is larger.
    diameter: f64,
}

impl Points {
    pub fn new(sides: [&Values; 2], dimensions: usize, metric: Metric) -> Self {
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
        let turned = |part: usize| {
            sides.map(|side| match side.are_floats() && part == 0 {
                true => with_entries!(side, entries => {
                    by_axis(side.len(), dimensions, |point, axis| entries[point * dimensions + axis].float())
                }),
                false => by_axis(side.len(), dimensions, |point, axis| split(side, point, axis)[part]),
            })
        };
        let coordinates = turned(0);
        let is_long =
            |(side, floats): (&&Values, &Arc<[f64]>)| !side.are_floats() && floats.iter().any(|x| x.abs() >= 9e15);
        let last_digits = sides.iter().zip(&coordinates).any(is_long).then(|| turned(1));
        Self::measured(coordinates, last_digits, dimensions, metric, has_whole_points)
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
        let has_whole_distances = has_whole_points && metric.keeps_integers();
        // On a line the root of a square only loses digits.
        let is_plain_gap = dimensions == 1 && matches!(metric, Metric::Euclidean | Metric::Chebyshev);
        let metric = if is_plain_gap { Metric::CityBlock } else { metric };
        let points = Self {
            shape: coordinates.each_ref().map(|side| side.len() / dimensions),
            coordinates,
            last_digits,
            dimensions,
            metric,
            sorted: Default::default(),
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
        self.shape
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

    pub fn diameter(&self) -> f64 {
        self.diameter
    }

    /// Whether floats hold the coordinates themselves.
    pub fn fit_floats(&self) -> bool {
        self.last_digits.is_none()
    }

    pub fn are_on_a_line(&self) -> bool {
        self.dimensions == 1 && self.metric != Metric::Cosine
    }

    /// For points that [`Points::are_on_a_line`]. They are sorted once.
    pub fn line(&self, within: f64, control: &Control) -> Line {
        let sorted = |side: usize| {
            let last_digits = self.last_digits.as_ref().map(|digits| &*digits[side]);
            Arc::clone(self.sorted[side].get_or_init(|| SortedPoints::new(&self.coordinates[side], last_digits).into()))
        };
        let [rows, cols] = self.shape();
        Line { sides: control.both(rows.min(cols), || sorted(0), || sorted(1)).into(), metric: self.metric, within }
    }

    pub fn transposed(&self) -> Self {
        let swapped = |[rows, cols]: Coordinates| [cols, rows];
        Self {
            coordinates: swapped(self.coordinates.clone()),
            last_digits: self.last_digits.clone().map(swapped),
            shape: [self.shape[1], self.shape[0]],
            sorted: [1, 0].map(|side| Arc::clone(&self.sorted[side])),
            ..*self
        }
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
        Self {
            coordinates: selected(&self.coordinates),
            last_digits: self.last_digits.as_ref().map(selected),
            shape: [0, 1].map(|side| chosen[side].map_or(shape[side], <[u32]>::len)),
            sorted: Default::default(),
            ..*self
        }
    }

    /// For points that [`Points::fit_floats`], and another choice from the same ones.
    pub fn with_columns_of(&self, other: &Self) -> Self {
        let coordinates = [Arc::clone(&self.coordinates[0]), Arc::clone(&other.coordinates[1])];
        Self {
            coordinates,
            last_digits: None,
            shape: [self.shape[0], other.shape[1]],
            sorted: Default::default(),
            ..*self
        }
    }

    #[inline(always)]
    pub fn axis(&self, side: usize, axis: usize) -> &[f64] {
        let count = self.shape[side];
        &self.coordinates[side][axis * count..][..count]
    }

    #[inline(always)]
    pub fn distance(&self, gaps: impl Iterator<Item = f64>) -> f64 {
        self.metric.of_total(gaps.fold(0.0, |total, gap| self.metric.with_axis(total, gap)))
    }

    /// It saturates.
    #[inline]
    fn whole_distance(&self, gaps: impl Iterator<Item = i128>) -> i128 {
        match self.metric {
            Metric::Chebyshev => gaps.map(i128::abs).fold(0, i128::max),
            Metric::CityBlock => gaps.map(i128::abs).fold(0, i128::saturating_add),
            _ => gaps.map(|gap| gap.saturating_mul(gap)).fold(0, i128::saturating_add),
        }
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
        match &self.last_digits {
            None => self.distance(places.map(|(own, other)| x[own] - y[other])),
            Some([u, v]) => self.distance(places.map(|(own, other)| (x[own] - y[other]) + (u[own] - v[other]))),
        }
    }

    #[inline]
    pub fn whole_at(&self, row: usize, col: usize) -> i128 {
        let [rows, cols] = self.shape();
        let gaps = (0..self.dimensions).map(|axis| self.whole(0, axis * rows + row) - self.whole(1, axis * cols + col));
        self.whole_distance(gaps)
    }

    /// Writes the distances from a row to the columns from `start` on.
    #[inline(always)]
    pub fn write_line(&self, row: usize, start: usize, line: &mut [f64]) {
        match self.metric {
            _ if self.last_digits.is_some() => self.sum_long_axes(row, start, line),
            Metric::CityBlock => self.sum_axes(Metric::CityBlock, row, start, line),
            Metric::Chebyshev => self.sum_axes(Metric::Chebyshev, row, start, line),
            _ => self.sum_axes(Metric::SqEuclidean, row, start, line),
        }
        match self.metric {
            Metric::Euclidean => line.iter_mut().for_each(|total| *total = Metric::Euclidean.of_total(*total)),
            Metric::Cosine => line.iter_mut().for_each(|total| *total = Metric::Cosine.of_total(*total)),
            _ => {}
        }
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
                *sum = self.metric.with_axis(*sum, (own - other) + (own_rest - rest));
            }
        }
    }

    /// Takes up to four axes at a time, so that the sums seldom leave the registers. The `metric` is a constant once this is inlined.
    #[inline(always)]
    fn sum_axes(&self, metric: Metric, row: usize, start: usize, sums: &mut [f64]) {
        let leading = (self.dimensions - 1) % 4 + 1;
        match leading {
            1 => self.add_axes::<1, true>(metric, 0, row, start, sums),
            2 => self.add_axes::<2, true>(metric, 0, row, start, sums),
            3 => self.add_axes::<3, true>(metric, 0, row, start, sums),
            _ => self.add_axes::<4, true>(metric, 0, row, start, sums),
        }
        for first in (leading..self.dimensions).step_by(4) {
            self.add_axes::<4, false>(metric, first, row, start, sums);
        }
    }

    #[inline(always)]
    fn add_axes<const COUNT: usize, const FRESH: bool>(
        &self,
        metric: Metric,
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
                sum = metric.with_axis(sum, own - others[col]);
            }
            sums[col] = sum;
        }
    }
}

/// All points' first coordinates, then their second ones, and so on.
fn by_axis(len: usize, dimensions: usize, coordinate: impl Fn(usize, usize) -> f64) -> Arc<[f64]> {
    /// So many points are read while they are in the cache.
    const BLOCK: usize = 64;
    let count = len / dimensions;
    let mut turned: Arc<[f64]> = std::iter::repeat_n(0.0, len).collect();
    let entries = Arc::make_mut(&mut turned);
    for start in (0..count).step_by(BLOCK) {
        for axis in 0..dimensions {
            (start..count.min(start + BLOCK)).for_each(|point| entries[axis * count + point] = coordinate(point, axis));
        }
    }
    turned
}
