//! An exact factor for thin networks, such as roads and power grids.
//!
//! Rounds of elimination take out vertices of low degree, no two of them neighbours. That leaves a small core for the
//! [`ExactFactor`], whose fronts would cost more than they hold on the rest. As there, nothing is ever subtracted.

use super::Renumbering;
use super::cg::LaplacianMatrix;
use super::exact::{ExactFactor, Ordering};
use super::simd::{Lanes, add, lanes};
use crate::base::control::{Control, Footprint};
use crate::base::groups::Groups;
use crate::{Result, policy};

const GONE: u32 = u32::MAX;

pub struct PeeledFactor {
    batches: Vec<Batch>,
    /// The topology's vertex for each of the core's.
    core_vertices: Vec<u32>,
    core: ExactFactor,
}

/// Columns of one round that are equally long, so that a sweep's branches are foreseen.
struct Batch {
    degree: usize,
    pivots: Vec<u32>,
    /// Zero for the last vertex of a component with no ground.
    inverse_pivots: Vec<f64>,
    neighbours: Vec<u32>,
    /// How much of its supply a pivot passes to each neighbour.
    shares: Vec<f64>,
}

/// What is left after some rounds, with its vertices numbered afresh.
#[derive(Default)]
struct Remainder {
    /// The topology's vertex for each.
    vertices: Vec<u32>,
    ground: Vec<f64>,
    /// Where each vertex's edges start, and where the last one's end.
    first: Vec<u32>,
    neighbours: Vec<u32>,
    conductance: Vec<f64>,
}

impl PeeledFactor {
    /// `None` if the core's factor would take more than `most_work` multiplications.
    pub(super) fn new(matrix: LaplacianMatrix, most_work: f64, control: &Control) -> Result<Option<Self>> {
        let mut left = Remainder::of(matrix, control)?;
        let mut spare = Remainder::default();
        let mut batches = Vec::new();
        let mut rounds = policy::PeelingRounds::default();
        while let Some(most_degree) = rounds.most_degree() {
            Footprint::PEELING.require(left.vertices.len(), left.neighbours.len())?;
            let chosen = left.choose(most_degree);
            if rounds.is_worth(chosen.iter().map(Vec::len).sum(), left.vertices.len()) {
                let columns = chosen.iter().enumerate().filter(|(_, pivots)| !pivots.is_empty());
                batches.extend(columns.map(|(degree, pivots)| left.batch(degree, pivots)));
                left.eliminate(&chosen, &mut spare, control)?;
                std::mem::swap(&mut left, &mut spare);
            }
            control.check()?;
        }
        drop(spare);
        let core = left.factor(matrix.topology.is_flat(), most_work, control)?;
        Ok(core.map(|(core, core_vertices)| Self { batches, core_vertices, core }))
    }

    /// Replaces a supply by its potentials, and returns their energy.
    pub fn solve<const K: usize>(&self, vector: &mut [Lanes<K>], control: &Control) -> Lanes<K> {
        let mut energy = [0.0; K];
        for batch in &self.batches {
            energy = add(energy, batch.forward(vector));
        }
        let mut core: Vec<Lanes<K>> = self.core_vertices.iter().map(|&vertex| vector[vertex as usize]).collect();
        energy = add(energy, self.core.solve(&mut core, &mut Vec::new(), control));
        self.core_vertices.iter().zip(core).for_each(|(&vertex, potential)| vector[vertex as usize] = potential);
        self.batches.iter().rev().for_each(|batch| batch.backward(vector));
        energy
    }
}

impl Batch {
    #[inline(always)]
    fn column(&self, index: usize, degree: usize) -> impl Iterator<Item = (&u32, &f64)> {
        let entries = index * degree..(index + 1) * degree;
        self.neighbours[entries.clone()].iter().zip(&self.shares[entries])
    }

    fn forward<const K: usize>(&self, vector: &mut [Lanes<K>]) -> Lanes<K> {
        let mut energy = [0.0; K];
        for (index, &pivot) in self.pivots.iter().enumerate() {
            let supply = vector[pivot as usize];
            // A supply at a few vertices reaches few others.
            if supply != [0.0; K] {
                energy = lanes(|k| energy[k] + supply[k] * supply[k] * self.inverse_pivots[index]);
                for (&neighbour, share) in self.column(index, self.degree) {
                    let sum = &mut vector[neighbour as usize];
                    *sum = lanes(|k| sum[k] + share * supply[k]);
                }
            }
        }
        energy
    }

    fn backward<const K: usize>(&self, vector: &mut [Lanes<K>]) {
        // Most columns are this short, and their loops are unrolled.
        match self.degree {
            1 => self.pull(1, vector),
            2 => self.pull(2, vector),
            3 => self.pull(3, vector),
            degree => self.pull(degree, vector),
        }
    }

    #[inline(always)]
    fn pull<const K: usize>(&self, degree: usize, vector: &mut [Lanes<K>]) {
        for (index, (&pivot, inverse)) in self.pivots.iter().zip(&self.inverse_pivots).enumerate() {
            let mut potential = vector[pivot as usize].map(|supply| supply * inverse);
            for (&neighbour, share) in self.column(index, degree) {
                let known = vector[neighbour as usize];
                potential = lanes(|k| potential[k] + share * known[k]);
            }
            vector[pivot as usize] = potential;
        }
    }
}

impl Remainder {
    fn of(matrix: LaplacianMatrix, control: &Control) -> Result<Self> {
        let n = matrix.topology.n();
        let ends = matrix.topology.ends().as_flattened();
        let sides = Groups::new(n, ends.len(), |side| ends[side], |side| side as u32, control)?;
        Ok(Self {
            vertices: (0..n as u32).collect(),
            ground: matrix.ground.to_vec(),
            neighbours: sides.items.iter().map(|&side| ends[side as usize ^ 1]).collect(),
            conductance: sides.items.iter().map(|&side| matrix.conductance[side as usize / 2]).collect(),
            first: sides.first,
        })
    }

    #[inline(always)]
    fn edges(&self, vertex: usize) -> std::ops::Range<usize> {
        self.first[vertex] as usize..self.first[vertex + 1] as usize
    }

    #[inline(always)]
    fn inverse_pivot(&self, vertex: usize) -> f64 {
        let pivot = self.conductance[self.edges(vertex)].iter().sum::<f64>() + self.ground[vertex];
        if pivot > 0.0 { pivot.recip() } else { 0.0 }
    }

    /// For each degree, some vertices that have it. None are neighbours, and lower degrees come first.
    fn choose(&self, most_degree: usize) -> Vec<Vec<u32>> {
        let mut chosen = vec![Vec::new(); most_degree + 1];
        for vertex in 0..self.vertices.len() {
            if let Some(candidates) = chosen.get_mut(self.edges(vertex).len()) {
                candidates.push(vertex as u32);
            }
        }
        let mut is_blocked = vec![false; self.vertices.len()];
        for candidates in &mut chosen {
            candidates.retain(|&vertex| {
                let is_free = !is_blocked[vertex as usize];
                for &neighbour in &self.neighbours[self.edges(vertex as usize)] {
                    is_blocked[neighbour as usize] |= is_free;
                }
                is_free
            });
        }
        chosen
    }

    fn batch(&self, degree: usize, chosen: &[u32]) -> Batch {
        let inverse_pivots: Vec<f64> = chosen.iter().map(|&vertex| self.inverse_pivot(vertex as usize)).collect();
        let mut neighbours = Vec::with_capacity(degree * chosen.len());
        let mut shares = Vec::with_capacity(degree * chosen.len());
        for (&vertex, inverse) in chosen.iter().zip(&inverse_pivots) {
            for edge in self.edges(vertex as usize) {
                neighbours.push(self.vertices[self.neighbours[edge] as usize]);
                shares.push(self.conductance[edge] * inverse);
            }
        }
        let pivots = chosen.iter().map(|&vertex| self.vertices[vertex as usize]).collect();
        Batch { degree, pivots, inverse_pivots, neighbours, shares }
    }

    /// Makes `next` the network without the `chosen` vertices, each of whose neighbours are joined to each other.
    fn eliminate(&self, chosen: &[Vec<u32>], next: &mut Self, control: &Control) -> Result<()> {
        let mut number = vec![0; self.vertices.len()];
        let mut inverse_pivots = vec![0.0; self.vertices.len()];
        let mut most_edges = self.neighbours.len();
        for (degree, pivots) in chosen.iter().enumerate() {
            most_edges += pivots.len() * degree * degree.saturating_sub(3);
            for &pivot in pivots {
                number[pivot as usize] = GONE;
                inverse_pivots[pivot as usize] = self.inverse_pivot(pivot as usize);
            }
        }
        let survivors: Vec<u32> = (0..number.len() as u32).filter(|&vertex| number[vertex as usize] != GONE).collect();
        (0..).zip(&survivors).for_each(|(own, &vertex)| number[vertex as usize] = own);
        next.vertices = survivors.iter().map(|&vertex| self.vertices[vertex as usize]).collect();
        next.ground.clear();
        next.first = vec![0];
        next.neighbours.resize(most_edges, 0);
        next.conductance.clear();
        next.conductance.resize(most_edges, 0.0);
        // One more than where the latest edge to each vertex is.
        let mut latest = vec![0u32; survivors.len()];
        let mut end = 0;
        let mut pulse = control.pulse();
        for &vertex in &survivors {
            let start = end;
            let mut ground = self.ground[vertex as usize];
            let mut join = |other: u32, conductance: f64| {
                let is_new = latest[other as usize] <= start;
                end += u32::from(is_new);
                let after = if is_new { end } else { latest[other as usize] };
                latest[other as usize] = after;
                next.neighbours[after as usize - 1] = other;
                next.conductance[after as usize - 1] += conductance;
            };
            for edge in self.edges(vertex as usize) {
                let neighbour = self.neighbours[edge] as usize;
                if number[neighbour] != GONE {
                    join(number[neighbour], self.conductance[edge]);
                    continue;
                }
                let share = self.conductance[edge] * inverse_pivots[neighbour];
                ground += share * self.ground[neighbour];
                for onward in self.edges(neighbour).filter(|&onward| self.neighbours[onward] != vertex) {
                    join(number[self.neighbours[onward] as usize], share * self.conductance[onward]);
                }
            }
            next.ground.push(ground);
            next.first.push(end);
            pulse.add(4 * (1 + end - start) as usize)?;
        }
        next.neighbours.truncate(end as usize);
        next.conductance.truncate(end as usize);
        Ok(())
    }

    /// The factor of all that is left, and the topology's vertex for each of its own.
    fn factor(self, is_flat: bool, most_work: f64, control: &Control) -> Result<Option<(ExactFactor, Vec<u32>)>> {
        let n = self.vertices.len();
        // The second copy of each edge becomes a loop.
        let tail = |vertex: usize| self.edges(vertex).map(move |_| vertex as u32);
        let tails: Vec<u32> = (0..n).flat_map(tail).zip(&self.neighbours).map(|(tail, &head)| tail.min(head)).collect();
        let (renumbering, topology) = Renumbering::new(n, &tails, &self.neighbours, control)?;
        let is_small = is_flat && policy::is_small_core_to_order(topology.size());
        let ordering = if is_small { Ordering::MinimumDegree } else { Ordering::BySize };
        let Some(mut factor) = ExactFactor::plan(&topology, ordering, most_work, control)? else { return Ok(None) };
        let mut conductance = vec![0.0; topology.ends().len()];
        renumbering.sum_by_edge(|edge| self.conductance[edge], &mut conductance, control);
        let mut vertices = vec![0; n];
        let mut ground = vec![0.0; n];
        for own in 0..n {
            vertices[renumbering.position(own)] = self.vertices[own];
            ground[renumbering.position(own)] = self.ground[own];
        }
        factor.factor(&conductance, &ground, control)?;
        factor.trim();
        Ok(Some((factor, vertices)))
    }
}
