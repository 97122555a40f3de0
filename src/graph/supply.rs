//! What the vertices of a minimum-cost flow must send and receive, or may.

use std::str::FromStr;

use crate::numbers::round_off::Imbalance;
use crate::numbers::sums::ExactSum;
use crate::numbers::{Numbers, Precision, Total};
use crate::{Error, Result, refuse, refuse_entry};

/// Which side of a [`Supply`] must be met in full. The other side's amounts are limits, and may be unbounded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FlowFill {
    /// All supply is sent, and all demand is met.
    #[default]
    Both,
    /// All demand is met.
    Demand,
    /// All supply is sent.
    Supply,
    /// Both are limits, and as much is shipped as can be.
    Most,
}

impl FromStr for FlowFill {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "both" => Ok(Self::Both),
            "demand" => Ok(Self::Demand),
            "supply" => Ok(Self::Supply),
            "most" => Ok(Self::Most),
            _ => refuse!("fill must be \"both\", \"demand\", \"supply\" or \"most\", not {name:?}"),
        }
    }
}

/// What enters and leaves a network at each vertex. One column of signed amounts converts into it.
#[derive(Clone, Copy, Debug)]
pub struct Supply<'a> {
    /// Positive where flow enters. A negative amount is a demand.
    pub supply: &'a Numbers,
    /// Subtracted from `supply`, exactly.
    pub demand: Option<&'a Numbers>,
    /// Which side must be met in full.
    pub fill: FlowFill,
    /// The coarser of the types that the two columns came in.
    pub precision: Precision,
}

impl<'a> From<&'a Numbers> for Supply<'a> {
    fn from(supply: &'a Numbers) -> Self {
        Self { supply, demand: None, fill: FlowFill::Both, precision: Precision::Double }
    }
}

/// One nonzero entry of `supply` or `demand`.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub vertex: u32,
    /// Positive where flow enters.
    pub amount: Total,
    /// Whether any part of the amount will do.
    pub is_limit: bool,
}

impl Term {
    pub fn enters(&self) -> bool {
        self.amount.to_f64() > 0.0
    }

    pub fn size(&self) -> Total {
        if self.enters() { self.amount } else { -self.amount }
    }
}

/// Totals that a [`Supply`] cannot reconcile.
pub struct Imbalanced {
    /// All that enters, and all that leaves.
    pub sides: [Total; 2],
    /// Whether the first is the larger.
    pub has_surplus: bool,
}

impl Imbalanced {
    pub fn has_no_finite_side(&self) -> bool {
        self.sides.iter().all(|side| side.to_f64() == f64::INFINITY)
    }
}

impl<'a> Supply<'a> {
    pub(crate) fn terms(&self) -> impl Iterator<Item = Term> + Clone {
        let fill = self.fill;
        let terms = move |column: &'a Numbers, count: usize, is_demand: bool| {
            (0..count).filter(|&vertex| column.float(vertex) != 0.0).map(move |vertex| {
                let amount = if is_demand { -column.exact(vertex) } else { column.exact(vertex) };
                let limited =
                    if (column.float(vertex) > 0.0) != is_demand { FlowFill::Demand } else { FlowFill::Supply };
                Term { vertex: vertex as u32, amount, is_limit: fill == limited || fill == FlowFill::Most }
            })
        };
        let demands = terms(self.demand.unwrap_or(self.supply), self.demand.map_or(0, Numbers::len), true);
        terms(self.supply, self.supply.len(), false).chain(demands)
    }

    pub(crate) fn is_ints(&self) -> bool {
        !matches!(self.supply, Numbers::Floats(_)) && !matches!(self.demand, Some(Numbers::Floats(_)))
    }

    /// All that enters, and all that leaves.
    pub(crate) fn sides(&self) -> [Total; 2] {
        let mut sums = [ExactSum::default(), ExactSum::default()];
        self.terms().for_each(|term| sums[usize::from(!term.enters())].add(term.size()));
        sums.map(|sum| sum.total())
    }

    /// How far the two sides may differ as round-off.
    pub(crate) fn tolerance(&self) -> f64 {
        let mut imbalance = Imbalance::default();
        for term in self.terms() {
            match term.amount {
                Total::Int(amount) => imbalance.add_exact(amount as f64),
                Total::Float(amount) if amount.is_finite() => imbalance.add(amount, self.precision),
                Total::Float(_) => {}
            }
        }
        imbalance.tolerance(self.precision)
    }

    /// The same supply, once its columns and its totals are checked. Limits with nothing to spare become amounts.
    pub(crate) fn checked(self, n: usize) -> Result<Self> {
        self.check_columns(n)?;
        let Imbalanced { sides: [entering, leaving], has_surplus } = match self.balanced() {
            Ok(supply) => return Ok(supply),
            Err(imbalanced) if imbalanced.has_no_finite_side() => {
                refuse!("supply and demand both add up to more than a float64 can hold, but one side must be finite")
            }
            Err(imbalanced) => imbalanced,
        };
        let larger = if has_surplus { "demand" } else { "supply" };
        let mut template = format!(
            "the supplies add up to {entering} and the demands to {leaving}: to meet all {larger} and leave the rest, \
             pass {{fill_{larger}}}"
        );
        if self.demand.is_none() && !self.is_ints() {
            template +=
                ". If the difference is round-off from subtracting, pass the two sides apart, as supply and demand";
        }
        Err(Error::Infeasible { template, vertices: (0..n as u32).collect() })
    }

    /// The same supply if its totals agree up to round-off, or the larger is a limit.
    pub(crate) fn balanced(self) -> std::result::Result<Self, Imbalanced> {
        let mut sums = [ExactSum::default(), ExactSum::default()];
        self.terms().for_each(|term| sums[usize::from(!term.enters())].add(term.amount));
        let sides = [sums[0].total(), -sums[1].total()];
        let [mut surplus, leaving] = sums;
        surplus.add_sum(&leaving);
        let surplus = surplus.total().to_f64();
        let imbalanced = Imbalanced { sides, has_surplus: surplus > 0.0 };
        let has_spare = match self.fill {
            FlowFill::Both => false,
            FlowFill::Demand => surplus > 0.0,
            FlowFill::Supply => surplus < 0.0,
            FlowFill::Most => true,
        };
        if imbalanced.has_no_finite_side() {
            Err(imbalanced)
        } else if has_spare {
            Ok(self)
        } else if surplus == 0.0 || surplus.is_finite() && surplus.abs() <= self.tolerance() {
            Ok(Self { fill: FlowFill::Both, ..self })
        } else {
            Err(imbalanced)
        }
    }

    fn check_columns(&self, n: usize) -> Result<()> {
        for (name, column, sign) in [("supply", Some(self.supply), 1.0), ("demand", self.demand, -1.0)] {
            let Some(column) = column else { continue };
            if column.len() != n {
                refuse!("{name} has {} entries, but needs {n}", column.len());
            }
            let is_open_limit = |amount: f64| match self.fill {
                FlowFill::Both => false,
                FlowFill::Demand => sign * amount == f64::INFINITY,
                FlowFill::Supply => sign * amount == f64::NEG_INFINITY,
                FlowFill::Most => amount.is_infinite(),
            };
            if let Some(vertex) =
                (0..n).find(|&vertex| !column.float(vertex).is_finite() && !is_open_limit(column.float(vertex)))
            {
                refuse_entry!(name, vertex, "is {:?}, but must be finite", column.float(vertex));
            }
        }
        Ok(())
    }
}
