//! From a point near the end of the path to a whole flow, in near-linear time.
//!
//! One more electrical flow makes the flow meet the supplies, and the result is rounded to fixed point. The excess that
//! remains goes along a heaviest spanning forest, in exact arithmetic. Cancelling cycles then removes the fractions.

use super::path::LongStepPath;
use super::point::Variable;
use super::program::LinearProgram;
use crate::Result;
use crate::base::control::{Control, Stats};
use crate::base::processor::{AHEAD, prefetch};
use crate::engines::laplacian::{Branch, Topology};
use crate::engines::rounding::cycles::{self, Fractional};
use crate::numbers::Amount;

/// Binary places of the fixed point. Each costs a pass of cycle cancelling, but with too few the rounding errors would
/// be more than the forest's arcs have room for.
const BITS: u32 = 8;
const FIRST_TOLERANCE: f64 = 5e-3;
const TIGHTENING: f64 = 30.0;
const LAST_TOLERANCE: f64 = 1e-6;

/// The amount `whole + fraction / 2^bits`.
#[derive(Clone, Copy, bytemuck::Zeroable)]
#[repr(C, packed(2))]
struct FixedPoint<A> {
    whole: A,
    fraction: u16,
}

#[derive(Clone, Copy)]
struct Resolution {
    bits: u32,
    /// How many of the last place make up the path's unit of flow.
    per_flow: f64,
}

/// A flow within its bounds, in units of `2^-bits`.
pub struct FixedFlow<A> {
    amounts: Vec<FixedPoint<A>>,
    bits: u32,
    /// The sum of all the excesses and deficits that it leaves, in whole units.
    pub imbalance: f64,
}

impl<A: Amount> FixedFlow<A> {
    /// Solves more and more tightly until the imbalance is within `allowance`, or stops falling.
    pub fn new<V: Variable>(
        path: &mut LongStepPath<V>,
        program: &LinearProgram<A>,
        allowance: f64,
        stats: &mut Stats,
    ) -> Result<Self> {
        let branches = path.start_conserving()?;
        let total: f64 = program.capacity.iter().chain(&program.supply).map(|amount| amount.to_f64().abs()).sum();
        let bits = BITS.min(124u32.saturating_sub(total.log2() as u32));
        let resolution = Resolution { bits, per_flow: f64::from(1u32 << bits) };
        let (mut tolerance, mut before) = (FIRST_TOLERANCE, f64::INFINITY);
        loop {
            let flow = Self::at(tolerance, resolution, path, &branches, program, stats)?;
            if flow.imbalance <= allowance || flow.imbalance > 0.9 * before || tolerance < LAST_TOLERANCE {
                return Ok(flow);
            }
            (tolerance, before) = (tolerance / TIGHTENING, flow.imbalance);
        }
    }

    /// The same for a program whose counts are so fine that they need no fractions, with `per_flow` of them to the path's
    /// unit. `shortfall` is shown each try. Returns whether the last one's was at most 1.
    pub fn in_counts<V: Variable>(
        path: &mut LongStepPath<V>,
        program: &LinearProgram<A>,
        per_flow: f64,
        mut shortfall: impl FnMut(&Self) -> Result<f64>,
        stats: &mut Stats,
    ) -> Result<bool> {
        let branches = path.start_conserving()?;
        let mut tolerance = FIRST_TOLERANCE;
        let mut before = f64::INFINITY;
        loop {
            let left =
                shortfall(&Self::at(tolerance, Resolution { bits: 0, per_flow }, path, &branches, program, stats)?)?;
            if left <= 1.0 || left.is_nan() || left > before / 2.0 || tolerance < LAST_TOLERANCE {
                return Ok(left <= 1.0);
            }
            tolerance /= TIGHTENING;
            before = left;
        }
    }

    pub fn whole_parts(&self) -> impl Iterator<Item = A> {
        self.amounts.iter().map(|amount| amount.whole)
    }

    /// Solves to `tolerance`, rounds to fixed point, and routes the excess along `branches` as far as they have room.
    fn at<V: Variable>(
        tolerance: f64,
        Resolution { bits, per_flow }: Resolution,
        path: &mut LongStepPath<V>,
        branches: &[Branch],
        program: &LinearProgram<A>,
        stats: &mut Stats,
    ) -> Result<Self> {
        let capacity = |variable: usize| program.capacity[variable].to_i128() << bits;
        let split =
            |units: i128| FixedPoint { whole: A::from_i128(units >> bits), fraction: units as u16 & ((1 << bits) - 1) };
        let units = |amount: FixedPoint<A>| amount.whole.to_i128() << bits | i128::from(amount.fraction);
        let unit = f64::from(1u32 << bits);
        // The nearest value drops what the barrier leaves on unused arcs. But it also drops a real flow that is spread
        // thinly, as a few unmatched rows are over a whole board. So later tries round without bias.
        let offset = |variable: usize| match tolerance == FIRST_TOLERANCE {
            true => 0.5,
            false => f64::from((variable as u32).wrapping_mul(0x9E37_79B9)) / 2f64.powi(32),
        };
        let fix = |variable: usize, flow: f64, room: f64| {
            let (flow, room) =
                if V::OWNS_WIRE { (program.wires[variable].orient(flow), f64::INFINITY) } else { (flow, room) };
            let nearest = to_whole(flow.min(room) * per_flow + offset(variable)).min(capacity(variable));
            split(if flow <= room { nearest } else { capacity(variable) - nearest })
        };
        let mut amounts = path.conserve(tolerance, fix, stats)?;

        path.control.check()?;
        let (topology, mut pulse) = (path.topology(), path.control.pulse());
        let mut excess: Vec<i128> = program.supply.iter().map(|amount| amount.to_i128() << bits).chain([0]).collect();
        // For each wire, the variable that is furthest from its bounds.
        let mut freest = vec![0u32; topology.ends().len() + topology.n()];
        let (mut last_wire, mut most_freedom) = (usize::MAX, 0);
        for (variable, (wire, &amount)) in program.wires.iter().zip(&amounts).enumerate() {
            let ([tail, head], amount) = (wire.ends(topology), units(amount));
            pulse.add(1)?;
            excess[tail] -= amount;
            excess[head] += amount;
            let freedom = amount.min(capacity(variable) - amount);
            if wire.index() != last_wire || freedom > most_freedom {
                (freest[wire.index()], last_wire, most_freedom) = (variable as u32, wire.index(), freedom);
            }
        }
        let variables: Vec<u32> = branches.iter().map(|branch| freest[branch.edge as usize]).collect();
        for (index, branch) in branches.iter().enumerate() {
            if let Some((&variable, later)) = variables.get(index + AHEAD).zip(branches.get(index + AHEAD)) {
                prefetch(&amounts, variable as usize);
                prefetch(&program.wires, variable as usize);
                prefetch(&program.capacity, variable as usize);
                prefetch(&excess, later.child as usize);
                prefetch(&excess, later.parent as usize);
            }
            pulse.add(4)?;
            let (child, variable) = (branch.child as usize, variables[index] as usize);
            // A wire runs from its lower-numbered end to its higher, and the ground has the highest number.
            let outwards = if (branch.child < branch.parent) != program.wires[variable].is_reversed() { 1 } else { -1 };
            let amount = (units(amounts[variable]) + outwards * excess[child]).clamp(0, capacity(variable));
            let moved = outwards * (amount - units(std::mem::replace(&mut amounts[variable], split(amount))));
            excess[child] -= moved;
            excess[branch.parent as usize] += moved;
        }
        let imbalance =
            excess[..topology.n()].iter().filter(|&&left| left != 0).map(|&left| left.abs() as f64).sum::<f64>() / unit;
        Ok(Self { amounts, bits, imbalance })
    }

    /// Rounds each amount to its floor or ceiling without bias, so the expected cost does not change.
    pub fn round(self, topology: &Topology, program: &LinearProgram<A>, control: &Control) -> Result<Vec<A>> {
        let mut arcs = Vec::with_capacity(self.amounts.iter().filter(|amount| amount.fraction != 0).count());
        for (wire, amount) in program.wires.iter().zip(&self.amounts).filter(|(_, amount)| amount.fraction != 0) {
            let [tail, head] = wire.ends(topology);
            arcs.push(Fractional { tail: tail as u32, head: head as u32, fraction: amount.fraction.into() });
        }
        control.check()?;
        cycles::round(topology.n() + 1, &mut arcs, self.bits, &mut control.generator(0), control)?;
        control.check()?;
        let mut rounded = arcs.iter();
        let whole = |&FixedPoint { whole, fraction }: &FixedPoint<A>| {
            let up = fraction != 0 && rounded.next().is_some_and(|arc| arc.fraction != 0);
            whole + A::from_i128(up.into())
        };
        Ok(self.amounts.iter().map(whole).collect())
    }
}

/// The floor, if that is not negative; zero for NaN. The 64-bit conversion is much the faster.
#[inline]
fn to_whole(amount: f64) -> i128 {
    if amount < 4e18 { i128::from((amount as i64).max(0)) } else { amount as i128 }
}
