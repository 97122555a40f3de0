//! One case for each kernel and each engine: `cargo bench`, or `cargo bench -- NAME` for some.
//!
//! A case builds its input only if it runs. An engine is timed through the call that chooses it, proof included, and
//! the case fails if another engine gives the answer.

mod engines;
mod inputs;
mod linear;
mod rounding;
mod steps;

use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};

criterion_group! {
    name = kernels;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(500));
    targets = linear::graph, linear::laplacian, steps::central_path, rounding::rounding,
        engines::flows, engines::matchings, engines::costs, engines::transports
}
criterion_main!(kernels);
