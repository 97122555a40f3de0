use super::*;

fn engine_for(method: Method, (tails, heads): (Vec<u32>, Vec<u32>), supply: &[i64]) -> Engine<CostEngine> {
    let ones = &vec![1; tails.len()];
    let problem = CostProblem { tails: &tails, heads: &heads, capacity: ones, cost: ones, supply };
    cost_engine(method, problem, &Control::default()).unwrap()
}

#[test]
fn a_named_method_runs_even_on_an_assignment() {
    let choose = |method| engine_for(method, (vec![0], vec![1]), &[1, -1]);
    assert_eq!(choose(Method::Auto), Engine::Combinatorial(CostEngine::Auction));
    assert_eq!(choose(Method::Electrical), Engine::LongSteps);
    assert_eq!(flow_engine(Method::Combinatorial).unwrap(), Engine::Combinatorial(Budget::UNLIMITED));
    assert_eq!(matching_engine(Method::MadryBasic).unwrap().method(), Method::MadryBasic);
}

#[test]
fn the_simplex_method_gets_less_time_on_a_path_than_on_a_star() {
    let budget = |tail: fn(u32) -> u32| match engine_for(
        Method::Auto,
        (1..70_000).map(|head| (tail(head), head)).unzip(),
        &[0; 70_000],
    ) {
        Engine::Combinatorial(CostEngine::Simplex(Budget(work))) => work,
        other => panic!("{other:?}"),
    };
    assert!(10 * budget(|head| head - 1) < budget(|_| 0));
}

#[test]
fn without_memory_for_the_central_path_the_engine_goes_on() {
    assert_eq!(after_giving_up(Size { vertices: 10, arcs: 10 }), Method::Electrical);
    assert_eq!(after_giving_up(Size { vertices: 10, arcs: usize::MAX }), Method::Combinatorial);
}

#[test]
fn only_middling_combinatorial_solves_stay_on_one_thread() {
    let threads = |method, arcs| threads_without_costs(method, Size { vertices: 1, arcs });
    assert_eq!(threads(Method::Auto, WORTH_WAKING - 1), Some(1));
    assert_eq!((threads(Method::Auto, WORTH_WAKING), threads(Method::Electrical, 10)), (None, None));
}
