//! A minimum-cost problem in whole amounts, and the way back.
//!
//! Lower bounds, undirected edges and limits on supplies become plain arcs ([`PlainArcs`]). Amounts are counted in
//! the largest unit that they share ([`Amounts`]), and capacities are cut to one more than some optimal flow needs.
//! Costs are counted exactly, in several tiers if 128 bits do not hold them ([`CostTier`]).
//!
//! Engines may rely on this headroom in their type `A`:
//! - all capacities and absolute supplies together are at most `A::MAX / 4`;
//! - `n + 1` times the largest absolute cost is at most `A::MAX / 64`.

mod amounts;
mod arcs;
mod cycles;
mod quadratic;
mod tiers;
mod way_back;

use std::any::Any;
use std::borrow::Cow;

pub use amounts::Amounts;
pub use arcs::{Origin, PlainArcs};
pub use cycles::CycleBound;
pub use quadratic::{QuadraticProblem, with_cycles_bounded};
pub use tiers::CostTier;

use super::CostProblem;
use crate::numbers::{Amount, Numbers};

const AMOUNT_HEADROOM: i128 = 4;
const COST_HEADROOM: i128 = 64;
/// Capacities within this factor of what can matter are not worth a copy.
const HARMLESS_EXCESS: i128 = 4;

/// Whether engines can count in `A`, given the sum of all capacities and absolute supplies.
pub fn has_headroom<A: Amount>(amounts: i128, largest_cost: i128, vertices: usize) -> bool {
    let most = A::MAX.to_i128();
    amounts <= most / AMOUNT_HEADROOM && largest_cost * (vertices as i128 + 1) <= most / COST_HEADROOM
}

/// The units of a problem, chosen before the type that will hold it.
#[derive(Clone)]
pub struct CostScale<'a> {
    pub arcs: &'a PlainArcs<'a>,
    pub amounts: Amounts,
    pub costs: CostTier,
}

impl<'a> CostScale<'a> {
    pub fn fits<A: Amount>(&self) -> bool {
        let limit = self.amounts.limit();
        let widest = match self.whole_capacities() {
            Some(capacity) => capacity.iter().max().map_or(0, |&widest| widest.into()),
            None => i128::MAX,
        };
        let widest = widest.min(HARMLESS_EXCESS * limit);
        let amounts = widest.saturating_mul(self.arcs.len() as i128).saturating_add(2 * limit);
        has_headroom::<A>(amounts, self.costs.largest(), self.arcs.n())
    }

    /// `A` must be `i128`, or a type that [`CostScale::fits`].
    pub fn apply<A: Amount>(&self) -> WholeNetwork<'a, A> {
        let (arcs, limit) = (self.arcs, self.amounts.limit());
        let harmless = i64::try_from(HARMLESS_EXCESS * limit).unwrap_or(i64::MAX).min(i64::MAX - 1);
        let capacity = self.whole_capacities().filter(|all| all.iter().all(|&capacity| capacity <= harmless));
        let cost = match &arcs.graph.data().cost {
            Some(Numbers::Ints(cost)) if arcs.are_the_graphs() => Some(cost),
            _ => None,
        };
        WholeNetwork {
            arcs,
            capacity: borrow_or_make(capacity, arcs.len(), |arc| self.amounts.room(arcs, arc).min(limit)),
            cost: borrow_or_make(cost, arcs.len(), |arc| self.costs.of(arcs, arc)),
            supply: self.amounts.supply().iter().map(|&amount| A::from_i128(amount)).collect(),
            limit: A::from_i128(limit),
        }
    }

    /// Some optimal flow is within this of its base flow on every arc, in the caller's numbers.
    pub fn reach(&self) -> f64 {
        self.amounts.quantum.float(self.amounts.limit())
    }

    /// Whether the counts take no more memory than the caller's own numbers.
    pub fn is_narrow(&self) -> bool {
        self.costs.is_only_tier() && self.fits::<i64>()
    }

    /// The caller's capacities, if they are the arcs' room as they stand.
    fn whole_capacities(&self) -> Option<&'a Vec<i64>> {
        let arcs = self.arcs;
        match &arcs.graph.data().capacity {
            Some(Numbers::Ints(all))
                if self.amounts.quantum.is_one() && arcs.lower.is_none() && arcs.are_the_graphs() =>
            {
                Some(all)
            }
            _ => None,
        }
    }
}

/// A problem in whole amounts of type `A`.
pub struct WholeNetwork<'a, A: Amount> {
    arcs: &'a PlainArcs<'a>,
    capacity: Cow<'a, [A]>,
    cost: Cow<'a, [A]>,
    supply: Vec<A>,
    /// Capacities from this one up may stand for larger ones.
    pub limit: A,
}

impl<A: Amount> WholeNetwork<'_, A> {
    pub fn problem(&self) -> CostProblem<'_, A> {
        let PlainArcs { tails, heads, .. } = self.arcs;
        CostProblem { tails, heads, capacity: &self.capacity, cost: &self.cost, supply: &self.supply }
    }
}

fn borrow_or_make<A: Amount>(given: Option<&Vec<i64>>, count: usize, make: impl Fn(usize) -> i128) -> Cow<'_, [A]> {
    match given.and_then(|given| (given as &dyn Any).downcast_ref::<Vec<A>>()) {
        Some(given) => Cow::Borrowed(given),
        None => (0..count).map(|arc| A::from_i128(make(arc))).collect(),
    }
}
