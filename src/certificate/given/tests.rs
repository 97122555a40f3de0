use super::*;
use crate::graph::terminals::Terminals;
use crate::graph::{ArcData, FlowFill, Supply};
use crate::numbers::Numbers::{Floats, Ints};
use crate::numbers::{Numbers, Total, UNBOUNDED};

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
        let check =
            |flow: &[i64]| flow::flow_has_value(&graph, &terminals, &kind(flow), value, &Control::default()).is_ok();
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
