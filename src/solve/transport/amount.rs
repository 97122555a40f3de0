//! A transport of just so much, with both sides' masses as limits.

use crate::base::control::Footprint;
use crate::graph::{FlowFill, Masses, Supply};
use crate::numbers::{Numbers, Precision, Total, UNBOUNDED};
use crate::{Error, Result, refuse};

/// The amount as the supply of a first vertex, and the masses as limits at the others. So all are counted in one quantum.
pub struct PlacedAmount {
    columns: [Numbers; 2],
    precision: Precision,
}

impl PlacedAmount {
    /// Refuses bad entries, and an amount that is above a side's total by more than round-off.
    pub fn new(masses: Masses, amount: Total, (rows, cols): (usize, usize)) -> Result<Self> {
        if !(0.0..f64::INFINITY).contains(&amount.to_f64()) {
            refuse!("amount is {amount}, but must be finite, and zero or more");
        }
        if matches!(amount, Total::Int(whole) if whole >= UNBOUNDED.into()) {
            refuse!("amount is {amount}, which is too large for int64: pass it as a float");
        }
        masses.require_limits((rows, cols))?;
        Footprint::COST.require(rows + cols, 0)?;
        let placed = |sides: &[&Numbers]| {
            let limits = || sides.iter().flat_map(|side| (0..side.len()).map(|index| side.exact(index)));
            let supply = [amount].into_iter().chain(limits().map(|_| Total::Int(0)));
            let demand = [Total::Int(0)].into_iter().chain(limits());
            let columns = [
                Numbers::of_totals(supply, matches!(amount, Total::Float(_))),
                Numbers::of_totals(demand, !masses.are_ints()),
            ];
            Self { columns, precision: masses.precision }
        };
        for (name, side) in ["a", "b"].into_iter().zip(masses.sides()) {
            if let Err(imbalanced) = placed(&[side]).supply().balanced() {
                let template = format!("amount is {amount}, but {name} adds up to only {}", imbalanced.sides[1]);
                return Err(Error::Infeasible { template, vertices: Vec::new() });
            }
        }
        Ok(placed(&masses.sides()))
    }

    pub fn supply(&self) -> Supply<'_> {
        Supply {
            supply: &self.columns[0],
            demand: Some(&self.columns[1]),
            fill: FlowFill::Supply,
            precision: self.precision,
        }
    }
}

/// Whether the amount is at most `most`, up to the round-off of the numbers that make up each.
pub fn fits(amount: Total, most: Total, precision: Precision) -> bool {
    let column = |total: Total| Numbers::of_totals([total].into_iter(), matches!(total, Total::Float(_)));
    PlacedAmount { columns: [column(amount), column(most)], precision }.supply().balanced().is_ok()
}

/// The error for an amount that forbidden pairs keep from moving.
pub fn beyond_pairs(amount: Total, most: Total) -> Error {
    let template = format!("amount is {amount}, but the allowed pairs can carry only {most}");
    Error::Infeasible { template, vertices: Vec::new() }
}
