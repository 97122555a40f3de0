//! Maximum b-matching as a flow: rows hold their capacity as excess, and columns theirs as a deficit.

use crate::Result;
use crate::base::control::Control;
use crate::engines::flow::route;
use crate::graph::{Cover, MatchingProblem};
use crate::numbers::{Amount, UNBOUNDED, Width};

/// More than all the edges at a vertex can carry.
const ENDLESS: i128 = 1 << 94;

/// Grows a valid matching to a maximum one.
pub fn maximise(problem: MatchingProblem, multiplicity: &mut [i64], control: &Control) -> Result<Cover> {
    let vertices = problem.row_capacity.iter().chain(problem.col_capacity).copied().max().unwrap_or(0);
    let edges: u128 = (0..multiplicity.len()).map(|edge| problem.most(edge) as u128 + 1).sum();
    match Width::holding(vertices as u128 + edges) {
        Width::I32 => maximise_in::<i32>(problem, multiplicity, control),
        Width::I64 => maximise_in::<i64>(problem, multiplicity, control),
        Width::I128 => maximise_in::<i128>(problem, multiplicity, control),
    }
}

fn maximise_in<A: Amount>(problem: MatchingProblem, multiplicity: &mut [i64], control: &Control) -> Result<Cover> {
    let (rows, row_count) = (problem.graph.rows(), problem.graph.shape().0);
    let heads: Vec<u32> = problem.graph.cols().iter().map(|&col| col + row_count as u32).collect();
    let amount = |&count: &i64| A::from_i128(if count == UNBOUNDED { ENDLESS } else { count.into() });
    // An edge that only its ends limit gets room to spare, which keeps it out of the cover.
    let edge_capacity = |edge: usize| match problem.most(edge) {
        most if problem.edge_capacity.is_some_and(|capacity| capacity[edge] == most) => A::from_i128(most.into()),
        most => A::from_i128(i128::from(most) + 1),
    };
    let capacity: Vec<A> = (0..rows.len()).map(edge_capacity).collect();
    let mut flow: Vec<A> = multiplicity.iter().map(amount).collect();
    let deficits = problem.col_capacity.iter().map(|count| -amount(count));
    let mut excess: Vec<A> = problem.row_capacity.iter().map(amount).chain(deficits).collect();
    for ((&row, &head), &used) in rows.iter().zip(&heads).zip(&flow) {
        excess[row as usize] -= used;
        excess[head as usize] += used;
    }
    let mut reached = route(rows, &heads, &capacity, &mut flow, &mut excess, control)?;
    // Excess stranded at a column goes back along any of its edges.
    for ((count, &head), &used) in multiplicity.iter_mut().zip(&heads).zip(&flow) {
        let returned = excess[head as usize].clamp(A::ZERO, used);
        excess[head as usize] -= returned;
        *count = (used - returned).to_i128() as i64;
    }
    let edges = rows.iter().zip(&heads).map(|(&row, &head)| reached[row as usize] && !reached[head as usize]).collect();
    let cols = reached.split_off(row_count);
    Ok(Cover { rows: reached.iter().map(|reached| !reached).collect(), cols, edges })
}
