//! The engines against each other and the checker.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::base::control::Control;
use crate::certificate::transport::require_optimal;
use crate::graph::costs::Survey;
use crate::graph::{Metric, PairCosts};
use crate::numbers::Values;
use crate::policy::Budget;
use crate::scale::{Plan, Potentials, TransportProblem};

fn balanced(costs: PairCosts, masses: [Vec<i128>; 2]) -> TransportProblem {
    let survey = Survey::new(&costs, false, &Control::default()).unwrap();
    TransportProblem::new(costs, survey, masses, [false; 2])
}

fn by_rounds(problem: &TransportProblem) -> Plan<Potentials> {
    let control = Control::default();
    Rounds::new(problem, estimate(problem, &control).unwrap(), &control).exactly().unwrap().unwrap()
}

fn proved_cost(problem: &TransportProblem, plan: &Plan<Potentials>) -> i128 {
    require_optimal(problem, plan, &Control::default()).unwrap();
    plan.shipments.iter().map(|one| one.amount * problem.costs.whole_at(one.row as usize, one.col as usize)).sum()
}

#[test]
fn paths_and_rounds_agree_on_assignments() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    for (side, range) in [(1, 5), (7, 3), (40, 1000), (130, 4), (130, 1 << 30), (9, 1 << 61), (130, 1i64 << 61)] {
        let entries = Values::from(Vec::from_iter((0..side * side).map(|_| rng.random_range(-range..range))));
        let problem = balanced(PairCosts::matrix(&entries, (side, side)).unwrap(), [vec![1; side], vec![1; side]]);
        let by_paths = assign(&problem, Budget::UNLIMITED, &Control::default()).unwrap().unwrap();
        let (by_paths, _) = finish(&problem, by_paths, &Control::default()).unwrap().unwrap();
        assert_eq!(proved_cost(&problem, &by_paths), proved_cost(&problem, &by_rounds(&problem)));
    }
}

#[test]
fn layers_and_rounds_agree_on_grids() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    for (shape, unit) in [(&[3, 2][..], 1), (&[13, 16], 1), (&[4, 5, 7], 1), (&[9, 9], 1 << 28), (&[11, 12], 1 << 90)] {
        let cells: usize = shape.iter().product();
        let held = Vec::from_iter((0..cells).map(|_| rng.random_range(-3..9i128).max(0) * unit));
        let mut taken = held.clone();
        taken.sort_unstable();
        let problem = balanced(PairCosts::on_grid(shape, Metric::SqEuclidean).unwrap(), [held, taken]);
        let plan = settled(&problem, by_layers(&problem, &Control::default()).unwrap());
        assert!(plan.shipments.len() < 2 * cells);
        assert_eq!(proved_cost(&problem, &plan), proved_cost(&problem, &by_rounds(&problem)));
    }
}

#[test]
fn sorting_and_rounds_agree_on_timestamps() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    for (metric, span) in [(Metric::CityBlock, 1 << 60), (Metric::SqEuclidean, 1i64 << 30)] {
        let [x, y] = [(); 2].map(|()| Values::from(Vec::from_iter((0..120).map(|_| rng.random_range(0..span)))));
        let held = Vec::from_iter((0..120).map(|_| rng.random_range(0..4)));
        let taken = held.iter().rev().copied().collect();
        let problem = balanced(PairCosts::between(&x, &y, 1, metric).unwrap(), [held, taken]);
        let plan = along_line(&problem, &Control::default()).unwrap().unwrap();
        assert_eq!(proved_cost(&problem, &plan), proved_cost(&problem, &by_rounds(&problem)));
    }
}
