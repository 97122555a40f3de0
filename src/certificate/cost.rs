//! Proves a flow the cheapest by complementary slackness, in one pass over the arcs.

use crate::numbers::Amount;
use crate::scale::CostProblem;
use crate::{Error, Result};

fn reject<T>(reason: String) -> Result<T> {
    Err(Error::Unproved(reason))
}

/// Proves that `flow` meets the supplies at the least cost, and that it still would if the
/// capacities of `unbounded_from` or more were raised at will.
pub fn check_optimal<A: Amount>(
    problem: CostProblem<A>,
    unbounded_from: A,
    flow: &[A],
    potentials: &[A],
) -> Result<()> {
    if flow.len() != problem.tails.len() || potentials.len() != problem.supply.len() {
        return reject(format!("{} flows and {} potentials are the wrong numbers", flow.len(), potentials.len()));
    }
    let safe = A::MAX / A::from_i128(4);
    if let Some(vertex) = potentials.iter().position(|&potential| potential > safe || potential < -safe) {
        return reject(format!("the potential of vertex {vertex} is out of range"));
    }
    let mut unsent = problem.supply.to_vec();
    for (arc, &amount) in flow.iter().enumerate() {
        let (tail, head, capacity) = (problem.tails[arc] as usize, problem.heads[arc] as usize, problem.capacity[arc]);
        if amount < A::ZERO || amount > capacity {
            return reject(format!("arc {arc} carries {amount}, outside 0 to {capacity}"));
        }
        let reduced = problem.cost[arc] - potentials[tail] + potentials[head];
        let has_room = (amount < capacity) | (capacity >= unbounded_from);
        if ((reduced > A::ZERO) & (amount > A::ZERO)) | ((reduced < A::ZERO) & has_room) {
            return reject(format!("arc {arc} carries {amount} of {capacity} at a reduced cost of {reduced}"));
        }
        unsent[tail] -= amount;
        unsent[head] += amount;
    }
    match unsent.iter().position(|&amount| amount != A::ZERO) {
        Some(vertex) => reject(format!("vertex {vertex} is left with {}", unsent[vertex])),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Three units go from 0 to 2: two by the cheap detour, and one directly.
    const TRIANGLE: CostProblem<i64> = CostProblem {
        tails: &[0, 1, 0],
        heads: &[1, 2, 2],
        capacity: &[2, 5, 5],
        cost: &[1, 1, 4],
        supply: &[3, 0, -3],
    };

    #[test]
    fn accepts_an_optimum() {
        check_optimal(TRIANGLE, 4, &[2, 2, 1], &[4, 1, 0]).unwrap();
    }

    #[test]
    fn rejects_spoiled_optima() {
        let spoiled: [(&[i64], &[i64], &str); 8] = [
            (&[3, 3, 0], &[2, 1, 0], "outside"),
            (&[2, 2, -1], &[4, 1, 0], "outside"),
            (&[1, 1, 2], &[4, 1, 0], "reduced cost of -2"),
            (&[2, 2, 1], &[3, 1, 0], "reduced cost of 1"),
            (&[2, 1, 1], &[4, 1, 0], "left with"),
            (&[2, 2, 1], &[i64::MAX, 1, 0], "out of range"),
            (&[2, 2], &[4, 1, 0], "wrong numbers"),
            (&[2, 2, 1], &[4, 1], "wrong numbers"),
        ];
        for (flow, potentials, reason) in spoiled {
            let error = check_optimal(TRIANGLE, 4, flow, potentials).unwrap_err();
            assert!(error.to_string().contains(reason), "{flow:?} {potentials:?}: {error}");
        }
    }

    #[test]
    fn rejects_an_optimum_that_leans_on_a_cut_capacity() {
        assert!(check_optimal(TRIANGLE, 2, &[2, 2, 1], &[4, 1, 0]).is_err());
    }
}
