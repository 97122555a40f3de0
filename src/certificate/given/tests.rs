use super::*;
use crate::graph::terminals::Terminals;
use crate::graph::{ArcData, FlowFill, Masses, Supply};
use crate::numbers::Numbers::{Floats, Ints};
use crate::numbers::sparse::SparseNumbers;
use crate::numbers::{Numbers, Precision, Total, UNBOUNDED};

type Kind = fn(&[i64]) -> Numbers;
const INTS: Kind = |values| Ints(values.to_vec());
const FLOATS: Kind = |values| Floats((0..values.len()).map(|index| INTS(values).float(index)).collect());

/// Three units go from 0 to 2: two by the cheap detour, and one directly.
fn triangle(kind: Kind) -> Graph {
    let data = ArcData { capacity: Some(kind(&[2, 5, 5])), cost: Some(kind(&[1, 1, 4])), ..ArcData::default() };
    Graph::new(None, vec![0, 1, 0], vec![1, 2, 2], true, data).unwrap()
}

#[test]
fn a_flow_must_fit_and_leave_what_it_says() {
    for kind in [INTS, FLOATS] {
        let check = |supply: &[i64], fill, flow: &[i64], unmet: &[i64]| {
            let supply = kind(supply);
            let supply = Supply { fill, ..(&supply).into() };
            cost::meets_supply(&triangle(kind), supply, &kind(flow), &kind(unmet), &Control::default()).is_ok()
        };
        assert!(check(&[3, 0, -3], FlowFill::Both, &[2, 2, 1], &[0, 0, 0]));
        assert!(check(&[4, 0, -3], FlowFill::Demand, &[2, 2, 1], &[1, 0, 0]));
        assert!(!check(&[4, 0, -3], FlowFill::Demand, &[2, 2, 1], &[0, 0, 0]));
        assert!(!check(&[4, 0, -3], FlowFill::Demand, &[2, 2, 0], &[2, 0, -1]));
        assert!(!check(&[3, 0, -3], FlowFill::Both, &[2, 2, 0], &[1, 0, -1]));
        assert!(!check(&[3, 0, -3], FlowFill::Both, &[3, 3, 0], &[0, 0, 0]));
    }
}

#[test]
fn potentials_must_prove_the_flow_and_the_cost_add_up() {
    for kind in [INTS, FLOATS] {
        let check = |flow: &[i64], potentials: &[i64], cost: i64| {
            let (supply, cost) = (kind(&[3, 0, -3]), kind(&[cost]).exact(0));
            cost::is_cheapest(
                &triangle(kind),
                (&supply).into(),
                &kind(flow),
                &kind(potentials),
                cost,
                &Control::default(),
            )
            .is_ok()
        };
        assert!(check(&[2, 2, 1], &[4, 1, 0], 8));
        assert!(!check(&[2, 2, 1], &[4, 1, 0], 9));
        assert!(!check(&[1, 1, 2], &[4, 1, 0], 10));
        assert!(!check(&[2, 2, 1], &[3, 1, 0], 8));
    }
}

#[test]
fn only_a_set_that_is_short_proves_a_shortfall() {
    let short = |amount: i64, vertices: &[u32], is_stuck| {
        cost::shortfall(&triangle(INTS), (&Ints(vec![amount, 0, -amount])).into(), vertices, is_stuck)
            .map(|found| [found.must, found.can])
    };
    assert_eq!(short(8, &[0], true), Some([Total::Int(8), Total::Int(7)]));
    assert_eq!(short(8, &[1, 2], false), Some([Total::Int(8), Total::Int(7)]));
    for vertices in [&[][..], &[0, 1], &[1], &[0, 1, 2], &[3]] {
        assert_eq!(short(8, vertices, true), None, "{vertices:?}");
    }
    assert_eq!(short(7, &[0], true), None);
}

#[test]
fn a_flow_and_a_cut_must_have_the_value() {
    let terminals = Terminals::new(3, &[0], &[2]).unwrap();
    for kind in [INTS, FLOATS] {
        let (graph, value) = (triangle(kind), kind(&[7]).exact(0));
        let check = |flow: &[i64]| {
            let flow =
                SparseNumbers { len: flow.len(), indices: (0..flow.len() as u32).collect(), entries: kind(flow) };
            flow::flow_has_value(&graph, &terminals, &flow, value, &Control::default()).is_ok()
        };
        assert!(
            flow::cut_has_value(&graph, &[0, 2], value).is_ok() && flow::cut_has_value(&graph, &[1, 2], value).is_err()
        );
        assert!(check(&[2, 2, 5]) && !check(&[3, 3, 4]));
        assert!(matches!(value, Total::Int(_)) || !check(&[2, 1, 5]) && !check(&[2, 2, 4]));
    }
}

#[test]
fn unbounded_arcs_must_join_up_and_have_no_capacity() {
    let (capacity, cost) = (Some(Ints(vec![UNBOUNDED, UNBOUNDED, UNBOUNDED, 9])), Some(Ints(vec![-2, 1, 2, 0])));
    let graph =
        Graph::new(None, vec![0, 1, 1, 1], vec![1, 0, 0, 0], true, ArcData { capacity, cost, ..ArcData::default() })
            .unwrap();
    let claim = |arcs: &[u32]| Error::Unbounded { message: String::new(), arcs: arcs.to_vec() };
    let stands = |error: Error| matches!(error, Error::Unbounded { .. });
    assert!(stands(unbounded::proved_cycle(&graph, claim(&[0, 1]))));
    for arcs in [&[][..], &[0], &[0, 2], &[0, 3], &[7]] {
        assert!(!stands(unbounded::proved_cycle(&graph, claim(arcs))), "{arcs:?}");
    }
    let back = Terminals::new(2, &[1], &[0]).unwrap();
    assert!(stands(unbounded::proved_path(&graph, &back, claim(&[1]))));
    for arcs in [&[0][..], &[3], &[1, 0]] {
        assert!(!stands(unbounded::proved_path(&graph, &back, claim(arcs))), "{arcs:?}");
    }
}

#[test]
fn each_edge_of_a_cut_tree_must_have_the_capacity_of_its_cut() {
    for kind in [INTS, FLOATS] {
        let edges = |tails: &[u32], heads: &[u32], capacity: &[i64]| {
            let data = ArcData { capacity: Some(kind(capacity)), ..ArcData::default() };
            Graph::new(Some(4), tails.to_vec(), heads.to_vec(), false, data).unwrap()
        };
        let kite = edges(&[0, 1, 0, 2], &[1, 2, 2, 3], &[2, 5, 4, UNBOUNDED]);
        let check = |tree: Graph| tree::cuts_agree(&kite, &tree, &Control::default()).is_ok();
        assert!(check(edges(&[0, 1, 2], &[2, 2, 3], &[6, 7, UNBOUNDED])));
        assert!(!check(edges(&[0, 1, 2], &[2, 2, 3], &[6, 6, UNBOUNDED])));
        assert!(!check(edges(&[0, 1, 2], &[2, 2, 3], &[6, 7, 1 << 50])));
        assert!(!check(edges(&[0, 1, 2], &[1, 2, 3], &[6, 7, UNBOUNDED])));
        assert!(!check(edges(&[0, 1], &[2, 2], &[6, 7])));
        assert!(!check(edges(&[0, 1, 0], &[2, 2, 1], &[6, 7, 2])));
    }
}

#[test]
fn a_plan_must_move_its_masses_and_report_the_rest() {
    for kind in [INTS, FLOATS] {
        let check = |held: &[i64], fill, amounts: &[i64], unmet: &[i64]| {
            let masses = Masses { rows: &kind(held), cols: &kind(&[2, 2]), fill, precision: Precision::Double };
            let placed = masses.placed((2, 2)).unwrap();
            let pairs = [[0, 0], [0, 1], [1, 1]];
            transport::meets_masses(
                &Masses { fill: placed.supply().fill, ..masses },
                &pairs,
                &kind(amounts),
                &kind(unmet),
            )
            .is_ok()
        };
        assert!(check(&[3, 1], FlowFill::Both, &[2, 1, 1], &[0; 4]));
        assert!(check(&[5, 1], FlowFill::Demand, &[2, 1, 1], &[2, 0, 0, 0]));
        assert!(!check(&[5, 1], FlowFill::Demand, &[2, 1, 1], &[0; 4]));
        assert!(!check(&[5, 1], FlowFill::Demand, &[1, 1, 1], &[3, 0, -1, 0]));
        assert!(!check(&[3, 1], FlowFill::Both, &[1, 1, 1], &[1, 0, -1, 0]));
        assert!(!check(&[3, 1], FlowFill::Both, &[2, 2, 0], &[-1, 1, 0, 0]));
        assert!(!check(&[1, 3], FlowFill::Both, &[2, -1, 3], &[0; 4]));
    }
}

#[test]
fn a_plan_may_leave_only_round_off() {
    let check = |left: f64| {
        let halves = &Floats(vec![0.5; 2]);
        let masses = Masses { rows: halves, cols: halves, fill: FlowFill::Both, precision: Precision::Single };
        let (amounts, unmet) = (Floats(vec![0.5, 0.5 - left]), Floats(vec![0.0, left, 0.0, -left]));
        let placed = masses.placed((2, 2)).unwrap();
        transport::meets_masses(&Masses { fill: placed.supply().fill, ..masses }, &[[0, 0], [1, 1]], &amounts, &unmet)
            .is_ok()
    };
    assert!(check(1e-7) && !check(1e-5));
}

#[test]
fn an_assignment_must_fit_and_its_pairs_be_tight() {
    let fits = |counts: &[i64], size| {
        transport::fits_loads([None; 2], [&[2, 1], &[1, 2]], &[[0, 0], [0, 1]], counts, size).is_ok()
    };
    assert!(fits(&[1, 1], 2) && !fits(&[1, 1], 3) && !fits(&[1, 2], 3) && !fits(&[2, 0], 2) && !fits(&[1], 1));
    for kind in [INTS, FLOATS] {
        let check = |costs: &[i64]| {
            transport::are_tight(&[[0, 1], [1, 0]], &kind(costs), [&kind(&[5, 7]), &kind(&[0, 2])], 9.0, |_| false)
                .is_ok()
        };
        assert!(check(&[3, 7]) && !check(&[3, 8]) && !check(&[7, 3]));
    }
}

#[test]
fn a_cut_may_cost_only_what_was_rounded_away_more_than_its_proof() {
    assert!(ties::is_proved(Total::Int(7), Total::Int(7), 0.0).is_ok());
    assert!(ties::is_proved(Total::Int(8), Total::Int(7), 9.0).is_err());
    let check = |priced: f64| ties::is_proved(Total::Float(priced), Total::Float(7.0), 1e-6).is_ok();
    assert!(check(7.0 + 1e-7) && !check(7.0 + 1e-5) && !check(7.0 - 1e-7) && !check(f64::INFINITY));
}

#[test]
fn minimums_bounds_on_pairs_and_amounts_are_held_to() {
    let with = |least: &[i64]| transport::fits_loads([None, Some(least)], [&[2], &[2, 2]], &[[0, 0]], &[1], 1).is_ok();
    assert!(with(&[1, 0]) && !with(&[1, 1]) && !with(&[2, 0]));
    assert!(transport::fits_pairs([0, 3].into_iter()).is_ok() && transport::fits_pairs([0, -1].into_iter()).is_err());
    let ones = &Numbers::Floats(vec![1.0]);
    let masses = &Masses { rows: ones, cols: ones, fill: FlowFill::Most, precision: Precision::Double };
    let moves = |amount| transport::moves_amount(masses, &Numbers::Floats(vec![amount]), Total::Float(0.3)).is_ok();
    assert!(moves(0.1 + 0.2) && !moves(0.3 + 1e-9) && !moves(0.2999));
    assert!(transport::moves_amount(masses, &Numbers::Ints(vec![1 << 60]), Total::Int((1 << 60) + 1)).is_err());
}
