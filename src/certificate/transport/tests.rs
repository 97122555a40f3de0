use super::*;
use crate::graph::costs::Survey;
use crate::graph::{Metric, PairCosts};
use crate::numbers::{UNBOUNDED, Values};
use crate::scale::pair_bounds::PairBounds;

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

fn surveyed<'a>(costs: &PairCosts<'a>, masses: [&[i128]; 2], is_optional: [bool; 2]) -> TransportProblem<'a> {
    let survey = Survey::new(costs, false, &Control::default()).unwrap();
    TransportProblem::new(costs.clone(), survey, masses.map(Vec::from), is_optional)
}

fn plan(shipments: &[(u32, u32, i128)], rows: &[i128], cols: &[i128]) -> Plan<Potentials> {
    let shipments = shipments.iter().map(|&(row, col, amount)| Shipment { row, col, amount }).collect();
    Plan { shipments, potentials: Potentials::Whole([rows.into(), cols.into()]) }
}

fn is_proved(problem: &TransportProblem, plan: Plan<Potentials>) -> bool {
    require_optimal(problem, &plan, &Control::default()).is_ok()
}

#[test]
fn finds_a_cheaper_pair_by_geometry() {
    for dimensions in [1, 2, 40] {
        let on_axis = |&place: &i32| [place].into_iter().chain(std::iter::repeat_n(0, dimensions - 1));
        let points = Values::from(Vec::from_iter([0, 1, 5, 9].iter().flat_map(on_axis)));
        let all = PairCosts::between(&points, &points, dimensions, Metric::SqEuclidean).unwrap();
        for costs in [&all, &all.within(2.0).unwrap().in_boxes()] {
            let whole = |rows: [i128; 4]| Potentials::Whole([rows.into(), vec![0, 0, 9, 9]]);
            assert_eq!(verdict(costs, [false; 2], STRAIGHT, whole([0, 0, 9, 0])), "proved");
            assert!(verdict(costs, [false; 2], CROSSED, whole([1, 1, 0, 0])).contains("off by 1"));
        }
    }
}

#[test]
fn only_a_full_pair_may_be_cheap_and_only_a_minimum_dear() {
    let entries = Values::from(vec![1, 5]);
    let costs = &PairCosts::matrix(&entries, (1, 2)).unwrap();
    let free = surveyed(costs, [&[2], &[2, 2]], [false, true]);
    let bounded = TransportProblem { pair_bounds: Some(PairBounds::each(1, 1).into()), ..free.clone() };
    let loaded = TransportProblem { minimums: [None, Some(vec![0, 1])], ..free.clone() };
    let both = [(0, 0, 1), (0, 1, 1)];
    assert!(is_proved(&bounded, plan(&both, &[5], &[0, 0])) && !is_proved(&free, plan(&both, &[5], &[0, 0])));
    assert!(is_proved(&loaded, plan(&both, &[1], &[0, -4])) && !is_proved(&free, plan(&both, &[1], &[0, -4])));
    let cheapest = || plan(&[(0, 0, 2)], &[1], &[0, 0]);
    assert!(is_proved(&free, cheapest()) && !is_proved(&bounded, cheapest()) && !is_proved(&loaded, cheapest()));
}

#[test]
fn a_fixed_volume_takes_the_cheapest_rows() {
    let entries = Values::from(vec![1, 5]);
    let problem = surveyed(&PairCosts::matrix(&entries, (2, 1)).unwrap(), [&[2, 2], &[3]], [true; 2]).moving(1);
    assert!(is_proved(&problem, plan(&[(0, 0, 1)], &[1, 1], &[0])));
    assert!(!is_proved(&problem, plan(&[(1, 0, 1)], &[1, 5], &[0])));
    assert!(!is_proved(&problem, plan(&[(0, 0, 2)], &[1, 1], &[0])));
}

#[test]
fn a_bottleneck_leaves_no_way_past_and_empty_bins_no_cheap_pair() {
    let control = &Control::default();
    let entries = Values::from(vec![1, UNBOUNDED, 2, UNBOUNDED]);
    let costs = &PairCosts::matrix(&entries, (2, 2)).unwrap();
    let problem = surveyed(costs, [&[1, 1], &[1, 1]], [true; 2]);
    let holds = |amount, cols: [bool; 2]| {
        let bottleneck = Bottleneck { amount, reached: [vec![true; 2], cols.into()], crossing: Vec::new() };
        require_bottleneck(&problem, &bottleneck, control).is_ok()
    };
    assert!(holds(1, [true, false]) && !holds(1, [false, true]) && !holds(0, [true, false]));
    let problem = surveyed(costs, [&[1, 0], &[1, 0]], [false; 2]);
    let fits = |own| require_optimal_where_empty(&problem, &plan(&[(0, 0, 1)], &[1, own], &[0, 0]), control).is_ok();
    assert!(fits(2) && !fits(3));
}
