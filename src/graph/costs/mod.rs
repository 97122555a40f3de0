//! The cost of every pair of a row and a column, where the pairs are too many to list.

mod lattice;
mod matrix;
mod points;
mod survey;

use std::ops::Range;
use std::str::FromStr;

pub use lattice::Lattice;
use matrix::Matrix;
pub use points::Line;
use points::Points;
pub use survey::Survey;

use super::{BipartiteGraph, MAX_VERTICES, check_arc_count};
use crate::base::control::{Control, Footprint};
use crate::numbers::{Numbers, Values};
use crate::{Error, Result, refuse};

/// Passes read a row in pieces of this many columns, so that what they keep for the columns stays in the cache.
pub const TILE: usize = 512;

/// How the distance between two points is measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// The sum of the squared differences.
    #[default]
    SqEuclidean,
    /// Its square root.
    Euclidean,
    /// The sum of the absolute differences.
    CityBlock,
}

impl Metric {
    /// What a `gap` along one axis adds to the sum over all.
    #[inline(always)]
    pub(crate) fn along_axis(self, gap: f64) -> f64 {
        if self == Self::CityBlock { gap.abs() } else { gap * gap }
    }
}

impl FromStr for Metric {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "sqeuclidean" => Ok(Self::SqEuclidean),
            "euclidean" => Ok(Self::Euclidean),
            "cityblock" => Ok(Self::CityBlock),
            _ => refuse!("metric must be \"sqeuclidean\", \"euclidean\" or \"cityblock\", not {name:?}"),
        }
    }
}

/// A cost for each pair of a row and a column: a matrix that is read where it lies, or distances that are worked out
/// when they are needed. Infinity forbids a pair.
#[derive(Clone, Debug)]
pub struct PairCosts<'a> {
    shape: [usize; 2],
    source: Source<'a>,
}

#[derive(Clone, Debug)]
enum Source<'a> {
    Matrix(Matrix<'a>),
    Points(Points),
    /// The points of a lattice, which are kept beside it.
    Lattice(Points, Lattice),
}

impl<'a> PairCosts<'a> {
    /// A matrix whose `entries` run row by row. [`PairCosts::transposed`] makes it one that runs column by column.
    pub fn matrix(entries: &'a Values<'a>, (rows, cols): (usize, usize)) -> Result<Self> {
        if rows.checked_mul(cols) != Some(entries.len()) {
            refuse!("the matrix has {} entries, but needs {rows} rows of {cols}", entries.len());
        }
        Self::new([rows, cols], Source::Matrix(Matrix::new(entries, cols)))
    }

    /// The distances from the points `x` to the points `y`. Each point is `dimensions` numbers in a row.
    pub fn between(x: &Values, y: &Values, dimensions: usize, metric: Metric) -> Result<Self> {
        let points = Points::new([x, y], dimensions, metric)?;
        Self::new(points.shape(), Source::Points(points))
    }

    /// The distances between the cells of a grid, which are numbered in C order.
    pub fn on_grid(shape: &[usize], metric: Metric) -> Result<Self> {
        Ok(Self::of_lattice(Lattice::of_cells(shape)?, metric, true))
    }

    pub(crate) fn of_lattice(lattice: Lattice, metric: Metric, has_whole_points: bool) -> Self {
        let points = Points::of_lattice(&lattice, metric, has_whole_points);
        Self { shape: points.shape(), source: Source::Lattice(points, lattice) }
    }

    fn new(shape: [usize; 2], source: Source<'a>) -> Result<Self> {
        if shape[0].saturating_add(shape[1]) > MAX_VERTICES {
            refuse!("{} rows and {} columns are more than the limit of {MAX_VERTICES}", shape[0], shape[1]);
        }
        Ok(Self { shape, source })
    }

    /// The numbers of rows and of columns.
    pub fn shape(&self) -> (usize, usize) {
        self.shape.into()
    }

    /// The same costs, with rows and columns exchanged.
    pub fn transposed(&self) -> Self {
        let source = match &self.source {
            Source::Matrix(matrix) => Source::Matrix(matrix.transposed()),
            Source::Points(points) => Source::Points(points.transposed()),
            Source::Lattice(points, lattice) => Source::Lattice(points.transposed(), lattice.transposed()),
        };
        Self { shape: [self.shape[1], self.shape[0]], source }
    }

    /// Minus the costs. Infinity of either sign then forbids a pair.
    pub(crate) fn negated(&self) -> Self {
        let source = match &self.source {
            Source::Matrix(matrix) => Source::Matrix(matrix.negated()),
            Source::Points(points) | Source::Lattice(points, _) => Source::Points(points.negated()),
        };
        Self { shape: self.shape, source }
    }

    /// The costs between some of the rows and some of the columns. `None` keeps a whole side.
    pub(crate) fn select(&self, chosen: [Option<&[u32]>; 2]) -> Self {
        let source = match &self.source {
            Source::Matrix(matrix) => Source::Matrix(matrix.select(chosen)),
            Source::Points(points) | Source::Lattice(points, _) => Source::Points(points.select(chosen)),
        };
        Self { shape: [0, 1].map(|side| chosen[side].map_or(self.shape[side], <[u32]>::len)), source }
    }

    /// Whether the costs are integers.
    pub(crate) fn are_whole(&self) -> bool {
        match &self.source {
            Source::Matrix(matrix) => !matrix.entries().are_floats(),
            Source::Points(points) | Source::Lattice(points, _) => points.are_whole(),
        }
    }

    pub(crate) fn is_matrix(&self) -> bool {
        matches!(self.source, Source::Matrix(_))
    }

    /// Whether a column is quicker to read than a row.
    pub(crate) fn runs_by_columns(&self) -> bool {
        matches!(&self.source, Source::Matrix(matrix) if matrix.is_transposed())
    }

    /// The lattice of the points, if their distance is by this `metric`.
    pub(crate) fn lattice(&self, metric: Metric) -> Option<&Lattice> {
        match &self.source {
            Source::Lattice(points, lattice) if points.metric() == metric => Some(lattice),
            _ => None,
        }
    }

    /// The lattice of the points and their metric, if that is a sum over the axes.
    pub(crate) fn separable(&self) -> Option<(&Lattice, Metric)> {
        [Metric::SqEuclidean, Metric::CityBlock].into_iter().find_map(|metric| Some((self.lattice(metric)?, metric)))
    }

    /// The points, if the costs are distances along one line.
    pub(crate) fn on_a_line(&self) -> Option<Line<'_>> {
        match &self.source {
            Source::Points(points) | Source::Lattice(points, _) => points.on_a_line(),
            Source::Matrix(_) => None,
        }
    }

    /// Whether the points are whole, but so far apart that their distances are floats, since some may not fit 64 bits.
    pub fn outgrow_integers(&self) -> bool {
        matches!(&self.source, Source::Points(points) | Source::Lattice(points, _) if points.outgrow_integers())
    }

    /// The share by which a whole cost may differ from its float.
    pub(crate) fn float_error(&self) -> f64 {
        match &self.source {
            Source::Matrix(_) => f64::EPSILON,
            Source::Points(points) | Source::Lattice(points, _) => f64::EPSILON * (2 + points.dimensions()) as f64,
        }
    }

    /// The cost of an allowed pair with all its digits, where the costs are whole.
    #[inline]
    pub(crate) fn whole_at(&self, row: usize, col: usize) -> i128 {
        match &self.source {
            Source::Matrix(matrix) => matrix.whole_at(row, col),
            Source::Points(points) | Source::Lattice(points, _) => points.whole_at(row, col),
        }
    }

    /// The costs of some allowed pairs, in the caller's numbers.
    pub(crate) fn gathered(&self, pairs: impl Iterator<Item = [u32; 2]>) -> Numbers {
        match self.are_whole() {
            true => Numbers::Ints(pairs.map(|[row, col]| self.whole_at(row as usize, col as usize) as i64).collect()),
            false => Numbers::Floats(pairs.map(|[row, col]| self.at(row as usize, col as usize)).collect()),
        }
    }

    /// The cost of one pair, to the same bits as in its [`PairCosts::line`].
    #[inline]
    pub(crate) fn at(&self, row: usize, col: usize) -> f64 {
        match &self.source {
            Source::Matrix(matrix) => matrix.at(row, col),
            Source::Points(points) | Source::Lattice(points, _) => points.at(row, col),
        }
    }

    /// The costs of some columns of a row, which are written to `room` unless they can be read where they lie.
    #[inline(always)]
    pub(crate) fn line<'b>(&'b self, row: usize, cols: Range<usize>, room: &'b mut [f64]) -> &'b [f64] {
        let room = &mut room[..cols.len()];
        match &self.source {
            Source::Matrix(matrix) => matrix.line(row, cols, room),
            Source::Points(points) | Source::Lattice(points, _) => points.line(row, cols, room),
        }
    }

    /// The columns, a [`TILE`] at a time.
    pub(crate) fn tiles(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let cols = self.shape[1];
        (0..cols).step_by(TILE).map(move |start| start..cols.min(start + TILE))
    }

    /// The work of reading one row.
    pub(crate) fn row_work(&self) -> usize {
        match &self.source {
            Source::Matrix(_) => self.shape[1],
            Source::Points(points) | Source::Lattice(points, _) => self.shape[1] * points.dimensions(),
        }
    }

    /// How many threads a pass over all pairs deserves.
    pub(crate) fn parts(&self, control: &Control) -> usize {
        control.parts(self.shape[0].saturating_mul(self.row_work()) / 8)
    }

    /// Does `work` on a share of the rows for each of those threads.
    pub(crate) fn in_shares<R: Send>(
        &self,
        control: &Control,
        work: impl Fn(Range<usize>) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let (rows, parts) = (self.shape[0], self.parts(control));
        control.map(0..parts, |part| work(rows * part / parts..rows * (part + 1) / parts)).into_iter().collect()
    }

    /// A graph with an edge for each pair that is not forbidden, row by row.
    pub(crate) fn listed(&self, control: &Control) -> Result<BipartiteGraph> {
        let [height, width] = self.shape;
        check_arc_count(("rows", height * width), ("cols", height * width))?;
        Footprint::PASS.require(height + width, height * width)?;
        let (mut rows, mut cols, mut costs) = (Vec::new(), Vec::new(), Vec::new());
        let (mut room, mut pulse) = (vec![0.0; width], control.pulse());
        for row in 0..height {
            pulse.add(self.row_work())?;
            for (col, &cost) in (0..).zip(self.line(row, 0..width, &mut room)).filter(|(_, cost)| cost.is_finite()) {
                cols.push(col);
                costs.push(cost);
            }
            rows.resize(cols.len(), row as u32);
        }
        let pairs = rows.iter().zip(&cols).map(|(&row, &col)| [row, col]);
        let costs = if self.are_whole() { self.gathered(pairs) } else { Numbers::Floats(costs) };
        BipartiteGraph::new(Some((height, width)), rows, cols, Some(costs))
    }
}
