use super::*;
use crate::scale::cost::Amounts;

/// Two roads, which cost `x + x²` and `3x + x²`, for 5 units. The optimum is 3 and 2, at a drop of 7.
fn roads() -> (Graph, Numbers) {
    let data = ArcData { cost: Some(Numbers::Ints(vec![1, 3])), ..ArcData::default() };
    (Graph::new(None, vec![0, 0], vec![1, 1], true, data).unwrap(), Numbers::Ints(vec![5, -5]))
}

#[test]
fn the_checkers_refuse_a_wrong_flow_and_wrong_potentials() {
    let control = &Control::default();
    let (graph, supply) = roads();
    let arcs = &PlainArcs::new(&graph, (&supply).into());
    let amounts = Amounts::new(arcs, CycleBound::Nothing, control).unwrap();
    let scale = CostScale { arcs, amounts, costs: CostTier::first(arcs) };
    let problem = QuadraticProblem::new(&scale, &[1.0; 2], 1e-8, control).unwrap();
    let all = problem.supply[0];
    let best = [all - all / 5 * 2, all / 5 * 2];
    let check = |flow: [i128; 2], drop: f64| certificate::check(&problem, &flow, &[drop, 0.0], control);
    assert!((check(best, 7.0).unwrap().cost - 22.0).abs() < 1e-12);
    for (flow, drop) in
        [(best, 7.01), (best, f64::NAN), ([all, 0], 7.0), ([best[0] + 1, best[1]], 7.0), ([all + 1, -1], 7.0)]
    {
        assert!(matches!(check(flow, drop), Err(Error::Unproved(_))));
    }
    let gap = |flow: [f64; 2]| {
        certificate::measure_given(
            &graph,
            &[1.0; 2],
            &flow,
            &[7.0, 0.0],
            Leeway { reach: 10.0, round_off: 0.0, dust: 0.0 },
            control,
        )
        .unwrap()
        .gap
    };
    assert_eq!(gap([3.0, 2.0]), 0.0);
    assert!((gap([4.0, 1.0]) - 2.0).abs() < 1e-12);
}

#[test]
fn each_method_runs_its_own_engine() {
    let (graph, supply) = roads();
    for (method, engine) in [(Method::Auto, "long steps"), (Method::Combinatorial, "segments")] {
        let found =
            quadratic_cost_flow(&graph, &supply, &Numbers::Ints(vec![1; 2]), 1e-10, method, &Control::default())
                .unwrap();
        assert_eq!(found.stats.engine, engine);
        assert!((22.0 - 1e-12..=22.0 + found.gap + 1e-12).contains(&found.cost));
    }
}
