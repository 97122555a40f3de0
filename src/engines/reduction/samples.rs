//! Small seeded problems and their optima by brute force, for the tests of the paper's methods.

use rand::RngExt;

use super::{BMatching, whole_capacities};
use crate::base::control::{Control, Generator};
use crate::graph::terminals::Terminals;
use crate::graph::{ArcData, BipartiteGraph, Graph, MatchingProblem};
use crate::numbers::Numbers;
use crate::scale::FlowProblem;

pub fn generator(seed: u64) -> Generator {
    Control::default().with_seed(seed).generator(0)
}

fn draw(random: &mut Generator, count: usize, bound: u32) -> Vec<u32> {
    (0..count).map(|_| random.random_range(0..bound)).collect()
}

/// Amounts up to `largest`, of which about one in ten is zero.
fn amounts(random: &mut Generator, count: usize, largest: i64) -> Vec<i64> {
    (0..count).map(|_| i64::from(random.random_ratio(9, 10)) * random.random_range(1..=largest)).collect()
}

pub struct SampleNetwork {
    pub graph: Graph,
    pub capacity: Vec<i64>,
    pub terminals: Terminals,
}

impl SampleNetwork {
    /// From vertex 0 to the last one.
    pub fn new(n: u32, arcs: &[(u32, u32, i64)], directed: bool) -> Self {
        let (tails, heads) = arcs.iter().map(|&(tail, head, _)| (tail, head)).unzip();
        let capacity = Some(Numbers::Ints(arcs.iter().map(|arc| arc.2).collect()));
        let graph = Graph::new(Some(n as usize), tails, heads, directed, ArcData { capacity, ..ArcData::default() });
        let graph = graph.unwrap();
        let terminals = Terminals::new(n as usize, &[0], &[n - 1]).unwrap();
        Self { capacity: whole_capacities(&graph, i64::MAX).unwrap(), graph, terminals }
    }

    /// Any arcs at all, most of them turned towards the sink. Some networks are undirected, and some
    /// have a second source or sink.
    pub fn random(seed: u64, n: u32, m: usize, largest: i64) -> Self {
        let random = &mut generator(seed);
        let arc = |capacity| {
            let (tail, head) = (random.random_range(0..n), random.random_range(0..n));
            if random.random_ratio(3, 4) { (tail.min(head), tail.max(head), capacity) } else { (tail, head, capacity) }
        };
        let arcs: Vec<_> = amounts(&mut generator(!seed), m, largest).into_iter().map(arc).collect();
        let network = Self::new(n, &arcs, random.random_ratio(3, 4));
        let [sources, sinks] =
            [[0, 1], [n - 1, n - 2]].map(|ends| ends[..1 + usize::from(random.random_ratio(1, 5))].to_vec());
        Self { terminals: Terminals::new(n as usize, &sources, &sinks).unwrap(), ..network }
    }

    pub fn problem(&self) -> FlowProblem<'_, i64> {
        FlowProblem { graph: &self.graph, capacity: &self.capacity, terminals: &self.terminals }
    }

    /// The least capacity of all the cuts.
    pub fn optimum(&self) -> i64 {
        let graph = &self.graph;
        let has = |side: u32, vertex: u32| side >> vertex & 1 == 1;
        let separates = |&side: &u32| {
            self.terminals.sources().iter().all(|&v| has(side, v))
                && !self.terminals.sinks().iter().any(|&v| has(side, v))
        };
        let cut = |side: u32| {
            let crosses = |&arc: &usize| match (has(side, graph.tails()[arc]), has(side, graph.heads()[arc])) {
                (false, true) => !graph.directed(),
                (tail, head) => tail && !head,
            };
            (0..graph.m()).filter(crosses).map(|arc| self.capacity[arc]).sum()
        };
        (0..1 << graph.n()).filter(separates).map(cut).min().unwrap()
    }

    /// The value of a flow, which must be feasible.
    pub fn value(&self, flow: &[i64]) -> i64 {
        assert_eq!(flow.len(), self.graph.m());
        let mut inflow = vec![0; self.graph.n()];
        for (arc, &amount) in flow.iter().enumerate() {
            assert!((self.problem().floor(arc)..=self.capacity[arc]).contains(&amount));
            inflow[self.graph.tails()[arc] as usize] -= amount;
            inflow[self.graph.heads()[arc] as usize] += amount;
        }
        let is_terminal =
            |vertex| self.terminals.sources().contains(&vertex) || self.terminals.sinks().contains(&vertex);
        assert!((0..).zip(&inflow).all(|(vertex, &inflow)| inflow == 0 || is_terminal(vertex)));
        self.terminals.sinks().iter().map(|&sink| inflow[sink as usize]).sum()
    }
}

pub struct SampleMatching {
    pub instance: BMatching,
    pub edge_capacity: Option<Vec<i64>>,
}

impl SampleMatching {
    /// Half have edge capacities. In half, the vertex capacities are the degrees of a b-matching.
    pub fn random(seed: u64, shape: (usize, usize), m: usize, largest: i64) -> Self {
        let random = &mut generator(seed);
        let (rows, cols) = (draw(random, m, shape.0 as u32), draw(random, m, shape.1 as u32));
        let graph = BipartiteGraph::new(Some(shape), rows, cols, None).unwrap();
        let [row_demand, col_demand] = if random.random() {
            degrees(&graph, &draw(random, m, 2).into_iter().map(i64::from).collect::<Vec<_>>())
        } else {
            [shape.0, shape.1].map(|count| amounts(random, count, largest))
        };
        let edge_capacity = random.random::<bool>().then(|| amounts(random, m, largest));
        Self { instance: BMatching { graph, row_demand, col_demand }, edge_capacity }
    }

    pub fn problem(&self) -> MatchingProblem<'_> {
        MatchingProblem { edge_capacity: self.edge_capacity.as_deref(), ..self.instance.problem() }
    }

    /// The size of a b-matching, which must be feasible.
    pub fn size(&self, multiplicity: &[i64]) -> i64 {
        assert_eq!(multiplicity.len(), self.instance.graph.m());
        assert!(multiplicity.iter().all(|&times| times >= 0) && self.allows(multiplicity));
        multiplicity.iter().sum()
    }

    fn allows(&self, multiplicity: &[i64]) -> bool {
        let within = |used: &[i64], capacity: &[i64]| used.iter().zip(capacity).all(|(used, most)| used <= most);
        let [rows, cols] = degrees(&self.instance.graph, multiplicity);
        within(&rows, &self.instance.row_demand)
            && within(&cols, &self.instance.col_demand)
            && self.edge_capacity.as_ref().is_none_or(|capacity| within(multiplicity, capacity))
    }

    /// A largest b-matching, found by counting through all of them.
    pub fn best(&self) -> Vec<i64> {
        let mut current = vec![0; self.instance.graph.m()];
        let (mut best, mut edge) = (current.clone(), 0);
        while edge < current.len() {
            current[edge] += 1;
            if self.allows(&current) {
                edge = 0;
                if current.iter().sum::<i64>() > best.iter().sum() {
                    best.clone_from(&current);
                }
            } else {
                current[edge] = 0;
                edge += 1;
            }
        }
        best
    }
}

fn degrees(graph: &BipartiteGraph, multiplicity: &[i64]) -> [Vec<i64>; 2] {
    [(graph.rows(), graph.shape().0), (graph.cols(), graph.shape().1)].map(|(ends, count)| {
        let mut degree = vec![0; count];
        ends.iter().zip(multiplicity).for_each(|(&end, times)| degree[end as usize] += times);
        degree
    })
}
