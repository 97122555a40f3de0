use rand::RngExt;

use super::*;
use crate::base::control::Generator;
use crate::graph::{ArcData, BipartiteGraph};
use crate::numbers::UNBOUNDED;

/// Test amounts are whole numbers of this part of a unit, so their exact sums are known.
const PARTS: i64 = 30;

fn seeded(seed: u64) -> Control<'static> {
    Control::default().with_seed(seed)
}

fn ceiling(parts: i64) -> i64 {
    -(-parts).div_euclid(PARTS)
}

fn assert_rounds(parts: &[i64], rounded: &[i64]) {
    for (&parts, &rounded) in parts.iter().zip(rounded) {
        assert!((parts.div_euclid(PARTS)..=ceiling(parts)).contains(&rounded), "{parts}/{PARTS} became {rounded}");
    }
}

fn sums(count: usize, ends: &[u32], amounts: &[i64]) -> Vec<i64> {
    let mut sums = vec![0; count];
    ends.iter().zip(amounts).for_each(|(&end, amount)| sums[end as usize] += amount);
    sums
}

fn with_noise(parts: &[i64], generator: &mut Generator) -> Vec<f64> {
    parts.iter().map(|&parts| parts as f64 / PARTS as f64 + generator.random_range(-1e-12..1e-12)).collect()
}

/// Below a unit, a few units, or a billion.
fn amount_limit(case: u64) -> i64 {
    [PARTS / 3, PARTS, 4 * PARTS, 1_000_000_000 * PARTS][case as usize % 4]
}

#[test]
fn matchings_round_edges_degrees_and_size_to_floor_or_ceiling() {
    for case in 0..1500 {
        let generator = &mut seeded(case).generator(1);
        let shape = (generator.random_range(1..12), generator.random_range(1..12));
        let m = generator.random_range(0..60);
        let mut ends = |count: usize| (0..m).map(|_| generator.random_range(0..count as u32)).collect();
        let graph = BipartiteGraph::new(Some(shape), ends(shape.0), ends(shape.1), None).unwrap();
        let parts: Vec<i64> = (0..m).map(|_| generator.random_range(0..=amount_limit(case))).collect();
        let degrees = |amounts: &[i64]| [sums(shape.0, graph.rows(), amounts), sums(shape.1, graph.cols(), amounts)];
        let mut capacity = |parts: &[i64]| -> Vec<i64> {
            parts.iter().map(|&parts| if generator.random_bool(0.8) { ceiling(parts) } else { UNBOUNDED }).collect()
        };
        let ([rows, cols], edges) = (degrees(&parts).map(|side| capacity(&side)), capacity(&parts));
        let edge_capacity = Some(&edges[..]).filter(|_| case % 3 > 0);
        let problem = MatchingProblem { graph: &graph, row_capacity: &rows, col_capacity: &cols, edge_capacity };
        let x = with_noise(&parts, generator);
        for unbiased in [false, true] {
            let rounded = round_matching(problem, &x, unbiased, &seeded(case)).unwrap();
            assert_rounds(&parts, &rounded.multiplicity);
            assert_rounds(&degrees(&parts).concat(), &degrees(&rounded.multiplicity).concat());
            assert_rounds(&[parts.iter().sum()], &[rounded.size as i64]);
            assert_eq!(rounded, round_matching(problem, &x, unbiased, &seeded(case)).unwrap());
        }
    }
}

/// Rounds `x` on the complete graph with unit capacities.
fn round_square(n: usize, x: &[f64], unbiased: bool, seed: u64) -> Result<RoundedMatching> {
    let (rows, cols) = (0..n * n).map(|cell| ((cell / n) as u32, (cell % n) as u32)).unzip();
    let (graph, ones) = (BipartiteGraph::new(None, rows, cols, None)?, vec![1; n]);
    let problem = MatchingProblem { graph: &graph, row_capacity: &ones, col_capacity: &ones, edge_capacity: None };
    round_matching(problem, x, unbiased, &seeded(seed))
}

#[test]
fn unbiased_draw_has_the_given_marginals() {
    const DRAWS: u64 = 10_000;
    let perfect = [0.1, 0.2, 0.7, 0.6, 0.3, 0.1, 0.3, 0.5, 0.2];
    let partial = [0.05, 0.9, 0.0, 1.0 / 3.0, 0.01, 0.25, 0.4, 0.0, 0.6];
    for x in [perfect, partial] {
        let mut counts = [0; 9];
        for seed in 0..DRAWS {
            let drawn = round_square(3, &x, true, seed).unwrap().multiplicity;
            counts.iter_mut().zip(drawn).for_each(|(count, used)| *count += used);
        }
        for (count, chance) in counts.into_iter().zip(x) {
            let (mean, deviation) = (DRAWS as f64 * chance, (DRAWS as f64 * chance * (1.0 - chance)).sqrt());
            assert!((count as f64 - mean).abs() <= 4.0 * deviation, "{count} draws of an edge of {chance}");
        }
    }
}

#[test]
fn matchings_survive_a_solvers_errors() {
    let almost_whole = [1.0 - 9e-10, 0.0, 0.0, 1.0 - 9e-10];
    let beyond_bounds = [1.0 + 3e-7, -2e-7, 1e-7, 1.0];
    let overfull = [0.5 + 3e-7, 0.5, 0.5, 0.5 + 1e-7];
    for (x, unbiased) in [almost_whole, beyond_bounds, overfull].into_iter().flat_map(|x| [(x, false), (x, true)]) {
        assert!((0..50).all(|seed| round_square(2, &x, unbiased, seed).unwrap().size == 2), "{x:?}");
    }
}

fn assert_refused<T: std::fmt::Debug>(result: Result<T>, place: &str) {
    assert!(matches!(&result, Err(crate::Error::Input(message)) if message.to_string().contains(place)), "{result:?}");
}

#[test]
fn infeasible_matchings_are_refused_by_place() {
    for unbiased in [false, true] {
        let round = |x: &[f64]| round_square(2, x, unbiased, 0);
        assert_refused(round(&[0.5, 0.625, 1.0, 0.25]), "1.25 at row 1");
        assert_refused(round(&[0.0, 0.5, 0.0, 0.501]), "column 1");
        assert_refused(round(&[0.0, -0.01, 0.0, 0.0]), "x[1] is -0.01");
        assert_refused(round(&[0.0, 0.0, f64::NAN, 0.0]), "x[2] is NaN");
        assert_refused(round(&[0.0, 0.0, 0.0, 1e19]), "x[3]");
        assert_refused(round(&[0.0]), "4 edges");
    }
    let graph = BipartiteGraph::new(None, vec![0], vec![0], None).unwrap();
    let problem = MatchingProblem { graph: &graph, row_capacity: &[5], col_capacity: &[5], edge_capacity: Some(&[1]) };
    assert_refused(round_matching(problem, &[1.5], false, &seeded(0)), "x[0] is 1.5, which is more than its capacity");
    assert_refused(
        round_matching(MatchingProblem { col_capacity: &[-1], ..problem }, &[0.0], false, &seeded(0)),
        "col_",
    );
}

fn network(n: usize, arcs: &[(u32, u32)], directed: bool, capacity: Numbers) -> Graph {
    let (tails, heads) = arcs.iter().copied().unzip();
    Graph::new(Some(n), tails, heads, directed, ArcData { capacity: Some(capacity), ..ArcData::default() }).unwrap()
}

/// Random walks between any two of the terminals 0 to 3, and closed ones.
fn random_flow(n: u32, directed: bool, limit: i64, generator: &mut Generator) -> (Vec<(u32, u32)>, Vec<i64>) {
    let mut flow = std::collections::BTreeMap::new();
    for _ in 0..generator.random_range(0..25) {
        let mut stops: Vec<u32> = (0..generator.random_range(1..7)).map(|_| generator.random_range(0..n)).collect();
        if generator.random_bool(0.7) {
            stops.insert(0, generator.random_range(0..3));
            stops.push(generator.random_range(1..4));
        } else {
            stops.push(stops[0]);
        }
        let amount = generator.random_range(0..=limit);
        for hop in stops.windows(2) {
            let backwards = !directed && generator.random();
            let (arc, amount) = if backwards { ((hop[1], hop[0]), -amount) } else { ((hop[0], hop[1]), amount) };
            *flow.entry((arc, generator.random_bool(0.1))).or_insert(0) += amount;
        }
    }
    flow.into_iter().map(|((arc, _parallel), amount)| (arc, amount)).unzip()
}

#[test]
fn flows_round_arcs_to_floor_or_ceiling_and_the_value_to_its_floor() {
    for case in 0..3000 {
        let generator = &mut seeded(case).generator(1);
        let (n, directed) = (generator.random_range(4..14), case % 3 > 0);
        let (arcs, parts) = random_flow(n as u32, directed, amount_limit(case), generator);
        let capacity = parts.iter().map(|parts| ceiling(parts.abs()));
        let capacity = match case % 5 {
            0 => {
                Numbers::Floats(capacity.map(|most| if most % 2 == 0 { most as f64 } else { f64::INFINITY }).collect())
            }
            _ => Numbers::Ints(capacity.collect()),
        };
        let graph = network(n, &arcs, directed, capacity);
        let outflow = |flow: &[i64]| -> Vec<i64> {
            sums(n, graph.tails(), flow)
                .iter()
                .zip(sums(n, graph.heads(), flow))
                .map(|(out, into)| out - into)
                .collect()
        };
        let rounded = round_flow(&graph, &with_noise(&parts, generator), &[1, 0, 1], &[2, 3], &seeded(case)).unwrap();
        assert_rounds(&parts, &rounded.flow);
        assert_rounds(&outflow(&parts), &outflow(&rounded.flow));
        assert_eq!(rounded.value as i64, outflow(&parts)[..2].iter().sum::<i64>().div_euclid(PARTS), "case {case}");
        assert_eq!(rounded.value as i64, outflow(&rounded.flow)[..2].iter().sum::<i64>());
    }
}

fn round_path(capacity: [f64; 2], flow: &[f64]) -> Result<RoundedFlow> {
    round_flow(&network(3, &[(0, 1), (1, 2)], true, Numbers::Floats(capacity.into())), flow, &[0], &[2], &seeded(0))
}

#[test]
fn flows_survive_a_solvers_errors_and_huge_amounts() {
    assert_eq!(round_path([1.0, 1.0], &[1.0 - 1e-7, 1.0]).unwrap().flow, [1, 1]);
    assert_eq!(round_path([1.0, 1.0], &[1.0 + 1e-7, 1.0 - 1e-7]).unwrap().flow, [1, 1]);
    assert_eq!(round_path([1e300, 1e15], &[1e14 + 0.75; 2]).unwrap().value, 100_000_000_000_000);
    let graph = network(2, &[(0, 1); 3], true, Numbers::Ints(vec![UNBOUNDED; 3]));
    assert_eq!(round_flow(&graph, &[9e18, 9e18, 0.5], &[0], &[1], &seeded(0)).unwrap().value, 18 * 10i128.pow(18));
}

#[test]
fn infeasible_flows_are_refused_by_place() {
    assert_refused(round_path([1.0, 1.0], &[0.75, 0.5]), "0.25 more enters vertex 1 than leaves it");
    assert_refused(round_path([2.0, 1.0], &[1.5, 1.5]), "flow[1] is 1.5");
    assert_refused(round_path([1.0, 1.0], &[-0.5, -0.5]), "flow[0] is -0.5");
    assert_refused(round_path([1.0, 1.5], &[0.5, 0.5]), "capacity[1] is 1.5");
    assert_refused(round_path([1.0, 1.0], &[0.5]), "2 arcs");
    let graph = network(2, &[(0, 1)], true, Numbers::Ints(vec![1]));
    assert_refused(round_flow(&graph, &[0.5], &[0, 1], &[1], &seeded(0)), "1 is both");
    assert_refused(round_flow(&graph, &[0.5], &[0], &[2], &seeded(0)), "sink 2");
}

#[test]
fn checks_reject_wrong_roundings() {
    let graph = network(3, &[(0, 1), (1, 2)], true, Numbers::Ints(vec![9, 9]));
    let problem = FlowProblem { graph: &graph, capacity: &[9, 9], terminals: &Terminals::new(3, &[0], &[2]).unwrap() };
    assert_eq!(check::flow_value(problem, (&[1.5, 1.5]).into(), &[1, 1]).unwrap(), 1);
    assert!(
        [[1, 2], [2, 2], [0, 0]].iter().all(|wrong| check::flow_value(problem, (&[1.5, 1.5]).into(), wrong).is_err())
    );

    let graph = BipartiteGraph::new(None, vec![0, 0, 1], vec![0, 1, 2], None).unwrap();
    let problem = MatchingProblem { graph: &graph, row_capacity: &[1; 2], col_capacity: &[1; 3], edge_capacity: None };
    let size = |rounded: &[i64; 3]| check::matching_size(problem, &[0.5, 0.5, 0.5], rounded);
    assert_eq!(size(&[0, 1, 1]).unwrap(), 2);
    assert!([[1, 1, 0], [0, 0, 0], [1, -1, 1]].iter().all(|wrong| size(wrong).is_err()));
    assert!(check::permutation(&[1, 1]).is_err());
}
