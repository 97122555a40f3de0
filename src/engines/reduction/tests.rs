use super::samples::{SampleMatching, SampleNetwork};
use super::*;
use crate::graph::ArcData;

fn refusal<T: std::fmt::Debug>(result: Result<T>) -> String {
    result.unwrap_err().to_string()
}

#[test]
fn theorem_3_1_perfect_matchings_are_flows_of_the_value() {
    let (mut feasible, mut infeasible) = (0, 0);
    for seed in 0..300 {
        let network = SampleNetwork::random(seed, 4, 3, 2);
        for value in 0..=value_bound(network.problem()).unwrap() {
            let reduction = FlowReduction::new(network.problem(), value).unwrap();
            let instance = FlowReduction::new(network.problem(), value).unwrap().instance;
            let best = SampleMatching { instance, edge_capacity: None }.best();
            match reduction.flow(&Numbers::Ints(best)) {
                Ok(Numbers::Ints(flow)) => {
                    assert_eq!(network.value(&flow), value);
                    feasible += 1;
                }
                other => {
                    assert!(refusal(other).contains("not perfect") && value > network.optimum());
                    infeasible += 1;
                }
            }
        }
        assert!(value_bound(network.problem()).unwrap() >= network.optimum());
    }
    assert!(feasible > 400 && infeasible > 10, "{feasible} and {infeasible}");
}

#[test]
fn section_4_instances_are_balanced_and_have_the_stated_size() {
    let network = SampleNetwork::new(4, &[(0, 1, 2), (0, 2, 1), (1, 2, 3), (1, 3, 1), (2, 3, 2)], true);
    let instance = flow_to_matching(&network.graph, &[0], &[3], 2).unwrap().instance;
    assert_eq!((instance.graph.shape(), instance.graph.m()), ((5 + 4 - 1, 5 + 4 - 1), 3 * 5 + 4 - 2));
    assert_eq!(instance.row_demand, [2, 1, 3, 1, 2, 2, 4, 1]);
    assert_eq!(instance.col_demand, [2, 1, 3, 1, 2, 4, 2, 1]);
    for seed in 0..50 {
        let network = SampleNetwork::random(seed, 9, 40, 1000);
        assert!(FlowReduction::new(network.problem(), 0).unwrap().instance.is_balanced());
    }
    let (rows, cols) = (0..81).map(|edge| (edge / 9, edge % 9)).unzip();
    let graph = BipartiteGraph::new(None, rows, cols, None).unwrap();
    assert!(!BMatching { graph, row_demand: vec![1; 9], col_demand: vec![1; 9] }.is_balanced());
}

#[test]
fn appendix_c_holds_for_fractional_matchings() {
    let network = SampleNetwork::new(2, &[(0, 1, 1), (1, 0, 1)], false);
    let reduction = flow_to_matching(&network.graph, &[0], &[1], 1).unwrap();
    let flow = reduction.flow(&Numbers::Floats(vec![0.3, 0.7, 0.7, 0.3, 0.7, 0.3])).unwrap();
    assert_eq!(flow, Numbers::Floats(vec![0.3, -0.7]));
}

#[test]
fn theorem_1_2_matchings_are_flows() {
    for seed in 0..200 {
        let market = SampleMatching::random(seed, (3, 3), 6, 3);
        let MatchingReduction { graph, source, sink, .. } = matching_to_flow(market.problem()).unwrap();
        let capacity = whole_capacities(&graph, i64::MAX).unwrap();
        let terminals = crate::graph::terminals::Terminals::new(graph.n(), &[source], &[sink]).unwrap();
        let network = SampleNetwork { graph, capacity, terminals };
        assert_eq!(network.optimum(), market.size(&market.best()));
    }
}

#[test]
fn the_way_back_to_a_matching_takes_only_feasible_flows() {
    let graph = BipartiteGraph::new(None, vec![0, 0], vec![0, 1], None).unwrap();
    let instance = BMatching { graph, row_demand: vec![2], col_demand: vec![1, 2] };
    let reduction = matching_to_flow(instance.problem()).unwrap();
    let back = |flow: &[i64]| reduction.matching(&Numbers::Ints(flow.to_vec()));
    assert_eq!(back(&[1, 1, 2, 1, 1]).unwrap(), Numbers::Ints(vec![1, 1]));
    assert!(refusal(back(&[2, 0, 2, 2, 0])).contains("flow[0] is 2, more than"));
    assert!(refusal(back(&[1, 1, 1, 1, 1])).contains("vertex 0"));
    assert!(refusal(back(&[1, 1])).contains("needs 5"));
}

#[test]
fn bad_networks_are_refused() {
    let graph = |capacity: f64| {
        let data = ArcData { capacity: Some(Numbers::Floats(vec![1.0, capacity])), ..ArcData::default() };
        Graph::new(None, vec![0, 1], vec![1, 2], true, data).unwrap()
    };
    let reduce = |capacity, source, sink, value| flow_to_matching(&graph(capacity), source, sink, value);
    assert!(reduce(2.0, &[0], &[2], 1).is_ok());
    assert!(refusal(reduce(2.5, &[0], &[2], 1)).contains("capacity[1] is 2.5"));
    assert!(refusal(reduce(f64::INFINITY, &[0], &[2], 1)).contains("capacity[1] is unbounded"));
    assert!(refusal(reduce(1e300, &[0], &[2], 1)).contains("in all at capacity[1]"));
    assert!(refusal(reduce(2.0, &[0], &[2], 2)).contains("between 0 and 1"));
    assert!(refusal(reduce(2.0, &[0], &[3], 1)).contains("sink 3 is out of range"));
    assert!(refusal(reduce(2.0, &[0, 1], &[1], 1)).contains("index 1 is both"));
    assert!(refusal(reduce(2.0, &[], &[1], 1)).contains("source is empty"));
}

#[test]
fn section_5_network_counts_copies_and_refutes_by_counting() {
    let instance = |row_demand: &[i64], col_demand: &[i64]| BMatching {
        graph: BipartiteGraph::new(None, vec![0, 0, 1, 2], vec![0, 1, 1, 1], None).unwrap(),
        row_demand: row_demand.to_vec(),
        col_demand: col_demand.to_vec(),
    };
    let network = CostReduction::new(&instance(&[3, 0, 1], &[2, 2])).unwrap();
    assert_eq!(network.demand, [-3, -1, 2, 2, 0]);
    assert_eq!((&network.copies[..3], network.size(), network.perfect_size()), (&[2, 2, 1][..], 13.0, 4));
    assert_eq!(network.matching(&[4.0, 2.0, 0.5]), [2.0, 1.0, 0.0, 0.4]);
    assert!(CostReduction::new(&instance(&[3, 0, 1], &[2, 3])).is_none());
    assert!(CostReduction::new(&instance(&[1, 1, 1], &[2, 1])).is_none());
}
