//! Limits on what enters vertices, in a network with costs. Each limited vertex gets a gate, where its arcs end, and one
//! more arc from there.

use super::{ArcData, Graph};
use crate::Result;
use crate::base::control::Footprint;
use crate::numbers::{Numbers, Precision, Total, UNBOUNDED};

/// The gates follow the caller's vertices. The arcs are the caller's, then a copy the other way of each that can run
/// backwards, and then the gates'.
pub struct GatedGraph<'a> {
    given: &'a Graph,
    pub graph: Graph,
    /// The caller's arc for each copy.
    reversed: Vec<u32>,
    /// The caller's vertex for each gate.
    limited: Vec<u32>,
}

impl<'a> GatedGraph<'a> {
    /// `None` if no vertex has a limit. `precision` is the type that the limits came in.
    pub fn new(given: &'a Graph, vertex_capacity: &Numbers, precision: Precision) -> Result<Option<Self>> {
        vertex_capacity.require_non_negative("vertex_capacity", given.n())?;
        Footprint::COST.require(given.n(), given.n() + 2 * given.m())?;
        let n = given.n() as u32;
        let limited: Vec<u32> = (0..n).filter(|&vertex| vertex_capacity.float(vertex as usize).is_finite()).collect();
        if limited.is_empty() {
            return Ok(None);
        }
        let mut gate: Vec<u32> = (0..n).collect();
        limited.iter().zip(n..).for_each(|(&vertex, own)| gate[vertex as usize] = own);
        let reversed: Vec<u32> =
            (0..given.m() as u32).filter(|&arc| given.least_flow(arc as usize).to_f64() < 0.0).collect();
        let copies = || reversed.iter().map(|&arc| arc as usize);
        let ends = |own: &[u32], other: &[u32]| -> Vec<u32> {
            own.iter().copied().chain(copies().map(|arc| other[arc])).collect()
        };
        let mut tails = ends(given.tails(), given.heads());
        let mut heads = ends(given.heads(), given.tails());
        heads.iter_mut().for_each(|head| *head = gate[*head as usize]);
        tails.extend(n..n + limited.len() as u32);
        heads.extend(&limited);

        let ArcData { capacity, cost, lower, .. } = given.data();
        let arcs = || 0..given.m();
        let zeros = |count: usize| std::iter::repeat_n(Total::Int(0), count);
        let limits = limited.iter().map(|&vertex| vertex_capacity.exact(vertex as usize));
        let capacities = arcs().map(|arc| given.capacity_of(arc)).chain(copies().map(|arc| -given.least_flow(arc)));
        let cost_of = |arc: usize| cost.as_ref().map_or(Total::Int(0), |cost| cost.exact(arc));
        let cost_back = |arc: usize| if given.directed() { -cost_of(arc) } else { cost_of(arc) };
        let least =
            |arc: usize| Some(given.least_flow(arc)).filter(|least| least.to_f64() > 0.0).unwrap_or(Total::Int(0));
        let data = ArcData {
            capacity: Some(column(
                capacities.chain(limits),
                &[capacity.as_ref(), lower.as_ref(), Some(vertex_capacity)],
            )),
            cost: Some(column(
                arcs().map(cost_of).chain(copies().map(cost_back)).chain(zeros(limited.len())),
                &[cost.as_ref()],
            )),
            lower: lower
                .as_ref()
                .map(|lower| column(arcs().map(least).chain(zeros(reversed.len() + limited.len())), &[Some(lower)])),
            conductance: None,
            precision: given.data().precision.max(precision),
        };
        let graph = Graph::new(Some(given.n() + limited.len()), tails, heads, true, data)?;
        Ok(Some(Self { given, graph, reversed, limited }))
    }

    /// An amount for each of the caller's vertices, with zeros for the gates.
    pub fn amounts_in(&self, given: &Numbers) -> Numbers {
        let mut all = given.clone();
        all.resize(self.graph.n());
        all
    }

    /// The net flow of each of the caller's arcs.
    pub fn flow_out(&self, mut flow: Numbers) -> Numbers {
        let copies = self.reversed.iter().map(|&arc| arc as usize).zip(self.given.m()..);
        match &mut flow {
            Numbers::Ints(flow) => copies.for_each(|(arc, copy)| flow[arc] -= flow[copy]),
            Numbers::Floats(flow) => copies.for_each(|(arc, copy)| flow[arc] -= flow[copy]),
        }
        flow.resize(self.given.m());
        flow
    }

    /// For each of the caller's vertices, how far its gate's potential is above its own, or zero.
    pub fn tolls(&self, potentials: &Numbers) -> Numbers {
        let n = self.given.n();
        let mut tolls = vec![Total::Int(0); n];
        for (vertex, gate) in self.limited.iter().map(|&vertex| vertex as usize).zip(n..) {
            tolls[vertex] = match potentials {
                Numbers::Ints(all) => Total::Int(all[gate].saturating_sub(all[vertex]).clamp(0, UNBOUNDED - 1).into()),
                Numbers::Floats(all) => Total::Float((all[gate] - all[vertex]).max(0.0)),
            };
        }
        column(tolls.into_iter(), &[Some(potentials)])
    }

    /// The caller's arcs among these, in the same order.
    pub fn given_arcs(&self, arcs: &[u32]) -> Vec<u32> {
        let given = |&arc: &u32| match (arc as usize).checked_sub(self.given.m()) {
            None => Some(arc),
            Some(copy) => self.reversed.get(copy).copied(),
        };
        arcs.iter().filter_map(given).collect()
    }

    /// The caller's vertices among these, or if there are none, those whose gates they are.
    pub fn given_vertices(&self, vertices: &[u32]) -> Vec<u32> {
        let n = self.given.n() as u32;
        match vertices.iter().any(|&vertex| vertex < n) {
            true => vertices.iter().copied().filter(|&vertex| vertex < n).collect(),
            false => vertices.iter().map(|&gate| self.limited[(gate - n) as usize]).collect(),
        }
    }
}

/// Floats if any of the `sources` has them.
fn column(amounts: impl Iterator<Item = Total>, sources: &[Option<&Numbers>]) -> Numbers {
    Numbers::of_totals(amounts, sources.iter().any(|source| matches!(source, Some(Numbers::Floats(_)))))
}
