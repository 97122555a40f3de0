//! Whether supplies can be met at all, by one maximum flow.

use super::is_balanced;
use crate::base::control::{Control, Footprint};
use crate::engines::flow::route;
use crate::numbers::Amount;
use crate::scale::CostProblem;
use crate::{Error, Result};

/// The vertices that hold what a maximum flow cannot deliver, if there are any.
pub fn stuck_set<A: Amount>(problem: CostProblem<A>, control: &Control) -> Result<Option<Vec<bool>>> {
    if is_balanced(problem.supply) {
        return Ok(None);
    }
    Footprint::FLOW.require(problem.supply.len(), problem.tails.len())?;
    let (mut flow, mut excess) = (vec![A::ZERO; problem.tails.len()], problem.supply.to_vec());
    let stuck = route(problem.tails, problem.heads, problem.capacity, &mut flow, &mut excess, control)?;
    Ok((!is_balanced(&excess)).then_some(stuck))
}

pub fn require_feasible<A: Amount>(problem: CostProblem<A>, control: &Control) -> Result<()> {
    stuck_set(problem, control)?.map_or(Ok(()), |_| Err(infeasible()))
}

/// An engine's verdict. The pipeline finds the proof, or finds that the cause is round-off.
pub fn infeasible() -> Error {
    Error::Infeasible { template: "the supplies cannot be met".into(), vertices: Vec::new() }
}
