//! Supplies and bounds as whole counts, and the round-off that each may carry.

use super::{AMOUNT_HEADROOM, CycleBound, HARMLESS_EXCESS, Origin, PlainArcs};
use crate::base::control::Control;
use crate::graph::FlowFill;
use crate::numbers::quantum::Quantum;
use crate::numbers::units::BinaryUnit;
use crate::numbers::{Precision, Total};
use crate::{Result, refuse};

/// Amounts that 128 bits cannot hold beside the largest are rounded, if all of that is below this share of the flow.
pub(super) const NEGLIGIBLE: f64 = 1e-18;
/// The same beside the supplies alone, which negative cycles may dwarf.
const NEGLIGIBLE_IN_SUPPLIES: f64 = 1e-13;

#[derive(Clone)]
pub struct Amounts {
    pub(in crate::scale) quantum: Quantum,
    /// What each vertex is given to send, once every arc carries its base flow. Round-off keeps it from summing to zero.
    given: Vec<i128>,
    /// What each vertex does send, unless that is the same. Sums to zero.
    supply: Option<Vec<i128>>,
    /// The most that negative cycles can add to an arc.
    circulating: i128,
    /// How many supplies and bounds are not whole counts.
    rounded: usize,
    /// The coarsest type among the amounts that may carry round-off, if any may.
    precision: Option<Precision>,
    /// The same among the supplies.
    supply_precision: Option<Precision>,
}

impl Amounts {
    /// Counts in a quantum that leaves no round-off, if there is one.
    pub fn new(arcs: &PlainArcs, cycles: CycleBound, control: &Control) -> Result<Self> {
        let exact = Self::exact(arcs, cycles, control)?;
        control.check()?;
        let near = exact.precision.and_then(|precision| {
            let amounts = arcs.amounts_up_to(reach(arcs, cycles).1).map(Total::to_f64);
            Quantum::nearly_dividing(amounts, exact.quantum, precision)
        });
        let near = near.map(|quantum| Self::counted(arcs, cycles, quantum, control)).transpose()?;
        Ok(near.filter(|near| near.imbalance() == 0).unwrap_or(exact))
    }

    /// Counts the caller's very numbers.
    pub fn exact(arcs: &PlainArcs, cycles: CycleBound, control: &Control) -> Result<Self> {
        let (volume, largest) = reach(arcs, cycles);
        if !volume.is_finite() {
            refuse!("the supplies and bounds add up to more than a float64 can hold");
        }
        control.check()?;
        let amounts = arcs.amounts_up_to(largest);
        if arcs.amounts_are_ints() {
            return Self::counted(arcs, cycles, Quantum::dividing(amounts, BinaryUnit::ONE), control);
        }
        let exact = BinaryUnit::exact_for(amounts.clone());
        let unit = exact.coarsened_to_hold(
            volume,
            4 * AMOUNT_HEADROOM * HARMLESS_EXCESS * ((arcs.len() + arcs.unlisted) as i128 + 2),
        );
        let (quantum, rounded) = match unit == exact {
            true => (Quantum::dividing(amounts, unit), 0),
            false => (Quantum::Exact { unit, factor: 1 }, amounts.filter(|&a| unit.up(a) != unit.down(a)).count()),
        };
        let [supply_precision, bound_precision] = precisions(arcs, largest);
        let precision = supply_precision.max(bound_precision);
        let counted = Self { rounded, precision, supply_precision, ..Self::counted(arcs, cycles, quantum, control)? };
        if arcs.volume > 0.0 {
            counted.require_resolved(NEGLIGIBLE_IN_SUPPLIES * arcs.volume)?;
        }
        Ok(counted)
    }

    fn counted(arcs: &PlainArcs, cycles: CycleBound, quantum: Quantum, control: &Control) -> Result<Self> {
        control.check()?;
        let (given, supply) = (vec![0; arcs.n()], None);
        let mut amounts =
            Self { quantum, given, supply, circulating: 0, rounded: 0, precision: None, supply_precision: None };
        let mut sides = [0i128; 2];
        let mut pulse = control.pulse();
        for term in arcs.supply.terms() {
            pulse.add(1)?;
            let (count, side) = (quantum.down(term.size()), &mut sides[usize::from(term.enters())]);
            *side = side.saturating_add(count);
            if !term.is_limit {
                amounts.given[term.vertex as usize] += if term.enters() { count } else { -count };
            }
        }
        let ([leaving, entering], hub) = (sides, arcs.hubs().start);
        match arcs.supply.fill {
            FlowFill::Both => {}
            FlowFill::Demand => amounts.given[hub] = leaving,
            FlowFill::Supply => amounts.given[hub + 1] = -entering,
            FlowFill::Most => amounts.given[hub..].copy_from_slice(&[entering.min(leaving), -entering.min(leaving)]),
        }
        control.check()?;
        for arc in arcs.bounded_below() {
            let base = amounts.base(arcs, arc);
            amounts.given[arcs.tails[arc] as usize] -= base;
            amounts.given[arcs.heads[arc] as usize] += base;
        }
        control.check()?;
        amounts.circulating = cycles.bottlenecks(arcs).map(|arc| amounts.room(arcs, arc)).sum();
        control.check()?;
        amounts.supply = (amounts.imbalance() != 0).then(|| balanced(&amounts.given, arcs.supply.precision));
        Ok(amounts)
    }

    /// Refuses if what was rounded may add up to more than `allowed`.
    pub(super) fn require_resolved(&self, allowed: f64) -> Result<()> {
        if self.rounded > 0 && self.quantum.float(self.rounded as i128) > allowed {
            refuse!("the supplies and the capacities around negative cycles span too wide a range");
        }
        Ok(())
    }

    pub fn given(&self) -> &[i128] {
        &self.given
    }

    pub fn supply(&self) -> &[i128] {
        self.supply.as_ref().unwrap_or(&self.given)
    }

    /// The same amounts, with round-off left elsewhere. `supply` must sum to zero.
    pub fn sending(&self, supply: Vec<i128>) -> Self {
        Self { supply: Some(supply), ..self.clone() }
    }

    /// Under [`FlowFill::Most`], takes what cannot be shipped from both hubs.
    pub fn hold_back(&mut self, count: i128) {
        let hub = self.given.len() - 2;
        let shipped = (self.given[hub] - count).max(0);
        self.given[hub..].copy_from_slice(&[shipped, -shipped]);
        self.supply = None;
    }

    pub fn imbalance(&self) -> i128 {
        self.given.iter().sum()
    }

    /// Some optimal flow stays below this on every arc. So optimal potentials give no such arc a
    /// negative reduced cost, and they hold for the true capacities too.
    pub fn limit(&self) -> i128 {
        self.supply().iter().filter(|&&amount| amount > 0).sum::<i128>() + self.circulating + 1
    }

    /// The flow that an arc of the graph starts from.
    pub(super) fn base(&self, arcs: &PlainArcs, arc: usize) -> i128 {
        match arcs.lower.map(|lower| lower.exact(arc)) {
            Some(lower) if lower.to_f64() > 0.0 => self.quantum.down(lower),
            _ => 0,
        }
    }

    /// How much a plain arc can add to the base flow.
    #[inline]
    pub fn room(&self, arcs: &PlainArcs, arc: usize) -> i128 {
        let base = if arcs.bounded_below().contains(&arc) { self.base(arcs, arc) } else { 0 };
        (self.quantum.down(arcs.bound(arc)) - base).max(0)
    }

    /// How far a bound may be from what was meant.
    pub fn leeway(&self, bound: Total, precision: Precision) -> i128 {
        self.counted_leeway(bound, precision.leeway(bound.to_f64()))
    }

    /// The same for a supply. Among supplies that carry round-off a whole one does too, as the peak of a softmax does.
    pub fn leeway_of_supply(&self, amount: Total) -> i128 {
        let size = Some(amount.to_f64().abs()).filter(|size| size.is_finite()).unwrap_or(0.0);
        self.counted_leeway(amount, self.supply_precision.map_or(0.0, Precision::round_off) * size)
    }

    /// The same for the bound of a plain arc.
    pub fn leeway_of_bound(&self, arcs: &PlainArcs, arc: usize) -> i128 {
        match arcs.origin(arc) {
            Origin::Limit(term) => self.leeway_of_supply(term.size()),
            _ => self.leeway(arcs.bound(arc), arcs.graph.data().precision),
        }
    }

    fn counted_leeway(&self, amount: Total, if_float: f64) -> i128 {
        let own = if let Total::Float(_) = amount { self.quantum.down(Total::Float(if_float)) } else { 0 };
        own + i128::from(self.is_rounded(amount))
    }

    pub(super) fn is_rounded(&self, amount: Total) -> bool {
        self.rounded > 0 && self.quantum.up(amount) != self.quantum.down(amount)
    }

    pub(super) fn any_is_rounded(&self) -> bool {
        self.rounded > 0
    }

    /// Whether what a set of vertices `must` send is more than what `can` leave it, however all round-off gave way.
    pub fn is_plainly_short(&self, arcs: &PlainArcs, must: f64, can: f64) -> bool {
        /// Far more than the round-off of the narrowest type of float.
        const MARGIN: f64 = 1e-2;
        arcs.amounts_are_ints() || must - can > MARGIN * can.abs() + 4.0 * self.quantum.float(self.dust(arcs))
    }

    /// A flow of up to this much may be nothing but round-off.
    pub fn dust(&self, arcs: &PlainArcs) -> i128 {
        let share = self.precision.map_or(0.0, Precision::round_off);
        self.imbalance().abs() + self.rounded as i128 + self.quantum.down(Total::Float(2.0 * share * arcs.volume))
    }
}

/// The most that some optimal flow puts on any arc, and the largest amount that has to be counted exactly. A larger
/// bound is at least one quantum above that flow, however it is rounded.
fn reach(arcs: &PlainArcs, cycles: CycleBound) -> (f64, f64) {
    let volume = arcs.volume + cycles.bottlenecks(arcs).map(|arc| arcs.span(arc)).sum::<f64>();
    let margin = 1.0 + 4.0 * arcs.supply.precision.max(arcs.graph.data().precision).round_off().max(1e-6);
    let supplies = arcs.supply.terms().map(|term| term.size().to_f64());
    // Even if nothing flows, the potentials depend on which arcs have room.
    (volume, if volume > 0.0 { (volume + supplies.fold(volume, f64::min)) * margin } else { f64::INFINITY })
}

/// The type of the supplies and that of the bounds, each if any of them may carry round-off.
fn precisions(arcs: &PlainArcs, largest: f64) -> [Option<Precision>; 2] {
    let is_loose = |amount: Total, precision: Precision| match amount {
        Total::Float(amount) => amount.abs() <= largest.min(f64::MAX) && precision.may_be_rounded(amount),
        Total::Int(_) => false,
    };
    let (graph, of_supplies, of_bounds) = (arcs.graph, arcs.supply.precision, arcs.graph.data().precision);
    let supplies = arcs.supply.terms().any(|term| is_loose(term.amount, of_supplies));
    let bounds = (0..graph.m())
        .any(|arc| is_loose(graph.capacity_of(arc), of_bounds) || is_loose(graph.least_flow(arc), of_bounds));
    [supplies.then_some(of_supplies), bounds.then_some(of_bounds)]
}

/// Takes the imbalance from the side that is too large: from its largest amount, or from all if that one would notice.
fn balanced(given: &[i128], precision: Precision) -> Vec<i128> {
    let (mut supply, imbalance) = (given.to_vec(), given.iter().sum::<i128>());
    let (sign, mut left) = (imbalance.signum(), imbalance.abs());
    let heavy: Vec<usize> = (0..given.len()).filter(|&vertex| given[vertex].signum() == sign).collect();
    let largest =
        heavy.iter().copied().max_by_key(|&vertex| given[vertex].abs()).expect("some amount has the sum's sign");
    let share = left as f64 / heavy.iter().map(|&vertex| given[vertex].abs() as f64).sum::<f64>();
    let is_noticed = left as f64 > precision.sum_round_off() * given[largest].abs() as f64;
    let mut take = |vertex: usize, most: i128| {
        let taken = most.min(left).min(supply[vertex].abs());
        supply[vertex] -= sign * taken;
        left -= taken;
    };
    if is_noticed {
        heavy.iter().for_each(|&vertex| take(vertex, (share * given[vertex].abs() as f64).ceil() as i128));
    }
    [largest].iter().chain(&heavy).for_each(|&vertex| take(vertex, i128::MAX));
    supply
}
