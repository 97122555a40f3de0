//! Rows or columns that want more than the pairs at them can carry.

use super::pairs;
use crate::Result;
use crate::base::control::Control;
use crate::policy::{Budget, Budgeted, GaveUp};
use crate::scale::TransportProblem;

/// A set on one side, and all that it can reach on the other except over full pairs.
pub struct Crowd {
    /// The rows and the columns that have mass.
    pub sets: [Vec<u32>; 2],
    /// What the full pairs carry.
    pub across: i128,
    /// The most that can move in all.
    pub amount: i128,
}

/// The crowd on one `side`, unless that can move all that it `wants`. The other side's masses are limits.
pub fn find(
    problem: &TransportProblem,
    side: usize,
    wants: &[i128],
    budget: Budget,
    control: &Control,
) -> Result<Budgeted<Option<Crowd>>> {
    let mut masses = problem.masses.clone();
    masses[side] = wants.into();
    let mut asked = problem.with_masses(masses, [true; 2]);
    let goal = wants.iter().sum();
    let Ok(mut found) = pairs::bottleneck(&asked, goal, budget, control)? else { return Ok(Err(GaveUp)) };
    // A search for the columns is slower on a matrix, so it waits until it is needed.
    if side == 1 && found.is_some() {
        asked = asked.transposed();
        found = pairs::bottleneck(&asked, goal, Budget::UNLIMITED, control)?.expect("there is no budget");
    }
    Ok(Ok(found.map(|bottleneck| {
        let mut sets = bottleneck.part(true);
        sets.iter_mut().zip(&asked.masses).for_each(|(set, masses)| set.retain(|&index| masses[index as usize] > 0));
        sets.rotate_left(side);
        Crowd { sets, across: bottleneck.crossing.iter().map(|pair| pair.amount).sum(), amount: bottleneck.amount }
    })))
}
