//! Building a graph, and the Laplacian's kernels, on a grid of a million edges.

use criterion::{Bencher, Criterion};
use ohmflow::kernels::{Laplacian, build_adjacency};
use ohmflow::{Control, Graph};

use crate::inputs::{grid, pipes};

const SIDE: u32 = 708;

pub fn graph(criterion: &mut Criterion) {
    criterion.bench_function("graph/with adjacency", |bencher| {
        let (given, control) = (pipes(grid(SIDE), 1000), Control::default());
        bencher.iter(|| {
            let graph = Graph::new(None, given.tails().to_vec(), given.heads().to_vec(), false, given.data().clone());
            build_adjacency(&graph.unwrap(), &control).unwrap()
        })
    });
}

fn on_laplacian(bencher: &mut Bencher, is_exact: bool, threads: usize, kernel: fn(&mut Laplacian, &Control)) {
    let control = Control::default().with_threads(threads).unwrap();
    let mut laplacian = Laplacian::new(&pipes(grid(SIDE), 1), is_exact, &control).unwrap();
    assert_eq!(laplacian.factor(&control).unwrap(), is_exact);
    bencher.iter(|| kernel(&mut laplacian, &control))
}

pub fn laplacian(criterion: &mut Criterion) {
    let factor = |laplacian: &mut Laplacian, control: &Control| _ = laplacian.factor(control).unwrap();
    let solve = |laplacian: &mut Laplacian, control: &Control| assert!(laplacian.solve(control).unwrap() > 1);
    let mut group = criterion.benchmark_group("laplacian");
    group.bench_function("product", |bencher| on_laplacian(bencher, false, 2, Laplacian::multiply));
    group.bench_function("cg on one thread", |bencher| on_laplacian(bencher, false, 1, solve));
    group.bench_function("cg on two threads", |bencher| on_laplacian(bencher, false, 2, solve));
    group.bench_function("approximate factor", |bencher| on_laplacian(bencher, false, 2, factor));
    group.bench_function("multigrid and its solve", |bencher| {
        on_laplacian(bencher, false, 2, |laplacian, control| {
            laplacian.build_multigrid(control).unwrap();
            assert!(laplacian.solve(control).unwrap() > 1);
        })
    });
    group.bench_function("exact factor", |bencher| on_laplacian(bencher, true, 2, factor));
}
