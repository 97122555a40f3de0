//! Checks of rounded answers, which share no code with the rounding.

use crate::graph::MatchingProblem;
use crate::numbers::FloatSlice;
use crate::scale::FlowProblem;
use crate::{Error, Result};

fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Unproved(fault())) }
}

/// `given − rounded`, which must be less than one either way.
fn change(what: &str, index: usize, given: f64, rounded: i64) -> Result<f64> {
    let whole = given as i64;
    let change = whole.saturating_sub(rounded) as f64 + (given - whole as f64);
    require(change.abs() < 1.0, || format!("{what} {index} went from {given:?} to {rounded}"))?;
    Ok(change)
}

/// The value of `rounded`, if it is a feasible rounding of `given` to the floor of its value.
pub fn flow_value(problem: FlowProblem<i64>, given: FloatSlice, rounded: &[i64]) -> Result<i128> {
    let (graph, round_off, given) = (problem.graph, given.precision.round_off(), given.values);
    // Each vertex's net outflow, and how much more the given flow has.
    let mut outflow = vec![(0i128, 0.0); graph.n()];
    let mut input_errors = 1e-9;
    for (arc, (&given, &amount)) in given.iter().zip(rounded).enumerate() {
        let feasible = (problem.floor(arc)..=problem.capacity[arc]).contains(&amount);
        require(feasible, || format!("arc {arc} cannot carry {amount}"))?;
        let change = change("arc", arc, given, amount)?;
        input_errors += change.abs().min(1e-6 + round_off * given.abs());
        for (end, sign) in [(graph.tails()[arc], 1i8), (graph.heads()[arc], -1)] {
            outflow[end as usize].0 += i128::from(sign) * i128::from(amount);
            outflow[end as usize].1 += f64::from(sign) * change;
        }
    }
    let (mut value, mut lost) = (0, 0.0);
    for &source in problem.terminals.sources() {
        let (amount, change) = std::mem::take(&mut outflow[source as usize]);
        (value, lost) = (value + amount, lost + change);
    }
    problem.terminals.sinks().iter().for_each(|&sink| outflow[sink as usize] = (0, 0.0));
    for (vertex, &(amount, leak)) in outflow.iter().enumerate() {
        require(amount == 0, || format!("flow is not conserved at vertex {vertex}"))?;
        input_errors += leak.abs();
    }
    require((-input_errors..1.0).contains(&lost), || format!("the value {value} is {lost:?} below the given one"))?;
    Ok(value)
}

/// The size of `rounded`, if it is a feasible rounding of `given`.
pub fn matching_size(problem: MatchingProblem, given: &[f64], rounded: &[i64]) -> Result<i128> {
    let graph = problem.graph;
    let mut lost = 0.0;
    for (edge, (&given, &amount)) in given.iter().zip(rounded).enumerate() {
        let capacity = problem.edge_capacity.map_or(i64::MAX, |capacity| capacity[edge]);
        require((0..=capacity).contains(&amount), || format!("edge {edge} cannot be used {amount} times"))?;
        lost += change("edge", edge, given, amount)?;
    }
    let sides = [("row", graph.rows(), problem.row_capacity), ("column", graph.cols(), problem.col_capacity)];
    for (side, ends, capacity) in sides {
        let mut room = capacity.to_vec();
        for (&end, &amount) in ends.iter().zip(rounded) {
            room[end as usize] -= amount;
            require(room[end as usize] >= 0, || format!("{side} {end} is over its capacity"))?;
        }
    }
    let size = rounded.iter().map(|&amount| i128::from(amount)).sum();
    require(lost.abs() < 1.0, || format!("the size {size} is {lost:?} below the given one"))?;
    Ok(size)
}

pub fn permutation(cols: &[u32]) -> Result<()> {
    let mut used = vec![false; cols.len()];
    cols.iter().try_for_each(|&col| {
        require(!std::mem::replace(&mut used[col as usize], true), || format!("column {col} is matched twice"))
    })
}
