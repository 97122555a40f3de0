//! Exact optimal transport.

mod amount;
mod answer;
pub mod assignment;
pub mod batch;
mod central_path;
mod crowds;
pub mod edges;
mod given;
mod leftover;
mod listed;
mod neighbours;
mod pairs;
mod reading;
mod shared_mass;

use self::amount::PlacedAmount;
pub use self::answer::Transport;
use crate::Result;
use crate::base::control::{Control, Method, Stats};
use crate::graph::{BipartiteGraph, FlowFill, Masses, PairCosts};
use crate::numbers::{Numbers, Total};

/// The cheapest way to move the rows' masses to the columns.
///
/// ```
/// use ohmflow::{Control, FlowFill, Masses, Method, Metric, Numbers, PairCosts, Precision, Total};
///
/// let (rows, cols) = (&Numbers::Ints(vec![2, 1, 0]), &Numbers::Ints(vec![0, 1, 2]));
/// let masses = Masses { rows, cols, fill: FlowFill::Both, precision: Precision::Double };
/// let line = PairCosts::on_grid(&[3], Metric::SqEuclidean)?;
/// assert_eq!(ohmflow::transport(masses, &line, Method::Auto, &Control::default())?.cost, Total::Int(6));
/// # Ok::<(), ohmflow::Error>(())
/// ```
pub fn transport(masses: Masses, costs: &PairCosts, method: Method, control: &Control) -> Result<Transport> {
    given::solve(masses, None, costs, method, control)
}

/// The cheapest way to move just this `amount`. The masses are limits, whatever their `fill`.
pub fn partial_transport(
    masses: Masses,
    amount: Total,
    costs: &PairCosts,
    method: Method,
    control: &Control,
) -> Result<Transport> {
    in_one_type(masses, amount, |masses, amount| given::solve(masses, Some(amount), costs, method, control))
}

/// [`transport`] where only the edges of `graph` may be used.
///
/// Fails with [`Error::Unmatchable`](crate::Error::Unmatchable) if they cannot carry the masses.
pub fn transport_on(masses: Masses, graph: &BipartiteGraph, method: Method, control: &Control) -> Result<Transport> {
    let placed = masses.placed(graph.shape())?;
    let answer = listed::solve(masses, placed.supply(), graph, method, control)?;
    answer.verify(masses, placed.supply().fill, None, control)?;
    Ok(Transport { stats: Stats { seconds: control.elapsed_seconds(), ..answer.stats }, ..answer })
}

/// [`partial_transport`] where only the edges of `graph` may be used.
pub fn partial_transport_on(
    masses: Masses,
    amount: Total,
    graph: &BipartiteGraph,
    method: Method,
    control: &Control,
) -> Result<Transport> {
    in_one_type(masses, amount, |masses, amount| {
        PlacedAmount::new(masses, amount, graph.shape())?;
        let answer = listed::solve_for(masses, amount, graph, method, control)?;
        answer.verify(masses, FlowFill::Most, Some(amount), control)?;
        Ok(Transport { stats: Stats { seconds: control.elapsed_seconds(), ..answer.stats }, ..answer })
    })
}

/// Whole masses stay whole just if the amount is.
fn in_one_type(
    masses: Masses,
    amount: Total,
    solve: impl FnOnce(Masses, Total) -> Result<Transport>,
) -> Result<Transport> {
    match amount {
        Total::Float(whole) if masses.are_ints() && whole.fract() == 0.0 && whole.abs() < 1e15 => {
            solve(masses, Total::Int(whole as i128))
        }
        Total::Float(_) if masses.are_ints() => {
            let [rows, cols] = &masses.sides().map(|side| Numbers::Floats(side.to_floats()));
            solve(Masses { rows, cols, ..masses }, amount)
        }
        _ => solve(masses, amount),
    }
}
