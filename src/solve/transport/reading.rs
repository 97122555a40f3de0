//! Costs made ready for the passes of a solve.

use crate::base::control::Control;
use crate::graph::PairCosts;
use crate::graph::costs::Survey;
use crate::policy::{self, Reading};
use crate::scale::{Plan, Potentials, TransportProblem};
use crate::{Error, Result};

/// The same costs, to be read as the policy says.
pub fn prepared<'a>(costs: &PairCosts<'a>, control: &Control) -> Result<PairCosts<'a>> {
    costs.require_buffers()?;
    match policy::reading(costs) {
        Reading::Stored => stored(costs, control),
        _ => Ok(indexed(costs)),
    }
}

/// The same for a few passes, or for a choice of the rows and columns: nothing is stored.
pub fn indexed<'a>(costs: &PairCosts<'a>) -> PairCosts<'a> {
    if policy::reading(costs) == Reading::InBoxes { costs.in_boxes() } else { costs.clone() }
}

/// [`prepared`] for a choice from some larger costs.
pub fn gathered<'a>(costs: &PairCosts<'a>, control: &Control) -> Result<PairCosts<'a>> {
    if costs.is_matrix() && policy::copies_selection(costs.shape()) {
        stored(costs, control)
    } else {
        prepared(costs, control)
    }
}

/// The matrix only saves time, so it is left out if memory is short.
fn stored<'a>(costs: &PairCosts<'a>, control: &Control) -> Result<PairCosts<'a>> {
    match costs.stored(control) {
        Err(Error::OutOfMemory(_)) => Ok(costs.clone()),
        stored => stored,
    }
}

/// Whether the engines' rows are the caller's columns, since those are quicker to read.
#[derive(Clone, Copy)]
pub struct Orientation {
    is_turned: bool,
}

impl Orientation {
    /// Checks the costs, and gives the problem for these masses.
    pub fn surveyed<'a>(
        costs: PairCosts<'a>,
        masses: [Vec<i128>; 2],
        is_optional: [bool; 2],
        control: &Control,
    ) -> Result<(TransportProblem<'a>, Self)> {
        let is_copied = policy::turns_matrix(&costs);
        let orientation = Self { is_turned: is_copied || costs.runs_by_columns() };
        let costs = if is_copied { costs.transposed().stored(control)? } else { orientation.costs(costs) };
        let survey = Survey::new(&costs, orientation.is_turned, control)?;
        Ok((
            TransportProblem::new(costs, survey, orientation.sides(masses), orientation.sides(is_optional)),
            orientation,
        ))
    }

    /// This and the next go either way between the caller and the engines.
    pub fn sides<T>(self, [rows, cols]: [T; 2]) -> [T; 2] {
        if self.is_turned { [cols, rows] } else { [rows, cols] }
    }

    pub fn costs(self, costs: PairCosts) -> PairCosts {
        if self.is_turned { costs.transposed() } else { costs }
    }

    pub fn is_turned(self) -> bool {
        self.is_turned
    }

    /// A plan for the caller's rows and columns, with its pairs in order.
    pub fn turned_back(self, plan: Plan<Potentials>, limit: f64) -> Plan<Potentials> {
        let mut plan = if self.is_turned { plan.transposed(limit) } else { plan };
        plan.shipments.sort_unstable_by_key(|shipment| u64::from(shipment.row) << 32 | u64::from(shipment.col));
        plan
    }
}
