//! The masses of a transport in whole amounts, and the way back.
//!
//! They are counted as the [`Amounts`] of a network whose pairs are left out, and so exactly as if those were listed.

use super::cost::{Amounts, CycleBound, Origin, PlainArcs};
use crate::Result;
use crate::base::control::Control;
use crate::graph::FlowFill;
use crate::numbers::Numbers;

/// Masses as counts of one quantum. They balance, unless one side is optional.
#[derive(Clone)]
pub struct CountedMasses {
    pub amounts: Amounts,
    /// Of the rows and of the columns.
    pub counts: [Vec<i128>; 2],
    pub is_optional: [bool; 2],
}

impl CountedMasses {
    /// The vertices of `arcs` are so many `rows`, and then the columns.
    pub fn new(arcs: &PlainArcs, rows: usize, control: &Control) -> Result<Self> {
        let amounts = Amounts::new(arcs, CycleBound::Nothing, control)?;
        let mut counts: Vec<i128> = amounts.supply()[..arcs.graph.n()].iter().map(|amount| amount.abs()).collect();
        // One more than can be used, so that a vertex with mass to spare still has some.
        let plenty = amounts.limit();
        for arc in 0..arcs.len() {
            if let Origin::Limit(term) = arcs.origin(arc) {
                counts[term.vertex as usize] = amounts.room(arcs, arc).min(plenty);
            }
        }
        let cols = counts.split_off(rows);
        let [held, taken] = [&counts, &cols].map(|side| side.iter().sum::<i128>());
        let is_optional = match arcs.supply.fill {
            FlowFill::Most => [held > taken, held < taken],
            fill => [fill == FlowFill::Demand, fill == FlowFill::Supply],
        };
        Ok(Self { amounts, counts: [counts, cols], is_optional })
    }

    /// The vertices of `arcs` are one that supplies an amount, and then so many `rows` and the columns as limits. Also gives that amount.
    pub fn with_amount(arcs: &PlainArcs, rows: usize, control: &Control) -> Result<(Self, i128)> {
        let Self { amounts, counts: [amount, mut held], .. } = Self::new(arcs, 1, control)?;
        let taken = held.split_off(rows);
        let amount = amount[0].min(held.iter().sum()).min(taken.iter().sum());
        Ok((Self { amounts, counts: [held, taken], is_optional: [true; 2] }, amount))
    }

    /// The same masses with their round-off left elsewhere, so that each row and column ships as much as in `shipped`.
    pub fn shipping(&self, mut shipped: [Vec<i128>; 2]) -> Self {
        for side in (0..2).filter(|&side| self.is_optional[side]) {
            shipped[side].iter_mut().zip(&self.counts[side]).for_each(|(count, &limit)| *count = limit.max(*count));
        }
        Self { amounts: self.amounts.clone(), counts: shipped, is_optional: self.is_optional }
    }

    /// Counts in the caller's numbers. None may be above the largest mass.
    pub fn amounts_out(&self, counts: impl Iterator<Item = i128>, as_ints: bool) -> Numbers {
        let quantum = self.amounts.quantum;
        match as_ints {
            true => Numbers::Ints(counts.map(|count| quantum.whole(count) as i64).collect()),
            false => Numbers::Floats(counts.map(|count| quantum.float(count)).collect()),
        }
    }

    /// A count in the caller's numbers, rounded up.
    pub fn count_out(&self, count: u128) -> u128 {
        self.amounts.quantum.whole(count as i128) as u128
    }
}
