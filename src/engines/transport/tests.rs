//! The engines against each other and the checker, and the checker against wrong plans.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::base::control::Control;
use crate::certificate::transport::violation;
use crate::graph::costs::Survey;
use crate::graph::{Metric, PairCosts};
use crate::numbers::Values;
use crate::policy::Budget;
use crate::scale::{Plan, TransportProblem};

fn balanced(costs: PairCosts, masses: [Vec<i64>; 2]) -> TransportProblem {
    let survey = Survey::new(&costs, false, &Control::default()).unwrap();
    TransportProblem { costs, survey, masses, is_optional: [false; 2], limit: 0.0 }
}

fn by_rounds(problem: &TransportProblem) -> Plan {
    let control = Control::default();
    Rounds::new(problem, estimate(problem, &control).unwrap(), &control).exactly().unwrap().unwrap()
}

fn proved_cost(problem: &TransportProblem, plan: &Plan) -> f64 {
    assert_eq!(violation(problem, plan, &Control::default()).unwrap(), 0.0);
    plan.shipments.iter().map(|one| one.amount as f64 * problem.costs.at(one.row as usize, one.col as usize)).sum()
}

#[test]
fn paths_and_rounds_agree_on_assignments() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    for (side, range) in [(1, 5), (7, 3), (40, 1000), (130, 4), (130, 1 << 30)] {
        let entries = Values::from(Vec::from_iter((0..side * side).map(|_| rng.random_range(-range..range) as i64)));
        let problem = balanced(PairCosts::matrix(&entries, (side, side)).unwrap(), [vec![1; side], vec![1; side]]);
        let by_paths = assign(&problem, Budget::UNLIMITED, &Control::default()).unwrap().unwrap();
        assert_eq!(proved_cost(&problem, &by_paths), proved_cost(&problem, &by_rounds(&problem)));
    }
}

#[test]
fn layers_and_rounds_agree_on_grids() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    for (shape, unit) in [(&[3, 2][..], 1), (&[13, 16], 1), (&[4, 5, 7], 1), (&[9, 9], 1 << 28)] {
        let cells: usize = shape.iter().product();
        let held = Vec::from_iter((0..cells).map(|_| rng.random_range(-3..9i64).max(0) * unit));
        let mut taken = held.clone();
        taken.sort_unstable();
        let problem = balanced(PairCosts::on_grid(shape, Metric::SqEuclidean).unwrap(), [held, taken]);
        let plan = by_layers(&problem, &Control::default()).unwrap();
        assert!(plan.shipments.len() < 2 * cells);
        assert_eq!(proved_cost(&problem, &plan), proved_cost(&problem, &by_rounds(&problem)));
    }
}

#[test]
fn the_checker_finds_a_cheaper_pair_and_a_lost_shipment() {
    let control = Control::default();
    let cells = PairCosts::on_grid(&[2, 2], Metric::SqEuclidean).unwrap();
    let entries = Values::from(Vec::from_iter((0..16).map(|pair| cells.at(pair / 4, pair % 4))));
    for costs in [PairCosts::matrix(&entries, (4, 4)).unwrap(), cells] {
        let problem = balanced(costs, [vec![1, 1, 0, 0], vec![1, 1, 0, 0]]);
        let mut swapped = by_rounds(&problem);
        swapped.shipments.iter_mut().for_each(|shipment| shipment.col = 1 - shipment.col);
        // These are tight on the swapped pairs, so only the pass over all pairs can object.
        swapped.potentials = [vec![1.0, 1.0, 0.0, 0.0], vec![0.0, 0.0, 9.0, 9.0]];
        assert_eq!(violation(&problem, &swapped, &control).unwrap(), 1.0);
        swapped.shipments.pop();
        assert!(violation(&problem, &swapped, &control).is_err());
    }
}
