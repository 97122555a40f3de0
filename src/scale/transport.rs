//! Transport between all rows and all columns as engines see it, and its answer.

use crate::graph::PairCosts;
use crate::graph::costs::Survey;

/// Whole masses to move from rows to columns at the least cost. A pair's reduced cost is
/// `cost − row_potential + col_potential`.
#[derive(Clone, Debug)]
pub struct TransportProblem<'a> {
    pub costs: PairCosts<'a>,
    pub survey: Survey,
    /// Of the rows and of the columns. None is above [`TransportProblem::LARGEST_MASS`], and nor is the total that moves.
    pub masses: [Vec<i64>; 2],
    /// Whether that side's masses are only limits. Then no row's potential is above `limit`, or no column's below
    /// zero, and it is just that where some of the mass is left.
    pub is_optional: [bool; 2],
    /// What a row pays for each unit that it keeps. It is zero unless both sides are optional.
    pub limit: f64,
}

/// An amount on a pair.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shipment<T = i64> {
    pub row: u32,
    pub col: u32,
    pub amount: T,
}

/// Positive amounts on pairs that form no cycle, and potentials for the rows and the columns.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub shipments: Vec<Shipment>,
    pub potentials: [Vec<f64>; 2],
}

impl TransportProblem<'_> {
    pub const LARGEST_MASS: i64 = 1 << 60;
    /// Whole potentials below this are added and compared exactly as floats, with two binary places to spare.
    pub const LARGEST_WHOLE_POTENTIAL: f64 = (1u64 << 48) as f64;

    /// Whether potentials are integers.
    pub fn is_whole(&self) -> bool {
        self.costs.are_whole() && self.limit.fract() == 0.0
    }

    /// The same problem from the columns to the rows. Its survey keeps only the range.
    pub fn transposed(&self) -> Self {
        let ([rows, cols], [spare_rows, spare_cols]) = (self.masses.clone(), self.is_optional);
        let survey = Survey { row_least: Vec::new(), ..self.survey };
        Self {
            costs: self.costs.transposed(),
            survey,
            masses: [cols, rows],
            is_optional: [spare_cols, spare_rows],
            ..*self
        }
    }

    /// How far a reduced cost may be from what the optimum needs. It is small beside the mean cost in use, so the total
    /// is right. It is also small beside the least, so a huge cost that has to be paid does not blur the other choices.
    pub fn tolerance(&self, shipments: &[Shipment]) -> f64 {
        let (mut paid, mut moved, mut least) = (0.0, 0.0, f64::INFINITY);
        for &Shipment { row, col, amount } in shipments {
            let cost = self.costs.at(row as usize, col as usize).abs();
            (paid, moved) = (paid + cost * amount as f64, moved + amount as f64);
            least = if cost > 0.0 { least.min(cost) } else { least };
        }
        if paid > 0.0 { (paid / moved * 2f64.powi(-41)).min(least * 2f64.powi(-24)) } else { 0.0 }
    }
}

impl Plan {
    /// The plan of the transposed problem.
    pub fn transposed(mut self, limit: f64) -> Self {
        self.shipments.iter_mut().for_each(|shipment| std::mem::swap(&mut shipment.row, &mut shipment.col));
        self.potentials.reverse();
        self.potentials.iter_mut().flatten().for_each(|potential| *potential = limit - *potential);
        self
    }

    /// The largest absolute potential.
    pub fn magnitude(&self) -> f64 {
        self.potentials.iter().flatten().fold(0.0, |largest, potential| largest.max(potential.abs()))
    }
}
