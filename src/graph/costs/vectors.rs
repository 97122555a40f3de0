//! Euclidean distances between points with many coordinates.
//!
//! A block of them is `|x|² + |y|² − 2·x·y`, by one product of matrices. That loses digits between points that are much nearer
//! to each other than to the centre, so such pairs are measured again by their differences.

use std::ops::Range;
use std::sync::Arc;

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use super::Metric;
use crate::base::processor::in_vectors;
use crate::numbers::Values;
use crate::numbers::values::{Entry, with_entries};

/// The centre is the mean of about so many points of each side.
const SAMPLE: usize = 32;

#[derive(Clone, Debug)]
struct Cloud {
    /// One point after another.
    given: Arc<[f64]>,
    /// The same less the centre, unless that is near enough to zero.
    centred: Option<Arc<[f64]>>,
    /// The squared length of each centred point.
    norms: Arc<[f64]>,
}

#[derive(Clone, Debug)]
pub struct Vectors {
    clouds: [Cloud; 2],
    dimensions: usize,
    metric: Metric,
    pub are_whole: bool,
    /// No distance is larger.
    pub diameter: f64,
}

impl Vectors {
    /// `None` for whole points that floats would not hold, or whose distances they would not.
    pub fn new(sides: [&Values; 2], dimensions: usize, metric: Metric) -> Option<Self> {
        const EXACT: f64 = (1u64 << 50) as f64;
        let given: [Arc<[f64]>; 2] =
            sides.map(|side| with_entries!(side, entries => entries.iter().map(|entry| entry.float()).collect()));
        let is_long = |side: usize| !sides[side].are_floats() && given[side].iter().any(|own| own.abs() > EXACT);
        if is_long(0) || is_long(1) {
            return None;
        }
        let are_whole = metric.keeps_integers() && !sides.iter().any(|side| side.are_floats());
        let centre = centre(&given, dimensions, are_whole);
        let clouds = given.map(|given| Cloud::new(given, centre.as_deref(), dimensions));
        let radius = |cloud: &Cloud| cloud.norms.iter().copied().fold(0.0, f64::max).sqrt();
        let widest = (1.0 + 1e-9) * (radius(&clouds[0]) + radius(&clouds[1])).powi(2);
        let diameter = metric.of_total(widest);
        (!are_whole || widest < EXACT).then_some(Self { clouds, dimensions, metric, are_whole, diameter })
    }

    pub fn dimensions(&self) -> usize {
        self.dimensions
    }

    #[cfg(feature = "python")]
    pub fn coordinates(&self, side: usize) -> &[f64] {
        &self.clouds[side].given
    }

    pub fn transposed(&self) -> Self {
        let [rows, cols] = self.clouds.clone();
        Self { clouds: [cols, rows], ..*self }
    }

    pub fn select(&self, chosen: [Option<&[u32]>; 2]) -> Self {
        let clouds = [0, 1].map(|side| {
            let cloud = &self.clouds[side];
            chosen[side].map_or_else(|| cloud.clone(), |chosen| cloud.select(chosen, self.dimensions))
        });
        Self { clouds, ..*self }
    }

    /// One distance, by its differences.
    pub fn at(&self, row: usize, col: usize) -> f64 {
        let point = |side: usize, index: usize| &self.clouds[side].given[index * self.dimensions..][..self.dimensions];
        self.metric.of_total(squared_distance(point(0, row), point(1, col)))
    }

    /// Writes the distances of a block, row by row, about as accurately as [`Vectors::at`]. Those near the `edge` are its very bits.
    pub fn write_block(&self, rows: Range<usize>, cols: Range<usize>, edge: f64, block: &mut [f64]) {
        self.multiply(rows.clone(), cols.clone(), block);
        for (row, line) in rows.zip(block.chunks_mut(cols.len())) {
            let own = self.clouds[0].norms[row];
            for ((col, entry), other) in cols.clone().zip(line).zip(&self.clouds[1].norms[cols.clone()]) {
                let squared = own + other + *entry;
                let distance = self.metric.of_total(squared);
                let has_digits = self.are_whole || 32.0 * squared > own + other;
                let is_near_edge = (distance - edge).abs() <= 1e-9 * distance;
                *entry = if has_digits && !is_near_edge { distance } else { self.at(row, col) };
            }
        }
    }

    /// Writes a bound on each distance of a block, row by row: from below if `side` is −1, and from above if it is 1.
    #[inline(always)]
    pub fn bounds(&self, rows: Range<usize>, cols: Range<usize>, side: f64, block: &mut [f64]) {
        let terms = (2 * self.dimensions + 16) as f64;
        let stretch = if self.are_whole { 1.0 } else { 1.0 + side * terms * f64::EPSILON };
        let underflow = if self.are_whole { 0.0 } else { side * terms * f64::MIN_POSITIVE };
        self.multiply(rows.clone(), cols.clone(), block);
        for (row, line) in rows.zip(block.chunks_mut(cols.len())) {
            let own = self.clouds[0].norms[row];
            for (entry, other) in line.iter_mut().zip(&self.clouds[1].norms[cols.clone()]) {
                let squared = (own + other) * stretch + underflow + *entry;
                *entry = self.metric.of_total(if squared > 0.0 { squared } else { 0.0 });
            }
        }
    }

    /// Writes `−2·x·y`.
    fn multiply(&self, rows: Range<usize>, cols: Range<usize>, block: &mut [f64]) {
        let points = |side: usize, range: &Range<usize>| {
            let Cloud { given, centred, .. } = &self.clouds[side];
            let entries =
                &centred.as_ref().unwrap_or(given)[range.start * self.dimensions..range.end * self.dimensions];
            MatRef::from_column_major_slice(entries, self.dimensions, range.len())
        };
        let products = MatMut::from_column_major_slice_mut(block, cols.len(), rows.len());
        matmul(products, Accum::Replace, points(1, &cols).transpose(), points(0, &rows), -2.0, Par::Seq);
    }
}

impl Cloud {
    fn new(given: Arc<[f64]>, centre: Option<&[f64]>, dimensions: usize) -> Self {
        let zero = vec![0.0; dimensions];
        let norms = given.chunks(dimensions).map(|point| squared_distance(point, centre.unwrap_or(&zero))).collect();
        let centred = centre.map(|centre| {
            let mut centred: Arc<[f64]> = given[..].into();
            for point in Arc::make_mut(&mut centred).chunks_mut(dimensions) {
                point.iter_mut().zip(centre).for_each(|(own, centre)| *own -= centre);
            }
            centred
        });
        Self { given, centred, norms }
    }

    fn select(&self, chosen: &[u32], dimensions: usize) -> Self {
        let gathered = |all: &Arc<[f64]>, width: usize| -> Arc<[f64]> {
            Vec::from_iter(chosen.iter().map(|&point| &all[point as usize * width..][..width])).concat().into()
        };
        let centred = self.centred.as_ref().map(|centred| gathered(centred, dimensions));
        Self { given: gathered(&self.given, dimensions), centred, norms: gathered(&self.norms, 1) }
    }
}

/// The mean of some points, unless it is nearer to zero than they are to it.
fn centre(sides: &[Arc<[f64]>; 2], dimensions: usize, is_whole: bool) -> Option<Vec<f64>> {
    let some_of = |side: usize| sides[side].chunks(dimensions).step_by(1 + sides[side].len() / dimensions / SAMPLE);
    let sample = Vec::from_iter((0..2).flat_map(some_of));
    let count = sample.len() as f64;
    let mut mean = vec![0.0; dimensions];
    sample.iter().for_each(|point| mean.iter_mut().zip(*point).for_each(|(mean, own)| *mean += own / count));
    mean.iter_mut().filter(|_| is_whole).for_each(|mean| *mean = mean.round());
    let spread = sample.iter().map(|point| squared_distance(point, &mean) / count).sum::<f64>();
    (mean.iter().map(|own| own * own).sum::<f64>() > spread).then_some(mean)
}

fn squared_distance(one: &[f64], other: &[f64]) -> f64 {
    const LANES: usize = 16;
    let (own_chunks, own_rest) = one.as_chunks::<LANES>();
    let (other_chunks, other_rest) = other.as_chunks::<LANES>();
    in_vectors!({
        let mut sums = [0.0; LANES];
        for (own, other) in own_chunks.iter().zip(other_chunks) {
            for lane in 0..LANES {
                sums[lane] += (own[lane] - other[lane]) * (own[lane] - other[lane]);
            }
        }
        for ((own, other), sum) in own_rest.iter().zip(other_rest).zip(&mut sums) {
            *sum += (own - other) * (own - other);
        }
        sums.iter().sum()
    })
}
