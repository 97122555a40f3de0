//! A minimum-cost problem in whole amounts, and the way back.
//!
//! Lower bounds and undirected edges become plain arcs ([`Arcs`]). Capacities are cut to one more
//! than some optimal flow needs, and floats are multiplied by a power of two: exactly if 128 bits
//! allow it, and otherwise subject to [`Scaled::accuracy`].
//!
//! Engines may rely on this headroom in their type `A`:
//! - all capacities and absolute supplies together are at most `A::MAX / 4`;
//! - `n + 1` times the largest absolute cost is at most `A::MAX / 64`.

mod arcs;
mod cycles;
mod units;
mod way_back;

use std::any::Any;
use std::borrow::Cow;

pub use arcs::Arcs;
pub use cycles::Circulation;
pub use way_back::Accuracy;

use self::units::{Costs, Unit};
use crate::graph::{Amount, CostProblem, Numbers};
use crate::{Error, Result, refuse};

/// The relative error that float input is allowed, in its value and in its supplies.
const ROUND_OFF: f64 = 1e-12;
const AMOUNT_HEADROOM: i128 = 4;
const COST_HEADROOM: i128 = 64;
/// Capacities within this factor of what can matter are not worth a copy.
const HARMLESS_EXCESS: i128 = 4;

/// The units of a problem, chosen before the type that will hold it.
pub struct Scaling<'a> {
    arcs: &'a Arcs<'a>,
    costs: Costs<'a>,
    unit: Unit,
    /// What each vertex must still send once every arc carries its base flow. Sums to zero.
    supply: Vec<i128>,
    /// Some optimal flow stays below this on every arc. So optimal potentials give no such arc a
    /// negative reduced cost, and they hold for the true capacities too.
    limit: i128,
    /// The shortfall that counts as round-off.
    tolerance: i128,
    /// How many supplies and bounds are not whole in this unit.
    rounded: usize,
}

impl<'a> Scaling<'a> {
    /// Costs above `ceiling` count as `ceiling`.
    pub fn new(arcs: &'a Arcs<'a>, circulation: Circulation, ceiling: f64) -> Result<Self> {
        let (unit, largest) = amount_unit(arcs, circulation)?;
        let mut supply: Vec<i128> = (0..arcs.graph.n()).map(|vertex| unit.down(arcs.supply, vertex)).collect();
        let mut total: i128 = supply.iter().filter(|&&amount| amount > 0).sum();
        for arc in arcs.bounded_below() {
            let base = arcs.base(arc, unit);
            supply[arcs.tails[arc] as usize] -= base;
            supply[arcs.heads[arc] as usize] += base;
            total += base.abs();
        }
        let tolerance = if arcs.whole_amounts() { 0 } else { (total as f64 * ROUND_OFF) as i128 };
        let is_rounded = |&(column, index): &(&Numbers, usize)| unit.up(column, index) != unit.down(column, index);
        let rounded = if arcs.whole_amounts() { 0 } else { arcs.amounts_up_to(largest).filter(is_rounded).count() };
        if 4 * rounded as i128 > tolerance && arcs.volume() > 0.0 {
            refuse!("the supplies and the flow around negative cycles span too wide a range");
        }
        balance(&mut supply, tolerance, unit, arcs)?;
        let paths: i128 = supply.iter().filter(|&&amount| amount > 0).sum();
        let cycles: i128 = circulation.bottlenecks(arcs).map(|arc| arcs.room(arc, unit)).sum();
        Ok(Self { arcs, costs: Costs::new(arcs, ceiling), unit, supply, limit: paths + cycles + 1, tolerance, rounded })
    }

    pub fn fits<A: Amount>(&self) -> bool {
        let widest = match self.whole_capacities() {
            Some(capacity) => capacity.iter().max().map_or(0, |&widest| widest.into()),
            None => i128::MAX,
        };
        let widest = widest.min(HARMLESS_EXCESS * self.limit);
        let amounts = widest.saturating_mul(self.arcs.len() as i128).saturating_add(2 * self.limit);
        let paths = self.costs.largest() * (self.supply.len() as i128 + 1);
        amounts <= A::MAX.to_i128() / AMOUNT_HEADROOM && paths <= A::MAX.to_i128() / COST_HEADROOM
    }

    /// `A` must be `i128`, or a type that [`Scaling::fits`].
    pub fn apply<A: Amount>(&'a self) -> Scaled<'a, A> {
        let arcs = self.arcs;
        let harmless = i64::try_from(HARMLESS_EXCESS * self.limit).unwrap_or(i64::MAX).min(i64::MAX - 1);
        let capacity = self.whole_capacities().filter(|all| all.iter().all(|&capacity| capacity <= harmless));
        let cost = match &arcs.graph.data().cost {
            Some(Numbers::Ints(cost)) if arcs.reversed.is_empty() && self.costs.are_verbatim() => Some(cost),
            _ => None,
        };
        Scaled {
            scaling: self,
            capacity: borrow_or_make(capacity, arcs.len(), |arc| arcs.room(arc, self.unit).min(self.limit)),
            cost: borrow_or_make(cost, arcs.len(), |arc| self.costs.up(arc)),
            supply: self.supply.iter().map(|&amount| A::from_i128(amount)).collect(),
        }
    }

    /// The caller's capacities, if they are the arcs' room as they stand.
    fn whole_capacities(&self) -> Option<&'a Vec<i64>> {
        let arcs = self.arcs;
        match &arcs.graph.data().capacity {
            Some(Numbers::Ints(all)) if arcs.whole_amounts() && arcs.lower.is_none() && arcs.reversed.is_empty() => {
                Some(all)
            }
            _ => None,
        }
    }
}

/// A problem in whole amounts of type `A`.
pub struct Scaled<'a, A: Amount> {
    scaling: &'a Scaling<'a>,
    capacity: Cow<'a, [A]>,
    cost: Cow<'a, [A]>,
    supply: Vec<A>,
}

impl<A: Amount> Scaled<'_, A> {
    pub fn problem(&self) -> CostProblem<'_, A> {
        let Arcs { tails, heads, .. } = self.scaling.arcs;
        CostProblem { tails, heads, capacity: &self.capacity, cost: &self.cost, supply: &self.supply }
    }

    /// Capacities from this one up may stand for larger ones.
    pub fn limit(&self) -> A {
        A::from_i128(self.scaling.limit)
    }

    /// Whether a problem that is infeasible as it stands may be so only by round-off.
    pub fn has_tolerance(&self) -> bool {
        self.scaling.tolerance > 0
    }

    /// Drops the supply and demand that a maximum flow leaves `unmet`, if that is round-off.
    pub fn forgive(&mut self, unmet: &[A]) -> bool {
        let shortfall: A = unmet.iter().map(|&amount| amount.max(A::ZERO)).sum();
        let forgiven = shortfall.to_i128() <= self.scaling.tolerance;
        if forgiven {
            self.supply.iter_mut().zip(unmet).for_each(|(supply, &amount)| *supply -= amount);
        }
        forgiven
    }
}

fn borrow_or_make<A: Amount>(given: Option<&Vec<i64>>, count: usize, make: impl Fn(usize) -> i128) -> Cow<'_, [A]> {
    match given.and_then(|given| (given as &dyn Any).downcast_ref::<Vec<A>>()) {
        Some(given) => Cow::Borrowed(given),
        None => (0..count).map(|arc| A::from_i128(make(arc))).collect(),
    }
}

/// The largest unit in which every amount that matters is whole, or the smallest that 128 bits allow,
/// and the largest amount that matters.
fn amount_unit(arcs: &Arcs, circulation: Circulation) -> Result<(Unit, f64)> {
    if arcs.whole_amounts() {
        return Ok((Unit::ONE, f64::INFINITY));
    }
    let volume = arcs.volume() + circulation.bottlenecks(arcs).map(|arc| arcs.span(arc)).sum::<f64>();
    if !volume.is_finite() {
        refuse!("the supplies and bounds add up to more than a float64 can hold");
    }
    let spread = 2 * AMOUNT_HEADROOM * HARMLESS_EXCESS * (arcs.len() as i128 + 2);
    // Even if nothing flows, the potentials depend on which arcs have room.
    let largest = if volume > 0.0 { 2.0 * volume } else { f64::INFINITY };
    Ok((Unit::exact_for(arcs.amounts_up_to(largest)).coarsened_to_hold(volume, spread), largest))
}

/// Takes round-off in the sum of the supplies from the largest of those that are too large.
fn balance(supply: &mut [i128], tolerance: i128, unit: Unit, arcs: &Arcs) -> Result<()> {
    let mut surplus: i128 = supply.iter().sum();
    if surplus.abs() > tolerance {
        let sum = if arcs.whole_amounts() { surplus.to_string() } else { format!("{:?}", unit.float(surplus)) };
        let message = format!("the supplies add up to {sum}, but must add up to zero");
        return Err(Error::Infeasible { message, vertices: (0..supply.len() as u32).collect() });
    }
    let sign = surplus.signum();
    if let Some(largest) = supply.iter_mut().max_by_key(|amount| sign * **amount) {
        let share = sign * surplus.abs().min(largest.abs());
        *largest -= share;
        surplus -= share;
    }
    for amount in supply.iter_mut().filter(|amount| amount.signum() == sign) {
        let share = sign * surplus.abs().min(amount.abs());
        *amount -= share;
        surplus -= share;
    }
    Ok(())
}
