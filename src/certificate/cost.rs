//! Proofs for minimum-cost flow: complementary slackness for an optimum, and a cut for infeasibility.
//! Each takes one pass over the arcs.

use crate::graph::{Amount, CostProblem};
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

/// Proves that `vertices` hold more supply than the arcs out of them can carry. None of those arcs
/// may have a capacity of `unbounded_from` or more.
pub fn check_infeasible<A: Amount>(problem: CostProblem<A>, unbounded_from: A, vertices: &[u32]) -> Result<()> {
    let mut inside = vec![false; problem.supply.len()];
    for &vertex in vertices {
        match inside.get_mut(vertex as usize) {
            Some(inside) => *inside = true,
            None => return reject(format!("there is no vertex {vertex}")),
        }
    }
    let mut trapped: A = problem.supply.iter().zip(&inside).filter(|(_, inside)| **inside).map(|(&s, _)| s).sum();
    for (arc, &capacity) in problem.capacity.iter().enumerate() {
        if inside[problem.tails[arc] as usize] && !inside[problem.heads[arc] as usize] {
            if capacity >= unbounded_from {
                return reject(format!("the unbounded arc {arc} leaves the set that is said to be stuck"));
            }
            trapped -= capacity;
        }
    }
    if trapped > A::ZERO { Ok(()) } else { reject("the set that is said to be stuck can send all it holds".into()) }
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

    #[test]
    fn accepts_only_sets_that_are_stuck() {
        let crowded = CostProblem { supply: &[8, 0, -8], ..TRIANGLE };
        check_infeasible(crowded, 9, &[0]).unwrap();
        for vertices in [&[][..], &[0, 1], &[1], &[0, 1, 2], &[3]] {
            assert!(check_infeasible(crowded, 9, vertices).is_err(), "{vertices:?}");
        }
        assert!(check_infeasible(crowded, 5, &[0]).is_err());
        assert!(check_infeasible(CostProblem { supply: &[7, 0, -7], ..TRIANGLE }, 9, &[0, 0]).is_err());
    }
}
