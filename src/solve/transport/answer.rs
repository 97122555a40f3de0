//! A transport in the caller's numbers.

use crate::base::control::{Control, Stats};
use crate::certificate::given::transport as given;
use crate::graph::{FlowFill, Masses};
use crate::numbers::sums::CompensatedSum;
use crate::numbers::{Numbers, Total, UNBOUNDED};
use crate::solve::matching::min_cost::total_cost;
use crate::{Result, refuse};

/// The cheapest way to move one set of masses to another, and its proof.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transport {
    /// The sum of cost times amount.
    pub cost: Total,
    /// The rows and columns between which something moves, in ascending order. They are fewer than the rows and columns.
    pub pairs: Vec<[u32; 2]>,
    /// What moves on each pair. They are integers if the masses were.
    pub amounts: Numbers,
    /// The cost of a unit on each pair.
    pub pair_costs: Numbers,
    /// The proof: `cost − row_potentials[row] + col_potentials[col]` is negative for no pair, and zero for those in use.
    pub row_potentials: Numbers,
    /// The columns' half of that proof.
    pub col_potentials: Numbers,
    /// For each row the mass that it keeps, and then for each column minus the mass that it lacks: round-off, and the
    /// unused part of a limit.
    pub unmet: Numbers,
    /// What the solve did.
    pub stats: Stats,
}

impl Transport {
    /// Adds up the cost and what is unmet.
    pub(super) fn new(
        masses: Masses,
        pairs: Vec<[u32; 2]>,
        amounts: Numbers,
        costs_of: impl FnOnce(&[[u32; 2]]) -> Numbers + Send,
        [row_potentials, col_potentials]: [Numbers; 2],
        control: &Control,
    ) -> Result<Self> {
        let (pair_costs, unmet) = control.both(pairs.len(), || costs_of(&pairs), || unmet(masses, &pairs, &amounts));
        let cost = total_cost(&amounts, &pair_costs)?;
        if !cost.to_f64().is_finite() {
            refuse!("the total cost is more than a float64 can hold");
        }
        Ok(Self { cost, pairs, amounts, pair_costs, row_potentials, col_potentials, unmet, stats: Stats::default() })
    }

    /// `fill` is the side that must be met.
    pub(super) fn verify(
        &self,
        masses: Masses,
        fill: FlowFill,
        amount: Option<Total>,
        control: &Control,
    ) -> Result<()> {
        amount.map_or(Ok(()), |amount| given::moves_amount(&masses, &self.amounts, amount))?;
        let potentials = [&self.row_potentials, &self.col_potentials];
        let (meets_masses, are_tight) = control.both(
            self.pairs.len(),
            || given::meets_masses(&Masses { fill, ..masses }, &self.pairs, &self.amounts, &self.unmet),
            || given::are_tight(&self.pairs, &self.pair_costs, potentials, 0.0, |_| false),
        );
        meets_masses.and(are_tight)
    }
}

fn unmet(masses: Masses, pairs: &[[u32; 2]], amounts: &Numbers) -> Numbers {
    let ends = |&[row, col]: &[u32; 2]| (row as usize, masses.rows.len() + col as usize);
    if let (Numbers::Ints(rows), Numbers::Ints(cols), Numbers::Ints(amounts)) = (masses.rows, masses.cols, amounts) {
        let mut unmet: Vec<i64> = rows.iter().copied().chain(cols.iter().map(|mass| -mass)).collect();
        for ((row, col), amount) in pairs.iter().map(ends).zip(amounts) {
            unmet[row] -= if unmet[row] == UNBOUNDED { 0 } else { *amount };
            unmet[col] += if unmet[col] == -UNBOUNDED { 0 } else { *amount };
        }
        return Numbers::Ints(unmet);
    }
    let signed = masses.sides().into_iter().zip([1.0, -1.0]);
    let given = signed.flat_map(|(side, sign)| (0..side.len()).map(move |index| [sign * side.float(index)]));
    let mut unmet: Vec<CompensatedSum> = given.map(CompensatedSum::from_iter).collect();
    for (index, (row, col)) in pairs.iter().map(ends).enumerate() {
        unmet[row].add(-amounts.float(index));
        unmet[col].add(amounts.float(index));
    }
    Numbers::Floats(unmet.into_iter().map(CompensatedSum::value).collect())
}
