use super::*;
use crate::graph::costs::Survey;
use crate::graph::{Metric, PairCosts};
use crate::numbers::Values;

fn verdict(costs: &PairCosts, is_optional: [bool; 2], pairs: &[[u32; 2]], potentials: Potentials) -> String {
    let control = &Control::default();
    let (rows, cols) = costs.shape();
    let masses = [rows, cols].map(|count| (0..count).map(|index| i128::from(index < 2)).collect());
    let survey = Survey::new(costs, false, control).unwrap();
    let problem = TransportProblem::new(costs.clone(), survey, masses, is_optional);
    let shipments = pairs.iter().map(|&[row, col]| Shipment { row, col, amount: 1 }).collect();
    require_optimal(&problem, &Plan { shipments, potentials }, control)
        .map_or_else(|error| error.to_string(), |()| "proved".into())
}

const STRAIGHT: &[[u32; 2]] = &[[0, 0], [1, 1]];
const CROSSED: &[[u32; 2]] = &[[0, 1], [1, 0]];

#[test]
fn finds_a_cheaper_pair_in_a_matrix_and_on_a_lattice() {
    let squares = PairCosts::on_grid(&[2, 2], Metric::SqEuclidean).unwrap();
    let entries = Values::from(Vec::from_iter((0..16).map(|pair| squares.at(pair / 4, pair % 4) as i64)));
    let blocks = PairCosts::on_grid(&[2, 2], Metric::CityBlock).unwrap();
    for costs in [&PairCosts::matrix(&entries, (4, 4)).unwrap(), &squares, &blocks] {
        let whole = |rows: [i128; 4]| Potentials::Whole([rows.into(), vec![0, 0, 9, 9]]);
        assert_eq!(verdict(costs, [false; 2], STRAIGHT, whole([0; 4])), "proved");
        // These are tight on the crossed pairs, so only the pass over all pairs can object.
        assert!(verdict(costs, [false; 2], CROSSED, whole([1, 1, 0, 0])).contains("off by 1"));
        assert!(verdict(costs, [false; 2], CROSSED, whole([0; 4])).contains("off by 1"));
        assert!(verdict(costs, [false; 2], &STRAIGHT[..1], whole([0; 4])).contains("keeps some"));
        assert!(verdict(costs, [false; 2], &[[0, 0], [1, 0]], whole([0; 4])).contains("more than its mass"));
    }
}

#[test]
fn tells_whole_costs_apart_where_floats_cannot() {
    let large = 1i64 << 62;
    let entries = Values::from(vec![large, large + 1, large + 1, large]);
    let costs = &PairCosts::matrix(&entries, (2, 2)).unwrap();
    let level = |height: i64| Potentials::Whole([vec![height.into(); 2], vec![0; 2]]);
    assert_eq!(verdict(costs, [false; 2], STRAIGHT, level(large)), "proved");
    assert!(verdict(costs, [false; 2], CROSSED, level(large + 1)).contains("off by 1"));
    assert!(verdict(costs, [false; 2], CROSSED, level(large)).contains("off by 1"));
}

#[test]
fn forgives_floats_only_their_round_off() {
    let entries = Values::from(vec![1.0, 1.0 + 1e-9, f64::INFINITY, 1.0]);
    let costs = &PairCosts::matrix(&entries, (2, 2)).unwrap();
    let level = |height: f64| Potentials::Floats([vec![height; 2], vec![0.0; 2]]);
    assert_eq!(verdict(costs, [false; 2], STRAIGHT, level(1.0 + 1e-15)), "proved");
    assert!(verdict(costs, [false; 2], STRAIGHT, level(1.0 + 1e-11)).contains("off by"));
    assert!(verdict(costs, [false; 2], STRAIGHT, level(f64::NAN)).contains("missing"));
    assert!(verdict(costs, [false; 2], CROSSED, level(1.0)).contains("forbidden"));
    // Rows that may keep their mass for nothing have no reason to ship it.
    assert!(verdict(costs, [true; 2], STRAIGHT, level(1.0)).contains("off by 1"));
    assert_eq!(verdict(costs, [true; 2], &[], level(0.0)), "proved");
}
