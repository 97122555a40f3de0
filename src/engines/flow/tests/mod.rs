//! Small networks against brute force, through the public entry points.

mod shapes;

use rand::{RngExt, SeedableRng};

use super::{FlowGoal, Side, finish, paths, route};
use crate::Error;
use crate::base::control::{Control, Generator, Method};
use crate::graph::terminals::Terminals;
use crate::graph::{ArcData, Graph};
use crate::numbers::{Numbers, Total, UNBOUNDED};
use crate::scale::FlowProblem;
use crate::solve::flow::maximum::{FlowOptions, maximum_flow, minimum_cut};

const METHODS: &[Method] = &[Method::Auto, Method::Combinatorial, Method::Electrical];

fn network(arcs: &[(u32, u32)], n: usize, directed: bool, capacity: Numbers) -> Graph {
    let (tails, heads) = arcs.iter().copied().unzip();
    Graph::new(Some(n), tails, heads, directed, ArcData { capacity: Some(capacity), ..ArcData::default() }).unwrap()
}

/// A multigraph with loops. The first vertices are sources and the last are sinks.
struct Case {
    n: usize,
    arcs: Vec<(u32, u32)>,
    directed: bool,
    sources: Vec<u32>,
    sinks: Vec<u32>,
}

impl Case {
    fn random(most_vertices: u32, rng: &mut Generator) -> Self {
        let n = rng.random_range(2..=most_vertices);
        // Dense enough, one time in three, for parallel arcs to share their slots.
        let most_arcs = n * if rng.random_ratio(1, 3) { 16 } else { 4 };
        let arcs =
            (0..rng.random_range(0..=most_arcs)).map(|_| (rng.random_range(0..n), rng.random_range(0..n))).collect();
        let sources = (0..rng.random_range(1..=n.div_ceil(4))).collect();
        let sinks = (n - rng.random_range(1..=n.div_ceil(4))..n).collect();
        Self { n: n as usize, arcs, directed: rng.random_bool(0.7), sources, sinks }
    }

    fn graph(&self, capacity: Numbers) -> Graph {
        network(&self.arcs, self.n, self.directed, capacity)
    }

    /// The least capacity of all cuts, and the smallest and largest source sides that have it.
    fn brute_force(&self, capacity: &[i128]) -> (i128, [Vec<bool>; 2]) {
        let has = |set: u32, vertex: u32| set >> vertex & 1 == 1;
        let separates =
            |&set: &u32| self.sources.iter().all(|&v| has(set, v)) && !self.sinks.iter().any(|&v| has(set, v));
        let weight = |set: u32| -> i128 {
            let crosses =
                |&(tail, head): &(u32, u32)| has(set, tail) != has(set, head) && (has(set, tail) || !self.directed);
            self.arcs.iter().zip(capacity).filter(|(arc, _)| crosses(arc)).map(|(_, capacity)| capacity).sum()
        };
        let cuts: Vec<_> = (0..1 << self.n).filter(separates).map(|set| (weight(set), set)).collect();
        let least = cuts.iter().min().unwrap().0;
        let best = cuts.iter().filter(|cut| cut.0 == least);
        let sides = best.fold([u32::MAX, 0], |[all, any], &(_, set)| [all & set, any | set]);
        (least, sides.map(|set| (0..self.n as u32).map(|vertex| has(set, vertex)).collect()))
    }
}

#[test]
fn integers_of_every_width_match_brute_force() {
    const ENDLESS: i128 = 1 << 100;
    let control = Control::default();
    for seed in 0..3000 {
        let rng = &mut Generator::seed_from_u64(seed);
        let case = Case::random(8, rng);
        let top: i64 = [1, 5, 1 << 27, 1 << 31, 1 << 58][seed as usize % 5];
        let mut draw = |_| match rng.random_range(0..8) {
            0 if seed % 2 == 0 => UNBOUNDED,
            1 => rng.random_range(0..3),
            _ => rng.random_range(0..=top),
        };
        let capacity: Vec<i64> = case.arcs.iter().map(&mut draw).collect();
        let exact: Vec<i128> = capacity.iter().map(|&c| if c == UNBOUNDED { ENDLESS } else { c.into() }).collect();
        let (value, sides) = case.brute_force(&exact);
        let graph = case.graph(Numbers::Ints(capacity));
        let guess = Numbers::Ints(case.arcs.iter().map(|_| rng.random_range(-top..=top)).collect());
        let method = METHODS[seed as usize / 10 % METHODS.len()];
        for (side, expected) in [Side::Smallest, Side::Largest].into_iter().zip(sides) {
            let options = FlowOptions { method, side, initial: rng.random_bool(0.4).then_some(&guess), paper: None };
            let flow = maximum_flow(&graph, &case.sources, &case.sinks, options, &control);
            for cut in [flow.map(|flow| flow.cut), minimum_cut(&graph, &case.sources, &case.sinks, options, &control)] {
                match cut {
                    Ok(cut) => assert_eq!((cut.value, &cut.source_side), (Total::Int(value), &expected), "seed {seed}"),
                    Err(Error::Unbounded { arcs, .. }) => {
                        assert!(value >= ENDLESS && arcs.iter().all(|&arc| exact[arc as usize] == ENDLESS));
                    }
                    Err(error) => panic!("seed {seed}: {error}"),
                }
            }
        }
    }
}

#[test]
fn floats_of_any_magnitude_match_exact_arithmetic() {
    let control = Control::default();
    for seed in 0..2000 {
        let rng = &mut Generator::seed_from_u64(seed);
        let case = Case::random(7, rng);
        let unit =
            [f64::from_bits(1), 1e-300f64.log2().floor().exp2(), (-60f64).exp2(), 880f64.exp2()][seed as usize % 4];
        let exact: Vec<i128> =
            case.arcs.iter().map(|_| rng.random_range(0..1i128 << 53) << rng.random_range(0..60)).collect();
        let capacity: Vec<f64> = exact.iter().map(|&units| units as f64 * unit).collect();
        let (value, [side, _]) = case.brute_force(&exact);
        let graph = case.graph(Numbers::Floats(capacity.clone()));
        let options = FlowOptions { method: METHODS[seed as usize / 4 % METHODS.len()], ..FlowOptions::default() };
        let answer = maximum_flow(&graph, &case.sources, &case.sinks, options, &control).unwrap();
        assert_eq!(
            (answer.cut.value, answer.cut.source_side),
            (Total::Float(value as f64 * unit), side),
            "seed {seed}"
        );
        assert!((0..graph.m()).all(|arc| answer.flow.float(arc).abs() <= capacity[arc]));
    }
}

#[test]
fn arcs_with_costs_and_no_capacities_are_unbounded() {
    let data = ArcData { cost: Some(Numbers::Ints(vec![1; 3])), ..ArcData::default() };
    let graph = Graph::new(Some(5), vec![0, 1, 2], vec![1, 2, 3], true, data).unwrap();
    let solve = |sink| maximum_flow(&graph, &[0], &[sink], FlowOptions::default(), &Control::default());
    assert!(matches!(solve(3), Err(Error::Unbounded { arcs, .. }) if arcs == [0, 1, 2]));
    assert_eq!(solve(4).unwrap().cut.value, Total::Int(0));
}

#[test]
fn extreme_floats_stand_side_by_side() {
    let solve = |capacity: [f64; 4]| {
        let graph = network(&[(0, 1), (1, 3), (0, 2), (2, 3)], 4, true, Numbers::Floats(capacity.into()));
        maximum_flow(&graph, &[0], &[3], FlowOptions::default(), &Control::default()).map(|answer| answer.cut.value)
    };
    assert_eq!(solve([1e18, 0.001, f64::INFINITY, 0.002]).unwrap(), Total::Float(0.001 + 0.002));
    assert_eq!(solve([1e300, 1e-300, 1e300, 0.0]).unwrap(), Total::Float(1e-300));
    assert_eq!(solve([1e300, 1e300, 1e-300, 5e-324]).unwrap(), Total::Float(1e300));
    assert_eq!(solve([f64::MAX, f64::INFINITY, 0.0, 1.0]).unwrap(), Total::Float(f64::MAX));
    assert_eq!(solve([f64::INFINITY, 0.0, -0.0, 1e300]).unwrap(), Total::Float(0.0));
    assert!(solve([f64::MAX; 4]).unwrap_err().to_string().contains("too large for float64"));
    assert!(
        matches!(solve([1.0, 1.0, f64::INFINITY, f64::INFINITY]), Err(Error::Unbounded { arcs, .. }) if arcs == [2, 3])
    );
}

#[test]
fn totals_pass_int64_but_arcs_may_not() {
    let graph = network(&[(0, 1), (0, 1), (1, 2)], 3, true, Numbers::Ints(vec![1 << 62, 1 << 62, UNBOUNDED]));
    let (options, control) = (FlowOptions::default(), Control::default());
    assert_eq!(maximum_flow(&graph, &[0], &[1], options, &control).unwrap().cut.value, Total::Int(1 << 63));
    assert_eq!(minimum_cut(&graph, &[0], &[2], options, &control).unwrap().value, Total::Int(1 << 63));
    assert!(maximum_flow(&graph, &[0], &[2], options, &control).unwrap_err().to_string().contains("arc 2"));
}

#[test]
fn bad_terminals_and_lower_bounds_are_refused() {
    let refusal = |lower: i64, sources: &[u32], sinks: &[u32]| {
        let data = ArcData { lower: Some(Numbers::Ints(vec![lower])), ..ArcData::default() };
        let graph = Graph::new(None, vec![0], vec![1], true, data).unwrap();
        maximum_flow(&graph, sources, sinks, FlowOptions::default(), &Control::default()).unwrap_err().to_string()
    };
    assert!(refusal(0, &[], &[1]).contains("source is empty"));
    assert!(refusal(0, &[0], &[2]).contains("sink 2 is out of range"));
    assert!(refusal(0, &[0, 1], &[1]).contains("both a source and a sink"));
    assert!(refusal(1, &[0], &[1]).contains("lower[0]"));
}

#[test]
fn paths_are_simple_and_add_up_to_the_flow() {
    let control = Control::default();
    for seed in 0..500 {
        let rng = &mut Generator::seed_from_u64(seed);
        let case = Case::random(30, rng);
        let graph = case.graph(match seed % 2 {
            0 => Numbers::Ints(case.arcs.iter().map(|_| rng.random_range(0..9)).collect()),
            _ => Numbers::Floats(case.arcs.iter().map(|_| rng.random()).collect()),
        });
        // Full arcs form cycles, which must be gone.
        let options = FlowOptions { initial: graph.data().capacity.as_ref(), ..FlowOptions::default() };
        let answer = maximum_flow(&graph, &case.sources, &case.sinks, options, &control).unwrap();
        let found = paths(&graph, &answer.flow, &case.sources, &case.sinks, &control).unwrap();
        let (mut used, mut total) = (vec![0.0; graph.m()], 0.0);
        for (path, (vertices, arcs)) in found.iter().enumerate() {
            assert!(case.sources.contains(&vertices[0]) && case.sinks.contains(&vertices[arcs.len()]));
            assert!((1..vertices.len()).all(|index| !vertices[..index].contains(&vertices[index])));
            for (ends, &arc) in vertices.windows(2).zip(arcs) {
                let backwards = answer.flow.float(arc as usize) < 0.0;
                assert_eq!(case.arcs[arc as usize], if backwards { (ends[1], ends[0]) } else { (ends[0], ends[1]) });
                used[arc as usize] += found.amounts.float(path);
            }
            total += found.amounts.float(path);
        }
        let value = match answer.cut.value {
            Total::Int(value) => value as f64,
            Total::Float(value) => value,
        };
        assert!((total - value).abs() < 1e-12, "seed {seed}");
        assert!((0..graph.m()).all(|arc| (used[arc] - answer.flow.float(arc).abs()).abs() < 1e-12));
    }
}

#[test]
fn the_finish_counts_what_it_routes() {
    let graph = network(&[(0, 1), (1, 2), (2, 3)], 4, true, Numbers::Ints(vec![9, 5, 9]));
    let problem =
        FlowProblem { graph: &graph, capacity: &[9, 5, 9], terminals: &Terminals::new(4, &[0], &[3]).unwrap() };
    let goal = FlowGoal { side: Side::Smallest, conserved: true };
    for (flow, units) in [([5, 5, 5], 0), ([3, 3, 3], 2), ([5, 4, 5], 1), ([7, 5, 5], 2), ([0, 5, 0], 10)] {
        let (found, routed) = finish(problem, flow.to_vec(), goal, &Control::default()).unwrap();
        assert_eq!((problem.dense(&found.flow), routed), (vec![5, 5, 5], units));
    }
}

#[test]
fn routing_strands_only_excess_that_is_shut_in() {
    for seed in 0..500 {
        let rng = &mut Generator::seed_from_u64(seed);
        let case = Case::random(40, rng);
        let (tails, heads): (Vec<u32>, Vec<u32>) = case.arcs.iter().copied().unzip();
        let capacity: Vec<i64> = tails.iter().map(|_| rng.random_range(0..6)).collect();
        let mut flow: Vec<i64> = capacity.iter().map(|&capacity| rng.random_range(0..=capacity)).collect();
        let mut excess: Vec<i64> = (0..case.n).map(|_| rng.random_range(-5..=5)).collect();
        let supply = |flow: &[i64], excess: &[i64]| {
            let mut supply = excess.to_vec();
            for (&(tail, head), amount) in case.arcs.iter().zip(flow) {
                supply[tail as usize] += amount;
                supply[head as usize] -= amount;
            }
            supply
        };
        let before = supply(&flow, &excess);
        let reached = route(&tails, &heads, &capacity, &mut flow, &mut excess, &Control::default()).unwrap();
        assert_eq!(supply(&flow, &excess), before);
        assert!(excess.iter().zip(&reached).all(|(&excess, &reached)| if reached { excess >= 0 } else { excess <= 0 }));
        for (arc, &(tail, head)) in case.arcs.iter().enumerate() {
            match (reached[tail as usize], reached[head as usize]) {
                (true, false) => assert_eq!(flow[arc], capacity[arc]),
                (false, true) => assert_eq!(flow[arc], 0),
                _ => assert!((0..=capacity[arc]).contains(&flow[arc])),
            }
        }
    }
}

#[test]
fn the_papers_methods_run_or_refuse() {
    for method in [Method::Madry, Method::MadryBasic] {
        let solve = |first: f64| {
            let graph = network(&[(0, 1), (1, 2), (0, 2)], 3, true, Numbers::Floats(vec![first, 1.0, 1.0]));
            minimum_cut(&graph, &[0], &[2], FlowOptions { method, ..FlowOptions::default() }, &Control::default())
        };
        let cut = solve(2.0).unwrap();
        assert_eq!((cut.value, cut.source_side), (Total::Float(2.0), vec![true, true, false]));
        assert!(cut.stats.method == method && cut.stats.steps > 0);
        assert!(matches!(solve(0.5), Err(Error::Input(_))));
    }
}
