//! How long the network simplex method deserves before the central path takes over.
//!
//! The central path costs about as much for each arc on any network. A pivot costs as much as its tree is deep, so
//! the simplex method stays ahead on shallow networks, and falls ever further behind on meshes.

use crate::Result;
use crate::control::Control;
use crate::graph::groups::Groups;
use crate::graph::{Amount, CostProblem};

/// In the simplex method's units of work for each arc: about twice what the central path takes.
const PATIENT: usize = 1_500;
/// Enough for a problem with few paths to find, and a twentieth of what the central path takes.
const BRIEF: usize = 30;
/// With fewer arcs the simplex method wins on meshes too.
const SMALL: usize = 60_000;
/// A network is deep if a search takes this many times `log₂ n` levels.
const DEEP: usize = 3;

pub fn simplex_budget<A: Amount>(problem: CostProblem<A>, control: &Control) -> Result<usize> {
    let (n, m) = (problem.supply.len(), problem.tails.len());
    let is_deep = m >= SMALL && has_levels(problem, DEEP * n.ilog2() as usize, control)?;
    Ok((m + SMALL / 100) * if is_deep { BRIEF } else { PATIENT })
}

/// Whether breadth-first searches along the arcs find one vertex in a hundred at `depth` levels or more.
fn has_levels<A: Amount>(problem: CostProblem<A>, depth: usize, control: &Control) -> Result<bool> {
    let CostProblem { tails, heads, supply, .. } = problem;
    let ahead = Groups::new(supply.len(), tails.len(), |arc| tails[arc], |arc| heads[arc], control)?;
    let (mut seen, mut far, mut pulse) = (vec![false; supply.len()], 0, control.pulse());
    let mut queue: Vec<(u32, u32)> = Vec::new();
    for root in 0..supply.len() {
        queue.clear();
        queue.extend((!std::mem::replace(&mut seen[root], true)).then_some((root as u32, 0)));
        let mut next = 0;
        while let Some(&(vertex, level)) = queue.get(next) {
            (next, far) = (next + 1, far + usize::from(level as usize >= depth));
            if 100 * far > supply.len() {
                return Ok(true);
            }
            let unseen = ahead.of(vertex).iter().filter(|&&head| !std::mem::replace(&mut seen[head as usize], true));
            queue.extend(unseen.map(|&head| (head, level + 1)));
            pulse.add(1 + ahead.of(vertex).len())?;
        }
    }
    Ok(false)
}
