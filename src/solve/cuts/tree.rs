//! A tree whose edges are minimum cuts for all pairs (Gomory and Hu, 1961), without contracting the graph (Gusfield, 1990).
//!
//! The tree's nodes start as large groups of vertices, and each cut splits one. Bridges and chains are taken out first, and
//! neighbours are cut before other pairs, because their flows stay near (Akiba and others, 2016).

use std::collections::BTreeSet;

use super::bridges::Bridges;
use super::chains::{Chains, Edge};
use super::cutter::{Bench, Cutter, FoundCut, SpareBuffers};
use super::{ManyCutsOptions, listed};
use crate::base::control::{Control, Footprint, Stats};
use crate::certificate::given;
use crate::graph::incidence::Incidence;
use crate::graph::{ArcData, Graph, require_no_lower_bounds};
use crate::numbers::{Numbers, Total};
use crate::policy;
use crate::scale::query::CutQuery;
use crate::{Result, refuse};

const NONE: u32 = u32::MAX;

/// All minimum cuts of an undirected graph.
#[derive(Debug)]
#[non_exhaustive]
pub struct CutTree {
    /// A tree on the same vertices. Its least edge between two of them has the value of their minimum cut, and parts the
    /// vertices as that cut does.
    pub tree: Graph,
    /// What all the solves did.
    pub stats: Stats,
}

/// The Gomory-Hu tree of an undirected graph. Its components are joined by edges of capacity 0.
pub fn gomory_hu_tree(graph: &Graph, options: ManyCutsOptions, control: &Control) -> Result<CutTree> {
    if graph.directed() {
        refuse!("a Gomory-Hu tree needs an undirected graph, since the cuts of a directed one form no tree");
    }
    require_no_lower_bounds(graph)?;
    Footprint::FLOW.require(graph.n(), graph.m())?;
    let Bridges { is_bridge, leader, mut order, roots } = Bridges::find(graph, control)?;
    let are_floats = matches!(graph.data().capacity, Some(Numbers::Floats(_)));
    let edges_where = |bridges: bool| {
        let edges = is_bridge.iter().enumerate().filter(move |&(_, &is_bridge)| is_bridge == bridges);
        edges.map(|(edge, _)| ([graph.tails()[edge], graph.heads()[edge]], graph.capacity_of(edge)))
    };
    let chains = match policy::contracts_chains(options.method) {
        true => Chains::contracted(graph.n(), edges_where(false).collect(), control)?,
        false => Chains::kept(edges_where(false).collect()),
    };
    let mut is_in_core = vec![true; graph.n()];
    chains.vertices().for_each(|vertex| is_in_core[vertex as usize] = false);
    order.retain(|&vertex| is_in_core[vertex as usize]);
    let cycles = undirected(graph.n(), chains.core(), are_floats)?;
    let spare = &SpareBuffers::default();
    let cutter = Cutter::new(&cycles, spare, options, control)?;
    let mut groups = GroupTree::new(leader, cutter, control);
    groups.planned -= chains.vertices().len();
    if cutter.incidence.scale.is_exact {
        for (&tail, &head) in cycles.tails().iter().zip(cycles.heads()) {
            groups.part(tail, head)?;
        }
    } else {
        // The round-off of a strong cut would spoil a far weaker one that came after it, so the weak ones go first.
        let magnitude = |edge: usize| cycles.capacity_of(edge).to_f64().to_bits() >> 55;
        for least in (0..cycles.m()).map(magnitude).collect::<BTreeSet<_>>() {
            let pieces = pieces(&cycles, cutter.incidence, |edge| magnitude(edge) >= least);
            groups.part_all(&order, |vertex| pieces[vertex as usize])?;
        }
    }
    let member = groups.part_all(&order, |vertex| vertex)?;
    let ends = groups.ends.as_chunks::<2>().0.iter().map(|ends| ends.map(|end| member[end.group as usize]));
    let components = roots.iter().skip(1).map(|&root| ([roots[0], root], Total::Int(0)));
    let mut branches = Vec::from_iter(ends.zip(groups.values));
    chains.restore(&mut branches, control)?;
    let tree = undirected(graph.n(), branches.into_iter().chain(edges_where(true)).chain(components), are_floats)?;
    given::tree::cuts_agree(graph, &tree, control)?;
    Ok(CutTree { tree, stats: Stats { seconds: control.elapsed_seconds(), ..groups.stats } })
}

/// For each vertex, the first of those that `is_kept` edges join it to.
fn pieces(graph: &Graph, incidence: &Incidence, is_kept: impl Fn(usize) -> bool) -> Vec<u32> {
    let (mut piece, mut stack) = (vec![NONE; graph.n()], Vec::new());
    for first in 0..graph.n() as u32 {
        stack.push(first);
        while let Some(vertex) = stack.pop() {
            if piece[vertex as usize] == NONE {
                piece[vertex as usize] = first;
                let edges = incidence.ends.of(vertex).iter().map(|end| end / 2).filter(|&edge| is_kept(edge as usize));
                stack.extend(edges.map(|edge| graph.across(edge, vertex)));
            }
        }
    }
    piece
}

fn undirected(n: usize, edges: impl Iterator<Item = Edge>, are_floats: bool) -> Result<Graph> {
    let (tails, heads, values): (Vec<_>, Vec<_>, Vec<_>) =
        edges.map(|([tail, head], value)| (tail, head, value)).collect();
    Graph::new(
        Some(n),
        tails,
        heads,
        false,
        ArcData { capacity: Some(listed(&values, are_floats)?), ..ArcData::default() },
    )
}

/// One end of an edge between groups. When its group is split, it follows its witness: the terminal of the edge's own
/// cut that lies beyond the other end.
#[derive(Clone, Copy)]
struct TreeEnd {
    group: u32,
    /// The next end with the same witness.
    next: u32,
}

struct GroupTree<'a> {
    group: Vec<u32>,
    /// Two for each edge.
    ends: Vec<TreeEnd>,
    values: Vec<Total>,
    /// For each vertex, the first end that it is the witness of.
    witnessed: Vec<u32>,
    cutter: Cutter<'a>,
    bench: Bench<'a>,
    stats: Stats,
    planned: usize,
    control: &'a Control<'a>,
}

impl<'a> GroupTree<'a> {
    fn new(group: Vec<u32>, cutter: Cutter<'a>, control: &'a Control<'a>) -> Self {
        let planned = (0..).zip(&group).filter(|&(vertex, &leader)| vertex != leader).count();
        let (witnessed, bench, stats) = (vec![NONE; group.len()], cutter.bench(), cutter.fresh_stats());
        Self { group, ends: Vec::new(), values: Vec::new(), witnessed, cutter, bench, stats, planned, control }
    }

    /// Splits groups until each has vertices of one `kind`, and returns a member of each.
    fn part_all(&mut self, order: &[u32], kind: impl Fn(u32) -> u32) -> Result<Vec<u32>> {
        let (mut member, mut splits, mut done) = (vec![NONE; 2 * self.group.len()], 0, false);
        // A split may move vertices that have had their turn to a new group, so the last pass must make none.
        while !done {
            self.control.check()?;
            member.fill(NONE);
            for &vertex in order {
                let earlier = member[self.group[vertex as usize] as usize];
                if earlier != NONE && kind(earlier) != kind(vertex) {
                    self.part(earlier, vertex)?;
                    member[self.group[earlier as usize] as usize] = earlier;
                }
                member[self.group[vertex as usize] as usize] = vertex;
            }
            done = std::mem::replace(&mut splits, self.values.len()) == self.values.len();
        }
        Ok(member)
    }

    /// Splits the group of two vertices by their minimum cut, if they share one.
    fn part(&mut self, source: u32, sink: u32) -> Result<()> {
        let (old, new) = (self.group[source as usize], (self.group.len() + self.values.len()) as u32);
        if source == sink || old != self.group[sink as usize] {
            return Ok(());
        }
        let (cut, stats) = self.cutter.answer(CutQuery::between(source, sink, None), &mut self.bench)?;
        self.stats.include(&stats);
        // Where every cut is unbounded, any will do.
        let (value, moved, is_source_side) = cut
            .map_or((Total::Float(f64::INFINITY), vec![source], true), |FoundCut { value, shore }| {
                (value, shore.vertices, shore.is_source_side)
            });
        for vertex in moved.into_iter().map(|vertex| vertex as usize) {
            if self.group[vertex] == old {
                self.group[vertex] = new;
            }
            let mut next = self.witnessed[vertex];
            while let Some(end) = self.ends.get_mut(next as usize) {
                (end.group, next) = (if end.group == old { new } else { end.group }, end.next);
            }
        }
        let (inside, outside) = if is_source_side { (source, sink) } else { (sink, source) };
        for (group, witness) in [(old, inside), (new, outside)] {
            let next = std::mem::replace(&mut self.witnessed[witness as usize], self.ends.len() as u32);
            self.ends.push(TreeEnd { group, next });
        }
        self.values.push(value);
        match self.values.len() {
            done if done % (self.planned / 100 + 1) == 0 => {
                self.control.show(done, "cuts", || done as f64 / self.planned as f64)
            }
            _ => Ok(()),
        }
    }
}
