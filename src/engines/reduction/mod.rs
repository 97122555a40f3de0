//! The reductions of Mądry, *Navigating Central Path with Electrical Flows: from Flows to Matchings,
//! and Back* (2013), each with its way back. All take linear time.
//!
//! maximum b-matching → maximum flow → perfect b-matching → minimum-cost flow

mod cost;
mod flow;
mod matching;
#[cfg(test)]
pub(crate) mod samples;
#[cfg(test)]
mod tests;

pub use cost::CostReduction;
pub use flow::{FlowReduction, flow_to_matching, value_bound};
pub use matching::{MatchingReduction, matching_to_flow, usable};

use crate::graph::{BipartiteGraph, Graph, MatchingProblem};
use crate::numbers::{Numbers, UNBOUNDED};
use crate::{Result, refuse};

/// The reductions take capacities up to this total, below which every sum is exact in a float too.
pub const MAX_TOTAL_CAPACITY: i64 = 1 << 50;
/// How far, as a share of the amount, a fractional answer may miss a constraint.
const ROUND_OFF: f64 = 1e-9;

/// A perfect b-matching problem (section 2.5): each vertex is to be matched exactly as often as it
/// demands, and an edge may be used any number of times. Rows are the paper's P, and columns its Q.
#[derive(Debug)]
pub struct BMatching {
    /// The edges.
    pub graph: BipartiteGraph,
    /// How often each row is to be matched.
    pub row_demand: Vec<i64>,
    /// How often each column is to be matched.
    pub col_demand: Vec<i64>,
}

impl BMatching {
    /// The maximum b-matching problem with the demands as capacities.
    pub fn problem(&self) -> MatchingProblem<'_> {
        let (row_capacity, col_capacity) = (&self.row_demand[..], &self.col_demand[..]);
        MatchingProblem { graph: &self.graph, row_capacity, col_capacity, edge_capacity: None }
    }

    /// ‖b‖₁, which is twice the size of a perfect b-matching.
    pub(crate) fn total_demand(&self) -> i64 {
        self.row_demand.iter().chain(&self.col_demand).sum()
    }

    /// d(e): the most that any b-matching can use the edge.
    pub(crate) fn thickness(&self, edge: usize) -> i64 {
        self.row_demand[self.graph.rows()[edge] as usize].min(self.col_demand[self.graph.cols()[edge] as usize])
    }

    /// Whether the instance meets (9).
    #[cfg(test)]
    pub(crate) fn is_balanced(&self) -> bool {
        let thickness: i128 = (0..self.graph.m()).map(|edge| i128::from(self.thickness(edge))).sum();
        thickness <= 4 * i128::from(self.total_demand())
    }

    /// Refuses anything but a perfect b-matching, whole or fractional.
    pub(crate) fn require_perfect(&self, multiplicity: &Numbers) -> Result<()> {
        multiplicity.require_non_negative("multiplicity", self.graph.m())?;
        let sides = [("row", self.graph.rows(), &self.row_demand), ("column", self.graph.cols(), &self.col_demand)];
        for (side, ends, demand) in sides {
            let degree = sum_at(ends, demand.len(), |edge| multiplicity.float(edge));
            for (vertex, (&degree, &demand)) in degree.iter().zip(demand).enumerate() {
                if (degree - demand as f64).abs() > leeway(multiplicity, demand as f64) {
                    refuse!("the matching is not perfect: {side} {vertex} is matched {degree} times, not {demand}");
                }
            }
        }
        Ok(())
    }
}

/// The capacity of each arc, if all are whole and finite and their total is at most `limit`.
pub fn whole_capacities(graph: &Graph, limit: i64) -> Result<Vec<i64>> {
    let capacity = match &graph.data().capacity {
        None => vec![graph.default_capacity(); graph.m()],
        Some(Numbers::Ints(capacity)) => capacity.clone(),
        Some(Numbers::Floats(capacity)) => {
            if let Some(arc) = capacity.iter().position(|&amount| amount.floor() != amount) {
                refuse!("capacity[{arc}] is {}, which is not whole", capacity[arc]);
            }
            let whole = |&amount: &f64| if amount.is_finite() { (amount as i64).min(UNBOUNDED - 1) } else { UNBOUNDED };
            capacity.iter().map(whole).collect()
        }
    };
    require_total(&[("capacity", &capacity)], limit)?;
    Ok(capacity)
}

/// Refuses the capacities of a b-matching unless each is finite and their total is at most `limit`.
pub fn require_matching_capacities(problem: MatchingProblem, limit: i64) -> Result<()> {
    let (rows, cols) = problem.graph.shape();
    let columns = [
        ("row_capacity", problem.row_capacity),
        ("col_capacity", problem.col_capacity),
        ("edge_capacity", problem.edge_capacity.unwrap_or_default()),
    ];
    let edges = problem.edge_capacity.map_or(0, |_| problem.graph.m());
    for ((name, capacity), count) in columns.into_iter().zip([rows, cols, edges]) {
        if capacity.len() != count {
            refuse!("{name} has {} entries, but needs {count}", capacity.len());
        }
    }
    require_total(&columns, limit)
}

fn require_total(columns: &[(&str, &[i64])], limit: i64) -> Result<()> {
    let mut total = 0i64;
    for &(name, capacity) in columns {
        for (index, &amount) in capacity.iter().enumerate() {
            match amount {
                UNBOUNDED => refuse!("{name}[{index}] is unbounded"),
                ..0 => refuse!("{name}[{index}] is {amount}, but must be zero or more"),
                _ => total = total.saturating_add(amount),
            }
            if total > limit {
                refuse!("the capacities pass {limit} in all at {name}[{index}]");
            }
        }
    }
    Ok(())
}

/// For each of `count` vertices, the total `amount` of the edges that have it among `ends`.
fn sum_at(ends: &[u32], count: usize, amount: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut sums = vec![0.0; count];
    for (edge, &end) in ends.iter().enumerate() {
        sums[end as usize] += amount(edge);
    }
    sums
}

/// By how much `answer` may miss a constraint of this size: integers not at all.
fn leeway(answer: &Numbers, size: f64) -> f64 {
    match answer {
        Numbers::Ints(_) => 0.0,
        Numbers::Floats(_) => ROUND_OFF * size.max(1.0),
    }
}
