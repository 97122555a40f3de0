//! The masses of a transport in whole amounts, and the way back.
//!
//! They are counted as the [`Amounts`] of a network whose pairs are left out, and so exactly as if those were listed.

use super::cost::{Amounts, CycleBound, Origin, PlainArcs};
use crate::Result;
use crate::base::control::{Control, Footprint};
use crate::graph::{FlowFill, Masses};
use crate::numbers::quantum::Quantum;
use crate::numbers::units::BinaryUnit;
use crate::numbers::{Numbers, Total};

/// Masses as counts of one quantum. They balance, unless one side is optional.
pub struct CountedMasses {
    pub quantum: Quantum,
    /// Of the rows and of the columns.
    pub counts: [Vec<i128>; 2],
    pub is_optional: [bool; 2],
    /// How much is to move, if the caller has said.
    pub amount: Option<i128>,
}

impl CountedMasses {
    /// The vertices of `arcs` are so many `rows`, and then the columns. The amounts know what round-off the counts carry.
    pub fn new(arcs: &PlainArcs, rows: usize, control: &Control) -> Result<(Self, Amounts)> {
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
        Ok((Self { quantum: amounts.quantum, counts: [counts, cols], is_optional, amount: None }, amounts))
    }

    /// The same where a first vertex supplies the amount, and the rows and the columns are its limits.
    pub fn with_amount(arcs: &PlainArcs, rows: usize, control: &Control) -> Result<(Self, Amounts)> {
        let (Self { quantum, counts: [amount, mut held], .. }, amounts) = Self::new(arcs, 1, control)?;
        let taken = held.split_off(rows);
        let amount = Some(amount[0].min(held.iter().sum()).min(taken.iter().sum()));
        Ok((Self { quantum, counts: [held, taken], is_optional: [true; 2], amount }, amounts))
    }

    /// What [`CountedMasses::new`] gives, where each side's masses are equal, and they balance with no round-off left. The
    /// quantum then depends on only two numbers.
    pub fn of_equal_shares(masses: Masses, shape: (usize, usize)) -> Result<Option<Self>> {
        let lengths: [usize; 2] = shape.into();
        let share = |side: usize| {
            let Numbers::Floats(all) = masses.sides()[side] else { return None };
            let is_equal = |&share: &f64| (1e-100..1e100).contains(&share) && all.iter().all(|&mass| mass == share);
            all.first().copied().filter(is_equal).filter(|_| all.len() == lengths[side])
        };
        let (FlowFill::Both, Some(held), Some(taken)) = (masses.fill, share(0), share(1)) else { return Ok(None) };
        let shares = [held, taken].map(Total::Float);
        let exact = Quantum::dividing(shares.into_iter(), BinaryUnit::exact_for(shares.into_iter()));
        let may_be_rounded = [held, taken].into_iter().any(|share| masses.precision.may_be_rounded(share));
        let near =
            Quantum::nearly_dividing([held, taken].into_iter(), exact, masses.precision).filter(|_| may_be_rounded);
        let quantum = near.unwrap_or(exact);
        let counts = shares.map(|share| quantum.down(share));
        if counts.iter().any(|count| count >> 32 > 0)
            || counts[0] * lengths[0] as i128 != counts[1] * lengths[1] as i128
        {
            return Ok(None);
        }
        Footprint::PASS.require(lengths[0] + lengths[1], 0)?;
        let counts = [0, 1].map(|side| vec![counts[side]; lengths[side]]);
        Ok(Some(Self { quantum, counts, is_optional: [false; 2], amount: None }))
    }
}

/// Counts in the caller's numbers. None may be above the largest mass.
pub fn amounts_out(quantum: Quantum, counts: impl Iterator<Item = i128>, as_ints: bool) -> Numbers {
    match as_ints {
        true => Numbers::Ints(counts.map(|count| quantum.whole(count) as i64).collect()),
        false => Numbers::Floats(counts.map(|count| quantum.float(count)).collect()),
    }
}
