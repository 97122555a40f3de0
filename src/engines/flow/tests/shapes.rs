//! Networks large enough to reach every engine, and shapes on which a careless one takes quadratic time.

use rand::{RngExt, SeedableRng};

use super::{Case, network};
use crate::Error;
use crate::base::control::{Control, Generator, Method};
use crate::engines::flow::acyclic::as_paths;
use crate::graph::Graph;
use crate::graph::terminals::Terminals;
use crate::numbers::{Numbers, Total};
use crate::scale::{ArcFlow, FlowProblem};
use crate::solve::flow::maximum::{FlowOptions, maximum_flow, minimum_cut};

/// Arcs with capacities, from source 0 to sink 1.
struct Builder {
    n: u32,
    arcs: Vec<(u32, u32)>,
    capacity: Vec<i64>,
}

impl Builder {
    fn new() -> Self {
        Self { n: 2, arcs: Vec::new(), capacity: Vec::new() }
    }

    fn arc(&mut self, tail: u32, head: u32, capacity: i64) {
        self.arcs.push((tail, head));
        self.capacity.push(capacity);
    }

    /// Returns the first of `count` new vertices.
    fn vertices(&mut self, count: u32) -> u32 {
        self.n += count;
        self.n - count
    }

    /// Joins `from` to `to` through `inner` new vertices, and returns the first of them.
    fn path(&mut self, from: u32, to: u32, inner: u32, capacity: impl Fn(u32) -> i64) -> u32 {
        let first = self.vertices(inner);
        let vertex = |step: u32| {
            if step == 0 {
                from
            } else if step > inner {
                to
            } else {
                first + step - 1
            }
        };
        (0..=inner).for_each(|step| self.arc(vertex(step), vertex(step + 1), capacity(step)));
        first
    }

    fn graph(&self) -> Graph {
        network(&self.arcs, self.n as usize, true, Numbers::Ints(self.capacity.clone()))
    }

    /// Solves from nothing, and from an empty flow, which starts with whole paths.
    fn check(&self, value: u32) {
        let (graph, empty) = (self.graph(), Numbers::Ints(vec![0; self.arcs.len()]));
        for initial in [None, Some(&empty)] {
            let options = FlowOptions { initial, ..FlowOptions::default() };
            let answer = maximum_flow(&graph, &[0], &[1], options, &Control::default()).unwrap();
            assert_eq!(answer.cut.value, Total::Int(value.into()));
        }
    }
}

#[test]
fn a_million_vertex_path() {
    let mut builder = Builder::new();
    builder.path(0, 1, 1_000_000, |step| 1_000_007 - i64::from(step));
    builder.check(7);
    let hurried = Control::default().with_time_limit(0.0).unwrap();
    let stopped = minimum_cut(&builder.graph(), &[0], &[1], FlowOptions::default(), &hurried);
    assert!(matches!(stopped, Err(Error::TimeLimit(_))));
}

#[test]
fn deep_layers_with_dead_ends() {
    let (mut builder, depth) = (Builder::new(), 20_000);
    let first = builder.path(0, 1, depth, |_| 3);
    let maze = builder.vertices(2 * depth);
    for layer in 0..depth - 1 {
        builder.arc(first + layer, maze + 2 * layer, 2);
        for (from, to) in [(0, 2), (0, 3), (1, 2), (1, 3)] {
            builder.arc(maze + 2 * layer + from, maze + 2 * layer + to, 2);
        }
    }
    builder.arc(0, maze, 9);
    builder.arc(maze + 2 * depth - 1, 1, 1);
    builder.check(4);
}

/// Cherkassky and Goldberg's two modules: a leaking path that feeds a wide one, and nested rungs.
fn ak_network(k: u32) -> Builder {
    let mut builder = Builder::new();
    let (entry, exit) = (builder.vertices(1), builder.vertices(1));
    let wide = builder.path(entry, exit, k, |step| if step == 0 { 1 } else { i64::from(k) + 1 });
    let leaking = builder.path(entry, exit, k, |step| i64::from(k + 1 - step));
    (0..k).for_each(|step| builder.arc(leaking + step, wide, 1));
    builder.arc(0, entry, 1 << 20);
    builder.arc(exit, 1, 1 << 20);
    let ladder = builder.path(0, 1, 2 * k + 2, |step| if step % (2 * k + 2) == 0 { 1 << 20 } else { k.into() });
    (0..k).for_each(|rung| builder.arc(ladder + rung, ladder + 2 * k + 1 - rung, 1));
    builder
}

#[test]
fn a_small_ak_network() {
    ak_network(3000).check(6003);
}

#[test]
fn turning_round_finishes_a_large_ak_network() {
    let flow = maximum_flow(&ak_network(12_000).graph(), &[0], &[1], FlowOptions::default(), &Control::default());
    assert_eq!(
        flow.map(|flow| (flow.cut.value, flow.cut.stats.method)).unwrap(),
        (Total::Int(24_003), Method::Combinatorial)
    );
}

/// Layers that are wider towards one end, and too deep for forests. With the wide end first, pseudoflow opens turned.
#[test]
fn a_funnel_has_the_same_cut_from_either_end() {
    let (mut builder, width, depth) = (Builder::new(), 40, 400);
    let first = builder.vertices(width * depth);
    let at = |layer: u32, place: u32| first + layer * width + place % width;
    for place in 0..width {
        builder.arc(0, at(0, place), 1 << 20);
        builder.arc(at(depth - 1, place), 1, 1 << 20);
        for layer in 1..depth {
            let capacity = if layer == depth - 20 { 7 } else { 10 + 3 * i64::from(depth - layer) };
            (0..3).for_each(|step| builder.arc(at(layer - 1, place), at(layer, place + step), capacity));
        }
    }
    let solve = |builder: &Builder, [source, sink]: [u32; 2]| {
        let cut = maximum_flow(&builder.graph(), &[source], &[sink], FlowOptions::default(), &Control::default());
        let cut = cut.unwrap().cut;
        assert_eq!((cut.value, cut.stats.engine), (Total::Int((3 * 7 * width).into()), "pseudoflow"));
        cut.cut_arcs
    };
    let from_wide_end = solve(&builder, [0, 1]);
    builder.arcs.iter_mut().for_each(|arc| *arc = (arc.1, arc.0));
    assert_eq!(solve(&builder, [1, 0]), from_wide_end);
}

/// After Cheriyan: chains feed a wide bridge at staggered times, and drain it a unit at a time.
fn staggered_network(k: u32) -> Builder {
    let mut builder = Builder::new();
    let (left, right) = (builder.vertices(1), builder.vertices(1));
    for _ in 0..k {
        builder.path(left, right, 1, |step| if step == 0 { k.into() } else { 1 });
    }
    for (origin, end, outlet) in [(0, left, k), (0, right, k), (left, 1, 1), (right, 1, 1)] {
        let chain = builder.vertices(10 * k);
        builder.arc(origin, chain, 1_000_000);
        (1..10 * k).for_each(|step| builder.arc(chain + step - 1, chain + step, 1_000_000));
        (1..=k).for_each(|stage| builder.arc(chain + 10 * stage - 1, end, outlet.into()));
    }
    builder
}

#[test]
fn excess_that_is_stranded_along_chains_goes_back() {
    staggered_network(2000).check(4000);
}

#[test]
fn cycles_and_stranded_excess_go_and_the_value_stays() {
    for seed in 0..200 {
        // Walks from the source that stop anywhere, walks to the sink that start anywhere, and one unit that arrives.
        let (rng, mut builder) = (&mut Generator::seed_from_u64(seed), Builder::new());
        let (first, mut flow, mut excess) = (builder.vertices(12), vec![1], vec![0; 14]);
        builder.arc(0, 1, 1);
        for side in [0, 1, 0, 1, 0, 1] {
            let (amount, mut vertex) = (rng.random_range(1..9) * if side == 0 { 1 } else { -1 }, side);
            for _ in 0..rng.random_range(1..9) {
                let (next, is_turned) = (first + 6 * side + rng.random_range(0..6), rng.random_bool(0.5));
                if is_turned {
                    builder.arc(next, vertex, 9)
                } else {
                    builder.arc(vertex, next, 9)
                }
                flow.push(if is_turned { -amount } else { amount });
                vertex = next;
            }
            excess[vertex as usize] += amount;
        }
        let graph = network(&builder.arcs, 14, false, Numbers::Ints(builder.capacity.clone()));
        let terminals = Terminals::new(14, &[0], &[1]).unwrap();
        let problem = FlowProblem { graph: &graph, capacity: &builder.capacity, terminals: &terminals };
        let mut used = (0..).zip(flow).map(|(arc, amount)| ArcFlow { arc, amount }).collect();
        as_paths(problem, &mut used, excess, &Control::default()).unwrap();
        assert_eq!(used, [ArcFlow { arc: 0, amount: 1 }]);
    }
}

#[test]
fn only_auto_leaves_a_network_that_is_hard_both_ways_to_electrical_flows() {
    // The mirror image of an AK network feeds the network itself.
    let (ak, mut builder) = (ak_network(24_000), Builder::new());
    let (plain, mirrored, joint) = (builder.vertices(ak.n), builder.vertices(ak.n), builder.vertices(1));
    let placed = |vertex: u32, first: u32, sink: u32| *[joint, sink].get(vertex as usize).unwrap_or(&(first + vertex));
    for (&(tail, head), &capacity) in ak.arcs.iter().zip(&ak.capacity) {
        builder.arc(placed(head, mirrored, 0), placed(tail, mirrored, 0), capacity);
        builder.arc(placed(tail, plain, 1), placed(head, plain, 1), capacity);
    }
    let (graph, control) = (builder.graph(), Control::default());
    let options = |method| FlowOptions { method, ..FlowOptions::default() };
    let patient = maximum_flow(&graph, &[0], &[1], options(Method::Combinatorial), &control).unwrap().cut;
    assert_eq!((patient.value, patient.stats.method), (Total::Int(48_003), Method::Combinatorial));
    let flow = maximum_flow(&graph, &[0], &[1], options(Method::Auto), &control).unwrap();
    for cut in [flow.cut, minimum_cut(&graph, &[0], &[1], options(Method::Auto), &control).unwrap()] {
        assert_eq!((cut.value, cut.stats.method), (patient.value, Method::Electrical));
        assert_eq!(cut.source_side, patient.source_side);
    }
}

#[test]
fn a_dense_block_feeding_paths_of_every_length() {
    for width in [1, 1000] {
        let (mut builder, size) = (Builder::new(), 200);
        let (left, right) = (builder.vertices(size), builder.vertices(size));
        for index in 0..size {
            builder.arc(0, left + index, 2 * width);
            (0..size).for_each(|other| builder.arc(left + index, right + other, width));
            builder.path(right + index, 1, index, |_| width);
        }
        builder.check(size * width as u32);
    }
}

#[test]
fn a_long_handle_with_many_bristles() {
    let (mut builder, size) = (Builder::new(), 50_000);
    let hub = builder.vertices(1);
    builder.path(0, hub, size, |_| size.into());
    (0..size).for_each(|_| _ = builder.path(hub, 1, 1, |_| 1));
    builder.check(size);
}

#[test]
fn narrow_amounts_hold_wide_parallel_arcs_and_all_that_the_terminals_bring() {
    let wide = (1 << 29) - 1;
    for (feeders, parallel, drains) in [(4, 40, 4), (4, 3, 4), (4, 40, 1), (5, 40, 5)] {
        let mut builder = Builder::new();
        let near = builder.vertices(2);
        let far = near + 1;
        (0..feeders).for_each(|_| _ = builder.path(0, near, 1, |_| wide));
        (0..drains).for_each(|_| _ = builder.path(far, 1, 1, |_| wide));
        for _ in 0..parallel {
            builder.arc(near, far, wide);
            builder.arc(far, near, wide);
        }
        builder.check(wide as u32 * feeders.min(parallel).min(drains));
    }
}

#[test]
fn every_start_and_thread_count_gives_the_same_cut() {
    for seed in 0..300 {
        let rng = &mut Generator::seed_from_u64(seed);
        let mut case = Case::random(if seed % 100 == 0 { 40_000 } else { 600 }, rng);
        if seed % 2 == 0 {
            case.arcs.extend(case.arcs.clone().into_iter().map(|(tail, head)| (head, tail)));
        }
        if seed % 5 < 2 {
            case.sinks.truncate(2);
        }
        let top = [1, 4, 1000][seed as usize % 3];
        let mut draw = || Numbers::Ints(case.arcs.iter().map(|_| rng.random_range(0..=top)).collect());
        let (graph, guess) = (case.graph(draw()), draw());
        let solve = |initial, threads| {
            let (options, control) = (FlowOptions { initial, ..FlowOptions::default() }, Control::default());
            maximum_flow(&graph, &case.sources, &case.sinks, options, &control.with_threads(threads).unwrap()).unwrap()
        };
        let cold = solve(None, 1);
        assert_eq!(solve(None, 3).flow, cold.flow, "seed {seed}");
        assert_eq!(solve(Some(&guess), 2).cut.source_side, cold.cut.source_side, "seed {seed}");
        assert_eq!(solve(Some(&cold.flow), 2).cut.source_side, cold.cut.source_side, "seed {seed}");
    }
}
