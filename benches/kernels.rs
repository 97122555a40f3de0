//! The kernels on a million-edge grid: `cargo bench`.

use criterion::{Criterion, criterion_group, criterion_main};
use ohmflow::{ArcData, Control, FlowOptions, Graph, LaplacianSolver, Method, Numbers, maximum_flow};
use rand::{RngExt, SeedableRng};

const SIDE: u32 = 708;

fn grid() -> Graph {
    let along =
        |a: u32| (1..SIDE).flat_map(move |b| [(a * SIDE + b - 1, a * SIDE + b), ((b - 1) * SIDE + a, b * SIDE + a)]);
    let (tails, heads): (Vec<u32>, Vec<u32>) = (0..SIDE).flat_map(along).unzip();
    let mut generator = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let capacity = Some(Numbers::Ints(tails.iter().map(|_| generator.random_range(1..=1000)).collect()));
    Graph::new(None, tails, heads, false, ArcData { capacity, ..ArcData::default() }).unwrap()
}

fn building(criterion: &mut Criterion) {
    let (graph, control) = (grid(), Control::default());
    let mut group = criterion.benchmark_group("build");
    group.bench_function("graph", |bencher| {
        bencher.iter(|| Graph::new(None, graph.tails().to_vec(), graph.heads().to_vec(), false, graph.data().clone()))
    });
    group.bench_function("factor", |bencher| bencher.iter(|| LaplacianSolver::new(&graph, &control).unwrap()));
}

fn solving(criterion: &mut Criterion) {
    let (graph, control) = (grid(), Control::default());
    let supply: Vec<f64> = (0..graph.n()).map(|vertex| if vertex < graph.n() / 2 { 1.0 } else { -1.0 }).collect();
    let (top, bottom): (Vec<u32>, Vec<u32>) = (0..SIDE).map(|col| (col, SIDE * (SIDE - 1) + col)).unzip();
    let mut group = criterion.benchmark_group("solve");
    group.bench_function("laplacian", |bencher| {
        let solver = LaplacianSolver::new(&graph, &control).unwrap();
        bencher.iter(|| solver.solve(&supply, 1, 1e-8, &control).unwrap())
    });
    group.bench_function("maximum flow", |bencher| {
        let options = || FlowOptions { method: Method::Electrical, ..FlowOptions::default() };
        bencher.iter(|| maximum_flow(&graph, &top, &bottom, options(), &control).unwrap())
    });
}

criterion_group! {
    name = kernels;
    config = Criterion::default().sample_size(10);
    targets = building, solving
}
criterion_main!(kernels);
