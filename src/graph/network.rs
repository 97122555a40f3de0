//! The validated, immutable network.

use std::sync::OnceLock;

use super::incidence::{ArcList, Incidence};
use super::{check_arc_count, count_vertices};
use crate::base::control::Control;
use crate::base::groups::Groups;
use crate::numbers::{Numbers, Precision, Total, UNBOUNDED};
use crate::{Result, refuse_entry};

/// What arcs carry. An absent column has its default: cost 0, lower bound 0, conductance 1, and
/// capacity 1, or unbounded if there are costs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ArcData {
    /// The most that each arc may carry.
    pub capacity: Option<Numbers>,
    /// The price of a unit of flow.
    pub cost: Option<Numbers>,
    /// The least that each arc must carry.
    pub lower: Option<Numbers>,
    /// One over the resistance. Infinity is a short.
    pub conductance: Option<Numbers>,
    /// The coarser of the types that `capacity` and `lower` came in.
    pub precision: Precision,
}

/// Arcs in the caller's order. Parallel arcs, self-loops and isolated vertices are all valid.
#[derive(Debug)]
pub struct Graph {
    n: usize,
    tails: Vec<u32>,
    heads: Vec<u32>,
    directed: bool,
    data: ArcData,
    incidence: OnceLock<Box<Incidence>>,
}

impl Graph {
    /// Without `n`, the largest index decides the number of vertices.
    pub fn new(n: Option<usize>, tails: Vec<u32>, heads: Vec<u32>, directed: bool, data: ArcData) -> Result<Self> {
        check_arc_count(("tails", tails.len()), ("heads", heads.len()))?;
        let n = count_vertices("tails", &tails, n)?.max(count_vertices("heads", &heads, n)?);
        let graph = Self { n, tails, heads, directed, data, incidence: OnceLock::new() };
        graph.check_data()?;
        Ok(graph)
    }

    /// The same arcs with other columns.
    pub(crate) fn with_data(&self, data: ArcData) -> Result<Self> {
        Self::new(Some(self.n), self.tails.clone(), self.heads.clone(), self.directed, data)
    }

    /// The number of vertices.
    pub fn n(&self) -> usize {
        self.n
    }

    /// The number of arcs.
    pub fn m(&self) -> usize {
        self.tails.len()
    }

    /// Where each arc starts.
    pub fn tails(&self) -> &[u32] {
        &self.tails
    }

    /// Where each arc ends.
    pub fn heads(&self) -> &[u32] {
        &self.heads
    }

    /// If not, each arc is an edge that may be used either way.
    pub fn directed(&self) -> bool {
        self.directed
    }

    /// What the arcs carry.
    pub fn data(&self) -> &ArcData {
        &self.data
    }

    /// Does nothing, since a flow no longer keeps an adjacency in its graph.
    #[deprecated(note = "there is nothing to reuse")]
    pub fn reuse_adjacency(&self, _earlier: &Self) {}

    /// Built for the first local search, and kept. The build holds no lock, so it can be interrupted or forked.
    pub(crate) fn incidence(&self, control: &Control) -> Result<&Incidence> {
        if let Some(incidence) = self.incidence.get() {
            return Ok(incidence);
        }
        require_no_lower_bounds(self)?;
        let arcs = ArcList {
            n: self.n,
            ends: [&self.tails, &self.heads],
            directed: self.directed,
            capacity: &|arc| self.capacity_of(arc),
            are_floats: matches!(self.data.capacity, Some(Numbers::Floats(_))),
        };
        let built = Incidence::new(&arcs, control)?;
        Ok(self.incidence.get_or_init(|| built.into()))
    }

    /// The arcs that leave each vertex. An undirected edge leaves both of its ends.
    pub(crate) fn arcs_out(&self, control: &Control) -> Result<Groups<u32>> {
        let m = self.m();
        let end = |index: usize| if index < m { self.tails[index] } else { self.heads[index - m] };
        let arc = |index: usize| if index < m { index } else { index - m } as u32;
        Groups::new(self.n, if self.directed { m } else { 2 * m }, end, arc, control)
    }

    /// The end of `arc` that is not `vertex`.
    #[inline]
    pub(crate) fn across(&self, arc: u32, vertex: u32) -> u32 {
        self.tails[arc as usize] ^ self.heads[arc as usize] ^ vertex
    }

    /// The vertex at an end of an arc: twice the arc, plus one at its head.
    #[inline]
    pub(crate) fn vertex_at(&self, end: u32) -> u32 {
        (if end & 1 == 0 { &self.tails } else { &self.heads })[end as usize / 2]
    }

    /// The arcs of the cut around the vertices that are `inside`.
    pub(crate) fn arcs_leaving(&self, inside: &[bool]) -> Vec<u32> {
        let leaves = |&arc: &u32| {
            let [tail, head] = [&self.tails, &self.heads].map(|ends| inside[ends[arc as usize] as usize]);
            tail != head && (tail || !self.directed)
        };
        (0..self.m() as u32).filter(leaves).collect()
    }

    /// The capacity of every arc when there is no such column.
    pub(crate) fn default_capacity(&self) -> i64 {
        if self.data.cost.is_some() { UNBOUNDED } else { 1 }
    }

    /// The most that `arc` may carry, exactly.
    #[inline]
    pub(crate) fn capacity_of(&self, arc: usize) -> Total {
        match &self.data.capacity {
            Some(capacity) => capacity.exact(arc),
            None if self.data.cost.is_some() => Total::Float(f64::INFINITY),
            None => Total::Int(1),
        }
    }

    /// The least that `arc` may carry, exactly. On an undirected edge that is minus its capacity.
    #[inline]
    pub(crate) fn least_flow(&self, arc: usize) -> Total {
        match &self.data.lower {
            _ if !self.directed => -self.capacity_of(arc),
            Some(lower) => lower.exact(arc),
            None => Total::Int(0),
        }
    }

    fn check_data(&self) -> Result<()> {
        let (m, data) = (self.m(), &self.data);
        for (name, column) in [("capacity", &data.capacity), ("conductance", &data.conductance)] {
            column.as_ref().map_or(Ok(()), |column| column.require_non_negative(name, m))?;
        }
        if let Some(cost) = &data.cost {
            cost.require_finite("cost", m)?;
            if let Some(edge) = (0..m).find(|&edge| !self.directed && cost.float(edge) < 0.0) {
                refuse_entry!(
                    "cost",
                    edge,
                    "is {}, but an undirected edge cannot have a negative cost",
                    cost.float(edge)
                );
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
                refuse_entry!("lower", arc, "is {bound}, but an undirected edge cannot have a lower bound");
            }
            let too_high = match (lower, &self.data.capacity) {
                (Numbers::Ints(lower), Some(Numbers::Ints(capacity))) => lower[arc] > capacity[arc],
                (_, Some(capacity)) => bound > capacity.float(arc),
                (_, None) => default != UNBOUNDED && bound > default as f64,
            };
            if too_high {
                refuse_entry!("lower", arc, "is {bound}, which is more than that arc's capacity");
            }
        }
        Ok(())
    }
}

pub fn require_no_lower_bounds(graph: &Graph) -> Result<()> {
    if let Some(lower) = &graph.data().lower
        && let Some(arc) = (0..graph.m()).find(|&arc| lower.float(arc) != 0.0)
    {
        refuse_entry!(
            "lower",
            arc,
            "is {}, but a maximum flow takes no lower bounds; use min_cost_flow",
            lower.float(arc)
        );
    }
    Ok(())
}
