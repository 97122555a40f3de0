//! The masses of a transport. They are a [`Supply`] at the rows and a demand at the columns, and follow its rules.

use super::{FlowFill, Supply};
use crate::base::control::Footprint;
use crate::numbers::{Numbers, Precision};
use crate::{Error, Result, refuse};

/// What the rows of a transport hold, and what its columns take.
#[derive(Clone, Copy, Debug)]
pub struct Masses<'a> {
    /// The supply of each row, which is called `a` in messages.
    pub rows: &'a Numbers,
    /// The demand of each column, which is called `b`.
    pub cols: &'a Numbers,
    /// Which side must be met in full.
    pub fill: FlowFill,
    /// The coarser of the types that the two came in.
    pub precision: Precision,
}

/// [`Masses`] on a network whose vertices are the rows and then the columns.
pub struct PlacedMasses {
    columns: [Numbers; 2],
    /// Limits with nothing to spare have become amounts.
    fill: FlowFill,
    precision: Precision,
}

impl PlacedMasses {
    pub fn supply(&self) -> Supply<'_> {
        Supply { supply: &self.columns[0], demand: Some(&self.columns[1]), fill: self.fill, precision: self.precision }
    }
}

impl Masses<'_> {
    pub(crate) fn sides(&self) -> [&Numbers; 2] {
        [self.rows, self.cols]
    }

    pub(crate) fn are_ints(&self) -> bool {
        self.sides().iter().all(|side| matches!(side, Numbers::Ints(_)))
    }

    /// Refuses a wrong length, and a negative entry.
    pub(crate) fn require_limits(&self, (rows, cols): (usize, usize)) -> Result<()> {
        self.rows.require_non_negative("a", rows)?;
        self.cols.require_non_negative("b", cols)
    }

    /// Refuses bad entries, and totals that differ by more than round-off.
    pub(crate) fn placed(&self, (rows, cols): (usize, usize)) -> Result<PlacedMasses> {
        let is_limit = [FlowFill::Demand, FlowFill::Supply].map(|fill| [fill, FlowFill::Most].contains(&self.fill));
        self.require_limits((rows, cols))?;
        for (side, (name, count)) in [("a", rows), ("b", cols)].into_iter().enumerate() {
            if !is_limit[side] {
                self.sides()[side].require_finite(name, count)?;
            }
        }
        Footprint::COST.require(rows + cols, 0)?;
        let columns = [(self.rows, 0), (self.cols, rows)].map(|(side, first)| match side {
            Numbers::Ints(masses) => Numbers::Ints(among_zeros(masses, first, rows + cols)),
            Numbers::Floats(masses) => Numbers::Floats(among_zeros(masses, first, rows + cols)),
        });
        let placed = PlacedMasses { columns, fill: self.fill, precision: self.precision };
        let imbalanced = match placed.supply().balanced() {
            Ok(Supply { fill, .. }) => return Ok(PlacedMasses { fill, ..placed }),
            Err(imbalanced) => imbalanced,
        };
        if imbalanced.has_no_finite_side() {
            refuse!("a and b both add up to more than a float64 can hold, but one side must be finite");
        }
        let [held, taken] = imbalanced.sides;
        let (fill, name) = if imbalanced.has_surplus { ("demand", "b") } else { ("supply", "a") };
        let template = format!(
            "a adds up to {held} and b to {taken}: divide each by its sum, or to move all of {name} and leave the \
             rest, pass {{fill_{fill}}}"
        );
        Err(Error::Infeasible { template, vertices: Vec::new() })
    }
}

fn among_zeros<T: Copy + Default>(masses: &[T], first: usize, count: usize) -> Vec<T> {
    let mut all = vec![T::default(); count];
    all[first..][..masses.len()].copy_from_slice(masses);
    all
}
