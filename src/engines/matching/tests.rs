//! Matchings against brute force, through the public entry points.

use rand::{RngExt, SeedableRng};

use super::augment;
use crate::Error;
use crate::base::control::{Control, Generator, Method};
use crate::graph::{BipartiteGraph, MatchingProblem};
use crate::numbers::UNBOUNDED;
use crate::solve::matching::maximum::{Matching, MatchingOptions, maximum_matching, perfect_matching};

const METHODS: &[Method] = &[Method::Auto, Method::Combinatorial, Method::Electrical];
const ENDLESS: i128 = 1 << 100;

fn exact(count: i64) -> i128 {
    if count == UNBOUNDED { ENDLESS } else { count.into() }
}

fn random_graph(most_per_side: u32, rng: &mut Generator) -> BipartiteGraph {
    let (rows, cols) = (rng.random_range(1..=most_per_side), rng.random_range(1..=most_per_side));
    let edges =
        (0..rng.random_range(0..=2 * (rows + cols))).map(|_| (rng.random_range(0..rows), rng.random_range(0..cols)));
    let (from, to) = edges.unzip();
    BipartiteGraph::new(Some((rows as usize, cols as usize)), from, to, None).unwrap()
}

/// The weight of the lightest cover, by trying every set of rows.
fn brute_force(problem: MatchingProblem) -> i128 {
    let graph = problem.graph;
    let weight = |chosen: u32| -> i128 {
        let mut uncovered = vec![0; graph.shape().1];
        for edge in (0..graph.m()).filter(|&edge| chosen >> graph.rows()[edge] & 1 == 0) {
            uncovered[graph.cols()[edge] as usize] += problem.edge_capacity.map_or(ENDLESS, |edges| exact(edges[edge]));
        }
        let rows = problem.row_capacity.iter().enumerate().filter(|(row, _)| chosen >> row & 1 == 1);
        let cols = problem.col_capacity.iter().zip(uncovered).map(|(&count, edges)| exact(count).min(edges));
        rows.map(|(_, &count)| exact(count)).chain(cols).sum()
    };
    (0..1 << graph.shape().0).map(weight).min().unwrap()
}

/// Whether one of the two sets wants more than the other and the edges that bypass it can take.
fn violates_hall(problem: MatchingProblem, rows: &[u32], cols: &[u32]) -> bool {
    let graph = problem.graph;
    let total =
        |set: &[u32], capacity: &[i64]| set.iter().map(|&vertex| exact(capacity[vertex as usize])).sum::<i128>();
    let bypassing = |from_rows: bool| -> i128 {
        let ends = |edge: usize| (rows.contains(&graph.rows()[edge]), cols.contains(&graph.cols()[edge]));
        let edges = (0..graph.m()).filter(|&edge| ends(edge) == (from_rows, !from_rows));
        edges.map(|edge| problem.edge_capacity.map_or(ENDLESS, |edges| exact(edges[edge]))).sum()
    };
    let (row_total, col_total) = (total(rows, problem.row_capacity), total(cols, problem.col_capacity));
    row_total > col_total + bypassing(true) || col_total > row_total + bypassing(false)
}

#[test]
fn capacities_of_every_width_match_brute_force() {
    let control = Control::default();
    for seed in 0..4000 {
        let rng = &mut Generator::seed_from_u64(seed);
        let graph = random_graph(6, rng);
        let (least, most) = [(1, 1), (0, 1), (0, 4), (0, 1 << 31), (1 << 61, UNBOUNDED - 1)][seed as usize % 5];
        let mut draw = |count: usize| -> Vec<i64> {
            let one =
                |_| if seed % 3 == 0 && rng.random_bool(0.2) { UNBOUNDED } else { rng.random_range(least..=most) };
            (0..count).map(one).collect()
        };
        let (rows, cols, edges, guess) =
            (draw(graph.shape().0), draw(graph.shape().1), draw(graph.m()), draw(graph.m()));
        let edge_capacity = (seed % 2 == 0).then_some(&edges[..]);
        let problem = MatchingProblem { graph: &graph, row_capacity: &rows, col_capacity: &cols, edge_capacity };
        let size = brute_force(problem);
        let method = METHODS[seed as usize / 30 % METHODS.len()];
        let options = MatchingOptions { method, initial: rng.random_bool(0.4).then_some(&guess), paper: None };
        let matching = match maximum_matching(problem, options, &control) {
            Err(Error::Unbounded { .. }) if size >= ENDLESS => continue,
            answer => answer.unwrap_or_else(|error| panic!("seed {seed}: {error}")),
        };
        assert_eq!(matching.size, size, "seed {seed}");
        assert_eq!(matching.pairs.len(), matching.multiplicity.iter().filter(|&&count| count > 0).count());
        assert_eq!(matching.cover, maximum_matching(problem, MatchingOptions::default(), &control).unwrap().cover);
        match perfect_matching(problem, options, &control) {
            Ok(_) => assert!([&rows, &cols].iter().all(|side| side.iter().copied().map(exact).sum::<i128>() == size)),
            Err(Error::Unmatchable { rows, cols, .. }) => assert!(violates_hall(problem, &rows, &cols), "seed {seed}"),
            Err(error) => panic!("seed {seed}: {error}"),
        }
    }
}

#[test]
fn the_finish_counts_what_it_routes() {
    let graph = BipartiteGraph::new(None, vec![0, 0, 1], vec![0, 1, 0], None).unwrap();
    let problem = MatchingProblem { graph: &graph, row_capacity: &[1, 1], col_capacity: &[1, 1], edge_capacity: None };
    for (mut multiplicity, units) in [([0, 1, 1], 0), ([1, 0, 0], 1), ([0, 0, 0], 2), ([1, 1, 0], 1)] {
        assert_eq!(augment(problem, &mut multiplicity, &Control::default()).unwrap(), units);
        assert_eq!(multiplicity, [0, 1, 1]);
    }
}

#[test]
fn bad_capacities_are_refused() {
    let graph = BipartiteGraph::new(None, vec![0], vec![0], None).unwrap();
    let refusal = |row_capacity: &[i64], edge_capacity: Option<&[i64]>| {
        let problem = MatchingProblem { graph: &graph, row_capacity, col_capacity: &[1], edge_capacity };
        maximum_matching(problem, MatchingOptions::default(), &Control::default()).unwrap_err().to_string()
    };
    assert!(refusal(&[-1], None).contains("row_capacity[0] is -1"));
    assert!(refusal(&[1], Some(&[1, 1])).contains("edge_capacity has 2 entries"));
}

fn unit_matching(graph: &BipartiteGraph, initial: Option<&[i64]>) -> Matching {
    let (row_capacity, col_capacity) = (&vec![1; graph.shape().0], &vec![1; graph.shape().1]);
    let problem = MatchingProblem { graph, row_capacity, col_capacity, edge_capacity: None };
    maximum_matching(problem, MatchingOptions { initial, ..MatchingOptions::default() }, &Control::default()).unwrap()
}

#[test]
fn both_engines_find_the_same_cover() {
    for seed in 0..200 {
        let graph = random_graph(if seed % 100 == 0 { 30_000 } else { 500 }, &mut Generator::seed_from_u64(seed));
        let (row_capacity, col_capacity) = (&vec![1; graph.shape().0], &vec![1; graph.shape().1]);
        let problem = MatchingProblem { graph: &graph, row_capacity, col_capacity, edge_capacity: None };
        let cover = super::capacitated::maximise(problem, &mut vec![0; graph.m()], &Control::default()).unwrap();
        assert_eq!(unit_matching(&graph, None).cover, cover, "seed {seed}");
        assert_eq!(unit_matching(&graph, Some(&vec![1; graph.m()])).cover, cover, "seed {seed}");
    }
}

#[test]
fn one_augmenting_path_through_a_million_vertices() {
    let (rows, cols) = (0..999_999).map(|edge: u32| (edge / 2, edge.div_ceil(2))).unzip();
    let graph = BipartiteGraph::new(None, rows, cols, None).unwrap();
    let wrong_half: Vec<i64> = (0..999_999).map(|edge| edge % 2).collect();
    assert_eq!(unit_matching(&graph, Some(&wrong_half)).size, 500_000);
}

#[test]
fn rows_that_crowd_a_dense_block_give_up() {
    let (rows, cols) = (0..600).flat_map(|row| (0..300).map(move |col| (row, col))).unzip();
    assert_eq!(unit_matching(&BipartiteGraph::new(Some((600, 50_000)), rows, cols, None).unwrap(), None).size, 300);
}
