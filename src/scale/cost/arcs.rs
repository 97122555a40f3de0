//! A network's arcs, each running from zero up to some room.
//!
//! An arc starts from its base flow, the one within its bounds that is nearest to zero. If it can carry less than
//! that, as an undirected edge can, a reversed copy follows the graph's own arcs. A supply that is only a limit
//! becomes an arc from a hub, and such a demand an arc to a second hub. The hubs follow the graph's vertices.

use std::borrow::Cow;
use std::ops::Range;

use crate::graph::{FlowFill, Graph, Supply, Term};
use crate::numbers::{Numbers, Total};

pub struct PlainArcs<'a> {
    pub graph: &'a Graph,
    pub supply: Supply<'a>,
    pub tails: Cow<'a, [u32]>,
    pub heads: Cow<'a, [u32]>,
    /// `None` if all lower bounds are zero.
    pub(super) lower: Option<&'a Numbers>,
    /// The arc of `graph` that each reversed copy stands for.
    pub(super) reversed: Vec<u32>,
    limits: Vec<Term>,
    /// How many more arcs there are, unbounded and of no negative cycle. The amounts leave room for them.
    pub unlisted: usize,
    /// The least and the greatest cost, with zero between them.
    pub(super) cost_range: (f64, f64),
    /// The flow that the supplies and the lower bounds force on any one arc, at most.
    pub(super) volume: f64,
}

/// What a plain arc stands for.
#[derive(Clone, Copy)]
pub enum Origin {
    Along(usize),
    Against(usize),
    Limit(Term),
}

impl<'a> PlainArcs<'a> {
    /// `supply` has been [checked](Supply::checked).
    pub fn new(graph: &'a Graph, supply: Supply<'a>) -> Self {
        let lower = graph.data().lower.as_ref().filter(|lower| (0..graph.m()).any(|arc| lower.float(arc) != 0.0));
        let all = 0..graph.m() as u32;
        let reversed: Vec<u32> = match lower {
            _ if !graph.directed() => all.collect(),
            Some(lower) => all.filter(|&arc| lower.float(arc as usize) < 0.0).collect(),
            None => Vec::new(),
        };
        let limits: Vec<Term> = match supply.fill {
            FlowFill::Both => Vec::new(),
            _ => supply.terms().filter(|term| term.is_limit).collect(),
        };
        let ends = |own: &'a [u32], other: &[u32], hub: usize| {
            let at_limit =
                |term: &Term| if term.enters() == (hub == 0) { (graph.n() + hub) as u32 } else { term.vertex };
            match reversed.len() + limits.len() {
                0 => Cow::Borrowed(own),
                _ => {
                    let copies = reversed.iter().map(|&arc| other[arc as usize]);
                    own.iter().copied().chain(copies).chain(limits.iter().map(at_limit)).collect()
                }
            }
        };
        let (tails, heads) = (ends(graph.tails(), graph.heads(), 0), ends(graph.heads(), graph.tails(), 1));
        let bases: f64 = lower.map_or(0.0, |lower| (0..graph.m()).map(|arc| lower.float(arc).max(0.0)).sum());
        let [entering, leaving] = supply.sides().map(Total::to_f64);
        let sent = if supply.fill == FlowFill::Both { entering.max(leaving) } else { entering.min(leaving) };
        let volume = 2.0 * bases + sent;
        let mut arcs =
            Self { graph, supply, lower, reversed, limits, unlisted: 0, tails, heads, cost_range: (0.0, 0.0), volume };
        arcs.cost_range = match &graph.data().cost {
            Some(Numbers::Ints(cost)) if arcs.reversed.is_empty() => {
                let (least, most) = cost.iter().fold((0, 0), |(least, most), &c| (c.min(least), c.max(most)));
                (least as f64, most as f64)
            }
            _ => (0..arcs.len()).map(|arc| arcs.cost(arc)).fold((0.0, 0.0), |(a, b), c| (c.min(a), c.max(b))),
        };
        arcs
    }

    /// The vertices, hubs included.
    pub fn n(&self) -> usize {
        self.hubs().end
    }

    /// The hub that supplies, then the hub that demands; or neither.
    pub fn hubs(&self) -> Range<usize> {
        self.graph.n()..self.graph.n() + if self.supply.fill == FlowFill::Both { 0 } else { 2 }
    }

    pub fn len(&self) -> usize {
        self.tails.len()
    }

    pub(super) fn are_the_graphs(&self) -> bool {
        self.len() == self.graph.m()
    }

    pub(super) fn amounts_are_ints(&self) -> bool {
        let data = self.graph.data();
        self.supply.is_ints() && is_ints(data.capacity.as_ref()) && is_ints(data.lower.as_ref())
    }

    /// Whether all the input is integers, so that the answer is too.
    pub fn is_ints(&self) -> bool {
        self.amounts_are_ints() && is_ints(self.graph.data().cost.as_ref())
    }

    /// The arcs of the graph whose base flow may not be zero.
    pub fn bounded_below(&self) -> Range<usize> {
        0..self.lower.map_or(0, Numbers::len)
    }

    #[inline]
    pub fn origin(&self, arc: usize) -> Origin {
        match arc.checked_sub(self.graph.m()) {
            None => Origin::Along(arc),
            Some(copy) if copy < self.reversed.len() => Origin::Against(self.reversed[copy] as usize),
            Some(copy) => Origin::Limit(self.limits[copy - self.reversed.len()]),
        }
    }

    #[inline]
    pub(super) fn exact_cost(&self, arc: usize) -> Total {
        match (self.origin(arc), &self.graph.data().cost) {
            (Origin::Against(arc), Some(cost)) if self.graph.directed() => -cost.exact(arc),
            (Origin::Along(arc) | Origin::Against(arc), Some(cost)) => cost.exact(arc),
            _ => Total::Int(0),
        }
    }

    #[inline]
    pub fn cost(&self, arc: usize) -> f64 {
        self.exact_cost(arc).to_f64()
    }

    /// The bound that ends the room of `arc`, in its own direction.
    #[inline]
    pub fn bound(&self, arc: usize) -> Total {
        match self.origin(arc) {
            Origin::Along(arc) => self.graph.capacity_of(arc),
            Origin::Against(arc) => -self.graph.least_flow(arc),
            Origin::Limit(term) => term.size(),
        }
    }

    /// A bound on the room of `arc`, free of cancellation.
    pub(super) fn span(&self, arc: usize) -> f64 {
        self.bound(arc).to_f64()
    }

    /// The size of each nonzero supply and bound that is at most `most`.
    pub(super) fn amounts_up_to(&self, most: f64) -> impl Iterator<Item = Total> + Clone {
        let lower = self.bounded_below().map(|arc| self.graph.least_flow(arc));
        let lower = lower.map(|bound| if bound.to_f64() < 0.0 { -bound } else { bound });
        let upper = (0..self.graph.m()).map(|arc| self.graph.capacity_of(arc));
        let all = self.supply.terms().map(|term| term.size()).chain(lower).chain(upper);
        all.filter(move |amount| amount.to_f64() != 0.0 && amount.to_f64() <= most.min(f64::MAX))
    }
}

fn is_ints(column: Option<&Numbers>) -> bool {
    !matches!(column, Some(Numbers::Floats(_)))
}
