//! Each combinatorial engine, on an input for which the policy chooses it.

use criterion::{Bencher, Criterion};
use ohmflow::{
    Control, CutOptions, FlowFill, FlowOptions, Graph, Grid, GridData, ManyCutsOptions, Masses, MatchingOptions,
    MatchingProblem, MatchingTerms, Method, Metric, Minimums, Numbers, PairCosts, Precision, Stats, Ties, Total,
    Values, global_minimum_cut, grid_cut, kernels, maximum_flow, maximum_matching, min_cost_assignment, min_cost_flow,
    transport,
};

use crate::inputs::{amounts, grid, pairs, pipes, regular, rims, roads, supplies};

fn time(bencher: &mut Bencher, engine: &str, solve: impl Fn(&Control) -> Stats) {
    bencher.iter(|| assert_eq!(solve(&Control::default()).engine, engine))
}

fn time_flow(bencher: &mut Bencher, engine: &str, graph: &Graph, (sources, sinks): (Vec<u32>, Vec<u32>)) {
    time(bencher, engine, |control| {
        maximum_flow(graph, &sources, &sinks, FlowOptions::default(), control).unwrap().cut.stats
    })
}

pub fn flows(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("flow");
    group.bench_function("pseudoflow", |bencher| time_flow(bencher, "pseudoflow", &pipes(grid(500), 1000), rims(500)));
    group.bench_function("push-relabel", |bencher| time_flow(bencher, "push-relabel", &pipes(grid(500), 2), rims(500)));
    group.bench_function("forests", |bencher| {
        let terminals = (0..249_990).step_by(14).map(|cell| (cell, cell + 3)).unzip();
        time_flow(bencher, "forests", &pipes(grid(500), 1000), terminals)
    });
    group.bench_function("forward pseudoflow", |bencher| {
        // Every third cell is a sink but for a few sources, so most others have a deficit.
        let terminals = (0..250_000).step_by(3).partition(|cell| cell % 33 == 0);
        time_flow(bencher, "forward pseudoflow", &pipes(grid(500), 1000), terminals)
    });
    group.bench_function("grid forests", |bencher| {
        let (side, cells) = (1000, 1_000_000);
        let data = GridData {
            capacity: Some([4, 5].map(|seed| amounts(cells, 30, seed).into()).into()),
            ..GridData::default()
        };
        let image =
            Grid::new(vec![side; 2], vec![vec![0, 1], vec![1, 0]], None, false, data, &Control::default()).unwrap();
        let ties = Ties { source: amounts(cells, 100, 6).into(), sink: amounts(cells, 100, 7).into() };
        time(bencher, "grid forests", |control| grid_cut(&image, &ties, CutOptions::default(), control).unwrap().stats)
    });
    group.bench_function("local search", |bencher| {
        let graph = pipes(regular(20_000, 4), 9);
        time(bencher, "local search", |control| {
            global_minimum_cut(&graph, None, ManyCutsOptions::default(), control).unwrap().stats
        })
    });
}

pub fn matchings(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("matching");
    for (engine, load) in [("double pushes", 1), ("maximum flow", 2)] {
        group.bench_function(engine, |bencher| {
            let (graph, loads) = (&pairs(100_000, 5), &vec![load; 100_000]);
            let problem = MatchingProblem { graph, row_capacity: loads, col_capacity: loads, edge_capacity: None };
            time(bencher, engine, |control| {
                maximum_matching(problem, MatchingOptions::default(), control).unwrap().stats
            })
        });
    }
}

fn time_costs(bencher: &mut Bencher, engine: &str, graph: &Graph, supply: Vec<i64>) {
    let supply = Numbers::Ints(supply);
    time(bencher, engine, |control| min_cost_flow(graph, &supply, Method::Auto, control).unwrap().stats)
}

pub fn costs(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("cost");
    group.bench_function("auction", |bencher| {
        let (rows, cols) = regular(20_000, 10);
        let graph = roads((rows, cols.iter().map(|col| col + 20_000).collect()), true);
        time_costs(bencher, "auction", &graph, [[1; 20_000], [-1; 20_000]].concat())
    });
    group.bench_function("exchanges", |bencher| {
        let graph = roads((0..400_000).map(|pair| (pair / 20, 20_000 + pair % 20)).unzip(), true);
        time_costs(bencher, "exchanges", &graph, [&[1; 20_000][..], &[-1_000; 20]].concat())
    });
    group.bench_function("shortest paths", |bencher| {
        time_costs(bencher, "shortest paths", &roads(grid(300), false), supplies(90_000, 17))
    });
    group.bench_function("network simplex", |bencher| {
        time_costs(bencher, "network simplex", &roads(regular(20_000, 8), true), supplies(20_000, 1))
    });
    group.bench_function("cost scaling", |bencher| {
        let graph = roads(regular(20_000, 8), true);
        let columns = [&vec![100; graph.m()][..], &amounts(graph.m(), 1000, 2), &supplies(graph.n(), 1)];
        bencher.iter(|| kernels::cost_scaling(&graph, columns, &Control::default()).unwrap())
    });
}

/// Moves random masses of up to `heaviest` to the same in reverse order.
fn time_transport(bencher: &mut Bencher, engine: &str, costs: &PairCosts, heaviest: i64) {
    let held = amounts(costs.shape().0, heaviest, 8);
    let (cols, rows) = (&Numbers::Ints(held.iter().rev().copied().collect()), &Numbers::Ints(held));
    let masses = Masses { rows, cols, fill: FlowFill::Both, precision: Precision::Double };
    time(bencher, engine, |control| transport(masses, costs, Method::Auto, control).unwrap().stats)
}

pub fn transports(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("transport");
    for (engine, count, axes, heaviest) in
        [("sorting", 10_000, 1, 99), ("augmenting paths", 200, 3, 1), ("simplex on candidates", 4_000, 3, 99)]
    {
        group.bench_function(engine, |bencher| {
            let [x, y] = [9, 10].map(|seed| Values::from(amounts(count * axes, 10_000, seed)));
            time_transport(bencher, engine, &PairCosts::between(&x, &y, axes, Metric::SqEuclidean).unwrap(), heaviest)
        });
    }
    for (engine, metric) in [("layers", Metric::SqEuclidean), ("neighbours", Metric::CityBlock)] {
        group.bench_function(engine, |bencher| {
            time_transport(bencher, engine, &PairCosts::on_grid(&[128, 128], metric).unwrap(), 255)
        });
    }
    group.bench_function("edge cover", |bencher| {
        let [x, y] = [200, 10_000].map(|count| Values::from(amounts(3 * count, 10_000, count as u64)));
        let costs = &PairCosts::between(&x, &y, 3, Metric::SqEuclidean).unwrap();
        let mut terms = MatchingTerms::default();
        terms.cost_limit = Some(Total::Int(0));
        terms.minimums = Minimums { rows: Some(&[1; 200]), cols: Some(&[1; 10_000]) };
        let capacities: [&[i64]; 2] = [&[10_000; 200], &[200; 10_000]];
        time(bencher, "edge cover", |control| {
            min_cost_assignment(costs, capacities, terms, Method::Auto, control).unwrap().stats
        })
    });
}
