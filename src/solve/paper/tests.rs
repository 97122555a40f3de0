use super::*;
use crate::base::control::Step;
use crate::engines::reduction::samples::{SampleMatching, SampleNetwork};
use crate::graph::{ArcData, BipartiteGraph};
use crate::numbers::{Numbers, UNBOUNDED};

const METHODS: [Method; 2] = [Method::MadryBasic, Method::Madry];

fn traced(seed: u64) -> Control<'static> {
    Control::default().with_seed(seed).with_trace(true)
}

fn value(step: &Step, name: &str) -> f64 {
    step.value(name).unwrap()
}

fn probes(stats: &Stats) -> impl Iterator<Item = &[Step]> {
    stats.trace.chunk_by(|first, second| first.value("flow_value") == second.value("flow_value"))
}

/// The path, not the finish, must have found the optimum: Lemmas 5.1 and 6.6 leave ½ plus the
/// lengthening, and rounding down less than 1 more. Every value above the optimum is refuted by the dual
/// unless arcs were stretched.
fn assert_the_path_did_the_work(stats: &Stats, optimum: i64) {
    let mut allowed = 0.0;
    for probe in probes(stats) {
        let last = probe.last().unwrap();
        let (lengthening, feasible) = (value(last, "lengthening"), value(last, "flow_value") <= optimum as f64);
        assert_eq!(last.operation, "fix");
        assert!(!feasible || value(last, "gap") <= 0.5);
        if feasible || lengthening > 0.0 {
            allowed += (0.5 + lengthening).ceil();
        }
    }
    assert!(stats.augmented as f64 <= allowed, "{} units augmented, {allowed} allowed", stats.augmented);
    assert_eq!(stats.steps, stats.trace.iter().filter(|step| step.operation == "progress").count() as u64);
    assert!(stats.laplacian_solves >= 2 * stats.steps && (stats.steps > 0 || optimum == 0));
    assert!(stats.trace.is_sorted_by(|first, second| first.step <= second.step && first.progress <= second.progress));
}

#[test]
fn theorem_1_1_flows_agree_with_brute_force() {
    let (mut positive, mut below_the_bound) = (0, 0);
    for seed in 0..180 {
        let network = SampleNetwork::random(seed, 5, 7, 3);
        let optimum = network.optimum();
        for method in METHODS {
            let mut stats = Stats::default();
            let flow =
                maximum_flow(network.problem(), method, &PaperOptions::default(), &traced(seed), &mut stats).unwrap();
            assert_eq!((network.value(&flow), stats.method), (optimum, method), "seed {seed}");
            assert_the_path_did_the_work(&stats, optimum);
        }
        positive += i32::from(optimum > 0);
        below_the_bound += i32::from(optimum < reduction::value_bound(network.problem()).unwrap());
    }
    assert!(positive >= 120 && below_the_bound >= 30, "{positive} and {below_the_bound}");
}

#[test]
fn theorem_1_2_b_matchings_agree_with_brute_force() {
    let (mut perfect, mut imperfect) = (0, 0);
    for seed in 0..140 {
        let market = SampleMatching::random(seed, (3, 3), 5, 2);
        let optimum = market.size(&market.best());
        for method in METHODS {
            let mut stats = Stats::default();
            let matching =
                maximum_matching(market.problem(), method, &PaperOptions::default(), &traced(seed), &mut stats);
            assert_eq!(market.size(&matching.unwrap()), optimum, "seed {seed}");
            assert_the_path_did_the_work(&stats, optimum);
        }
        *if 2 * optimum == market.instance.total_demand() { &mut perfect } else { &mut imperfect } += 1;
    }
    assert!(perfect >= 30 && imperfect >= 30, "{perfect} and {imperfect}");
}

#[test]
fn lemma_6_6_answers_stay_exact_when_arcs_are_stretched_and_frozen() {
    let options = PaperOptions { eta: 0.2, c_heavy: 10.0, freeze_threshold: Some(1e-3), ..PaperOptions::default() };
    let (mut boosts, mut freezes) = (0.0, 0.0);
    for seed in 0..20 {
        let network = SampleNetwork::random(seed, 6, 12, 3);
        let mut stats = Stats::default();
        let flow = maximum_flow(network.problem(), Method::Madry, &options, &traced(seed), &mut stats).unwrap();
        assert_eq!(network.value(&flow), network.optimum(), "seed {seed}");
        assert_the_path_did_the_work(&stats, network.optimum());
        boosts += stats.trace.last().map_or(0.0, |last| value(last, "boosts"));
        freezes += stats.trace.last().map_or(0.0, |last| value(last, "freezes"));
    }
    assert!(boosts > 0.0 && freezes > 0.0);
}

#[test]
fn capacities_at_the_limit_do_not_stall() {
    let network = SampleNetwork::new(4, &[(0, 1, 400_000), (1, 3, 299_999), (0, 2, 150_001), (2, 3, 150_000)], true);
    let bottleneck = SampleNetwork::new(4, &[(0, 1, 2), (1, 2, 1), (2, 3, 999_997)], true);
    for method in METHODS {
        for network in [&network, &bottleneck] {
            check_flow(&network.graph, method).unwrap();
            let mut stats = Stats::default();
            let flow =
                maximum_flow(network.problem(), method, &PaperOptions::default(), &traced(0), &mut stats).unwrap();
            assert_eq!(network.value(&flow), network.optimum());
            assert_the_path_did_the_work(&stats, network.optimum());
        }
    }
}

#[test]
fn capacities_beyond_the_paper_are_refused() {
    let refusal = |capacity: Numbers| {
        let data = ArcData { capacity: Some(capacity), ..ArcData::default() };
        let graph = Graph::new(None, vec![0, 1], vec![1, 2], true, data).unwrap();
        check_flow(&graph, Method::Madry).err().map(|error| error.to_string())
    };
    assert_eq!(refusal(Numbers::Floats(vec![1.0, 999_999.0])), None);
    for (capacity, cause) in [
        (Numbers::Floats(vec![1.0, 0.5]), "capacity[1] is 0.5"),
        (Numbers::Floats(vec![f64::INFINITY, 1.0]), "capacity[0] is unbounded"),
        (Numbers::Ints(vec![1, UNBOUNDED]), "capacity[1] is unbounded"),
        (Numbers::Ints(vec![1, 1_000_000]), "in all at capacity[1]"),
        (Numbers::Ints(vec![1, UNBOUNDED - 1]), "in all at capacity[1]"),
    ] {
        let message = refusal(capacity).unwrap();
        assert!(message.contains(cause) && message.contains("method=\"electrical\""), "{message}");
    }

    let graph = &BipartiteGraph::new(None, vec![0], vec![0], None).unwrap();
    let check = |row: i64, edge_capacity| {
        let problem = MatchingProblem { graph, row_capacity: &[row], col_capacity: &[1], edge_capacity };
        check_matching(problem, Method::MadryBasic).map_err(|error| error.to_string())
    };
    assert_eq!(check(999_999, None), Ok(()));
    let graph = &BipartiteGraph::new(None, vec![0; 3], vec![0; 3], None).unwrap();
    let thick = MatchingProblem { graph, row_capacity: &[400_000], col_capacity: &[400_000], edge_capacity: None };
    assert!(check_matching(thick, Method::Madry).unwrap_err().to_string().contains("can carry 1200000"));
    assert!(check(999_999, Some(&[1])).unwrap_err().contains("at edge_capacity[0]"));
    assert!(check(UNBOUNDED, None).unwrap_err().contains("row_capacity[0] is unbounded"));
}

#[test]
fn bad_options_are_refused_even_when_there_is_nothing_to_do() {
    let network = SampleNetwork::new(2, &[], true);
    let default = PaperOptions::default();
    for (options, name) in [
        (PaperOptions { gamma: 0.1, ..default }, "gamma"),
        (PaperOptions { eta: f64::NAN, ..default }, "eta"),
        (PaperOptions { c_delta: Some(0.0), ..default }, "c_delta"),
        (PaperOptions { c_heavy: f64::INFINITY, ..default }, "c_heavy"),
        (PaperOptions { c_auxiliary: 0.01, ..default }, "c_auxiliary"),
        (PaperOptions { freeze_threshold: Some(-1.0), ..default }, "freeze_threshold"),
    ] {
        let outcome = maximum_flow(network.problem(), Method::Madry, &options, &traced(0), &mut Stats::default());
        assert!(outcome.unwrap_err().to_string().starts_with(name));
    }
}

#[test]
fn a_time_limit_stops_the_path() {
    let network = SampleNetwork::new(2, &[(0, 1, 5)], true);
    let control = Control::default().with_time_limit(0.0).unwrap();
    let outcome =
        maximum_flow(network.problem(), Method::Madry, &PaperOptions::default(), &control, &mut Stats::default());
    assert!(matches!(outcome, Err(Error::TimeLimit(_))));
}
