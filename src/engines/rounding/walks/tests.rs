use rand::RngExt;
use rand::seq::SliceRandom;

use super::*;
use crate::base::control::{Control, Generator};

#[derive(Default)]
struct SampleMatrix {
    n: usize,
    rows: Vec<u32>,
    cols: Vec<u32>,
    values: Vec<f64>,
}

impl SampleMatrix {
    fn dense<const N: usize>(rows: [[f64; N]; N]) -> Self {
        let cells = 0..(N * N) as u32;
        let (row_of, col_of) = cells.map(|cell| (cell / N as u32, cell % N as u32)).unzip();
        Self { n: N, rows: row_of, cols: col_of, values: rows.concat() }
    }

    fn add(&mut self, permutation: impl IntoIterator<Item = u32>, weight: f64) {
        self.rows.extend(0..self.n as u32);
        self.cols.extend(permutation);
        self.values.resize(self.rows.len(), weight);
    }

    /// A sum of random permutations, which may share positions.
    fn mixture(n: usize, weights: &[f64], generator: &mut Generator) -> Self {
        let mut triplets = Self { n, ..Self::default() };
        let mut permutation: Vec<u32> = (0..n as u32).collect();
        for &weight in weights {
            permutation.shuffle(generator);
            triplets.add(permutation.clone(), weight);
        }
        triplets
    }

    fn circulant(n: u32, weights: &[f64]) -> Self {
        let mut triplets = Self { n: n as usize, ..Self::default() };
        for (shift, &weight) in (0..).zip(weights) {
            triplets.add((0..n).map(|row| (row + shift) % n), weight);
        }
        triplets
    }

    fn matrix(&self) -> Triplets<'_> {
        Triplets {
            shape: (self.n, self.n),
            rows: &self.rows,
            cols: &self.cols,
            values: Some(&self.values),
            precision: Default::default(),
        }
    }

    fn cells(&self) -> Vec<f64> {
        let mut cells = vec![0.0; self.n * self.n];
        for ((&row, &col), value) in self.rows.iter().zip(&self.cols).zip(&self.values) {
            cells[row as usize * self.n + col as usize] += value;
        }
        cells
    }

    /// The mean steps of samples, each of which must be a permutation in the support.
    fn mean_steps(&self, samples: u64) -> f64 {
        let (control, cells) = (Control::default(), self.cells());
        let sampler = MatchingSampler::new(self.matrix(), &control).unwrap();
        let steps = (0..samples).map(|stream| {
            let sample = sampler.sample(&mut control.generator(stream), &control).unwrap();
            assert_permutation(&sample.cols, self.n);
            assert!(sample.cols.iter().enumerate().all(|(row, &col)| cells[row * self.n + col as usize] > 0.0));
            sample.steps
        });
        steps.sum::<u64>() as f64 / samples as f64
    }

    /// The decomposition, whose reported error must be the true one.
    fn decompose(&self, tolerance: f64) -> BirkhoffDecomposition {
        let found = birkhoff_decomposition(self.matrix(), tolerance, &Control::default()).unwrap();
        assert_eq!(found.permutations.len(), found.weights.len() * self.n);
        assert!(found.weights.is_sorted_by(|a, b| a >= b) && found.weights.iter().all(|&weight| weight > 0.0));
        let mut cells = self.cells();
        for (permutation, weight) in found.permutations.chunks(self.n).zip(&found.weights) {
            assert_permutation(permutation, self.n);
            permutation.iter().enumerate().for_each(|(row, &col)| cells[row * self.n + col as usize] -= weight);
        }
        let error = cells.iter().fold(0.0, |error: f64, cell| error.max(cell.abs()));
        assert!((error - found.error).abs() <= 1e-14 * found.weights.iter().sum::<f64>());
        found
    }

    fn refusals(&self) -> [String; 2] {
        let control = Control::default();
        let sampler = MatchingSampler::new(self.matrix(), &control).unwrap_err();
        [sampler, birkhoff_decomposition(self.matrix(), 1e-9, &control).unwrap_err()].map(|error| error.to_string())
    }
}

fn assert_permutation(cols: &[u32], n: usize) {
    let mut sorted = cols.to_vec();
    sorted.sort_unstable();
    assert!(sorted.into_iter().eq(0..n as u32));
}

fn generator() -> Generator {
    Control::default().generator(1)
}

#[test]
fn steps_stay_under_two_n_ln_n_whatever_the_degree() {
    let n = 1000;
    let bound = 2.0 * n as f64 * (n as f64).ln();
    let [sparse, dense] = [16, 256].map(|d| SampleMatrix::mixture(n, &vec![1.0; d], &mut generator()).mean_steps(20));
    assert!(sparse.max(dense) < bound && sparse.max(dense) < 1.25 * sparse.min(dense), "{sparse} and {dense}");
    for weights in [&[1.0][..], &[1.0, 1.0], &[1.0; 5], &[0.1, 0.2, 0.7], &[1.0, 1e-5, 1e-12], &[1e300, 3e300]] {
        assert!(SampleMatrix::circulant(n as u32, weights).mean_steps(20) < bound, "{weights:?}");
        assert!(SampleMatrix::mixture(n, weights, &mut generator()).mean_steps(20) < bound, "{weights:?}");
    }
}

#[test]
fn sampler_takes_single_precision_and_stored_zeros() {
    let mut generator = generator();
    let mut triplets = SampleMatrix::mixture(300, &[0.1, 0.0, 0.2, 0.7], &mut generator);
    triplets.values.iter_mut().for_each(|value| *value *= 1.0 + generator.random_range(-2e-7..2e-7));
    assert!(triplets.mean_steps(20) >= 300.0);
    assert!(SampleMatrix::circulant(9, &[2.0, 0.0, 2.0]).mean_steps(20) >= 9.0);
}

#[test]
fn sampler_never_picks_an_entry_that_is_in_no_perfect_matching() {
    let triplets = SampleMatrix::dense([[1.0, 5e-7, 0.0], [0.0, 0.5, 0.5], [0.0, 0.5, 0.5]]);
    assert!(triplets.mean_steps(200) < 10.0);
}

#[test]
fn sampler_reaches_every_permutation_and_repeats_with_its_seed() {
    let control = Control::default();
    for triplets in [SampleMatrix::circulant(3, &[1.0; 3]), SampleMatrix::circulant(3, &[0.2, 0.3, 0.5])] {
        let sampler = MatchingSampler::new(triplets.matrix(), &control).unwrap();
        let draw = |stream| sampler.sample(&mut control.generator(stream), &control).unwrap();
        assert_eq!((0..300).map(|stream| draw(stream).cols).collect::<std::collections::HashSet<_>>().len(), 6);
        assert_eq!(draw(7), draw(7));
    }
}

#[test]
fn walks_give_up_where_there_is_no_perfect_matching() {
    let (control, triplets) = (Control::default(), SampleMatrix::dense([[1.0, 0.0], [1.0, 0.0]]));
    let rows = sampler::WeightedRows::new(triplets.matrix(), &control).unwrap().unwrap();
    assert!(sampler::perfect_matching(&rows, &mut generator(), &control).unwrap().is_none());
}

#[test]
fn empty_matrix_has_the_empty_matching() {
    assert_eq!(SampleMatrix::default().mean_steps(1), 0.0);
    assert!(
        birkhoff_decomposition(SampleMatrix::default().matrix(), 1e-9, &Control::default()).unwrap().weights.is_empty()
    );
}

#[test]
fn refusals_name_the_worst_row_or_column() {
    let cases = [
        (SampleMatrix::dense([[0.5, 0.5, 0.0], [0.0, 0.5, 0.5], [0.7, 0.1, 0.6]]), "row 2 sums to 1.4"),
        (SampleMatrix::dense([[0.5, 0.25, 0.25], [0.125, 0.5, 0.375], [0.5, 0.5, 0.0]]), "column 2 sums to 0.625"),
        (SampleMatrix::dense([[1.0, 0.0], [1.0, 0.0]]), "column 1 sums to 0"),
        (SampleMatrix::dense([[1.5, -0.5], [-0.5, 1.5]]), "row 0, column 1 is -0.5"),
        (SampleMatrix::dense([[1.0, 0.0], [f64::NAN, 1.0]]), "row 1, column 0 is NaN"),
        (SampleMatrix::dense([[1e308, 1e308], [1e308, 1e308]]), "row 0 sums to inf"),
    ];
    for (triplets, place) in cases {
        triplets.refusals().iter().for_each(|message| assert!(message.contains(place), "{message}"));
    }
    let wide = Triplets { shape: (1, 2), rows: &[0, 0], cols: &[0, 1], values: None, precision: Default::default() };
    assert!(MatchingSampler::new(wide, &Control::default()).unwrap_err().to_string().contains("square"));
}

#[test]
fn birkhoff_finds_the_three_permutations_behind_tenths() {
    for triplets in
        [SampleMatrix::circulant(3, &[0.1, 0.2, 0.7]), SampleMatrix::mixture(50, &[0.1, 0.2, 0.7], &mut generator())]
    {
        for tolerance in [1e-9, 0.0] {
            let found = triplets.decompose(tolerance);
            assert_eq!(found.weights.len(), 3);
            assert!(found.weights.iter().zip([0.7, 0.2, 0.1]).all(|(found, given)| (found - given).abs() < 1e-15));
            assert!(found.error < 1e-15);
        }
    }
}

#[test]
fn birkhoff_meets_its_tolerance_within_the_bound_of_marcus_and_ree() {
    let mut generator = generator();
    for case in 0..200 {
        let n = generator.random_range(1..16);
        let mut weights: Vec<f64> = (0..generator.random_range(1..60)).map(|_| generator.random()).collect();
        if case % 2 == 0 {
            weights.iter_mut().for_each(|weight| *weight = (*weight * 9.0).ceil() / 10.0);
        }
        let (found, sum) =
            (SampleMatrix::mixture(n, &weights, &mut generator).decompose(1e-9), weights.iter().sum::<f64>());
        assert!(found.error <= 1e-9 * sum && (found.weights.iter().sum::<f64>() - sum).abs() <= 1e-9 * sum);
        assert!(found.weights.len() <= (n - 1) * (n - 1) + 1);
        assert!(case % 2 == 1 || found.weights.iter().all(|&weight| weight > 0.099), "round-off became a term");
    }
}

#[test]
fn birkhoff_reports_what_unequal_sums_leave_over() {
    let found = SampleMatrix::dense([[0.333, 0.667], [0.666, 0.333]]).decompose(1e-2);
    assert_eq!(found.weights, [0.666, 0.333]);
    assert!((found.error - 0.001).abs() < 1e-12);
}
