//! A network's arcs, each running from zero up to some room.
//!
//! An arc starts from its base flow, the one within its bounds that is nearest to zero. If it can
//! carry less than that, as an undirected edge can, a reversed copy follows the graph's own arcs.

use std::borrow::Cow;
use std::ops::Range;

use super::units::{HUGE, Unit};
use crate::Result;
use crate::graph::{Graph, Numbers, UNBOUNDED};

pub struct Arcs<'a> {
    pub(super) graph: &'a Graph,
    pub(super) supply: &'a Numbers,
    /// `None` if all lower bounds are zero.
    pub(super) lower: Option<&'a Numbers>,
    /// The arc of `graph` that each reversed copy stands for.
    pub(super) reversed: Vec<u32>,
    pub(super) tails: Cow<'a, [u32]>,
    pub(super) heads: Cow<'a, [u32]>,
    /// The least and the greatest cost, with zero between them.
    pub(super) cost_range: (f64, f64),
}

impl<'a> Arcs<'a> {
    pub fn new(graph: &'a Graph, supply: &'a Numbers) -> Result<Self> {
        supply.require_finite("supply", graph.n())?;
        let lower = graph.data().lower.as_ref().filter(|lower| (0..graph.m()).any(|arc| lower.float(arc) != 0.0));
        let all = 0..graph.m() as u32;
        let reversed: Vec<u32> = match lower {
            _ if !graph.directed() => all.collect(),
            Some(lower) => all.filter(|&arc| lower.float(arc as usize) < 0.0).collect(),
            None => Vec::new(),
        };
        let ends = |own: &'a [u32], other: &[u32]| match reversed.len() {
            0 => Cow::Borrowed(own),
            _ => own.iter().copied().chain(reversed.iter().map(|&arc| other[arc as usize])).collect(),
        };
        let (tails, heads) = (ends(graph.tails(), graph.heads()), ends(graph.heads(), graph.tails()));
        let mut arcs = Self { graph, supply, lower, reversed, tails, heads, cost_range: (0.0, 0.0) };
        arcs.cost_range = match &graph.data().cost {
            Some(Numbers::Ints(cost)) if arcs.reversed.is_empty() => {
                let (least, most) = cost.iter().fold((0, 0), |(least, most), &c| (c.min(least), c.max(most)));
                (least as f64, most as f64)
            }
            _ => (0..arcs.len()).map(|arc| arcs.cost(arc)).fold((0.0, 0.0), |(a, b), c| (c.min(a), c.max(b))),
        };
        Ok(arcs)
    }

    pub(super) fn len(&self) -> usize {
        self.tails.len()
    }

    pub(super) fn whole_amounts(&self) -> bool {
        let data = self.graph.data();
        [data.capacity.as_ref(), data.lower.as_ref(), Some(self.supply)].into_iter().all(is_whole)
    }

    /// Whether all the input is integers, so that the answer is too.
    pub fn is_whole(&self) -> bool {
        self.whole_amounts() && is_whole(self.graph.data().cost.as_ref())
    }

    /// The arcs of the graph whose base flow may not be zero.
    pub(super) fn bounded_below(&self) -> Range<usize> {
        0..self.lower.map_or(0, Numbers::len)
    }

    /// The arc of the graph that `arc` stands for, and whether it runs against it.
    #[inline]
    pub(super) fn origin(&self, arc: usize) -> (usize, bool) {
        match arc.checked_sub(self.graph.m()) {
            Some(copy) => (self.reversed[copy] as usize, true),
            None => (arc, false),
        }
    }

    #[inline]
    pub(super) fn cost(&self, arc: usize) -> f64 {
        let (arc, against) = self.origin(arc);
        let cost = self.graph.data().cost.as_ref().map_or(0.0, |cost| cost.float(arc));
        if against && self.graph.directed() { -cost } else { cost }
    }

    /// The least and the most that an arc of the graph may carry.
    #[inline]
    pub(super) fn bounds(&self, arc: usize) -> (f64, f64) {
        let upper = match &self.graph.data().capacity {
            Some(capacity) => capacity.float(arc),
            None if self.graph.default_capacity() == UNBOUNDED => f64::INFINITY,
            None => self.graph.default_capacity() as f64,
        };
        (if self.graph.directed() { self.lower.map_or(0.0, |lower| lower.float(arc)) } else { -upper }, upper)
    }

    /// The same in whole units, rounded inwards where that leaves any choice.
    #[inline]
    fn whole_bounds(&self, arc: usize, unit: Unit) -> (i128, i128) {
        let upper = match &self.graph.data().capacity {
            Some(capacity) => unit.down(capacity, arc),
            None if self.graph.default_capacity() == UNBOUNDED => HUGE,
            None => unit.whole(self.graph.default_capacity().into(), 0),
        };
        let lower = if self.graph.directed() { self.lower.map_or(0, |lower| unit.up(lower, arc)) } else { -upper };
        (lower.min(upper), upper)
    }

    pub(super) fn base(&self, arc: usize, unit: Unit) -> i128 {
        let (lower, upper) = self.whole_bounds(arc, unit);
        0.clamp(lower, upper)
    }

    /// How much `arc` can add to the base flow, in whole units.
    #[inline]
    pub(super) fn room(&self, arc: usize, unit: Unit) -> i128 {
        let (arc, against) = self.origin(arc);
        let (lower, upper) = self.whole_bounds(arc, unit);
        let base = 0.clamp(lower, upper);
        if against { base - lower } else { upper - base }
    }

    /// A bound on the room of `arc`, free of cancellation.
    pub(super) fn span(&self, arc: usize) -> f64 {
        let (arc, against) = self.origin(arc);
        let (lower, upper) = self.bounds(arc);
        (if against { -lower } else { upper }).max(0.0)
    }

    /// The flow that the supplies and the bounds force, or up to twice that.
    pub(super) fn volume(&self) -> f64 {
        let base = |(lower, upper): (f64, f64)| lower.max(-upper).max(0.0);
        let bases: f64 = self.bounded_below().map(|arc| base(self.bounds(arc))).sum();
        bases + (0..self.supply.len()).map(|vertex| self.supply.float(vertex).abs()).sum::<f64>()
    }

    /// Each supply and bound whose size is at most `most`, as its column and its place there.
    pub(super) fn amounts_up_to(&self, most: f64) -> impl Iterator<Item = (&Numbers, usize)> {
        static ONE: std::sync::LazyLock<Numbers> = std::sync::LazyLock::new(|| Numbers::Ints(vec![1]));
        let default = (self.graph.default_capacity() == 1).then_some(&*ONE);
        [Some(self.supply), self.lower, self.graph.data().capacity.as_ref().or(default)]
            .into_iter()
            .flatten()
            .flat_map(|column| (0..column.len()).map(move |index| (column, index)))
            .filter(move |&(column, index)| column.float(index).abs() <= most.min(f64::MAX))
    }
}

fn is_whole(column: Option<&Numbers>) -> bool {
    !matches!(column, Some(Numbers::Floats(_)))
}
