//! Seeded inputs.

use ohmflow::{ArcData, BipartiteGraph, Graph, Numbers};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub type Ends = (Vec<u32>, Vec<u32>);

/// So many numbers from 1 to `most`.
pub fn amounts(count: usize, most: i64, seed: u64) -> Vec<i64> {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..count).map(|_| generator.random_range(1..=most)).collect()
}

/// The edges of a square grid.
pub fn grid(side: u32) -> Ends {
    let along =
        |a: u32| (1..side).flat_map(move |b| [(a * side + b - 1, a * side + b), ((b - 1) * side + a, b * side + a)]);
    (0..side).flat_map(along).unzip()
}

/// The first and the last row of that grid.
pub fn rims(side: u32) -> Ends {
    (0..side).map(|col| (col, side * (side - 1) + col)).unzip()
}

/// The union of `degree` random permutations.
pub fn regular(n: u32, degree: usize) -> Ends {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut heads = Vec::from_iter(0..n).repeat(degree);
    let tails = heads.clone();
    heads.chunks_mut(n as usize).for_each(|permutation| permutation.shuffle(&mut generator));
    (tails, heads)
}

pub fn pairs(n: u32, degree: usize) -> BipartiteGraph {
    let (rows, cols) = regular(n, degree);
    BipartiteGraph::new(None, rows, cols, None).unwrap()
}

/// Undirected, with capacities up to `widest`.
pub fn pipes((tails, heads): Ends, widest: i64) -> Graph {
    let capacity = Some(Numbers::Ints(amounts(tails.len(), widest, 1)));
    Graph::new(None, tails, heads, false, ArcData { capacity, ..ArcData::default() }).unwrap()
}

/// With costs up to 1,000, and no capacities.
pub fn roads((tails, heads): Ends, directed: bool) -> Graph {
    let cost = Some(Numbers::Ints(amounts(tails.len(), 1000, 2)));
    Graph::new(None, tails, heads, directed, ArcData { cost, ..ArcData::default() }).unwrap()
}

/// Supplies that sum to zero, at every so many vertices.
pub fn supplies(n: usize, apart: usize) -> Vec<i64> {
    let (held, mut supply) = (amounts(n, 9, 3), vec![0; n]);
    for vertex in (0..n).step_by(apart) {
        supply[vertex] += held[vertex];
        supply[(vertex + 3) % n] -= held[vertex];
    }
    supply
}
