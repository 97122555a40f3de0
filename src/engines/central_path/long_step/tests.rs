use rand::RngExt;
use rand::seq::SliceRandom;

use super::lattice::{Field, Lattice};
use super::path::{LongStepPath, Stride};
use super::program::{LinearProgram, Wire};
use super::*;
use crate::base::control::{Control, Generator, Stats};
use crate::engines;
use crate::engines::cost::Optimum;
use crate::engines::flow::{FlowGoal, Side};
use crate::engines::laplacian::{Circuit, Renumbering, Topology};
use crate::graph::terminals::Terminals;
use crate::graph::{ArcData, BipartiteGraph, Graph, MatchingProblem};
use crate::policy::FactorPlan;
use crate::scale::{CostProblem, FlowProblem};

fn random_ends(n: u32, m: usize, generator: &mut Generator) -> Vec<u32> {
    (0..m).map(|_| generator.random_range(0..n)).collect()
}

/// Both directions of each edge of a grid.
fn grid(side: u32) -> (Vec<u32>, Vec<u32>) {
    let pairs = (0..side).flat_map(|a| {
        (1..side).flat_map(move |b| [(a * side + b - 1, a * side + b), ((b - 1) * side + a, b * side + a)])
    });
    pairs.flat_map(|(a, b)| [(a, b), (b, a)]).unzip()
}

fn papers_bound(m: usize) -> u128 {
    (m as f64).powf(3.0 / 7.0) as u128
}

#[test]
fn the_path_leaves_little_of_a_unit_flow_to_the_finish() {
    for (seed, directed) in [(1, true), (2, true), (3, false)] {
        let (control, stats) = (Control::default().with_seed(seed), &mut Stats::default());
        let (generator, m) = (&mut control.generator(1), 30_000);
        let (tails, heads) = (random_ends(8_000, m, generator), random_ends(8_000, m, generator));
        let graph = Graph::new(Some(8_000), tails, heads, directed, ArcData::default()).unwrap();
        let (sources, sinks): (Vec<u32>, Vec<u32>) = ((0..900).collect(), (900..1_800).collect());
        let terminals = &Terminals::new(8_000, &sources, &sinks).unwrap();
        let problem = FlowProblem { graph: &graph, capacity: &vec![1; m], terminals };
        let flow = maximum_flow(problem, &control, stats).unwrap();
        assert!((0..m).all(|arc| (problem.floor(arc)..=1).contains(&flow[arc])));
        let goal = FlowGoal { side: Side::Smallest, conserved: true };
        assert!(engines::flow::finish(problem, flow, goal, &control).unwrap().1 <= papers_bound(m));
        assert!((1..=15).contains(&stats.steps));
    }
}

#[test]
fn the_path_leaves_little_of_a_matching_to_the_finish() {
    for most in [1, 5] {
        let (control, stats) = (Control::default(), &mut Stats::default());
        let (generator, m) = (&mut control.generator(most as u64), 20_000);
        let (rows, cols) = (random_ends(6_000, m, generator), random_ends(5_000, m, generator));
        let graph = BipartiteGraph::new(Some((6_000, 5_000)), rows, cols, None).unwrap();
        let capacity: Vec<i64> = (0..11_000).map(|_| generator.random_range(0..=most)).collect();
        let problem = MatchingProblem {
            graph: &graph,
            row_capacity: &capacity[..6_000],
            col_capacity: &capacity[6_000..],
            edge_capacity: None,
        };
        let mut multiplicity = maximum_matching(problem, &control, stats).unwrap();
        assert!(engines::matching::augment(problem, &mut multiplicity, &control).unwrap() <= papers_bound(m));
    }
}

/// Each row of a long ring is as likely as any other to be one of the few that stay unmatched.
#[test]
fn a_shortfall_that_is_spread_thinly_does_not_prolong_the_path() {
    let (control, stats, rows, cols) = (Control::default(), &mut Stats::default(), 60_090u32, 60_000);
    let near =
        |row: u32, step: u32| (u64::from(row) * u64::from(cols) / u64::from(rows)) as u32 + [0, 1, 250][step as usize];
    let (tails, heads) = (0..3 * rows).map(|edge| (edge / 3, near(edge / 3, edge % 3) % cols)).unzip();
    let (graph, ones) = (&BipartiteGraph::new(None, tails, heads, None).unwrap(), vec![1; rows as usize]);
    let problem =
        MatchingProblem { graph, row_capacity: &ones, col_capacity: &ones[..cols as usize], edge_capacity: None };
    let mut multiplicity = maximum_matching(problem, &control, stats).unwrap();
    assert!(engines::matching::augment(problem, &mut multiplicity, &control).unwrap() <= 45);
    assert!(stats.steps <= 8, "{} steps", stats.steps);
}

#[test]
fn rounded_flow_and_potentials_nearly_meet() {
    let (control, stats) = (Control::default(), &mut Stats::default());
    let (generator, (tails, heads)) = (&mut control.generator(1), grid(40));
    let cost: Vec<i64> = tails.iter().map(|_| generator.random_range(1..100)).collect();
    let supply: Vec<i64> = (0..1_600).map(|vertex| if vertex < 800 { 3 } else { -3 }).collect();
    let problem =
        CostProblem { tails: &tails, heads: &heads, capacity: &vec![100; tails.len()], cost: &cost, supply: &supply };
    let Optimum { flow, potentials } = min_cost_flow(problem, &|| Ok(()), &control, stats).unwrap();
    let (mut excess, mut misplaced) = (supply.clone(), 0);
    for (arc, &amount) in flow.iter().enumerate() {
        let (tail, head) = (tails[arc] as usize, heads[arc] as usize);
        (excess[tail], excess[head]) = (excess[tail] - amount, excess[head] + amount);
        misplaced += match cost[arc] - potentials[tail] + potentials[head] {
            0 => 0,
            1.. => amount,
            _ => 100 - amount,
        };
    }
    assert!(excess.iter().map(|left| left.abs()).sum::<i64>() + misplaced <= 100);
    assert!(stats.steps <= 25);
}

#[test]
fn the_laplacians_of_the_last_steps_are_solved_to_full_accuracy() {
    let (control, stats) = (Control::default(), &mut Stats::default());
    let (generator, (tails, heads)) = (&mut control.generator(2), grid(40));
    let (_, topology) = Renumbering::new(1_600, &tails, &heads, &control).unwrap();
    let (lows, highs): (Vec<u32>, Vec<u32>) = topology.ends().iter().map(|&[low, high]| (low, high)).unzip();
    let mut program = LinearProgram::new((0..1_600).map(|vertex| if vertex < 800 { 3 } else { -3 }).collect(), 0);
    for wire in (0..lows.len()).flat_map(|edge| [false, true].map(|reversed| Wire::new(edge, reversed))) {
        program.push(wire, 100, generator.random_range(1.0..100.0));
    }
    let mut path = LongStepPath::of_program(topology, &program, &|_| 10.0, 500.0, &control).unwrap();
    path.stride = Stride::with_overshoot(3e-4);
    while path.gap > 1e-3 {
        assert!(!path.is_stalled());
        path.step(1e-3, stats).unwrap();
    }
    let conductance = &path.conductances()[..lows.len()];
    let (lightest, heaviest) =
        conductance.iter().fold((f64::INFINITY, 0.0), |(least, most), &weight| (weight.min(least), weight.max(most)));
    assert!(heaviest / lightest > 1e16);

    let mut left: Vec<f64> = (0..1_600).map(|vertex| f64::from(vertex % 2 * 2 - 1)).collect();
    let mut circuit = Circuit::new(1_600, &lows, &highs, conductance, &[], FactorPlan::default(), &control).unwrap();
    let potentials = circuit.solve::<1>(left.as_chunks().0, 1e-8, &control, stats).unwrap();
    for ((&low, &high), conductance) in lows.iter().zip(&highs).zip(conductance) {
        let flow = conductance * potentials.drop_between(low, high)[0];
        (left[low as usize], left[high as usize]) = (left[low as usize] - flow, left[high as usize] + flow);
    }
    assert!(left.iter().map(|left| left * left).sum::<f64>().sqrt() <= 40.0 * 1.01e-8);
}

/// The edges of a lattice whose cells are numbered in a random order, less the first `missing`.
fn shuffled_lattice(shape: &[usize], missing: usize, control: &Control) -> Topology {
    let n: usize = shape.iter().product();
    let mut names: Vec<u32> = (0..n as u32).collect();
    names.shuffle(&mut control.generator(3));
    let mut edges = Vec::new();
    for (axis, &side) in shape.iter().enumerate() {
        let stride: usize = shape[axis + 1..].iter().product();
        edges.extend(
            (0..n).filter(|cell| cell / stride % side + 1 < side).map(|cell| (names[cell], names[cell + stride])),
        );
    }
    let (tails, heads): (Vec<u32>, Vec<u32>) = edges.into_iter().skip(missing).unzip();
    Renumbering::new(n, &tails, &heads, control).unwrap().1
}

#[test]
fn a_lattice_is_recognised_in_any_numbering_and_nothing_else_is() {
    let control = Control::default();
    for shape in [&[50][..], &[2, 2], &[9, 2], &[7, 12], &[3, 5, 4], &[2, 3, 2, 4]] {
        let topology = shuffled_lattice(shape, 0, &control);
        let mut cost = vec![2.0; topology.ends().len()];
        let (lattice, cells) = Lattice::recognise(&topology, &cost, &control).unwrap().expect("it is a lattice");
        let (lows, highs, lengths) = lattice.edges();
        let mut found: Vec<_> = topology.ends().iter().map(|ends| ends.map(|end| cells[end as usize])).collect();
        let mut expected: Vec<_> = lows.into_iter().zip(highs).map(<[u32; 2]>::from).collect();
        found.iter_mut().for_each(|ends| ends.sort_unstable());
        found.sort_unstable();
        expected.sort_unstable();
        assert_eq!((found, lengths), (expected, cost.clone()));

        cost[1] = 3.0;
        assert!(Lattice::recognise(&topology, &cost, &control).unwrap().is_none());
        let broken = shuffled_lattice(shape, 1, &control);
        let is_path = shape == [2, 2];
        assert_eq!(Lattice::recognise(&broken, &vec![1.0; cost.len() - 1], &control).unwrap().is_some(), is_path);
    }
}

#[test]
fn a_refined_flow_carries_what_the_coarse_one_does() {
    let control = Control::default();
    let topology = shuffled_lattice(&[9, 5], 0, &control);
    let (fine, _) = Lattice::recognise(&topology, &vec![1.0; topology.ends().len()], &control).unwrap().unwrap();
    let (coarse, supply) = fine.coarsened(&[1.0; 45], &control);
    assert_eq!((supply.iter().sum::<f64>(), supply[0], supply[14]), (45.0, 4.0, 1.0));
    // A flow of 1 along the first axis for each column of the fine lattice, down potentials that fall by 1 a cell.
    let potentials = [0.5, 2.5, 4.5, 6.5, 8.0].iter().flat_map(|place| [-place; 3]).collect();
    let field = Field { potentials, flows: vec![[2.0, 2.0, 1.0].repeat(5), vec![0.0; 15]] };
    let refined = fine.refine(&coarse, field, &control);
    for cell in 5..40 {
        assert!((refined.potentials[cell] + (cell / 5) as f64).abs() < 1e-12);
        assert_eq!([refined.flows[0][cell], refined.flows[1][cell]], [1.0, 0.0]);
    }
}
