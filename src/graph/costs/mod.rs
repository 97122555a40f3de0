//! The cost of every pair of a row and a column, where the pairs are too many to list.

mod boxes;
mod coordinates;
mod lattice;
mod line;
mod listing;
mod matrix;
mod metric;
mod pair_set;
mod points;
mod reading;
mod search;
mod sphere;
mod survey;
#[cfg(test)]
mod tests;
mod vectors;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use boxes::Boxes;
pub use lattice::Lattice;
pub use line::Line;
use matrix::Matrix;
pub use metric::Metric;
pub use pair_set::PairSet;
use points::Points;
pub use search::Seeker;
use sphere::Sphere;
pub use survey::Survey;
use vectors::Vectors;

use super::MAX_VERTICES;
use crate::base::control::{Control, require_bytes};
use crate::numbers::Values;
use crate::{Result, refuse};

/// Passes read a row in pieces of this many columns, so that what they keep for the columns stays in the cache.
pub const TILE: usize = 512;

/// A cost for each pair of a row and a column: a matrix that is read where it lies, or distances that are worked out
/// when they are needed. Infinity forbids a pair.
#[derive(Clone, Debug)]
pub struct PairCosts<'a> {
    shape: [usize; 2],
    source: Source<'a>,
    /// Points that are further apart are forbidden.
    within: f64,
    /// Whether the costs are minus the distances.
    is_negated: bool,
    /// If searches go by boxes, those around the rows and around the columns, once they have been built.
    boxes: Option<[Arc<OnceLock<Boxes>>; 2]>,
    hidden: Option<Hidden>,
}

#[derive(Clone, Debug)]
enum Source<'a> {
    Matrix(Matrix<'a>),
    Points(Points),
    /// The points of a lattice, which are kept beside it.
    Lattice(Points, Lattice),
    Vectors(Vectors),
    Sphere(Sphere),
}

/// Pairs that lines and searches take for forbidden.
#[derive(Clone, Debug)]
struct Hidden {
    pairs: Arc<PairSet>,
    is_transposed: bool,
}

impl Source<'_> {
    /// No distance is larger.
    fn diameter(&self) -> f64 {
        match self {
            Self::Matrix(_) => f64::INFINITY,
            Self::Points(points) | Self::Lattice(points, _) => points.diameter(),
            Self::Vectors(vectors) => vectors.diameter,
            Self::Sphere(sphere) => sphere.diameter(),
        }
    }

    /// The points by which boxes can rule pairs out.
    fn in_space(&self) -> Option<&Points> {
        match self {
            Self::Points(points) | Self::Lattice(points, _) => Some(points).filter(|points| points.fit_floats()),
            Self::Sphere(sphere) => Some(&sphere.chords),
            Self::Matrix(_) | Self::Vectors(_) => None,
        }
    }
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
        let source = coordinates::source([x, y], dimensions, metric)?;
        Self::new([x, y].map(|side| side.len() / dimensions), source)
    }

    /// The distances between the cells of a grid, which are numbered in C order.
    pub fn on_grid(shape: &[usize], metric: Metric) -> Result<Self> {
        if matches!(metric, Metric::Cosine | Metric::Haversine) {
            refuse!("the cells of a grid have no angles, so \"cosine\" and \"haversine\" need points");
        }
        Ok(Self::of_lattice(Lattice::of_cells(shape)?, metric, true))
    }

    /// The same distances, with the pairs forbidden that cost more than `reach`.
    pub fn within(&self, reach: f64) -> Result<Self> {
        if self.is_matrix() {
            refuse!("within needs points: in a matrix, put inf for the pairs that are forbidden");
        }
        if reach < 0.0 || reach.is_nan() {
            refuse!("within is {reach}, but must be zero or more");
        }
        let within = if reach < self.source.diameter() { reach.min(self.within) } else { self.within };
        Ok(Self { within, ..self.clone() })
    }

    pub(crate) fn of_lattice(lattice: Lattice, metric: Metric, has_whole_points: bool) -> Self {
        let points = Points::of_lattice(&lattice, metric, has_whole_points);
        Self::of(points.shape(), Source::Lattice(points, lattice))
    }

    fn new(shape: [usize; 2], source: Source<'a>) -> Result<Self> {
        if shape[0].saturating_add(shape[1]) > MAX_VERTICES {
            refuse!("{} rows and {} columns are more than the limit of {MAX_VERTICES}", shape[0], shape[1]);
        }
        Ok(Self::of(shape, source))
    }

    fn of(shape: [usize; 2], source: Source<'a>) -> Self {
        Self { shape, source, within: f64::INFINITY, is_negated: false, boxes: None, hidden: None }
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
            Source::Vectors(vectors) => Source::Vectors(vectors.transposed()),
            Source::Sphere(sphere) => Source::Sphere(sphere.transposed()),
        };
        let boxes = self.boxes.clone().map(|[rows, cols]| [cols, rows]);
        let hidden = self.hidden.clone().map(|hidden| Hidden { is_transposed: !hidden.is_transposed, ..hidden });
        Self { shape: [self.shape[1], self.shape[0]], source, boxes, hidden, ..*self }
    }

    /// Minus the costs. Infinity of either sign then forbids a pair.
    pub(crate) fn negated(&self) -> Self {
        match &self.source {
            Source::Matrix(matrix) => Self { source: Source::Matrix(matrix.negated()), ..self.clone() },
            _ => Self { is_negated: !self.is_negated, ..self.clone() },
        }
    }

    /// The costs between some of the rows and some of the columns, with none hidden. `None` keeps a whole side.
    pub(crate) fn select(&self, chosen: [Option<&[u32]>; 2]) -> Self {
        let source = match &self.source {
            Source::Matrix(matrix) => Source::Matrix(matrix.select(chosen)),
            Source::Points(points) | Source::Lattice(points, _) => Source::Points(points.select(chosen)),
            Source::Vectors(vectors) => Source::Vectors(vectors.select(chosen)),
            Source::Sphere(sphere) => Source::Sphere(sphere.select(chosen)),
        };
        let shape = [0, 1].map(|side| chosen[side].map_or(self.shape[side], <[u32]>::len));
        let kept = |boxes: &[Arc<_>; 2]| {
            [0, 1].map(|side| if chosen[side].is_none() { Arc::clone(&boxes[side]) } else { Arc::default() })
        };
        Self { shape, source, boxes: self.boxes.as_ref().map(kept), hidden: None, ..*self }
    }

    /// The same costs, where lines and searches pass over these `pairs`.
    pub(crate) fn without(&self, pairs: Arc<PairSet>) -> Self {
        Self { hidden: Some(Hidden { pairs, is_transposed: false }), ..self.clone() }
    }

    /// The same distances, however far.
    pub(crate) fn at_any_distance(&self) -> Self {
        Self { within: f64::INFINITY, ..self.clone() }
    }

    /// The same costs, searched by boxes if they can be.
    pub(crate) fn in_boxes(&self) -> Self {
        Self { boxes: self.source.in_space().map(|_| Default::default()), ..self.clone() }
    }

    fn column_boxes(&self, control: &Control) -> Result<Option<&Boxes>> {
        let Some(([_, cell], points)) = self.boxes.as_ref().zip(self.source.in_space()) else { return Ok(None) };
        if cell.get().is_none() {
            let boxes = Boxes::new(points, control)?;
            cell.get_or_init(|| boxes);
        }
        Ok(cell.get())
    }

    /// Whether the costs are integers.
    pub(crate) fn are_whole(&self) -> bool {
        match &self.source {
            Source::Matrix(matrix) => !matrix.entries().are_floats(),
            Source::Points(points) | Source::Lattice(points, _) => points.are_whole(),
            Source::Vectors(vectors) => vectors.are_whole,
            Source::Sphere(_) => false,
        }
    }

    pub(crate) fn is_matrix(&self) -> bool {
        matches!(self.source, Source::Matrix(_))
    }

    /// Whether some points may be too far apart to be paired.
    pub(crate) fn has_reach(&self) -> bool {
        self.within < f64::INFINITY
    }

    /// Whether a column is quicker to read than a row.
    pub(crate) fn runs_by_columns(&self) -> bool {
        matches!(&self.source, Source::Matrix(matrix) if matrix.is_transposed())
    }

    /// The lattice of the points, if every pair is open and costs its distance by this `metric`.
    pub(crate) fn lattice(&self, metric: Metric) -> Option<&Lattice> {
        let is_plain = !self.is_negated && !self.has_reach() && self.hidden.is_none();
        match &self.source {
            Source::Lattice(points, lattice) if is_plain && points.metric() == metric => Some(lattice),
            _ => None,
        }
    }

    /// The lattice of the points and their metric, if that is a sum over the axes.
    pub(crate) fn separable(&self) -> Option<(&Lattice, Metric)> {
        [Metric::SqEuclidean, Metric::CityBlock].into_iter().find_map(|metric| Some((self.lattice(metric)?, metric)))
    }

    /// Asks for the buffers in which faer packs matrices for a product, since it cannot fail gracefully. They fill the caches.
    pub(crate) fn require_buffers(&self) -> Result<()> {
        const PACKING: usize = 1 << 23;
        if matches!(self.source, Source::Vectors(_)) { require_bytes(PACKING) } else { Ok(()) }
    }

    /// Whether the costs are distances along one line.
    pub(crate) fn is_line(&self) -> bool {
        let is_plain = !self.is_negated && self.hidden.is_none();
        matches!(&self.source, Source::Points(points) | Source::Lattice(points, _) if is_plain && points.are_on_a_line())
    }

    /// The points in order, if they are on a line.
    pub(crate) fn sorted_line(&self, control: &Control) -> Option<Line> {
        match &self.source {
            Source::Points(points) | Source::Lattice(points, _) if self.is_line() => {
                Some(points.line(self.within, control))
            }
            _ => None,
        }
    }

    /// Whether the points are whole, but so far apart that their distances are floats, since some may not fit 64 bits.
    pub fn outgrow_integers(&self) -> bool {
        matches!(&self.source, Source::Points(points) | Source::Lattice(points, _) if points.outgrow_integers())
    }

    /// The share by which a whole cost may differ from its float.
    pub(crate) fn float_error(&self) -> f64 {
        match &self.source {
            Source::Points(points) | Source::Lattice(points, _) => f64::EPSILON * (2 + points.dimensions()) as f64,
            _ => f64::EPSILON,
        }
    }

    /// The columns, a [`TILE`] at a time.
    pub(crate) fn tiles(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let cols = self.shape[1];
        (0..cols).step_by(TILE).map(move |start| start..cols.min(start + TILE))
    }

    /// The work of reading one pair: the coordinates of a point, or as much as they would take.
    #[inline(always)]
    pub(crate) fn pair_work(&self) -> usize {
        match &self.source {
            Source::Matrix(_) => 1,
            Source::Points(points) | Source::Lattice(points, _) => points.dimensions(),
            Source::Vectors(vectors) => vectors.dimensions(),
            Source::Sphere(_) => 8,
        }
    }

    /// The work of reading one row.
    pub(crate) fn row_work(&self) -> usize {
        self.shape[1] * self.pair_work()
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
}
