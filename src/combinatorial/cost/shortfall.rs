//! Whether supplies can be met at all, by one maximum flow.

use super::is_balanced;
use crate::combinatorial::flow::route;
use crate::control::Control;
use crate::graph::{Amount, CostProblem};
use crate::{Error, Result};

/// What a maximum flow leaves undone.
pub struct Shortfall<A> {
    /// The excess or, if negative, the demand that is left at each vertex.
    pub unmet: Vec<A>,
    /// The vertices that the remaining excess can reach.
    stuck: Vec<bool>,
}

impl<A: Amount> Shortfall<A> {
    pub fn of(problem: CostProblem<A>, control: &Control) -> Result<Self> {
        let (mut flow, mut unmet) = (vec![A::ZERO; problem.tails.len()], problem.supply.to_vec());
        let stuck = match is_balanced(&unmet) {
            true => Vec::new(),
            false => route(problem.tails, problem.heads, problem.capacity, &mut flow, &mut unmet, control)?,
        };
        Ok(Self { unmet, stuck })
    }

    /// The error for a problem that is known to be infeasible.
    pub fn error(&self) -> Error {
        let vertices: Vec<u32> = (0..self.stuck.len() as u32).filter(|&vertex| self.stuck[vertex as usize]).collect();
        let holders = match vertices.len() {
            0 => return Error::Unproved("an engine gave up on supplies that can be met".into()),
            1 => "one vertex has more to send than can leave it".into(),
            count => format!("{count} vertices have more to send than can leave them"),
        };
        Error::Infeasible { message: format!("the supplies cannot be met: {holders}"), vertices }
    }
}

pub fn require_feasible<A: Amount>(problem: CostProblem<A>, control: &Control) -> Result<()> {
    let shortfall = Shortfall::of(problem, control)?;
    if is_balanced(&shortfall.unmet) { Ok(()) } else { Err(shortfall.error()) }
}

/// The error for an engine that has found it cannot meet the supplies. Every engine gives the same one.
pub fn infeasible<A: Amount>(problem: CostProblem<A>, control: &Control) -> Error {
    Shortfall::of(problem, control).map_or_else(|stopped| stopped, |shortfall| shortfall.error())
}
