//! From a point near the end of the path to a whole flow, in near-linear time.
//!
//! The flow is made to meet the supplies by one more electrical flow and cut to fixed point. What is
//! left over goes along a heaviest spanning forest, in exact arithmetic. Then cycles are cancelled.

use super::knob;
use super::path::Path;
use super::program::Program;
use crate::Result;
use crate::control::{Control, Stats};
use crate::graph::Amount;
use crate::laplacian::Topology;
use crate::rounding::cycles::{self, Fractional};

/// A flow within its bounds, in units of `2^-bits`.
pub struct FixedFlow {
    amounts: Vec<i128>,
    bits: u32,
    /// The supply and demand that it leaves unmet, in whole units.
    pub imbalance: f64,
}

impl FixedFlow {
    pub fn new<A: Amount>(path: &mut Path, program: &Program<A>, stats: &mut Stats) -> Result<Self> {
        let total: f64 = program.capacity.iter().chain(&program.supply).map(|amount| amount.to_f64().abs()).sum();
        let bits = (knob("BITS", 12.0) as u32).min(124u32.saturating_sub(total.log2() as u32));
        let capacity = |variable: usize| program.capacity[variable].to_i128() << bits;
        let unit = f64::from(1u32 << bits);
        let (mut amounts, mut freedom) =
            (Vec::with_capacity(program.slots.len()), Vec::with_capacity(program.slots.len()));
        let fix = |flow: f64, room: f64| {
            let capacity = capacity(amounts.len());
            let nearest = to_whole(flow.min(room) * unit).min(capacity);
            freedom.push((flow.min(room) as f32).max(0.0));
            amounts.push(if flow <= room { nearest } else { capacity - nearest });
        };
        let branches = path.conserve(fix, stats)?.branches().to_vec();

        let topology = path.topology();
        let mut excess: Vec<i128> = program.supply.iter().map(|amount| amount.to_i128() << bits).chain([0]).collect();
        // For each slot, the variable that is furthest from its bounds, and how far.
        let mut freest = vec![(0u32, -1f32); topology.ends().len() + topology.n()];
        for (variable, (slot, &amount)) in program.slots.iter().zip(&amounts).enumerate() {
            let [tail, head] = slot.ends(topology);
            excess[tail] -= amount;
            excess[head] += amount;
            if freedom[variable] > freest[slot.index()].1 {
                freest[slot.index()] = (variable as u32, freedom[variable]);
            }
        }
        for branch in branches {
            let (child, variable) = (branch.child as usize, freest[branch.edge as usize].0 as usize);
            // The ground has the highest number, so a slot always runs upwards.
            let outwards = if (branch.child < branch.parent) != program.slots[variable].is_reversed() { 1 } else { -1 };
            let amount = (amounts[variable] + outwards * excess[child]).clamp(0, capacity(variable));
            let moved = outwards * (amount - std::mem::replace(&mut amounts[variable], amount));
            excess[child] -= moved;
            excess[branch.parent as usize] += moved;
        }
        let imbalance =
            excess[..topology.n()].iter().filter(|&&left| left != 0).map(|&left| left.abs() as f64).sum::<f64>() / unit;
        Ok(Self { amounts, bits, imbalance })
    }

    /// Each amount goes to its floor or ceiling, without bias, so the expected cost stays.
    pub fn round<A: Amount>(self, topology: &Topology, program: &Program<A>, control: &Control) -> Result<Vec<A>> {
        let fraction = |amount: i128| amount as u64 & ((1 << self.bits) - 1);
        let fractional = program.slots.iter().zip(&self.amounts).filter(|(_, amount)| fraction(**amount) != 0);
        let mut arcs: Vec<_> = fractional
            .map(|(slot, &amount)| {
                let [tail, head] = slot.ends(topology).map(|end| end as u32);
                Fractional { tail, head, fraction: fraction(amount) }
            })
            .collect();
        cycles::round(topology.n() + 1, &mut arcs, self.bits, false, &mut control.generator(0), control)?;
        let mut rounded = arcs.iter();
        let whole = |&amount: &i128| {
            let up = fraction(amount) != 0 && rounded.next().is_some_and(|arc| arc.fraction != 0);
            A::from_i128((amount >> self.bits) + i128::from(up))
        };
        Ok(self.amounts.iter().map(whole).collect())
    }
}

/// The nearest integer that is not negative; zero for NaN. The 64-bit conversion is much the faster.
#[inline]
fn to_whole(amount: f64) -> i128 {
    if amount < 4e18 { i128::from(((amount + 0.5) as i64).max(0)) } else { amount as i128 }
}
