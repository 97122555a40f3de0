//! The least of all cuts.
//!
//! Put the vertices in any order. Some vertex is the first that is not on the side of the very first, so it is enough to
//! cut each from all before it (Hao and Orlin, 1994). In a random order those are seldom far away, and a flow can stop
//! as soon as it equals the best cut so far. The flows together prove that cut the least.

use rand::seq::SliceRandom;

use super::ManyCutsOptions;
use super::cutter::{Cutter, FoundCut, SpareBuffers, is_less};
use crate::base::control::{Control, Stats};
use crate::certificate::given;
use crate::graph::Graph;
use crate::graph::split::SplitGraph;
use crate::numbers::Numbers;
use crate::scale::query::{CutQuery, Far};
use crate::solve::flow::maximum::MinimumCut;
use crate::solve::flow::vertex_capacity::given_cut;
use crate::{Error, Result, refuse};

/// The least capacity whose removal leaves some vertex unable to reach some other. With a `vertex_capacity`, other
/// vertices than those two may be removed as well as arcs.
///
/// Fails with [`Error::Unbounded`] if every cut is.
pub fn global_minimum_cut(
    graph: &Graph,
    vertex_capacity: Option<&Numbers>,
    options: ManyCutsOptions,
    control: &Control,
) -> Result<MinimumCut> {
    if graph.n() < 2 {
        refuse!("a cut needs at least 2 vertices, but the graph has {}", graph.n());
    }
    let split = vertex_capacity.map(|capacity| SplitGraph::new(graph, capacity)).transpose()?;
    let (solved, n) = (split.as_ref().map_or(graph, |split| &split.graph), graph.n() as u32);
    let spare = &SpareBuffers::default();
    let cutter = Cutter::new(solved, spare, options, control)?;
    let planned = graph.n() * if graph.directed() { 2 } else { 1 };
    let mut search = WeakestSearch { cutter, best: None, stats: cutter.fresh_stats(), asked: 0, planned, control };
    let (order, exit) = (weakest_first(graph, control), if split.is_some() { n } else { 0 });
    for outwards in [false, true].into_iter().filter(|&outwards| !outwards || graph.directed()) {
        // A vertex that has had its turn may still be cut itself, so only the half that faces the others joins them.
        let (first, later) = if outwards { (0, exit) } else { (exit, 0) };
        let mut rank = vec![u32::MAX; solved.n()];
        (0..)
            .zip(&order)
            .for_each(|(turn, vertex)| rank[(vertex + if turn == 0 { first } else { later }) as usize] = turn);
        let query = |vertex: &u32| CutQuery { near: vertex + later, far: Far::Earlier(&rank), outwards, limit: None };
        search.ask(order[1..].iter().map(query))?;
    }
    // If the first vertex is cut itself, two of its neighbours are parted (Esfahanian and Hakimi, 1984).
    if vertex_capacity.is_some_and(|capacity| is_less(capacity.exact(order[0] as usize), search.limit())) {
        let [before, after] = [false, true].map(|out| neighbours(graph, order[0], out));
        let pairs = before.iter().flat_map(|&from| after.iter().map(move |&to| (from, to)));
        let pairs = pairs.filter(|(from, to)| from < to || graph.directed() && from != to);
        search.ask(pairs.map(|(from, to)| CutQuery::between(exit + from, to, None)))?;
    }

    let Some((FoundCut { value, shore }, query)) = search.best else {
        return Err(Error::Unbounded { message: "every cut has an unbounded arc".into(), arcs: Vec::new() });
    };
    let mut source_side = shore.source_side(solved.n());
    if split.is_some() {
        make_whole(&mut source_side, query);
    }
    let cut_arcs = solved.arcs_leaving(&source_side);
    given::flow::cut_has_value(solved, &cut_arcs, value)?;
    let stats = Stats { seconds: control.elapsed_seconds(), ..search.stats };
    let cut = MinimumCut { value, source_side, cut_arcs, cut_vertices: Vec::new(), stats };
    Ok(match &split {
        Some(split) => given_cut(split, cut),
        None => cut,
    })
}

/// Which half a query was about, and whether that was its source.
type NearEnd = (u32, bool);

struct WeakestSearch<'a> {
    cutter: Cutter<'a>,
    best: Option<(FoundCut, NearEnd)>,
    stats: Stats,
    asked: usize,
    planned: usize,
    control: &'a Control<'a>,
}

impl WeakestSearch<'_> {
    fn limit(&self) -> Option<crate::numbers::Total> {
        self.best.as_ref().map(|(cut, _)| cut.value)
    }

    /// The limit changes only between batches, so that the answer does not depend on which thread is quicker.
    fn ask<'q>(&mut self, mut queries: impl Iterator<Item = CutQuery<'q>>) -> Result<()> {
        const LARGEST_BATCH: usize = 4096;
        while self.limit().is_none_or(|limit| limit.to_f64() > 0.0) {
            let limit = self.limit();
            let batch: Vec<_> = queries
                .by_ref()
                .take(self.asked.clamp(1, LARGEST_BATCH))
                .map(|query| CutQuery { limit, ..query })
                .collect();
            if batch.is_empty() {
                break;
            }
            self.asked += batch.len();
            for (cut, query) in
                self.cutter.answer_all(batch.clone(), |cut| cut, &mut self.stats)?.into_iter().zip(batch)
            {
                if let Some(cut) = cut.filter(|cut| is_less(cut.value, self.limit())) {
                    self.best = Some((cut, (query.near, query.outwards)));
                }
            }
            self.control.show(self.asked, "vertices", || self.asked as f64 / self.planned as f64)?;
        }
        Ok(())
    }
}

/// A random order, but for the vertices with the least capacity out and in. Starting with them sets a low limit at once.
fn weakest_first(graph: &Graph, control: &Control) -> Vec<u32> {
    let mut strength = vec![[0.0; 2]; graph.n()];
    for (arc, (&tail, &head)) in graph.tails().iter().zip(graph.heads()).enumerate() {
        let capacity = graph.capacity_of(arc).to_f64();
        strength[tail as usize][0] += capacity;
        strength[head as usize][usize::from(graph.directed())] += capacity;
    }
    let mut order: Vec<u32> = (0..graph.n() as u32).collect();
    order.shuffle(&mut control.generator(0));
    for turn in 0..2 {
        let own = |place: &usize| strength[order[*place] as usize][if graph.directed() { turn } else { 0 }];
        let weakest = (turn..order.len()).min_by(|one, other| own(one).total_cmp(&own(other)));
        order.swap(turn, weakest.expect("there are two vertices"));
    }
    order
}

fn neighbours(graph: &Graph, vertex: u32, out: bool) -> Vec<u32> {
    let (near, far) = if out { (graph.tails(), graph.heads()) } else { (graph.heads(), graph.tails()) };
    let arcs = near
        .iter()
        .zip(far)
        .filter(|&(&near, &far)| near != far && (near == vertex || !graph.directed() && far == vertex));
    let mut found: Vec<u32> = arcs.map(|(near, far)| near ^ far ^ vertex).collect();
    found.sort_unstable();
    found.dedup();
    found
}

/// Leaves no exit on the source side without its entry, which cuts no more arcs. The query's own vertex keeps its side.
fn make_whole(source_side: &mut [bool], (near, outwards): NearEnd) {
    let n = source_side.len() / 2;
    let (entries, exits) = source_side.split_at_mut(n);
    for (vertex, (entry, exit)) in
        entries.iter_mut().zip(exits).enumerate().filter(|(_, (entry, exit))| **exit && !**entry)
    {
        let inside = (vertex == near as usize % n) == outwards;
        (*entry, *exit) = (inside, inside);
    }
}
