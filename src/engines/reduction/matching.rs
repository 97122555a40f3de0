//! The reduction behind Theorem 1.2: a maximum b-matching is a maximum flow from a source before
//! the rows to a sink behind the columns. Vertex and edge capacities become those of arcs.

use super::{MAX_TOTAL_CAPACITY, leeway, require_matching_capacities, require_total, sum_at};
use crate::graph::{ArcData, Graph, MatchingProblem};
use crate::numbers::Numbers;
use crate::{Result, refuse};

/// The network of a b-matching problem, and the way back.
///
/// Its vertices are the rows, the columns, the source and the sink. Its arcs are the edges, in
/// their order, then one into each row and one out of each column.
#[derive(Debug)]
pub struct MatchingReduction {
    /// The network.
    pub graph: Graph,
    /// The vertex before the rows.
    pub source: u32,
    /// The vertex behind the columns.
    pub sink: u32,
    edges: usize,
}

/// The most that any b-matching can use the edge: its thickness, or its capacity if that is less.
pub fn usable(problem: MatchingProblem, edge: usize) -> i64 {
    let (row, col) = (problem.graph.rows()[edge] as usize, problem.graph.cols()[edge] as usize);
    let thickness = problem.row_capacity[row].min(problem.col_capacity[col]);
    problem.edge_capacity.map_or(thickness, |capacity| capacity[edge].min(thickness))
}

/// The network whose flows of value k are the b-matchings of size k.
pub fn matching_to_flow(problem: MatchingProblem) -> Result<MatchingReduction> {
    require_matching_capacities(problem, MAX_TOTAL_CAPACITY)?;
    let (rows, cols) = (problem.graph.rows(), problem.graph.cols());
    let first_col = problem.row_capacity.len() as u32;
    let source = first_col + problem.col_capacity.len() as u32;
    let sink = source + 1;

    let edges = rows.iter().zip(cols).map(|(&row, &col)| (row, first_col + col));
    let into_rows = (0..first_col).map(|row| (source, row));
    let out_of_cols = (first_col..source).map(|col| (col, sink));
    let (tails, heads) = edges.chain(into_rows).chain(out_of_cols).unzip();

    let mut capacity: Vec<i64> = (0..rows.len()).map(|edge| usable(problem, edge)).collect();
    capacity.extend(problem.row_capacity.iter().chain(problem.col_capacity));
    require_total(&[("the network's capacity", &capacity)], MAX_TOTAL_CAPACITY)?;

    let data = ArcData { capacity: Some(Numbers::Ints(capacity)), ..ArcData::default() };
    let graph = Graph::new(Some(sink as usize + 1), tails, heads, true, data)?;
    Ok(MatchingReduction { graph, source, sink, edges: rows.len() })
}

impl MatchingReduction {
    /// The way back: the multiplicity of each edge, given a feasible flow, whole or fractional.
    pub fn matching(&self, flow: &Numbers) -> Result<Numbers> {
        self.require_feasible(flow)?;
        Ok(match flow {
            Numbers::Ints(flow) => Numbers::Ints(flow[..self.edges].to_vec()),
            Numbers::Floats(flow) => Numbers::Floats(flow[..self.edges].to_vec()),
        })
    }

    fn require_feasible(&self, flow: &Numbers) -> Result<()> {
        let graph = &self.graph;
        flow.require_non_negative("flow", graph.m())?;
        let capacity = |arc| graph.data().capacity.as_ref().map_or(1.0, |capacity| capacity.float(arc));
        if let Some(arc) = (0..graph.m()).find(|&arc| flow.float(arc) > capacity(arc) + leeway(flow, capacity(arc))) {
            refuse!("flow[{arc}] is {}, more than that arc's capacity of {}", flow.float(arc), capacity(arc));
        }
        let [leaving, entering] =
            [graph.tails(), graph.heads()].map(|ends| sum_at(ends, graph.n(), |arc| flow.float(arc)));
        match (0..self.source as usize).find(|&v| (entering[v] - leaving[v]).abs() > leeway(flow, entering[v])) {
            Some(v) => {
                refuse!("the flow is not conserved: {} enters vertex {v} and {} leaves", entering[v], leaving[v])
            }
            None => Ok(()),
        }
    }
}
