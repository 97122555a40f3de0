//! How much flow negative cycles can carry.
//!
//! The search is Bellman-Ford with subtree disassembly (Tarjan, 1981): O(nm) at worst, and
//! usually a few passes.

use std::collections::{BTreeSet, VecDeque};

use super::PlainArcs;
use super::tiers::spread;
use crate::base::control::Control;
use crate::numbers::Total;
use crate::numbers::units::BinaryUnit;
use crate::{Error, Result, refuse};

/// Spans this many binary digits above all smaller ones probably stand for "no bound".
const GAP: i32 = 16;
const NONE: u32 = u32::MAX;

/// A set of bounded arcs that every negative cycle meets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CycleBound {
    Nothing,
    ThroughNegativeArcs,
    ThroughSpansBelow(f64),
}

impl CycleBound {
    /// Fails with [`Error::Unbounded`] if there is no such set, whether or not the supplies can be met.
    pub fn find(arcs: &PlainArcs, control: &Control) -> Result<Self> {
        if arcs.cost_range.0 >= 0.0 {
            return Ok(Self::Nothing);
        }
        let negative = Self::ThroughNegativeArcs.bottlenecks(arcs);
        let widest = negative.map(|arc| arcs.span(arc)).fold(0.0, f64::max);
        for threshold in thresholds(arcs).into_iter().filter(|&threshold| threshold <= widest) {
            let wide: Vec<u32> = (0..arcs.len() as u32).filter(|&arc| arcs.span(arc as usize) >= threshold).collect();
            let cheapest = wide.iter().map(|&arc| arcs.cost(arc as usize)).fold(0.0, f64::min);
            if cheapest == 0.0 {
                return Ok(Self::ThroughSpansBelow(threshold));
            }
            // A dearer arc is on no negative cycle of these.
            let ceiling = (-cheapest * 2.0 * arcs.n() as f64).min(arcs.cost_range.1.max(-cheapest));
            let costs = wide.iter().map(|&arc| arcs.exact_cost(arc as usize)).filter(|cost| cost.to_f64() <= ceiling);
            let unit = BinaryUnit::exact_for(costs).coarsened_to_hold(ceiling, spread(arcs));
            let most = unit.up(Total::Float(ceiling.next_up().min(f64::MAX)));
            let down = |arc: usize| unit.down(arcs.exact_cost(arc)).min(most);
            let up = |arc: usize| unit.up(arcs.exact_cost(arc)).min(most);
            let Some(cycle) = negative_cycle(arcs, &wide, &down, control)? else {
                return Ok(Self::ThroughSpansBelow(threshold));
            };
            if threshold == f64::INFINITY {
                let certain = cycle.iter().map(|&arc| up(arc as usize)).sum::<i128>() < 0;
                let cycle = if certain { Some(cycle) } else { negative_cycle(arcs, &wide, &up, control)? };
                let Some(arcs) = cycle else {
                    refuse!("the costs span too wide a range to tell whether a cycle of unbounded arcs is negative");
                };
                let message =
                    format!("the cost is unbounded: arc {} is on a negative cycle of unbounded arcs", arcs[0]);
                return Err(Error::Unbounded { message, arcs });
            }
        }
        Ok(Self::ThroughNegativeArcs)
    }

    pub(super) fn bottlenecks(self, arcs: &PlainArcs) -> impl Iterator<Item = usize> {
        (0..if self == Self::Nothing { 0 } else { arcs.graph.m() + arcs.reversed.len() }).filter(move |&arc| match self
        {
            Self::ThroughSpansBelow(threshold) => arcs.span(arc) < threshold,
            _ => arcs.cost(arc) < 0.0,
        })
    }
}

/// A span in each gap above the forced flow, in ascending order, and then infinity.
fn thresholds(arcs: &PlainArcs) -> Vec<f64> {
    let magnitude = |value: f64| (value.to_bits() >> 52) as i32;
    let floor = magnitude(arcs.volume.abs());
    let spans = (0..arcs.len()).map(|arc| arcs.span(arc)).filter(|&span| span > 0.0 && span.is_finite());
    let magnitudes: BTreeSet<i32> = spans.map(magnitude).filter(|&size| size > floor).chain([floor]).collect();
    let gaps = magnitudes.iter().zip(magnitudes.iter().skip(1)).filter(|&(low, high)| high - low >= GAP);
    gaps.map(|(_, &high)| f64::from_bits((high as u64) << 52)).chain([f64::INFINITY]).collect()
}

/// The arcs of a negative cycle within `among`, in order.
fn negative_cycle(
    arcs: &PlainArcs,
    among: &[u32],
    cost: &dyn Fn(usize) -> i128,
    control: &Control,
) -> Result<Option<Vec<u32>>> {
    let n = arcs.n();
    let (mut first, mut sibling) = (vec![NONE; n], vec![NONE; among.len()]);
    for (slot, &arc) in among.iter().enumerate() {
        sibling[slot] = std::mem::replace(&mut first[arcs.tails[arc as usize] as usize], slot as u32);
    }
    let mut tree = PathTree::star(n);
    let (mut distance, mut via) = (vec![0; n], vec![NONE; n]);
    let (mut queue, mut queued): (VecDeque<usize>, _) = ((0..n).collect(), vec![true; n]);
    let mut pulse = control.pulse();
    while let Some(tail) = queue.pop_front() {
        queued[tail] = false;
        let mut slot = if tree.holds(tail) { first[tail] } else { NONE };
        while slot != NONE {
            pulse.add(1)?;
            let arc = among[slot as usize];
            slot = sibling[slot as usize];
            let (head, reached) = (arcs.heads[arc as usize] as usize, distance[tail] + cost(arc as usize));
            if reached >= distance[head] {
                continue;
            }
            (distance[head], via[head]) = (reached, arc);
            if !tree.hang(head, tail) {
                let back = |&arc: &u32| Some(arcs.tails[arc as usize] as usize).filter(|&v| v != head).map(|v| via[v]);
                let mut cycle: Vec<u32> = std::iter::successors(Some(arc), back).collect();
                cycle.reverse();
                return Ok(Some(cycle));
            }
            if !std::mem::replace(&mut queued[head], true) {
                queue.push_back(head);
            }
        }
    }
    Ok(None)
}

/// The tree of shortest paths so far, as a ring in preorder. The root is the last vertex.
struct PathTree {
    next: Vec<u32>,
    previous: Vec<u32>,
    /// Zero for the root, and for vertices that are out of the tree.
    depth: Vec<u32>,
}

impl PathTree {
    fn star(n: usize) -> Self {
        let n = n as u32;
        let depth = (0..=n).map(|vertex| u32::from(vertex < n)).collect();
        Self { next: (1..=n).chain([0]).collect(), previous: [n].into_iter().chain(0..n).collect(), depth }
    }

    fn holds(&self, vertex: usize) -> bool {
        self.depth[vertex] > 0
    }

    fn link(&mut self, before: usize, after: usize) {
        (self.next[before], self.previous[after]) = (after as u32, before as u32);
    }

    /// Moves `vertex` below `parent` and drops its descendants. Fails if that would close a cycle.
    fn hang(&mut self, vertex: usize, parent: usize) -> bool {
        if self.holds(vertex) {
            let mut after = self.next[vertex] as usize;
            while self.depth[after] > self.depth[vertex] {
                self.depth[after] = 0;
                after = self.next[after] as usize;
            }
            if vertex == parent || !self.holds(parent) {
                return false;
            }
            self.link(self.previous[vertex] as usize, after);
        }
        self.link(vertex, self.next[parent] as usize);
        self.link(parent, vertex);
        self.depth[vertex] = self.depth[parent] + 1;
        true
    }
}
