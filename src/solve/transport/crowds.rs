//! Rows or columns that want more than the pairs at them can carry.

use super::pairs;
use crate::Result;
use crate::base::control::Control;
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
pub fn find(problem: &TransportProblem, side: usize, wants: &[i128], control: &Control) -> Result<Option<Crowd>> {
    let mut masses = problem.masses.clone();
    masses[side] = wants.into();
    let mut asked = problem.with_masses(masses, [true; 2]);
    if side == 1 {
        // A search for the columns is slower on a matrix, so it waits until it is needed.
        if pairs::bottleneck(&asked, wants.iter().sum(), control)?.is_none() {
            return Ok(None);
        }
        asked = asked.transposed();
    }
    Ok(pairs::bottleneck(&asked, wants.iter().sum(), control)?.map(|bottleneck| {
        let mut sets = bottleneck.part(true);
        sets.iter_mut().zip(&asked.masses).for_each(|(set, masses)| set.retain(|&index| masses[index as usize] > 0));
        sets.rotate_left(side);
        Crowd { sets, across: bottleneck.crossing.iter().map(|pair| pair.amount).sum(), amount: bottleneck.amount }
    }))
}
