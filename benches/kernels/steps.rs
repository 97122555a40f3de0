//! One step along the central path: the mean time from one step's record to the next.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use criterion::{Bencher, Criterion};
use ohmflow::{Control, Error, FlowOptions, Method, Numbers, Observer, Result, Step, maximum_flow, min_cost_flow};

use crate::inputs::{grid, pipes, rims, roads, supplies};

/// Notes when each step ends, and stops the solve once it has timed enough of them.
struct Stopwatch {
    wanted: usize,
    ends: Mutex<Vec<Instant>>,
}

impl Observer for Stopwatch {
    fn poll(&self) -> Result<()> {
        Ok(())
    }

    fn watches_steps(&self) -> bool {
        true
    }

    fn step(&self, _: &Step) -> Result<()> {
        let mut ends = self.ends.lock().unwrap();
        ends.push(Instant::now());
        if ends.len() > self.wanted { Err(Error::Interrupted) } else { Ok(()) }
    }
}

fn time_steps(bencher: &mut Bencher, solve: impl Fn(&Control) -> Result<()>) {
    bencher.iter_custom(|count| {
        let (mut wanted, mut total) = (count as usize, Duration::ZERO);
        while wanted > 0 {
            let watch = Stopwatch { wanted, ends: Mutex::default() };
            assert!(matches!(solve(&Control::default().with_observer(&watch)), Ok(()) | Err(Error::Interrupted)));
            let ends = watch.ends.into_inner().unwrap();
            assert!(ends.len() > 1, "the solve took no second step");
            total += ends[ends.len() - 1] - ends[0];
            wanted -= ends.len() - 1;
        }
        total
    })
}

pub fn central_path(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("step");
    group.bench_function("long", |bencher| {
        let graph = roads(grid(500), false);
        let supply = Numbers::Ints(supplies(graph.n(), 1));
        time_steps(bencher, |control| min_cost_flow(&graph, &supply, Method::Electrical, control).map(drop))
    });
    group.bench_function("of the paper", |bencher| {
        let (graph, (top, bottom)) = (pipes(grid(16), 1), rims(16));
        let options = FlowOptions { method: Method::MadryBasic, ..FlowOptions::default() };
        time_steps(bencher, |control| maximum_flow(&graph, &top, &bottom, options, control).map(drop))
    });
}
