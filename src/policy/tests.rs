use super::*;
use crate::base::control::{Control, WORTH_WAKING};
use crate::scale::CostProblem;

fn names(method: Method, (tails, heads): (Vec<u32>, Vec<u32>), supply: &[i64]) -> Vec<&'static str> {
    let ones = &vec![1; tails.len()];
    let problem = CostProblem { tails: &tails, heads: &heads, capacity: ones, cost: ones, supply };
    cost_engines(method, problem, &Control::default()).unwrap().into_iter().map(Engine::name).collect()
}

#[test]
fn a_named_method_runs_even_on_an_assignment() {
    let choose = |method| names(method, (vec![0], vec![1]), &[1, -1]);
    assert_eq!(choose(Method::Auto), ["auction"]);
    assert_eq!(choose(Method::Electrical), ["long steps"]);
    for method in [Method::Combinatorial, Method::Electrical, Method::Madry, Method::MadryBasic] {
        assert!(flow_engines(method).iter().all(|engine| engine.method() == method));
    }
}

#[test]
fn the_first_engine_follows_the_shape() {
    let n = 70_000;
    let first =
        |arcs: &dyn Fn(u32) -> (u32, u32), supply: &[i64]| names(Method::Auto, (1..n).map(arcs).unzip(), supply)[0];
    let (none, everywhere) = (&vec![0; n as usize], &[2, -2].repeat(n as usize / 2));
    assert_eq!(first(&|head| (head - 1, head), none), "shortest paths");
    assert_eq!(first(&|tail| (tail, tail - 1), none), "shortest paths");
    assert_eq!(first(&|head| (head - 1, head), everywhere), "feasibility");
    let two_ways = (1..n).flat_map(|head| [[(head - 1, head); 10], [(head, head - 1); 10]]).flatten().unzip();
    assert_eq!(names(Method::Auto, two_ways, everywhere)[0], "long steps");
    assert_eq!(first(&|head| (head / 2, head), none), "network simplex");
    assert_eq!(first(&|tail| (tail, tail % 9), none), "exchanges");
    assert_eq!(first(&|head| (head % 9, head), none), "exchanges");
}

#[test]
fn auto_ends_with_an_engine_that_needs_no_memory_for_the_central_path() {
    assert_eq!(flow_engines(Method::Auto)[1..], [FlowEngine::LongSteps, FlowEngine::Routing(Budget::UNLIMITED)]);
    let pair = || (vec![0], vec![1]);
    assert_eq!(names(Method::Auto, pair(), &[2, -2]), ["network simplex", "long steps", "network simplex"]);
    assert_eq!(names(Method::Combinatorial, pair(), &[2, -2]), ["network simplex"]);
}

#[test]
fn only_middling_combinatorial_solves_stay_on_one_thread() {
    let threads = |method, arcs| threads_without_costs(method, Size { vertices: 1, arcs });
    assert_eq!(threads(Method::Combinatorial, WORTH_WAKING - 1), Some(1));
    assert_eq!((threads(Method::Combinatorial, WORTH_WAKING), threads(Method::Electrical, 10)), (None, None));
}
