//! The kernels on a million-edge grid: `cargo bench`.

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use ohmflow::control::{Control, Method, split_mut};
use ohmflow::graph::{ArcData, Graph, Numbers};
use ohmflow::laplacian::{LaplacianSystem, Preconditioner, Renumbering};
use ohmflow::solve::electrical::LaplacianSolver;
use ohmflow::solve::flow::{FlowOptions, maximum_flow};
use rand::RngExt;

const SIDE: u32 = 708;

fn grid() -> Graph {
    let along =
        |a: u32| (1..SIDE).flat_map(move |b| [(a * SIDE + b - 1, a * SIDE + b), ((b - 1) * SIDE + a, b * SIDE + a)]);
    let (tails, heads): (Vec<u32>, Vec<u32>) = (0..SIDE).flat_map(along).unzip();
    let mut generator = Control::default().generator(1);
    let capacity = Some(Numbers::Ints(tails.iter().map(|_| generator.random_range(1..=1000)).collect()));
    Graph::new(None, tails, heads, false, ArcData { capacity, ..ArcData::default() }).unwrap()
}

fn unit_system(graph: &Graph, control: &Control) -> LaplacianSystem {
    let (_, topology) = Renumbering::new(graph.n(), graph.tails(), graph.heads(), control).unwrap();
    let mut system = LaplacianSystem::new(topology);
    system.conductance[..graph.m()].fill(1.0);
    system
}

fn building(criterion: &mut Criterion) {
    let (graph, control) = (grid(), Control::default());
    let mut group = criterion.benchmark_group("build");
    group.bench_function("graph", |bencher| {
        bencher.iter(|| Graph::new(None, graph.tails().to_vec(), graph.heads().to_vec(), false, graph.data().clone()))
    });
    group.bench_function("layout", |bencher| {
        bencher.iter(|| Renumbering::new(graph.n(), graph.tails(), graph.heads(), &control))
    });
}

/// Each loop is credited with the bytes of the arrays that it reads and writes, once each way.
fn product(criterion: &mut Criterion) {
    let (graph, control) = (grid(), Control::default());
    let system = unit_system(&graph, &control);
    let (topology, potentials) = (system.topology(), vec![[1.0]; graph.n()]);
    let mut out = vec![[0.0]; graph.n()];
    let bytes = 16 * graph.m() + 24 * graph.n();
    let mut group = criterion.benchmark_group("bandwidth");
    group.throughput(Throughput::BytesDecimal(bytes as u64));
    group.bench_function("laplacian product", |bencher| {
        bencher.iter(|| {
            let parts = split_mut(&mut out, topology.parts()).into_iter().enumerate();
            control.map(parts, |(part, out)| topology.add_product(part, &system.conductance, &potentials, out))
        })
    });
    let (read, mut written) = (vec![1.0; bytes / 24], vec![0.0; bytes / 24]);
    let ranges = control.ranges(read.len());
    group.bench_function("streaming loop", |bencher| {
        bencher.iter(|| {
            control.map(ranges.iter().zip(split_mut(black_box(&mut written), &ranges)), |(range, written)| {
                written.iter_mut().zip(&read[range.clone()]).for_each(|(sum, term)| *sum += term)
            })
        })
    });
}

fn factoring(criterion: &mut Criterion) {
    let control = Control::default();
    let mut system = unit_system(&grid(), &control);
    let mut group = criterion.benchmark_group("factor");
    for (name, kind) in [("cholesky", Preconditioner::Cholesky), ("forest", Preconditioner::Forest)] {
        group.bench_function(name, |bencher| bencher.iter(|| system.factor_as(kind, &control).unwrap()));
    }
}

fn solving(criterion: &mut Criterion) {
    let (graph, control) = (grid(), Control::default());
    let supply: Vec<f64> = (0..graph.n()).map(|vertex| if vertex < graph.n() / 2 { 1.0 } else { -1.0 }).collect();
    let (top, bottom): (Vec<u32>, Vec<u32>) = (0..SIDE).map(|col| (col, SIDE * (SIDE - 1) + col)).unzip();
    let mut group = criterion.benchmark_group("solve");
    group.bench_function("laplacian", |bencher| {
        bencher.iter(|| LaplacianSolver::new(&graph, &control).unwrap().solve(&supply, 1, 1e-8, &control).unwrap())
    });
    group.bench_function("maximum flow", |bencher| {
        let options = || FlowOptions { method: Method::Electrical, ..FlowOptions::default() };
        bencher.iter(|| maximum_flow(&graph, &top, &bottom, options(), &control).unwrap())
    });
}

criterion_group! {
    name = kernels;
    config = Criterion::default().sample_size(10);
    targets = building, product, factoring, solving
}
criterion_main!(kernels);
