//! The matching sampler, and rounding, on 20,000 rows of degree 16.

use criterion::Criterion;
use ohmflow::{
    ArcData, Control, Graph, MatchingProblem, MatchingSampler, Precision, Triplets, round_flow, round_matching,
    sample_matching,
};

use crate::inputs::{pairs, regular};

const ROWS: u32 = 20_000;
const DEGREE: usize = 16;

pub fn rounding(criterion: &mut Criterion) {
    let control = &Control::default();
    let share = || vec![1.0 / DEGREE as f64; ROWS as usize * DEGREE];
    let mut group = criterion.benchmark_group("rounding");
    group.bench_function("sampler", |bencher| {
        let graph = pairs(ROWS, DEGREE);
        let (rows, cols) = (graph.rows(), graph.cols());
        let matrix = Triplets { shape: graph.shape(), rows, cols, values: None, precision: Precision::Double };
        let sampler = MatchingSampler::new(matrix, control).unwrap();
        bencher.iter(|| sample_matching(&sampler, control).unwrap())
    });
    for (name, unbiased) in [("matching", false), ("unbiased matching", true)] {
        group.bench_function(name, |bencher| {
            let (graph, ones, x) = (&pairs(ROWS, DEGREE), &vec![1; ROWS as usize], share());
            let problem = MatchingProblem { graph, row_capacity: ones, col_capacity: ones, edge_capacity: None };
            bencher.iter(|| round_matching(problem, &x, unbiased, control).unwrap())
        });
    }
    group.bench_function("flow", |bencher| {
        let (tails, heads) = regular(ROWS, DEGREE);
        let graph = Graph::new(None, tails, heads, true, ArcData::default()).unwrap();
        let flow = share();
        bencher.iter(|| round_flow(&graph, &flow, &[0], &[1], control).unwrap())
    });
}
