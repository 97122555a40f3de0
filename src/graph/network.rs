//! The validated, immutable network.

use super::{Numbers, check_arc_count, count_vertices};
use crate::{Result, refuse};

/// What arcs carry. An absent column has its default: cost 0, lower bound 0, conductance 1, and
/// capacity 1, or unbounded if there are costs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ArcData {
    pub capacity: Option<Numbers>,
    pub cost: Option<Numbers>,
    pub lower: Option<Numbers>,
    pub conductance: Option<Numbers>,
}

/// Arcs in the caller's order. Parallel arcs, self-loops and isolated vertices are all valid.
#[derive(Debug)]
pub struct Graph {
    n: usize,
    tails: Vec<u32>,
    heads: Vec<u32>,
    directed: bool,
    data: ArcData,
}

impl Graph {
    /// Without `n`, the largest index decides the number of vertices.
    pub fn new(n: Option<usize>, tails: Vec<u32>, heads: Vec<u32>, directed: bool, data: ArcData) -> Result<Self> {
        check_arc_count(("tails", tails.len()), ("heads", heads.len()))?;
        let n = count_vertices("tails", &tails, n)?.max(count_vertices("heads", &heads, n)?);
        let graph = Self { n, tails, heads, directed, data };
        graph.check_data()?;
        Ok(graph)
    }

    pub fn n(&self) -> usize {
        self.n
    }

    pub fn m(&self) -> usize {
        self.tails.len()
    }

    pub fn tails(&self) -> &[u32] {
        &self.tails
    }

    pub fn heads(&self) -> &[u32] {
        &self.heads
    }

    pub fn directed(&self) -> bool {
        self.directed
    }

    pub fn data(&self) -> &ArcData {
        &self.data
    }

    /// The capacity of every arc when there is no such column.
    pub fn default_capacity(&self) -> i64 {
        if self.data.cost.is_some() { super::UNBOUNDED } else { 1 }
    }

    fn check_data(&self) -> Result<()> {
        let (m, data) = (self.m(), &self.data);
        for (name, column) in [("capacity", &data.capacity), ("conductance", &data.conductance)] {
            column.as_ref().map_or(Ok(()), |column| column.require_non_negative(name, m))?;
        }
        if let Some(cost) = &data.cost {
            cost.require_finite("cost", m)?;
            if let Some(edge) = (0..m).find(|&edge| !self.directed && cost.float(edge) < 0.0) {
                refuse!("cost[{edge}] is {}, but an undirected edge cannot have a negative cost", cost.float(edge));
            }
        }
        data.lower.as_ref().map_or(Ok(()), |lower| self.check_lower(lower))
    }

    fn check_lower(&self, lower: &Numbers) -> Result<()> {
        lower.require_finite("lower", self.m())?;
        let default = self.default_capacity();
        for arc in 0..self.m() {
            let bound = lower.float(arc);
            if !self.directed && bound != 0.0 {
                refuse!("lower[{arc}] is {bound}, but an undirected edge cannot have a lower bound");
            }
            let too_high = match (lower, &self.data.capacity) {
                (Numbers::Ints(lower), Some(Numbers::Ints(capacity))) => lower[arc] > capacity[arc],
                (_, Some(capacity)) => bound > capacity.float(arc),
                (_, None) => default != super::UNBOUNDED && bound > default as f64,
            };
            if too_high {
                refuse!("lower[{arc}] is {bound}, which is more than that arc's capacity");
            }
        }
        Ok(())
    }
}
