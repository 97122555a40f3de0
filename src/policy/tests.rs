use super::*;

fn engine_for(method: Method, (tails, heads): (Vec<u32>, Vec<u32>), supply: &[i64]) -> Engine<Vec<CostEngine>> {
    let ones = &vec![1; tails.len()];
    let problem = CostProblem { tails: &tails, heads: &heads, capacity: ones, cost: ones, supply };
    cost_engines(method, problem, &Control::default()).unwrap()
}

#[test]
fn a_named_method_runs_even_on_an_assignment() {
    let choose = |method| engine_for(method, (vec![0], vec![1]), &[1, -1]);
    assert_eq!(choose(Method::Auto), Engine::Combinatorial(vec![CostEngine::Auction]));
    assert_eq!(choose(Method::Electrical), Engine::LongSteps);
    assert_eq!(flow_engine(Method::Combinatorial).unwrap(), Engine::Combinatorial(Budget::UNLIMITED));
    assert_eq!(matching_engine(Method::MadryBasic).unwrap().method(), Method::MadryBasic);
}

#[test]
fn the_first_engine_follows_the_shape() {
    let n = 70_000;
    let first = |arcs: &dyn Fn(u32) -> (u32, u32), supply: &[i64]| match engine_for(
        Method::Auto,
        (1..n).map(arcs).unzip(),
        supply,
    ) {
        Engine::Combinatorial(engines) => engines.first().copied(),
        other => panic!("{other:?}"),
    };
    let (none, everywhere) = (&vec![0; n as usize], &[2, -2].repeat(n as usize / 2));
    assert!(matches!(first(&|head| (head - 1, head), none), Some(CostEngine::Paths(_))));
    assert!(matches!(first(&|tail| (tail, tail - 1), none), Some(CostEngine::Paths(_))));
    assert_eq!(first(&|head| (head - 1, head), everywhere), None);
    assert!(matches!(first(&|head| (head / 2, head), none), Some(CostEngine::Simplex(_))));
    assert!(matches!(first(&|tail| (tail, tail % 9), none), Some(CostEngine::Exchange { turned: false, .. })));
    assert!(matches!(first(&|head| (head % 9, head), none), Some(CostEngine::Exchange { turned: true, .. })));
}

#[test]
fn without_memory_for_the_central_path_the_engine_goes_on() {
    assert_eq!(after_giving_up(Size { vertices: 10, arcs: 10 }, Footprint::LONG_STEPS), Method::Electrical);
    assert_eq!(after_giving_up(Size { vertices: 10, arcs: usize::MAX }, Footprint::LONG_STEPS), Method::Combinatorial);
}

#[test]
fn only_middling_combinatorial_solves_stay_on_one_thread() {
    let threads = |method, arcs| threads_without_costs(method, Size { vertices: 1, arcs });
    assert_eq!(threads(Method::Auto, WORTH_WAKING - 1), Some(1));
    assert_eq!((threads(Method::Auto, WORTH_WAKING), threads(Method::Electrical, 10)), (None, None));
}
