//! The resistors of a graph, and the networks that are made of them by joining vertices or taking components.

use std::borrow::Cow;

use crate::Result;
use crate::base::control::{Control, Footprint};
use crate::base::groups::Groups;
use crate::engines::laplacian::{Circuit, DisjointSets};
use crate::graph::Graph;
use crate::numbers::Numbers;
use crate::numbers::sums::CompensatedSum;
use crate::policy::{FactorPlan, Size};

/// A conductance is zero or more, and infinite for a short.
pub struct Wires<'a> {
    pub n: usize,
    pub tails: Cow<'a, [u32]>,
    pub heads: Cow<'a, [u32]>,
    pub conductance: Cow<'a, [f64]>,
}

/// The connected components of some [`Wires`].
pub struct Components<'a> {
    wires: &'a Wires<'a>,
    /// Each vertex's component.
    pub of: Vec<u32>,
    /// Each vertex's index within its component.
    pub index: Vec<u32>,
    pub vertices: Groups<u32>,
    /// Loops, and arcs that do not conduct, are in a last group of their own.
    pub arcs: Groups<u32>,
}

/// A short's current is not told by its drop.
pub fn ohms_law(conductance: f64, drop: f64) -> f64 {
    if conductance.is_finite() { conductance * drop } else { 0.0 }
}

impl<'a> Wires<'a> {
    /// Every solve on a graph starts here, so this is where memory is asked for.
    pub fn of(graph: &'a Graph) -> Result<Self> {
        Footprint::CIRCUIT.require(graph.n(), graph.m())?;
        let conductance = match &graph.data().conductance {
            Some(Numbers::Floats(values)) => Cow::Borrowed(&values[..]),
            Some(whole) => (0..graph.m()).map(|arc| whole.float(arc)).collect(),
            None => vec![1.0; graph.m()].into(),
        };
        Ok(Self { n: graph.n(), tails: graph.tails().into(), heads: graph.heads().into(), conductance })
    }

    pub fn m(&self) -> usize {
        self.tails.len()
    }

    pub fn size(&self) -> Size {
        Size { vertices: self.n, arcs: self.m() }
    }

    #[inline]
    pub fn ends_of(&self, arc: usize) -> [u32; 2] {
        [self.tails[arc], self.heads[arc]]
    }

    pub fn ends(&self) -> impl Iterator<Item = [u32; 2]> {
        self.tails.iter().zip(self.heads.iter()).map(|(&tail, &head)| [tail, head])
    }

    pub fn has_shorts(&self) -> bool {
        self.conductance.iter().fold(false, |any, weight| any | weight.is_infinite())
    }

    /// What `flow` leaves of the supply.
    pub fn left(&self, supply: &[f64], flow: impl Fn(usize) -> f64) -> Vec<f64> {
        // The round-off of plain sums would be a supply of its own, which a weak link turns into a large potential.
        let mut left: Vec<CompensatedSum> = supply.iter().map(|&amount| [amount].into_iter().collect()).collect();
        for (arc, [tail, head]) in self.ends().enumerate() {
            left[tail as usize].add(-flow(arc));
            left[head as usize].add(flow(arc));
        }
        left.into_iter().map(CompensatedSum::value).collect()
    }

    pub fn borrowed(&self) -> Wires<'_> {
        let Self { n, tails, heads, conductance } = self;
        Wires { n: *n, tails: tails[..].into(), heads: heads[..].into(), conductance: conductance[..].into() }
    }

    /// The same arcs with other conductances.
    pub fn weighted(&self, conductance: Vec<f64>) -> Wires<'_> {
        Wires { conductance: conductance.into(), ..self.borrowed() }
    }

    /// The shorts alone, as equal conductances. That is how they share a current.
    pub fn only_shorts(&self) -> Wires<'_> {
        self.weighted(self.conductance.iter().map(|weight| f64::from(weight.is_infinite())).collect())
    }

    /// The same arcs, with each end moved to its `image` among `n` vertices.
    pub fn mapped(&self, n: usize, image: &[u32], control: &Control) -> Wires<'_> {
        let moved = |ends: &[u32]| control.collect(ends.len(), |arc| image[ends[arc] as usize]).into();
        Wires { n, tails: moved(&self.tails), heads: moved(&self.heads), conductance: self.conductance[..].into() }
    }

    /// A circuit that is factored for about this many solves.
    pub fn circuit(&self, solves: usize, control: &Control) -> Result<Circuit> {
        self.circuit_with(&[], FactorPlan::for_solves(self.size(), solves), control)
    }

    /// See [`Circuit::new`].
    pub fn circuit_with(&self, ground: &[f64], plan: FactorPlan, control: &Control) -> Result<Circuit> {
        Circuit::new(self.n, &self.tails, &self.heads, &self.conductance, ground, plan, control)
    }

    /// Each vertex's set under the edges that `join`, and how many sets there are.
    pub fn sets(&self, join: impl Fn(f64) -> bool) -> (Vec<u32>, usize) {
        let mut sets = DisjointSets::new(self.n);
        for (ends, _) in self.ends().zip(self.conductance.iter()).filter(|&(_, &weight)| join(weight)) {
            sets.join(ends);
        }
        sets.into_labels()
    }

    pub fn components(&self, control: &Control) -> Result<Components<'_>> {
        let (of, count) = self.sets(|weight| weight > 0.0);
        let vertices = Groups::new(count, self.n, |vertex| of[vertex], |vertex| vertex as u32, control)?;
        let mut index = vec![0; self.n];
        for component in 0..count as u32 {
            (0..).zip(vertices.of(component)).for_each(|(own, &vertex)| index[vertex as usize] = own);
        }
        let component_of = |arc: usize| match self.ends_of(arc) {
            [tail, head] if tail != head && self.conductance[arc] > 0.0 => of[tail as usize],
            _ => count as u32,
        };
        let arcs = Groups::new(count + 1, self.m(), component_of, |arc| arc as u32, control)?;
        Ok(Components { wires: self, of, index, vertices, arcs })
    }
}

impl Components<'_> {
    pub fn count(&self) -> u32 {
        self.vertices.first.len() as u32 - 1
    }

    /// One component as a network of its own, in the order of its `vertices` and `arcs`.
    pub fn wires(&self, component: u32, control: &Control) -> Wires<'static> {
        let arcs = self.arcs.of(component);
        let renumbered =
            |ends: &[u32]| control.collect(arcs.len(), |own| self.index[ends[arcs[own] as usize] as usize]);
        Wires {
            n: self.vertices.of(component).len(),
            tails: renumbered(&self.wires.tails).into(),
            heads: renumbered(&self.wires.heads).into(),
            conductance: control.collect(arcs.len(), |own| self.wires.conductance[arcs[own] as usize]).into(),
        }
    }
}
